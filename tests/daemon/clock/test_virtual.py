"""--clock virtual. programs/timed_calls.c tries each of libc's ways to wait."""

import time

from support import PROGRAMS, PYTHON, ROOT, VI2C, Case, read_line, wait_until

WIRED = ["--board", ROOT / "examples/boards/gpio.ini"]
FLDEN = "i2cset -y 1 0x44 2 0x80\n"
ON_FIELD = "import select\nfrom gpio import *\nfd = request([27], BOTH)\n"
NOW = "vi2c status --json | sed -n 's/.*time_ns\": \\(.*\\),/\\1/p'"


class VirtualCase(Case):
    route = ["--clock", "virtual"]

    def seconds(self, script, *flags):
        return int(self.shell(f"{script}\n{NOW}", *flags).stdout.split()[-1]) / 1e9


class Time(VirtualCase):
    def test_a_scripts_sleeps_add_up_and_those_side_by_side_overlap(self):
        self.assertAlmostEqual(self.seconds("sleep 1d; sleep 0.25"), 86400.25, places=4)
        self.assertAlmostEqual(self.seconds("sleep 5h & sleep 2h; sleep 1h; wait"), 18000, places=4)

    def test_processes_wake_in_the_order_of_their_times(self):
        said = self.shell("for n in 7 2 9 1 5; do (sleep ${n}00; echo $n) & done; wait").stdout
        self.assertEqual(said.split(), ["1", "2", "5", "7", "9"])

    def test_the_date_moves_too(self):
        before, after = map(int, self.shell("date +%s; sleep 1d; date +%s").stdout.split())
        self.assertEqual(after - before, 86400)
        self.assertAlmostEqual(before, time.time(), delta=3600)

    def test_time_outs_fire_only_if_the_work_is_too_slow(self):
        self.shell("timeout 1h sleep 59m")
        self.shell("timeout 1h sleep 61m", status=124)
        self.vi2c("run", *self.route, "bash", "-c", "mkfifo quiet; read -t 3600 <>quiet",
                  status=142)

    def test_time_stands_while_anyone_computes_or_the_daemon_renders(self):
        self.shell(f"timeout 0.001 {PYTHON} -c 'sum(range(3_000_000))'\n"
                   "timeout 0.001 vi2c capture ml86640 /dev/null --frames 3\n"
                   "timeout 0.001 vi2c save state")

    def test_a_watchdog_thread_does_not_fire_before_a_hundred_short_sleeps(self):
        script = """
import os, threading, time
threading.Thread(target=lambda: (time.sleep(5), os._exit(9)), daemon=True).start()
for _ in range({}):
    sum(range(5000)), time.sleep(0.01)"""
        self.python(script.format(100))
        self.python(script.format(501), status=9)

    def test_pythons_own_ways_to_wait(self):
        said = self.python("""
import asyncio, queue, subprocess, threading, time
def timed(wait, *expected):
    began = time.monotonic()
    try: wait()
    except expected: pass
    print(round(time.monotonic() - began))
def spin(until):
    while time.perf_counter() < until: pass
timed(lambda: threading.Event().wait(1000))
timed(lambda: queue.Queue().get(timeout=2000), queue.Empty)
timed(lambda: asyncio.run(asyncio.sleep(3000)))
timed(lambda: subprocess.run(["sleep", "1d"], timeout=4), subprocess.TimeoutExpired)
timed(lambda: spin(time.perf_counter() + 0.01))""").stdout
        self.assertEqual(said.split(), ["1000", "2000", "3000", "4", "0"])

    def test_a_scripts_wait_lets_a_driver_beside_it_run(self):
        (self.folder / "check").write_text("wait 2h\nget ml86640 FLDEN -> 1\n")
        self.shell(f"(sleep 1h; {FLDEN}) & vi2c test check")

    def test_a_loaded_state_does_not_turn_the_drivers_clock_back(self):
        script = "date +%s; vi2c save state; sleep 1h; vi2c load state; sleep 1h; date +%s\n"
        before, after, board_ns = map(int, self.shell(script + NOW).stdout.split())
        self.assertEqual((after - before, round(board_ns / 1e9)), (7200, 3600))

    def test_runs_share_a_daemons_clock_and_it_can_be_stepped_between_them(self):
        self.daemon(*self.route)
        for _ in range(2):
            self.vi2c("run", "--socket", self.socket, "sleep", "1h")
        self.vi2c("step", "1h")
        self.assertEqual(self.vi2c("pin", "an5394", "VP", "--wait", "falling").stdout[:6], "10800.")
        self.assertEqual(self.listing("status")["clock"], "virtual")

    def test_a_process_that_outlives_the_run_goes_on_by_the_wall(self):
        self.shell(f"{PYTHON} -c 'import os, time; os.fork() and os._exit(0); time.sleep(0.1); "
                   "open(\"done\", \"w\")' >/dev/null 2>&1")
        wait_until((self.folder / "done").exists)


class Verdicts(VirtualCase):
    def test_nine_milliseconds_for_ten_is_always_a_finding_and_eleven_never(self):
        script = ("gpioset 0 22=0 23=0; sleep 0.0{}; gpioset 0 22=1; sleep 0.0{}; gpioset 0 23=1\n"
                  "sleep 0.0{}; i2cget -y 1 0x4c 0")
        self.shell(script.format(11, 11, 11), "--strict", *WIRED)
        for place, rule in enumerate(["pdwn-too-short", "reset-too-short", "early-command"]):
            waits = ["09" if index == place else 11 for index in range(3)]
            self.assertRegex(self.shell(script.format(*waits), "--strict", *WIRED, status=3).stderr,
                             rf"^vi2c: finding: lc74950.{rule}: .* 9\.?\d* ms.*\n$")

    def test_a_trace_is_the_same_under_load_and_with_a_slow_reader(self):
        script = f"""import os, select, time
from gpio import *
os.system("{FLDEN.strip()}")
fd = request([27], BOTH)
for turn in range(40):
    print("x" * 9000, flush=True)
    until = time.monotonic() + 0.0002
    while time.monotonic() < until: get(fd) if turn == 7 else None
    select.select([fd], [], [], 0.011)[0] and events(fd)
    os.system(f"i2cset -y 1 0x44 9 {{turn}}") if turn % 8 == 0 else time.sleep(0.003)"""
        for turn, ending in enumerate(["txt"] * 3 + ["vcd"] * 2):
            run = self.spawn(VI2C, "run", *self.route, *WIRED, "--trace", f"{turn}.{ending}",
                             PYTHON, "-c", script)
            while read_line(run.stdout):
                time.sleep(0.004 * (turn == 1))
            self.assertEqual(run.wait(), 0)
            if turn in (1, 3):
                self.spawn("sh", "-c", "exec yes >/dev/null")
        traces = [path.read_text() for path in sorted(self.folder.glob("?.*"))]
        self.assertGreater(traces[0].count("FIELD rises"), 5)
        self.assertEqual([traces[0]] * 3 + [traces[3]] * 2, traces)

    def test_a_wait_for_an_edge_that_cannot_come_fails_by_pin_and_reason(self):
        waits = ["events(fd)", "select.select([fd], [], []); events(fd)",
                 "poller = select.epoll(); poller.register(fd); poller.poll(); events(fd)",
                 "while not select.select([fd], [], [], 1)[0]: pass\nevents(fd)"]
        for wait in waits:
            done = self.python(ON_FIELD + wait, *WIRED, status=1)
            self.assertRegex(done.stderr, r"(?s)wait for ever.*ml86640.FIELD: FLDEN is clear.*"
                                          "No such device.*finding: ml86640.no-edge")

    def test_so_does_one_on_a_line_that_goes_nowhere_or_whose_pulses_are_all_debounced(self):
        for line, said in ("3], BOTH", "bus.no-edge.*wired to nothing"), (
                "27], BOTH, debounce_us=20000", "ml86640.no-edge.*shorter than the debounce"):
            self.assertRegex(self.shell(f"{FLDEN}{PYTHON} -c 'from gpio import *; "
                                        f"events(request([{line}))'", *WIRED, status=1).stderr,
                             said)

    def test_a_long_wait_beside_a_sleeper_is_only_warned_of(self):
        done = self.python(ON_FIELD + f"""import os, threading, time
listener = threading.Thread(target=events, args=[fd])
listener.start(), [time.sleep(0.1) for _ in range(1200)], os.system("{FLDEN.strip()}")""",
                           "--strict", *WIRED)
        self.assertRegex(done.stderr, "^vi2cd: warning: .*FLDEN is clear.*\n$")

    def test_a_wait_that_something_can_still_end_is_left_alone(self):
        self.shell(f"(sleep 50; {FLDEN}) & gpiomon -n 1 0 27", "--strict", *WIRED)
        self.python("import select\nfrom gpio import *\n"
                    "assert not select.select([request([27], BOTH)], [], [], 3600)[0]", "--strict",
                    *WIRED)
        run = self.spawn(VI2C, "run", "--strict", *self.route, *WIRED, PYTHON, "-c",
                         ON_FIELD + "print(flush=True); select.select([0, fd], [], [])")
        read_line(run.stdout)
        time.sleep(0.1)
        self.assertEqual((run.communicate("\n")[1], run.returncode), ("", 0))


class Refusals(VirtualCase):
    def test_a_program_that_it_cannot_follow_is_not_run(self):
        static = PROGRAMS / "read_id_static"
        self.assertRegex(self.vi2c("run", *self.route, static, status=1).stderr,
                         "statically linked, so it cannot be put on the virtual clock")
        self.assertIn("--trap", self.vi2c("run", "--trap", *self.route, "true", status=1).stderr)
        self.assertIn("was not run", self.shell(f"'{static}'", status=126).stderr)
        self.daemon(*self.route)
        self.assertIn("virtual clock",
                      self.vi2c("run", "--socket", self.socket, static, status=1).stderr)

    def test_a_program_that_slips_away_to_the_wall_is_warned_of(self):
        said = self.shell("sleep 1 & env -i /bin/sleep 0.2; wait").stderr
        self.assertIn("/bin/sleep is started without vi2c run's environment", said)
