"""Placing, showing, checking, moving and dropping the parts of a catalogue."""

import json
import os
import random
import signal
import stat
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from harness import STARCAT, run, with_own_mounts
from skies import files_in, sky_csv

PARTS = ("index", "core", "columns", "ids")
EVERYTHING = ("cone", "stars", 0, 0, 180, "--columns", "all", "--format", "csv")


@pytest.fixture
def ssd():
    """A folder on another file system than the tests' own."""
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        yield Path(folder)


@pytest.fixture
def site(cli, make_daemon, tmp_path, ssd):
    """A daemon, not yet started, whose `stars` has its index on the ssd."""
    config = {
        "tablespaces": {"default": str(tmp_path), "ssd": str(ssd)},
        "catalogs": {"stars": {"placement": {"index": "ssd"}}},
    }
    daemon = make_daemon(config=config, start=False)
    daemon.admin = lambda *words, **more: cli(*words, "--config", daemon.config_file, **more)
    daemon.admin("import", "stars", "-", input=sky_csv(3000, seed=1))
    return daemon


def catalogs(ask):
    status = json.loads(ask("status", "--format", "json").stdout)
    return {catalog["name"]: catalog for catalog in status["catalogs"]}


def parts(ask):
    return {part["part"]: part for part in catalogs(ask)["stars"]["parts"]}


def test_status_shows_each_part_where_the_config_placed_it(site, tmp_path, ssd):
    shown, table = parts(site.start().cli), site.cli("status").stdout
    assert tuple(shown) == PARTS
    for name, part in shown.items():
        path = Path(part["path"])
        place = ("ssd", ssd, "ram") if name == "index" else ("default", tmp_path, "mapped")
        assert (part["tablespace"], path.parent, part["residency"]) == place
        assert part["bytes"] == path.stat().st_size and part["path"] in table


def test_every_residency_gives_the_same_answers(site):
    expected = site.admin(*EVERYTHING).stdout
    site.start()
    for residency in ("mapped", "locked", "ram"):
        site.configure({"catalogs": {"stars": {"residency": residency}}})
        site.admin("reload")
        assert parts(site.cli)["index"]["residency"] == residency
        assert site.cli(*EVERYTHING).stdout == expected


def test_parts_move_across_file_systems_while_the_daemon_serves(site, tmp_path, ssd):
    expected = site.start().cli(*EVERYTHING).stdout
    moved = threading.Event()

    def keep_asking():
        answers = {site.cli(*EVERYTHING).stdout}
        while not moved.is_set():
            answers.add(site.cli(*EVERYTHING).stdout)
        return answers

    with ThreadPoolExecutor() as pool:
        answers = pool.submit(keep_asking)
        try:
            for tablespace, folder, files in (("ssd", ssd, 4), ("default", tmp_path, 5)):
                for part in PARTS:
                    site.admin("move", "stars", part, tablespace)
                    assert Path(parts(site.cli)[part]["path"]).parent == folder
                assert len(files_in(folder)) == files and len(files_in(ssd, tmp_path)) == 5
        finally:
            moved.set()
    assert answers.result() == {expected}
    site.admin("verify", "stars")


def test_a_daemon_reads_the_part_that_has_moved_and_not_its_index(site):
    def bytes_read():
        return int(Path(f"/proc/{site.process.pid}/io").read_text().split()[1])

    site.admin("import", "stars", "-", "--replace", input=sky_csv(50_000, seed=2))
    sizes = {name: part["bytes"] for name, part in parts(site.start().cli).items()}
    before = bytes_read()
    site.admin("move", "stars", "ids", "ssd")
    assert 0 <= bytes_read() - before - sizes["ids"] < sizes["index"] / 2


def test_a_needless_or_impossible_move_changes_nothing(site, tmp_path, ssd):
    before = files_in(tmp_path, ssd)
    assert "already" in site.admin("move", "stars", "index", "ssd").stderr
    assert "ssd" in site.admin("move", "stars", "core", "tape", status=2).stderr
    assert "columns" in site.admin("move", "stars", "rows", "ssd", status=2).stderr
    assert "other" in site.admin("move", "other", "core", "ssd", status=1).stderr
    assert files_in(tmp_path, ssd) == before


def test_new_tablespaces_are_open_to_the_daemon_whatever_the_umask(site, tmp_path):
    folders = {name: tmp_path / name for name in ("default", "ssd", "spare")}
    site.configure({"tablespaces": {name: str(folder) for name, folder in folders.items()}})
    site.admin("import", "stars", "-", input=sky_csv(10, seed=2), umask=0o077)
    site.admin("move", "stars", "core", "spare", umask=0o077)
    assert {stat.S_IMODE(folder.stat().st_mode) for folder in folders.values()} == {0o755}


def test_a_move_that_the_daemon_cannot_follow_is_undone_and_such_an_import_fails(site, tmp_path):
    hidden = tmp_path / "hidden"
    hidden.mkdir()
    site.configure({"tablespaces": site.config["tablespaces"] | {"hidden": str(hidden)}})
    site.start(launcher=with_own_mounts(f"mount -t tmpfs none {hidden}"))
    expected = site.cli(*EVERYTHING)
    assert "undone" in site.admin("move", "stars", "core", "hidden", status=1).stderr
    assert files_in(hidden) == [] and parts(site.admin)["core"]["tablespace"] == "default"
    assert "refused" not in site.cli("status").stdout
    site.configure({"catalogs": dict.fromkeys(["stars", "b"], {"placement": {"ids": "hidden"}})})
    for name in ("b", "stars"):
        done = site.admin("import", name, "-", "--replace", input=sky_csv(10, seed=2), status=1)
        assert "cannot serve" in done.stderr and str(hidden) in done.stderr
    assert site.cli(*EVERYTHING).stdout == expected.stdout
    done = site.admin("import", "c", "-", input=sky_csv(10, seed=2))
    assert "stars stays as it was" in done.stderr and catalogs(site.cli)["c"]["rows"] == 10


@pytest.mark.parametrize("named_in", ["fstab", "systemd/system/ssd.mount"])
@pytest.mark.parametrize("tablespace", ["my disk", "my disk/starcat", "link/starcat"])
def test_nothing_is_written_under_a_mount_point_that_is_not_mounted(
    site, tmp_path, tablespace, named_in
):
    disk, table = tmp_path / "my disk", tmp_path / "etc" / named_in
    disk.mkdir()
    (tmp_path / "link").symlink_to(disk)
    table.parent.mkdir(parents=True)
    table.write_text(f"LABEL=ssd {tmp_path}/my\\040disk/ ext4 nofail 0 0\n" if named_in == "fstab"
                     else f"[Mount]\nWhere={disk}\n")
    (tmp_path / "few.csv").write_text(sky_csv(10, seed=2))
    site.configure({"tablespaces": site.config["tablespaces"] | {"far": str(tmp_path / tablespace)},
                    "catalogs": {"more": {"placement": {"core": "far"}}}})
    own_etc = f"mount --bind {tmp_path}/etc /etc"
    imports = "import", "more", tmp_path / "few.csv"
    for command in [(*imports, "--store", tmp_path / tablespace),
                    ("move", "stars", "ids", "far", "--config", site.config_file),
                    (*imports, "--config", site.config_file)]:
        complaint = run(*with_own_mounts(own_etc), STARCAT, *command, status=1).stderr
        assert "not mounted" in complaint and f"/etc/{named_in}" in complaint
        assert os.listdir(disk) == []
    run(*with_own_mounts(f"mount -t tmpfs none '{disk}' && {own_etc}"), STARCAT, *command)


def test_a_tablespace_that_has_vanished_with_its_parts_is_not_made_again(site, ssd):
    site.configure({"tablespaces": site.config["tablespaces"] | {"far": str(ssd / "far")}})
    site.admin("move", "stars", "core", "far")
    (ssd / "far").rename(ssd / "unmounted")
    assert "mount its disk" in site.admin("move", "stars", "ids", "far", status=1).stderr
    assert not (ssd / "far").exists()


def test_a_running_daemon_sees_an_import_and_a_drop_at_once(site, tmp_path, ssd):
    site.start().admin("import", "stars", "-", "--replace", input=sky_csv(10, seed=2))
    assert catalogs(site.cli)["stars"]["rows"] == 10
    site.admin("drop", "stars")
    assert catalogs(site.cli) == {} and files_in(tmp_path, ssd) == []
    assert "stars" in site.admin("drop", "stars", status=1).stderr


def test_the_socket_of_a_killed_daemon_is_not_waited_for(site):
    site.start().stop(signal.SIGKILL)
    assert "daemon" not in site.admin("drop", "stars").stderr


def test_a_refused_reload_is_reported_but_the_change_stands(site):
    site.start().configure({"instruments": ["absent.yaml"]})
    assert "absent.yaml" in site.admin("drop", "stars").stderr
    assert "absent.yaml" in site.admin("reload", status=1).stderr
    site.configure({"instruments": None})
    site.admin("reload")
    assert catalogs(site.cli) == {}


@pytest.mark.parametrize("part", PARTS)
def test_a_flipped_byte_is_caught_and_never_gives_a_wrong_star(site, part):
    path = Path(parts(site.admin)[part]["path"])
    whole, expected = path.read_bytes(), site.admin(*EVERYTHING).stdout
    path.chmod(0o644)
    for offset in (0, 20, len(whole) - 1, *random.Random(part).sample(range(len(whole)), 4)):
        damaged = bytearray(whole)
        damaged[offset] ^= 0x10
        path.write_bytes(damaged)
        assert str(path) in site.admin("verify", "stars", status=1).stderr
        done = site.admin(*EVERYTHING, status=None)
        assert (done.returncode, done.stdout) in ((0, expected), (1, ""))
    path.write_bytes(whole)
    assert "intact" in site.admin("verify", "stars").stdout


def test_a_damaged_part_is_not_moved(site, ssd):
    path = Path(parts(site.admin)["columns"]["path"])
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    path.chmod(0o644)
    path.write_bytes(damaged)
    site.admin("move", "stars", "columns", "ssd", status=1)
    assert path.exists() and len(files_in(ssd)) == 1


@pytest.mark.parametrize("part", PARTS)
def test_a_missing_part_disables_its_catalogue_from_the_start(site, part, tmp_path, ssd):
    path = Path(parts(site.admin)[part]["path"])
    path.unlink()
    site.admin("import", "other", "-", input=sky_csv(10, seed=2))
    assert path.name in catalogs(site.start().cli)["stars"]["problem"]
    assert path.name in site.cli("cone", "stars", 0, 0, 1, status=1).stderr
    assert site.cli("cone", "other", 0, 0, 180, "--count").stdout == "10\n"
    site.admin("drop", "stars")
    assert not [file for file in files_in(tmp_path, ssd) if file.name.startswith("stars")]
