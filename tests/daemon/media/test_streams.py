"""Captures, stills and live video, and readers and writers that stall."""

import os
import shutil
import subprocess

import numpy as np
from PIL import Image

from scope import BARS, VideoCase, bar_colours
from support import HANG_S, VI2C, wait_until

CHIP = "ml86640"


class Streams(VideoCase):
    def test_ffmpeg_reads_watch(self):
        self.require(shutil.which("ffmpeg"), "ffmpeg")
        for second, height, rate in [(0x07, 480, "30000/1001"), (0x0f, 576, "25/1")]:
            self.write(0x44, (1, second))
            self.run_program("sh", "-ec", f"'{VI2C}' watch {CHIP} --frames 3 > live.y4m")
            probe = self.run_program("ffprobe", "-v", "error", "-count_frames", "-of", "csv=p=0",
                                     "-show_entries", "stream=height,r_frame_rate,nb_read_frames",
                                     "live.y4m")
            self.assertEqual(probe.stdout.strip(), f"{height},{rate},3")
            self.run_program("ffmpeg", "-nostdin", "-y", "-i", "live.y4m", "-frames", 1, "live.png")
            with Image.open(self.folder / "live.png") as image:
                self.assert_near(bar_colours(np.asarray(image).astype(int)), BARS, 0.03 * 255)

    def test_snap_writes_the_type_that_the_name_says(self):
        for name, kind in [("o.jpg", "JPEG"), ("o.JPEG", "JPEG"), ("o.png", "PNG"), ("o", "PNG")]:
            self.assertEqual(self.vi2c("snap", CHIP, name).stderr, "")
            with Image.open(self.folder / name) as image:
                self.assertEqual((image.format, image.size), (kind, (720, 480)))
                self.assert_near(bar_colours(np.asarray(image).astype(int)), BARS, 6)
        self.vi2c("pin", CHIP, "CLK", "0")
        for name in ["o.jpg", "o.png"]:
            self.assertIn("no signal", self.vi2c("snap", CHIP, name).stderr)

    def test_a_capture_can_be_appended_to_a_file(self):
        frame = self.capture(CHIP)
        self.run_program("sh", "-ec", f"'{VI2C}' capture {CHIP} - >> capture.raw")
        both = np.fromfile(self.folder / "capture.raw", "<u2")
        self.assertTrue(np.array_equal(both, np.tile(frame, 2)))

    def reader(self, *words):
        process = self.spawn(VI2C, *words)
        self.assertTrue(process.stdout.buffer.peek(1))
        return process

    def test_watch_follows_the_registers_and_the_source(self):
        stream = self.reader("watch", CHIP).stdout.buffer
        stream.readline()

        def middle():
            frame = stream.read(6 + 3 * 720 * 480)
            self.assertEqual(frame[:6], b"FRAME\n")
            return frame[6 + 100 * 720 + 315]

        self.assert_near(middle(), 145, 1)
        self.vi2c("source", CHIP, "white")
        wait_until(lambda: middle() == 235)
        self.write(0x44, (1, 0x0f), (9, 0x40))
        wait_until(lambda: abs(middle() - 126) <= 1)

    def test_stalled_readers_hold_up_neither_the_bus_nor_the_exit(self):
        stalled = [self.reader("capture", CHIP, "-", "--frames", 100000) for _ in range(4)]
        stalled += [self.reader("watch", CHIP) for _ in range(4)]
        self.assertEqual(self.vi2c("xfer", "w1@0x44", "0x3a", "r1").stdout, "0x86\n")
        self.assertIn("limit of 8", self.vi2c("snap", CHIP, "x.png", status=1).stderr)

        stalled.pop().kill()
        wait_until(lambda: subprocess.run([VI2C, "snap", CHIP, "x.png"], env=self.env,
                                          cwd=self.folder, capture_output=True).returncode == 0)
        self.stop_daemon(self.process)
        for process in stalled:
            process.stdout.buffer.read()
            self.assertEqual(process.wait(HANG_S), 1)
            self.assertIn("before the output was complete", process.stderr.read())

    def test_a_format_set_during_a_load_is_kept(self):
        loader = self.spawn(VI2C, "source", CHIP, "-")
        wait_until(lambda: len(os.listdir(f"/proc/{self.process.pid}/task")) > 1)
        self.vi2c("source", CHIP, "--format", "bt656")
        loader.communicate("YUV4MPEG2 W1 H1 Cmono\nFRAME\nA", HANG_S)
        self.assertIn("source: file; format: bt656", self.vi2c("status").stdout)

    def test_a_file_that_never_ends_holds_up_neither(self):
        loader = self.spawn(VI2C, "source", CHIP, "-")
        tasks = f"/proc/{self.process.pid}/task"
        wait_until(lambda: len(os.listdir(tasks)) > 1)
        self.assert_near(bar_colours(self.snap(CHIP)), BARS, 5)
        self.stop_daemon(self.process)
        self.assertEqual(loader.wait(HANG_S), 1)
