"""Queries in ADQL, against brute force. The first ten are the shapes that clients send most."""

from collections import Counter

import numpy as np
import pytest
from astropy.table import MaskedColumn, Table

from webserver import AWKWARD, CLUSTER, cone, infos

GAIA = "gaiadr3.gaia_source"
PLACES = [CLUSTER, (0.1, -30), (200, 89.8)]
IN_CLUSTER = cone(*CLUSTER, 0.5)


@pytest.fixture
def sky(gaia_sky):
    return gaia_sky


def ids(web, condition):
    return sorted(web.query(f"SELECT source_id FROM {GAIA} WHERE {condition}")["source_id"])


def requests_for(web, action):
    """How many of each kind the daemon answers meanwhile."""
    def counts():
        return Counter({one.kind: one.count for one in web.daemon.client().status().requests})

    before = counts()
    action()
    return counts() - before


@pytest.mark.parametrize("ra, dec", PLACES)
@pytest.mark.parametrize("form", [
    "1=CONTAINS(POINT('ICRS',ra,dec),CIRCLE('ICRS',{},{},0.5))",
    "contains(point('', ra, dec), circle('', {}, {}, .5)) = 1",
    "CONTAINS(POINT(ra, dec), CIRCLE(POINT({}, {}), 30/60.)) = 1",
    "1 = INTERSECTS(CIRCLE('ICRS GEOCENTER', {}, {}, 5e-1), POINT('ICRS', ra, dec))",
])
def test_shape_1_a_cone(web, sky, ra, dec, form):
    assert ids(web, form.format(ra, dec)) == sky.ids(sky.distances(ra, dec) <= 0.5)


def test_shape_2_a_cone_by_magnitude(web, sky):
    inside = sky.distances(*CLUSTER) <= 0.5
    assert ids(web, f"{IN_CLUSTER} AND phot_g_mean_mag <= 12") == sky.ids(inside & (sky.g <= 12))
    query = f"SELECT {{}} source_id FROM {GAIA} WHERE {IN_CLUSTER} ORDER BY phot_g_mean_mag"
    by_magnitude = sky.id[inside][np.argsort(sky.g[inside])].tolist()
    assert list(web.query(query.format("TOP 20"))["source_id"]) == by_magnitude[:20]
    # Stars with no magnitude come last, as at the archives.
    whole, measured = list(web.query(query.format(""))["source_id"]), (inside & (sky.g > 0)).sum()
    assert whole[:measured] == by_magnitude[:measured]
    assert sorted(whole[measured:]) == sky.ids(inside & np.isnan(sky.g))


@pytest.mark.parametrize("columns", ["*, {}", "{}, *"])
def test_shape_3_the_nearest_with_their_distances(web, sky, columns):
    distance = "DISTANCE(POINT('ICRS', ra, dec), POINT('ICRS', 132.85, 11.8)) AS dist"
    found = web.query(f"SELECT TOP 50 {columns.format(distance)} FROM {GAIA} WHERE {IN_CLUSTER} "
                      "ORDER BY dist ASC")
    nearest = np.argsort(sky.distances(*CLUSTER))[:50]
    assert list(found["source_id"]) == sky.id[nearest].tolist()
    assert np.allclose(found["dist"], sky.distances(*CLUSTER)[nearest], rtol=0, atol=1e-12)
    assert np.array_equal(found["pmra"].filled(np.nan), sky.pmra[nearest], equal_nan=True)
    assert found["dist"].unit == "deg"


@pytest.mark.parametrize("condition, holds", [
    (cone(*CLUSTER, 2), lambda sky: sky.distances(*CLUSTER) <= 2),
    (f"{cone(*CLUSTER, 2)} AND ruwe < 1 AND id IN (SELECT id FROM gaia WHERE mag < 12)",
     lambda sky: (sky.distances(*CLUSTER) <= 2) & (sky.ruwe < 1) & (sky.g < 12)),
    ("DISTANCE(ra, dec, 132.85, 11.8) < ruwe / 4",
     lambda sky: sky.distances(*CLUSTER) < sky.ruwe / 4),
    ("1 = CONTAINS(POINT(ra, dec), BOX(132.85, 11.8, 1, 0.2))",
     lambda sky: sky.in_box(*CLUSTER, 1, 0.2)),
    (cone(133, 12, 0.3), lambda sky: sky.distances(133, 12) <= 0.3),
    (f"{cone(*CLUSTER, 2)} AND {cone(133, 12, 0.3)}", lambda sky: sky.distances(133, 12) <= 0.3),
    (f"{cone(*CLUSTER, 2)} AND (id = 4000000000000000008 OR id = 4000000000000000015)",
     lambda sky: np.isin(sky.id, sky.id[1:3])),
    (f"NOT {IN_CLUSTER} AND mag < 6", lambda sky: (sky.distances(*CLUSTER) > 0.5) & (sky.g < 6)),
])
def test_nearest_first_holds_whatever_is_searched(web, sky, condition, holds):
    query = f"SELECT id FROM gaia WHERE {condition} ORDER BY 60 * DISTANCE(132.85, 11.8, ra, dec)"
    expected = sky.id[holds(sky)][np.argsort(sky.distances(*CLUSTER)[holds(sky)])].tolist()
    assert list(web.query(query)["id"]) == expected and expected
    joined = web.query(f"SELECT id FROM ({query}) AS near JOIN gaia USING (id)")
    assert sorted(joined["id"]) == sorted(expected)


@pytest.mark.parametrize("box", [(*CLUSTER, 0.8, 0.3), (359.9, -30, 1, 0.5), (10, 89.9, 1, 0.4),
                                 (50, 40, 60, 25)])
def test_shape_4_a_box(web, sky, box):
    condition = "1 = CONTAINS(POINT('ICRS', ra, dec), BOX('ICRS', {}, {}, {}, {}))".format(*box)
    assert ids(web, condition) == sky.ids(sky.in_box(*box))


def test_shape_5_a_first_look(web, sky):
    found = web.query(f"SELECT TOP 1000 * FROM {GAIA}")
    places = np.searchsorted(sky.id, found["source_id"])
    assert len(set(places)) == 1000 and np.array_equal(found["ra"], sky.ra[places])
    assert list(web.query("SELECT COUNT(*) AS n FROM gaia")["n"]) == [len(sky.id)]
    counted = web.query(f"SELECT COUNT(*) AS n FROM gaia WHERE {cone(10, 20, 60)}")["n"]
    assert list(counted) == [(sky.distances(10, 20) <= 60).sum()]


def test_shape_6_by_id(web, sky):
    first, second, third = sky.id[[5, 6, 900]].tolist()
    assert ids(web, f"source_id = {first}") == [first]
    assert ids(web, f"source_id = '{first}'") == [first]
    assert ids(web, f"source_id = {first + 1}") == []  # the same double
    assert ids(web, f"source_id IN ({third}, {first}, 3)") == [first, third]
    assert ids(web, f"source_id BETWEEN {first + 1} AND {third}") == sky.id[6:901].tolist()
    assert second not in ids(web, f"source_id NOT IN ({second}) AND source_id < {third}")


def targets_near(sky, count):
    random = np.random.default_rng(7)
    stars = random.integers(0, 9000, count)
    return Table({"n": np.arange(count),
                  "lon": (sky.ra[stars] + random.normal(0, 0.004, count)) % 360,
                  "lat": np.minimum(sky.dec[stars] + random.normal(0, 0.004, count), 90),
                  "r": random.uniform(0, 0.02, count), "m": random.uniform(5, 20, count)})


def pairs_within(sky, targets, radius, also=lambda target: True):
    return [(target["n"], star) for target in targets
            for star in sky.id[(sky.distances(target["lon"], target["lat"]) <= radius(target))
                               & also(target)]]


def test_shape_7_a_join_with_an_upload_is_one_cross_match(web, sky):
    targets, found = targets_near(sky, 300), []
    query = ("SELECT r.*, u.n, DISTANCE(POINT('ICRS', r.ra, r.dec), POINT('ICRS', u.lon, u.lat))"
             f" * 3600.0 AS sep FROM {GAIA} AS r JOIN TAP_UPLOAD.up AS u ON "
             + cone("u.lon", "u.lat", 0.01, "r.ra, r.dec"))
    asked = requests_for(web, lambda: found.extend(web.query(query, {"up": targets})))
    expected = pairs_within(sky, targets, lambda _: 0.01)
    assert sorted((row["n"], row["source_id"]) for row in found) == expected
    assert len(expected) > 300 and 30 < max(row["sep"] for row in found) <= 36
    assert asked["crossmatch"] == 1 and "search" not in asked


@pytest.mark.parametrize("join, also", [
    ("g, TAP_UPLOAD.up u WHERE DISTANCE(g.ra, g.dec, u.lon, u.lat) * 3600 < u.r * 3600", None),
    (f"g JOIN TAP_UPLOAD.up u ON {cone('g.ra', 'g.dec', 'u.r', 'u.lon, u.lat')}", None),
    (f"g JOIN TAP_UPLOAD.up u ON {cone('lon', 'lat', 'r')} WHERE mag < 14 ORDER BY mag",
     lambda sky, target: sky.g < 14),
    (f"g JOIN TAP_UPLOAD.up u ON {cone('lon', 'lat', 'r')} AND mag < m AND MOD(n, 3) > 0",
     lambda sky, target: (sky.g < target["m"]) & (target["n"] % 3 > 0)),
    (f"g JOIN TAP_UPLOAD.up u ON {cone('lon', 'lat', 'r')} WHERE {IN_CLUSTER}",
     lambda sky, target: sky.distances(*CLUSTER) <= 0.5),
    (f"g JOIN (SELECT * FROM TAP_UPLOAD.up ORDER BY m) AS u ON {cone('lon', 'lat', 'r')}", None),
])
def test_every_way_to_write_the_join_is_one_cross_match(web, sky, join, also):
    targets, found = targets_near(sky, 100), []
    query = f"SELECT u.n, g.source_id FROM gaia {join}"
    asked = requests_for(web, lambda: found.extend(web.query(query, {"up": targets})))
    expected = pairs_within(sky, targets, lambda target: target["r"],
                            lambda target: also(sky, target) if also else True)
    assert sorted(map(tuple, found)) == expected and len(expected) > 10
    assert asked["crossmatch"] == 1 and "search" not in asked


def test_a_left_join_keeps_targets_with_no_match_or_no_position(web, sky):
    targets = Table({"n": [1, 2, 3, 4], "lat": [sky.dec[9], 0, 0, sky.dec[9]],
                     "lon": MaskedColumn([sky.ra[9], 7, 0, sky.ra[9]], mask=[0, 0, 1, 0])})
    found = web.query("SELECT n, source_id FROM TAP_UPLOAD.up LEFT JOIN gaia ON "
                      f"{cone('lon', 'lat', 1e-6)} ORDER BY n", {"up": targets})
    assert found["source_id"].tolist() == [sky.id[9], None, None, sky.id[9]]


def test_a_join_is_whole_however_little_the_daemon_takes_at_once(make_daemon, make_web, make_store,
                                                                 sky):
    limits = {"limits": {"reply_rows": 20, "targets": 16}}
    web = make_web(make_daemon(make_store(sky.csv(), name="gaia"), limits))
    targets = targets_near(sky, 60)
    targets["r"][::10] = 0.1  # more than fill a reply
    found = web.query(f"SELECT n, id FROM TAP_UPLOAD.up JOIN gaia ON {cone('lon', 'lat', 'r')}",
                      {"up": targets})
    assert sorted(map(tuple, found)) == pairs_within(sky, targets, lambda target: target["r"])


def test_shape_8_distances_polygons_and_ranges(web, sky):
    distances = sky.distances(*CLUSTER)
    assert ids(web, "DISTANCE(ra, dec, 132.85, 11.8) < 0.3") == sky.ids(distances < 0.3)
    assert ids(web, "DISTANCE(POINT(132.85, 11.8), POINT(ra, dec)) BETWEEN 0.2 AND 0.3") == sky.ids(
        (distances >= 0.2) & (distances <= 0.3))
    assert ids(web, "ra BETWEEN 132.5 AND 133 AND dec > 11.5 AND dec < 12") == sky.ids(
        (sky.ra >= 132.5) & (sky.ra <= 133) & (sky.dec > 11.5) & (sky.dec < 12))
    # On the tangent plane at the pole, great circles are straight.
    for sides in (3, 70):
        corners = ", ".join(f"{360 * i / sides}, 89.2" for i in range(sides))
        step = 360 / sides
        height = np.tan(np.radians(90 - sky.dec)) * np.cos(np.radians(sky.ra % step - step / 2))
        inside = (sky.dec > 0) & (height <= np.tan(np.radians(0.8)) * np.cos(np.radians(step / 2)))
        assert ids(web, f"1 = CONTAINS(POINT(ra, dec), POLYGON('ICRS', {corners}))") == sky.ids(
            inside)


def test_shape_9_cuts_and_arithmetic(web, sky):
    found = web.query(f"""SELECT source_id, SQRT(POWER(pmra, 2) + pmdec * pmdec) AS speed,
                                 phot_bp_mean_mag - phot_g_mean_mag colour  -- a remark
                          FROM {GAIA} WHERE ruwe < 1.4 AND pmra IS NOT NULL
                           AND NOT (ABS(pmdec) <= 70 OR phot_variable_flag LIKE 'VAR%')
                          ORDER BY 1""")
    chosen = (sky.ruwe < 1.4) & (np.abs(sky.pmdec) > 70) & (sky.flag != "VARIABLE")
    assert list(found["source_id"]) == sky.ids(chosen)
    assert np.allclose(found["speed"], np.hypot(sky.pmra, sky.pmdec)[chosen])
    assert np.allclose(found["colour"].filled(np.nan), (sky.bp - sky.g)[chosen], equal_nan=True)


def test_shape_10_the_schema(web):
    own = web.daemon.client().status().catalogs[0].columns
    found = web.query("""SELECT table_name, COUNT(*) AS n FROM TAP_SCHEMA.columns
                         JOIN tap_schema.tables USING (table_name)
                         WHERE schema_name LIKE 'star%' OR table_name LIKE '%.key_columns'
                         GROUP BY table_name ORDER BY n DESC""")
    assert list(map(tuple, found)) == [("gaia", len(own)), ("TAP_SCHEMA.key_columns", 3)]
    schemas = web.query("SELECT DISTINCT schema_name FROM Tap_Schema.Tables t "
                        "ORDER BY t.schema_name")
    assert list(schemas["schema_name"]) == ["TAP_SCHEMA", "gaia", "gaiadr3", "gaiaedr3", "starcat",
                                            "vizier"]


def test_every_table_that_is_listed_has_the_columns_that_are_listed(web):
    listed = web.query("SELECT table_name, column_name FROM TAP_SCHEMA.columns")
    for table in listed.group_by("table_name").groups:
        found = web.query(f"SELECT TOP 2 * FROM {table['table_name'][0]}")
        assert len(found) == 2
        assert sorted(found.colnames) == sorted(name.strip('"') for name in table["column_name"])


@pytest.fixture(scope="module")
def slow_web(make_module_daemon, make_web, make_store, gaia_sky):
    """A scan takes its daemon a request for every 50 rows."""
    store = make_store(gaia_sky.csv(), name="gaia")
    return make_web(make_module_daemon(store, {"limits": {"reply_rows": 50}}))


@pytest.mark.parametrize("query", [
    f"SELECT * FROM {GAIA} WHERE {cone(40, 5, 3)}",
    f"SELECT * FROM {GAIA} WHERE {cone(40, 5, 3)} OR {cone(80, -5, 3)}",
    f"SELECT * FROM {GAIA} WHERE 3 * 3600 > 3600 * DISTANCE(40, 5, ra, dec)",
    f"SELECT * FROM {GAIA} WHERE CONTAINS(POINT(ra, dec), BOX(40, 5, 4, 4)) = 1",
    f"SELECT * FROM {GAIA} WHERE CONTAINS(POINT(ra, dec), POLYGON(40, 5, 46, 5, 42, 12)) > 0",
    f"SELECT * FROM {GAIA} WHERE phot_g_mean_mag < 5.01",
    f"SELECT TOP 10 * FROM {GAIA} ORDER BY phot_g_mean_mag",
    f"SELECT TOP 10 DISTANCE(ra, dec, 40, 5) AS d FROM {GAIA} WHERE {cone(40, 5, 60)} ORDER BY d",
    f'SELECT * FROM "I/355/gaiadr3" WHERE {cone(*CLUSTER, 5, "RA_ICRS, DE_ICRS")} AND Gmag < 5.1',
    f"SELECT * FROM {GAIA} WHERE source_id = 4000000000000000008",
])
def test_geometry_and_magnitudes_reach_the_index(slow_web, query):
    asked = requests_for(slow_web, lambda: slow_web.query(query)[0])
    assert asked["search"] <= 3


def test_shapes_that_cannot_reach_the_index_give_the_same_stars(web, sky):
    here, there = sky.distances(*CLUSTER) <= 0.5, sky.distances(133.2, 12) <= 0.4
    other = cone(133.2, 12, 0.4)
    assert ids(web, cone(*CLUSTER, 0.5, "ra + 0, dec")) == sky.ids(here)
    assert ids(web, f"{IN_CLUSTER} AND {other}") == sky.ids(here & there)
    assert ids(web, f"{IN_CLUSTER} OR {other}") == sky.ids(here | there)
    assert ids(web, f"{IN_CLUSTER} AND NOT {other}") == sky.ids(here & ~there)
    assert ids(web, f"{IN_CLUSTER} AND {other.replace('1 =', '0 =')}") == sky.ids(here & ~there)


def test_groups_subqueries_and_sets(web, sky):
    found = web.query("""SELECT FLOOR(mag) AS bin, COUNT(pmra) AS n, MAX(ruwe) AS worst FROM gaia
                         WHERE mag IS NOT NULL GROUP BY bin HAVING MIN(mag) >= 17 ORDER BY bin""")
    bins = [(np.floor(sky.g) == low) for low in (17, 18, 19)]
    assert list(found["n"]) == [(one & ~np.isnan(sky.pmra)).sum() for one in bins]
    assert list(found["worst"]) == [sky.ruwe[one].max() for one in bins]
    assert ids(web, "phot_g_mean_mag < (SELECT MIN(mag) + 0.1001 FROM gaia)") == sky.ids(
        sky.g < np.nanmin(sky.g) + 0.1001)
    found = web.query(f"SELECT id FROM gaia WHERE {IN_CLUSTER} EXCEPT SELECT id FROM gaia "
                      "WHERE ruwe > 1 ORDER BY id OFFSET 5")
    assert list(found["id"]) == sky.ids((sky.distances(*CLUSTER) <= 0.5) & (sky.ruwe <= 1))[5:]


def test_a_catalogue_joins_itself_by_position(web, sky):
    found = web.query(f"SELECT a.id, b.id FROM gaia a JOIN gaia b ON "
                      f"{cone('a.ra', 'a.dec', 0.02, 'b.ra, b.dec')} "
                      f"WHERE {cone(*CLUSTER, 0.1, 'a.ra, a.dec')}")
    assert sorted(map(tuple, found)) == [
        (sky.id[a], b) for a in np.flatnonzero(sky.distances(*CLUSTER) <= 0.1)
        for b in sky.id[sky.distances(sky.ra[a], sky.dec[a]) <= 0.02]]


def test_viziers_positions_for_2000_are_where_the_daemon_moves_the_stars(web):
    found = web.query('SELECT Source, RAJ2000, DEJ2000 FROM "I/355/gaiadr3" WHERE Gmag < 5.1')
    moved = web.daemon.client().get("gaia", found["Source"].tolist(), epoch=2000)
    assert np.allclose(found["RAJ2000"], moved["ra"], rtol=0, atol=1e-10)
    assert np.allclose(found["DEJ2000"], moved["dec"], rtol=0, atol=1e-10)


@pytest.mark.parametrize("query, words", [
    ("SELECT TOP 1 ra FROM gaiadr2.gaia_source", "may be another release: its epoch is 2016"),
    (f"SELECT ra FROM gaia WHERE {cone(10, 10, '5/3600')}", "write 1.0/3600"),
    ('SELECT TOP 1 e_RA_ICRS FROM "I/355/gaiadr3"', "has no e_RA_ICRS; 1.0 stands in"),
])
def test_a_doubt_gets_a_warning(web, query, words):
    [(warning, _)] = infos(web.sync(query), "Warning")
    assert words in warning
    assert words in web.sync(query, FORMAT="csv").headers["Query-Warning"]


def test_text_stays_text(web):
    name = 'a"; DROP TABLE x; <&'
    upload = Table({name: [AWKWARD, "other"]})
    column, literal = '"' + name.replace('"', '""') + '"', "'" + AWKWARD.replace("'", "''") + "'"
    found = web.query(f"SELECT {column}, {literal} || 'é' AS \"<x>\" FROM TAP_UPLOAD.up "
                      f"WHERE {column} = {literal}", {"up": upload})
    assert found.colnames == [name, "<x>"]
    assert list(map(tuple, found)) == [(AWKWARD, AWKWARD + "é")]
    assert "<b>&" in web.refusal('SELECT "<b>&\nforged" FROM gaia')
    assert "\nforged" not in web.log and "forged" in web.log


@pytest.mark.parametrize("query, words", [
    ("SELECT * FROM gaia LIMIT 5", "line 1, column 20: LIMIT is not ADQL"),
    ("SELECT ra,\n FROM gaia", "line 2, column 2: expected a value"),
    ("SELECT nothing FROM gaia", "no column nothing; there are id, ra"),
    ("SELECT * FROM gaiadr3.vari_summary", "no table gaiadr3.vari_summary; there are gaia,"),
    ("SELECT AREA(CIRCLE(1, 2, 3)) FROM gaia", "AREA is not supported"),
    ("SELECT ra FROM gaia WHERE 1 = CONTAINS(POINT(ra, dec), REGION('x'))", "REGION is not"),
    ("SELECT ra FROM gaia WHERE 1 = INTERSECTS(BOX(1, 2, 3, 4), CIRCLE(ra, dec, 1))",
     "INTERSECTS of a BOX and a CIRCLE is not supported"),
    ("SELECT ra FROM gaia WHERE 1 = CONTAINS(POINT('ICRS', ra, dec), CIRCLE('GALACTIC', 1, 2, 3))",
     "'galactic' differ"),
    ("SELECT ra FROM gaia WHERE 1 = CONTAINS(POINT(ra, dec), CIRCLE('FK5 J2020', 1, 2, 3))",
     "'fk5 j2020' differ"),
    (f"SELECT ra FROM gaia WHERE {cone(1, 91, 1)}", "91"),
    (f"SELECT ra FROM gaia WHERE {cone(1, 2, -1)}", "radius -1"),
    ("SELECT POINT(ra, dec) FROM gaia", "selecting a POINT is not supported"),
    ("SELECT 1 FROM gaia ORDER BY COUNT(*)", "needs GROUP BY"),
    ("SELECT DISTINCT ra FROM gaia ORDER BY dec", "takes a column that is selected"),
    ("SELECT (SELECT MAX(a.ra) FROM gaia b) FROM gaia a", "outer query's columns alone"),
    ("SELECT (SELECT TOP 1 id FROM gaia b ORDER BY b.ra - a.ra) FROM gaia a", "outer query's"),
    ("SELECT ra, COUNT(*) FROM gaia", "ra must be in GROUP BY"),
    ("SELECT ra FROM gaia WHERE phot_variable_flag > 3", "mixes text with a number"),
    ("SELECT TOP 1 id * 4 FROM gaia", "past a 64-bit integer"),
    ("WITH a AS (SELECT ra FROM gaia) SELECT * FROM a", "WITH is not supported"),
    ("DELETE FROM gaia", "only reads"),
    ("ATTACH 'other.db' AS other", "only reads"),
    ("SELECT ra FROM gaia; PRAGMA database_list", "only reads"),
    ("SELECT load_extension('other') FROM gaia", "LOAD_EXTENSION is not supported"),
    ("SELECT starcat_open('other') FROM gaia", "STARCAT_OPEN is not supported"),
    ("SELECT * FROM sqlite_master", "no table sqlite_master"),
    ("SELECT * FROM pragma_database_list", "no table pragma_database_list"),
])
def test_what_is_wrong_or_unsupported_is_refused_by_name(web, query, words):
    assert words in web.refusal(query)
