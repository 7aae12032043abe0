"""What the benchmarks share."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ROUNDS = 7


def numbers(*words: str | Path) -> list[float]:
    output = subprocess.run(words, check=True, capture_output=True, text=True).stdout
    return [float(word) for word in output.split()]


def wall_ms(*words: str | Path) -> float:
    began = time.perf_counter()
    subprocess.run(words, check=True)
    return (time.perf_counter() - began) * 1e3


def medians(rounds: list[list[float]]) -> list[float]:
    return [statistics.median(column) for column in zip(*rounds)]


def report(what: str, figure: str, target: str, met: bool) -> bool:
    print(f"{what:<30}{figure:<54}{'meets' if met else 'MISSES'} {target}", flush=True)
    return met


def process_figures(pid: int) -> tuple[int, int]:
    """Context switches so far, and peak resident kilobytes."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    values = {line.split(":")[0]: line.split()[1] for line in lines if len(line.split()) > 1}
    return (int(values["voluntary_ctxt_switches"]) + int(values["nonvoluntary_ctxt_switches"]),
            int(values["VmHWM"]))


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Daemon(NamedTuple):
    socket: str
    pid: int
    address: str  # of the bench, with --http


@contextmanager
def daemon(build: Path, *options: str | Path) -> Iterator[Daemon]:
    with tempfile.TemporaryDirectory() as folder:
        socket = f"{folder}/socket"
        with subprocess.Popen([build / "bin/vi2cd", "--socket", socket, *options], text=True,
                              env={"XDG_STATE_HOME": folder}, stderr=subprocess.PIPE) as process:
            try:
                assert process.stderr
                address = process.stderr.readline().split()[-1] if "--http=0" in options else ""
                assert "ready" in process.stderr.readline()
                yield Daemon(socket, process.pid, address)
            finally:
                process.terminate()


def seconds_for_bytes(size: int, *words: str | Path) -> float:
    """From the start until dd has read `size` bytes from the command's pipe."""
    began = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        told = subprocess.run(["dd", "bs=1M", "iflag=fullblock,count_bytes", f"count={size}",
                               "of=/dev/null"], stdin=process.stdout, stderr=subprocess.PIPE,
                              env={"LC_ALL": "C"}, text=True, check=True).stderr
        took = time.perf_counter() - began
        process.kill()
    assert f"\n{size} bytes" in told, f"{words} ended early"
    return took


@contextmanager
def one_core() -> Iterator[None]:
    """Children inherit it, so the daemon, the writer and the pipe's reader share the core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
