"""Port pins: as SCL and SDA, as a chip's reset, and as inputs with interrupts."""

from client.avr.case import AvrCase

BANGED = ["--pin", "PB1=SCL", "--pin", "pb0=sda"]
FIELD = ["--pin", "PD2=ml86640.FIELD"]
FLDEN = "set(0x02, 0x80);"

# An NTSC field lasts 1001/60 ms, and the first, in which FIELD is low, begins at time 0.
FIELD_US = 1001000 / 60


class Pins(AvrCase):
    def test_a_bit_banged_read(self):
        self.build("say(bang_get(0x3a)); say(bang_get(0x3b))")
        self.assertEqual(self.said(*BANGED), "86 64")
        self.assertEqual(self.faulty("stretch 1ms ml86640 always", *BANGED), "86 64")

    def test_bit_banging_that_is_wrong(self):
        for flag, main, rule in [("-DHALF_US=1", "", "t-high"),
                                 ("-DWAITS_FOR_SCL=0", "", "stretch-ignored"),
                                 ("-Wall", "bang_start(); bang(0x88 << 1 | 1); PORTB = SCL;"
                                  "_delay_us(5); PORTB = 0;", "driven-high")]:
            self.build(f"{main} bang_get(0x3a)", flag)
            done = self.avr(*BANGED, before="vi2c fault stretch 1ms ml86640", status=3)
            self.assertIn(rule, done.stderr)

    def test_the_end_of_a_stretch_interrupts_on_time(self):
        self.build("""bang_start(); bang(0x88 << 1 | 1); TCNT1 = 0; DDRB &= ~SCL;
                      PCMSK0 = SCL; PCIFR = 1; PCICR = 1; sei(); sleep_mode()""",
                   top="ISR(PCINT0_vect) { say((TCNT1 + 10) / 20); }")
        self.assertEqual(self.faulty("stretch 300us ml86640", *BANGED), "1e")

    def test_a_reset_pulse_is_timed_to_the_cycle(self):
        for cycles, status in [(3, 3), (4, 0)]:  # 200 ns is 3.2 cycles
            self.build(f"""set(0x03, 0x80); PORTD = 0x80; DDRD = 0x80;
                           asm volatile("out 0x0b, r1\\n.rept {cycles - 1}\\nnop\\n.endr\\n"
                                        "out 0x0b, %0" :: "r"((uint8_t)0x80))""")
            done = self.avr("--pin", "PD7=ml86640.RESET", after="vi2c get ml86640 CBON",
                            status=status)
            self.assertEqual((done.stdout, "reset-too-short" in done.stderr), ("0\n", status == 3))

    def test_an_output_that_is_off_reads_as_the_pull_up(self):
        self.build(f"say(PIND & 4); PORTD = 4; say(PIND & 4); {FLDEN} say(PIND & 4)")
        self.assertEqual(self.said(*FIELD), "00 04 00")

    def test_driving_a_chips_output_is_a_finding(self):
        self.build("DDRD = 4")
        self.assertIn("output-driven", self.avr("--pin", "PD2=lc74950.VSOUT", status=3).stderr)

    def test_edges_come_at_their_times(self):
        sleep = "sei(); sleep_mode()"
        for setup, wait, fields in [("", "loop_until_bit_is_set(PIND, 2)", 1),
                                    ("EICRA = 3; EIMSK = 1", sleep, 1),
                                    ("EICRA = 2; EIMSK = 1", sleep, 2),
                                    ("EICRA = 2", "loop_until_bit_is_set(EIFR, 0)", 2),
                                    ("PCMSK2 = 4; PCICR = 4", sleep, 1)]:
            self.build(f"{FLDEN} {setup}; {wait}",
                       top="EMPTY_INTERRUPT(INT0_vect) EMPTY_INTERRUPT(PCINT2_vect)")
            with self.subTest(setup=setup):
                late_us = self.time_ns(*FIELD) / 1000 - fields * FIELD_US
                self.assertTrue(0 < late_us < 3, late_us)

    def time_ns(self, *words):
        return int(self.said(*words, after="vi2c status --json").split('"time_ns":')[1]
                   .split(",")[0])

    def test_every_line_sync_is_counted(self):
        self.build("""EICRA = 2; EIMSK = 1; sei(); while (TCNT1 < 20000); cli();
                      say(count >> 8); say(count)""",
                   top="volatile uint16_t count; ISR(INT0_vect) { count++; }")
        said = self.said("--pin=PD2=ml86640.HSYNC_L", board="[ml86640]\nformat = progressive ntsc")
        self.assertIn(said, ["01 3a", "01 3b"])  # 480p has 314.7 lines in 10 ms

    def test_a_flag_fires_once_it_is_enabled_unless_a_one_has_cleared_it(self):
        for clear, said in [("", "i."), ("EIFR = 1;", ".")]:
            self.build(f"""{FLDEN} EICRA = 3; sei(); _delay_ms(20); {clear} EIMSK = 1;
                           _delay_us(50); put('.')""", top="ISR(INT0_vect) { put('i'); }")
            self.assertEqual(self.said(*FIELD), said)

    def test_a_low_level_interrupts_for_as_long_as_it_lasts(self):
        self.build(f"""{FLDEN} EIMSK = 1; sei(); loop_until_bit_is_set(PIND, 2);
                       say(count > 1000); count = 0; _delay_ms(1); say(count)""",
                   top="volatile uint16_t count; ISR(INT0_vect) { count++; }")
        self.assertEqual(self.said(*FIELD), "01 00")

    def test_a_watchdog_reset_lets_go_of_every_pin_and_all_works_again(self):
        self.build(f"""uint8_t again = MCUSR & _BV(WDRF); MCUSR = 0; wdt_disable(); _delay_us(10);
                       say(PINC & 0x30); say(get(0x3a)); {FLDEN} loop_until_bit_is_set(PIND, 2);
                       if (again) halt();
                       start(); send(0x88); DDRD = 0x80; wdt_enable(WDTO_15MS); for (;;)""")
        self.assertEqual(self.said(*FIELD, "--pin", "PD7=ml86640.RESET"), "30 86 30 86")

    def test_a_wrong_pin(self):
        self.build("")
        for pins, status, text in [(["PD8=SDA"], 2, "is like PD7="), (["7=SDA"], 2, "is like"),
                                   (["PD7=RESET"], 2, "is like"), (["PD7=.RESET"], 2, "is like"),
                                   (["PA0=SDA"], 2, "the atmega328p has no port A"),
                                   (["PD7=SDA", "PD7=SCL"], 2, "already joined"),
                                   (["PD6=SDA", "PD7=SDA"], 2, "already joined"),
                                   (["PD7=nothing.RESET"], 1, "nothing"),
                                   (["PD7=ml86640.NOTHING"], 1, "NOTHING"),
                                   (["PD7=ml86640.CLK"], 1, "CLK")]:
            self.assertIn(text, self.avr(*(f"--pin={pin}" for pin in pins), status=status).stderr)
