"""Benches in Icarus Verilog, on vi2c_bus.v and vi2c.vpi."""

import re
import shlex
import shutil
from pathlib import Path

from support import BUILD, HANG_S, ROOT, Case, read_line

EXAMPLE = ROOT / "examples/verilog"
VVP = ["vvp", "-M", str(BUILD / "lib/vi2c"), "-m", "vi2c", "sim"]
BUS = "wire scl, sda; vi2c_bus bus (.scl(scl), .sda(sda)); master m (scl, sda);"
READ_ID = "m.read('h88, 'h3a, 0);"
SET_PAL = "m.write('h88, 'h01, 'h0f);"
SHOW_NPSEL = '$display("%0d", $vi2c_get("ml86640", "NPSEL"));'
FIELD = 'wire field; vi2c_probe #("ml86640", "FIELD") probe (field);'
RESET = 'reg reset; vi2c_drive #("ml86640", "RESET") drive (reset);'


class Bench(Case):
    def setUp(self):
        super().setUp()
        self.require(shutil.which("iverilog") and (BUILD / "lib/vi2c/vi2c.vpi").exists(),
                     "Icarus Verilog")

    def compile(self, *files):
        self.run_program("iverilog", "-o", "sim", *files, ROOT / "client/hdl/vi2c_bus.v")

    def write_bench(self, steps, parts=BUS, timescale="1ns / 1ps"):
        (self.folder / "bench.v").write_text(
            f"`timescale {timescale}\nmodule bench; {parts}\n"
            f"initial begin {steps} $finish; end endmodule\n")
        self.compile("bench.v", *[Path(__file__).with_name("master.v")] * ("master" in parts))

    def simulate(self, *findings, before=":", after=":", status=0):
        """Checks that the findings are just those rules, and gives the words that were printed."""
        done = self.shell(f"{before} >/dev/null; {shlex.join(VVP)}; {after}",
                          "--strict", "--clock", "manual", status=3 if findings else status)
        self.assertEqual(set(re.findall(r"finding: \w+\.([\w-]+)", done.stderr)), set(findings),
                         done.stderr)
        self.errors = done.stderr
        return done.stdout.split()

    def bench_prints(self, steps, *findings, parts=BUS, timescale="1ns / 1ps", **options):
        self.write_bench(steps, parts, timescale)
        return self.simulate(*findings, **options)


class Bus(Bench):
    def test_a_master_at_the_minimum_times_reads_and_writes(self):
        self.assertEqual(self.bench_prints(READ_ID + SHOW_NPSEL + SET_PAL + SHOW_NPSEL,
                                           after="i2cget -y 1 0x44 0x01"), ["86", "0", "1", "0x0f"])
        self.assertEqual(self.errors, "")

    def test_only_a_chips_address_is_acked(self):
        probe = "m.start({}); $display(m.acked); m.stop;"
        self.assertEqual(self.bench_prints(probe.format("'h88") + probe.format("'h20")), ["1", "0"])

    def test_a_nanosecond_under_each_minimum_is_a_finding(self):
        for rule, change in [("t-low", "m.t_low = 4699; m.t_high = 5301;"),
                             ("t-high", "m.t_high = 3999; m.t_low = 6001;"),
                             ("t-hd-sta", "m.t_hd_sta = 3999;"), ("t-su-sta", "m.t_su_sta = 4699;"),
                             ("t-su-dat", "m.t_su_dat = 249;"), ("t-su-sto", "m.t_su_sto = 4699;"),
                             ("t-buf", "m.t_buf = 4699;"), ("bus-too-fast", "m.t_high = 5299;")]:
            with self.subTest(rule):
                self.assertEqual(self.bench_prints(change + READ_ID * 2, rule), ["86", "86"])

    def test_edges_between_nanoseconds_keep_their_intervals(self):
        self.assertEqual(self.bench_prints("#0.999;" + READ_ID), ["86"])

    def test_an_ack_of_the_last_byte_is_seen_though_the_chip_holds_sda(self):
        self.assertEqual(self.bench_prints("m.read('h88, 'h3a, 1);", "ack-last-byte"), ["86"])

    def test_pads_may_push_except_against_a_chip(self):
        self.assertEqual(self.bench_prints("m.scl_idle = 1;" + READ_ID), ["86"])
        self.bench_prints("m.sda_idle = 1;" + SET_PAL, "driven-high")
        self.bench_prints("m.scl_idle = 1;" + SET_PAL, "driven-high",
                          before="vi2c fault stretch 1ms ml86640")

    def test_a_stretch_delays_a_master_that_waits(self):
        steps = "m.start('h88); began = $time; m.low_half(1); $display($time - began);"
        self.assertEqual(self.bench_prints(steps + "#5300 m.stop;", parts=BUS + "time began;",
                                           before="vi2c fault stretch 1ms ml86640"), ["1000000"])

    def test_a_master_that_does_not_wait_for_a_stretch(self):
        self.bench_prints("m.waits = 0;" + SET_PAL, "stretch-ignored",
                          before="vi2c fault stretch 1ms ml86640")

    def test_a_stuck_chip_holds_sda_until_its_reset(self):
        steps = SET_PAL + "$display(sda); reset = 0; #200 reset = 1; #1 $display(sda);"
        self.assertEqual(self.bench_prints(steps, parts=BUS + RESET,
                                           before="vi2c fault stuck ml86640"), ["0", "1"])

    def test_unknowns_before_reset_and_glitches_are_no_edges(self):
        parts = BUS + """reg glitch = 0; assign scl = glitch ? 1'b0 : 1'bz;
                         always #777 begin glitch = 1; glitch <= 0; end"""
        steps = "{m.scl_out, m.sda_out} = 'bx; #3 m.sda_out = 1; #3 m.scl_out = 1; #3;"
        self.assertEqual(self.bench_prints(steps + READ_ID, parts=parts), ["86"])

    def test_other_ways_to_wire_the_bus(self):
        for parts in [BUS + "pullup (scl); pullup (sda);", BUS.replace("wire", "tri1"),
                      "wire [1:0] p; vi2c_bus bus (p[0], p[1]); master m (p[0], p[1]);"]:
            with self.subTest(parts):
                self.assertEqual(self.bench_prints(READ_ID, parts=parts), ["86"])
                self.bench_prints("m.read('h88, 'h3a, 1);", "ack-last-byte", parts=parts)

    def test_a_bench_that_ends_in_a_transfer_lets_go(self):
        self.assertEqual(self.bench_prints("m.start('h88); m.low_half(0); #5300 m.scl_out = 0;",
                                           after="i2cget -y 1 0x44 0x3a"), ["0x86"])
        self.assertIn("ended while the master held the bus", self.errors)

    def test_a_bench_that_never_clocks_is_told(self):
        for parts in [BUS, ""]:
            self.bench_prints("#1000;", parts=parts)
            self.assertIn("SCL never fell", self.errors)


class Pins(Bench):
    def test_a_reset_pulse_must_last_200_ns(self):
        steps = SET_PAL + "reset = 0; #{} reset = 1; #1;" + SHOW_NPSEL
        self.assertEqual(self.bench_prints(steps.format(200), parts=BUS + RESET), ["0"])
        self.bench_prints(steps.format(199), "reset-too-short", parts=BUS + RESET)

    def test_a_pin_that_is_let_go_has_the_boards_value(self):
        parts = RESET + 'wire level; vi2c_probe #("ml86640", "RESET") probe (level);'
        steps = "#1 $display(level); reset = 0; #200 $display(level); reset = 'bz; #1;"
        self.assertEqual(self.bench_prints(steps + "$display(level);", parts=parts),
                         ["1", "0", "1"])

    def test_a_pin_stays_driven_until_a_later_bench_lets_go(self):
        self.daemon("--clock", "manual")
        for steps, level in [("reset = 0; #200;", "0\n"), ("#200;", "1\n")]:
            self.write_bench(steps, RESET)
            self.run_program(*VVP)
            self.assertEqual(self.vi2c("pin", "ml86640", "RESET", "--level").stdout, level)

    def test_field_floats_until_flden_and_then_has_pals_period(self):
        steps = ("#1 $display(field);" + SET_PAL + "m.write('h88, 'h02, 'h80);"
                 "repeat (3) @(field) $display($time);")
        level, *times = self.bench_prints(steps, parts=BUS + FIELD)
        self.assertEqual([level] + [int(time) - int(times[0]) for time in times],
                         ["z", 0, 20_000_000, 40_000_000])

    def test_values_and_analogue_pins(self):
        steps = (SET_PAL + '$vi2c_set_pin("ml86640", "DVDD", "0V"); m.start(\'h88); m.stop;'
                 '$display(m.acked); $vi2c_set_pin("ml86640", "RESET", 0);'
                 '$vi2c_set_pin("ml86640", "DVDD", 3.3); #2000000;'
                 '$vi2c_set_pin("ml86640", "RESET", 1);'
                 '$vi2c_get_real("ml86640", "0x3b", value); $display("%g", value);')
        self.assertEqual(self.bench_prints(steps + SHOW_NPSEL, "not-running",
                                           parts=BUS + "real value;"), ["0", "100", "0"])


class Time(Bench):
    def test_board_time_goes_on_from_where_it_was_in_any_timescale(self):
        self.daemon("--clock", "manual")
        for runs, (timescale, delay) in enumerate(
                [("1s / 1s", 2), ("10us / 10us", 200_000), ("1ms / 1fs", 2000)], 1):
            self.write_bench(f"#{delay};", "wire scl, sda; vi2c_bus bus (scl, sda);", timescale)
            self.run_program(*VVP)
            self.assertEqual(self.listing("status")["time_ns"], runs * 2_000_000_000)

    def test_an_edge_comes_at_the_first_step_that_is_not_before_it(self):
        """An NTSC field is 1001/60 ms, and the board is 1 ms old."""
        parts = 'wire vp; vi2c_probe #("an5394", "VP") probe (vp);'
        for timescale, shown in [("1ns / 1ps", "15683334"), ("1us / 1us", "15684")]:
            self.assertEqual(self.bench_prints("#1 @(negedge vp) $display($time);", parts=parts,
                                               timescale=timescale, before="vi2c step 1ms"),
                             [shown])


class Mistakes(Bench):
    def test_each_ends_the_simulation_with_its_place_and_reason(self):
        for steps, parts, message in [
                ("", RESET.replace("ml86640", "ml8664"), r"bench\.drive: .*ml8664\b"),
                ("", FIELD.replace("FIELD", "FELD"), r"bench\.probe: .*no pin \"FELD\".*FIELD"),
                ("", "vi2c_probe probe ();", r"bench\.probe: "),
                ("", BUS + "vi2c_bus other (scl, sda);", "may have one vi2c_bus"),
                (SHOW_NPSEL.replace("NPSEL", "NOPE"), "", r"bench\.v:3: .*NOPE"),
                ('$vi2c_set_pin("ml86640", "DVDD", "9V");', "", r"bench\.v:3: .*DVDD"),
                ('$vi2c_set_pin("ml86640");', "", r"usage: \$vi2c_set_pin\(CHIP, PIN, VALUE\)"),
                ('$vi2c_get_real("ml86640", "NPSEL", 1);', "", "must be a real variable")]:
            with self.subTest(message):
                printed = self.bench_prints(steps + '#1 $display("on");', parts=parts, status=1)
                self.assertNotIn("on", printed)
                [line] = self.errors.splitlines()
                self.assertRegex(line, message)

    def test_a_daemon_that_goes_away_ends_an_endless_bench(self):
        daemon = self.daemon("--clock", "manual")
        self.write_bench(f"{READ_ID} $fflush; forever {SET_PAL}")
        simulation = self.spawn(*VVP)
        self.assertEqual(read_line(simulation.stdout), "86\n")
        self.stop_daemon(daemon)
        self.assertEqual(simulation.wait(HANG_S), 1)

    def test_no_daemon_and_the_real_clock(self):
        self.write_bench(READ_ID)
        self.env["VI2C_SOCKET"] = str(self.socket)
        self.assertIn(str(self.socket), self.run_program(*VVP, status=1).stderr)
        self.daemon()
        done = self.run_program(*VVP, status=1)
        self.assertEqual((done.stdout, done.stderr.count("--clock manual")), ("", 1))


class Example(Bench):
    def setUp(self):
        super().setUp()
        self.compile(*EXAMPLE.glob("*.v"))

    def test_it_plays_its_rom_with_and_without_a_stretch(self):
        for before in [":", "vi2c fault stretch 300us ml86640 times 3"]:
            printed = self.simulate(before=before, after="i2ctransfer -y 1 w1@0x44 0x01 r3")
            self.assertEqual(printed[-3:], ["0x0f", "0x80", "0x82"])

    def test_it_stops_at_a_nack(self):
        self.assertIn("answer", self.simulate(before="vi2c fault nack-byte 2 ml86640", status=1))
        self.assertEqual(self.errors, "")
