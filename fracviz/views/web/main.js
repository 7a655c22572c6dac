// Sets up what the served page, the snapshot and the handout share.

import { listenToKeys } from "./room/keys.js";
import { LessonBar } from "./room/lesson.js";
import { fitRoom } from "./room/switches.js";
import { Stage } from "./stage/stage.js";

export const stage = new Stage();
export const lessonBar = new LessonBar();

fitRoom(stage);
listenToKeys(stage, lessonBar);
Reflect.set(globalThis, "fracviz", { stage });
