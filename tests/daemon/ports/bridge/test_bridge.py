"""The calls of vi2cd --bridge that are refused before any USB device is opened."""

from support import ROOT, VI2CD, Case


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

    def test_a_board_with_ports_runs_without_a_bridge(self):
        done = self.shell("i2cget -y 1 0x44 0x3a", "--board", ROOT / "examples/boards/bridge.ini")
        self.assertEqual(done.stdout, "0x86\n")
