// The dashboard's uploads and downloads, and its dialog for sharing. dashboard/files.py is the other side.

/** @import {Address} from "../../views/web/tools/address.js" */
/** @import {Toolbar} from "../../views/web/tools/toolbar.js" */
/** @import {Status} from "./status.js" */
/** @import {Channel} from "./transfer.js" */
import { element, find, findAll, findInput, setText } from "../../views/web/base/dom.js";
import { memory } from "../../views/web/base/memory.js";
import { Changes, showMessage } from "../../views/web/base/status.js";
import { unpack } from "../../views/web/model/packet.js";
import { copyLink } from "../../views/web/tools/address.js";
import { ExportForm } from "./export.js";

export class Files {
  #changes = new Changes();

  /**
   * @param {Toolbar} toolbar
   * @param {Channel} channel
   * @param {Address | null} address A dashboard that is not the whole page has no link.
   */
  constructor(toolbar, channel, address) {
    const { stage, send } = toolbar;
    const { root } = stage;
    this.root = root;
    this.exportForm = new ExportForm(toolbar);
    this.send = send;
    channel.on("download", (packet) => save(unpack(packet)));
    channel.on("kept", (packet) => address && memory.set("sessionStorage", "uploads", JSON.stringify(unpack(packet))));

    const picker = findInput("#picker", root);
    for (const button of findAll("[data-picks]", root)) button.onclick = () => picker.click();
    picker.onchange = () => this.#upload([...(picker.files ?? [])]).finally(() => (picker.value = ""));
    const example = find("#example-lesson", root);
    example.onclick = () => save({ name: "my-lesson.toml", content: example.dataset.source ?? "" });
    const doubled = findInput("#doubled input", root);
    doubled.onchange = () => send("doubled", { keep: doubled.checked });

    find("#save", root).onclick = () => send("export", { suffix: ".json", look: stage.look });

    const showLink = () => address?.showLink(find("#link", root).dataset.base || undefined);
    find("[data-opens=share]", root).onclick = () => {
      showLink();
      this.exportForm.open();
    };
    find("#copy", root).onclick = () => copyLink(root);
    root.querySelector("#room-choice")?.addEventListener("change", () => {
      this.#showRoom(find("#room-choice option:checked", root));
      showLink();
    });
  }

  /** @param {Status} status */
  show({ tidying, message, estimate }) {
    const { root } = this;
    if (this.#changes.isNew("tidying", [tidying, message])) {
      setText(find("#mesh-changes", root), tidying.changes);
      find("#mesh-changes", root).hidden = !tidying.changes;
      find("#doubled", root).hidden = !tidying.doubled;
      findInput("#doubled input", root).checked = tidying.doubled === "kept";
    }
    if (estimate) this.exportForm.show(estimate);
  }

  /** @param {HTMLOptionElement} option The address by which the room should reach the server. */
  #showRoom({ value, dataset }) {
    for (const [id, link, code] of [
      ["room", value, dataset.code],
      ["room-handout", dataset.handout, dataset.handoutCode],
    ]) {
      this.root.querySelector(`#${id} img`)?.setAttribute("src", code ?? "");
      this.root.querySelector(`#${id} figcaption`)?.replaceChildren(link ?? "");
    }
    find("#link", this.root).dataset.base = value;
  }

  /** @param {File[]} files */
  async #upload(files) {
    if (!files.length) return;
    // The server checks this too, but a file should not be sent only to be refused.
    const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 1e6;
    const most = Number(find("#picker", this.root).dataset.megabytes);
    if (megabytes > most)
      return showMessage(this.root, `An upload may have ${most} MB, and this one has ${Math.ceil(10 * megabytes) / 10} MB.`);
    try {
      const entries = await Promise.all(files.map(async (file) => [file.name, await asBase64(file)]));
      this.send("upload", { files: Object.fromEntries(entries) });
    } catch (error) {
      showMessage(this.root, `The browser could not read the file: ${/** @type {Error} */ (error).message}`);
    }
  }
}

/** @param {{name: string, content: BlobPart}} file */
function save({ name, content }) {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {(file: File) => Promise<string>} */
function asBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onerror = () => reject(reader.error);
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.readAsDataURL(file);
  });
}
