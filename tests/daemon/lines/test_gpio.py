"""/dev/gpiochipN, by both routes. The guest's kernel judges its calls; see ports/usbip/."""

import json
import re
import time
from pathlib import Path

from support import PROGRAMS, PYTHON, ROOT, VI2C, Case, read_line

BOARD = """[ml86640]
[lc74950]
[gpio]
2 = SDA
3 = SCL
5 = lc74950.HSOUT
6 = lc74950.VSOUT
17 = ml86640.RESET
27 = ml86640.FIELD
"""
FLDEN = "i2cset -y 1 0x44 2 0x80\n"
PREAMBLE = """
import os, select, subprocess, time
from gpio import *
def vi2c(words): subprocess.run(["vi2c", *words.split()], check=True)
"""

# SMPTE 170M
FIELD_NS, LINE_NS = 1001e6 / 60, 1001e6 / 15750


class GpioCase(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "board.ini").write_text(BOARD)

    def wired(self, script, *flags, **options):
        return self.shell(script, "--board", "board.ini", *flags, **options)

    def driver(self, script, *flags):
        """Returns the value of the script's last line."""
        *lines, last = script.strip().splitlines()
        script = "\n".join([PREAMBLE, *lines, f"import json; print(json.dumps(({last})))"])
        return json.loads(self.python(script, "--board", "board.ini", *flags).stdout)


class Preloaded(GpioCase):
    def test_the_tools_find_the_chip_and_its_lines_by_name(self):
        said = self.wired("gpiodetect; gpiofind ml86640.FIELD; gpioinfo; ls /dev/gpio*").stdout
        self.assertRegex(said, r"(?s)^gpiochip0 \[vi2c\] \(28 lines\)\ngpiochip0 27\n.*"
                               r'line   4: +unnamed.*17: "ml86640.RESET" unused input.*'
                               r'/dev/gpiochip0\n$')

    def test_without_a_section_there_is_a_chip_only_if_it_is_asked_for(self):
        self.shell("test ! -e /dev/gpiochip7")
        names = ["SDA", "SCL", "an5394.YS", "lc74950.PDWN", "lc74950.DEOUT", "tc90a58.CKSEL3",
                 "tc90a58.VDIN", "msm7650.MODE2", "msm7650.OLC", "ml86640.FIELD"]
        said = self.shell("".join(f"gpiofind {name}\n" for name in names) + "! gpioget 0 0",
                          "--gpiochip", "7")
        self.assertRegex(said.stdout, r"^(gpiochip7 \d+\n){10}$")

    def test_a_line_resets_its_chip_until_it_is_let_go(self):
        done = self.wired("gpioset 0 17=0; ! i2cget -y 1 0x44 0x3a; vi2c lines | grep RESET\n"
                          "gpioget 0 17; i2cget -y 1 0x44 0x3a")
        self.assertRegex(done.stdout, r"^ 17  ml86640.RESET  0  output\n1\n0x86\n$")
        self.assertIn("ml86640.not-running", done.stderr)

    def test_one_pin_of_a_group_leaves_the_others(self):
        self.assertEqual(self.shell("vi2c pin msm7650 MODE 1; gpioset $(gpiofind msm7650.MODE2)=1\n"
                                    "vi2c pin msm7650 MODE; gpioget $(gpiofind msm7650.MODE2)\n"
                                    "vi2c pin msm7650 MODE", "--gpiochip", "0").stdout, "5\n0\n1\n")

    def test_driving_an_output_is_a_finding_and_reading_it_is_not(self):
        self.wired("gpioget 0 5", "--strict")
        self.assertIn("lc74950.output-driven",
                      self.wired("gpioset 0 5=1", "--strict", status=3).stderr)

    def test_a_bias_decides_only_a_line_that_nothing_drives(self):
        said = self.wired("for bias in pull-up pull-down; do gpioget -B $bias 0 4 27 17 2; done\n"
                          + FLDEN + "gpioget -B pull-up 0 27", "--clock", "manual").stdout
        self.assertEqual(said, "1 1 1 1\n0 0 1 1\n0\n")

    def test_a_line_is_busy_until_its_holder_dies(self):
        self.wired("""gpioset -m signal 0 17=1 &
            until vi2c lines | grep -q 'held by gpioset'; do :; done
            gpioget 0 17 2>&1 | grep -q busy; kill -KILL $!; wait; gpioget 0 17""")

    def test_both_python_libraries_work(self):
        self.assertEqual(self.driver("""
import gpiod, periphery
reset = gpiod.find_line("ml86640.RESET")
reset.request("mine", gpiod.LINE_REQ_DIR_OUT, default_vals=[0])
reset.set_value(1)
sync = gpiod.Chip("0").get_line(6)
sync.request("mine", gpiod.LINE_REQ_EV_FALLING_EDGE)
vi2c("xfer w2@0x44 2 0x80")
field = periphery.GPIO("/dev/gpiochip0", "ml86640.FIELD", "in", edge="rising")
fell = sync.event_wait(300) and sync.event_read().type == gpiod.LineEvent.FALLING_EDGE
[fell, field.poll(300), field.read_event().edge]"""), [True, True, "rising"])

    def test_poll_select_and_epoll_see_edges_that_are_stamped_by_the_drivers_clock(self):
        times, stamps, off = self.driver("""
times, stamps = [time.monotonic_ns()], []
fd = request([6], INPUT | RISING)
poller, epoll = select.poll(), select.epoll()
poller.register(fd, select.POLLIN), epoll.register(fd, select.EPOLLIN)
for wait in poller.poll, epoll.poll, lambda: select.select([fd], [], [])[0]:
    assert wait()
    stamps += events(fd, 1)
times.append(time.monotonic_ns())
os.close(fd)
times, stamps, abs(events(request([6], BOTH | REALTIME))[0].time_ns - time.time_ns())""")
        self.assertLess(times[0], stamps[0][0])
        self.assertLess(stamps[-1][0], times[1])
        self.assertLess(off, 300e9)
        for before, after in zip(stamps, stamps[1:]):
            self.assertAlmostEqual(after[0] - before[0], FIELD_NS * (after[3] - before[3]), delta=1)

    def test_a_full_queue_keeps_the_newest_and_counts_all_even_after_a_year(self):
        lines = self.driver('fd = request([5, 6], INPUT | FALLING, queue=1000)\n'
                            'vi2c("step 8760h")\nevents(fd)', "--clock", "manual")
        year_ns = 8760 * 3600 * 10**9
        count = year_ns * 15750 // 1001_000_000
        self.assertEqual(len(lines), 1024)
        self.assertEqual(lines, sorted(lines, key=lambda event: event[3]))
        self.assertEqual([event[0] for event in lines], sorted(event[0] for event in lines))
        self.assertEqual(lines[-1][2], 5)
        self.assertAlmostEqual(lines[-1][4], count % 2**32, delta=1)
        self.assertAlmostEqual(lines[-1][3], (count + count * 2 // 525) % 2**32, delta=2)
        self.assertLess(year_ns - lines[-1][0], LINE_NS)

    def test_debouncing_hides_short_pulses_and_delays_long_ones(self):
        short, long = self.driver("""
vi2c("xfer w2@0x44 2 0x80")
fds = [request([5], BOTH, debounce_us=100), request([27], BOTH, debounce_us=100)]
vi2c("step 1h")
[select.select(fds[:1], [], [], 0)[0], events(fds[1])[-1]]""", "--clock", "manual")
        self.assertEqual(short, [])
        self.assertAlmostEqual(long[0], long[3] * FIELD_NS + 100_000, delta=2)

    def test_a_reset_stops_an_output_and_that_is_an_edge(self):
        edges = self.driver("""
vi2c("xfer w2@0x44 2 0x80")
field, reset = request([27], BOTH), request([17], OUTPUT, 1)
vi2c("step 20ms"), put(reset, 0), vi2c("step 1s")
[event[:2] for event in events(field)]""", "--clock", "manual")
        self.assertEqual(edges, [[16_683_334, 1], [20_270_000, 2]])

    def test_a_loaded_state_does_not_stop_the_edges(self):
        edges = self.driver("""
fd = request([6], INPUT | FALLING)
vi2c("step 5ms"), vi2c("save state"), vi2c("step 1s"), vi2c("load state")
events(fd), vi2c("step 20ms")
len(events(fd))""", "--clock", "manual")
        self.assertEqual(edges, 1)

    def test_sysfs_has_what_libgpiod_2_looks_for_and_no_old_interface(self):
        done = self.wired(f"""readlink /sys/dev/char/254:0/subsystem; ls /sys/class/gpio
            {PYTHON} -c 'import os; print(os.path.realpath("/sys/dev/char/254:0/subsystem"))'
            cat /sys/bus/gpio/devices/gpiochip0/dev; stat -c %F:%t /dev/gpiochip0
            ! echo 17 >/sys/class/gpio/export""")
        self.assertEqual(done.stdout.split("\n"), ["/sys/bus/gpio", "/sys/bus/gpio", "254:0",
                                                   "character special file:fe", ""])
        self.assertIn("sysfs is not offered", done.stderr)

    def test_a_wait_fails_when_the_daemon_goes(self):
        daemon = self.daemon("--board", "board.ini")
        waiter = self.spawn(VI2C, "run", *self.route, "--socket", self.socket, PYTHON, "-c",
                            PREAMBLE
                            + "fd = request([27], BOTH); print(flush=True); events(fd)")
        read_line(waiter.stdout)
        self.stop_daemon(daemon)
        self.assertRegex(waiter.communicate()[1], "vi2c: " if self.route else "No such device")


class Trapped(Preloaded):
    route = ["--trap"]

    def test_the_routes_agree_on_every_call(self):
        said = [self.vi2c("run", *route, "--board", ROOT / "tests/fixtures/gpio.ini",
                          PROGRAMS / "gpio_calls").stdout for route in [(), self.route]]
        self.assertEqual(*said)
        self.assertIn("request_one(YM, FLAG(INPUT), &other): -1 EBUSY", said[0])


class Waits(GpioCase):
    def test_the_command_reads_levels_and_steps_to_edges(self):
        done = self.wired(FLDEN + """vi2c pin ml86640 FIELD --wait rising; vi2c pin ml86640 field
            vi2c pin ml86640 FIELD --wait either --json; vi2c pin ml86640 VSYNC_L --level
            ! vi2c pin ml86640 FIELD --wait rising --timeout 1ms; vi2c status | head -n 1""",
                          "--clock", "manual")
        self.assertRegex(done.stdout, '^0.016683334 1\n1\n{"time_ns": 33366667, "level": 0}\n[01]\n'
                                      ".* at 0.034367 s")
        self.assertIn("no edge came on ml86640.FIELD within the time-out", done.stderr)

    def test_an_edge_that_cannot_come_is_refused_on_every_clock(self):
        for clock in "real", "manual", "virtual":
            for timeout in "", "--timeout 1ms":
                self.assertIn("ml86640.FIELD: FLDEN is clear", self.wired(
                    f"vi2c pin ml86640 FIELD --wait rising {timeout}", "--clock", clock,
                    status=1).stderr)

    def test_with_a_time_out_it_waits_for_another_programs_edge(self):
        for clock in "real", "virtual":
            self.wired("""vi2c pin ml86640 RESET --wait falling --timeout 1h &
                while kill -0 $! 2>/dev/null; do gpioset 0 17=1; sleep 0.01; gpioset 0 17=0; done
                wait $!""", "--clock", clock)

    def test_wrong_calls(self):
        for words, cause in [("FIELD --wait up", "rising, falling or either"),
                             ("FIELD --timeout 1s", "goes with --wait"), ("--level", "usage"),
                             ("FIELD --wait rising --timeout 1", "not a duration"),
                             ("CLK --level", "logic pins are RESET")]:
            self.assertIn(cause, self.wired(f"vi2c pin ml86640 {words}", status=2).stderr)
        self.assertIn("0 to 255", self.vi2c("run", "--gpiochip", "x", "true", status=2).stderr)

    def test_a_script_waits_for_edges_and_checks_levels(self):
        script = "wait rising ml86640 FIELD\nlevel ml86640 FIELD -> 1\n"
        for text, status, said in [("w2@0x44 2 0x80\n" + script, 0, "1 passed"),
                                   (script, 1, "FLDEN is clear"),
                                   ("w2@0x44 2 0x80\nlevel ml86640 FIELD -> 1", 1, "1 failed"),
                                   ("wait Falling an5394 VP within 1 ms", 1, "within the time-out"),
                                   ("wait rising an5394", 2, "wait rising CHIP PIN")]:
            (self.folder / "script").write_text(text)
            done = self.vi2c("test", "script", status=status)
            self.assertIn(said, done.stdout + done.stderr)

    def test_a_daemon_sleeps_while_lines_are_held_and_no_edge_is_wanted(self):
        def wake_ups():
            return re.findall(r"ctxt_switches:\s*(\d+)",
                              Path(f"/proc/{daemon.pid}/status").read_text())

        daemon = self.daemon("--board", "board.ini")
        holder = self.spawn(VI2C, "run", "--socket", self.socket, PYTHON, "-c", PREAMBLE + """
events(fd := request([5], BOTH)), os.close(fd)
fds = request([5, 6], INPUT), request([27], BOTH)
print(flush=True), input()""")
        read_line(holder.stdout)
        for _ in range(100):
            before = wake_ups()
            time.sleep(0.1)
            if wake_ups() == before:
                return
        self.fail("it keeps waking")


class Wiring(GpioCase):
    def test_a_wrong_line_is_refused_with_its_place_and_what_there_is(self):
        for line, cause in [("1 = ml86640.RESTE",
                             'no pin "RESTE"; its logic pins are RESET, VSYNC_L'),
                            ("1 = ml86640.CLK", "no single logic level.*FIELD"),
                            ("1 = tc90a58.RESN",
                             "no chip of.*ml86640 has RESET.*lc74950 has .*PDWN"),
                            ("1 = RESET", "not CHIP.PIN, SDA or SCL"),
                            ("1 = ML86640.field", "already on GPIO 27"),
                            ("1 = sda", "already on GPIO 2"),
                            ("0x11 = lc74950.PDWN", "GPIO 17 already goes to ml86640.RESET"),
                            ("256 = lc74950.PDWN", "from 0 to 255"),
                            ("lc74950.PDWN = 4", "17 = CHIP.PIN"),
                            ("[gpio]", "one .gpio.")]:
            (self.folder / "board.ini").write_text(BOARD + line)
            self.assertRegex(self.wired("true", status=1).stderr, f"board.ini:10: .*{cause}")

    def test_the_section_may_come_first_and_a_chip_may_still_be_called_gpio(self):
        (self.folder / "board.ini").write_text(
            "[GPIO]\nGPIO 4 = gpio . reset_l\n[gpio]\nchip = msm7650\n")
        self.assertEqual(self.wired("gpioset 0 4=0; vi2c pin gpio RESET_L").stdout, "0\n")


class Traces(GpioCase):
    SCRIPT = FLDEN + "gpiomon -n 2 0 27; gpioset 0 17=0; sleep 0.001; vi2c pin ml86640 RESET 1"

    def trace(self, name, script=SCRIPT):
        self.wired(script, "--clock", "virtual", "--trace", name)
        return (self.folder / name).read_text()

    def test_text_and_records_show_the_lines_in_use_and_still_replay(self):
        self.assertRegex(self.trace("bus.txt"),
                         r"FIELD is low\n +0.016683334  # ml86640.FIELD rises\n"
                         r" +0.033366667  # ml86640.FIELD falls\n"
                         r".* pin ml86640 RESET 0\n.*RESET 1\n$")
        records = [json.loads(line) for line in self.trace("bus.jsonl").splitlines()]
        self.assertEqual([(record["line"], record["level"], record.get("by"))
                          for record in records if record["type"] == "line"],
                         [(27, 0, None), (27, 1, "board"), (27, 0, "board"), (17, 0, "host"),
                          (17, 1, "host")])
        for name in "bus.txt", "bus.jsonl":
            self.vi2c("replay", name, "--board", "board.ini")

    def test_sigrok_reads_the_lines_beside_the_bus(self):
        self.trace("bus.vcd",
                   f"gpiomon -n 8 0 5 >/dev/null & sleep 0.0001; {FLDEN}wait; gpiomon -n 3 0 27")

        def decode(*words):
            return self.run_program("sigrok-cli", "-i", "bus.vcd", *words).stdout

        self.assertRegex(decode("-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=data-write"), "02\n.*80\n")
        for name, period in ("ml86640.FIELD", "33.367 ms"), ("lc74950.HSOUT", r"63.[56]00 μs"):
            self.assertRegex(decode("-P", f"timing:data={name}:edge=rising", "-A", "timing=time"),
                             period)

    def test_a_long_run_of_edges_is_cut_and_counted(self):
        lines = self.trace("bus.txt", f"{PYTHON} -c '{PREAMBLE}"
                           "fd = request([6], INPUT); time.sleep(1001)'").splitlines()
        edges = [line for line in lines if re.search("VSOUT (rises|falls)", line)]
        left_out = sum(int(count) for count in re.findall(r"after (\d+) edges", "".join(edges)))
        self.assertLess(len(edges), 5000)
        self.assertAlmostEqual(len(edges) + left_out, 120_000, delta=2)
