"""The chips' pins on the Pico's GPIOs."""

from pico import steps
from pico.case import FIVE_CHIPS, LC74950, ML86640, MSM7650, TC90A58, PicoCase

NTSC_FIELD_US = 1e6 * 1001 / 60000


def read(address, subaddress):
    return steps.transfer([(address, [subaddress]), (address, 1)])


class Inputs(PicoCase):
    def test_a_reset_line_acts_before_the_pc_hears_of_it(self):
        self.serve("[ml86640]\n[msm7650]\n[gpio]\n6 = ml86640.RESET", timing="fast short high")
        self.assertEqual(self.pico.pull(6), "up")
        with self.stalled_pc():
            done = self.pico.run([
                steps.transfer([(ML86640, [0x09, 0x55])]), steps.drive(6, 0), read(ML86640, 0x09),
                steps.drive(6, 1), read(ML86640, 0x09),
                steps.transfer([(ML86640, [0x09, 0x66])]), steps.drive(6, 0), steps.wait(0.25),
                steps.drive(6, 1), read(ML86640, 0x09)])
        self.assertEqual([each.acked and each.data for each in done],
                         [b"", False, b"\x80", b"", b"\x80"])
        self.assertEqual(self.get("ml86640", "CVBSGAINY"), 0x80)
        self.assertEqual(list(self.findings()), ["ml86640.not-running"])

    def test_a_chip_answers_the_first_address_after_its_shortest_reset_at_every_timing(self):
        self.serve(FIVE_CHIPS + "[gpio]\n6 = ml86640.RESET\n7 = lc74950.RESET\n8 = tc90a58.TES1")
        for timing in steps.TIMINGS:
            with self.subTest(timing):
                self.pico.timing(timing)
                done = self.pico.run([steps.transfer([(ML86640, [0x09, 0x66])]), steps.drive(6, 0),
                                      steps.wait(0.25), steps.drive(6, 1), read(ML86640, 0x09)])
                self.assertEqual([each.acked and each.data for each in done], [b"", b"\x80"])
        self.assert_faithful()

    def test_a_reset_frees_sda_in_mid_read(self):
        self.serve("[ml86640]\n[gpio]\n6 = ml86640.RESET")
        done = self.pico.run([steps.start(), steps.write(0x89), steps.bits(2), steps.wait(20),
                              steps.level(4), steps.drive(6, 0), steps.wait(20), steps.level(4),
                              steps.drive(6, 1), steps.stop(), read(ML86640, 0x3a)])
        self.assertEqual((done[2], done[3] != 0, done[4].data), (0, True, b"\x86"))
        self.assertEqual(self.findings(), {})

    def test_one_chips_reset_does_not_disturb_anothers_transfer(self):
        self.serve("[ml86640]\n[msm7650]\n[gpio]\n6 = msm7650.RESET_L", timing="fast short high")
        for bits in range(1, 8):
            for level in 0, 1:
                done = self.pico.run([steps.start(), steps.bits(bits, 0x88 >> 8 - bits),
                                      steps.drive(6, level), steps.bits(8 - bits, 0x88),
                                      steps.bits(1), steps.write(0x3a),
                                      steps.transfer([(ML86640, 1)])])
                self.assertEqual((done[2], done[-1].data), (0, b"\x86"))
        self.assertEqual(self.write(MSM7650, 1, 0x1b), [True] * 3)
        self.assertEqual(self.findings(), {})
        self.assertLessEqual(self.pico.statistics()["worst_ns"], 900)

    def test_a_muxs_reset_closes_its_segments_at_once(self):
        self.serve("[pca9548]\n[ml86640]\nbus = pca9548.3\n[gpio]\n6 = pca9548.RESET")
        self.change("xfer", "w1@0x70", "0x08")
        with self.stalled_pc():
            done = self.pico.run([read(ML86640, 0x3a), steps.drive(6, 0), steps.wait(10),
                                  steps.drive(6, 1), read(ML86640, 0x3a)])
        self.assertEqual([each.acked for each in done], [True, False])
        self.assertEqual(list(self.findings()), ["bus.segment-closed"])

    def test_a_strap_moves_the_address_at_once(self):
        self.attach(sda=20, scl=21)
        self.pico.drive(3, 1)
        self.serve("[tc90a58]\n[gpio]\n20 = SDA\n21 = SCL\n2 = tc90a58.TES0\n3 = tc90a58.TES1",
                   timing="100kHz")
        probes = [steps.transfer([(address, [])]) for address in range(0x4c, 0x50)]
        done = self.pico.run([*probes, steps.drive(3, 0), *probes, steps.drive(2, 0), *probes])
        self.assertEqual([0x4c + i % 4 for i, each in enumerate(done) if each.acked],
                         [0x4f, TC90A58, 0x4c])
        self.assert_faithful()

    def test_the_datasheets_waits_are_judged_by_the_picos_clock(self):
        """The LC74950BG wants 10 ms of reset, and 10 ms more before a command."""
        self.attach(timer_us=2**32 - 60_000)
        self.serve("[lc74950]\n[gpio]\n8 = lc74950.RESET", timing="100kHz")
        for low_us, quiet_us, expected in [(10_010, 10_000, []), (10_010, 9_800, ["early-command"]),
                                           (9_950, 10_000, ["reset-too-short"])]:
            self.vi2c("findings", "--clear")
            with self.stalled_pc():
                self.pico.run([steps.drive(8, 0), steps.wait(low_us), steps.drive(8, 1),
                               steps.wait(quiet_us), read(LC74950, 0)])
            self.assertEqual(list(self.findings()), [f"lc74950.{rule}" for rule in expected])
        self.assertGreater(self.pico.now_us(), 60_000)

    def test_a_sync_that_is_held_at_a_level_is_the_masters_to_drive(self):
        self.serve("[msm7650]\nMS = 0\nVSYNC_L = 1\n[gpio]\n9 = msm7650.VSYNC_L")
        self.write(MSM7650, 1, 0x19)
        self.assertEqual(self.get("msm7650", "overlay_level"), 3)
        self.pico.drive(9, 0)
        self.assertEqual(self.get("msm7650", "overlay_level"), 1)


class Outputs(PicoCase):
    def spans(self, gpio, count):
        self.pico.edges(gpio)
        self.pico.run([steps.edge(gpio)] * (count + 1))
        times = [time for time, _ in self.pico.edges(gpio)]
        return [later - earlier for earlier, later in zip(times, times[1:])][-count:]

    def test_field_is_driven_once_it_is_enabled_and_follows_the_standard(self):
        self.serve("[ml86640]\n[gpio]\n7 = ml86640.FIELD")
        self.assertIsNone(self.pico.level(7))
        for setting, field_us in ([0x02, 0x80], NTSC_FIELD_US), ([0x01, 0x0f], 20_000):
            self.write(ML86640, *setting)
            self.settle()
            for span in self.spans(7, 3):
                self.assertAlmostEqual(span, field_us, delta=2)
        self.stop_daemon(self.process)
        self.assertIsNone(self.pico.level(7))

    def test_vsync_keeps_its_period_beside_a_saturated_bus(self):
        self.serve("[ml86640]\n[msm7650]\n[gpio]\n9 = msm7650.VSYNC_L")
        self.pico.edges(9)
        self.pico.run([steps.repeat(200, steps.transfer([(ML86640, [0x09, 0x80, 0x80, 0, 0, 0])]),
                                    read(ML86640, 0x3a))])
        edges = self.pico.edges(9)
        falls = [time for time, level in edges if level == 0]
        self.assertGreater(len(falls), 2)
        for earlier, later in zip(falls, falls[1:]):
            self.assertAlmostEqual(later - earlier, NTSC_FIELD_US, delta=10)

        # It is low for three lines of 63.56 µs.
        self.assertAlmostEqual(next(time for time, _ in edges if time > falls[0]) - falls[0], 190.7,
                               delta=10)
        self.assert_faithful()

    def test_a_line_that_becomes_too_fast_is_let_go_with_a_finding(self):
        self.serve("[an5394]\n[gpio]\n9 = an5394.VP")
        self.change("pin", "an5394", "VP", "150Hz")
        self.assertIsNotNone(self.pico.level(9))
        self.assert_faithful()
        self.change("pin", "an5394", "VP", "151Hz")
        self.assertIsNone(self.pico.level(9))
        self.assertIn("VP is faster than 150 Hz", self.findings()["bridge.unplayed"])
