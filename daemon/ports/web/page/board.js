// The row of chips, the clock, and the controls that are not in a list.
import { command } from "./api.js";
import { byId, hex, make, setText } from "./dom.js";

const PATTERNS = ["bars", "white", "black", "ramp", "zoneplate"];

/** @type {Map<string, HTMLElement>} */
const cards = new Map();

/** @returns {string} the name of the chip that is looked at */
export function chosenChip() {
  const radio = byId("board").querySelector(":checked");
  return radio ? radio.value : "";
}

/** @param {any[]} chips */
function makeCards(chips) {
  const wanted = new URLSearchParams(location.hash.slice(1)).get("chip");
  const first = chips.find((chip) => chip.name === wanted) ||
    chips.find((chip) => chip.chip === "ml86640") || chips[0];

  cards.clear();
  for (const chip of chips) {
    const radio = make("input", { type: "radio", name: "chip", value: chip.name, checked: chip === first });
    const parts = ["address figure", "name", "mode", "wiring"].map((className) => make("span", { className }));
    cards.set(chip.name, make("label", {}, radio, ...parts));
  }
  byId("board").replaceChildren(...cards.values());
}

/** @param {any} chip @param {any[]} chips */
function showCard(chip, chips) {
  const card = cards.get(chip.name);
  const feeds = chips.filter((other) => other.input === chip.name).map((other) => other.name);
  const texts = {
    name: chip.name === chip.chip ? chip.part : `${chip.name} · ${chip.part}`,
    address: hex(chip.address),
    mode: chip.mode,
    wiring: `${chip.input || chip.source} → ${feeds.join(", ") || chip.output}`,
  };

  for (const [part, text] of Object.entries(texts)) setText(card.querySelector("." + part), text);
  card.title = `${texts.name}\n${chip.mode}\n${texts.wiring}`;
  card.classList.toggle("halted", !chip.running);
}

/** @param {any} chip @param {any[]} chips */
function showSource(chip, chips) {
  const select = byId("source");
  const current = chip.input || chip.source;
  const others = chips.filter((other) => other !== chip).map((other) => other.name);
  const choices = [...PATTERNS, ...others, ...(chip.source === "file" ? ["file"] : [])];

  if (select.dataset.choices !== JSON.stringify(choices)) {
    select.dataset.choices = JSON.stringify(choices);
    select.replaceChildren(...choices.map((choice) => make("option", { value: choice }, choice)));
  }
  if (!select.dataset.busy && select.value !== current) select.value = current;
}

/** @param {any} status */
export function showBoard(status) {
  const { chips } = status;

  if (chips.length !== cards.size || chips.some((chip) => !cards.has(chip.name))) makeCards(chips);
  for (const chip of chips) showCard(chip, chips);

  const chosen = chips.find((chip) => chip.name === chosenChip());
  showSource(chosen, chips);
  byId("no-signal").hidden = !chosen.no_signal;
  setText(byId("no-signal"), chosen.no_signal ? `No signal: ${chosen.no_signal}` : "");
  byId("step").hidden = status.clock === "real";
  setText(byId("clock"), `${(status.time_ns / 1e9).toFixed(6)} s, ${status.clock} clock · ` +
    `${status.speed_hz / 1e3} kHz · ${status.transfers} transfers`);
}

byId("board").addEventListener("change", () => {
  history.replaceState(null, "", "#" + new URLSearchParams({ chip: chosenChip() }));
});
byId("source").onchange = async ({ target }) => {
  target.dataset.busy = "yes";
  await command("source", { chip: chosenChip(), source: target.value });
  delete target.dataset.busy;
};
byId("reset").onclick = () => command("reset", { chip: chosenChip() });
byId("reset-all").onclick = () => command("reset");
byId("step-vsync").onclick = () => command("step", { vsync: chosenChip() });
byId("step").onsubmit = (event) => {
  event.preventDefault();
  command("step", { duration: byId("duration").value });
};
