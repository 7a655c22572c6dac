// Turns values on a triangle mesh into pixels, through a table of the cell under each pixel.

const COLOURS = new Uint32Array(
  Uint8Array.from(PALETTE.flatMap((hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16)).concat(255))).buffer,
);
const ZERO_SHADE = (COLOURS.length - 1) / 2;
const [DARK_INK, LIGHT_INK] = new Uint32Array(Uint8Array.of(24, 34, 46, 255, 255, 255, 255, 255).buffer);
const MARGIN = 2;

/** Factor and offset that take values from −limit to limit to places in the palette. */
const shading = (limit) => [limit > 0 ? ZERO_SHADE / limit : 0, ZERO_SHADE + 0.5];

/**
 * Hatch the pixels at the upper bound, dot those at the lower, and outline both.
 * `sides` holds −1, 0 or +1 for each pixel; `density` is pixels per CSS pixel.
 */
function markActive(pixels, sides, width, density) {
  const period = Math.round(8 * density);
  const line = Math.max(1, Math.round(density));
  for (let y = 1, height = sides.length / width; y < height - 1; y++) {
    const dotRow = y % period < 2 * line;
    const stagger = Math.floor(y / period) % 2 ? period >> 1 : 0;
    for (let x = 1, at = y * width + 1; x < width - 1; x++, at++) {
      const side = sides[at];
      if (side === 0) continue;
      if (sides[at - 1] !== side || sides[at + 1] !== side || sides[at - width] !== side || sides[at + width] !== side) {
        pixels[at] = DARK_INK;
      } else if (side > 0 ? (x + y) % period < line : dotRow && (x + stagger) % period < 2 * line) {
        const green = (pixels[at] >> 8) & 255;
        pixels[at] = green < 135 ? LIGHT_INK : DARK_INK;
      }
    }
  }
}

class Raster {
  constructor(mesh, width, height) {
    const { low, high, centre } = extent(mesh);
    Object.assign(this, { mesh, width, height, centre });
    this.scale = Math.min((width - 2 * MARGIN) / (high[0] - low[0]), (height - 2 * MARGIN) / (high[1] - low[1]));
    this.cell = new Int32Array(width * height).fill(-1);
    this.weights = new Float32Array(2 * width * height); // Of each cell's second and third corner.
    this.sides = new Int8Array(width * height);
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    for (let cell = 0; cell < mesh.cells.length / 3; cell++) this.cover(cell);
  }

  toPixel(x, y) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  toPoint(left, top) {
    return [
      this.centre[0] + (left - this.width / 2) / this.scale,
      this.centre[1] - (top - this.height / 2) / this.scale,
    ];
  }

  vertexPixel(vertex) {
    return this.toPixel(this.mesh.points[2 * vertex], this.mesh.points[2 * vertex + 1]);
  }

  cover(cell) {
    const [ax, ay] = this.vertexPixel(this.mesh.cells[3 * cell]);
    const [bx, by] = this.vertexPixel(this.mesh.cells[3 * cell + 1]);
    const [cx, cy] = this.vertexPixel(this.mesh.cells[3 * cell + 2]);
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    for (let y = Math.floor(Math.min(ay, by, cy)); y < Math.max(ay, by, cy); y++) {
      for (let x = Math.floor(Math.min(ax, bx, cx)); x < Math.max(ax, bx, cx); x++) {
        const second = ((x + 0.5 - ax) * (cy - ay) - (cx - ax) * (y + 0.5 - ay)) / area;
        const third = ((bx - ax) * (y + 0.5 - ay) - (x + 0.5 - ax) * (by - ay)) / area;
        if (second < -1e-7 || third < -1e-7 || second + third > 1 + 1e-7) continue;
        const at = y * this.width + x;
        this.cell[at] = cell;
        this.weights[2 * at] = second;
        this.weights[2 * at + 1] = third;
      }
    }
  }

  /** The value at a pixel inside the mesh: linear on each cell, or constant. */
  sample(values, onCells, at) {
    const cell = this.cell[at];
    if (onCells) return values[cell];
    const { cells } = this.mesh;
    const first = values[cells[3 * cell]];
    return (
      first +
      this.weights[2 * at] * (values[cells[3 * cell + 1]] - first) +
      this.weights[2 * at + 1] * (values[cells[3 * cell + 2]] - first)
    );
  }

  paint(values, onCells, limit, active, density) {
    const [factor, offset] = shading(limit);
    const { cell, pixels, sides } = this;
    for (let at = 0; at < cell.length; at++) {
      if (cell[at] < 0) continue;
      pixels[at] = COLOURS[clamp(this.sample(values, onCells, at) * factor + offset, 0, COLOURS.length - 1) | 0];
      if (active) sides[at] = active[cell[at]];
    }
    if (active) markActive(pixels, sides, this.width, density);
    return this.image;
  }
}
