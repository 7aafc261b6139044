"""Disks that go missing, and files that are damaged, under a daemon."""

import os
import re
import shutil
from pathlib import Path

import pytest

from harness import run, wait_until, with_own_mounts
from rawclient import RawClient, cone, outcome
from serving import NEW, OLD, ids
from stepping import Stepper
import starcat


@pytest.fixture
def store(make_store):
    return make_store(OLD.csv())


def problems(status):
    return {catalog.name: catalog.problem for catalog in status.catalogs}


def cut_short(file):
    os.truncate(file, file.stat().st_size // 2)


def rot(file):
    """Flips a bit in the middle, and leaves the file's size and time as they were."""
    before = file.stat()
    with open(file, "r+b") as opened:
        byte = os.pread(opened.fileno(), 1, before.st_size // 2)[0]
        os.pwrite(opened.fileno(), bytes([byte ^ 1]), before.st_size // 2)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_an_unmounted_tablespace_disables_one_catalogue_until_it_is_back(
    cli, make_daemon, make_store, store, tmp_path
):
    make_store(NEW.csv(), name="other", store=store)
    disk, unmounted = tmp_path / "disk", tmp_path / "unmounted"
    disk.mkdir()
    daemon = make_daemon(start=False)
    daemon.configure({"tablespaces": {"default": str(store), "disk": str(disk)}})
    cli("move", "stars", "core", "disk", "--config", daemon.config_file)
    disk.rename(unmounted)
    with daemon.start().client() as sky:
        assert "ready: serving 1 catalogue; disabled: stars" in daemon.log
        assert str(disk) in problems(sky.status())["stars"]
        with pytest.raises(starcat.Error, match="stars") as refusal:
            ids(sky)
        assert refusal.value.code == "damaged"
        assert ids(sky, catalog="other") == NEW.within(30, 40, 5)
        unmounted.rename(disk)
        assert problems(sky.reload()) == {"other": "", "stars": ""}
        assert ids(sky) == OLD.within(30, 40, 5)


def test_a_disk_that_is_mounted_late_is_served_unasked(cli, make_daemon, store, tmp_path):
    disk, mount_point = tmp_path / "disk", tmp_path / "mnt"
    disk.mkdir()
    daemon = make_daemon(start=False)
    daemon.configure({"tablespaces": {"default": str(store), "disk": str(mount_point / "stars")}})
    mount_point.mkdir()
    cli("move", "stars", "core", "disk", "--config", daemon.config_file)
    (mount_point / "stars").rename(disk / "stars")
    cue = tmp_path / "cue"
    os.mkfifo(cue)
    on_cue = f"{{ cat {cue} && mount --bind {disk} {mount_point} & }}"
    daemon.start(launcher=with_own_mounts(on_cue))
    cue.write_text("")
    assert "disabled: stars" in daemon.log
    daemon.wait_for_log("reloaded: serving 1 catalogue\n")
    with daemon.client() as sky:
        assert ids(sky) == OLD.within(30, 40, 5)


@pytest.mark.parametrize("part, spoil", [
    ("index", cut_short), ("columns", Path.unlink), ("core", rot), ("manifest", cut_short),
])
def test_a_reload_keeps_a_working_catalogue_in_place_of_a_broken_one(
    make_daemon, make_store, store, part, spoil
):
    daemon, source = make_daemon(store), make_store(NEW.csv())
    make_store(NEW.csv(), name="added", store=store)
    shutil.copytree(source, store, dirs_exist_ok=True)
    (file,) = (store / original.name for original in source.glob(f"*.{part}"))
    spoil(file)
    with daemon.client() as sky:
        for _ in range(2):
            assert file.name in daemon.cli("reload", status=1).stderr
            assert ids(sky) == OLD.within(30, 40, 5)
        assert ids(sky, catalog="added") == NEW.within(30, 40, 5)
        status = sky.status()
        assert problems(status) == {"added": "", "stars": ""} and file.name in daemon.log
        assert file.name in status.reload_problem and file.name in status.catalogs[1].reload_problem
        shutil.copy(source / file.name, file)
        assert sky.reload().reload_problem == "" and ids(sky) == NEW.within(30, 40, 5)


def test_a_broken_catalogue_that_was_not_being_served_blocks_no_reload(
    make_daemon, make_store, store
):
    (store / "old.manifest").write_text("not a manifest")
    daemon = make_daemon(store)
    (store / "new.manifest").write_text("nor is this")
    make_store(NEW.csv(), "--replace", store=store)
    told = daemon.cli("reload").stderr
    assert "old is disabled" in told and "new is disabled" in told
    with daemon.client() as sky:
        assert ids(sky) == NEW.within(30, 40, 5)


def stars_status(sky):
    return sky.status().catalogs[0]


@pytest.mark.parametrize("part", ["index", "core", "columns", "ids"])
def test_a_block_that_rots_after_it_has_passed_is_found(make_daemon, store, part):
    daemon = make_daemon(store, {"residency": "mapped", "recheck_hours": 0})
    (file,) = store.glob(f"stars.*.{part}")
    with daemon.client() as sky:
        assert len(sky.cone("stars", 0, 0, 180, columns="all")) == OLD.count
        assert stars_status(sky).check_age_s is None
        assert "no pass yet" in daemon.cli("status").stdout
        daemon.configure({"recheck_hours": 1e-5})
        sky.reload()
        wait_until(lambda: stars_status(sky).check_age_s is not None, "a pass")
        assert re.search(r"stars .* s +intact", daemon.cli("status").stdout)
        rot(file)
        assert file.name in wait_until(lambda: stars_status(sky).check_problem, "the finding")
        with pytest.raises(starcat.Error, match=file.name):
            ids(sky)
        daemon.configure({"recheck_hours": 0})
        assert file.name in problems(sky.reload())["stars"]
        rot(file)
        assert problems(sky.reload()) == {"stars": ""} and ids(sky) == OLD.within(30, 40, 5)


def test_an_index_in_memory_outlives_its_rotten_file(make_daemon, store):
    daemon = make_daemon(store, {"recheck_hours": 1e-5})
    (file,) = store.glob("stars.*.index")
    rot(file)
    with daemon.client() as sky:
        assert file.name in wait_until(lambda: stars_status(sky).check_problem, "the finding")
        assert ids(sky) == OLD.within(30, 40, 5) and file.name in daemon.log


def test_the_check_runs_at_idle_priority(make_daemon, store):
    daemon = make_daemon(store, start=False)
    stepper = Stepper(daemon.folder, "pread64")
    daemon.configure({"recheck_hours": 1e-5})
    daemon.start(stepper.env, wait=False, pass_fds=stepper.pass_fds)
    for _ in stepper:
        for thread in daemon.threads("recheck"):
            assert os.sched_getscheduler(thread) == os.SCHED_IDLE
            assert run("ionice", "-p", thread).stdout == "idle\n"
            return
    pytest.fail("the daemon ended")


@pytest.mark.parametrize("part", ["index", "core", "columns", "ids"])
def test_a_part_cut_short_while_it_is_served_disables_its_catalogue_alone(
    make_daemon, make_store, store, part
):
    make_store("id,ra,dec\n7,30,40\n", name="other", store=store)
    daemon = make_daemon(store, {"residency": "mapped"})
    (file,) = store.glob(f"stars.*.{part}")
    os.truncate(file, 100)
    with RawClient(daemon.endpoint) as client, daemon.client() as sky:
        wanted = {"ids": ["19999"], "columns": {"all": True}}
        client.ask(("Get", {"view": {"catalog": "stars"}, **wanted}))
        assert outcome(client.ask(cone(30, 40, 50, columns={"all": True}))) == "damaged"
        assert file.name in problems(sky.status())["stars"]
        assert ids(sky, catalog="other") == [7]
    assert file.name in daemon.log


def test_a_corrupt_manifest_disables_its_catalogue_alone(make_daemon, store):
    (store / "broken.manifest").write_text("not a manifest")
    with make_daemon(store).client() as sky:
        assert "broken.manifest" in problems(sky.status())["broken"]
        assert ids(sky) == OLD.within(30, 40, 5)
