"""Runs the built programs as a user would. The fixtures in conftest.py hand these out."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("STARCAT_BUILD", ROOT / "build")).resolve()
STARCAT = BUILD / "clients/cli/starcat"
STARCATD = Path(os.environ.get("STARCAT_DAEMON", BUILD / "daemon/starcatd"))
PATIENCE = 60  # seconds; only a failing test waits this long
OFF_AXIS_GUIDER = """\
name: oag
probes:
  - name: guider
    field: [{box: {center: [0, 900], width: 600, height: 400}}]
    magnitude: {bright: 6, faint: 12}
    isolation: {radius: 10, delta_mag: 3}
"""

sys.path[:0] = [str(BUILD / "clients/python"), str(ROOT / "tests/support")]


def environment(extra=None):
    """Ours, less whatever would lead a program to the machine's own daemon or systemd."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("NOTIFY_", "WATCHDOG_", "LISTEN_", "JOURNAL_"))
    }
    nowhere = {"STARCAT_ENDPOINT": "ipc:///nonexistent/starcat.sock"}
    inherited.setdefault("TSAN_OPTIONS", f"suppressions='{ROOT}/tests/e2e/libzmq.supp'")
    return inherited | nowhere | {name: str(value) for name, value in (extra or {}).items()}


def run(*command, status=0, env=None, **options):
    """The finished process, its output as text. Asserts its exit status, unless that is None."""
    options = {"text": True, "timeout": 5 * PATIENCE} | options
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, env=environment(env), **options
    )
    assert status is None or done.returncode == status, f"exit {done.returncode}: {done.stderr}"
    return done


def skip_without(what):
    """Skips the test; but CI has everything, so there it fails."""
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}", pytrace=False)
    pytest.skip(f"it needs {what}")


def with_own_mounts(script):
    """A launcher that first runs this shell script, whose mounts nothing else can see."""
    unshare = "unshare", "-m" if os.geteuid() == 0 else "-rm"
    if run(*unshare, "true", status=None).returncode != 0:
        pytest.skip("this machine does not allow a private mount")
    return *unshare, "sh", "-c", f'{script} && exec "$@"', "sh"


def run_cli(*arguments, **options):
    return run(STARCAT, *arguments, **options)


def wait_until(condition, what="the condition", timeout=PATIENCE):
    """The first true value that `condition()` gives."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def find_free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Daemon:
    """A starcatd with its config, sockets and log in `folder`."""

    def __init__(self, folder, store=None, config=None):
        self.folder = Path(folder)
        self.config_file = self.folder / "starcat.yaml"
        self.process = None
        self.config = {
            "listen": [f"ipc://{self.folder}/starcat.sock"],
            "publish": f"ipc://{self.folder}/events.sock",
            "tablespaces": {"default": str(store or self.folder)},
        }
        if os.geteuid() != 0:
            # Unprivileged, bulk work cannot leave idle priority when other tests fill every core.
            self.config["workers"] = {"bulk_priority": "normal"}
        self.configure(config or {})

    @property
    def endpoint(self):
        return self.config["listen"][0]

    @property
    def events(self):
        return self.config["publish"]

    @property
    def log(self):
        """All that it has written since it was last started."""
        return (self.folder / "log").read_text(errors="replace")

    def threads(self, name):
        """The ids of its threads of this name."""
        found = []
        for task in Path(f"/proc/{self.process.pid}/task").iterdir():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # it has just ended
                if (task / "comm").read_text().strip() == name:
                    found.append(int(task.name))
        return found

    def configure(self, changes):
        """Rewrites the config file with these top-level keys replaced; None removes one."""
        merged = self.config | changes
        self.config = {key: value for key, value in merged.items() if value is not None}
        draft = self.folder / "draft.yaml"
        draft.write_text(yaml.safe_dump(self.config, sort_keys=False))
        draft.replace(self.config_file)

    def start(self, env=None, wait=True, launcher=(), **options):
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(
                [*launcher, STARCATD, "--config", self.config_file],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment(env),
                **options,
            )
        if wait:
            self.wait_for_log("ready: ")
        return self

    def wait_for_log(self, text, times=1):
        def logged():
            running = self.process.poll() is None
            found = self.log.count(text) >= times
            assert found or running, f"starcatd ended with {self.process.returncode}:\n{self.log}"
            return found

        wait_until(logged, f"'{text}' in {self.folder / 'log'}")

    def cli(self, *arguments, **options):
        return run_cli(*arguments, "--connect", self.endpoint, **options)

    def client(self, **options):
        import starcat

        return starcat.Client(self.endpoint, **({"timeout": PATIENCE} | options))

    def freeze(self):
        """Until SIGCONT. Its threads may go on answering for a while after the signal is sent."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        process, self.process = self.process, None
        process.send_signal(how)
        try:
            return process.wait(PATIENCE)
        finally:
            process.kill()

    def close(self):
        """Stops it if the test has not. A crash, or a sanitizer's finding, fails here."""
        if self.process is not None:
            status = self.stop()
            assert status == 0, f"starcatd ended with {status}:\n{self.log}"
