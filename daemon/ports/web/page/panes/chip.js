// The chosen chip's fields, contents, registers, pins or measurements.
// Rows change in place, so typing is not disturbed.
import { command } from "../api.js";
import { sendOnEnter, sendOnMove, showSetting } from "../control.js";
import { byId, flash, hex, make, matches, setText, withMeaning } from "../dom.js";
import { rowsOfContents } from "./contents.js";
import { showMap } from "./hexmap.js";

const SLIDER_BITS = 4;

/** @param {number} value @param {string} unit */
function quantity(value, unit) {
  const [scale, prefix] = unit !== "Hz" || value < 1e3 ? [1, ""] : value < 1e6 ? [1e3, "k"] : [1e6, "M"];
  return `${Number((Number(value) / Number(scale)).toPrecision(9))} ${prefix}${unit}`.trim();
}

/** Each gives a row's texts, and for a list with controls, what the control holds and sends. */
const VIEWS = {
  fields: {
    title: "Registers",
    head: ["field", "bits", "in effect", "write"],
    detail: (field) => field.bits,
    about: (field) => `${field.min} to ${field.max}; ${field.reset} at reset`,
    value: (field) => withMeaning(field.value, field.meaning),
    setting: (field) => String("pending" in field ? field.pending : field.value),
    send: (chip, field, value, place) => command("field", { chip, field: field.name, value }, place),
  },
  contents: {
    title: "Contents",
    head: ["address", "text", "bytes"],
    detail: (row) => row.text,
    value: (row) => row.description,
  },
  registers: {
    title: "Registers",
    head: ["register", "", "in effect", "set, with no transfer"],
    items: (chip) => chip.registers.map(({ address, name = "", value, read_only: readOnly }) => ({
      name: hex(address, chip.subaddress_bytes === 2 ? 4 : 2),
      description: readOnly ? `${name} read-only`.trim() : name,
      value,
    })),
    detail: (register) => register.description,
    value: (register) => hex(register.value),
    setting: (register) => hex(register.value),
    send: (chip, { name }, value, place) => command("set", { chip, name, value }, place),
  },
  pins: {
    title: "Pins",
    head: ["pin", "", "now", "drive"],
    detail: (pin) => (pin.output ? "output" : pin.auto ? "auto" : ""),
    value: (pin) => quantity(pin.value, pin.unit),
    setting: (pin) => (pin.output ? "" : pin.auto ? "auto" : quantity(pin.value, pin.unit)),
    send: (chip, pin, value, place) => command("pin", { chip, pin: pin.name, value }, place),
  },
  measurements: {
    title: "Measurements",
    head: ["name", "what it is", "now"],
    detail: (measurement) => measurement.description,
    value: (measurement) => quantity(measurement.value, measurement.name.endsWith("_hz") ? "Hz" : ""),
  },
};

/** @type {any} */
let shown = null;
let shownKey = "";
let shownHasVideo = true;
let wantedView = "fields";

/** A box or list, and beside it a slider for a wide number or a switch for a logic pin. */
function makeControls(view, item, notice) {
  const send = (value) => view.send(shown.name, item, value, notice);
  const control = item.meanings && item.meanings.length === 2 ** item.width
    ? make("select", {}, ...item.meanings.map((meaning, value) =>
      make("option", { value }, meaning ? `${value}: ${meaning}` : `${value}`)))
    : make("input", { className: "figure", spellcheck: false });
  const controls = [sendOnEnter(control, send)];

  control.disabled = Boolean(item.read_only || item.output);
  if (view === VIEWS.fields && !item.meanings && item.width >= SLIDER_BITS && !control.disabled) {
    controls.push(sendOnMove(make("input", { type: "range", min: item.min, max: item.max }), send));
  } else if (view === VIEWS.pins && item.max === 1) {
    controls.push(make("input", { type: "checkbox", role: "switch", onchange: ({ target }) => send(+target.checked) }));
  }
  for (const each of controls) each.setAttribute("aria-label", `${view.head[3]} ${item.name}`);
  return make("span", { className: "controls" }, ...controls);
}

/** @param {any} view @param {any} item */
function makeRow(view, item) {
  const row = make("tr", {},
    make("th", { scope: "row" }, item.name),
    make("td", { className: "quiet" }),
    make("td", {}, ...["value", "waiting", "reset"].map((className) => make("span", { className }))));

  row.dataset.name = item.name;
  if (view.send) {
    const notice = make("div", { className: "notice", role: "alert" });

    row.append(make("td", {}, makeControls(view, item, notice), notice));
  }
  return row;
}

/** @param {any} view @param {any} row @param {any} item @returns {boolean} whether it changed */
function fillRow(view, row, item) {
  const when = shown.at_stop ? "at the STOP" : "at the latch";
  const waiting = "pending" in item ? ` → ${withMeaning(item.pending, item.pending_meaning)} ${when}` : "";

  row.title = item.description + (view.about ? `\n${view.about(item)}` : "");
  row.classList.toggle("changed", "reset" in item && !item.read_only && item.value !== item.reset);
  setText(row.cells[1], view.detail(item));
  row.hidden = !matches(`${item.name} ${view.detail(item)} ${item.description}`, byId("chip-filter").value);
  for (const control of row.querySelectorAll("select, input")) {
    if (control.type === "checkbox") control.checked = item.value === 1;
    else showSetting(control, view.setting(item));
  }
  if (view.about) setText(row.querySelector(".reset"), item.value === item.reset ? "" : ` (${item.reset} at reset)`);
  return [setText(row.querySelector(".value"), view.value(item)),
    setText(row.querySelector(".waiting"), waiting)].includes(true);
}

/** Offers the views that the chip has, and gives the one to show. @param {any} chip @param {boolean} hasVideo */
function chooseView(chip, hasVideo) {
  const select = byId("view");
  const has = (name) => (name === "contents" ? chip.size : chip[name].length && !(name === "registers" && hasVideo));
  const offered = Object.keys(VIEWS).filter(has);
  const name = offered.includes(wantedView) ? wantedView : offered[0] || "fields";

  for (const option of select.options) option.hidden = option.disabled = !offered.includes(option.value);
  if (select.value !== name) select.value = name;
  byId("part").hidden = name !== "contents" || byId("part").length < 2;
  return name;
}

const showAgain = () => showChip(shown, shownHasVideo);

/** @param {any} chip its report, or nothing if that has not come yet @param {boolean} hasVideo */
export function showChip(chip, hasVideo) {
  shown = chip;
  shownHasVideo = hasVideo;
  if (!chip) {
    shownKey = "";
    setText(byId("chip-title"), "Registers");
    byId("chip-rows").replaceChildren();
    showMap(null);
    return;
  }

  const name = chooseView(chip, hasVideo);
  const view = VIEWS[name];
  const body = byId("chip-rows");
  const items = name === "contents" ? rowsOfContents(chip, showAgain) : view.items ? view.items(chip) : chip[name];
  const key = JSON.stringify([chip.name, chip.part, name, items.map((item) => item.name)]);
  const isNew = key !== shownKey;

  showMap(["fields", "registers"].includes(name) && chip.registers.length ? chip : null);
  byId("show-code").hidden = chip.registers.length === 0;
  if (isNew) {
    shownKey = key;
    setText(byId("chip-title"), `${view.title} of ${chip.name}`);
    byId("chip-head").replaceChildren(make("tr", {}, ...view.head.map((text) => make("th", {}, text))));
    body.replaceChildren(...items.map((item) => makeRow(view, item)));
    body.classList.toggle("dump", name === "contents");
  }
  items.forEach((item, index) => {
    if (fillRow(view, body.rows[index], item) && !isNew) flash(body.rows[index]);
  });
}

byId("view").onchange = ({ target }) => {
  wantedView = target.value;
  showAgain();
};
byId("part").onchange = byId("chip-filter").oninput = showAgain;
