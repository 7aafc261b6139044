"""Fetching a table by TAP, from a service with limits and bad days."""

import re

import numpy as np
import pytest

import archive as faults
from archive import once
from fetching import Fetch, made_up_gaia, within

GAIA = made_up_gaia(6000)


def asks_rows(exchange):
    return exchange.query.startswith("SELECT source_id")


def asks_count(exchange):
    return "COUNT(*)" in exchange.query


def ids_asked(exchange):
    first, last = re.search(r"BETWEEN (\d+) AND (\d+)", exchange.query).groups()
    return range(int(first), int(last) + 1)


@pytest.fixture
def gaia(tmp_path, archive):
    archive.add_table("gaiadr3.gaia_source", GAIA)
    return Fetch(tmp_path, archive, "gaia", tap={"level": 0})


def test_gaia_comes_to_magnitude_16_in_slices_that_are_each_counted(gaia, archive):
    gaia.amend()
    said = gaia.run()
    assert gaia.stars() == within(GAIA, 16) and archive.most_connections <= 2
    counted = sorted(map(ids_asked, filter(asks_count, archive.log)), key=lambda ids: ids.start)
    assert len(counted) == 768 and counted[0].start == 0 and counted[-1].stop == 12 << 59
    assert all(one.stop == other.start for one, other in zip(counted, counted[1:]))
    assert "has no parallax, phot_bp_mean_mag" in said
    status = gaia.status()
    assert (status["limits"], status["epoch"]) == ("magnitudes to 16", 2016)


@pytest.mark.parametrize("south, north", [(-30, 90), (-90, -89), (41, 43), (88, 90)])
def test_only_the_sky_that_is_wanted_is_asked_for(gaia, archive, south, north):
    stars = made_up_gaia(60_000)
    archive.add_table("big.gaia", stars)
    gaia.amend(tap={"level": 2, "tables": ["big.gaia"]})
    gaia.run("--dec", f"{south}:{north}", "--mag", ":15.3")
    assert gaia.stars() == within(stars, 15.3, south, north) != []
    assert len(list(filter(asks_count, archive.log))) < 192


def test_ids_that_do_not_tell_the_place_cannot_be_cut_by_declination(gaia, archive):
    archive.add_table("odd.gaia", GAIA | {"source_id": np.roll(GAIA["source_id"], 3000)})
    gaia.amend(tap={"level": 2, "tables": ["odd.gaia"]})
    assert "--dec cannot tell what to leave out" in gaia.refused("--dec", "-20:")


def test_a_mirror_with_another_table_and_no_epoch_serves(tmp_path, archive):
    archive.add_table("gaia.dr3lite", {name: GAIA[name] for name in GAIA if name != "ref_epoch"})
    fetch = Fetch(tmp_path, archive, "gaia", tap={"level": 0}, rows=6000)
    fetch.run("--mag", ":")
    assert fetch.stars() == within(GAIA) and fetch.status()["epoch"] == 2016


def test_a_service_without_the_table_is_quoted(tmp_path, archive):
    said = Fetch(tmp_path, archive, "gaia").refused()
    assert "gaiadr3.gaia_source: the service says: no such table" in said


@pytest.mark.parametrize("marks_overflow", [True, False])
def test_a_slice_that_overflows_is_split(gaia, archive, marks_overflow):
    archive.row_limit, archive.marks_overflow = 40, marks_overflow
    gaia.run()
    assert gaia.stars() == within(GAIA, 16)
    spoilt = [one for one in archive.log if asks_rows(one) and len(ids_asked(one)) == 1 << 59]
    assert len(spoilt) <= 2 if marks_overflow else len(spoilt) == 12


def test_a_slice_over_our_own_limit_is_never_asked_for(gaia, archive):
    gaia.amend(tap={"level": 0, "most_rows": 100})
    gaia.run()
    assert gaia.stars() == within(GAIA, 16)
    assert max(exchange.body.count(b"<TR>") for exchange in archive.log) <= 100


def says_so(exchange):
    exchange.replace(200, faults.refusal("Query timed out (took too long)."))


def silent(exchange):
    exchange.sent, exchange.stalls = -1, True


@pytest.mark.parametrize("chosen", [asks_count, asks_rows])
@pytest.mark.parametrize("time_out", [
    says_so, silent, lambda one: one.replace(504), lambda one: one.replace(408)])
def test_a_slice_that_takes_too_long_is_split(gaia, archive, chosen, time_out):
    archive.fault = lambda one: chosen(one) and ids_asked(one) == range(1 << 59) and time_out(one)
    assert "splitting them in four" in gaia.run("--timeout", "0.5s")
    assert gaia.stars() == within(GAIA, 16)


def test_a_link_that_breaks_under_long_answers_carries_shorter_ones(gaia, archive):
    archive.fault = lambda one: len(one.body) > 30_000 and faults.cut_unseen(one)
    gaia.run()
    assert gaia.stars() == within(GAIA, 16)


def with_rows(change):
    def fault(exchange):
        head, *rows, tail = re.split(b"(?=<TR>|</TABLEDATA>)", exchange.body)
        exchange.replace(200, b"".join([head, *change(rows), tail]))

    return fault


def fails_midway(exchange):
    with_rows(lambda rows: rows[:5])(exchange)
    exchange.replace(200, exchange.body.replace(
        b"</RESOURCE>", b'<INFO name="QUERY_STATUS" value="ERROR">No database</INFO></RESOURCE>'))


LOSE_A_ROW = with_rows(lambda rows: rows[1:])
REPEAT_A_ROW = with_rows(lambda rows: rows[1:] + rows[-1:])
STRAY_ROW = with_rows(lambda rows: [re.sub(b"<TD>", b"<TD>-", rows[0], count=1), *rows[1:]])


@pytest.mark.parametrize("fault", [
    faults.cut, faults.cut_unseen, faults.hang_up, faults.stall, faults.corrupt_markup,
    faults.portal, faults.too_many, faults.unavailable, fails_midway, LOSE_A_ROW, REPEAT_A_ROW,
    STRAY_ROW])
def test_an_answer_that_is_spoilt_once_comes_right(gaia, archive, fault):
    archive.fault = once(fault, asks_rows)
    gaia.run("--timeout", "0.5s")
    assert gaia.stars() == within(GAIA, 16)


@pytest.mark.parametrize("fault, complaint", [
    (LOSE_A_ROW, "the service counts 1 rows, but gives 0"),
    (STRAY_ROW, "ids that were not asked for"),
    (faults.portal, "not a VOTable"),
    (says_so, "took too long"),
    (faults.unavailable, "HTTP 503"),
])
def test_a_service_that_is_always_wrong_ends_in_a_clear_error(gaia, archive, fault, complaint):
    archive.fault = lambda exchange: asks_rows(exchange) and fault(exchange)
    assert complaint in gaia.refused("--patience", "0.5s") and len(archive.log) < 500


def test_finished_slices_are_not_asked_for_again(gaia, archive):
    archive.row_limit = 40
    archive.fault = lambda exchange: len(archive.log) > 150 and exchange.replace(403)
    gaia.refused("--connections", 1)
    done = {ids_asked(one) for one in archive.log[:150]
            if asks_rows(one) and b"OVERFLOW" not in one.body}
    archive.fault, archive.log = lambda _: None, []
    gaia.run()
    assert gaia.stars() == within(GAIA, 16) and len(done) > 20
    assert not done & set(map(ids_asked, archive.log[1:]))


@pytest.mark.parametrize("seed", range(3))
def test_chaos_and_kills_end_with_exactly_the_right_rows(gaia, archive, seed):
    archive.row_limit = 200
    kills = gaia.run_through_chaos(seed, [
        faults.cut, faults.cut_unseen, faults.hang_up, faults.stall, faults.corrupt_markup,
        faults.portal, faults.too_many, faults.unavailable, says_so])
    assert kills > 0 and gaia.stars() == within(GAIA, 16)
