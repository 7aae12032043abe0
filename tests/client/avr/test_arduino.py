"""Sketches, built from Debian's Arduino core."""

from pathlib import Path

from client.avr.case import AvrCase
from PIL import Image
from support import ROOT

EXAMPLES = ROOT / "examples/arduino"

WRITER = """#include <Wire.h>
void setup() {
    Serial.begin(115200);
    Wire.begin();
    Wire.setWireTimeout(5000, true);
    for (int i = 0; i < 2; i++) {
        Wire.beginTransmission(0x44);
        Wire.write(0x03);
        Wire.write(0x80);
        Serial.print(Wire.endTransmission());
        delay(10);
    }
}
void loop() {}
"""


class Arduino(AvrCase):
    def sketch(self, file):
        self.require(Path("/usr/share/arduino/hardware/arduino/avr").exists(), "arduino-core-avr")
        self.run_program(EXAMPLES / "build.sh", file, "a.elf")

    def test_the_example_makes_pal_colour_bars(self):
        self.sketch(EXAMPLES / "ml86640/ml86640.ino")
        said = self.said("--for", "1.1s", "--pin", "PD7=ml86640.RESET", "--pin",
                         "PD2=ml86640.FIELD", board="[ml86640]\ninput = black",
                         after="vi2c snap ml86640 bars.png")
        self.assertEqual(said, "ML86640: PAL colour bars\n25 frames in a second")
        with Image.open(self.folder / "bars.png") as picture:
            self.assertEqual(picture.height, 576)
            bars = [picture.getpixel((picture.width * (2 * bar + 1) // 16, 288))
                    for bar in range(8)]
        self.assertEqual(["".join(gun for gun, level in zip("RGB", bar) if level > 96)
                          for bar in bars], ["RGB", "RG", "GB", "G", "RB", "R", "B", ""])
        self.assertEqual(self.said("--for", "20ms", board="[an5394]"), "no answer at 0x44")

    def test_what_wire_returns(self):
        (self.folder / "writer.ino").write_text(WRITER)
        self.sketch("writer.ino")
        for fault, said in [("stretch 1ms", "00"), ("nack-address", "20"), ("nack-byte 2", "30"),
                            ("arbitration", "40"), ("stretch 8ms", "50"), ("stuck", "45")]:
            with self.subTest(fault=fault):
                self.assertEqual(self.faulty(f"{fault} ml86640", "--for", "30ms"), said)
