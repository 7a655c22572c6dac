// Sets up the stage for the served page, a component, a snapshot, a handout or a figure.

import { isEmbedded, isPage } from "./base/dom.js";
import { loadPalette } from "./draw/palette.js";
import { listenToKeys } from "./room/keys.js";
import { LessonBar } from "./room/lesson.js";
import { ignoreSwipesOnSliders } from "./room/scrolling.js";
import { fitRoom } from "./room/switches.js";
import { Stage } from "./stage/stage.js";

/** @param {HTMLElement} root */
export function openStage(root) {
  loadPalette(root);
  root.classList.toggle("embedded", isEmbedded(root));
  const [stage, lessonBar] = [new Stage(root), new LessonBar(root)];
  fitRoom(stage);
  ignoreSwipesOnSliders(root);
  listenToKeys(stage, lessonBar);
  Reflect.set(isPage(root) ? globalThis : root, "fracviz", { stage });
  return { stage, lessonBar };
}
