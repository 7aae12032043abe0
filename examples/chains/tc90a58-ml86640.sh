#!/bin/sh
# Sets up tc90a58-ml86640.ini with i2c-tools.
set -e

# The converter comes first: the encoder's bus interface runs on its clock.
i2cset -y 1 0x4d 0x14 0x70             # 27 MHz from 15.7 kHz
i2cset -y 1 0x4d 0x00 0x38             # NTSC, R656
i2ctransfer -y 1 w3@0x4d 0x18 0x1b 0x01 # filter Cb and Cr at 2.8 MHz, and Y at 6 MHz

i2ctransfer -y 1 w3@0x44 0x00 0x04 0x00 # BT.656, interlaced, NTSC
