"""A Pico under rp2040js, with a USB host on one side and an I2C master on the other."""

import json
import os
import shutil
import signal
import socket
import struct
import subprocess
import threading
from pathlib import Path
from typing import NamedTuple

from pico import steps
from support import BUILD, HANG_S, PROGRAMS, read_line, wait_until

IMAGE = BUILD / "firmware/vi2c-pico.bin"
PICO_VI2CD = PROGRAMS / "pico_vi2cd"
PICO_VI2C = PROGRAMS / "pico_vi2c"
NODE = shutil.which("node")
MODULES = (Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
           / "vi2c/rp2040js-1.4.3/node_modules")
BOOTSEL = (0x2E8A, 0x0003)
RAM, STACK_TOP = 0x20000000, 0x20042000


def require_emulator(case):
    case.require(NODE and (MODULES / "rp2040js").is_dir(),
                 "Node and rp2040js, which scripts/test --all installs")


def require_image(case):
    require_emulator(case)
    case.require(IMAGE.exists(), "the Pico's firmware, which is built with clang and lld")


class Transfer(NamedTuple):
    acks: list  # for each address and each byte written, up to the first NACK
    data: bytes  # of all the reads
    stuck: bool  # SDA was low where a START or STOP was due

    @property
    def acked(self):
        return all(self.acks)


class Connection:
    def __init__(self, pico):
        self.pico = pico
        self.socket = socket.create_connection(("127.0.0.1", pico.command_port), HANG_S)
        self.input = self.socket.makefile("rb")

    def close(self):
        self.input.close()
        self.socket.close()

    def send(self, *words):
        try:
            self.socket.sendall(json.dumps(words).encode() + b"\n")
        except ConnectionError:
            pass  # the reply says why

    def reply(self):
        try:
            line = self.input.readline()
        except ConnectionError:
            line = b""
        if not line:
            self.pico.watcher.join()
            self.pico.reported = True
            raise AssertionError(self.pico.failure)
        return json.loads(line)

    def results(self):
        return [Transfer(each["acks"], bytes(each["data"]), each["stuck"])
                if isinstance(each, dict) else each for each in self.reply()]


class SimulatedPico:
    """It starts in BOOTSEL, and its time runs on between calls. It puts its ports in case.env, for
    pico_vi2cd and pico_vi2c. ROM versions 1 and 2 are the chips with errata E2 and E5. The timer
    counts from `timer_us`."""

    running = []

    def __init__(self, case, flash_id="E6605838832F5A2D", sda=4, scl=5, rom_version=3, timer_us=0):
        require_emulator(case)
        options = dict(flash_id=flash_id, sda=sda, scl=scl, rom_version=rom_version,
                       timer_us=timer_us, timing=steps.TIMINGS["100kHz"])
        self.process = subprocess.Popen(
            [NODE, Path(__file__).with_name("main.js"), json.dumps(options)], text=True,
            env={**os.environ, "NODE_PATH": str(MODULES)}, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        ports = read_line(self.process.stdout)
        if not ports[:1].isdigit():
            raise AssertionError(f"the emulator failed: {ports}{self.process.communicate()[0]}")
        self.usbip_port, self.command_port = map(int, ports.split())
        case.env.update(PICO_USBIP_PORT=str(self.usbip_port),
                        PICO_COMMAND_PORT=str(self.command_port))

        self.failure, self.reported, self.closing = None, False, False
        self.connections = [Connection(self)]
        self.lock = threading.Lock()
        self.running.append(self)
        signal.signal(signal.SIGUSR1, lambda *_: [pico.check() for pico in self.running])
        self.watcher = threading.Thread(target=self.watch, daemon=True)
        self.watcher.start()
        case.addCleanup(self.close)

    def watch(self):
        """The signal fails the test at once, though it be waiting for the daemon."""
        words = self.process.stdout.read().strip()
        if status := self.process.wait():
            self.failure = f"the simulated Pico stopped: {words or status}"
            if not self.closing:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)

    def check(self):
        if self.failure and not self.reported:
            self.reported = True
            raise AssertionError(self.failure)

    def close(self):
        self.closing = True
        self.running.remove(self)
        self.process.stdin.close()
        self.watcher.join(HANG_S)
        self.process.kill()
        self.process.stdout.close()
        for connection in self.connections:
            connection.close()
        self.check()

    def call(self, *words, reply=Connection.reply):
        with self.lock:
            self.connections[0].send(*words)
            return reply(self.connections[0])

    def run(self, sequence):
        """Runs what steps.py makes, back to back, and returns the results in one flat list."""
        return self.call("run", sequence, reply=Connection.results)

    def begin(self, sequence):
        """As run(), but at once returns a function that waits for the results."""
        self.connections.append(connection := Connection(self))
        connection.send("run", sequence)
        return connection.results

    def transfer(self, messages, stop=True):
        return self.run([steps.transfer(messages, stop)])[0]

    def timing(self, preset=None, **intervals):
        self.run([steps.timing(preset, **intervals)])

    def drive(self, gpio, how):
        self.run([steps.drive(gpio, how)])

    def idle(self, us):
        self.call("idle", us)

    def now_us(self):
        return self.call("now")

    def level(self, gpio):
        """0, 1, or None if nothing but the pad's own pull is on it."""
        return self.call("level", gpio)

    def pull(self, gpio):
        """The pad's own: "up", "down" or None."""
        return self.call("pull", gpio)

    def edges(self, gpio):
        """(µs, level) for each change since the last call."""
        return [tuple(edge) for edge in self.call("edges", gpio)]

    def hold(self, incoming=False, outgoing=False):
        """Stops polling bulk IN, or delivering bulk OUT, as a stalled PC does."""
        self.call("hold", incoming, outgoing)

    def unplug(self):
        self.call("unplug")

    def plug(self):
        self.call("plug")

    def reset_bus(self):
        """The host resets the device and enumerates it again. Its USB/IP connection closes."""
        self.call("reset_bus")

    def statistics(self, clear=False):
        """least_ns and worst_ns run from SCL's fall to the Pico's pulling or releasing SDA, so they
        leave out the rise time. `clear` starts them, sda_changes and changes_while_scl_high afresh.
        late_in_buffers counts those offered in a frame's last 200 µs, which erratum E15 forbids."""
        return self.call("statistics", clear)

    def identity(self):
        """(vendor, product, serial number), or None until a device has been enumerated."""
        identity = self.call("identity")
        return identity and tuple(identity)

    # These stand in for the daemon. Each transfer returns 0 or a negative errno, and the bytes.

    def usb(self, endpoint, setup, data, length, limit_us):
        status, received = self.call("usb", endpoint, setup, bytes(data).hex(), length, limit_us)
        return status, bytes.fromhex(received)

    def control(self, kind, request, value=0, index=0, length=0, data=b""):
        setup = struct.pack("<BBHHH", kind, request, value, index, length or len(data))
        return self.usb(0, setup.hex(), data, length, 50_000)

    def bulk_out(self, endpoint, data, limit_us=1_000_000):
        return self.usb(endpoint, None, data, 0, limit_us)

    def bulk_in(self, endpoint, length, limit_us=50_000):
        return self.usb(endpoint, None, b"", length, limit_us)

    def picoboot(self, command, arguments, data=b""):
        """Returns the first error, or 0."""
        header = struct.pack("<IIBBxxI16s", 0x431FD10B, 1, command, len(arguments), len(data),
                             arguments)
        return (self.bulk_out(0x03, header)[0] or (data and self.bulk_out(0x03, data)[0])
                or self.bulk_in(0x84, 64)[0])

    def load(self, image):
        """Writes it to RAM and starts it. Returns once the boot ROM has left the bus."""
        wait_until(self.identity)
        status = (self.picoboot(5, struct.pack("<II", RAM, len(image)), image)
                  or self.picoboot(2, struct.pack("<III", RAM, STACK_TOP, 10)))
        if status:
            raise AssertionError(f"PICOBOOT: {os.strerror(-status)}")
        self.idle(10_000)
