// Plays the frames that snapshot.py has stored. There is one for each position of the sliders, or for each step of a lesson.

/** @import {DisplayOptions, Scene} from "../../views/web/model/types.js" */
import { fillPairs, findAll } from "../../views/web/base/dom.js";
import { followAddress } from "./address.js";
import { openFile, storedContent } from "./file.js";
import { Sliders } from "./sliders.js";

const content = storedContent();
const { frames, lesson } = content;
const { stage, lessonBar } = openFile();
const sliders = new Sliders(stage.root, content.sliders ?? [], followSliders);

/** @param {number} index */
function showFrame(index) {
  const { truth = {}, chart, charts } = frames[index];
  const scene = /** @type {Scene} */ (frames[index].scene);
  stage.truths = truth;
  // A frame in the form of release 0.1 has one chart.
  stage.charts = charts ?? Object.fromEntries(scene.view.cards.map(({ name }) => [name, chart]));
  stage.show(scene);
  const parameters = scene.runs.map((run) => run.parameters);
  for (const list of findAll("#parameters", stage.root)) fillPairs(list, parameters, true);
}

/** The last slider varies fastest in the list of frames. */
function followSliders() {
  showFrame(sliders.positions.reduce((index, position, at) => index * sliders.list[at].values.length + position, 0));
}

/** @type {(step: number, look?: Partial<DisplayOptions>) => void} */
function open(step, look = {}) {
  if (lesson) {
    lessonBar.show(lesson, step);
    showFrame(step);
  } else followSliders();
  stage.setLook({ ...(lesson?.steps[step] ?? content).look, ...look });
}

lessonBar.onStep = open;
followAddress(stage, content, sliders, open);
