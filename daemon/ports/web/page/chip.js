// The chosen chip's fields, pins or measurements. Rows change in place, so typing is not disturbed.
import { command } from "./api.js";
import { byId, flash, make, matches, setText, withMeaning } from "./dom.js";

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
    value: (field) => withMeaning(field.value, field.meaning),
    setting: (field) => String("pending" in field ? field.pending : field.value),
    send: (chip, field, value) => command("field", { chip, field: field.name, value }),
  },
  pins: {
    title: "Pins",
    head: ["pin", "", "now", "drive"],
    detail: (pin) => (pin.output ? "output" : pin.auto ? "auto" : ""),
    value: (pin) => quantity(pin.value, pin.unit),
    setting: (pin) => (pin.output ? "" : pin.auto ? "auto" : quantity(pin.value, pin.unit)),
    send: (chip, pin, value) => command("pin", { chip, pin: pin.name, value }),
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

/** @param {any} view @param {any} item */
function makeControl(view, item) {
  const control = item.meanings && item.meanings.length === 2 ** item.width
    ? make("select", {}, ...item.meanings.map((meaning, value) => make("option", { value }, `${value}: ${meaning}`)))
    : make("input", { spellcheck: false });

  control.setAttribute("aria-label", `${view.head[3]} ${item.name}`);
  control.disabled = Boolean(item.read_only || item.output);
  control.oninput = () => (control.dataset.edited = "yes");
  control.onchange = async () => {
    await view.send(shown.name, item, control.value);
    delete control.dataset.edited;
  };
  return control;
}

/** @param {any} view @param {any} item */
function makeRow(view, item) {
  const row = make("tr", { title: item.description },
    make("th", { scope: "row" }, item.name),
    make("td", { className: "quiet" }),
    make("td", {}, make("span", { className: "value" }), make("span", { className: "waiting" })));

  row.dataset.name = item.name;
  if (view.send) row.append(make("td", {}, makeControl(view, item)));
  return row;
}

/** @param {any} view @param {any} row @param {any} item @returns {boolean} whether it changed */
function fillRow(view, row, item) {
  const waiting = "pending" in item ? ` → ${withMeaning(item.pending, item.pending_meaning)} at the latch` : "";
  const control = row.querySelector("select, input");

  setText(row.cells[1], view.detail(item));
  row.hidden = !matches(`${item.name} ${view.detail(item)} ${item.description}`, byId("chip-filter").value);
  if (control && !control.dataset.edited && control.value !== view.setting(item)) {
    control.value = view.setting(item);
  }
  return [setText(row.querySelector(".value"), view.value(item)),
    setText(row.querySelector(".waiting"), waiting)].includes(true);
}

/** @param {any} chip its report, or nothing if that has not come yet */
export function showChip(chip) {
  const name = byId("view").value;
  const view = VIEWS[name];
  const body = byId("chip-rows");

  shown = chip;
  if (!chip) return;

  const key = JSON.stringify([chip.name, chip.part, name]);
  const isNew = key !== shownKey;
  if (isNew) {
    shownKey = key;
    setText(byId("chip-title"), `${view.title} of ${chip.name}`);
    byId("chip-head").replaceChildren(make("tr", {}, ...view.head.map((text) => make("th", {}, text))));
    body.replaceChildren(...chip[name].map((item) => makeRow(view, item)));
  }
  chip[name].forEach((item, index) => {
    if (fillRow(view, body.rows[index], item) && !isNew) flash(body.rows[index]);
  });
}

byId("view").onchange = byId("chip-filter").oninput = () => showChip(shown);
