// What the Python side sends. Arrays arrive flat.

/** @import {Control} from "./truth.js" */

/** @typedef {[number, number]} Pair */
/** @typedef {[x: number, y: number, factor: number]} Zoom */
/** @typedef {"control" | "state" | "adjoint"} Quantity */

/**
 * @typedef {object} Mesh
 * @property {string} key
 * @property {number} dim
 * @property {Float32Array} points
 * @property {Int32Array} cells
 * @property {Int32Array} edges
 * @property {Int32Array} boundary
 */

/**
 * Values with a row for each time, or for each step, or one for all.
 * @typedef {{values: Float32Array, rows: number, on: string}} Rows
 */

/** @typedef {Rows & {role: string, caption: string, overshoot: Int8Array | null}} Field */

/**
 * @typedef {object} Projection
 * @property {Float32Array} state
 * @property {Float32Array | null} target
 * @property {Float32Array} adjoint
 * @property {Float32Array} control
 * @property {number} mu
 * @property {(Float32Array | number | null)[]} bounds
 * @property {(Control & {name: string}) | null} exact
 */

/**
 * The times of a user's animation, counted from `start`. Other runs have equal steps from 0.
 * If it `jumps`, it always shows the nearest of these times.
 * @typedef {{label: string, start: number, times: number[], jumps: boolean}} TimeAxis
 */

/** @typedef {{duration: number, steps: number, axis?: TimeAxis}} Grid */

/**
 * The runs of views/plain_scene.py have only a mesh, times and fields.
 * @typedef {object} Run
 * @property {string} label
 * @property {string | null} truthKey
 * @property {[string, string][]} parameters
 * @property {[string, string][]} facts
 * @property {Mesh} mesh
 * @property {number} duration
 * @property {number} steps
 * @property {TimeAxis} [axis]
 * @property {string} [controlSymbol] The name of a control that is not optimal.
 * @property {Field[]} fields One for each panel.
 * @property {Int8Array} active
 * @property {Float32Array[]} activeShares
 * @property {Projection} projection
 * @property {{strength: number, advice: Int8Array | null} | null} game
 * @property {Walking | null} walk
 */

/**
 * See views/play.py, as for the score.
 * @typedef {object} Walking
 * @property {number} s
 * @property {Pair | null} start
 * @property {boolean} chosen
 * @property {Float32Array} shares
 * @property {Float32Array} content
 * @property {Float32Array} survival
 */

/**
 * @typedef {object} Score
 * @property {{label: string, points: number, helped: boolean}[]} scores
 * @property {{name: string, texts: string[], shares: Pair}[]} rows
 * @property {string} remark
 */

/** @typedef {{range: Pair, limit: number, saturates: boolean, decades?: number}} Scale */
/** @typedef {Scale & {name: string, title: string, scale: string}} Panel */
/** @typedef {{name: string, kind: string, title: string, rank: number}} Listed A card of the view. */

/**
 * See views/scene.py.
 * @typedef {object} Scene
 * @property {string} notice
 * @property {boolean} passing
 * @property {string} note
 * @property {[string, string][]} data
 * @property {string[][]} results
 * @property {Score | null} score
 * @property {{cards: Listed[], lead: string, usual: boolean}} view
 * @property {Record<string, string>} [failures] For each field of the user's that failed, the reason.
 * @property {Panel[]} panels
 * @property {Run[]} runs The pinned one, if any, and the current one.
 */

/** @typedef {Record<string, {cost: string, control?: Projection["exact"]}>} Truths By each run's key. */

/**
 * See views/setting.py.
 * @typedef {object} DisplayOptions
 * @property {number | null} t
 * @property {number} angle
 * @property {boolean} mesh
 * @property {Quantity} cut
 * @property {string[]} surface
 * @property {string} full
 * @property {Pair | null} point
 * @property {Zoom | null} zoom
 * @property {Pair | null} turn
 */

/**
 * @typedef {object} Curve
 * @property {number[]} x
 * @property {number[]} y
 * @property {string} colour
 * @property {number} width
 * @property {string} [label] Without one it stays out of the legend.
 * @property {string} [dash]
 * @property {string | null} [marker]
 * @property {number} [alpha]
 * @property {string} [kind]
 */

/** @typedef {{x_label: string, y_label: string, log_x: boolean, log_y: boolean, legend: string, timed: boolean}} Axes */

/**
 * See views/charts/plotting.py. One that could not be made has only a title and a note.
 * @typedef {object} Chart
 * @property {string} title
 * @property {string} note
 * @property {Curve[]} series
 * @property {Pair[]} ranges
 * @property {[number, string][][]} ticks
 * @property {Axes} axes
 * @property {string} [figure] The name of the Bokeh figure that draws it, where there is one.
 * @property {string} [ready] For a user's chart that is not made of curves: its whole Bokeh figure, as JSON.
 * @property {string} [image] The same in a file that has no Bokeh: a picture, as a data URL.
 */

export {};
