"""bench.py BUILD [NAME...] prints each figure beside its peer and its target."""

import os
import sys
from pathlib import Path

import bus
import lines
import page
import scaling
import video
from simulators import avr


def main(build: Path, names: list[str]) -> int:
    benches = {bench.__name__: bench
               for bench in [*bus.BENCHES, *lines.BENCHES, *video.BENCHES, *page.BENCHES,
                             *scaling.BENCHES, *avr.BENCHES]}
    if set(names) - set(benches):
        sys.exit("The benchmarks are: " + " ".join(benches))
    print(f"Medians of alternating rounds, on {len(os.sched_getaffinity(0))} cores.")
    return 0 if all([benches[name](build) for name in names or benches]) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:]))
