// The USB controller as a device, and its dual-port RAM. usb_host.js says what the host calls.
"use strict";
const { fail, hex } = require("../fault");
const { NAK, STALL, SILENCE } = require("../usb_host");
const { Peripheral } = require("./peripheral");

const BUFFER = { length: 0x3ff, available: 1 << 10, stall: 1 << 11, first: 1 << 12, data1: 1 << 13, full: 1 << 15 };
const ENDPOINT = { enabled: 1 << 31, double: 1 << 30, eachBuffer: 1 << 29, eachPair: 1 << 28 };
const STATUS = { connected: 1 << 16, setup: 1 << 17, complete: 1 << 18, reset: 1 << 19, acknowledged: 1 << 30 };
const [TO_PHY, TO_DIGITAL_PAD] = [1, 4];
const [PULLUP_EN, VBUS_FORCED] = [1 << 16, 0xc];
const [CONTROLS, BUFFERS, RAM_SIZE] = [0x80, 0x100, 0x1000];
const SETTLING_CYCLES = 12;
const [E5_IDLE_NS, E15_FROM_NS] = [800e3, 800e3];
const IRQ_USB = 5;

class UsbController extends Peripheral {
  /** `errata` is for the B0 and B1 chips, which have E2 and E5. They are put behind a busy hub, where E5 shows. */
  constructor(machine, ram, errata) {
    super("USBCTRL", 24);
    Object.assign(this, { machine, ram, errata, inReset: false, frame: 0, frameAt: -Infinity, lateBuffers: 0 });
    this.changedAtCycle = new Array((BUFFERS - CONTROLS) / 2).fill(-Infinity);
    const clearable = (offset, read = null) => {
      const register = this.live(offset, read, (bits) => { register.value &= ~bits; });
      return register;
    };

    this.address = this.stored(0x00);
    this.main = this.stored(0x40);
    this.live(0x48, () => {
      this.newFrame = false;
      this.update();
      return this.frame;
    });
    this.control = this.stored(0x4c);
    this.status = clearable(0x50, () => this.status.value | (this.connected() ? STATUS.connected : 0) |
      (this.lineState() << 2) | this.hasVbus());
    this.done = clearable(0x58);
    this.doneSecond = this.live(0x5c, null);
    this.abort = this.stored(0x60, 0, () => {
      this.abortDone.value |= this.abort.value;
      if (errata) this.stuck |= this.abort.value;
    });
    this.abortDone = clearable(0x64);
    this.stallArmed = this.stored(0x68);
    this.refused = clearable(0x70);
    this.muxing = this.stored(0x74, 0, () => {
      this.connected();
      this.forcedSince = this.muxing.value & TO_DIGITAL_PAD ? machine.timeline.now : Infinity;
    });
    this.power = this.stored(0x78);
    this.direct = this.stored(0x7c);
    this.override = this.stored(0x80);
    this.stored(0x84, 0x1f1f);
    this.live(0x8c, () => this.raised());
    this.enabled = this.stored(0x90);
    this.forced = this.stored(0x94);
    this.live(0x98, () => this.interrupts());
    this.reset();
  }

  reset() {
    super.reset();
    Object.assign(this, { newFrame: false, second: 0, stuck: 0, idleSeen: false, forcedSince: Infinity });
  }

  checkClock() {
    const hz = this.machine.clocks.usbHz;
    if (hz !== 48e6) fail(`USBCTRL is used while clk_usb is ${hz / 1e6} MHz`);
  }

  write(offset, bits, alias) {
    super.write(offset, bits, alias);
    this.update();
  }

  raised() {
    const from = (bit, place) => (this.status.value & bit ? 1 << place : 0);
    return from(STATUS.complete, 3) | from(STATUS.reset, 12) | from(STATUS.setup, 16) | (!!this.done.value << 4) |
      (this.hasVbus() << 11) | (this.newFrame << 17) | (!!this.abortDone.value << 18) | (!!this.refused.value << 19);
  }

  interrupts() {
    return (this.raised() & this.enabled.value) | this.forced.value;
  }

  update() {
    this.machine.processor.setLine(IRQ_USB, this.interrupts());
  }

  writeRam(offset, size, bits) {
    if (offset < CONTROLS || offset >= BUFFERS) {
      this.ram.writeUIntLE(size === 4 ? bits >>> 0 : bits & (256 ** size - 1), offset, size);
    } else if (size === 1) {
      const [even, shift] = [offset & ~1, 8 * (offset & 1)];
      this.writeControl(even, (this.ram.readUInt16LE(even) & (0xff00 >> shift)) | ((bits & 255) << shift));
    } else {
      for (let i = 0; i < size; i += 2) this.writeControl(offset + i, (bits >> (8 * i)) & 0xffff);
    }
  }

  /** The controller has a slower clock, and could see AVAILABLE with the old length or PID. */
  writeControl(offset, bits) {
    const before = this.ram.readUInt16LE(offset);
    const index = (offset - CONTROLS) / 2;
    if ((before ^ bits) & ~BUFFER.available) this.changedAtCycle[index] = this.machine.cycles;
    if (bits & BUFFER.available) {
      const cycles = this.machine.cycles - this.changedAtCycle[index];
      if (cycles < SETTLING_CYCLES) {
        fail(`AVAILABLE is set ${cycles} cycles after the rest of the buffer control at ${hex(offset)}, and needs 12`);
      }
      const intoFrame = this.machine.timeline.now - this.frameAt;
      const isBulkIn = offset >= CONTROLS + 8 && !(offset & 4);
      if (isBulkIn && !(before & BUFFER.available) && intoFrame > E15_FROM_NS && intoFrame < 1e6) this.lateBuffers++;
    }
    if (!(offset & 2) && bits & BUFFER.first) this.second &= ~(1 << (index >> 1));
    this.ram.writeUInt16LE(bits, offset);
  }

  /** A Pico does not wire VBUS to the controller. */
  hasVbus() {
    return (this.power.value & VBUS_FORCED) === VBUS_FORCED;
  }

  forcesIdle() {
    const pins = this.machine.pins;
    return this.muxing.value & TO_DIGITAL_PAD && (pins.controls[15].value & 0x1f) === 8 && pins.raw & (1 << 15);
  }

  lineState() {
    return this.forcesIdle() || (this.attached() && !this.inReset) ? 1 : 0;
  }

  connected() {
    if (this.forcesIdle() && this.machine.timeline.now - this.forcedSince >= E5_IDLE_NS) this.idleSeen = true;
    return this.idleSeen;
  }

  attached() {
    if (this.override.value & 4) return !!(this.direct.value & 2);
    return !!(this.control.value & PULLUP_EN && this.muxing.value & TO_PHY) && (this.main.value & 3) === 1 &&
      this.hasVbus();
  }

  listens() {
    return this.idleSeen && this.muxing.value & TO_PHY && this.attached();
  }

  /** The address is left for the firmware to clear. */
  busReset(begins) {
    this.inReset = begins;
    if (begins) this.status.value |= STATUS.reset;
    if (begins || !this.errata) this.idleSeen = !begins;
    this.update();
  }

  startOfFrame(frame) {
    if (!this.listens()) return;
    Object.assign(this, { frame, frameAt: this.machine.timeline.now, newFrame: true });
    this.update();
  }

  answersAt(address) {
    return this.listens() && address === (this.address.value & 0x7f);
  }

  setup(bytes) {
    bytes.copy(this.ram);
    this.status.value |= STATUS.setup;
    this.stallArmed.value = 0;
    this.update();
  }

  token(number, isIn) {
    this.checkClock();
    const index = 2 * number + (isIn ? 0 : 1);
    const bit = 1 << index;
    const name = `endpoint ${hex(number | (isIn ? 0x80 : 0))}`;
    // SIE_CTRL has endpoint 0's bits in the same places.
    const endpoint = number ? this.ram.readInt32LE(4 * index) : (this.control.value & 0x70000000) | BUFFERS;
    if (number && !(endpoint & ENDPOINT.enabled)) return SILENCE;
    if (this.ram.readUInt16LE(CONTROLS + 4 * index) & BUFFER.stall && (number || this.stallArmed.value & bit)) {
      return STALL;
    }

    const half = endpoint & ENDPOINT.double && this.second & bit ? 1 : 0;
    const place = CONTROLS + 4 * index + 2 * half;
    const control = this.ram.readUInt16LE(place);
    if (!(control & BUFFER.available) || (this.abort.value | this.stuck) & bit) return NAK;

    const [start, length] = [(endpoint & 0xffc0) + 64 * half, control & BUFFER.length];
    if (!(control & BUFFER.full) === isIn) fail(`${name}'s buffer is available, and FULL is ${isIn ? "clear" : "set"}`);
    if (start < BUFFERS || start + length > RAM_SIZE) fail(`${name}'s buffer is at ${hex(start)}`);
    const sent = isIn ? Buffer.from(this.ram.subarray(start, start + length)) : null;
    const finish = (bytes) => {
      if (bytes.length > length) fail(`${name} got ${bytes.length} bytes for a buffer of ${length}`);
      if (isIn && !sent.equals(this.ram.subarray(start, start + length))) fail(`${name}'s bytes changed in flight`);
      bytes.copy(this.ram, start);
      const kept = control & ~(BUFFER.length | BUFFER.available | BUFFER.full | BUFFER.first);
      this.ram.writeUInt16LE(kept | bytes.length | (isIn ? 0 : BUFFER.full), place);
      this.finishBuffer(endpoint, bit, half);
      if (isIn) this.status.value |= STATUS.acknowledged;
    };
    return { toggle: control & BUFFER.data1 ? 1 : 0, bytes: sent, finish };
  }

  finishBuffer(endpoint, bit, half) {
    if (endpoint & ENDPOINT.double) this.second ^= bit;
    if (endpoint & ENDPOINT.eachBuffer || (endpoint & ENDPOINT.eachPair && half)) {
      if (!(this.done.value & bit)) this.doneSecond.value = (this.doneSecond.value & ~bit) | (half ? bit : 0);
      this.done.value |= bit;
    }
    this.update();
  }
}

module.exports = { UsbController };
