"""Makes an ML86640 on bus 1 send PAL colour bars. Nothing in it knows about vi2c."""

from smbus2 import SMBus

ML86640 = 0x44
INPUT_MODE, PAL = 0x01, 0x08
OUTPUT_CONTROL, COLOUR_BARS = 0x03, 0x80
IDENTITY = 0x3A


def set_bits(bus: SMBus, register: int, bits: int) -> None:
    bus.write_byte_data(ML86640, register, bus.read_byte_data(ML86640, register) | bits)


def main() -> None:
    with SMBus(1) as bus:
        if bus.read_i2c_block_data(ML86640, IDENTITY, 2) != [0x86, 0x64]:
            raise SystemExit("no ML86640 at 0x44")
        set_bits(bus, INPUT_MODE, PAL)
        set_bits(bus, OUTPUT_CONTROL, COLOUR_BARS)
    print("ML86640 found; now sending PAL colour bars")


if __name__ == "__main__":
    main()
