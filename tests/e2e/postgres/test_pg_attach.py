"""starcat_attach: who may call it, and the names and text that it meets."""

import os

import pytest
from psycopg2 import errors

from harness import run_cli
from pg_sessions import on_tcp


def test_only_a_superuser_attaches_and_a_grant_opens_the_searches(empty, store, connect):
    empty.attach(store)
    empty.sql("CREATE ROLE observer LOGIN", "ALTER FOREIGN TABLE akarifis OWNER TO observer")
    observer = connect(empty, "observer")
    reads = ["SELECT count(*) FROM twomass", "SELECT fTwomassGetNearestObjIDEq(0, 0, 9)",
             "SELECT count(*) FROM fTwomassGetNearbyObjEq(0, 0, 9)"]
    for statement in [*reads, f"SELECT starcat_attach('{store}')",
                      "ALTER FOREIGN TABLE akarifis OPTIONS (SET source '/nonexistent')"]:
        with pytest.raises(errors.InsufficientPrivilege):
            observer(statement)
    empty.sql("GRANT SELECT ON twomass TO observer")
    empty.attach(store)
    assert [str(observer.value(statement)) for statement in reads] == empty.sql(*reads).split()


def test_awkward_names_and_text_stay_what_they_are(empty, new_store, make_store, connect):
    long = "é" * 40
    store = new_store(f'id,ra,dec,objID,XMIN,"a ""b",{long}1,{long}2,Flag\n'
                      "o'; --,1,2,431594980053422001,5,étoile,6,7,true\n", name="My-List")
    for name in ["my-list", "taken", "n" * 41]:
        make_store("ra,dec\n1,2\n", name=name, store=store)
    store = store.rename(store.with_name("it's \\ here"))
    sql = connect(empty)
    sql("CREATE TABLE taken AS SELECT 1 mine")
    assert sql.value("SELECT starcat_attach(%s)", str(store)) == 1
    warnings = "".join(sql.connection.notices)
    for words in ["only in case", "already a relation", "over 63 bytes"]:
        assert words in warnings
    assert sql("SELECT * FROM taken") == [(1,)]
    assert sql('SELECT objid_2, xmin_2, "a ""b" FROM "my-list" WHERE id = %s', "o'; --") == [
        (431594980053422001, 5, "étoile")]
    assert sql(f'SELECT "{long[:29]}", "{long[:29]}_2" FROM "my-list"') == [(6, 7)]
    assert sql.value('SELECT "fmy-listgetnearestobjideq"(1, 2, 1)') == 0


def test_text_is_in_the_databases_encoding(cluster, new_store, connect):
    database = cluster.new_database("latin", "ENCODING LATIN1")
    database.attach(new_store("id,ra,dec\nétoile,1,2\nα Cen,3,4\n"))
    sql = connect(database)
    assert sql("SELECT id, octet_length(id) FROM stars WHERE id = 'étoile'") == [("étoile", 6)]
    with pytest.raises(errors.UntranslatableCharacter):
        sql("SELECT id FROM stars")


def test_it_connects_with_keys(empty, store, folder, make_daemon, connect):
    server_key = run_cli("keygen", folder / "server").stdout.strip()
    run_cli("keygen", folder / "client")
    os.chown(folder / "client.key_secret", (folder / "cluster").stat().st_uid, -1)
    daemon = on_tcp(make_daemon, store, {"curve": {
        "key_file": str(folder / "server.key_secret"),
        "client_key_files": [str(folder / "client.key")]}})
    values = daemon.tcp, server_key, str(folder / "client.key_secret")
    assert connect(empty).value("SELECT starcat_attach(%s, 60, %s, %s)", *values) == 3
    assert empty.sql("SELECT count(*) FROM akarifis") == "400"


def test_it_passes_over_a_replica_that_is_down_to_one_on_a_socket_file(empty, store, make_daemon):
    daemon = make_daemon(store)
    daemon.folder.chmod(0o755)
    (daemon.folder / "starcat.sock").chmod(0o666)
    assert empty.attach(f"ipc://{daemon.folder}/absent.sock,{daemon.endpoint}") == 3
    assert empty.sql("SELECT count(*) FROM akarifis") == "400"
