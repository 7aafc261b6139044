"""fXGetNearestObjIDEq over a table: in batches, in parallel, and as brute force has it."""

import threading

import pytest

from harness import wait_until
from kit import requests_served
from pg_sessions import IN_PARALLEL

NEAREST = "fTwomassGetNearestObjIDEq(m.ra, m.dec, 0.25)"


@pytest.fixture(scope="module")
def matches(sky):
    return sky["twomass"].nearest(sky["akariirc"], 0.25)


@pytest.mark.parametrize("targets", [
    "mine", "akariirc", "(SELECT * FROM mine ORDER BY dec)",
    "(SELECT id, ra::text::numeric ra, dec::text::numeric AS dec FROM mine OFFSET 0)",
])
def test_a_cross_match_takes_few_requests(databases, daemon, connect, matches, targets):
    sql = connect(databases["daemon"])
    before = requests_served(daemon)
    found = sql(f"SELECT m.id, t.id FROM {targets} m LEFT JOIN twomass t ON t.objid = {NEAREST}")
    assert sorted(found) == list(enumerate(matches))
    assert 2 < requests_served(daemon) - before < 40


def test_more_targets_than_stars_are_still_joined_by_look_ups(sql):
    joined = "SELECT count(*) FROM plain m JOIN akarifis s ON s.objid = {}"
    assert sql.scan(joined.format("m.objid"), "akarifis")["Method"] == "whole table"
    by_position = joined.format("fAkariFisGetNearestObjIDEq(m.ra, m.dec, 0.25)")
    assert sql.scan(by_position, "akarifis")["Method"] == "look-up by objid"


def test_reading_ahead_changes_no_answer(sql, matches):
    objids = dict(sql("SELECT id, objid FROM twomass"))
    expected = [(i, objids.get(match), "ABC"[i % 3] + "AA") for i, match in enumerate(matches)]
    each = f"SELECT id, {NEAREST}, ph_qual FROM mine m"
    assert "starcat look-ahead" in [node.get("Custom Plan Provider") for node in sql.nodes(each)]
    assert sorted(sql(each)) == expected
    sql("SET work_mem = '64kB'; BEGIN")
    assert sorted(sql(each + " FOR UPDATE")) == expected
    sql("DECLARE walk SCROLL CURSOR FOR " + each)
    assert sql("FETCH 100 FROM walk")[:-1] == sql("FETCH BACKWARD ALL FROM walk")[::-1]
    again = f"SELECT (SELECT count({NEAREST}) FROM mine m WHERE id < n) FROM unnest(%s) n"
    assert sql(again, [700, 30]) == [
        (sum(match is not None for match in matches[:count]),) for count in [700, 30]]

    sql("CREATE TEMP TABLE copied AS SELECT *, -1 objid FROM mine")
    sql("INSERT INTO copied VALUES (-1, 10, 95), (-2, NULL, 0)")
    sql(f"UPDATE copied m SET objid = CASE WHEN id >= 0 THEN {NEAREST} END")
    assert sql("SELECT id, objid, ph_qual FROM copied WHERE id >= 0 ORDER BY id") == expected
    sql("CREATE TEMP SEQUENCE passed")
    sql(each + " WHERE nextval('passed') > 0 LIMIT 3")
    assert sql.value("SELECT currval('passed')") == 3


def test_an_update_that_waits_for_another_matches_the_new_position(database, connect, sky):
    first, second = connect(database), connect(database)
    first("CREATE TABLE moved AS SELECT *, -1 objid FROM mine WHERE id < 100")
    ra, dec = float(sky["twomass"].ra[9]), float(sky["twomass"].dec[9])
    first("BEGIN; UPDATE moved SET ra = %s, dec = %s WHERE id IN (40, 41)", ra, dec)
    update = threading.Thread(target=second, args=[f"UPDATE moved m SET objid = {NEAREST}"])
    update.start()
    wait_until(lambda: first.value("SELECT count(*) FROM pg_locks WHERE NOT granted"))
    first("COMMIT")
    update.join()
    assert first("SELECT t.id FROM moved m JOIN twomass t USING (objid)"
                 " WHERE m.id IN (40, 41)") == [(9,), (9,)]
    assert first.value("SELECT count(*) FROM moved WHERE objid = -1") == 0


@pytest.mark.parametrize("targets", ["mine", "akariirc"])
def test_workers_share_a_cross_match(sql, matches, targets):
    sql(IN_PARALLEL)
    statement = f"SELECT count(*), sum(t.id) FROM {targets} m JOIN twomass t ON t.objid = {NEAREST}"
    found = [match for match in matches if match is not None]
    assert sql(statement) == [(len(found), sum(found))]
    nodes = sql.nodes(statement, "ANALYZE, FORMAT JSON")
    assert any(node.get("Workers Launched") for node in nodes)
    assert any(node["Parallel Aware"] for node in nodes if node.get("Relation Name") == targets)


def test_a_search_for_each_target_takes_no_memory_with_it(databases, connect):
    sql = connect(databases["store"])
    used = """SELECT (SELECT sum(total_bytes) FROM pg_backend_memory_contexts WHERE found > 0)
              FROM (SELECT count(*) found FROM plain m, fTwomassGetNearbyObjEq(m.ra, m.dec, 0.01)
                    WHERE m.id < %s) searched"""
    sql(used, 10)
    assert sql.value(used, 6000) < sql.value(used, 10) + 1_000_000
