"""GPIO lines, the wires, and the virtual clock."""

import json
import subprocess
import time
from pathlib import Path

from measure import ROUNDS, medians, numbers, report

BOARD = Path(__file__).resolve().parents[2] / "examples/boards/gpio.ini"

# With the code for each new row, 17 frames of 1/29.97 s each.
MINUTE_OF_CAPTIONS = ("x" * 31 + "\n") * 106


def gpio_calls(build: Path) -> bool:
    run = (build / "bin/vi2c", "run", "--board", BOARD)
    *calls, read = medians([numbers(*run, build / "tests/bench_gpio_calls")
                            + numbers(*run, build / "tests/bench_dev_reads")
                            for _ in range(ROUNDS)])
    return all([report(f"GPIO call, {what} a line", f"{each / 1e3:.1f} us; a register read "
                       f"{read / 1e3:.1f} us; ratio {each / read:.2f}", "1.5", each / read <= 1.5)
                for what, each in zip(["reading", "setting"], calls)])


def virtual_minute(build: Path) -> bool:
    def once() -> list[float]:
        began = time.perf_counter()
        status = subprocess.run(
            [build / "bin/vi2c", "run", "--strict", "--clock", "virtual", "--board", BOARD, "sh",
             "-ec",
             '"$0"; vi2c status --json', build / "examples/ml86640_captions"],
            input=MINUTE_OF_CAPTIONS, text=True, check=True, capture_output=True).stdout
        return [time.perf_counter() - began, json.loads(status)["time_ns"] / 1e9]

    wall_s, board_s = medians([once() for _ in range(ROUNDS)])
    return report("captions, --clock virtual",
                  f"{board_s:.0f} s of board time in {wall_s:.2f} s; ratio {board_s / wall_s:.0f}",
                  "100 times", board_s / wall_s >= 100)


def wire_edges(build: Path) -> bool:
    by_wires, edges, by_bytes = medians([numbers(build / "tests/bench_wire_edges")
                                         + numbers(build / "tests/bench_in_process")
                                         for _ in range(ROUNDS)])
    millions = edges / by_wires * 1e3
    return report("wire edges, in process",
                  f"{millions:.0f} million a second; bytes are {by_wires / by_bytes:.0f} times "
                  "as fast", "20 million", millions >= 20)


BENCHES = [gpio_calls, virtual_minute, wire_edges]
