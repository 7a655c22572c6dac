// The dialog "Hand in". It offers one action: to send the attempt to the class, to copy its link, or to save it.

/** @import {Send} from "../base/status.js" */
/** @import {Address} from "./address.js" */
/** @import {Status} from "./toolbar.js" */
import { find, findAll, findInput, setText } from "../base/dom.js";
import { memory } from "../base/memory.js";
import { Refusal, askRoom } from "../base/requests.js";
import { copyText } from "./address.js";
import { hasJoined, hasRevealed, noteReveal } from "./attempts.js";

const [STATUS_MILLISECONDS, SCORE_MILLISECONDS] = [4000, 120_000];
const NOT_REACHED = "The server did not answer. Your attempt is still here, so please try again in a moment.";

export class HandIn {
  /** @type {Status | undefined} */
  #status;
  /** The dialog waits for this number in the status. It arrives after the answers to all earlier moves. */
  #echo = 0;
  /** @type {boolean | undefined} Whether a presenter collects attempts. It is undefined until the server has said so. */
  #isLed;
  #box;

  /**
   * @param {Address} address
   * @param {Send} send
   */
  constructor(address, send) {
    const { root } = address.stage;
    this.address = address;
    this.send = send;
    this.#box = /** @type {HTMLDialogElement} */ (find("#handing-in", root));
    find("#hand-in", root).onclick = () => this.#open();
    find("#copy-attempt", root).onclick = () => copyText(findInput("#attempt-link", root), find("#copy-attempt", root));
    find("#save-attempt", root).onclick = () => send("export", { suffix: ".html", look: address.stage.look });
    find("form", this.#box).onsubmit = (event) => {
      event.preventDefault();
      this.#sendToRoom();
    };
  }

  /** @param {Status} status */
  show(status) {
    this.#status = status;
    if (status.flags.game && status.flags.reveal) noteReveal(this.#problem);
    if (this.#box.open) this.#fill();
  }

  async #open() {
    // A saved copy of the classroom's handout also has `data-room`. Only its address shows that it has no room.
    const hasRoom = "room" in this.#box.dataset && /^https?:.*\/(app|handout)$/.test(this.address.base);
    this.#isLed = hasRoom ? undefined : false;
    this.#say("");
    setText(find("#copy-attempt", this.#box), "Copy link");
    findInput("#player", this.#box).value ||= memory.get("localStorage", "name") ?? "";
    this.send("echo", { number: ++this.#echo });
    this.#fill();
    this.#box.showModal();
    if (!hasRoom) return;
    try {
      this.#isLed = (await askRoom("status", { signal: AbortSignal.timeout(STATUS_MILLISECONDS) })).led;
      if (!this.#isLed && hasJoined()) this.#say("No presenter is collecting attempts at the moment.");
    } catch (error) {
      this.#isLed = hasJoined(); // A student in a class can try again with the form's own button.
      if (error instanceof Refusal) this.#say(error.message, true);
    }
    this.#fill();
  }

  #fill() {
    const { echo, flags } = this.#status ?? {};
    const hasNoLink = flags?.["own-mesh"] || flags?.["not-in-link"];
    const isReady = echo === this.#echo && this.#isLed !== undefined;
    const way = !isReady ? "wait" : hasNoLink ? "file" : this.#isLed ? "room" : "link";
    for (const part of findAll("[data-way]", this.#box)) part.hidden = part.dataset.way !== way;
    find("#in-any-copy", this.#box).hidden = location.protocol.startsWith("http");
    const [box, link] = [findInput("#attempt-link", this.#box), this.address.sharedBase + this.#search];
    if (box.value === link) return;
    box.value = link;
    setText(find("#copy-attempt", this.#box), "Copy link");
  }

  /** The state in the link. Nobody else has an uploaded lesson, and the link is complete without it. */
  get #search() {
    const search = this.address.search(this.address.stage.look);
    return this.#status?.flags["own-lesson"] ? search.replace(/lesson=[^&]*&step=\d+&/, "") : search;
  }

  get #problem() {
    return new URLSearchParams(this.#search.slice(1)).get("problem") ?? "I";
  }

  async #sendToRoom() {
    const [name, button] = [findInput("#player", this.#box).value, findInput("form .primary", this.#box)];
    const query = this.#search.slice(1).replace(/&pin\.[^&]*/g, "");
    memory.set("localStorage", "name", name);
    button.disabled = true;
    this.#say("The server is computing your score…");
    try {
      const body = { name, query, revealed: hasRevealed(this.#problem) || Boolean(this.#status?.flags.reveal) };
      const { message, differs } = await askRoom("attempt", { body, signal: AbortSignal.timeout(SCORE_MILLISECONDS) });
      this.#say(message);
      find("#presenter-settings", this.#box).hidden = !differs;
    } catch (error) {
      this.#say(error instanceof Refusal ? error.message : NOT_REACHED, true);
    }
    button.disabled = false;
  }

  /** @type {(text: string, isProblem?: boolean) => void} */
  #say(text, isProblem = false) {
    Object.assign(find("#hand-in-result", this.#box), { textContent: text, className: isProblem ? "refused" : "" });
    find("#presenter-settings", this.#box).hidden = true;
  }
}
