"""Traces in each format, read back by tshark and sigrok-cli, and vi2c replay."""

import json
import os
import re
import shutil
import signal
import struct
import time
from pathlib import Path

from support import HANG_S, PYTHON, VI2C, Case, frame, read_line, wait_until

TRAFFIC = """
i2cset -y 1 0x44 0x01 0x0f
i2ctransfer -y 1 w1@0x44 0x3a r2
i2cset -y 1 0x46 0x01 0x19
i2ctransfer -y 1 w4@0x44 0x10 0x51 0xc8 0xe9
i2ctransfer -y 1 w1@0x20 0 || true
i2ctransfer -y 1 w2@0x46 0x02 0x00 || true
vi2c step 50ms
i2cget -y 1 0x44 0x15
"""

# Each message of it: the address byte and the bytes, and whether the last of them is ACKed.
MESSAGES = [("88010f", True), ("883a", True), ("898664", False), ("8c0119", True),
            ("881051c8e9", True), ("40", False), ("8c02", False), ("8815", True), ("8902", False)]


class TraceCase(Case):
    def record(self, name, traffic=TRAFFIC, *flags):
        self.shell(traffic, "--clock", "manual", "--trace", name, *flags)
        return self.folder / name

    def decode(self, name, *flags):
        self.require(shutil.which("sigrok-cli"), "sigrok-cli")
        return self.run_program("sigrok-cli", "-i", name, "-P", "i2c:scl=SCL:sda=SDA",
                                *flags).stdout


class Formats(TraceCase):
    def test_text_names_fields_and_the_moments_of_latches_and_captions(self):
        lines = [line.strip() for line in self.record("t.log").read_text().splitlines()]
        self.assertEqual(lines[0],
                         "0.000000000  w2@0x44 0x01 0x0f  # 1 ml86640: NPSEL 0 -> 1 (PAL)")
        self.assertEqual(lines[1], "0.000270000  w1@0x44 0x3a r2@0x44 -> 0x86 0x64  # 2 ml86640")
        self.assertIn("overlay_level 3 -> 1 (50 %) at the next latch", lines[2])
        self.assertIn("w0@0x20 -> nack address", lines[4])
        self.assertIn("w1@0x46 0x02 -> nack data", lines[5])

        # An NTSC field is 1001/60 ms. PAL's line 22 starts 21 lines of 64 us into a 40 ms frame.
        self.assertEqual(lines[6], "0.016683334  # msm7650 latches overlay_level 3 -> 1 (50 %)")
        self.assertEqual(lines[7], "0.041344000  # ml86640 sends a caption pair in the odd field: "
                                   '0xc8 0xe9 "Hi"')
        self.assertIn("CCSTAT = 2 (even)", lines[8])

    def test_a_field_of_two_registers_changes_once_in_a_burst(self):
        text = self.record("t.log", "i2ctransfer -y 1 w3@0x4c 0x28 0x36 0xb2").read_text()
        self.assertEqual(text.split("# ")[1], f"1 lc74950: HPLDIV {0x7358} -> {0x36b2}\n")

    def test_faults_are_named_with_what_came_of_them(self):
        text = self.record("t.log", "vi2c fault stuck ml86640; i2cget -y 1 0x44 0x3a || true; "
                                    "i2cget -y 1 0x4c 0 || true").read_text()
        self.assertRegex(text, r"-> timeout .*fault: stuck\n.*-> busy ")

    def test_jsonl(self):
        records = [json.loads(line) for line in self.record("t.JSONL").read_text().splitlines()]
        self.assertEqual(records[0], {
            "type": "transfer", "time_ns": 0, "transfer": 1, "messages": [
                {"address": 0x44, "read": False, "chip": "ml86640", "bytes": [1, 15],
                 "fields": [{"field": "NPSEL", "from": 0, "value": 1, "meaning": "PAL"}]}]})
        self.assertEqual([record["type"] for record in records[5:]],
                         ["transfer", "latch", "caption", "transfer"])

    def test_tshark_reads_the_same_bytes(self):
        self.require(shutil.which("tshark"), "tshark")
        done = self.run_program("tshark", "-r", self.record("t.pcap"), "-T", "fields", "-e",
                                "data.data", "-e", "i2c.addr", "-e", "frame.time_epoch")
        rows = [line.split("\t") for line in done.stdout.splitlines()]
        self.assertEqual([(row[0], int(row[1], 16)) for row in rows],
                         [(data, int(data[:2], 16) >> 1) for data, _ in MESSAGES])
        self.assertEqual(rows[1][2], "0.000270000")

    def test_sigrok_reads_the_same_bytes_and_acks_at_any_speed(self):
        expected = []
        for data, acked in MESSAGES:
            first, *rest = bytes.fromhex(data)
            way = "read" if first & 1 else "write"
            for line in [f"Address {way}: {first >> 1:02X}",
                         *(f"Data {way}: {byte:02X}" for byte in rest)]:
                expected += [line, "ACK"]
            expected[-1] = "ACK" if acked else "NACK"
        for speed_hz in [100_000, 400_000, 33_000]:
            (self.folder / "b.ini").write_text(f"[bus]\nspeed={speed_hz}\n[ml86640]\n[msm7650]\n")
            vcd = self.record("t.vcd", TRAFFIC, "--board", "b.ini").read_text()
            said = self.decode("t.vcd")
            self.assertEqual(re.findall(r": (Address.*|Data.*|N?ACK)$", said, re.M), expected)
            self.assertEqual([said.count(f": {word}\n") for word in ("Start", "Start repeat",
                                                                     "Stop")],
                             [7, 2, 7])
            count, unit = re.search(r"timescale (\d+) (.)s", vcd).groups()
            rises = [int(time) for time in re.findall(r"#(\d+)\n1c", vcd)[1:10]]
            period_s = (rises[8] - rises[0]) / 8 * int(count) * {"n": 1e-9, "u": 1e-6}[unit]
            self.assertAlmostEqual(period_s * speed_hz, 1, delta=0.01)


class Following(TraceCase):
    def follow(self, *words):
        """The pipe that the daemon gave it shows that it is attached."""
        follower = self.spawn(VI2C, "trace", *words)
        folder = Path(f"/proc/{follower.pid}/fd")
        wait_until(lambda: sum(fd.is_fifo() for fd in folder.iterdir()) > 3)
        return follower

    def test_a_latch_shows_on_the_real_clock_with_nothing_to_prompt_it(self):
        daemon = self.daemon()
        follower = self.follow()
        self.vi2c("xfer", "w2@0x46", 1, 0x19)
        self.assertIn("w2@0x46", follower.stdout.readline())
        self.assertIn("msm7650 latches", follower.stdout.readline())
        self.vi2c("pin", "ml86640", "CLK", "27MHz")
        self.stop_daemon(daemon)
        self.assertIn("pin ml86640 CLK 27000000Hz", follower.stdout.read())
        self.assertEqual(follower.wait(HANG_S), 0)

    def test_the_extension_picks_the_format_and_a_count_ends_it(self):
        self.daemon()
        follower = self.follow("out.jsonl", "--transfers", 2)
        for _ in range(3):
            self.vi2c("xfer", "r1@0x44")
        self.assertEqual(follower.wait(HANG_S), 0)
        self.assertEqual([json.loads(line)["transfer"]
                          for line in (self.folder / "out.jsonl").read_text().splitlines()], [1, 2])
        self.assertIn("text, jsonl, pcap or vcd", self.vi2c("trace", "--format=x", status=2).stderr)

    def test_a_stalled_follower_holds_nothing_up_and_is_told_what_it_missed(self):
        daemon = self.daemon("--clock", "manual")
        follower = self.follow("--json")
        follower.send_signal(signal.SIGSTOP)
        wire, count = self.wire(), 2500
        for _ in range(count):
            wire.socket.sendall(frame(1, struct.pack("<BHBH", 1, 0x42, 0, 1000) + b"\x19" * 1000))
            self.assertEqual(wire.reply()[1], 0)
        follower.send_signal(signal.SIGCONT)
        records = []
        while not records or records[-1].get("transfer") != count:
            records.append(json.loads(follower.stdout.readline()))
        missed = sum(record["transfers"] for record in records if record["type"] == "missed")
        self.assertGreater(missed, 0)
        self.assertEqual(missed + sum(record["type"] == "transfer" for record in records), count)
        self.stop_daemon(daemon)
        self.assertEqual(follower.wait(HANG_S), 1)
        self.assertIn(f"lacks {missed} transfers", follower.stderr.read())

    def test_it_fails_if_the_daemon_is_killed(self):
        daemon = self.daemon()
        follower = self.follow()
        daemon.kill()
        daemon.wait()
        self.assertEqual(follower.wait(HANG_S), 1)
        self.assertIn("went away without warning", follower.stderr.read())

    def test_it_fails_if_the_daemon_stops_before_it_has_read_all(self):
        daemon = self.daemon()
        follower = self.follow()
        follower.send_signal(signal.SIGSTOP)
        for _ in range(2):
            self.vi2c("xfer", *["r8192@0x44"] * 20)
        self.stop_daemon(daemon)
        follower.send_signal(signal.SIGCONT)
        self.assertIn("before all of the trace was read", follower.communicate(timeout=HANG_S)[1])
        self.assertEqual(follower.returncode, 1)

    def test_a_full_disk_is_reported_and_the_bus_goes_on(self):
        daemon = self.daemon("--trace", "/dev/full")
        self.vi2c("xfer", "r1@0x44")
        self.assertRegex(read_line(daemon.stderr), "No space left on device.*the bus goes on")
        follower = self.follow("/dev/full")
        self.assertEqual(self.vi2c("xfer", "w1@0x44", 0x3a, "r1").stdout, "0x86\n")
        self.assertIn("No space left", follower.communicate(timeout=HANG_S)[1])
        daemon.terminate()
        self.assertEqual((daemon.wait(HANG_S), follower.returncode), (1, 1))
        self.assertIn("cannot write a/b", self.shell("true", "--trace=a/b", status=1).stderr)


class EndOfARun(TraceCase):
    def stalled(self):
        """A run whose command has ended, with far more trace than its pipe holds."""
        run = self.spawn(VI2C, "run", "--clock", "manual", "--trace", "-", PYTHON, "-c", """
import smbus2, sys
bus = smbus2.SMBus(1)
for count in range(5000):
    bus.write_byte_data(0x44, 9, count % 256)
print("done", file=sys.stderr)""")
        self.assertEqual(read_line(run.stderr), "done\n")
        return run

    def test_it_waits_for_a_slow_reader(self):
        run = self.stalled()
        time.sleep(2.5)
        self.assertEqual(run.communicate(timeout=HANG_S)[0].count("w2@0x44"), 5000)
        self.assertEqual(run.returncode, 0)

    def test_a_signal_or_a_reader_that_leaves_ends_the_wait_and_fails_the_run(self):
        def nag(run):
            run.terminate()
            return run.poll() is not None

        for stop in [lambda run: wait_until(lambda: nag(run)), lambda run: run.stdout.close(),
                     lambda run: run.kill()]:
            run = self.stalled()
            stop(run)
            self.assertNotEqual(run.wait(HANG_S), 0)
            self.assertIn("cannot write the trace -", read_line(run.stderr))
            wait_until(lambda: os.listdir(self.folder) == [])

    def test_a_lost_trace_fails_the_run_but_does_not_hide_the_commands_status(self):
        for script, status in [("true", 1), ("exit 7", 7)]:
            done = self.shell(f"i2cget -y 1 0x44; {script}", "--trace", "/dev/full", status=status)
            self.assertIn("No space left", done.stderr)

    def test_a_daemon_that_is_killed_fails_the_run(self):
        done = self.python("""
import os, socket, struct
daemon = socket.socket(socket.AF_UNIX)
daemon.connect(os.environ["VI2C_SOCKET"])
os.kill(struct.unpack("i", daemon.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 4))[0], 9)
daemon.makefile().read()""", "--trace", "t.txt", status=1)
        self.assertRegex(done.stderr, "the daemon was killed.*the trace is cut short")


class Replay(TraceCase):
    def test_each_trace_plays_back_with_its_timing_and_findings(self):
        for name, count in [("t.txt", 7), ("t.jsonl", 7), ("t.pcap", 9)]:
            done = self.vi2c("replay", self.record(name))
            self.assertEqual(done.stdout, f"{count} transfers played, 0 differed\n")
            self.assertIn("msm7650.unknown-subaddress", done.stderr)
            self.vi2c("replay", "--strict", name, status=3)

    def test_a_replay_leaves_the_same_trace_pins_and_resets_included(self):
        traffic = TRAFFIC + """vi2c pin ml86640 CLK 0; i2cget -y 1 0x44 1 || true
            vi2c pin ml86640 CLK auto; vi2c reset ml86640; i2cget -y 1 0x44 1"""
        for name in ["t.txt", "t.jsonl"]:
            first = self.record(name, traffic).read_text()
            self.assertEqual(self.record("2" + name, f"vi2c replay {name}").read_text(), first)

    def test_a_transfer_with_a_misspelt_type_is_still_played(self):
        trace = self.record("t.jsonl")
        played = self.shell("vi2c replay t.jsonl").stdout
        trace.write_text(trace.read_text().replace('"type":"transfer"', '"type":"Transfer "', 1))
        self.assertEqual(self.shell("vi2c replay t.jsonl").stdout, played)

    def test_a_trace_with_a_hole_cannot_pass(self):
        trace = self.record("t.jsonl")
        trace.write_text(trace.read_text() + '{"type":"missed","transfers":500}\n')
        self.assertIn("missed 500", self.shell("vi2c replay t.jsonl", status=1).stderr)

    def test_a_capture_plays_by_sigroks_decoding_however_it_was_asked_for(self):
        self.record("t.vcd")
        timed = self.decode("t.vcd", "--protocol-decoder-samplenum")
        (self.folder / "windows").write_bytes(timed.replace("\n", "\r\n").encode("utf-16"))
        for words in ["--samplerate 1MHz windows", "--samplerate 1 MHz windows",
                      "windows --samplerate 1 MHz"]:
            done = self.vi2c("replay", *words.split())
            self.assertEqual(done.stdout, "7 transfers played, 0 differed\n")

        # Without the times, the caption has not gone out when CCSTAT is read.
        for text in [self.decode("t.vcd"), self.decode("t.vcd", "-A", "i2c=addr-data")]:
            done = self.vi2c("replay", "-", input=text, status=1)
            self.assertRegex(done.stdout, r"^-:\d+: recorded 0x02, got 0x03\n7 .* 1 differed")

    def test_each_answer_that_differs_is_told_and_other_chips_are_left_out(self):
        done = self.vi2c("replay", "-", status=1, input="".join(f"i2c-1: {line}\n" for line in [
            "Address write: 50", "ACK", "Stop", "Address read: 46", "ACK", "Data read: 00", "Stop",
            "Address write: 88", "NACK", "Stop", "Address read: 44", "ACK", "Data read: 01"]))
        self.assertRegex(done.stdout, "-:4: recorded 0x00, got nack address.*write-only.*\n"
                                      "-:8: recorded nack address, got ack\n"
                                      "-:11: recorded 0x01, got 0x00\n3 transfers played, 3 diff")
        self.assertIn("left out 1 transfers to 0x50", done.stderr)

    def test_a_recording_that_reaches_no_chip_fails(self):
        polls = "i2cget -y 1 0x51 || true; i2cget -y 1 0x51 || true"
        for name in ["t.txt", "t.jsonl", "t.pcap"]:
            done = self.vi2c("replay", self.record(name, polls), status=1)
            self.assertIn("nothing was checked", done.stderr)
            self.vi2c("replay", self.record(name, polls + "; i2cget -y 1 0x44"))

        # A pcap has no ACKs to compare, so a chip that never answers has shown nothing.
        (self.folder / "off.ini").write_text("[ml86640]\nCLK = 0\n")
        self.vi2c("replay", "--board", "off.ini", "t.pcap", status=1)

    def test_our_part_of_a_transfer_that_has_other_chips_in_it_is_played(self):
        for line in ["w1@0x70 1 w1@0x44 0x3a r1 -> {}", "w1@0x44 0x3a r1 w1@0x70 1 -> {}",
                     "r2@0x70 w1@0x44 0x3a r1 r1@0x71 -> 1 2 {} 3",
                     "r?@0x70 w1@0x44 0x3a r1 -> 2 5 6 {}",
                     "w1@0x70 1 w1@0x44 0x3a w1@0x70 2 -> nack data\nr1@0x44 -> {}",
                     "w1@0x70 1 w1@0x44 0x3a w0@0x71 -> nack address\nr1@0x44 -> {}"]:
            self.assertIn("to 0x70", self.vi2c("replay", "-", input=line.format("0x86")).stderr)
            done = self.vi2c("replay", "-", input=line.format("0x87"), status=1)
            self.assertRegex(done.stdout, r"recorded 0x87, got 0x86\n\d transfers played, 1 differ")

    def test_a_file_that_needs_converting_gets_a_command_that_works(self):
        self.require(shutil.which("editcap"), "editcap")
        self.record("t.pcap")
        self.run_program("sh", "-ec", "editcap t.pcap t.pcapng; gzip t.pcap")
        for name in ["t.pcapng", "t.pcap.gz"]:
            command = self.vi2c("replay", name, status=1).stderr.split("first: ")[1]
            self.assertRegex(self.run_program("sh", "-c", command).stdout,
                             "[1-9] transfers played, 0 differed")

    def test_a_damaged_recording_is_named_with_its_place(self):
        whole = self.record("t.pcap").read_bytes()
        for data, cause in [(whole[:-3], "bad:9: the packet is cut short"), (b"", "no transfer"),
                            (whole[:20] + bytes(4), "not of I2C"), (b"hello", "bad:1: .*begins no"),
                            (b'{"type":"reset"}\n{"type', "bad:2: this is no record"),
                            (b"i2c-1: Address write: 44\ni2c-1: Data write: ZZ", "bad:2: ")]:
            (self.folder / "bad").write_bytes(data)
            self.assertRegex(self.vi2c("replay", "bad", status=1).stderr, cause)
