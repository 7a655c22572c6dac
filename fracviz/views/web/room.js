// For the lecture room: dark colours, presentation mode, dialogs and keys.

function restyle() {
  for (const bokehDocument of embedded) dress(bokehDocument);
  stage.refresh();
}

/** A button that switches a class on the whole page, and remembers it. */
function pageSwitch(button, name, store, initially) {
  const set = (on) => {
    document.documentElement.classList.toggle(name, on);
    button.ariaPressed = String(on);
    restyle();
  };
  set(JSON.parse(memory.get(store, name)) ?? initially);
  button.onclick = () => {
    set(button.ariaPressed !== "true");
    memory.set(store, name, button.ariaPressed);
  };
}

pageSwitch(find("#theme"), "dark", "localStorage", matchMedia("(prefers-color-scheme: dark)").matches);
pageSwitch(find("#present"), "presenting", "sessionStorage", false);
addEventListener("resize", restyle);

addEventListener("click", ({ target }) => {
  const opens = target.closest("[data-opens]")?.dataset.opens;
  if (opens) find(`#${opens}`).showModal();
  if (target.closest("[data-closes]")) target.closest("dialog").close();
});

const advance = (direction) => (stage.lesson.lesson ? stage.lesson.move(direction) : stage.clock.step(direction));

const KEYS = {
  " ": () => find("#play").click(),
  arrowleft: () => stage.clock.step(-1),
  arrowright: () => stage.clock.step(+1),
  pageup: () => advance(-1),
  pagedown: () => advance(+1),
  b: () => advance(-1),
  n: () => advance(+1),
  m: () => find("#show-mesh").click(),
  p: () => find("#present").click(),
  d: () => find("#theme").click(),
  "?": () => find("#help").showModal(),
};

/** Whether the focused control has its own use for the key. A clicker's keys work wherever the focus is. */
function focusUses(key, focused) {
  if (key.startsWith("page") || !focused.matches) return false;
  if (focused.matches("select, textarea, input:not([type=range], [type=checkbox])")) return true;
  if (key === " ") return focused.matches("button, summary, [type=checkbox]");
  return key.startsWith("arrow") && focused.matches("[type=range], [role=slider]");
}

addEventListener(
  "keydown",
  (event) => {
    const key = event.key?.toLowerCase();
    if (!Object.hasOwn(KEYS, key) || event.ctrlKey || event.metaKey || event.altKey || find("dialog[open]")) return;
    if (focusUses(key, event.composedPath()[0])) return;
    event.preventDefault();
    event.stopPropagation();
    KEYS[key]();
  },
  { capture: true },
);
