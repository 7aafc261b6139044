"""A catalogue is replaced under statements, cursors and parallel workers."""

import pytest
from psycopg2 import errors

from pg_sessions import IN_PARALLEL, interrupted, on_tcp


class Changing:
    """An attached catalogue `stars` that can be replaced."""

    def __init__(self, database, store, daemon, make_store):
        self.store, self.daemon, self.make_store = store, daemon, make_store
        self.source = daemon.tcp if daemon else str(store)
        database.attach(self.source)

    def replace(self, text):
        self.make_store(text, "--replace", store=self.store)
        if self.daemon:
            self.daemon.cli("reload")


@pytest.fixture(params=["store", "daemon"])
def changing(request, empty, sky, new_store, make_store, make_daemon):
    store = new_store(sky["twomass"].csv())
    daemon = on_tcp(make_daemon, store) if request.param == "daemon" else None
    return Changing(empty, store, daemon, make_store)


def paused_midway(sql, other, statement, meanwhile):
    """Runs the statement, which waits for advisory lock 1. Gives its rows or its error."""
    def then_unlock():
        meanwhile()
        other("SELECT pg_advisory_unlock(1)")

    other("SELECT pg_advisory_lock(1)")
    return interrupted(sql, statement, lambda: other("SELECT 1 FROM pg_locks WHERE NOT granted"),
                       then_unlock)


def test_a_statement_sees_one_generation(empty, changing, sky, connect):
    sql = connect(empty)
    count = "SELECT count(*) FROM stars"
    outcome = paused_midway(
        sql, connect(empty),
        f"SELECT ({count}), pg_advisory_xact_lock(1),"
        " (SELECT count(*) FROM fStarsGetNearbyObjEq(0, 0, 10800))",
        lambda: changing.replace(sky["akarifis"].csv()))
    if changing.daemon:
        assert isinstance(outcome, errors.SerializationFailure) and "was replaced" in str(outcome)
    else:
        assert outcome == [(5903, "", 5903)]
    assert sql.value(count) == 400


def test_a_cursor_keeps_its_generation_and_a_prepared_statement_does_not(empty, changing, sky,
                                                                         connect):
    sql = connect(empty)
    sql("PREPARE counted AS SELECT count(*) FROM stars; EXECUTE counted")
    sql("BEGIN; DECLARE walk CURSOR FOR SELECT (SELECT count(*) FROM"
        " fStarsGetNearbyObjEq(n, 0, 10800)) FROM generate_series(1, 2) n")
    assert sql.value("FETCH walk") == 5903
    changing.replace(sky["akarifis"].csv())
    if changing.daemon:
        with pytest.raises(errors.SerializationFailure):
            sql("FETCH walk")
        sql("ROLLBACK")
    else:
        assert sql.value("FETCH walk") == 5903
        sql("CLOSE walk")
    assert sql.value("EXECUTE counted") == 400


def test_a_worker_never_reads_a_newer_generation_than_its_leader(empty, changing, sky, connect):
    sql = connect(empty)
    sql("CREATE TABLE mine AS SELECT ra, dec FROM stars; ANALYZE mine")
    sql(IN_PARALLEL)
    statement = ("SELECT fStarsGetNearestObjIDEq(0, 0, 9); SELECT pg_advisory_xact_lock(1);"
                 "SELECT count(fStarsGetNearestObjIDEq(ra, dec, 0.01)) FROM mine")
    outcome = paused_midway(sql, connect(empty), statement,
                            lambda: changing.replace(sky["akarifis"].csv()))
    assert isinstance(outcome, errors.SerializationFailure) and "parallel worker" in str(outcome)
    assert sql.value(statement) < 5903


def test_attaching_again_follows_new_columns_and_keeps_views(empty, changing, connect):
    sql = connect(empty)
    sql("CREATE VIEW positions AS SELECT objid FROM stars")
    sql("CREATE VIEW scans AS SELECT scan FROM stars")
    changing.replace("id,ra,dec,scan\n1,2,3,first\n")
    with pytest.raises(errors.ObjectNotInPrerequisiteState, match='"scan".*starcat_attach again'):
        sql("SELECT scan FROM stars")
    with pytest.raises(errors.DependentObjectsStillExist, match="view scans"):
        empty.attach(changing.source)
    sql("DROP VIEW scans; SELECT starcat_attach(%s, 60)", changing.source)
    assert sql("SELECT scan, dec FROM stars JOIN positions USING (objid)") == [("first", 3)]
    sql("DROP FOREIGN TABLE stars CASCADE")
    assert sql("SELECT proname FROM pg_proc WHERE proname LIKE 'fstars%'") == []
