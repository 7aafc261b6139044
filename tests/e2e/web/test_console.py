"""The console, in Chromium. The test of its layout leaves screenshots in its temporary folder."""

import contextlib
import io
import json
import os
import re
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from astropy.coordinates import SkyCoord
from PIL import Image
from pytest import approx
from selenium.webdriver import ActionChains, Keys

from following import arcsec_between
from harness import ROOT, skip_without, wait_until
from indiserver import M31
from skies import rows
from toy_field import (CENTER, HALF_SPAN, INSTRUMENTS, MARKUP, MAUNA_KEA, STARS, TARGET, follower,
                       offset_from, toy_csv, toy_store)

from chromium import Browser, is_isolated

TOY = {"catalog": "toy", "instrument": "oag", "target": TARGET}
TOY_VIEW_ARCSEC = 1.08 * (300 ** 2 + 1100 ** 2) ** 0.5  # a little beyond the guider's far corners
TABS = "plan", "follow", "targets", "setup", "health"


class Console(Browser):
    def open(self, web, **state):
        self.driver.get(f"{web.url}/?{urlencode(state)}")

    def shows(self, selector, words):
        try:
            wait_until(lambda: words in self.text(selector), f"'{words}' in {selector}")
        except AssertionError as error:
            raise AssertionError(f"{error}; the page says:\n{self.text('body')}") from None

    def address(self):
        query = parse_qs(urlsplit(self.driver.current_url).query)
        return {name: value for name, [value] in query.items()}

    def type(self, name, text):
        control = self.find(f"[name={name}]")
        control.send_keys(Keys.CONTROL, "a")
        control.send_keys(text, Keys.ENTER)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def angle(self):
        return float(self.terms("#facts")["Position angle"].rstrip("°"))

    def points_at(self, center, arcsec):
        text = self.terms("#facts").get("Pointing", "00:00:00 -90:00:00")
        shown = SkyCoord(text, unit=("hour", "deg"))
        return arcsec_between((shown.ra.deg, shown.dec.deg), center) < arcsec

    def is_dimmed(self):
        return float(self.find("#chart").value_of_css_property("opacity")) < 0.5

    def on_toy_sky(self, east, north):
        x, y, half = self.chart()
        scale = (half - 18 - max(28, 0.11 * (half - 18))) / TOY_VIEW_ARCSEC
        return x - east * scale, y - north * scale

    def screen(self):
        return Image.open(io.BytesIO(self.driver.get_screenshot_as_png())).convert("RGB")

    def drop(self, file):
        data = {"items": [], "files": [str(file)], "dragOperationsMask": 1}
        for step in ("dragEnter", "dragOver", "drop"):
            self.command("Input.dispatchDragEvent", type=step, x=200, y=200, data=data)

    def download(self, button, file):
        self.command("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(file.parent))
        wait_until(self.find(button).is_enabled, f"{button} to be enabled")
        self.find(button).click()
        wait_until(lambda: file.exists() and file.stat().st_size > 0, str(file))
        return file

    def complaints(self):
        """Since it was last asked; but a refusal by /api is no fault of the page."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] == "SEVERE"
                and not (entry["source"] == "network" and "/api/" in entry["message"])]


@pytest.fixture(scope="module")
def browser():
    if not is_isolated():
        (skip_without if os.geteuid() == 0 else pytest.skip)("scripts/isolated, for a browser")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        with contextlib.closing(Console()) as console:
            yield console


@pytest.fixture
def page(browser):
    browser.resize(1280, 860)
    yield browser
    browser.driver.get("about:blank")
    assert browser.complaints() == []


@pytest.fixture(scope="module")
def daemon(make_store, tycho2_store, make_module_daemon):
    return make_module_daemon(toy_store(make_store, tycho2_store), {"instruments": INSTRUMENTS})


@pytest.fixture(scope="module")
def site(make_web, daemon):
    return make_web(daemon)


def test_m31_is_planned_and_dragged_to_an_angle_that_has_a_star(page, site, daemon):
    def first_star(angle):
        return rows(daemon.cli("guide", "tycho2", *M31, "--instrument", "oag", "--mag", ":9.5",
                               "--pa", angle, "--format", "csv"))[0]["id"]

    page.open(site, mag=":9.5", pa=90)
    page.shows("#badge", "Type a target")
    page.type("target", "M31")
    page.shows("#verdict", "no guide star for probe guider at PA 90°")
    assert page.points_at(M31, 0.2)

    path = page.on_ring(range(90, 161, 10))
    page.mouse("Pressed", path[0])
    for at in path[1:]:
        page.mouse("Moved", at)
    page.shows("#verdict", f"Guide on {first_star(160)}")  # before it is let go
    page.mouse("Released", path[-1])
    wait_until(lambda: abs(float(page.address()["pa"]) - 160) < 0.5, "the angle in the address")

    shared = page.address()
    assert shared | {"pa": 0} == {"catalog": "tycho2", "instrument": "oag", "target": "M31",
                                  "mag": ":9.5", "pa": 0}
    page.open(site, **shared)
    page.shows("#verdict", "Guide on 2801-2078-1")


def test_the_ring_has_bars_where_there_are_stars(page, site):
    page.open(site, **TOY, pa=200)
    page.shows("#legend", "from 9.0 mag (tall) to 10.0 (low)")
    x, y, half = page.chart()
    screen = page.screen()
    angles = [angle for angle in range(5, 360, 10) if abs(angle - 200) > 10]  # not the handle's

    def angles_with_bars(inwards):
        share = 1 - inwards / (half - 24)
        spots = [(int(x + (across - x) * share), int(y + (down - y) * share))
                 for across, down in page.on_ring(angles)]
        return [angle for angle, spot in zip(angles, spots) if screen.getpixel(spot)[1] > 150]

    assert angles_with_bars(0) == [5, 15, 345, 355]
    assert angles_with_bars(0.11 * (half - 18) - 14) == [5, 15, 75, 85, 95, 105, 345, 355]


def test_a_drag_stops_at_the_rotators_limit(page, site):
    page.open(site, **TOY | {"instrument": "large-probe"})
    page.shows("#legend", "cannot reach")
    page.drag(page.on_ring([0, 90, 150, 176]))
    wait_until(lambda: 169.5 < page.angle() <= 170, "the limit")
    assert page.text("#refusal") == ""
    page.type("pa", "180")
    page.shows("#refusal", "cannot reach position angle 180")
    assert page.is_dimmed()


def test_a_drag_on_a_stale_chart_does_not_keep_its_sky(page, site):
    page.open(site, **TOY | {"instrument": "large-probe", "catalog": "tycho2"})
    page.shows("#legend", "cannot reach")
    page.type("pa", "180")
    page.shows("#refusal", "cannot reach")
    page.type("target", "M31")
    page.mouse("Pressed", *page.on_ring([90]))
    wait_until(lambda: page.points_at(M31, 0.2), "the new target")
    held = page.text("#legend")
    page.mouse("Released", *page.on_ring([90]))
    page.open(site, catalog="tycho2", instrument="large-probe", target="M31", pa=90)
    page.shows("#legend", held)


def test_a_page_that_has_slept_does_not_pass_for_fresh(page, site):
    page.open(site, **TOY)
    page.shows("#verdict", "Guide on")
    on_waking = """let time = Date.now();
                   Date.now = () => time += 60000;
                   window.fetch = () => new Promise(() => {});"""
    page.script(on_waking)
    page.shows("#offline", "the page was asleep")
    assert page.is_dimmed()


def test_dragging_the_sky_moves_the_pointing(page, site):
    page.open(site, **TOY)
    page.shows("#verdict", MARKUP)
    page.drag([page.on_toy_sky(*at) for at in [(450, -450), (0, 0), (-450, 450)]])
    page.shows("#verdict", "Guide on east")
    wait_until(lambda: page.points_at(offset_from(CENTER, 900, -900), 5), "the pointing")
    page.find("#recentre").click()
    page.shows("#verdict", MARKUP)


def test_a_star_tells_its_data_or_its_fault_and_markup_stays_text(page, site):
    page.open(site, **TOY)
    page.shows("#verdict", f"Guide on {MARKUP} (9.00 mag)")
    for name, words in [("faint", "is fainter than 12"), ("inner", "In no probe's field"),
                        (MARKUP, "The guide star of guider")]:
        page.drag([page.on_toy_sky(*STARS[name][:2])])
        page.shows("#star", f"<b>{STARS[name][2]}</b>")
        assert page.text("#star h2") == name and words in page.text("#star")
    page.type("target", MARKUP + "!")
    page.shows("#refusal", f"no target is called '{MARKUP}!'")
    assert page.script("return document.querySelectorAll('img, b').length") == 0
    assert page.driver.title == "starcat"


def test_the_policy_stops_markup_and_scripts_that_are_not_the_pages_own(page, site):
    page.open(site, **TOY)
    page.shows("#verdict", "Guide on")
    attempt = "try { document.body.innerHTML = '<b>'; } catch (error) { return error.name; }"
    assert page.script(attempt) == "TypeError" and page.complaints() != []
    loaded = page.script("return performance.getEntriesByType('resource').map((e) => e.name)")
    assert len(loaded) > 10 and all(name.startswith(site.url) for name in loaded)
    policy = site.request("GET", "/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    for file in (ROOT / "clients/web/console/page").iterdir():
        assert site.request("GET", f"/console/{file.name}").content == file.read_bytes()
    assert site.request("GET", "/console/meson.build").status_code == 404


def test_the_keyboard_does_all_that_the_mouse_does(page, site):
    def tab_to(selector):
        for _ in range(40):
            if page.script("return document.activeElement.matches(arguments[0])", selector):
                return
            page.press(Keys.TAB)
        pytest.fail(f"Tab does not reach {selector}")

    page.open(site, catalog="toy", instrument="oag", pa=48)
    page.shows("#badge", "Type a target")
    tab_to("[name=target]")
    page.press(TARGET, Keys.ENTER)
    page.shows("#verdict", "no guide star")
    tab_to("#chart")
    page.press(Keys.PAGE_UP * 3, Keys.PAGE_DOWN)
    page.shows("#turn", f"from 50.0° to {90 - HALF_SPAN + 0.01:.2f}°, for east")
    tab_to("#take-turn")
    page.press(Keys.ENTER)
    page.shows("#verdict", "Guide on east")
    page.find("#chart").send_keys("n", Keys.ARROW_LEFT * 2, Keys.ARROW_UP)
    page.shows("#star h2", "east")
    step = TOY_VIEW_ARCSEC / 100
    wait_until(lambda: page.points_at(offset_from(CENTER, 2 * step, step), 0.5), "the pointing")


def test_with_a_site_it_shows_the_elevation_the_moon_and_the_rotator(page, site, daemon):
    page.open(site, catalog="tycho2", instrument="nasmyth", target="83.82,-5.39", **MAUNA_KEA)
    page.shows("#facts", "Elevation")
    page.find("#best").click()
    page.shows("#verdict", "Guide on")
    direct = daemon.client().guide("tycho2", 83.82, -5.39, instrument="nasmyth", pa="free",
                                   site=(19.826, -155.475, 4145), time=MAUNA_KEA["time"])
    wait_until(lambda: abs(page.angle() - direct.position_angle) < 0.06, "the best angle")
    facts = page.terms("#facts")
    assert facts["Elevation"] == f"{direct.aspect.elevation_deg:.1f}°"
    assert facts["Rotator"] == f"{direct.rotator.start_deg:.1f}°"
    assert re.fullmatch(r"\d+\.\d° away", facts["Moon"])


def test_a_camera_is_set_up_and_its_file_gives_the_same_pixel(page, site, daemon, tmp_path):
    page.open(site, tab="setup", catalog="toy", target=TARGET)
    page.type("focal", "long")
    page.shows("#refusal", "long")
    assert not page.find("#save-instrument").is_enabled()
    # At this focal length a millimetre is 100 arcseconds, and a pixel is half of one.
    for name, text in [("name", 'my: "own"'), ("up", "8.5"), ("pixel", "5"), ("across", "10"),
                       ("focal", "2062.648")]:
        page.type(name, text)
    page.shows("#verdict", MARKUP)
    file = page.download("#save-instrument", tmp_path / "my-own-.yaml")
    [star] = rows(daemon.cli("guide", "toy", *CENTER, "--instrument", file, "--format", "csv"))
    assert (float(star["x_pixel"]), float(star["y_pixel"])) == approx((968.5, 708.5), abs=0.05)
    assert re.search(r"96[89], 70[89] px", page.text("#chosen"))
    assert "width: 600, height: 600" in file.read_text()


def test_a_dropped_list_becomes_a_table_and_a_file(page, site, daemon, tmp_path):
    (night := tmp_path / "night.csv").write_text(
        "name,ra,dec,pa\n<b>one</b>,150,30,90\ntwo,150,30,50\n")
    page.open(site, **TOY, time=MAUNA_KEA["time"])
    page.shows("#verdict", "Guide on")
    page.drop(night)
    page.shows("#night-summary", "night.csv: guide stars for 1 of 2")
    first, second = page.text("#night-rows tbody").split("two")
    assert first.split()[:3] == ["<b>one</b>", "east", "10.00"] and "no guide star" in second
    printed = daemon.cli("guide", "toy", "--targets", night, "--instrument", "oag", "--time",
                         MAUNA_KEA["time"], "--format", "csv", status=3).stdout
    assert page.download("#save-night", tmp_path / "plan.csv").read_text() == printed

    night.write_text(json.dumps({"targets": []}))
    page.find("#list-file").send_keys(str(night))
    page.shows("#night-refusal", "this is JSON")
    assert page.text("#save-night") == page.text("#night-rows") == ""


def test_it_follows_a_slew_and_outlives_the_mount_and_the_daemon(page, indi, make_daemon, make_web,
                                                                 tycho2_store):
    plugins = [follower(indi, catalog="tycho2", instrument="oag"),
               follower(indi, catalog="tycho2", instrument="oag", label="fussy", mag_faint=9.5)]
    daemon = make_daemon(tycho2_store, {"instruments": INSTRUMENTS, "plugins": plugins})
    web, sky = make_web(daemon, "--timeout", 1), daemon.client()

    def track_m31():
        indi.start("indi_simulator_telescope")
        indi.start_tracking()
        indi.move("SYNC", M31)
        page.shows("#verdict", "Guide on 2805-2192-1")
        wait_until(lambda: not page.is_dimmed(), "a fresh chart")

    page.open(web, tab="follow", source="indi")
    page.shows("#badge", "No mount has reported")
    track_m31()
    indi.kill()
    page.shows("#badge", "The mount is lost")
    assert page.is_dimmed()
    track_m31()

    daemon.stop()
    page.shows("#offline", "Out of date since")
    assert page.is_dimmed()
    daemon.start()
    wait_until(lambda: page.text("#offline") == "" and not page.is_dimmed(), "the page to recover")

    page.find("[name=source] [value=fussy]").click()
    turned = sky.guide("tycho2", *M31, instrument="oag", mag=(None, 9.5), pa="free", near=0)
    page.shows("#turn", f"for {turned['id'][0]}")
    shown = re.search(r"from 0.0° to ([\d.]+)°", page.text("#turn"))
    assert float(shown[1]) == approx(turned.position_angle, abs=2)  # the simulator creeps

    page.find("[name=source] [value=indi]").click()
    # The first slew is too long to be missed, and is cut short. Neither crosses the meridian.
    far, goal = (M31[0], -80), (M31[0], M31[1] - 8)
    indi.move("TRACK", far)
    page.shows("#badge", "Slewing to this field")
    assert page.points_at(far, 60)
    indi.move("TRACK", goal)
    page.shows("#mount", "tracking")
    wait_until(lambda: page.points_at(indi.center(), 1), "the end of the slew")
    assert page.points_at(goal, 60)
    wait_until(lambda: page.text("#badge") == "" and not page.is_dimmed(), "a fresh chart")
    direct = sky.guide("tycho2", *indi.center(), instrument="oag")
    page.shows("#verdict", direct.problem[:30] or f"Guide on {direct['id'][0]}")


def test_a_plan_and_the_health_page_survive_a_restart_of_the_daemon(page, make_store, make_daemon,
                                                                    make_web):
    store = make_store(toy_csv(), name="toy")
    make_store(toy_csv(), name="spare", store=store)
    daemon = make_daemon(store, {"instruments": INSTRUMENTS})
    page.open(make_web(daemon, "--timeout", 1), **TOY)
    page.shows("#verdict", MARKUP)
    daemon.stop()
    page.type("pa", "90")
    page.shows("#badge", "Out of date")
    page.shows("#offline", daemon.endpoint)
    assert page.is_dimmed()

    next(store.glob("spare.*.core")).unlink()
    daemon.start()
    page.shows("#verdict", "Guide on east")
    wait_until(lambda: not page.is_dimmed(), "a fresh chart")
    page.find("#to-health").click()
    page.shows("#catalogs", "disabled")
    assert re.search(rf"toy\s+serving\s+{len(STARS)}\s", page.text("#catalogs"))
    assert str(store) in page.text("#tablespaces")
    page.shows("#requests", "guide")


def test_a_finger_turns_the_instrument_on_a_phone(page, site):
    page.resize(360, 740, is_phone=True)
    page.open(site, **TOY)
    page.shows("#verdict", MARKUP)
    page.swipe(page.on_ring(range(0, 91, 15)))
    page.shows("#verdict", "Guide on east")
    verdict = page.find("#verdict").rect
    assert verdict["y"] + verdict["height"] < 740  # in sight, with no scrolling


@pytest.mark.parametrize("light", ["dark", "red"])
@pytest.mark.parametrize("width, height", [(360, 740), (1280, 860)])
def test_every_tab_fits_the_screen_and_red_light_is_only_red(page, site, tmp_path, width, height,
                                                             light):
    (night := tmp_path / "night.txt").write_text("M31\n")
    page.resize(width, height, is_phone=width < 500)
    page.open(site, catalog="tycho2", instrument="oag", target="M31", pa=160, **MAUNA_KEA)
    page.shows("#verdict", "Guide on")
    if light == "red":
        page.find("#red").click()
    page.find("#list-file").send_keys(str(night))
    signs = {"plan": ("#facts", "Moon"), "follow": ("#badge", "No mount"),
             "targets": ("#night-rows", "M31"), "setup": ("#facts", "Moon"),
             "health": ("#catalogs", "tycho2")}
    for tab in TABS:
        page.find(f"#to-{tab}").click()
        page.shows(*signs[tab])
        screen = page.screen()
        screen.save(tmp_path / f"{tab}-{width}-{light}.png")
        assert page.script("return document.documentElement.scrollWidth") <= width, tab
        (_, red), (_, green), (_, blue) = screen.getextrema()
        assert red > 200 and (max(green, blue) == 0) == (light == "red"), tab
