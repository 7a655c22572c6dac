// The projection formula along a line through the middle of a plane domain.

const CUT_MILLISECONDS = 45; // Bokeh takes longer over the cut than we do over all three fields.

class Cut {
  static title = "The control along a cut";

  constructor(stage, legend) {
    Object.assign(this, { stage, legend, box: element("div", { className: "plot" }) });
    this.plot = new CurvePlot(this.box);
  }

  show(runs) {
    const angle = this.stage.cutAngle;
    this.cuts = runs.filter(({ mesh }) => mesh.dim === 2).map((run) => ({ run, pieces: cutPieces(run.mesh, angle) }));
    Object.assign(this, { drawn: null, ink: rootStyle("--ink") });
    const extents = this.cuts.map(({ run, pieces }) => projectionRange(run, pieces, angle));
    const union = (ranges) => [Math.min(...ranges.flat()), Math.max(...ranges.flat())];
    const range = union(extents.map((extent) => extent.range));
    this.plot.setRanges(union(this.cuts.map(({ pieces }) => cutSpan(pieces))), range);
    fillLegend(this.legend, this.curves(0), extents.at(-1).beyond.filter((value) => value < range[0] || value > range[1]));
  }

  curves(time) {
    const { run, pieces } = this.cuts.at(-1);
    const pinned = (cut) => ({ ...CUT_STYLES.pinned, ...controlTrace(cut.run, cut.pieces, time), name: "pinned Z̄" });
    return [...projectionCurves(run, pieces, this.stage.cutAngle, time, this.ink), ...this.cuts.slice(0, -1).map(pinned)];
  }

  draw(time) {
    const moment = this.cuts.map(({ run }) => (run.projection.exact ? time : stepOf(run, time))).join();
    const tooSoon = this.stage.clock.playing && this.drawn && performance.now() - this.drawnAt < CUT_MILLISECONDS;
    if (moment === this.drawn || tooSoon) return;
    this.plot.draw(this.curves(time));
    Object.assign(this, { drawn: moment, drawnAt: performance.now() });
  }

  remove() {
    this.plot.remove();
  }
}
