// A live figure: the handout's solver behind a few sliders.

/** @import {Pair} from "../../../views/web/model/types.js" */
/** @import {Connection} from "./connection.js" */
/** @import {Setting} from "./state/types.js" */
import { showMessage } from "../../../views/web/base/status.js";
import { followAddress } from "../../web/address.js";
import { openFile, storedContent } from "../../web/file.js";
import { Sliders } from "../../web/sliders.js";
import { Solver } from "./solver.js";
import { catalogue, withPageLabels } from "./state/catalogue.js";
import { last, settingOf, withRun } from "./state/setting.js";
import { readValue } from "./state/spelling.js";

/** @param {{connection: Connection, catalogue: object}} started */
export function openFigure(started) {
  Object.assign(catalogue, started.catalogue);
  const [content, { stage }, exported] = [storedContent(), openFile(), settingOf(catalogue.opening)];
  let { start } = exported;
  /** @type {WeakMap<Setting, number[]>} The positions of the sliders that gave each setting. */
  const positions = new WeakMap();
  const sliders = new Sliders(stage.root, content.sliders, () => {
    showMessage(stage.root, "");
    solve();
  });
  const solver = new Solver(started.connection, stage, (reason, drawn) => {
    const moved = sliders.moveTo(drawn ? positions.get(drawn) : undefined);
    showMessage(stage.root, `${withPageLabels(reason).replace(/\.$/, "")}.${moved ? " The slider has moved back." : ""}`);
    if (moved) solve();
  });

  function solve() {
    const values = Object.entries(sliders.texts).map(([key, text]) => [key, readValue(key, text)]);
    const setting = { ...withRun(exported, { ...last(exported.runs), ...Object.fromEntries(values) }), start };
    positions.set(setting, sliders.positions);
    solver.draw(setting, "");
  }

  stage.walks.onStart = (/** @type {Pair | null} */ point) => {
    start = point;
    solve();
  };
  followAddress(stage, content, sliders, (_step, look) => {
    solve();
    stage.setLook({ ...content.look, ...look });
  });
}
