"""The commands, on chips that have no video and on chips behind a mux."""

import json
import struct

from boards.mixed import write_full_board, write_mixed_board
from support import ROOT, Case


class Mixed(Case):
    def setUp(self):
        super().setUp()
        write_mixed_board(self.folder)
        self.daemon("--board", "b.ini", "--clock", "manual")

    def lines(self, *words):
        return self.vi2c(*words).stdout.splitlines()

    def test_status_shows_addresses_segments_and_reach(self):
        self.assertEqual(self.lines("status")[1:3],
                         ["mux      0x70       PCA9548A       every segment closed",
                          "rom      0x50-0x51  24C04          512 bytes in pages of 16"])
        self.assertRegex(self.lines("status")[6],
                         r"^encoder  0x44 +ML86640 +on mux.5, out of reach;")
        self.vi2c("xfer", "w1@0x70", "0x20")
        self.assertIn("on mux.5, in reach;", self.lines("status")[6])
        self.assertEqual(self.vi2c("status").stdout.count("source:"), 1)

    def test_regs_shows_subaddresses_of_two_bytes(self):
        self.assertEqual(self.lines("regs", "sensor")[0], "0x0010 = 0x00  STATUS  read-only")

    def test_a_fault_is_told_with_a_subaddress_of_two_bytes(self):
        self.vi2c("fault", "flip", "1", "sensor", "0x10")
        self.assertIn("sensor 0x0010 once", self.vi2c("fault", "list").stdout)
        self.assertIn("no register 0011h",
                      self.vi2c("fault", "flip", "1", "sensor", "0x11", status=2).stderr)

    def test_regs_dumps_an_eeprom_and_plain_registers(self):
        self.vi2c("xfer", "w3@0x51", "0x12", "0x48", "0x69")
        blank = "ff ff ff ff ff ff ff ff ff ff ff ff ff ff ff ff    ................"
        self.assertEqual(self.lines("regs", "rom"), [
            "       0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef",
            f"0000: {blank}", "*",
            "0110: ff ff 48 69 ff ff ff ff ff ff ff ff ff ff ff ff    ..Hi............",
            f"0120: {blank}", "*", f"01f0: {blank}"])
        self.vi2c("set", "clone", "0xff", "0x41")
        self.assertRegex(self.lines("regs", "clone")[-1], r"^f0: (00 ){15}41 +\.{15}A$")
        self.vi2c("set", "big", "0xffff", "7")
        self.assertEqual(self.listing("regs", "big")["contents"], "ff" * 65535 + "07")

    def test_set_changes_what_a_driver_reads_and_raises_nothing(self):
        self.vi2c("set", "sensor", "range", "0xabc")
        self.vi2c("set", "sensor", "RANGE[9:6]", "0b0101")
        self.assertEqual(self.lines("xfer", "w2@0x29", "0x01", "0x20", "r2"), ["0x09 0x7c"])
        self.assertEqual((self.lines("findings"), self.listing("status")["transfers"]), ([], 1))

    def test_setting_a_mux_opens_its_segment(self):
        self.vi2c("xfer", "w0@0x44", status=1)
        self.vi2c("set", "mux", "B5", "1")
        self.vi2c("xfer", "w0@0x44")

    def test_set_is_request_39(self):
        wire = self.wire()
        self.assertEqual(wire.call(39, b"rom\x000x1ff\0" + struct.pack("<I", 0x5a)), (0, b""))
        self.assertEqual(self.lines("get", "rom", "0x1ff"), ["90"])
        self.assertEqual(wire.call(39, b"rom\x000x1ff\0\1")[0], 8)

    def test_a_wrong_set_says_why(self):
        for words, cause in [("sensor READY 2", "takes 0 to 1"), ("sensor nope 1", "Fields: READY"),
                             ("rom 0x200 1", "0x00-0x1ff"), ("rom 0 high", "a whole number"),
                             ("rom 0 0x100000000", "up to 32 bits"), ("rom 0", "usage")]:
            self.assertIn(cause, self.vi2c("set", *words.split(), status=2).stderr)
        self.vi2c("pin", "sensor", "XSHUT", "0")
        self.assertIn("reset values", self.vi2c("set", "sensor", "READY", "1", status=1).stderr)

    def test_the_commands_for_pictures_refuse_and_write_nothing(self):
        for words in ["source rom bars", "source encoder rom", "snap sensor out.png",
                      "capture mux out.raw", "watch clone"]:
            self.assertIn("no video", self.vi2c(*words.split(), status=2).stderr, words)
        self.assertEqual(list(self.folder.glob("out.*")), [])
        self.assertIn("no vertical sync", self.vi2c("step", "--vsync", "rom", status=1).stderr)

    def test_completion_offers_only_what_the_command_takes(self):
        for line, offered in [("set r", "rom"), ("set sensor ra", "RANGE"), ("snap ", "encoder"),
                              ("source encoder r", "ramp")]:
            done = self.run_program("bash", "-c", """source "$0"; COMP_WORDS=("$@")
                COMP_CWORD=$(($# - 1)); _vi2c "$1"; echo "${COMPREPLY[@]}" """,
                                    ROOT / "packaging/completion.bash", "vi2c", *line.split(" "))
            self.assertEqual(done.stdout.strip(), offered, line)


class Traces(Case):
    PLAY = ("vi2c set sensor READY 1; vi2c set sensor RANGE 0x123; vi2c set rom 0x101 0x42;"
            "vi2c xfer w2@0x29 0x00 0x10 r1 w2 0x01 0x20 r2; vi2c xfer w1@0x51 0x01 r1")

    def record(self, name, script=PLAY):
        write_mixed_board(self.folder)
        self.shell(script, "--board", "b.ini", "--clock", "manual", "--trace", name)
        return (self.folder / name).read_bytes()

    def test_every_format_records_a_set(self):
        self.assertEqual(self.record("t.txt").decode().splitlines()[:4], [
            "   0.000000000  set sensor 0x0010[0] 0x01  # READY = 1 (<i>ready</i>)",
            "   0.000000000  set sensor 0x0121 0x23", "   0.000000000  set sensor 0x0120[3:0] 0x01",
            "   0.000000000  set rom 0x101 0x42"])
        self.assertEqual(json.loads(self.record("t.jsonl").splitlines()[2]),
                         {"type": "set", "time_ns": 0, "chip": "sensor", "name": "0x0120[3:0]",
                          "value": 1})
        self.assertIn(b"\x80\0\0\0\0set rom 0x101 0x42", self.record("t.pcap"))
        self.assertIn(b"$comment set rom 0x101 0x42 $end\n", self.record("t.vcd"))

    def test_a_replay_sets_the_values_again(self):
        for name in ["t.txt", "t.jsonl", "t.pcap"]:
            trace = self.record(name)
            self.assertIn(" 0 differed", self.vi2c("replay", "--board", "b.ini", name).stdout)
            (self.folder / name).write_bytes(trace.replace(b"0x101", b"0x102"))
            self.assertIn("recorded 0x42, got 0xff",
                          self.vi2c("replay", "--board", "b.ini", name, status=1).stdout)
        self.record("t.vcd")
        self.assertIn("a value was set during the trace",
                      self.vi2c("replay", "--board", "b.ini", "t.vcd", status=1).stderr)

    def test_a_mux_switches_at_the_stop_and_has_no_latch(self):
        trace = self.record("t.txt", "! vi2c xfer w0@0x44; vi2c xfer w1@0x70 0x20").decode()
        self.assertEqual([line.split("# ")[1] for line in trace.splitlines()],
                         ["1 encoder; behind mux.5, which is closed",
                          "2 mux: B5 0 -> 1 (open) at the STOP"])

    def test_a_set_leaves_other_bits_waiting_for_their_latch(self):
        done = self.shell("vi2c xfer w2@0x46 0x01 0x19; vi2c set msm7650 '0x01[4]' 1;"
                          "vi2c get msm7650 overlay_level", "--clock", "manual")
        self.assertEqual(done.stdout, "3\n")


class Scripts(Case):
    def script(self, text, *flags, status=0):
        write_mixed_board(self.folder)
        (self.folder / "s.i2c").write_text(text)
        return self.vi2c("test", "--board", "b.ini", "s.i2c", *flags, status=status)

    def test_a_status_change_is_played(self):
        check = "w2@0x29 0x00 0x10 r1 -> 0x51\n"
        self.assertIn("0x00", self.script(check, status=1).stdout)
        self.script("set sensor READY 1\nset sensor error 5\n" + check)
        tap = self.shell("vi2c test --device /dev/i2c-1 s.i2c", "--board", "b.ini", status=1).stdout
        self.assertIn("# SKIP line 1 needs the model: set sensor READY 1", tap)

    def test_a_wrong_set_runs_nothing(self):
        for line, cause in [("set sensor READY", "write set CHIP NAME VALUE"),
                            ("set sensor READY on", "a whole number"),
                            ("set sensor READY -> 1", "takes no ->")]:
            self.assertIn(cause, self.script(line, status=2).stderr)

    def test_needs_knows_each_name_and_address(self):
        for needs in ["24c04@0x51", "24LC04B@0x50", "rom@0x51", "tca9548@0x70", "sensor@0x29",
                      "registers@0x20", "ml86640@0x44"]:
            self.assertIn("1 passed", self.script(f"needs {needs}\nw0@0x70").stdout, needs)
        for needs in ["24c04@0x52", "24c02@0x50", "24lc02b@0x50"]:
            tap = self.script(f"needs {needs}\nw0@0x70", status=1).stdout
            self.assertIn("SKIP there is no", tap)

    def test_the_suite_refuses_a_board_with_no_video_chip(self):
        (self.folder / "b.ini").write_text("[24c02]\n")
        done = self.vi2c("test", "--board", "b.ini", status=1)
        self.assertEqual(done.stdout, "")
        self.assertIn("this board has none of them", done.stderr)

    def test_the_suite_tests_the_one_of_a_kind_that_is_in_reach(self):
        (self.folder / "b.ini").write_text("[pca9548]\n[one]\nchip = ml86640\nbus = pca9548.0\n"
                                           "[two]\nchip = ml86640\nbus = pca9548.1\n")
        self.daemon("--board", "b.ini", "--clock", "manual")
        self.assertIn("SKIP one is on pca9548.0, out of reach", self.vi2c("test", status=1).stdout)
        self.vi2c("xfer", "w1@0x70", "3")
        self.assertIn("SKIP one and two both answer at 0x44", self.vi2c("test", status=1).stdout)
        self.vi2c("set", "one", "NPSEL", "1")
        self.vi2c("xfer", "w1@0x70", "2")
        self.assertNotRegex(self.vi2c("test").stdout, r"ML86640.*SKIP")
        self.assertEqual(self.vi2c("get", "one", "NPSEL").stdout, "1\n")


class FullBoard(Case):
    def test_pins_that_get_no_gpio_line_are_told(self):
        write_full_board(self.folder)
        done = self.shell("vi2c lines", "--board", "b.ini", "--gpiochip", "0")
        self.assertEqual(len(done.stdout.splitlines()), 256)
        self.assertIn("the last 18 pins have none", done.stderr)

    def test_messages_that_list_chips_stay_short(self):
        write_full_board(self.folder)
        self.daemon("--board", "b.ini")
        self.assertEqual(len(self.vi2c("status").stdout.splitlines()), 129)
        self.assertRegex(self.vi2c("regs", "nope", status=2).stderr,
                         r"this board has mux0, .*, clone1 and 116 more\n$")
        self.assertRegex(self.vi2c("regs", "24c02", status=2).stderr,
                         r"could be several chips; name one of rom0, .*, rom11 and 48 more\n$")
        (self.folder / "s.i2c").write_text("needs nope@0x50\nw0@0x50\n")
        self.assertRegex(self.vi2c("test", "s.i2c", status=2).stderr,
                         r"\(mux0 .* and \d+ more\)\n$")
        with open(self.folder / "b.ini", "a") as board:
            board.write("[gpio]\n0 = nope.WP\n")
        self.assertRegex(self.vi2c("run", "--board", "b.ini", "true", status=1).stderr,
                         r"; and so on for 120 more\n")
