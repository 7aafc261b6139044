"""However an import or a move ends, the old generation or the new one is left whole."""

import json
import random
import resource
import shlex
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from harness import PATIENCE, STARCAT, environment, run, run_cli, wait_until, with_own_mounts
from skies import files_in, sky_csv

PROBE = ("cone", "stars", 40, 40, 10, "--columns", "all", "--format", "csv")


class Site:
    """Two tablespaces on different file systems, and two skies to import in turn."""

    def __init__(self, folder, other):
        self.folders = (folder / "store", other)
        self.config = folder / "starcat.yaml"
        self.config.write_text(
            json.dumps(
                {
                    "listen": [f"ipc://{other}/none.sock"],
                    "tablespaces": {"default": str(folder / "store"), "other": str(other)},
                    "catalogs": {"stars": {"placement": {"index": "other"}}},
                }
            )
        )
        self.skies = [folder / "0.csv", folder / "1.csv"]
        self.changes = [
            ("import", "stars", self.skies[0], "--replace"),
            ("move", "stars", "core", "other"),
        ]
        self.answers = []
        for seed, sky in enumerate(self.skies):
            sky.write_text(sky_csv(20_000, seed))
            self.cli("import", "stars", sky, "--replace")
            self.answers.append(self.cli(*PROBE).stdout)

    def cli(self, *words, **options):
        return run_cli(*words, "--config", self.config, **options)

    def begin(self, *words):
        return subprocess.Popen(
            [STARCAT, *words, "--config", self.config],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment(),
            text=True,
        )

    def whole_sky(self):
        """Which of the two is being served; it fails unless one is, with no damage."""
        self.cli("verify", "stars")
        return self.answers.index(self.cli(*PROBE).stdout)

    def files(self):
        return files_in(*self.folders)

    def begin_work(self, *words):
        """A process that has taken the catalogue's lock, or has ended already."""
        lock = self.folders[0] / "stars.lock"
        lock.unlink(missing_ok=True)
        process = self.begin(*words)
        while not lock.exists() and process.poll() is None:
            time.sleep(0.0001)
        return process

    def kill_at_moments(self, next_command, wanted=50):
        """Yields after each kill, until `wanted` of them have struck work in progress."""
        moments = random.Random(wanted)
        with self.begin_work(*next_command()) as process:
            began = time.monotonic()
            assert process.wait(PATIENCE) == 0
        span = time.monotonic() - began
        for _ in range(20 * wanted):
            with self.begin_work(*next_command()) as process:
                time.sleep(moments.uniform(0, span))
                process.kill()
            assert process.returncode in (0, -signal.SIGKILL)
            yield
            struck = (self.folders[0] / "stars.lock").exists()
            span *= 1.03 if struck else 0.85  # to follow the machine's pace, and reach the very end
            wanted -= struck
            if wanted == 0:
                return
        pytest.fail("the kills came too late to test anything")


@pytest.fixture
def site(tmp_path):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as other:
        yield Site(tmp_path, Path(other))


def test_an_import_killed_at_any_moment_leaves_a_whole_generation(site):
    served = 1
    for _ in site.kill_at_moments(lambda: ("import", "stars", site.skies[1 - served], "--replace")):
        served = site.whole_sky()
    site.cli("import", "stars", site.skies[0], "--replace")
    assert site.whole_sky() == 0 and len(site.files()) == 5


def test_a_move_killed_at_any_moment_leaves_the_catalogue_whole(site):
    def move_core():
        [catalog] = json.loads(site.cli("status", "--format", "json").stdout)["catalogs"]
        there = catalog["parts"][1]["tablespace"]
        return "move", "stars", "core", "other" if there == "default" else "default"

    for _ in site.kill_at_moments(move_core):
        assert site.whole_sky() == 1
    site.cli(*move_core())
    assert site.whole_sky() == 1 and len(site.files()) == 5


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("input_ends", [False, True])
def test_an_interrupted_import_changes_nothing_and_leaves_no_litter(site, how, input_ends):
    before = site.files()
    with site.begin("import", "stars", "-", "--replace") as process:
        process.stdin.write(sky_csv(150_000, seed=3))
        process.stdin.flush()
        wait_until(lambda: site.files() != before, "the import to begin")
        process.send_signal(how)
        if input_ends:  # as when Ctrl-C also ends the program that feeds it
            process.stdin.close()
        assert process.wait(PATIENCE) == -how
        assert "interrupted" in process.stderr.read()
    assert site.files() == before and site.whole_sky() == 1


def test_two_changes_of_one_name_cannot_collide(site):
    before = site.files()
    with site.begin("import", "stars", "-", "--replace") as first:
        first.stdin.write(sky_csv(150_000, seed=3))
        first.stdin.flush()
        wait_until(lambda: site.files() != before, "the import to begin")
        for second in (*site.changes, ("drop", "stars")):
            assert "being changed" in site.cli(*second, status=1).stderr
        site.cli("import", "another", site.skies[0])
        assert site.whole_sky() == 1
        first.stdin.close()
        assert first.wait(PATIENCE) == 0
    assert site.cli("cone", "stars", 0, 0, 180, "--count").stdout == "150000\n"


@pytest.mark.parametrize("most_bytes", [0, 50_000, 300_000])
def test_a_refused_write_leaves_the_old_generation(site, most_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    before = site.files()
    for change in site.changes:
        assert "too large" in site.cli(*change, preexec_fn=limit, status=1).stderr
        assert site.files() == before and site.whole_sky() == 1


def test_a_full_disk_leaves_the_old_generation(site):
    """The disk is a small tmpfs, which only the test's own shell can see."""
    other = site.folders[1]
    site.cli("move", "stars", "index", "default")
    before = site.files()
    small_disk = with_own_mounts(f"mount -t tmpfs -o size=64k none {shlex.quote(str(other))}")
    for change in site.changes:
        done = run(*small_disk, STARCAT, *change, "--config", site.config, status=1)
        assert "No space left" in done.stderr and str(other) in done.stderr
        assert site.files() == before and site.whole_sky() == 1
