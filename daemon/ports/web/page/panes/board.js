// The row of chips, the clock, and the controls that are not in a list.
import { command, explain, upload } from "../api.js";
import { sendOnEnter, showSetting } from "../control.js";
import { byId, hex, make, matches, notify, setText } from "../dom.js";

const PATTERNS = ["bars", "white", "black", "ramp", "zoneplate"];
const MAX_IN_A_ROW = 8;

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
    const parts = ["address figure", "name", "segment", "fault", "mode", "wiring"]
      .map((className) => make("span", { className }));
    cards.set(chip.name, make("label", {}, radio, ...parts));
  }
  byId("board").replaceChildren(...cards.values());
  byId("board").classList.toggle("many", chips.length > MAX_IN_A_ROW);
  byId("board-filter").hidden = chips.length <= MAX_IN_A_ROW;
  byId("board-filter").value = "";
  cards.get(first.name).scrollIntoView({ block: "nearest" });
}

/** @param {any} chip @param {any[]} chips */
function showCard(chip, chips) {
  const card = cards.get(chip.name);
  const feeds = chips.filter((other) => other.input === chip.name).map((other) => other.name);
  const texts = {
    name: chip.name === chip.chip ? chip.part : `${chip.name} · ${chip.part}`,
    address: hex(chip.address) + (chip.last_address > chip.address ? `–${hex(chip.last_address)}` : ""),
    segment: chip.bus ? `on ${chip.bus}, ${chip.in_reach ? "in reach" : "out of reach"}` : "",
    mode: chip.mode,
    wiring: chip.video ? `${chip.input || chip.source} → ${feeds.join(", ") || chip.output}` : "",
  };

  for (const [part, text] of Object.entries(texts)) setText(card.querySelector("." + part), text);
  card.title = [texts.name, texts.segment, chip.mode, texts.wiring].filter(Boolean).join("\n");
  card.classList.toggle("halted", !chip.running);
  card.classList.toggle("no-signal", Boolean(chip.no_signal));
  card.classList.toggle("plain", !chip.video);
  card.classList.toggle("behind", Boolean(chip.bus));
  card.classList.toggle("cut-off", chip.in_reach === false);
}

/** @param {any} chip @param {any[]} chips */
function showSource(chip, chips) {
  const select = byId("source");
  const current = chip.input || chip.source;
  const follows = (other) => other === chip || (other && follows(chips.find(({ name }) => name === other.input)));
  const others = chips.filter((other) => other.gives === chip.takes && !follows(other)).map((other) => other.name);
  const choices = [...PATTERNS, ...others, ...(chip.source === "file" ? ["file"] : [])];

  if (select.dataset.choices !== JSON.stringify(choices)) {
    select.dataset.choices = JSON.stringify(choices);
    select.replaceChildren(...choices.map((choice) => make("option", { value: choice }, choice)));
  }
  showSetting(select, current);
  showSetting(byId("format"), chip.format);
  byId("format").title = chip.format;
}

/** A chip that holds the bus stops them all. @param {any[]} faults */
export function markFaults(faults) {
  const holder = faults.find((fault) => fault.state === "holding the bus");

  for (const [name, card] of cards) {
    const armed = faults.filter((fault) => fault.chip === name && fault.state === "armed");

    setText(card.querySelector(".fault"), holder
      ? (holder.chip === name ? "is holding the bus" : `cannot be reached: ${holder.chip} is holding the bus`)
      : armed.length ? `fault: ${[...new Set(armed.map((fault) => fault.kind))].join(", ")}` : "");
    card.classList.toggle("stuck", Boolean(holder));
  }
}

/** @param {any} status */
export function showBoard(status) {
  const { chips } = status;

  if (chips.length !== cards.size || chips.some((chip) => !cards.has(chip.name))) makeCards(chips);
  for (const chip of chips) showCard(chip, chips);

  const chosen = chips.find((chip) => chip.name === chosenChip());
  document.querySelector("main").classList.toggle("plain", !chosen.video);
  byId("reset-listed").hidden = chosen.video;
  if (chosen.video) showSource(chosen, chips);
  byId("no-signal").hidden = !chosen.no_signal;
  setText(byId("no-signal"), chosen.no_signal ? `No signal: ${chosen.no_signal}` : "");
  byId("step").hidden = status.clock === "real";
  setText(byId("clock"), `${(status.time_ns / 1e9).toFixed(6)} s, ${status.clock} clock · ` +
    `${status.speed_hz / 1e3} kHz · ${status.transfers} transfer${status.transfers === 1 ? "" : "s"}`);
}

byId("board").addEventListener("change", () => {
  history.replaceState(null, "", "#" + new URLSearchParams({ chip: chosenChip() }));
});
byId("board-filter").oninput = ({ target }) => {
  for (const card of cards.values()) {
    card.hidden = !matches(`${card.querySelector(".address").textContent} ${card.title}`, target.value);
  }
};
for (const key of ["source", "format"]) {
  sendOnEnter(byId(key), (value) =>
    command("source", { chip: chosenChip(), [key]: value.trim() || "auto" }, byId("source-notice")));
}

/** @param {File} file */
const useFile = (file) => file && upload(chosenChip(), file).then(() => notify(""), (error) =>
  notify(`${file.name}: ${explain(error)}`, byId("monitor").offsetParent ? byId("source-notice") : undefined));

byId("choose-file").onclick = () => byId("file").click();
byId("file").onchange = ({ target }) => {
  useFile(target.files[0]);
  target.value = "";
};
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (/** @type {DragEvent} */ event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") useFile(event.dataTransfer.files[0]);
  });
}
byId("reset").onclick = byId("reset-listed").onclick = () => command("reset", { chip: chosenChip() });
byId("reset-all").onclick = () => command("reset");
byId("step-vsync").onclick = () => command("step", { vsync: chosenChip() });
byId("step").onsubmit = (event) => {
  event.preventDefault();
  command("step", { duration: byId("duration").value });
};
