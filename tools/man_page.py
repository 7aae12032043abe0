"""Prints a program's man page, from what it says to --help."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

SUMMARIES = {"vi2c": "drive video chips on a virtual I2C bus",
             "vi2c-avr": "run AVR firmware as the master of a virtual I2C bus",
             "vi2cd": "serve video chips on a virtual I2C bus"}

ENDING = r""".SH ENVIRONMENT
.TP
.B VI2C_SOCKET
The daemon's socket. Without it, that is $XDG_RUNTIME_DIR/vi2c.sock, or else /tmp/vi2c\-UID.sock.
.SH EXIT STATUS
0 for done, 1 for failed, and 2 for a wrong call.
.SH SEE ALSO
.BR {other} (1),
.BR i2ctransfer (8),
and the manual, which is installed in share/doc/vi2c."""


def escape(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    text = re.sub("`(.*?)`", r"\\fB\1\\fR", text)
    return r"\&" + text if text.startswith(".") else text


def read_help(*words: str | Path) -> tuple[str, list[str]]:
    """The usage, and the paragraphs after it."""
    text = subprocess.run([*words, "--help"], check=True, capture_output=True, text=True).stdout
    usage, *paragraphs = text.rstrip().split("\n\n")
    return usage.removeprefix("Usage: "), paragraphs


def render_list(lines: list[str]) -> Iterator[str]:
    """Terms, with their meanings in a column."""
    column = min(match.end() for line in lines if (match := re.match(r"  \S.*?  +", line)))
    for line in lines:
        if line[2] != " ":
            yield from [".TP", ".B " + escape(line[:column].strip())]
        elif re.match(r" *\w+: ", line):
            yield ".br"
        if line[column:]:
            yield escape(line[column:])


def render(paragraphs: list[str]) -> Iterator[str]:
    for paragraph in paragraphs:
        lines = paragraph.splitlines()
        if not paragraph.startswith("  "):
            yield from [".PP", *map(escape, lines)]
        elif any("  " in line.strip() for line in lines):
            yield from render_list(lines)
        else:
            yield from [".IP", ".EX", *(escape(line.strip()) for line in lines), ".EE"]


def page(program: Path) -> Iterator[str]:
    name = program.name
    usage, paragraphs = read_help(program)
    yield from [r'.\" scripts/update-docs writes this page.', f".TH {name.upper()} 1",
                ".SH NAME", rf"{name} \- {SUMMARIES[name]}", ".SH SYNOPSIS", escape(usage),
                ".SH DESCRIPTION", *render(paragraphs)]
    if name == "vi2c":
        yield ".SH COMMANDS"
        for line in paragraphs[1].splitlines():
            usage, details = read_help(program, line.split()[0])
            yield from [".SS " + escape(usage), *render(details)]
    yield ENDING.format(other="vi2cd" if name == "vi2c" else "vi2c")


if __name__ == "__main__":
    print("\n".join(page(Path(sys.argv[1]))))
