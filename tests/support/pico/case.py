"""The daemon's own bridge code on one side of the simulated Pico, and a test on the other."""

import json
import os
import signal
import struct
from contextlib import contextmanager

from pico.simulated import PICO_VI2CD, SimulatedPico, require_image
from support import Case, wait_until, waiting_for

AN5394, ML86640, MSM7650, LC74950, TC90A58 = 0x42, 0x44, 0x46, 0x4c, 0x4d
FIVE_CHIPS = "[lc74950]\n[tc90a58]\n[ml86640]\n[msm7650]\n[an5394]\n"
STATUS, GET, FINDINGS = 2, 4, 11


class PicoCase(Case):
    daemon_program = PICO_VI2CD

    def attach(self, **options):
        require_image(self)
        self.pico = SimulatedPico(self, **options)

    def start(self, board, *flags, bridge="pico"):
        (self.folder / "board.ini").write_text(board)
        self.env["VI2C_SOCKET"] = str(self.socket)
        self.process = self.spawn(self.daemon_program, "--board", "board.ini", "--bridge", bridge,
                                  *flags)
        self.addCleanup(self.stop_daemon, self.process)
        self.log = []

    def serve(self, board=FIVE_CHIPS, *flags, timing="400kHz", bridge="pico"):
        if not hasattr(self, "pico"):
            self.attach()
        self.pico.timing(timing)
        self.start(board, *flags, bridge=bridge)
        self.hear("ready")
        self.client = self.wire()
        self.find_lead()

    def hear(self, text):
        """Reads by the byte, so that no line is left in a buffer."""
        line = b""
        with waiting_for(text):
            while text not in line.decode():
                line = b""
                while not line.endswith(b"\n"):
                    byte = os.read(self.process.stderr.fileno(), 1)
                    self.assertTrue(byte, self.log)
                    line += byte
                self.log.append(line.decode())

    def status(self):
        return json.loads(self.client.call(STATUS)[1])

    def board_us(self):
        return self.status()["time_ns"] / 1000

    def find_lead(self):
        """How far the emulator's clock is ahead of the board's, when the daemon has kept up."""
        leads = []
        for _ in range(4):
            self.pico.idle(300)
            leads.append(-self.board_us() + self.pico.now_us())
        self.lead_us = min(leads)

    def catch_up(self):
        until_us = self.pico.now_us() + 1000
        wait_until(lambda: self.board_us() + self.lead_us > until_us)

    def settle(self):
        """The daemon hears all, finishes the batch that is under way, and sends another."""
        for _ in range(3):
            self.catch_up()

    @contextmanager
    def stalled_pc(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
            self.pico.idle(1500)
        finally:
            self.process.send_signal(signal.SIGCONT)

    def get(self, chip, name):
        self.catch_up()
        return struct.unpack("<d", self.client.call(GET, f"{chip}\0{name}\0".encode())[1])[0]

    def findings(self, prefix=""):
        self.catch_up()
        return {item["id"]: item["message"] for item in json.loads(self.client.call(FINDINGS)[1])
                if item["id"].startswith(prefix)}

    def assert_faithful(self):
        self.assertEqual(self.findings("bridge."), {})

    def write(self, address, *data):
        return self.pico.transfer([(address, data)]).acks

    def read(self, address, subaddress, count=1):
        """In hex, or "nack"."""
        done = self.pico.transfer([(address, [subaddress]), (address, count)])
        return done.data.hex() if done.acked else "nack"

    def change(self, *words):
        """After all that has been on the wires, and before all that follows."""
        self.catch_up()
        self.vi2c(*words)
        self.settle()
