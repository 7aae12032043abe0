"""The Pico and the daemon: loading, races between the two, a PC that stalls, and an unplug."""

import struct
import sys
import threading

from pico import steps
from pico.case import ML86640, PicoCase
from pico.simulated import BOOTSEL, IMAGE
from support import BUILD, wait_until

BRIDGE = (0x1209, 0x000c, "E6605838832F5A2D")


class Loading(PicoCase):
    def refusal(self, bridge="pico"):
        self.start("[ml86640]", bridge=bridge)
        self.assertEqual(self.process.wait(), 1)
        return self.process.stderr.read()

    def test_the_uf2_holds_the_image(self):
        self.attach()
        blocks = list(struct.iter_unpack("<8I256s220xI",
                                         (BUILD / "firmware/vi2c-pico.uf2").read_bytes()))
        for number, block in enumerate(blocks):
            self.assertEqual(block[:8] + block[9:], (
                0x0a324655, 0x9e5d5157, 0x2000, 0x20000000 + 256 * number, 256, number, len(blocks),
                0xe48bff56, 0x0ab16f30))
        self.assertEqual(b"".join(block[8] for block in blocks), IMAGE.read_bytes())

    def test_with_no_pico_it_says_to_hold_bootsel(self):
        self.attach()
        self.pico.unplug()
        self.assertIn("bridge pico is not attached; hold its BOOTSEL button", self.refusal())

    def test_a_serial_number_is_the_flash_chips(self):
        self.attach()
        self.assertIn("did not appear after a Pico was loaded", self.refusal("pico:1234"))
        self.serve("[ml86640]", bridge="pico:e6605838832f5a2d")
        self.assertIn("pico:E6605838832F5A2D serves every chip, with SDA on GP4", self.log[0])

    def test_older_silicon_works_too(self):
        self.attach(rom_version=2)
        self.serve("[ml86640]")
        self.assertEqual(self.read(ML86640, 0x3a), "86")
        self.settle()
        self.assertEqual(self.pico.statistics()["late_in_buffers"], 0)

    def test_the_master_gets_nacks_once_the_daemon_has_left(self):
        self.serve("[ml86640]")
        self.stop_daemon(self.process)
        self.assertEqual((self.write(ML86640), self.pico.identity()), ([False], BRIDGE))

    def test_what_a_killed_daemon_left_is_forgotten(self):
        self.serve("[ml86640]")
        self.process.kill()
        self.process.wait()
        self.assertEqual(self.write(ML86640, 0x09, 0x55), [True] * 3)
        self.pico.bulk_out(0x01, bytes([200, 0, 0, 0] * 32))
        self.serve("[ml86640]")
        self.assertEqual(self.read(ML86640, 0x09), "80")
        self.assertEqual((self.findings(), self.status()["transfers"]), ({}, 1))

    def test_another_builds_firmware_is_replaced(self):
        self.attach()
        self.pico.load(IMAGE.read_bytes().replace(b"vi2c\0", b"Vi2c\0"))
        wait_until(lambda: self.pico.identity() == BRIDGE)
        self.start("[ml86640]")
        wait_until(lambda: (self.pico.identity() or ())[:2] == BOOTSEL)
        self.hear("ready")
        self.assertEqual(self.read(ML86640, 0x3a), "86")

    def test_the_chips_keep_their_state_through_a_replug(self):
        self.serve("[ml86640]")
        self.pico.run([steps.transfer([(ML86640, [0x09, 0x55])]),
                       steps.transfer([(ML86640, [0x0a])], stop=False)])
        self.catch_up()
        self.pico.unplug()
        self.hear("was unplugged; waiting for it")
        before_us = self.board_us()
        self.vi2c("xfer", "w2@0x44", "0x0a", "0x66", "w1", "0x09")
        self.assertGreater(self.board_us(), before_us)
        self.pico.run([steps.stop()])
        self.pico.plug()
        self.hear("serves every chip")
        self.find_lead()
        self.assertEqual(self.pico.transfer([(ML86640, 2)]).data.hex(), "5566")
        self.assertEqual(list(self.findings()), ["bridge.lost"])


class Races(PicoCase):
    def test_a_change_from_the_pc_reaches_the_wires(self):
        self.serve("[ml86640]", "--clock", "manual")
        self.vi2c("save", "fresh.state")
        self.change("xfer", "w2@0x44", "0x09", "0x55")
        self.assertEqual(self.read(ML86640, 0x09), "55")
        self.catch_up()
        self.vi2c("load", "fresh.state")
        self.find_lead()
        self.settle()
        self.assertEqual(self.read(ML86640, 0x09), "80")
        self.assertEqual(self.findings(), {})

    def test_it_never_overwrites_a_newer_write_from_the_master(self):
        self.serve("[ml86640]")
        self.settle()
        self.pico.hold(outgoing=True)
        self.change("xfer", "w3@0x44", "0x09", "0x11", "0x22")
        self.pico.hold(incoming=True, outgoing=True)
        self.write(ML86640, 0x09, 0x33)
        self.pico.hold(incoming=True)
        self.pico.idle(3000)
        self.assertEqual((self.pico.transfer([(ML86640, 1)]).data.hex(), self.read(ML86640, 0x09)),
                         ("22", "33"))
        self.pico.hold()
        self.assertEqual(self.get("ml86640", "CVBSGAINY"), 0x33)
        self.assertEqual(self.findings(), {})

    def test_an_answer_that_was_not_the_models_is_a_finding(self):
        self.serve("[ml86640]")
        for change, got, message in [
                (["xfer", "w2@0x44", "9", "0x11"], "80",
                 "read 80h from 0x44, where the chip had 11h"),
                (["pin", "ml86640", "RESET", "0"], "11",
                 "an ACK for address 0x44, but ml86640 is held"),
                (["pin", "ml86640", "RESET", "1"], "nack",
                 "a NACK for address 0x44, but the chip")]:
            self.pico.hold(outgoing=True)
            self.vi2c("findings", "--clear")
            self.vi2c(*change)
            self.assertEqual(self.read(ML86640, 0x09), got)
            self.assertIn(message, self.findings()["bridge.wrong-answer"])
            self.pico.hold()
            self.settle()
        self.assertEqual(self.read(ML86640, 0x09), "80")

    def test_a_client_waits_for_the_real_masters_stop(self):
        self.serve("[ml86640]")
        self.pico.transfer([(ML86640, [0x09])], stop=False)
        self.catch_up()
        other, replies = self.wire(), []
        read = struct.pack("<BHBHBHBH", 2, ML86640, 0, 1, 0x09, ML86640, 1, 1)
        waiter = threading.Thread(target=lambda: replies.append(other.call(1, read)))
        waiter.start()
        self.settle()
        self.pico.run([steps.write(0x66), steps.stop()])
        waiter.join()
        self.assertEqual((replies, self.findings()), ([(0, b"\x01\x00\x66")], {}))


class Stalls(PicoCase):
    def test_a_saturated_bus_loses_nothing_until_it_is_refused_with_a_finding(self):
        self.serve("[ml86640]", timing="fast short high")
        self.settle()
        bursts = [steps.transfer([(ML86640, [0x09, value, 0x80])]) for value in range(100)]
        taken = 0
        with self.stalled_pc():
            while all(acked := [each.acked for each in self.pico.run(bursts)]):
                taken += len(bursts)
        last = (acked.index(False) - 1) % len(bursts)

        # Each has 36 clocks, a START and a STOP.
        unpolled_ms = (taken + acked.index(False)) * (36 * 2.5 + 4.4) / 1000
        print(f"a saturated bus went unpolled for {unpolled_ms:.0f} ms", file=sys.stderr)
        self.assertGreater(unpolled_ms, 500)

        # The write that was cut short may have got its first register in.
        self.assertIn(self.get("ml86640", "CVBSGAINY"), (last, (last + 1) % len(bursts)))
        self.assertEqual(int(self.read(ML86640, 0x09), 16), self.get("ml86640", "CVBSGAINY"))
        self.assertIn(self.status()["transfers"] - taken - acked.index(False), (1, 2))
        self.assertEqual(list(self.findings()), ["bridge.overflow"])
        self.assertIn("refused messages", self.findings()["bridge.overflow"])
