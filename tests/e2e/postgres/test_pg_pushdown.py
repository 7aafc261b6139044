"""A foreign table gives what a plain copy of it gives, and EXPLAIN says how."""

import numpy as np

from kit import requests_served


def test_where_clauses_select_what_they_would_in_a_plain_table(sql, sky):
    stars = sky["twomass"]
    copied = sql("SELECT ra, dec, j_m, cx, cy, cz FROM plain ORDER BY id")
    expected = np.column_stack([stars.ra, stars.dec, stars.j_m, stars.xyz])
    np.testing.assert_allclose(copied, expected, rtol=1e-7, atol=1e-14)
    clauses = f"""
        ra BETWEEN 10 AND 50 AND dec > 20; ra > 350 OR ra < 10; ra <= 0; ra > 400; ra < 5 AND ra > 6
        dec >= 90; dec = -90 AND ra = 77; 80 < dec; dec < 'Infinity'; ra = {stars.ra[5]}
        dec < 'NaN'; dec >= 'NaN'; mag < 'NaN'; dec > (SELECT NULL::float8); cz >= 1; cz < -2
        cx > 0.9 AND cy BETWEEN 0 AND 0.1 AND cz BETWEEN 0 AND 0.1 AND ra < 3
        objid = 7; objid = 7.0; objid = 7.5; objid = -1; objid = 4294967303; objid = 7 AND dec > 99
        objid IN (3, 3, 5, 1000000, NULL); objid = ANY ('{{}}'); objid <> ALL ('{{1, 2}}')
        objid IN (1, 2) AND objid = 2; objid BETWEEN 100 AND 3000 AND scan = 4; objid > 5890
        objid < 0; objid < 900 AND dec < -50; objid = (SELECT 12); objid = id
        id = 12; id IN (4, 9, 99999); id < 20; id = 12 AND objid > 0
        j_m = {stars.j_m[3]}; mag <= {stars.j_m[3]}; mag > 16 AND mag < 16.1; mag <= 12.01::real
        h_m < 6; h_m IS NULL; scan < 2.5; scan IN (1, 2); scan != 3; j_m - h_m > 0.4 AND dec > 70
        ph_qual = 'BAA'; ph_qual = 'BAA'::varchar; ph_qual > 'B'; ph_qual = ''; t IS NOT NULL
    """
    for clause in clauses.strip().replace("\n", ";").split(";"):
        found, plain = (sql(f"SELECT * FROM {table} t WHERE {clause} ORDER BY id")
                        for table in ["twomass", "plain"])
        assert found == plain, clause


def test_other_plans_give_what_a_plain_table_gives(sql):
    sql("SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_material = off")
    for statement in [
        "SELECT count(*) FROM {}",
        "SELECT count(*) FROM {} WHERE dec > 0",
        "SELECT id FROM {} WHERE dec > 0 ORDER BY mag, objid LIMIT 300",
        "SELECT id FROM {} ORDER BY mag DESC, objid LIMIT 3",
        "SELECT m.id, t.ra FROM mine m LEFT JOIN {} t ON t.objid = m.id * 40 WHERE m.id < 200"
        " ORDER BY 1",
        "SELECT m.id, t.ra FROM mine m JOIN {} t USING (id) WHERE m.dec > 70 ORDER BY 1",
        "SELECT m.id, t.id FROM mine m JOIN {} t ON t.dec BETWEEN m.dec - 0.1 AND m.dec + 0.1"
        " WHERE m.id < 20 ORDER BY 1, 2",
        "SELECT (SELECT max(mag) FROM {} t WHERE t.ra < m.ra) FROM mine m WHERE id < 9 ORDER BY id",
    ]:
        assert sql(statement.format("twomass")) == sql(statement.format("plain")) != [], statement


def test_explain_shows_what_is_pushed_down(sql):
    def shown(statement):
        scan = sql.scan(statement)
        return scan["Method"], scan.get("Pushed Down"), scan.get("Columns")

    assert shown("SELECT k_m FROM twomass WHERE dec < -74.5 AND 9 >= mag AND scan % 2 = 0") == (
        "search", ["dec < -74.5", "mag <= 9"], ["dec", "mag", "k_m", "scan"])
    assert shown("SELECT ra FROM twomass WHERE objid IN (1, 2)") == (
        "look-up by objid", ["objid in {1,2}"], ["objid", "ra"])
    assert shown("SELECT id FROM twomass WHERE id = 5") == ("look-up by id", ["id = 5"], ["id"])
    assert shown("SELECT id FROM twomass ORDER BY mag LIMIT 5")[0] == "brightest first"
    assert shown("SELECT count(*) FROM twomass") == ("whole table", None, None)
    joined = "SELECT k_m FROM fTwomassGetNearbyObjEq(0, 0, 3) n, twomass o WHERE n.objid = o.objid"
    assert shown(joined)[:2] == ("look-up by objid", ["objid = (computed)"])
    assert sql.nodes(joined)[0]["Plan Rows"] <= 200


def test_a_search_joined_to_its_table_takes_few_requests(databases, daemon, connect):
    sql = connect(databases["daemon"])
    before = requests_served(daemon)
    assert sql.value("SELECT count(k_m) FROM fTwomassGetNearbyObjEq(0, 0, 10800)"
                     " JOIN twomass USING (objid)") == 5903
    assert 2 < requests_served(daemon) - before < 20
