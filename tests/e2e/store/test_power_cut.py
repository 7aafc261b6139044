"""A power cut at any step of an import, a move or a drop leaves a whole catalogue, old or new.

A kill cannot show a missing fsync, since the kernel still holds the writes. So the real program is
taken through its steps while a model of the disks keeps only what POSIX promises: a file's bytes
once the file is synced, and a name once its directory is. Of the changes of name that are not yet
synced, any may have reached the disk without the others.
"""

import itertools
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import PATIENCE, STARCAT, environment, run_cli
from skies import sky_csv
from stepping import Stepper

CALLS = "fsync", "linkat", "mkdir", "remove", "rename", "unlink"
FOLDER = "folder"


class Disks:
    """What would be left under `root` if the power failed now."""

    def __init__(self, root):
        self.root = root
        self.held = []  # every file stays open, so that no inode's number is used twice
        self.seen = self.list_names()
        self.synced_names, self.unsynced_changes = dict(self.seen), []
        self.synced_bytes = {file: path.read_bytes()
                             for path, file in self.seen.items() if file != FOLDER}

    def identify(self, path):
        if path.is_dir():
            return FOLDER
        self.held.append(os.open(path, os.O_RDONLY))
        return os.fstat(self.held[-1]).st_ino

    def list_names(self):
        return {path: self.identify(path) for path in self.root.rglob("*")}

    def notice_changes(self):
        before, self.seen = self.seen, self.list_names()
        change = {path: self.seen.get(path) for path in before | self.seen
                  if before.get(path) != self.seen.get(path)}
        self.unsynced_changes += [change] if change else []

    def sync(self, link):
        if not link.is_dir():
            self.synced_bytes[self.identify(link)] = link.read_bytes()
            return
        folder = link.resolve()
        for change in self.unsynced_changes:
            for path in [path for path in change if path.parent == folder]:
                self.synced_names[path] = change.pop(path)
        self.unsynced_changes = [change for change in self.unsynced_changes if change]

    def remains(self):
        """Each state that they could be in, as pairs of a path and its bytes."""
        for kept in itertools.product([False, True], repeat=len(self.unsynced_changes)):
            names = dict(self.synced_names)
            for change in itertools.compress(self.unsynced_changes, kept):
                names |= change
            yield frozenset(
                (path, FOLDER if file == FOLDER else self.synced_bytes.get(file, b""))
                for path, file in names.items()
                if file and (path.parent == self.root or names.get(path.parent)))

    def restore(self, state):
        shutil.rmtree(self.root)
        self.root.mkdir()
        for path, contents in sorted(state, key=lambda pair: pair[0]):
            path.mkdir() if contents == FOLDER else path.write_bytes(contents)

    def close(self):
        while self.held:
            os.close(self.held.pop())


class Site:
    """Three tablespaces, none of which is there before it is needed."""

    def __init__(self, folder):
        self.folder, self.root, self.config = folder, folder / "disks", folder / "starcat.yaml"
        self.root.mkdir()
        self.config.write_text(json.dumps({
            "listen": ["ipc:///nonexistent/starcat.sock"],
            "tablespaces": {name: str(self.root / name) for name in ("default", "ssd", "spare")},
            "catalogs": {"stars": {"placement": {"index": "ssd"}}},
        }))
        for seed, name in enumerate(["old.csv", "new.csv"]):
            (folder / name).write_text(sky_csv(300, seed))

    def cli(self, *words, **options):
        return run_cli(*words, "--config", self.config, cwd=self.folder, **options)

    def answer(self):
        """Every star, None if there is no catalogue, or else the complaint."""
        checked = self.cli("verify", "stars", status=None)
        if checked.returncode != 0:
            return None if "there is no catalogue" in checked.stderr else checked.stderr
        return self.cli("cone", "stars", 0, 0, 180, "--columns", "all", "--format", "csv").stdout

    def files(self):
        return sorted(path for path in self.root.rglob("*") if path.is_file())

    def cut_power(self, command, heeds=lambda link: True):
        """Runs it. Returns the disks, and what a cut could leave meanwhile and afterwards."""
        disks, stepper, meanwhile = Disks(self.root), Stepper(self.folder, *CALLS), set()
        with subprocess.Popen([STARCAT, *command, "--config", self.config], cwd=self.folder,
                              env=environment(stepper.env), pass_fds=stepper.pass_fds) as process:
            for call, descriptor in stepper:
                disks.notice_changes()
                meanwhile.update(disks.remains())
                link = Path(f"/proc/{process.pid}/fd/{descriptor}")
                if call == "fsync" and heeds(link):
                    disks.sync(link)
            assert process.wait(PATIENCE) == 0
        disks.notice_changes()
        disks.close()
        return disks, meanwhile, set(disks.remains())


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


REPLACE = "import", "stars", "new.csv", "--replace"


@pytest.mark.parametrize("exists, command", [
    (False, REPLACE),
    (True, REPLACE),
    (True, ("move", "stars", "core", "spare")),
    (True, ("move", "stars", "index", "default")),
    (True, ("drop", "stars")),
], ids=["import", "replace", "move-out", "move-in", "drop"])
def test_the_store_opens_whole_after_a_power_cut_at_any_step(site, exists, command):
    if exists:
        site.cli("import", "stars", "old.csv")
    old = site.answer()
    disks, meanwhile, after = site.cut_power(command)
    new, files = site.answer(), site.files()
    assert len(files) == (0 if command[0] == "drop" else 5) and len(meanwhile) > 5

    (state,) = after  # once the command has ended, nothing is left to chance
    disks.restore(state)
    assert (site.answer(), site.files()) == (new, files)

    answers = set()
    for state in meanwhile:
        disks.restore(state)
        answers.add(site.answer())
        site.cli(*command, status=None)  # running it again finishes the job, and clears up
        litter = [path for path in site.files() if path.suffix != ".lock"]
        assert site.answer() == new and (len(litter) == len(files) or not exists)
    assert answers == {old, new}


@pytest.mark.parametrize("forgotten", [Path.is_file, lambda link: link.resolve().name == "ssd"],
                         ids=["files", "directory"])
def test_a_missing_sync_would_be_noticed(site, forgotten):
    site.cli("import", "stars", "old.csv")
    disks, _, after = site.cut_power(REPLACE, heeds=lambda link: not forgotten(link))
    new = site.answer()
    assert any(disks.restore(state) or site.answer() != new for state in after)
