// What only a whole page does: it keeps the address, restores uploads after a reload, and reconnects.

/** @import {Send} from "../../views/web/base/status.js" */
/** @import {Stage} from "../../views/web/stage/stage.js" */
/** @import {Status} from "./status.js" */
/** @import {Model} from "./transfer.js" */
import { memory } from "../../views/web/base/memory.js";
import { pause } from "../../views/web/base/requests.js";
import { Changes, showMessage, showWork } from "../../views/web/base/status.js";
import { Address } from "../../views/web/tools/address.js";
import { keptAttempts } from "../../views/web/tools/attempts.js";

export class Page {
  #changes = new Changes();
  #awaitsFile = false;
  #lostFile = Boolean(memory.get("sessionStorage", "lostFile"));

  /**
   * @param {Stage} stage
   * @param {Model} model
   * @param {Send} send
   */
  constructor(stage, model, send) {
    this.root = stage.root;
    this.send = send;
    this.address = new Address(stage, send);
    model.document.on_event("connection_lost", () => this.#reconnect());
    addEventListener("pagehide", () => send("leave"));
  }

  /** Give the server the attempts that this tab made before it was reloaded. */
  resume() {
    const attempts = keptAttempts();
    if (Object.keys(attempts).length) this.send("resume", { attempts });
  }

  /** @param {Status} status */
  takeLink({ restore, link, place, returns }) {
    const uploads = restore && memory.get("sessionStorage", "uploads");
    if (this.#changes.isNew("restore", restore) && uploads) this.send("restore", { texts: JSON.parse(uploads) });
    // The link lacks the uploads until they have been restored.
    if (!uploads) this.address.take(link, place, returns);
  }

  /** @param {Status} status */
  show({ exporting, sending }) {
    this.#awaitsFile = Boolean(exporting || sending);
    if (!this.#lostFile) return;
    this.#lostFile = false;
    memory.set("sessionStorage", "lostFile", "");
    showMessage(this.root, "The connection was lost before your file arrived. Please start the export again.");
  }

  /** The picture plays on. When the server answers again, the page reloads from its link. */
  async #reconnect() {
    if (this.#awaitsFile) memory.set("sessionStorage", "lostFile", "yes");
    this.root.classList.add("disconnected");
    showWork(this.root, null);
    showMessage(this.root, "The connection to the server is lost. The page will return to this state as soon as it is back.");
    for (let isBack = false; !isBack; ) {
      await pause();
      const answer = fetch("static/js/bokeh.min.js", { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(5000) });
      isBack = Boolean((await answer.catch(() => null))?.ok);
    }
    this.address.follow();
    location.reload();
  }
}
