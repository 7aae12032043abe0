"""A board with one of each kind of chip that has no video, for the tests of what users see."""

SENSOR = """\
vi2c-chip 1
name sensor
address 0x29
subaddress 16-bit
pin XSHUT reset "<b>Low</b> shuts it down"
register 0x0010 STATUS = 0x00 read-only
    field READY 0 "<img src=x onerror=alert(1)>"
        value 0 "busy"
        value 1 "<i>ready</i>"
    field ERROR 6:4
register 0x0120-0x0121 = 0x00 read-only
    field RANGE 0x0120[3:0] 0x0121[7:0]
register 0x0200 CONFIG = 0x00
    field GAIN 1:0
"""

BOARD = """\
[mux]
chip = pca9548
[rom]
chip = 24c04
[big]
chip = 24c512
address = 0x54
[clone]
chip = registers
address = 0x20
[sensor]
chip = ./sensor.chip
[encoder]
chip = ml86640
bus = mux.5
"""


def write_mixed_board(folder):
    (folder / "sensor.chip").write_text(SENSOR)
    (folder / "b.ini").write_text(BOARD)


def write_full_board(folder):
    """128 chips: 8 muxes, and on 60 of their segments an EEPROM and plain registers."""
    (folder / "b.ini").write_text(
        "".join(f"[mux{n}]\nchip = pca9548\naddress = {0x70 + n:#x}\n" for n in range(8))
        + "".join(f"[rom{n}]\nchip = 24c02\nbus = mux{n // 8}.{n % 8}\n"
                  f"[clone{n}]\nchip = registers\naddress = 0x20\nbus = mux{n // 8}.{n % 8}\n"
                  for n in range(60)))
