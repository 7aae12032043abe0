"""A chip's contents: i2cdump's output as people paste it, raw bytes, and what is refused."""

import re

from support import VI2CD, Case

HEADER = "     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n"
FIRST = "00: 31 32 20 61 62 20 00 ff XX XX 0a 1b 2c 3d 4e 5f    12 ab ..XX??,=N_\n"
SECOND = "10: 20 20 80 81 82 83 84 85 86 87 88 89 8a 8b 8c 8d      ??????????????\n"
DUMP = HEADER + FIRST + SECOND
BYTES = bytes.fromhex("31 32 20 61 62 20 00 ff 00 00 0a 1b 2c 3d 4e 5f"
                      "20 20 80 81 82 83 84 85 86 87 88 89 8a 8b 8c 8d 00")
WARNING = """\
\x1b[32mzoë@pi\x1b[0m:~ $ sudo i2cdump 1 0x50
[sudo] password for zoë:
No size specified (using byte-data access)
WARNING! This program can confuse your I2C bus, cause data loss and worse!
I will probe file /dev/i2c-1, address 0x50, mode byte
Continue? [Y/n] """
SCAN = (f"$ i2cdetect -y 1\n{HEADER[:51]}\n00: {'   ' * 8}{'-- ' * 8}\n"
        f"50: 50 UU {'-- ' * 14}\n60: {'   ' * 16}\n")
BARE = FIRST[:51] + "\n" + SECOND[:51]

PASTED = {
    "as it is": DUMP,
    "among prompts": f"{WARNING}y\n{DUMP}zoë@pi:~ $ ",
    "with its answer piped": WARNING + DUMP,
    "after a scan": SCAN + DUMP,
    "bare": BARE,
    "in upper case": DUMP.upper(),
    "in a mail": re.sub("(?m)^", "> \t", DUMP),
    "in Markdown": f"```\n{DUMP}```\n",
    "double spaced": DUMP.replace("\n", "\n\n"),
    "from a web page": re.sub(" +", " ", DUMP),
    "with tabs": BARE.replace(" ", "\t"),
    "with no-break spaces": DUMP.replace(" ", "\u00a0"),
    "twice": DUMP + "$ !!\n" + DUMP,
    "from Notepad": DUMP.replace("\n", "\r\n").encode("utf-8-sig"),
    "from PowerShell": DUMP.replace("\n", "\r\n").encode("utf-16"),
    "in Latin-1": f"{WARNING}\n{DUMP}".encode("latin-1"),
}

WRONG = [
    (DUMP.replace("1b", "1g"), ':2: after 11 cells of the row\'s 16, "1g" is not'),
    (DUMP.replace(" 85", ""), ":3: after 15 cells"),
    (BARE + " 8e", ":2: the row has more than 16 cells"),
    (HEADER + FIRST + SECOND[:21], ":3: the row is cut short after 6 cells"),
    (FIRST[:21] + "\n" + SECOND, ":2: this row begins at 10h, and the one before it ends at 05h"),
    (DUMP.replace("10:", "20:"), ":3: this row begins at 20h"),
    (DUMP.replace("10:", "18:"), ":3: a row cannot begin at 18h"),
    (DUMP.replace("00:", "0:"), ":2: these cells do not follow a row's address"),
    (FIRST + "[ 12.5] usb 1-1: reset\n" + SECOND, ":2: this line is among the dump's rows"),
    (DUMP + DUMP.replace("1b", "1c"), ":5: 0Bh is 1Ch here, and 1Bh on line 2"),
    (HEADER + "10: 01 02 ??\n", ":2: .*must keep i2cdump's spacing"),
    ("     0,8  1,9  2,a  3,b  4,c  5,d  6,e  7,f\n00: 3231 XXXX\n", ":2: .*words.*ADDRESS b"),
    ("0100: 01 02\n", ":1: the dump has a byte at 100h, and the register file ends at FFh"),
    (HEADER + "00: " + "XX " * 16, ": every cell is XX"),
    (HEADER, ": it has no row"),
    (SCAN, ": it has no row"),
    ("Error: Could not open file `/dev/i2c-1'\n", ": it has no row .*name with .bin"),
    ("00000000: 3132 2061  12 a\n".encode("utf-16"), ": it has no row"),
    (HEADER + FIRST + "\0\0\0", ": this is a dump with bytes in it that are not text"),
    (DUMP.encode("utf-16")[:-1], ": this is a dump with bytes in it that are not text"),
    ("", ": the file is empty"),
    (bytes(257), ": it has 257 raw bytes, and the register file holds 256"),
    (bytes(2**20 + 1), ": the file is over the limit"),
]

# No two blocks are alike, and a range of two bytes can have an ASCII column that looks like a cell.
IMAGE = b"ab" + bytes((at * 7 + at // 256) % 256 for at in range(2, 1024))


class Contents(Case):
    def board(self, chip, contents, name="dump"):
        (self.folder / name).write_bytes(contents if type(contents) is bytes else contents.encode())
        (self.folder / "board.ini").write_text(
            f"[clone]\nchip = {chip}\naddress = 0x50\ncontents = {name}\n")
        return "--board", "board.ini"

    def read(self, count, board, pointer="w1@0x50 0", first=""):
        printed = self.shell(f"{first}\ni2ctransfer -y 1 {pointer} r{count}", *board).stdout
        return bytes(int(word, 16) for word in printed.split())

    def refusal(self, board):
        return self.run_program(VI2CD, "--socket", self.socket, *board, status=1).stderr

    def test_a_described_chip_takes_them_as_reset_values_of_the_registers_that_it_has(self):
        (self.folder / "own.chip").write_text("vi2c-chip 1\nname own\naddress any\n"
                                              "register 1-2 = 0\nregister 8 = 0x77\n")
        self.assertEqual(self.read(9, self.board("./own.chip", DUMP), first="vi2c reset").hex(),
                         "ff3220ffffffffff77")

    def test_a_dump_is_taken_however_it_was_pasted(self):
        for how, contents in PASTED.items():
            with self.subTest(how):
                self.assertEqual(self.read(33, self.board("registers", contents)), BYTES)

    def test_what_is_wrong_is_named_with_its_file_and_line(self):
        for contents, cause in WRONG:
            with self.subTest(cause):
                self.assertRegex(self.refusal(self.board("registers", contents)),
                                 f"board.ini:4: dump{cause}")

    def test_a_file_that_is_missing_and_a_mux_are_refused(self):
        board = self.board("24c02", DUMP)
        (self.folder / "dump").unlink()
        self.assertIn("board.ini:4: dump: No such file", self.refusal(board))
        (self.folder / "dump").write_text(DUMP)
        (self.folder / "board.ini").write_text("[pca9548]\ncontents = dump\n")
        self.assertIn("a mux takes no contents", self.refusal(board))

    def test_an_eeprom_is_blank_where_the_dump_has_no_byte(self):
        self.assertEqual(self.read(33, self.board("24c02", DUMP)),
                         BYTES[:8] + b"\xff\xff" + BYTES[10:32] + b"\xff")

    def test_contents_are_the_reset_values_of_registers(self):
        self.assertEqual(self.read(2, self.board("registers", DUMP),
                                   first="i2cset -y 1 0x50 0 9; vi2c reset >/dev/null"), b"12")

    def test_raw_bytes_fill_from_the_start(self):
        for name, raw in [("dump", b"\0\xff\x10"), ("dump", b"\xff\xfe\x01"),
                          ("dump", b"dac: 12\n\0"), ("a.BIN", b"dac: 12\n")]:
            self.assertEqual(self.read(9, self.board("24c02", raw, name)), raw.ljust(9, b"\xff"))
        self.assertIn(".bin", self.refusal(self.board("24c02", b"\0\xff\x10", "dump.txt")))
        self.assertEqual(self.read(3, self.board("24c512", IMAGE * 64), "w2@0x50 0xff 0xff"),
                         IMAGE[-1:] + b"ab")

    def test_a_clone_dumps_as_its_original_does(self):
        for options in ["1 0x50", "1 0x50 c", "1 0x50 i", "1 0x50 W", "-r 0x13-0x25 1 0x50 b",
                        "-r 0-1 1 0x50 b", "-r 0x2f-0x2f 1 0x50 b", "-r 0x41-0x4e 1 0x50 b"]:
            with self.subTest(options):
                command = f"echo y | i2cdump {options} 2>&1"
                original = self.shell(command, *self.board("24c08", IMAGE)).stdout
                self.assertEqual(self.shell(command, *self.board("registers", original)).stdout,
                                 original)

    def test_dumps_in_a_row_fill_an_eeproms_blocks(self):
        dumps = self.shell("for block in 0 1 2 3; do i2cdump -y 1 0x5$block b; done",
                           *self.board("24c08", IMAGE)).stdout
        self.assertEqual(self.read(1024, self.board("24c08", dumps)), IMAGE)
        self.assertIn("dump:36: the dump has a byte at 200h",
                      self.refusal(self.board("24c04", dumps)))

    def test_a_24c01_takes_its_own_dump_which_has_it_twice(self):
        for chip, size in ("24c01", 128), ("24c02", 256):
            dump = self.shell("i2cdump -y 1 0x50 b", *self.board(chip, IMAGE[:size])).stdout
            if size == 128:
                self.assertEqual(self.read(128, self.board("24c01", dump)), IMAGE[:128])
            else:
                self.assertIn("the 24C01 ends at 7Fh", self.refusal(self.board("24c01", dump)))
