"""Writes the inputs that a fuzz target starts from: seeds.py TARGET FOLDER."""

import json
import random
import struct
import sys
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from recordings.captures import WRITE, metadata, packed, vcd, waveform, zipped  # noqa: E402
from support import ROOT, frame, jpeg, png  # noqa: E402
from usb_host import urb  # noqa: E402

SAMPLES = waveform([WRITE], idle_us=2)
READ_ID = bytes.fromhex("02 4400 00 0100 3a 4400 01 0200")

# SCL and SDA from idle, through the ML86640's address and into a read.
WAVE = [(1, 1), (1, 0)] + [(scl, int(sda)) for sda in "10001001" + "1" * 11 for scl in (0, 1)]


def files(pattern):
    return [path.read_bytes() for path in sorted(ROOT.glob(pattern))]


def protocol():
    look, count = b"ml86640\0\0", struct.pack("<I", 1)
    for kind, payload in {
            1: bytes.fromhex("02 4c00 00 0300 190203 4c00 03 0100"), 2: b"", 3: b"an5394\0",
            4: b"msm7650\0CR[1:0]\0", 5: b"tc90a58\0", 6: b"tc90a58\0CKSEL3\0",
            7: b"ml86640\0CLK\00027MHz\0", 8: b"\0", 9: bytes(range(4)) + bytes(4),
            10: b"msm7650\0", 11: b"", 12: b"", 13: b"\x88\0", 14: b"",
            15: b"ml86640\0tc90a58\0ports-3\0\0", 16: look + count, 17: look, 18: look + count,
            19: b"flip 1 ml86640 0x3a rate 50% seed 1\0", 20: b"", 21: count, 22: count, 23: count,
            24: b"vcd\0" + count, 25: b"", 26: b"", 29: b"an5394\0VP\0",
            30: b"an5394\0HP\0" + bytes(8) + b"\1", 31: b"", 32: b"", 33: bytes(16),
            34: count, 35: b"".join(struct.pack("<QBB", 0, *step) for step in WAVE),
            36: bytes(9) + b"".join(struct.pack("<QB", 99 * number, scl + 2 * sda)
                                    for number, (scl, sda) in enumerate(WAVE)),
            37: b"ml86640\0RESET\0\0", 38: b"ml86640\0FIELD\0" + bytes(8)}.items():
        yield frame(kind, payload) + frame(1, READ_ID)


def gpio():
    def request(line, flags):
        return b"\0\6\x1a" + struct.pack("<I284xQ264xI28x", line, flags, 1)

    for line in range(0, 60, 7):
        yield request(line, 0x34) + request(line + 1, 8) + b"\2\x0e\x20" + struct.pack("<QQ", 1, 1)
        yield b"\0\5\0" + struct.pack("<64xI188x", line) + b"\0\3\x20" + struct.pack("<III", line,
                                                                                     1, 3)


def replies():
    for call, (kind, payload) in enumerate([(1, bytes.fromhex("0200 8664 0200 0107")),
                                            (4, bytes(8)), (2, b"{}"), (19, bytes(4)),
                                            (16, bytes(12))]):
        yield bytes([call]) + frame(kind, payload)


def usbip():
    def control(kind, request, value, index, length, data=b""):
        return urb(1, to_host=kind >> 7, length=length,
                   setup=struct.pack("<BBHHH", kind, request, value, index, length)) + data

    attach = struct.pack(">HHI32s", 0x111, 0x8003, 0, b"1-1")
    yield struct.pack(">HHI", 0x111, 0x8005, 0)
    yield attach + control(0x80, 6, 0x302, 0, 255) + control(0, 9, 1, 0, 0)
    yield attach + control(0x41, 5, 0, 0x44, 1, b"\x3a") + control(0xc1, 6, 1, 0x44, 2) + urb(2)


def http():
    ending = " HTTP/1.1\r\nHost: [::1]:80\r\nOrigin: http://[::1]:80\r\n"
    for path in ["", "main.js", "api/status", "api/findings", "api/events", "api/registers",
                 "api/pins", "api/transfer", "api/picture", "api/line"]:
        yield f"GET /{path}?token={0:032}&chip=ml86640&line=21&number=1{ending}\r\n".encode()
    for path, body in [("field", {"field": "CCLN", "value": 3}), ("reset", {}),
                       ("pin", {"pin": "CLK", "value": "27MHz"}), ("step", {"duration": "1ms"}),
                       ("source", {"source": "ramp", "format": "pal"}), ("clear-findings", {}),
                       ("step", {"vsync": "msm7650"})]:
        yield (f"POST /api/{path}{ending}Authorization: Bearer {0:032}\r\n\r\n"
               + json.dumps({"chip": "ml86640", **body})).encode()


def bridge():
    def forge(reply):
        return struct.pack("<BH", 0, len(reply)) + reply

    turn, read, replug = b"\1", b"\2", b"\3"
    yield b"\0" + read + forge(bytes.fromhex("82 0600 02 89 0800 88000200 09120000")) \
        + forge(b"\x82")
    yield b"\0" + turn * 3 + forge(bytes.fromhex("82 0600 00 00 0400 89030200 89000100")) + turn * 8
    yield b"\0" + replug + turn * 2 + forge(b"reinit\r\n> ") + forge(b"\x80\x02\x23\x00") \
        + turn * 30
    yield b"\0" + replug + turn * 6 + forge(b"i2c set speed 0 100000\r\nUsage\r\n> ") + turn * 9

    # A Pico's events, as (kind, data): a caption pair, a read, a reset pulse, a loss and a fault.
    events = [(0, 0), (3, 0x388), (4, 0x311), (4, 0x3c8), (4, 0x3e9), (3, 0x389), (5, 0), (6, 1),
              (7, 0),
              (8, 156), (11, 6), (11, 0x106), (12, 0), (10, 0), (3, 0x88), (9, 100), (1, 0)]
    yield b"\1" + forge(b"".join(struct.pack("<I", kind << 28 | data << 18 | 25 * time)
                                 for time, (kind, data) in enumerate(events))) + turn * 2


def board_file():
    for text in files("examples/*/*.ini"):
        yield text.replace(b"/", b" ").replace(b"house.png", b"zoneplate")
    yield "[an5394]\r\nseed = 1\r\nY_IN = -350mV ; é\r\n[tc90a58]\r\ninput=an5394".encode("utf-16")
    yield from (b"\0" + text for text in files("examples/chips/*.chip"))
    yield (b"\0vi2c-chip 1\nname a\naddress 40h\nsubaddress 8-bit ignore 0x40\n"
           b"increment if bit 7\nunknown nack reads 0\nlatch all while ON = 1\n"
           b"pin VS sync 60000/1001Hz alias V, VD\npin A0 strap bit 0 high\npin R reset\n"
           b"pin VDD supply 3.3V from 3V to 3600mV\npin T tie-low \"\\\"\"\n"
           b"register 0 = 0 spare 0x80\nfield ON 0 latched\nfield F [2:1] write-1-clear\n"
           b"field G 6:3 read-clear allow 1-9\nvalue 2-3 \"x\"\nregister 1 = 0b1 reserved\n")
    yield (b"\0vi2c-chip 1\nname b\naddress any\nsubaddress 16-bit\nincrement no\nwrite-only\n"
           b"register 0xfffc-0xffff R = 0\nfield W 0xfffc[7:0] 0xffff[3:0]\nvalue 200 \"y\"\n")


def script():
    yield b"wait rising an5394 VP within 20 ms\nlevel an5394 VP -> 1\n"
    for text in files("conformance/*.i2c"):
        yield from (b"test " + case for case in text.split(b"\ntest "))
    yield (b"fault stretch 3 ms lc74950 04h rate 10 % seed 1 times 2\n"
           b"get lc74950 clkout1_hz -> 27MHz +- 0.1%\nw9@0x4c 5 1p r? -> 1 xx 2/3\n")


def replay():
    yield b"0.000270000  w1@0x44 0x3a r2@0x44 -> 0x86 0x64  # 2 ml86640\n1.5  # missed 3\n"
    yield (b'{"type":"transfer","time_ns":0,"error":"busy","messages":[{"address":68,"read":true,'
           b'"bytes":[1,15],"nack":"data"}]}\n{"type":"pin","chip":"a","pin":"b","value":"1"}\n')
    sigrok = "".join(f"10-20 i2c-1: {line}\n" for line in [
        "Address write: 44", "ACK", "Data write: 3A", "Start repeat", "Address read: 44",
        "Data read: 86", "NACK", "Stop"])
    yield from [sigrok.encode(), sigrok.encode("utf-16")]
    for order in "<>":
        yield struct.pack(order + "10I", 0xa1b23c4d, 0, 0, 0, 65535, 209, 1, 2, 8, 8) + \
            bytes.fromhex("0000000000 88010f")
    yield sigrok.replace("i2c-1:", "I²C: Address/data:").encode()
    yield (b"Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n-1e-3,0,0x88,'1',Write,ACK\n"
           b"0.1,0,D,COMMA,Read,ACK\n0.2,,0b 0100 0100,,Write,NAK\n0.3,1,D (0x44),\\x01,Read,NAK\n")
    yield (b'name;type;start_time;duration;"ack";"address";"read";"data"\n"1";"start";0,1;0;;;;\n'
           b'"1";"address";2024-01-01T00:00:01Z;0;true;68;false;\n"1";"data";1;0;false;;;""""\n')
    yield "".join(f"a-1 [000] 1.5: i2c_{kind}: i2c-1 {rest}\n" for kind, rest in [
        ("write", "#0 a=044 f=0000 l=2 [09-55]"), ("write", "#1 a=044 f=4000 l=0 []"),
        ("read", "#2 a=044 f=0001 l=1"), ("reply", "#2 a=044 f=0001 l=1 [09]"),
        ("result", "n=3 ret=3"), ("result", "n=1 ret=-121")]).encode()
    yield (b"$comment Acquisition with 2/8 channels at 4 MHz $end $scope module a $end\n"
           b"$var reg 4 % bus [3:0] $end $var real 1 & v $end $upscope $end\n"
           + vcd(SAMPLES[:60]).encode() + b"$dumpall bx1 % r1.5 & z! $end\n")
    yield zipped({"metadata": metadata(), "logic-1-1": packed(SAMPLES)})
    for unitsize in [1, 2, 3]:
        yield metadata(unitsize, 1, 8 * unitsize).encode() + b"\0" + packed(SAMPLES, unitsize)


def picture():
    for tags, size in [(b"C420jpeg Ib", 17), (b"C422p10 XCOLORRANGE=FULL", 42), (b"C444alpha", 36),
                       (b"Cmono", 9), (b"C411", 15)]:
        yield b"YUV4MPEG2 W3 H3 F25:1 " + tags + b"\n" + (b"FRAME\n" + bytes(size)) * 2
    yield b"YUV4MPEG2 W1281 H1 Cmono\nFRAME\n" + bytes(1281)
    yield from [png(2, 2, bytes(14)), png(2, 2, bytes(15), interlace=1)]
    yield from [jpeg(Image.new("RGB", (9, 3)), 6), jpeg(Image.new("CMYK", (3, 3)), 3),
                jpeg(Image.new("L", (3, 9)), progressive=True)]
    header = "   " + "  ".join("0123456789abcdef") + "\n"
    rows = "".join(f"{row:x}0: {'41 XX ' * 8}   {'AX' * 8}\n" for row in range(16))
    yield from [f"0{rows}".encode(), f"1{header}{rows}{header}{rows}".encode(), b"2\0\1\xff",
                b"3" + f"$ i2cdump\r\n{header}10: {'   ' * 14}0a 0B\r\n20: 01\r\n".encode("utf-16"),
                b"300: -- UU 02\n00: 1234 XXXX\n"]


def firmware():
    text = ":020000021000EC\n:02000000FFCF30\n:02000004008179\n:0100000055AA\n:00000001FF\n"
    yield from [text.encode(), text.encode("utf-16")]
    note = struct.pack("<3I4s8I", 4, 44, 1, b"AVR", *[0] * 6, 8, 1) + b"\0atmega328p\0"
    yield (struct.pack("<16s2H5I6H", b"\x7fELF\1\1\1", 2, 83, 1, 0, 52, 84, 5, 52, 32, 1, 40, 1, 0)
           + struct.pack("<8I", 1, 124, 0, 0, 2, 2, 5, 2)
           + struct.pack("<10I", 0, 7, 0, 0, 126, len(note), 0, 0, 4, 0) + b"\xff\xcf" + note)


def state():
    for text in files("tests/fixtures/*.state"):
        yield json.dumps({**json.loads(text), "checksum": "none"}).encode()


def render():
    """For each chip and each pair that can be wired: registers at random, few and many."""
    chance = random.Random(1)
    an5394, ml86640, msm7650, lc74950, tc90a58 = range(5)
    for chain in [*((chip,) for chip in range(5)), (ml86640, lc74950), (ml86640, tc90a58),
                  (msm7650, lc74950), (msm7650, tc90a58), (lc74950, an5394), (tc90a58, an5394)]:
        wires = [byte for chip, before in zip(chain, chain[1:])
                 for byte in (16 * chip + 5, before, 0)]
        for count in [0, 4, 16, 64]:
            writes = [byte for _ in range(count) for byte in (16 * chance.choice(chain) + 7,
                                                              *chance.randbytes(2))]
            yield bytes([chain[0], 0, *wires, *writes, 4, 100, 20])


if __name__ == "__main__":
    folder = Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(globals()[sys.argv[1]]()):
        (folder / f"seed-{number}").write_bytes(seed)
