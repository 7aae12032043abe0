// The two banks of pins: their pads, function selects, synchronisers and interrupts, and the SIO that drives them.
"use strict";
const { Peripheral } = require("./peripheral");

const [SIO, PIO0, PIO1] = [5, 6, 7];
const PAD = { disabled: 0x80, input: 0x40, up: 0x08, down: 0x04 };
const IRQ_GPIO = 13;

/** OUTOVER, OEOVER or INOVER, for a whole bank. */
class Override {
  constructor(having, shift) {
    this.kept = having((control) => !((control >> shift) & 2));
    this.flipped = having((control) => (control >> shift) & 1);
  }

  apply(bits) {
    return (bits & this.kept) ^ this.flipped;
  }
}

class Bank {
  /** `pads` has each pin's offset and reset value. `outside.driveFromPico()` hears of each change. */
  constructor(machine, name, resetBits, pads, outside) {
    Object.assign(this, { machine, outside, sioOut: 0, sioEnable: 0, levels: 0, raw: 0, halfway: 0, synced: 0 });
    const configure = () => this.configure();
    this.io = new Peripheral(`IO_${name}`, resetBits.io);
    this.padBlock = new Peripheral(`PADS_${name}`, resetBits.pads);
    this.padBlock.stored(0);
    this.pads = pads.map(([offset, initial]) => this.padBlock.stored(offset, initial, configure));
    this.controls = pads.map((_, pin) => this.io.stored(8 * pin + 4, 0x1f, configure));
    pads.forEach((_, pin) => this.io.live(8 * pin, () => this.status(pin)));
  }

  status(pin) {
    const at = (bits, place) => ((bits >> pin) & 1) << place;
    return at(this.out, 9) | at(this.enable, 13) | at(this.levels & this.inputs, 17) | at(this.raw, 19);
  }

  configure() {
    const among = (registers) => (test) => registers.reduce((all, { value }, pin) => all | (!!test(value) << pin), 0);
    const [controls, pads] = [among(this.controls), among(this.pads)];
    [this.bySio, this.byPio0, this.byPio1] = [SIO, PIO0, PIO1].map((f) => controls((value) => (value & 0x1f) === f));
    [this.outOver, this.enableOver, this.inOver] = [8, 12, 16].map((shift) => new Override(controls, shift));
    [this.disabled, this.inputs, this.up, this.down] =
      [PAD.disabled, PAD.input, PAD.up, PAD.down].map((bit) => pads((value) => value & bit));
    this.drive();
    this.sense(this.levels);
  }

  drive() {
    const [pio0, pio1] = this.machine.pios;
    const out = (this.sioOut & this.bySio) | (pio0.out & this.byPio0) | (pio1.out & this.byPio1);
    const enable = (this.sioEnable & this.bySio) | (pio0.enable & this.byPio0) | (pio1.enable & this.byPio1);
    this.out = this.outOver.apply(out);
    this.enable = this.enableOver.apply(enable) & ~this.disabled;
    // Both pulls at once make a keeper, which pulls neither way.
    this.outside.driveFromPico(this.enable, this.out, this.up & ~this.down, this.down & ~this.up);
  }

  sense(levels) {
    this.levels = levels;
    this.raw = this.inOver.apply(levels & this.inputs);
    this.machine.busy = this.machine.settling = true;
  }

  /** One cycle of the two flip-flops. Returns whether more are needed. */
  tick() {
    const changed = this.synced ^ this.halfway;
    this.synced = this.halfway;
    this.halfway = this.raw;
    if (changed) this.arrived(changed);
    return this.synced !== this.raw;
  }

  arrived() {}
}

class UserBank extends Bank {
  constructor(machine, wires) {
    super(machine, "BANK0", { io: 5, pads: 8 }, Array.from({ length: 30 }, (_, pin) => [4 + 4 * pin, 0x56]), wires);
    const update = () => this.update();
    const words = [0, 1, 2, 3];
    this.edges = words.map((i) => this.io.live(0xf0 + 4 * i, () => this.raised(i), (bits) => {
      this.edges[i].value &= ~bits;
      update();
    }));
    this.enabled = words.map((i) => this.io.stored(0x100 + 4 * i, 0, update));
    this.forced = words.map((i) => this.io.stored(0x110 + 4 * i, 0, update));
    words.forEach((i) => this.io.live(0x120 + 4 * i, () => this.interrupts(i)));
  }

  configure() {
    super.configure();
    this.update();
  }

  /** Four bits a pin: low, high, fell, rose. */
  raised(word) {
    let bits = this.edges[word].value;
    for (let i = 0; i < 8 && 8 * word + i < 30; i++) bits |= ((this.synced >> (8 * word + i)) & 1 ? 2 : 1) << (4 * i);
    return bits;
  }

  interrupts(word) {
    const enabled = this.enabled[word].value;
    return (enabled && this.raised(word) & enabled) | this.forced[word].value;
  }

  update() {
    const any = this.interrupts(0) | this.interrupts(1) | this.interrupts(2) | this.interrupts(3);
    this.machine.processor.setLine(IRQ_GPIO, any);
  }

  arrived(changed) {
    for (const pio of this.machine.pios) pio.sense(this.synced);
    if (this.machine.resets.held.value & (1 << this.io.resetBit)) return;
    for (let left = changed; left; left &= left - 1) {
      const pin = 31 - Math.clz32(left & -left);
      this.edges[pin >> 3].value |= ((this.synced >> pin) & 1 ? 8 : 4) << (4 * (pin & 7));
    }
    this.update();
  }
}

/** Its pins are SCLK, SS and SD0 to SD3, but its pads are in another order. */
function qspiBank(machine, flash) {
  const pads = [[0x04, 0x56], [0x18, 0x5a], [0x08, 0x52], [0x0c, 0x52], [0x10, 0x52], [0x14, 0x52]];
  return new Bank(machine, "QSPI", { io: 6, pads: 9 }, pads, flash);
}

function sio(user, qspi) {
  const block = new Peripheral("SIO");
  const ways = [(_, bits) => bits, (old, bits) => old | bits, (old, bits) => old & ~bits, (old, bits) => old ^ bits];
  block.live(0x0, () => 0);
  block.live(0x4, () => user.synced);
  block.live(0x8, () => qspi.synced);
  [[user, "sioOut"], [user, "sioEnable"], [qspi, "sioOut"], [qspi, "sioEnable"]].forEach(([bank, field], group) => {
    ways.forEach((way, i) => block.live(0x10 + 0x10 * group + 4 * i, () => (i ? 0 : bank[field]), (bits) => {
      bank[field] = way(bank[field], bits) & (2 ** bank.pads.length - 1);
      bank.drive();
    }));
  });
  return block;
}

module.exports = { UserBank, qspiBank, sio };
