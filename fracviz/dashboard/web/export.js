// The form for exports. dashboard/downloads.py reads what it sends.

/** @import {Listed} from "../../views/web/model/types.js" */
/** @import {Toolbar} from "../../views/web/tools/toolbar.js" */
/** @import {Status} from "./status.js" */
import { element, find, findAll, findInput, rich, setText } from "../../views/web/base/dom.js";
import { copyText } from "../../views/web/tools/address.js";

const LOCKED = "The file has its own colour scales and axes, and not the ones that you have locked.";

export class ExportForm {
  /** The cards that the form has offered, so that it keeps the user's choice until they change. */
  #offered = "";
  /** The number of the newest request for an estimate. Answers to earlier ones are not shown. */
  #asked = 0;

  /** @param {Toolbar} toolbar */
  constructor({ stage, lessonBar, send }) {
    const { root } = stage;
    this.root = root;
    this.stage = stage;
    this.lessonBar = lessonBar;
    this.send = send;
    find("#export", root).oninput = () => this.#estimate();
    find("#export", root).onsubmit = (event) => {
      event.preventDefault();
      send("export", this.#choices);
      // The user still needs the text for the notes.
      if (!this.#format.figure) /** @type {HTMLDialogElement} */ (find("#share", root)).close();
    };
    find("#copy-iframe", root).onclick = () => copyText(findInput("#iframe-text", root), find("#copy-iframe", root));
  }

  /** Offer the cards and the charts that are now in view. */
  open() {
    const { root, stage } = this;
    const visible = [...stage.board.cards.keys()];
    const offered = JSON.stringify([stage.listed, visible]);
    if (offered !== this.#offered) {
      this.#offered = offered;
      const list = find("#figure-cards", root);
      list.replaceChildren(find("legend", list), ...stage.listed.map((card) => tickBox(card, visible.includes(card.name))));
      // As in export/request.py, particles and eigenfunctions get a slider for s, because they do not depend on μ.
      const usual = stage.scene?.runs[0].walk || stage.listed[0]?.name.startsWith("mode-") ? "s" : "mu";
      for (const box of findAll("#figure-controls input", root)) Object.assign(box, { checked: box.getAttribute("value") === usual });
      findInput("#exported-chart", root).replaceChildren();
    }
    this.#estimate();
  }

  /** @param {NonNullable<Status["estimate"]>} estimate */
  show({ text, allowed, number, remarks = "", iframe = "" }) {
    const { root } = this;
    if (number !== this.#asked) return;
    setText(find("#estimate", root), text);
    find("#estimate", root).className = allowed ? "" : "mistake";
    findInput("#download", root).disabled = !allowed;
    const hasScales = [".html", ".png", ".svg", ".pdf", ".gif"].includes(this.#format.suffix) && !this.#format.part;
    const locked = allowed && hasScales && this.stage.locks.locked;
    find("#export-remarks", root).replaceChildren(...rich(locked ? `${remarks} ${LOCKED}` : remarks));
    find("#embedding", root).hidden = !iframe;
    if (findInput("#iframe-text", root).value === iframe) return;
    findInput("#iframe-text", root).value = iframe;
    setText(find("#copy-iframe", root), "Copy");
  }

  get #format() {
    const [suffix, ...options] = findInput("#format", this.root).value.split(" ");
    const [live, figure] = [options.includes("live"), options.includes("figure")];
    return { suffix, live, figure, part: suffix === ".html" ? null : (options[0] ?? null) };
  }

  get #choices() {
    const { root, stage } = this;
    const format = this.#format;
    const { suffix, live, figure, part } = format;
    if (suffix !== ".html") {
      const full = part === "convergence" ? findInput("#exported-chart", root).value : stage.own.full;
      const particles = [".png", ".svg", ".pdf"].includes(suffix) && !part ? stage.walks.pictures(stage.clock.time) : [];
      return { ...format, particles, look: { ...stage.look, t: stage.clock.time, full } };
    }
    /** @param {string} id */
    const ticked = (id) => findAll(`#${id} :checked`, root).map((box) => box.getAttribute("value"));
    const lesson = !figure && Boolean(this.lessonBar.lesson) && (live || findInput("#whole-lesson", root).checked);
    const boxes = /** @type {HTMLInputElement[]} */ (live || lesson ? [] : findAll("#export [data-slider]", root));
    return {
      ...format,
      lesson,
      sliders: Object.fromEntries(boxes.map((box) => [box.dataset.slider, box.value])),
      controls: figure && live ? ticked("figure-controls") : [],
      cards: figure ? ticked("figure-cards") : null,
      look: figure ? { ...stage.look, full: "" } : stage.look,
    };
  }

  #estimate() {
    const { root } = this;
    const { suffix, live, figure, part } = this.#format;
    const shown = {
      "handout-note": live && !figure,
      "figure-cards": figure,
      "figure-controls": figure && live,
      "snapshot-options": suffix === ".html" && !live,
      "lesson-choice": !figure && this.lessonBar.lesson,
      "chart-choice": part === "convergence" && this.#offerCharts(suffix === ".csv") > 1,
    };
    for (const [id, isShown] of Object.entries(shown)) find(`#${id}`, root).hidden = !isShown;
    for (const id of ["estimate", "export-remarks"]) setText(find(`#${id}`, root), "");
    this.send("estimate", { ...this.#choices, number: ++this.#asked });
  }

  /**
   * Fill the menu of charts, and return how many it has. It keeps the user's choice, or else takes a visible chart.
   * @param {boolean} onlyStudies A table needs a chart of a convergence study.
   */
  #offerCharts(onlyStudies) {
    const [{ stage }, menu] = [this, findInput("#exported-chart", this.root)];
    const studies = menu.dataset.studies?.split(" ");
    const charts = stage.listed.filter(({ name, kind }) => kind === "chart" && (!onlyStudies || studies?.includes(name)));
    const chosen = charts.find(({ name }) => name === menu.value) ?? charts.find(({ name }) => stage.board.cards.has(name));
    menu.replaceChildren(...charts.map(({ name, title }) => new Option(title, name, false, name === chosen?.name)));
    return charts.length;
  }
}

/** @type {(card: Listed, checked: boolean) => HTMLElement} */
const tickBox = ({ name, title }, checked) =>
  element("label", {}, element("input", { type: "checkbox", value: name, checked }), " ", ...rich(title));
