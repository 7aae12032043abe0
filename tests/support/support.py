"""What the black-box tests share. VI2C_BUILD names the build tree under test."""

import io
import json
import os
import platform
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest
import zlib
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("VI2C_BUILD", ROOT / "build"))
VI2C = str(BUILD / "bin" / "vi2c")
VI2CD = str(BUILD / "bin" / "vi2cd")
PROGRAMS = BUILD / "tests"
FIXTURE = ROOT / "tests/fixtures/version1.state"
PYTHON = sys.executable
CACHE = "".join(cache.read_text() for cache in BUILD.glob("CMakeCache.txt"))
THREADS_SANITIZED = "VI2C_SANITIZE_THREADS:BOOL=ON" in CACHE
SANITIZED = THREADS_SANITIZED or "VI2C_SANITIZE:BOOL=ON" in CACHE
IDLE_THREADS = 1 + THREADS_SANITIZED  # it starts a thread of its own with the daemon's first

# These only end a hang. Each is over ten times the longest wait that it guards, under sanitizers.
HANG_S = 360
LONG_JOB_S = 1800
NO_ROOT = {"user": 65534, "group": 65534, "extra_groups": []} if os.getuid() == 0 else {}


def wait_until(condition):
    deadline = time.monotonic() + HANG_S
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("gave up waiting")
        time.sleep(0.005)


@contextmanager
def waiting_for(what):
    def give_up(*_):
        raise AssertionError(f"gave up waiting for {what}")

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(HANG_S)
    try:
        yield
    finally:
        signal.alarm(0)


def thread_count(process):
    return len(os.listdir(f"/proc/{process.pid}/task"))


def descriptor_count(process):
    return len(os.listdir(f"/proc/{process.pid}/fd"))


def read_line(pipe):
    with waiting_for("a line"):
        return pipe.readline()


def end(process):
    """Waits for its descendants too, who share its stderr and may still be tidying our folder."""
    with waiting_for(f"the end of {process.args}"), process:
        process.terminate()
        process.stdout.close()
        process.stdin.close()
        if not process.stderr.closed:
            process.stderr.buffer.read()


def copy_sources(checkout):
    """What a fresh clone would hold, were all changes committed."""
    names = subprocess.check_output(["git", "ls-files", "-zco", "--exclude-standard"], cwd=ROOT,
                                    text=True)
    for name in names.split("\0"):
        if (ROOT / name).is_file():
            (checkout / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, checkout / name)


def frame(kind, payload=b"", version=1):
    return struct.pack("<BBHI", version, kind, 0, len(payload)) + payload


def png(width, height, rows, interlace=0):
    def chunk(kind, data):
        body = kind + data
        return struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))

    return (b"\x89PNG\r\n\x1a\n"
            + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, interlace))
            + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b""))


def jpeg(image, orientation=None, **options):
    """`image` is Pillow's."""
    exif, file = image.getexif(), io.BytesIO()
    if orientation is not None:
        exif[0x0112] = orientation
    image.save(file, "JPEG", **{"exif": exif, "quality": 95, **options})
    return file.getvalue()


class Wire:
    """A client written from docs/reference/protocol.md alone."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.socket.settimeout(HANG_S)
        self.input = self.socket.makefile("rb")

    def close(self):
        self.input.close()
        self.socket.close()

    def reply(self):
        _, kind, status, length = struct.unpack("<BBHI", self.input.read(8))
        return kind, status, self.input.read(length)

    def call(self, kind, payload=b""):
        self.socket.sendall(frame(kind, payload))
        return self.reply()[1:]


class Case(unittest.TestCase):
    route = ()  # options that shell() and python() give to vi2c run

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="vi2c-test-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.socket = self.folder / "socket"
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("VI2C_")}
        self.env.update(PATH=f"{BUILD}/bin:/usr/bin:/bin", XDG_RUNTIME_DIR=str(self.folder),
                        TMPDIR=str(self.folder), PYTHONDONTWRITEBYTECODE="1",
                        PYTHONPATH=str(ROOT / "tests/support"),
                        XDG_STATE_HOME=str(self.folder / "state"))

    def require(self, available, what):
        """Skips without it, except in CI, where nothing may be skipped."""
        if not available:
            (self.fail if os.environ.get("CI") else self.skipTest)(f"needs {what}")

    def run_program(self, *words, status=0, timeout=HANG_S, **options):
        # Another user cannot write gcov's counts into the build, and gcov would say so.
        env = {**self.env, "GCOV_PREFIX": str(self.folder)} if "user" in options else self.env
        done = subprocess.run([str(word) for word in words], env=env, cwd=self.folder,
                              capture_output=True, text=True, timeout=timeout, **options)
        self.assertEqual(done.returncode, status, f"{words}\n{done.stdout}{done.stderr}")
        return done

    def vi2c(self, *words, **options):
        return self.run_program(VI2C, *words, **options)

    def shell(self, script, *flags, **options):
        return self.vi2c("run", *self.route, *flags, "--", "sh", "-ec", script, **options)

    def python(self, script, *flags, **options):
        return self.vi2c("run", *self.route, *flags, "--", PYTHON, "-c", script, **options)

    def guest(self, *words, status=0):
        self.require(shutil.which("qemu-system-x86_64") and platform.machine() == "x86_64",
                     "QEMU, on x86-64")
        self.env["VI2C_BUILD"] = str(BUILD)
        return self.run_program(ROOT / "scripts/guest", *words, status=status, timeout=LONG_JOB_S)

    def copy_of_the_build(self):
        tree = self.folder / "my tools: v1"
        shutil.copytree(BUILD / "bin", tree / "bin")
        shutil.copytree(BUILD / "lib" / "vi2c", tree / "lib" / "vi2c")
        return tree / "bin" / "vi2c"

    def listing(self, *words):
        return json.loads(self.vi2c(*words, "--json").stdout)

    def spawn(self, *words, **options):
        process = subprocess.Popen([str(word) for word in words], env=self.env, cwd=self.folder,
                                   text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE, **options)
        self.addCleanup(end, process)
        return process

    def daemon(self, *flags, **options):
        """Starts vi2cd. Unless the test ends it, it must exit cleanly, so leaks are caught."""
        self.env["VI2C_SOCKET"] = str(self.socket)
        process = self.spawn(VI2CD, *flags, **options)
        self.ready = read_line(process.stderr)
        self.assertIn("ready", self.ready)
        self.addCleanup(self.stop_daemon, process)
        return process

    def bench(self, *flags, port=0):
        """Starts vi2cd --http, and returns the process and the address that it printed."""
        self.env["VI2C_SOCKET"] = str(self.socket)
        process = self.spawn(VI2CD, f"--http={port}", *flags)
        self.addCleanup(self.stop_daemon, process)
        address = read_line(process.stderr).split()[-1]
        self.ready = read_line(process.stderr)
        self.assertIn("ready", self.ready)
        return process, address

    def stop_daemon(self, process):
        if process.returncode is None:
            process.terminate()
            self.assertEqual(process.wait(HANG_S), 0, process.stderr.read())

    def wire(self):
        wire = Wire(self.socket)
        self.addCleanup(wire.close)
        return wire
