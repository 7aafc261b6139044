"""The daemon among rude clients, past its limits, and as it starts and stops."""

import contextlib
import json
import os
import random
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness import STARCATD, run, wait_until
from rawclient import STATUS, RawClient, Sky, cone, outcome, slow_count
import starcat
from starcat._wire import decode_reply, encode_request

SKY = Sky(200_000, seed=1)
GUIDE = "Guide", {
    "view": {"catalog": "stars"},
    "center": (10, 20),
    "field": ("GuideCircle", {"radius_deg": 1}),
}


@pytest.fixture(scope="module")
def store(make_store):
    return make_store(SKY.csv())


@pytest.fixture(scope="module")
def daemon(make_module_daemon, store, free_port):
    made = make_module_daemon(store, start=False)
    made.configure({"listen": [made.endpoint, f"tcp://127.0.0.1:{free_port()}"]})
    return made.start()


def assert_serves(daemon):
    with daemon.client() as sky:
        assert sky.cone("stars", 10, 20, 2)["id"].tolist() == SKY.within(10, 20, 2)


def searches(sky):
    return sum(kind.count for kind in sky.status().requests if kind.kind == "search")


@pytest.mark.parametrize("radius", [0.3, 3, 100])
def test_work_of_every_weight_is_answered_over_ipc_and_tcp(daemon, radius):
    for endpoint in daemon.config["listen"]:
        with starcat.Client(endpoint, timeout=60) as sky:
            assert sky.cone("stars", 1, 2, radius)["id"].tolist() == SKY.within(1, 2, radius)


@pytest.mark.parametrize("targets", [10, 2000, 100_000])
def test_requests_of_every_size_are_answered(daemon, targets):
    lists = {"lon_deg": SKY.ra[:targets], "lat_deg": SKY.dec[:targets], "radius_deg": 1e-6}
    ids, cursor = [], None
    with RawClient(daemon.endpoint) as client:
        while cursor != 0:  # a slow machine gives short pages
            request = {"view": {"catalog": "stars"}, "cursor": cursor, **lists}
            page = client.ask(("Crossmatch", request))["body"][1]
            ids += page["columns"][1]["integers"].tolist()
            cursor = page["next_cursor"]
    assert ids == list(range(targets))


def test_every_pipelined_request_gets_one_reply(daemon):
    with RawClient(daemon.endpoint) as client:
        for number in range(1, 901):
            client.send(cone(number / 3, 0, [0.01, 1, 8][number % 3], count_only=True), number)
        replies = [client.receive() for _ in range(900)]
    assert sorted(reply["id"] for reply in replies) == list(range(1, 901))
    assert {outcome(reply) for reply in replies} == {"Stars"}


@pytest.mark.parametrize("envelope", [[], [b""], [b"proxy", b"call 7", b""]])
def test_the_envelope_comes_back_whole(daemon, envelope):
    with RawClient(daemon.endpoint) as client:
        client.socket.send_multipart([*envelope, encode_request(7, STATUS)])
        *returned, reply = client.socket.recv_multipart()
    assert (returned, decode_reply(reply)["id"]) == (envelope, 7)


def test_a_malformed_message_is_refused_and_harms_nobody(daemon):
    good = encode_request(1, cone(1, 2, 0.1))
    messages = [
        [b""],
        [b"", b""],
        [b"", b"GET / HTTP/1.0"],
        [b"", good[:20]],
        [b"", bytes(100_000)],
        [b"", bytes(2_000_000)],
        [b"", good, good],
        [b"x"] * 5000 + [b"", good],
        [b"x" * 300, b"", good],
    ]
    with RawClient(daemon.endpoint) as client:
        for message in messages:
            client.socket.send_multipart(message)
            assert outcome(client.receive()) == "bad_request"
        seeded = random.Random(1)
        for _ in range(500):
            bent = bytearray(good)
            bent[seeded.randrange(len(bent))] = seeded.randrange(256)
            client.socket.send_multipart([b"", bent])
            assert outcome(client.receive()) != "internal"
    with socket.socket(socket.AF_UNIX) as stranger:
        stranger.connect(daemon.endpoint.removeprefix("ipc://"))
        stranger.sendall(b"this is not ZeroMQ" * 100)
    assert_serves(daemon)


def test_a_request_past_a_limit_is_told_the_limit(make_daemon, store):
    limits = {"message_bytes": 5000, "targets": 17, "vertices": 5, "reply_rows": 9}
    daemon = make_daemon(store, {"limits": limits})
    view = {"view": {"catalog": "stars"}}
    hexagon = "Polygon", {"vertices": [(ra, 80) for ra in range(0, 360, 60)]}
    with RawClient(daemon.endpoint) as client:
        for body, limit in [
            (("Get", {**view, "ids": ["x" * 6000]}), "5000"),
            (("Crossmatch", {**view, "lon_deg": [0] * 18, "lat_deg": [0] * 18}), "17"),
            (("Search", {**view, "shape": hexagon}), "5"),
        ]:
            reply = client.ask(body)
            assert (reply["id"], outcome(reply)) == (1, "too_large")
            assert limit in reply["body"][1]["message"]
        page = client.ask(cone(0, 0, 5))["body"][1]
        assert page["count"] == 9 and page["next_cursor"]


def test_a_request_past_its_time_is_refused(make_daemon, store):
    daemon = make_daemon(store, {"limits": {"request_seconds": 0.001}})
    with RawClient(daemon.endpoint) as client:
        assert outcome(client.ask(slow_count())) == "timed_out"


def test_a_guide_request_overtakes_bulk_work(make_daemon, store):
    with RawClient(make_daemon(store).endpoint) as client:
        for _ in range(900):
            client.send(slow_count())
        client.send(GUIDE)
        outcomes = iter(lambda: outcome(client.receive()), "GuideStars")
        assert len(list(outcomes)) < 450


def test_a_flood_is_told_busy_and_others_keep_their_turn(make_daemon, store):
    daemon = make_daemon(store, {"limits": {"queued_requests": 3}})
    with RawClient(daemon.endpoint) as flood, RawClient(daemon.endpoint) as polite:
        for _ in range(200):
            flood.send(slow_count())
        assert polite.ask(slow_count())["body"][1]["count"] == SKY.count
        assert {outcome(flood.receive()) for _ in range(200)} == {"Stars", "busy"}
    assert daemon.log.count("queue of interactive work is full") == 1


def policies(daemon, name):
    return [os.sched_getscheduler(thread) for thread in daemon.threads(name)]


def test_bulk_threads_alone_run_at_idle_priority(make_daemon):
    daemon = make_daemon(config={"workers": {"bulk": 3, "interactive": 1}})
    assert policies(daemon, "bulk") == [os.SCHED_IDLE] * 3
    assert policies(daemon, "interactive") == policies(daemon, "socket") == [os.SCHED_OTHER]


def slice_ns(thread):
    lines = Path(f"/proc/{thread}/sched").read_text().splitlines()
    return next(int(line.split()[-1]) for line in lines if line.startswith("se.slice"))


@pytest.mark.skipif([*map(int, os.uname().release.split(".")[:2])] < [6, 12],
                    reason="an older kernel has one length of slice")
def test_the_threads_that_carry_requests_alone_take_short_slices(make_daemon):
    daemon = make_daemon()
    for name in ("socket", "ZMQbg/IO/0"):
        assert [slice_ns(thread) for thread in daemon.threads(name)] == [100_000]
    assert min(map(slice_ns, daemon.threads("interactive"))) > 100_000


@pytest.mark.skipif(os.geteuid() != 0, reason="leaving idle priority needs privilege")
def test_bulk_work_is_lent_priority_while_other_programs_starve_it(make_daemon, store):
    on_one_core = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    daemon = make_daemon(store, launcher=on_one_core)
    hog = subprocess.Popen([*on_one_core, "sh", "-c", "while :; do :; done"])
    try:
        with RawClient(daemon.endpoint) as client:
            for _ in range(5):
                client.send(slow_count())
            wait_until(lambda: os.SCHED_BATCH in policies(daemon, "bulk"), "the loan")
            assert [outcome(client.receive()) for _ in range(5)] == ["Stars"] * 5
    finally:
        hog.kill()
        hog.wait()
    wait_until(lambda: os.SCHED_IDLE in policies(daemon, "bulk"), "the loan to end")


def test_a_client_that_never_reads_holds_little_memory_and_delays_nobody(make_daemon, store):
    daemon = make_daemon(store, {"limits": {"unread_bytes": 4_000_000}})
    with daemon.client() as sky:
        before = sky.status().heap_bytes
        with RawClient(daemon.endpoint, rcvhwm=1) as deaf:
            for _ in range(100):
                deaf.send(cone(0, 0, 30, order="none"))  # half a megabyte each
            wait_until(lambda: searches(sky) == 100)
            assert sky.status().heap_bytes < before + 10_000_000
            assert len(sky.cone("stars", 0, 0, 60)) == len(SKY.within(0, 0, 60))
            outcomes = [outcome(deaf.receive()) for _ in range(100)]
            assert outcomes.count("busy") > 80 and "Stars" in outcomes
            assert outcome(deaf.ask(cone(0, 0, 30))) == "Stars"


def test_clients_that_leave_before_their_replies_cost_nothing_afterwards(make_daemon, store):
    daemon = make_daemon(store)

    def sockets():  # not all descriptors: a sanitizer may open pipes of its own at any time
        descriptors = Path(f"/proc/{daemon.process.pid}/fd").iterdir()
        return sum(descriptor.is_socket() for descriptor in descriptors)

    with daemon.client() as sky:
        heap = sky.status().heap_bytes
        before = sockets()
        for _ in range(50):
            with RawClient(daemon.endpoint) as client:
                client.send(cone(0, 0, 30, order="none"))
                client.ask(cone(0, 0, 0.001))
        wait_until(lambda: searches(sky) == 100)
        wait_until(lambda: sockets() <= before)
        wait_until(lambda: sky.status().heap_bytes < heap + 5_000_000)
    assert_serves(daemon)


def test_status_counts_requests_and_errors(make_daemon, store):
    daemon = make_daemon(store)
    with RawClient(daemon.endpoint) as client:
        for body in [cone(1, 2, 1), cone(1, 2, 1), cone(1, 91, 1), GUIDE, ("AskLatest", {})]:
            client.ask(body)
    status = json.loads(daemon.cli("status", "--format", "json").stdout)
    counts = {kind["kind"]: (kind["count"], kind["errors"]) for kind in status["requests"]}
    assert counts == {"search": (3, 1), "guide": (1, 0), "latest": (1, 0)}
    assert all(0 < kind["median_us"] <= kind["max_us"] for kind in status["requests"])
    assert status["resident_bytes"] > 0 and status["publish_endpoint"] == daemon.events


def test_a_clients_text_cannot_forge_a_line_of_the_log(make_daemon, store):
    daemon = make_daemon(store, {"log_level": "debug"})
    with RawClient(daemon.endpoint) as client:
        client.ask(cone(0, 0, 1, columns={"names": ["x\nforged {} %s"]}))
    assert "forged {} %s" in daemon.log and "\nforged" not in daemon.log


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_it_with_work_in_hand(make_daemon, store, how):
    daemon = make_daemon(store)
    with RawClient(daemon.endpoint) as client, RawClient(daemon.endpoint, rcvhwm=1) as deaf:
        for _ in range(10):
            deaf.send(cone(0, 0, 30))
        for _ in range(900):
            client.send(slow_count())
        client.send(GUIDE)  # which overtakes them
        while outcome(client.receive()) != "GuideStars":
            pass
        assert daemon.stop(how) == 0
        assert "cancelled" in iter(lambda: outcome(client.receive()), None)
    assert "stopped" in daemon.log


def test_it_leaves_no_files_behind(make_daemon):
    daemon = make_daemon()
    assert daemon.stop() == 0
    assert sorted(os.listdir(daemon.folder)) == ["log", "starcat.yaml"]


def test_a_second_daemon_cannot_take_a_live_socket(daemon, make_daemon):
    for endpoint in [*daemon.config["listen"], daemon.events]:
        second = make_daemon(config={"listen": [endpoint]}, start=False)
        complaint = run(STARCATD, "--config", second.config_file, status=1).stderr
        assert endpoint.partition("://")[2] in complaint and "in use" in complaint
    assert_serves(daemon)


def test_tcp_endpoints_that_cannot_be_bound_are_tried_again_while_ipc_serves(make_daemon, store):
    daemon = make_daemon(store, start=False)
    absent = "tcp://no-such-nic:8420"
    with contextlib.ExitStack() as held:
        ports = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
        asking, events = (f"tcp://127.0.0.1:{port.getsockname()[1]}" for port in ports)
        daemon.configure({"listen": [daemon.endpoint, asking, absent], "publish": events,
                          "insecure": True})
        assert_serves(daemon.start())
        for endpoint in (asking, absent, events):
            assert f"cannot listen on {endpoint}" in daemon.cli("status").stdout
            assert daemon.log.count(f"cannot listen on {endpoint}") == 1
    daemon.wait_for_log(f"listening on {asking}")
    daemon.wait_for_log(f"publishing on {events}")
    with starcat.Client(asking, timeout=60) as sky:
        (problem,) = sky.status().endpoint_problems
        assert absent in problem


def test_the_socket_of_a_killed_daemon_is_taken_over(make_daemon, store):
    daemon = make_daemon(store)
    daemon.stop(signal.SIGKILL)
    assert_serves(daemon.start())


def test_a_file_in_the_sockets_place_is_left_alone(make_daemon):
    daemon = make_daemon(start=False)
    notes = daemon.folder / "starcat.sock"
    notes.write_text("notes")
    assert "not a socket" in run(STARCATD, "--config", daemon.config_file, status=1).stderr
    assert notes.read_text() == "notes"


def test_check_finds_mistakes_beside_a_running_daemon(daemon, tmp_path):
    assert run(STARCATD, "--config", daemon.config_file, "--check").stdout.endswith(": ok\n")
    config = tmp_path / "bad.yaml"
    for text, complaint in [
        ("\nlisen: []", "bad.yaml:2: unknown key 'lisen'; did you mean 'listen'?"),
        ("insecure: no\ninsecure: yes", "bad.yaml:2: duplicate key 'insecure'"),
        ("workers: 4", "bad.yaml:1: workers: expected keys and values"),
        ("instruments: [absent.yaml]", "absent.yaml: No such file"),
        ("curve: {key_file: absent.key_secret, client_key_files: a}", "absent.key_secret"),
        ("plugins: [{name: absent}]", "absent"),
    ]:
        config.write_text(text)
        assert complaint in run(STARCATD, "--config", config, "--check", status=1).stderr


def test_bad_usage_exits_with_two():
    for arguments in [[], ["--check"], ["--confg", "x"], ["starcat.yaml"]]:
        assert "Usage:" in run(STARCATD, *arguments, status=2).stderr
