"""The bench, as a person uses it."""

import signal
from urllib.parse import urlsplit

from boards.mixed import write_full_board, write_mixed_board
from chromium.visitor import Visitor
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select
from support import wait_until


class Page(Visitor):
    def test_a_dead_picture_shows_its_reason_until_it_is_mended(self):
        self.visit()
        self.vi2c("pin", "ml86640", "VSYNC_L", 1)
        self.expect("#no-signal", "VSYNC_L has no sync")
        self.assertTrue(self.find("#no-signal").is_displayed())
        self.vi2c("pin", "ml86640", "VSYNC_L", "auto")
        wait_until(lambda: not self.find("#no-signal").is_displayed())

    def test_i2cset_changes_the_register_the_trace_and_the_picture(self):
        self.visit()
        self.expect_colour(135, [255, 255, 0])
        self.i2c("i2cset -y 1 0x44 0x03 0x43")
        self.expect("[data-name=BBON] .value", "1 (on)")
        self.expect("#trace-rows", "w2@0x44 0x03 0x43 BBON 0 → 1 (on)")
        self.expect_colour(135, [0, 0, 191])
        self.i2c("i2cset -y 1 0x44 0x01 0x0f")
        self.expect("#board label:has(:checked) .mode", "PAL")

    def test_a_change_flashes_and_a_waiting_value_shows_beside_the_one_in_effect(self):
        self.visit()
        self.choose("msm7650")
        self.js("window.flashed = []; const animate = Element.prototype.animate;"
                "Element.prototype.animate = function (...words) {"
                " flashed.push(this.dataset.name); return animate.apply(this, words); }")
        self.i2c("i2cset -y 1 0x46 0x01 0x19")
        self.expect("[data-name=overlay_level]", "3 (100 %) → 1 (50 %) at the latch")
        self.assertEqual(self.js("return flashed"), ["overlay_level"])
        self.find("#step-vsync").click()
        self.expect("[data-name=overlay_level] .value", "1 (50 %)")
        self.assertEqual(self.text("[data-name=overlay_level] .waiting"), "")

    def test_each_control_changes_the_chip(self):
        self.visit()
        Select(self.find("[data-name=NPSEL] select")).select_by_value("1")
        self.expect("#trace-rows", "by the viewer, NPSEL 0 → 1 (PAL)")
        self.assertEqual(self.get("ml86640", "NPSEL"), "1")
        self.find("[data-name=CCLN] input").send_keys(Keys.CONTROL, "a", Keys.NULL, "99",
                                                      Keys.ENTER)
        self.expect("[data-name=CCLN] .notice", "CCLN takes 0 to 31")

        Select(self.find("#source")).select_by_value("black")
        self.expect_colour(135, [0, 0, 0])
        self.find("#reset").click()
        wait_until(lambda: self.get("ml86640", "NPSEL") == "0")
        self.find("#step button").click()
        self.expect("#clock", "0.017270 s")
        Select(self.find("#view")).select_by_value("pins")
        self.find("[data-name=CLK] input").send_keys(Keys.CONTROL, "a", Keys.NULL, "27M",
                                                     Keys.ENTER)
        wait_until(lambda: self.vi2c("pin", "ml86640", "CLK").stdout == "27000000\n")

    def test_the_vectorscope_puts_each_bar_on_its_target(self):
        self.visit()
        self.expect_colour(135, [255, 255, 0])

        # SMPTE 170M: U and V of 100 % red and blue, on a face whose radius of 200 is 0.74.
        for u, v in [(-0.147, 0.615), (0.436, -0.1)]:
            red, green, _ = self.pixel("vectorscope", round(200 + u * 270), round(200 - v * 270))
            self.assertGreater(green, red + 60)
        self.assertEqual(self.pixel("vectorscope", 260, 230), [0, 0, 0])

    def test_data_lines_are_a_click_away_and_decoded(self):
        self.visit()
        self.assertFalse(self.find("#show-caption").is_enabled())
        for script, service, decoded in [
                ("vi2c step 25ms; i2ctransfer -y 1 w4@0x44 0x10 0x51 0xc8 0xe9", "caption",
                 'Caption on line 21: 0xc8 0xe9  "Hi"'),
                ("i2ctransfer -y 1 w3@0x44 0x16 0x81 0x01", "cgms",
                 "CGMS on line 20: 0x41  16:9, copy once, CRC right"),
                ("i2ctransfer -y 1 w2@0x44 0x01 0x0f w3 0x19 0x17 0x80", "wss",
                 "WSS on line 23: 0x17  16:9 anamorphic, film")]:
            self.i2c(script)
            wait_until(self.find(f"#show-{service}").is_enabled)
            self.find(f"#show-{service}").click()
            self.expect("#decoded", decoded)

    def test_the_waveform_has_the_units_that_fit_the_chip(self):
        self.visit()
        for chip, units in [("an5394", ["volts"]), ("lc74950", ["codes"]),
                            ("msm7650", ["ire", "volts", "codes"])]:
            self.choose(chip)
            wait_until(lambda: self.js("return [...unit.options].filter((o) => !o.disabled)"
                                       ".map((o) => o.value)") == units)
        drawings = set()
        for unit in units:
            Select(self.find("#unit")).select_by_value(unit)
            drawings.add(self.js("return waveform.toDataURL()"))
        self.assertEqual(len(drawings), 3)

    def test_the_trace_is_filtered_and_a_finding_leads_to_its_transfer_however_old(self):
        self.visit()
        self.i2c("i2cset -y 1 0x44 5 1; for i in $(seq 60); do i2ctransfer -y 1 r1000@0x4c; done;"
                 "i2cset -y 1 0x44 9 7; i2cset -y 1 0x4d 7 1")
        self.browser.refresh()
        self.expect("#trace-rows", "HDPW")
        self.assertNotIn("0x05 0x01", self.text("#trace-rows"))
        self.find("#trace-filter").send_keys("ML86640 gain")
        self.assertEqual(self.js("return document.querySelectorAll('#trace-rows tr').length"), 1)
        self.expect("#finding-rows", "ml86640.reserved-bits")
        self.find("#finding-rows button").click()
        self.expect("#trace-rows .marked", "#1ml86640w2@0x44 0x05 0x01")

    def test_it_says_when_the_daemon_is_away_and_recovers(self):
        self.visit("--clock", "real")
        self.process.send_signal(signal.SIGSTOP)
        self.expect("#link", "away")
        self.process.kill()
        self.process.wait()
        (self.folder / "b.ini").write_text("[other]\nchip = msm7650\n")
        self.bench("--board", "b.ini", port=urlsplit(self.address).port)
        self.expect("#link", "live")
        self.expect("#chip-title", "Registers of other")
        self.assertFalse(self.find("#step").is_displayed())

    def test_a_name_stays_text_and_wiring_shows(self):
        name = "<img src=x onerror=alert(1)>&amp"
        (self.folder / "b.ini").write_text(f"[{name}]\nchip=ml86640\ninput=tc90a58\n[tc90a58]\n")
        self.visit("--board", "b.ini")
        self.i2c("i2cset -y 1 0x44 5 1")
        for place in ["#board .name", "#chip-title", "#trace-rows", "#finding-rows"]:
            self.expect(place, name)
        self.expect("#board label:last-child .wiring", f"bars → {name}")
        self.assertEqual(self.js("return document.images.length"), 0)

    def visit_mixed_board(self):
        write_mixed_board(self.folder)
        self.visit("--board", "b.ini", "--clock", "manual")

    def test_a_described_chip_has_all_but_the_video_panes_and_its_text_stays_text(self):
        self.visit_mixed_board()
        self.assertNotIn("rom", self.text("#source"))
        self.choose("sensor")
        self.assertEqual([self.find(pane).is_displayed() for pane in ["#monitor", "#scope"]],
                         [False, False])
        self.vi2c("set", "sensor", "READY", 1)
        self.expect("[data-name=READY] .value", "1 (<i>ready</i>)")
        self.expect("#trace-rows", "set 0x0010[0] 0x01READY = 1 (<i>ready</i>)")
        self.find("[data-name=GAIN] input").send_keys(Keys.CONTROL, "a", Keys.NULL, "2", Keys.ENTER)
        self.expect("#trace-rows", "w3@0x29 0x02 0x00 0x02")
        self.vi2c("xfer", "w3@0x29", 3, 0, 1)
        self.expect("#finding-rows", "sensor.unknown-subaddress")

        Select(self.find("#view")).select_by_value("registers")
        self.find("[data-name='0x0121'] input").send_keys(Keys.CONTROL, "a", Keys.NULL, "0x21",
                                                          Keys.ENTER)
        wait_until(lambda: self.get("sensor", "RANGE") == "33")
        self.find("#reset-listed").click()
        self.expect("[data-name='0x0121'] .value", "0x00")
        Select(self.find("#view")).select_by_value("pins")
        self.expect("[data-name=XSHUT] .value", "1")
        self.assertEqual(self.js("return document.querySelectorAll('img, i, b').length"), 0)
        self.choose("encoder")
        self.assertTrue(self.find("#monitor").is_displayed())

    def test_an_eeprom_shows_its_contents_as_they_change(self):
        self.visit_mixed_board()
        self.choose("big")
        self.expect("[data-name='0x03f0'] .value", "ff ff ff")
        Select(self.find("#part")).select_by_visible_text("0xfc00–0xffff")
        self.expect("[data-name='0xfff0'] .value", "ff ff ff")
        self.vi2c("xfer", "w4@0x54", "0xff", "0xf1", "0x48", "0x69")
        self.expect("[data-name='0xfff0']", ".Hi.............ff 48 69 ff")
        self.choose("clone")
        self.expect("[data-name='0xf0'] .value", "00 00 00")
        self.assertFalse(self.find("#part").is_displayed())

    def test_segments_show_and_the_mux_opens_them(self):
        self.visit_mixed_board()
        self.expect("#board label:has([value=encoder])", "on mux.5, out of reach")
        self.vi2c("xfer", "w0@0x44", status=1)
        self.expect("#trace-rows", "behind mux.5, which is closed")
        self.choose("mux")
        Select(self.find("[data-name=B5] select")).select_by_value("1")
        self.expect("#trace-rows", "B5 0 → 1 (open) at the STOP")
        self.expect("#board label:has([value=encoder])", "on mux.5, in reach")

    def test_a_board_of_128_chips_fits_and_can_be_searched(self):
        write_full_board(self.folder)
        self.visit("--board", "b.ini")
        self.assertEqual(self.js("const page = document.documentElement;"
                                 "return [page.scrollWidth, page.scrollHeight]"), [1280, 720])
        self.assertGreater(self.find("#chip").size["height"], 450)
        self.find("#board-filter").send_keys("mux7.3")
        self.assertEqual(self.js("return [...board.querySelectorAll('label:not([hidden]) input')]"
                                 ".map((radio) => radio.value)"), ["rom59", "clone59"])
        self.choose("rom59")
        self.vi2c("set", "rom59", "0x10", "0x5a")
        self.expect("[data-name='0x10'] .value", "5a ff")

    def test_it_works_by_keyboard_and_fits_a_laptop(self):
        def tab_to(label):
            for _ in range(60):
                self.press(Keys.TAB)
                if self.js("return document.activeElement.matches(arguments[0])", label):
                    return
            self.fail(f"Tab never reaches {label}")

        self.visit()
        tab_to("#board input")
        self.press(Keys.ARROW_RIGHT)
        self.expect("#chip-title", "msm7650")
        tab_to("[aria-label='write color_bar']")
        self.press(Keys.ARROW_DOWN, Keys.ENTER)
        wait_until(lambda: self.get("msm7650", "color_bar") == "1")
        self.assertEqual(self.js("""
            const page = document.documentElement;
            return [page.scrollWidth, page.scrollHeight, [...document.querySelectorAll("section")]
                .filter((part) => part.scrollWidth > part.clientWidth).length];"""), [1280, 720, 0])
