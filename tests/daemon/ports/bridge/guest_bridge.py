"""vi2cd --bridge, through libusb and a real kernel, on simulated boards. test_guest.py runs this
inside the guest."""

import json
import os
import random
import signal
import struct
import subprocess
import threading
from pathlib import Path

from limits_table import figure
from support import NO_ROOT, PROGRAMS, ROOT, VI2C, VI2CD, Case, read_line, wait_until

DEVICES = Path("/sys/bus/usb/devices")
FOUR_CHIPS = (ROOT / "examples/boards/bridge.ini").read_text()
SILENCE_S = figure("a bridge that gives no reply")
SURPLUS, CUT_SHORT, OVERSIZED, NONSENSE = 1, 2, 3, 4


def setUpModule():
    """The second binds to the console, as on any desktop."""
    subprocess.run(["modprobe", "--all", "vhci-hcd", "usb-serial-simple"], check=True)


class Simulated:
    def __init__(self, case, serial="A1", age=0):
        self.case, self.serial = case, serial
        self.process = case.spawn(PROGRAMS / "simulated_hyperdebug", serial, age)
        self.port = read_line(self.process.stdout).strip()
        case.addCleanup(self.remove)
        self.plug_in()

    def device(self):
        for path in DEVICES.glob("*/serial"):
            try:
                if path.read_text().strip() == self.serial:
                    return path.parent
            except OSError:
                pass

    def console_driver(self):
        device = self.device()
        return device and (device / f"{device.name}:1.0/driver").resolve().name

    def plug_in(self):
        wait_until(lambda: not self.device())
        self.case.run_program("/usr/sbin/usbip", "--tcp-port", self.port, "attach", "-r",
                              "127.0.0.1", "-b", "1-1")
        wait_until(lambda: self.device() and any(self.device().glob("*:1.7")))

        # An emulated processor may keep the daemon waiting for longer than the firmware would.
        self("limit 30000")

    def remove(self):
        self.process.kill()
        wait_until(lambda: not self.device())

    def __call__(self, line):
        print(line, file=self.process.stdin, flush=True)
        return read_line(self.process.stdout).strip()


class BridgeCase(Case):
    def serve(self, board=FOUR_CHIPS, bridges=("hyperdebug",), speed="1kHz"):
        """The slow bus keeps a stall of the guest from being taken for an overflow."""
        (self.folder / "board.ini").write_text(f"{board}\n[bus]\nspeed = {speed}\n")
        self.env["VI2C_SOCKET"] = str(self.socket)
        self.process = self.spawn(VI2CD, "--clock", "manual", "--board", "board.ini",
                                  *[f"--bridge={bridge}" for bridge in bridges])
        self.addCleanup(self.stop_daemon, self.process)
        self.log = []
        self.hear("ready")
        self.client = self.wire()

    def hear(self, text):
        """Reads by the byte, so that no line is left in a buffer."""
        line = ""
        while text not in line:
            line = ""
            while not line.endswith("\n"):
                byte = os.read(self.process.stderr.fileno(), 1).decode()
                self.assertTrue(byte, self.log)
                line += byte
            self.log.append(line)

    def get(self, chip, name):
        return struct.unpack("<d", self.client.call(4, f"{chip}\0{name}\0".encode())[1])[0]

    def status(self):
        return json.loads(self.client.call(2)[1])

    def findings(self):
        return {item["id"]: item for item in json.loads(self.client.call(11)[1])}

    def expect_finding(self, name, text=""):
        wait_until(lambda: name in self.findings())
        self.assertIn(text, self.findings()[name]["message"])


class Serving(BridgeCase):
    def setUp(self):
        super().setUp()
        self.board = Simulated(self)

    def send(self, *lines, board=None):
        """Returns once the daemon has heard of them all, which a read on their port shows."""
        for line in [*lines, lines[-1][:2] + "r1"]:
            self.assertRegex((board or self.board)(line), "^ok")

    def test_auto_increment_latches_and_read_clear_on_two_bridges(self):
        second = Simulated(self, "B2")
        self.serve(FOUR_CHIPS.replace("port", "bridge = a1\nport") + "bridge = B2\nport = 2\n",
                   ["hyperdebug:A1", "HyperDebug:B2"], "100kHz")
        self.assertEqual((self.board("ports"), second("ports")), ("44 46 4c 4d", "00 00 42 00"))

        for words in ["44w091122 44w09 44r2", "4cw191122 4cw19 4cr2", "4dw061122 4dw06 4dr2"]:
            self.assertEqual(self.board(words), "ok 1122")
        self.assertEqual([self.board("44w14 44r1"), self.board("44r1"), self.board("44w15 44r1")],
                         ["ok 00", "ok 03", "ok 00"])

        # The AN5394FB's bit 7 stops auto-increment, which the MSM7650 never has.
        self.send("42w043344", "42w875566", board=second)
        self.assertEqual([self.get("an5394", hex(register)) for register in (4, 5, 7, 8)],
                         [0x33, 0x44, 0x66, 0x01])

        for board, lines, chip, name, before, after in [
                (second, ["42w0010"], "an5394", "color", 65, 0x10),
                (self.board, ["46w011a19"], "msm7650", "overlay_level", 3, 1),
                (self.board, ["4dw08c1", "4dw0633"], "tc90a58", "0x06", 0x11, 0x33)]:
            self.vi2c("step", "--vsync", chip)
            self.send(*lines, board=board)
            self.assertEqual(self.get(chip, name), before)
            self.vi2c("step", "--vsync", chip)
            self.assertEqual(self.get(chip, name), after)

    def test_a_flag_raised_in_mid_read_is_kept(self):
        self.serve()
        self.assertEqual(self.board("44w15 44r1 open"), "ok 03")
        self.vi2c("xfer", "w3@0x44", "0x13", "0x80", "0x80")
        self.assertEqual((self.board(""), self.board("44w15 44r1")), ("ok", "ok 02"))

    def test_what_silicon_would_nack_is_never_left_stretched(self):
        self.serve()
        self.assertEqual((self.board("46r2"), self.board("42w00")), ("ok ffff", "nack"))
        self.expect_finding("bridge.missed-nack", "got FFh from 0x46, since msm7650 is write-only")
        self.vi2c("pin", "ml86640", "CLK", "0")
        self.vi2c("findings", "--clear")
        self.assertEqual(self.board("44w0912"), "ok")
        self.expect_finding("bridge.missed-nack", "a write was dropped at 0x44")
        self.assertEqual(self.get("ml86640", "CVBSGAINY"), 0x80)

    def test_10000_transfers_none_lost_or_reordered(self):
        self.serve()
        chance = random.Random(6)
        registers = [(0x44, 0x09), (0x44, 0x0a), (0x4c, 0x19), (0x4c, 0x1a), (0x4d, 0x06)]
        held, lines, expected, wire_bytes = {}, [], [], 0
        while len(lines) < 10_000 or held:
            if len(lines) >= 10_000 or (held and chance.random() < 0.05):
                address, register = chance.choice(sorted(held))
                lines.append(f"{address:x}w{register:02x} {address:x}r1\n")
                expected.append(f"ok {held.pop((address, register)):02x}")
                wire_bytes += 4
            else:
                address, register = key = chance.choice(registers)
                held[key] = chance.randrange(256)
                lines.append(f"{address:x}w{register:02x}{held[key]:02x}\n")
                expected.append("ok")
                wire_bytes += 3
        pipes = self.board.process
        feeder = threading.Thread(target=print, args=lines,
                                  kwargs={"sep": "", "end": "", "file": pipes.stdin, "flush": True})
        feeder.start()
        self.assertEqual([pipes.stdout.readline().strip() for _ in lines], expected)
        feeder.join()

        # The manual clock counts nine periods of 1 kHz for every byte that reached the bus.
        wait_until(lambda: self.status()["time_ns"] >= wire_bytes * 9_000_000)
        self.assertEqual(self.status()["time_ns"], wire_bytes * 9_000_000)
        self.assertEqual([name for name in self.findings() if name.startswith("bridge")], [])

    def test_unplugging_in_mid_read_keeps_the_chips_and_plugging_in_resumes(self):
        self.serve()
        self.send("44w0912")
        self.assertEqual(self.board("unplug 44w15 44r1"), "timeout")
        self.hear("waiting for it")
        self.expect_finding("bridge.lost", "A1")
        self.assertEqual([self.get("ml86640", name) for name in ("CVBSGAINY", "CCSTAT")], [18, 3])
        self.board.plug_in()
        self.hear("serves")
        self.assertEqual(self.board("44w09 44r1"), "ok 12")
        self.assertEqual(self.board("44w15 44r1"), "ok 03")

    def test_time_outs_interference_and_overflow_are_reported(self):
        self.serve()
        self.assertEqual(self.board("impatient 44w15 44r1"), "timeout")
        self.expect_finding("bridge.time-out", "a read of 0x44")
        self.board("limit 524")
        self.process.send_signal(signal.SIGSTOP)
        self.assertEqual(self.board("4cw19 4cr1"), "timeout")
        self.board("limit 30000")
        self.process.send_signal(signal.SIGCONT)
        self.assertEqual(self.get("ml86640", "CCSTAT"), 3)
        self.board("4cw1933 disturb")
        self.expect_finding("bridge.interference", "a write to 0x4c")
        self.board("burst 400 44w090102030405")
        self.expect_finding("bridge.overflow", "dropped")
        self.assertEqual(self.board("44w09 44r1"), "ok 80")

    def test_split_and_overlong_replies_are_read_right(self):
        self.board("packet 3")
        self.serve()
        for value, setting in enumerate(["excess 10", f"mangle {SURPLUS}", "packet 64"]):
            self.board(setting)
            self.assertEqual(self.board(f"44w09{value:02x} 44w09 44r1"), f"ok {value:02x}")
        self.assertEqual(self.findings(), {})

    def test_a_bad_reply_costs_only_a_fresh_start(self):
        self.serve()
        for mangling, cause in [(NONSENSE, "makes no sense"), (OVERSIZED, "makes no sense"),
                                (CUT_SHORT, f"no whole reply in {SILENCE_S} s")]:
            self.board(f"mangle {mangling}")
            self.board("44w09")
            self.hear(cause)
            self.hear("serves")
            self.send("44w0955")
        self.expect_finding("bridge.lost")

    def test_on_exit_the_ports_and_the_console_are_let_go(self):
        self.assertEqual(self.board.console_driver(), "usb_serial_simple")
        self.serve()
        self.assertEqual(self.board.console_driver(), "usbfs")
        self.assertEqual(self.vi2c("bridges").stdout.split()[:3], ["hyperdebug:A1", "in", "use"])
        done = self.run_program(VI2CD, "--socket", "other", "--board", "board.ini", "--bridge",
                                "hyperdebug", status=1)
        self.assertRegex(done.stderr, "in use by another program.*stop that one")
        self.assertEqual(self.board("44w3a 44r1"), "ok 86")

        self.stop_daemon(self.process)
        self.assertEqual((self.board("ports"), self.board("44w00")), ("00 00 00 00", "nack"))
        self.assertEqual(self.board.console_driver(), "usb_serial_simple")
        self.assertEqual(self.listing("bridges"), [
            {"kind": "hyperdebug", "serial": "A1", "ports": 4, "state": "free",
             "firmware": "hyperdebug_v0.0.0-simulated"}])


class Refusals(BridgeCase):
    def refusal(self, bridge="hyperdebug", program=VI2CD, **options):
        (self.folder / "board.ini").write_text(FOUR_CHIPS)
        done = self.run_program(program, "--socket", "socket", "--board", "board.ini", "--bridge",
                                bridge, status=1, **options)
        self.assertEqual(len(done.stderr.splitlines()), 1)
        return done.stderr

    def test_none_another_or_several(self):
        self.assertRegex(self.refusal(), "is not attached; plug it in")
        self.assertEqual(self.vi2c("bridges").stdout, "no bridges\n")
        Simulated(self)
        self.assertRegex(self.refusal("hyperdebug:B2"), "hyperdebug:B2 is not attached")
        Simulated(self, "B2")
        self.assertRegex(self.refusal(), "any of several; choose with --bridge hyperdebug:SERIAL")

    def test_no_permission(self):
        Simulated(self)
        self.folder.chmod(0o777)
        self.run_program("cp", VI2C, VI2CD, self.folder)
        self.assertRegex(self.refusal(program="./vi2cd", **NO_ROOT),
                         r"permission to open /dev/bus/usb/\d+/\d+; copy 70-vi2c.rules")
        self.assertRegex(self.run_program("./vi2c", "bridges", **NO_ROOT).stdout,
                         "hyperdebug:A1 +no permission")

    def test_firmware_that_is_too_old(self):
        for age, symptom in enumerate(["cannot be an I2C device", "does not say what it can do",
                                       "got \"Parameter 2 invalid\"", "no CMSIS-DAP interface",
                                       "20250131_01"], 1):
            board = Simulated(self, age=age)
            self.assertRegex(self.refusal(), f"too old .*{symptom}.*flash a newer one")
            board.remove()
