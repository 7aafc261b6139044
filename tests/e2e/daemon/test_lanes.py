"""Who waits for whom. Workers are stopped outright, so nothing here depends on their speed."""

import contextlib
import ctypes
import mmap
import os
import time

import numpy as np
import pytest

import starcat
from rawclient import RawClient, Sky, cone, outcome
from starcat._wire import encode_request

SKY = Sky(300_000, 14)
VIEW = {"catalog": "stars"}
RARE = {"conditions": [{"column": "dec", "comparison": "less", "value": "-89"}]}
LATEST = "AskLatest", {}
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_FOR_THREADS = 17, 0x4206, 0x4207, 0x40000000


def guide(radius, **fields):
    return "Guide", {"view": VIEW, "center": (10, 20),
                     "field": ("GuideCircle", {"radius_deg": radius}), **fields}


HEAVY = [
    ("Crossmatch", {"view": VIEW, "lon_deg": np.arange(100.0), "lat_deg": np.full(100, -70.0),
                    "radius_deg": 25, "filter": RARE}),
    ("Nearest", {"view": VIEW, "center": (0, 90), "filter": RARE}),
    cone(0, 0, 180, order="magnitude", limit=10, filter={"band": "dec"}),
    cone(0, 0, 60),
    guide(25, explain=True),
]


@pytest.fixture(scope="module")
def store(make_store):
    return make_store(SKY.csv())


@contextlib.contextmanager
def stopped(daemon, *lanes):
    """Holds the workers of these lanes as a debugger would. They must be idle."""
    libc = ctypes.CDLL(None, use_errno=True)
    with contextlib.ExitStack() as cleanup:
        for thread in (thread for lane in lanes for thread in daemon.threads(lane)):
            while open(f"/proc/{thread}/stat").read().rpartition(")")[2].split()[0] != "S":
                time.sleep(0.001)
            if libc.ptrace(PTRACE_SEIZE, thread, None, None) != 0:
                pytest.skip(f"threads cannot be stopped here: {os.strerror(ctypes.get_errno())}")
            cleanup.callback(libc.ptrace, PTRACE_DETACH, thread, None, None)
            libc.ptrace(PTRACE_INTERRUPT, thread, None, None)
            os.waitpid(thread, WAIT_FOR_THREADS)
        yield


@pytest.mark.parametrize("lanes, radius", [
    (("guide", "interactive", "bulk"), 0.5),  # the socket's thread answers
    (("interactive", "bulk"), 2.5),
])
def test_a_guide_request_is_never_queued_behind_heavy_ones(make_daemon, store, lanes, radius):
    daemon = make_daemon(store)
    small = guide(radius, explain=True)
    with RawClient(daemon.endpoint) as client:
        client.ask(small)
        with stopped(daemon, *lanes):
            for request in HEAVY * 4:
                client.send(request)
            client.send(small, request_id=2)
            reply = client.receive()
            assert (reply["id"], outcome(reply)) == (2, "GuideStars")
        assert {outcome(client.receive()) for _ in HEAVY * 4} == {"Stars", "GuideStars"}


def evicted(path):
    """Whether its middle left the page cache. Its ends stay, as the daemon has them mapped."""
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    mapped = np.memmap(path, mode="r")
    pages = np.zeros(-(-len(mapped) // mmap.PAGESIZE), np.uint8)
    assert ctypes.CDLL(None).mincore(mapped.ctypes, ctypes.c_size_t(len(mapped)), pages.ctypes) == 0
    return not (pages[len(pages) // 3:len(pages) * 5 // 6] & 1).any()


def test_the_sockets_thread_leaves_a_cold_read_to_a_worker(make_daemon, store):
    daemon = make_daemon(store)
    if not evicted(next(store.glob("*.core"))):
        pytest.skip("this file system keeps its files in memory")
    with RawClient(daemon.endpoint) as client:
        for order in [("not_found", "GuideStars"), ("GuideStars", "not_found")]:  # cold, then warm
            with stopped(daemon, "guide"):
                client.send(guide(0.5, explain=True))
                client.send(LATEST)
                first = outcome(client.receive())
            assert (first, outcome(client.receive())) == order


def test_a_request_is_dropped_once_its_client_has_given_up(make_daemon, store):
    daemon = make_daemon(store)
    with RawClient(daemon.endpoint) as client:
        with stopped(daemon, "interactive", "bulk"):
            client.socket.send_multipart([b"", encode_request(1, HEAVY[1], timeout=0.01)])
            client.send(HEAVY[1], request_id=2)
            assert outcome(client.ask(LATEST)) in ("not_found", "timed_out")
            time.sleep(0.05)
        replies = [client.receive(), client.receive()]
    assert [outcome(reply) for reply in replies if reply["id"] == 2] == ["Stars"]
    assert "nearest request refused: the request ran past its time limit" in daemon.log


@pytest.mark.parametrize("ask", [
    lambda daemon: daemon.cli("cone", "stars", 0, 0, 90, "--timeout", 0.3, status=None),
    lambda daemon: daemon.client(timeout=0.3).cone("stars", 0, 0, 90),
])
def test_both_clients_say_how_long_they_will_wait(make_daemon, store, ask):
    daemon = make_daemon(store)
    with stopped(daemon, "interactive", "bulk"):
        with contextlib.suppress(starcat.Timeout):
            ask(daemon)
        time.sleep(0.1)
    daemon.wait_for_log("ran past its time limit")


@pytest.mark.parametrize("sort", ["sep", "mag", "none"])
def test_pages_that_are_made_ahead_are_those_that_are_asked_for(make_daemon, store, sort):
    daemon = make_daemon(store, {"limits": {"reply_rows": 40_000}})
    with daemon.client() as sky:
        next(sky.pages("stars", starcat.Cone(5, 5, 120), sort=sort, columns="plate"))  # and leaves
        found = sky.cone("stars", 5, 5, 120, sort=sort)
    expected = SKY.within(5, 5, 120)
    assert found.names == ["id", "ra", "dec", "mag", "sep_arcsec"]
    assert sorted(found["id"].tolist()) == sorted(expected)
    assert (found["id"].tolist() == expected) == (sort == "sep")
    assert np.all(np.diff(found["mag"]) >= 0) == (sort == "mag")
