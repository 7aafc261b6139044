"""Placing, showing, checking, moving and dropping the parts of a catalogue."""

import json
import random
import signal
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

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


def test_a_needless_or_impossible_move_changes_nothing(site, tmp_path, ssd):
    before = files_in(tmp_path, ssd)
    assert "already" in site.admin("move", "stars", "index", "ssd").stderr
    assert "ssd" in site.admin("move", "stars", "core", "tape", status=2).stderr
    assert "columns" in site.admin("move", "stars", "rows", "ssd", status=2).stderr
    assert "other" in site.admin("move", "other", "core", "ssd", status=1).stderr
    assert files_in(tmp_path, ssd) == before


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
