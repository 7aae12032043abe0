// What ends the emulation: something that silicon would not forgive, or that is not modelled.
"use strict";

class Fault extends Error {}

function fail(message) {
  throw new Fault(message);
}

const hex = (number) => `${(number >>> 0).toString(16).padStart(2, "0")}h`;

module.exports = { Fault, fail, hex };
