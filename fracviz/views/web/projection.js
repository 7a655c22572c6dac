// The projection formula along a line through the middle of the domain.

const CUT_STYLES = {
  bound: { kind: "bound", colour: "#808a96", width: 1.5, dash: "dashed" },
  unclipped: { kind: "unclipped", colour: "#2f8fd0", width: 2.5 },
  pinned: { kind: "control", colour: "#cc79a7", width: 2 },
  control: { kind: "control", colour: "#d55e00", width: 3.5 },
  exact: { kind: "exact", width: 1.5 },
};

/** The pieces of the cut, cell by cell. Each end has its place along the line and two vertices to blend. */
function cutPieces(mesh, degrees) {
  const { points, cells, dim } = mesh;
  const { centre, low, high } = extent(mesh);
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  const offset = (vertex, axis) => points[dim * vertex + axis] - centre[axis];
  const along = (vertex) => cos * offset(vertex, 0) + sin * offset(vertex, 1);
  // A hair to one side, so that a cut along mesh edges belongs to the cells on that side.
  const hair = 1e-6 * (high[0] - low[0]);
  const across = (vertex) => cos * offset(vertex, 1) - sin * offset(vertex, 0) - hair;

  const pieces = [];
  for (let cell = 0; cell < cells.length / (dim + 1); cell++) {
    const ends = [];
    for (let corner = 0; corner <= dim; corner++) {
      const from = cells[(dim + 1) * cell + corner];
      const to = cells[(dim + 1) * cell + ((corner + 1) % (dim + 1))];
      if (dim === 1) {
        ends.push({ place: points[from], from, to, share: 0 });
      } else if (across(from) > 0 !== across(to) > 0) {
        const share = across(from) / (across(from) - across(to));
        ends.push({ place: (1 - share) * along(from) + share * along(to), from, to, share });
      }
    }
    ends.sort((a, b) => a.place - b.place);
    const grazed = dim === 2 && ends[1]?.place - ends[0]?.place < 20 * hair;
    if (ends.length && !grazed) pieces.push({ cell, ends });
  }
  return pieces.sort((a, b) => a.ends[0].place + a.ends[1].place - b.ends[0].place - b.ends[1].place);
}

/** The places where the cut first enters the domain and finally leaves it. */
const cutSpan = (pieces) => (pieces.length ? [pieces[0].ends[0].place, pieces.at(-1).ends[1].place] : [-1, 1]);

/** Those two places as points of the plane. */
function cutEnds(mesh, degrees) {
  const { centre } = extent(mesh);
  const angle = (degrees * Math.PI) / 180;
  return cutSpan(cutPieces(mesh, degrees)).map((place) => [
    centre[0] + place * Math.cos(angle),
    centre[1] + place * Math.sin(angle),
  ]);
}

/** The curve of vertex or cell values along the pieces, broken where the cut leaves the domain. */
function trace(pieces, values, onCells, factor = 1) {
  const [x, y] = [[], []];
  const [first, last] = cutSpan(pieces);
  for (const { cell, ends } of pieces) {
    if (ends[0].place - x.at(-1) > 1e-3 * (last - first)) {
      x.push(NaN);
      y.push(NaN);
    }
    for (const { place, from, to, share } of ends) {
      x.push(place);
      y.push(factor * (onCells ? values[cell] : (1 - share) * values[from] + share * values[to]));
    }
  }
  return { x, y };
}

const controlTrace = (run, pieces, time) => trace(pieces, row(run.projection.control, run.steps, stepOf(run, time)), true);

/** The bounds, −p̄/μ, the computed control and the exact one, at one time. */
function projectionCurves(run, pieces, degrees, time, ink) {
  const { adjoint, mu, bounds, exact } = run.projection;
  const step = stepOf(run, time);
  const curves = bounds
    .filter((bound) => bound !== null)
    .map((bound, index) => ({
      ...CUT_STYLES.bound,
      ...(bound.length ? trace(pieces, row(bound, run.steps, step), true) : { x: cutSpan(pieces), y: [bound, bound] }),
      name: index ? null : "bounds",
    }));
  // The control of a step answers to the adjoint at the step's start.
  const unclipped = trace(pieces, row(adjoint, run.steps + 1, step), false, -1 / mu);
  curves.push({ ...CUT_STYLES.unclipped, ...unclipped, name: "−p̄/μ" });
  curves.push({ ...CUT_STYLES.control, ...controlTrace(run, pieces, time), name: "computed Z̄" });
  if (exact) curves.push({ ...CUT_STYLES.exact, colour: ink, ...trueControl(exact, degrees, time / run.duration), name: exact.name });
  return curves;
}

/**
 * A vertical range for all times, and the extremes of −p̄/μ that lie beyond it:
 * for small μ they would flatten everything else.
 */
function projectionRange(run, pieces, degrees) {
  const spans = { bound: [], unclipped: [0, 0], control: [0, 0], exact: [0, 0] };
  for (let step = 0; step < run.steps; step += Math.ceil(run.steps / 64)) {
    for (const { kind, y } of projectionCurves(run, pieces, degrees, ((step + 0.001) * run.duration) / run.steps)) {
      let [low = Infinity, high = -Infinity] = spans[kind];
      for (const value of y) {
        if (value < low) low = value;
        if (value > high) high = value;
      }
      if (low <= high) spans[kind] = [low, high];
    }
  }
  const size = (values) => Math.max(...values.map(Math.abs));
  const reach = 2.5 * size(spans.control) || size(spans.unclipped) || 1;
  const shown = [
    ...spans.control,
    ...spans.exact,
    ...spans.unclipped.map((value) => clamp(value, -reach, reach)),
    ...spans.bound.filter((value) => Math.abs(value) <= 4 * reach),
  ];
  const margin = 0.08 * (Math.max(...shown) - Math.min(...shown) || 1);
  const range = [Math.min(...shown) - margin, Math.max(...shown) + margin];
  return { range, beyond: spans.unclipped.filter((value) => value < range[0] || value > range[1]) };
}
