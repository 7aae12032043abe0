"""Each time-out of docs/reference/limits.md, waited out."""

import ctypes
import signal
import socket
import struct
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from limits_table import figure
from support import HANG_S, VI2C, Case, descriptor_count, frame, read_line, wait_until
from usb_host import FIRST, SUBMIT, Host, urb

SO_ATTACH_FILTER, BPF_RET = 26, 6
TICK_S = 0.05  # libevent's clock is coarse
GRACE_S = 15  # for a crowded machine
FROZEN_S = figure("a daemon that gives no answer")
STRETCH_S = figure("a stretch on the real clock")
HELD_S = figure("a thread that holds the virtual clock")
WIRES_S = figure("a wait for a master on the wires")
GREETING_S = figure("a USB/IP connection that has not attached")
HOLD_S = figure("a USB/IP transfer")
VANISHED_S = figure("a USB/IP host that has vanished")
IDLE_S = figure("an HTTP connection on which nothing moves")
STALL_S = figure("a page that takes no events")


class Timeouts(Case):
    @contextmanager
    def lasting(self, seconds):
        began = time.monotonic()
        yield
        self.assertGreater(time.monotonic() - began, seconds - TICK_S)
        self.assertLess(time.monotonic() - began, seconds + GRACE_S)


class Socket(Timeouts):
    def test_a_frozen_daemon(self):
        process = self.daemon()
        process.send_signal(signal.SIGSTOP)
        self.addCleanup(process.send_signal, signal.SIGCONT)
        with self.lasting(FROZEN_S):
            self.assertIn(f"no answer for {FROZEN_S} s", self.vi2c("status", status=1).stderr)

    def test_a_master_that_stops_after_its_start(self):
        self.daemon()
        self.assertEqual(self.wire().call(35, struct.pack("<QBB", 0, 1, 0))[0], 0)
        with self.lasting(WIRES_S):
            self.assertIn("holding one low", self.vi2c("xfer", "w0@0x44", status=1).stderr)

    def test_a_long_stretch_is_cut_short(self):
        self.daemon("--clock", "real")
        stretched = self.wire()
        self.assertEqual(stretched.call(22, struct.pack("<I", 3_600_000))[0], 0)
        self.vi2c("fault", "stretch", "600s", "an5394")
        with self.lasting(STRETCH_S):
            stretched.socket.sendall(frame(1, struct.pack("<BHBH", 1, 0x42, 0, 0)))
            self.assertEqual(stretched.reply()[1], 0)


class VirtualClock(Timeouts):
    def test_a_program_that_holds_time_is_named(self):
        with self.lasting(HELD_S):
            run = self.spawn(VI2C, "run", "--clock", "virtual", "sh", "-c",
                             "sleep 1 & exec nice yes >/dev/null")
            self.assertRegex(read_line(run.stderr), rf"stood still for {HELD_S} s.*\(yes\)")


class Usbip(Timeouts):
    def serve(self):
        self.process = self.daemon("--usbip=0")
        return int(self.ready.split(":")[-1])

    def host(self, port):
        host = Host(port)
        self.addCleanup(host.close)
        return host

    def vanishing(self, port):
        """An attached host whose socket filter drops all that comes, as a pulled cable would."""
        host = self.host(port)
        self.assertEqual(host.attach(), 0)
        return_0 = ctypes.create_string_buffer(struct.pack("HBBI", BPF_RET, 0, 0, 0))
        host.socket.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER,
                               struct.pack("HP", 1, ctypes.addressof(return_0)))
        return host

    def is_free(self, port):
        time.sleep(0.1)
        host = Host(port)
        status = host.attach()
        host.close()
        return status == 0

    def test_a_silent_connection(self):
        port = self.serve()
        with self.lasting(GREETING_S):
            self.assertTrue(self.host(port).is_dropped())

    def test_a_transfer_without_an_end(self):
        host = self.host(self.serve())
        host.attach()
        with self.lasting(HOLD_S):
            host.write(0x44, b"\x3a", FIRST)
            self.assertIn(f"did not end within {HOLD_S} s", read_line(self.process.stderr))

    def test_a_host_that_vanishes_at_rest_or_with_a_reply_on_its_way(self):
        waiting = [self.serve()]
        self.socket = self.folder / "second"
        waiting.append(self.serve())
        began = time.monotonic()
        self.vanishing(waiting[0])
        self.vanishing(waiting[1]).socket.sendall(
            urb(SUBMIT, to_host=1, length=2, setup=struct.pack("<BBHHH", 0xc1, 0, 1, 0, 2)))
        while waiting:
            self.assertLess(time.monotonic() - began, VANISHED_S + GRACE_S, waiting)
            for port in filter(self.is_free, list(waiting)):
                self.assertGreater(time.monotonic() - began, VANISHED_S - TICK_S)
                waiting.remove(port)


class Bench(Timeouts):
    def setUp(self):
        super().setUp()
        self.process, address = self.bench()
        self.port, self.token = urlsplit(address).port, address[-32:]

    def stall(self, route):
        """Asks with next to no window, and waits until the daemon gives the reply up."""
        descriptors = descriptor_count(self.process)
        connection = socket.socket()
        self.addCleanup(connection.close)
        connection.settimeout(HANG_S)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 128)
        connection.connect(("127.0.0.1", self.port))
        connection.sendall(f"GET /api/{route} HTTP/1.1\r\nHost: localhost\r\n"
                           f"Authorization: Bearer {self.token}\r\n\r\n".encode())
        self.assertEqual(connection.recv(12), b"HTTP/1.1 200")
        wait_until(lambda: descriptor_count(self.process) <= descriptors)

    def test_an_unfinished_request(self):
        with self.lasting(IDLE_S), socket.create_connection(("127.0.0.1", self.port),
                                                            HANG_S) as connection:
            connection.sendall(b"GET / HTTP/1.1\r\n")
            self.assertEqual(connection.recv(1), b"")

    def test_a_picture_that_is_not_read(self):
        with self.lasting(IDLE_S):
            self.stall("picture?chip=ml86640")

    def test_a_page_that_takes_no_events(self):
        with self.lasting(STALL_S):
            self.stall("events")
