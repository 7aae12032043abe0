// Joins what the daemon pushes to the parts of the page.
import { listen } from "./api.js";
import { byId, notify, setText } from "./dom.js";
import "./layout.js";
import { chosenChip, showBoard } from "./panes/board.js";
import { showChip } from "./panes/chip.js";
import "./panes/code.js";
import { showFaults, suggestFault } from "./panes/faults.js";
import { refreshMonitor } from "./panes/monitor.js";
import { clearTimeline, refreshTimeline, takeSpeed, takeVsyncs } from "./panes/timeline.js";
import { addToTrace, clearTrace, showEdits, showFindings } from "./panes/trace.js";
import { refreshWaveform } from "./panes/waveform.js";
import { suggestTransfer } from "./panes/xfer.js";

const MOVING_FRAME_MS = 66;
const RETRY_MS = 300;

/** @type {Map<string, any>} */
const reports = new Map();

/** @type {any} */
let status = null;
let away = true;

/**
 * Gives a function that asks for a render. One is under way at a time, and none in a hidden tab. The
 * pane is marked stale for as long as it shows another chip, or has missed a change for good.
 * @param {(chip: string) => Promise<void>} refresh @param {HTMLElement} pane
 */
function paced(refresh, pane) {
  let wanted = false;
  let timer = 0;

  async function request() {
    wanted = true;
    if (away || pane.dataset.chip !== chosenChip()) pane.classList.add("stale");
    if (pane.ariaBusy === "true") return;
    pane.ariaBusy = "true";
    while (wanted && !away && status && !document.hidden) {
      const { name, source, video } = status.chips.find((chip) => chip.name === chosenChip());
      const moves = status.clock === "real" && ["zoneplate", "file", "chip"].includes(source);

      wanted = false;
      clearTimeout(timer);
      if (!video) break;
      if (moves) timer = setTimeout(request, MOVING_FRAME_MS);
      try {
        await refresh(name);
        pane.dataset.chip = name;
        pane.classList.toggle("stale", name !== chosenChip());
      } catch (error) {
        timer = setTimeout(request, RETRY_MS);
      }
    }
    if (wanted && away) pane.classList.add("stale");
    pane.ariaBusy = "false";
  }
  return request;
}

const renderMonitor = paced(refreshMonitor, byId("monitor"));
const renderWaveform = paced(refreshWaveform, byId("scope"));

function render() {
  renderMonitor();
  renderWaveform();
}

function showChosenChip() {
  const report = reports.get(chosenChip());
  const { address, video } = status.chips.find((chip) => chip.name === chosenChip());

  showChip(report, video);
  suggestTransfer(address, report);
}

/** @param {any} next */
function takeStatus(next) {
  const signal = (any) => JSON.stringify([any.chips, any.clock !== "real" && any.time_ns]);
  const changed = !status || signal(status) !== signal(next);

  status = next;
  showBoard(status);
  suggestFault();
  showChosenChip();

  const { captions } = status.chips.find((chip) => chip.name === chosenChip());
  takeSpeed(status.speed_hz);
  setText(byId("monitor-title"), captions ? `Picture · captions: ${captions.odd} ${captions.even}` : "Picture");
  if (changed) render();
}

/** Another chip's change may reach this one down a chain. @param {any} report */
function takeChip(report) {
  reports.set(report.name, report);
  if (status && report.name === chosenChip()) showChosenChip();
  render();
}

/** @param {string} why empty while the daemon is there */
function showLink(why) {
  away = Boolean(why);
  setText(byId("link"), why || "live");
  document.body.classList.toggle("away", away);
  byId("show-code").disabled = away;
  byId("show-code").title = away ? "Only a running daemon can write the code; vi2c run --wait keeps it up" : "";
}

listen({
  status: takeStatus, chip: takeChip, findings: showFindings, edits: showEdits, faults: showFaults, trace: addToTrace,
  vsyncs: takeVsyncs,
}, () => {
  status = null;
  reports.clear();
  notify("");
  clearTimeline();
  clearTrace();
  showLink("");
}, showLink);

byId("board").addEventListener("change", () => {
  notify("");
  byId("xfer").reset();
  if (status) takeStatus(status);
  refreshTimeline();
  render();
});
byId("line").addEventListener("input", renderWaveform);
document.addEventListener("visibilitychange", render);
