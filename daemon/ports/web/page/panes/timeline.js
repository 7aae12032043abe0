// The trace against board time: transfers, pins, vertical syncs, latches and GPIO lines.
import { byId, setText } from "../dom.js";
import { Zoom } from "../zoom.js";
import { chosenChip } from "./board.js";
import { goToEntry, raisedFinding, shownEntries } from "./trace.js";

const MARGIN = { left: 104, right: 8 };
const LANES = ["transfers", "vertical sync", "latches", "pins, resets", "other chips"];
const LANE_PIXELS = 15;
const AXIS_PIXELS = 16;
const SNAP_PIXELS = 6;
const MAX_LINES = 8;
const MAX_RATES = 64;
const BITS_IN_BYTE = 9;
const [TEXT, QUIET, RULE, LIVE, WAITING, WRONG] = ["#d5dbe0", "#8d98a2", "#222a30", "#6fe3a1", "#ffc857", "#ff8a7a"];

/** @type {Map<string, {hz: number, since_ns: number}[]>} each chip's rates of vertical sync, the oldest first */
const rates = new Map();
const canvas = byId("timeline");
const zoom = new Zoom(canvas, MARGIN, 10e3, drawTimeline);
let bitNs = 10e3;
let drawing = false;

/** @param {number} ns */
const duration = (ns) => {
  const [scale, unit] = [[1e9, "s"], [1e6, "ms"]].find(([size]) => Math.abs(ns) >= Number(size)) || [1e3, "µs"];
  return `${Number((ns / Number(scale)).toFixed(3))} ${unit}`;
};

/** @param {any} record @returns {string} */
function laneOf({ type, name, chip, messages }) {
  const isChosen = chip === chosenChip() || (messages || []).some((message) => message.chip === chosenChip());

  if (type === "line") return name;
  if (!isChosen) return "other chips";
  return { transfer: "transfers", latch: "latches", caption: "latches" }[type] || "pins, resets";
}

/** @param {any} record */
function colourOf(record) {
  if (raisedFinding(record) || record.error || (record.messages || []).some(({ nack }) => nack)) return WRONG;
  if ((record.messages || []).some(({ fields = [] }) => fields.some(({ waits }) => waits))) return WAITING;
  return record.type === "latch" ? WAITING : TEXT;
}

/** A chip's syncs keep step with time zero. Where they are too close to draw, this gives a band. */
function drawVsyncs(pen, top) {
  const history = rates.get(chosenChip()) || [];

  pen.fillStyle = LIVE;
  history.forEach(({ hz, since_ns: since }, index) => {
    const from = Math.max(since, zoom.view.from);
    const to = Math.min(index + 1 < history.length ? history[index + 1].since_ns : Infinity, zoom.view.to);

    if (!hz || to <= from) return;
    if (zoom.x(from + 1e9 / hz) - zoom.x(from) < 2) {
      pen.fillRect(zoom.x(from), top + 6, zoom.x(to) - zoom.x(from), 2);
      return;
    }
    for (let sync = Math.ceil((from * hz) / 1e9); (sync * 1e9) / hz <= to; sync++) {
      pen.fillRect(Math.round(zoom.x((sync * 1e9) / hz)), top + 2, 1, LANE_PIXELS - 4);
    }
  });
}

function drawLevels(pen, top, records) {
  const x = (ns) => Math.round(Math.max(-1, Math.min(zoom.x(ns), canvas.clientWidth))) + 0.5;
  const y = (level) => top + (level ? 2.5 : LANE_PIXELS - 2.5);
  let level = records[0].by ? !records[0].level : records[0].level;

  pen.strokeStyle = LIVE;
  pen.beginPath();
  for (const record of records) {
    pen.lineTo(x(record.time_ns), y(level));
    pen.lineTo(x(record.time_ns), y(level = record.level));
  }
  pen.lineTo(x(Infinity), y(level));
  pen.stroke();
}

/** What is wrong is drawn last, so that nothing hides it. */
function drawMarks(pen, top, records) {
  for (const colour of [TEXT, WAITING, WRONG]) {
    pen.fillStyle = colour;
    for (const record of records.filter((each) => colourOf(each) === colour)) {
      const bytes = (record.messages || []).reduce((sum, message) => sum + 1 + message.bytes.length, 0);
      const left = zoom.x(record.time_ns);
      const right = zoom.x(record.time_ns + bytes * BITS_IN_BYTE * bitNs);

      if (right >= 0 && left <= canvas.clientWidth) {
        pen.fillRect(Math.round(left), top + 2, Math.max(2, right - left), LANE_PIXELS - 4);
      }
    }
  }
}

/** The entry by the cursor or the mark, if one is near. @param {number} place */
function entryNear(place) {
  const distance = ({ record }) => Math.abs(zoom.x(record.time_ns) - zoom.x(place));
  const nearest = shownEntries()
    .reduce((best, entry) => (!best || distance(entry) < distance(best) ? entry : best), null);

  return nearest && distance(nearest) <= SNAP_PIXELS ? nearest : null;
}

function readCursor() {
  if (zoom.cursor === null) return "Scroll to zoom, drag to move, click to mark";

  const entry = entryNear(zoom.cursor);
  const place = entry ? entry.record.time_ns : zoom.cursor;
  return [`${(place / 1e9).toFixed(6)} s`, zoom.mark === null ? "" : `${duration(place - zoom.mark)} from the mark`,
    entry ? entry.cells.slice(1).join(" ").trim() : ""].filter(Boolean).join(" · ");
}

/** @returns {Map<string, any[]>} each lane's records. Of the GPIO lines, those that moved last are kept */
function sortIntoLanes(records) {
  const lanes = new Map(LANES.map((name) => [name, []]));
  const moved = records.filter(({ type, by }) => type === "line" && by).map(({ name }) => name).reverse();

  for (const name of [...new Set(moved)].slice(0, MAX_LINES).sort()) lanes.set(name, []);
  for (const record of records) if (lanes.has(laneOf(record))) lanes.get(laneOf(record)).push(record);
  if (!rates.has(chosenChip())) for (const name of ["vertical sync", "latches"]) lanes.delete(name);
  return lanes;
}

function drawTimeline() {
  const records = shownEntries().map(({ record }) => record);
  const lanes = sortIntoLanes(records);
  const [first, last] = records.length ? [records[0].time_ns, records.at(-1).time_ns] : [0, 0];
  const slack = Math.max(1e6, (last - first) / 20);
  const bottom = lanes.size * LANE_PIXELS;

  zoom.whole = { from: Math.max(0, first - slack), to: last + slack };
  canvas.style.height = `${bottom + AXIS_PIXELS}px`;

  const pen = zoom.begin();
  pen.fillStyle = QUIET;
  [...lanes.keys()].forEach((name, lane) => pen.fillText(name.slice(-16), MARGIN.left - 6, (lane + 0.5) * LANE_PIXELS));
  pen.textAlign = "center";
  for (const ns of zoom.ticks(80)) {
    pen.fillStyle = RULE;
    pen.fillRect(Math.round(zoom.x(ns)), 0, 1, bottom);
    pen.fillStyle = QUIET;

    const label = `${Number((ns / 1e9).toFixed(6))} s`;
    const rightmost = canvas.clientWidth - pen.measureText(label).width / 2;
    if (zoom.x(ns) <= rightmost) pen.fillText(label, zoom.x(ns), bottom + AXIS_PIXELS / 2);
  }
  zoom.enter(pen);
  [...lanes].forEach(([name, own], lane) => {
    const isLine = own.length > 0 && own[0].type === "line";

    (name === "vertical sync" ? drawVsyncs : isLine ? drawLevels : drawMarks)(pen, lane * LANE_PIXELS, own);
  });
  setText(byId("timeline-cursor"), readCursor());
}

export function refreshTimeline() {
  if (drawing || !byId("show-timeline").checked) return;
  drawing = true;
  requestAnimationFrame(() => {
    drawing = false;
    if (byId("show-timeline").checked) drawTimeline();
  });
}

/** @param {any[]} vsyncs */
export function takeVsyncs(vsyncs) {
  for (const rate of vsyncs) {
    const earlier = (rates.get(rate.chip) || []).filter(({ since_ns: since }) => since < rate.since_ns);

    rates.set(rate.chip, [...earlier, rate].slice(-MAX_RATES));
  }
  refreshTimeline();
}

/** @param {number} hz of SCL */
export const takeSpeed = (hz) => (bitNs = 1e9 / hz);

export function clearTimeline() {
  rates.clear();
  zoom.clear();
}

canvas.onchange = () => {
  const entry = entryNear(zoom.mark);

  if (!entry) return;
  zoom.mark = entry.record.time_ns;
  goToEntry(entry);
};
byId("show-timeline").onchange = ({ target }) => {
  byId("timeline-box").hidden = !target.checked;
  if (target.checked) drawTimeline();
};
byId("trace").addEventListener("entries", refreshTimeline);
new ResizeObserver(refreshTimeline).observe(byId("trace"));
