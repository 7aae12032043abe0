"""vi2cd's life, its protocol, and clients that misbehave."""

import json
import mmap
import os
import random
import signal
import socket
import stat
import struct
import time
from pathlib import Path

from support import HANG_S, PYTHON, VI2CD, Case, frame, read_line, wait_until

TRANSFER, STATUS, GET, STEP, MAILBOX = 1, 2, 4, 9, 14
OK, ADDRESS_NACK, UNKNOWN_NAME, UNKNOWN_TYPE, MALFORMED, BAD_VERSION, REFUSED = 0, 1, 4, 7, 8, 9, 10

READ_ID = bytes.fromhex("02 4400 00 0100 3a 4400 01 0200")
ID = (OK, bytes.fromhex("0200 8664"))
WRITE_GAIN = bytes.fromhex("4400 00 0200 09 12")
READ_MOST = b"\x2a" + bytes.fromhex("4c00 01 0020") * 42


class Life(Case):
    def test_sigint_and_sigterm_end_it_cleanly_with_a_client_attached(self):
        for number in [signal.SIGINT, signal.SIGTERM]:
            process = self.daemon()
            self.assertEqual(stat.S_IMODE(self.socket.stat().st_mode), 0o600)
            self.assertEqual(self.wire().call(TRANSFER, READ_ID), ID)
            process.send_signal(number)
            self.assertEqual(process.wait(HANG_S), 0)
            self.assertFalse(self.socket.exists())

    def test_a_stale_socket_is_replaced_and_a_live_one_is_not(self):
        first = self.daemon()
        self.assertIn("a daemon is running there", self.run_program(VI2CD, status=1).stderr)
        self.vi2c("status")
        first.kill()
        first.wait()
        self.assertTrue(self.socket.exists())
        self.daemon()
        self.vi2c("status")

    def test_of_daemons_that_start_together_one_serves(self):
        rivals = [self.spawn(VI2CD) for _ in range(6)]
        self.assertEqual(sum("ready" in read_line(rival.stderr) for rival in rivals), 1)
        self.vi2c("status")  # by the per-user default

    def test_a_file_in_the_way_is_kept(self):
        self.socket.write_text("precious")
        done = self.run_program(VI2CD, "--socket", self.socket, status=1)
        self.assertIn("not a socket", done.stderr)
        self.assertEqual(self.socket.read_text(), "precious")

    def test_it_tells_systemd_when_it_serves(self):
        for name in [f"{self.folder}/notify", f"@{self.folder}"]:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
                manager.bind(name.replace("@", "\0"))
                manager.settimeout(HANG_S)
                self.env["NOTIFY_SOCKET"] = name
                self.stop_daemon(self.daemon())
                self.assertEqual(manager.recv(100), b"READY=1")

    def test_wrong_calls(self):
        for words in [["--clock", "fast"], ["--board"], ["--nope"], ["extra"]]:
            self.assertIn(words[-1], self.run_program(VI2CD, *words, status=2).stderr)
        self.assertIn("--board FILE", self.run_program(VI2CD, "--help").stdout)

    def test_an_idle_daemon_sleeps_and_never_wakes(self):
        status = Path(f"/proc/{self.daemon().pid}/status")
        self.wire().call(TRANSFER, READ_ID)
        wait_until(lambda: "S (sleeping)" in status.read_text())
        time.sleep(0.1)

        def switches():
            return [line for line in status.read_text().splitlines() if "ctxt_switches" in line]

        before = switches()
        time.sleep(1.1)
        self.assertEqual(switches(), before)

    def test_both_ends_refuse_another_user(self):
        self.require(os.getuid() == 0, "root, to be two users")
        self.daemon()
        self.folder.chmod(0o777)
        self.socket.chmod(0o777)
        stranger = self.spawn(PYTHON, "-c", """
import socket
ours, theirs = socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX)
ours.bind("strange")
ours.listen()
theirs.connect("socket")
print(theirs.recv(200)[8:].decode(), flush=True)
input()
""", user=65534)
        self.assertIn("another user", read_line(stranger.stdout))
        self.assertIn("another user", self.vi2c("status", "--socket", "strange", status=1).stderr)


class Protocol(Case):
    def setUp(self):
        super().setUp()
        self.process = self.daemon("--clock", "manual")
        self.bystander = self.wire()

    def tearDown(self):
        self.assertEqual(self.bystander.call(TRANSFER, READ_ID), ID)

    def transfers(self):
        return json.loads(self.bystander.call(STATUS)[1])["transfers"]

    def test_values_errors_and_time(self):
        wire = self.wire()
        self.assertEqual(wire.call(GET, b"ml86640\0CCLN\0"), (OK, struct.pack("<d", 17)))
        self.assertEqual(wire.call(GET, b"\xff\0CCLN\0")[0], UNKNOWN_NAME)
        self.assertEqual(wire.call(STEP, struct.pack("<Q", 5)), (OK, b""))
        self.assertEqual(wire.call(TRANSFER, bytes.fromhex("01 2000 00 0000")),
                         (ADDRESS_NACK, b"no ACK for address 0x20: no chip is there"))
        self.assertEqual(json.loads(wire.call(STATUS)[1])["time_ns"], 90005)
        self.assertEqual(wire.call(200)[0], UNKNOWN_TYPE)

    def test_a_transfer_may_name_its_time_and_board_time_never_goes_back(self):
        def time_after(time_ns, expected=ID):
            self.assertEqual(wire.call(TRANSFER, READ_ID + struct.pack("<Q", time_ns))[0],
                             expected[0])
            return json.loads(wire.call(STATUS)[1])["time_ns"]

        wire = self.wire()
        first = time_after(10**9)
        self.assertTrue(10**9 < first < 10**9 + 500_000, first)  # 5 bytes at 100 kHz
        second = time_after(5)
        self.assertEqual(second - first, first - 10**9)
        self.assertEqual(time_after(2**64 - 1, [5]), second)

    def test_requests_may_be_split_or_run_together(self):
        wire = self.wire()
        for byte in frame(TRANSFER, READ_ID):
            wire.socket.sendall(bytes([byte]))
            self.bystander.call(STATUS)
        wire.socket.sendall(frame(TRANSFER, READ_ID) * 100)
        for _ in range(101):
            self.assertEqual(wire.reply(), (TRANSFER, *ID))

    def test_a_malformed_transfer_puts_nothing_on_the_bus(self):
        wire = self.wire()
        for payload in [b"", b"\0", b"\x02" + WRITE_GAIN, b"\x01" + WRITE_GAIN + b"\0",
                        b"\x2b" + WRITE_GAIN * 43,
                        b"\x02" + WRITE_GAIN + bytes.fromhex("4400 01 0120"),
                        b"\x02" + WRITE_GAIN + bytes.fromhex("4400 05 0100"),
                        b"\x02" + WRITE_GAIN + bytes.fromhex("4400 03 0000")]:
            self.assertEqual(wire.call(TRANSFER, payload)[0], MALFORMED, payload)
        self.assertEqual(wire.call(GET, b"ml86640\0CCLN")[0], MALFORMED)
        self.assertEqual(self.transfers(), 0)

    def test_a_bad_header_is_told_why_and_dropped(self):
        for data, status in [(frame(STATUS, version=2), BAD_VERSION),
                             (b"GET / HTTP/1.1\r\n\r\n", BAD_VERSION),
                             (struct.pack("<BBHI", 1, TRANSFER, 0, 512 * 1024 + 1), REFUSED)]:
            wire = self.wire()
            wire.socket.sendall(data)
            self.assertEqual(wire.reply()[:2], (0, status))
            self.assertEqual(wire.input.read(), b"")
        self.assertEqual(self.wire().call(STATUS, bytes(512 * 1024))[0], MALFORMED)

    def test_a_half_sent_transfer_never_happens(self):
        for hangs_up in [False, True]:
            wire = self.wire()
            wire.socket.sendall(frame(TRANSFER, b"\x01" + WRITE_GAIN)[:-1])
            if hangs_up:
                wire.close()
        self.assertEqual(self.transfers(), 0)

    def test_a_client_that_does_not_read_is_paused_and_loses_nothing(self):
        wire = self.wire()
        wire.socket.sendall(frame(TRANSFER, READ_MOST) * 40)
        wait_until(self.transfers)
        self.assertLess(max(self.transfers() for _ in range(100)), 20)
        for _ in range(40):
            self.assertEqual(len(wire.reply()[2]), 42 * 8194)
        wire.socket.sendall(frame(TRANSFER, READ_MOST) * 40)
        wire.close()

    def test_random_payloads_are_all_answered(self):
        wire = self.wire()
        dice = random.Random(1)
        pieces = [b"ml86640\0", b"tc90a58\0", b"CKSEL\0", b"0x3\0", b"\0", b"\x01", b"\xff",
                  WRITE_GAIN]
        for _ in range(3000):
            payload = b"".join(dice.choices(pieces, k=dice.randrange(4)))
            self.assertLessEqual(wire.call(dice.randrange(20), payload)[0], MALFORMED)

    def mailbox(self, wire):
        self.require(len(os.sched_getaffinity(0)) > 1, "two cores, for a mailbox")
        wire.socket.sendall(frame(MAILBOX))
        reply, [fd], _, _ = socket.recv_fds(wire.socket, 8, 1)
        self.addCleanup(os.close, fd)
        self.assertEqual(reply, frame(MAILBOX))
        self.assertRaises(PermissionError, os.ftruncate, fd, 0)
        return mmap.mmap(fd, 4096)

    def test_a_request_abandoned_in_a_mailbox_is_answered_on_the_socket(self):
        wire = self.wire()
        page = self.mailbox(wire)
        request = frame(TRANSFER, READ_ID)
        page[:8 + len(request)] = struct.pack("=II", 3, len(request)) + request
        self.assertEqual(wire.call(STEP, bytes(8)), (OK, b""))  # makes the daemon look
        self.assertEqual(wire.reply(), (TRANSFER, *ID))
        wait_until(lambda: page[0] == 0)

    def test_nonsense_in_a_mailbox_drops_that_client(self):
        wire = self.wire()
        self.mailbox(wire)[:] = b"\xff" * 4096
        wire.call(STATUS)
        self.assertEqual(wire.input.read(), b"")
