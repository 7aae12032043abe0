// A PIO block: its registers, and what its state machines share.
"use strict";
const { fail } = require("../fault");
const { Peripheral } = require("./peripheral");
const { StateMachine, NONE } = require("./state_machine");

const [RXUNDER, TXOVER] = [1 << 8, 1 << 16];
const STICKY_OR_INLINE = 3 << 17;
const JUNK = 0x5ca1ab1e;

class Pio extends Peripheral {
  constructor(machine, number) {
    super(`PIO${number}`, 10 + number);
    this.machine = machine;
    this.firstIrq = 7 + 2 * number;
    this.program = new Uint16Array(32);
    this.out = this.enable = this.flags = this.setting = this.clearing = this.debug = this.awake = 0;
    this.inputs = this.spinning = 0;
    this.stirred = false;
    this.machines = [0, 1, 2, 3].map((index) => this.addMachine(index));

    this.control = this.stored(0x00, 0, () => {
      for (const sm of this.machines) {
        if (this.control.value & (0x10 << sm.index)) sm.restart();
        if (this.control.value & (0x100 << sm.index)) sm.phase = 0;
      }
      this.control.value &= 15;
    });
    this.live(0x04, () => this.gather(1, (sm) => (sm.rx.length >= sm.rxDepth()) | (!sm.rx.length << 8) |
      ((sm.tx.length >= sm.txDepth()) << 16) | (!sm.tx.length << 24)));
    this.live(0x08, () => this.debug, (bits) => { this.debug &= ~bits; });
    this.live(0x0c, () => this.gather(8, (sm) => sm.tx.length | (sm.rx.length << 4)));
    this.live(0x30, () => this.flags, (bits) => { this.flags &= ~bits; });
    this.live(0x34, () => 0, (bits) => { this.flags |= bits & 0xff; });
    this.bypass = this.stored(0x38, 0, () => {
      if (this.bypass.value) fail("INPUT_SYNC_BYPASS risks metastability, which is not modelled");
    });
    this.live(0x3c, () => this.out);
    this.live(0x40, () => this.enable);
    this.live(0x44, () => 0x200404);
    this.program.forEach((_, i) => this.live(0x48 + 4 * i, () => 0, (bits) => { this.program[i] = bits; }));
    this.live(0x128, () => this.raised());
    this.outlets = [0x12c, 0x138].map((offset, i) => {
      this.live(offset + 8, () => this.interrupts(i));
      return { enabled: this.stored(offset), forced: this.stored(offset + 4) };
    });
  }

  addMachine(index) {
    const base = 0xc8 + 0x18 * index;
    const sm = new StateMachine(this, index, {
      divider: this.stored(base, 0x10000),
      execution: this.stored(base + 4, 0x1f000, () => {
        if (sm.execution.value & STICKY_OR_INLINE) fail("OUT_STICKY and INLINE_OUT_EN are not modelled");
      }, () => (sm.execution.value & 0x7fffffff) | ((sm.forced !== NONE) << 31)),
      shifting: this.stored(base + 8, 0xc0000, (before) => {
        if ((before ^ sm.shifting.value) >>> 30) sm.rx.length = sm.tx.length = 0;
      }),
      pinning: this.stored(base + 20, 0x14000000),
    });
    const pc = () => {
      this.catchUp(this.machine.cycles);
      return sm.pc;
    };
    this.live(base + 12, pc);
    this.live(base + 16, () => this.program[pc()], (bits) => { sm.forced = bits & 0xffff; });
    this.live(0x10 + 4 * index, () => 0, (bits) => {
      if (sm.tx.length < sm.txDepth()) sm.tx.push(bits);
      else this.debug |= TXOVER << index;
    });
    this.live(0x20 + 4 * index, () => {
      if (!sm.rx.length) this.debug |= RXUNDER << index;
      const word = sm.rx.length ? sm.rx.shift() : JUNK;
      this.update();
      return word;
    });
    return sm;
  }

  reset() {
    this.catchUp(this.machine.cycles);
    super.reset();
    this.out = this.enable = this.flags = this.debug = 0;
    this.program.fill(0);
    for (const sm of this.machines) sm.reset();
    this.update();
  }

  write(offset, bits, alias) {
    this.catchUp(this.machine.cycles);
    super.write(offset, bits, alias);
    this.update();
  }

  gather(stride, bitsOf) {
    let all = 0;
    for (let i = 0; i < 4; i++) all |= bitsOf(this.machines[i]) << (stride * i);
    return all;
  }

  raised() {
    return ((this.flags & 15) << 8) | this.gather(1, (sm) => (sm.rx.length > 0) | ((sm.tx.length < sm.txDepth()) << 4));
  }

  interrupts(outlet) {
    const { enabled, forced } = this.outlets[outlet];
    return (enabled.value && this.raised() & enabled.value) | forced.value;
  }

  update() {
    this.machine.processor.setLine(this.firstIrq, this.interrupts(0));
    this.machine.processor.setLine(this.firstIrq + 1, this.interrupts(1));
    this.wake();
  }

  /** A stalled state machine is not stepped until something happens that it might be waiting for. */
  wake() {
    this.awake = 15 & ~this.spinning;
    this.machine.busy = true;
  }

  /** Comes before any change that a spinning state machine could see. */
  catchUp(cycle) {
    for (let i = 0; i < 4; i++) {
      const sm = this.machines[i];
      sm.spin.forget();
      if (this.spinning & (1 << i)) sm.spin.makeUpTo(cycle);
      sm.lapped = false;
    }
    this.spinning = 0;
    this.wake();
  }

  /** Called early in a cycle, before tick(). */
  sense(inputs) {
    this.catchUp(this.machine.cycles - 1);
    this.inputs = inputs;
  }

  /** One cycle. The state machines see each other's IRQ flags only in the next. */
  tick() {
    const { out, enable } = this;
    for (let i = 0; i < 4; i++) {
      const bit = 1 << i;
      if (!(this.awake & bit)) continue;
      const sm = this.machines[i];
      if (!sm.tick((this.control.value & bit) !== 0)) this.awake &= ~bit;
      if (sm.lapped && sm.spin.repeats(this.machine.cycles)) {
        this.spinning |= bit;
        this.awake &= ~bit;
      }
      sm.lapped = false;
    }
    if (this.setting | this.clearing || this.stirred) {
      this.flags = (this.flags & ~this.clearing) | this.setting;
      this.setting = this.clearing = 0;
      this.stirred = false;
      this.update();
    }
    if (out !== this.out || enable !== this.enable) this.machine.pins.drive();
  }
}

module.exports = { Pio };
