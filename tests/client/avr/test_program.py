"""vi2c-avr as a program: its files, its streams, and how it ends."""

import json

from client.avr.case import AvrCase
from support import VI2C


def record(kind, address, data=b""):
    body = bytes([len(data), address >> 8, address & 255, kind]) + data
    return f":{body.hex().upper()}{-sum(body) & 255:02X}\n"


END = record(1, 0)
LOOP = record(0, 0, b"\xff\xcf")


class Files(AvrCase):
    def test_elf_and_hex_as_people_save_it(self):
        self.build("say(data[0]); say(eeprom_read_byte(&kept)); say(eeprom_read_byte(&kept + 1))",
                   top="volatile uint8_t data[] = {0x12}; uint8_t kept EEMEM = 0x34;")
        self.run_program("avr-objcopy", "-O", "ihex", "a.elf", "a.hex")
        text = (self.folder / "a.hex").read_text()
        forms = [text.encode("utf-8-sig"), text.encode("utf-16"), text.lower().encode(),
                 text.replace("\n", "\r\n").encode(), text.replace("\n", "\r").encode(),
                 text.replace("\n", " \n\n\t").encode(), text.strip().encode()]
        for number, form in enumerate(forms):
            (self.folder / f"{number}.txt").write_bytes(form)
        self.assertEqual(self.avr(after='for f in a.hex *.txt; do vi2c-avr "$f"; done').stdout,
                         "12 34 ff " * (len(forms) + 2))

    def test_a_boot_loader_starts_at_its_own_address(self):
        self.build("put('b')", "-Wl,--section-start=.text=0x1e000", mcu="atmega1280")
        self.run_program("avr-objcopy", "-O", "ihex", "a.elf", "a.hex")
        self.assertEqual(self.said("--mcu", "ATmega1280", "--for", "1ms", file="a.hex"), "b")

    def test_a_wrong_file(self):
        self.build("")
        elf = (self.folder / "a.elf").read_bytes()
        self.run_program("avr-gcc", "-c", "-xc", "/dev/null", "-o", "a.o")
        for content, text in [
                (b"", "empty"), (elf[:40], "cut short"), (elf[:200], "cut short"),
                (b"void setup() {}\n", "neither an ELF nor"), (b"\x0c\x94\0\0\1", "neither an ELF"),
                (LOOP, "no end record"), (END, "nothing in flash"),
                (LOOP + LOOP.replace("CF", "CE") + END, "line 2 has a wrong checksum"),
                (LOOP[:-3] + "\n" + END, "line 1 is not as long"), (":" + "0" * 600, "longer"),
                (LOOP.replace("F", "G") + END, "not a hex digit"), (LOOP + "x\n", "a colon"),
                (record(6, 0) + END, "unknown record"), (record(4, 0) + END, "base address"),
                (record(4, 0, b"\x08\0") + LOOP + END, "another processor"),
                (record(0, 0x7fff, b"ab") + END, "32769 bytes of flash, and the atmega328p has"),
                (LOOP + record(4, 0, b"\0\x81") + record(0, 1024, b"a") + END, "of EEPROM")]:
            (self.folder / "b").write_bytes(content if type(content) is bytes else content.encode())
            self.assertIn(text, self.run_program("vi2c-avr", "b", status=1).stderr)
        for file, text in [("none", "none: No such file"), (".", "Is a directory"),
                           (VI2C, "another processor"), ("a.o", "link it"), ("/dev/zero", "limit")]:
            self.assertIn(text, self.run_program("vi2c-avr", file, status=1).stderr)

    def test_a_wrong_call(self):
        self.build("")
        for words, text in [([], "name the firmware"), (["a.elf", "b.elf"], "one file"),
                            (["--mcu", "uno", "a.elf"], "one of atmega128 "),
                            (["--mcu", "atmega16m1", "a.elf"], "cannot run the part"),
                            (["--mcu", "atmega2560", "a.elf"], "built for the atmega328p"),
                            (["--freq", "16", "a.elf"], "as in 16MHz"), (["--for"], "a value"),
                            (["--for", "2", "a.elf"], "as in 2s"), (["--what"], "no option")]:
            self.assertIn(text, self.run_program("vi2c-avr", *words, status=2).stderr)


class Running(AvrCase):
    def test_it_needs_a_daemon_whose_clock_can_follow(self):
        self.build("")
        self.assertIn("--clock manual", self.shell("vi2c-avr a.elf", status=1).stderr)
        self.assertIn("vi2cd", self.run_program("vi2c-avr", "a.elf", status=1).stderr)

    def test_it_fails_when_the_daemon_goes(self):
        self.build("put('\\n'); sei(); for (;;) sleep_mode()")
        daemon = self.daemon("--clock", "manual")
        avr = self.spawn("vi2c-avr", "a.elf")
        self.assertEqual(avr.stdout.readline(), "\n")
        self.stop_daemon(daemon)
        self.assertEqual((len(avr.stderr.readlines()), avr.wait()), (1, 1))

    def test_board_time_moves_by_just_the_time_given(self):
        for main in ["for (;;)", "sei(); for (;;) sleep_mode()"]:
            self.build(main)
            status = self.said("--for", "12.5ms", before="vi2c step 1s", after="vi2c status --json")
            self.assertAlmostEqual(json.loads(status)["time_ns"], 1_012_500_000, delta=300)

    def test_it_ends_when_main_returns(self):
        self.build("put('a'); return 0")
        self.assertEqual(self.said(), "a")

    def test_a_crash_is_an_error(self):
        for main, text in [("*(volatile char *)0xfff0 = 1", "wrote outside RAM"),
                           ("say(*(volatile char *)0x900)", "read outside RAM"),
                           ('asm(".word 1")', "invalid instruction"),
                           ("((void (*)(void))0x3000)()", "end of flash")]:
            self.build(f"put('a'); {main}")
            done = self.avr(status=1)
            self.assertEqual(done.stdout, "a")
            self.assertRegex(done.stderr, f"crashed after .*{text}")

    def test_the_uart_loses_nothing_either_way(self):
        self.build("""UCSR0B = _BV(RXEN0);
                      for (int i = 0; i < 6000; i++) { loop_until_bit_is_set(UCSR0A, RXC0);
                                                       put(UDR0); }""")
        data = bytes(i % 251 for i in range(6000))
        (self.folder / "in").write_bytes(data)
        self.avr(before="exec <in >out")
        self.assertEqual((self.folder / "out").read_bytes(), data)

    def test_lost_output_is_an_error_and_closed_input_is_not(self):
        self.build("UCSR0B = _BV(RXEN0); _delay_ms(3); say(get(0x3a))")
        for stream in [">/dev/full", ">&-"]:
            self.assertIn("standard output", self.avr(before=f"exec {stream}", status=1).stderr)
        self.shell("vi2c-avr --help >/dev/full", status=1)
        self.assertEqual(self.said(before="exec <&-"), "86")
