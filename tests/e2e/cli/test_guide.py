"""Guide stars from real catalogues, through the command line, the daemon and Python."""

import csv
import io
import math
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from astropy.coordinates import SkyCoord

from harness import ROOT

INSTRUMENTS = ROOT / "config/instruments"
M31 = (10.6847, 41.2687)
M42 = (83.82, -5.39)
SVG = "{http://www.w3.org/2000/svg}"


def rows_of(process):
    return list(csv.DictReader(io.StringIO(process.stdout)))


def ids_of(process):
    return [row["id"] for row in rows_of(process)]


@pytest.fixture
def guide(tycho2_daemon):
    def ask(*arguments, status=0):
        return tycho2_daemon.cli("guide", "tycho2", *arguments, "--epoch", 2027, "--format", "csv",
                                 status=status)

    return ask


def test_a_close_neighbour_spoils_a_star(guide):
    field = (*M42, "--radius", "20arcmin", "--mag", "4:9")
    assert "4774-931-1" in ids_of(guide(*field, "--isolation", "10arcsec"))
    rows = rows_of(guide(*field, "--isolation", "20arcsec", "--explain"))
    [star] = [row for row in rows if row["id"] == "4774-931-1"]
    assert (star["rank"], star["reason"]) == ("", "crowded")
    assert "13.5 arcsec" in star["detail"]


@pytest.mark.parametrize("instrument", ["oag", INSTRUMENTS / "oag.yaml"], ids=["name", "file"])
def test_position_angles_run_east_of_north(guide, instrument):
    def place(row):
        return round(float(row["x_arcsec"]), 1), round(float(row["y_arcsec"]), 1)

    north = rows_of(guide(*M31, "--instrument", instrument, "--pa", 0))
    assert [row["id"] for row in north] == ["2805-2192-1", "2805-2136-1", "2805-2213-1"]
    assert place(north[0]) == (-184.2, 1013.3)
    east = rows_of(guide(*M31, "--instrument", instrument, "--pa", 90))
    assert (east[0]["id"], place(east[0])) == ("2805-2210-1", (-245.7, 962.5))
    assert rows_of(guide(*M31, "--instrument", instrument, "--pa", 180, status=3)) == []


def test_the_remedy_for_no_star_works(guide):
    oag = (*M31, "--instrument", "oag")
    message = guide(*oag, "--pa", 180, status=3).stderr
    assert "no guide star for probe guider at PA 180°" in message
    for angle in message.split("Nearest:")[1].split("at PA ")[1].split("°")[0].split("–"):
        assert ids_of(guide(*oag, "--pa", angle))
    flipped = rows_of(guide(*oag, "--pa", 180, "--flip"))[0]
    assert (flipped["id"], float(flipped["pa_deg"])) == ("2805-2192-1", 0)


def test_a_free_angle_gives_the_range_in_which_a_fixed_one_finds_the_star(guide):
    oag = (*M31, "--instrument", "oag")
    best = rows_of(guide(*oag, "--pa", "free"))[0]
    start, middle, end = (float(best[key]) for key in ("pa_from_deg", "pa_deg", "pa_to_deg"))
    assert (middle - start) % 360 == pytest.approx((end - middle) % 360)
    for angle, usable in [(start - 0.01, False), (start + 0.01, True), (end + 0.01, False)]:
        assert (best["id"] in ids_of(guide(*oag, "--pa", angle % 360, status=None))) == usable


@pytest.mark.parametrize("options, reason", [
    (("--exclude", "2805-2192-1"), "excluded"),
    (("--extinction", 5), "too_faint"),
    (("--dither", "120arcsec,0"), "leaves_field"),  # x goes from -184 to -304
    (("--drift", "0,-90arcsec"), "leaves_field"),  # y goes from 1013 to 1103
    (("--dither", "-120arcsec,0", "--drift", "0,90arcsec"), ""),
])
def test_options_reject_the_star_that_they_should(guide, options, reason):
    rows = rows_of(guide(*M31, "--instrument", "oag", "--explain", *options, status=None))
    assert [row["reason"] for row in rows if row["id"] == "2805-2192-1"] == [reason]


def test_tycho2_flags_are_heeded_unless_any_quality_will_do(guide):
    def flags(*options):
        rows = rows_of(guide(*M42, "--radius", 1, "--limit", 1000, "--columns", "pflag,posflg",
                             *options))
        return {row["pflag"].strip() + row["posflg"].strip() for row in rows}

    assert flags() == {""}
    assert flags("--any-quality") > {"", "X"}


def test_python_gets_the_same_answer(guide, tycho2_daemon):
    instrument = INSTRUMENTS / "four-probe.yaml"
    rows = rows_of(guide(*M42, "--instrument", instrument, "--pa", "free", "--mag", "4:13"))
    with tycho2_daemon.client() as sky:
        stars = sky.guide("tycho2", *M42, instrument=instrument, pa="free", mag=(4, 13), epoch=2027)
    assert list(zip(stars["probe"], stars["id"])) == [(row["probe"], row["id"]) for row in rows]
    assert {float(row["pa_deg"]) for row in rows} == {stars.position_angle}
    assert {"guider1", "sensor1", "guider2"} <= set(stars["probe"])


def test_a_night_has_a_row_for_each_target_and_probe(guide, tmp_path):
    targets = tmp_path / "night.csv"
    targets.write_text("name,ra,dec\nM42,83.82,-5.39\nblank,168.78,55.0271\n")
    rows = rows_of(guide("--targets", targets, "--instrument", INSTRUMENTS / "four-probe.yaml",
                         "--pa", "free", "--mag", "4:13", status=3))
    assert [(row["target"], row["probe"]) for row in rows] == [
        (target, probe)
        for target in ("M42", "blank")
        for probe in ("guider1", "sensor1", "guider2", "sensor2")
    ]
    assert all(bool(row["id"]) != bool(row["problem"]) for row in rows)


@pytest.mark.parametrize("name", ["guide-scope", "large-probe"])
def test_the_other_examples_find_a_star(guide, name):
    assert ids_of(guide(*M42, "--instrument", INSTRUMENTS / f"{name}.yaml", "--pa", "free"))


def test_no_flagged_or_crowded_2mass_star_is_chosen(cli, samples, tmp_path):
    source = samples / "2mass-bulk/DERIVED_psc_683rows.txt"
    cli("import", "psc", source, "--preset", "twomass", "--store", tmp_path)
    fields = [line.split("|") for line in source.read_text().splitlines()]
    sky = SkyCoord([float(f[0]) for f in fields], [float(f[1]) for f in fields], unit="deg")
    j, ks = (np.array([float(f[column]) for f in fields]) for column in (6, 14))
    color = np.clip(j - ks, -0.1, 1.0)
    visual = j + 0.1496 + 3.5143 * color - 2.325 * color**2 + 1.4688 * color**3

    def is_flagged(f):  # bl_flg, cc_flg, gal_contam, mp_flg and prox
        return (f[20], f[21], f[26], f[27]) != ("111", "000", "0", "0") or float(f[23]) < 6

    def is_crowded(i):
        return np.sum((sky.separation(sky[i]).arcsec <= 15) & (visual <= visual[i] + 3)) > 1

    good = [i for i in np.argsort(visual) if not is_flagged(fields[i]) and not is_crowded(i)]
    assert 100 < len(good) < sum(not is_flagged(f) for f in fields) < len(fields)

    answer = cli("guide", "psc", *fields[0][:2], "--radius", 1, "--band", "V_est", "--isolation",
                 "15arcsec", "--limit", 1000, "--format", "csv", "--store", tmp_path)
    assert sorted(ids_of(answer)) == sorted(fields[i][5].strip() for i in good)
    assert [float(row["V_est"]) for row in rows_of(answer)] == pytest.approx(visual[good], abs=1e-3)
    assert "estimated" in answer.stderr


def marks_of(chart):
    """The place of each mark that has a tooltip, by the tooltip's text."""
    marks = ElementTree.parse(chart).find(f".//{SVG}g[@id='marks']")
    return {
        mark.findtext(f"{SVG}title"): [float(n) for n in mark.get("transform")[10:-1].split()]
        for mark in marks
    }


def test_a_chart_has_north_up_and_east_to_the_left(guide, tmp_path):
    chart = tmp_path / "field.svg"
    guide(*M31, "--instrument", "oag", "--pa", 90, "--chart", chart)
    marks = marks_of(chart)
    right, down = np.subtract(marks["guider 1: 2805-2210-1"], marks["target"])
    assert math.atan2(-right, -down) == pytest.approx(math.atan2(962.5, 245.7), abs=0.005)


def test_a_chart_sizes_stars_by_magnitude_and_keeps_text_as_text(cli, make_store, tmp_path):
    store = make_store("id,ra,dec,mag\n<b>&'x,0.1,0,5\nfaint,359.9,0,9\nnone,0,0.1,\n")
    chart = tmp_path / "field.svg"
    for search in [("cone", 0, 0, 0.5), ("rect", 359, 1, -1, 1), ("box", 0, 0, 1, 1),
                   ("ellipse", 0, 0, 1, 0.5), ("polygon", 1, -1, 0, 1, 359, -1),
                   ("nearest", 0, 0, "-k", 3), ("guide", 0, 0, "--radius", 0.5)]:
        cli(search[0], "stars", *search[1:], "--chart", chart, "--store", store)
        page = ElementTree.parse(chart)
        discs = page.find(f".//{SVG}g[@id='stars']")
        east, _, west = sorted((float(disc.get("cx")), float(disc.get("r"))) for disc in discs)
        assert east[1] > 2 * west[1]
        assert any("<b>&'x" in text.text for text in page.iter(f"{SVG}text") if text.text)
