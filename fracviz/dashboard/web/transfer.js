// The browser's end of transfer.py.

/** @import {Status} from "./status.js" */

const HEADER_BYTES = 12;
// Pieces begin small, so that progress shows at once, and grow while they pass quickly.
const [FIRST_PIECE, GREATEST_PIECE] = [2 ** 14, 2 ** 19];
const QUICK_MILLISECONDS = 700;

/**
 * What is used of the component's model.
 * @typedef {object} ModelMethods
 * @property {(name: string, listener: () => void) => void} on
 * @property {(message: object) => void} send_msg
 * @property {(name: string) => HTMLElement[]} get_child
 * @property {ArrayBuffer} files
 * @property {Status} status
 * @property {any[]} sliders Bokeh's models, which have no types here.
 * @property {any} document
 * @typedef {ModelMethods & Record<string, unknown>} Model
 */

/** Carries packets from the server and messages to it, in pieces where they are large. */
export class Channel {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    /** @type {{text: string, offset: number}[]} The long messages that are still going out. */
    this.outgoing = [];
    this.lastPiece = { length: FIRST_PIECE, time: 0 };
    model.on("pieces_taken", () => this.#sendPiece());
  }

  /**
   * Call `listener` with each whole packet of a kind.
   * @param {string} kind
   * @param {(packet: ArrayBuffer) => void} listener
   */
  on(kind, listener) {
    let packet = new Uint8Array();
    this.model.on(kind, () => {
      const piece = /** @type {ArrayBuffer} */ (this.model[kind]);
      this.send("confirm"); // First, so that the next piece travels while this one is drawn.
      const header = new DataView(piece);
      const [offset, total] = [header.getUint32(4, true), header.getUint32(8, true)];
      if (offset === 0) packet = new Uint8Array(total);
      if (packet.length !== total) return; // This view was opened while the packet was on its way to another.
      packet.set(new Uint8Array(piece, HEADER_BYTES), offset);
      if (offset + piece.byteLength - HEADER_BYTES === total) listener(packet.buffer);
    });
  }

  /**
   * @param {string} action
   * @param {object} details
   */
  send(action, details = {}) {
    const message = { action, ...details };
    const text = JSON.stringify(message);
    if (text.length <= FIRST_PIECE) return this.model.send_msg(message);
    // In ASCII, so that both ends count alike and no character is cut in two.
    const escaped = text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
    if (this.outgoing.push({ text: escaped, offset: 0 }) === 1) this.#sendPiece();
  }

  #sendPiece() {
    if (this.outgoing.length && this.outgoing[0].offset >= this.outgoing[0].text.length) this.outgoing.shift();
    if (!this.outgoing.length) return;
    const { text, offset } = this.outgoing[0];
    const growth = performance.now() - this.lastPiece.time < QUICK_MILLISECONDS ? 2 : 1;
    const length = offset ? Math.min(growth * this.lastPiece.length, GREATEST_PIECE) : FIRST_PIECE;
    this.lastPiece = { length, time: performance.now() };
    this.outgoing[0].offset += length;
    this.model.send_msg({ action: "piece", text: text.slice(offset, offset + length), offset, total: text.length });
  }
}
