"""vi2cd --bridge. What needs a bridge runs in the guest, so no real one is ever touched."""

import shutil
import sys
from pathlib import Path

from pico.simulated import MODULES, require_image
from support import BUILD, PYTHON, ROOT, Case


class Bridge(Case):
    def keep_line_counts(self, prefix):
        """The guest cannot write to the build, so gcov's files are laid beside the host's."""
        for counts in prefix.rglob("*.gcda"):
            home = "/" / counts.relative_to(prefix)
            kept = home.parent / "guest" / home.name
            kept.parent.mkdir(exist_ok=True)
            shutil.copy(counts, kept)
            shutil.copy(home.with_suffix(".gcno"), kept.parent)

    def test_on_simulated_boards(self):
        require_image(self)
        done = self.guest("env", f"XDG_CACHE_HOME={MODULES.parents[2]}",
                          f"PYTHONPATH={Path(__file__).parent}:{ROOT}/tests/support",
                          f"VI2C_BUILD={BUILD}", "GCOV_PREFIX=/run/counts", "sh", "-ec",
                          f"{PYTHON} -B -m unittest -v guest_bridge guest_pico; "
                          "if test -d /run/counts; then cp -r /run/counts .; fi")
        print(done.stderr, file=sys.stderr)
        self.keep_line_counts(self.folder / "counts")
        self.assertRegex(done.stderr, r"Ran \d\d+ tests.*\n\nOK\n")
