// The picture, and the vectorscope that is drawn from it.
import { ask } from "../api.js";
import { byId } from "../dom.js";

// From BT.601's codes to the weighted U and V of the subcarrier, in shares of white.
const U_PER_CODE = (0.492 * 1.772) / 224;
const V_PER_CODE = (0.877 * 1.402) / 224;
const RADIUS = 0.74;
const BARS = { R: [1, 0, 0], Mg: [1, 0, 1], B: [0, 0, 1], Cy: [0, 1, 1], G: [0, 1, 0], Yl: [1, 1, 0] };

/** @typedef {{width: number, height: number, y: Uint8Array, cb: Uint8Array, cr: Uint8Array}} Frame */

/** One frame of 4:4:4 Y4M. @param {Uint8Array} bytes @returns {Frame} */
function parse(bytes) {
  const [, width, height] = /W(\d+) H(\d+)/.exec(new TextDecoder().decode(bytes.subarray(0, 64))).map(Number);
  const plane = (index) => bytes.subarray(bytes.length - (3 - index) * width * height);

  return { width, height, y: plane(0), cb: plane(1), cr: plane(2) };
}

/** @param {Frame} frame */
function drawPicture({ width, height, y, cb, cr }) {
  const canvas = byId("picture");
  const image = new ImageData(width, height);
  const { data } = image;

  for (let pixel = 0; pixel < width * height; pixel++) {
    const luma = (y[pixel] - 16) * 1.164;
    const blue = cb[pixel] - 128;
    const red = cr[pixel] - 128;

    data[4 * pixel] = luma + 1.596 * red;
    data[4 * pixel + 1] = luma - 0.392 * blue - 0.813 * red;
    data[4 * pixel + 2] = luma + 2.017 * blue;
    data[4 * pixel + 3] = 255;
  }
  if (canvas.height !== height) canvas.height = height;
  canvas.getContext("2d").putImageData(image, 0, 0);
}

/** Boxes for 100 % bars, and smaller ones for 75 %. @param {CanvasRenderingContext2D} pen @param {number} half */
function drawTargets(pen, half) {
  const place = (u, v) => [half * (1 + u / RADIUS), half * (1 - v / RADIUS)];

  pen.strokeStyle = "#39434b";
  pen.lineWidth = 2;
  pen.beginPath();
  pen.arc(half, half, half - 2, 0, 2 * Math.PI);
  pen.moveTo(0, half);
  pen.lineTo(2 * half, half);
  pen.moveTo(half, 0);
  pen.lineTo(half, 2 * half);
  pen.stroke();

  pen.strokeStyle = pen.fillStyle = "#b79a4e";
  pen.font = "20px sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  for (const [name, [red, green, blue]] of Object.entries(BARS)) {
    const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    const [u, v] = [0.492 * (blue - luma), 0.877 * (red - luma)];

    for (const [level, size] of [[1, 22], [0.75, 14]]) {
      const [x, y] = place(u * level, v * level);
      pen.strokeRect(x - size / 2, y - size / 2, size, size);
    }
    const aside = 0.11 / Math.hypot(u, v);
    const [x, y] = place(u * 0.75 + aside * v, v * 0.75 - aside * u);
    pen.fillText(name, x, y);
  }
}

/** @param {Frame} frame */
function drawVectorscope({ width, height, cb, cr }) {
  const canvas = byId("vectorscope");
  const pen = canvas.getContext("2d");
  const half = canvas.width / 2;
  const counts = new Uint32Array(1 << 16);

  for (let pixel = 0; pixel < width * height; pixel++) counts[(cb[pixel] << 8) | cr[pixel]]++;
  pen.clearRect(0, 0, 2 * half, 2 * half);
  drawTargets(pen, half);
  pen.fillStyle = "#6fe3a1";
  counts.forEach((count, pair) => {
    if (count === 0) return;

    const size = count > (width * height) / 100 ? 7 : 3;
    pen.globalAlpha = Math.min(1, 0.15 + Math.log10(count) / 4);
    pen.fillRect(half * (1 + (((pair >> 8) - 128) * U_PER_CODE) / RADIUS) - size / 2,
      half * (1 - (((pair & 255) - 128) * V_PER_CODE) / RADIUS) - size / 2, size, size);
  });
  pen.globalAlpha = 1;
}

/** @param {string} chip */
export async function refreshMonitor(chip) {
  const frame = parse(new Uint8Array(await (await ask("picture", { chip })).arrayBuffer()));

  drawPicture(frame);
  drawVectorscope(frame);
}
