// Keeps the browser's own sliders and menus from taking input that is meant to scroll the page.

const DECIDING_PIXELS = 6;

/**
 * A browser moves a slider as soon as a finger touches its track. We hold that change back until the finger moves
 * sideways or lifts, and undo it if the finger moves up or down.
 * @param {HTMLElement} root
 */
export function ignoreSwipesOnSliders(root) {
  /** @type {{slider: HTMLInputElement, before: string, wanted: string, x: number, y: number, scrolls: boolean} | null} */
  let held = null;
  const release = () => {
    if (!held) return;
    const { slider, before, wanted, scrolls } = held;
    held = null;
    if (scrolls || wanted === before) return;
    slider.value = wanted;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  /** @param {PointerEvent} event */
  const begin = ({ target: slider, pointerType, screenX: x, screenY: y }) => {
    const applies = pointerType === "touch" && slider instanceof HTMLInputElement && slider.type === "range";
    held = applies ? { slider, before: slider.value, wanted: slider.value, x, y, scrolls: false } : null;
  };
  /** @param {Event} event */
  const holdBack = (event) => {
    if (event.target !== held?.slider) return;
    event.stopPropagation();
    held.wanted = held.slider.value;
    held.slider.value = held.before;
  };
  /** @param {PointerEvent} event */
  const decide = ({ screenX, screenY }) => {
    if (!held || held.scrolls) return;
    const [across, down] = [Math.abs(screenX - held.x), Math.abs(screenY - held.y)];
    if (across > Math.max(down, DECIDING_PIXELS)) release();
  };
  root.addEventListener("pointerdown", begin, { capture: true });
  root.addEventListener("input", holdBack, { capture: true });
  root.addEventListener("pointermove", decide, { capture: true });
  // The browser cancels the pointer when it starts to scroll.
  root.addEventListener("pointercancel", () => held && (held.scrolls = true), { capture: true });
  for (const kind of ["touchend", "touchcancel"]) root.addEventListener(kind, release, { capture: true });
}

/**
 * A slider or a menu would take Page Down as a large step. It is put out of use for that moment, so that the page
 * scrolls. Chromium does not scroll from a disabled slider, so a slider becomes a plain button instead.
 * @param {EventTarget} focused
 */
export function letKeyScroll(focused) {
  if (focused instanceof HTMLInputElement && focused.type === "range") {
    focused.type = "button";
    afterKey(() => (focused.type = "range"));
  } else if (focused instanceof HTMLSelectElement) {
    focused.disabled = true;
    afterKey(() => {
      focused.disabled = false;
      focused.focus({ preventScroll: true });
    });
  }
}

/** @param {() => void} restore It runs before the next frame is painted. */
function afterKey(restore) {
  setTimeout(restore);
  requestAnimationFrame(restore);
}
