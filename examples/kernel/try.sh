#!/bin/sh
# scripts/guest --module examples/kernel -- examples/kernel/try.sh
set -eu

echo ml86640 0x44 >/sys/bus/i2c/devices/i2c-1/new_device
encoder=/sys/bus/i2c/devices/1-0044

echo 1 >$encoder/color_bars
echo "Hello from a kernel driver" >$encoder/caption
echo pal >$encoder/standard

vi2c get ml86640 CBON
vi2c status
vi2c findings
