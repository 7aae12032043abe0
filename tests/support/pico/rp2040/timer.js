// The counter of the watchdog's ticks, and its four alarms.
"use strict";
const { fail } = require("../fault");
const { Peripheral } = require("./peripheral");

const WRAP = 2 ** 32;
const ALARMS = [0, 1, 2, 3];

class Timer extends Peripheral {
  /** It counts from `firstCount`, so that a test need not wait 71 minutes for the low word to wrap. */
  constructor(machine, firstCount) {
    super("TIMER", 21);
    Object.assign(this, { machine, firstCount, base: firstCount, baseTime: 0, ticksPerNs: 0, armed: 0, raised: 0 });
    this.latchedHigh = 0;
    this.events = ALARMS.map(() => null);
    const update = () => this.update();

    this.live(0x08, () => this.latchedHigh);
    this.live(0x0c, () => {
      this.latchedHigh = Math.floor(this.count() / WRAP);
      return this.count() | 0;
    });
    this.alarms = ALARMS.map((i) => this.stored(0x10 + 4 * i, 0, () => {
      this.armed |= 1 << i;
      this.schedule();
    }));
    this.live(0x20, () => this.armed, (bits) => {
      this.armed &= ~bits;
      this.schedule();
    });
    this.live(0x24, () => Math.floor(this.count() / WRAP));
    this.live(0x28, () => this.count() | 0);
    this.stored(0x2c, 7);
    this.live(0x34, () => this.raised, (bits) => {
      this.raised &= ~bits;
      this.update();
    });
    this.enabled = this.stored(0x38, 0, update);
    this.forced = this.stored(0x3c, 0, update);
    this.live(0x40, () => this.status());
  }

  reset() {
    super.reset();
    Object.assign(this, { base: this.firstCount, ticksPerNs: 0, armed: 0, raised: 0 });
    this.schedule();
    this.update();
  }

  checkClock() {
    if (!this.ticksPerNs) fail("TIMER is used while the watchdog gives it no tick");
  }

  setRate(hz) {
    if (hz / 1e9 === this.ticksPerNs) return;
    Object.assign(this, { base: this.count(), baseTime: this.machine.timeline.now, ticksPerNs: hz / 1e9 });
    this.schedule();
  }

  count() {
    return this.base + Math.floor((this.machine.timeline.now - this.baseTime) * this.ticksPerNs);
  }

  /** An alarm fires when the count comes to equal it, so one that is set too late waits for the wrap. */
  schedule() {
    const timeline = this.machine.timeline;
    for (const i of ALARMS) {
      timeline.cancel(this.events[i]);
      if (!(this.armed & (1 << i)) || !this.ticksPerNs) continue;
      const target = this.count() + ((this.alarms[i].value - this.count()) >>> 0 || WRAP);
      this.events[i] = timeline.after(this.baseTime + (target - this.base) / this.ticksPerNs - timeline.now, () => {
        this.armed &= ~(1 << i);
        this.raised |= 1 << i;
        this.update();
      });
    }
  }

  status() {
    return (this.raised & this.enabled.value) | this.forced.value;
  }

  update() {
    for (const i of ALARMS) this.machine.processor.setLine(i, this.status() & (1 << i));
  }
}

module.exports = { Timer };
