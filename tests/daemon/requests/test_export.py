"""vi2c regs --export: played into a fresh board, it gives the same picture and no new finding."""

import random
import re

from boards.mixed import write_mixed_board
from support import BUILD, Case

CHIPS = {"an5394": 0x42, "ml86640": 0x44, "msm7650": 0x46, "lc74950": 0x4c, "tc90a58": 0x4d}

# Prints the array as a script, so that the compiler is the judge of what it holds.
PRINTER = """#include <stdio.h>
#include "set_up.h"
int main(void) {
    for (size_t i = 0; i < sizeof TABLE / sizeof *TABLE; i++) {
        printf("w%zu@%d", sizeof *TABLE, ADDRESS);
        for (size_t at = 0; at < sizeof *TABLE; at++)
            printf(" %d", TABLE[i][at]);
        puts("");
    }
}
"""


class Export(Case):
    def export(self, chip, language="script"):
        return self.vi2c("regs", chip, "--export", language).stdout

    def fresh(self, *flags):
        if hasattr(self, "process"):
            self.stop_daemon(self.process)
        self.process = self.daemon("--clock", "manual", *flags)

    def play(self, text, language, table=None, address=None):
        (self.folder / "set_up.h").write_text(text)
        if language == "sh":
            self.vi2c("run", "--socket", self.socket, "sh", "set_up.h")
            return
        if language == "c":
            (self.folder / "print.c").write_text(PRINTER)
            self.run_program("cc", "-Wall", "-Werror", f"-DTABLE={table}", f"-DADDRESS={address}",
                             "print.c")
            (self.folder / "set_up.h").write_text(self.run_program("./a.out").stdout)
        self.vi2c("replay", "set_up.h", "--socket", self.socket)

    def picture(self, chip):
        self.vi2c("step", f"{10**9 - self.listing('status')['time_ns']}ns")
        self.vi2c("snap", chip, "p.png")
        return (self.folder / "p.png").read_bytes()

    def found(self):
        return {finding["id"] for finding in self.listing("findings")}

    def tune(self, chip, dice):
        """The example driver's set-up, and then some of the levels moved at random."""
        self.vi2c("run", "--socket", self.socket, BUILD / "examples" / chip)
        for field in self.listing("regs", chip)["fields"]:
            if any(word in field["name"].lower() for word in ["gain", "drive", "tint", "level"]):
                self.vi2c("set", chip, field["name"], dice.randint(field["min"], field["max"]))

    def test_each_chip_comes_back_in_each_language(self):
        dice = random.Random(1)
        for chip, address in CHIPS.items():
            self.fresh()
            untouched = self.picture(chip)
            self.fresh()
            self.tune(chip, dice)
            picture, found = self.picture(chip), self.found()
            self.assertNotEqual(picture, untouched)
            texts = {language: self.export(chip, language) for language in ["c", "sh", "script"]}
            for language, text in texts.items():
                with self.subTest(chip=chip, language=language):
                    self.fresh()
                    self.play(text, language, f"{chip}_set_up", address)
                    self.assertTrue(self.picture(chip) == picture, text)
                    self.assertLessEqual(self.found(), found)
                    self.assertEqual(set(re.findall(r"Warning, (\S+):", text)), self.found())

    def writes(self, chip):
        return [line.split("#")[0].split()[1:] for line in self.export(chip).splitlines()
                if line[:2] in ["w1", "w2", "w3"]]

    def test_it_holds_the_changes_alone_with_reserved_bits_put_right(self):
        self.fresh()
        self.assertIn("is as a reset leaves it", self.export("ml86640"))
        self.vi2c("xfer", "w2@0x44", 5, 1, "w2", 1, "0x0f", "w2", 9, "0x80")
        self.assertEqual(self.found(), {"ml86640.reserved-bits"})
        self.assertEqual(self.export("ml86640").splitlines()[1:],
                         ["w2@0x44 0x01 0x0f  # NPSEL = 1 (PAL)."])

    def test_the_an5394_gets_all_26_registers_since_none_is_sure_after_power_on(self):
        self.fresh()
        self.assertEqual(sorted(int(at, 16) for at, _ in self.writes("an5394")), list(range(26)))

    def test_a_divider_comes_before_the_clock_that_needs_it_and_a_latch_is_turned_on_last(self):
        self.fresh()
        self.vi2c("xfer", "w2@0x4d", 8, "0xc1", "w2", "0x18", "0x1b")
        self.assertEqual(self.writes("tc90a58"), [["0x18", "0x1b"], ["0x08", "0xc1"]])

        # At 480p the reset divider would take the VCO to 432 MHz, and it locks only to 340.
        self.vi2c("pin", "lc74950", "HSIN", "31.469kHz")
        self.vi2c("xfer", "w2@0x4c", 0, "0x0a", "w2", "0x28", "0x33")
        self.assertEqual(self.writes("lc74950"), [["0x28", "0x33"], ["0x00", "0x0a"]])

    def test_it_waits_for_a_latch_that_cannot_be_turned_off(self):
        self.fresh()
        self.vi2c("xfer", "w2@0x46", 1, "0x19")
        text = self.export("msm7650")
        self.fresh()
        self.play(text, "script")
        self.assertEqual(self.vi2c("get", "msm7650", "overlay_level").stdout, "1\n")

    def test_other_chips_and_wrong_calls(self):
        write_mixed_board(self.folder)
        self.fresh("--board", "b.ini")
        self.vi2c("xfer", "w1@0x70", "0x20")
        self.vi2c("set", "sensor", "GAIN", 2)
        self.vi2c("set", "sensor", "READY", 1)
        self.vi2c("set", "encoder", "CBON", 1)
        self.assertEqual([self.writes("mux"), self.writes("sensor")],
                         [[["0x20"]], [["0x02", "0x00", "0x02"]]])
        self.assertIn("Send 0x20 to 0x70 first", self.export("encoder", "c"))
        for words, status, cause in [(["big", "--export=c"], 1, "is an EEPROM"),
                                     (["mux", "--export=rust"], 2, "c, sh or script")]:
            self.assertIn(cause, self.vi2c("regs", *words, status=status).stderr)

    def test_it_opens_the_muxes_on_the_way(self):
        (self.folder / "b.ini").write_text(
            "[outer]\nchip = pca9548\n[inner]\nchip = pca9548\naddress = 0x71\nbus = outer.2\n"
            "[encoder]\nchip = ml86640\nbus = inner.7\n")
        for language in ["sh", "script"]:
            self.fresh("--board", "b.ini")
            self.vi2c("set", "encoder", "CVBSGAINY", 7)
            text = self.export("encoder", language)
            self.fresh("--board", "b.ini")
            self.play(text, language)
            self.assertEqual((self.vi2c("get", "encoder", 9).stdout, self.found()), ("7\n", set()))

    def test_it_warns_of_the_rules_that_the_settings_break(self):
        self.fresh()
        self.vi2c("set", "ml86640", "CCLN", 3)
        self.vi2c("set", "tc90a58", "MODE", 7)
        self.assertIn("# Warning, ml86640.ccln-prohibited: ", self.export("ml86640", "sh"))
        self.assertIn("// Warning, tc90a58.r601-clock: ", self.export("tc90a58", "c"))

    def test_any_name_compiles(self):
        (self.folder / "b.ini").write_text("[2nd é-*/\\]\nchip = ml86640\n")
        self.fresh("--board", "b.ini")
        self.vi2c("xfer", "w2@0x44", 9, 7)
        text = self.export("ml86640", "C")
        self.vi2c("reset")
        self.play(text, "c", "chip_2nd________set_up", 0x44)
        self.assertEqual(self.vi2c("get", "ml86640", 9).stdout, "7\n")
