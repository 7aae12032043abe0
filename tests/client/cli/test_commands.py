"""The vi2c commands that talk to a daemon."""

import time

from support import VI2C, Case

COMMANDS = ["run", "status", "xfer", "regs", "get", "pin", "reset", "step", "findings", "source",
            "capture", "snap", "watch"]


class WithoutDaemon(Case):
    def test_each_command_has_help(self):
        overview = self.vi2c("--help").stdout
        for command in COMMANDS:
            self.assertIn(f"\n  {command} ", overview)
            self.assertIn(f"Usage: vi2c {command} ", self.vi2c(command, "--help").stdout)

    def test_a_wrong_call_is_status_2_with_the_cause(self):
        for line, cause in [
                ("", "Usage"), ("frob", "commands are run, status"), ("status --nope", "--nope"),
                ("get ml86640", "CHIP NAME"), ("get a b --json", "does not take --json"),
                ("status --socket", "needs a value"), ("run", "COMMAND"),
                ("run --bus x true", "--bus"), ("run --adapter x true", "eremoteio or smbus"),
                ("run --clock x true", "real, manual or virtual"),
                ("run --socket s --board b x", "vi2cd"),
                ("step", "17ms"), ("step 17", "us, ms, s, min or h"), ("step 1s --vsync a", "17ms"),
                ("xfer r1", "address"), ("xfer w2@0x44 1", "1 of its 2"),
                ("xfer w1@0x44 256", "0 to 0xff"), ("xfer w1@0x44 1 2", "r or w"),
                ("xfer r8193@0x44", "8192"), ("xfer r1@0x44" + " r1" * 42, "42 messages")]:
            self.assertIn(cause, self.vi2c(*line.split(), status=2).stderr, line)

    def test_a_port_may_follow_its_option_as_a_word_and_a_command_may_too(self):
        for words in ["--http 0 -- true", "--http 127.0.0.1:0 true"]:
            self.assertIn("the bench is at", self.vi2c("run", *words.split()).stderr)
        self.assertIn("cannot run absent", self.vi2c("run", "--trace=t", "--http", "absent",
                                                     status=127).stderr)
        self.daemon("--usbip", "0")
        self.assertIn("USB/IP on 127.0.0.1:", self.ready)

    def test_a_missing_daemon_is_status_1_with_the_remedy(self):
        self.assertIn("start vi2cd", self.vi2c("status", status=1).stderr)

    def test_the_real_clock_follows_the_wall_and_refuses_steps(self):
        self.daemon()
        self.vi2c("xfer", "w2@0x42", "2", "9")
        time.sleep(0.05)
        self.assertEqual(self.vi2c("get", "an5394", "brightness").stdout, "9\n")
        self.assertIn("--clock manual", self.vi2c("step", "1ms", status=1).stderr)


class OnManualClock(Case):
    def setUp(self):
        super().setUp()
        self.daemon("--clock", "manual")

    def say(self, line, status=0):
        done = self.vi2c(*line.split(), status=status)
        return done.stderr if status else done.stdout

    def test_status(self):
        self.say("xfer w3@0x44 0 4 8 w2 3 0x83")
        self.say("pin tc90a58 RESN low")
        text = self.say("status")
        self.assertRegex(text, r"ml86640 +0x44 .* PAL from interlaced BT.656; output: colour bars")
        self.assertRegex(text, r"tc90a58 +0x4d .* held in reset")
        self.assertEqual([(chip["name"], chip["address"], chip["running"])
                          for chip in self.listing("status")["chips"]],
                         [("an5394", 0x42, True), ("ml86640", 0x44, True), ("msm7650", 0x46, True),
                          ("lc74950", 0x4c, True), ("tc90a58", 0x4d, False)])

    def test_regs_shows_what_waits_for_a_latch(self):
        self.say("xfer w2@0x46 1 0x19")
        self.assertRegex(self.say("regs MSM7650"),
                         r"overlay_level .* 3 \(100 %\), pending 1 \(50 %\)")
        register = self.listing("regs", "msm7650")["registers"][1]
        self.assertEqual((register["value"], register["pending"]), (0x1b, 0x19))
        self.say("step --vsync msm7650")
        self.assertNotIn("pending", self.say("regs msm7650"))
        self.assertEqual(self.say("get msm7650 0x01"), "25\n")

    def test_looking_changes_nothing(self):
        before = self.say("status --json")
        for line in ["regs ml86640", "get ml86640 0x15", "pin ml86640", "findings"]:
            self.say(line)
        self.assertEqual(self.say("status --json"), before)
        self.assertEqual(self.say("xfer w1@0x44 0x15 r1"), "0x03\n")

    def test_time_moves_only_by_steps_and_bytes(self):
        for line in ["step 1h", "step 2min", "step 3 s", "step 4ms", "step 5us", "xfer w0@0x44"]:
            self.say(line)
        self.assertEqual(self.listing("status")["time_ns"], 3723_004_095_000)
        self.assertIn("100 years", self.say("step 1000000h", 2))

    def test_pins_take_levels_volts_and_hertz(self):
        for pin, typed, shown in [("i2csel", "high", "1"), ("DVDD15", "1400mV", "1.4"),
                                  ("CLKIN", "13.5MHz", "13500000"), ("hsin", "31.5k", "31500")]:
            self.say(f"pin lc74950 {pin} {typed}")
            self.assertEqual(self.say(f"pin lc74950 {pin}"), shown + "\n")
        self.assertEqual(self.say("get lc74950 clkout1_hz"), "6750000\n")
        self.assertIn('takes 0 or 1, not "3V"', self.say("pin lc74950 RESET 3V", 2))
        self.say("pin ml86640 CLK 0")
        self.assertIn("has no clock", self.say("xfer w0@0x44", 1))
        self.say("pin ml86640 CLK auto")
        clock = next(pin for pin in self.listing("pin", "ml86640") if pin["name"] == "CLK")
        self.assertEqual((clock["value"], clock["unit"], clock["auto"]), (27000000, "Hz", True))

    def test_a_unit_may_be_a_word_of_its_own(self):
        for pin, value, wanted in [("ml86640 CLK", "27 MHz", "27000000"),
                                   ("ml86640 DVDD", "3.1 V", "3.1"),
                                   ("an5394 Y_IN", "-350 mV", "-0.35")]:
            self.say(f"pin {pin} {value}")
            self.assertEqual(self.say(f"pin {pin}"), wanted + "\n")

    def test_reset(self):
        self.say("xfer w2@0x44 9 1 w2@0x4c 0x19 1")
        self.say("reset ml86640")
        self.assertEqual(self.say("xfer w1@0x44 9 r1 w1@0x4c 0x19 r1"), "0x80\n0x01\n")
        self.say("reset")
        self.assertEqual(self.say("get lc74950 gainy"), "32\n")

    def test_findings(self):
        self.assertEqual((self.say("findings"), self.listing("findings")), ("", []))
        for _ in range(2):
            self.assertIn("write-only", self.say("xfer r1@0x42", 1))
        [finding] = self.listing("findings")
        keys = ["id", "kind", "chip", "count", "transfer", "time_ns"]
        self.assertEqual([finding[key] for key in keys],
                         ["an5394.write-only", "event", "an5394", 2, 1, 90000])
        self.assertRegex(self.say("findings --clear"), r"\Aan5394.write-only: .*2 times\)\n\Z")
        self.assertEqual(self.say("findings"), "")

    def test_unknown_names_list_the_valid_ones_and_stay_text(self):
        self.assertIn("an5394, ml86640, msm7650, lc74950, tc90a58", self.say("regs nope", 2))
        self.assertIn("CVBSGAINY", self.say("get ml86640 nope", 2))
        self.assertIn("RESET_L, ADRS", self.say("pin msm7650 nope", 2))
        self.assertIn('"?[2J"', self.say("regs \x1b[2J", 2))

    def test_a_full_disk_is_a_failure_and_loses_no_finding(self):
        self.say("xfer r1@0x42", 1)
        done = self.run_program("sh", "-c", '"$0" findings --clear >/dev/full', VI2C, status=1)
        self.assertIn("cannot write", done.stderr)
        self.assertEqual(len(self.listing("findings")), 1)
