// Of the boot ROM, only its header and a function table with reset_usb_boot. A BKPT stands for each function's body.
"use strict";
const { fail, hex } = require("../fault");

const [TABLE, LOOK_UP, RESET_USB_BOOT] = [0x80, 0x100, 0x110];
const UB = 0x4255;
const [BKPT, BX_LR] = [0xbe00, 0x4770];

class Rom {
  constructor(version, resetUsbBoot) {
    this.resetUsbBoot = resetUsbBoot;
    this.halfwords = new Map([
      [0x10, 0x754d], [0x12, 1 | (version << 8)], [0x14, TABLE], [0x16, TABLE + 4], [0x18, LOOK_UP + 1], [0x1a, 0],
      [TABLE, UB], [TABLE + 2, RESET_USB_BOOT + 1], [TABLE + 4, 0],
      [LOOK_UP, BKPT], [LOOK_UP + 2, BX_LR], [RESET_USB_BOOT, BKPT],
    ]);
  }

  read(address, size) {
    if (size === 4) return this.read(address, 2) | (this.read(address + 2, 2) << 16);
    if (!this.halfwords.has(address & ~1)) fail(`a read of the ROM at ${hex(address)}, perhaps by a null pointer`);
    return this.halfwords.get(address & ~1) >> (8 * (address & 1));
  }

  trap(address, registers) {
    if (address === LOOK_UP) {
      if (registers[0] !== TABLE || registers[1] !== UB) fail(`the ROM's entry ${hex(registers[1])} is not modelled`);
      registers[0] = RESET_USB_BOOT + 1;
    } else if (address === RESET_USB_BOOT) {
      if (registers[0] || registers[1]) fail("reset_usb_boot is modelled only with both arguments 0");
      this.resetUsbBoot();
    } else {
      fail("hard fault: BKPT or UDF");
    }
  }
}

module.exports = { Rom };
