// An EEPROM's bytes. The daemon pushes only a digest of them, and the part in view is fetched.
import { ask } from "../api.js";
import { byId, hex, make } from "../dom.js";

const PART_BYTES = 1024;
const ROW_BYTES = 16;
const RETRY_MS = 300;

let held = { place: "", digest: "", rows: [] };
let busy = false;

/** @param {any} chip */
function offerParts(chip) {
  const select = byId("part");
  const key = JSON.stringify([chip.name, chip.size]);

  if (select.dataset.key === key) return;
  select.dataset.key = key;
  select.replaceChildren();
  for (let from = 0; from < chip.size; from += PART_BYTES) {
    select.append(make("option", { value: from }, `${hex(from, 4)}–${hex(from + PART_BYTES - 1, 4)}`));
  }
  select.hidden = select.length < 2;
}

/** @param {{from: number, contents: string}} part @param {number} digits of an address */
function makeRows({ from, contents }, digits) {
  const letter = (pair) => String.fromCharCode(parseInt(pair, 16)).replace(/[^ -~]/, ".");
  const pairs = contents.match(/../g);

  return Array.from({ length: pairs.length / ROW_BYTES }, (_, row) => {
    const own = pairs.slice(row * ROW_BYTES, (row + 1) * ROW_BYTES);

    return { name: hex(from + row * ROW_BYTES, digits), text: own.map(letter).join(""), description: own.join(" ") };
  });
}

/**
 * The rows that are at hand. If they are out of date, it fetches them, and then calls `fetched`.
 * @param {any} chip @param {() => void} fetched
 */
export function rowsOfContents(chip, fetched) {
  offerParts(chip);

  const from = byId("part").value;
  const place = JSON.stringify([chip.name, chip.size, from]);
  const finish = () => {
    busy = false;
    fetched();
  };

  if (!busy && (held.place !== place || held.digest !== chip.digest)) {
    busy = true;
    ask("contents", { chip: chip.name, from }).then((response) => response.json()).then((part) => {
      held = { place, digest: chip.digest, rows: makeRows(part, chip.size > 256 ? 4 : 2) };
      finish();
    }, () => setTimeout(finish, RETRY_MS));
  }
  return held.place === place ? held.rows : [];
}
