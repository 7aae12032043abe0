"""Scrolls its arguments up the screen as closed captions, through an ML86640 on bus 1."""

import sys
import textwrap
import time

from smbus2 import SMBus

ML86640 = 0x44
CAPTION_CONTROL, ODD_FIELD = 0x10, 0x40
ODD_PAIR = 0x11

# CEA-608, channel 1.
COLUMNS = 32
ROLL_UP_TWO_ROWS, NEXT_ROW = b"\x14\x25", b"\x14\x2d"

# A PAL frame, which is the longer kind, and a margin.
FRAME_S = 0.042


def with_odd_parity(byte: int) -> int:
    return byte if bin(byte).count("1") % 2 else byte | 0x80


def send(bus: SMBus, data: bytes) -> None:
    """Reading CCSTAT clears it, so only the clock can tell when a pair has gone."""
    for start in range(0, len(data), 2):
        pair = data[start:start + 2].ljust(2, b"\0")
        bus.write_i2c_block_data(ML86640, ODD_PAIR, [with_odd_parity(byte) for byte in pair])
        time.sleep(FRAME_S)


def main() -> None:
    text = " ".join(sys.argv[1:]) or "Hello from the virtual bus"
    with SMBus(1) as bus:
        control = bus.read_byte_data(ML86640, CAPTION_CONTROL)
        bus.write_byte_data(ML86640, CAPTION_CONTROL, control | ODD_FIELD)
        send(bus, ROLL_UP_TWO_ROWS)
        for row in textwrap.wrap(text, COLUMNS):
            send(bus, NEXT_ROW + row.encode("ascii", "replace"))


if __name__ == "__main__":
    main()
