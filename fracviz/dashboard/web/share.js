// The link and the QR codes in the dialog "Share". They follow the page's state while the dialog is open.

/** @import {Address} from "../../views/web/tools/address.js" */
import { find, findAll, findInput, setText } from "../../views/web/base/dom.js";
import { copyLink } from "../../views/web/tools/address.js";

// A longer link makes a code that a phone cannot read from across a room. server/qr_route.py has the same limit.
const LONGEST_CODE = 600;

export class Share {
  /** @param {Address} address */
  constructor(address) {
    const { root } = address.stage;
    this.address = address;
    find("#copy", root).onclick = () => copyLink(root);
    root.querySelector("#room-choice")?.addEventListener("change", () => {
      find("#link", root).dataset.base = findInput("#room-choice select", root).value;
      this.fill();
    });
  }

  /** Show the link to this moment, and the codes in any open dialog. */
  fill() {
    const { address } = this;
    const { root } = address.stage;
    address.showLink();
    for (const figure of findAll("dialog[open] [data-code]", root)) {
      const page = figure.dataset.code;
      const link = page ? address.sharedBase.replace(/app$/, page) : address.sharedBase + address.search(address.stage.look);
      const [image, fits] = [find("img", figure), link.length <= LONGEST_CODE];
      image.hidden = !fits;
      if (fits) image.setAttribute("src", `qr?link=${encodeURIComponent(link)}`);
      setText(find("figcaption", figure), !fits ? "This link is too long for a QR code." : page ? link : "");
    }
  }
}
