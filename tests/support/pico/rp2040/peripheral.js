// A block of registers. One that is not declared is an error to touch.
"use strict";
const { fail, hex } = require("../fault");

const [FLIP, SET, CLEAR] = [1, 2, 3];

class Peripheral {
  /** `resetBit` is its place in RESETS, or -1. */
  constructor(name, resetBit = -1) {
    this.name = name;
    this.resetBit = resetBit;
    this.registers = [];
  }

  declare(offset, parts) {
    const register = { value: 0, initial: 0, read: null, changed: null, strobe: null, ...parts };
    this.registers[offset >> 2] = register;
    return register;
  }

  /** Keeps what is written, and then calls `changed` with the value before. */
  stored(offset, initial = 0, changed = () => {}, read = null) {
    return this.declare(offset, { value: initial | 0, initial: initial | 0, changed, read });
  }

  /** Keeps nothing. `strobe` gets the bits as written, by whichever alias, as write-to-clear bits do. */
  live(offset, read, strobe = null) {
    return this.declare(offset, { read, strobe });
  }

  reset() {
    this.registers.forEach((register) => { register.value = register.initial; });
  }

  checkClock() {}

  find(offset) {
    return this.registers[offset >> 2] || fail(`${this.name} has no known register at offset ${hex(offset)}`);
  }

  read(offset) {
    const register = this.find(offset);
    return register.read ? register.read() : register.value;
  }

  write(offset, bits, alias) {
    const register = this.find(offset);
    const before = register.value;
    if (register.strobe) {
      register.strobe(bits);
      return;
    }
    if (!register.changed) fail(`${this.name}'s register at offset ${hex(offset)} is read-only`);
    if (alias === FLIP) register.value ^= bits;
    else if (alias === SET) register.value |= bits;
    else if (alias === CLEAR) register.value &= ~bits;
    else register.value = bits;
    register.changed(before);
  }
}

module.exports = { Peripheral };
