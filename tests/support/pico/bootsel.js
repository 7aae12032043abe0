// The boot ROM as a USB device, after its usb_boot_device.c and async_task.c. Its disk only stalls.
"use strict";
const { fail, hex } = require("./fault");
const { RAM, RAM_SIZE } = require("./rp2040/machine");
const { NAK, STALL, SILENCE } = require("./usb_host");

const DEVICE = Buffer.from([18, 1, 0x10, 0x01, 0, 0, 0, 64, 0x8a, 0x2e, 0x03, 0x00, 0x00, 0x01, 1, 2, 3, 1]);
const CONFIGURATION = Buffer.from([
  9, 2, 55, 0, 2, 1, 0, 0x80, 0xfa,
  9, 4, 0, 0, 2, 0x08, 0x06, 0x50, 0, 7, 5, 0x81, 2, 64, 0, 0, 7, 5, 0x02, 2, 64, 0, 0,
  9, 4, 1, 0, 2, 0xff, 0x00, 0x00, 0, 7, 5, 0x03, 2, 64, 0, 0, 7, 5, 0x84, 2, 64, 0, 0,
]);
const STRINGS = ["\u0409", "Raspberry Pi", "RP2 Boot", "E0C9125B0D9B"];
const [COMMANDS, REPLIES] = [0x03, 0x84];
const MAGIC = 0x431fd10b;
const [EXCLUSIVE, REBOOT, WRITE, READ] = [1, 2, 5, 0x84];
const ARGUMENT_SIZES = [undefined, 1, 12, 8, 8, 8, 0, 0, 4, 4];
const STATUS = { ok: 0, unknown: 1, commandLength: 2, transferLength: 3, address: 4, rebooting: 7 };
const PAGE = 256;
const EMPTY = Buffer.alloc(0);

class Bootsel {
  /** reboot(pc, sp, delayMs) is the watchdog. */
  constructor(ram, reboot) {
    Object.assign(this, { ram, reboot, rebooting: false });
    this.busReset();
  }

  attached() {
    return true;
  }

  busReset() {
    Object.assign(this, { address: 0, configured: false, reply: null, toggles: new Map() });
    this.resetPicoboot();
  }

  resetPicoboot() {
    Object.assign(this, { halted: new Set(), job: null, acknowledges: false, status: Buffer.alloc(16) });
  }

  startOfFrame() {}

  answersAt(address) {
    return address === this.address;
  }

  setup(bytes) {
    const reply = this.answer(bytes);
    this.reply = reply && reply.subarray(0, bytes.readUInt16LE(6));
    this.nextAddress = bytes[0] === 0 && bytes[1] === 5 ? bytes[2] : this.address;
    this.toggles.set(0, 1).set(0x80, 1);
  }

  /** Null for a stall. */
  answer([type, request, value, kind, index, , length]) {
    switch ((type << 8) | request) {
      case 0x8006: return this.descriptor(kind, value);
      case 0x8000: case 0x8100: return Buffer.alloc(2);
      case 0x8200: return Buffer.from([this.halted.has(index), 0]);
      case 0x8008: return Buffer.from([this.configured]);
      case 0x0005: return EMPTY;
      case 0x0009:
        if (value > 1) return null;
        this.configured = value === 1;
        this.toggles.clear();
        this.resetPicoboot();
        return EMPTY;
      case 0x0201:
        this.halted.delete(index);
        this.toggles.delete(index);
        return EMPTY;
      case 0x4141:
        if (index === 1) this.resetPicoboot();
        return index === 1 ? EMPTY : null;
      case 0xc142: return index === 1 && length === 16 ? this.status : null;
      default: return null;
    }
  }

  descriptor(kind, index) {
    if (kind !== 3) return [null, DEVICE, CONFIGURATION][kind] || null;
    const text = Buffer.from(STRINGS[index] || "", "utf16le");
    return Buffer.concat([Buffer.from([2 + text.length, 3]), text]);
  }

  token(number, isIn) {
    const endpoint = number | (isIn ? 0x80 : 0);
    const toggle = this.toggles.get(endpoint) || 0;
    const ready = (bytes, then) => ({
      toggle,
      bytes,
      finish: (passed) => {
        this.toggles.set(endpoint, toggle ^ 1);
        then(passed);
      },
    });

    if (number === 0) return this.reply ? ready(this.reply, () => { this.address = this.nextAddress; }) : STALL;
    if (!this.configured || ![0x81, 0x02, COMMANDS, REPLIES].includes(endpoint)) return SILENCE;
    if (number < 3 || this.halted.has(endpoint)) return STALL;
    if (isIn) return this.acknowledges ? ready(EMPTY, () => { this.acknowledges = false; }) : NAK;
    // The next command is not taken until the last one's acknowledgement has been read.
    return this.acknowledges ? NAK : ready(null, (bytes) => (this.job ? this.takeData(bytes) : this.obey(bytes)));
  }

  conclude(status, ...halted) {
    this.status.writeUInt32LE(status, 4);
    this.status[9] = 0;
    this.job = null;
    this.acknowledges = !halted.length;
    for (const endpoint of halted) this.halted.add(endpoint);
  }

  obey(command) {
    const refuse = (status) => this.conclude(status, COMMANDS, REPLIES);
    if (command.length !== 32 || command.readUInt32LE(0) !== MAGIC) return refuse(this.status.readUInt32LE(4));
    const [id, size] = [command[8], command[9]];
    const [length, first, second, third] = [12, 16, 20, 24].map((offset) => command.readUInt32LE(offset));
    command.copy(this.status, 0, 4, 8);
    this.status[8] = id;

    if (ARGUMENT_SIZES[id & 0x7f] === undefined) return refuse(STATUS.unknown);
    if (size !== ARGUMENT_SIZES[id & 0x7f]) return refuse(STATUS.commandLength);
    if (id === REBOOT) {
      this.rebooting = true;
      this.reboot(first, second, third);
      return this.conclude(STATUS.ok);
    }
    if (length !== (id === WRITE || id === READ ? second : 0)) return refuse(STATUS.transferLength);
    if (id !== EXCLUSIVE && id !== WRITE) fail(`PICOBOOT's command ${hex(id)} is not modelled`);
    if (!length) return this.conclude(STATUS.ok);
    this.status.writeUInt32LE(STATUS.ok, 4);
    this.status[9] = 1;
    this.job = { address: first, left: length, page: EMPTY };
    return undefined;
  }

  /** The ROM checks and stores a page at a time. */
  takeData(bytes) {
    const job = this.job;
    if (bytes.length !== Math.min(job.left, 64)) fail(`PICOBOOT got ${bytes.length} bytes where ${job.left} remain`);
    job.page = Buffer.concat([job.page, bytes]);
    job.left -= bytes.length;
    if (job.page.length < PAGE && job.left) return;

    if (job.address >>> 28 === 1) fail("PICOBOOT was asked to write the flash");
    if (this.rebooting) {
      this.conclude(STATUS.rebooting, COMMANDS);
    } else if (job.address < RAM || job.address + job.page.length > RAM + RAM_SIZE) {
      this.conclude(STATUS.address, COMMANDS);
    } else {
      job.address += job.page.copy(this.ram, job.address - RAM);
      job.page = EMPTY;
      if (!job.left) this.conclude(STATUS.ok);
    }
  }
}

module.exports = { Bootsel };
