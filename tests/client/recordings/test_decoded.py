"""vi2c replay of what other decoders made: PulseView's annotations, Saleae's CSVs and ftrace."""

import pty
import random
import re
import shutil
import subprocess

from recordings.captures import SCRIPT, TRAFFIC, vcd, waveform
from recordings.replaying import ReplayCase
from support import VI2C

EXPORT = """Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK
0.001000,0,0x44,0x01,Write,ACK
0.001090,0,0x44,0x0F,Write,ACK
0.005000,1,0x44,0x3A,Write,ACK
0.005200,2,0x44,0x86,Read,ACK
0.005290,2,0x44,0x64,Read,NAK
0.007000,,0x20,,Write,NAK
0.009000,4,0x50,0x00,Write,ACK
0.009200,5,0x50,0x12,Read,NAK
"""

TABLE = """name,type,start_time,duration,"ack","address","read","data"
"I2C","data",0.0005,8e-05,true,,,0x55
"I2C","start",0.001,4e-08,,,,
"I2C","address",0.00101,8e-05,true,0x44,false,
"I2C","data",0.0011,8e-05,true,,,0x01
"Async Serial","data",0.00115,8e-05,,,,0x41
"I2C","data",0.0012,8e-05,true,,,0x0F
"I2C","stop",0.0013,4e-08,,,,
"I2C","start",0.005,4e-08,,,,
"I2C","address",0.00501,8e-05,true,0x44,false,
"I2C","data",0.0051,8e-05,true,,,0x3A
"I2C","start",0.0052,4e-08,,,,
"I2C","address",0.00521,8e-05,true,0x44,true,
"I2C","data",0.0053,8e-05,true,,,0x86
"I2C","data",0.0054,8e-05,false,,,0x64
"I2C","stop",0.0055,4e-08,,,,
"I2C","start",0.007,4e-08,,,,
"I2C","address",0.00701,8e-05,false,0x20,false,
"""

FTRACE = """# tracer: nop
#
   my task-31 [000] ....    16.900000: i2c_reply: i2c-1 #1 a=044 f=0001 l=1 [00]
   my task-31 [000] ....    16.900000: i2c_result: i2c-1 n=2 ret=2
   my task-31 [000] ....    17.001000: i2c_write: i2c-1 #0 a=044 f=0000 l=2 [01-0f]
     <idle>-0 [001] d..2    17.001100: sched_wakeup: comm=a pid=31 prio=120 target_cpu=000
   my task-31 [000] ....    17.001300: i2c_result: i2c-1 n=1 ret=1
   my task-31 [000] ....    17.005000: i2c_write: i2c-1 #0 a=044 f=0200 l=1 [3a]
   my task-31 [000] ....    17.005001: i2c_read: i2c-1 #1 a=044 f=0201 l=2
   my task-31 [000] ....    17.005500: i2c_reply: i2c-1 #1 a=044 f=0201 l=2 [86-64]
   my task-31 [000] ....    17.005501: i2c_result: i2c-1 n=2 ret=2
   my task-31 [000] ....    17.007000: i2c_read: i2c-1 #0 a=046 f=0001 l=1
   my task-31 [000] ....    17.007100: i2c_result: i2c-1 n=1 ret=-121
"""


def in_radix(text, spell):
    return re.sub("0x(..)", lambda match: spell(int(match[1], 16)), text)


def letter(byte):
    return {32: "' '", 44: "COMMA", 9: r"\t"}.get(byte, chr(byte) if 32 < byte < 127
                                                  else f"'{byte}'")


class Annotations(ReplayCase):
    def exported(self):
        self.require(shutil.which("sigrok-cli"), "sigrok-cli")
        (self.folder / "in.vcd").write_text(vcd(waveform(TRAFFIC), "1 us", 1))
        said = self.run_program("sigrok-cli", "-i", "in.vcd", "-P", "i2c",
                                "--protocol-decoder-samplenum").stdout
        said = re.sub(r"i2c-1: (\d)\n", r"I²C: Bits: \1\n", said)
        return said.replace("i2c-1:", "I²C: Address/data:")

    def test_pulseviews_export_in_any_order_and_encoding(self):
        text = self.exported()
        lines = text.splitlines(keepends=True)
        random.Random(1).shuffle(lines)
        for data in [text, "".join(lines), text.replace("/data", "/Data").encode("latin-1"),
                     text.replace("\n", "\r\n").encode("utf-16"),
                     text.replace(" Address/data:", "")]:
            self.assertEqual(self.decoded(data), SCRIPT)
        self.assertIn("give --samplerate", self.replay(text).stderr)
        self.assertEqual(self.times_us(text, "--samplerate", "1MHz")[:2], [1010, 2296])
        self.assertIn("recorded 0x87 0x64, got 0x86",
                      self.replay(text.replace(": 86", ": 87"), status=1).stdout)


class Saleae(ReplayCase):
    def test_both_files_keep_their_times_and_tell_differences(self):
        for text, line in [(EXPORT, 4), (TABLE, 10)]:
            self.assertEqual(self.times_us(text)[:3], [1000, 5000, 7000])
            self.assertIn(f"file:{line}: recorded 0x87 0x64, got 0x86 0x64",
                          self.replay(text.replace("0x86", "0x87"), status=1).stdout)

    def test_any_radix(self):
        for spell in [str, letter, lambda byte: f"0b  {byte >> 4:04b}  {byte & 15:04b}",
                      lambda byte: f"{letter(byte)} (0x{byte:02X})", lambda byte: f"\\x{byte:02x}"]:
            self.assertEqual(self.decoded(in_radix(EXPORT, spell)), SCRIPT)
            self.assertEqual(self.decoded(in_radix(TABLE, spell)), SCRIPT[:3])

    def test_every_byte_as_a_letter(self):
        rows = "".join(f"{byte}e-4,1,P,{letter(byte)},Write,ACK\n" for byte in range(256))
        self.assertEqual(self.decoded(EXPORT.split("\n")[0] + "\n" + rows, status=1),
                         ["w256@0x50" + "".join(f" 0x{byte:02x}" for byte in range(256))])

    def test_as_spreadsheets_and_windows_save_them(self):
        for text, script in [(EXPORT, SCRIPT), (TABLE, SCRIPT[:3])]:
            for data in [text.replace(",", ";").replace(".", ","), text.replace(",", "\t"),
                         re.sub(r"(0)\.(\d+)", r'"\1,\2"', text), text.upper(),
                         "My capture\n\n" + text.replace(",", ", ") + ",,,\n",
                         text.replace("\n", "\r\n").encode("utf-16"), text.encode("utf-8-sig")]:
                self.assertEqual(self.decoded(data), script)

    def test_times_before_the_trigger_and_by_the_calendar(self):
        early = re.sub(r"0\.\d+(?=,)", lambda match: f"{float(match[0]) - 0.006:.6f}", EXPORT)
        for text in [early, TABLE.replace(",0.0", ",2024-02-29T23:59:59.0")]:
            self.assertEqual(self.times_us(text)[:3], [0, 4000, 6000])

    def test_eight_bit_addresses(self):
        text = re.sub(r"0x(..)(,\w*,(Read|Write))",
                      lambda m: f"0x{int(m[1], 16) * 2 + (m[3] == 'Read'):X}{m[2]}", EXPORT)
        self.assertEqual(self.decoded(text), SCRIPT)

    def test_without_packet_numbers_a_pause_ends_a_write(self):
        text = re.sub(r",\d,", ",0,", EXPORT).replace("0.005000", "0.001290")
        self.assertEqual(self.decoded(text)[:3],
                         [SCRIPT[0], "w1@0x44 0x3a", "r2@0x44 -> 0x86 0x64"])
        self.assertIn("a pause was taken", self.replay(text).stderr)

    def test_a_table_of_two_buses_needs_a_choice(self):
        text = TABLE + '"Other","address",0.008,8e-05,true,0x4C,false,\n'
        self.assertIn('"I2C" and "Other"; choose one with --bus', self.refusal(text))
        self.assertEqual(self.decoded(text, "--bus", "Other"), ["w0@0x4c"])

    def test_a_damaged_row_is_named_with_its_line(self):
        for old, new, cause in [("0x3A", "3A", 'file:4: "3A" is not a byte'),
                                ("0x20", "0x120", "file:7: "), ("0.005000", "0,005", "more cells"),
                                ("0.005000", "#N/A", "not a time"), (",Read,NAK", "", "file:6: "),
                                ("Write,NAK", "Write,N", "not ACK or NAK"),
                                ("Address,Data", "MOSI,MISO", "file:1: Saleae's CSV of I2C has")]:
            self.assertIn(cause, self.refusal(EXPORT.replace(old, new)))
        self.assertIn("nothing was checked", self.refusal(EXPORT.split("\n")[0]))


class Ftrace(ReplayCase):
    def test_tracefs_trace_cmd_and_perf(self):
        bare = FTRACE.split("#\n")[1]
        report = "cpus=2\n" + re.sub(r"(i2c_\w+:)", r"\1      ", bare.replace("....", ""))
        for text in [FTRACE, report, bare.replace(" i2c_", "   i2c:i2c_"), bare.encode("utf-16")]:
            self.assertEqual(self.decoded(text), [*SCRIPT[:2], "r1@0x46 -> nack"])
            self.assertEqual(self.times_us(text), [17001000, 17005000, 17007000])
        self.assertIn("file:8: recorded 0x87 0x64, got 0x86",
                      self.replay(FTRACE.replace("[86", "[87"), status=1).stdout)

    def test_a_trace_of_two_buses_needs_a_choice(self):
        text = FTRACE.replace("sched_wakeup:", "i2c_read: i2c-12 #0 a=04c f=0001 l=1\n")
        self.assertIn("file:6: the trace has i2c-1 and i2c-12", self.refusal(text))
        self.assertEqual(self.decoded(text, "--bus", "1")[:2], SCRIPT[:2])
        self.assertEqual(self.decoded(text, "--bus", "i2c-12"), ["r1@0x4c -> xx"])
        self.assertIn("has no i2c-2, but it has i2c-1", self.refusal(text, "--bus", "2"))

    def test_flags_and_results(self):
        lines = self.decoded("""
            i2c_write: i2c-1 #0 a=050 f=0000 l=1 [01]
            i2c_write: i2c-1 #1 a=050 f=4000 l=1 [02]
            i2c_read: i2c-1 #2 a=050 f=0401 l=1
            i2c_reply: i2c-1 #2 a=050 f=0401 l=3 [02-aa-bb]
            i2c_result: i2c-1 n=3 ret=3
            i2c_write: i2c-1 #0 a=044 f=0010 l=0 []
            i2c_write: i2c-1 #0 a=044 f=0000 l=0 []
            i2c_result: i2c-1 n=1 ret=-110""", status=1)
        self.assertEqual(lines,
                         ["w2@0x50 0x01 0x02 r3@0x50 -> 0x02 0xaa 0xbb", "w0@0x44 -> timeout"])

    def test_a_trace_with_a_hole_cannot_pass(self):
        long_write = "i2c_write: i2c-1 #0 a=0{} f=0000 l=65 [" + "-".join(["00"] * 64) + "]\n"
        self.replay(FTRACE + long_write.format(50))
        for more, cause in [(long_write.format(44), "only 64 bytes"),
                            ("CPU:0 [LOST 12 EVENTS]\n", "lost events"),
                            ("i2c_write: i2c-1 #0 a=044 f=0000 l=2 [01", "file:14: the event is")]:
            self.assertIn(cause, self.refusal(FTRACE + more))
        self.assertIn("smbus_* events", self.refusal("a-1 [000] 1.0: smbus_result: i2c-0 a=044"))


class Progress(ReplayCase):
    def test_it_shows_on_a_terminal_only_and_is_wiped_before_the_verdict(self):
        (self.folder / "file").write_text("w0@0x44\nwait 300ms\nw0@0x44\n")
        self.daemon("--clock", "real")
        ours, theirs = pty.openpty()
        subprocess.run([VI2C, "replay", "file", "--socket", self.socket], stdout=theirs,
                       stderr=theirs, cwd=self.folder, env=self.env, check=True)
        with open(ours, "rb") as terminal, open(theirs, "wb"):
            self.assertRegex(terminal.readline(), rb"^1 transfers played, 0 differed\r\x1b\[K2 ")
        self.assertEqual(self.vi2c("replay", "file", "--socket", self.socket).stderr, "")
