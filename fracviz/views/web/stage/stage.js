// Shows scenes and charts, and keeps what is the viewer's own: the time and the way of looking.

/** @import {Plot} from "../cards/chart.js" */
/** @import {Subject} from "../draw/map.js" */
/** @import {Chart, Listed, DisplayOptions, Pair, Scene, Truths} from "../model/types.js" */
import { find, findInput } from "../base/dom.js";
import { ChartCard } from "../cards/chart.js";
import { PLAIN_LOOK, magnified } from "../model/look.js";
import { current, extent } from "../model/run.js";
import { Board } from "./board.js";
import { Clock } from "./clock.js";
import { joinTruths, showNotes } from "./facts.js";
import { Locks } from "./locks.js";
import { Walks } from "./walks.js";

// Cards that need nothing more than any scene has.
const AT_HAND = { cut: "Along a cut", point: "At a point", results: "Results", equations: "Equations" };

export class Stage {
  /** @type {Scene | null} */
  scene = null;
  /** @type {Truths} They arrive after the scene. */
  truths = {};
  /** @type {Record<string, Chart>} So do these, by name. */
  charts = {};
  /** Whether the charts belong to earlier settings. */
  outdated = false;
  /** The look, but for its time. */
  own = { ...PLAIN_LOOK };
  onDraw = () => {};
  onShow = () => {};
  /** @type {((chart: string, replaced: string) => void) | null} A snapshot cannot make another chart. */
  onChartChoice = null;
  /** @type {Map<string, string>} For a card that is being replaced, the one that is to take its place. */
  heirs = new Map();
  locks = new Locks();
  /** @type {(new () => Plot) | null} Files that work offline have no Bokeh. */
  BokehPlot = null;
  #probedWhileFull = false;
  #frame = 0;
  /** @type {Scene | null} */
  #waiting = null;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    /** A figure in someone's notes shows only its own cards. */
    this.isFigure = root.classList.contains("figure");
    /** @type {Walks} */
    this.walks = new Walks(this);
    /** @type {Clock} */
    this.clock = new Clock(root, () => this.draw());
    /** @type {Board} */
    this.board = new Board(this);
    findInput("#show-mesh", this.root).onchange = () => this.change({ mesh: findInput("#show-mesh", this.root).checked });
    findInput("#lock", this.root).onchange = () => this.setLocked(findInput("#lock", this.root).checked);
    find("#unzoom", this.root).onclick = () => this.unzoom();
  }

  /** @returns {DisplayOptions} */
  get look() {
    return { ...this.own, t: this.clock.playing ? null : this.clock.time };
  }

  /** Whether every chart on show has been drawn, and every walker walked. */
  get settled() {
    return Boolean(this.scene) && this.walks.finished && this.#chartCards.every((card) => card.plot?.drawn);
  }

  /**
   * The cards of the view, with that of a point which was clicked.
   * @returns {Listed[]}
   */
  get listed() {
    if (!this.scene) return [];
    const { view, runs } = this.scene;
    const cards = view.cards.map((card) =>
      card.kind === "cut" && current(runs).mesh.dim === 1 ? { ...card, title: "In space and time" } : card,
    );
    if (!this.own.point || cards.some(({ kind }) => kind === "point")) return cards;
    const point = atHand("point", 0.5);
    return view.usual ? cards.map((card) => (card.kind === "cut" ? point : card)) : [...cards, point];
  }

  /**
   * The point to mark on the maps.
   * @returns {Pair | null}
   */
  get markedPoint() {
    if (!this.scene || !(this.own.full === "point" || this.listed.some(({ kind }) => kind === "point"))) return null;
    const [x, y] = extent(current(this.scene.runs).mesh).centre;
    return this.own.point ?? [x, y];
  }

  /**
   * The cut's angle, if it is to be marked on the map of a field.
   * @param {string} name
   */
  cutThrough(name) {
    const marks = name === this.own.cut || (name === "target" && this.own.cut === "state");
    const cuts = this.board.cards.has("cut") && this.scene && current(this.scene.runs).mesh.dim === 2;
    return cuts && (marks || !this.board.cards.has(this.own.cut)) ? this.own.angle : null;
  }

  /**
   * A field of the scene, for each run.
   * @param {string} name
   * @returns {Subject[]}
   */
  subjects(name) {
    const { runs, panels } = /** @type {Scene} */ (this.scene);
    const index = panels.findIndex((panel) => panel.name === name);
    const scale = { ...this.locks.scaleOf(panels[index]), decades: panels[index].decades };
    return runs.map((run) => {
      const field = { ...run.fields[index] };
      // A snapshot cannot solve for a new start, and must not pass the old one off as that.
      if (name === "density" && this.walks.clicked) field.caption = "stored: not from your point";
      if (name === "attempt" && run.game?.advice && run.mesh.dim === 2) field.caption = "+ heat more, − less";
      return { name, run, field, scale };
    });
  }

  /** @param {Partial<DisplayOptions>} look What it leaves out is plain. */
  setLook(look) {
    const { t } = { ...PLAIN_LOOK, ...look };
    this.own = { ...PLAIN_LOOK, ...look, t: null };
    this.walks.clicked = null;
    this.#probedWhileFull = false;
    this.setLocked(false);
    this.clock.setPlaying(t === null && !matchMedia("(prefers-reduced-motion: reduce)").matches);
    this.clock.seek(t ?? 0);
  }

  /** Let go of what belonged to one problem's values and domain. */
  leaveProblem() {
    Object.assign(this.own, { zoom: null, point: null });
    this.#probedWhileFull = false;
    this.setLocked(false);
  }

  /** @param {Partial<DisplayOptions>} changes */
  change(changes) {
    Object.assign(this.own, changes);
    this.refresh();
  }

  /**
   * A change that leaves the cards as they are. Many may come within one frame.
   * @param {Partial<Pick<DisplayOptions, "zoom" | "turn">>} changes
   */
  aim(changes) {
    Object.assign(this.own, changes);
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.draw());
  }

  /** Show the whole of every map and every chart again. */
  unzoom() {
    this.aim({ zoom: null });
    for (const card of this.#chartCards) card.plot?.unzoom?.();
  }

  /** @param {number} ratio */
  magnify(ratio) {
    if (this.scene) this.aim({ zoom: magnified(current(this.scene.runs).mesh, this.own.zoom, ratio) });
  }

  /** @param {boolean} locked */
  setLocked(locked) {
    this.locks.locked = findInput("#lock", this.root).checked = locked;
    this.refresh();
  }

  /** @param {string} name The card to fill the stage. The same again, or none, brings back all. */
  toggleFull(name) {
    this.#probedWhileFull = false;
    this.change({ full: name === this.own.full ? "" : name });
  }

  /** @param {string} name */
  toggleSurface(name) {
    const { surface } = this.own;
    this.change({ surface: surface.includes(name) ? surface.filter((other) => other !== name) : [...surface, name] });
  }

  /** @type {(name: string, point: Pair) => void} A click on a field. */
  choose(name, point) {
    if (name === "density") this.walks.startFrom(point);
    else if (!this.isFigure || this.markedPoint) this.probe(point);
  }

  /** @param {Pair | null} point To plot over time. */
  probe(point) {
    this.#probedWhileFull = Boolean(point && this.own.full);
    this.change({ point, full: !point && this.own.full === "point" ? "" : this.own.full });
  }

  refresh() {
    const scene = this.#waiting ?? this.scene;
    if (scene) this.show(scene);
  }

  /** @param {Scene} scene */
  show(scene) {
    // A component in a closed tab has no size. The board refreshes the stage when it has one again.
    this.#waiting = this.board.isHidden ? scene : null;
    if (this.#waiting) return;
    const before = this.scene;
    this.scene = scene;
    const { listed, own } = this;
    /** @param {Scene | null} some */
    const lists = (some) => some?.view.cards.some(({ name }) => name === own.full);
    if (lists(before) && !lists(scene)) own.full = this.heirs.get(own.full) ?? "";
    const full = listed.find(({ name }) => name === own.full) ?? (own.full in AT_HAND ? atHand(own.full, 0) : null);
    const wanted = full ? [{ ...full, rank: 0 }, ...(this.#probedWhileFull ? [atHand("point", 1)] : [])] : listed;

    findInput("#show-mesh", this.root).checked = own.mesh;
    showNotes(this.root, scene);
    joinTruths(this.root, scene, this.truths);
    this.locks.renew();
    this.walks.renew();
    this.board.show(scene, listed, wanted, full?.name ?? "");
    this.onShow();
    const { steps, axis } = current(scene.runs);
    this.clock.setGrid(Math.max(...scene.runs.map((run) => run.duration)), steps, axis);
  }

  /**
   * Add them to what shows. The maps stay as they are, since a stroke may be under way on one.
   * @param {Truths} truths
   */
  showTruths(truths) {
    this.truths = truths;
    if (!this.scene) return;
    joinTruths(this.root, this.scene, truths);
    for (const card of this.board.cards.values()) card.showTruths();
    this.draw();
  }

  /** @param {Record<string, Chart>} charts */
  showCharts(charts) {
    this.charts = charts;
    for (const card of this.#chartCards) card.show();
  }

  /** @param {boolean} outdated */
  setOutdated(outdated) {
    this.outdated = outdated;
    for (const card of this.#chartCards) card.markOutdated();
  }

  draw() {
    if (!this.scene) return;
    for (const card of this.board.cards.values()) card.draw(this.clock.time);
    find("#board", this.root).classList.toggle("zoomed", Boolean(this.own.zoom));
    this.onDraw();
  }

  get #chartCards() {
    return [...this.board.cards.values()].filter((card) => card instanceof ChartCard);
  }
}

/** @type {(name: string, rank: number) => Listed} */
const atHand = (name, rank) => ({ name, kind: name, title: Reflect.get(AT_HAND, name), rank });
