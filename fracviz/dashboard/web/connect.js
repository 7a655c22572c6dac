// Joins the parts that a component has to its Python side, which is dashboard/component.py.

/** @import {Status} from "./status.js" */
/** @import {Model} from "./transfer.js" */
import { find, isPage, setText, themeOf } from "../../views/web/base/dom.js";
import { Changes, sendClicks, showFlags, showMessage, showWork } from "../../views/web/base/status.js";
import { openStage } from "../../views/web/main.js";
import { unpack } from "../../views/web/model/packet.js";
import { Toolbar } from "../../views/web/tools/toolbar.js";
import { Controls } from "./controls.js";
import { Files } from "./files.js";
import { Page } from "./page.js";
import { bokehPlot } from "./plot.js";
import { Channel } from "./transfer.js";

const HINT = "Waiting for Python. If you have reopened this notebook, run its cells again.";
const REMINDER_MILLISECONDS = [2500, 6000, 15_000];

/**
 * Start a component, and return the function that stops it.
 * @type {(root: HTMLElement, model: Model) => () => void}
 */
export const connect = (root, model) => start(root, model).stop;

/**
 * Start a component, and return the parts that a script can add to.
 * @param {HTMLElement} root
 * @param {Model} model
 */
export function start(root, model) {
  const channel = new Channel(model);
  const send = channel.send.bind(channel);
  if (!isPage(root)) joinHost(root);
  sendClicks(root, send);

  const live = root.querySelector("#stage") && liveStage(root, channel);
  const page = live && isPage(root) ? new Page(live.stage, model, send) : null;
  const controls = root.querySelector("#settings") && new Controls(root, model, send);
  // A dashboard has both the controls and the stage. Only then are there tools and files.
  const toolbar = live && controls && new Toolbar(live.stage, live.lessonBar, page?.address ?? null, send);
  const files = toolbar && new Files(toolbar, channel, page?.address ?? null);
  if (toolbar) controls.inviteTyping(toolbar.brush);

  const changes = new Changes();
  const greet = () => send("ready", { confirms: true, ...(page && { query: location.search.slice(1) }) });
  // A notebook can drop an answer that comes while it is still drawing, so a component asks again.
  const remind = () => {
    showHint(root);
    greet();
  };
  const reminders = page ? [] : REMINDER_MILLISECONDS.map((delay) => setTimeout(remind, delay));
  model.on("status", () => {
    const { status } = model;
    reminders.forEach(clearTimeout);
    if (live) showWork(root, workOf(status));
    live?.stage.setOutdated(status.outdated || Boolean(status.transfer?.outdated));
    page?.takeLink(status);
    if (toolbar) toolbar.show(status);
    else if (changes.isNew("message", status.message)) {
      showMessage(root, status.message[0]);
      showFlags(root, status.flags);
    }
    for (const part of [page, files, controls]) part?.show(status);
  });
  page?.resume(); // This comes first, so that the first status already has the attempts.
  greet();

  const stop = () => {
    reminders.forEach(clearTimeout);
    live?.stage.clock.setPlaying(false);
    for (const card of live?.stage.board.cards.values() ?? []) card.remove();
  };
  return { stop, toolbar, files };
}

/** @type {(root: HTMLElement, channel: Channel) => ReturnType<typeof openStage>} */
function liveStage(root, channel) {
  const { stage, lessonBar } = openStage(root);
  const figures = {};
  stage.BokehPlot = bokehPlot(figures);
  stage.walks.onStart = (point) => channel.send("start", { point });
  stage.setLook({});
  channel.on("scene", (packet) => stage.show(unpack(packet)));
  channel.on("truth", (packet) => stage.showTruths(unpack(packet)));
  channel.on("figures", (packet) => Object.assign(figures, unpack(packet)));
  channel.on("chart", (packet) => stage.showCharts(unpack(packet)));
  return { stage, lessonBar };
}

/**
 * Of all the work in progress, return what the visitor is most likely to wait for.
 * @param {Status} status
 */
function workOf({ transfer, exporting, reading, drawing, waiting_exports: waiting }) {
  const work = transfer?.label ? transfer : (exporting ?? reading ?? drawing ?? transfer);
  const queue = waiting === 1 ? "1 more file is waiting" : `${waiting} more files are waiting`;
  return work && waiting ? { ...work, label: `${work.label} (${queue})` } : work;
}

/**
 * Take dark colours if the surrounding text is light, and keep typed keys from a notebook's shortcuts.
 * @param {HTMLElement} root
 */
function joinHost(root) {
  const theme = themeOf(root);
  const [red, green, blue] = getComputedStyle(theme.parentElement ?? theme).color.match(/[\d.]+/g) ?? [];
  theme.classList.toggle("dark", Number(red) + Number(green) + Number(blue) > 450);
  root.addEventListener("keydown", (event) => event.ctrlKey || event.metaKey || event.stopPropagation());
}

/** @param {HTMLElement} root */
function showHint(root) {
  if (root.querySelector("#placeholder")) setText(find("#placeholder", root), HINT);
  else showMessage(root, HINT);
}
