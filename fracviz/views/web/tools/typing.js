// When what is typed into a box counts as an edit.

export class Typing {
  /** @type {HTMLInputElement | null} The box whose typing has not been sent. No answer may overwrite it. */
  unsent = null;

  /**
   * @param {Iterable<HTMLInputElement>} boxes
   * @param {(name: string, text: string) => void} onEdit
   */
  constructor(boxes, onEdit) {
    const submit = () => {
      const box = this.unsent;
      this.unsent = null;
      if (box) onEdit(box.dataset.box ?? "", box.value);
    };
    for (const box of boxes) {
      box.oninput = () => (this.unsent = box);
      box.onchange = box.onblur = submit;
      // An input method's Enter only ends its word.
      box.onkeydown = ({ key, isComposing }) => void (key === "Enter" && !isComposing && submit());
    }
    // Dragging a slider or painting leaves the focus in the box.
    addEventListener("pointerdown", ({ target }) => target === this.unsent || submit(), true);
  }
}
