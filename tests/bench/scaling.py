"""Each job at a usual size and at ten times that."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from measure import ROUNDS, daemon, medians, numbers, process_figures, report, seconds_for_bytes

BURST = 2000
READ = "w1@0x44 0x3a r2 -> 0x86 0x64\n"

# From a build and a size, to seconds and peak kilobytes.
Job = Callable[[Path, int], list[float]]


def on_file(build: Path, command: str, text: str) -> list[float]:
    """A child's peak would start at this process's size, so GNU time measures it."""
    with tempfile.NamedTemporaryFile("w") as file:
        print(text, file=file, flush=True)
        began = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", build / "bin/vi2c", command, file.name,
                               "--board", build / "../examples/boards/bridge.ini"],
                              check=True, capture_output=True)
        return [time.perf_counter() - began, float(done.stderr.split()[-1])]


def script(build: Path, size: int) -> list[float]:
    return on_file(build, "test", "".join(f"test {n}\n" + READ * 9 for n in range(size // 10)))


def replay(build: Path, size: int) -> list[float]:
    return on_file(build, "replay", "".join(f"{n / 1000:.3f} {READ}" for n in range(size)))


def trace(build: Path, size: int) -> list[float]:
    """In bursts, so that the ring, which grows with any backlog, is emptied between them."""
    with (tempfile.NamedTemporaryFile() as file,
          daemon(build, "--trace", file.name) as (socket, pid, _)):
        began = time.perf_counter()
        lines = 0
        for sent in range(BURST, size + 1, BURST):
            numbers("env", f"VI2C_SOCKET={socket}", build / "tests/load", "1", str(BURST))
            while lines < sent:
                text = file.read()
                assert b"missed" not in text
                lines += text.count(b"\n")
        return [time.perf_counter() - began, process_figures(pid)[1]]


def capture(build: Path, size: int) -> list[float]:
    with daemon(build) as (socket, pid, _):
        return [seconds_for_bytes(size * 525 * 1716 * 2, build / "bin/vi2c", "--socket", socket,
                                  "capture", "ml86640", "-", "--frames", str(size)),
                process_figures(pid)[1]]


def compare(build: Path, job: Job, size: int, unit: str, streams: bool) -> bool:
    usual_s, usual_kb, large_s, large_kb = medians([job(build, size) + job(build, 10 * size)
                                                    for _ in range(3)])
    return report(f"{job.__name__}, {size} {unit}",
                  f"{usual_s:.2f} s, {usual_kb / 1e3:.1f} MB; ten times that: "
                  f"{large_s / usual_s:.1f} times, {large_kb / 1e3:.1f} MB",
                  "about 10 times" + ", the same memory" * streams,
                  large_s < 12 * usual_s and (not streams or large_kb < usual_kb + 1500))


def ten_times(build: Path) -> bool:
    return all([compare(build, script, 3000, "lines", False),
                compare(build, replay, 10_000, "transfers", True),
                compare(build, trace, 20_000, "transfers", True),
                compare(build, capture, 300, "frames", True)])


def replay_cost(build: Path) -> bool:
    size = 100_000
    seconds, read_ns = medians([replay(build, size)[:1] + numbers(
        build / "bin/vi2c", "run", "--", build / "tests/bench_dev_reads") for _ in range(ROUNDS)])
    each_ns = seconds * 1e9 / size
    return report("a transfer of vi2c replay",
                  f"{each_ns / 1e3:.1f} us; a live read {read_ns / 1e3:.1f} us; "
                  f"ratio {each_ns / read_ns:.2f}", "2 reads", each_ns <= 2 * read_ns)


BENCHES = [ten_times, replay_cost]
