// The flash chip on the QSPI pins. It answers only Read Unique ID.
"use strict";
const { fail, hex } = require("../fault");

const [SCLK, SELECT, DATA_IN, DATA_OUT] = [1, 2, 4, 8];
const READ_UNIQUE_ID = 0x4b;
const HARMLESS = [READ_UNIQUE_ID, 0x00, 0xab, 0xff];
const FIRST_ID_BIT = 8 + 32;

class Flash {
  constructor(id, sense) {
    Object.assign(this, { id, sense, levels: SELECT, count: 0, command: 0, answer: null });
  }

  driveFromPico(enable, out, up, down) {
    const levels = (enable & out) | (~enable & (up | (this.levels & ~down)));
    const [rose, fell] = [levels & ~this.levels, ~levels & this.levels];
    if (levels & SELECT) {
      Object.assign(this, { count: 0, command: 0, answer: null });
    } else if (rose & SCLK) {
      // The bit is what stood there before the edge, so one that changes with the clock is missed.
      if (this.count < 8) this.command = (this.command << 1) | !!(this.levels & DATA_IN);
      if (++this.count === 8 && !HARMLESS.includes(this.command)) fail(`the flash got command ${hex(this.command)}`);
    } else if (fell & SCLK && this.command === READ_UNIQUE_ID && this.count >= FIRST_ID_BIT) {
      const bit = (this.count - FIRST_ID_BIT) % (8 * this.id.length);
      this.answer = (this.id[bit >> 3] << (bit & 7)) & 0x80 ? DATA_OUT : 0;
    }
    if (this.answer !== null && enable & DATA_OUT) fail("QSPI SD1 is driven against the flash");
    this.levels = this.answer === null ? levels : (levels & ~DATA_OUT) | this.answer;
    this.sense(this.levels);
  }
}

module.exports = { Flash };
