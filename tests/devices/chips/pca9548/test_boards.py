"""Muxes in board files, traces and state files, and on the wires."""

import json

from support import PYTHON, ROOT, Case

TWO_ENCODERS = ROOT / "examples/boards/mux.ini"


class Boards(Case):
    def board(self, text):
        (self.folder / "b.ini").write_text(text)
        return "--board", "b.ini"

    def test_a_driver_that_forgets_the_mux_fails_with_the_reason(self):
        flags = "--strict", "--board", TWO_ENCODERS
        done = self.shell("i2cdetect -y 1; i2cset -y 1 0x70 0x20; i2cget -y 1 0x44 0x3a", *flags)
        self.assertTrue(done.stdout.endswith("0x86\n"))
        done = self.shell("i2cget -y 1 0x44 0x3a || true", *flags, status=3)
        self.assertRegex(done.stderr, "bus.segment-closed: first at 0x44 is behind mux.0, which")

    def test_a_mux_may_come_later_in_the_file(self):
        flags = self.board("[deep]\nchip = ml86640\nBUS = Inner . 3\n[inner]\nchip = pca9548\n"
                           "address = 0x71\nbus = pca9548.1\n[pca9548]")
        self.assertEqual(self.shell("i2cset -y 1 0x70 2; i2cset -y 1 0x71 8; i2cget -y 1 0x44 0x3a",
                                    *flags).stdout, "0x86\n")

    def test_a_wrong_bus_is_refused_with_its_line(self):
        mux = "[mux]\nchip = pca9548\n"
        for text, cause in [
                (mux + "[ml86640]\nbus = mux.8", "b.ini:4: .*segment from 0 to 7"),
                (mux + "[ml86640]\nbus = max.1", 'b.ini:4: no section has the name in "max.1"'),
                ("[msm7650]\n[ml86640]\nbus = msm7650.1", "b.ini:3: .*no mux"),
                (mux + "bus = mux.1", 'b.ini:3: "mux" would be behind itself'),
                (mux + "bus = pca9548.1\n[pca9548]\nbus = mux.2", "would be behind itself"),
                (mux + "[ml86640]\n[b]\nchip = ml86640\nbus = mux.1",
                 "b.ini:4: .*both answer at 0x44"),
                (mux + "input = bars", 'b.ini:3: unknown key "input"'),
                (mux + "[ml86640]\ninput = mux", "b.ini:4: mux is a PCA9548A, which has no video")]:
            self.assertRegex(self.shell("true", *self.board(text), status=1).stderr, cause)

    def test_a_trace_names_the_chip_or_the_closed_segment_and_replays(self):
        script = "i2cget -y 1 0x44 9 || true; i2cset -y 1 0x70 0x20; i2cget -y 1 0x44 9"
        for name in "t.txt", "t.jsonl":
            self.shell(script, "--board", TWO_ENCODERS, "--trace", name)
            self.assertIn("3 transfers played, 0 differed",
                          self.vi2c("replay", "--board", TWO_ENCODERS, name).stdout)
        self.assertRegex((self.folder / "t.txt").read_text(),
                         "(?s)nack address .*behind mux.0, which is closed.*# 3 second: CVBSGAINY")
        records = map(json.loads, (self.folder / "t.jsonl").read_text().splitlines())
        firsts = [record["messages"][0] for record in records if record["type"] == "transfer"]
        self.assertEqual([(each["chip"], each.get("closed")) for each in firsts],
                         [("first", "mux.0"), ("mux", None), ("second", None)])

    def test_saved_state_keeps_the_segments(self):
        self.shell("i2cset -y 1 0x70 0x20; i2cset -y 1 0x44 9 0x55; vi2c save s.state",
                   "--board", TWO_ENCODERS)
        self.assertEqual(self.shell("vi2c load s.state; i2cget -y 1 0x44 9", "--strict", "--board",
                                    TWO_ENCODERS).stdout, "0x55\n")

    def test_a_master_on_the_wires_is_judged_only_by_chips_in_reach(self):
        flags = self.board("[mux]\nchip = pca9548\n[ml86640]\n[tc90a58]\nbus = mux.0")
        flags += "--strict", "--gpiochip", "0", "--clock", "virtual"
        fast = f"{PYTHON} {ROOT}/examples/bit_bang.py 2"
        self.assertEqual(self.shell(fast, *flags).stdout, "0x86\n")
        self.assertIn("tc90a58.t-low",
                      self.shell(f"i2cset -y 1 0x70 1; {fast}", *flags, status=3).stderr)
