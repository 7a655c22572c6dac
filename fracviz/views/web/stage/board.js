// Makes the cards of a view, and puts them and the clock's controls in their places.

/** @import {Listed, Scene} from "../model/types.js" */
/** @import {Card} from "../cards/card.js" */
/** @import {Need, Place} from "./layout.js" */
/** @import {Stage} from "./stage.js" */
import { element, find, findAll, rich, smallType, themeOf } from "../base/dom.js";
import { ChartCard } from "../cards/chart.js";
import { CutCard, SpaceTimeCard } from "../cards/cut.js";
import { IntervalCard } from "../cards/interval.js";
import { ParticlesCard, SurvivalCard } from "../cards/particles.js";
import { PictureCard } from "../cards/picture.js";
import { PointCard } from "../cards/point.js";
import { ScoreCard } from "../cards/score.js";
import { EquationsCard, FailureCard, ResultsCard } from "../cards/texts.js";
import { current, extent } from "../model/run.js";
import { arrange } from "./layout.js";

const BACK_ROW_PIXELS = 244; // The least that a leading picture may have before a class.
const FIGURE_PIXELS = 135; // The text of the notes refers to all cards of a figure, so they fold away later.
/** @type {Record<string, number>} In ems. These leave the rest to the pictures beside them; the attempt does so even when it leads. */
const ENOUGH = { attempt: 21, score: 18, survival: 16 };

export class Board {
  /** @type {Map<string, Card>} Those on show. */
  cards = new Map();
  isHidden;
  #box;
  #bar;
  #transport;
  #tabs;
  #asked = "";
  #laidOut = "";
  #aligned = "";
  #lastSize = "";
  /** @type {Place[]} */
  #places = [];

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    this.#box = find("#board", stage.root);
    this.#bar = find("#bar", stage.root);
    this.#transport = find("#transport", stage.root);
    this.#tabs = find("#tabs", stage.root);
    this.isHidden = !this.#box.clientWidth;
    const follow = () => {
      const wasHidden = this.isHidden;
      this.isHidden = !this.#box.clientWidth;
      if (this.isHidden || (!wasHidden && this.#size === this.#lastSize)) return;
      this.#asked = "";
      stage.refresh();
    };
    const observer = new ResizeObserver(() => requestAnimationFrame(follow));
    for (const box of [this.#box, this.#transport]) observer.observe(box);
  }

  get #size() {
    const { clientWidth, clientHeight } = this.#box;
    return [clientWidth, clientHeight, this.#transport.offsetHeight, smallType(this.stage.root)].join();
  }

  /**
   * @param {Scene} scene
   * @param {Listed[]} listed All that can be reached.
   * @param {Listed[]} wanted Those to show, as far as they have room.
   * @param {string} full The one that fills the stage, if any.
   */
  show(scene, listed, wanted, full) {
    const kinds = new Map(wanted.map((card) => [card.name, kindOf(card, scene)]));
    const { size } = extent(current(scene.runs).mesh.dim === 2 ? current(scene.runs).mesh : scene.runs[0].mesh);
    const needs = wanted.map(({ name, rank }) => {
      const aspect = this.stage.own.surface.includes(name) || !size[1] ? 1 : size[0] / size[1];
      return {
        name,
        rank,
        shape: kinds.get(name)?.shape ?? "chart",
        aspect,
        count: scene.runs.length,
        enough: rank || name === "attempt" ? ENOUGH[name] : undefined,
      };
    });
    // Measuring makes the browser lay the page out. A slider's move leaves the size, or the observer tells.
    const around = [scene.notice, themeOf(this.stage.root).className, this.stage.root.dataset.lesson];
    const asked = JSON.stringify([needs, listed, scene.view, full, around]);
    if (asked !== this.#asked) this.#lastSize = this.#size;
    this.#asked = asked;
    const laidOut = asked + this.#lastSize;
    if (laidOut !== this.#laidOut) this.#places = this.#layOut(needs, listed, scene, full);
    this.#laidOut = laidOut;

    for (const [name, card] of this.cards) {
      if (card.constructor === kinds.get(name)?.Kind && this.#places.some((place) => place.name === name)) continue;
      card.remove();
      this.cards.delete(name);
    }
    for (const { name, mode, left, top, width, height } of this.#places) {
      const entry = /** @type {Listed} */ (wanted.find((card) => card.name === name));
      const card = this.cards.get(name) ?? new (kindOf(entry, scene).Kind)(this.stage, entry);
      this.cards.set(name, card);
      card.entitle(entry.title);
      card.box.dataset.mode = mode;
      card.box.toggleAttribute("data-leads", entry.rank === Math.min(...wanted.map(({ rank }) => rank)));
      const edges = { left, top, width, height };
      for (const [edge, pixels] of Object.entries(edges)) card.box.style.setProperty(edge, `${Math.round(pixels)}px`);
      find(".fill", card.box).ariaPressed = String(name === full);
    }
    this.#inReadingOrder();
    for (const card of this.cards.values()) card.show(scene);
    this.#alignPictures();
  }

  /**
   * The tabs of folded cards take room themselves, which may fold another.
   * @type {(needs: Need[], listed: Listed[], scene: Scene, full: string) => Place[]}
   */
  #layOut(needs, listed, { view, runs }, full) {
    const { clientWidth: width, clientHeight: height } = this.#box;
    const { root } = this.stage;
    const [{ game, walk }] = runs;
    const em = smallType(root);
    const gap = Math.round(0.45 * em);
    const presenting = themeOf(root).classList.contains("presenting");
    const small = Math.min(innerWidth, innerHeight) <= 480;
    // A player needs the target and the state beside the attempt, and the particles their density, even on a phone.
    const paired = small && Boolean(game ?? walk);
    const onPhone = view.usual ? 90 : paired ? 125 : 200;
    const onPage = small ? onPhone : presenting ? Math.min(BACK_ROW_PIXELS, width / 3.9) : 110;
    const leastLeader = this.stage.isFigure ? Math.min(onPage, FIGURE_PIXELS) : onPage;
    const compact = paired && game && runs.length === 1 && height < 50 * em;
    const brief = compact || (paired && height < 38 * em);
    const leastPicture = Math.min(leastLeader, (compact ? 6.5 : 8) * em);
    const room = { width, em, gap, leastLeader, leastPicture, brief, rows: view.usual };
    /** @type {Place[]} */
    let places = [];
    for (let shown = needs.map(({ name }) => name); places.length !== shown.length;) {
      if (places.length) shown = places.map(({ name }) => name);
      this.#fillTabs(
        listed.filter(({ name }) => !shown.includes(name)),
        Boolean(full),
      );
      const remaining = {
        ...room,
        height: height - this.#bar.offsetHeight - gap,
        emphasis: Boolean((view.lead && !paired) || compact || full),
      };
      places = arrange(
        needs.filter(({ name }) => shown.includes(name)),
        remaining,
      );
    }
    // On the first screen the clock runs between the fields and what is beneath them.
    const fields = places.filter(({ name }) => listed.some((card) => card.name === name && isField(card)));
    const foot = Math.max(...fields.map((place) => place.top + place.height));
    const divides = view.usual && fields.length && places.every((place) => fields.includes(place) || place.top > foot);
    const seam = divides ? foot + gap : height - this.#bar.offsetHeight;
    this.#bar.style.top = `${Math.round(seam)}px`;
    return places.map((place) =>
      place.top < seam - 1 ? place : { ...place, top: place.top + this.#bar.offsetHeight + gap },
    );
  }

  /** @type {(folded: Listed[], filled: boolean) => void} */
  #fillTabs(folded, filled) {
    const { stage } = this;
    const tabs = folded.map(({ name, title }) =>
      element("button", { onclick: () => stage.toggleFull(name) }, ...rich(title)),
    );
    if (filled)
      tabs.unshift(element("button", { className: "primary", onclick: () => stage.toggleFull("") }, "All cards"));
    this.#tabs.replaceChildren(...tabs);
    this.#tabs.hidden = !tabs.length;
  }

  /** Only those out of order are moved, since a move takes the focus from a card's controls. */
  #inReadingOrder() {
    /** @type {Element} */
    let next = this.#bar;
    for (const { name } of this.#places.toReversed()) {
      const { box } = /** @type {Card} */ (this.cards.get(name));
      if (box.nextElementSibling !== next) next.before(box);
      next = box;
    }
  }

  /** Give like parts one size, so that all pictures of a group come out equal. */
  #alignPictures() {
    const all = findAll(".picture :is(header, .caption, .scale)", this.#box);
    const texts = all.map(({ textContent }) => textContent?.replace(/\d/g, "0"));
    const aligned = [this.#laidOut, this.stage.own.surface, texts].join();
    if (aligned === this.#aligned) return;
    this.#aligned = aligned;
    const pictures = findAll(".picture:not([data-mode^=title])", this.#box);
    for (const { style } of all) style.minWidth = style.minHeight = "";
    const done = new Set();
    for (const first of pictures) {
      if (done.has(first)) continue;
      const group = pictures.filter(
        (card) => card.dataset.mode === first.dataset.mode && Math.abs(card.offsetHeight - first.offsetHeight) < 2,
      );
      for (const card of group) done.add(card);
      for (const [selector, side] of /** @type {const} */ ([
        [".scale", "Width"],
        ["header", "Height"],
        [".caption", "Height"],
      ])) {
        const parts = group.flatMap((card) => findAll(selector, card));
        const greatest = Math.max(...parts.map((part) => part[`offset${side}`]));
        for (const { style } of parts) style[`min${side}`] = `${greatest}px`;
      }
    }
  }
}

/**
 * @param {Listed} listed
 * @param {Scene} scene
 * @returns {{Kind: new (stage: Stage, listed: Listed) => Card, shape: Need["shape"]}}
 */
function kindOf({ kind }, { runs }) {
  switch (kind) {
    case "field":
      return runs.some(({ mesh }) => mesh.dim === 2)
        ? { Kind: PictureCard, shape: "picture" }
        : { Kind: IntervalCard, shape: "curves" };
    case "cut":
      return { Kind: current(runs).mesh.dim === 2 ? CutCard : SpaceTimeCard, shape: "profile" };
    case "point":
      return { Kind: PointCard, shape: "profile" };
    case "particles":
      return { Kind: ParticlesCard, shape: "picture" };
    case "survival":
      return { Kind: SurvivalCard, shape: "profile" };
    case "score":
      return { Kind: ScoreCard, shape: "score" };
    case "failure":
      return { Kind: FailureCard, shape: runs.some(({ mesh }) => mesh.dim === 2) ? "picture" : "curves" };
    case "results":
      return { Kind: ResultsCard, shape: "results" };
    case "equations":
      return { Kind: EquationsCard, shape: "equations" };
    default:
      return { Kind: ChartCard, shape: "chart" };
  }
}

/** @param {Listed} card */
const isField = ({ kind }) => kind === "field" || kind === "failure";
