"""The video models."""

from collections.abc import Callable
from pathlib import Path

from measure import (ROUNDS, cpu_seconds, daemon, medians, numbers, one_core, process_figures,
                     report, seconds_for_bytes)

CHAINS = Path(__file__).resolve().parents[2] / "examples/chains"
HACKTV = "hacktv -m ntsc -s 27000000 -t int16 -o - test:colourbars"
FFMPEG = "ffmpeg -nostdin -f lavfi -i testsrc2=1716x526,format=yuv444p -f rawvideo -"
PIPE_ALONE = "dd if=/dev/zero bs=1M"


def race(build: Path, what: str, chip: str, writes: str, frame_bytes: int, peer: str = FFMPEG,
         target: float = 1) -> bool:
    """300 frames of the zone plate, beside a peer making as many bytes of its own test picture."""
    size = 300 * frame_bytes

    def once() -> list[float]:
        ours = seconds_for_bytes(size, *vi2c, "capture", chip, "-", "--frames", "300")
        theirs = seconds_for_bytes(size, *peer.split())
        return [ours, theirs / ours, theirs / seconds_for_bytes(size, *PIPE_ALONE.split())]

    with one_core(), daemon(build) as (socket, pid, _):
        vi2c = (build / "bin/vi2c", "--socket", socket)
        numbers(*vi2c, "source", chip, "zoneplate")
        if writes:
            numbers(*vi2c, "xfer", *writes.split())
        seconds, ratio, limit = medians([once() for _ in range(ROUNDS)])
        peak_kb = process_figures(pid)[1]
    return report(what, f"{seconds:.2f} s; {peak_kb / 1e3:.0f} MB; {peer.split()[0]} ratio "
                  f"{ratio:.1f}; pipe alone {limit:.1f}", f"{target:g} times, 64 MB",
                  ratio >= target and peak_kb < 64_000)


def capture(build: Path) -> bool:
    return race(build, "ML86640, NTSC", "ml86640", "", 1716 * 525 * 2, HACKTV, 8)


def renders(build: Path) -> bool:
    filters = "w3@0x4d 0x18 0x1b 1 w2 0x14"
    return all([race(build, *case) for case in [
        ("MSM7650, NTSC", "msm7650", "", 1716 * 525 * 2),
        ("AN5394FB, 480i", "an5394", "w2@0x42 0x19 0x01", 858 * 525 * 6),
        ("LC74950BG, 13.5 MHz", "lc74950", "w2@0x4c 0 0x0a", 858 * 525 * 3),
        ("LC74950BG, 27 MHz", "lc74950", "w2@0x4c 0 0x0a w3@0x4c 0x28 0x36 0xb2", 1716 * 525 * 3),
        ("TC90A58F, R656, filtered", "tc90a58", f"{filters} 0x70 w2 0 0x38", 1716 * 525),
        ("TC90A58F, 4:4:4, filtered", "tc90a58", f"{filters} 0x40 w2 0 0x20", 1896 * 525 * 3)]])


def watch(build: Path, chain: Path | None = None) -> bool:
    first, last = ("adc", "encoder") if chain else ("ml86640", "ml86640")
    with daemon(build, *([f"--board={chain}"] if chain else [])) as (socket, pid, _):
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


BENCHES: list[Callable[[Path], bool]] = [capture, renders, watch, watch_chains]
