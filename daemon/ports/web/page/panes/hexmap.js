// The chosen chip's registers as a map of bytes, each of which can be written whole.
import { command } from "../api.js";
import { sendOnEnter, showSetting } from "../control.js";
import { byId, hex, make, notify } from "../dom.js";

const COLUMNS = 16;

/** @type {Map<number, HTMLInputElement>} by address */
const cells = new Map();
let shownKey = "";

/** @param {number} byte */
const digitsOf = (byte) => hex(byte).slice(2);

/** @param {any} chip @param {any} register */
function makeCell(chip, { address, read_only: readOnly }) {
  const cell = make("input", { spellcheck: false, tabIndex: cells.size ? -1 : 0, readOnly });
  const send = async (text) => {
    const [, digits] = /^(?:0x)?([\da-f]{1,2})h?$/i.exec(text.trim()) || [];

    return digits
      ? command("register", { chip: chip.name, address, value: `0x${digits}` }, byId("map-notice"))
      : notify("The map is in hex, from 00 to ff.", byId("map-notice"));
  };

  cell.setAttribute("aria-label", `register ${hex(address)}`);
  cell.dataset.address = address;
  cell.onfocus = () => {
    for (const other of cells.values()) other.tabIndex = other === cell ? 0 : -1;
    cell.select();
  };
  cells.set(address, cell);
  return readOnly ? cell : sendOnEnter(cell, send);
}

/** @param {HTMLElement} element @param {number} column */
function inColumn(element, column) {
  element.style.gridColumn = String(column);
  return element;
}

/** Rows with no register are left out. @param {any} chip */
function makeMap(chip) {
  const label = (text, column) => inColumn(make("span", {}, text), column);
  const parts = Array.from({ length: COLUMNS }, (_, column) => label(column.toString(16), 2 + column));
  let base = -COLUMNS;

  cells.clear();
  for (const register of chip.registers) {
    if (register.address >= base + COLUMNS) {
      base = register.address - (register.address % COLUMNS);
      parts.push(label(hex(base, 2 * chip.subaddress_bytes), 1));
    }
    parts.push(inColumn(makeCell(chip, register), 2 + (register.address % COLUMNS)));
  }
  byId("hexmap").replaceChildren(...parts);
}

/** @param {any} chip its report, or nothing for no map */
export function showMap(chip) {
  const key = chip ? JSON.stringify([chip.name, chip.part, chip.registers.map(({ address }) => address)]) : "";

  byId("hexmap").hidden = !chip;
  if (chip && key !== shownKey) makeMap(chip);
  shownKey = key;
  for (const { address, name = "", value, reset, pending = value } of chip ? chip.registers : []) {
    const cell = cells.get(address);

    showSetting(cell, digitsOf(pending));
    cell.className = pending !== value ? "waiting" : value !== reset ? "changed" : "";
    cell.title = `${hex(address)} ${name}\nin effect ${hex(value)}, at reset ${hex(reset)}`;
  }
}

// The arrow keys go from cell to cell, unless one is being edited.
byId("hexmap").onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -COLUMNS, ArrowDown: COLUMNS }[event.key];

  if (!step || event.target.dataset.edited) return;

  const wanted = Number(event.target.dataset.address) + step;
  const ahead = [...cells.keys()].filter((address) => (address - wanted) * step >= 0);
  event.preventDefault();
  if (ahead.length) cells.get(ahead.at(step > 0 ? 0 : -1)).focus();
};
