// The text boxes and menus of boxes.py. The server's texts never replace typing, nor an edit on its way.

class Boxes {
  constructor(send) {
    Object.assign(this, { all: document.querySelectorAll("[data-box]"), edits: 0 });
    this.typing = new Typing(this.all, (name, text) => {
      send("edit", { name, text });
      this.edits += 1;
    });
  }

  /** `answered` counts the edits that the server had seen when it wrote the texts. */
  show({ texts, answered }) {
    if (answered < this.edits) return;
    for (const box of this.all) {
      const text = texts[box.dataset.box];
      box.disabled = false;
      if (box === this.typing.unsent || box.value === text) continue;
      if (box.dataset.box === "domain") this.offerMesh(box, text);
      // Text that was selected to be typed over stays so, or the next key would add to the answer.
      const selected = box === document.activeElement && box.selectionStart === 0 && box.selectionEnd === box.value.length;
      box.value = text;
      if (selected) box.select();
    }
  }

  offerMesh(menu, domain) {
    if ([...menu.options].some(({ value }) => value === domain)) return;
    this.ownMesh ??= menu.appendChild(new Option("Your mesh"));
    this.ownMesh.value = domain;
  }
}
