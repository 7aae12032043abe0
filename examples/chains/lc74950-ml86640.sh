#!/bin/sh
# Sets up lc74950-ml86640.ini with i2c-tools.
set -e

"$(dirname "$0")/lc74950.sh"
i2ctransfer -y 1 w3@0x44 0x00 0x00 0x04 # 24-bit YCbCr, interlaced, NTSC
