"""An EEPROM in the daemon: on the real clock, in saved state, and under a replay."""

from recordings.captures import vcd, waveform
from support import Case


class Eeprom(Case):
    def board(self, keys):
        (self.folder / "board.ini").write_text(f"[rom]\n{keys}\n")
        return "--board", "board.ini"

    def test_on_the_real_clock_each_poll_takes_its_time_on_a_wire_and_the_trace_replays(self):
        # At 1 kHz a poll takes 9 ms, so the 112th is the last that can be needed.
        done = self.python("""if True:
            import smbus2, time
            bus = smbus2.SMBus(1)
            began = time.monotonic()
            bus.write_byte_data(0x50, 0, 0x12)
            for polls in range(1, 113):
                try:
                    print(bus.read_byte_data(0x50, 0), time.monotonic() - began >= 1)
                    break
                except OSError:
                    pass
            """, "--strict", "--trace", "polls.txt",
                           *self.board("chip = 24c02\nwrite_time = 1s\n[bus]\nspeed = 1kHz"))
        self.assertEqual(done.stdout, "18 True\n")
        self.assertIn(" 0 differed",
                      self.vi2c("replay", "--board", "board.ini", "polls.txt").stdout)

    def test_a_fault_is_not_the_drivers_mistake(self):
        flags = "--clock", "manual", "--strict"
        done = self.shell("""i2cset -y 1 0x50 0 1; vi2c fault brown-out rom >/dev/null
            i2cget -y 1 0x50 0 || i2cget -y 1 0x50 0""", *flags, *self.board("chip = 24c02"))
        self.assertEqual(done.stdout, "0xff\n")
        self.shell("vi2c fault nack-byte 2 rom 0x1234; ! vi2c xfer w2@0x50 0x12 0x34 r1", *flags,
                   *self.board("chip = 24c256"))

    def test_a_fault_at_an_address_knows_its_block(self):
        done = self.shell("""vi2c fault nack-byte 1 rom 0x321; i2cget -y 1 0x50 0x21
            ! i2cget -y 1 0x53 0x21; i2cget -y 1 0x50 0x21; ! vi2c fault flip 1 rom 0x800""",
                          *self.board("chip = 24c16"))
        self.assertEqual(done.stdout, "1\n0xff\n0xff\n")
        self.assertRegex(done.stderr, "(?s)Read failed.*has no register 800h")

    def test_a_state_brings_its_page_and_addresses_but_not_another_segment(self):
        others = "[pca9548]\n[registers]\naddress = "
        self.shell("vi2c save s", *self.board(f"chip = 24c02\npage = 16\n{others}0x20"))
        done = self.shell("vi2c load s; vi2c status; i2cget -y 1 0x20 0",
                          *self.board(f"chip = 24c02\naddress = 0x51\n{others}0x50"))
        self.assertIn("in pages of 16", done.stdout)
        done = self.shell("vi2c load s",
                          *self.board(f"chip = 24c02\nbus = pca9548.1\n{others}0x20"),
                          status=1)
        self.assertIn("rom is behind no mux", done.stderr)

    def test_on_the_real_clock_a_sleep_is_enough(self):
        done = self.shell("i2cset -y 1 0x50 0 0x12; sleep 0.005; i2cget -y 1 0x50 0", "--strict",
                          *self.board("chip = 24c02"))
        self.assertEqual(done.stdout, "0x12\n")

    def test_a_state_holds_the_contents_and_the_rest_of_a_write_cycle(self):
        flags = "--clock", "manual", *self.board("chip = 24c512")
        self.shell("i2ctransfer -y 1 w4@0x50 0xff 0xfd 1 2; vi2c step 2ms; vi2c save s", *flags)
        done = self.shell("""read_back() { i2ctransfer -y 1 w2@0x50 0xff 0xfd r3 || echo busy; }
            vi2c load s; vi2c status >status; read_back; vi2c step 3ms; read_back
            vi2c load s; vi2c pin rom VCC 0; vi2c pin rom VCC 3.3; read_back
            vi2c load s; vi2c step 3ms; read_back""", *flags)
        self.assertEqual([line for line in done.stdout.splitlines() if line[:2] in ("bu", "0x")],
                         ["busy", "0x01 0x02 0xff", "0xff 0xff 0xff", "0x01 0x02 0xff"])
        self.assertIn("65536 bytes in pages of 128, writing for another 3 ms",
                      (self.folder / "status").read_text())

    def replay(self, chip, *transfers, status=0):
        (self.folder / "rom.bin").write_bytes(b"\xc0\xb4" + bytes(0x2fe) + b"\xa5")
        (self.folder / "bus.vcd").write_text(vcd(waveform(transfers)))
        return self.vi2c("replay", "bus.vcd", *self.board(f"chip = {chip}\ncontents = rom.bin"),
                         status=status)

    def test_a_replay_compares_every_block(self):
        self.assertEqual(self.replay("24c08", [(b"\xa6\x00", 2), (b"\xa7\xa5", 1)]).stderr, "")
        done = self.replay("24c08", [(b"\xa6\x00", 2), (b"\xa7\xa4", 1)], status=1)
        self.assertIn("recorded 0xa4, got 0xa5", done.stdout)

    def test_a_replay_excuses_only_a_probe_that_comes_before_any_address(self):
        # A Cypress FX2 boots so, and a real chip's first byte is often not that of address 0.
        probe, point, read = (b"\xa1\xff", 1), (b"\xa0\x00", 2), (b"\xa1\xc0", 1)
        self.assertIn("only the ACK of 1 one-byte read",
                      self.replay("24c16", [probe, point, read]).stderr)
        self.replay("24c16", [probe, point, probe], status=1)
        self.replay("24c16", [(b"\xa2\x00", 2)], [probe], status=1)
        self.replay("24c16", [(b"\xa1", 0)], status=1)

    def test_a_decoded_recording_is_excused_alike(self):
        (self.folder / "trace").write_text("0.1  r1@0x50 w1@0x50 0 r1@0x50 -> 0x12 0xff\n"
                                           "0.2  r1@0x50 -> 0x12\n")
        done = self.vi2c("replay", "trace", *self.board("chip = 24c02"), status=1)
        self.assertEqual(done.stdout,
                         "trace:2: recorded 0x12, got 0xff\n2 transfers played, 1 differed\n")
