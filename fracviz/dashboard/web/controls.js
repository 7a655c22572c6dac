// The boxes, menus and formulas of dashboard/controls.py.
// They are not Panel's widgets, which let the server overwrite what is being typed.

/** @import {Send} from "../../views/web/base/status.js" */
/** @import {Brush} from "../../views/web/tools/brush.js" */
/** @import {Reading, Status} from "./status.js" */
/** @import {Model} from "./transfer.js" */
import { element, find, findAll, findInput, isPage, themeOf } from "../../views/web/base/dom.js";
import { Changes } from "../../views/web/base/status.js";
import { Typing } from "../../views/web/tools/typing.js";
import { Sliders } from "./widgets.js";

export class Controls {
  #edits = 0;
  #changes = new Changes();
  /** @type {Status["formulas"]} */
  #formulas = {};
  /** @type {HTMLOptionElement | undefined} */
  #ownMesh;

  /**
   * @param {HTMLElement} root
   * @param {Model} model
   * @param {Send} send
   */
  constructor(root, model, send) {
    this.root = root;
    this.send = send;
    this.sliders = new Sliders(root, model);
    for (const slider of isPage(root) ? [] : findAll(".slider", root)) {
      for (const kind of ["pointerdown", "keydown"])
        slider.addEventListener(kind, () => send("touch"), { once: true, capture: true });
    }
    this.boxes = /** @type {HTMLInputElement[]} */ (findAll("[data-box]", root));
    this.typing = new Typing(this.boxes, (name, text) => {
      this.#edits += 1;
      send("edit", { name, text });
    });
    // Whether a typeset formula fits is known only while it shows, and in the present type size.
    root.querySelector("#formulas")?.addEventListener("toggle", () => this.#showFormulas());
    root.querySelector("#present")?.addEventListener("click", () => this.#showFormulas());
  }

  /** @param {Status} status */
  show({ boxes, formulas, flags, sliders, levels }) {
    if (this.#changes.isNew("own", flags.own)) this.#placeFinalTime(flags.own);
    // Texts from before the newest edit would briefly undo it.
    if (boxes.answered >= this.#edits) for (const box of this.boxes) this.#fill(box, boxes);
    // The reading under an empty box is hidden, so it can be measured only after the box is filled.
    this.#formulas = formulas;
    if (this.#changes.isNew("formulas", formulas)) this.#showFormulas();
    this.sliders.show(sliders, levels);
  }

  /**
   * Connect the dashboard's invitation to type a first formula.
   * @param {Brush} brush
   */
  inviteTyping(brush) {
    const { root } = this;
    const [target, formulas] = [findInput("[data-box=target]", root), find("#formulas", root)];
    find("#begin-typing", root).onclick = () => {
      brush.begin();
      formulas.toggleAttribute("open", true);
      target.focus();
    };
    find("#begin-example", root).onclick = () => {
      target.value = "sin(pi x) cos(pi t)";
      for (const kind of ["input", "change"]) target.dispatchEvent(new Event(kind));
      this.send("view", { fields: "chase" });
    };
    // In large type, the sliders need the room that the formulas take.
    const fold = () => themeOf(root).classList.contains("presenting") && formulas.removeAttribute("open");
    find("#present", root).addEventListener("click", fold);
    fold();
  }

  /** @type {(box: HTMLInputElement, boxes: Status["boxes"]) => void} */
  #fill(box, { texts, refused }) {
    const name = box.dataset.box ?? "";
    const [text, invalid] = [texts[name], refused.includes(name) ? "true" : null];
    if (box.disabled) box.disabled = false;
    if (box.ariaInvalid !== invalid) Object.assign(box, { ariaInvalid: invalid, title: invalid ? "Not applied" : "" });
    if (box === this.typing.unsent || box.value === text) return;
    if (name === "domain" && text.startsWith("upload-")) {
      this.#ownMesh ??= box.appendChild(new Option("Your mesh"));
      this.#ownMesh.value = text;
    }
    // Text that was selected to be typed over stays selected. Otherwise the next key would add to it.
    const selected = box.matches("input:focus") && box.selectionStart === 0 && box.selectionEnd === box.value.length;
    box.value = text;
    if (selected) box.select();
  }

  #showFormulas() {
    for (const place of findAll("[data-formula]", this.root))
      showReading(place, this.#formulas[place.dataset.formula ?? ""] ?? {});
  }

  /** @param {boolean} withFormulas The final time stands beside the formulas while those are on show. */
  #placeFinalTime(withFormulas) {
    const home = this.root.querySelector(withFormulas ? "#beside-formulas" : "#home-of-T");
    home?.prepend(find(".setting:has([data-box=T])", this.root));
  }
}

/** @type {(place: HTMLElement, reading: Reading) => void} */
function showReading(place, { math, plain = "", caution, mistake, text, position = 0 }) {
  const name = place.dataset.name ?? "";
  place.className = mistake ? "mistake" : "";
  place.replaceChildren();
  if (math) {
    place.innerHTML = math; // formula/mathml.py makes this, and passes on no typed text.
    place.prepend(name);
    // Typeset mathematics does not break into lines, and a formula that is cut off would mislead.
    if (place.scrollWidth > place.clientWidth) place.replaceChildren(element("span", { className: "plain" }, name, plain));
  } else if (mistake) {
    place.append(element("b", {}, "Not applied: "));
    if (text) {
      const letters = [...text];
      const [before, after] = [letters.slice(Math.max(0, position - 14), position), letters.slice(position + 1, position + 12)];
      place.append(element("code", {}, ...before, element("mark", {}, letters[position] ?? "…"), ...after), " ");
    }
    place.append(mistake);
  }
  if (caution) place.append(element("span", { className: "caution" }, caution));
}
