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
CHAINS = Path(__file__).resolve().parents[2] / "examples/chains"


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


def register_reads(build: Path) -> bool:
    reader = build / "tests/bench_dev_reads"
    *ours, peer = medians([numbers(build / "bin/vi2c", "run", "--", reader)
                           + numbers(build / "bin/vi2c", "run", "--trap", "--", reader)
                           + numbers("umockdev-wrapper", build / "tests/bench_umockdev_run", reader)
                           for _ in range(ROUNDS)])
    return all([report(f"register read, {route}",
                       f"{each / 1e3:.1f} us; umockdev {peer / 1e3:.0f} us; "
                       f"ratio {peer / each:.1f}", f"{target} times", peer / each >= target)
                for route, each, target in zip(["vi2c run", "--trap"], ours, [10, 3])])


def other_calls(build: Path) -> bool:
    caller = build / "tests/bench_other_calls"
    both = medians([numbers(build / "bin/vi2c", "run", "--trap", "--", caller) + numbers(caller)
                    for _ in range(ROUNDS)])
    for call, trapped, alone in zip(["getppid", "read of a file", "stat"], both, both[3:]):
        print(f"{call + ', --trap':<30}{trapped / 1e3:.1f} us; without vi2c {alone / 1e3:.1f} us; "
              f"ratio {trapped / alone:.1f}", flush=True)
    return True


def stretched_reads(build: Path) -> bool:
    results = []
    for ports in "14":
        trips, own_ns = medians([numbers(build / "tests/bench_bridge", ports)
                                 for _ in range(ROUNDS)])
        results.append(report(f"stretched read, {ports} of 4 ports",
                              f"{trips:.1f} USB round trips; {own_ns / 1e3:.1f} us in the daemon",
                              "100 us", own_ns < 100_000))
    return all(results)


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
def daemon(build: Path, *options: str | Path) -> Iterator[tuple[str, int]]:
    with tempfile.TemporaryDirectory() as folder:
        socket = f"{folder}/socket"
        with subprocess.Popen([build / "bin/vi2cd", "--socket", socket, *options],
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


@contextmanager
def one_core() -> Iterator[None]:
    """Children inherit it, so the daemon, the writer and the pipe's reader share the core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(cores)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def capture(build: Path) -> bool:
    size = 300 * 525 * 1716 * 2
    with one_core(), daemon(build) as (socket, pid):
        vi2c = (build / "bin/vi2c", "--socket", socket)
        numbers(*vi2c, "source", "ml86640", "zoneplate")
        ours, peer = medians([
            [seconds_for_bytes(size, *vi2c, "capture", "ml86640", "-", "--frames", "300"),
             seconds_for_bytes(size, *"hacktv -m ntsc -s 27000000 -t int16 -o -".split(),
                               "test:colourbars")] for _ in range(3)])
        peaks_kb = [process_figures(pid)[1]]
        seconds_for_bytes(10 * size, *vi2c, "capture", "ml86640", "-", "--frames", "3000")
        peaks_kb.append(process_figures(pid)[1])
    fast = report("capture 300 frames, one core",
                  f"{ours:.2f} s; hacktv {peer:.2f} s; ratio {peer / ours:.1f}", "2 times",
                  peer / ours >= 2)
    return report("capture's memory",
                  f"{peaks_kb[0] / 1e3:.1f} MB; {peaks_kb[1] / 1e3:.1f} MB after 3000 frames",
                  "64 MB", peaks_kb[1] < 64_000) and fast


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def render(build: Path, what: str, chip: str, writes: str, frame_bytes: int) -> bool:
    """Ten seconds of the zone plate, beside ffmpeg making as many bytes of its own test picture."""
    size = 300 * frame_bytes
    ffmpeg = "ffmpeg -nostdin -f lavfi -i testsrc2=1716x526,format=yuv444p -f rawvideo -".split()
    with one_core(), daemon(build) as (socket, pid):
        vi2c = (build / "bin/vi2c", "--socket", socket)
        numbers(*vi2c, "source", chip, "zoneplate")
        numbers(*vi2c, "xfer", *writes.split())
        ours, peer = medians([
            [seconds_for_bytes(size, *vi2c, "capture", chip, "-", "--frames", "300"),
             seconds_for_bytes(size, *ffmpeg)] for _ in range(3)])
        peak_kb = process_figures(pid)[1]
    speed = 300 * 1001 / 30000 / ours
    return report(what, f"{speed:.1f} times real time; {peak_kb / 1e3:.0f} MB; "
                  f"ffmpeg ratio {peer / ours:.1f}",
                  "4 times, 64 MB", speed >= 4 and peak_kb < 64_000)


def renders(build: Path) -> bool:
    filters = "w3@0x4d 0x18 0x1b 1 w2 0x14"
    return all([render(build, *case) for case in [
        ("AN5394FB, 480i", "an5394", "w2@0x42 0x19 0x01", 858 * 525 * 6),
        ("LC74950BG, 13.5 MHz", "lc74950", "w2@0x4c 0 0x0a", 858 * 525 * 3),
        ("LC74950BG, 27 MHz", "lc74950", "w2@0x4c 0 0x0a w3@0x4c 0x28 0x36 0xb2", 1716 * 525 * 3),
        ("TC90A58F, R656, filtered", "tc90a58", f"{filters} 0x70 w2 0 0x38", 1716 * 525),
        ("TC90A58F, 4:4:4, filtered", "tc90a58", f"{filters} 0x40 w2 0 0x20", 1896 * 525 * 3)]])


def watch(build: Path, chain: Path | None = None) -> bool:
    first, last = ("adc", "encoder") if chain else ("ml86640", "ml86640")
    with daemon(build, *(["--board", chain] if chain else [])) as (socket, pid):
        vi2c = (build / "bin/vi2c", "--socket", socket)
        if chain:
            numbers(*vi2c, "run", "--strict", chain.with_suffix(".sh"))
        numbers(*vi2c, "source", first, "zoneplate")
        took = seconds_for_bytes(150 * 3 * 720 * 480, *vi2c, "watch", last)
        load, peak_kb = cpu_seconds(pid) / took, process_figures(pid)[1]
    return report(f"watch {chain.stem if chain else last}, 5 s",
                  f"{took:.2f} s; {load:.0%} of a core; {peak_kb / 1e3:.1f} MB", "real time, 64 MB",
                  took < 5.1 and peak_kb < 64_000)


def watch_chains(build: Path) -> bool:
    return all([watch(build, chain) for chain in sorted(CHAINS.glob("*.ini"))])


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


def traced_reads(build: Path) -> bool:
    run = (build / "bin/vi2c", "run")
    reader = build / "tests/bench_dev_reads"
    with daemon(build) as (socket, _):
        with subprocess.Popen([build / "bin/vi2c", "--socket", socket, "trace"],
                              stdout=subprocess.PIPE) as stalled:
            written, beside, without = medians([
                numbers(*run, "--trace", "/dev/null", reader)
                + numbers(*run, "--socket", socket, reader) + numbers(*run, reader)
                for _ in range(ROUNDS)])
            stalled.kill()
    print(f"{'read with --trace':<30}{written / 1e3:.1f} us; ratio {written / without:.2f}")
    return report("read beside a stalled trace",
                  f"{beside / 1e3:.1f} us against {without / 1e3:.1f} us; "
                  f"ratio {beside / without:.2f}", "about 1", beside / without < 1.5)


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    print(f"Medians of alternating rounds, on {len(os.sched_getaffinity(0))} cores.")
    results = [bench(build) for bench in (register_reads, other_calls, stretched_reads, in_process,
                                          start_up, steps, idle, capture, renders, watch,
                                          watch_chains, stalled_readers, traced_reads)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
