// What a handout's page holds, and what catalogue.py tells it.

/** @import {Curve, DisplayOptions, Pair} from "../../../../views/web/model/types.js" */
/** @import {Lesson} from "../../../../views/web/room/lesson.js" */
/** @import {Stroke} from "../../../../views/web/tools/strokes.js" */

/** @typedef {Record<string, string>} Texts By the keys of a link. */

/**
 * As scenario.py. A formula is a name for data that the file holds, and is empty for none.
 * @typedef {Record<"problem" | "domain" | "u_mode" | "v_mode" | "target" | "source" | "initial", string> &
 *   Record<"s" | "mu" | "level" | "T" | "grading", number> &
 *   Record<"lower" | "upper", number | string> & {steps: number | null, strokes: Stroke[]}} Scenario
 */

/** @typedef {{formula: string, moves: ("improve" | {stretch: number, stroke: Stroke})[]}} Attempt */
/** @typedef {{cards: string[], lead: string, usual: boolean}} View */

/**
 * As views/setting.py.
 * @typedef {object} Setting
 * @property {Scenario[]} runs The pinned one, if any, and the current one.
 * @property {Attempt[]} attempts One for each run.
 * @property {string} fields
 * @property {string} chart
 * @property {string[]} cards
 * @property {string} lead
 * @property {Pair | null} start
 */

/** @typedef {Omit<Setting, "runs" | "attempts"> & {runs: Texts[], attempts: Texts[]}} WrittenSetting */
/** @typedef {{name: string, step: number}} Bookmark */

/**
 * See family.py.
 * @typedef {object} Family
 * @property {Texts} texts
 * @property {number} dim
 * @property {number} h At level 0.
 * @property {Record<number, number[]>} levels The values of s at each.
 * @property {boolean} paintable
 * @property {number | null} canvas The family in which to paint on this one's target.
 * @property {boolean} manufactured
 * @property {string} domain
 * @property {string} note
 * @property {string[]} data In words, without paint and with it.
 * @property {string} notCovered
 * @property {Texts} written How each formula of a bound or an attempt was understood.
 * @property {Texts} attempts The caution about each.
 */

/**
 * @typedef {object} Names
 * @property {Record<string, [kind: string, title: string]>} cards
 * @property {Record<string, string[]>} members
 * @property {Record<string, string[]>} activityCards
 * @property {Record<string, View>} activities
 * @property {Texts} titlesInGame
 * @property {[field: string, symbol: string][]} symbols In the order of a label.
 * @property {Record<string, Texts>} titles
 * @property {Record<string, [string, Pair][]>} numberLists
 * @property {Record<string, [string, Omit<Curve, "x" | "y">]>} curves
 * @property {string} aboutParts
 * @property {Texts} labels
 * @property {string} fieldInMessage
 * @property {Texts} colours
 * @property {Record<"cards" | "strokes" | "points" | "improvements" | "stretches", number>} most
 */

/**
 * @typedef {object} Catalogue
 * @property {Names} names
 * @property {Family[]} families
 * @property {number[]} menu
 * @property {number} blank
 * @property {WrittenSetting} opening
 * @property {WrittenSetting[]} stored One for each of the stored frames.
 * @property {Record<string, {content: Lesson & {steps: {look: DisplayOptions}[]}, settings: WrittenSetting[], following: {name: string, title: string} | null}>} lessons
 * @property {string | null} lesson The one that the file opens on.
 * @property {DisplayOptions} look
 * @property {Record<string, Pair>} ranges
 */

export {};
