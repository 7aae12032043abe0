// The Cortex-M0+. rp2040js executes the instructions. The NVIC, the faults and the cycles that it omits are here.
"use strict";
const { RP2040 } = require("rp2040js");
const { fail, hex } = require("../fault");
const { Peripheral } = require("./peripheral");

// Arm gives 15 cycles for entry, and no figure for return: this is eight loads and a refill, with some to spare.
const ENTRY_CYCLES = 15;
const RETURN_CYCLES = 12;
const THREAD_PRIORITY = 4;
const PEND_BITS = 0x94000000; // of ICSR, for NMI, PendSV and SysTick
const [PUSH_WITH_LR, POP_WITH_PC, BLX_OR_BX, SVC] = [0xb5, 0xbd, 0x47, 0xdf];

// The package does not export the class by name.
const CortexM0Core = new RP2040().core.constructor;

class Core extends CortexM0Core {
  checkForInterrupts() {
    this.interruptsUpdated = false;
    return false;
  }

  /** The bus adds the APB's wait states. */
  cyclesIO(address) {
    return address >>> 28 === 0xd ? 0 : 1;
  }

  BXWritePC(address) {
    if (!(address & 1)) fail(`hard fault: a branch to ${hex(address)}, which lacks the Thumb bit`);
    super.BXWritePC(address);
  }

  exceptionReturn(code) {
    if (![0xffffff1, 0xffffff9, 0xffffffd].includes(code)) fail(`hard fault: an exception return by ${hex(code)}`);
    super.exceptionReturn(code);
    this.rp2040.processor.leaveHandler();
  }
}

class Processor extends Peripheral {
  constructor(machine) {
    super("the processor");
    this.machine = machine;
    this.core = new Core(machine);
    this.address = 0; // of the instruction in hand
    this.lines = 0;
    this.enabled = 0;
    this.pending = 0;
    this.active = 0;
    this.nest = [];
    this.extraCycles = 0;

    this.live(0x010, () => 0, (bits) => bits & 1 && fail("SysTick is not modelled"));
    this.live(0x100, () => this.enabled, (bits) => { this.enabled |= bits; });
    this.live(0x180, () => this.enabled, (bits) => { this.enabled &= ~bits; });
    this.live(0x200, () => this.pending, (bits) => { this.pending |= bits; });
    this.live(0x280, () => this.pending, (bits) => { this.pending &= ~bits | (this.lines & ~this.active); });
    this.priorities = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => this.stored(0x400 + 4 * i));
    this.live(0xd00, () => 0x410cc601);
    this.live(0xd04, () => this.core.IPSR, (bits) => bits & PEND_BITS && fail("system exceptions are not modelled"));
    this.live(0xd08, () => this.core.VTOR, (bits) => { this.core.VTOR = (bits & ~0xff) >>> 0; });
  }

  /** An interrupt stays pending though its line falls again. */
  setLine(irq, high) {
    const bit = 1 << irq;
    if (high) this.pending |= bit & ~this.lines;
    this.lines = high ? this.lines | bit : this.lines & ~bit;
  }

  priorityOf(irq) {
    return (this.priorities[irq >> 2].value >> (8 * (irq & 3) + 6)) & 3;
  }

  mostUrgent() {
    let best = -1;
    let priority = this.nest.length ? this.priorityOf(this.nest[this.nest.length - 1]) : THREAD_PRIORITY;
    for (let waiting = this.pending & this.enabled; waiting; waiting &= waiting - 1) {
      const irq = 31 - Math.clz32(waiting & -waiting);
      if (this.priorityOf(irq) < priority) {
        best = irq;
        priority = this.priorityOf(irq);
      }
    }
    return best;
  }

  /** The vector is chosen after the stacking, so a more urgent latecomer goes first. */
  enterHandler() {
    this.machine.spend(ENTRY_CYCLES - 4);
    const irq = this.mostUrgent();
    this.pending &= ~(1 << irq);
    this.active |= 1 << irq;
    this.nest.push(irq);
    this.core.exceptionEntry(16 + irq);
    if (!(this.core.PC & 1)) fail(`hard fault: the vector of IRQ ${irq} is ${hex(this.core.PC)}, with no Thumb bit`);
    this.core.PC &= ~1;
    return 4;
  }

  leaveHandler() {
    const bit = 1 << this.nest.pop();
    this.active &= ~bit;
    this.pending |= this.lines & bit;
    this.extraCycles = RETURN_CYCLES;
  }

  /** Takes an interrupt or executes an instruction, and returns the cycles that it costs. */
  step() {
    const core = this.core;
    if ((this.pending & this.enabled) !== 0 && this.mostUrgent() >= 0) {
      core.waiting = false;
      if (!core.PM) return this.enterHandler();
    }
    if (core.waiting) return 1;

    this.address = core.registers[15] | 0;
    const opcode = this.machine.readUint16(this.address);
    const kind = opcode >> 8;
    this.extraCycles = 0;
    if (kind === SVC) fail("SVC is not modelled");
    if (kind === BLX_OR_BX && opcode & 0x80 && !(core.registers[(opcode >> 3) & 15] & 1)) {
      fail("hard fault: a call to an address that lacks the Thumb bit");
    }
    const cycles = core.executeInstruction();
    // rp2040js does not count LR or PC among the registers moved.
    return cycles + this.extraCycles + (kind === PUSH_WITH_LR || kind === POP_WITH_PC ? 1 : 0);
  }
}

module.exports = { Processor };
