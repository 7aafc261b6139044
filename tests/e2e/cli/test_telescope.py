"""Guiding from a site at a time: mounts, the Moon, cameras, arms and a night's plan."""

import csv
import datetime
import io
import math
import re
import xml.etree.ElementTree as ElementTree

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, HADec, SkyCoord, get_body
from astropy.time import Time
from astropy.utils import iers
from astropy.wcs import WCS

from harness import ROOT

import starcat

iers.conf.auto_download = False
iers.conf.auto_max_age = None
pytestmark = pytest.mark.filterwarnings("ignore:.*(polar motion|dubious year|leap-second).*")

INSTRUMENTS = ROOT / "config/instruments"
KECK, PACHON = "19.8260,-155.4747,4145", "-30.2407,-70.7367,2722"
GARDEN, MAYALL = "50,10,200", "31.9640,-111.5999,2120"
M31, M42 = (10.6847, 41.2687), (83.82, -5.39)
WIDE = "probes: [{name: guider, field: [circle: {radius: 1800}]}]\n"


def rows_of(process):
    return list(csv.DictReader(io.StringIO(process.stdout)))


def apart(a, b):
    return abs((float(a) - float(b) + 180) % 360 - 180)


@pytest.fixture
def guide(tycho2_daemon):
    def ask(*arguments, status=0):
        return tycho2_daemon.cli("guide", "tycho2", *arguments, "--format", "csv", status=status)

    return ask


@pytest.fixture
def instrument(tmp_path):
    def write(text):
        (tmp_path / "trial.yaml").write_text("name: trial\n" + text)
        return "--instrument", tmp_path / "trial.yaml"

    return write


@pytest.mark.parametrize("site, hour, target, elevation, airmass, q, north, nasmyth", [
    (KECK, "06:00", M42, 47.215, 1.363, -52.904, -0.151, 5.84),
    (KECK, "11:00", M42, 43.258, 1.459, 56.202, -0.151, -99.31),
    (KECK, "08:10", (83.6331, 22.0145), 86.812, 1.002, -133.351, -0.165, 46.70),
    (PACHON, "05:00", (84.6767, -69.1009), 46.549, 1.377, 44.693, -0.410, -90.83),
    (GARDEN, "21:00", (148.888, 69.065), 52.773, 1.256, -83.923, -0.234, 31.38),
    (MAYALL, "06:00", (150.12, 2.21), 28.256, 2.112, -54.416, -0.077, 26.24),
])
def test_angles_are_those_of_erfas_full_model(guide, instrument, site, hour, target, elevation,
                                              airmass, q, north, nasmyth):
    for mount, reading in [("type: altaz, focus: nasmyth_right", nasmyth),
                           ("type: altaz, focus: nasmyth_left", nasmyth + 2 * elevation),
                           ("type: altaz, focus: cassegrain", -q - north),
                           ("type: equatorial", -north)]:
        row = rows_of(guide(*target, *instrument(f"mount: {{{mount}}}\n" + WIDE), "--site", site,
                            "--time", f"2027-01-15T{hour}"))[0]
        found = [float(row[name]) for name in ("elevation_deg", "airmass", "parallactic_deg",
                                               "north_deg")]
        assert found == pytest.approx([elevation, airmass, q, north], abs=0.001)
        assert apart(row["rotator_deg"], reading) < 0.01


def test_seeded_sites_and_times_agree_with_astropy(tycho2_daemon):
    sky, random = tycho2_daemon.client(), np.random.default_rng(12)
    count = 150
    latitude, dec = np.degrees(np.arcsin(random.uniform(-1, 1, (2, count))))
    longitude, ra = random.uniform(0, 360, (2, count))
    sites = EarthLocation(lon=longitude, lat=latitude, height=random.uniform(0, 5000, count))
    times = Time(random.uniform(2e8, 3e9, count), format="unix")
    times.delta_ut1_utc = 0
    targets = SkyCoord(ra, dec, unit="deg")
    seen = targets.transform_to(AltAz(obstime=times, location=sites))
    equatorial = targets.transform_to(HADec(obstime=times, location=sites))
    above = SkyCoord(seen.az, seen.alt + 1 * u.arcsec, frame=seen.frame.replicate_without_data())
    zenith = targets.position_angle(above.icrs).deg
    hour, dec_of_date = equatorial.ha.rad, equatorial.dec.rad
    q = np.degrees(np.arctan2(np.sin(hour), np.tan(np.radians(latitude)) * np.cos(dec_of_date)
                              - np.sin(dec_of_date) * np.cos(hour)))
    moon = get_body("moon", times, sites)
    moon = SkyCoord(moon.ra, moon.dec, frame=moon.frame.replicate_without_data()).icrs
    for i in range(count):
        answer = sky.guide("tycho2", ra[i], dec[i], radius=0.3, site=sites[i], time=times[i],
                           pa="parallactic")
        aspect = answer.aspect
        assert aspect.elevation_deg == pytest.approx(seen.alt.deg[i], abs=0.001)
        assert apart(aspect.azimuth_deg, seen.az.deg[i]) < 0.01
        assert apart(aspect.parallactic_deg, q[i]) < 0.01
        assert apart(answer.position_angle, zenith[i]) < 0.01
        assert SkyCoord(*answer.moon[:2], unit="deg").separation(moon[i]).arcsec < 2
        is_down = any("below the horizon" in note for note in answer.notes)
        assert is_down == (seen.alt.deg[i] < 0) == np.ma.getmaskarray(answer["airmass"]).all()


def test_travel_must_hold_through_the_zenith(guide, instrument, tycho2_daemon):
    """The zenith's direction turns by -94.29 degrees, through 180."""
    crab = (83.6331, 22.0145, "--site", KECK, "--time", "2027-01-15T08:10")
    mount = "mount: {type: altaz, focus: cassegrain}\n"
    short = instrument(mount + "rotator: {travel: [-180, 180]}\n" + WIDE)
    assert apart(rows_of(guide(*crab, *short))[0]["rotator_deg"], 133.515) < 0.01
    refusal = guide(*crab, *short, "--duration", "20min", status=2).stderr
    assert "travel" in refusal
    for angle in re.search(r"an angle of (\d+)–(\d+)", refusal).groups():
        assert "a minute" in guide(*crab, *short, "--duration", "20min", "--pa", angle).stderr

    long = instrument(mount + "rotator: {travel: [-270, 270]}\n" + WIDE)
    turn = tycho2_daemon.client().guide(
        "tycho2", *crab[:2], instrument=long[1], site=(19.8260, -155.4747, 4145),
        time=datetime.datetime(2027, 1, 15, 8, 10), duration=20 * u.min).rotator
    assert turn.end_deg - turn.start_deg == pytest.approx(94.29, abs=0.01)
    tiny = instrument(mount + "rotator: {travel: [0, 90]}\n" + WIDE)
    refusal = guide(*crab, *tiny, "--duration", 1200, "--pa", "free", status=2).stderr
    assert "94.3 degrees" in refusal


def test_the_parallactic_angle_is_the_exposures_mean(tycho2_daemon):
    def angle(minutes, **options):
        start = datetime.datetime(2027, 1, 15, 8, 10) + datetime.timedelta(minutes=minutes)
        return tycho2_daemon.client().guide("tycho2", 83.6331, 22.0145, radius=0.3, time=start,
                                            site=(19.8260, -155.4747), **options).position_angle

    mean = np.mean([angle(step / 4 + 1 / 8, pa="parallactic") for step in range(80)])
    assert angle(0, pa="parallactic", duration=1200) == pytest.approx(mean, abs=0.01)
    assert angle(0, pa="parallactic+90", duration=1200) == pytest.approx(mean + 90, abs=0.01)


def test_with_no_rotator_the_mount_sets_the_angle(guide, instrument):
    bare = (*M42, *instrument("mount: {type: altaz}\n" + WIDE), "--site", KECK, "--time",
            "2027-01-15T06:00")
    answer = guide(*bare)
    assert apart(rows_of(answer)[0]["pa_deg"], -53.055) < 0.01
    assert "no rotator" in answer.stderr
    assert "no rotator" in guide(*bare, "--pa", 30, status=2).stderr


def test_the_smallest_turn_is_to_the_edge_of_a_stars_range(guide):
    oag = (*M31, "--instrument", "oag", "--epoch", 2027)
    row = rows_of(guide(*oag, "--pa", "free", "--near", 180))[0]
    angle = float(row["pa_deg"])
    assert min(apart(angle, row["pa_from_deg"]), apart(angle, row["pa_to_deg"])) < 0.011
    assert rows_of(guide(*oag, "--pa", f"{angle:.2f}"))[0]["id"] == row["id"]
    for side in (-1, 1):
        guide(*oag, "--pa", 180 + side * (apart(angle, 180) - 0.02), status=3)
    assert float(rows_of(guide(*oag, "--pa", "free", "--near", 90))[0]["pa_deg"]) == 90


def test_the_moon_hides_a_star(guide):
    def reason(*options):
        answer = guide(56.25, 24.61, "--radius", 1, "--explain", "--limit", 1000, *options)
        assert re.search(r"the Moon, 9\d% lit", answer.stderr)
        return {row["id"]: row["reason"] for row in rows_of(answer)}["1803-156-1"]

    assert reason("--site", GARDEN, "--time", "2026-12-21T23:00") == "moon"
    assert reason("--site", PACHON, "--time", "2026-12-21T23:00") == ""
    assert reason("--site", GARDEN, "--time", "2026-12-21T21:00") == ""
    assert reason("--site", GARDEN, "--time", "2026-12-21T21:00", "--duration", "4h") == "moon"


def test_a_planet_nearby_is_a_note(guide):
    jupiter = get_body("jupiter", Time("2027-01-15T06:00"))
    notes = guide(jupiter.ra.deg, jupiter.dec.deg + 0.5, "--radius", 0.5, "--time",
                  "2027-01-15T06:00").stderr
    assert re.search("Jupiter is (29|30|31) arcmin from the target", notes)


def test_air_squeezes_the_field_towards_the_zenith(make_store, make_daemon):
    star = SkyCoord(150.12, 2.21, unit="deg").directional_offset_by(-54.493 * u.deg,
                                                                    5660 * u.arcsec)
    store = make_store(f"id,ra,dec,mag\n1,{star.ra.deg},{star.dec.deg},9\n")
    site = {"latitude": 31.9640, "longitude": -111.5999, "height": 2120, "pressure": 795}
    sky = make_daemon(store, {"site": site}).client()

    def distance(**options):
        answer = sky.guide("stars", 150.12, 2.21, radius=2, time="2027-01-15T06:00",
                           pa="parallactic", **options)
        assert abs(answer["x_arcsec"][0]) < 0.1
        return math.degrees(math.atan(math.radians(answer["y_arcsec"][0] / 3600))) * 3600

    assert distance() == pytest.approx(5654.43, abs=0.02)
    assert distance(air={"pressure": 0}) == pytest.approx(5659.66, abs=0.02)
    assert distance(site=(31.9640, -111.5999)) == pytest.approx(5660, abs=0.001)
    assert len(sky.guide("stars", 150.12, 2.21, radius=5657 / 3600, time="2027-01-15T06:00")) == 1


@pytest.mark.parametrize("options, words", [
    (("--site", "95,10"), "latitude"),
    (("--site", "50,10,1e5"), "height"),
    (("--time", "2027-01-15"), "not a time"),
    (("--time", "2300-01-01T00:00"), "1960 to 2099"),
    (("--duration", "-5min"), "duration"),
    (("--site", GARDEN, "--pressure", 101325), "pressure"),
    (("--site", GARDEN, "--pressure", 1000, "--humidity", 20), "humidity"),
    (("--pressure", 1000), "needs a site"),
    (("--pa", "parallactic"), "needs a site"),
    (("--instrument", INSTRUMENTS / "nasmyth.yaml"), "needs a site"),
    (("--near", 10), "--pa free"),
    (("--dithers-only",), "--dither"),
])
def test_the_impossible_is_refused_by_name(guide, options, words):
    assert words in guide(*M42, "--instrument", "oag", *options, status=2).stderr


@pytest.mark.parametrize("options, words", [
    ({"site": (math.nan, 0)}, "latitude"),
    ({"site": (0, 0), "duration": math.inf}, "duration"),
    ({"time": datetime.datetime(1900, 1, 1)}, "1900-01-01"),
    ({"time": "2027-01-15"}, "not a time"),
    ({"site": (0, 0), "air": {"temperature": 5}}, "pressure"),
    ({"near": 10}, "free"),
])
def test_and_so_it_is_from_python(tycho2_daemon, options, words):
    with pytest.raises(starcat.BadRequest, match=words):
        tycho2_daemon.client().guide("tycho2", *M42, radius=0.5, **options)


def test_pixels_are_those_of_a_wcs(guide, instrument):
    camera = instrument("optics: {focal_length_mm: 200}\nprobes: [{name: guider, camera: "
                        "{pixels: [1280, 960], pixel_um: 3.75, center_mm: [0, 3], flip: x}}]\n")
    rows = rows_of(guide(*M42, *camera, "--pa", 25, "--limit", 30))
    wcs = WCS(naxis=2)
    wcs.wcs.ctype, wcs.wcs.crval = ["RA---TAN", "DEC--TAN"], M42
    wcs.wcs.crpix = [640.5, 480.5 - 800]
    sine, cosine = math.sin(math.radians(25)), math.cos(math.radians(25))
    wcs.wcs.cd = math.degrees(3.75e-3 / 200) * np.array([[-cosine, sine], [sine, cosine]])
    assert len(rows) == 30
    for row in rows:
        x, y = map(float, wcs.all_world2pix(float(row["ra"]), float(row["dec"]), 1))
        assert (float(row["x_pixel"]), float(row["y_pixel"])) == pytest.approx((x, y), abs=1e-6)
        assert 0 <= x - 0.5 - int(row["roi_x"]) <= int(row["roi_width"])
        assert 0 <= y - 0.5 - int(row["roi_y"]) <= int(row["roi_height"])


def test_a_list_of_bands_and_a_flag_of_variability(cli, make_store):
    store = make_store("id,ra,dec,g,r,phot_variable_flag\n"
                       "mira,10,0.01,3,2,VARIABLE\n"
                       "both,10,0.02,8,11,NOT_AVAILABLE\n"
                       "blue,10,0.03,10,,\n"
                       "none,10,0.04,,,\n", "--mag-col", "g")
    ask = ("guide", "stars", 10, 0, "--radius", 1, "--band", "i,r,g", "--store", store, "--format",
           "csv")
    answer = cli(*ask, "--explain")
    assert [(row["id"], row["guide_band"], row["reason"]) for row in rows_of(answer)] == [
        ("blue", "g", ""), ("both", "r", ""), ("mira", "", "variable"),
        ("none", "", "no_magnitude")]
    assert "no band i" in answer.stderr
    assert rows_of(cli(*ask, "--any-quality"))[0]["id"] == "mira"
    assert rows_of(cli(*ask, "--keep-out", "0,108arcsec,5arcsec"))[0]["id"] == "both"


def test_any_two_of_three_probes(guide, instrument):
    def probes(any_of):
        return instrument(f"require: [{{any: {any_of}, of: [a, b, c]}}]\nprobes:\n" + "".join(
            f"  - {{name: {name}, field: [circle: {{radius: {radius}}}]}}\n"
            for name, radius in [("a", 900), ("b", 1), ("c", 900)]))

    assert {row["probe"] for row in rows_of(guide(*M42, *probes(2)))} == {"a", "c"}
    assert "3 of the probes a, b, c must have a star, and 2 can" in guide(*M42, *probes(3),
                                                                          status=3).stderr


def test_a_chart_shows_the_zenith_the_moon_and_the_arm(guide, tmp_path):
    chart = tmp_path / "arm.svg"
    row = rows_of(guide(56.58, 24.53, "--instrument", INSTRUMENTS / "arm.yaml", "--pa", "free",
                        "--site", GARDEN, "--time", "2026-12-21T23:00", "--chart", chart))[0]
    page = ElementTree.parse(chart)
    assert {"arm", "Moon"} <= {title.text for title in page.findall(".//{*}title")}
    assert any(text.text.startswith("zenith") for text in page.findall(".//{*}text"))
    turns = [float(angle) for angle in re.findall(r"rotate\((.*?)\)", chart.read_text())]
    assert apart(-turns[0], float(row["parallactic_deg"]) + float(row["north_deg"])) < 0.01


def test_only_an_epoch_that_is_not_now_is_said_to_leave_the_sky_unturned(guide, tmp_path):
    listed = tmp_path / "night.csv"
    listed.write_text("name,ra,dec\npolar,20,87\n")  # never set, nor near the Moon
    for target in [(20, 87), ("--targets", listed)]:
        asked = (*target, "--radius", 1, "--site", GARDEN)
        assert "the epoch moves only the stars" in guide(*asked, "--epoch", 2000).stderr
        for now in [(), ("--epoch", "now")]:
            assert "epoch" not in guide(*asked, *now).stderr


def test_a_plan_takes_each_targets_angle_time_and_duration(guide, instrument, tmp_path):
    nasmyth = (*instrument("mount: {type: altaz, focus: nasmyth_right}\n"
                           "rotator: {travel: [-120, 120]}\n" + WIDE), "--site", KECK)
    night = tmp_path / "night.csv"
    night.write_text("name,ra,dec,PA (deg),start,exptime (min)\n"
                     "long,83.82,-5.39,-15,2027-01-15T06:00,300\n"
                     "early,83.82,-5.39,30,2027-01-15T06:00,10\n"
                     "late,83.82,-5.39,,2027-01-15 01:00-10:00,\n"
                     "upright,83.82,-5.39,parallactic,2027-01-15T06:00,0\n"
                     "down,83.82,-5.39,free,2027-01-15T18:00,1\n")
    answer = guide("--targets", night, *nasmyth)
    rows = {row["target"]: row for row in rows_of(answer)}
    assert list(rows["long"])[:2] == ["target", "id"] and rows["long"]["problem"] == ""
    assert [float(rows[name]["rotator_deg"]) for name in ("early", "late", "upright")] == (
        pytest.approx([35.84, -99.31, -47.215], abs=0.01))
    assert all(f"column {name}" in answer.stderr for name in ("PA (deg)", "start", "exptime (min)"))
    assert "down: the target is below the horizon" in answer.stderr

    night.write_text(night.read_text().replace("-15,2027", "-25,2027"))
    rows = rows_of(guide("--targets", night, *nasmyth, status=3))
    assert list(rows[0])[:2] == ["target", "id"]
    assert ["travel" in row["problem"] for row in rows] == [True, False, False, False, False]

    overruled = guide("--targets", night, "--radius", 0.5, "--pa", 7)
    assert {float(row["pa_deg"]) for row in rows_of(overruled)} == {7}
    assert "--pa overrules column PA (deg)" in overruled.stderr


def test_a_plan_says_which_columns_it_cannot_use(guide, tmp_path):
    night = tmp_path / "night.csv"
    night.write_text("name,ra,dec,time,pa,sep,turn\n"
                     "a,83.82,-5.39,22:15,40,3,10\nb,84,-5,23:00,,,x\n")
    plan = ("--targets", night, "--radius", 0.5)
    answer = guide(*plan)
    assert "column time is not used" in answer.stderr and "--pa-col pa" in answer.stderr
    assert [float(row["pa_deg"]) for row in rows_of(answer)] == [0, 0]
    assert [float(row["pa_deg"]) for row in rows_of(guide(*plan, "--pa-col", "pa"))] == [40, 0]
    assert "column turn, target b" in guide(*plan, "--pa-col", "turn", status=1).stderr


def test_a_keck_starlist_gives_its_rotator_angles(guide, samples):
    answer = guide("--targets", samples / "targets/keck_small_starlist.txt", "--radius", 1,
                   "--site", KECK, "--time", "2027-01-15T12:00")
    rows = {row["target"]: row for row in rows_of(answer)}
    assert float(rows["Cl0024+16-fld 1"]["pa_deg"]) == 123.45
    upright = rows["Herschel101"]
    assert apart(upright["pa_deg"], float(upright["parallactic_deg"]) + float(upright["north_deg"])
                 ) < 1e-6
    assert float(rows["tt020"]["pa_deg"]) == 0
