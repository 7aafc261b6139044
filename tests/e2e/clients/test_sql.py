"""`starcat sql` and the SQLite extension, against brute force, astropy and plain SQLite."""

import csv
import io
import json
import sqlite3

import numpy as np
import pytest
from astropy.table import Table

from harness import run, run_cli, skip_without
from kit import CENTRE, EXTENSION, FRAMES, connection, kit_sky, requests_served, vectors


@pytest.fixture(scope="session", autouse=True)
def extension():
    if not EXTENSION.exists():
        skip_without("a build with SQLite")


@pytest.fixture(scope="module")
def sky():
    return kit_sky()


@pytest.fixture(scope="module")
def matches(sky):
    return sky["twomass"].nearest(sky["akariirc"], 0.25)


@pytest.fixture(scope="module")
def store(sky, make_store):
    folder = None
    for name, stars in sky.items():
        folder = make_store(stars.csv(), "--id-col=id", "--mag-col=j_m", name=name, store=folder)
    return folder


@pytest.fixture(scope="module")
def daemon(store, make_module_daemon):
    return make_module_daemon(store)


@pytest.fixture(scope="module")
def db(daemon):
    with connection(daemon.endpoint) as database:
        yield database


@pytest.fixture(scope="module", params=["store", "daemon", "extension"])
def sql(request, store, daemon, db):
    """sql(statement) gives its rows, by each of the three routes."""
    if request.param == "extension":
        return lambda statement: db.execute(statement).fetchall()
    where = ["--store", store] if request.param == "store" else ["--connect", daemon.endpoint]

    def ask(statement):
        printed = run_cli("sql", statement, "--format", "csv", *where).stdout
        rows = list(csv.reader(io.StringIO(printed)))[1:]
        return [tuple(json.loads(cell) if cell else None for cell in row) for row in rows]

    return ask


def ids(db, source, *values):
    joined = f"SELECT o.id FROM {source} n, twomass o WHERE n.objid = o.objid ORDER BY 1"
    return [row[0] for row in db.execute(joined, values)]


def test_galactic_radial_search(sql, sky):
    rows = sql(
        """SELECT fJ2L(o.ra,o.dec) as l, fJ2B(o.ra,o.dec) as b, o.j_m,o.h_m,o.k_m, n.distance
           FROM fTwomassGetNearbyObjEq(fG2Ra(0,0),fG2Dec(0,0),0.2) n, twomass o
           WHERE n.objid = o.objid;"""
    )
    stars = sky["twomass"]
    distance = stars.arcmin_from(CENTRE.ra.deg, CENTRE.dec.deg)
    expected = np.stack([*stars.in_frame("galactic"), stars.j_m, distance], 1)[distance <= 0.2]
    assert len(expected) > 20
    found = sorted((row[0], row[1], row[2], row[5]) for row in rows)
    np.testing.assert_allclose(found, sorted(map(tuple, expected)), rtol=0, atol=1e-7)


def test_radial_counts_and_join(sql, sky):
    stars = sky["twomass"]
    distance = stars.arcmin_from(0, 0)
    for radius in [0, 10, 6000, 99999]:
        counted = sql(f"SELECT count(*) FROM fTwomassGetNearbyObjEq(0, 0, {radius});")
        assert counted == [((distance <= radius).sum(),)]
    rows = sql(
        """SELECT o.ra,o.dec,o.j_m,o.h_m,o.k_m, o.j_msigcom,o.h_msigcom,o.k_msigcom, n.distance
           FROM fTwomassGetNearbyObjEq(0,0,3) n, twomass o WHERE n.objid = o.objid;"""
    )
    near = distance <= 3
    assert near.sum() > 10
    assert sorted(row[:3] for row in rows) == sorted(
        zip(stars.ra[near], stars.dec[near], stars.j_m[near])
    )


def test_rectangle_join(sql, sky):
    rows = sql(
        """SELECT o.ra,o.dec,o.j_m,o.h_m,o.k_m, o.j_msigcom,o.h_msigcom,o.k_msigcom
           FROM fTwomassGetObjFromRectEq(0,0.1, 1,1.1) n, twomass o WHERE n.objid = o.objid;"""
    )
    stars = sky["twomass"]
    inside = (stars.ra <= 0.1) & (stars.dec >= 1) & (stars.dec <= 1.1)
    assert sorted(row[:2] for row in rows) == sorted(zip(stars.ra[inside], stars.dec[inside]))
    assert (0, 1) in [row[:2] for row in rows]


def test_cross_identifications(sql, sky, matches):
    matched = np.array([match is not None for match in matches])
    assert 0 < matched.sum() < len(matched)
    expected = sum(match is not None for match in sky["akariirc"].nearest(sky["akarifis"], 0.25))
    assert sql("SELECT count(fAkariIrcGetNearestObjIDEq(ra,dec,0.25)) FROM AkariFis;") == [
        (expected,)
    ]
    count = "SELECT count(fTwomassGetNearestObjIDEq(o.ra, o.dec, 0.25)) FROM "
    southern = sql(count + "(SELECT * FROM AkariIrc WHERE dec < -74.600006) o;")
    assert southern == [(matched[sky["akariirc"].dec < -74.600006].sum(),)]
    shares = [
        sql(count + f"( SELECT * FROM AkariIrc WHERE objid % 3 = {m} ORDER BY dec ) o;")[0][0]
        for m in range(3)
    ]
    assert sum(shares) == matched.sum()


def test_left_join_keeps_the_unmatched(sql, matches):
    rows = sql(
        """SELECT a.id, t.id FROM akariirc a
           LEFT JOIN twomass t ON fTwomassGetNearestObjIDEq(a.ra, a.dec, 0.25) = t.objid"""
    )
    assert sorted(rows) == list(enumerate(matches))


@pytest.mark.parametrize("ra, dec, radius", [(0, 0, 20), (200, 89, 600), (45, -30, 5000)])
def test_cube_search_cut_from_the_kits_function(sql, sky, ra, dec, radius):
    centre = {axis: f"fEq2{axis}({ra},{dec})" for axis in "XYZ"}
    reach = f"fArcMin2Rad({radius})"
    cube = " AND ".join(f"c{k} BETWEEN {v} - {reach} AND {v} + {reach}" for k, v in centre.items())
    rows = sql(
        f"""SELECT id FROM AkariIrc WHERE objid IN (
              SELECT o.objID FROM (
                SELECT objID, fDistanceArcMinXYZ({",".join(centre.values())},cx,cy,cz) as distance
                FROM AkariIrc WHERE {cube}) o
              WHERE o.distance <= {radius})"""
    )
    expected = np.flatnonzero(sky["akariirc"].arcmin_from(ra, dec) <= radius)
    assert len(expected) > 3
    assert sorted(row[0] for row in rows) == list(expected)


@pytest.mark.parametrize("frame", FRAMES)
def test_cones_and_boxes_in_each_frame(db, sky, frame):
    lon, lat = sky["twomass"].in_frame(frame)
    xyz = vectors(lon, lat)
    rows = db.execute(
        """SELECT id, lon, lat FROM fTwomassGetNearbyObjCel(?, 350, 70, 900)
           JOIN twomass USING (objid) ORDER BY id""",
        [frame],
    ).fetchall()
    near = np.flatnonzero(xyz @ vectors(350, 70) >= np.cos(np.radians(15)))
    np.testing.assert_allclose(rows, np.stack([near, lon[near], lat[near]], 1), rtol=0, atol=1e-6)

    x, y, z = (xyz @ vectors(*axis) for axis in [(350, 70), (80, 0), (170, 20)])
    for width, height in [(600, 200), (2000, 1500), (5400, 100), (4000, 3000), (5400, 5400)]:
        inside = (x >= 0) & (abs(y) <= np.sin(np.radians(width / 60)))
        inside &= abs(z) <= np.sin(np.radians(height / 60))
        box = "fTwomassGetNearbyObjFromBoxCel(?, 350, 70, ?, ?)"
        assert ids(db, box, frame, width, height) == list(np.flatnonzero(inside))


def test_rectangles_wrap_ring_and_invert(db, sky):
    ra, dec = sky["twomass"].ra, sky["twomass"].dec
    for arguments, inside in {
        (350, 10, -5, 5): ((ra >= 350) | (ra <= 10)) & (abs(dec) <= 5),
        (-10, 730, -5, 5): ((ra >= 350) | (ra <= 10)) & (abs(dec) <= 5),
        (40, 40, 10, 20): (dec >= 10) & (dec <= 20),
        (0, 360, 60, -70): (dec >= 60) | (dec <= -70),
        (0, 90, 1, 1): ra <= 90,
    }.items():
        found = ids(db, "fTwomassGetObjFromRectEq(?, ?, ?, ?)", *arguments)
        assert found == list(np.flatnonzero(inside)), arguments


def test_search_for_each_row_of_another_table(db, sky):
    rows = db.execute(
        """SELECT a.id, t.id FROM twomass t, fTwomassGetNearbyObjEq(a.ra, a.dec, 2) n, akarifis a
           WHERE t.objid = n.objid AND (n.distance < 1 OR n.distance >= 1) ORDER BY 1, 2"""
    )
    assert rows.fetchall() == [
        (i, j)
        for i, position in enumerate(zip(sky["akarifis"].ra, sky["akarifis"].dec))
        for j in np.flatnonzero(sky["twomass"].arcmin_from(*position) <= 2)
    ]


def test_where_clauses_select_what_they_would_in_a_plain_table(db, sky):
    db.execute("CREATE TABLE plain AS SELECT * FROM twomass")
    stars = sky["twomass"]
    copied = db.execute("SELECT ra, dec, j_m, cx, cy, cz FROM plain ORDER BY id").fetchall()
    expected = np.column_stack([stars.ra, stars.dec, stars.j_m, stars.xyz])
    np.testing.assert_allclose(copied, expected, rtol=0, atol=1e-14)
    clauses = f"""
        ra BETWEEN 10 AND 50 AND dec > 20; ra > 350 OR ra < 10; ra <= 0; ra > 400; ra < 5 AND ra > 6
        dec >= 90; dec = -90 AND ra = 77; dec BETWEEN -100 AND 1e999; ra = {stars.ra[5]}
        dec > '80'; dec < 'text'; dec > NULL; cz >= 1; cz < -2; cx > 0.9 AND cz < 0
        cx > 0.9 AND cy BETWEEN 0 AND 0.1 AND cz BETWEEN 0 AND 0.1 AND ra < 3
        objid = 7; objid = '7'; objid = 7.0; objid = 7.5; objid = -1; objid = 4294967303
        objid = NULL; objid IN (3, '3', 5, 1e9, NULL, 'x'); objid IN (1, 2) AND objid = 2
        objid BETWEEN 100 AND 3000 AND scan = 4; objid > 5890; objid < 0; objid < 900 AND dec < -50
        id = 12; id = '12'; id = 12.5; id = 'x'; id IN (4, 9, 99999); id < 20
        j_m = {stars.j_m[3]}; mag <= {stars.j_m[3]}; mag > 16 AND mag < 16.1; mag < -1e999
        h_m < 6; h_m IS NULL; scan < 2.5; scan IN (1, 2); scan != 3; j_m - h_m > 0.4 AND dec > 70
        ph_qual = 'BAA'; ph_qual = 'baa' COLLATE NOCASE; ph_qual > 'B'; ph_qual = 5; ph_qual = ''
    """
    for clause in clauses.strip().replace("\n", ";").split(";"):
        found, plain = (
            db.execute(f"SELECT * FROM {table} WHERE {clause} ORDER BY id").fetchall()
            for table in ["twomass", "plain"]
        )
        assert found == plain, clause


@pytest.mark.parametrize("affinity", ["INTEGER", "REAL", "NUMERIC", "TEXT", "BLOB"])
def test_text_ids_meet_numbers_as_they_would_in_a_plain_table(make_store, affinity):
    names = ["007", "7", "7.0", "+7", "7e0", "0x7", "7a", "-0", "2.5", "9007199254740993", "x"]
    store = make_store("id,ra,dec\n" + "".join(f"{name},1,2\n" for name in names))
    with connection() as db:
        db.execute("SELECT starcat_open(?)", [str(store)]).fetchall()
        db.execute("CREATE TABLE plain AS SELECT * FROM stars")
        db.execute(f"CREATE TABLE mine (n {affinity})")
        values = [7, "007", 0, 2.5, 9007199254740993, 9007199254740992, "x", b"7", None]
        db.executemany("INSERT INTO mine VALUES (?)", [[value] for value in values])
        for source in [
            "mine m CROSS JOIN {} s ON s.id = m.n",
            "mine m LEFT JOIN {} s ON m.n = s.id",
            "{} s WHERE id IN (SELECT n FROM mine)",
            "{} s WHERE id = 7",
            "{} s WHERE id = CAST(7 AS INTEGER)",
            "{} s WHERE id IN (7, 2.5, 'x')",
        ]:
            found, plain = (
                sorted(db.execute(f"SELECT s.id FROM {source.format(table)}"), key=str)
                for table in ["stars", "plain"]
            )
            assert found == plain and plain, source


def test_no_star_is_bright_enough_in_a_catalogue_with_no_magnitudes(make_store):
    store = make_store("id,ra,dec\na,1,2\n")
    for clause, count in [("mag < 5", 0), ("mag > 5 AND dec > 0", 0), ("mag IS NULL", 1)]:
        statement = f"SELECT count(*) FROM stars WHERE {clause}"
        assert run_cli("sql", statement, "--store", store).stdout.split()[-1] == str(count)


def test_joins_look_up_and_bounds_reach_the_index(db):
    def plan(statement):
        return " ".join(step[3] for step in db.execute("EXPLAIN QUERY PLAN " + statement))

    db.execute("CREATE TABLE mine (objid INTEGER PRIMARY KEY)")
    for other in ["mine", "fTwomassGetNearbyObjEq(0, 0, 1)"]:
        steps = plan(f"SELECT * FROM twomass o, {other} n WHERE n.objid = o.objid AND o.dec > 0")
        assert ":lookup" in steps and ":scan" not in steps and ":bounded" not in steps
    assert ":bounded" in plan("SELECT * FROM twomass WHERE dec < -74")


@pytest.mark.parametrize(
    "source",
    [
        "fTwomassGetNearbyObjEq(0, 0, 6000) n JOIN twomass t USING (objid)",
        "akariirc a LEFT JOIN twomass t ON t.objid = fTwomassGetNearestObjIDEq(a.ra, a.dec, 0.25)",
        "akariirc a JOIN twomass t ON t.objid = a.objid + 1",
    ],
)
def test_joins_fetch_ahead(db, daemon, source):
    before = requests_served(daemon)
    (rows,) = db.execute(f"SELECT count(t.k_m) FROM {source}").fetchone()
    assert rows > 1000
    assert 2 < requests_served(daemon) - before < 40


def test_a_radius_may_vary_by_row(db, sky):
    found = db.execute(
        """SELECT (SELECT id FROM twomass WHERE objid = found) FROM
           (SELECT id, fTwomassGetNearestObjIDEq(ra, dec, 0.1 + id % 2) found FROM akarifis)
           ORDER BY id"""
    ).fetchall()
    by_radius = [sky["twomass"].nearest(sky["akarifis"], radius) for radius in [0.1, 1.1]]
    assert found == [(by_radius[i % 2][i],) for i in range(len(by_radius[0]))]


@pytest.mark.parametrize(
    "frame, there, back",
    [
        ("galactic", ["fJ2L", "fJ2B"], ["fG2Ra", "fG2Dec"]),
        ("ecliptic", ["fJ2Lambda", "fJ2Beta"], ["fE2Ra", "fE2Dec"]),
        ("b1950", ["fJ2Ra1950", "fJ2Dec1950"], ["fB2Ra", "fB2Dec"]),
    ],
)
def test_frame_helpers_agree_with_astropy(db, sky, frame, there, back):
    stars = sky["akariirc"]
    icrs, other = (stars.ra, stars.dec), stars.in_frame(frame)
    for select, given, expected in [
        ("SELECT {}(?1, ?2), {}(?1, ?2)".format(*there), icrs, other),
        ("SELECT {}(?1, ?2), {}(?1, ?2)".format(*back), other, icrs),
        (f"SELECT fCel2Ra('{frame}', ?1, ?2), fCel2Dec('{frame.upper()}', ?1, ?2)", other, icrs),
    ]:
        found = np.array([db.execute(select, position).fetchone() for position in zip(*given)])
        miss = np.linalg.norm(vectors(*found.T) - vectors(*expected), axis=1)
        assert np.degrees(miss.max()) * 3600 < 0.001


def test_other_helpers(db):
    for expression, expected in {
        "fDeg2LonStr(0.009564)": "00:00:02.30",
        "fDeg2LatStr(-0.000827)": "-00:00:03.0",
        "fDeg2LonStr(359.9999999)": "00:00:00.00",
        "fLonStr2Deg('06:30:00')": 97.5,
        "fLatStr2Deg('-00:30:00')": -0.5,
        "fDistanceArcMinEq(359, 0, 1, 0)": pytest.approx(120),
        "fDistanceArcMinXYZ(1, 0, 0, 0, 0, 1)": pytest.approx(5400),
        "fArcMin2Rad('10800')": pytest.approx(np.pi),
        "fEq2Y(90, 60)": pytest.approx(0.5),
        "fABMag2Jy(0)": pytest.approx(3630.78055),
        "fJy2ABMag(1e-6)": pytest.approx(23.9),
        "fJy2ABMag(0)": None,
    }.items():
        assert db.execute(f"SELECT {expression}").fetchone() == (expected,), expression
    worst = db.execute(
        """SELECT max(fDistanceArcMinEq(ra, 0, fLonStr2Deg(fDeg2LonStr(ra)), 0)) * 60,
                  max(abs(dec - fLatStr2Deg(fDeg2LatStr(dec)))) * 3600 FROM twomass"""
    ).fetchone()
    assert worst == pytest.approx((0.075, 0.05), abs=1e-3)  # half of the last digit


def test_null_in_gives_null_out(db):
    functions = db.execute(
        "SELECT name, narg FROM pragma_function_list WHERE name LIKE 'f%' AND NOT builtin"
        " AND name NOT LIKE 'fts%'"
    ).fetchall()
    assert len(functions) == 28 + 3
    for name, arity in functions:
        for place in range(arity):
            values = ", ".join("NULL" if i == place else "1" for i in range(arity))
            assert db.execute(f"SELECT {name}({values})").fetchone() == (None,)
    assert ids(db, "fTwomassGetNearbyObjEq(0, NULL, 600)") == []


@pytest.mark.parametrize(
    "statement, words",
    [
        ("SELECT fCel2Ra('fk6', 0, 0)", "fk6.*j2000.*galactic.*ecliptic.*b1950"),
        ("SELECT * FROM fTwomassGetNearbyObjCel('fk6', 0, 0, 1)", "fk6.*galactic"),
        ("SELECT * FROM fTwomassGetNearbyObjEq(0, 91, 1)", "91"),
        ("SELECT * FROM fTwomassGetNearbyObjEq(0, 0, -60)", "radius"),
        ("SELECT * FROM fTwomassGetNearbyObjEq(0, 0)", "3 arguments: ra, dec, radius"),
        ("SELECT * FROM fTwomassGetNearbyObjFromBoxCel('j2000', 0, 0, 5401, 1)", "5401"),
        ("SELECT fTwomassGetNearestObjIDEq(0, 91, 1)", "91"),
        ("SELECT fJ2L('05:35:17', 0)", "05:35:17.*not a number"),
        ("SELECT fLatStr2Deg('10:61:00')", "61 minutes"),
        ("DELETE FROM twomass", "may not be modified"),
    ],
)
def test_mistakes_are_named(db, statement, words):
    with pytest.raises(sqlite3.OperationalError, match=words):
        db.execute(statement).fetchall()


def test_a_statement_sees_one_generation(sky, make_store, make_daemon):
    lines = sky["twomass"].csv().splitlines(keepends=True)
    store = make_store("".join(lines))
    daemon = make_daemon(store)

    def replace(text):
        make_store(text, "--replace", store=store)
        daemon.cli("reload")
        return 0

    def replace_with_one_fewer():
        lines.pop()
        return replace("".join(lines))

    with connection(daemon.endpoint) as db:
        db.create_function("replace_stars", 0, replace_with_one_fewer)
        for statement in [
            "SELECT sum(CASE objid WHEN 5 THEN replace_stars() END) FROM stars",
            "SELECT fStarsGetNearestObjIDEq(0,0,9), fStarsGetNearestObjIDEq(replace_stars(),0,9)",
            # A radius that varies keeps no data of the function's alive between its calls.
            "SELECT fStarsGetNearestObjIDEq(0, 0, 9 + CASE WHEN column1 THEN replace_stars() "
            "ELSE 0 END) FROM (VALUES (0), (1))",
            "VALUES ((SELECT ra FROM stars LIMIT 1), replace_stars(), (SELECT dec FROM stars))",
        ]:
            with pytest.raises(sqlite3.OperationalError, match="'stars' was replaced"):
                db.execute(statement).fetchall()
        replace(sky["akarifis"].csv())
        assert db.execute("SELECT count(*) FROM stars").fetchall() == [(400,)]

        replace('ra,dec,objID,cx,"a ""b"\n1,2,431594980053422001,5,x\n')
        with pytest.raises(sqlite3.OperationalError, match="other columns; connect again"):
            db.execute("SELECT count(*) FROM stars")
        db.execute("SELECT starcat_connect(?, 60)", [daemon.endpoint]).fetchall()
        row = db.execute('SELECT objid, objid_2, cx_2, "a ""b" FROM stars').fetchall()
        assert row == [(0, 431594980053422001, 5, "x")]


def test_a_daemons_small_replies_lose_no_rows(store, matches, make_daemon):
    daemon = make_daemon(store, {"limits": {"reply_rows": 50, "targets": 40}})
    with connection(daemon.endpoint) as db:
        assert ids(db, "fTwomassGetNearbyObjEq(0, 0, 10800)") == list(range(5903))
        rows = db.execute(
            """SELECT a.id, t.id FROM akariirc a LEFT JOIN twomass t
               ON t.objid = fTwomassGetNearestObjIDEq(a.ra, a.dec, 0.25) WHERE a.objid >= 0"""
        )
        assert sorted(rows) == list(enumerate(matches))


def test_stars_that_share_an_id_all_come_back(make_store, make_daemon):
    store = make_store("id,ra,dec\n" + "few,1,2\n" * 3 + "many,1,2\n" * 60, "--id-col=id")
    with connection(make_daemon(store, {"limits": {"reply_rows": 50}}).endpoint) as db:
        count = "SELECT count(*) FROM stars WHERE "
        assert db.execute(count + "id = 'few'").fetchall() == [(3,)]
        with pytest.raises(sqlite3.OperationalError, match=r"write \+id"):
            db.execute(count + "id = 'many'")
        assert db.execute(count + "+id = 'many'").fetchall() == [(60,)]


def test_a_damaged_catalogue_says_why_and_spares_the_rest(make_store):
    store = make_store("ra,dec\n1,2\n", name="broken")
    (index,) = (path for path in store.rglob("*index*") if path.is_file())
    index.unlink()
    make_store("ra,dec\n1,2\n", store=store)
    for statement in ["SELECT ra FROM broken", "SELECT fBrokenGetNearestObjIDEq(1, 2, 1)"]:
        assert index.name in run_cli("sql", statement, "--store", store, status=1).stderr
    sound = run_cli("sql", "SELECT dec FROM stars", "--store", store, "--format", "json")
    assert json.loads(sound.stdout) == [{"dec": 2}]


def test_an_absent_daemon_is_named_and_a_store_needs_none(store, tmp_path):
    with connection() as db:
        with pytest.raises(sqlite3.OperationalError, match="nobody.sock"):
            db.execute("SELECT starcat_connect('ipc:///nonexistent/nobody.sock', 0.05)")
        with pytest.raises(sqlite3.OperationalError, match="missing"):
            db.execute("SELECT starcat_open(?)", [str(tmp_path / "missing")])
        assert db.execute("SELECT starcat_open(?)", [str(store)]).fetchall() == [(3,)]
        assert db.execute("SELECT count(*) FROM akarifis").fetchall() == [(400,)]


def test_the_extension_connects_with_keys(store, make_daemon, free_port, tmp_path):
    server_key = run_cli("keygen", tmp_path / "server").stdout.strip()
    run_cli("keygen", tmp_path / "client")
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    keys = {
        "key_file": str(tmp_path / "server.key_secret"),
        "client_key_files": [str(tmp_path / "client.key")],
    }
    make_daemon(store, {"listen": [endpoint], "curve": keys})
    with connection() as db:
        values = [endpoint, server_key, str(tmp_path / "client.key_secret")]
        assert db.execute("SELECT starcat_connect(?, 60, ?, ?)", values).fetchall() == [(3,)]


def test_the_shell_joins_a_database_of_ones_own(daemon, sky, tmp_path):
    stars = sky["twomass"]
    script = f""".load {EXTENSION.with_suffix("")}
        CREATE TABLE mine AS SELECT 'target' name, {stars.ra[9]} ra, {stars.dec[9]} dec;
        SELECT name, id FROM mine m
        JOIN twomass ON objid = fTwomassGetNearestObjIDEq(m.ra, m.dec, 0.1);"""
    environment = {"STARCAT_ENDPOINT": daemon.endpoint}
    shell = run("sqlite3", "-init", "/dev/null", tmp_path / "my.db", input=script, env=environment)
    assert shell.stdout == "target|9\n"


def test_a_file_becomes_a_table(daemon, sky, matches, tmp_path):
    lines = sky["akariirc"].csv().splitlines()
    # A row that the statement passes over must not be matched ahead of it, and fail.
    lines.insert(30, "-1,10,95,,,,,,,x,")
    (tmp_path / "list.csv").write_text("\n".join(lines).replace("ra,dec", "alpha,delta") + "\n")
    statement = """SELECT t.id FROM "my list" m LEFT JOIN twomass t
                   ON t.objid = fTwomassGetNearestObjIDEq(alpha, delta, 0.25) WHERE m.id >= 0"""
    before = requests_served(daemon)
    table = f"my list={tmp_path / 'list.csv'}"
    printed = daemon.cli("sql", statement, "--table", table, "--format", "json").stdout
    assert [row["id"] for row in json.loads(printed)] == matches
    assert requests_served(daemon) - before < 40


def test_statements_come_from_standard_input(store):
    script = "-- two\nCREATE TABLE t AS SELECT ';' a;\nSELECT a, a, x'0aff' b FROM t; -- end"
    assert run_cli("sql", "--store", store, "--format", "csv", input=script).stdout.split() == [
        "a,a_2,b",
        '";",";",0AFF',
    ]
    nothing = "SELECT ra, dec FROM twomass WHERE dec > 91"
    assert run_cli("sql", nothing, "--store", store, "--format", "csv").stdout == "ra,dec\n"
    for mistake, word in [("SELEC 1", "SELEC"), ('SELECT "jm"', "jm"), ("SELECT $1", "$1")]:
        assert word in run_cli("sql", mistake, "--store", store, status=2).stderr


def test_a_columns_type_suits_its_last_value_too(store):
    statement = """WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 70000)
        SELECT 431594980053352001 + i big, iif(i < 70000, i, 0.5) real,
               iif(i < 70000, NULL, 'x') text FROM n"""
    rows = json.loads(run_cli("sql", statement, "--store", store, "--format", "json").stdout)
    assert [row["real"] for row in rows] == [*range(1, 70000), 0.5]
    assert (int(rows[-1]["big"]), rows[-1]["text"]) == (431594980053422001, "x")


def test_a_long_result_is_one_table_in_any_format(store, tmp_path):
    statement = "SELECT t.* FROM twomass t, akarifis a WHERE a.objid < 3"
    for form in ["csv", "votable", "fits"]:
        printed = run_cli("sql", statement, "--store", store, "--format", form, text=False).stdout
        (tmp_path / form).write_bytes(printed)
        table = Table.read(tmp_path / form, format=form)
        assert sorted(table["id"]) == sorted(3 * list(range(5903)))
