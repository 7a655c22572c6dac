// What the components' Python side says about its state. Only a dashboard gets all of it.

/** @import {Work} from "../../views/web/base/status.js" */
/** @import {Status as ToolStatus} from "../../views/web/tools/toolbar.js" */

/**
 * How a formula was understood, or why it was refused.
 * @typedef {{math?: string, plain?: string, caution?: string, mistake?: string, text?: string, position?: number}} Reading
 */

/**
 * @typedef {object} ServerStatus
 * @property {Work | null} [drawing]
 * @property {Work | null} [exporting]
 * @property {Work | null} [reading]
 * @property {Work | null} transfer
 * @property {boolean} sending Whether a file is on its way to the browser.
 * @property {number} [waiting_exports]
 * @property {boolean} outdated
 * @property {{texts: Record<string, string>, refused: string[], answered: number}} boxes
 * @property {Record<string, Reading>} formulas
 * @property {(number | number[])[]} sliders
 * @property {{start: number, end: number}} levels
 * @property {string} link
 * @property {number} place
 * @property {number} returns
 * @property {boolean} [restore] Whether the link names uploads that the browser may have kept.
 * @property {{changes: string, doubled: string | null}} tidying
 * @property {{text: string, allowed: boolean, number: number, remarks?: string, iframe?: string}} [estimate]
 */

/** @typedef {ToolStatus & ServerStatus} Status */

export {};
