// Reading a run of views/scene.py at one time.

/** The k with t in (t_k, t_k+1]. */
const stepAt = (time, duration, steps) => clamp(Math.ceil((time / duration) * steps - 1e-6) - 1, 0, steps - 1);

const stepOf = (run, time) => stepAt(time, run.duration, run.steps);

/** Row `index` of a flat array of `rows` rows. */
function row(values, rows, index) {
  const width = values.length / rows;
  return values.subarray(index * width, (index + 1) * width);
}

/** A field's values: linear between the times where it has a row for each, else constant on steps. */
function valuesAt(run, field, time) {
  const step = stepOf(run, time);
  if (field.rows <= run.steps) return row(field.values, field.rows, Math.min(step, field.rows - 1));
  const share = clamp((time / run.duration) * run.steps - step, 0, 1);
  const before = row(field.values, field.rows, step);
  const after = row(field.values, field.rows, step + 1);
  const values = new Float32Array(before.length);
  for (let i = 0; i < values.length; i++) values[i] = (1 - share) * before[i] + share * after[i];
  return values;
}

/** The least and greatest of each coordinate over the boundary. */
function extent(mesh) {
  const low = Array(mesh.dim).fill(Infinity);
  const high = Array(mesh.dim).fill(-Infinity);
  for (const vertex of mesh.boundary) {
    for (let axis = 0; axis < mesh.dim; axis++) {
      low[axis] = Math.min(low[axis], mesh.points[mesh.dim * vertex + axis]);
      high[axis] = Math.max(high[axis], mesh.points[mesh.dim * vertex + axis]);
    }
  }
  return { low, high, centre: low.map((value, axis) => (value + high[axis]) / 2) };
}
