"""Who may connect, and who may control."""

import os
import socket
import stat
import sys

import pytest
import zmq
from zmq.auth import load_certificate
from zmq.utils.monitor import recv_monitor_message

from harness import PATIENCE, STARCATD, run
from rawclient import STATUS, RawClient, outcome
import starcat


@pytest.fixture(scope="module")
def keys(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("server", "dome", "office", "stranger"):
        cli("keygen", folder / name)
    return folder


def curve(keys, *clients):
    files = [str(keys / f"{name}.key") for name in clients]
    return {"curve": {"key_file": str(keys / "server.key_secret"), "client_key_files": files}}


def client_options(keys, name):
    public, secret = load_certificate(keys / f"{name}.key_secret")
    server, _ = load_certificate(keys / "server.key")
    return {"curve_serverkey": server, "curve_publickey": public, "curve_secretkey": secret}


def shakes_hands(kind, endpoint, options):
    """Whether ZeroMQ lets this client in. Watching the handshake spares waiting for silence."""
    with zmq.Context() as context, context.socket(kind) as client:
        for name, value in {"linger": 0, **options}.items():
            setattr(client, name, value)
        ends = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
        with client.get_monitor_socket(ends) as monitor:
            client.connect(endpoint)
            assert monitor.poll(PATIENCE * 1000)
            event = recv_monitor_message(monitor)["event"]
            client.disable_monitor()
        return event == zmq.EVENT_HANDSHAKE_SUCCEEDED


@pytest.fixture
def guarded(make_daemon, make_store, keys, free_port):
    daemon = make_daemon(make_store("id,ra,dec\n7,30,40\n"), start=False)
    daemon.tcp, publish = (f"tcp://127.0.0.1:{free_port()}" for _ in range(2))
    daemon.configure({"listen": [daemon.endpoint, daemon.tcp], "publish": publish})
    daemon.configure(curve(keys, "dome"))
    return daemon.start()


def test_both_clients_speak_curve_and_ipc_needs_no_key(cli, guarded, keys):
    server, own = keys / "server.key", keys / "dome.key_secret"
    with starcat.Client(guarded.tcp, PATIENCE, server_key=server, client_key=own) as sky:
        assert sky.cone("stars", 30, 40, 1)["id"].tolist() == [7]
    count = "cone", "stars", 30, 40, 1, "--count"
    with_keys = "--connect", guarded.tcp, "--server-key", server, "--client-key", own
    assert cli(*count, *with_keys).stdout == guarded.cli(*count).stdout == "1\n"


def test_an_unlisted_key_gets_no_answer_and_no_events(guarded, keys):
    for kind, endpoint in [(zmq.DEALER, guarded.tcp), (zmq.SUB, guarded.events)]:
        assert shakes_hands(kind, endpoint, client_options(keys, "dome"))
        assert not shakes_hands(kind, endpoint, client_options(keys, "stranger"))
        assert not shakes_hands(kind, endpoint, {})
    stranger = {"server_key": keys / "server.key", "client_key": keys / "stranger.key_secret"}
    with starcat.Client(guarded.tcp, 0.3, **stranger) as sky, pytest.raises(starcat.Timeout):
        sky.status()
    assert client_options(keys, "stranger")["curve_publickey"].decode() in guarded.log
    with guarded.client() as sky:
        assert sky.status().requests == []


def test_a_reload_admits_new_keys_and_cuts_off_removed_ones(guarded, keys):
    with RawClient(guarded.tcp, **client_options(keys, "dome")) as dome:
        assert outcome(dome.ask(STATUS)) == "Status"
        office = client_options(keys, "office")
        inline = {"client_keys": [office["curve_publickey"].decode()]}
        guarded.configure({"curve": curve(keys)["curve"] | inline})
        guarded.cli("reload")
        assert outcome(dome.ask(STATUS)) == "denied"
    with RawClient(guarded.tcp, **office) as admitted:
        assert outcome(admitted.ask(STATUS)) == "Status"


def test_a_reload_cannot_seem_to_turn_curve_off(guarded):
    guarded.configure({"curve": None})
    assert "needs a restart" in guarded.cli("reload", status=1).stderr
    assert not shakes_hands(zmq.DEALER, guarded.tcp, {})


def test_control_is_refused_over_tcp_even_with_a_key(guarded, keys):
    with RawClient(guarded.tcp, **client_options(keys, "dome")) as client:
        assert outcome(client.ask(("Reload", {}))) == "denied"
    assert "reloaded" not in guarded.log


def test_tcp_beyond_loopback_must_be_asked_for(make_daemon):
    daemon = make_daemon(config={"listen": ["tcp://*:8420"]}, start=False)
    check = STARCATD, "--config", daemon.config_file, "--check"
    assert "insecure: true" in run(*check, status=1).stderr
    daemon.configure({"insecure": True})
    run(*check)


@pytest.mark.parametrize("given, mode", [(None, 0o660), ("0666", 0o666)])
def test_a_sockets_mode_is_the_configs_whatever_the_umask(make_daemon, given, mode):
    daemon = make_daemon(config={"socket_mode": given}, umask=0o077)
    paths = [daemon.folder / name for name in ("starcat.sock", "events.sock")]
    assert [stat.S_IMODE(path.stat().st_mode) for path in paths] == [mode, mode]
    if os.geteuid() == 0:
        daemon.folder.chmod(0o755)
        connect = f"import socket; socket.socket({socket.AF_UNIX:d}).connect('{paths[0]}')"
        done = run(sys.executable, "-c", connect, user=65534, group=65534, extra_groups=[],
                   cwd="/", status=None)
        assert ("PermissionError" in done.stderr) == (mode == 0o660)
