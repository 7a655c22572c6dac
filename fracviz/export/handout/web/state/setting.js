// As views/setting.py and views/cards.py: the runs and the cards to show. A change makes a new setting.

/** @import {Scenario, Setting, View, WrittenSetting} from "./types.js" */
import { catalogue } from "./catalogue.js";
import { same } from "../../../../views/web/base/checks.js";
import { NO_ATTEMPT, attemptOf, scenarioOf } from "./spelling.js";

/** @type {(run: Scenario) => Setting} With the first screen's cards. */
export const around = (run) => ({
  ...{ runs: [run], attempts: [NO_ATTEMPT], start: null },
  ...{ fields: "optimum", chart: "convergence", cards: [], lead: "" },
});

/** @type {(written: WrittenSetting) => Setting} */
export const settingOf = (written) => ({
  ...written,
  runs: written.runs.map(scenarioOf),
  attempts: written.attempts.map((texts) => attemptOf(texts)),
});

/** @type {(setting: Setting) => number} Its place among the stored frames, or −1. */
export const storedPlace = (setting) => catalogue.stored.findIndex((each) => same(settingOf(each), setting));

/** @type {<Item>(items: Item[]) => Item} Of the runs or the attempts, the current one. */
export const last = (items) => items[items.length - 1];

/** @type {(setting: Setting, run: Scenario) => Setting} */
export const withRun = (setting, run) => ({ ...setting, runs: [...setting.runs.slice(0, -1), run] });

/** @type {(setting: Setting, run: Scenario | null) => Setting} The pinned run keeps the attempt as it is now. */
export function withPinned(setting, run) {
  const runs = [...(run ? [run] : []), last(setting.runs)];
  return { ...setting, runs, attempts: runs.map(() => last(setting.attempts)) };
}

/** @type {(setting: Setting) => View} */
export const viewOf = ({ cards, fields, chart, lead }) => ({
  cards: cards.length ? cards : [...catalogue.names.members[fields], "cut", chart],
  usual: !cards.length,
  lead,
});

/** @type {(view: View, kind: string) => string[]} */
export const named = ({ cards }, kind) => cards.filter((name) => catalogue.names.cards[name][0] === kind);

/** @type {(view: View, activity: string) => boolean} */
export const has = ({ cards }, activity) =>
  catalogue.names.activityCards[activity].some((name) => cards.includes(name));

/** @type {(view: View) => string} The first that has a card here, if any. */
export const activityOf = (view) => Object.keys(catalogue.names.activityCards).find((name) => has(view, name)) ?? "";

/** @type {(view: View, fields: string[]) => View} With other fields, where its first field stood. */
export function replacingFields(view, fields) {
  const own = named(view, "field");
  const others = view.cards.filter((name) => !own.includes(name));
  const cards = others.toSpliced(Math.max(view.cards.indexOf(own[0]), 0), 0, ...fields);
  return { cards, lead: cards.includes(view.lead) ? view.lead : "", usual: view.usual };
}

/** @type {(setting: Setting, cards: string[], lead?: string) => Setting} A lead that is not on show is dropped. */
export function withCards(setting, cards, lead = setting.lead) {
  return { ...setting, cards, lead: viewOf({ ...setting, cards }).cards.includes(lead) ? lead : "" };
}

/** @type {(setting: Setting, fields: string) => Setting} */
export function withFields(setting, fields) {
  const { members, most } = catalogue.names;
  const { cards } = replacingFields(viewOf(setting), members[fields]);
  return withCards({ ...setting, fields }, setting.cards.length ? cards.slice(0, most.cards) : []);
}

/** @type {(setting: Setting, chart: string, replaced?: string) => Setting} */
export function withChart(setting, chart, replaced = named(viewOf(setting), "chart")[0]) {
  const cards = [...new Set(setting.cards.map((card) => (card === replaced ? chart : card)))];
  return { ...setting, chart, cards, lead: setting.lead === replaced ? chart : setting.lead };
}

/** @param {View} view As the stage takes it. Where room is short, cards fold away from the last rank on. */
export function viewContent(view) {
  const [{ cards, lead, usual }, { names }] = [view, catalogue];
  const matters = cards.includes("target") ? "state" : "control";
  const leader = lead || (usual && cards.includes(matters) ? matters : cards[0]);
  const asked = named(view, "chart").filter((name) => usual && name !== "convergence");
  const ranked = [...new Set([leader, ...asked, ...named(view, "score"), ...cards])];
  const listed = cards.map((name) => {
    const [kind, title] = names.cards[name];
    return { name, kind, title: (has(view, "game") && names.titlesInGame[name]) || title, rank: ranked.indexOf(name) };
  });
  return { cards: listed, lead, usual };
}
