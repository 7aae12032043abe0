"""I2C waveforms drawn from UM10204, and the files that logic analysers keep them in."""

import io
import zipfile

# A message is its address byte and data, and how many of those bytes are ACKed.
WRITE = [(b"\x88\x01\x0f", 3)]
READ_ID = [(b"\x88\x3a", 2), (b"\x89\x86\x64", 2)]
NOBODY = [(b"\x40", 0)]
EEPROM = [(b"\xa0\x00", 2), (b"\xa1\x12", 1)]
TRAFFIC = [WRITE, READ_ID, NOBODY, EEPROM]
SCRIPT = ["w2@0x44 0x01 0x0f", "w1@0x44 0x3a r2@0x44 -> 0x86 0x64", "w0@0x20 -> nack address",
          "w1@0x50 0x00 r1@0x50 -> 0x12"]


def waveform(transfers, low_us=5, idle_us=1000):
    """(SCL, SDA) for each microsecond. The clock's period is 10 us, and SDA moves as SCL falls."""
    def bit(level):
        return [(0, level)] * low_us + [(1, level)] * (10 - low_us)

    samples = []
    for messages in transfers:
        samples += [(1, 1)] * idle_us
        for number, (data, acked) in enumerate(messages):
            samples += (bit(1) if number else []) + [(1, 0)] * 5
            for place, byte in enumerate(data):
                for level in [*map(int, f"{byte:08b}"), int(place >= acked)]:
                    samples += bit(level)
        samples += bit(0) + [(1, 1)]
    return samples + [(1, 1)] * 10


def changes(samples):
    return [(time, now) for time, (now, before) in enumerate(zip(samples, [None, *samples]))
            if now != before] + [(len(samples), samples[-1])]


def vcd(samples, timescale="1 ns", per_us=1000, names=("SCL", "SDA")):
    return (f"$timescale {timescale} $end\n$var wire 1 ! {names[0]} $end\n"
            f"$var wire 1 # {names[1]} $end\n$enddefinitions $end\n"
            + "".join(f"#{time * per_us}\n{scl}!\n{sda}#\n"
                      for time, (scl, sda) in changes(samples)))


def metadata(unitsize=1, scl=1, sda=2):
    return (f"[device 1]\ncapturefile=logic-1\nsamplerate=1 MHz\nprobe{scl}=SCL\nprobe{sda}=SDA\n"
            f"unitsize={unitsize}\n")


def packed(samples, unitsize=1, scl=1, sda=2):
    return b"".join((high << scl - 1 | data << sda - 1).to_bytes(unitsize, "little")
                    for high, data in samples)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()
