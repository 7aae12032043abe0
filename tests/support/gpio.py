"""Version 2 of Linux's GPIO calls, for a driver in a test. It needs nothing but a gpiochip."""

import fcntl
import os
import struct
from collections import namedtuple

ACTIVE_LOW, INPUT, OUTPUT, RISING, FALLING, OPEN_DRAIN = 2, 4, 8, 16, 32, 64
PULL_UP, REALTIME = 256, 2048
BOTH = INPUT | RISING | FALLING

Event = namedtuple("Event", "time_ns edge line number line_number")


def call(fd, number, argument):
    argument = bytearray(argument)
    fcntl.ioctl(fd, 0xc000b400 | len(argument) << 16 | number, argument)
    return argument


def request(lines, flags, values=0, debounce_us=None, queue=0):
    attributes = [(2, values)] + [(3, debounce_us)] * (debounce_us is not None)
    config = struct.pack("QI20x", flags, len(attributes)) + b"".join(
        struct.pack("I4xQq", *attribute, -1) for attribute in attributes).ljust(240, b"\0")
    chip = os.open("/dev/gpiochip0", os.O_RDWR)
    try:
        offsets = struct.pack(f"{len(lines)}I", *lines).ljust(288, b"\0")
        filled = call(chip, 7, offsets + config + struct.pack("II24x", len(lines), queue))
        return struct.unpack("i", filled[-4:])[0]
    finally:
        os.close(chip)


def get(fd, mask=1):
    return struct.unpack("QQ", call(fd, 14, struct.pack("QQ", 0, mask)))[0]


def put(fd, bits, mask=1):
    call(fd, 15, struct.pack("QQ", bits, mask))


def events(fd, count=2000):
    return [Event(*event) for event in struct.iter_unpack("QIIII24x", os.read(fd, 48 * count))]
