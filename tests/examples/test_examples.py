"""The example drivers pass --strict and do what they say, and the walk-through holds."""

import re
import shutil

from support import BUILD, PYTHON, ROOT, Case


class Examples(Case):
    def test_each_c_driver(self):
        for chip, values in [("an5394", {"contrast": 0x60}),
                             ("lc74950", {"pll_locked": 1, "clkout1_hz": 13_500_000}),
                             ("ml86640", {"NPSEL": 1, "CBON": 1, "OUTLEV": 2}),
                             ("msm7650", {"video_mode_select": 4, "overlay_level": 2}),
                             ("tc90a58", {"MODE": 7, "ckout_hz": 27_000_000})]:
            gets = "".join(f"; vi2c get {chip} {name}" for name in values)
            done = self.shell(f"vi2c fault arbitration {chip} times 2; '{BUILD}/examples/{chip}'"
                              + gets, "--strict")
            self.assertEqual([round(float(line)) for line in done.stdout.splitlines()[2:]],
                             list(values.values()))

    def test_the_an5394s_driver_lights_the_tube_and_does_not_saturate_it(self):
        gets = "".join(f"; vi2c get an5394 {gun}_out_v" for gun in "rgb")
        done = self.shell(f"'{BUILD}/examples/an5394'; sleep 0.02" + gets)
        self.assertEqual([4.8 < float(line) <= 5 for line in done.stdout.splitlines()[1:]],
                         [True] * 3, done.stdout)

    def test_the_caption_scrolls(self):
        text = "A line long enough to need a second row"
        done = self.shell(f"{PYTHON} '{ROOT}/examples/drivers/captions.py' {text}; vi2c status",
                          "--strict")
        self.assertIn(text, done.stdout)

    def on_lines(self, script, **options):
        return self.shell(script, "--strict", "--clock", "virtual", "--board",
                          ROOT / "examples/boards/gpio.ini", **options)

    def copy_with(self, name, old, new):
        source = (ROOT / f"examples/drivers/{name}.c").read_text()
        self.assertIn(old, source)
        (self.folder / "copy.c").write_text(source.replace(old, new))
        self.run_program(shutil.which("cc"), "copy.c", f"-I{ROOT}/examples/drivers", "-lgpiod")
        return "./a.out"

    def test_the_power_up_is_right_and_a_copy_with_any_wait_cut_short_is_not(self):
        self.on_lines(f"'{BUILD}/examples/lc74950_power_up'")
        for wait, rule in [("PDWN_LOW_US", "pdwn-too-short"), ("RESET_LOW_US", "reset-too-short"),
                           ("QUIET_US", "early-command")]:
            copy = self.copy_with("lc74950_power_up", f"{wait} = 10000", f"{wait} = 9000")
            self.assertIn(f"lc74950.{rule}", self.on_lines(copy, status=3).stderr)

    def test_captions_go_out_on_edges_and_a_copy_that_waits_only_a_field_loses_some(self):
        text = "Paced by the encoder itself"
        self.assertIn(text, self.on_lines(f"'{BUILD}/examples/ml86640_captions'; vi2c status",
                                          input=text).stdout)
        for old, new, rule in [("EDGE_RISING", "EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING",
                                "caption-overwritten"), ("usleep(1);", "", "reset-too-short")]:
            self.assertIn(f"ml86640.{rule}", self.on_lines(
                self.copy_with("ml86640_captions", old, new), input=text, status=3).stderr)

    def test_the_first_bug_is_found_and_mended_as_its_page_says(self):
        page = (ROOT / "docs/start/first-bug.md").read_text()
        done = self.vi2c("run", "--strict", "--clock", "manual", "--trace", "trace",
                         BUILD / "examples/buggy", status=3)
        self.assertIn(done.stderr.splitlines()[0], page)
        self.assertIn((self.folder / "trace").read_text().strip(), page)

        bug, fix = re.findall(r"```c\n(.*?)```", page, re.S)
        source = (ROOT / "examples/drivers/buggy.c").read_text()
        self.assertIn(bug, source)
        (self.folder / "mended.c").write_text(source.replace(bug, fix))
        self.run_program(shutil.which("cc"), "mended.c", f"-I{ROOT}/examples/drivers")
        (self.folder / "check.i2c").write_text(re.search(r"```i2c\n(.*?)```", page, re.S)[1])
        self.shell("./a.out; vi2c test check.i2c", "--strict")
        self.shell(f"'{BUILD}/examples/buggy'; vi2c test check.i2c", status=1)
