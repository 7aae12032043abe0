"""What the tests of the bench page share."""

import shutil

from chromium.browser import start_browser
from selenium.webdriver import ActionChains, Keys
from support import Case, wait_until


class Visitor(Case):
    """A test that has the page open."""

    browser = None

    @classmethod
    def tearDownClass(cls):
        if cls.browser:
            cls.browser.quit()

    def setUp(self):
        super().setUp()
        self.require(shutil.which("chromedriver"), "Chromium and its driver")
        type(self).browser = self.browser or start_browser(1280, 720)

    def visit(self, *flags):
        self.process, self.address = self.bench(*(flags or ["--clock", "manual"]))
        self.open(self.address)

    def open(self, address):
        self.browser.get_log("browser")
        self.browser.get(address)
        self.addCleanup(self.leave)
        self.expect("#chip-title", "Registers of")

    def leave(self):
        faults = [entry["message"] for entry in self.browser.get_log("browser")
                  if entry["level"] == "SEVERE" and entry["source"] != "network"]
        self.browser.get("about:blank")
        self.assertEqual(faults, [])

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def js(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def text(self, selector):
        return self.js("return document.querySelector(arguments[0])?.textContent ?? ''", selector)

    def expect(self, selector, text):
        try:
            wait_until(lambda: text in self.text(selector))
        except AssertionError:
            self.assertIn(text, self.text(selector))

    def pixel(self, canvas, x, y):
        return self.js("return [...document.getElementById(arguments[0]).getContext('2d')"
                       ".getImageData(arguments[1], arguments[2], 1, 1).data]", canvas, x, y)[:3]

    def expect_colour(self, x, colour):
        wait_until(lambda: all(abs(got - wanted) < 16 for got, wanted
                               in zip(self.pixel("picture", x, 200), colour)))

    def i2c(self, script):
        self.shell(script, "--socket", self.socket)

    def get(self, chip, name):
        return self.vi2c("get", chip, name).stdout.strip()

    def choose(self, chip):
        self.find(f"#board label:has([value={chip}])").click()
        self.expect("#chip-title", chip)

    def count(self, selector):
        return self.js("return document.querySelectorAll(arguments[0]).length", selector)

    def transfers(self):
        return self.listing("status")["transfers"]

    def type_into(self, name, *keys):
        self.find(f"[data-name={name}] input").send_keys(Keys.CONTROL, "a", Keys.NULL, *keys)

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()
