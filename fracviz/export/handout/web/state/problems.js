// The menu of problems. Its last entry is a target to paint on.

/** @import {Scenario} from "./types.js" */
import { catalogue } from "./catalogue.js";
import { same } from "../../../../views/web/base/checks.js";
import { baseOf, familyOf, misfits } from "./reach.js";
import { last, settingOf } from "./setting.js";

const PAINTED = "custom";
export const BLANK = "blank"; // A button's choice: no data at all.

const menu = () => catalogue.menu.map((index) => catalogue.families[index]);

/** @type {(run: Scenario) => string} The entry that a run belongs to, or is most like. */
export function entryOf(run) {
  const own = menu().findIndex((family) => !misfits(run, family).length);
  const like = menu().findLastIndex((family) => baseOf(family).problem === run.problem);
  return own < 0 && (run.problem === "custom" || like < 0) ? PAINTED : String(own < 0 ? like : own);
}

/** @type {(run: Scenario, entry: string) => Scenario} It keeps what the sliders say, where that has a meaning. */
export function switched(run, entry) {
  const listed = entry === BLANK ? catalogue.families[catalogue.blank] : menu()[Number(entry)];
  const family = entry === PAINTED ? canvasFor(run) : listed;
  const [base, exported] = [baseOf(family), last(settingOf(catalogue.opening).runs)];
  const own = misfits(exported, family).length ? base : exported;
  const hasFormulas = [own, run].some(({ lower, upper }) => typeof lower === "string" || typeof upper === "string");
  const { lower, upper } = hasFormulas ? own : run;
  const ownLevel = [own, run].some(({ domain }) => domain.startsWith("own")) && own.domain !== run.domain;
  return {
    ...own,
    s: run.s,
    mu: run.mu,
    lower,
    upper,
    level: !ownLevel ? run.level : own === exported ? own.level : 4,
  };
}

/** @param {Scenario} run Its own target if that takes paint and has no entry of its own, and else the rotating one. */
function canvasFor(run) {
  const rotating = menu().findLast((family) => baseOf(family).problem === "rotating");
  const canvases = [familyOf(run), rotating].map((family) => catalogue.families[family?.canvas ?? -1]);
  const usable = canvases.filter((family) => family && Object.keys(family.levels).length);
  return (
    usable.find((family) => !menu().some((each) => same(each.texts, family.texts))) ??
    catalogue.families[catalogue.blank]
  );
}
