// The waveform monitor: one line of the chip's output, on a graticule.
import { ask } from "../api.js";
import { byId, setText } from "../dom.js";
import { Zoom } from "../zoom.js";
import { SERVICES } from "./vbi.js";

const COLOURS = { R: "#ff8a7a", CR: "#ff8a7a", I: "#6cb8ff", B: "#6cb8ff", CB: "#6cb8ff" };
const MARGIN = { left: 44, right: 8, top: 8, bottom: 18 };

/** @type {any} */
let shown = null;
let wantedUnit = "ire";
const zoom = new Zoom(byId("waveform"), MARGIN, 0.5, draw);

/** For each unit that the signal can be read in: from a sample to that unit, and the marks. @param {any} line */
function scalesOf({ composite, unit, traces }) {
  const steps = (from, to, step) =>
    Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => from + i * step);

  if (composite) {
    const { blanking, white } = composite;
    const share = (code) => (code - blanking) / (white - blanking);

    return {
      ire: { of: (code) => 100 * share(code), marks: steps(-40, 140, 20) },
      volts: { of: (code) => composite.white_volts * share(code), marks: steps(-0.4, 1, 0.2) },
      codes: { of: (code) => code, marks: white > 511 ? steps(0, 1024, 128) : steps(0, 512, 64) },
    };
  }
  if (unit === "code") return { codes: { of: (code) => code, marks: steps(0, 256, 32) } };

  const top = Math.max(1, ...traces.map((trace) => Math.ceil(Math.max(...trace.samples) / 1000)));
  return { volts: { of: (millivolts) => millivolts / 1000, marks: steps(0, top, top > 2 ? 1 : 0.25) } };
}

/** @param {any} line @param {{of: (sample: number) => number, marks: number[]}} scale */
function plot(line, { of, marks }) {
  const height = byId("waveform").clientHeight;
  const [low, high] = [marks[0], marks[marks.length - 1]];
  const y = (value) => MARGIN.top + ((height - MARGIN.top - MARGIN.bottom) * (high - value)) / (high - low);
  const stride = Math.ceil(13 / Math.max(1, y(marks[0]) - y(marks[1])));
  const pen = zoom.begin();

  zoom.whole = { from: 0, to: (1e6 * line.traces[0].samples.length) / line.sample_hz };
  marks.forEach((mark, index) => {
    pen.fillStyle = Math.abs(mark) < 1e-9 ? "#46525c" : "#222a30";
    pen.fillRect(MARGIN.left, Math.round(y(mark)), zoom.pixels, 1);
    pen.fillStyle = "#8d98a2";
    if (index % stride === 0) pen.fillText(String(Number(mark.toFixed(2))), MARGIN.left - 6, y(mark));
  });
  pen.textAlign = "center";
  for (const us of zoom.ticks(55)) {
    pen.fillStyle = "#222a30";
    pen.fillRect(Math.round(zoom.x(us)), y(high), 1, y(low) - y(high));
    pen.fillStyle = "#8d98a2";
    pen.fillText(`${Number(us.toFixed(2))} µs`, zoom.x(us), height - 8);
  }

  zoom.enter(pen);
  pen.globalCompositeOperation = "lighter";
  pen.textAlign = "left";
  line.traces.forEach(({ output, samples }, index) => {
    pen.strokeStyle = pen.fillStyle = COLOURS[output.replace(/_?OUT$/, "")] || "#58d68d";
    pen.beginPath();
    samples.forEach((sample, at) => pen.lineTo(zoom.x((1e6 * at) / line.sample_hz), y(of(sample))));
    pen.stroke();
    pen.fillText(output, MARGIN.left + 4, MARGIN.top + 7 + 11 * index);
  });
}

/** @param {any} line @param {(sample: number) => number} of @param {string} unit */
function readCursor({ traces, sample_hz: hz }, of, unit) {
  if (zoom.cursor === null) return "";

  const at = Math.min(Math.round((zoom.cursor * hz) / 1e6), traces[0].samples.length - 1);
  const levels = traces.map(({ samples }) => of(samples[at]).toFixed({ ire: 1, volts: 3, codes: 0 }[unit]));
  return `${zoom.cursor.toFixed(2)} µs: ${levels.join(" ")} ${unit === "ire" ? "IRE" : unit}` +
    (zoom.mark === null ? "" : `, ${(zoom.cursor - zoom.mark).toFixed(2)} µs from the mark`);
}

/** @param {any} line */
function decode({ composite, line, lines, traces }) {
  const data = composite && composite.data_lines.find((entry) => entry.line === line);

  if (!data) return `Line ${line} of ${lines}`;

  const { samples } = traces[0];
  const threshold = composite.blanking + 0.25 * (composite.white - composite.blanking);
  const high = (us) => samples[Math.floor((us * composite.line_hz * samples.length) / 1e6)] > threshold;
  const service = SERVICES[data.service];
  return `${service.name} on line ${line}: ${service.decode(high) || "nothing that can be read"}`;
}

/** @param {string} service @returns {number[]} */
const linesOf = (service) => (shown && shown.composite ? shown.composite.data_lines : [])
  .filter((entry) => entry.service === service).map((entry) => entry.line);

function draw() {
  for (const service of Object.keys(SERVICES)) {
    byId("show-" + service).disabled = linesOf(service).length === 0;
    byId("show-" + service).title = linesOf(service).length ? "" : "The chip is not sending this";
  }
  if (!shown) return;
  if (shown.fault) {
    byId("waveform").width = 0;
    setText(byId("decoded"), `No signal: the chip ${shown.fault}`);
    return;
  }

  const scales = scalesOf(shown);
  const unit = wantedUnit in scales ? wantedUnit : Object.keys(scales)[0];
  for (const option of byId("unit").options) option.disabled = !(option.value in scales);
  if (byId("unit").value !== unit) byId("unit").value = unit;
  byId("line").max = shown.lines;
  plot(shown, scales[unit]);
  setText(byId("decoded"), decode(shown));
  setText(byId("waveform-cursor"), readCursor(shown, scales[unit].of, unit));
}

/** @param {string} chip */
export async function refreshWaveform(chip) {
  shown = await (await ask("line", { chip, line: Math.max(1, Math.floor(byId("line").value) || 1) })).json();
  draw();
}

// A second press goes to the other field's line.
for (const service of Object.keys(SERVICES)) {
  byId("show-" + service).onclick = () => {
    const lines = linesOf(service);

    byId("line").value = lines[(lines.indexOf(Number(byId("line").value)) + 1) % lines.length];
    byId("line").dispatchEvent(new Event("input"));
  };
}
byId("line").onchange = ({ target }) => {
  target.value = Math.max(1, Math.min(Math.floor(target.value), Number(target.max) || Infinity));
};
byId("unit").onchange = () => {
  wantedUnit = byId("unit").value;
  draw();
};
new ResizeObserver(draw).observe(byId("waveform"));
