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
      box.onkeydown = ({ key, isComposing }) => {
        if (key !== "Enter" || isComposing) return;
        if (box.ariaInvalid === "true") this.unsent = box; // A refused formula may fit the present settings.
        submit();
      };
    }
    // Dragging a slider or painting leaves the focus in the box.
    addEventListener("pointerdown", (event) => event.composedPath()[0] === this.unsent || submit(), true);
  }
}
