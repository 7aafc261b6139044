"""The indi plugin, the indi_starcat driver and gsc, with the real indiserver and its simulators."""

import itertools
import os
import signal
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from astropy.io import fits
from scipy import ndimage

from conftest import OFF_AXIS_GUIDER
from following import (
    apparent_of_icrs,
    arcsec_between,
    assert_same_stars,
    icrs_of_apparent,
    is_near,
    latest_where,
    plugin_status,
)
from harness import BUILD, PATIENCE, ROOT, environment, find_free_port, run, wait_until

MOUNT, ROTATOR, CAMERA = "Telescope Simulator", "Rotator Simulator", "CCD Simulator"
DRIVER = BUILD / "plugins/indi_starcat/indi_starcat"
GSC = BUILD / "plugins/gsc/gsc"
M31 = (10.6847, 41.2687)


class IndiServer:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.port = find_free_port()
        self.process = None

    def start(self, *drivers, env=None):
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                ["indiserver", "-p", str(self.port), "-u", self.folder / "socket", *drivers],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment({"HOME": self.folder} | (env or {})),
                start_new_session=True,
            )

    def kill(self):
        if self.process is not None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None

    def call(self, tool, *arguments, **options):
        return run(tool, "-h", "127.0.0.1", "-p", self.port, *arguments, **options)

    def get(self, element):
        """Its text, or None if it is not there."""
        done = self.call("indi_getprop", "-1", "-t", 1, element, status=None)
        return done.stdout.strip() if done.returncode == 0 else None

    def wait_for(self, element, value):
        wait_until(lambda: self.get(element) == value, f"{element} to be {value}")

    def set(self, *assignments):
        for assignment in assignments:
            self.call("indi_setprop", "-t", PATIENCE, assignment)

    def connect(self, device):
        wait_until(lambda: self.get(f"{device}.CONNECTION.CONNECT"), device)
        self.set(f"{device}.CONNECTION.CONNECT=On")
        self.wait_for(f"{device}.CONNECTION.CONNECT", "On")

    def start_tracking(self):
        self.connect(MOUNT)
        self.set(f"{MOUNT}.TELESCOPE_TRACK_STATE.TRACK_ON=On")
        self.wait_for(f"{MOUNT}.EQUATORIAL_EOD_COORD._STATE", "Ok")

    def move(self, how, center):
        """`how` is SYNC, or TRACK for a slew. The centre is ICRS."""
        self.set(f"{MOUNT}.ON_COORD_SET.{how}=On")
        self.wait_for(f"{MOUNT}.ON_COORD_SET.{how}", "On")
        hours, degrees = apparent_of_icrs(*center)
        self.set(f"{MOUNT}.EQUATORIAL_EOD_COORD.RA;DEC={hours:.10f};{degrees:.10f}")

    def center(self):
        """ERFA's conversion of where the mount says that it points."""
        axes = [self.get(f"{MOUNT}.EQUATORIAL_EOD_COORD.{axis}") for axis in ("RA", "DEC")]
        return icrs_of_apparent(*map(float, axes))


@pytest.fixture
def indi():
    with tempfile.TemporaryDirectory(prefix="indi", dir="/tmp") as folder:
        server = IndiServer(folder)
        yield server
        server.kill()
        print((server.folder / "log").read_text() if (server.folder / "log").exists() else "")


@pytest.fixture
def follow(indi, make_daemon, tycho2_store):
    def start(**settings):
        plugin = {"name": "indi", "host": "127.0.0.1", "port": indi.port, "mount": MOUNT}
        plugin |= {"catalog": "tycho2", "instrument": "oag"} | settings
        config = {"instruments": ["oag.yaml"], "plugins": [plugin]}
        daemon = make_daemon(tycho2_store, config, start=False)
        (daemon.folder / "oag.yaml").write_text(OFF_AXIS_GUIDER)
        return daemon.start(), daemon.client()

    return start


def test_a_subscriber_gets_the_stars_after_a_sync_a_slew_and_a_restart(indi, follow):
    daemon, sky = follow()
    plugin_status(sky, "indi", "waiting", "cannot connect")
    events = sky.watch(PATIENCE)

    def next_event(state, center):
        return next(e for e in events if e.state == state and is_near(e, center, arcsec=30))

    def check(event, center):
        assert is_near(event, center)
        assert_same_stars(event, sky.guide("tycho2", *center, instrument="oag"))

    def check_settled(goal):
        """The simulator creeps by some arcseconds just after it arrives, which is another event."""
        event = next_event("tracking", goal)
        while not is_near(event, center := indi.center()):
            event = next_event("tracking", goal)
        check(event, center)
        return event

    indi.start("indi_simulator_telescope")
    plugin_status(sky, "indi", "waiting", f"no device '{MOUNT}'")
    indi.start_tracking()
    indi.move("SYNC", M31)
    assert check_settled(M31).guide["id"][0] == "2805-2192-1"

    target = (M31[0] + 1, M31[1] + 0.5)
    indi.move("TRACK", target)
    event = next_event("slewing", target)
    assert event.is_target
    check(event, target)
    check_settled(target)

    indi.kill()
    next_event("disconnected", target)
    plugin_status(sky, "indi", "waiting")
    indi.start("indi_simulator_telescope")
    indi.start_tracking()
    indi.move("SYNC", M31)
    check_settled(M31)
    plugin_status(sky, "indi", "ok", f"following '{MOUNT}'")

    indi.set(f"{MOUNT}.CONNECTION.DISCONNECT=On")
    next_event("disconnected", M31)
    assert daemon.stop() == 0
    assert "slow to stop" not in daemon.log


def test_the_rotator_turns_the_field(indi, follow):
    indi.start("indi_simulator_telescope", "indi_simulator_rotator")
    indi.start_tracking()
    indi.move("SYNC", M31)
    _, sky = follow(rotator=ROTATOR, pa=85)
    plugin_status(sky, "indi", "waiting", f"no device '{ROTATOR}'")
    assert "rotator" in sky.latest().problem

    indi.connect(ROTATOR)
    indi.set(f"{ROTATOR}.ABS_ROTATOR_ANGLE.ANGLE=5")
    event = latest_where(sky, lambda event: event.position_angle == 90 and is_near(event, M31, 30))
    assert event.guide["id"][0] == "2805-2210-1"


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
        hours, degrees = (float(indi.get(f"{device}.GUIDE_FIELD.{axis}")) for axis in ("RA", "DEC"))
        return arcsec_between((15 * hours, degrees), center) < 0.05 and center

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


def brightest_spots(image, count):
    """Their centroids, in pixels."""
    light = image - np.median(image)
    spots, total = ndimage.label(light > 0.02 * light.max())
    flux = ndimage.sum(light, spots, range(1, total + 1))
    return np.array(ndimage.center_of_mass(light, spots, np.argsort(-flux)[:count] + 1))


def test_the_camera_simulator_draws_tycho2(indi, tycho2_daemon):
    search_path = f"{GSC.parent}:{os.environ['PATH']}"
    env = {"PATH": search_path, "STARCAT_ENDPOINT": tycho2_daemon.endpoint}
    indi.start(
        "indi_simulator_telescope", "indi_simulator_ccd", env=env | {"STARCAT_CATALOG": "tycho2"}
    )
    indi.start_tracking()
    indi.connect(CAMERA)
    field = (150.0, 60.0)
    indi.move("SYNC", field)
    wait_until(lambda: arcsec_between(indi.center(), field) < 30)
    indi.set(
        f"{CAMERA}.UPLOAD_MODE.UPLOAD_LOCAL=On",
        f"{CAMERA}.UPLOAD_SETTINGS.UPLOAD_DIR;UPLOAD_PREFIX={indi.folder};frame",
        f"{CAMERA}.SCOPE_INFO.FOCAL_LENGTH;APERTURE=400;100",
        f"{CAMERA}.CCD_EXPOSURE.CCD_EXPOSURE_VALUE=1",
    )
    frame = wait_until(lambda: indi.get(f"{CAMERA}.CCD_FILE_PATH.FILE_PATH"), "the frame")
    image, header = fits.getdata(frame, header=True)

    # The frame's rotation differs by version, so only its inscribed circle is compared.
    arcsec_per_pixel = np.degrees(header["PIXSIZE1"] * 1e-3 / 400) * 3600
    rows, columns = np.indices(image.shape)
    radius = min(image.shape) / 2
    inside = np.hypot(rows - image.shape[0] / 2, columns - image.shape[1] / 2) < radius
    spots = brightest_spots(np.where(inside, image, np.median(image)), 4)
    stars = tycho2_daemon.client().cone(
        "tycho2", header["RA"], header["DEC"], radius * arcsec_per_pixel / 3600, sort="mag", limit=4
    )
    positions = list(zip(stars["ra"], stars["dec"]))
    assert len(spots) == len(positions) == 4
    drawn = sorted(np.hypot(*(a - b)) for a, b in itertools.combinations(spots, 2))
    true = sorted(arcsec_between(a, b) for a, b in itertools.combinations(positions, 2))
    assert drawn == pytest.approx(np.array(true) / arcsec_per_pixel, abs=2)


def test_gsc_lists_the_brightest_in_lines_that_the_simulators_read(tycho2_daemon):
    env = {"STARCAT_ENDPOINT": tycho2_daemon.endpoint, "STARCAT_CATALOG": ""}
    call = "-c 101.287155 -16.716116 -r 30.0 -m 0 17.00 -n 5".split()
    lines = [line.split() for line in run(GSC, *call, env=env).stdout.splitlines()]
    direct = tycho2_daemon.client().cone("tycho2", 101.287155, -16.716116, 0.5, sort="mag", limit=5)
    assert all(len(line) == 12 and len(line[0]) <= 10 and len(line[8]) <= 4 for line in lines)
    assert [float(line[1]) for line in lines] == pytest.approx(direct["ra"], abs=1e-6)
    assert float(lines[0][4]) < -1  # Sirius

    assert "-r" in run(GSC, "-c", 1, 2, "-r", env=env, status=2).stderr
    assert "other" in run(GSC, *call, env=env | {"STARCAT_CATALOG": "other"}, status=1).stderr
