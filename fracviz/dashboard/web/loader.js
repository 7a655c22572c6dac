// The module that Panel runs for each component. It finds or builds the component's HTML, and starts connect.js.

/** @import {Model} from "./transfer.js" */
/** @typedef {(root: HTMLElement, model: Model) => () => void} Connect */

/** @type {Map<string, Connect>} Components with the same script share one copy of it. */
const scripts = new Map();
/** @type {WeakMap<object, () => void>} Panel may render a view again, and its earlier stage must then stop. */
const stops = new WeakMap();

/** @param {{model: Model, el: HTMLElement, view: {el: HTMLElement}}} component */
export function render({ model, el, view }) {
  if (view.el.closest("#component")) {
    // A served dashboard has its HTML and its script in the page.
    if (!stops.has(view)) stops.set(view, Reflect.get(globalThis, "connectFracviz")(document.body, model));
    return;
  }
  stops.get(view)?.();
  const { html, script, entry } = JSON.parse(new TextDecoder().decode(model.files));
  const connect = scripts.get(script) ?? new Function(`${script}return modules["fracviz/${entry}"].connect;`)();
  scripts.set(script, connect);
  el.innerHTML = html; // Jinja has escaped every text of the user's.
  const stop = connect(el.querySelector(".layout"), model);
  stops.set(view, stop);
  model.on("remove", stop);
}
