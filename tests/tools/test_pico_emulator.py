"""The simulated Pico's own timing and strictness, on images of a few instructions."""

import errno
import struct

from pico import steps
from pico.simulated import BOOTSEL, PICO_VI2C, RAM, SimulatedPico
from support import Case, wait_until

CYCLE_US = 1 / 6.5  # of the ring oscillator, which these images stay on
NOP, FOREVER, BX_LR, STORE, LOAD = 0x46C0, 0xE7FE, 0x4770, 0x6001, 0x6802  # r1 to [r0]; [r0] to r2
UNRESET, TIMER, USB_RAM = 0x4000F000, 0x40054000, 0x50100000
GPIO_OUT, GPIO_FLIP, GPIO_ENABLE = 0xD0000010, 0xD000001C, 0xD0000020
PIO, SM0_CLKDIV, SM0_EXECCTRL, SM0_INSTR, SM0_PINCTRL = (0x50200000 + offset
                                                         for offset in (0, 0xC8, 0xCC, 0xD8, 0xDC))
BY_SIO, BY_PIO = 5, 6


def code(*halfwords):
    """Padded to whole words, so that the constants which follow are aligned."""
    return struct.pack(f"<{len(halfwords)}H", *halfwords) + b"\xc0\x46" * (len(halfwords) % 2)


def aim(address, value):
    """Loads r0 and r1, and jumps over the two constants."""
    return code(0x4801, 0x4902, 0xE004, NOP) + struct.pack("<II", address, value)


def poke(address, value):
    return aim(address, value) + code(STORE)


def select(gpio, function):
    return poke(0x40014004 + 8 * gpio, function)


def pio_program(*instructions):
    return (b"".join(poke(PIO + 0x48 + 4 * i, each) for i, each in enumerate(instructions))
            + poke(SM0_EXECCTRL, (len(instructions) - 1) << 12))


PAUSE = code(*[NOP] * 100)
PINS = poke(UNRESET, 0x520) + PAUSE  # IO_BANK0, its pads, and PIO0
OUTPUT = PINS + select(2, BY_SIO) + poke(GPIO_ENABLE, 1 << 2)
PIO_OUTPUT = (PINS + select(2, BY_PIO) + poke(SM0_PINCTRL, 1 << 26 | 2 << 5)
              + poke(SM0_INSTR, 0xE081))
USB = (poke(0x4002400C, 282) + poke(0x40024000, 0xFABAA0) + poke(UNRESET, 1 << 13)
       + aim(0, 20000) + code(0x3901, 0xD1FD) + poke(0x4002C008, 100) + poke(0x4002C00C, 0x55000)
       + poke(0x4002C004, 4) + PAUSE * 4 + poke(0x40008054, 1 << 11) + poke(UNRESET, 1 << 24)
       + PAUSE)


class Emulator(Case):
    def run_image(self, image, pico=None):
        pico = pico or SimulatedPico(self)
        pico.load(image + code(FOREVER))
        pico.idle(15_000)
        return pico

    def cycles_between_edges(self, pico):
        times = [time for time, _ in pico.edges(2)[1:]]
        return [round((later - time) / CYCLE_US) for time, later in zip(times, times[1:])]

    def test_instructions_take_their_true_cycles(self):
        push_lr, pop_r2, load_by_r3, store_by_r3 = 0xB500, 0xBC04, 0x681A, 0x601A
        image = OUTPUT + aim(0x4000C004, 0) + code(0x0003) + aim(GPIO_FLIP, 1 << 2) + code(
            STORE, STORE, push_lr, STORE, pop_r2, STORE, load_by_r3, STORE, store_by_r3, STORE)
        self.assertEqual(self.cycles_between_edges(self.run_image(image)),
                         [1, 1 + 2, 1 + 2, 1 + 4, 1 + 5])

    def test_an_interrupt_costs_its_entry_and_return(self):
        vectors, handler = RAM + 0x1000, RAM + 0x1100
        image = (OUTPUT + poke(vectors + 4 * 16, handler + 1) + poke(handler, BX_LR << 16 | STORE)
                 + poke(0xE000ED08, vectors) + poke(0xE000E100, 1) + code(0xB672)
                 + poke(0xE000E200, 1) + aim(GPIO_FLIP, 1 << 2) + code(STORE, 0xB662, STORE))
        self.assertEqual(self.cycles_between_edges(self.run_image(image)), [2 + 15, 3 + 12])

    def test_pio_keeps_to_delays_and_its_divider(self):
        image = PIO_OUTPUT + pio_program(0xE201, 0xE400) + poke(SM0_CLKDIV, 3 << 16) + poke(PIO, 1)
        self.assertEqual(self.cycles_between_edges(self.run_image(image))[:4], [9, 15, 9, 15])

    def test_pio_sees_a_pin_through_two_flip_flops(self):
        pico = self.run_image(PIO_OUTPUT + pio_program(0x2083, 0xE001) + poke(PIO, 1))
        began, ended = pico.run([steps.now(), steps.drive(3, 1), steps.edge(2)])
        self.assertTrue(2 <= (ended - began) / CYCLE_US <= 3.001, (ended - began) / CYCLE_US)

    def test_it_stops_on_what_silicon_would_not_forgive(self):
        for image, message in [
            (poke(TIMER + 0x38, 1), "TIMER is used in reset"),
            (poke(UNRESET, 1 << 21) + PAUSE + poke(TIMER + 0x38, 1), "no tick"),
            (poke(0x4000803C, 1), "clk_sys is taken from a source that is not running"),
            (poke(0x4000C00C, 0), "RESETS has no known register"),
            (aim(RAM + 2, 0) + code(LOAD), "hard fault: an unaligned access"),
            (aim(0, 0) + code(LOAD), "null pointer"),
            (code(0xDE00), "hard fault"),
            (aim(RAM, 0) + code(0x4700), "lacks the Thumb bit"),
            (PINS + select(5, BY_SIO) + poke(GPIO_ENABLE, 1 << 5), "drives SCL"),
            (PINS + select(4, BY_SIO) + poke(GPIO_OUT, 16) + poke(GPIO_ENABLE, 16), "SDA .* high"),
            (USB + poke(USB_RAM + 0x8C, 0x440), "AVAILABLE is set 0 cycles after"),
            (USB + poke(USB_RAM + 0x8C, 0x40) + poke(USB_RAM + 0x8C, 0x440), "is set 9 cycles"),
        ]:
            with self.subTest(message), self.assertRaisesRegex(AssertionError, message):
                self.run_image(image)

    def test_a_failure_ends_a_wait_for_something_else(self):
        pico = self.run_image(OUTPUT)
        with self.assertRaisesRegex(AssertionError, "drives GP2 against the test"):
            pico.begin([steps.drive(2, 1)])
            wait_until(lambda: False)

    def test_the_master_keeps_its_intervals_at_the_pins(self):
        pico = SimulatedPico(self)
        pico.timing("fast short high, late data", rise_ns=300)
        self.assertEqual(pico.transfer([(0x55, b"x")]), ([False], b"", False))
        scl, sda = ([round(1000 * time) for time, _ in pico.edges(gpio)] for gpio in (5, 4))
        self.assertEqual([later - time for time, later in zip(scl, scl[1:])][:4], [1900, 600] * 2)
        self.assertEqual([scl[0] - sda[0], scl[1] - sda[1], scl[3] - sda[2], sda[-1] - scl[-1]],
                         [600, 100, 100, 600])

    def test_sda_can_lead_scl_and_a_line_can_spike(self):
        pico = SimulatedPico(self)
        pico.run([steps.start(), steps.lead(250), steps.bits(1, 1), steps.spike("scl", 40),
                  steps.stop()])
        scl, sda = ([round(1000 * time) for time, _ in pico.edges(gpio)] for gpio in (5, 4))
        self.assertEqual([scl[0] - sda[1], scl[2] - scl[1], scl[3] - scl[2]], [250, 200, 40])

    def test_picoboot_stalls_on_a_wrong_command_until_it_is_reset(self):
        pico = SimulatedPico(self)
        self.assertEqual(pico.identity()[:2], BOOTSEL)
        self.assertEqual(pico.picoboot(1, b"\1\0"), -errno.EPIPE)
        self.assertEqual(pico.picoboot(1, b"\1"), -errno.EPIPE)
        pico.control(0x41, 0x41, index=1)
        self.assertEqual(pico.picoboot(1, b"\1"), 0)
        outside_ram = struct.pack("<II", 0x30000000, 512)
        self.assertEqual(pico.picoboot(5, outside_ram, bytes(512)), -errno.EPIPE)

    def test_a_held_pipe_moves_nothing(self):
        pico = SimulatedPico(self)
        pico.hold(incoming=True)
        self.assertEqual(pico.picoboot(1, b"\1"), -errno.ETIMEDOUT)
        pico.hold(outgoing=True)
        self.assertEqual(pico.bulk_in(0x84, 64), (0, b""))
        self.assertEqual(pico.bulk_out(0x03, b"x", limit_us=5000)[0], -errno.ETIMEDOUT)

    def test_reset_usb_boot_returns_to_bootsel(self):
        look_up = aim(0x14, 0x4255) + code(0x8882, 0x8800, 0x4790)
        pico = self.run_image(look_up + code(0x0002, 0x2000, 0x2100, 0x4790))
        wait_until(pico.identity)
        self.assertEqual(pico.identity()[:2], BOOTSEL)

    def test_vi2c_tests_over_the_wires_in_emulated_time(self):
        pico = SimulatedPico(self)
        (self.folder / "empty.i2c").write_text("test nobody answers\nw1@0x44 0x09 -> nack\n"
                                               "wait 200ms\nw1@0x44 0x09 -> nack\n")
        self.run_program(PICO_VI2C, "test", "--device", "/dev/null", "empty.i2c")
        times = [time for time, _ in pico.edges(5)]
        self.assertGreater(times[-1] - times[0], 200_000)
