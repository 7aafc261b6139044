"""The fixtures that all end-to-end tests share.

STARCAT_BUILD       the build directory (default: build/)
STARCAT_DAEMON      another starcatd, such as one built with a sanitizer
STARCAT_TYCHO2      the folder of the Tycho-2 files (default: ~/.cache/starcat/tycho2)
STARCAT_TEST_STORE  a store in which to keep `tycho2` from run to run
STARCAT_SAMPLES     real files from the archives; without it their tests skip, or fail under CI
"""

import contextlib
import fcntl
import os
import signal
import tempfile
from pathlib import Path

import pytest

from harness import BUILD, OFF_AXIS_GUIDER, Daemon, find_free_port, run_cli, skip_without
from indiserver import IndiServer

# A shell's background job ignores SIGINT, and so would every program that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def cli():
    """cli("cone", ..., status=0, input=None, env=None) gives the finished process."""
    return run_cli


@pytest.fixture(scope="session")
def free_port():
    """free_port() gives a tcp port that nothing on loopback is using."""
    return find_free_port


@pytest.fixture(scope="session")
def samples():
    if not os.environ.get("STARCAT_SAMPLES"):
        skip_without("the folder of samples, in STARCAT_SAMPLES")
    folder = Path(os.environ["STARCAT_SAMPLES"])
    assert folder.is_dir(), f"STARCAT_SAMPLES names {folder}, which is no folder"
    return folder


@pytest.fixture(scope="session")
def make_store(tmp_path_factory):
    """make_store(csv_text, *import_options, name="stars", store=None) gives the store's path."""

    def make(text, *options, name="stars", store=None):
        source = tmp_path_factory.mktemp("csv") / f"{name}.csv"
        source.write_text(text)
        store = store or tmp_path_factory.mktemp("store")
        run_cli("import", name, source, *options, "--store", store)
        return store

    return make


@contextlib.contextmanager
def daemon_factory():
    with contextlib.ExitStack() as cleanup:

        def make(store=None, config=None, start=True, **options):
            # pytest's own folders are too long for a socket's path.
            folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="sc", dir="/tmp"))
            daemon = Daemon(folder, store, config)
            cleanup.callback(daemon.close)
            return daemon.start(**options) if start else daemon

        yield make


@pytest.fixture
def make_daemon():
    """make_daemon(store, config={...}, env={...}) gives a ready Daemon, until the test ends."""
    with daemon_factory() as make:
        yield make


@pytest.fixture(scope="module")
def make_module_daemon():
    """The same, for a daemon that the tests of one file share."""
    with daemon_factory() as make:
        yield make


@pytest.fixture(scope="session")
def make_session_daemon():
    """The same, for one that several files share."""
    with daemon_factory() as make:
        yield make


@pytest.fixture(scope="module")
def make_web():
    """make_web(daemon, *options) gives a ready WebServer, until the file's tests end."""
    from webserver import WebServer

    with contextlib.ExitStack() as cleanup, pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield lambda *given: cleanup.enter_context(contextlib.closing(WebServer(*given)))


@pytest.fixture(scope="session")
def gaia_sky():
    from webserver import Sky

    return Sky()


@pytest.fixture(scope="session")
def gaia_daemon(gaia_sky, make_store):
    """It serves that sky as `gaia`. Tests must leave it as it is."""
    with daemon_factory() as make:
        yield make(make_store(gaia_sky.csv(), name="gaia"))


@pytest.fixture(scope="module")
def web(make_web, gaia_daemon):
    return make_web(gaia_daemon)


@pytest.fixture
def indi():
    with tempfile.TemporaryDirectory(prefix="indi", dir="/tmp") as folder:
        server = IndiServer(folder)
        yield server
        server.kill()
        print((server.folder / "log").read_text() if (server.folder / "log").exists() else "")


@pytest.fixture(scope="session")
def tycho2_files():
    folder = Path(os.environ.get("STARCAT_TYCHO2", Path.home() / ".cache/starcat/tycho2"))
    files = sorted(folder.glob("tyc2.dat*")) + sorted(folder.glob("suppl_1.dat*"))
    if not files:
        pytest.fail(f"Tycho-2 is not in {folder}; './run test' fetches it")
    return files


@pytest.fixture(scope="session")
def tycho2_store(request, tmp_path_factory):
    """A store that holds the real `tycho2`. Tests must not change it."""
    run_folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        run_folder = run_folder.parent
    store = Path(os.environ.get("STARCAT_TEST_STORE", run_folder / "tycho2"))
    store.mkdir(exist_ok=True)
    with open(f"{store}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if run_cli("cone", "tycho2", 0, 0, 0.1, "--store", store, status=None).returncode != 0:
            files = request.getfixturevalue("tycho2_files")
            run_cli("import", "tycho2", *files, "--preset", "tycho2", "--replace", "--store", store)
    return store


@pytest.fixture(scope="session")
def tycho2_daemon(tycho2_store):
    """A daemon on that store, which knows the instrument `oag`. Tests must leave it as it is."""
    with daemon_factory() as make:
        daemon = make(tycho2_store, {"instruments": ["oag.yaml"]}, start=False)
        (daemon.folder / "oag.yaml").write_text(OFF_AXIS_GUIDER)
        yield daemon.start()
