"""gsc, and the camera simulator that draws what it prints."""

import itertools
import os

import numpy as np
import pytest
from astropy.io import fits
from scipy import ndimage

from following import arcsec_between
from harness import run, wait_until
from indiserver import GSC

CAMERA = "CCD Simulator"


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


def test_gsc_can_move_its_stars_to_an_epoch(tycho2_daemon):
    env = {"STARCAT_ENDPOINT": tycho2_daemon.endpoint, "STARCAT_EPOCH": 2100}
    line = run(GSC, "-c", 269.45, 4.98, "-r", 2, "-m", 0, 10, env=env).stdout.split()
    assert float(line[2]) == pytest.approx(4.6934 + 100 * 10.33 / 3600, abs=0.003)  # Barnard's Star
