"""The live bench."""

import socket
import statistics
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

from measure import ROUNDS, daemon, medians, numbers, report

sys.path.append(str(Path(__file__).parents[1] / "support"))
from chromium.browser import start_browser  # noqa: E402

# Notes when the frame that shows a change of that field is drawn.
WATCH = """
new MutationObserver(() => requestAnimationFrame(() => (window.shownAt = Date.now())))
  .observe(document.querySelector("[data-name=CVBSGAINY] .value"), { childList: true });
"""


def write_shows(build: Path) -> bool:
    delays_ms = []
    with daemon(build, "--http=0") as running, start_browser() as browser:
        browser.get(running.address)
        time.sleep(1)
        browser.execute_script(WATCH)
        for value in range(5 * ROUNDS):
            began_ms = time.time() * 1e3
            numbers(build / "bin/vi2c", "--socket", running.socket, "xfer", "w2@0x44", "9",
                    str(value))
            time.sleep(0.3)
            delays_ms.append(browser.execute_script("return shownAt") - began_ms)
    return report("a write shows in Chromium",
                  f"{statistics.median(delays_ms):.0f} ms; {max(delays_ms):.0f} ms at worst",
                  "100 ms", 0 < min(delays_ms) and max(delays_ms) < 100)


def reads_beside_pages(build: Path) -> bool:
    """The page's own work is left out, since the browser need not share the machine."""
    rounds = []
    with daemon(build, "--http=0") as running:
        address = urlsplit(running.address)
        reads = (build / "bin/vi2c", "run", "--socket", running.socket,
                 build / "tests/bench_dev_reads")

        def beside(reading: bool) -> list[float]:
            with socket.create_connection(("127.0.0.1", address.port or 0)) as page:
                page.sendall(f"GET /api/events?{address.query} HTTP/1.1\r\n"
                             "Host: localhost\r\n\r\n".encode())
                with subprocess.Popen(["cat"] if reading else ["sleep", "60"], stdin=page.fileno(),
                                      stdout=subprocess.DEVNULL) as reader:
                    figures = [numbers(*reads) for _ in range(1 if reading else 6)][-1]
                    reader.kill()
            return figures

        for _ in range(ROUNDS):
            rounds.append(beside(True) + beside(False) + numbers(*reads))
    *both, without = medians(rounds)
    return all([report(f"read beside {what} page",
                       f"{each / 1e3:.1f} us against {without / 1e3:.1f} us; "
                       f"ratio {each / without:.2f}", "about 1", each / without < 1.5)
                for what, each in zip(["an open", "a stalled"], both)])


BENCHES = [write_shows, reads_beside_pages]
