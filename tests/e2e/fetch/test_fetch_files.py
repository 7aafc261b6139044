"""Fetching a folder of files, over a bad link."""

import bz2
import collections
import email.utils
import fcntl
import gzip
import hashlib
import os
import pty
import re
import select
import shutil
import signal
import time

import pytest

import archive as faults
from archive import once
from databases import siril_file, ucac4_zone
from fetching import NO_PROXY, Fetch, bulk_files, made_up_gaia, within
from harness import PATIENCE, STARCAT, run, run_cli, wait_until
from skies import random_sky

GAIA = made_up_gaia(6000)
FILES = bulk_files(GAIA)
THIRD = sorted(FILES)[2]


def is_third(exchange):
    return exchange.path == THIRD


def asked_for(archive):
    return collections.Counter(exchange.path for exchange in archive.log)


@pytest.fixture
def bulk(tmp_path, archive):
    archive.files = dict(FILES)
    return Fetch(tmp_path, archive, "gaia-bulk", rows=6000)


def test_with_no_source_they_are_listed_with_sizes_and_terms():
    entries = run_cli("fetch").stdout.split("\n\n")
    assert [entry.split()[0] for entry in entries] == [
        "gaia", "gaia-bulk", "twomass", "tycho2", "ucac4", "siril", "openngc"]
    for entry in entries:
        assert re.search(r"download +about \d.*store +about \d.*credit +\w.*terms +\w", entry, re.S)
    assert "magnitudes to 16" in entries[0] and "78,000,000 rows" in entries[0]
    assert "about 753." in entries[1] and "about 42.7 GB" in entries[2]


def test_a_dry_run_forecasts_and_contacts_nobody(archive):
    said = run_cli("fetch", "gaia", "--mag", ":15", "--dec", "0:", "--url", archive.url,
                   "--dry-run").stdout
    assert "18,000,000 rows" in said and archive.url in said and archive.log == []


def test_a_disk_that_is_too_small_is_found_before_anything_is_asked(bulk, archive):
    bulk.amend(about_rows=10**12, stored_row_bytes=10**4)
    assert re.search(r"needs about .* GB in .*, which has .* GB free", bulk.refused())
    assert archive.log == [] and not bulk.store.exists()
    bulk.run("--no-space-check")


def test_the_bulk_files_are_filtered_as_they_come(bulk, archive):
    waiting = []
    archive.fault = lambda _: waiting.append(len(list(bulk.store.glob("*/arriving/*.gz"))))
    said = bulk.run("--mag", ":15.3", "--dec", "-15:")
    assert bulk.stars() == within(GAIA, 15.3, south=-15)
    assert max(waiting) <= 2 and archive.most_connections <= 2
    assert len(archive.log) < len(FILES) and said.index("terms") < said.index("imported")
    status = bulk.status()
    assert status["limits"] == "magnitudes to 15.3, declinations from -15 to 90"
    assert (status["source"], status["url"], status["epoch"]) == ("gaia-bulk", archive.url, 2016)
    assert status["credit"] == "ESA/Gaia/DPAC" and "CC BY-NC" in status["terms"]
    names = {column["name"] for column in status["columns"]}
    assert "phot_variable_flag" in names and "has_xp_sampled" not in names


@pytest.mark.parametrize("takes_ranges", [True, False])
@pytest.mark.parametrize("fault", [
    faults.cut, faults.cut_unseen, faults.hang_up, faults.stall, faults.corrupt, faults.portal,
    faults.unavailable])
def test_a_file_that_is_spoilt_once_comes_right(bulk, archive, fault, takes_ranges):
    archive.fault, archive.takes_ranges = once(fault, is_third), takes_ranges
    bulk.run("--timeout", "0.5s" if fault is faults.stall else "1min")
    assert bulk.stars() == within(GAIA) and asked_for(archive)[THIRD] >= 2


def test_a_link_that_always_breaks_carries_each_byte_once(bulk, archive):
    def short(exchange):
        exchange.sent = 3000 if is_third(exchange) else None

    archive.fault = short
    bulk.run()
    assert bulk.stars() == within(GAIA)
    assert sum(len(one.body[:3000]) for one in archive.log if is_third(one)) == len(FILES[THIRD])


@pytest.mark.parametrize("wait", [
    lambda: 1, lambda: email.utils.formatdate(time.time() + 3, usegmt=True)])
def test_the_server_is_left_alone_for_as_long_as_it_asks(bulk, archive, wait):
    archive.fault = once(lambda exchange: exchange.replace(429, Retry_After=wait()), is_third)
    bulk.run()
    refused, again = filter(is_third, archive.log)
    assert again.time - refused.time >= 1 and bulk.stars() == within(GAIA)


def test_waits_grow_until_patience_is_spent(bulk, archive):
    archive.fault = lambda exchange: is_third(exchange) and faults.unavailable(exchange)
    said = bulk.refused("--patience", "2.5s")
    waits = [float(wait) for wait in re.findall(r"HTTP 503; trying again in ([\d.]+) s", said)]
    assert waits[0] <= 0.25 < waits[1] <= 0.5 < waits[2]
    assert f"{THIRD}: the answer is HTTP 503; gave up" in said


@pytest.mark.parametrize("fault, complaint", [
    (faults.corrupt, "does not have the checksum"),
    (lambda exchange: exchange.replace(404), "HTTP 404"),
    (lambda exchange: exchange.replace(403), "HTTP 403"),
    (lambda exchange: exchange.replace(503, Retry_After=3600), "a wait of 3600 s"),
    (lambda exchange: exchange.replace(302, Location="file:///dev/null"), 'Protocol "file"'),
])
def test_a_file_that_never_comes_is_named_and_the_rest_are_kept(bulk, archive, fault, complaint):
    archive.fault = lambda exchange: is_third(exchange) and fault(exchange)
    said = bulk.refused("--connections", 1)
    assert re.search(f"{THIRD}: .*{complaint}", said) and "the same command goes on" in said
    archive.fault = lambda _: None
    bulk.run()
    assert bulk.stars() == within(GAIA)
    repeated = {path for path, times in asked_for(archive).items() if times > 1}
    assert repeated == {THIRD, "_MD5SUM.txt"}


@pytest.mark.parametrize("change, complaint", [
    (lambda lines: lines[:-1], "no file has the pixels from 753664 on"),
    (lambda lines: lines[:3] + lines[4:], "should begin at pixel 98304"),
    (lambda lines: [b"<html>"], "line 1 is not a checksum"),
    (lambda lines: [lines[0].replace(b"Source_", b"Source_.._")], "cannot name a file"),
])
def test_a_faulty_list_of_files_is_refused(bulk, archive, change, complaint):
    archive.files["_MD5SUM.txt"] = b"\n".join(change(FILES["_MD5SUM.txt"].split(b"\n")))
    assert complaint in bulk.refused() and set(asked_for(archive)) == {"_MD5SUM.txt"}


def test_esas_own_list_is_understood(bulk, archive, samples):
    archive.files = {"_MD5SUM.txt": (samples / "deep/gaia_dr3_MD5SUM.txt").read_bytes()}
    assert "GaiaSource_000000-003111.csv.gz: the answer is HTTP 404" in bulk.refused()
    assert len(archive.log) < 10


def test_a_copy_with_too_few_rows_is_not_published_unless_that_is_meant(bulk, archive):
    bulk.amend(rows=6001)
    advice = re.search(r"should have 6001 rows, but .* has 6000.*put '(.*)' in", bulk.refused())
    bulk.sources.write_text(advice[1])
    archive.log.clear()
    bulk.run()
    assert bulk.stars() == within(GAIA) and len(archive.log) == 1


@pytest.mark.parametrize("seed", range(3))
def test_chaos_and_kills_end_with_exactly_the_right_rows(bulk, archive, seed):
    archive.takes_ranges = seed != 0
    kills = bulk.run_through_chaos(seed, [
        faults.cut, faults.cut_unseen, faults.hang_up, faults.stall, faults.corrupt, faults.portal,
        faults.too_many, faults.unavailable], "--mag", ":16")
    assert kills > 0 and bulk.stars() == within(GAIA, 16)


@pytest.fixture
def stalled(bulk, archive):
    """A fetch that has the first two files, and part of the third."""
    archive.fault = once(faults.stall, is_third)
    with bulk.start("--connections", 1) as process:
        part = bulk.store / "stars.fetch/arriving" / THIRD
        wait_until(lambda: part.exists() and part.stat().st_size == len(FILES[THIRD]) * 2 // 3)
        archive.log.clear()
        yield process
        process.kill()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_fetch_goes_on_within_its_file(bulk, archive, stalled, how):
    assert "another fetch is at work" in bulk.refused()
    stalled.send_signal(how)
    assert stalled.wait(PATIENCE) == -how and not bulk.is_published()
    bulk.run()
    assert bulk.stars() == within(GAIA) and len(archive.log) == len(FILES) - 2
    assert [exchange.status for exchange in archive.log if is_third(exchange)] == [206]


def test_a_torn_journal_and_a_lost_piece_cost_only_their_files(bulk, archive, stalled):
    stalled.kill()
    stalled.wait(PATIENCE)
    (bulk.store / "stars.fetch/pieces" / sorted(FILES)[0]).unlink()
    with open(bulk.store / "stars.fetch/journal", "a") as journal:
        journal.write('{"piece": "Gai')
    bulk.run()
    assert bulk.stars() == within(GAIA) and len(archive.log) == len(FILES) - 1


def test_other_limits_do_not_mix_with_an_unfinished_fetch(bulk, stalled):
    stalled.kill()
    stalled.wait(PATIENCE)
    assert "holds an unfinished fetch of" in bulk.refused("--mag", ":10")
    bulk.run("--mag", ":10", "--restart")
    assert bulk.stars() == within(GAIA, 10)


def test_a_kill_between_publishing_and_tidying_is_made_good(bulk, archive, tmp_path):
    bulk.store.mkdir()
    with open(bulk.store / "stars.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "is being changed" in bulk.refused()
    shutil.copytree(bulk.store / "stars.fetch", tmp_path / "left")
    bulk.run()
    (tmp_path / "left").rename(bulk.store / "stars.fetch")
    archive.log.clear()
    assert "imported 6,000 rows" in bulk.run() and archive.log == []


def test_a_full_disk_stops_it_at_once_and_loses_nothing(bulk, archive):
    limited = run("prlimit", "--fsize=5000", STARCAT, *bulk.words(), env=NO_PROXY, status=1)
    assert "File too large" in limited.stderr and len(archive.log) <= 3
    bulk.run()
    assert bulk.stars() == within(GAIA)


def test_a_terminal_is_shown_the_progress_and_the_time_left(bulk, archive):
    def slow_then_stalled(exchange):
        time.sleep(0.15)
        exchange.sent, exchange.stalls = (100, True) if is_third(exchange) else (None, False)

    archive.fault = slow_then_stalled
    screen, terminal = pty.openpty()
    with bulk.start("--connections", 1, stderr=terminal) as process:
        shown = b""
        while not re.search(rb"fetching \[#+ +\] +8% [\d.]+ kB, .* left", shown):
            assert select.select([screen], [], [], PATIENCE)[0] and len(shown) < 50_000, shown
            shown += os.read(screen, 4096)
        process.kill()
    os.close(screen)
    os.close(terminal)


def test_a_catalogue_is_replaced_only_on_request_and_only_by_a_whole_one(bulk, archive):
    bulk.run("--mag", ":10")
    archive.log.clear()
    assert "add --replace" in bulk.run(status=1) and archive.log == []
    del archive.files[THIRD]
    bulk.run("--replace", status=1)
    assert bulk.stars() == within(GAIA, 10)
    archive.files = FILES
    bulk.run("--replace")
    assert bulk.stars() == within(GAIA)


@pytest.mark.parametrize("by_option", [True, False])
def test_a_proxy_is_used_and_no_password_is_recorded(bulk, archive, free_port, by_option):
    beyond = f"127.0.0.1:{free_port()}"  # where nothing listens
    proxies = {"no_proxy": "", "NO_PROXY": "", "http_proxy": "" if by_option else archive.url}
    said = bulk.run("--url", f"http://me:secret@{beyond}/", *["--proxy", archive.url] * by_option,
                    env=proxies)
    assert bulk.stars() == within(GAIA) and archive.log[0].asked["Authorization"]
    assert "secret" not in said and bulk.status()["url"] == f"http://{beyond}"


@pytest.fixture
def openngc(tmp_path, archive, samples):
    archive.files = {"NGC.csv": gzip.decompress((samples / "deep/openngc_NGC.csv.gz").read_bytes()),
                     "addendum.csv": (samples / "deep/openngc_addendum.csv").read_bytes()}
    return Fetch(tmp_path, archive, "openngc")


def test_a_running_daemon_knows_the_names_once_they_are_fetched(openngc, archive, make_daemon):
    daemon = make_daemon()
    run_cli("fetch", "openngc", "--url", archive.url, "--config", daemon.config_file, env=NO_PROXY)
    assert "at 03:47:28.60 +24:06:19.0" in daemon.cli("nearest", "openngc", "Pleiades").stderr
    assert "CC BY-SA 4.0" in daemon.cli("status", "openngc").stdout


def test_a_file_that_changes_meanwhile_is_not_spliced(openngc, archive):
    def cut_and_change(exchange):
        faults.cut(exchange)
        archive.files["NGC.csv"] = archive.files["NGC.csv"].replace(b"IC0001;", b"XX0001;")

    archive.fault = once(cut_and_change, lambda exchange: exchange.path == "NGC.csv")
    openngc.run()
    assert len(openngc.ask("get", "XX0001")) == 1


def test_plain_text_of_no_stated_length_is_not_trusted(openngc, archive):
    def cut_at_a_line(exchange):
        faults.cut_unseen(exchange)
        exchange.sent = exchange.body.rindex(b"\n", 0, exchange.sent) + 1

    archive.fault = cut_at_a_line
    assert "nothing shows that it is whole" in openngc.refused()


def test_tycho2_is_the_catalogue_that_its_files_import_as(tmp_path, archive, tycho2_files,
                                                          tycho2_store):
    archive.files = {file.name: file.read_bytes() for file in tycho2_files}
    fetch = Fetch(tmp_path, archive, "tycho2", rows=2_557_501)
    fetch.run()

    def orion(name, store):
        done = run_cli("cone", name, 83, -5, 5, "--columns", "all", "--epoch", 2030,
                       "--store", store)
        return sorted(done.stdout.splitlines())

    assert orion("stars", fetch.store) == orion("tycho2", tycho2_store)
    assert fetch.status()["rows"] == 2_557_501


def twomass_files(samples, shuffled=False):
    """Real rows, moved so that each of the 92 files has a band of declination."""
    lines = iter((samples / "2mass-bulk/DERIVED_psc_683rows.txt").read_text().splitlines())
    letters = [first + second for first in "abc" for second in "abcdefghijklmnopqrstuvwxyz"]
    files, stars = {}, []
    for half, count, south in ("a", 57, -90), ("b", 35, 0):
        for place in range(count):
            band = (place * 20 % count if shuffled else place)
            rows = [next(lines).split("|") for _ in range(6)]
            for step, cells in enumerate(rows):
                cells[1] = f"{south + (band + (step + 0.5) / 6) * 90 / count:.6f}"
            stars += rows
            text = "".join("|".join(cells) + "\n" for cells in rows)
            files[f"psc_{half}{letters[place]}.gz"] = gzip.compress(text.encode())
    return files, stars


@pytest.mark.parametrize("south, north, most_files", [(-90, 90, 92), (-30, 90, 58), (-90, -50, 30)])
def test_2mass_keeps_its_flags_and_skips_the_sky_that_is_not_wanted(tmp_path, archive, samples,
                                                                    south, north, most_files):
    archive.files, stars = twomass_files(samples)
    fetch = Fetch(tmp_path, archive, "twomass", rows=552)
    fetch.run("--dec", f"{south}:{north}", "--connections", 1)
    found = fetch.ask("cone", 0, 0, 180, "--columns", "cc_flg,k_m,V_est")
    assert sorted((star["id"], float(star["dec"]), star["cc_flg"], float(star["k_m"]))
                  for star in found) == sorted(
        (cells[5].strip(), float(cells[1]), cells[21], float(cells[14]))
        for cells in stars if south <= float(cells[1]) <= north)
    assert len(archive.log) <= most_files


def test_files_that_turn_out_not_to_be_in_order_are_all_fetched(tmp_path, archive, samples):
    archive.files, stars = twomass_files(samples, shuffled=True)
    fetch = Fetch(tmp_path, archive, "twomass")
    fetch.run("--dec", "-30:")
    assert fetch.status()["rows"] == sum(float(cells[1]) >= -30 for cells in stars)


def test_ucac4_takes_only_the_zones_that_are_wanted(tmp_path, archive):
    zones = {zone: ucac4_zone(zone, 10) for zone in range(1, 901)}
    zones[460]["pmrac"][0] = 32_767
    archive.files = {f"u4b/z{zone:03}": stars.tobytes() for zone, stars in zones.items()}
    archive.files["u4i/u4hpm.dat"] = b"460000000 460 1 41087 31413 0 0 20000\n"
    archive.fault = once(faults.cut_unseen, lambda exchange: exchange.path == "u4b/z455")
    fetch = Fetch(tmp_path, archive, "ucac4", rows=9000)
    fetch.run("--dec", "0.1:3.1")
    wanted = [f"{zone:03}-{row + 1:06}" for zone, stars in zones.items() for row in range(10)
              if 0.1 <= stars["spd"][row] / 3_600_000 - 90 <= 3.1]
    assert sorted(star["id"] for star in fetch.ask("cone", 0, 0, 180)) == wanted
    assert fetch.ask("get", "460-000001", "--columns", "pmra")[0]["pmra"] == "4108.7"
    assert len(asked_for(archive)) == 1 + 16


def test_siril_is_held_to_its_sha256_and_known_to_be_thinned(tmp_path, archive):
    name = "siril_cat_healpix8_astro.dat.bz2"
    data, stars = siril_file(*random_sky(5000, seed=5))
    archive.files = {name: bz2.compress(data)}
    fetch = Fetch(tmp_path, archive, "siril")
    assert "does not have the checksum 846ad4b1" in fetch.refused()
    fetch.amend(files={"names": name, "checksum": hashlib.sha256(archive.files[name]).hexdigest()})
    fetch.run("--mag", ":12")
    status = fetch.status()
    assert status["rows"] == sum(stars["mag"] <= 12_000)
    assert status["limits"].startswith("magnitudes to 12, at most ")


def test_a_source_of_the_users_own_whose_columns_change_type(tmp_path, archive):
    archive.files = {"a1.csv": b"id,ra,dec,mag,note,junk\n1,100,20,5,,x\n",
                     "a2.csv": b"id,ra,dec,mag,note,junk\n2,130.5,-4,6.5,007,y\n3,1,99,7,a,z\n"}
    fetch = Fetch(tmp_path, archive, "mine", files={"names": "a{1..2}.csv"}, columns=["note"],
                  epoch=2010)
    assert re.search(r"a2.csv: line 3: .*--skip-bad", fetch.refused())
    assert "bad rows skipped as they came: 1" in fetch.run("--skip-bad")
    found = fetch.ask("get", 1, 2, "--columns", "all")
    assert [(star["ra"], star["mag"], star["note"]) for star in found] == [
        ("100.0", "5.0", ""), ("130.5", "6.5", "007")]
    assert "junk" not in found[0] and fetch.status()["epoch"] == 2010


@pytest.mark.parametrize("amendment, words, status, complaint", [
    ({}, ["--dec", "10:-10"], 2, "the southern limit comes first"),
    ({}, ["--connections", "99"], 2, "from 1 to 8"),
    ({}, ["--url", "127.0.0.1/gaia"], 2, "is not the address of a folder"),
    ({}, ["--name", "../up"], 2, "cannot name a catalogue"),
    ({}, ["--mag", ":-5"], 1, "no row is within"),
    ({"colums": []}, [], 1, "did you mean 'columns'"),
    ({"files": {"names": "z{9..1}"}}, [], 1, "its range does not reach 1"),
])
def test_a_slip_is_named(bulk, amendment, words, status, complaint):
    bulk.amend(**amendment)
    assert complaint in bulk.run(*words, status=status) and not bulk.is_published()
