"""Pictures and clips as sources, and what goes wrong with them."""

import re
import shutil

import numpy as np
from PIL import Image, ImageOps

from scope import BARS, VideoCase, bar_colours
from support import VI2CD, jpeg, png

CHIP = "ml86640"
PICTURE = np.repeat(np.tile(BARS[None], (48, 1, 1)), 40, axis=1).astype("u1")


class Sources(VideoCase):
    def setUp(self):
        self.require(shutil.which("ffmpeg"), "ffmpeg")
        super().setUp()
        Image.fromarray(PICTURE).save(self.folder / "bars.png")

    def ffmpeg(self, *words):
        return self.run_program("ffmpeg", "-nostdin", "-v", "error", "-y", *words)

    def shown(self, name):
        self.vi2c("source", CHIP, "black")
        self.vi2c("source", CHIP, name)
        return self.snap(CHIP)

    def test_png_of_any_size_depth_or_layout(self):
        for flags in ["-pix_fmt rgb48be", "-pix_fmt rgba64be", "-flags +ildct", "-s 1279x3",
                      "-s 4001x2203 -flags +ildct", "-s 64x1087", "-s 16384x2"]:
            with self.subTest(flags):
                self.ffmpeg("-i", "bars.png", "-sws_flags", "neighbor", *flags.split(), "in.png")
                self.assert_near(bar_colours(self.shown("in.png")), BARS, 5)

    def test_png_palette_grey_and_alpha(self):
        palette = Image.new("P", (1, 1), 1)
        palette.putpalette([0, 0, 0, 200, 100, 0])
        for image, options, colour in [
                (palette, {"bits": 2}, [200, 100, 0]),
                (palette, {"transparency": bytes([255, 128])}, [100, 50, 0]),
                (Image.new("1", (9, 9), 1), {}, 255),
                (Image.new("LA", (9, 9), (200, 128)), {}, 100),
                (Image.new("I;16", (9, 9), 0x8000), {}, 128),
                (Image.new("RGBA", (9, 9), (255, 0, 255, 0)), {}, 0)]:
            image.save(self.folder / "in.png", **options)
            self.assert_near(self.shown("in.png")[:, 30:690], colour, 3)

    def test_a_picture_lands_the_right_way_up_and_in_place(self):
        dot = np.zeros((480, 720), "u1")
        dot[101, 200:220] = 255
        Image.fromarray(dot).save(self.folder / "dot.png")
        for chip in [CHIP, "msm7650"]:
            self.vi2c("source", chip, "dot.png")
            self.assertTrue(np.array_equal(self.snap(chip)[..., 1] > 128, dot > 0), chip)

    def test_y4m_in_each_format_that_ffmpeg_writes(self):
        for name in ["yuv420p", "yuvj420p", "yuv411p", "yuv422p", "yuv444p", "yuva444p",
                     "yuv420p10le", "yuv444p16le", "gray", "gray12le"]:
            with self.subTest(name):
                # At an odd width ffmpeg 5.1 cuts deep chroma rows short, and cannot read them back.
                self.ffmpeg("-i", "bars.png", "-s", "322x49" if "le" in name else "321x49",
                            "-strict", "-1", "-pix_fmt", name, "in.y4m")
                wanted = (BARS @ [0.299, 0.587, 0.114])[:, None] if "gray" in name else BARS
                self.assert_near(bar_colours(self.shown("in.y4m")), wanted, 6)

    def test_y4m_of_over_576_lines_is_bt709_on_every_chip_and_in_a_saved_state(self):
        for size, weights in [("720x576", "bt601"), ("720x578", "bt709"), ("1920x1080", "bt709")]:
            self.ffmpeg("-i", "bars.png", "-pix_fmt", "yuv420p", "-vf",
                        f"lutrgb=val*3/4:val*3/4:val*3/4,scale={size}:out_color_matrix={weights}",
                        "in.y4m")
            for chip in [CHIP, "msm7650"]:
                self.vi2c("source", chip, "in.y4m")
                self.vi2c("save", "state")
                self.vi2c("source", chip, "black")
                self.vi2c("load", "state")
                self.assert_near(bar_colours(self.snap(chip)), BARS * 0.75, 6)

    def test_jpeg_of_each_kind(self):
        image = Image.fromarray(PICTURE)
        for mode, options in [("RGB", {}), ("RGB", {"progressive": True, "subsampling": 0}),
                              ("CMYK", {}), ("L", {}), ("RGB", {"icc_profile": bytes(200000)})]:
            (self.folder / "in.jpg").write_bytes(jpeg(image.convert(mode), **options) + b"more")
            wanted = (BARS @ [0.299, 0.587, 0.114])[:, None] if mode == "L" else BARS
            self.assert_near(bar_colours(self.shown("in.jpg")), wanted, 6)

    def test_a_jpeg_is_turned_as_pillow_turns_it(self):
        corners = Image.fromarray(np.array([[0, 80], [160, 240]], "u1")).resize((1400, 50), 0)
        little_endian = b"Exif\0\0II*\0\x08\0\0\0\x01\0\x12\x01\3\0\1\0\0\0\6\0" + bytes(6)
        for data in [*(jpeg(corners, n) for n in range(10)), jpeg(corners, exif=little_endian)]:
            (self.folder / "in.jpg").write_bytes(data)
            with Image.open(self.folder / "in.jpg") as image:
                wanted = np.asarray(ImageOps.exif_transpose(image).resize((2, 2), 0))
            self.assert_near(self.shown("in.jpg")[120::240, 180::360, 1], wanted, 4)

    def test_the_commands_printed_for_another_type_convert_it(self):
        name = "it's: a $picture.bmp"
        Image.fromarray(PICTURE).resize((1280, 720), 0).save(self.folder / name)
        commands = re.findall("`(.*?)`", self.vi2c("source", CHIP, name, status=1).stderr)
        self.assertEqual(len(commands), 2)
        for command in commands:
            self.run_program("sh", "-c", command)
            self.assert_near(bar_colours(self.shown(command.split()[-1])), BARS, 6)

    def test_a_clip_plays_at_its_own_rate_and_loops(self):
        frames = "".join("FRAME\n" + chr(level) * 4 for level in [16, 126, 235])
        self.vi2c("source", CHIP, "-", input="YUV4MPEG2 W2 H2 F2:1 Cmono\n" + frames,
                  encoding="latin-1")
        for wanted in [0, 128, 255, 0]:
            self.assert_near(self.snap(CHIP)[100, 360], wanted, 2)
            self.vi2c("step", "0.5s")

    def test_the_earlier_field_of_a_clip_goes_out_first(self):
        for order, rows in [(b"It", [235, 16]), (b"Ib", [16, 235])]:
            header = b"YUV4MPEG2 W1 H480 F30000:1001 Cmono " + order + b"\nFRAME\n"
            (self.folder / "in.y4m").write_bytes(header + bytes(rows * 240))
            self.assert_near(self.shown("in.y4m")[100:102, 360, 0], [255, 0], 2)

    def test_the_zone_plate_moves_every_frame_and_a_capture_repeats(self):
        self.vi2c("source", "msm7650", "ZonePlate")
        frames = self.capture("msm7650", "--output", "Y", "--frames", 4).reshape(4, -1)
        self.assertEqual(len({frame.tobytes() for frame in frames}), 4)
        self.vi2c("step", "1ms")
        self.assertTrue(np.array_equal(self.capture("msm7650", "--output", "Y"), frames[1]))

    def test_a_bad_file_is_refused_with_the_cause_and_the_old_source_stays(self):
        good = (self.folder / "bars.png").read_bytes()
        before = self.shown("bars.png")
        photo = jpeg(Image.fromarray(PICTURE))
        y4m = b"YUV4MPEG2 W2 H2 F25:1 C444\n"
        for data, cause in [
                (b"", "empty"), (b"BM", "not PNG, JPEG or Y4M"), (photo[:4], "truncated"),
                (photo[:-200], "truncated"), (photo[:-200] + photo[-2:], "premature end"),
                (good[:20], "truncated"), (good[:-20], "truncated"), (good[:-4], "truncated"),
                (good[:60] + b"??" + good[62:], "damaged"), (png(2, 2, bytes(7)), "damaged"),
                (png(16385, 1, b""), "16385 by 1"), (png(10**9, 10**9, b""), "1 to 16384"),
                (y4m, "no frames"), (y4m[:-1], "first line"), (y4m + b"FRAME\n123", "in frame 1"),
                (y4m + b"FRAME\n" + bytes(12) + b"FRA", "start of frame 2"),
                (b"YUV4MPEG2 W2 H2 C\x1b410\n", '"?410" is not supported'),
                (b"YUV4MPEG2 W-2 H2\n", "1 to 16384"), (b"YUV4MPEG2 W2 H2 F9999:1\n", "1000")]:
            with self.subTest(cause):
                (self.folder / "bars.png").write_bytes(data)
                done = self.vi2c("source", CHIP, "bars.png", "--format", "bt656", status=1)
                self.assertRegex(done.stderr, "bars.png: .* stays as it was")
                self.assertIn(cause, done.stderr)
        self.assertIn("directory", self.vi2c("source", CHIP, ".", status=1).stderr)
        self.assertTrue(np.array_equal(self.snap(CHIP), before))

    def test_wrong_words_list_the_right_ones(self):
        for words, status, remedy in [
                ("source ml86640 stripes", 2, "bars, white, black, ramp or zoneplate"),
                ("source ml86640 absent.png", 1, "No such file"), ("source ml86640", 2, "--format"),
                ("source msm7650 --format rgb24", 2, "ycbcr16 ycbcr411"),
                ("source ml86640 --format pal,ntsc", 2, "both pal and ntsc"),
                ("capture msm7650 old.raw --output Z", 2, "CVBSO, YA, CA"),
                ("capture msm7650 old.raw --frames 0", 2, "from 1"),
                ("snap lc74950 bars.png --output HSOUT", 2, "needs all of the LC74950BG's outputs"),
                ("snap nope bars.png", 2, "ml86640"),
                ("snap ml86640 /dev/full", 1, "No space"),
                ("capture ml86640 /dev/full", 1, "No space")]:
            self.assertIn(remedy, self.vi2c(*words.split(), status=status).stderr)
        self.assert_near(bar_colours(self.shown("bars.png")), BARS, 5)

    def test_a_board_file_names_its_input_relative_to_itself(self):
        (self.folder / "my bóards").mkdir()
        Image.new("RGB", (1, 1), (0, 200, 0)).save(self.folder / "my bóards" / "a b.png")
        board = self.folder / "my bóards" / "board.ini"
        board.write_text("[ml86640]\ninput = a b.png\nformat = RGB24, Ports-3\n"
                         "[msm7650]\ninput=Ramp")
        done = self.shell("vi2c snap ml86640 out.png; vi2c status", "--board", board)
        self.assertIn("source: ramp; format: auto", done.stdout)
        with Image.open(self.folder / "out.png") as image:
            self.assert_near(image.getpixel((360, 100)), [200, 0, 0], 3)
        for text, remedy in [("[ml86640]\ninput = absent", "or one of bars, white"),
                             ("[ml86640]\ninput = board.ini", "`ffmpeg -i .*board.ini' -frames"),
                             ("[ml86640]\nformat = vga", "bt656 ycbcr8"),
                             ("[an5394]\nformat = rgb", "ypbpr ypbpr-hd y-ry-by")]:
            board.write_text(text)
            self.assertRegex(self.run_program(VI2CD, "--board", board, status=1).stderr,
                             f"board.ini:2: .*{remedy}")
