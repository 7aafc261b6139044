"""The units, and the daemon's side of systemd's protocols. The tests play systemd's part."""

import contextlib
import ctypes
import os
import signal
import socket

import pytest

from harness import BUILD, PATIENCE, ROOT, STARCAT, STARCATD, run, wait_until
from rawclient import STATUS, RawClient, outcome
from skies import sky_csv
from stepping import Stepper


class Supervisor:
    """Owns a daemon's NOTIFY_SOCKET."""

    def __init__(self, daemon):
        self.env = {"NOTIFY_SOCKET": daemon.folder / "notify"}
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(self.env["NOTIFY_SOCKET"]))

    def until(self, word):
        """All that is said up to the message that has `word`."""
        self.socket.settimeout(PATIENCE)
        heard = ""
        while word not in heard:
            heard += self.socket.recv(65536).decode() + "\n"
        return heard

    def hears_within(self, seconds):
        self.socket.settimeout(seconds)
        with contextlib.suppress(TimeoutError):
            return self.socket.recv(65536)
        return None


@pytest.fixture
def supervised(make_daemon):
    daemon = make_daemon(start=False)
    supervisor = Supervisor(daemon)
    yield daemon, supervisor
    supervisor.socket.close()


@contextlib.contextmanager
def frozen(daemon, name):
    """Stops the daemon's threads of this name, as a debugger would, and lets the others run."""
    seize, interrupt, detach, any_thread = 0x4206, 0x4207, 17, 0x40000000
    ptrace = ctypes.CDLL(None).ptrace
    ptrace.argtypes = [ctypes.c_long] * 4
    with contextlib.ExitStack() as thaw:
        for thread in daemon.threads(name):
            if ptrace(seize, thread, 0, 0) != 0:
                pytest.skip("ptrace is not allowed here")
            thaw.callback(ptrace, detach, thread, 0, 0)
            ptrace(interrupt, thread, 0, 0)
            os.waitpid(thread, any_thread)
        yield


def load_slowly(daemon):
    """Makes loading wait until the pipe that this returns has been written and closed."""
    os.mkfifo(daemon.folder / "slow.yaml")
    daemon.configure({"instruments": ["slow.yaml"]})
    return daemon.folder / "slow.yaml"


def test_it_is_ready_only_once_loaded_and_asks_for_time_meanwhile(supervised):
    daemon, supervisor = supervised
    pipe = load_slowly(daemon)
    daemon.start(supervisor.env, wait=False)
    assert "READY" not in supervisor.until("STATUS=loading") + supervisor.until("EXTEND_TIMEOUT")
    with RawClient(daemon.endpoint) as early:
        early.send(STATUS)
        pipe.write_text((ROOT / "config/instruments/oag.yaml").read_text())
        assert "STATUS=serving 0 catalogues" in supervisor.until("READY=1")
        assert early.receive()["body"][1]["instruments"] == ["oag"]
    assert daemon.stop() == 0
    supervisor.until("STOPPING=1")


@pytest.mark.parametrize("job", ["start", "reload"])
def test_a_load_is_given_more_time_only_while_it_gets_somewhere(supervised, make_store, job):
    daemon, supervisor = supervised
    stepper = Stepper(daemon.folder, "pread64")
    if job == "reload":
        daemon.start(supervisor.env | stepper.env, pass_fds=stepper.pass_fds)
        supervisor.until("READY=1")
    make_store(sky_csv(100_000, seed=1), store=daemon.folder)  # its index is read in two pieces
    if job == "reload":
        daemon.process.send_signal(signal.SIGHUP)
    else:
        daemon.start(supervisor.env | stepper.env, wait=False, pass_fds=stepper.pass_fds)
    reads = iter(stepper)
    of_index = (descriptor for _, descriptor in reads
                if os.readlink(f"/proc/{daemon.process.pid}/fd/{descriptor}").endswith(".index"))
    for _ in ("header", "checksums", "first piece"):
        next(of_index)
    supervisor.until("EXTEND_TIMEOUT")
    wait_until(lambda: not supervisor.hears_within(0.7), "the asking for time to stop")
    next(of_index)
    assert "READY" not in supervisor.until("EXTEND_TIMEOUT")
    reads.close()
    assert "serving 1 catalogue" in supervisor.until("READY=1")


def test_it_can_be_stopped_while_it_loads(supervised):
    daemon, supervisor = supervised
    load_slowly(daemon)
    daemon.start(supervisor.env, wait=False)
    supervisor.until("STATUS=loading")
    assert daemon.stop() == 0


def test_a_failed_start_says_why_and_is_never_ready(supervised):
    daemon, supervisor = supervised
    daemon.configure({"instruments": ["absent.yaml"]})
    run(STARCATD, "--config", daemon.config_file, env=supervisor.env, status=1)
    assert "READY" not in supervisor.until("absent.yaml")


def test_a_reload_ends_in_ready_whether_or_not_it_is_refused(supervised):
    daemon, supervisor = supervised
    daemon.start(supervisor.env)
    supervisor.until("READY=1")
    for change, refused in [({"log_level": "loud"}, True), ({"log_level": None}, False)]:
        daemon.configure(change)
        daemon.process.send_signal(signal.SIGHUP)
        heard = supervisor.until("READY=1")
        assert "RELOADING=1" in heard and ("reload refused" in heard) == refused


@pytest.mark.parametrize("threads", ["socket", "interactive", "bulk"])
def test_the_watchdog_goes_unfed_while_threads_are_stuck(supervised, threads):
    daemon, supervisor = supervised
    daemon.start(supervisor.env | {"WATCHDOG_USEC": 200_000})
    supervisor.until("WATCHDOG=1")
    with RawClient(daemon.endpoint) as client:
        with frozen(daemon, threads):
            client.send(STATUS)
            client.socket.send_multipart([b"", bytes(2_000_000)])  # bulk, by its size
            wait_until(lambda: not supervisor.hears_within(0.7), "the feeding to stop")
            assert "stuck" in daemon.log
        supervisor.until("WATCHDOG=1")
        assert {outcome(client.receive()) for _ in range(2)} == {"Status", "bad_request"}


def test_socket_activation_answers_the_request_that_woke_it(make_daemon, free_port):
    daemon = make_daemon(start=False)
    paths = [daemon.folder / name for name in ("events.sock", "starcat.sock")]
    address = f"127.0.0.1:{free_port()}"
    listens = [f"--listen={where}" for where in (*paths, address)]
    activate = ["systemd-socket-activate", "--setenv=TSAN_OPTIONS"]  # it clears the environment
    daemon.start(launcher=[*activate, *listens], wait=False)
    daemon.wait_for_log("Listening on", times=3)
    assert "starcatd" not in daemon.log
    with daemon.client() as sky, RawClient(f"tcp://{address}") as remote:
        assert sky.reload().publish_endpoint == daemon.events
        assert outcome(remote.ask(STATUS)) == "Status"
        assert outcome(remote.ask(("Reload", {}))) == "denied"
    assert daemon.stop() == 0
    assert all(path.is_socket() for path in paths)  # they are systemd's to remove


def test_lines_for_the_journal_carry_priorities(make_daemon):
    daemon = make_daemon(config={"catalogs": {"absent": {}}}, start=False)
    (daemon.folder / "log").touch()
    log = (daemon.folder / "log").stat()
    daemon.start({"JOURNAL_STREAM": f"{log.st_dev}:{log.st_ino}"})
    assert "\n<4>catalogue absent" in daemon.log and "\n<6>ready: " in daemon.log
    daemon.stop()
    assert "<" not in daemon.start({"JOURNAL_STREAM": "1:1"}).log


@pytest.fixture
def units(tmp_path):
    """The units as they are installed, but for the programs' places."""
    lines = (BUILD / "systemd/starcat.service").read_text().splitlines()
    for key, program in [("ExecStart=", STARCATD), ("ExecReload=", STARCAT)]:
        lines = [f"{key}{program} {line.split(' ', 1)[1]}" if line.startswith(key) else line
                 for line in lines]
    (tmp_path / "starcat.service").write_text("\n".join(lines) + "\n")
    (tmp_path / "starcat.socket").write_text((ROOT / "systemd/starcat.socket").read_text())
    return tmp_path / "starcat.service", tmp_path / "starcat.socket"


def test_the_units_are_valid_and_hardened(units):
    verified = run("systemd-analyze", "verify", "--recursive-errors=no", "--man=no", *units)
    assert verified.stdout + verified.stderr == ""
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", units[0])


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give folders away")
def test_sysusers_and_tmpfiles_make_the_user_and_its_folders(tmp_path):
    (tmp_path / "etc").mkdir()
    run("systemd-sysusers", f"--root={tmp_path}", ROOT / "systemd/starcat.sysusers")
    run("systemd-tmpfiles", f"--root={tmp_path}", "--create", ROOT / "systemd/starcat.tmpfiles")
    name, _, user, *_ = (tmp_path / "etc/passwd").read_text().split(":")
    owners = {(tmp_path / folder).stat().st_uid for folder in ("run/starcat", "var/lib/starcat")}
    assert (name, owners) == ("starcat", {int(user)})


def test_the_example_config_is_valid_and_matches_the_socket_unit():
    example = ROOT / "config/starcat.yaml"
    run(STARCATD, "--config", example, "--check")
    unit = (ROOT / "systemd/starcat.socket").read_text().splitlines()
    paths = [line.partition("=")[2] for line in unit if line.startswith("ListenStream=")]
    assert len(paths) == 2 and all(f"ipc://{path}" in example.read_text() for path in paths)
