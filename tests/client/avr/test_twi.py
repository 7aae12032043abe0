"""The TWI unit. The status codes are those of the ATmega328P's master modes."""

from client.avr.case import AvrCase

WRITE = "say(start()); say(send(0x88)); say(send(0x03)); say(send(0x80)); say(stop())"

# Says how long an address byte and then a subaddress took, in half microseconds.
TIMED = """start(); TCNT1 = 0; send(0x88); uint16_t first = TCNT1; TCNT1 = 0; send(0x3a);
           uint16_t second = TCNT1; stop(); say(first >> 8); say(first); put('/');
           say(second >> 8); say(second)"""


def microseconds(said):
    return [int(count.replace(" ", ""), 16) / 2 for count in said.split("/")]


class Twi(AvrCase):
    def test_registers_after_reset(self):
        self.build("say(TWCR); say(TWSR); say(TWDR)")
        self.assertEqual(self.said(), "00 f8 ff")

    def test_a_write_and_its_nacks(self):
        self.build(WRITE)
        self.assertEqual(self.said(after="vi2c get ml86640 CBON"), "08 18 28 28 f8 1")
        self.assertEqual(self.faulty("nack-byte 2 ml86640"), "08 18 28 30 f8")
        self.assertEqual(self.faulty("nack-address ml86640"), "08 20 30 30 f8")

    def test_a_read_after_a_repeated_start(self):
        self.build("""start(); send(0x88); send(0x3a); say(start()); say(send(0x89));
                      say(act(_BV(TWEA))); say(TWDR); say(act(0)); say(TWDR); stop();
                      start(); say(send(0x21)); stop()""")
        self.assertEqual(self.said(), "10 40 50 86 58 64 48")

    def test_acking_the_last_byte_is_a_finding(self):
        self.build("start(); send(0x88); send(0x3a); start(); send(0x89); act(_BV(TWEA)); stop()")
        self.assertIn("ack-last-byte", self.avr("--for", "5ms", status=3).stderr)

    def test_a_byte_takes_nine_periods_of_what_twbr_and_the_prescaler_set(self):
        for twbr, twps, period_us in [(72, 0, 10), (12, 0, 2.5), (18, 1, 10), (125, 3, 1001)]:
            self.build(f"TWBR = {twbr}; TWSR = {twps}; {TIMED}")
            for took in microseconds(self.said(board="[ml86640]")):
                self.assertAlmostEqual(took, 9 * period_us + 1, delta=1.5)

    def test_too_fast_for_a_chip_is_a_finding(self):
        self.build("TWBR = 12; say(get(0x3a))")
        self.assertIn("bus-too-fast", self.avr(status=3).stderr)
        self.assertEqual(self.said("--freq", "4MHz"), "86")
        self.build("TWBR = 11; say(get(0x3a))")
        self.assertIn("bus-too-fast", self.avr(board="[ml86640]", status=3).stderr)

    def test_it_waits_out_a_stretch(self):
        self.build(TIMED)
        first, second = microseconds(self.faulty("stretch 3ms ml86640"))
        self.assertAlmostEqual(first + second, 3000 + 180, delta=10)

    def test_it_loses_arbitration_and_starts_again_once_the_bus_is_free(self):
        self.build("start(); send(0x88); say(send(0x3a)); say(get(0x3a))")
        self.assertEqual(self.faulty("arbitration ml86640"), "38 86")

    def test_a_start_waits_while_the_bus_is_stuck(self):
        self.build("""start(); send(0x88); say(send(0x3a));
                      TWCR = _BV(TWINT) | _BV(TWSTA) | _BV(TWEN); _delay_ms(5); say(TWSR);
                      DDRD = 0x80; _delay_us(1); PORTD = 0x80; _delay_ms(5); say(TWSR); stop()""")
        self.assertEqual(self.faulty("stuck ml86640", "--pin", "PD7=ml86640.RESET"), "38 f8 08")

    def test_a_driver_that_does_not_wait_for_twint_collides(self):
        self.build("""start(); TWDR = 0x88; TWCR = _BV(TWINT) | _BV(TWEN); TWDR = 0x01;
                      say(TWCR & _BV(TWWC)); loop_until_bit_is_set(TWCR, TWINT); say(TWDR);
                      send(0x01); say(TWCR & _BV(TWWC)); stop()""")
        self.assertEqual(self.said(), "08 88 00")

    def test_a_start_may_be_asked_for_during_a_stop_or_with_it(self):
        self.build("""start(); send(0x88); TWCR = _BV(TWINT) | _BV(TWSTO) | _BV(TWEN); say(start());
                      send(0x88); say(act(_BV(TWSTO) | _BV(TWSTA))); say(TWCR & _BV(TWSTO));
                      say(send(0x88)); stop()""")
        self.assertEqual(self.said(), "08 08 00 18")

    def test_the_interrupt_comes_again_until_twint_is_cleared(self):
        self.build("sei(); TWCR = _BV(TWINT) | _BV(TWSTA) | _BV(TWEN) | _BV(TWIE); _delay_ms(1)",
                   top="""ISR(TWI_vect) { static int count; say(TWSR);
                          if (++count == 3) TWCR = _BV(TWINT) | _BV(TWSTO) | _BV(TWEN); }""")
        self.assertEqual(self.said(), "08 08 08")

    def test_without_its_clock_it_does_nothing(self):
        self.build("PRR = _BV(PRTWI); put('a'); start(); put('b')")
        self.assertEqual(self.said("--for", "5ms"), "a")

    def test_the_unit_takes_its_pins_from_the_port_and_gives_them_back(self):
        self.build("""DDRC = 0x10; say(PINC & 0x30); _delay_us(5); TWCR = _BV(TWEN); say(get(0x3a));
                      DDRC = 0; start(); say(PINC & 0x30); send(0x88); stop(); TWCR = 0;
                      _delay_us(5); say(bang_get(0x3b))""",
                   "-DBANG_DDR=DDRC", "-DBANG_PIN=PINC", "-DSCL=0x20", "-DSDA=0x10")
        self.assertEqual(self.said(), "20 86 00 64")

    def test_it_is_an_error_to_use_it_with_the_wires_on_other_pins(self):
        self.build("start()")
        self.assertIn("off the bus", self.avr("--pin", "PB0=SDA", status=1).stderr)

    def test_other_parts(self):
        for mcu in ["atmega88p", "atmega644p", "atmega2560"]:
            self.build("say(get(0x3a))", mcu=mcu)
            self.assertEqual(self.said(), "86", mcu)

    def test_the_bus_is_free_after_a_run_that_ends_amid_traffic(self):
        self.build("for (;;) get(0x3a)")
        runs = "".join(f"vi2c-avr --for {us}us a.elf; i2cget -y 1 0x44 0x3b\n"
                       for us in range(100, 500, 45))
        self.assertEqual(self.said("--for", "1ms", after=runs).split(), ["0x64"] * 9)
