// Starts the solver in a worker. If the host's security policy forbids that, the same solver runs on the page's thread.

/** @import {Answer, Opening, Port, Request} from "./worker.js" */

export class Connection {
  /** @type {(answer: Answer) => void} */
  onAnswer = () => {};
  /** @type {(Opening | Request)[] | null} These are sent again if the worker fails before its first answer. */
  #unanswered = [];
  /** @type {Worker | MessagePort} */
  #solver;
  #serve;

  /** @param {(port: Port) => void} serve It contains the whole solver, so that its source is the worker's script. */
  constructor(serve) {
    this.#serve = serve;
    try {
      const worker = new Worker(URL.createObjectURL(new Blob([`(${serve})(self)`], { type: "text/javascript" })));
      worker.onerror = () => this.#replace(worker);
      this.#solver = this.#listenTo(worker);
    } catch {
      this.#solver = this.#startHere();
    }
  }

  /** @param {Opening | Request} message */
  send(message) {
    this.#unanswered?.push(message);
    this.#solver.postMessage(message);
  }

  /** @param {Worker} worker */
  #replace(worker) {
    if (!this.#unanswered) return;
    const messages = this.#unanswered;
    this.#unanswered = null;
    worker.terminate();
    this.#solver = this.#startHere();
    for (const message of messages) this.send(message);
  }

  #startHere() {
    const { port1, port2 } = new MessageChannel();
    this.#serve(port2);
    return this.#listenTo(port1);
  }

  /** @param {Worker | MessagePort} solver */
  #listenTo(solver) {
    solver.onmessage = (/** @type {MessageEvent<Answer>} */ { data }) => {
      this.#unanswered = null;
      this.onAnswer(data);
    };
    return solver;
  }
}
