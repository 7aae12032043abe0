"""What a master on the Pico's wires is answered."""

import json
import random
import re
import struct
import sys

from pico import steps
from pico.case import AN5394, FIVE_CHIPS, LC74950, ML86640, MSM7650, TC90A58, PicoCase
from pico.simulated import PICO_VI2C
from support import ROOT, VI2CD, Wire, read_line

READ_ID = steps.transfer([(ML86640, [0x3a]), (ML86640, 2)])

# UM10204's tVD;DAT in fast mode, and the hold that it has a device give SDA.
VALID_NS, HOLD_NS = 900, 300


class Conformance(PicoCase):
    def test_the_cases_that_need_only_a_bus_pass_at_every_timing(self):
        self.serve()
        for timing in steps.TIMINGS:
            with self.subTest(timing):
                self.pico.timing(timing)
                self.change("reset")
                said = self.run_program(PICO_VI2C, "test", "--device", "/dev/null",
                                        *sorted(ROOT.glob("conformance/*.i2c"))).stdout
                self.assertGreater(int(re.search(r"(\d+) passed, 0 failed", said)[1]), 10)
        self.assert_faithful()
        self.assertEqual(self.pico.statistics()["changes_while_scl_high"], 0)


def random_transfer(dice):
    messages = []
    for _ in range(dice.choice([1, 1, 2, 3])):
        address = dice.choice([AN5394, ML86640, ML86640, MSM7650, LC74950, TC90A58, 0x50])
        subaddress = dice.choice([dice.randrange(4), dice.randrange(0x11, 0x17),
                                  dice.randrange(0x42),
                                  dice.randrange(256)])
        data = [dice.randrange(256) for _ in range(dice.randrange(5))]

        # With captions on, CCSTAT would depend on the time.
        if address == ML86640 and 0 <= 0x10 - subaddress < len(data):
            data[0x10 - subaddress] &= 0x3f
        messages += dice.choice([[(address, [subaddress, *data])], [(address, dice.randint(1, 5))],
                                 [(address, [subaddress]), (address, dice.randint(1, 5))]])
    return messages


class AgainstTheVirtualBus(PicoCase):
    def twin(self):
        path = self.folder / "twin"
        process = self.spawn(VI2CD, "--clock", "manual", "--socket", path, "--board", "board.ini")
        read_line(process.stderr)
        wire = Wire(path)
        self.addCleanup(wire.close)
        return path, wire

    def virtual(self, wire, messages):
        """The bytes that were read, or None after a NACK."""
        status, reply = wire.call(1, bytes([len(messages)]) + b"".join(
            struct.pack("<HBH", address, 1, what) if isinstance(what, int)
            else struct.pack("<HBH", address, 0, len(what)) + bytes(what)
            for address, what in messages))
        data = b""
        while status == 0 and reply:
            size = 2 + struct.unpack_from("<H", reply)[0]
            data, reply = data + reply[2:size], reply[size:]
        return None if status else data

    def compare(self, seed, faults, board=FIVE_CHIPS, make=random_transfer):
        self.serve(board)
        path, wire = self.twin()
        for fault in faults:
            self.vi2c("fault", *fault.split())
            self.run_program("env", f"VI2C_SOCKET={path}", "vi2c", "fault", *fault.split())
        self.settle()

        dice = random.Random(seed)

        # In the last, SDA seems to move just before SCL falls, as it may with a slow edge.
        for timing in [*(steps.timing(name) for name in steps.TIMINGS if "fast" in name),
                       steps.timing("fast short high", hold_ns=-100, rise_ns=0)]:
            transfers = [make(dice) for _ in range(120)]
            results = self.pico.run([timing, *map(steps.transfer, transfers)])
            for messages, result in zip(transfers, results, strict=True):
                self.assertEqual(result.data if result.acked else None,
                                 self.virtual(wire, messages),
                                 messages)
        self.assert_faithful()
        self.assertEqual(self.status()["transfers"], 600)
        self.assertEqual(self.listing("fault", "list"), json.loads(self.run_program(
            "env", f"VI2C_SOCKET={path}", "vi2c", "fault", "list", "--json").stdout))

        times = self.pico.statistics()
        print(f"SCL falling to SDA valid: {times['least_ns']} to {times['worst_ns']} ns",
              file=sys.stderr)
        self.assertEqual(times["changes_while_scl_high"], 0)
        self.assertGreaterEqual(times["least_ns"], HOLD_NS)
        self.assertLessEqual(times["worst_ns"], VALID_NS)

    def test_random_traffic_gets_the_same_answers(self):
        self.compare(1, [])

    def test_and_meets_the_same_faults(self):
        self.compare(2, ["nack-address ml86640 rate 10% seed 3", "nack-address tc90a58 times 4",
                         "nack-address lc74950 0x02 always", "nack-byte 1 ml86640 0x13 always",
                         "nack-byte 3 an5394 rate 50% seed 9", "nack-byte 2 lc74950 0x01 times 2",
                         "flip 0x80 ml86640 0x15 always", "flip 0x11 ml86640 rate 30% times 40",
                         "flip 0x01 tc90a58 once"])
        self.assertNotIn(0, [fault["fired"] for fault in self.listing("fault", "list")])

    def test_ten_faults_may_meet_one_byte_and_an_eleventh_is_a_finding(self):
        self.compare(5, [f"flip {1 + seed} ml86640 rate 50% seed {seed}" for seed in range(10)])
        self.change("fault", "nack-address", "ml86640")
        self.assertIn("a Pico plays 10 at a time", self.findings()["bridge.unplayed"])

    def test_muxes_switch_as_they_do_there(self):
        def make(dice):
            """Segments 0, 5 and 7 have a chip at one address, so only one of them is opened."""
            switch = [(0x70, [dice.choice([0x00, 0x01, 0x22, 0x80, 0x82])])]
            use = [(ML86640, [0x09, *dice.randbytes(dice.randrange(3))]), (ML86640, 2)]
            return dice.choice([switch, switch + use, use, use, [(0x70, 1)], [(TC90A58, [6])],
                                [(0x71, [dice.choice([0x00, 0x04])]), (0x71, 1)]])

        self.compare(3, ["nack-byte 1 mux rate 10%"], (ROOT / "examples/boards/mux.ini").read_text()
                     + "[inner]\nchip = pca9548\naddress = 0x71\nbus = mux.7\n"
                     "[third]\nchip = ml86640\nbus = inner.2\n[tc90a58]\nbus = mux.1\n", make)

    def test_described_chips_and_clones_need_no_code_of_their_own(self):
        flags = ("field DONE 0 read-clear\nfield ERROR 2:1 write-1-clear\n"
                 "field GO 3 self-clear\nfield LEVEL 5:4 read-only\nfield MODE 7:6\n")
        (self.folder / "wide.chip").write_text(
            "vi2c-chip 1\nname wide\naddress 0x3c\nspeed 400kHz\nsubaddress 16-bit\n"
            "unknown nack reads 0x5a\nregister 0x00fe-0x0102 = 0x11\nregister 0xffff = 0x22\n"
            "register 0x3000-0x30f0 = 0x33\nregister 0x0000 = 0x37\n" + flags)
        (self.folder / "narrow.chip").write_text(
            "vi2c-chip 1\nname narrow\naddress 0x19\nspeed 400kHz\nincrement if bit 7\n"
            "register 0x7e-0x7f = 0x44 read-only\nregister 0x01-0x02 = 0x55\n"
            "register 0x00 = 0x27\n" + flags)
        (self.folder / "clone.bin").write_bytes(bytes(range(255, -1, -1)))

        def make(dice):
            wide = dice.choice([0x00fd, 0x0100, 0x2fff, 0x30ee, 0xfffe]) + dice.randrange(4)
            address, subaddress = dice.choice([
                (0x3c, (wide % 0x10000).to_bytes(2, "big")), (0x3c, [dice.choice([0, 1, 0x30])]),
                (0x19, [dice.choice([0x00, 0x01, 0x7f, 0x80, 0x81, 0xfe])]), (0x20, [wide % 256])])
            return dice.choice([[(address, [*subaddress, *dice.randbytes(dice.randrange(4))])],
                                [(address, subaddress), (address, dice.randint(1, 4))],
                                [(address, 2)]])

        self.compare(4, ["flip 0x80 wide 0x0101 always", "nack-byte 2 wide 0x3001 rate 50%",
                         "nack-byte 1 wide times 3", "nack-address narrow 0x01 rate 50%"],
                     "[wide]\nchip = ./wide.chip\n[narrow]\nchip = ./narrow.chip\n"
                     "[registers]\naddress = 0x20\ncontents = clone.bin\n", make)


class Answers(PicoCase):
    def test_it_nacks_where_a_chip_would(self):
        self.serve(timing="100kHz")
        self.assertEqual(self.write(0x45), [False])
        self.assertEqual(self.pico.transfer([(AN5394, 1)]).acks, [False])
        self.assertEqual(self.write(MSM7650, 2, 0), [True, False])
        self.assertEqual(self.write(MSM7650, 1, 0x1b), [True] * 3)
        for pin, off, on in ("RESET", "0", "1"), ("DVDD", "0V", "3.3V"), ("CLK", "0", "auto"):
            self.change("pin", "ml86640", pin, off)
            self.assertEqual(self.read(ML86640, 0x3a), "nack", pin)
            self.catch_up()
            self.change("pin", "ml86640", pin, on)
            self.assertEqual(self.read(ML86640, 0x3a, 2), "8664", pin)
            self.catch_up()
        self.assertLessEqual({"an5394.write-only", "msm7650.unknown-subaddress",
                              "ml86640.not-running"}, set(self.findings()))
        self.assert_faithful()

    def test_caption_flags_rise_at_once_and_fall_with_their_line(self):
        self.serve("[ml86640]\n[gpio]\n7 = ml86640.FIELD")
        status = steps.transfer([(ML86640, [0x15]), (ML86640, 1)])
        pair = steps.transfer([(ML86640, [0x11, 0xc8, 0xe9])])
        self.write(ML86640, 0x02, 0x80)
        self.write(ML86640, 0x10, 0x51)
        self.settle()
        flags = self.pico.run([status, pair, status, status])
        self.assertEqual([flags[i].data for i in (2, 3)], [b"\1", b"\0"])

        # FIELD falls at line 1, and line 21 starts 20 lines of 63.56 µs later.
        for after_us, expected in (1100, b"\1"), (1250, b"\0"):
            done = self.pico.run([steps.edge(7, 1), pair, steps.edge(7, 0), steps.wait(after_us),
                                  status])
            self.assertEqual(done[-1].data, expected)
        self.assert_faithful()

    def test_a_driver_may_poll_a_bit_that_clears_itself(self):
        """The MAG3110's TM takes 12.5 ms."""
        self.serve(f"[compass]\nchip = {ROOT}/examples/chips/mag3110.chip")
        poll = steps.transfer([(0x0e, [0x10]), (0x0e, 1)])
        began_us, *polls = self.pico.run([steps.transfer([(0x0e, [0x10, 0x02])]), steps.now(),
                                          steps.repeat(140, poll, steps.now())])[1:]
        cleared_us = polls[2 * [each.data for each in polls[::2]].index(b"\0") + 1]
        self.assertAlmostEqual(cleared_us - began_us, 12_500 + 80, delta=70)
        self.assertEqual(self.findings(), {})

    def test_a_status_that_a_test_sets_reaches_the_wires(self):
        self.serve(f"[compass]\nchip = {ROOT}/examples/chips/mag3110.chip")
        self.change("set", "compass", "X", "0x1234")
        self.assertEqual((self.read(0x0e, 0x01, 2), self.findings()), ("1234", {}))

    def test_an_abandoned_byte_is_not_written(self):
        self.serve("[ml86640]", timing="fast short high")
        for count in range(8):
            for ending in [steps.stop()], []:
                done = self.pico.run([steps.transfer([(ML86640, [0x09])], stop=False),
                                      steps.bits(count, 0x15), *ending,
                                      steps.transfer([(ML86640, 1)]),
                                      steps.start(), steps.bits(count, 0x44), *ending, READ_ID])
                self.assertEqual((done[2].data, done[-1].data), (b"\x80", b"\x86\x64"), count)
        self.assertEqual(self.get("ml86640", "CVBSGAINY"), 0x80)
        self.assertEqual(self.findings(), {})

    def test_an_abandoned_read_holds_sda_until_it_is_clocked_out(self):
        self.serve("[ml86640]")
        opening = [steps.transfer([(ML86640, [0x3a])], stop=False), steps.start(),
                   steps.write(0x89)]
        done = self.pico.run([*opening, steps.bits(2), steps.wait(50), steps.level(4),
                              steps.bits(9), steps.stop(), READ_ID])
        self.assertEqual((done[3], done[-1].data), (0, b"\x86\x64"))

        # The first bit of 86h leaves SDA free for a START.
        self.assertEqual(self.pico.run([*opening, READ_ID])[-1].data, b"\x86\x64")
        self.assertEqual(self.findings(), {})

    def test_spikes_and_an_early_sda_are_ignored(self):
        self.serve("[ml86640]", timing="fast short low")
        for noise in [steps.spike("scl", 50, 500), steps.spike("scl", 50, 1800),
                      steps.lead(280),
                      *(steps.spike("sda", 50, after_ns) for after_ns in range(20, 600, 30))]:
            done = self.pico.run([steps.start(), steps.bits(1, 1), noise, steps.bits(7, 0x08),
                                  steps.bits(1), steps.write(0x3b), steps.transfer([(ML86640, 1)])])
            self.assertEqual((done[2], done[-1].data), (0, b"\x64"), noise)
        self.assertEqual(self.findings(), {})


class Verdicts(PicoCase):
    def test_the_real_rate_of_scl_is_judged_and_not_the_board_files(self):
        self.serve("[bus]\nspeed = 1MHz\n[ml86640]\n[an5394]", timing="standard short low")
        self.pico.run([READ_ID])
        self.assertEqual(self.findings(), {})
        self.pico.timing(high_ns=4300)
        self.pico.run([READ_ID])
        self.assertEqual(list(self.findings()), ["an5394.bus-too-fast"])
        self.assertRegex(self.findings()["an5394.bus-too-fast"], r"was (8\.9\d*|9|9\.0\d*) µs")

    def test_a_master_that_is_too_fast_for_the_pico_is_told_so(self):
        self.serve("[msm7650]", timing="fast short low")
        self.write(MSM7650, 1, 0x1b)
        self.assertEqual(self.findings(), {})
        self.pico.timing(high_ns=700)
        self.write(MSM7650, 1, 0x1b)
        self.assertRegex(self.findings()["bridge.too-fast"], r"ran at (49\d|50\d) kHz")
        self.pico.timing("400kHz", start_hold_ns=200)
        self.assertEqual(self.write(MSM7650, 1, 0x1b), [False])
        self.assertIn("bridge.no-start", self.findings())

    def test_a_last_byte_that_is_acked_is_a_finding(self):
        self.serve("[ml86640]")
        self.pico.run([steps.transfer([(ML86640, [0x39])], stop=False), steps.start(),
                       steps.write(0x89), steps.read(ack=True), steps.stop()])
        self.assertEqual(list(self.findings()), ["ml86640.ack-last-byte"])

    def test_another_device_may_share_the_bus_but_not_an_address(self):
        self.serve("[ml86640]")
        self.pico.run([steps.start(), steps.bits(9, 0xa0 << 1), steps.bits(9, 0x88 << 1),
                       steps.stop()])
        self.assertEqual(self.findings(), {})
        self.pico.run([steps.transfer([(ML86640, [0x3a])], stop=False), steps.start(),
                       steps.write(0x89), steps.bits(9, 0x0f << 1 | 1), steps.stop()])
        self.assertIn("showed 06h where the Pico sent 86h", self.findings()["bridge.interference"])

    def test_a_fault_that_it_cannot_play_is_a_finding(self):
        self.serve("[ml86640]")
        self.change("fault", "stuck", "ml86640")
        self.assertEqual(self.read(ML86640, 0x3a), "86")
        self.assertIn("fault 1 is of kind stuck", self.findings()["bridge.unplayed"])

    def test_a_cleared_fault_stops(self):
        self.serve("[ml86640]", "--trace", "trace.txt")
        self.change("fault", "flip", "0x01", "ml86640", "always")
        self.assertEqual(self.read(ML86640, 0x3a), "87")
        self.change("fault", "clear")
        self.assertEqual(self.read(ML86640, 0x3a), "86")
        self.assert_faithful()
        self.stop_daemon(self.process)
        self.assertRegex((self.folder / "trace.txt").read_text(), r"(?s)87.*flip.*86")
