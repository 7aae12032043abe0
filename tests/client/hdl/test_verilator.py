"""The manual's recipe for Verilator."""

import os
import shutil

from manual import BLOCK
from support import BUILD, LONG_JOB_S, ROOT, Case

[RECIPE] = [block for _, language, block in
            BLOCK.findall((ROOT / "docs/guides/verilog.md").read_text()) if language == "sh"]


class Verilator(Case):
    def follow_recipe(self, status=0):
        done = self.run_program("bash", "-ec", RECIPE.replace(
            "--build", "--build -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0'"),
            status=status, timeout=LONG_JOB_S)
        return done.stdout

    def test_the_example_passes_and_fails_if_its_master_is_too_fast(self):
        self.require(shutil.which("verilator") and shutil.which("g++"), "Verilator and g++")
        os.symlink(BUILD, self.folder / "build")
        os.symlink(ROOT / "devices", self.folder / "devices")
        shutil.copytree(ROOT / "examples/verilog", self.folder / "examples/verilog")
        self.assertRegex(self.follow_recipe(), r"\nNPSEL is 1\n$")

        master = self.folder / "examples/verilog/init_master.v"
        master.write_text(master.read_text().replace("10_000_000", "5_000_000"))
        self.assertIn("lc74950.t-low: tLOW was 2.6 µs", self.follow_recipe(status=1))
