// Zoom, a cursor and a mark, along a canvas's time axis, by mouse and by keyboard.

const STEP = 1.5;
const DRAG_PIXELS = 4;

export class Zoom {
  /**
   * @param {any} canvas @param {{left: number, right: number}} margin
   * @param {number} least the narrowest view, in the units of the axis @param {() => void} draw
   */
  constructor(canvas, margin, least, draw) {
    this.canvas = canvas;
    this.margin = margin;
    this.least = least;
    this.whole = { from: 0, to: 1 };
    this.clear();

    const act = (change) => (event) => {
      if (change(event) === false) return;
      event.preventDefault();
      draw();
    };
    canvas.onwheel = act((event) => this.scale(event.deltaY < 0 ? 1 / STEP : STEP, this.at(event.offsetX)));
    canvas.ondblclick = act(() => this.clear());
    canvas.onkeydown = act((event) => this.press(event));
    canvas.onpointermove = act((event) => this.move(event));
    canvas.onpointerdown = (event) => {
      this.grip = { x: event.offsetX, at: this.at(event.offsetX), dragged: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointerup = act((event) => {
      if (this.grip && !this.grip.dragged) this.setMark(this.at(event.offsetX));
      this.grip = null;
    });
  }

  clear() {
    this.window = this.cursor = this.mark = this.grip = null;
  }

  /** @returns {{from: number, to: number}} */
  get view() {
    return this.window || this.whole;
  }

  get pixels() {
    return this.canvas.clientWidth - this.margin.left - this.margin.right;
  }

  /** @param {number} place on the axis */
  x(place) {
    return this.margin.left + (this.pixels * (place - this.view.from)) / (this.view.to - this.view.from);
  }

  /** @param {number} x */
  at(x) {
    const share = Math.max(0, Math.min(1, (x - this.margin.left) / this.pixels));
    return this.view.from + share * (this.view.to - this.view.from);
  }

  /** @param {number} from @param {number} width */
  show(from, width) {
    from = Math.max(this.whole.from, Math.min(from, this.whole.to - width));
    this.window = width < this.whole.to - this.whole.from ? { from, to: from + width } : null;
  }

  /** @param {number} factor @param {number} pivot which stays where it is */
  scale(factor, pivot) {
    const { from, to } = this.view;
    const width = Math.max(this.least, (to - from) * factor);

    this.show(pivot - ((pivot - from) * width) / (to - from), width);
  }

  /** @param {number} place */
  setMark(place) {
    this.mark = this.cursor = place;
    this.canvas.dispatchEvent(new Event("change"));
  }

  /** @param {PointerEvent} event */
  move({ offsetX }) {
    const { from, to } = this.view;

    if (this.grip && (this.grip.dragged || Math.abs(offsetX - this.grip.x) > DRAG_PIXELS)) {
      this.grip.dragged = true;
      this.show(from + this.grip.at - this.at(offsetX), to - from);
    }
    this.cursor = this.at(offsetX);
  }

  /** @param {KeyboardEvent} event @returns {boolean} whether the key is ours */
  press({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const { from, to } = this.view;
    const place = this.cursor === null ? (from + to) / 2 : this.cursor;
    const nudge = (sign) => {
      const next = place + (sign * (to - from) * (shiftKey ? 20 : 2)) / this.pixels;

      this.cursor = Math.max(this.whole.from, Math.min(next, this.whole.to));
      if (this.cursor < from || this.cursor > to) this.show(from + this.cursor - place, to - from);
    };
    const action = {
      "+": () => this.scale(1 / STEP, place),
      "=": () => this.scale(1 / STEP, place),
      "-": () => this.scale(STEP, place),
      0: () => this.clear(),
      ArrowLeft: () => nudge(-1),
      ArrowRight: () => nudge(1),
      Enter: () => this.setMark(place),
    }[ctrlKey || metaKey || altKey ? "" : key];

    if (action) action();
    return Boolean(action);
  }

  /** Round places in view, far enough apart for a label each. @param {number} spacing in pixels */
  ticks(spacing) {
    const { from, to } = this.view;
    const rough = ((to - from) * spacing) / Math.max(this.pixels, spacing);
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * [1, 2, 5, 10].find((times) => times * decade >= rough);
    const first = Math.ceil(from / step);

    return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
  }

  /** Clears the canvas, at its size on the screen. @returns {CanvasRenderingContext2D} */
  begin() {
    const { canvas } = this;
    const pen = canvas.getContext("2d");

    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    return Object.assign(pen, { font: "10px monospace", textBaseline: "middle", textAlign: "right" });
  }

  /** Keeps what follows within the margins, and draws the mark and the cursor. @param {CanvasRenderingContext2D} pen */
  enter(pen) {
    pen.beginPath();
    pen.rect(this.margin.left, 0, this.pixels + 1, this.canvas.clientHeight);
    pen.clip();
    for (const [place, colour] of [[this.mark, "#6cb8ff"], [this.cursor, "#d5dbe0"]]) {
      pen.fillStyle = String(colour);
      if (place !== null) pen.fillRect(Math.round(this.x(Number(place))), 0, 1, this.canvas.clientHeight);
    }
  }
}
