"""vi2c replay of VCD and of sigrok's sessions, against sigrok-cli's decoder."""

import random
import re
import shutil

from recordings.captures import (READ_ID, SCRIPT, TRAFFIC, WRITE, changes, metadata, packed, vcd,
                                 waveform, zipped)
from recordings.replaying import ReplayCase

SAMPLES = waveform(TRAFFIC)


class Waveforms(ReplayCase):
    def sigrok(self, *words):
        self.require(shutil.which("sigrok-cli"), "sigrok-cli")
        return self.run_program("sigrok-cli", *words).stdout

    def session(self, samples):
        (self.folder / "in.vcd").write_text(vcd(samples, "1 us", 1))
        self.sigrok("-i", "in.vcd", "-o", "made.sr")
        return (self.folder / "made.sr").read_bytes()

    def test_both_formats_keep_their_times_and_leave_other_chips_out(self):
        for data in [vcd(SAMPLES), self.session(SAMPLES)]:
            done = self.replay(data, "--strict")
            self.assertEqual(done.stdout, "3 transfers played, 0 differed\n")
            self.assertIn("left out 1 transfers to 0x50", done.stderr)
            self.assertEqual(self.decoded(data), SCRIPT)
            self.assertEqual(self.times_us(data)[:2], [1000, 2286])
        self.assertEqual(self.times_us(data, before="vi2c step 1s")[:2], [1001000, 1002286])

    def test_random_traffic_that_begins_anywhere_is_decoded_as_sigrok_does(self):
        chance = random.Random(1)
        for _ in range(3):
            transfers = [[(chance.randbytes(size), size - (chance.random() < 0.2) * (left == 0))
                          for left in reversed(range(chance.randint(1, 3)))
                          for size in [chance.randint(1, 5)]] for _ in range(40)]
            data = self.session(waveform(transfers, idle_us=20)[chance.randint(30, 100):])
            said = self.sigrok("-i", "made.sr", "-P", "i2c", "-A", "i2c=addr-data")
            lines = self.decoded(data, status=1)
            self.assertEqual(
                re.findall(r"([rw])\d+@0x(..)", " ".join(lines)),
                [(way, at.lower()) for way, at in re.findall(r"Address (.)\w+: (..)", said)])
            self.assertEqual(re.findall(r" 0x(..)", " ".join(x.split("->")[0] for x in lines)),
                             re.findall("data write: (..)", said.lower()))
            self.assertEqual(lines, self.decoded(said, status=1))

    def test_each_answer_that_differs_is_told_with_the_place_of_its_start(self):
        samples = waveform([[(b"\x88\x3a", 2), (b"\x89\x87", 1)], [(b"\x88", 0)],
                            [(b"\x8c\x02", 2)], [(b"\x88\x01\x00", 2)]])
        self.assertRegex(self.replay(vcd(samples), status=1).stdout,
                         r"file:8: recorded 0x87, got 0x86\n.*: recorded nack address, got ack\n"
                         r".*: recorded ack, got nack data\n.*: recorded nack data, got ack\n"
                         r"4 transfers played, 4 differed")
        self.assertIn("file:1000: recorded 0x87",
                      self.replay(self.session(samples), status=1).stdout)

    def test_a_short_low_is_a_finding_unless_the_sample_period_can_explain_it(self):
        """Standard mode's tLOW is 4.7 us."""
        short = waveform([WRITE], low_us=4)
        self.assertIn("an5394.t-low: tLOW was 4 µs",
                      self.replay(vcd(short), "--strict", status=3).stderr)
        self.replay(vcd(short), "--strict", "--samplerate", "2MHz", status=3)
        self.replay(vcd(short), "--strict", "--samplerate", "1MHz")
        self.replay("$comment Acquisition with 2/8 channels at 1 MHz $end\n" + vcd(short),
                    "--strict")
        self.replay(self.session(short), "--strict")
        self.replay(self.session(waveform([WRITE], low_us=3)), "--strict", status=3)

    def test_on_the_real_clock_the_answers_are_compared_and_the_timing_is_not(self):
        self.daemon()
        done = self.replay(vcd(waveform([READ_ID], low_us=1)), "--strict")
        self.assertIn("real clock", done.stderr)
        self.vi2c("xfer", "r1@0x44")

    def test_channels_are_found_by_name_or_listed(self):
        for names in [("scl", "Sda"), ("I2C SCL", "I2C SDA"), ("i2c1_scl", "SDA0")]:
            self.assertEqual(self.decoded(vcd(SAMPLES, names=names)), SCRIPT)
        other = vcd(SAMPLES, names=("SCLK", "D\x1b1"))
        self.assertIn("no channel is named SCL; give --scl NAME and --sda NAME from: SCLK, D?1",
                      self.refusal(other))
        self.assertEqual(self.decoded(other, "--scl", "sclk", "--sda", "D\x1b1"), SCRIPT)
        self.assertIn("the same channel", self.refusal(other, "--scl=SCLK", "--sda=SCLK"))
        self.assertIn("more than one", self.refusal(vcd(SAMPLES, names=("SCL0", "SCL1"))))
        self.assertIn("nothing was checked", self.refusal(vcd([(1, 1)])))
        self.replay("w0@0x44", "--scl", "D0", status=2)
        self.replay(vcd(SAMPLES), "--bus", "1", status=2)

    def test_a_transfer_that_is_longer_than_linux_allows_is_heard_whole(self):
        for messages in [[(b"\xa1" + bytes(8200), 8200)], [(b"\xa0", 1)] * 50]:
            data = zipped({"metadata": metadata(), "logic-1": packed(waveform([messages, WRITE]))})
            self.assertEqual([line.split(" -> ")[0][-9:] for line in self.decoded(data)[1:]],
                             ["r8@0x50" if len(messages) == 1 else "0 w0@0x50", "0x01 0x0f"])

    def test_a_vcd_may_have_any_timescale_layout_and_encoding(self):
        for data in [vcd(SAMPLES, "1us", 1), vcd(SAMPLES, "\n\t100 ps\n", 10_000),
                     vcd(SAMPLES, "10fs", 10**8), vcd(SAMPLES).replace("\n", " "),
                     vcd(SAMPLES).replace("\n", "\r\n").encode("utf-16"),
                     "META samplerate: 1000000\n" + vcd(SAMPLES).replace("\n1#", "\nz#")]:
            self.assertIn("0.002286000  " + SCRIPT[1], self.replay(data, "--print").stdout)

    def test_the_vcds_of_sigrok_and_vi2c(self):
        self.session(SAMPLES)
        self.assertEqual(self.decoded(self.sigrok("-i", "made.sr", "-O", "vcd")), SCRIPT)
        self.shell("i2cset -y 1 0x44 1 15; i2ctransfer -y 1 w1@0x44 0x3a r2", "--clock", "manual",
                   "--trace", "t.vcd")
        own = (self.folder / "t.vcd").read_text()
        self.assertEqual(self.decoded(own, "--strict"), SCRIPT[:2])
        self.assertIn("missed 3", self.refusal(own + "$comment missed 3 transfers $end"))

    def test_the_vcd_of_icarus_with_scopes_vectors_and_unknowns(self):
        self.require(shutil.which("iverilog"), "Icarus Verilog")
        steps = "".join(f"#({time} - $time) pins = 4'b0{scl}{sda}0;\n"
                        for time, (scl, sda) in changes(SAMPLES)[1:])
        (self.folder / "t.v").write_text(f"""`timescale 1us/1ps
            module chip(input scl, input sda); reg scl_seen; endmodule
            module top; reg [3:0] pins; real volts = 3.3;
              wire scl = pins[2] ? 1'bz : 0, sda = pins[1] ? 1'bz : 0; chip one(scl, sda);
              initial begin $dumpfile("t.vcd"); $dumpvars; #1 pins = 6; {steps} end
            endmodule""")
        self.run_program("sh", "-ec", "iverilog t.v; vvp a.out")
        data = (self.folder / "t.vcd").read_text()
        for flags in ["", "--scl pins[2] --sda top.pins[1]", "--scl one.scl"]:
            self.assertEqual(self.decoded(data, "--strict", *flags.split()), SCRIPT)
        self.assertRegex(self.refusal(data, "--sda", "volts"), r"pins\[3:0\].* top.one.scl")

    def test_a_damaged_vcd_is_named_with_its_line(self):
        good = vcd(waveform([WRITE]))
        end = f"file:{good.count(chr(10)) + 1}: "
        for data, cause in [(good + "#5", end + "time goes back, to #5; 1 transfers before"),
                            (good + "#" + "9" * 20, end + "the time"), (good + "#x", "not a time"),
                            (good + "?!", end + '"?!" is not'), (good + "b10", "cut short"),
                            (good[:30], "file:2: the VCD is cut short"),
                            (good.replace("1 ns", "1 min"), 'file:1: "1 min" is not a timescale'),
                            (good.split("\n", 1)[1], "no $timescale")]:
            self.assertIn(cause, self.refusal(data))

    def test_a_session_of_either_version_with_any_unit_and_chunks(self):
        wide = packed(SAMPLES, 3, 20, 9)
        chunks = {f"logic-1-{1 + at // 1000}": wide[at:at + 1000]
                  for at in reversed(range(0, len(wide), 1000))}
        for members in [{"version": "1", "metadata": metadata().replace("=", " = "),
                         "logic-1": packed(SAMPLES)},
                        {"version": "2", "metadata": metadata(3, 20, 9) + "analog25=SCL\n",
                         "analog-1-25-1": bytes(40), **chunks}]:
            self.assertEqual(self.decoded(zipped(members), "--strict"), SCRIPT)
        done = self.run_program("sh", "-c", "cat file | vi2c replay -")
        self.assertEqual(done.stdout, "3 transfers played, 0 differed\n")
        self.assertEqual([path.name for path in self.folder.iterdir()], ["file"])

    def test_a_damaged_session_is_refused_with_the_cause(self):
        members = {"metadata": metadata(), "logic-1-1": packed(SAMPLES)}
        good = zipped(members)
        size = len(SAMPLES).to_bytes(4, "little")
        for data, cause in [
                (good[:-30], "cut short"), (zipped({"a": ""}), "no sigrok session"),
                (zipped({"meta.json": ""}), "Saleae"), (zipped({"metadata": ""}), "no logic"),
                (zipped({"metadata": metadata()}), "no samples"),
                (zipped({**members, "logic-1-3": "a"}), "logic-1-2: No such file"),
                (zipped({**members, "metadata": metadata(scl=9)}), "unitsize"),
                (zipped({**members, "metadata": metadata().replace("1 MHz", "")}), "--samplerate"),
                (good.replace(size, b"\1\0\0\0"), "damaged")]:
            self.assertIn(cause, self.refusal(data))
