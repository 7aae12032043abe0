"""layers.py [TREE] checks the layout that docs/contributing/architecture.md describes."""

import re
import sys
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

# Each tree's folders, from the bottom up. A folder may include those in the rows before its own.
LAYERS = {
    "common": ["common common/text", "common/files"],
    "proto": ["proto"],
    "devices": ["devices",
                "devices/chance devices/core/time",
                "devices/core",
                "devices/described devices/relay devices/video/standards",
                "devices/video/kernels",
                "devices/video/sources",
                "devices/video/digitise",
                "devices/video/encode",
                "devices/video/display devices/chips/*",
                "devices/chips"],
    "daemon": ["daemon/io",
               "daemon/media",
               "daemon/board",
               "daemon/board_file daemon/lines daemon/state daemon/trace",
               "daemon/clock",
               "daemon/requests",
               "daemon/ports/*",
               "daemon"],
    "client": ["client",
               "client/lib",
               "client/i2cdev",
               "client/preload client/trap",
               "client/launch client/avr client/hdl",
               "client/script",
               "client/recordings",
               "client/cli"],
    "firmware": ["firmware/pico/rp2040",
                 "firmware/pico"],
}

# The other trees, or single folders, that a tree may include.
USES = {"proto": ["common"], "client": ["common", "proto"],
        "daemon": ["common", "devices", "proto"], "firmware": ["devices/chance", "proto"]}

MAX_MODULES = 16
C_FILES = {".c", ".h", ".inc", ".def"}


def height(folder: PurePosixPath) -> int | None:
    for number, row in enumerate(LAYERS.get(folder.parts[0], []) if folder.parts else []):
        if any(fnmatchcase(str(folder), pattern) and len(folder.parts) == pattern.count("/") + 1
               for pattern in row.split()):
            return number
    return None


def may_include(folder: PurePosixPath, other: PurePosixPath) -> bool:
    ours, theirs = height(folder), height(other)
    if ours is None or theirs is None:
        return False
    if folder.parts[0] != other.parts[0]:
        return any(other.is_relative_to(used) for used in USES.get(folder.parts[0], []))
    return folder == other or theirs < ours


def check_includes(top: Path, file: Path) -> Iterator[str]:
    folder = PurePosixPath(file.parent.relative_to(top))
    for number, line in enumerate(file.read_text().splitlines(), 1):
        found = re.match(r'\s*#\s*include\s*(["<])(.+/.+?)[">]', line)
        if not found or (found[1] == "<" and not (top / found[2]).exists()):
            continue
        other = PurePosixPath(found[2]).parent
        if not may_include(folder, other):
            yield f"{folder}/{file.name}:{number}: {folder}/ may not include {other}/"


def check_folder(top: Path, path: Path) -> Iterator[str]:
    folder = PurePosixPath(path.relative_to(top))
    files = sorted(file for file in path.iterdir() if file.suffix in C_FILES | {".js", ".py"})
    modules = len({file.stem for file in files})
    c_files = [file for file in files if file.suffix in C_FILES]

    if modules > MAX_MODULES:
        yield f"{folder}/ has {modules} modules, and may have {MAX_MODULES}; split it by job"
    if folder.parts[0] == "tests":
        mirrored = path.relative_to(top / "tests")
        if files and mirrored.parts and mirrored.parts[0] in LAYERS \
                and not (top / mirrored).is_dir():
            yield f"{folder}/ mirrors no folder of the source"
    elif c_files and height(folder) is None:
        yield f"{folder}/ is in no layer; give it a place in tools/layers.py"
    else:
        for file in c_files:
            yield from check_includes(top, file)


def main() -> int:
    top = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    folders = [path for tree in [*LAYERS, "tests"] for path in sorted(top.glob(f"{tree}/**"))
               if path.is_dir()]
    problems = [problem for path in folders for problem in check_folder(top, path)]

    for problem in problems if folders else [f"{top} holds none of the source"]:
        print(problem, file=sys.stderr)
    return 1 if problems or not folders else 0


if __name__ == "__main__":
    sys.exit(main())
