"""The bench tells the truth: about the driver's end, the past, faults and the viewer's edits."""

import signal
from urllib.parse import urlsplit

from chromium.browser import resize
from chromium.visitor import Visitor
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select
from support import BUILD, HANG_S, VI2C, read_line, wait_until

BUGGY = BUILD / "examples/buggy"


class Truth(Visitor):
    def run_and_open(self, *words):
        run = self.spawn(VI2C, "run", "--http=0", *words)
        self.address = read_line(run.stderr).split()[-1]
        self.open(self.address)
        return run

    def test_the_last_state_of_a_run_stays_on_the_page(self):
        run = self.run_and_open("sh", "-c", f"read go; exec {BUGGY}")
        printed = run.communicate("\n", HANG_S)[1]
        self.expect("#link", "has ended, and this is its last state")
        self.assertEqual(self.count("#finding-rows li"), 3)
        for row in self.browser.find_elements("css selector", "#finding-rows .figure"):
            self.assertIn(row.text, printed)
        self.expect("#trace-rows", "w3@0x46 0x00 0x94 0x1f")

    def test_wait_keeps_the_board_up_for_a_page_that_comes_late(self):
        run = self.run_and_open("--wait", "--strict", BUGGY)
        while "until Ctrl-C" not in read_line(run.stderr):
            self.assertIsNone(run.poll())
        self.browser.refresh()
        self.expect("#findings-title", "3")
        self.assertEqual(self.text("#link"), "live")
        run.send_signal(signal.SIGINT)
        self.assertEqual(run.wait(HANG_S), 3)

    def test_scrolling_up_stops_the_trace_and_leads_back_to_the_set_up(self):
        self.visit()
        self.i2c("i2cset -y 1 0x44 9 7; for i in $(seq 15); do i2cdump -y 1 0x44 b; done")
        self.expect("#trace-rows", "#3841")
        self.js("document.getElementById('trace-scroll').scrollTop -= 100")
        wait_until(lambda: not self.find("#follow").is_selected())
        self.assertEqual(self.count("#trace-rows tr"), 3841)
        self.assertIn("w2@0x44 0x09 0x07", self.text("#trace-rows tr"))

        self.i2c("i2cset -y 1 0x44 3 0x43")
        self.expect("[data-name=BBON] .value", "1 (on)")
        self.assertNotIn("BBON", self.text("#trace-rows tr:last-child"))
        self.find("#follow").click()
        self.expect("#trace-rows tr:last-child", "BBON 0 → 1")

    def test_a_stuck_bus_shows_on_every_chip_and_is_cleared_from_the_page(self):
        self.visit()
        self.find("#fault-words").send_keys("stuck msm7650", Keys.ENTER)
        self.expect("#fault-rows", "stuck msm7650")
        for chip in ["0x46", "0x44"]:
            self.vi2c("xfer", f"w0@{chip}", status=1)
        self.expect("#board label:has([value=msm7650])", "is holding the bus")
        self.expect("#board label:has([value=ml86640])", "cannot be reached: msm7650 is holding")
        self.expect("#trace-rows tr:last-child", "msm7650")
        self.find("#fault-rows button").click()
        wait_until(lambda: self.count("#board .stuck, #fault-rows li") == 0)
        self.vi2c("xfer", "w0@0x44")
        self.find("#fault-words").send_keys("melt ml86640", Keys.ENTER)
        self.expect("#fault-notice", "melt")

    def test_only_enter_writes_and_a_box_goes_on_following_the_chip(self):
        self.visit()
        box = self.find("[data-name=CCLN] input")
        before = box.get_property("value")
        self.type_into("CCLN", "3", Keys.ESCAPE)
        self.assertEqual(box.get_property("value"), before)
        self.type_into("CCLN", "4", Keys.TAB)
        self.js("document.querySelector('[data-name=NPSEL] select').focus()")
        self.press(Keys.ARROW_DOWN, Keys.ARROW_UP, Keys.TAB)

        self.type_into("CCLN", before, Keys.ENTER)
        self.expect("#trace-rows", "by the viewer")
        self.assertEqual((self.transfers(), self.get("ml86640", "CCLN")), (1, before))
        self.vi2c("set", "ml86640", "CCLN", 9)
        wait_until(lambda: box.get_property("value") == "9")

    def test_what_an_edit_breaks_is_shown_apart_from_the_drivers_findings(self):
        self.visit()
        for pattern in ["CBON", "BBON"]:
            Select(self.find(f"[data-name={pattern}] select")).select_by_value("1")
        self.expect("#edit-rows", "ml86640.pattern-conflict on ml86640, by your edits")
        self.assertEqual((self.listing("findings"), self.count("#finding-rows li")), ([], 0))

    def test_an_error_is_by_its_field_on_a_phone_and_goes_with_its_daemon(self):
        self.visit()
        self.addCleanup(resize, self.browser, 1280, 720)
        resize(self.browser, 390, 700)
        self.type_into("CCLN", "99", Keys.ENTER)
        self.expect("[data-name=CCLN] .notice", "CCLN takes 0 to 31")
        self.assertTrue(self.js("""
            const notice = document.querySelector("[data-name=CCLN] .notice");
            const { left, right, top, bottom } = notice.getBoundingClientRect();
            return [[left + 2, top + 2], [right - 2, bottom - 2]]
                .every((corner) => document.elementFromPoint(...corner) === notice);"""))
        self.stop_daemon(self.process)
        self.expect("#link", "has ended")
        self.bench(port=urlsplit(self.address).port)
        self.expect("#link", "live")
        self.assertEqual(self.count(".notice:not(:empty)"), 0)

    def test_with_the_daemon_away_each_chip_shows_its_own_panes_or_none(self):
        self.visit()
        self.expect_colour(135, [255, 255, 0])
        wait_until(lambda: self.count("[aria-busy=true]") == 0)
        self.process.kill()
        self.process.wait()
        self.expect("#link", "away")
        self.assertTrue(self.find("#picture").is_displayed())
        self.assertFalse(self.find("#show-code").is_enabled())
        self.choose("msm7650")
        self.expect("#chip-rows", "overlay_level")
        self.assertEqual([self.find(part).is_displayed() for part in ["#picture", "#waveform"]],
                         [False, False])
        self.assertEqual(self.find("main").value_of_css_property("opacity"), "1")

    def test_the_source_list_offers_just_the_chips_that_can_be_wired(self):
        self.visit()
        names = [chip["name"] for chip in self.listing("status")["chips"]]
        offers = 0
        for name in names:
            self.choose(name)
            offered = self.js("return [...source.options].map((option) => option.value)")
            for other in names:
                self.vi2c("source", name, other, status=0 if other in offered else 2)
                self.vi2c("source", name, "bars")
                offers += other in offered
        self.assertGreater(offers, 3)
