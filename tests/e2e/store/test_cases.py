"""Kinds of input that have broken similar programs, through a real daemon.

The Tycho-2 answers come from brute force in float64.
"""

import json
import shlex
import signal

import pytest
from astropy.table import Table

from skies import as_csv, ids, rows

COUNTS = {
    "cone tycho2 83.82 -5.39 30arcmin": 59,
    "cone tycho2 0 0 1": 77,
    "cone tycho2 360 0 1": 77,
    "cone tycho2 -360 0 1": 77,
    "cone tycho2 0 90 1": 121,
    "cone tycho2 123 -90 1": 186,
    "cone tycho2 45 -84 9.9": 14186,
    "cone tycho2 45 3 33": 103046,
    "cone tycho2 00:00:00 -00:30:00 0.5": 13,
    "cone tycho2 00:00:00 '-00 30 00' 0.5": 13,
    "cone tycho2 00:00:00 -0d30m 0.5": 13,
    "cone tycho2 00:00:00 \u221200:30:00 0.5": 13,
    "cone tycho2 0 -.5 .5": 13,
    "cone tycho2 0 -5e-1 \"30'\"": 13,
    "cone tycho2 0 +00:30:00 0.5": 28,
    "rect tycho2 350 10 -1 1": 954,
    "rect tycho2 -10 10 -1 1": 954,
    "rect tycho2 180 0 30 50": 214146,
    "rect tycho2 180 360 30 50": 214146,
    "rect tycho2 0 360 89 90": 121,
    "rect tycho2 -180 180 89 90": 121,
    "rect tycho2 0h 24h -90 -89": 186,
    "box tycho2 277.42178939 85.22189605 60arcmin 45arcmin": 51,
    "box tycho2 277.42178939 85.22189605 60arcmin 45arcmin --pa 30": 49,
    "polygon tycho2 40 30 40 40 50 40 50 30": 4433,
    "polygon tycho2 50 30 50 40 40 40 40 30": 4433,
    "polygon tycho2 0 0 90 0 90 89 0 89": 295462,
    "polygon tycho2 0 88 120 88 240 88": 205,
}
BIG_IDS = ["431594980053422000", "431594980053422001"]


@pytest.fixture(scope="module")
def ask(tycho2_daemon):
    def run(line, **options):
        return tycho2_daemon.cli(*shlex.split(line), "--format", "csv", "--timeout", 60, **options)

    return run


@pytest.fixture(scope="module")
def awkward(make_store, make_module_daemon):
    store = make_store(
        "id,ra,dec,mag,pmra,pmdec,parallax\n"
        f"{BIG_IDS[0]},10,20,5,100,100,10\n"
        f"{BIG_IDS[1]},10,{20 + 1 / 3.6e6},6,,,\n"
        "3,359.99999583333,-0.5,7,,,5\n",
        "--epoch", 2016, "--pm-unit", "mas/yr",
    )
    heap = as_csv(id=range(100_000), ra=[33.25] * 100_000, dec=[-44.5] * 100_000)
    return make_module_daemon(make_store(heap, name="heap", store=store))


def test_the_whole_sky_holds_the_whole_catalogue(ask):
    assert ask("cone tycho2 10 10 180 --count").stdout == "2557501\n"


@pytest.mark.parametrize("line", COUNTS)
def test_a_search_counts_and_lists_the_right_number(ask, line):
    assert int(ask(f"{line} --count").stdout) == COUNTS[line]
    assert ask(line).stdout.count("\n") - 1 == COUNTS[line]


def test_an_empty_field_gives_the_header_and_success(ask):
    assert ask("cone tycho2 168.78 55.0271 60arcsec").stdout == "id,ra,dec,mag,sep_arcsec\n"


@pytest.mark.parametrize(
    "line, cause",
    [
        ("polygon tycho2 0 1 0 2 0 3", "area"),
        ("polygon tycho2 0 0 10 10 10 0 0 10", "cross"),
        ("cone tycho2 10 91 1", "91"),
        ("cone tycho2 5.9e8 10 1", "5.9e8"),
        ("cone tycho2 nan 10 1", "nan"),
        ("cone tycho2 10 10 -1.5", "-1.5"),
    ],
)
def test_an_impossible_region_is_refused_with_its_cause(ask, line, cause):
    done = ask(line, status=2)
    assert cause in done.stderr and done.stdout == ""


def test_barnards_star_moves_into_the_field(ask):
    field = "cone tycho2 269.44606 4.77036 10arcsec"
    [star] = rows(ask(f"{field} --epoch 2027"))
    assert star["id"] == "425-2502-1"
    assert (float(star["ra"]), float(star["dec"])) == pytest.approx((269.446062, 4.77036), abs=1e-6)
    assert rows(ask(field)) == []


def test_sirius_comes_from_the_supplement(ask):
    [star] = rows(ask("nearest tycho2 06:45:09 -16:42:58"))
    assert star["id"] == "5949-2777-1"
    position = (float(star["ra"]), float(star["dec"]))
    assert position == pytest.approx((101.287155, -16.716116), abs=1e-6)


def test_a_close_neighbour_spoils_a_guide_star(ask):
    field = "guide tycho2 83.82 -5.39 --radius 20arcmin --mag 4:9 --epoch 2027 --isolation"
    assert "4774-931-1" not in ids(ask(f"{field} 20arcsec --limit 100"))
    chosen = ids(ask(f"{field} 10arcsec"))
    assert len(chosen) == 3 and "4774-931-1" in chosen


def test_a_position_angle_runs_east_of_north(ask):
    def offset(star):
        return pytest.approx((float(star["x_arcsec"]), float(star["y_arcsec"])), abs=0.06)

    m31 = "guide tycho2 10.6847 41.2687 --instrument oag --epoch 2027 --pa"
    north = rows(ask(f"{m31} 0"))
    assert [star["id"] for star in north] == ["2805-2192-1", "2805-2136-1", "2805-2213-1"]
    assert offset(north[0]) == (-184.2, 1013.3)
    east = rows(ask(f"{m31} 90"))
    assert east[0]["id"] == "2805-2210-1" and offset(east[0]) == (-245.7, 962.5)
    assert rows(ask(f"{m31} 180", status=3)) == []


def test_stars_a_milliarcsecond_apart_are_told_apart(awkward):
    for star, dec in zip(BIG_IDS, (20, 20 + 1 / 3.6e6)):
        assert ids(awkward.cli("cone", "stars", 10, dec, "0.5mas", "--format", "csv")) == [star]


def test_a_hundred_thousand_rows_at_one_position_all_come_back(awkward):
    done = awkward.cli("cone", "heap", 33.25, -44.5, "1mas", "--format", "csv")
    assert sorted(map(int, ids(done))) == list(range(100_000))


def test_ids_beyond_a_double_stay_distinct_in_every_format(awkward, tmp_path):
    field = ("cone", "stars", 10, 20, "1arcsec")
    for form in ("table", "csv", "tsv", "ds9"):
        text = awkward.cli(*field, "--format", form).stdout
        assert [text.count(star) for star in BIG_IDS] == [1, 1]
    stars = json.loads(awkward.cli(*field, "--format", "json").stdout)
    assert [star["id"] for star in stars] == BIG_IDS
    for suffix in ("ecsv", "vot", "fits"):
        awkward.cli(*field, "-o", tmp_path / f"pair.{suffix}")
        assert [str(star) for star in Table.read(tmp_path / f"pair.{suffix}")["id"]] == BIG_IDS
    assert ids(awkward.cli("get", "stars", BIG_IDS[1], "--format", "csv")) == BIG_IDS[1:]


def test_rounding_carries_to_midnight(awkward):
    [star] = rows(awkward.cli("get", "stars", 3, "--sexagesimal", "--format", "csv"))
    assert (star["ra"], star["dec"]) == ("00:00:00.00", "-00:30:00.0")


def test_a_star_with_no_motion_stays_where_it_is(awkward):
    field = ("cone", "stars", 10, 20, "1arcsec", "--format", "csv")
    [star] = rows(awkward.cli(*field, "--epoch", 2500))
    assert (star["id"], float(star["ra"]), float(star["dec"])) == (BIG_IDS[1], 10, 20 + 1 / 3.6e6)


@pytest.mark.parametrize("row, value", [("10,91", "91"), ("590000000,10", "590000000")])
def test_a_bad_position_in_a_file_is_named_with_its_line(cli, tmp_path, row, value):
    (tmp_path / "bad.csv").write_text(f"ra,dec\n1,2\n{row}\n")
    done = cli("import", "bad", tmp_path / "bad.csv", "--store", tmp_path, status=1)
    message = done.stderr.splitlines()[-1].replace(str(tmp_path), "")
    assert value in message and "bad.csv" in message and "3" in message


def test_an_absent_daemon_is_named_and_answers_once_it_is_back(make_store, make_daemon):
    daemon = make_daemon(make_store("id,ra,dec\n1,10,20\n"))
    count = ("cone", "stars", 10, 20, 1, "--count")
    daemon.stop(signal.SIGKILL)
    assert daemon.endpoint in daemon.cli(*count, "--timeout", 0.2, status=1).stderr
    assert daemon.start().cli(*count).stdout == "1\n"


def test_a_daemon_that_stalls_in_a_request_is_named(make_store, make_daemon):
    daemon = make_daemon(make_store("id,ra,dec\n1,10,20\n"))
    daemon.freeze()
    done = daemon.cli("status", "--timeout", 0.2, status=None)
    daemon.process.send_signal(signal.SIGCONT)
    assert done.returncode == 1 and daemon.endpoint in done.stderr
    assert "stars" in daemon.cli("status").stdout
