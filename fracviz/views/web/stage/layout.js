// Gives cards their places, so that the leading ones are as large as the others allow.
// Lengths in the tables are in ems of the page's smallest type, and mirror styles/cards.css.

/** @typedef {{left: number, top: number, width: number, height: number}} Box */

/**
 * @typedef {object} Need
 * @property {string} name
 * @property {"picture" | keyof typeof LEAST} shape
 * @property {number} rank The card of rank 0 leads, and that of the last is the first to fold away.
 * @property {number} [aspect] Of a picture: its width over its height.
 * @property {number} [count] Of pictures in the card.
 * @property {number} [enough] The size, in ems, beyond which more room does it little good.
 */

/**
 * @typedef {object} Room
 * @property {number} width
 * @property {number} height
 * @property {number} em
 * @property {number} gap
 * @property {number} leastPicture On the short side, in pixels.
 * @property {number} leastLeader
 * @property {boolean} emphasis Whether the leader gets more room than its like.
 * @property {boolean} [brief] Whether the score may shrink to a line, and small pictures may lose their colour scales.
 * @property {boolean} rows Whether to keep to rows where that is nearly as good.
 */

/** @typedef {Box & {name: string, mode: string, size: number}} Place */
/** @typedef {{score: number, places: Place[]}} Plan */

// Each shape's least sizes, of which it needs one.
const LEAST = {
  curves: [
    [14, 19],
    [19, 15],
    [28, 11],
  ],
  profile: [
    [21, 17],
    [28, 14],
    [36, 12.5],
  ],
  chart: [
    [21, 22],
    [29.8, 16.5],
  ],
  results: [
    [22, 19],
    [29, 15.5],
    [40, 11],
  ],
  score: [
    [21, 15.5],
    [28, 13],
    [40, 9.5],
  ],
  equations: [
    [24, 24],
    [44, 13],
  ],
};
const PADDING = 1;
const [HEADER, LINE] = [1.9, 1.32];
const [SCALE_BESIDE, SCALE_BELOW, TITLE_BESIDE] = [4.6, 2.2, 12];
const LEAST_CHART_PIXELS = 240;
const LEAST_CAPTION = 7.5;
const NOTHING = { score: -Infinity, places: [] };

/**
 * The places of as many cards as have room.
 * @param {Need[]} needs In reading order.
 * @param {Room} room
 * @returns {Place[]}
 */
export function arrange(needs, room) {
  const box = { left: 0, top: 0, width: room.width, height: room.height };
  const ranked = needs.toSorted((one, other) => one.rank - other.rank);
  for (let count = needs.length; count > 1; count--) {
    const { places } = plan(
      needs.filter((need) => ranked.indexOf(need) < count),
      box,
      room,
      ranked[0],
      0.01,
    );
    if (places.length) return places;
  }
  return [{ ...box, name: ranked[0].name, ...fit(ranked[0], box, room) }];
}

/**
 * Cards of one shape share a grid. Otherwise the first shape takes a strip, and the rest what is left.
 * The score may share the leader's strip.
 * @type {(needs: Need[], box: Box, room: Room, leader: Need, step: number) => Plan}
 */
function plan(needs, box, room, leader, step) {
  const leads = room.emphasis && needs.includes(leader);
  const isPlot = (/** @type {Need} */ { shape }) => shape === "profile" || shape === "chart";
  const first = leads
    ? [leader]
    : needs.filter((need) => need.shape === needs[0].shape || (isPlot(need) && isPlot(needs[0])));
  if (first.length === needs.length) return grid(needs, box, room, leader);
  const scored = leads ? needs.filter((need) => need === leader || need.shape === "score") : [];
  /** @type {Plan} */
  let best = NOTHING;
  for (const strip of scored.length > 1 && scored.length < needs.length ? [first, scored] : [first]) {
    const rest = needs.filter((need) => !strip.includes(need));
    for (const [start, length] of /** @type {const} */ ([
      ["top", "height"],
      ["left", "width"],
    ])) {
      for (let share = 0.2; share < 0.85; share += step) {
        const taken = Math.round(share * box[length]);
        const one = plan(strip, { ...box, [length]: taken }, room, leader, 0.03);
        if (!one.places.length) continue;
        const remainder = { ...box, [start]: box[start] + taken + room.gap, [length]: box[length] - taken - room.gap };
        const other = plan(rest, remainder, room, leader, 0.05);
        const score = one.score + other.score + (room.rows && start === "top" ? 0.6 : 0);
        if (score > best.score) best = { score, places: [...one.places, ...other.places] };
      }
    }
  }
  return best;
}

/** @type {(needs: Need[], box: Box, room: Room, leader: Need) => Plan} */
function grid(needs, box, room, leader) {
  const weight = !needs.includes(leader) ? 1 : room.emphasis ? 3 : room.rows ? 0.6 : 1.4;
  /** @type {Plan} */
  let best = NOTHING;
  for (let columns = needs.length; columns > 0; columns--) {
    const rows = Math.ceil(needs.length / columns);
    const height = (box.height + room.gap) / rows - room.gap;
    const places = needs.map((need, index) => {
      const row = Math.floor(index / columns);
      const width = (box.width + room.gap) / Math.min(columns, needs.length - row * columns) - room.gap;
      const corner = {
        left: box.left + (index % columns) * (width + room.gap),
        top: box.top + row * (height + room.gap),
      };
      return { name: need.name, ...corner, width, height, ...fit(need, { width, height }, room) };
    });
    const least = needs.map((need) =>
      need.shape !== "picture" ? 1 : need === leader ? room.leastLeader : room.leastPicture,
    );
    if (places.some(({ size }, index) => size < least[index])) continue;
    const sizes = places.map(({ size }) => size);
    // Pictures of one kind are there to be compared.
    if (needs[0].shape === "picture" && Math.max(...sizes) > 1.01 * Math.min(...sizes)) continue;
    const worths = needs.map(({ enough = Infinity }, at) =>
      Math.min(sizes[at], sizes[at] ** 0.05 * (enough * room.em) ** 0.95),
    );
    const score = weight * worths.reduce((sum, size) => sum + Math.log(size * (needs.length % columns ? 0.8 : 1)), 0);
    if (score > best.score) best = { score, places };
  }
  return best;
}

/**
 * How large a card's content comes out, in pixels, and in which of its inner arrangements. Zero is too small.
 * @param {Need} need
 * @param {{width: number, height: number}} box
 * @param {Room} room
 */
function fit({ shape, aspect = 1, count = 1, rank }, box, { em, brief, emphasis }) {
  const [width, height] = [box.width / em, box.height / em];
  if (shape !== "picture") {
    const more = shape === "score" ? 3.5 * (count - 1) : 0;
    if (!LEAST[shape].some(([wide, high]) => width >= wide && height >= high + more)) {
      const isLine = shape === "score" && brief && width >= 17 && height >= 4.4 + more;
      return isLine ? { mode: "brief", size: 2 * em } : { mode: "", size: 0 };
    }
    if (shape === "chart" && box.height < LEAST_CHART_PIXELS) return { mode: "", size: 0 };
    if (shape === "score") return { mode: "", size: Math.sqrt(box.width * box.height) };
    if (shape === "results") return { mode: "", size: Math.min(box.width / 3, box.height, Math.max(190, 11.5 * em)) };
    const [wide, high] = [width - 5, height - (shape === "curves" ? 6 : 8)];
    return { mode: "", size: em * Math.sqrt(Math.min(wide, 2.6 * high) * Math.min(high, wide)) };
  }
  let best = { mode: "scale-below column", size: 0 };
  for (const mode of [
    "scale-beside row",
    "scale-beside column",
    "scale-below row",
    "scale-below column",
    "title-beside column",
    ...(brief && emphasis && rank ? ["no-scale column"] : []),
  ]) {
    const [across, down] = mode.endsWith("row") ? [count, 1] : [1, count];
    const [aside, below] = [mode.startsWith("title"), mode.startsWith("scale-below")];
    const bare = mode.startsWith("no-scale");
    const wide =
      (width - PADDING - (below || bare ? 0 : SCALE_BESIDE) - (aside ? TITLE_BESIDE : 0)) / across - 0.3 * (across - 1);
    const lines = count > 1 ? (wide > 25 ? 1 : wide > 11.5 ? 2 : 3) : bare ? 1 : Math.ceil(21.5 / (width - PADDING));
    const high =
      (height - PADDING - (aside ? 0 : HEADER + (below ? SCALE_BELOW : 0))) / down -
      (aside ? 0.3 * (down - 1) : lines * LINE);
    const size =
      wide < LEAST_CAPTION || (aside && high < 8) ? 0 : em * Math.min(wide / aspect, high) * Math.min(aspect, 1);
    // The title leaves its usual place only for a clear gain.
    // A picture keeps its scale if it is large enough with it. The estimate holds only if the title fits on one line.
    if (bare && (best.size >= 9 * em || width < 10.6)) continue;
    if (size > best.size * (aside ? 1.08 : below ? 1.07 : 1)) best = { mode, size };
  }
  return best;
}
