// The presenter's page is the usual page with votes and scores. server/room/presenter.py is the other side.

/** @import {Model} from "../../../dashboard/web/transfer.js" */
/** @import {Toolbar} from "../../../views/web/tools/toolbar.js" */
import { start } from "../../../dashboard/web/connect.js";
import { find, setText } from "../../../views/web/base/dom.js";
import { lookQuery } from "../../../views/web/model/look.js";
import { openDialog } from "../../../views/web/room/switches.js";
import { Scores } from "./scores.js";
import { Votes } from "./votes.js";

const LOOK_MILLISECONDS = 700;

/** @type {(root: HTMLElement, model: Model) => () => void} */
export function connect(root, model) {
  const { stop, toolbar, files } = start(root, model);
  if (!toolbar) return stop;
  const { send } = toolbar;
  const [votes, scores] = [new Votes(toolbar.lessonBar, send), new Scores(root, send)];
  toolbar.lessonBar.takesKey = (direction) => scores.closeAttempt() || votes.takesKey(direction);
  lead(toolbar);

  model.on("status", () => {
    votes.setPlace(model.status.lesson);
    scores.setShown(/** @type {{shown_attempt?: number | null}} */ (model.status).shown_attempt ?? null);
  });
  model.on("scores", () => scores.show(JSON.parse(String(model.scores))));
  model.on("votes", () => {
    const { students, is_elsewhere: isElsewhere, ...polls } = JSON.parse(String(model.votes));
    votes.show(polls);
    find("#elsewhere", root).hidden = !isElsewhere;
    find("#nobody-yet", root).hidden = students || isElsewhere;
    setText(find("#joined span", root), students === 1 ? "1 student has joined." : `${students} students have joined.`);
  });

  find("#open-class", root).onclick = () => {
    openDialog(root, "class");
    files?.share?.fill();
  };
  find("#class details", root).ontoggle = () => find("#clear-room", root).scrollIntoView({ block: "nearest" });
  find("#clear-room", root).onclick = () => {
    if (confirm("Delete all votes and scores, including those of earlier lectures? You cannot undo this.")) send("clear_room");
  };
  // A clicker has no Escape key, so its buttons close these dialogs.
  for (const id of ["class", "scores"]) {
    const box = /** @type {HTMLDialogElement} */ (find(`#${id}`, root));
    box.onkeydown = (event) => {
      if (!event.key.startsWith("Page")) return;
      event.preventDefault();
      box.close();
    };
  }
  return stop;
}

/**
 * Tell the room the display options. If the presenter has several tabs, the one that was used last leads.
 * @param {Toolbar} toolbar
 */
function lead({ stage, send }) {
  /** @type {string | undefined} */
  let told;
  const tell = (always = true) => {
    const look = lookQuery(stage.look).join("&");
    if (!document.hidden && (always || look !== told)) send("lead", { look: (told = look) });
  };
  tell();
  setInterval(() => tell(false), LOOK_MILLISECONDS);
  find("#elsewhere button", stage.root).onclick = () => tell();
  addEventListener("focus", () => tell());
  document.addEventListener("visibilitychange", () => tell());
}
