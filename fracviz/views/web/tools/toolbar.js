// The tools around the stage, for any page that can solve: by a server, or by itself.
// They report through `send`, and follow a status such as that of dashboard/dashboard.py.

/** @import {DisplayOptions} from "../model/types.js" */
/** @import {Lesson, LessonBar} from "../room/lesson.js" */
/** @import {Stage} from "../stage/stage.js" */
/** @import {Address} from "./address.js" */
/** @import {Attempts} from "./attempts.js" */
import { find, findAll } from "../base/dom.js";
import { Changes, showFlags, showMessage } from "../base/status.js";
import { followOtherTabs, keepAttempts } from "./attempts.js";
import { Brush } from "./brush.js";
import { Chooser } from "./chooser.js";
import { showClassLink } from "./class_link.js";
import { GameTools } from "./game.js";
import { HandIn } from "./hand_in.js";

/**
 * @typedef {object} Status
 * @property {[string, number]} message The number makes a dismissed message show again.
 * @property {Parameters<Chooser["show"]>[0]} view
 * @property {Record<string, boolean>} flags For what is marked `data-when` and `data-pressed`.
 * @property {{name: string, step: number, content: Lesson, following: {name: string, title: string} | null} | null} lesson
 * @property {number} [problems] It changes whenever another problem is chosen.
 * @property {Attempts} attempts
 * @property {number} echo The number of the last message "echo" that has been answered.
 * @property {[DisplayOptions, number]} [look]
 */

export class Toolbar {
  #changes = new Changes();

  /**
   * @param {Stage} stage
   * @param {LessonBar} lessonBar
   * @param {Address | null} address A component has none.
   * @param {(action: string, details?: object) => void} send
   */
  constructor(stage, lessonBar, address, send) {
    this.stage = stage;
    this.lessonBar = lessonBar;
    this.send = send;
    this.brush = new Brush(stage, send);
    this.chooser = new Chooser(stage, send);
    this.game = new GameTools(stage, send);
    this.handIn = address && new HandIn(address, send);
    showClassLink(stage.root);
    if (address) followOtherTabs();

    for (const button of findAll("button[data-lesson]", stage.root)) {
      button.onclick = () => send("lesson", { name: button.dataset.lesson });
    }
    for (const button of findAll("[data-activity]", stage.root)) {
      button.onclick = () => {
        const name = button.dataset.activity;
        stage.change({ full: "", point: null });
        if (name === "game" && button.ariaPressed !== "true") this.game.goTo(1);
        send("activity", { name });
      };
    }
    find("#try-rotating", stage.root).onclick = () => chooseRotatingTarget(stage.root);
    find("#lesson-close", stage.root).onclick = () => send("lesson", { name: null });
    stage.walks.onStart = (point) => send("start", { point });
    stage.onDraw = () => {
      address?.followSoon();
      this.game.follow();
    };
    stage.onShow = () => {
      this.brush.mark();
      this.game.strokes.mark();
    };
  }

  /** @param {Status} status */
  show(status) {
    const [{ stage }, { message, view, flags, lesson, problems, look, attempts }] = [this, status];
    if (this.#changes.isNew("message", message)) {
      showMessage(stage.root, message[0]);
      if (message[0]) stage.refresh(); // Wipes the sketch of a stroke that was refused.
      this.chooser.show(view);
    }
    if (this.#changes.isNew("flags", flags)) this.#showFlags(flags);
    if (this.#changes.isNew("lesson", lesson)) this.#showLesson(lesson);
    const moved = this.#changes.isNew("problems", problems);
    if (this.#changes.isNew("look", look) && look) stage.setLook(look[0]);
    else if (moved) stage.leaveProblem();
    this.handIn?.show(status);
    if (this.handIn && this.#changes.isNew("attempts", attempts)) keepAttempts(attempts);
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
    const { root } = this.stage;
    showFlags(root, flags);
    root.classList.toggle("gaming", flags.game);
    this.brush.offer({ paints: flags.own && flags.plane, empty: flags.own && flags.empty });
  }
}

/** @param {HTMLElement} root The page and the handout each listen to their own menu of problems. */
function chooseRotatingTarget(root) {
  const menu = /** @type {HTMLSelectElement} */ (find("select[aria-label=Problem]", root));
  menu.selectedIndex = [...menu.options].findIndex(({ text }) => text === find("#try-rotating", root).dataset.title);
  for (const kind of ["input", "change"]) menu.dispatchEvent(new Event(kind));
}
