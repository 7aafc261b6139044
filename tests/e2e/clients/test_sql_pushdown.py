"""Counts and orders by magnitude reach the daemon, and give what a plain SQLite table gives."""

import io

import numpy as np
import pytest
from astropy.table import MaskedColumn, Table

from skies import random_sky, separations
from kit import connection
from test_sql import extension  # noqa: F401

STARS = 60_000


@pytest.fixture(scope="module")
def daemon(make_store, make_module_daemon):
    ra, dec, mag = random_sky(STARS, 14)
    ids = np.arange(STARS)
    table = Table({"id": ids, "ra": ra, "dec": dec, "scan": ids % 50,
                   "mag": MaskedColumn(mag.round(2), mask=ids % 10_000 == 7, dtype="f4")})
    table.write(text := io.StringIO(), format="ascii.ecsv")
    return make_module_daemon(make_store(text.getvalue()), {"limits": {"sorted_rows": 9000}})


@pytest.fixture(scope="module")
def db(daemon):
    with connection(daemon.endpoint) as database:
        database.execute("CREATE TABLE plain AS SELECT * FROM stars")
        yield database


def searches_for(daemon, db, statement):
    def searches():
        with daemon.client() as client:
            return sum(kind.count for kind in client.status().requests if kind.kind == "search")

    before = searches()
    rows = db.execute(statement.format("stars")).fetchall()
    return rows, searches() - before


@pytest.mark.parametrize("statement", [
    "SELECT count(*) FROM {}",
    "SELECT count(*) FROM {} WHERE mag < 14.01 AND scan >= 3",
    "SELECT count(*) FROM {} WHERE dec BETWEEN -60 AND 80.5 AND ra > 1",
    "SELECT id, mag FROM {} ORDER BY mag LIMIT 20",
    "SELECT id, mag FROM {} WHERE mag > 9.5 AND scan = 7 ORDER BY mag LIMIT 5 OFFSET 3",
])
def test_it_takes_two_searches_and_not_a_scan(daemon, db, statement):
    rows, searches = searches_for(daemon, db, statement)
    assert rows == db.execute(statement.format("plain")).fetchall()
    assert searches <= 2 < searches_for(daemon, db, "SELECT sum(id) FROM {}")[1]


def test_a_cone_is_counted_by_the_daemon(daemon, db):
    rows, searches = searches_for(daemon, db, "SELECT count(*) FROM f{}GetNearbyObjEq(0, 90, 6000)")
    assert rows == db.execute("SELECT count(*) FROM plain WHERE dec >= -10").fetchall()
    assert searches == 2


@pytest.mark.parametrize("statement", [
    "SELECT id FROM {} ORDER BY mag",  # past the daemon's limit on sorted rows
    "SELECT id FROM {} ORDER BY mag DESC, objid LIMIT 9",
    "SELECT id FROM {} WHERE id % 3 = 1 ORDER BY mag LIMIT 2000",
    "SELECT mag, count(*) FROM {} GROUP BY mag",
    "SELECT id, objid FROM {} LIMIT 3 OFFSET 40000",  # rows that were only counted are then read
    "SELECT count(*) FROM {} WHERE mag < 12.0100001",  # between two values of a float32
    "SELECT count(*) FROM {} WHERE mag <= 12.01",
    "SELECT count(*) FROM {} WHERE mag = 12.01",
    "SELECT count(*) FROM {} WHERE scan > 2.5 AND scan < '7'",
])
def test_the_answer_is_sqlites_own(db, statement):
    ours, plain = (db.execute(statement.format(name)).fetchall() for name in ("stars", "plain"))
    assert ours == plain


def test_a_shape_reaches_the_index_and_its_columns_stay_hidden(daemon, db):
    ra, dec, _ = random_sky(STARS, 14)
    inside = np.flatnonzero(separations(ra, dec, 0.5, 80) <= 12).tolist()
    statement = "SELECT id FROM {{}} WHERE starcat_inside({}, starcat_circle(0.5, 80, 12))"
    rows, searches = searches_for(daemon, db, statement.format("starcat_position"))
    assert sorted(star for star, in rows) == inside and searches == 1
    plain = db.execute(statement.format("starcat_point(ra, dec)").format("plain"))
    assert sorted(star for star, in plain) == inside
    assert not [name for _, name, *_ in db.execute("PRAGMA table_info(plain)") if "starcat" in name]
