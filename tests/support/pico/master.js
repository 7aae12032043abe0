// An I2C master that never waits for a stretch. Its intervals are those at the Pico's pins, so it lets a line go early
// by the rise time. A clock ends as SCL rises: what comes next decides when SCL falls, and SDA may then lead it.
"use strict";

class Master {
  constructor(timeline, wires) {
    Object.assign(this, { timeline, wires, timing: {}, inTransfer: false, sclLow: false, fallAt: 0, stoppedAt: 0 });
    this.leadNs = 0; // for its next change of SDA only
    this.sdaLevel = 1;
  }

  setTiming(timing) {
    Object.assign(this.timing, timing);
    this.wires.riseNs = this.timing.rise_ns;
  }

  until(time) {
    return time - this.timeline.now;
  }

  setSda(level) {
    this.sdaLevel = level;
    this.wires.driveFromMaster(this.wires.sda, level);
  }

  setScl(level) {
    this.sclLow = !level;
    this.wires.driveFromMaster(this.wires.scl, level);
  }

  sample() {
    return (this.wires.risen >> this.wires.sda) & 1;
  }

  *lowerScl(bit) {
    if (this.sclLow) return;
    const leadNs = bit === this.sdaLevel ? 0 : this.leadNs || -this.timing.hold_ns;
    if (leadNs > 0) {
      const earlyNs = leadNs + (bit ? this.timing.rise_ns : 0);
      this.leadNs = 0;
      yield this.until(this.fallAt - earlyNs);
      this.setSda(bit);
      yield earlyNs;
    } else {
      yield this.until(this.fallAt);
    }
    this.setScl(0);
  }

  /** A master that pauses in a transfer does so with SCL low. */
  *rest() {
    if (this.inTransfer) yield* this.lowerScl(this.sdaLevel);
  }

  /** Gives SDA as SCL rises. */
  *clock(bit) {
    const { low_ns: lowNs, high_ns: highNs, hold_ns: holdNs, setup_ns: setupNs, rise_ns: riseNs } = this.timing;
    this.inTransfer = true;
    yield* this.lowerScl(bit);
    const risesAt = this.timeline.now + lowNs;
    const changeNs = setupNs === null ? holdNs : lowNs - setupNs - (bit ? riseNs : 0);
    this.timeline.after(Math.min(changeNs, lowNs), () => this.setSda(bit));
    yield lowNs - riseNs;
    this.setScl(1);
    yield this.until(risesAt);
    this.fallAt = risesAt + highNs;
    return this.sample();
  }

  /** This and stop() give false if SDA was held low, so that there was no such condition. */
  *start() {
    if (this.inTransfer) {
      yield* this.clock(1);
      yield this.timing.start_setup_ns;
    } else {
      yield this.until(this.stoppedAt + this.timing.free_ns);
    }
    const free = this.sample() === 1;
    this.setSda(0);
    this.inTransfer = true;
    this.fallAt = this.timeline.now + this.timing.start_hold_ns;
    return free;
  }

  *stop() {
    yield* this.clock(0);
    yield this.timing.stop_setup_ns - this.timing.rise_ns;
    this.setSda(1);
    yield this.timing.rise_ns;
    this.inTransfer = false;
    this.stoppedAt = this.timeline.now;
    return this.sample() === 1;
  }

  *bits(value, count) {
    let seen = 0;
    for (let i = count - 1; i >= 0; i--) seen = 2 * seen + (yield* this.clock((value >> Math.min(i, 31)) & 1));
    return seen;
  }

  *write(byte) {
    yield* this.bits(byte, 8);
    return (yield* this.clock(1)) === 0;
  }

  *read(acknowledges) {
    const byte = yield* this.bits(0xff, 8);
    yield* this.clock(acknowledges ? 0 : 1);
    return byte;
  }

  *message({ address, write, read }, result) {
    if (!(yield* this.start())) result.stuck = true;
    for (const byte of [(address << 1) | (write ? 0 : 1), ...(write || [])]) {
      const acknowledged = yield* this.write(byte);
      result.acks.push(acknowledged);
      if (!acknowledged) return false;
    }
    for (let left = read || 0; left > 0; left--) result.data.push(yield* this.read(left > 1));
    return true;
  }

  *transfer(messages, stops) {
    const result = { acks: [], data: [], stuck: false };
    let acknowledged = true;
    for (const message of messages) acknowledged = acknowledged && (yield* this.message(message, result));
    if ((stops || !acknowledged) && !(yield* this.stop())) result.stuck = true;
    return result;
  }
}

module.exports = { Master };
