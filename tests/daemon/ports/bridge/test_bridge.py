"""The calls of vi2cd --bridge that are refused before any USB device is opened."""

from support import BUILD, ROOT, VI2CD, Case


class Bridge(Case):
    def refused(self, board, bridges, cause, status=1):
        (self.folder / "b.ini").write_text(board)
        done = self.run_program(VI2CD, *(["--board", "b.ini"] if board else []),
                                *[f"--bridge={bridge}" for bridge in bridges], status=status)
        self.assertRegex(done.stderr, cause)

    def test_a_plan_that_cannot_work_is_refused_with_the_remedy(self):
        one, two = ["hyperdebug:A"], ["hyperdebug:A", "hyperdebug:B"]
        for board, bridges, cause in [
                ("", one, "5 chips and there are 4 ports.*port = 0, or add another --bridge"),
                ("[ml86640]\nport = 4", one, "b.ini:2: .*ports 0 to 3, not 4"),
                ("[ml86640]\nport = one", one, "b.ini:2: port is a .*not \"one\""),
                ("[ml86640]\nbridge = A", one, "b.ini:2: bridge needs a line such as port = 0"),
                ("[ml86640]\nport=1\n[an5394]\nport=1", one, "b.ini:4: port 1 already has ml86640"),
                ("[ml86640]\nport = 0\nbridge = C", one, "add --bridge hyperdebug:C"),
                ("[ml86640]\nport = 0", two, "several bridges.*bridge = A"),
                ("[ml86640]", two, "no chip is on the bridge B"),
                ("", ["hyperdebug", "hyperdebug:B"], "needs a serial number of its own"),
                ("", ["hyperdebug:b", "hyperdebug:B"], "needs a serial number of its own")]:
            self.refused(board, bridges, cause)
        for bridge in ["ftdi", "hyperdebug:", "hyperdebug:" + "9" * 200]:
            self.refused("", [bridge], r"--bridge takes hyperdebug\[:SERIAL\] or pico", status=2)

    def test_a_board_that_a_pico_cannot_serve_is_refused_with_the_remedy(self):
        self.require((BUILD / "firmware/vi2c-pico.uf2").exists(), "clang and lld")
        syncs = "".join(f"{gpio} = {line}\n" for gpio, line in enumerate([
            "lc74950.VSIN", "lc74950.VSOUT", "tc90a58.VDIN", "tc90a58.VDOUT", "ml86640.FIELD",
            "ml86640.VSYNC_L", "msm7650.VSYNC_L", "an5394.VP", "second.VDIN"], 6))
        for board, cause in [
                *[(f"[ml86640]\n[gpio]\n{gpio} = ml86640.RESET", f"GP{gpio}, which is not free")
                  for gpio in (15, 23, 25, 29, 200)],
                ("[ml86640]\n[gpio]\n5 = ml86640.RESET", "GP5, which is also SCL; .* 2 = SCL"),
                ("[rom]\nchip = 24c02", 'EEPROM; take "rom" out'),
                ("[ml86640]\n[gpio]\n26 = SDA", "would drag the bus down"),
                ("[ml86640]\n[gpio]\n4 = SCL", "SCL is on GP4, which is also SDA"),
                ("[msm7650]\n[gpio]\n6 = msm7650.HSYNC_L", "HSYNC_L is faster than the 150 Hz"),
                ("[lc74950]\n[tc90a58]\n[ml86640]\n[msm7650]\n[an5394]\n[second]\nchip = tc90a58\n"
                 "address = 0x4f\n[gpio]\n" + syncs,
                 "has 8 outputs; take second.VDIN out")]:
            self.refused(board, ["pico"], cause)
        self.refused("", ["hyperdebug:A", "pico:B"], "leave out the other --bridge")
        self.assertIn("cannot wait for --clock virtual", self.run_program(
            VI2CD, "--bridge", "pico", "--clock", "virtual", status=2).stderr)

    def test_a_board_with_ports_runs_without_a_bridge(self):
        done = self.shell("i2cget -y 1 0x44 0x3a", "--board", ROOT / "examples/boards/bridge.ini")
        self.assertEqual(done.stdout, "0x86\n")
