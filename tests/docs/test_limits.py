"""Each size and count of docs/reference/limits.md, at it and just past it, with memory capped."""

import copy
import http.client
import importlib
import io
import json
import os
import re
import resource
import signal
import socket
import struct
import zipfile
from contextlib import suppress
from urllib.parse import urlsplit

from PIL import Image

from limits_table import ROWS, TRIED, figure
from recordings.captures import WRITE, metadata, packed, vcd, waveform, zipped
from support import (BUILD, FIXTURE, HANG_S, LONG_JOB_S, PYTHON, SANITIZED, VI2C, VI2CD, Case,
                     frame, jpeg, png)
from usb_host import SUBMIT, Host, urb

CAP_MIB = 256


def limit(row, refusal, step=1):
    """Makes a test of a method that tries a size, and returns what went wrong or ""."""
    size = figure(row)

    def decorate(attempt):
        def test(self):
            self.assertEqual(attempt(self, size), "")
            self.doCleanups()
            self.setUp()
            self.assertIn(refusal, attempt(self, size + step))
        return test
    return decorate


def cap_memory():
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_MIB << 20, CAP_MIB << 20))


class LimitCase(Case):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "file"

        # AddressSanitizer maps terabytes, and has a cap of its own.
        self.cap = None if SANITIZED else cap_memory
        self.env["ASAN_OPTIONS"] = f"hard_rss_limit_mb={CAP_MIB}:quarantine_size_mb=8"

    def spawn(self, *words, **options):
        return super().spawn(*words, preexec_fn=self.cap, **options)

    def failure(self, *words):
        process = self.spawn(*words)
        errors = process.communicate(timeout=LONG_JOB_S)[1]
        self.assertIn(process.returncode, [0, 1, 2], errors)
        return errors if process.returncode else ""

    def on_board(self, script):
        return self.failure(VI2C, "run", "--clock", "manual", "sh", "-ec", script)

    def given(self, data, *words):
        self.file.write_bytes(data if isinstance(data, bytes) else data.encode())
        return self.failure(VI2C, *words)

    def board(self, text):
        return self.given(text, "run", "--board", "file", "true")

    def picture(self, data):
        return self.given(data, "run", "vi2c", "source", "ml86640", "./file")


class Files(LimitCase):
    @limit("a board file", "limit of 1 MiB")
    def test_board_file(self, size):
        return self.board("[ml86640]".rjust(size, "\n"))

    @limit("a board file's sections and keys", "limit of 2048")
    def test_entries(self, count):
        """No sound board has so many, so one within the limit gets as far as its first fault."""
        return re.sub(".*:2: a board has one .*\n", "", self.board("[bus]\n" * count))

    @limit("a line of a board file", "limit of 190 bytes")
    def test_line(self, size):
        return self.board("[ml86640]\nCLK = " + "27M".rjust(size - 6, "0") + " # more")

    @staticmethod
    def muxes(count):
        """A tree, with an address for each level."""
        return "[m0]\nchip = pca9548\n" + "".join(
            f"[m{n}]\nchip = pca9548\naddress = {0x71 + (n > 8) + (n > 72)}\n"
            f"bus = m{(n - 1) // 8}.{(n - 1) % 8}\n" for n in range(1, count))

    @limit("chips on a board", "at most 128 chips")
    def test_chips(self, count):
        return self.board(self.muxes(count))

    @limit("chips on a Pico", "a Pico holds 16")
    def test_chips_on_a_pico(self, count):
        """One within the limit gets as far as its pins, and so opens no USB device."""
        self.require((BUILD / "firmware/vi2c-pico.uf2").exists(), "clang and lld")
        self.file.write_text(self.muxes(count) + "[gpio]\n15 = m0.RESET")
        return re.sub(".*GP15, which is not free.*\n", "",
                      self.failure(VI2CD, "--board", "file", "--bridge", "pico"))

    @limit("a chip's `contents` file", "limit of 1 MiB")
    def test_contents(self, size):
        (self.folder / "dump.txt").write_text(("00:" + " 5a" * 16).rjust(size, "\n"))
        return self.board("[rom]\nchip = 24c02\ncontents = dump.txt")

    @limit("a chip's name", "1 to 47 bytes")
    def test_name(self, size):
        return self.board(f"[{'n' * size}]\nchip = ml86640")

    def speed(self, hz):
        return self.board(f"[bus]\nspeed = {hz}\n[ml86640]")

    test_slowest = limit("the slowest bus", "1kHz to 10MHz", -1)(speed)
    test_fastest = limit("the fastest bus", "1kHz to 10MHz")(speed)

    @limit("a script", "limit of 1 MiB")
    def test_script(self, size):
        return self.given("w0@0x44".rjust(size, "\n"), "test", "file")

    @limit("a test's name", "1 to 255 bytes")
    def test_title(self, size):
        return self.given(f"test {'n' * size}\nw0@0x44", "test", "file")

    @limit("a fault's words", "may have 255 bytes")
    def test_words(self, size):
        words = "stuck an5394 times " + "1".rjust(size - 19, "0")
        failures = [self.on_board("vi2c fault " + words),
                    self.given("w0@0x44\nfault " + words, "test", "file"),
                    self.given("w0@0x44\nwait " + "1ms".rjust(size, "0"), "test", "file")]
        self.assertEqual(any(failures), all(failures))
        return "".join(failures)

    @limit("a line of a recording", "over 16 MiB")
    def test_recorded_line(self, size):
        return self.given("w0@0x44".rjust(size) + "\n", "replay", "file")

    @limit("a state file", "limit of 48 MiB")
    def test_state(self, size):
        return self.given(FIXTURE.read_text().rjust(size), "run", "vi2c", "load", "file")

    def test_a_state_file_of_countless_values_is_not_parsed(self):
        self.assertIn("too many values", self.given("[" + "0," * 20_000_000 + "0]", "run", "vi2c",
                                                    "load", "file"))

    @limit("a state file's pictures", "give it that clip first", 4096)
    def test_saved_pictures(self, size):
        self.file.write_bytes(b"YUV4MPEG2 W1 H1 Cmono\n" + b"FRAME\nA" * (size // 4096))
        self.assertEqual(self.on_board("vi2c source ml86640 ./file; vi2c save state"), "")
        return self.on_board("vi2c load state")

    @limit("a picture's side", "1 to 16384")
    def test_side(self, side):
        failures = [self.picture(png(side, 1, bytes(1 + 3 * side))),
                    self.picture(jpeg(Image.new("CMYK", (side, 1)))),
                    self.picture(b"YUV4MPEG2 W%d H%d Cmono\nFRAME\n" % (side, side)
                                 + bytes(side * side))]
        self.assertEqual(any(failures), all(failures))
        return "".join(failures)

    @limit("a progressive JPEG", "limit of 128 MiB", 2 * 8192)
    def test_progressive_jpeg(self, size):
        return self.picture(jpeg(Image.new("L", (8192, size // (2 * 8192))), progressive=True))

    @limit("a Y4M's first line", "over 1024 bytes")
    def test_tags(self, size):
        return self.picture("YUV4MPEG2 W1 H1 Cmono X".ljust(size, "x") + "\nFRAME\nA")

    @limit("a clip's frames a second", "the limit is 1000")
    def test_rate(self, hz):
        return self.picture(f"YUV4MPEG2 W1 H1 Cmono F{hz}:1\nFRAME\nA")

    @limit("a clip", "2071 frames", 3 * 720 * 480)
    def test_clip(self, size):
        with self.file.open("wb") as sparse:
            sparse.write(b"YUV4MPEG2 W720 H480 Cmono\n")
            for _ in range(size // (3 * 720 * 480)):
                sparse.write(b"FRAME\n")
                sparse.seek(720 * 480, os.SEEK_CUR)
            sparse.truncate()
        return self.on_board("vi2c source ml86640 ./file")


class Avr(LimitCase):
    HALT = ":04000000F894889553\n:00000001FF\n"  # cli, and sleep

    def run_avr(self, flags=""):
        self.require(os.path.exists(f"{VI2C}-avr"), "libsimavr-dev")
        return self.on_board(f"vi2c-avr --mcu atmega2560 --for 1ms {flags} file </dev/null")

    @limit("`vi2c-avr`'s firmware file", "64 MiB")
    def test_file(self, size):
        self.file.write_text(self.HALT.ljust(size, "\n"))
        return self.run_avr()

    @limit("`vi2c-avr`'s `--pin` options", "32")
    def test_pins(self, count):
        self.file.write_text(self.HALT)
        lines = re.findall(r'"(\w+\.\w+)"', self.shell("gpioinfo", "--gpiochip", "0").stdout)
        return self.run_avr(" ".join(f"--pin P{'ABCEF'[number // 8]}{number % 8}={lines[number]}"
                                     for number in range(count)))


class Recordings(LimitCase):
    samples = waveform([WRITE], idle_us=5)

    def replay(self, data, *flags):
        return self.given(data, "replay", "file", *flags)

    def session(self, text=metadata(), unitsize=1):
        return self.replay(zipped({"metadata": text, "logic-1": packed(self.samples, unitsize)}))

    def test_utf16_is_streamed(self):
        self.assertEqual(self.replay(("#".ljust(1 << 20) + "\n").encode("utf-16le") * 20
                                     + "w0@0x44".encode("utf-16le")), "")

    @limit("lines of other text before a capture's first", "begins no statement")
    def test_title(self, count):
        return self.replay("title\n" * count + vcd(self.samples))

    @limit("a sigrok session's samples", "limit of 4 GiB")
    def test_samples(self, size):
        """The index names one idle chunk many times, as that of a zip bomb does."""
        idle, file = b"\3" * (1 << 20), io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("metadata", metadata())
            archive.writestr("logic-1-1",
                             packed(self.samples).ljust(len(idle) + size % len(idle), b"\3"))
            archive.writestr("logic-1-2", idle)
            for number in range(3, size // len(idle) + 1):
                archive.filelist.append(copy.copy(archive.filelist[-1]))
                archive.filelist[-1].filename = f"logic-1-{number}"
        return self.replay(file.getvalue())

    @limit("a sigrok session's zip index", "limit of 8 MiB")
    def test_index(self, size):
        """An entry is 46 bytes and its name, and the index ends with 22 bytes."""
        count, rest = divmod(size - 22 - (46 + 8) - (46 + 7), 46 + 210)
        return self.replay(zipped({"metadata": metadata(), "logic-1": packed(self.samples), **{
            str(number).ljust(210 + rest * (number == 0), "x"): "" for number in range(count)}}))

    @limit("a sigrok session's metadata", "limit of 64 KiB")
    def test_metadata(self, size):
        return self.session(metadata().ljust(size))

    @limit("a sigrok session's unit size", "1 to 128")
    def test_unit(self, size):
        return self.session(metadata(size), size)

    @limit("a VCD's nested scope names", "may have 1022 bytes")
    def test_scopes(self, size):
        return self.replay("$scope module a $end\n" * 500
                           + f"$scope module {'b' * (size - 1000)} $end\n" + vcd(self.samples))

    @limit("a VCD's identifier code", "up to 63 bytes")
    def test_code(self, size):
        return self.replay(vcd(self.samples).replace("!", "!" * size))

    @limit("a VCD vector's bits that `--scl` and `--sda` can name", "no channel is named")
    def test_vector(self, width):
        text = re.sub(r"(\d)!", rf"b\g<1>{'0' * (width - 1)} !", vcd(self.samples))
        return self.replay(text.replace("1 ! SCL", f"{width} ! bus"), f"--scl=bus[{width - 1}]")

    @limit("annotations that PulseView's export has ahead of an earlier one", "sort -n")
    def test_disorder(self, count):
        return self.replay("2-2 I2C: Address/data: Stop\n" * count
                           + "1-1 I2C: Address/data: Address write: 44\n")

    @limit("a write in ftrace", "only 64 bytes")
    def test_traced_write(self, size):
        return self.replay(f"i2c_write: i2c-1 #0 a=044 f=0000 l={size} [{'-'.join(['00'] * 64)}]")


class Board(LimitCase):
    @limit("messages in a transfer", "at most 42")
    def test_messages(self, count):
        return self.on_board("vi2c xfer" + " r8192@0x4c" * count)

    @limit("a message", "0 to 8192")
    def test_message(self, size):
        return self.on_board(f"vi2c xfer w{size}@0x4c 0=")

    @limit("an SMBus block", "1 to 32")
    def test_block(self, size):
        return self.on_board(f"vi2c xfer w2@0x44 9 {size} w1 9 'r?'")

    @limit("the N of `/dev/i2c-N`", "0 to 1048575")
    def test_bus_number(self, number):
        return self.failure(VI2C, "run", "--bus", number, "i2cget", "-y", number, "0x44")

    @limit("the N of `/dev/gpiochipN`", "0 to 255")
    def test_gpiochip_number(self, number):
        return self.failure(VI2C, "run", "--gpiochip", number, "gpioget", number, 0)

    @limit("a GPIO line's number", "0 to 255")
    def test_line_number(self, number):
        self.file.write_text(f"[ml86640]\n[gpio]\n{number} = SDA")
        return self.failure(VI2C, "run", "--board", self.file, "gpioget", 0, number)

    @limit("a GPIO line's name", "31 bytes")
    def test_line_name(self, size):
        name = "n" * (size - len(".RESET"))
        self.file.write_text(f"[{name}]\nchip = ml86640\n[gpio]\n0 = {name}.RESET")
        return self.failure(VI2C, "run", "--board", self.file, "gpiofind", f"{name}.RESET")

    def in_python(self, script, *flags):
        return self.failure(VI2C, "run", *flags, "sh", "-c", 'ulimit -Sn 2048; "$@" || exit 1',
                            "sh",
                            PYTHON, "-c", script)

    @limit("open GPIO files", "limit is 1024")
    def test_gpio_files(self, count):
        return self.in_python(f"import os; [os.open('/dev/gpiochip0', 0) for _ in range({count})]",
                              "--gpiochip", 0)

    @limit("runs at once on one virtual clock", "at most 16")
    def test_runs(self, count):
        self.daemon("--clock", "virtual")
        return self.failure(*[VI2C, "run", "--socket", self.socket] * count, "true")

    @limit("timers on a virtual clock", "temporarily unavailable")
    def test_timers(self, count):
        return self.in_python(f"""import ctypes, os
libc = ctypes.CDLL(None, use_errno=True)
for _ in range({count}):
    assert libc.timer_create(0, None, bytes(8)) == 0, os.strerror(ctypes.get_errno())""",
                              "--clock", "virtual")

    @limit("threads that wait on a virtual clock", "more than 4096")
    def test_waiters(self, count):
        return self.in_python(f"""import ctypes, os
libc, thread, size = ctypes.CDLL(None), ctypes.c_ulong(), ctypes.create_string_buffer(64)
libc.pthread_attr_init(size), libc.pthread_attr_setstacksize(size, 32768)
for _ in range({count} - 1):
    assert libc.pthread_create(ctypes.byref(thread), size, libc.sleep, 9) == 0
while os.times().user < 2:  # until the first waiters have looked for the daemon
    sum(range(9999))
libc.sleep(1)""", "--clock", "virtual")

    @limit("faults on a board", "32 faults")
    def test_faults(self, count):
        return self.on_board("vi2c fault stuck an5394;" * count)

    @limit("a stretch", "1 ns to 1 h")
    def test_stretch(self, duration_ns):
        return self.on_board(f"vi2c fault stretch {duration_ns}ns an5394")

    @limit("retries after lost arbitration", "arbitration")
    def test_retries(self, count):
        self.daemon()
        self.assertEqual(self.wire().call(23, struct.pack("<I", count))[0], 0)
        self.vi2c("fault", "arbitration", "an5394", "times", count)
        return self.failure(VI2C, "xfer", "w0@0x42")

    @limit("different findings", "bus.too-many-findings")
    def test_findings(self, count):
        state = json.loads(FIXTURE.read_text())
        state.update(checksum="none", findings=[
            {"id": "bus.8-bit-address", "rule": "8-bit-address", "chip": "", "message": "",
             "count": 1, "detail": 0x100 + number, "time_ns": 0, "transfer": 0}
            for number in range(count - 2)])
        self.file.write_text(json.dumps(state))
        self.daemon()
        self.vi2c("load", "file")
        for address in ["0x88", "0x8c"]:
            self.failure(VI2C, "xfer", "w0@" + address)
        findings = self.listing("findings")
        self.assertEqual(len(findings), count)
        return findings[-1]["id"].replace("bus.8-bit-address", "")

    @limit("board time", "100 years")
    def test_time(self, time_ns):
        return self.on_board(f"vi2c step {time_ns}ns; vi2c snap ml86640 out.png")

    def raster(self, lines, clocks=200):
        """In external clock mode, the LC74950BG samples at half of CLKIN."""
        return self.on_board(f"""vi2c xfer w2@0x4c 0 0x08
            vi2c pin lc74950 VSIN 4; vi2c pin lc74950 HSIN {4 * lines}
            vi2c pin lc74950 CLKIN {8 * lines * clocks}; vi2c capture lc74950 out.raw""")

    test_fewest_lines = limit("the fewest lines in a field", "make a raster", -1)(raster)
    test_most_lines = limit("the most lines in a field", "make a raster")(raster)

    def line(self, clocks):
        return self.raster(200, clocks)

    test_fewest_clocks = limit("a converter's fewest clocks in a line", "too slow", -1)(line)
    test_most_clocks = limit("a converter's most clocks in a line", "too fast")(line)

    @limit("a converter's clocks in a frame", "too fast", 1000)
    def test_frame(self, clocks):
        return self.raster(1000, clocks // 1000)


class Daemon(LimitCase):
    @limit("a socket's path", "107 bytes")
    def test_path(self, size):
        first_line = self.spawn(VI2CD, "--socket", "s" * size).stderr.readline()
        return "" if "ready" in first_line else first_line

    @limit("steps of the wires in a request", "up to 4096 steps")
    def test_steps(self, count):
        self.daemon()
        status, text = self.wire().call(35, struct.pack("<QBB", 0, 1, 1) * count)
        return text.decode() if status else ""

    @limit("a request's payload", "at most 512 KiB")
    def test_payload(self, size):
        self.daemon()
        wire = self.wire()
        request = frame(3, b"ml86640".ljust(size - 1) + b"\0")
        wire.socket.sendall(request if size == 512 << 10 else request[:8])
        kind, _, text = wire.reply()
        return "" if kind == 3 else text.decode()

    @limit("clients", "limit of 1000 clients")
    def test_clients(self, count):
        hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        self.require(hard >= 1100, "1100 descriptors")
        resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
        self.daemon()
        self.assertEqual({self.wire().call(11) for _ in range(count - 1)}, {(0, b"[]")})
        return self.failure(VI2C, "status")

    @limit("captures", "limit of 8")
    def test_streams(self, count):
        self.daemon()
        for _ in range(count - 1):
            self.assertTrue(self.spawn(VI2C, "watch", "ml86640").stdout.buffer.peek(1))
        return self.failure(VI2C, "snap", "ml86640", "out.png")

    @limit("a trace's backlog", '"missed"', 32)
    def test_ring(self, count):
        """The trace stalls on a full pipe, at the end of a first transfer."""
        os.mkfifo(self.folder / "t.jsonl")
        with open(os.open(self.folder / "t.jsonl", os.O_RDONLY | os.O_NONBLOCK), "rb") as trace:
            process = self.daemon("--clock", "manual", "--trace", "t.jsonl")
            os.set_blocking(trace.fileno(), True)
            wire = self.wire()
            wire.call(1, b"\x08" + struct.pack("<HBH", 0x4c, 1, 8192) * 8)
            trace.peek(1)

            # Each has a beginning, 30 addresses and an end.
            for _ in range(count // 32):
                wire.call(1, b"\x1e" + struct.pack("<HBH", 0x42, 0, 0) * 30)
            process.terminate()
            lines = trace.readlines()
        missed = "".join(line.decode() for line in lines if b'"missed"' in line)
        self.assertEqual(process.wait(HANG_S), 1 if missed else 0)
        self.assertEqual(json.loads(lines[-1])["transfer"], 1 + count // 32)
        return missed

    @limit("bridges", "more bridges than")
    def test_bridges(self, count):
        return self.failure(VI2CD, *[f"--bridge=hyperdebug:{n}" for n in range(count)], "--version")

    def hosts(self, count):
        self.daemon("--usbip=0")
        hosts = [Host(int(self.ready.split(":")[-1])) for _ in range(count)]
        for host in hosts:
            self.addCleanup(host.close)
        return hosts

    @limit("USB/IP connections", "closed")
    def test_hosts(self, count):
        last = self.hosts(count)[-1]
        last.socket.sendall(struct.pack(">HHI", 0x111, 0x8005, 0))
        return "closed" if last.is_dropped() else ""

    @limit("a USB/IP request", "closed")
    def test_usb_request(self, size):
        [host] = self.hosts(1)
        host.attach()
        host.socket.sendall(urb(SUBMIT, to_host=1, length=size,
                                setup=struct.pack("<BBHHH", 0xc1, 7, 1, 0x4c, size & 0xffff)))
        reply = host.input.read(48 + size)
        return "" if len(reply) == 48 + size else "closed"


class Bench(LimitCase):
    def setUp(self):
        super().setUp()
        self.process, address = self.bench()
        self.port, self.token = urlsplit(address).port, address[-32:]

    def connect(self):
        connection = socket.create_connection(("127.0.0.1", self.port), HANG_S)
        self.addCleanup(connection.close)
        return connection

    def send(self, connection, route, body="", size=0):
        """The size does not count line ends."""
        lines = [f"{'POST' if body else 'GET'} /api/{route} HTTP/1.1", "Host: localhost",
                 f"Authorization: Bearer {self.token}", f"Content-Length: {len(body)}"]
        lines.append("X: ".ljust(size - len("".join(lines)), "x"))
        connection.sendall("\r\n".join([*lines, "", body]).encode())

    def refusal(self, connection):
        return connection.recv(12).decode().replace("HTTP/1.1 200", "")

    def ask(self, route, body="", size=0):
        connection = self.connect()
        self.send(connection, route, body, size)
        return self.refusal(connection)

    @limit("HTTP connections", "closed")
    def test_connections(self, count):
        oldest, *_ = [self.connect() for _ in range(count - 1)]
        self.assertEqual(self.ask("findings"), "")
        oldest.setblocking(False)
        try:
            return oldest.recv(1) or "closed"
        except BlockingIOError:
            return ""

    @limit("an HTTP request's line and headers", "400")
    def test_headers(self, size):
        return self.ask("status", size=size)

    @limit("an HTTP request's body", "413")
    def test_body(self, size):
        return self.ask("reset", "{}".ljust(size))

    @limit("a picture that is uploaded to the bench", "413")
    def test_upload(self, size):
        connection = self.connect()
        self.send(connection, "findings")
        with http.client.HTTPResponse(connection) as response:
            response.begin()
            response.read()
        with suppress(ConnectionError):
            self.send(connection, "upload?chip=ml86640", "x" * size)
        return self.refusal(connection)

    @limit("open bench pages", "503")
    def test_pages(self, count):
        return "".join(self.ask("events") for _ in range(count))

    @limit("pictures being drawn for the bench at once", "503")
    def test_renders(self, count):
        """The daemon wakes to find them all, before any PAL picture can have left its pipe."""
        self.vi2c("xfer", "w2@0x44", 1, 0x0f)
        self.process.send_signal(signal.SIGSTOP)
        self.addCleanup(self.process.send_signal, signal.SIGCONT)
        os.waitpid(self.process.pid, os.WUNTRACED)
        connections = [self.connect() for _ in range(count)]
        for connection in connections:
            self.send(connection, "picture?chip=ml86640")
        self.process.send_signal(signal.SIGCONT)
        return "".join(map(self.refusal, connections))


class Table(Case):
    def test_every_row_is_tried(self):
        for module in ["docs.test_timeouts", "daemon.ports.bridge.guest_bridge"]:
            importlib.import_module(module)
        self.assertCountEqual(TRIED, list(ROWS))
