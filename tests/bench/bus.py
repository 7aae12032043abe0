"""The bus, by each route."""

import subprocess
import tempfile
import time
from pathlib import Path

from measure import ROUNDS, daemon, medians, numbers, process_figures, report, wall_ms

IDLE_S = 3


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


def many_chips(build: Path) -> bool:
    """64 ML86640s behind eight muxes, of which the last is read, against the default board."""
    reader, alone = build / "tests/bench_dev_reads", build / "tests/bench_in_process"
    run = (build / "bin/vi2c", "run")
    with tempfile.NamedTemporaryFile("w", suffix=".ini") as board:
        for mux in range(8):
            print(f"[m{mux}]\nchip = pca9548\naddress = {0x70 + mux}", file=board)
        for chip in range(64):
            print(f"[c{chip}]\nchip = ml86640\nbus = m{chip // 8}.{chip % 8}", file=board,
                  flush=True)
        opened = ("sh", "-ec", f'"{run[0]}" xfer w1@0x77 0x80; exec "{reader}"')
        times = medians([numbers(alone, "many") + numbers(alone)
                         + numbers(*run, "--board", board.name, "--", *opened)
                         + numbers(*run, "--", reader) for _ in range(ROUNDS)])
    return all([report(f"72 chips against 5, {route}",
                       f"{many:.0f} ns against {few:.0f} ns; ratio {many / few:.2f}", "about 1",
                       many / few < 1.2)
                for route, many, few in zip(["in process", "vi2c run"], times[::2], times[1::2])])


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


def idle(build: Path) -> bool:
    with daemon(build) as (socket, pid, _):
        numbers(build / "bin/vi2c", "run", "--socket", socket, build / "tests/bench_dev_reads")
        time.sleep(0.2)
        before, _ = process_figures(pid)
        time.sleep(IDLE_S)
        after, peak_kb = process_figures(pid)
    return report("idle daemon",
                  f"{after - before} wake-ups in {IDLE_S} s; {peak_kb / 1e3:.1f} MB at peak",
                  "none, 10 MB", after == before and peak_kb < 10_000)


def stalled_readers(build: Path) -> bool:
    with daemon(build) as (socket, _, _):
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
    with daemon(build) as (socket, _, _):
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


BENCHES = [register_reads, other_calls, stretched_reads, in_process, many_chips, start_up, steps,
           idle, stalled_readers, traced_reads]
