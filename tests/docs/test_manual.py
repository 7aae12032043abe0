"""The manual's commands print what it shows, and its links lead somewhere."""

import os
import re

from manual import BLOCK, Reader
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

# Commands that cannot run here go in `sh` blocks, and each needs one of these reasons.
NOT_RUN = {
    r"scripts/(demo|test|bench|fuzz)\b|ctest ": "it builds, or runs these tests",
    r"scripts/guest ": "daemon/ports/usbip/guest runs it",
    r"verilator |obj_dir/": "client/hdl/verilator runs it",
    r"cmake ": "packaging/install runs it",
    r"sudo |systemctl |vi2cd --usbip &": "it changes this machine",
    r"vi2c bridges|vi2cd --bridge |i2cdetect |vi2c test --device ": "it would open real hardware",
}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


class Manual(Reader):
    def setUp(self):
        super().setUp()
        for name in ["client", "devices", "examples", "tools"]:
            os.symlink(ROOT / name, self.folder / name)

    def test_each_page_has_commands_and_they_print_what_it_shows(self):
        for page in (page for page in PAGES if page.name != "arm.md"):  # see test_arm.py
            with self.subTest(page=str(page.relative_to(ROOT))):
                self.setUp()
                text = page.read_text()
                self.assertTrue(self.follow(text) or "```sh\n" in text)

    def test_a_page_that_is_wrong_fails(self):
        for wrong in ["$ vi2c run -- i2cget -y 1 0x44 0x3a\n0x87", "$ false", "$ echo more",
                      "$ seq 3\n1\n3", "$ seq 3\n...\n2", "$ true\n...\n1"]:
            self.setUp()
            with self.assertRaisesRegex(AssertionError, "shown:"):
                self.follow(f"```console\n{wrong}\n```\n")

    def test_a_command_that_is_not_run_has_a_reason(self):
        for page in PAGES:
            for _, language, block in BLOCK.findall(page.read_text()):
                for command in block.replace("\\\n", "").splitlines() if language == "sh" else []:
                    self.assertRegex(command, f"^({'|'.join(NOT_RUN)})", page)

    def test_the_datasheets_demands_name_only_findings_that_exist(self):
        def ids(pattern, *pages):
            return {found for page in pages
                    for found in re.findall(pattern, (ROOT / "docs" / page).read_text(), re.M)}

        chips = [page.stem for page in ROOT.glob("docs/chips/*.md")]
        common = ids(r"^\| `CHIP\.(\S+)`", "reference/findings.md")
        known = ids(r"^\| `(\w+\.\S+)`", *(f"chips/{chip}.md" for chip in chips))
        for chip in chips:
            fields = ids(r"^\| `(\w+)`.* \| [0-9A-F]+h\[", f"chips/{chip}.md")
            known |= {f"{chip}.{name.lower().replace('_', '-')}-prohibited" for name in fields}
        named = ids(r"`(\w+\.[\w-]+)`", "reference/demands.md")
        self.assertGreater(len(named), 80)
        self.assertEqual(named - known - {f"{chip}.{rule}" for chip in chips for rule in common},
                         set())

    def test_every_link_leads_somewhere_and_the_readme_has_every_page(self):
        for page in PAGES:
            links = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text())
            for path, anchor in links:
                target = page.parent / (path or page.name)
                self.assertTrue(target.exists(), f"{page}: {path}")
                if anchor:
                    self.assertIn(anchor, anchors(target), page)
            if page.parent == ROOT:
                self.assertLessEqual(set(PAGES[1:]), {ROOT / path for path, _ in links})
