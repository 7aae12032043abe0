"""USB/IP under Debian's kernel, by scripts/guest. That kernel also judges the other two routes."""

import re
import shlex

from support import BUILD, PROGRAMS, ROOT, Case

# Where i2c-tiny-usb differs, as docs/reference/dev-i2c.md lists it: its outcome, then ours.
ADAPTER_DIFFERENCES = {
    "functions": (f"{0x0eff0009} ok", f"{0x0fff8009} ok"),
    "read(fd, got, 0)": ("-1 EOPNOTSUPP", "0 ok"),
    "message(ML86640, I2C_M_RD, 0)": ("-1 EOPNOTSUPP", "1 ok"),
    'smbus(ML86640, I2C_SMBUS_READ, 0, I2C_SMBUS_QUICK, "")': ("-1 EOPNOTSUPP", "0 ok"),
    "counted_read(1, I2C_M_RD, 33)": ("-1 EIO", "2 ok"),
    'smbus(ML86640, I2C_SMBUS_READ, GAIN, I2C_SMBUS_BLOCK_DATA, "")': ("-1 EIO", "0 ok"),
    "message(ML86640, I2C_M_TEN, 0)": ("-1 EIO", "-1 EOPNOTSUPP"),
    "message(ML86640, I2C_M_NOSTART, 0)": ("-1 EIO", "-1 EOPNOTSUPP"),
    "message(NOBODY, I2C_M_IGNORE_NAK, 0)": ("-1 EIO", "-1 EOPNOTSUPP"),
}

# A boot is slow, so one runs them all, in order. Each leaves what it printed in a file of its name.
STEPS = {
    "calls": f"{shlex.quote(str(PROGRAMS))}/i2c_calls --wild",
    "node": f"{shlex.quote(str(PROGRAMS))}/node_calls --disown",
    "list": "usbip list -r 127.0.0.1; i2cdetect -l",
    "scan": "i2cdetect -y 1",
    "nacks": "i2ctransfer -y 1 w1@0x20 0; i2ctransfer -y 1 w2@0x46 2 0",
    "again": """i2cset -y 1 0x44 9 0x5a
        for round in 1 2; do
            usbip detach -p 0 >/dev/null 2>&1
            while [ -e /dev/i2c-1 ]; do sleep 0.1; done
            until usbip attach -r 127.0.0.1 -b 1-1 2>/dev/null; do sleep 0.1; done
            until [ -e /dev/i2c-1 ]; do sleep 0.1; done
            i2cget -y 1 0x44 9
        done""",
    "unlink": """daemon=$(pidof vi2cd); kill -STOP $daemon
        (sleep 3; kill -CONT $daemon) &
        i2cget -y 1 0x44 0x3a; wait; i2cget -y 1 0x44 0x3a; dmesg | grep -c 'unlink->seqnum'""",
    "suite": "vi2c test --device /dev/i2c-1",
    "wrong-chip": """echo ml86640 0x4c >/sys/bus/i2c/devices/i2c-1/new_device
        ls /sys/bus/i2c/devices/1-004c; dmesg | grep 'unknown ID'""",
    "driver": f"""i2cset -y 1 0x44 3 0x80
        vi2c findings --clear >/dev/null
        get() {{ for field in NPSEL CBON CCEN; do vi2c get ml86640 $field; done | xargs; }}
        get; {shlex.quote(str(ROOT))}/examples/kernel/try.sh >try; get
        (vi2c lines | grep kernel; grep ml86640 /proc/interrupts) >held
        cd /sys/bus/i2c/devices/1-0044; cat standard color_bars
        for bad in secam:standard maybe:color_bars é:caption $(seq -s '' 21):caption; do
            /bin/echo ${{bad%:*}} >${{bad#*:}}
        done
        i2cget -y 1 0x44 9; rmmod ml86640; i2cget -y 1 0x44 9""",
    "closed": """vi2c run --gpiochip 1 -- sh -c 'gpiodetect; ls /dev/gpio*; gpioget 0 0
            env -u LD_PRELOAD gpioget 0 0'
        vi2c run --gpiochip 1 --trap -- sh -c 'gpiodetect; ls /dev/gpio*'
        vi2c run --gpiochip 1 --real-buses -- gpiodetect""",
    "open": """mkfifo /run/other-ready
        vi2cd --socket /run/other --usbip=0.0.0.0:3241 --ready-fd 3 3>/run/other-ready &
        read line </run/other-ready; kill $!; wait""",
    "at24": """printf '[small]\\nchip = 24c16\\ncontents = small.bin\\n' >/run/small.ini
        printf '[large]\\nchip = 24c256\\n' >/run/large.ini
        printf 'calibration' >/run/small.bin; mkfifo /run/rom-ready; modprobe at24
        export VI2C_SOCKET=/run/rom
        for pair in small.ini:24c16 large.ini:24c256; do
            vi2cd --board /run/${pair%:*} --usbip=127.0.0.1:3242 --ready-fd 3 3>/run/rom-ready &
            read line </run/rom-ready
            usbip --tcp-port 3242 attach -r 127.0.0.1 -b 1-1 2>/dev/null
            until [ -e /dev/i2c-2 ]; do sleep 0.1; done
            echo ${pair#*:} 0x50 >/sys/bus/i2c/devices/i2c-2/new_device
            rom=/sys/bus/i2c/devices/2-0050/eeprom
            stat -c %s $rom; head -c 12 $rom | od -An -tx1
            printf 'across a boundary' | dd of=$rom bs=64 seek=760 oflag=seek_bytes status=none
            dd if=$rom bs=17 count=1 skip=760 iflag=skip_bytes status=none; echo
            echo 0x50 >/sys/bus/i2c/devices/i2c-2/delete_device
            [ ${pair#*:} = 24c16 ] && at='w1@0x53 0' || at='w2@0x50 3 0'
            i2ctransfer -y 2 $at r2; vi2c findings --json
            kill $!; wait; while [ -e /dev/i2c-2 ]; do sleep 0.1; done
        done""",
    "host": f"touch {shlex.quote(str(BUILD))}/from-the-guest",
}


class Kernel(Case):
    said = None

    def setUp(self):
        super().setUp()
        if Kernel.said is None:
            Kernel.said = {}
            script = "".join(f"({step}) >{name} 2>&1\n" for name, step in STEPS.items())
            done = self.guest("--module", ROOT / "examples/kernel", "--", "sh", "-c",
                              script + "echo out; echo err >/dev/stderr; exit 7", status=7)
            Kernel.said = {name: (self.folder / name).read_text()
                           for name in [*STEPS, "try", "held"]}
            Kernel.said.update(stdout=done.stdout, stderr=done.stderr)

    def test_the_harness_hands_back_both_streams_and_spares_the_hosts_files(self):
        self.assertEqual(self.said["stdout"], "out\n")
        self.assertRegex(self.said["stderr"], r"^(Fetching.*\n)?err\n$")
        self.assertEqual(self.said["host"], "")
        self.assertFalse((BUILD / "from-the-guest").exists())

    def test_it_is_listed_at_the_default_address_and_becomes_an_adapter(self):
        self.assertRegex(self.said["list"], r"(?s)1-1: .*0403:c631.*i2c-1\s+i2c\s+i2c-tiny-usb")

    def test_i2c_tools_see_five_chips_and_their_nacks(self):
        self.assertEqual(re.findall(r" ([0-9a-f]{2})(?= )", self.said["scan"]),
                         ["42", "44", "46", "4c", "4d"])
        self.assertRegex(self.said["nacks"], "No such device or address\n.*Input/output error")

    def test_it_can_be_detached_and_attached_again(self):
        self.assertEqual(self.said["again"], "0x5a\n0x5a\n")

    def test_the_adapter_survives_a_request_that_timed_out_and_was_unlinked(self):
        self.assertRegex(self.said["unlink"], r"^Error: .*\n0x86\n[1-9]\n$")

    def test_the_conformance_suite_passes_by_the_kernels_adapter(self):
        self.assertRegex(self.said["suite"], r"\n# 2\d passed, 0 failed, \d+ skipped\n$")
        self.assertEqual(set(re.findall(r"# SKIP (?:line \d+ )?(\w+ \w+ \w+)", self.said["suite"])),
                         {"needs the model"})

    def test_the_example_driver_refuses_another_chip(self):
        self.assertIn("unknown ID", self.said["wrong-chip"])
        self.assertNotIn("driver", self.said["wrong-chip"])

    def test_the_example_driver_binds_and_drives_the_encoder(self):
        lines = self.said["driver"].splitlines()
        self.assertEqual(lines[:4], ["0 1 0", "1 1 1", "pal", "1"])
        self.assertEqual(lines[4:8], ["/bin/echo: write error: Invalid argument"] * 4)
        self.assertIn("Device or resource busy", lines[8])
        self.assertEqual(lines[9:], ["0x80"])
        self.assertIn("Hello from a kernel driver", self.said["try"])
        self.assertNotIn("ml86640.", self.said["try"])

    def test_the_example_driver_resets_the_chip_and_takes_an_interrupt_from_it(self):
        self.assertRegex(self.said["held"],
                         r"ml86640.RESET +1 +output.*\n.*ml86640.FIELD +[01] +input.*\n"
                         r" *\d+: +[1-9]\d+ +vi2c .*ml86640\n")

    def test_the_stock_at24_driver_reads_and_writes_eeproms_with_no_finding(self):
        written = ["across a boundary", "0x20 0x62", "[]"]
        self.assertEqual(self.said["at24"].splitlines(),
                         ["2048", " 63 61 6c 69 62 72 61 74 69 6f 6e ff", *written,
                          "32768", " ff" * 12, *written])

    def test_a_real_gpiochip_is_closed_beside_the_virtual_one(self):
        alone = r"gpiochip1 \[vi2c\].*\n/dev/gpiochip1\n"
        self.assertRegex(self.said["closed"],
                         rf"(?s)^{alone}vi2c: /dev/gpiochip0 is not the virtual gpiochip.*"
                         rf"No such file.*Inappropriate ioctl[^\n]*\n{alone}gpiochip0 .*gpiochip1 ")

    def test_listening_beyond_loopback_is_warned_of(self):
        self.assertRegex(self.said["open"], "warning: USB/IP has no authentication.*0.0.0.0:3241")

    def test_a_real_node_gives_all_that_node_calls_expects_of_ours(self):
        self.assertRegex(self.said["node"], r"^1\d\d calls, 0 wrong\n$")

    def judge(self, output, kernel):
        differences = {}
        self.assertEqual(len(output.splitlines()), len(kernel))
        for ours, theirs in zip(output.splitlines(), kernel):
            if ours != theirs:
                differences[ours.split(": ")[0]] = tuple(
                    " ".join(line.split(": ")[1].split()[:2]) for line in (theirs, ours))
        self.assertEqual(differences, ADAPTER_DIFFERENCES)

    def test_the_preloaded_library_agrees_with_the_kernel(self):
        self.judge(self.vi2c("run", PROGRAMS / "i2c_calls").stdout,
                   [line for line in self.said["calls"].splitlines() if "wild" not in line])

    def test_the_trap_agrees_with_the_kernel_on_wild_pointers_too(self):
        self.judge(self.vi2c("run", PROGRAMS / "i2c_calls_static", "--wild").stdout,
                   self.said["calls"].splitlines())


class Gpiochip(Case):
    def test_both_routes_agree_with_the_kernel_call_by_call(self):
        board = ["--board", ROOT / "tests/fixtures/gpio.ini"]
        kernel = self.guest(*board, "--", PROGRAMS / "gpio_calls", 200_000).stdout
        self.assertGreater(len(kernel.splitlines()), 500)
        for route in [], ["--trap"]:
            ours = self.vi2c("run", *board, *route, PROGRAMS / "gpio_calls").stdout
            self.assertEqual(ours.splitlines(), kernel.splitlines())


class Harness(Case):
    def module(self, body):
        folder = self.folder / "my module"
        folder.mkdir()
        (folder / "Kbuild").write_text("obj-m := mine.o\n")
        (folder / "mine.c").write_text(
            f'#include <linux/module.h>\nstatic int start(void) {{ {body}; return 0; }}\n'
            'module_init(start);\nMODULE_LICENSE("GPL");\n')
        return folder

    def test_a_module_that_crashes_fails_the_run_with_its_trace(self):
        done = self.guest("--module", self.module("BUG()"), "true", status=125)
        self.assertRegex(done.stderr, r"(?s)kernel BUG at .*mine\.c:2.*the guest crashed")

    def test_a_warning_fails_the_run_and_the_board_is_the_one_given(self):
        (self.folder / "board.ini").write_text("[only]\nchip = ml86640\n")
        done = self.guest("--module", self.module("WARN_ON(1)"), "--board=board.ini", "--console",
                          "log", "vi2c", "status", status=125)
        self.assertRegex(done.stderr, r"(?s)WARNING: .*mine\.c:2.*printed a warning")
        self.assertRegex(done.stdout, "only")
        self.assertIn("connected i2c-tiny-usb", (self.folder / "log").read_text())

    def test_wrong_calls_are_named_before_anything_boots(self):
        for words, status, cause in [(["--module", self.module("oops"), "true"], 125, "not build"),
                                     (["--module", "absent", "true"], 2, "neither a .ko file"),
                                     (["--board"], 2, "needs a value"),
                                     (["--clock", "virtual", "true"], 2, "its own time"),
                                     (["--fast", "true"], 2, "unknown option --fast")]:
            self.assertIn(cause, self.guest(*words, status=status).stderr)
