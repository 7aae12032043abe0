// Reads the data on a line from its waveform. `high(us)` says whether it is up at that time after sync.
import { hex } from "../dom.js";

const NTSC_LINE_US = 286 / 4.5;
const ASPECTS = {
  8: "4:3", 1: "14:9 letterbox", 2: "14:9 letterbox at the top", 11: "16:9 letterbox",
  4: "16:9 letterbox at the top", 13: "wider than 16:9", 14: "4:3, protected for 14:9", 7: "16:9 anamorphic",
};
const COPYING = ["copy freely", "no more copies", "copy once", "copy never"];

/** @typedef {(us: number) => boolean} Slicer */

/** Bit 0 comes first. @param {Slicer} high @param {number} start @param {number} period @param {number} count */
function bits(high, start, period, count) {
  let value = 0;

  for (let bit = 0; bit < count; bit++) value |= Number(high(start + (bit + 0.5) * period)) << bit;
  return value;
}

/** @param {number} value */
const hasOddParity = (value) => value.toString(2).replace(/0/g, "").length % 2 === 1;

/** CEA-608: after the run-in, 0, 0, 1 and two bytes. @param {Slicer} high */
function caption(high) {
  const period = NTSC_LINE_US / 32;
  const word = bits(high, 10.5 + 6.5 * period, period, 19);
  const pair = [(word >> 3) & 255, word >> 11];
  const letters = pair.map((byte) => byte & 127).filter(Boolean);

  if ((word & 7) !== 4) return null;
  return `${pair.map(hex).join(" ")}  ` +
    (!letters.length ? "no new pair" : letters[0] < 32 ? "a command" : `"${String.fromCharCode(...letters)}"`) +
    (pair.every(hasOddParity) ? "" : ", wrong parity");
}

/** IEC 61880: 1, 0, fourteen bits and a CRC of x^6 + x + 1. @param {Slicer} high */
function cgms(high) {
  const word = bits(high, 11.2, (8 * NTSC_LINE_US) / 227.5, 22);
  const data = (word >> 2) & 0x3fff;
  let crc = 0x3f;

  if ((word & 3) !== 1) return null;
  for (let bit = 0; bit < 14; bit++) crc = (crc >> 1) ^ ((crc ^ (data >> bit)) & 1 ? 0x30 : 0);
  return `${hex(data)}  ${data & 1 ? "16:9" : "4:3"}${data & 2 ? " letterbox" : ""}` +
    `${data & 0x3c ? "" : ", " + COPYING[((data >> 5) & 2) | ((data >> 7) & 1)]}, ` +
    `CRC ${crc === word >> 16 ? "right" : "wrong"}`;
}

/** EN 300 294: 53 elements of 200 ns, then fourteen bi-phase bits of six. @param {Slicer} high */
function wss(high) {
  const start = 11 + 53 * 0.2;
  const data = bits(high, start - 0.3, 1.2, 14);
  const notes = [[4, "film"], [8, "teletext subtitles"], [11, "surround"], [12, "copyright"], [13, "no copying"]];

  if ((data ^ bits(high, start + 0.3, 1.2, 14)) !== 0x3fff) return null;
  return [`${hex(data)}  ${ASPECTS[data & 15] || "wrong parity"}`,
    ...notes.filter(([bit]) => (data >> Number(bit)) & 1).map(([, note]) => note)].join(", ");
}

export const SERVICES = {
  caption: { name: "Caption", decode: caption },
  cgms: { name: "CGMS", decode: cgms },
  wss: { name: "WSS", decode: wss },
};
