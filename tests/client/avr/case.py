"""Building firmware for vi2c-avr's tests, and running it."""

import shlex
import shutil

from support import BUILD, ROOT, Case


class AvrCase(Case):
    def setUp(self):
        super().setUp()
        self.require((BUILD / "bin/vi2c-avr").exists() and shutil.which("avr-gcc"),
                     "libsimavr-dev, gcc-avr and avr-libc")

    def build(self, main, *flags, top="", mcu="atmega328p"):
        """Makes a.elf. The bus starts at 100 kHz, and Timer 1 counts half microseconds."""
        (self.folder / "a.c").write_text(f"""#include "firmware.h"
            {top}
            int main(void) {{ TWBR = 72; TCCR1B = 2; UBRR0 = 0; {main}; halt(); }}""")
        self.run_program("avr-gcc", f"-mmcu={mcu}", "-std=gnu11", "-Os",
                         f"-I{ROOT}/tests/client/avr", *flags, "a.c", "-o", "a.elf")

    def avr(self, *words, file="a.elf", before="", after="", board=None, **options):
        flags = ["--strict", "--clock", "manual"]
        if board:
            (self.folder / "board.ini").write_text(board)
            flags += ["--board", "board.ini"]
        options.setdefault("input", "")
        return self.shell(f"{before}\nvi2c-avr {shlex.join([*words, file])}\n{after}", *flags,
                          **options)

    def said(self, *words, **options):
        return self.avr(*words, **options).stdout.strip()

    def faulty(self, fault, *words, **options):
        return self.said(*words, before=f"vi2c fault {fault} >/dev/null", **options)
