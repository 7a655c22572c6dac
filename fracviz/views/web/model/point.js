// The values at one place, over time.

/** @import {Mesh, Rows, Run} from "./types.js" */
import { row, timeOf } from "./run.js";

/** @typedef {{cell: number, vertices: number[], weights: number[]}} Spot */

/**
 * The cell that holds a point, with the weight of each corner; null outside the mesh.
 * @param {Mesh} mesh
 * @param {number[]} point
 * @returns {Spot | null}
 */
export function locate({ dim, points, cells }, [x, y]) {
  for (let cell = 0; cell < cells.length / (dim + 1); cell++) {
    const vertices = [...cells.subarray((dim + 1) * cell, (dim + 1) * (cell + 1))];
    const xs = vertices.map((vertex) => points[dim * vertex] - x);
    const ys = vertices.map((vertex) => points[dim * vertex + 1] - y);
    // Each is the size of what lies between the point and the opposite side.
    const sizes = dim === 1 ? [xs[1], -xs[0]] : [1, 2, 0].map((i) => xs[i] * ys[(i + 1) % 3] - xs[(i + 1) % 3] * ys[i]);
    const whole = sizes.reduce((sum, size) => sum + size);
    const weights = sizes.map((size) => size / whole);
    if (weights.every((weight) => weight >= -1e-6)) return { cell, vertices, weights };
  }
  return null;
}

/**
 * A field at a spot against time: a broken line, or stairs where it is constant on each step.
 * @param {Run} run
 * @param {Rows} field
 * @param {Spot} spot
 */
export function overTime({ duration, steps, axis }, { values, rows, on }, { cell, vertices, weights }) {
  const heights = Array.from({ length: rows }, (_, index) => {
    const now = row(values, rows, index);
    return on === "cells"
      ? now[cell]
      : vertices.reduce((sum, vertex, corner) => sum + weights[corner] * now[vertex], 0);
  });
  const grid = { duration, steps: rows > steps ? rows - 1 : rows, axis: rows < steps ? undefined : axis };
  /** @param {number} index */
  const time = (index) => (axis?.start ?? 0) + timeOf(grid, index);
  if (rows > steps) return { x: heights.map((_, index) => time(index)), y: heights };
  return {
    x: heights.flatMap((_, index) => [time(index), time(index + 1)]),
    y: heights.flatMap((height) => [height, height]),
  };
}

/**
 * A curve's height at a time. At a stair it is that of the step which ends there; beyond the end, the last.
 * @param {{x: number[], y: number[]}} curve
 * @param {number} time
 */
export function heightAt({ x, y }, time) {
  const after = x.findIndex((place) => place >= time - 1e-9 * Math.abs(time));
  if (after <= 0) return after ? y[y.length - 1] : y[0];
  const share = Math.min((time - x[after - 1]) / (x[after] - x[after - 1]), 1);
  return (1 - share) * y[after - 1] + share * y[after];
}
