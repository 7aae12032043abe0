// An RP2040 from the boot ROM's jump into RAM until the next reset: its bus, and the stepping of its parts.
"use strict";
const { fail, hex } = require("../fault");
const { Clocks, Resets } = require("./clocks");
const { Flash } = require("./flash");
const { Peripheral } = require("./peripheral");
const { UserBank, qspiBank, sio } = require("./pins");
const { Pio } = require("./pio");
const { Processor } = require("./processor");
const { Rom } = require("./rom");
const { LONGEST_SPIN_NS } = require("./spin");
const { Timer } = require("./timer");
const { UsbController } = require("./usb_controller");

const [RAM, RAM_SIZE] = [0x20000000, 0x42000];
const [ROM_SIZE, USB_RAM_PAGE, PROCESSOR_PAGE, SIO_PAGE] = [0x4000, 0x50100, 0xe000e, 0xd0000];
const [APB_READ_WAITS, APB_WRITE_WAITS] = [2, 3];
const PADS_BANK0 = 1 << 8;

/** The same each time, so that a failure repeats. */
function junk(size) {
  const words = new Int32Array(size / 4);
  for (let i = 0, state = 0x2545f491; i < words.length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    words[i] = state ^= state << 5;
  }
  return Buffer.from(words.buffer);
}

function sysinfo(romVersion) {
  const block = new Peripheral("SYSINFO", 19);
  block.live(0x0, () => (romVersion < 3 ? 0x10002927 : 0x20002927));
  block.live(0x4, () => 2);
  return block;
}

class Machine {
  /** `traits` has flashId, romVersion and firstCount. */
  constructor(timeline, wires, ram, traits, resetUsbBoot) {
    this.timeline = timeline;
    this.bytes = new Uint8Array(ram.buffer);
    this.halfwords = new Uint16Array(ram.buffer);
    this.words = new Uint32Array(ram.buffer);
    this.cycles = this.prepaid = 0;
    this.busy = this.settling = this.running = true;
    this.logger = { info() {}, warn: () => fail("hard fault: an undefined instruction or special register") };

    this.rom = new Rom(traits.romVersion, resetUsbBoot);
    this.processor = new Processor(this);
    this.clocks = new Clocks(timeline, () => this.retime());
    this.resets = new Resets(this, traits.romVersion > 1 ? PADS_BANK0 : 0);
    this.timer = new Timer(this, traits.firstCount);
    this.pios = [new Pio(this, 0), new Pio(this, 1)];
    this.pins = new UserBank(this, wires);
    this.qspi = qspiBank(this, new Flash(traits.flashId, (levels) => this.qspi.sense(levels)));
    this.usb = new UsbController(this, junk(0x1000), traits.romVersion < 3);
    this.sio = sio(this.pins, this.qspi);
    this.blocks = new Map([
      [0x40000000, sysinfo(traits.romVersion)], [0x40008000, this.clocks], [0x4000c000, this.resets],
      [0x40014000, this.pins.io], [0x40018000, this.qspi.io], [0x4001c000, this.pins.padBlock],
      [0x40020000, this.qspi.padBlock], [0x40024000, this.clocks.crystal], [0x40028000, this.clocks.pllSys],
      [0x4002c000, this.clocks.pllUsb], [0x40054000, this.timer], [0x40058000, this.clocks.watchdog],
      [0x50110000, this.usb], [0x50200000, this.pios[0]], [0x50300000, this.pios[1]],
    ].map(([address, block]) => [address >>> 14, block]));

    // Later ROMs turn off the digital inputs of the ADC's pins.
    if (traits.romVersion > 1) for (const pad of this.pins.pads.slice(26)) pad.value &= ~0x40;
    this.resetBlocks(0);
  }

  start(pc, sp) {
    const core = this.processor.core;
    core.registers.set(new Uint32Array(junk(52).buffer));
    core.PC = pc & ~1;
    core.SP = sp;
  }

  retime() {
    this.periodNs = 1e9 / this.clocks.sysHz;
    this.timer.setRate(this.resets.held.value & (1 << this.timer.resetBit) ? 0 : this.clocks.tickHz);
  }

  resetBlocks(bits) {
    for (const block of this.blocks.values()) if (block.resetBit >= 0 && bits & (1 << block.resetBit)) block.reset();
    this.pins.configure();
    this.qspi.configure();
    this.retime();
  }

  /** It may return sooner. */
  runUntil(time) {
    const end = Math.min(time, this.timeline.now + LONGEST_SPIN_NS);
    for (const pio of this.pios) pio.catchUp(this.cycles);
    while (this.timeline.now < end && this.running) {
      this.prepaid = 0;
      const cycles = this.processor.step();
      this.spend(cycles - this.prepaid);
    }
  }

  /** Lets everything but the processor run. Cycles in which nothing can happen are passed at once. */
  spend(cycles) {
    const timeline = this.timeline;
    for (let left = cycles; left > 0; left--) {
      if (!this.busy && timeline.now + left * this.periodNs < timeline.due) {
        timeline.now += left * this.periodNs;
        this.cycles += left;
        return;
      }
      if (timeline.now + this.periodNs < timeline.due) timeline.now += this.periodNs;
      else timeline.advanceTo(timeline.now + this.periodNs);
      this.cycles++;
      if (this.busy && this.running) this.tick();
    }
  }

  tick() {
    const pio0 = this.pios[0];
    const pio1 = this.pios[1];
    // What the PIOs drive in this cycle, the synchronisers first see in the next.
    if (this.settling) this.settling = (this.pins.tick() | this.qspi.tick()) !== 0;
    this.busy = false;
    if (pio0.awake) pio0.tick();
    if (pio1.awake) pio1.tick();
    if (this.settling || pio0.awake | pio1.awake) this.busy = true;
  }

  /** Spends the cycles up to the moment at which the access lands, and finds the block. */
  reach(address, size, apbWaits) {
    const page = address >>> 12;
    if (address & (size - 1)) fail(`hard fault: an unaligned access of ${size} bytes at ${hex(address)}`);
    if (page === SIO_PAGE) return this.sio;
    this.prepaid++;
    this.spend(address >>> 28 === 4 ? 1 + apbWaits : 1);
    if (page === PROCESSOR_PAGE) return size === 4 ? this.processor : fail("the NVIC takes only whole words");

    const block = page === USB_RAM_PAGE ? this.usb : this.blocks.get(address >>> 14);
    if (!block) fail(`hard fault, or an unknown register: an access at ${hex(address)}`);
    if (block.resetBit >= 0 && this.resets.unready() & (1 << block.resetBit)) fail(`${block.name} is used in reset`);
    block.checkClock();
    return block;
  }

  read(address, size) {
    if (address >>> 0 < ROM_SIZE && !(address & (size - 1))) return this.rom.read(address, size);
    const block = this.reach(address, size, APB_READ_WAITS);
    const word = address >>> 12 === USB_RAM_PAGE ? block.ram.readInt32LE(address & 0xffc) : block.read(address & 0xffc);
    return word >> (8 * (address & 3));
  }

  /** A register takes a narrow write as a whole word, with the value repeated across it. */
  write(address, size, bits) {
    const block = this.reach(address, size, APB_WRITE_WAITS);
    const word = size === 4 ? bits | 0 : Math.imul(bits & (256 ** size - 1), size === 2 ? 0x10001 : 0x1010101);
    if (!this.running) return;
    if (address >>> 12 === USB_RAM_PAGE) block.writeRam(address & 0xfff, size, word);
    else block.write(address & 0xffc, word, block === this.processor ? 0 : (address >> 12) & 3);
  }

  // The rest is what rp2040js's core calls.

  readUint32(address) {
    const offset = (address - RAM) >>> 0;
    return offset < RAM_SIZE && !(offset & 3) ? this.words[offset >> 2] : this.read(address, 4) >>> 0;
  }

  readUint16(address) {
    const offset = (address - RAM) >>> 0;
    return offset < RAM_SIZE && !(offset & 1) ? this.halfwords[offset >> 1] : this.read(address, 2) & 0xffff;
  }

  readUint8(address) {
    const offset = (address - RAM) >>> 0;
    return offset < RAM_SIZE ? this.bytes[offset] : this.read(address, 1) & 0xff;
  }

  writeUint32(address, bits) {
    const offset = (address - RAM) >>> 0;
    if (offset < RAM_SIZE && !(offset & 3)) this.words[offset >> 2] = bits;
    else this.write(address, 4, bits);
  }

  writeUint16(address, bits) {
    const offset = (address - RAM) >>> 0;
    if (offset < RAM_SIZE && !(offset & 1)) this.halfwords[offset >> 1] = bits;
    else this.write(address, 2, bits);
  }

  writeUint8(address, bits) {
    const offset = (address - RAM) >>> 0;
    if (offset < RAM_SIZE) this.bytes[offset] = bits;
    else this.write(address, 1, bits);
  }

  onBreak() {
    this.rom.trap(this.processor.address, this.processor.core.registers);
  }
}

module.exports = { Machine, RAM, RAM_SIZE, junk };
