// The crystal, the PLLs, the clock generators, the watchdog's tick and the resets.
"use strict";
const { fail } = require("../fault");
const { Peripheral } = require("./peripheral");

const [ROSC_HZ, XOSC_HZ, MAX_SYS_HZ] = [6.5e6, 12e6, 133e6];
const SLOW_CRYSTAL_NS = 5e6;
const LOCK_NS = 50e3;
const ENABLE = 1 << 11;
const ALL_BLOCKS = 0x1ffffff;
const RESET_CYCLES = 8;

class Crystal extends Peripheral {
  constructor(timeline, changed) {
    super("XOSC");
    this.timeline = timeline;
    this.startedAt = Infinity;
    const control = this.stored(0x00, 0, () => {
      const on = ((control.value >> 12) & 0xfff) === 0xfab;
      if (on && (control.value & 0xfff) !== 0xaa0) fail("XOSC is enabled without its frequency range");
      this.startedAt = on ? Math.min(this.startedAt, timeline.now) : Infinity;
      changed();
    });
    this.live(0x04, () => (this.stable() ? 1 << 31 : 0) | (this.startedAt < Infinity ? 1 << 12 : 0), () => {});
    this.startup = this.stored(0x0c);
  }

  stable() {
    const periods = (this.startup.value & 0x3fff) * (this.startup.value & (1 << 20) ? 1024 : 256);
    return this.timeline.now - this.startedAt >= periods * 1e9 / XOSC_HZ;
  }

  hz() {
    if (!this.stable()) return 0;
    if (this.timeline.now - this.startedAt < SLOW_CRYSTAL_NS) fail("the crystal is used before a slow one has started");
    return XOSC_HZ;
  }
}

class Pll extends Peripheral {
  constructor(name, resetBit, timeline, crystal, changed) {
    super(name, resetBit);
    Object.assign(this, { timeline, crystal, changed, lockedAt: Infinity, vcoHz: 0 });
    const retune = () => this.retune();
    this.control = this.stored(0x0, 1, retune, () => (this.control.value & 0x13f) | (this.locked() ? 1 << 31 : 0));
    this.power = this.stored(0x4, 0x2d, retune);
    this.feedback = this.stored(0x8, 0, retune);
    this.dividers = this.stored(0xc, 0x77000, changed);
  }

  reset() {
    super.reset();
    this.retune();
  }

  retune() {
    const powered = !(this.power.value & 0x21);
    const vcoHz = powered ? this.crystal.hz() / (this.control.value & 0x3f) * (this.feedback.value & 0xfff) : 0;
    if (powered && !(vcoHz >= 750e6 && vcoHz <= 1600e6)) fail(`${this.name}'s VCO is powered at ${vcoHz / 1e6} MHz`);
    if (vcoHz !== this.vcoHz) this.lockedAt = powered ? this.timeline.now + LOCK_NS : Infinity;
    this.vcoHz = vcoHz;
    this.changed();
  }

  locked() {
    return this.timeline.now >= this.lockedAt;
  }

  hz() {
    const divisor = ((this.dividers.value >> 16) & 7) * ((this.dividers.value >> 12) & 7);
    return this.locked() && this.crystal.hz() && divisor && !(this.power.value & 8) ? this.vcoHz / divisor : 0;
  }
}

class Clocks extends Peripheral {
  constructor(timeline, changed) {
    super("CLOCKS");
    const update = () => {
      this.update();
      changed();
    };
    this.crystal = new Crystal(timeline, update);
    this.pllSys = new Pll("PLL_SYS", 12, timeline, this.crystal, update);
    this.pllUsb = new Pll("PLL_USB", 13, timeline, this.crystal, update);

    const generator = (name, offset, usesAux, selected) => {
      const control = this.stored(offset, 0, (before) => {
        if ((before ^ control.value) & 0xe0 && usesAux(before)) fail(`${name} glitches: AUXSRC changed while in use`);
        update();
      });
      this.live(offset + 8, () => 1 << (control.value & selected));
      return { control, divider: this.stored(offset + 4, 0x100, update) };
    };
    const enabled = (control) => control & ENABLE;
    this.ref = generator("clk_ref", 0x30, (control) => (control & 3) === 1, 3);
    this.sys = generator("clk_sys", 0x3c, (control) => control & 1, 1);
    this.peri = generator("clk_peri", 0x48, enabled, 0);
    this.usb = generator("clk_usb", 0x54, enabled, 0);
    this.adc = generator("clk_adc", 0x60, enabled, 0);
    this.rtc = generator("clk_rtc", 0x6c, enabled, 0);
    this.stored(0x78, 0xff);

    this.watchdog = new Peripheral("WATCHDOG");
    const control = this.watchdog.stored(0x00, 0x7000000, () => {
      if (control.value >>> 30) fail("the watchdog's reset is not modelled");
    });
    this.watchdog.live(0x08, () => 1);
    for (let offset = 0x0c; offset <= 0x28; offset += 4) this.watchdog.stored(offset);
    this.tick = this.watchdog.stored(0x2c, 0x200, update, () => (this.tick.value & 0x3ff) | (this.tickHz ? 0x400 : 0));
    this.update();
  }

  update() {
    const ring = { hz: () => ROSC_HZ };
    const aux = ({ control }, sources) => sources[(control.value >> 5) & 7];
    const divided = (source, { divider }) => (source ? source.hz() * 256 / (divider.value >>> 0 || 2 ** 32) : 0);
    const { ref, sys, usb, pllSys, pllUsb, crystal } = this;

    const refHz = divided([ring, aux(ref, [pllUsb]), crystal][ref.control.value & 3], ref);
    this.sysHz = divided(sys.control.value & 1 ? aux(sys, [pllSys, pllUsb, ring, crystal]) : { hz: () => refHz }, sys);
    this.usbHz = usb.control.value & ENABLE ? divided(aux(usb, [pllUsb, pllSys, ring, crystal]), usb) : 0;
    this.tickHz = this.tick.value & 0x200 && this.tick.value & 0x1ff ? refHz / (this.tick.value & 0x1ff) : 0;
    if (!refHz || !this.sysHz) fail(`${refHz ? "clk_sys" : "clk_ref"} is taken from a source that is not running`);
    if (this.sysHz > MAX_SYS_HZ) fail(`clk_sys is ${this.sysHz / 1e6} MHz`);
  }

  /** The blocks that cannot leave reset, for want of their own clock. */
  unclockedBlocks() {
    const unless = ({ control }, blocks) => (control.value & ENABLE ? 0 : blocks);
    return (this.usbHz ? 0 : 1 << 24) | unless(this.peri, 0xc30000) | unless(this.adc, 1) | unless(this.rtc, 1 << 15);
  }
}

class Resets extends Peripheral {
  constructor(machine, released) {
    super("RESETS");
    this.machine = machine;
    this.leaving = 0;
    this.leftAtCycle = 0;
    this.held = this.stored(0x0, ALL_BLOCKS & ~released, (before) => {
      this.leaving = (this.stillLeaving() | before) & ~this.held.value;
      this.leftAtCycle = machine.cycles + RESET_CYCLES;
      machine.resetBlocks(this.held.value & ~before);
    });
    this.stored(0x4);
    this.live(0x8, () => ALL_BLOCKS & ~(this.unready() | machine.clocks.unclockedBlocks()));
  }

  stillLeaving() {
    return this.machine.cycles < this.leftAtCycle ? this.leaving : 0;
  }

  unready() {
    return this.held.value | this.stillLeaving();
  }
}

module.exports = { Clocks, Resets };
