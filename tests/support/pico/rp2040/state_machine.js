// One of a PIO's four state machines, by chapter 3.4 of the RP2040 datasheet.
"use strict";
const { fail, hex } = require("../fault");
const { Spin } = require("./spin");

const [JMP, WAIT, IN, OUT, PUSH_OR_PULL, MOV, IRQ] = [0, 1, 2, 3, 4, 5, 6];
const [RXSTALL, TXSTALL] = [1, 1 << 24];
const [AUTOPUSH, AUTOPULL, IN_RIGHT, OUT_RIGHT] = [1 << 16, 1 << 17, 1 << 18, 1 << 19];
const [SIDE_PINDIR, SIDE_OPTIONAL] = [1 << 29, 1 << 30];
const NONE = -1;

const lowBits = (count) => (count >= 32 ? -1 : ~(-1 << count));
const rotateLeft = (bits, count) => (bits << count) | (bits >>> (32 - count));

function reversed(bits) {
  let result = 0;
  for (let i = 0; i < 32; i++) result = (result << 1) | ((bits >>> i) & 1);
  return result;
}

class StateMachine {
  /** `registers` has CLKDIV, EXECCTRL, SHIFTCTRL and PINCTRL. */
  constructor(pio, index, registers) {
    this.pio = pio;
    this.index = index;
    this.divider = registers.divider;
    this.execution = registers.execution;
    this.shifting = registers.shifting;
    this.pinning = registers.pinning;
    this.spin = new Spin(this);
    this.reset();
  }

  reset() {
    this.pc = this.x = this.y = this.osr = this.phase = 0;
    this.rx = [];
    this.tx = [];
    this.jumped = this.lapped = false;
    this.restart();
  }

  /** SM_RESTART leaves the program counter, X, Y and the OSR's contents. */
  restart() {
    this.isr = this.inCount = this.delay = 0;
    this.outCount = 32;
    this.forced = this.computed = NONE;
    this.awaitsIrq = false;
  }

  rxDepth() {
    return [4, 0, 8, 0][this.shifting.value >>> 30];
  }

  txDepth() {
    return [4, 8, 0, 0][this.shifting.value >>> 30];
  }

  pushThreshold() {
    return (this.shifting.value >> 20) & 31 || 32;
  }

  pullThreshold() {
    return (this.shifting.value >> 25) & 31 || 32;
  }

  /** One cycle of clk_sys. Returns false if nothing will change until something else does. */
  tick(enabled) {
    if (this.forced !== NONE) {
      // What is written to SMx_INSTR heeds no enable, divider or delay.
      this.spin.forget();
      if (!this.execute(this.forced)) return false;
      if (this.jumped) this.awaitsIrq = false;
      this.forced = NONE;
      return true;
    }
    if (!enabled) return false;

    const period = this.divider.value >>> 8;
    if (period !== 256) {
      this.phase -= 256;
      if (this.phase >= 0) return true;
      this.phase += period < 256 ? 1 << 24 : period;
    }
    if (this.delay > 0) {
      this.delay--;
      return true;
    }
    return this.advance() || period !== 256;
  }

  advance() {
    const { computed, pc } = this;
    const instruction = computed === NONE ? this.pio.program[pc] : computed;
    this.spin.note(instruction);
    this.computed = NONE;
    if (!this.execute(instruction)) {
      this.computed = computed;
      return false;
    }
    if (this.computed === NONE) this.delay = (instruction >> 8) & (31 >> (this.pinning.value >>> 29));
    if (!this.jumped && computed === NONE) {
      const control = this.execution.value;
      this.pc = this.pc === ((control >> 12) & 31) ? (control >> 7) & 31 : (this.pc + 1) & 31;
    }
    this.lapped = this.pc <= pc && this.computed === NONE;
    return true;
  }

  /** Returns false if it stalls. Side-set happens even so, and wins over the instruction's own output. */
  execute(instruction) {
    this.jumped = false;
    const done = this.operate(instruction, (instruction >> 5) & 7, instruction & 31);
    const width = this.pinning.value >>> 29;
    const optional = this.execution.value & SIDE_OPTIONAL ? 1 : 0;
    if (width && (!optional || instruction & 0x1000)) {
      this.setPins(this.execution.value & SIDE_PINDIR, (this.pinning.value >> 10) & 31, width - optional,
        (instruction & 0x1f00) >> (13 - width));
    }
    if (instruction >> 13 !== OUT) this.autopull();
    return done;
  }

  operate(instruction, high, low) {
    switch (instruction >> 13) {
      case JMP: return !this.holds(high) || this.jump(low);
      case WAIT: return this.wait(high >> 2, high & 3, low);
      case IN: return this.shiftIn(this.source(high), low || 32);
      case OUT: return this.shiftOut(high, low || 32);
      case PUSH_OR_PULL: return high & 4 ? this.pull(high & 2, high & 1) : this.push(high & 2, high & 1);
      case MOV: return this.move(high, low >> 3, this.source(low & 7));
      case IRQ: return this.signal(high & 2, high & 1, this.flag(low));
      default: return this.set(high, low);
    }
  }

  jump(address) {
    this.pc = address & 31;
    this.jumped = true;
    return true;
  }

  holds(condition) {
    switch (condition) {
      case 0: return true;
      case 1: return this.x === 0;
      case 2: return (this.x = (this.x - 1) | 0) !== -1;
      case 3: return this.y === 0;
      case 4: return (this.y = (this.y - 1) | 0) !== -1;
      case 5: return this.x !== this.y;
      case 6: return ((this.pio.inputs >> ((this.execution.value >> 24) & 31)) & 1) === 1;
      default: return this.outCount < this.pullThreshold();
    }
  }

  flag(index) {
    return 1 << (index & 0x10 ? (index & 4) | ((index + this.index) & 3) : index & 7);
  }

  wait(polarity, source, index) {
    if (source === 3) this.reserved("WAIT source");
    if (source < 2) return (((source ? this.source(0) : this.pio.inputs) >> index) & 1) === polarity;
    if ((this.pio.flags & this.flag(index) ? 1 : 0) !== polarity) return false;
    if (polarity) this.pio.clearing |= this.flag(index);
    return true;
  }

  signal(clears, waits, flag) {
    if (clears) {
      this.pio.clearing |= flag;
    } else if (this.awaitsIrq && waits) {
      this.awaitsIrq = (this.pio.flags & flag) !== 0;
      return !this.awaitsIrq;
    } else {
      this.pio.setting |= flag;
      if (waits) this.awaitsIrq = true;
      return !waits;
    }
    return true;
  }

  source(which) {
    switch (which) {
      case 0: return rotateLeft(this.pio.inputs, (32 - (this.pinning.value >> 15)) & 31);
      case 1: return this.x;
      case 2: return this.y;
      case 3: return 0;
      case 5: return (this.execution.value & 0x10 ? this.rx : this.tx).length < (this.execution.value & 15) ? -1 : 0;
      case 6: return this.isr;
      case 7: return this.osr;
      default: return this.reserved("source");
    }
  }

  stall(reason) {
    this.pio.debug |= reason << this.index;
    return false;
  }

  shiftIn(bits, count) {
    const pushes = this.shifting.value & AUTOPUSH && this.inCount + count >= this.pushThreshold();
    if (pushes && this.rx.length >= this.rxDepth()) return this.stall(RXSTALL);
    if (count === 32) this.isr = bits;
    else if (this.shifting.value & IN_RIGHT) this.isr = (this.isr >>> count) | (bits << (32 - count));
    else this.isr = (this.isr << count) | (bits & lowBits(count));
    this.inCount = Math.min(this.inCount + count, 32);
    return !pushes || this.push(false, true);
  }

  push(ifFull, blocks) {
    if (ifFull && this.inCount < this.pushThreshold()) return true;
    if (this.rx.length < this.rxDepth()) {
      this.rx.push(this.isr);
      this.pio.stirred = true;
    } else {
      this.stall(RXSTALL);
      if (blocks) return false;
    }
    this.isr = this.inCount = 0;
    return true;
  }

  pull(ifEmpty, blocks) {
    if ((ifEmpty || this.shifting.value & AUTOPULL) && this.outCount < this.pullThreshold()) return true;
    if (!this.tx.length && blocks) return this.stall(TXSTALL);
    if (this.tx.length) this.pio.stirred = true;
    this.osr = this.tx.length ? this.tx.shift() : this.x;
    this.outCount = 0;
    return true;
  }

  autopull() {
    if (this.shifting.value & AUTOPULL && this.tx.length) this.pull(true, true);
  }

  shiftOut(destination, count) {
    if (this.shifting.value & AUTOPULL && this.outCount >= this.pullThreshold()) {
      this.pull(true, true); // an empty OSR cannot be filled and shifted in one cycle
      return false;
    }
    const right = this.shifting.value & OUT_RIGHT;
    const bits = right ? this.osr & lowBits(count) : (this.osr >>> (32 - count)) | 0;
    this.osr = count === 32 ? 0 : right ? (this.osr >>> count) | 0 : this.osr << count;
    this.outCount = Math.min(this.outCount + count, 32);
    if (destination === 4) this.setOutPins(true, bits);
    else if (destination !== 3) this.move(destination === 7 ? 4 : destination, 0, bits);
    if (destination === 6) this.inCount = count;
    this.autopull();
    return true;
  }

  move(destination, operation, source) {
    if (operation === 3) this.reserved("MOV operation");
    const bits = operation === 1 ? ~source : operation === 2 ? reversed(source) : source;
    switch (destination) {
      case 0: this.setOutPins(false, bits); break;
      case 1: this.x = bits; break;
      case 2: this.y = bits; break;
      case 4: this.computed = bits & 0xffff; break;
      case 5: this.jump(bits); break;
      case 6: this.isr = bits; this.inCount = 0; break;
      case 7: this.osr = bits; this.outCount = 0; break;
      default: this.reserved("MOV destination"); // PINDIRS came only with the RP2350
    }
    return true;
  }

  set(destination, bits) {
    if (destination === 1 || destination === 2) return this.move(destination, 0, bits);
    if (destination & 3) this.reserved("SET destination");
    this.setPins(destination, (this.pinning.value >> 5) & 31, (this.pinning.value >> 26) & 7, bits);
    return true;
  }

  setOutPins(directions, bits) {
    this.setPins(directions, this.pinning.value & 31, (this.pinning.value >> 20) & 63, bits);
  }

  setPins(directions, base, count, bits) {
    const mask = rotateLeft(lowBits(count), base);
    const placed = rotateLeft(bits, base) & mask;
    if (directions) this.pio.enable = (this.pio.enable & ~mask) | placed;
    else this.pio.out = (this.pio.out & ~mask) | placed;
  }

  reserved(what) {
    fail(`${this.pio.name}'s state machine ${this.index} met a reserved ${what} at ${hex(this.pc)}`);
  }
}

module.exports = { StateMachine, NONE };
