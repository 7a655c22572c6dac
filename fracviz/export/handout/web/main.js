// Joins a handout's parts: the state, the worker, the tools and the stage.

/** @import {LessonBar} from "../../../views/web/room/lesson.js" */
/** @import {Stage} from "../../../views/web/stage/stage.js" */
/** @import {Connection} from "./connection.js" */
import { find } from "../../../views/web/base/dom.js";
import { sendClicks } from "../../../views/web/base/status.js";
import { Address, copyLink } from "../../../views/web/tools/address.js";
import { keptAttempts } from "../../../views/web/tools/attempts.js";
import { Toolbar } from "../../../views/web/tools/toolbar.js";
import { Controls } from "./controls.js";
import { offerSaving } from "./saving.js";
import { Solver } from "./solver.js";
import { catalogue } from "./state/catalogue.js";
import { write } from "./state/links.js";
import { last } from "./state/setting.js";
import { State } from "./state/state.js";
import { statusOf } from "./state/status.js";

/** @type {(stage: Stage, lessonBar: LessonBar, started: {connection: Connection, catalogue: object, original: HTMLElement}) => void} */
export function openHandout(stage, lessonBar, started) {
  Object.assign(catalogue, started.catalogue);
  const state = new State(location.hash.slice(1), keptAttempts());
  /** @type {(action: string, details?: object) => void} */
  const send = (action, details) => {
    state.receive(action, details);
    publish();
  };
  const address = new Address(stage, send, "#");
  const [toolbar, controls] = [new Toolbar(stage, lessonBar, address, send), new Controls(send)];
  const solver = new Solver(started.connection, stage, (reason, drawn) => send("failure", { reason, drawn }));

  function publish() {
    solver.draw(state.setting, state.notice);
    address.take(write(state.setting, state.bookmark), state.counts.places, state.counts.returns);
    toolbar.show(statusOf(state));
    controls.show(last(state.setting.runs));
  }
  publish();

  sendClicks(stage.root, send);
  find("[data-opens=share]", document).onclick = () => address.showLink();
  find("#copy", document).onclick = () => copyLink(stage.root);
  if (location.protocol.startsWith("http") && top === self) offerSaving(started.original);
}
