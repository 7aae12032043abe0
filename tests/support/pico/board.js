// A Pico with blank flash: without power, in BOOTSEL, or running what was written to its RAM.
"use strict";
const { Bootsel } = require("./bootsel");
const { Machine, RAM_SIZE, junk } = require("./rp2040/machine");

const ALL_PINS = 0x3fffffff;
const RESET_USB_BOOT_NS = 10e6;

class Board {
  constructor(timeline, wires, host, traits) {
    Object.assign(this, { timeline, wires, host, traits, machine: null, ram: null, watchdog: null });
    wires.sense = (levels) => this.machine && this.machine.pins.sense(levels);
  }

  /** Pads in reset are pulled down. */
  halt() {
    if (this.machine) {
      this.machine.running = false;
      this.machine.timer.reset();
    }
    this.machine = null;
    this.timeline.cancel(this.watchdog);
    this.host.connect(null);
    this.wires.driveFromPico(0, 0, 0, this.ram ? ALL_PINS : 0);
  }

  unplug() {
    this.ram = null;
    this.halt();
  }

  plug() {
    if (this.ram) return;
    this.ram = junk(RAM_SIZE);
    this.enterBootsel();
  }

  enterBootsel() {
    this.halt();
    this.host.connect(new Bootsel(this.ram, (pc, sp, delayMs) => {
      this.timeline.cancel(this.watchdog);
      this.watchdog = this.timeline.after(1e6 * delayMs, () => (pc ? this.boot(pc, sp) : this.enterBootsel()));
    }));
  }

  boot(pc, sp) {
    this.halt();
    this.machine = new Machine(this.timeline, this.wires, this.ram, this.traits, () => {
      this.halt();
      this.watchdog = this.timeline.after(RESET_USB_BOOT_NS, () => this.enterBootsel());
    });
    this.machine.pins.sense(this.wires.levels);
    this.machine.start(pc, sp);
    this.host.connect(this.machine.usb);
  }

  runFor(ns) {
    const end = this.timeline.now + ns;
    while (this.timeline.now < end) {
      if (this.machine) this.machine.runUntil(end);
      else this.timeline.advanceTo(Math.min(end, this.timeline.due));
    }
  }
}

module.exports = { Board };
