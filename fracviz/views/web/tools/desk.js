// The tools around the stage, for any page that can solve: by a server, or by itself.
// They report through `send`, and follow a status such as that of dashboard/status.py.

/** @import {Look} from "../model/types.js" */
/** @import {Lesson, LessonBar} from "../room/lesson.js" */
/** @import {Stage} from "../stage/stage.js" */
import { find, findAll, setText } from "../base/dom.js";
import { Brush } from "./brush.js";
import { Chooser } from "./chooser.js";
import { GameTools } from "./game.js";

/**
 * @typedef {object} Status
 * @property {[string, number]} message The number makes a dismissed message show again.
 * @property {Parameters<Chooser["show"]>[0]} view
 * @property {Record<string, boolean>} flags For what is marked `data-when` and `data-pressed`.
 * @property {{name: string, step: number, content: Lesson, following: {name: string, title: string} | null} | null} lesson
 * @property {number} [place] It changes with each move that Back should undo.
 * @property {[Look, number]} [look]
 */

/** @param {string} text */
export function showMessage(text) {
  setText(find("#message span"), text);
  find("#message").hidden = !text;
}

export class Desk {
  /** @type {Record<string, string>} */
  #seen = {};

  /**
   * @param {Stage} stage
   * @param {LessonBar} lessonBar
   * @param {{followSoon(): void}} address
   * @param {(action: string, details?: object) => void} send
   */
  constructor(stage, lessonBar, address, send) {
    this.stage = stage;
    this.lessonBar = lessonBar;
    this.send = send;
    this.brush = new Brush(stage, send);
    this.chooser = new Chooser(stage, send);
    this.game = new GameTools(stage, send);

    for (const action of ["reset", "pin", "ordinary", "afresh"]) find(`#${action}`).onclick = () => send(action);
    for (const button of findAll("button[data-lesson]")) {
      button.onclick = () => send("lesson", { name: button.dataset.lesson });
    }
    for (const button of findAll("[data-activity]")) {
      button.onclick = () => {
        const name = button.dataset.activity;
        stage.change({ full: "", point: null });
        if (name === "game" && button.ariaPressed !== "true") this.game.goTo(1);
        send("activity", { name });
      };
    }
    find("#lesson-close").onclick = () => send("lesson", { name: null });
    find("#message button").onclick = () => showMessage("");
    stage.walks.onStart = (point) => send("start", { point });
    stage.onDraw = () => {
      address.followSoon();
      this.game.follow();
    };
    stage.onShow = () => {
      this.brush.mark();
      this.game.strokes.mark();
    };
  }

  /** @type {(name: string, value: unknown) => boolean} Whether a part of the status differs from when it was last asked about. */
  isNew(name, value) {
    const [before, now] = [this.#seen[name], JSON.stringify(value)];
    this.#seen[name] = now;
    return now !== before;
  }

  /** @param {Status} status */
  show({ message, view, flags, lesson, place, look }) {
    const { stage } = this;
    if (this.isNew("message", message)) {
      showMessage(message[0]);
      if (message[0]) stage.refresh(); // Wipes the sketch of a stroke that was refused.
      this.chooser.show(view);
    }
    if (this.isNew("flags", flags)) this.#showFlags(flags);
    if (this.isNew("lesson", lesson)) this.#showLesson(lesson);
    const moved = this.isNew("place", place);
    if (this.isNew("look", look) && look) stage.setLook(look[0]);
    else if (moved) stage.leaveProblem();
  }

  /** @param {{label: string, share?: number} | null | undefined} work */
  showWork(work) {
    document.body.classList.toggle("busy", Boolean(work));
    find("#progress").hidden = !work?.label;
    setText(find("#progress span"), work?.label ?? "");
    if (work?.share) find("#progress progress").setAttribute("value", String(work.share));
    else find("#progress progress").removeAttribute("value");
  }

  /** @param {Status["lesson"]} lesson */
  #showLesson(lesson) {
    const { lessonBar, send } = this;
    const { name = null, title = "" } = lesson?.following ?? {};
    lessonBar.onStep = (step) => send("lesson", { name: lesson?.name, step });
    lessonBar.sequel = {
      text: name ? `Next lesson: ${title}` : "Leave the lesson",
      take: () => send("lesson", { name }),
    };
    lessonBar.show(lesson?.content ?? null, lesson?.step ?? 0);
  }

  /** @param {Status["flags"]} flags */
  #showFlags(flags) {
    for (const part of findAll("[data-when]")) part.hidden = !flags[part.dataset.when ?? ""];
    for (const button of findAll("[data-pressed]")) button.ariaPressed = String(flags[button.dataset.pressed ?? ""]);
    const own = flags.custom && !flags.lesson;
    find("#own-problem").hidden = !own;
    document.body.classList.toggle("gaming", flags.game);
    this.brush.offer({ paints: own && flags.plane, empty: own && flags.empty });
  }
}
