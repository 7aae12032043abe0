// Spots a state machine going round a loop that only watches pins, and perhaps counts down X. Such laps are all alike
// until a pin or a register changes, so they need not be stepped: they are made up for then, to the cycle.
"use strict";

const [NOT_QUIET, QUIET, ONLY_COUNTS] = [0, 1, 2];
const AUTOPUSH_OR_AUTOPULL = 3 << 16;

/** X cannot run out from here in that time, after which the laps must be made up for. */
const LARGE_X = 1 << 20;
const LONGEST_SPIN_NS = 1e6;

/** Quiet instructions neither change nor depend on FIFOs, IRQ flags or outputs. */
function kindOf(instruction) {
  const which = (instruction >> 5) & 7;
  const toScratch = which === 1 || which === 2;
  switch (instruction >> 13) {
    case 0: return which === 0 || which === 2 || which === 6 ? ONLY_COUNTS : QUIET; // JMP
    case 3: return toScratch || which === 3 ? QUIET : NOT_QUIET; // OUT
    case 5: return (toScratch || which >= 6) && (instruction & 7) !== 5 ? QUIET : NOT_QUIET; // MOV
    case 7: return toScratch ? QUIET : NOT_QUIET; // SET
    default: return NOT_QUIET;
  }
}

class Spin {
  constructor(sm) {
    this.sm = sm;
    this.kind = NOT_QUIET; // the least of the lap so far
    this.pc = this.x = this.y = this.isr = this.osr = this.counts = this.cycle = this.period = this.stride = 0;
  }

  forget() {
    this.kind = NOT_QUIET;
  }

  note(instruction) {
    if (this.kind !== NOT_QUIET) this.kind = Math.min(this.kind, kindOf(instruction));
  }

  /** Called when the state machine has gone backwards. Returns whether the coming laps will be as the last. */
  repeats(cycle) {
    const sm = this.sm;
    const counts = sm.inCount | (sm.outCount << 8) | (sm.delay << 16);
    const alike = this.kind !== NOT_QUIET && sm.pc === this.pc && sm.y === this.y && sm.isr === this.isr &&
      sm.osr === this.osr && counts === this.counts &&
      (sm.x === this.x || (this.kind === ONLY_COUNTS && sm.x >>> 0 > LARGE_X && sm.x >>> 0 < this.x >>> 0));
    const plain = sm.divider.value >>> 8 === 256 && !(sm.pinning.value >>> 29) &&
      !(sm.shifting.value & AUTOPUSH_OR_AUTOPULL);

    this.period = cycle - this.cycle;
    this.stride = (this.x - sm.x) | 0;
    this.kind = plain ? ONLY_COUNTS : NOT_QUIET;
    this.pc = sm.pc;
    this.x = sm.x;
    this.y = sm.y;
    this.isr = sm.isr;
    this.osr = sm.osr;
    this.counts = counts;
    this.cycle = cycle;
    return alike;
  }

  makeUpTo(cycle) {
    const owed = cycle - this.cycle;
    this.sm.x = (this.sm.x - Math.floor(owed / this.period) * this.stride) | 0;
    for (let left = owed % this.period; left > 0; left--) this.sm.tick(true);
  }
}

module.exports = { Spin, LONGEST_SPIN_NS };
