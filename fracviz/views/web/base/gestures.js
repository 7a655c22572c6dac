// Taps, drags, the wheel and pinches, alike for mouse, pen and fingers. Places are in CSS pixels on the target.

import { isEmbedded, rootOf } from "./dom.js";

const TAP_PIXELS = 6;
const WHEEL_PIXELS_TO_DOUBLE = 250;
const WHEEL_UNITS = [1, 35, 400]; // Pixels in each deltaMode.
const PINCH_PIXELS = 40; // A touchpad's pinch arrives as smaller steps of the wheel than this, with Ctrl.

/**
 * @typedef {object} Gestures
 * @property {(x: number, y: number) => void} [tap]
 * @property {(right: number, down: number) => void} [drag]
 * @property {(x: number, y: number, ratio: number) => void} [zoom]
 */

/**
 * @param {HTMLElement} target
 * @param {Gestures} gestures
 */
export function listen(target, { tap, drag, zoom }) {
  /** @type {Map<number, [number, number]>} */
  const pointers = new Map();
  let travelled = 0;
  /** @type {(event: MouseEvent) => [number, number]} */
  const placeOf = ({ clientX, clientY }) => {
    const { left, top } = target.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };

  target.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (event.isPrimary) pointers.clear();
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, placeOf(event));
    target.setPointerCapture(event.pointerId);
  });
  target.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), placeOf(event)];
    if (!before) return;
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
    const other = [...pointers.values()].find((place) => place !== now);
    if (other) {
      const [was, is] = [before, now].map(([x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1])));
      zoom?.(other[0], other[1], is / was); // About the finger that rests, so that both keep their places.
    } else if (travelled > TAP_PIXELS) {
      drag?.(now[0] - before[0], now[1] - before[1]);
    }
  });
  target.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled <= TAP_PIXELS) tap?.(...placeOf(event));
  });
  target.addEventListener("pointercancel", ({ pointerId }) => pointers.delete(pointerId));
  if (!zoom) return;
  /** @param {WheelEvent} event */
  const roll = (event) => {
    if (!event.ctrlKey && isEmbedded(rootOf(target))) return;
    event.preventDefault();
    const pixels = event.deltaY * WHEEL_UNITS[event.deltaMode];
    const gain = event.ctrlKey && Math.abs(pixels) < PINCH_PIXELS ? 3 : 1;
    zoom(...placeOf(event), 2 ** ((-gain * pixels) / WHEEL_PIXELS_TO_DOUBLE));
  };
  target.addEventListener("wheel", roll, { passive: false });
}
