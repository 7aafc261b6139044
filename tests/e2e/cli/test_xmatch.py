"""starcat xmatch, against brute force."""

import numpy as np
import pytest
from astropy.coordinates import SkyCoord

from skies import as_csv, random_sky, rows, separations, sky_csv

RA, DEC, MAG = random_sky(5000, seed=1)
TARGET_RA, TARGET_DEC, _ = random_sky(400, seed=2)
TARGET_RA[:5], TARGET_DEC[:5] = (0, 123, 0, 359.9999, RA[7]), (90, -90, 0, 0, DEC[7])
NAMES = [f"t{target}" for target in range(400)]
TARGETS = as_csv(name=NAMES, ra=TARGET_RA, dec=TARGET_DEC)
DISTANCES = separations(RA, DEC, TARGET_RA[:, None], TARGET_DEC[:, None])


def brute_force(radii, find="best", keep_unmatched=False, allowed=True):
    pairs = []
    for name, distances, radius in zip(NAMES, DISTANCES, np.broadcast_to(radii, 400)):
        near = np.flatnonzero((distances <= radius) & allowed)
        near = near[np.argsort(distances[near])][: 1 if find == "best" else None]
        pairs += [(name, str(star)) for star in near] or [(name, "")] * keep_unmatched
    return pairs


def pairs_of(done):
    return [(row["name"], row["match_id"]) for row in rows(done)]


@pytest.fixture(scope="module")
def store(make_store):
    return make_store(sky_csv(5000, seed=1))


@pytest.fixture(scope="module", params=["daemon", "store"])
def xmatch(request, cli, store, make_module_daemon):
    where = ("--store", store)
    if request.param == "daemon":  # with limits so small that the list is split and paged
        daemon = make_module_daemon(store, {"limits": {"reply_rows": 50, "targets": 150}})
        where = ("--connect", daemon.endpoint)

    def run(*options, targets=TARGETS, **more):
        command = ("xmatch", "stars", "-", "--format", "csv", *where)
        return cli(*command, *options, input=targets, **more)

    return run


@pytest.mark.parametrize("find", ["best", "all"])
@pytest.mark.parametrize("keep", [False, True])
def test_matches_are_those_of_brute_force_in_the_targets_order(xmatch, find, keep):
    done = xmatch("--radius", 2, "--find", find, *["--keep-unmatched"] * keep)
    assert pairs_of(done) == brute_force(2, find, keep)


def test_a_row_has_the_targets_columns_then_the_match(xmatch):
    found = rows(xmatch("--radius", "90arcmin", "--columns", "plate"))
    usual = "name ra dec match_id match_ra match_dec match_mag sep_arcsec match_plate"
    assert list(found[0]) == usual.split()
    for row in found:
        target, star = NAMES.index(row["name"]), int(row["match_id"])
        assert (float(row["ra"]), float(row["dec"])) == (TARGET_RA[target], TARGET_DEC[target])
        assert (float(row["match_ra"]), float(row["match_dec"])) == (RA[star], DEC[star])
        assert float(row["sep_arcsec"]) == pytest.approx(DISTANCES[target, star] * 3600, abs=1e-6)


def test_the_best_match_is_the_nearest_that_passes_the_filters(xmatch):
    done = xmatch("--radius", 4, "--mag", ":9", "--where", "id >= 1000")
    assert pairs_of(done) == brute_force(4, allowed=(MAG <= 9) & (np.arange(5000) >= 1000))


@pytest.mark.parametrize(
    "column, spell", [("r", float), ("r_arcmin", lambda r: r * 60), ("r", "{}deg".format)]
)
def test_each_target_may_have_its_own_radius(xmatch, column, spell):
    radii = np.linspace(0.1, 4, 400)
    cells = [""] + [str(spell(radius)) for radius in radii[1:]]
    targets = as_csv(name=NAMES, ra=TARGET_RA, dec=TARGET_DEC, **{column: cells})
    options = ("--radius-col", column, "--find", "all")
    assert "t0" in xmatch(*options, targets=targets, status=1).stderr
    radii[0] = 5
    assert pairs_of(xmatch(*options, "--radius", 5, targets=targets)) == brute_force(radii, "all")


def test_count_and_limit_span_the_pages(xmatch):
    everything = ("--radius", 2, "--find", "all")
    assert int(xmatch(*everything, "--count").stdout) == len(brute_force(2, "all"))
    done = xmatch(*everything, "--limit", 120)
    assert pairs_of(done) == brute_force(2, "all")[:120] and "--limit" in done.stderr


def test_targets_may_be_in_another_frame(xmatch):
    galactic = SkyCoord(RA[:20], DEC[:20], unit="deg").galactic
    targets = as_csv(name=NAMES[:20], glon=galactic.l.deg, glat=galactic.b.deg)
    found = rows(xmatch("--radius", "1arcsec", "--frame", "galactic", targets=targets))
    assert [int(row["match_id"]) for row in found] == list(range(20))
    assert [float(row["match_lat"]) for row in found] == pytest.approx(galactic.b.deg, abs=1e-4)


def test_a_result_can_be_matched_again_and_keeps_every_column(xmatch):
    first = xmatch("--radius", 1)
    again = rows(xmatch("--radius", 1, "--ra-col", "ra", "--dec-col", "dec", targets=first.stdout))
    assert len(again) == len(brute_force(1))
    assert all(row["target_match_id"] == row["match_id"] for row in again)


def test_a_list_with_no_targets_gives_the_header(xmatch):
    assert xmatch("--radius", 1, targets="name,ra,dec\n").stdout.startswith("name,ra,dec,match_id")


def test_stars_are_matched_where_they_are_at_the_epoch(tycho2_daemon):
    command = ("xmatch", "tycho2", "-", "--radius", "1arcsec", "--format", "csv")
    target = "name,ra,dec\nBarnard,269.44606,4.77036\n"
    assert pairs_of(tycho2_daemon.cli(*command, input=target)) == []
    done = tycho2_daemon.cli(*command, "--epoch", 2027, input=target)
    assert pairs_of(done) == [("Barnard", "425-2502-1")]
