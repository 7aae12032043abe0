"""vi2c run: status, signals, the terminal, and what it leaves behind."""

import os
import pty
import select
import shutil
import signal
from pathlib import Path

from support import HANG_S, NO_ROOT, PROGRAMS, PYTHON, ROOT, VI2C, Case, read_line, wait_until


class Run(Case):
    def leftovers(self):
        """Files in our TMPDIR, and live processes that have it in their environment."""
        found = [str(path) for path in self.folder.glob("vi2c-*")]
        for environment in Path("/proc").glob("[0-9]*/environ"):
            try:
                if f"TMPDIR={self.folder}\0".encode() in environment.read_bytes():
                    found.append(str(environment))
            except OSError:
                pass
        return found

    def started(self, script):
        process = self.spawn(VI2C, "run", *self.route, "--", "sh", "-c", script)
        self.assertEqual(read_line(process.stdout), "up\n")
        return process

    def test_the_status_is_the_commands(self):
        self.shell("exit 42", status=42)
        self.shell("kill -TERM $$", status=128 + signal.SIGTERM)
        self.assertIn("cannot run no-such",
                      self.vi2c("run", *self.route, "no-such", status=127).stderr)
        self.vi2c("run", *self.route, "--", "/dev/null", status=126)
        self.assertEqual(self.leftovers(), [])

    def test_input_and_options_go_to_the_command(self):
        self.assertEqual(self.vi2c("run", *self.route, "head", "-n", "1", input="a\nb\n").stdout,
                         "a\n")

    def test_the_command_inherits_no_descriptor_of_ours(self):
        listing = ("ls", "/proc/self/fd")
        self.assertEqual(self.vi2c("run", *self.route, *listing).stdout,
                         self.run_program(*listing).stdout)

    def test_strict_turns_findings_into_status_3(self):
        wrong = "i2cset -y 1 0x44 0x10 0xc0"
        self.assertIn("ml86640.ccln-prohibited", self.shell(wrong).stderr)
        self.shell(wrong, "--strict", status=3)
        self.shell(wrong + "; exit 7", "--strict", status=7)
        self.shell(wrong + "; i2cset -y 1 0x44 0x10 0xd1", "--strict")

    def test_a_joined_daemon_keeps_state_and_old_findings_are_not_the_commands(self):
        self.daemon()
        self.shell("cd /; i2cset -y 1 0x44 0x05 1", "--socket", "socket", "--strict", status=3)
        done = self.shell("i2cget -y 1 0x44 0x05", "--socket", "socket", "--strict")
        self.assertEqual((done.stdout, done.stderr), ("0x01\n", ""))
        self.shell("i2cset -y 1 0x44 0x05 1", "--socket", "socket", "--strict", status=3)

    def test_nothing_runs_without_a_daemon_or_with_a_bad_board(self):
        for flags, cause in [(("--socket", "absent"), "no daemon at absent"),
                             (("--board", "absent"), "absent: No such file")]:
            done = self.shell("echo ran", *flags, status=1)
            self.assertEqual(done.stdout, "")
            self.assertIn(cause, done.stderr)
        self.assertEqual(self.leftovers(), [])

    def test_signals_reach_the_command_which_still_has_its_bus(self):
        for name in ["HUP", "INT", "QUIT", "TERM", "USR1"]:
            process = self.started(f"trap 'i2cget -y 1 0x44 0x3a; exit 9' {name}; echo up; read x")
            process.send_signal(getattr(signal, "SIG" + name))
            self.assertEqual((process.wait(HANG_S), process.stdout.read()), (9, "0x86\n"), name)
        self.assertEqual(self.leftovers(), [])

    def test_even_sigkill_leaves_nothing(self):
        process = self.started("echo up; read x")
        self.assertNotEqual(self.leftovers(), [])
        process.kill()
        wait_until(lambda: not self.leftovers())

    def test_a_signal_before_the_command_starts_leaves_nothing(self):
        os.mkfifo(self.folder / "board")
        process = self.spawn(VI2C, "run", *self.route, "--board", "board", "echo", "ran")
        with open(self.folder / "board", "w"):
            process.terminate()
            self.assertEqual(process.communicate(timeout=HANG_S), ("", ""))
        self.assertEqual(process.returncode, -signal.SIGTERM)
        wait_until(lambda: not self.leftovers())

    def on_terminal(self, *words):
        child, terminal = pty.fork()
        if child == 0:
            os.execvpe(words[0], words, self.env)
        self.addCleanup(os.close, terminal)
        return child, terminal

    def expect(self, terminal, text):
        seen = b""
        while text not in seen:
            self.assertTrue(select.select([terminal], [], [], HANG_S)[0], seen)
            seen += os.read(terminal, 1)

    def test_ctrl_c_comes_once_and_spares_the_daemon(self):
        child, terminal = self.on_terminal(VI2C, "run", *self.route, "--", PYTHON, "-c", """
import os, signal, smbus2
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
print("terminal", os.isatty(0), flush=True)
first = signal.sigwaitinfo([signal.SIGINT])
print("from", first.si_pid, signal.sigtimedwait([signal.SIGINT], 0.2),
      smbus2.SMBus(1).read_byte_data(0x44, 0x3a), flush=True)
""")
        self.expect(terminal, b"terminal True")
        os.write(terminal, b"\x03")
        self.expect(terminal, b"from 0 None 134")
        self.assertEqual(os.waitpid(child, 0)[1], 0)

    def test_wait_keeps_the_board_until_ctrl_c_and_then_gives_the_commands_status(self):
        script = 'ln -s "$VI2C_SOCKET" "$TMPDIR/kept"; vi2c set ml86640 9 7; exit 5'
        child, terminal = self.on_terminal(VI2C, "run", *self.route, "--wait", "sh", "-c", script)
        self.expect(terminal, b"until Ctrl-C")
        self.assertEqual(self.vi2c("--socket", "kept", "get", "ml86640", 9).stdout, "7\n")
        os.write(terminal, b"\x03")
        self.assertEqual(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), 5)
        self.vi2c("run", *self.route, "--wait", "no-such", status=127)
        self.assertEqual(self.leftovers(), [])

    def test_ctrl_z_and_fg_work_in_a_shell(self):
        child, terminal = self.on_terminal("bash", "--norc", "+o", "history", "-i")
        os.write(terminal, b"vi2c run sh -c 'echo $((6*7)); read x; i2cget -y 1 0x44 $x'\n")
        self.expect(terminal, b"42\r\n")
        os.write(terminal, b"\x1a")
        self.expect(terminal, b"Stopped")
        os.write(terminal, b"fg; exit\n")
        self.expect(terminal, b"exit\r\n")
        self.expect(terminal, b"$x'")
        os.write(terminal, b"0x3a\n")
        self.expect(terminal, b"0x86")
        self.assertEqual(os.waitpid(child, 0)[1], 0)

    def test_many_run_side_by_side_each_with_its_own_board(self):
        runs = [self.started(f"i2cset -y 1 0x44 9 {n}; echo up; read x; i2cget -y 1 0x44 9")
                for n in range(16)]
        for n, process in enumerate(runs):
            self.assertEqual(process.communicate("\n", HANG_S), (f"0x{n:02x}\n", ""))
        self.assertEqual(self.leftovers(), [])

    def test_one_run_inside_another_has_its_own_bus(self):
        done = self.shell("i2cset -y 1 0x44 9 1; vi2c run --bus 2 i2cget -y 2 0x44 9")
        self.assertEqual(done.stdout, "0x80\n")

    def test_it_works_from_a_path_that_ld_preload_cannot_spell(self):
        done = self.run_program(self.copy_of_the_build(), "run", *self.route, "i2cget", "-y", 1,
                                "0x44", "0x3a")
        self.assertEqual(done.stdout, "0x86\n")

    def test_it_needs_no_root(self):
        self.folder.chmod(0o777)
        done = self.run_program(self.copy_of_the_build(), "run", *self.route, "i2cget", "-y", 1,
                                "0x44", "0x3a", **NO_ROOT)
        self.assertEqual((done.stdout, done.stderr), ("0x86\n", ""))


class RunTrapped(Run):
    """Status, signals, the terminal and leftovers, as without --trap."""

    route = ("--trap",)


class OutOfReach(Case):
    def test_a_static_child_is_named_and_kept_off_real_buses(self):
        done = self.shell(f"'{PROGRAMS}/guard_probe'; true")
        self.assertEqual(done.stdout, "ENOTTY\n")
        self.assertIn("guard_probe is statically linked", done.stderr)
        self.assertEqual(self.shell(f"'{PROGRAMS}/guard_probe'", "--real-buses").stdout, "EBADF\n")

    def test_a_static_child_is_named_when_spawned_too(self):
        done = self.python(f"import os; os.posix_spawn('{PROGRAMS}/guard_probe', ['x'], {{}});"
                           "os.wait()")
        self.assertIn("guard_probe is statically linked", done.stderr)

    def test_a_program_for_another_processor_is_refused_with_advice(self):
        program, native = self.folder / "foreign", (PROGRAMS / "read_id").read_bytes()
        for at, byte, cause in [(4, 3 - native[4], "-bit program"), (18, 243, "another processor")]:
            program.write_bytes(native[:at] + bytes([byte]) + native[at + 1:])
            program.chmod(0o755)
            self.assertRegex(self.vi2c("run", program, status=1).stderr,
                             f"{cause}.* was not run.*qemu-user")

    def test_a_musl_program_gets_the_trap_and_lives_as_a_preloaded_commands_child(self):
        self.require(shutil.which("musl-gcc"), "musl-gcc")
        kernel_headers = [f"-idirafter{path.parent}"
                          for path in Path("/usr/include").glob("*-linux-*/asm")]
        self.run_program("musl-gcc", "-idirafter/usr/include", *kernel_headers,
                         ROOT / "tests/programs/read_id.c", "-o", "musl")
        done = self.vi2c("run", "./musl")
        self.assertEqual((done.stdout, done.stderr), ("id 86\n", ""))
        done = self.shell("./musl", status=1)
        self.assertRegex(done.stderr, "linked to musl.*--trap\nread_id: ")

    def test_another_bus_number_gets_a_hint(self):
        done = self.shell("cat /dev/i2c-999999", status=1)
        self.assertIn("not the virtual bus, which is /dev/i2c-1", done.stderr)


class DaemonLoss(Case):
    DRIVER = """
import errno, smbus2
bus = smbus2.SMBus(1)
while True:
    try:
        print(bus.read_byte_data(0x44, int(input())), flush=True)
    except OSError as error:
        print(errno.errorcode[error.errno], flush=True)
"""

    def setUp(self):
        super().setUp()
        self.process = self.daemon()
        self.driver = self.spawn(VI2C, "run", "--socket", self.socket, PYTHON, "-c", self.DRIVER)
        self.assertEqual(self.read(1), "7")

    def read(self, register):
        print(register, file=self.driver.stdin, flush=True)
        return read_line(self.driver.stdout).strip()

    def test_calls_fail_while_it_is_dead_and_work_when_it_is_back(self):
        self.process.kill()
        self.process.wait()
        self.assertEqual([self.read(1), self.read(1)], ["ENODEV", "ENODEV"])
        self.daemon()
        self.assertEqual(self.read(1), "7")

    def test_a_driver_at_full_speed_sees_it_die(self):
        busy = self.spawn(VI2C, "run", "--socket", self.socket, PYTHON, "-c", """
import itertools, smbus2
bus = smbus2.SMBus(1)
for count in itertools.count():
    bus.read_byte_data(0x44, 1)
    if count == 1000:
        print("busy", flush=True)
""")
        self.assertEqual(read_line(busy.stdout), "busy\n")
        self.process.kill()
        self.process.wait()
        self.assertIn("No such device", busy.communicate(timeout=HANG_S)[1])

    def test_a_frozen_daemon_is_a_timeout_and_its_late_reply_is_not_used(self):
        self.process.send_signal(signal.SIGSTOP)
        self.assertEqual(self.read(1), "ETIMEDOUT")
        self.process.send_signal(signal.SIGCONT)
        self.assertEqual(self.read(3), "3")
