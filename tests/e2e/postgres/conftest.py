"""One real cluster for these tests, with the Kit's catalogues from a store and from a daemon."""

import contextlib
import itertools
import os
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, skip_without
import kit
import pg_cluster
from pg_sessions import Session, on_tcp

NUMBERS = itertools.count()


@pytest.fixture(scope="session")
def folder():
    """One that the cluster's user can enter."""
    if not (BUILD / "clients/postgres/starcat.so").exists():
        skip_without("a build with PostgreSQL")
    with tempfile.TemporaryDirectory(prefix="pg", dir="/tmp") as name:
        os.chmod(name, 0o755)
        yield Path(name)


@pytest.fixture(scope="session")
def cluster(folder):
    staged = pg_cluster.stage(BUILD, folder / "root")
    with pg_cluster.cluster(folder / "cluster", staged, ["fsync=off", "jit=off"]) as made:
        yield made
        assert "terminated by" not in made.log, made.log


@pytest.fixture(scope="session")
def sky():
    return kit.kit_sky()


@pytest.fixture(scope="session")
def new_store(folder, make_store):
    def make(text, *options, name="stars"):
        return make_store(text, *options, name=name, store=folder / f"store{next(NUMBERS)}")

    return make


@pytest.fixture(scope="session")
def store(sky, folder, make_store):
    for name, stars in sky.items():
        make_store(stars.csv(), "--id-col=id", "--mag-col=j_m", name=name, store=folder / "kit")
    return folder / "kit"


@pytest.fixture(scope="session")
def daemon(store, make_session_daemon):
    return on_tcp(make_session_daemon, store)


@pytest.fixture(scope="session")
def databases(cluster, store, daemon):
    """One for each kind of source. `mine` is a table of the user's, and so is `plain`."""
    made = {}
    for kind, source in [("store", store), ("daemon", daemon.tcp)]:
        made[kind] = cluster.new_database(f"on_{kind}")
        assert made[kind].attach(source) == 3
        made[kind].sql("CREATE TABLE mine AS SELECT id, ra, dec, ph_qual FROM akariirc ORDER BY id",
                       "CREATE TABLE plain AS SELECT * FROM twomass", "ANALYZE mine, plain")
    return made


@pytest.fixture(params=["store", "daemon"])
def database(request, databases):
    return databases[request.param]


@pytest.fixture
def connect():
    with contextlib.ExitStack() as cleanup:

        def make(*arguments):
            session = Session(*arguments)
            cleanup.callback(session.connection.close)
            return session

        yield make


@pytest.fixture
def sql(database, connect):
    return connect(database)


@pytest.fixture
def empty(cluster):
    database = cluster.new_database(f"empty{next(NUMBERS)}")
    database.sql("CREATE EXTENSION starcat")
    return database
