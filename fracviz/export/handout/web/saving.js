// The Save button. It writes the file from the page itself, because the server may be gone or may want a login.

import { find } from "../../../views/web/base/dom.js";
import { showMessage } from "../../../views/web/base/status.js";

/** @param {HTMLElement} original A copy of the document's root, from before any script changed it. */
export function offerSaving(original) {
  let href = "";
  const link = find("#keep", document);
  link.hidden = false;
  link.onclick = () => {
    href ||= URL.createObjectURL(new Blob(["<!DOCTYPE html>\n", original.outerHTML], { type: "text/html" }));
    link.setAttribute("href", href);
    showMessage(
      document.body,
      "Your browser is saving fracviz.html. The file opens on its first screen. " +
        "It does not keep your present settings.",
    );
  };
}
