"""vi2cd, with longer time-outs, loads and serves the simulated Pico through libusb and a real
kernel. test_guest.py runs this inside the guest."""

import signal
import subprocess

from guest_bridge import DEVICES
from pico.case import ML86640, PicoCase
from support import PROGRAMS, VI2CD, wait_until


def has_driver_for(vendor, product):
    try:
        return any((path.read_text().strip(), (path.parent / "idProduct").read_text().strip())
                   == (vendor, product) and any(path.parent.glob("*:1.0"))
                   for path in DEVICES.glob("*/idVendor"))
    except OSError:
        return False


class Pico(PicoCase):
    daemon_program = PROGRAMS / "patient_vi2cd"

    def plug_in(self, *ids):
        wait_until(lambda: (self.pico.identity() or ())[:2] == tuple(int(id, 16) for id in ids))
        self.run_program("/usr/sbin/usbip", "--tcp-port", self.pico.usbip_port, "attach", "-r",
                         "127.0.0.1", "-b", "1-1")
        wait_until(lambda: has_driver_for(*ids))

    def test_it_is_listed_loaded_and_served(self):
        subprocess.run(["modprobe", "vhci-hcd"], check=True)
        self.assertIn("hold its BOOTSEL button down",
                      self.run_program(VI2CD, "--bridge", "pico", status=1).stderr)
        self.attach()
        self.plug_in("2e8a", "0003")
        self.assertRegex(self.vi2c("bridges").stdout, "^pico +free +firmware not loaded yet\n")

        # Emulated twice over, the Pico takes far longer to start than the daemon waits.
        self.start("[ml86640]")
        wait_until(lambda: self.process.poll() is not None or not has_driver_for("2e8a", "0003"))
        self.assertIsNone(self.process.poll())
        self.process.send_signal(signal.SIGSTOP)
        try:
            self.plug_in("1209", "000c")
        finally:
            self.process.send_signal(signal.SIGCONT)
        self.hear("ready")
        self.client = self.wire()
        self.find_lead()

        self.assertRegex(self.vi2c("bridges").stdout, "^pico:E6605838832F5A2D +in use +firmware 0")
        self.assertEqual(self.write(ML86640, 0x09, 0x55), [True] * 3)
        self.assertEqual(self.read(ML86640, 0x3a, 2), "8664")
        self.assertEqual((self.get("ml86640", "CVBSGAINY"), self.findings()), (0x55, {}))
        self.stop_daemon(self.process)
        self.assertEqual(self.write(ML86640), [False])
