// One field of one run on an interval. The control comes with the other terms of its projection formula.

class CurveView {
  constructor(stage) {
    this.stage = stage;
    this.box = element("div", { className: "plot" });
    this.plot = new CurvePlot(this.box);
  }

  show(run, field, { range: [low, high] }) {
    Object.assign(this, { run, field, pieces: cutPieces(run.mesh, 0), ink: rootStyle("--ink"), beyond: [] });
    const margin = 0.06 * (high - low || 1);
    this.range = [low - margin, high + margin];
    if (field.role === "control" && this.stage.scene.runs.length === 1) {
      Object.assign(this, projectionRange(run, this.pieces, 0));
    }
    this.plot.setRanges(cutSpan(this.pieces), this.range);
  }

  curves(time) {
    const { run, field, pieces } = this;
    if (field.role === "control") return projectionCurves(run, pieces, 0, time, this.ink);
    const onCells = field.on === "cells";
    const { colour } = onCells ? CUT_STYLES.control : CUT_STYLES.unclipped;
    return [{ ...trace(pieces, valuesAt(run, field, time), onCells), colour }];
  }

  draw(time) {
    const [bottom, top] = this.range;
    const nodes = this.stage.showsMesh ? Array.from(this.run.mesh.points) : [];
    const marks = {
      x: nodes.flatMap((x) => [x, x, NaN]),
      y: nodes.flatMap(() => [bottom, bottom + 0.06 * (top - bottom), NaN]),
      colour: this.ink,
      width: 1,
    };
    this.plot.draw([marks, ...this.curves(time)]);
  }

  remove() {
    this.plot.remove();
  }
}
