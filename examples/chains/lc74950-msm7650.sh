#!/bin/sh
# Sets up lc74950-msm7650.ini with i2c-tools.
set -e

"$(dirname "$0")/lc74950.sh"
i2ctransfer -y 1 w3@0x4c 0x01 0x8a 0x2a # a slave takes its data two clocks late, so delay all three
i2cset -y 1 0x46 0x00 0x80              # slave, 4:2:2, NTSC CCIR 601
