"""Runs the benchmarks in a build tree, and prints each figure beside its peer and its target."""

import fcntl
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROUNDS = 7
IDLE_S = 3


def numbers(*words: str | Path) -> list[float]:
    output = subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout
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


def register_reads(build: Path) -> bool:
    reader = build / "tests/bench_dev_reads"
    ours, peer = medians([numbers(build / "bin/vi2c", "run", "--", reader)
                          + numbers("umockdev-wrapper", build / "tests/bench_umockdev_run", reader)
                          for _ in range(ROUNDS)])
    return report("register read, vi2c run",
                  f"{ours / 1e3:.1f} us; umockdev {peer / 1e3:.0f} us; ratio {peer / ours:.1f}",
                  "10 times", peer / ours >= 10)


def in_process(build: Path) -> bool:
    [each_ns] = medians([numbers(build / "tests/bench_in_process") for _ in range(ROUNDS)])
    return report("register read, in process", f"{1e3 / each_ns:.1f} million a second", "5 million",
                  each_ns <= 200)


def start_up(build: Path) -> bool:
    ours, peer = medians([[wall_ms(build / "bin/vi2c", "run", "--", "true"),
                           wall_ms("umockdev-run", "--", "true")] for _ in range(5 * ROUNDS)])
    return report("vi2c run -- true",
                  f"{ours:.1f} ms; umockdev-run {peer:.1f} ms; ratio {peer / ours:.1f}",
                  "30 ms", ours < 30)


def steps(build: Path) -> bool:
    # Each round has its own daemon, since a round's hours add up to years.
    short, long = medians([numbers(build / "bin/vi2c", "run", "--clock", "manual", "--",
                                   build / "tests/bench_steps") for _ in range(ROUNDS)])
    return report("step 1h against step 1ms",
                  f"{long / 1e3:.1f} us against {short / 1e3:.1f} us; ratio {long / short:.2f}",
                  "about 1", long / short < 1.5)


def process_figures(pid: int) -> tuple[int, int]:
    """Context switches so far, and peak resident kilobytes."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    values = {line.split(":")[0]: line.split()[1] for line in lines if len(line.split()) > 1}
    return (int(values["voluntary_ctxt_switches"]) + int(values["nonvoluntary_ctxt_switches"]),
            int(values["VmHWM"]))


@contextmanager
def daemon(build: Path) -> Iterator[tuple[str, int]]:
    with tempfile.TemporaryDirectory() as folder:
        socket = f"{folder}/socket"
        with subprocess.Popen([build / "bin/vi2cd", "--socket", socket],
                              stderr=subprocess.PIPE) as process:
            try:
                assert process.stderr and b"ready" in process.stderr.readline()
                yield socket, process.pid
            finally:
                process.terminate()


def idle(build: Path) -> bool:
    with daemon(build) as (socket, pid):
        numbers(build / "bin/vi2c", "run", "--socket", socket, build / "tests/bench_dev_reads")
        time.sleep(0.2)
        before, _ = process_figures(pid)
        time.sleep(IDLE_S)
        after, peak_kb = process_figures(pid)
    return report("idle daemon",
                  f"{after - before} wake-ups in {IDLE_S} s; {peak_kb / 1e3:.1f} MB at peak",
                  "none, 10 MB", after == before and peak_kb < 10_000)


def seconds_for_bytes(size: int, *words: str | Path) -> float:
    """Until `size` bytes have come down a pipe, which is then closed."""
    buffer = memoryview(bytearray(1 << 20))
    began = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, len(buffer))
        while size > 0:
            got = os.readv(process.stdout.fileno(), [buffer[:size]])
            assert got, f"{words} ended early"
            size -= got
        took = time.perf_counter() - began
        process.kill()
    return took


def capture(build: Path) -> bool:
    size = 300 * 525 * 1716 * 2
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])  # inherited: writer, daemon and reader share one core
    with daemon(build) as (socket, pid):
        vi2c = (build / "bin/vi2c", "--socket", socket)
        numbers(*vi2c, "source", "ml86640", "zoneplate")
        ours, peer = medians([
            [seconds_for_bytes(size, *vi2c, "capture", "ml86640", "-", "--frames", "300"),
             seconds_for_bytes(size, *"hacktv -m ntsc -s 27000000 -t int16 -o -".split(),
                               "test:colourbars")] for _ in range(3)])
        peaks_kb = [process_figures(pid)[1]]
        seconds_for_bytes(10 * size, *vi2c, "capture", "ml86640", "-", "--frames", "3000")
        peaks_kb.append(process_figures(pid)[1])
    os.sched_setaffinity(0, cores)
    fast = report("capture 300 frames, one core",
                  f"{ours:.2f} s; hacktv {peer:.2f} s; ratio {peer / ours:.1f}", "2 times",
                  peer / ours >= 2)
    return report("capture's memory",
                  f"{peaks_kb[0] / 1e3:.1f} MB; {peaks_kb[1] / 1e3:.1f} MB after 3000 frames",
                  "64 MB", peaks_kb[1] < 64_000) and fast


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def watch(build: Path) -> bool:
    with daemon(build) as (socket, pid):
        vi2c = (build / "bin/vi2c", "--socket", socket)
        numbers(*vi2c, "source", "ml86640", "zoneplate")
        took = seconds_for_bytes(150 * 3 * 720 * 480, *vi2c, "watch", "ml86640")
        load, peak_kb = cpu_seconds(pid) / took, process_figures(pid)[1]
    return report("watch 5 s of frames",
                  f"{took:.2f} s; {load:.0%} of a core; {peak_kb / 1e3:.1f} MB", "real time, 64 MB",
                  took < 5.1 and peak_kb < 64_000)


def stalled_readers(build: Path) -> bool:
    with daemon(build) as (socket, _):
        vi2c = (build / "bin/vi2c", "--socket", socket)
        reads = (*vi2c, "run", build / "tests/bench_dev_reads")
        rounds = []
        for _ in range(ROUNDS):
            alone = numbers(*reads)
            readers = [subprocess.Popen([*vi2c, *words.split()], stdout=subprocess.PIPE)
                       for words in ("capture ml86640 - --frames 999", "watch msm7650")]
            time.sleep(0.2)
            rounds.append(numbers(*reads) + alone)
            for reader in readers:
                reader.kill()
                reader.communicate()
    beside, without = medians(rounds)
    return report("read beside stalled readers",
                  f"{beside / 1e3:.1f} us against {without / 1e3:.1f} us; "
                  f"ratio {beside / without:.2f}", "about 1", beside / without < 1.5)


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    print(f"Medians of alternating rounds, on {len(os.sched_getaffinity(0))} cores.")
    results = [bench(build) for bench in (register_reads, in_process, start_up, steps, idle,
                                          capture, watch, stalled_readers)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
