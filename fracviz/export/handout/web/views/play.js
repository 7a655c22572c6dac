// As views/play.py: the score, the hint and the walkers.

/** @import {Pair, Run, Score, Walking} from "../../../../views/web/model/types.js" */
/** @import {Outcome, Solution} from "../solver/solving.js" */
/** @import {Attempt} from "../state/types.js" */
import { clamp, spanOf } from "../../../../views/web/base/numbers.js";
import { asRows } from "../control/arrays.js";
import { freePart } from "../control/descent.js";
import { played, roomToGain, score } from "../solver/game.js";
import { spreading, survival } from "../solver/spreading.js";
import { same } from "../../../../views/web/base/checks.js";
import { familyOf } from "../state/reach.js";
import { last } from "../state/setting.js";
import { reach } from "./fields.js";
import { figure } from "./wording.js";

const MARK_SIZES = 3;

/** @type {(optimum: Solution, attempt: Attempt, hints: boolean) => Run["game"]} */
export function tools(optimum, attempt, hints) {
  const strength = Math.min(reach(optimum) / 2, 1e3);
  if (!hints) return { strength, advice: null };
  const margin = reach(optimum) / 1000;
  const [own, idle] = [played(optimum, attempt), played(optimum)].map(({ gradient, control }) =>
    freePart(optimum.problem, gradient, control.map((value, i) => value - margin * Math.sign(gradient[i]))),
  );
  const greatest = Math.max(...spanOf(own).map(Math.abs), ...spanOf(idle).map((end) => Math.abs(end) / 10)) || 1;
  return {
    strength,
    advice: Int8Array.from(asRows(own, optimum.steps), (slope) => Math.round((-MARK_SIZES * slope) / greatest)),
  };
}

/** @type {(optima: Solution[], attempts: Attempt[], labels: string[]) => Score} */
export function scoreboard(optima, attempts, labels) {
  const [compared, apart] = [optima.length > 1, !same(optima[0].run, last(optima).run)];
  /** @type {[string, Outcome][]} */
  const rows = [];
  const scores = optima.map((optimum, index) => {
    const [outcome, label] = [played(optimum, attempts[index]), labels[index]];
    rows.push([compared ? `You, ${label}` : "You", outcome]);
    if (apart || index === optima.length - 1) rows.push(["Optimum", optimum]);
    // Rounded down, so that nothing but the optimum gets 100.
    const points = Math.floor(10 * clamp(score(optimum, outcome.cost), 0, 100) + 1e-3) / 10;
    return { label, points, helped: attempts[index].moves.includes("improve") };
  });
  if (!compared) rows.push([played(optima[0]).control.some(Boolean) ? "z nearest 0" : "z = 0", played(optima[0])]);
  const dearest = Math.max(...rows.map(([, { cost }]) => cost));
  /** @param {number} value */
  const text = (value) =>
    dearest >= 1e-2 && dearest < 1e4 ? value.toFixed(3 - Math.floor(Math.log10(dearest))) : figure(value, 3);
  const [before, now] = [optima[0].steps, last(optima).steps];
  return {
    scores,
    rows: rows.map(([name, { parts, cost }]) => ({
      name,
      texts: [...parts, cost].map(text),
      shares: [parts[0] / (dearest || 1), parts[1] / (dearest || 1)],
    })),
    remark:
      remark(last(optima), last(attempts)) + (before === now ? "" : ` The runs take ${before} and ${now} time steps.`),
  };
}

/** @type {(solution: Solution, start: Pair | null) => Walking} */
export function walk(solution, start) {
  const { start: point, shares, content } = spreading(solution, start);
  return { s: solution.run.s, start: point, chosen: start !== null, shares, content, survival: survival(solution) };
}

/** @type {(optimum: Solution, attempt: Attempt) => string} */
function remark(optimum, attempt) {
  const [{ formula, moves }, family] = [attempt, familyOf(optimum.run)];
  if (!roomToGain(optimum)) return "There is nothing to gain, because the control nearest zero is optimal.";
  if (!formula && !moves.length) {
    return `Paint on your control.${family.manufactured ? " A rotating target makes a better game." : ""}`;
  }
  const improvements = moves.filter((move) => move === "improve").length;
  const counts = Object.entries({ stroke: moves.length - improvements, "gradient step": improvements });
  const made = [
    formula && `z = ${family.written[formula]}`,
    ...counts.map(([name, count]) => count && `${count} ${name}${count > 1 ? "s" : ""}`),
  ];
  const { cost } = played(optimum, attempt);
  const said = [score(optimum, cost) < -0.05 && "This is worse than doing nothing.", `You used ${made.filter(Boolean).join(", ")}.`];
  if (moves.length) {
    const change = cost - played(optimum, { formula, moves: moves.slice(0, -1) }).cost;
    const moved = `${change > 0 ? "raised" : "lowered"} J by ${figure(Math.abs(change), 2)}`;
    said.push(`The last move ${Math.abs(change) > 1e-12 * cost ? moved : "left J as it was"}.`);
  }
  return [...said, family.attempts[formula]].filter(Boolean).join(" ");
}
