// Lights and draws a relief. All surfaces share one context, since browsers allow only a few.

/** @import {Pair} from "../model/types.js" */
import { element } from "../base/dom.js";
import { CORNER } from "../model/relief.js";
import { SHADES } from "./palette.js";

const VERTEX_SHADER = `
attribute vec3 place;
attribute vec3 normal;
attribute float side;
uniform vec3 origin, stretch;
uniform mat3 view;
uniform vec2 fit;
uniform float limit;
varying vec4 spot;
varying float light;
void main() {
  vec3 world = (place - origin) * stretch;
  vec3 seen = view * world;
  gl_Position = vec4(seen.xy * fit, -seen.z / 8.0, 1.0);
  spot = vec4(world.xy, 0.5 + 0.498 * place.z / limit, side);
  light = 1.0;
  if (normal == vec3(0.0)) {
    gl_Position.z -= 0.003; // Keeps a line in front of its face.
  } else {
    vec3 facing = view * normalize(vec3(normal.xy * stretch.z / stretch.x, normal.z));
    float lit = dot(facing, normalize(vec3(-0.45, 0.7, 0.55)));
    // Walls face every way, and with full contrast would be all that one sees.
    light = normal.z == 0.0 ? 0.82 + 0.1 * lit * sign(facing.z) : 0.64 + 0.35 * lit;
  }
}`;

const FRAGMENT_SHADER = `
precision mediump float;
uniform sampler2D palette;
uniform vec4 ink;
uniform float stripes;
varying vec4 spot;
varying float light;
void main() {
#ifdef CROPPED
  if (dot(spot.xy, spot.xy) > 1.0) discard;
#endif
  vec3 colour = texture2D(palette, vec2(spot.z, 0.5)).rgb;
  if (spot.w != 0.0) {
    vec2 tile = fract(spot.xy * stripes * 0.8) - 0.5;
    float stripe = abs(fract((spot.x - spot.y) * stripes * 0.7) - 0.5);
    float mark = spot.w > 0.0 ? 7.0 * stripe - 2.2 : 1.4 - 21.0 * dot(tile, tile);
    colour = mix(colour, vec3(colour.g < 0.53 ? 1.0 : 0.12), clamp(mark, 0.0, 0.85));
  }
  gl_FragColor = vec4(mix(colour * light, ink.rgb + 0.35 * spot.w, ink.a), 1.0);
}`;

const ATTRIBUTES = { place: [3, 0], normal: [3, 3], side: [1, 6] }; // Each one's size and offset.
const HEIGHT = 1; // Of the whole range of values, where the domain's radius is 1.
const SOFTWARE = /swiftshader|llvmpipe|software|basic render/i;
const MOVING_PIXELS = 180_000; // What software draws in good time. A picture at rest gets all of its own.
const LINE_INK = [0.1, 0.13, 0.18, 1];

/**
 * @param {WebGLRenderingContext} gl
 * @param {string} preamble For the fragment shader.
 */
function compiled(gl, preamble) {
  const program = gl.createProgram();
  for (const [kind, source] of new Map([
    [Number(gl.VERTEX_SHADER), VERTEX_SHADER],
    [gl.FRAGMENT_SHADER, preamble + FRAGMENT_SHADER],
  ])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  Object.keys(ATTRIBUTES).forEach((name, location) => gl.bindAttribLocation(program, location, name));
  gl.linkProgram(program);
  return program;
}

/**
 * @typedef {object} Camera
 * @property {number[]} centre
 * @property {number} radius About the centre, of what shows.
 * @property {boolean} cropped Whether the domain reaches further.
 * @property {Pair} range
 * @property {number} limit
 * @property {Pair} turn
 * @property {boolean} moving
 */

class Painter {
  /**
   * @param {WebGLRenderingContext} gl
   * @param {boolean} inSoftware
   */
  constructor(gl, inSoftware) {
    this.inSoftware = inSoftware;
    this.gl = gl;
    // A shader that may discard is slower, even where it never does.
    this.programs = [compiled(gl, ""), compiled(gl, "#define CROPPED")];
    this.linked = this.programs.every((program) => gl.getProgramParameter(program, gl.LINK_STATUS));
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    Object.values(ATTRIBUTES).forEach(([size, offset], location) => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, 4 * CORNER, 4 * offset);
    });
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texImage2D(
      gl.TEXTURE_2D,
      0,
      gl.RGBA,
      SHADES.length,
      1,
      0,
      gl.RGBA,
      gl.UNSIGNED_BYTE,
      new Uint8Array(SHADES.buffer),
    );
    for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
      gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
    for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
    gl.enable(gl.DEPTH_TEST);
  }

  /**
   * @param {CanvasRenderingContext2D} target
   * @param {{faces: Float32Array, lines: Float32Array}} shape
   * @param {Camera} camera
   * @param {number} density Pixels per CSS pixel.
   */
  paint(target, { faces, lines }, { centre, radius, cropped, range: [low, high], limit, turn, moving }, density) {
    const { gl } = this;
    const program = this.programs[Number(cropped)];
    gl.useProgram(program);
    const [direction, elevation] = turn.map((degrees) => (degrees * Math.PI) / 180);
    const [c, s, level, rise] = [Math.cos(direction), Math.sin(direction), Math.cos(elevation), Math.sin(elevation)];
    const halfHeight = rise + (level * HEIGHT) / 2;
    const unit = 0.98 * Math.min(target.canvas.width / 2, target.canvas.height / (2 * Math.max(halfHeight, 0.9)));
    const [width, height] = [Math.min(target.canvas.width, 2 * Math.ceil(unit) + 4), target.canvas.height];
    const detail = moving && this.inSoftware ? Math.min(1, Math.sqrt(MOVING_PIXELS / (width * height))) : 1;
    const [columns, rows] = [Math.round(detail * width), Math.round(detail * height)];
    if (gl.canvas.width !== columns || gl.canvas.height !== rows)
      Object.assign(gl.canvas, { width: columns, height: rows });

    /** @param {string} name */
    const uniform = (name) => gl.getUniformLocation(program, name);
    gl.uniform3f(uniform("origin"), centre[0], centre[1], (low + high) / 2);
    gl.uniform3f(uniform("stretch"), 1 / radius, 1 / radius, HEIGHT / (high - low || 1));
    gl.uniformMatrix3fv(uniform("view"), false, [c, s * rise, -s * level, -s, c * rise, -c * level, 0, level, rise]);
    gl.uniform2f(uniform("fit"), (2 * unit) / width, (2 * unit) / height);
    gl.uniform1f(uniform("limit"), limit || 1);
    gl.uniform1f(uniform("stripes"), unit / density / 11);
    gl.viewport(0, 0, columns, rows);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    for (const corners of [faces, lines]) {
      gl.uniform4fv(uniform("ink"), corners === lines ? LINE_INK : [0, 0, 0, 0]);
      gl.bufferData(gl.ARRAY_BUFFER, corners, gl.DYNAMIC_DRAW);
      gl.drawArrays(corners === lines ? gl.LINES : gl.TRIANGLES, 0, corners.length / CORNER);
    }
    target.clearRect(0, 0, target.canvas.width, height);
    target.drawImage(gl.canvas, (target.canvas.width - width) >> 1, 0, width, height);
  }
}

/** @type {Painter | null | undefined} */
let shared;

/** The painter, or null where there is no WebGL. A lost context is replaced. */
export function surfacePainter() {
  if (shared === undefined || shared?.gl.isContextLost()) {
    const gl = element("canvas").getContext("webgl");
    const info = gl?.getExtension("WEBGL_debug_renderer_info");
    const inSoftware = Boolean(info && SOFTWARE.test(gl?.getParameter(info.UNMASKED_RENDERER_WEBGL)));
    // In software, smooth edges would halve the frame rate.
    const chosen = inSoftware ? element("canvas").getContext("webgl", { antialias: false }) : gl;
    shared = chosen && new Painter(chosen, inSoftware);
  }
  return shared?.linked ? shared : null;
}
