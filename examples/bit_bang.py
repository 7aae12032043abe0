#!/usr/bin/python3
"""Reads the ML86640's ID by bit-banging two GPIO lines. The argument is half a clock, in us."""

import sys
import time

import gpiod

HALF_S = float(sys.argv[1] if len(sys.argv) > 1 else 5) / 1e6
ADDRESS, ID_REGISTER = 0x44, 0x3A


def open_drain(name: str) -> gpiod.Line:
    line = gpiod.find_line(name)
    if line is None:
        sys.exit(f"no GPIO line is called {name}")
    line.request(consumer="bit_bang", type=gpiod.LINE_REQ_DIR_OUT, default_vals=[1],
                 flags=gpiod.LINE_REQ_FLAG_OPEN_DRAIN)
    return line


scl, sda = open_drain("SCL"), open_drain("SDA")


def raise_clock(bit: int) -> None:
    sda.set_value(bit)
    time.sleep(HALF_S)
    scl.set_value(1)
    while not scl.get_value():  # a chip may stretch the clock
        time.sleep(HALF_S)
    time.sleep(HALF_S)


def clock(bit: int) -> int:
    raise_clock(bit)
    level: int = sda.get_value()
    scl.set_value(0)
    return level


def write(byte: int) -> None:
    for place in reversed(range(8)):
        clock(byte >> place & 1)
    if clock(1):
        stop()
        sys.exit(f"no ACK for 0x{byte:02x}")


def start(first_byte: int) -> None:
    raise_clock(1)
    sda.set_value(0)
    time.sleep(HALF_S)
    scl.set_value(0)
    write(first_byte)


def stop() -> None:
    raise_clock(0)
    sda.set_value(1)


start(ADDRESS << 1)
write(ID_REGISTER)
start(ADDRESS << 1 | 1)
value = sum(clock(1) << place for place in reversed(range(8)))
clock(1)  # the last byte gets a NACK
stop()
print(f"0x{value:02x}")
