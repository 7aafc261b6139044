"""Headless Chromium on the console, for the tests and the benchmark."""

import json
import math
import os
import shutil
import subprocess
from collections.abc import Iterable
from typing import Any

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

Pixel = tuple[float, float]

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic",
         "--disable-sync", "--no-first-run", "--no-proxy-server"]


def is_isolated() -> bool:
    """Whether loopback is the only network. A browser calls out if it can."""
    links = subprocess.run(["ip", "-json", "link", "show", "up"], check=True, capture_output=True)
    return [link["ifname"] for link in json.loads(links.stdout) if link] == ["lo"]


def program(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise FileNotFoundError(f"{name} is not on PATH")
    return path


class Browser:
    def __init__(self) -> None:
        if not is_isolated():
            raise RuntimeError("a browser may only run under scripts/isolated")
        options = webdriver.ChromeOptions()
        options.binary_location = program("chromium")
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        for flag in ["--headless", "--disable-gpu", "--disable-dev-shm-usage", *QUIET, *as_root]:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(program("chromedriver")), options=options)
        self.resize(1280, 860)

    def close(self) -> None:
        self.driver.quit()

    def command(self, name: str, **parameters: object) -> Any:
        """Of the DevTools protocol."""
        return self.driver.execute_cdp_cmd(name, parameters)

    def script(self, text: str, *arguments: object) -> Any:
        return self.driver.execute_script(text, *arguments)

    def resize(self, width: int, height: int, is_phone: bool = False) -> None:
        self.command("Emulation.setDeviceMetricsOverride", width=width, height=height,
                     deviceScaleFactor=2 if is_phone else 1, mobile=is_phone)
        self.command("Emulation.setTouchEmulationEnabled", enabled=is_phone)

    def find(self, selector: str) -> Any:
        return self.driver.find_element("css selector", selector)

    def text(self, selector: str) -> str:
        """As it is shown; empty if it is hidden."""
        return str(self.script("""const found = document.querySelector(arguments[0]);
                                  return found?.checkVisibility() ? found.innerText : ''""",
                               selector))

    def terms(self, selector: str) -> dict[str, str]:
        """Of a description list."""
        return dict(self.script("""return [...document.querySelectorAll(arguments[0] + ' dt')]
                                   .map((dt) => [dt.textContent, dt.nextSibling.textContent])""",
                                selector))

    def chart(self) -> tuple[float, float, float]:
        """Its middle in the window, and half its side."""
        box = self.script("""const chart = document.getElementById('chart');
                             chart.scrollIntoView({block: 'nearest'});
                             return chart.getBoundingClientRect().toJSON()""")
        half = box["width"] / 2
        return box["x"] + half, box["y"] + half, half

    def on_ring(self, angles: Iterable[float]) -> list[Pixel]:
        """North is up, and east is left."""
        x, y, half = self.chart()
        return [(x - (half - 24) * math.sin(turn), y - (half - 24) * math.cos(turn))
                for turn in map(math.radians, angles)]

    def mouse(self, action: str, at: Pixel) -> None:
        """Pressed, Moved with the button down, or Released."""
        self.command("Input.dispatchMouseEvent", type=f"mouse{action}", x=at[0], y=at[1],
                     button="left", buttons=int(action != "Released"), clickCount=1)

    def drag(self, path: list[Pixel]) -> None:
        """A path of one point is a click."""
        self.mouse("Pressed", path[0])
        for at in path[1:]:
            self.mouse("Moved", at)
        self.mouse("Released", path[-1])

    def swipe(self, path: list[Pixel]) -> None:
        for step, (x, y) in enumerate(path):
            self.command("Input.dispatchTouchEvent", type="touchMove" if step else "touchStart",
                         touchPoints=[{"x": x, "y": y}])
        self.command("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
