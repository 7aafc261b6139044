"""Mistakes, dead daemons, cancelling and damage are errors of SQL, and the session goes on."""

import contextlib
import os
import signal

import psycopg2
import pytest
from psycopg2 import errors

from harness import wait_until
from pg_sessions import interrupted, on_tcp

COUNT = "SELECT count(*) FROM akarifis"


@pytest.mark.parametrize("statement, words", [
    ("SELECT fCel2Ra('fk6', 0, 0)", "fk6.*j2000.*galactic"),
    ("SELECT * FROM fTwomassGetNearbyObjEq(0, 91, 1)", "91"),
    ("SELECT * FROM fTwomassGetNearbyObjEq('NaN', 0, 1)", "nan"),
    ("SELECT * FROM fTwomassGetNearbyObjEq(0, 0, -60)", "radius of -60 .* arcminutes"),
    ("SELECT fTwomassGetNearestObjIDEq(0, 0, 'NaN')", "radius of nan"),
    ("SELECT * FROM fTwomassGetNearbyObjFromBoxCel('j2000', 0, 0, 5401, 1)", "5401"),
    ("SELECT * FROM mine m, twomass WHERE objid = fTwomassGetNearestObjIDEq(0, 91 + m.id, 1)",
     "not between -90 and 90"),
    ("SELECT twomass.ra FROM mine m JOIN twomass ON objid = 1 / m.id WHERE m.id = 0", "by zero"),
    ("SELECT fLatStr2Deg(repeat('é', 5000))", "é"),
    ("SELECT starcat_nearest('mine', 0, 0, 1)", "not made by starcat_attach"),
    ("SELECT * FROM starcat_search('twomass', 'x', '', 0, 0, 0, 0)", "no search 'x'"),
    ("SELECT starcat_attach('store')", "the whole path"),
    ("SELECT starcat_attach('/nonexistent')", "nonexistent"),
    ("SELECT starcat_attach('udp://127.0.0.1:1')", "not an endpoint"),
    ("SELECT starcat_attach('ipc:///nonexistent/a.sock', 'NaN')", "time-out"),
    ("ALTER FOREIGN TABLE twomass OPTIONS (colour 'red')", "no option 'colour'"),
    ("DELETE FROM twomass", "cannot delete"),
])
def test_mistakes_are_named_and_the_session_goes_on(databases, connect, statement, words):
    sql = connect(databases["store"])
    with pytest.raises(psycopg2.Error, match=words):
        sql(statement)
    assert sql.value("SELECT count(*) FROM akarifis") == 400


def test_a_daemon_that_is_down_is_an_error_until_it_is_back(empty, store, make_daemon, connect):
    daemon = on_tcp(make_daemon, store)
    empty.attach(daemon.tcp)
    sql = connect(empty)
    sql("ALTER FOREIGN TABLE akarifis OPTIONS (SET timeout_s '0.3')")

    def answer():
        with contextlib.suppress(errors.FdwUnableToEstablishConnection):
            return sql.value(COUNT)

    assert wait_until(answer) == 400
    daemon.stop(signal.SIGKILL)
    with pytest.raises(errors.FdwUnableToEstablishConnection, match=f"no answer from {daemon.tcp}"):
        sql(COUNT)
    daemon.start()
    assert wait_until(answer) == 400


def test_waiting_for_a_daemon_can_be_cancelled(empty, store, make_daemon, connect):
    daemon = on_tcp(make_daemon, store)
    empty.attach(daemon.tcp, timeout_s=1000)
    sql, watcher = connect(empty), connect(empty)

    def told_to(verb):
        pid = sql.value("SELECT pg_backend_pid() FROM akarifis LIMIT 1")
        active = "SELECT 1 FROM pg_stat_activity WHERE pid = %s AND state = 'active'"
        daemon.freeze()
        try:
            return interrupted(sql, COUNT, lambda: watcher(active, pid),
                               lambda: watcher(f"SELECT pg_{verb}_backend(%s)", pid))
        finally:
            daemon.process.send_signal(signal.SIGCONT)

    assert isinstance(told_to("cancel"), errors.QueryCanceled)
    assert sql.value(COUNT) == 400
    assert isinstance(told_to("terminate"), psycopg2.OperationalError)
    assert "terminating connection due to administrator command" in empty.log
    assert watcher.value(COUNT) == 400


def test_work_in_a_store_can_be_cancelled(databases, connect):
    sql = connect(databases["store"])
    with pytest.raises(errors.QueryCanceled):
        sql("SET LOCAL statement_timeout = 100; SELECT count(*) FROM twomass a, twomass b,"
            " fTwomassGetNearbyObjEq(a.ra, b.dec, 9000) n")
    assert sql.value(COUNT) == 400


@pytest.mark.parametrize("part", ["index", "core", "columns", "manifest"])
def test_a_damaged_file_is_an_error_until_it_is_mended(empty, sky, new_store, connect, part):
    store = new_store(sky["twomass"].csv())
    empty.attach(store)
    sql = connect(empty)
    statement = "SELECT count(ph_qual) FROM stars WHERE dec > -100"
    assert sql.value(statement) == 5903
    (file,) = store.glob(f"*.{part}")
    sound = file.read_bytes()
    for damaged in [sound[:100], bytes(byte ^ (i % 512 == 300) for i, byte in enumerate(sound))]:
        file.write_bytes(damaged)
        with pytest.raises(errors.DataCorrupted, match=file.name):
            sql(statement)
    file.write_bytes(sound)
    assert sql.value(statement) == 5903


def test_a_file_that_is_cut_under_a_cursor_takes_no_backend_down(empty, sky, new_store, connect):
    store = new_store(sky["twomass"].csv())
    empty.attach(store)
    sql = connect(empty)
    sql("BEGIN; DECLARE walk CURSOR FOR SELECT * FROM stars; FETCH 1 FROM walk")
    os.truncate(next(store.glob("*.core")), 0)
    with pytest.raises(errors.DataCorrupted):
        sql("FETCH ALL FROM walk")
    sql("ROLLBACK")
    assert sql.value("SELECT 1") == 1
