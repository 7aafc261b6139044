"""The Python client when daemons come and go, or want keys."""

import contextlib
import os
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import flatbuffers
import numpy as np
import pytest
import zmq
import zmq.auth

from harness import PATIENCE, STARCAT, run, wait_until
from skies import sky_csv
import starcat
from starcat import _wire
from starcat.events import seen_from


@pytest.fixture(scope="module")
def store(make_store):
    return make_store("id,ra,dec,mag\n" + "".join(f"{i},{i},0,9\n" for i in range(50)))


def nearest_id(sky, ra):
    return sky.nearest("stars", ra, 0)["id"][0]


def answer_in_the_end(sky, ra):
    """For a client whose time-out is too short for a loaded machine to be sure of meeting."""
    def attempt():
        with contextlib.suppress(starcat.Timeout):
            return nearest_id(sky, ra)
    return wait_until(attempt, "an answer")


def reply_frame(body):
    builder = flatbuffers.Builder(0)
    builder.Finish(_wire._write_table(builder, "Reply", {"body": body}), b"SCRP")
    return builder.Output()


@contextlib.contextmanager
def one_reply(frame):
    """The endpoint of something that answers one request with this frame."""
    with zmq.Context.instance().socket(zmq.REP) as socket:
        socket.rcvtimeo = PATIENCE * 1000
        port = socket.bind_to_random_port("tcp://127.0.0.1")
        thread = threading.Thread(target=lambda: socket.recv() and socket.send(frame))
        thread.start()
        yield f"tcp://127.0.0.1:{port}"
        thread.join()


def test_a_client_outlives_a_daemon_that_is_absent_or_dies_mid_request(make_daemon, store):
    daemon = make_daemon(store, start=False)
    sky = daemon.client(timeout=0.2)
    with pytest.raises(starcat.Timeout, match=re.escape(daemon.endpoint) + ".*running"):
        sky.status()
    daemon.start()
    assert answer_in_the_end(sky, 1) == 1
    daemon.freeze()
    with pytest.raises(TimeoutError, match=re.escape(daemon.endpoint)):
        nearest_id(sky, 2)
    daemon.stop(signal.SIGKILL)
    daemon.start()
    assert answer_in_the_end(sky, 3) == 3


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_clients_that_ask_without_pause_lose_nothing_to_restarts(make_daemon, store, how):
    daemon = make_daemon(store)
    finished, answered = threading.Event(), [0, 0]

    def ask(number, targets):
        with daemon.client() as sky:
            while not finished.is_set():
                ra = np.arange(targets) % 50
                assert sky.xmatch("stars", ra, 0 * ra, 0.1)["match_id"].tolist() == ra.tolist()
                answered[number] += 1

    with ThreadPoolExecutor(2) as pool:
        # The longer list goes in several requests at once.
        clients = [pool.submit(ask, *client) for client in enumerate([1, 150_000])]
        try:
            for _ in range(5):
                before = list(answered)
                wait_until(lambda: min(np.subtract(answered, before)) > 0
                           or any(client.done() for client in clients), "answers")
                daemon.stop(how)
                daemon.start()
        finally:
            finished.set()
        for client in clients:
            client.result()


def test_a_reload_is_sent_once_and_never_down_a_dead_connection(make_daemon, store):
    daemon = make_daemon(store)
    with daemon.client() as sky, ThreadPoolExecutor(1) as pool:
        sky.status()
        daemon.stop()
        daemon.start()
        assert sky.reload().reload_problem == ""
        os.mkfifo(daemon.folder / "slow.yaml")
        daemon.configure({"instruments": ["slow.yaml"]})
        reloading = pool.submit(sky.reload)
        with open(daemon.folder / "slow.yaml", "w"):
            daemon.stop(signal.SIGKILL)
        with pytest.raises(starcat.Timeout, match="hung up"):
            reloading.result()


def test_a_client_fails_over_and_back(make_daemon, store):
    first, second = make_daemon(store), make_daemon(store, start=False)
    sky = starcat.Client([first.endpoint, second.endpoint], timeout=0.5)
    assert answer_in_the_end(sky, 1) == 1 and sky.endpoint == first.endpoint
    second.start()
    first.stop(signal.SIGKILL)
    assert answer_in_the_end(sky, 2) == 2 and sky.endpoint == second.endpoint
    second.stop()
    with pytest.raises(starcat.Timeout) as error:
        sky.status()
    assert first.endpoint in str(error.value) and second.endpoint in str(error.value)
    first.start()
    assert answer_in_the_end(sky, 3) == 3


def test_pages_go_on_from_a_replica_that_imported_the_same_file(make_daemon, make_store, tmp_path):
    rows = sky_csv(100_000, seed=1)
    one_core = "taskset", "-c", min(os.sched_getaffinity(0))
    run(*one_core, STARCAT, "import", "stars", "-", "--store", tmp_path, input=rows)
    limits = {"limits": {"reply_rows": 30_000}}
    first, second = make_daemon(make_store(rows), limits), make_daemon(tmp_path, limits)
    with starcat.Client([first.endpoint, second.endpoint], PATIENCE) as sky:
        sky.status()
        pages = sky.pages("stars", starcat.Cone(0, 0, 180))
        found = next(pages)["id"].tolist()
        first.stop(signal.SIGKILL)
        found += [star for page in pages for star in page["id"].tolist()]
        assert sky.endpoint == second.endpoint and sorted(found) == list(range(100_000))


def test_an_absent_replica_does_not_cost_the_time_out(make_daemon, store, monkeypatch):
    daemon = make_daemon(store)
    monkeypatch.setenv("STARCAT_ENDPOINT", f"ipc://{daemon.folder}/absent, {daemon.endpoint}")
    assert nearest_id(starcat.Client(timeout=86400), 4) == 4


def test_busy_and_nonsense_are_told_apart():
    with one_reply(reply_frame(("Failure", {"code": "busy", "message": "later"}))) as endpoint:
        with pytest.raises(starcat.Busy, match="later"):
            starcat.Client(endpoint, PATIENCE).status()
    with one_reply(b"hello, who is this?") as endpoint:
        with pytest.raises(starcat.Error, match=f"{endpoint} sent: it is not a starcat reply"):
            starcat.Client(endpoint, PATIENCE).status()


def test_threads_that_share_a_client_get_their_own_answers(make_daemon, store):
    with make_daemon(store).client() as sky, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda ra: nearest_id(sky, ra), range(50))) == list(range(50))
    with pytest.raises(starcat.BadRequest, match="closed"):
        sky.status()


def test_curve_admits_only_a_listed_key(make_daemon, store, cli, free_port, tmp_path):
    for name in ["server", "listed", "stranger"]:
        cli("keygen", tmp_path / name)
    endpoint = f"tcp://127.0.0.1:{free_port()}"
    make_daemon(store, {"listen": [endpoint], "curve": {
        "key_file": f"{tmp_path}/server.key_secret", "client_key_files": [f"{tmp_path}/listed.key"],
    }})
    server_file = tmp_path / "server.key"
    for server_key in [server_file, zmq.auth.load_certificate(server_file)[0].decode()]:
        sky = starcat.Client(endpoint, PATIENCE, server_key=server_key,
                             client_key=tmp_path / "listed.key_secret")
        assert nearest_id(sky, 5) == 5
    for keys in [{}, {"server_key": server_file, "client_key": tmp_path / "stranger.key_secret"}]:
        with pytest.raises(starcat.Timeout, match="key"):
            starcat.Client(endpoint, 0.3, **keys).status()
    with pytest.raises(starcat.BadRequest, match="listed.key has no secret-key"):
        starcat.Client(endpoint, server_key=server_file, client_key=tmp_path / "listed.key")


def test_watch_gives_events_and_times_out(make_daemon, store):
    daemon = make_daemon(store)
    sky = daemon.client()
    with sky.watch(timeout=0.01) as events, pytest.raises(starcat.Timeout, match=daemon.events):
        next(events)
    pointing = {"source": "indi", "state": "slewing", "center": (10, -5)}
    with zmq.Context.instance().socket(zmq.XPUB) as publisher:
        publisher.rcvtimeo = PATIENCE * 1000
        port = publisher.bind_to_random_port("tcp://127.0.0.1")
        with sky.watch(PATIENCE, endpoint=f"tcp://127.0.0.1:{port}") as events:
            publisher.recv()
            publisher.send(reply_frame(("Event", {"sequence": 7, "pointing": pointing})))
            event = next(events)
    assert (event.sequence, event.state, event.dec, event.guide) == (7, "slewing", -5, None)


def test_the_publisher_is_sought_on_the_daemon_s_host():
    assert seen_from("tcp://dome:1", "tcp://0.0.0.0:2") == "tcp://dome:2"
    assert seen_from("ipc:///a", "tcp://*:2") == "tcp://127.0.0.1:2"
    with pytest.raises(starcat.NotFound, match="only on its own host"):
        seen_from("tcp://dome:1", "ipc:///b")
