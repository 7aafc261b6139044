"""The Kit's statements and functions give in PostgreSQL what they give in SQLite."""

import pytest

from harness import run
import kit
import pg_cluster
from pg_sessions import in_order, through_psql

# Those of Yamauchi (2011) that its readers type. The rest are on the Kit's own index tables.
PAPER = [
    """SELECT fJ2L(o.ra,o.dec) as l, fJ2B(o.ra,o.dec) as b, o.j_m,o.h_m,o.k_m, n.distance
       FROM fTwomassGetNearbyObjEq(fG2Ra(0,0),fG2Dec(0,0),0.2) n, twomass o
       WHERE n.objid = o.objid;""",
    "SELECT count(fAkariIrcGetNearestObjIDEq(ra,dec,0.25)) FROM AkariFis;",
    """SELECT count(fTwomassGetNearestObjIDEq(o.ra, o.dec, 0.25))
       FROM (SELECT * FROM AkariIrc WHERE dec < -74.600006) o;""",
    *(f"SELECT count(*) FROM fTwomassGetNearbyObjEq(0, 0, {radius});" for radius in [60, 360]),
    """SELECT o.ra,o.dec,o.j_m,o.h_m,o.k_m, o.j_msigcom,o.h_msigcom,o.k_msigcom, n.distance
       FROM fTwomassGetNearbyObjEq(0,0,3) n, twomass o WHERE n.objid = o.objid;""",
    """SELECT o.ra,o.dec,o.j_m,o.h_m,o.k_m, o.j_msigcom,o.h_msigcom,o.k_msigcom
       FROM fTwomassGetObjFromRectEq(0,0.1, 1,1.1) n, twomass o WHERE n.objid = o.objid;""",
    *(f"""SELECT count(fTwomassGetNearestObjIDEq(o.ra, o.dec, 0.25))
          FROM ( SELECT * FROM AkariIrc WHERE objid % 4 = {m} ORDER BY dec ) o;"""
      for m in range(4)),
]
CUBE = " AND ".join(
    f"(c{axis.lower()} BETWEEN fEq2{axis}($1,$2) - fArcMin2Rad($3)"
    f" AND fEq2{axis}($1,$2) + fArcMin2Rad($3))" for axis in "XYZ")
RADIAL_SEARCH = f"""SELECT o.objID FROM (
    SELECT objID, fDistanceArcMinXYZ(fEq2X($1,$2),fEq2Y($1,$2),fEq2Z($1,$2),cx,cy,cz) as distance
    FROM AkariIrc WHERE {CUBE}) o WHERE o.distance <= $3"""


@pytest.fixture(scope="module")
def lite(daemon):
    with kit.connection(daemon.endpoint) as connection:
        yield connection


def test_the_papers_statements_give_sqlites_answers(database, lite):
    for statement in PAPER:
        expected = in_order(lite.execute(statement))
        assert expected not in ([], [(0,)]), statement
        assert through_psql(database, statement) == expected, statement


@pytest.mark.parametrize("own_table", [
    [],
    ["CREATE SCHEMA own", "SET search_path = own, public",
     "CREATE TABLE AkariIrc AS SELECT * FROM public.AkariIrc",
     "CREATE INDEX akariirc_xyz ON AkariIrc(cx,cy,cz);"],
], ids=["on ours", "on the user's"])
def test_the_papers_own_function_can_be_defined_beside_ours(database, lite, own_table):
    definition = f"""CREATE FUNCTION fAkariIrcGetNearestObjIDEq(FLOAT8,FLOAT8,FLOAT8)
        RETURNS INT4 AS '{RADIAL_SEARCH} ORDER BY o.distance LIMIT 1' IMMUTABLE LANGUAGE 'sql';"""
    each = "SELECT id, fAkariIrcGetNearestObjIDEq(ra,dec,0.25) FROM AkariFis"
    calls = ("SELECT -1, pg_stat_get_xact_function_calls("
             "'fAkariIrcGetNearestObjIDEq(float8, float8, float8)'::regprocedure)")
    found = through_psql(database, "BEGIN", "SET track_functions = 'all'", *own_table,
                         definition, each, calls)
    assert found == [(-1, 400), *in_order(lite.execute(each))]
    cut_out = RADIAL_SEARCH.replace("$1", "0").replace("$2", "0").replace("$3", "20")
    assert through_psql(database, cut_out) == in_order(lite.execute(cut_out)) != []


def test_the_other_searches_and_every_helper_agree_with_sqlite(sql, lite):
    for source in ["fTwomassGetNearbyObjCel('galactic', 350, 70, 900)",
                   "fTwomassGetNearbyObjFromBoxCel('B1950', 350, 70, 2000, 1500)",
                   "fTwomassGetObjFromRectEq(0, 360, 60, -70)",
                   "fTwomassGetNearbyObjEq(0, 0, 99999)"]:
        statement = f"SELECT * FROM {source} ORDER BY objid"
        assert sql(statement) == lite.execute(statement).fetchall() != [], source
    helpers = sql("""SELECT proname, pronargs, proargtypes[0] = 'text'::regtype, proparallel
                     FROM pg_proc WHERE prosrc = 'starcat_helper'""")
    assert len(helpers) == 26
    for name, arity, takes_text, parallel in helpers:
        values = ["12.5", "-33.25", "0.5", "41", "-7", "2"][:arity]
        if takes_text:
            values[0] = "'ecliptic'" if arity > 1 else "'05:35:17'"
        call = f"SELECT {name}({', '.join(values)})"
        assert (sql(call), parallel) == (lite.execute(call).fetchall(), "s"), call
    assert sql("SELECT fJy2ABMag(0), fJ2L(NULL, 0), fTwomassGetNearestObjIDEq(0, NULL, 9)") == [
        (None, None, None)]
    assert sql("SELECT * FROM fTwomassGetNearbyObjCel(NULL, 0, 0, 600)") == []


def test_a_dump_restores_the_tables_and_functions(databases, cluster):
    programs = pg_cluster.pg_config("bindir")
    where = ["-h", cluster.folder, "-p", "5432", "-U", pg_cluster.SUPERUSER]
    dump = run(programs / "pg_dump", *where, "--schema-only", "on_store").stdout
    restored = cluster.new_database("restored")
    run(programs / "psql", "-Xq", "-v", "ON_ERROR_STOP=1", *where, "restored", input=dump)
    assert through_psql(restored, *PAPER[:2]) == through_psql(databases["store"], *PAPER[:2])
