// What is on the Pico's pins: the open-drain SDA and SCL with their pull-ups, and a test's hand on any other.
"use strict";
const { fail } = require("./fault");

const PIN_COUNT = 30;
const KEPT_EDGES = 100000;

class Wires {
  constructor(timeline, sda, scl) {
    Object.assign(this, { timeline, sda, scl, riseNs: 0, sense: () => {} });
    this.bus = (1 << sda) | (1 << scl);
    this.pico = { enable: 0, out: 0, up: 0, down: 0 };
    this.test = { enable: 0, out: 0, up: 0, down: 0 };
    this.masterLow = this.spiked = 0;
    this.released = this.risen = this.levels = this.defined = this.bus;
    this.rises = new Map();
    this.edges = Array.from({ length: PIN_COUNT }, () => []);
    this.watcher = null;
    this.sclFellAt = -Infinity;
    this.clearStatistics();
  }

  clearStatistics() {
    this.statistics = { sda_changes: 0, least_ns: null, worst_ns: null, changes_while_scl_high: 0 };
  }

  driveFromPico(enable, out, up, down) {
    if (enable & (1 << this.scl)) fail(`the Pico drives SCL (GP${this.scl})`);
    if (enable & out & (1 << this.sda)) fail(`the Pico drives SDA (GP${this.sda}) high`);
    if ((enable ^ this.pico.enable) & (1 << this.sda)) this.noteSdaChange();
    this.pico = { enable, out, up, down };
    this.settle();
  }

  noteSdaChange() {
    const statistics = this.statistics;
    const ns = this.timeline.now - this.sclFellAt;
    statistics.sda_changes++;
    if (this.risen & (1 << this.scl)) {
      statistics.changes_while_scl_high++;
    } else {
      statistics.least_ns = statistics.least_ns === null ? ns : Math.min(statistics.least_ns, ns);
      statistics.worst_ns = Math.max(statistics.worst_ns, ns);
    }
  }

  driveFromMaster(pin, level) {
    if (pin === this.scl && !level && !(this.masterLow & (1 << pin))) this.sclFellAt = this.timeline.now;
    this.masterLow = level ? this.masterLow & ~(1 << pin) : this.masterLow | (1 << pin);
    this.settle();
  }

  /** `how` is 0, 1, null to let go, or "up" or "down" for a resistor that is stronger than the pad's. */
  driveFromTest(pin, how) {
    if (!(pin >= 0 && pin < PIN_COUNT) || this.bus & (1 << pin)) fail(`a test cannot drive GP${pin}`);
    const wanted = { enable: how === 0 || how === 1, out: how === 1, up: how === "up", down: how === "down" };
    for (const key of Object.keys(wanted)) this.test[key] = (this.test[key] & ~(1 << pin)) | (wanted[key] << pin);
    this.settle();
  }

  /** Inverts the line as the Pico sees it. The master and the statistics take no notice. */
  spike(pin, ns) {
    const flip = () => {
      this.spiked ^= 1 << pin;
      this.settle();
    };
    flip();
    this.timeline.after(ns, flip);
  }

  settleBus() {
    const released = this.bus & ~this.masterLow & ~this.pico.enable;
    const changed = released ^ this.released;
    this.released = released;
    this.risen = this.riseNs ? this.risen & released : released;
    for (const pin of [this.sda, this.scl]) {
      if (!(changed & (1 << pin))) continue;
      this.timeline.cancel(this.rises.get(pin));
      if (!(released & ~this.risen & (1 << pin))) continue;
      this.rises.set(pin, this.timeline.after(this.riseNs, () => {
        this.risen |= 1 << pin;
        this.settle();
      }));
    }
  }

  /** A pin that nothing drives or pulls keeps its charge. */
  settle() {
    const { pico, test } = this;
    const fought = pico.enable & test.enable & (pico.out ^ test.out);
    if (fought) fail(`the Pico drives GP${31 - Math.clz32(fought)} against the test`);
    this.settleBus();

    const driven = pico.enable | test.enable;
    const pulled = test.up | (~test.down & (pico.up | (this.levels & ~pico.down)));
    const others = (pico.enable & pico.out) | (test.enable & test.out) | (~driven & pulled);
    const levels = (others & ~this.bus) | (this.risen ^ this.spiked);
    const defined = driven | this.bus | test.up | test.down;
    const changed = (defined ^ this.defined) | ((levels ^ this.levels) & defined);
    const sensed = levels !== this.levels;
    this.levels = levels;
    this.defined = defined;
    if (sensed) this.sense(levels);
    for (let left = changed; left; left &= left - 1) this.noteEdge(31 - Math.clz32(left & -left));
  }

  noteEdge(pin) {
    const edges = this.edges[pin];
    if (edges.push([this.timeline.now / 1000, this.level(pin)]) > 2 * KEPT_EDGES) edges.splice(0, KEPT_EDGES);
    if (this.watcher) this.watcher(pin, this.level(pin));
  }

  /** Null if nothing but the pad's own pull is on it. */
  level(pin) {
    return this.defined & (1 << pin) ? (this.levels >> pin) & 1 : null;
  }

  pull(pin) {
    return this.pico.up & (1 << pin) ? "up" : this.pico.down & (1 << pin) ? "down" : null;
  }
}

module.exports = { Wires };
