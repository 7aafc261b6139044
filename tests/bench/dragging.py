"""Drags the console's chart in the dense field, and prints the seconds from update to update.

It runs a browser, so it must run under scripts/isolated. Usage: dragging.py ENDPOINT
"""

import contextlib
import math
import sys
import time
from collections.abc import Callable
from urllib.parse import parse_qs, urlsplit

import rig
from chromium import Browser, Pixel

SECONDS = 5
FIELD = 180, 0

# An update is a frame in which the page shows another answer than in the last.
COUNT_UPDATES = """
    let last = "";
    window.updates = 0;
    (function look() {
      const shown = document.getElementById("facts").textContent;
      window.updates += shown !== last;
      last = shown;
      requestAnimationFrame(look);
    })();"""


def settle(browser: Browser, condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        rig.require(time.monotonic() < deadline, f"the console shows {browser.text('main')}")
        time.sleep(0.05)


def seconds_per_update(browser: Browser, round_trip: list[Pixel]) -> float:
    browser.mouse("Pressed", round_trip[0])
    browser.script(COUNT_UPDATES)
    start, step = time.perf_counter(), 0
    while time.perf_counter() - start < SECONDS:
        step += 1
        browser.mouse("Moved", round_trip[step % len(round_trip)])
    updates = int(browser.script("return window.updates"))
    elapsed = time.perf_counter() - start
    browser.mouse("Released", round_trip[step % len(round_trip)])
    return elapsed / updates


def require_same_stars(browser: Browser, client: rig.starcat.Client, instrument: str) -> None:
    """As the daemon gives for the angle at which the drag ended."""
    def agrees() -> bool:
        [angle] = parse_qs(urlsplit(browser.driver.current_url).query).get("pa", ["nan"])
        if angle == "nan":
            return False
        direct = client.guide("field", *FIELD, instrument=instrument, pa=float(angle))
        shown = browser.script("return [...document.querySelectorAll('#chosen button')]"
                               ".map((button) => Number(button.textContent))")
        return bool(shown == direct["id"].tolist())

    settle(browser, agrees)


def main() -> None:
    endpoint = sys.argv[1]
    with rig.web(endpoint) as address, contextlib.closing(Browser()) as browser, \
            rig.starcat.Client(endpoint) as client:
        def open_field(instrument: str) -> None:
            browser.driver.get(f"http://{address}/?catalog=field&instrument={instrument}"
                               f"&target={FIELD[0]},{FIELD[1]}")
            settle(browser, lambda: browser.text("#verdict") != "")

        for instrument in ("oag", "four-probe"):
            open_field(instrument)
            print(f"turn_{instrument}", seconds_per_update(browser, browser.on_ring(range(360))))
            require_same_stars(browser, client, instrument)
            open_field(instrument)
            x, y, half = browser.chart()
            circle = [(x + half / 5 * math.sin(step / 10), y + half / 5 * math.cos(step / 10))
                      for step in range(63)]
            print(f"move_{instrument}", seconds_per_update(browser, circle))


if __name__ == "__main__":
    main()
