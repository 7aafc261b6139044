"""The indi_starcat driver, with the real indiserver and its simulators."""

import os
import re
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.io import fits
from scipy import ndimage

from following import (
    LATITUDE,
    apparent_of_icrs,
    arcsec_between,
    longitude_for,
    turn_between,
    zenith_angle,
)
from harness import OFF_AXIS_GUIDER, ROOT, run, wait_until
from indiserver import DRIVER, GSC, M31, MOUNT, ROTATOR, SCRIPTED

GUIDER, CAMERA = "Guide Simulator", "CCD Simulator"
SUMMARY, LIGHT = "Starcat.GUIDE_STATUS.SUMMARY", "Starcat.GUIDE_STATUS._STATE"


def shown_center(indi):
    field = indi.numbers("Starcat.GUIDE_FIELD")
    return 15 * field["RA"], field["DEC"]


def test_the_driver_shows_the_stars_and_the_best_rotation(indi, tycho2_daemon):
    entry = ElementTree.parse(ROOT / "plugins/indi_starcat/indi_starcat.xml").find(".//driver")
    device = entry.get("name")
    assert entry.text == DRIVER.name

    indi.start("indi_simulator_telescope", DRIVER, env={"STARCAT_ENDPOINT": tycho2_daemon.endpoint})
    indi.connect(device)
    wait_until(lambda: "telescope" in (indi.get(f"{device}.GUIDE_STATUS.SUMMARY") or ""))
    indi.start_tracking()
    indi.move("SYNC", M31)
    indi.wait_for(f"{device}.GUIDE_STARS.ID_1", "2805-2192-1")
    assert indi.get(f"{device}.CATALOG.tycho2") == "On"

    def settled_center():
        center = indi.center()
        return arcsec_between(shown_center(indi), center) < 0.05 and center

    sky, center = tycho2_daemon.client(), wait_until(settled_center)
    direct = sky.guide("tycho2", *center, instrument="oag")
    for row, star in enumerate(direct["id"]):
        assert indi.get(f"{device}.GUIDE_STARS.ID_{row + 1}") == star
        for element, column in {"X": "x_arcsec", "Y": "y_arcsec", "MAG": "mag"}.items():
            shown = float(indi.get(f"{device}.GUIDE_STAR_{row + 1}.{element}"))
            assert shown == pytest.approx(direct[column][row], abs=0.15)

    indi.set(f"{device}.CONNECTION.DISCONNECT=On")
    indi.wait_for(f"{device}.CONNECTION.CONNECT", "Off")
    indi.connect(device)
    indi.wait_for(f"{device}.GUIDE_STARS.ID_1", "2805-2192-1")

    indi.set(f"{device}.FIELD_SETTINGS.PA=180")
    indi.wait_for(f"{device}.GUIDE_STATUS._STATE", "Alert")
    best = sky.guide("tycho2", *center, instrument="oag", pa="free").position_angle
    assert float(indi.get(f"{device}.BEST_ROTATION.PA")) == pytest.approx(best, abs=0.1)
    reading = float(indi.get(f"{device}.BEST_ROTATION.ROTATOR"))
    assert reading == pytest.approx((best - 180) % 360, abs=0.1)

    indi.set(f"{device}.INSTRUMENT.NONE=On")
    indi.wait_for(f"{device}.GUIDE_STARS.ID_1", sky.guide("tycho2", *center, radius=0.25)["id"][0])

    indi.set(f"{device}.CONFIG_PROCESS.CONFIG_SAVE=On")
    indi.wait_for(f"{device}.CONFIG_PROCESS._STATE", "Ok")
    indi.kill()
    indi.start(DRIVER)
    indi.connect(device)
    indi.wait_for(f"{device}.INSTRUMENT.NONE", "On")
    assert float(indi.get(f"{device}.FIELD_SETTINGS.PA")) == 180


def test_the_manual_page_is_sound():
    source = ROOT / "plugins/indi_starcat/indi_starcat.1"
    page = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", source)
    assert page.stderr == "" and "STARCAT_ENDPOINT" in page.stdout


@pytest.fixture
def panel(indi, tycho2_daemon):
    """The driver, beside a scripted mount that tracks M31."""
    indi.start(SCRIPTED, DRIVER, env={"STARCAT_ENDPOINT": tycho2_daemon.endpoint})
    track(indi, M31)
    indi.connect("Starcat")
    indi.wait_for(LIGHT, "Ok")
    return indi


def track(indi, center):
    hours, degrees = apparent_of_icrs(*center)
    indi.say(f"{MOUNT}.EQUATORIAL_EOD_COORD", "Ok", RA=hours, DEC=degrees)


def take_side(indi, side):
    switches = {"PIER_EAST": side == "east", "PIER_WEST": side == "west"}
    indi.say(f"{MOUNT}.TELESCOPE_PIER_SIDE", "Ok", **switches)


def wait_for_angle(indi, angle, vector="GUIDE_FIELD"):
    indi.wait_for(f"Starcat.{vector}.PA", lambda text: turn_between(float(text), angle) < 0.011)


def test_it_connects_with_no_daemon_and_keeps_trying(indi, make_daemon, tycho2_store):
    daemon = make_daemon(tycho2_store, {"instruments": ["oag.yaml"]}, start=False)
    (daemon.folder / "oag.yaml").write_text(OFF_AXIS_GUIDER)
    indi.start(SCRIPTED, DRIVER, env={"STARCAT_ENDPOINT": daemon.endpoint})
    indi.connect("Starcat")
    indi.wait_for(LIGHT, "Alert")
    assert indi.get("Starcat.CONNECTION._STATE") == "Ok"
    assert indi.get(SUMMARY) == "no answer from the daemon"
    assert daemon.endpoint in indi.get("Starcat.GUIDE_DETAIL.TEXT")

    daemon.start()
    indi.wait_for(SUMMARY, f"waiting for telescope {MOUNT}")
    track(indi, M31)
    indi.wait_for(SUMMARY, "guide on 2805-2192-1 (oag assumed)")
    indi.set("Starcat.INSTRUMENT.oag=On")
    indi.wait_for(SUMMARY, "guide on 2805-2192-1")

    daemon.configure({"instruments": None})
    daemon.client().reload()
    indi.wait_for(SUMMARY, "the daemon has no instrument oag")
    daemon.stop()
    indi.wait_for(SUMMARY, "no answer from the daemon")
    assert indi.get("Starcat.GUIDE_STAR_1._STATE") == "Idle"


def test_no_star_is_said_briefly_with_the_smallest_turn_and_closes_no_tab(panel, tycho2_daemon):
    sky = tycho2_daemon.client()

    def stars_at(angle):
        return sky.guide("tycho2", *M31, instrument="oag", pa=angle % 360)

    with panel.recording() as heard:
        panel.set("Starcat.FIELD_SETTINGS.PA=195")
        panel.wait_for(LIGHT, "Alert")
        assert not [message for message in heard() if message.tag == "delProperty"]
        assert any("no guide star" in m.get("message", "") for m in heard() if m.tag == "message")
    assert re.fullmatch(r"no guide star; one at PA [\d.]+ \(oag assumed\)", panel.get(SUMMARY))
    assert panel.get("Starcat.GUIDE_STARS.ID_1") == ""

    turns = sorted(np.arange(-1800, 1800) / 10, key=abs)
    least = next(turn for turn in turns if len(stars_at(195 + turn)) > 0)
    nearest, best = (panel.numbers(f"Starcat.{name}_ROTATION") for name in ("NEAREST", "BEST"))
    assert nearest["TURN"] == pytest.approx(least, abs=0.3)
    assert nearest["ROTATOR"] == pytest.approx(nearest["TURN"] % 360)
    assert best["MAG"] < nearest["MAG"]
    for name, turn in {"NEAREST": nearest, "BEST": best}.items():
        star = panel.get(f"Starcat.OTHER_STARS.{name}_ROTATION")
        there = stars_at(turn["PA"])
        assert (there["id"][0], there["mag"][0]) == (star, pytest.approx(turn["MAG"], abs=0.006))
        for end, inwards in (("PA_FROM", 0.02), ("PA_TO", -0.02)):
            assert star in stars_at(turn[end] + inwards)["id"]
            assert star not in stars_at(turn[end] - inwards)["id"]


def test_a_rotator_s_limits_bound_the_turns(panel):
    panel.say(f"{ROTATOR}.ABS_ROTATOR_ANGLE", "Ok", ANGLE=0)
    panel.set(f"Starcat.ACTIVE_DEVICES.ACTIVE_ROTATOR={ROTATOR}", "Starcat.FIELD_SETTINGS.PA=180")
    panel.wait_for(SUMMARY, lambda text: "rotate to" in text)
    least = abs(panel.numbers("Starcat.NEAREST_ROTATION")["TURN"])
    panel.say(f"{ROTATOR}.ROTATOR_LIMITS", "Ok", ROTATOR_LIMITS_VALUE=2 * (least - 1))
    panel.wait_for(SUMMARY, lambda text: text.startswith("no guide star at any angle"))


def test_the_zero_is_learnt_on_either_side_and_the_sense_from_two_solves(panel):
    def solve(angle):
        panel.say(f"{CAMERA}.CCD_ROTATION", "Ok", CCD_ROTATION_VALUE=angle - 180)

    take_side(panel, "west")
    panel.say(f"{ROTATOR}.ABS_ROTATOR_ANGLE", "Ok", ANGLE=20)
    solve(0)
    panel.set(f"Starcat.ACTIVE_DEVICES.ACTIVE_ROTATOR;ACTIVE_CCD={ROTATOR};{CAMERA}")
    wait_for_angle(panel, 20)
    with panel.recording() as heard:
        solve(-130)
        wait_until(lambda: any("150.0 degrees" in m.get("message", "") for m in heard()))
    assert float(panel.get("Starcat.FIELD_SETTINGS.PA")) == 0

    # The truth: 70 at rotator 0 in the east, and falling as the reading rises.
    panel.set("Starcat.LEARN_FROM_SOLVES.ON=On")
    panel.wait_for("Starcat.LEARN_FROM_SOLVES.ON", "On")
    solve(-130)
    wait_for_angle(panel, 230)
    take_side(panel, "east")
    wait_for_angle(panel, 50)

    panel.say(f"{ROTATOR}.ABS_ROTATOR_ANGLE", "Busy", ANGLE=40)
    panel.wait_for(SUMMARY, "waiting for the rotator to stop")
    panel.set("Starcat.SOLVED_ANGLE.PA=30")
    panel.wait_for("Starcat.SOLVED_ANGLE._STATE", "Alert")
    panel.say(f"{ROTATOR}.ABS_ROTATOR_ANGLE", "Ok", ANGLE=60)
    wait_for_angle(panel, 90)
    panel.set("Starcat.SOLVED_ANGLE.PA=10")
    wait_for_angle(panel, 10)
    assert float(panel.get("Starcat.FIELD_SETTINGS.PA")) == pytest.approx(70)
    assert panel.get("Starcat.ORIENTATION.ROTATOR_REVERSED") == "On"

    take_side(panel, "unknown")
    panel.wait_for(SUMMARY, "the pier side is unknown")


def test_a_typed_target_is_planned_for_and_has_a_star_to_focus_on(panel, tycho2_daemon):
    target = (300.0, 35.0)
    take_side(panel, "east")
    panel.say(f"{MOUNT}.GEOGRAPHIC_COORD", "Ok", LAT=LATITUDE, LONG=longitude_for(target, -40))
    panel.set("Starcat.ORIENTATION.PIER_FLIP=On", "Starcat.PLAN_TARGET.RA;DEC=20:00:00;35:00:00")
    wait_for_angle(panel, 180, "PLAN_GUIDE_FIELD")
    sky = tycho2_daemon.client()
    direct = sky.guide("tycho2", *target, instrument="oag", pa=180)
    assert panel.get("Starcat.PLAN_GUIDE_STARS.ID_1") == direct["id"][0]
    assert panel.get("Starcat.GUIDE_STARS.ID_1") == "2805-2192-1"

    for prefix, center in (("", M31), ("PLAN_", target)):
        stars = sky.cone("tycho2", *center, 5)
        row = np.flatnonzero(stars["mag"] <= 6)[0]
        assert panel.get(f"Starcat.{prefix}OTHER_STARS.FOCUS_STAR") == stars["id"][row]
        distance = panel.numbers(f"Starcat.{prefix}FOCUS_STAR")["DISTANCE"]
        assert distance == pytest.approx(stars["sep_arcsec"][row] / 3600, abs=0.01)

    panel.say(f"{MOUNT}.GEOGRAPHIC_COORD", "Ok", LAT=LATITUDE, LONG=longitude_for(target, 5))
    panel.wait_for("Starcat.PLAN_GUIDE_DETAIL.TEXT", lambda text: "near the meridian" in text)
    panel.set("Starcat.PLAN_PIER_SIDE.PIER_WEST=On")
    wait_for_angle(panel, 180, "PLAN_GUIDE_FIELD")


def test_an_alt_azimuth_mount_s_field_stands_on_the_zenith(panel):
    panel.set("Starcat.MOUNT_KIND.ALTAZ=On")
    panel.wait_for(SUMMARY, "an alt-azimuth mount needs a site")
    longitude = longitude_for(M31, -75)
    panel.say(f"{MOUNT}.GEOGRAPHIC_COORD", "Ok", LAT=LATITUDE, LONG=longitude)
    panel.wait_for("Starcat.GUIDE_FIELD.PA", lambda text: float(text) != 0)
    shown = float(panel.get("Starcat.GUIDE_FIELD.PA"))
    assert turn_between(shown, zenith_angle(M31, longitude, time.time())) < 0.1


def test_the_guider_is_made_from_the_camera(panel, tycho2_daemon):
    panel.set("Starcat.ACTIVE_DEVICES.ACTIVE_GUIDER=Little")
    panel.wait_for(SUMMARY, "waiting for camera Little")
    chip = dict(CCD_MAX_X=1936, CCD_MAX_Y=1216, CCD_PIXEL_SIZE_X=5.86, CCD_PIXEL_SIZE_Y=5.86)
    panel.say("Little.CCD_INFO", "Ok", **chip)
    panel.say("Little.CCD_BINNING", "Ok", HOR_BIN=2, VER_BIN=2)
    panel.wait_for(SUMMARY, "give the guider's focal length")
    panel.set("Starcat.GUIDER_SETTINGS.FOCAL_LENGTH;OFFSET;BEARING=1280;14.5;90")
    panel.wait_for(LIGHT, "Ok")
    camera = {"pixels": [1936, 1216], "pixel_um": 5.86, "center_mm": [14.5, 0], "binning": 2}
    probe = {"name": "g", "camera": camera, "margin": 20, "isolation": {"radius": 10}}
    instrument = {"name": "file", "optics": {"focal_length_mm": 1280}, "probes": [probe]}
    direct = tycho2_daemon.client().guide("tycho2", *M31, instrument=instrument)
    shown = panel.numbers("Starcat.GUIDE_STAR_1")
    assert panel.get("Starcat.GUIDE_STARS.ID_1") == direct["id"][0]
    assert (shown["X_PIXEL"], shown["Y_PIXEL"]) == pytest.approx(
        (direct["x_pixel"][0], direct["y_pixel"][0]), abs=0.1
    )


def expose(indi, name):
    """The frame, and its header."""
    indi.set(f"{GUIDER}.UPLOAD_SETTINGS.UPLOAD_DIR;UPLOAD_PREFIX={indi.folder};{name}")
    indi.set(f"{GUIDER}.CCD_EXPOSURE.CCD_EXPOSURE_VALUE=0.1")
    indi.wait_for(f"{GUIDER}.CCD_FILE_PATH.FILE_PATH", lambda path: name in path)
    return fits.getdata(indi.get(f"{GUIDER}.CCD_FILE_PATH.FILE_PATH"), header=True)


def centroid_near(image, x, y):
    """Of the brightest spot within 15 pixels, counted from 1."""
    light = image - np.median(image)
    rows, columns = np.indices(image.shape) + 1
    light[np.hypot(columns - x, rows - y) > 15] = 0
    assert light.max() > 10 * image[:20, :20].std()
    return np.array(ndimage.center_of_mass(np.where(light > light.max() / 3, light, 0)))[::-1] + 1


def simulator_s_error(center, header, position_angle):
    """In arcseconds along the chip. Its own conversion to J2000 is up to 20 arcsec out."""
    drawn, true = SkyCoord(header["RA"], header["DEC"], unit="deg"), SkyCoord(*center, unit="deg")
    bearing = drawn.position_angle(true).rad - np.radians(position_angle)
    return drawn.separation(true).arcsec * np.array([np.sin(bearing), np.cos(bearing)])


def test_the_advised_turn_puts_the_star_on_the_advised_pixel_on_both_sides(indi, tycho2_daemon):
    env = {"STARCAT_ENDPOINT": tycho2_daemon.endpoint, "STARCAT_EPOCH": "now"}
    simulators = [f"indi_simulator_{name}" for name in ("telescope", "rotator", "guide")]
    indi.start(*simulators, DRIVER, env=env | {"PATH": f"{GSC.parent}:{os.environ['PATH']}"})
    focal_length_mm = 120
    pixel_arcsec = 2.4 * 206.265 / focal_length_mm
    # Each has one bright star, 700 pixels out, which only a corner of the chip can reach.
    fields = {"EAST": (150.2527, 31.1216), "WEST": (184.5330, 33.7878)}
    indi.start_tracking(longitude_for(fields["EAST"], 17))
    for device in (ROTATOR, GUIDER, "Starcat"):
        indi.connect(device)
    indi.set(
        f"{GUIDER}.UPLOAD_MODE.UPLOAD_LOCAL=On",
        f"{GUIDER}.SCOPE_INFO.FOCAL_LENGTH;APERTURE={focal_length_mm};50",
        f"Starcat.ACTIVE_DEVICES.ACTIVE_ROTATOR;ACTIVE_GUIDER={ROTATOR};{GUIDER}",
        "Starcat.GUIDER_SETTINGS.MARGIN;MAG_BRIGHT;MAG_FAINT=100;5;5.5",
        "Starcat.FIELD_SETTINGS.PA=270",
        "Starcat.ORIENTATION.PIER_FLIP=On",
    )
    indi.move("SYNC", (fields["EAST"][0] - 1, fields["EAST"][1]))

    for side, field in fields.items():
        indi.move("TRACK", field)
        wait_until(lambda: arcsec_between(indi.center(), field) < 30, "the slew")
        indi.wait_for(f"{MOUNT}.EQUATORIAL_EOD_COORD._STATE", "Ok")
        assert indi.get(f"{MOUNT}.TELESCOPE_PIER_SIDE.PIER_{side}") == "On"
        wait_until(lambda: arcsec_between(shown_center(indi), indi.center()) < 0.5, "its advice")
        indi.wait_for(SUMMARY, lambda text: "rotate to" in text)
        turn = indi.numbers("Starcat.NEAREST_ROTATION")
        assert abs(turn["TURN"]) > 20

        indi.set(f"{ROTATOR}.ABS_ROTATOR_ANGLE.ANGLE={turn['ROTATOR']}")
        wait_for_angle(indi, turn["PA"])
        # This simulator does not watch the rotator, so it is turned with it by hand.
        reading = indi.get(f"{ROTATOR}.ABS_ROTATOR_ANGLE.ANGLE")
        indi.set(f"{GUIDER}.SIMULATOR_SETTINGS.SIM_ROTATION={reading}")
        image, header = expose(indi, side)
        error = simulator_s_error(indi.center(), header, turn["PA"])
        assert np.hypot(*error) < 25
        for advised in (turn, indi.numbers("Starcat.GUIDE_STAR_1")):
            pixel = (advised["X_PIXEL"], advised["Y_PIXEL"]) + error / pixel_arcsec
            assert np.hypot(*(centroid_near(image, *pixel) - pixel)) < 2
