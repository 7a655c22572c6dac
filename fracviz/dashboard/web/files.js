// The dashboard's uploads and downloads. dashboard/files.py is the other side.

/** @import {Address} from "../../views/web/tools/address.js" */
/** @import {Toolbar} from "../../views/web/tools/toolbar.js" */
/** @import {Status} from "./status.js" */
/** @import {Channel} from "./transfer.js" */
import { element, find, findAll, findInput, setText } from "../../views/web/base/dom.js";
import { memory } from "../../views/web/base/memory.js";
import { Changes, showMessage } from "../../views/web/base/status.js";
import { unpack } from "../../views/web/model/packet.js";
import { openDialog } from "../../views/web/room/switches.js";
import { ExportForm } from "./export.js";
import { Share } from "./share.js";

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
    this.share = address && new Share(address);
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

    find("[data-opens=share]", root).onclick = () => {
      openDialog(root, "share");
      this.share?.fill();
      this.exportForm.open();
    };
  }

  /** @param {Status} status */
  show({ tidying, message, estimate, link }) {
    const { root } = this;
    if (this.#changes.isNew("tidying", [tidying, message])) {
      setText(find("#mesh-changes", root), tidying.changes);
      find("#mesh-changes", root).hidden = !tidying.changes;
      find("#doubled", root).hidden = !tidying.doubled;
      findInput("#doubled input", root).checked = tidying.doubled === "kept";
    }
    if (this.#changes.isNew("link", link) && root.querySelector("#share[open]")) this.share?.fill();
    if (estimate) this.exportForm.show(estimate);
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
