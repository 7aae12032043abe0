#!/bin/sh
# Sets up an LC74950BG to turn 480i component video into the levels of ITU-R BT.601.
set -e

i2ctransfer -y 1 w4@0x4c 0x28 0x73 0x58 0xcc # 858 clocks a line; the table's charge pump current
i2cset -y 1 0x4c 0x00 0x0a                   # lock the PLL to HSIN

# Y: sync tip clamp at a gain of 1. Cb and Cr: high-pass centre clamp at a gain of 1.5.
i2ctransfer -y 1 w6@0x4c 0x22 0x02 0x1f 0x25 0x1f 0x25
i2cset -y 1 0x4c 0x14 0x20                   # YCbCr
i2cset -y 1 0x4c 0x17 0x00                   # the digital clamp settles in one field
i2ctransfer -y 1 w4@0x4c 0x19 0x4e 0x1b 0x1b # gains for 219 and 224 codes

# DEOUT, and both clamp pulses, on lines 19 to 258 of each field: the picture's 480 rows.
i2ctransfer -y 1 w3@0x4c 0x08 0x13 0x03 w3 0x0d 0x13 0x03 w3 0x12 0x13 0x03

sleep 0.02 # for the PLL and the clamp
