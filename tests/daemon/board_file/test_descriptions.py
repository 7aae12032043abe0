"""A described chip in a board file: its traces, faults, scripts and state, and the limits."""

import json
import re

from support import ROOT, VI2C, VI2CD, Case

PAGE = (ROOT / "docs/reference/descriptions.md").read_text()
HEAD = "vi2c-chip 1\nname own\naddress 0x20\n"
ONE = HEAD + "register 0 = 0\n"
WIDE = HEAD + """subaddress 16-bit
pin VS sync 50Hz
register 0x0010 = 0x56 read-only
register 0x30ff CTRL = 0
    field MODE 7:6 "<b>\\"µ\\" %s \\\\"
        value 0 "off"
        value 1 "5 µs <i>\\"%n\\""
    field GO 0 self-clear after 10ms
register 0x3100 = 0
    field GAIN 7:0 latched
"""
BUILT_IN = {"AN5394FB": "an5394", "ML86640": "ml86640", "MSM7650": "msm7650",
            "LC74950BG": "lc74950", "TC90A58F": "tc90a58"}


def fields(count, words=""):
    return HEAD + "register 0-63 = 0\n" + "".join(
        f"field F{n} {n // 8}[{n % 8}] {words}\n" for n in range(count))


# For each row of the page's table, descriptions that have so many.
LIMITS = {
    "bytes in the file": [lambda n: (ONE + "#").ljust(n)],
    "bytes in a line": [lambda n: ONE + "write-only".ljust(n) + "# more"],
    "registers": [lambda n: HEAD + f"subaddress 16-bit\nregister 1-{n} = 0",
                  lambda n: HEAD + "subaddress 16-bit\n" + "".join(
                      f"register {3 * at} = 0\n" for at in range(n))],
    "fields": [fields],
    "parts of a field": [lambda n: HEAD + "register 0-9 = 0\nfield F " + " ".join(
        f"{at}[7:0]" for at in range(n))],
    "fields that clear after a time": [lambda n: fields(n, "self-clear after 1ms")],
    "seconds until a field clears": [lambda n: fields(1, f"self-clear after {n}s")],
    "pins": [lambda n: ONE + "".join(f"pin P{pin} reset\n" for pin in range(n))],
    "hertz on the sync pin": [lambda n: ONE + f"pin VS sync {n}Hz"],
    "volts on a supply pin": [lambda n: ONE + f"pin V supply 1V from 1V to {n}V"],
    "characters in the chip's name": [lambda n: ONE.replace("own", "n" * n)],
    "characters in any other name": [
        lambda n, line=line: ONE + line.format("N" * n)
        for line in ["part {}", "register 1 {} = 0", "field {} 0", "field F 0 alias {}",
                     "pin {} reset"]],
    "characters in the chip's name and a field's together": [
        lambda n, words=words: ONE.replace("own", "n" * 10) + f"field {'F' * (n - 10)} 1:0 {words}"
        for words in ["allow 1-3", "allow 0-2", '\nvalue 0 "a"', "self-clear after 1s"]],
    "bytes in a description of a field or pin": [
        lambda n, line=line: ONE + f'{line} "{"µ" + "d" * (n - 2)}"'
        for line in ["field F 0", "pin P reset"]],
    "bytes in a meaning": [lambda n: ONE + f'field F 0\nvalue 0 "{"m" * n}"'],
    "value that can have a meaning": [
        lambda n: HEAD + f'register 0-1 = 0\nfield F 0[7:0] 1[7:0]\nvalue {n} "m"'],
}


class Described(Case):
    def describe(self, text, encoding="utf-8"):
        (self.folder / "boards").mkdir(exist_ok=True)
        (self.folder / "boards/own.chip").write_bytes(text.encode(encoding))
        (self.folder / "boards/board.ini").write_text("[mine]\nchip = own.chip\n")
        return "--board", "boards/board.ini"

    def start(self, text, *flags):
        return self.daemon(*self.describe(text), "--clock", "manual", *flags)

    def xfer(self, words, **options):
        return self.vi2c("xfer", *words.split(), **options).stdout.strip()

    def get(self, name):
        return int(self.vi2c("get", "mine", name).stdout.split()[0], 0)

    def refusal(self, text):
        return self.run_program(VI2CD, *self.describe(text), "--socket", self.socket,
                                status=1).stderr


class Loading(Described):
    def test_a_refusal_has_both_files_and_lines(self):
        self.assertEqual(self.refusal(ONE + "field F 9"),
                         "vi2cd: boards/board.ini:2: boards/own.chip:5: 9 is too much for a bit; "
                         "the most is 7\n")

    def test_a_missing_file_is_named(self):
        board = self.describe(ONE)
        (self.folder / "boards/own.chip").unlink()
        self.assertIn("board.ini:2: boards/own.chip: No such file",
                      self.run_program(VI2CD, *board, status=1).stderr)

    def test_a_file_from_windows_loads(self):
        board = self.describe(WIDE.replace("\n", "\r\n"), "utf-16")
        self.assertEqual(self.shell("vi2c xfer w2@0x20 0 0x10 r1", *board).stdout, "0x56\n")

    def test_a_copy_does_not_take_the_place_of_the_built_in_chip(self):
        board = self.describe(ONE.replace("own", "ml86640"))
        with open(self.folder / board[1], "a") as file:
            file.write("[real]\nchip = ml86640\n")
        self.assertEqual(self.shell("vi2c xfer w1@0x44 0x3a r1", *board).stdout, "0x86\n")

    def test_the_guide_shows_the_example_file(self):
        self.assertIn((ROOT / "examples/chips/mag3110.chip").read_text(),
                      (ROOT / "docs/guides/own-chips.md").read_text())


class InUse(Described):
    def test_a_trace_is_decoded(self):
        script = "vi2c xfer w4@0x20 0x30 0xff 0x41 9; vi2c step 20ms"
        trace = self.shell(script, *self.describe(WIDE), "--clock", "manual", "--trace", "-").stdout
        self.assertIn('mine: MODE 0 -> 1 (5 µs <i>"%n"), GO 0 -> 1, GAIN 0 -> 9', trace)
        self.assertRegex(trace, r"0\.020000000 .*GAIN 0 -> 9")

    def test_text_stays_text_in_json(self):
        self.start(WIDE)
        self.xfer("w3@0x20 0x30 0xff 0x40")
        mode = self.listing("regs", "mine")["fields"][0]
        self.assertEqual((mode["description"], mode["meaning"], mode["bits"]),
                         ('<b>"µ" %s \\', '5 µs <i>"%n"', "30FFh[7:6]"))

    def test_the_last_field_and_the_longest_id_come_out_whole(self):
        name = "L" * 32
        board = self.describe(fields(255) + f'field {name} 40[0]\nvalue 0 "{"µ" * 32}"')
        done = self.shell("vi2c xfer w2@0x20 40 1; vi2c xfer w2@0x20 40 0", *board,
                          "--trace", "t.jsonl")
        last = json.loads((self.folder / "t.jsonl").read_text().splitlines()[-1])
        self.assertEqual(last["messages"][0]["fields"],
                         [{"field": name, "from": 1, "value": 0, "meaning": "µ" * 32}])
        self.assertIn(f" own.{name.lower()}-prohibited: ", done.stderr)

    def test_a_fault_finds_its_register(self):
        for text, target, read, other in [
                (WIDE, "0x3100", "w2@0x20 0x30 0xff r2", "w2@0x20 0x00 0x00 r1"),
                (HEAD + "increment if bit 7\nregister 0-1 = 0", "1", "w1@0x20 0x80 r2",
                 "w1@0x20 2 r1")]:
            script = (f"vi2c fault flip 0x81 mine {target} always\n"
                      f"vi2c xfer {read}; vi2c xfer {other}")
            self.assertEqual(self.shell(script, *self.describe(text)).stdout.splitlines()[1:],
                             ["0x00 0x81", "0xff"])

    def test_a_script_passes_or_fails_by_what_the_chip_does(self):
        for value, status in [(0, 0), (1, 1)]:
            (self.folder / "own.i2c").write_text(
                "test GO\nw3@0x20 0x30 0xff 1\nget mine GO -> 1\nwait 10ms\n"
                f"w2@0x20 0x30 0xff r1 -> {value}\n")
            self.vi2c("test", *self.describe(WIDE), "own.i2c", status=status)

    def test_saved_state_keeps_the_timer_the_latch_the_pointer_and_the_findings(self):
        first = self.start(WIDE, "--state", "kept")
        self.xfer("w4@0x20 0x30 0xff 0x41 9")
        self.xfer("w3@0x20 0x30 0xff 0x41")
        self.stop_daemon(first)

        self.start(WIDE, "--state", "kept")
        self.assertEqual(self.xfer("r1@0x20"), "0x09")
        self.assertIn("own.go-busy", self.vi2c("findings").stdout)
        seen = []
        for duration in ["8ms", "2ms", "10ms"]:
            self.vi2c("step", duration)
            seen.append((self.get("GO"), self.get("GAIN")))
        self.assertEqual(seen, [(1, 0), (0, 0), (0, 9)])


class Printing(Described):
    def test_each_chip_loads_and_the_page_lists_its_quirks(self):
        for part, name in BUILT_IN.items():
            text = self.vi2c("describe", part).stdout
            status = json.loads(self.shell("vi2c status --json", *self.describe(text)).stdout)
            self.assertEqual(status["chips"][0]["chip"], name)
            quirks = re.findall(r"^# - (?!These |Its )(.*)", text, re.M)
            self.assertIn(" ".join([f"| {part} |", *quirks, "|\n"]), PAGE)

    def test_what_cannot_be_printed_is_refused(self):
        for name, reason in [("pca9548", "it switches segments of the bus"),
                             ("tvp5150", 'unknown chip "tvp5150"; the chips are an5394')]:
            done = self.vi2c("describe", name, status=1)
            self.assertIn(reason, done.stderr)
            self.assertEqual(done.stdout, "")

    def test_a_full_disk_is_an_error(self):
        done = self.run_program("sh", "-c", '"$0" describe msm7650 >/dev/full', VI2C, status=1)
        self.assertIn("No space left", done.stderr)


class Limits(Described):
    def test_each_limit_is_as_the_page_says(self):
        rows = re.findall(r"^\| ([^|,]*)[^|]* \| (\d+) \|$", PAGE.partition("## Limits")[2], re.M)
        self.assertEqual([what for what, _ in rows], list(LIMITS))
        for what, most in rows:
            for make in LIMITS[what]:
                with self.subTest(what):
                    self.shell("vi2c regs mine && vi2c pin mine && vi2c save s && vi2c load s",
                               *self.describe(make(int(most))))
                    self.assertRegex(self.refusal(make(int(most) + 1)),
                                     rf"own\.chip:.*(\b{most}(?!\d)|1 MiB)")
