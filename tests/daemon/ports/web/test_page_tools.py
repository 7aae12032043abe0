"""The bench as a register tool and a logic analyser."""

import re

from boards.mixed import write_mixed_board
from chromium.browser import resize
from chromium.visitor import Visitor
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select
from support import wait_until

NTSC_FIELD_MS = 1001 / 60


class Tools(Visitor):
    def fill(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)

    def has_focus(self, selector):
        return self.js("return document.activeElement.matches(arguments[0])", selector)

    def point_at(self, canvas, x):
        element = self.find(canvas)
        return ActionChains(self.browser, duration=0).move_to_element_with_offset(
            element, x - element.size["width"] // 2, 0)

    def test_the_map_writes_whole_bytes_and_marks_what_differs_from_reset(self):
        self.visit()
        self.assertEqual(self.count(".changed"), 0)
        self.fill("#hexmap [data-address='9']", "1b")
        self.expect("[data-name=CVBSGAINY]", "27 (128 at reset)")
        self.assertEqual(self.count(".changed"), 2)
        self.assertIn("0 to 255; 128 at reset",
                      self.find("[data-name=CVBSGAINY]").get_attribute("title"))
        self.press(Keys.ARROW_RIGHT, "zz", Keys.ENTER)
        self.expect("#map-notice", "in hex, from 00 to ff")
        self.press(Keys.ESCAPE, Keys.ARROW_DOWN)
        self.assertTrue(self.has_focus("[data-address='26']"))
        self.assertEqual((self.transfers(), self.find("[data-address='10']").get_property("value")),
                         (1, "80"))
        self.fill("#hexmap [data-address='5']", "1")
        self.expect("#map-notice", "reserved bits")

    def test_a_raw_transfer_gives_its_bytes_or_its_reason(self):
        self.visit()
        for words, place, said in [("w1@0x44 3Ah r2", "#xfer-answer", "0x86 0x64"),
                                   (" W2@68  9 0x12 ", "#xfer-answer", "ACK"),
                                   ("r1@0x46", "#xfer-notice", "write-only"),
                                   ("w2@0x44 1", "#xfer-notice", "needs 2 bytes"),
                                   ("w1@0x44 010", "#xfer-notice", "is not a number"),
                                   ("w1@0x44 256", "#xfer-notice", "bytes of 0 to 255"),
                                   ("r1", "#xfer-notice", "needs an address")]:
            self.fill("#xfer-words", words)
            self.expect(place, said)
        self.assertEqual((self.get("ml86640", 9), self.listing("findings")), ("18", []))

    def test_a_slider_a_switch_and_the_format(self):
        self.visit()
        self.find("[data-name=CVBSGAINY] [type=range]").send_keys(Keys.END, *[Keys.ARROW_LEFT] * 5)
        self.expect("[data-name=CVBSGAINY] .value", "250")
        self.fill("#format", "rgb24 pal")
        wait_until(lambda: "pal" in self.listing("status")["chips"][1]["format"])
        self.fill("#format", "sepia")
        self.expect("#source-notice", "sepia")
        Select(self.find("#view")).select_by_value("pins")
        self.find("[data-name=RESET] [role=switch]").click()
        self.expect("[data-name=RESET] .value", "0")
        self.vi2c("pin", "ml86640", "RESET", 1)
        wait_until(self.find("[data-name=RESET] [role=switch]").is_selected)

    def test_a_picture_is_dropped_on_the_page_or_chosen(self):
        self.visit()
        self.js("""
            const canvas = new OffscreenCanvas(640, 480), pen = canvas.getContext("2d");
            const image = pen.createImageData(640, 480);
            image.data.forEach((_, i) => (image.data[i] = i % 4 > 1 ? 255 : (i * i) % 1009 % 7));
            pen.putImageData(image, 0, 0);
            canvas.convertToBlob().then((blob) => {
              const dataTransfer = new DataTransfer();
              window.dropped = blob.size;
              dataTransfer.items.add(new File([blob], "blue.png"));
              document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
            });""")
        self.expect_colour(135, [0, 0, 255])
        self.assertGreater(self.js("return dropped"), 4096)
        (self.folder / "notes.png").write_text("no picture")
        self.find("#file").send_keys(str(self.folder / "notes.png"))
        self.expect("#source-notice", "notes.png: ")
        self.assertEqual(self.find("#source").get_property("value"), "file")

    def test_what_was_tuned_is_copied_as_code(self):
        self.visit()
        self.type_into("CVBSGAINY", "7", Keys.ENTER)
        self.expect("[data-name=CVBSGAINY] .reset", "128")
        self.find("#show-code").click()
        wait_until(lambda: "{0x09, 0x07}," in self.find("#code-text").get_property("value"))
        Select(self.find("#language")).select_by_value("script")
        wait_until(lambda: "w2@0x44 0x09 0x07" in self.find("#code-text").get_property("value"))
        self.find("#copy").click()
        self.find("#close-code").click()
        self.find("#trace-filter").send_keys(Keys.CONTROL, "v")
        self.assertIn("w2@0x44 0x09 0x07", self.find("#trace-filter").get_property("value"))

    def test_the_trace_marks_findings_and_is_resized_saved_and_cleared(self):
        self.visit()
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                                     {"behavior": "allow", "downloadPath": str(self.folder)})
        self.i2c("i2cset -y 1 0x44 9 7; i2cset -y 1 0x44 5 1; i2cget -y 1 0x44 0x3a")
        self.expect("tr:has([data-findings*=reserved-bits])", "#2")
        self.expect("#trace-rows", "#3")
        self.assertEqual(self.count("[data-findings]"), 1)

        self.i2c("i2cdump -y 1 0x4c b")
        self.expect("#trace-rows", "#259")
        before = self.find("#trace").size["height"]
        splitter = self.find("#splitter")
        ActionChains(self.browser).drag_and_drop_by_offset(splitter, 0, -100).perform()
        self.assertAlmostEqual(self.find("#trace").size["height"], before + 100, delta=12)

        self.find("#save-trace").click()
        wait_until((self.folder / "vi2c-trace.jsonl").exists)
        self.assertIn("259 transfers played, 0 differed",
                      self.vi2c("replay", "vi2c-trace.jsonl").stdout)
        self.find("#clear-trace").click()
        self.assertEqual(self.count("#trace-rows tr"), 0)

    def marks_in_lane(self, lane):
        """Where each green or amber mark begins."""
        return self.js("""
            const { data } = timeline.getContext("2d").getImageData(0, arguments[0] * 15 + 4,
                                                                    timeline.width, 1);
            const lit = (x) => data[4 * x + 1] > 190 && data[4 * x + 2] < 170;
            return [...Array(timeline.width).keys()].filter((x) => lit(x) && !lit(x - 1));""", lane)

    def test_the_timeline_shows_a_write_waiting_for_its_latch(self):
        self.visit()
        self.choose("msm7650")
        self.i2c("vi2c step 20ms; i2cset -y 1 0x46 1 0x19; vi2c step 50ms; i2cget -y 1 0x44 0")
        self.expect("#trace-rows", "#2")
        self.find("#show-timeline").click()
        [write], syncs, [latch] = [self.marks_in_lane(lane) for lane in range(3)]
        self.assertEqual((len(syncs), syncs[0]), (3, latch))

        self.point_at("#timeline", write).click().perform()
        self.expect("#trace-rows .marked", "w2@0x46 0x01 0x19")
        self.point_at("#timeline", latch).perform()
        self.expect("#timeline-cursor", "latch overlay_level")
        waited = float(re.search(r"([\d.]+) ms from the mark", self.text("#timeline-cursor"))[1])
        self.assertAlmostEqual(waited, 2 * NTSC_FIELD_MS - 20, delta=0.3)

        self.find("#timeline").send_keys("++++")
        self.assertEqual(self.marks_in_lane(1), self.marks_in_lane(2))
        self.find("#timeline").send_keys("0")
        self.assertEqual(self.marks_in_lane(1), syncs)

    def test_the_timeline_draws_each_vertical_sync_at_the_rate_of_its_time(self):
        self.visit()
        self.i2c("i2cget -y 1 0x44 0; vi2c step 100ms")
        self.expect("#clock", "0.100")
        self.i2c("i2cset -y 1 0x44 1 0x0f; vi2c step 100ms; i2cget -y 1 0x44 0")
        self.expect("#clock", "0.20")
        self.find("#show-timeline").click()
        syncs = self.marks_in_lane(1)
        self.assertAlmostEqual((syncs[-1] - syncs[-5]) / (syncs[5] - syncs[1]), 20 / NTSC_FIELD_MS,
                               delta=0.02)

    def test_the_timeline_has_a_lane_for_a_gpio_line_that_moves(self):
        self.visit("--clock", "manual", "--gpio")
        self.find("#show-timeline").click()
        height = self.find("#timeline").size["height"]
        self.i2c("vi2c step 5ms; vi2c pin ml86640 RESET 0; vi2c step 5ms; vi2c pin ml86640 RESET 1")
        wait_until(lambda: self.find("#timeline").size["height"] == height + 15
                   and len(self.marks_in_lane(5)) == 2)

    def test_the_waveforms_cursor_reads_the_sync_tip_and_zoom_keeps_it_in_place(self):
        self.visit()
        self.expect("#decoded", "Line 100")
        self.point_at("#waveform", 64).click().perform()
        self.expect("#waveform-cursor", "IRE")
        time_us, level = map(float, re.findall(r"-?[\d.]+", self.text("#waveform-cursor"))[:2])
        self.assertTrue(1 < time_us < 4, time_us)
        self.assertAlmostEqual(level, -40, delta=1)  # SMPTE 170M

        def span():
            self.point_at("#waveform", 564).perform()
            return float(re.search(r"([\d.]+) µs from", self.text("#waveform-cursor"))[1])

        whole = span()
        canvas = self.find("#waveform")
        ActionChains(self.browser).scroll_from_origin(
            ScrollOrigin.from_element(canvas, 64 - canvas.size["width"] // 2, 0), 0, -100).perform()
        wait_until(lambda: abs(span() - whole / 1.5) < 0.2)

    def test_the_suggested_transfer_suits_each_kind_of_chip_and_changes_nothing(self):
        write_mixed_board(self.folder)
        with open(self.folder / "b.ini", "a") as board:
            board.write("[msm7650]\n")
        self.visit("--clock", "manual", "--board", "b.ini")
        self.vi2c("xfer", "w1@0x70", "0x20")
        for chip, words in [("mux", "r1@0x70"), ("rom", "w1@0x50 0x00 r1"),
                            ("big", "w2@0x54 0x00 0x00 r1"), ("sensor", "w2@0x29 0x00 0x10 r1"),
                            ("msm7650", "w2@0x46 0x00 0x10")]:
            self.choose(chip)
            box = self.find("#xfer-words")
            self.assertEqual((box.get_property("value"), box.get_property("placeholder")),
                             ("", f"a transfer, as in {words}"))
            self.fill("#xfer-words", words)
            wait_until(lambda: self.text("#xfer-answer"))
            self.assertEqual(self.text("#xfer-notice"), "")
        self.assertEqual(self.get("mux", "B5"), "1")

    def test_the_timeline_that_a_phone_opened_leaves_a_laptop_its_panes(self):
        self.visit()
        height = self.find("#scope").size["height"]
        self.addCleanup(resize, self.browser, 1280, 720)
        resize(self.browser, 390, 700)
        self.find("#show-timeline").click()
        resize(self.browser, 1280, 720)
        self.assertGreater(self.find("#scope").size["height"], height / 2)
        self.assertGreater(self.find("#trace-scroll").size["height"], 40)

    def test_the_keyboard_reaches_each_pane_in_a_few_presses(self):
        self.visit()
        for tabs, pane in enumerate("board monitor scope chip trace findings faults".split()):
            self.press(Keys.ESCAPE, *[Keys.ARROW_RIGHT if tabs % 2 else Keys.TAB] * tabs,
                       Keys.ENTER)
            self.assertTrue(self.has_focus(f"#{pane} *"), pane)
