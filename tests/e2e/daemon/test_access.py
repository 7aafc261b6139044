"""Who may connect, and who may control."""

import contextlib
import itertools
import json
import os
import shutil
import socket
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import zmq
from zmq.auth import load_certificate
from zmq.utils.monitor import recv_monitor_message

from harness import PATIENCE, ROOT, STARCAT, STARCATD, run, wait_until, with_own_mounts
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


def keys_of(keys, name):
    return {"server_key": keys / "server.key", "client_key": keys / f"{name}.key_secret"}


def flags_of(keys, name):
    return "--server-key", keys / "server.key", "--client-key", keys / f"{name}.key_secret"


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
    with starcat.Client(guarded.tcp, PATIENCE, **keys_of(keys, "dome")) as sky:
        assert sky.cone("stars", 30, 40, 1)["id"].tolist() == [7]
    count = "cone", "stars", 30, 40, 1, "--count"
    with_keys = "--connect", guarded.tcp, *flags_of(keys, "dome")
    assert cli(*count, *with_keys).stdout == guarded.cli(*count).stdout == "1\n"


def test_an_unlisted_key_gets_no_answer_and_no_events(guarded, keys):
    for kind, endpoint in [(zmq.DEALER, guarded.tcp), (zmq.SUB, guarded.events)]:
        assert shakes_hands(kind, endpoint, client_options(keys, "dome"))
        assert not shakes_hands(kind, endpoint, client_options(keys, "stranger"))
        assert not shakes_hands(kind, endpoint, {})
    stranger = keys_of(keys, "stranger")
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


def test_clients_that_were_refused_are_served_once_their_keys_are_listed(cli, guarded, keys):
    with starcat.Client(guarded.tcp, PATIENCE, **keys_of(keys, "office")) as sky:
        with ThreadPoolExecutor(2) as pool:
            in_python = pool.submit(sky.status)
            in_cpp = pool.submit(cli, "status", "--connect", guarded.tcp, "--timeout", PATIENCE,
                                 *flags_of(keys, "stranger"))
            guarded.wait_for_log("refused a client", times=2)
            guarded.configure(curve(keys, "office", "stranger"))
            guarded.cli("reload")
            assert in_python.result().catalogs[0].name == "stars"
            assert "stars" in in_cpp.result().stdout


def test_a_subscription_ends_with_its_key_and_returns_with_it(guarded, keys, tmp_path):
    plugin = tmp_path / "fixed.so"
    run("cc", "-shared", "-fPIC", "-I", ROOT / "plugins/include", ROOT / "plugins/example/fixed.c",
        "-o", plugin)
    places = itertools.count(1)

    def publish(*listed):
        """The RA of a new event, which follows a reload that lists these keys."""
        mount = {"name": "fixed", "path": str(plugin), "ra": next(places) / 10, "dec": 0}
        guarded.configure({"plugins": [mount], **curve(keys, *listed)})
        guarded.cli("reload")
        return mount["ra"]

    def heard(watch):
        places = []
        with contextlib.suppress(starcat.Timeout):
            while True:
                places.append(round(next(watch).ra, 1))
        return places

    def heard_in_cpp():
        return [round(json.loads(line)["pointing"]["ra"], 1)
                for line in (tmp_path / "events").read_text().split("\n")[:-1]]

    def until_all_hear():
        def all_hear():
            ra = publish("dome", "office", "stranger")
            return [ra in heard(dome), ra in heard(office), ra in heard_in_cpp()] == [True] * 3
        wait_until(all_hear, "every subscriber to hear an event")

    publish("dome", "office", "stranger")
    dome, office = (starcat.Client(guarded.tcp, **keys_of(keys, name))
                    .watch(0.1, endpoint=guarded.events) for name in ("dome", "office"))
    command = STARCAT, "watch", "--connect", guarded.tcp, "--format", "json"
    with open(tmp_path / "events", "w") as output, dome, office:
        watcher = subprocess.Popen([*command, *flags_of(keys, "stranger")], stdout=output)
        try:
            until_all_hear()
            secret = publish("dome")
            wait_until(lambda: secret in heard(dome), "the listed subscriber to hear it")
            guarded.wait_for_log("refused a client", times=2)
            assert secret not in heard(office) + heard_in_cpp()
            until_all_hear()
        finally:
            watcher.kill()
            watcher.wait()


def test_a_reload_cannot_seem_to_turn_curve_off(guarded):
    guarded.configure({"curve": None})
    assert "needs a restart" in guarded.cli("reload", status=1).stderr
    assert not shakes_hands(zmq.DEALER, guarded.tcp, {})


def test_control_is_refused_over_tcp_even_with_a_key(guarded, keys):
    with RawClient(guarded.tcp, **client_options(keys, "dome")) as client:
        assert outcome(client.ask(("Reload", {}))) == "denied"
    assert "reloaded" not in guarded.log


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
def test_a_check_by_root_finds_a_key_that_the_daemon_cannot_read(cli, make_daemon):
    daemon = make_daemon(start=False)
    etc, key = daemon.folder / "etc", daemon.folder / "server.key_secret"
    cli("keygen", daemon.folder / "server")
    daemon.configure(curve(daemon.folder, "server"))
    (etc / "starcat").mkdir(parents=True)
    (etc / "passwd").write_text("starcat:x:4242:4242::/:/bin/false\n")
    shutil.copy(daemon.config_file, etc / "starcat")
    run("chmod", "-R", "a+rX", daemon.folder)
    key.chmod(0o600)
    check = *with_own_mounts(f"mount --bind {etc} /etc"), STARCATD, "--check", "--config"
    of_the_unit = *check, "/etc/starcat/starcat.yaml"
    complaint = run(*of_the_unit, status=1).stderr
    assert f"as the user starcat: cannot read the key file {key}" in complaint
    assert "warning: as the user starcat" in run(*check, daemon.config_file).stderr
    assert str(key) in run(*check, daemon.config_file, "--user", "starcat", status=1).stderr
    assert "no user 'dome'" in run(*of_the_unit, "--user", "dome", status=1).stderr
    os.chown(key, 4242, 4242)
    assert run(*of_the_unit).stderr == ""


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
