"""How the starcat command takes its arguments, and where its answers and messages go."""

import json
import os
import pty
import resource
import shlex
import signal
import subprocess

import numpy as np
import pytest
from astropy.coordinates import SkyCoord

from harness import PATIENCE, ROOT, STARCAT, environment, run, wait_until
from skies import files_in, ids, random_sky, rows, separations, sky_csv

RA, DEC, MAG = random_sky(5000, seed=1)
DISTANCE = separations(RA, DEC, 30, -20)
NEAREST = np.argsort(DISTANCE)
WHOLE_SKY = ("cone", "stars", "30", "-20", "180")


def named(stars):
    return [str(star) for star in stars]


@pytest.fixture(scope="module")
def store(make_store):
    return make_store(sky_csv(5000, seed=1))


@pytest.fixture(scope="module")
def daemon(make_module_daemon, store):
    return make_module_daemon(store, {"limits": {"reply_rows": 700}})


@pytest.fixture(scope="module")
def ask(daemon):
    return lambda line, **options: daemon.cli(*shlex.split(line), "--format", "csv", **options)


def test_pages_join_into_one_answer_wherever_it_comes_from(cli, daemon, store):
    answer = daemon.cli(*WHOLE_SKY, "--format", "csv")
    assert ids(answer) == named(NEAREST) and answer.stderr == ""
    assert [float(row["ra"]) for row in rows(answer)] == RA[NEAREST].tolist()
    for where in (("--store", store), ("--config", daemon.config_file)):
        assert cli(*WHOLE_SKY, "--format", "csv", *where).stdout == answer.stdout
    by_variable = cli(*WHOLE_SKY, "--format", "json", env={"STARCAT_ENDPOINT": daemon.endpoint})
    assert [star["id"] for star in json.loads(by_variable.stdout)] == NEAREST.tolist()


@pytest.mark.parametrize(
    "line",
    [
        "cone stars 30 -20 20 --mag -1:9",
        "cone stars 30 -20 20 --mag=-1:9",
        "cone --mag :9 stars 02:00:00 -20:00:00 1200arcmin",
        "--mag -.5:9 cone stars 2h -20d00m 20deg",
        "cone stars -330 --mag \u22121:+9 -20 20",
        "cone stars 30 -20 20 --where 'mag <= 9' --where mag>-1",
        "cone stars 30 -20 20 --band mag --mag 1:2 --mag :9 --frame J2000",
    ],
)
def test_options_go_anywhere_and_negative_values_need_no_dashes(ask, line):
    assert ids(ask(line)) == named(s for s in NEAREST if DISTANCE[s] <= 20 and MAG[s] <= 9)


def test_two_dashes_end_the_options(cli, make_store):
    store = make_store("id,ra,dec\n--help,1,2\n\"[a,b]\",3,4\n")
    done = cli("get", "--store", store, "--format", "json", "stars", "[a,b]", "--", "--help")
    assert [star["id"] for star in json.loads(done.stdout)] == ["[a,b]", "--help"]


@pytest.mark.parametrize(
    "line, hint",
    [
        ("cnoe stars 1 2 3", "cone"),
        ("cone stars 1 2", "RADIUS is missing"),
        ("cone stars 05 35 17 -05 23 28 1", "quote"),
        ("cone stars 1 2 3 --limt 5", "--limit"),
        ("cone stars 1 2 3 --limit", "--limit needs a value"),
        ("cone stars 1 2 3 --mag= --count", "--mag needs a value"),
        ("cone stars 1 2 3 -o ''", "--output needs a value"),
        ("cone stars 1 2 3 --count=1", "--count takes no value"),
        ("cone stars 1 2 3parsec", "3parsec"),
        ("cone stars 1 2 3 --limit -1", "--limit"),
        ("cone stars 1 2 3 --mag 12", "BRIGHT:FAINT"),
        ("cone stars 1 2 3 --mag 12:6", "6:12"),
        ("cone stars 1 2 3 --mag nan:", "nan"),
        ("cone stars 1 2 3 --sort size", "sep, mag, none"),
        ("cone stars 1 2 3 --epoch soon", "soon"),
        ("cone stars 1 2 3 --columns colour", "plate"),
        ("cone stars 1 2 3 --timeout 0", "--timeout"),
        ("cone stars 1 2 3 --store here", "--connect and --store"),
        ("cone stars 1 2 3 --server-key x", "--client-key"),
        ("nearest stars 1 2 -k 99999999999", "too many"),
        ("polygon stars 0 0 1 0 1 1 7", "no Dec"),
        ("xmatch stars list.csv", "--radius"),
        ("guide stars 1 2", "--instrument"),
        ("guide stars --radius 1", "--targets"),
        ("guide stars 1 --radius 1", "DEC is missing; if 1 is a star's id, write stars:1"),
        ("guide stars 1 2 --radius 1 --pa free --flip", "--flip"),
        ("guide stars 1 2 --radius 1 --dither 5", "X,Y"),
    ],
)
def test_bad_usage_is_status_2_with_a_hint(ask, line, hint):
    done = ask(line, status=2)
    assert hint in done.stderr and done.stdout == ""


def test_a_failure_is_status_1(ask):
    assert "nothing" in ask("cone nothing 1 2 3", status=1).stderr
    assert "absent.csv" in ask("xmatch stars absent.csv --radius 1", status=1).stderr
    assert "nothing" in ask("status nothing", status=1).stderr


def test_a_cut_answer_says_so_and_a_count_is_never_cut(ask):
    done = ask("cone stars 30 -20 180 --limit 1000 --sort mag")
    assert [float(row["mag"]) for row in rows(done)] == sorted(MAG)[:1000]
    assert "cut at 1,000 rows by --limit" in done.stderr
    assert ask("cone stars 30 -20 180 --limit 5000").stderr == ""
    assert ask("cone stars 30 -20 180 --limit 10 --count").stdout == "5000\n"


def test_the_daemons_own_limit_is_reported(make_daemon, store):
    done = make_daemon(store, {"limits": {"sorted_rows": 100}}).cli(*WHOLE_SKY, "--format", "csv")
    assert ids(done) == named(NEAREST[:100]) and "100" in done.stderr


def test_an_annulus_and_the_nearest_stars(ask):
    assert ids(ask("cone stars 30 -20 9 --inner 6")) == named(
        star for star in NEAREST if 6 <= DISTANCE[star] <= 9
    )
    assert ids(ask("nearest stars 30 -20 -k 7")) == named(NEAREST[:7])
    assert int(ask("nearest stars 30 -20 -k 500 --radius 5 --count").stdout) == sum(DISTANCE <= 5)


def test_an_ellipses_first_axis_lies_along_its_position_angle(ask):
    centre, stars = SkyCoord(30, -20, unit="deg"), SkyCoord(RA, DEC, unit="deg")
    turn = centre.position_angle(stars).rad - np.radians(30)
    reach = np.tan(np.radians(DISTANCE))
    inside = np.hypot(reach * np.cos(turn) / 20, reach * np.sin(turn) / 6) <= np.radians(1)
    expected = named(star for star in NEAREST if inside[star] and DISTANCE[star] < 90)
    assert len(expected) > 20 and ids(ask("ellipse stars 30 -20 20 6 --pa 30")) == expected


def test_a_sexagesimal_galactic_longitude_is_degrees(ask):
    star = SkyCoord(RA[9], DEC[9], unit="deg").galactic
    where = f"{star.l.to_string(sep=':')} {star.b.to_string(sep=':')}"
    [row] = rows(ask(f"cone stars {where} 1arcsec --frame galactic"))
    assert list(row) == ["id", "ra", "dec", "mag", "sep_arcsec", "lon", "lat"]
    assert row["id"] == "9" and float(row["lon"]) == pytest.approx(star.l.deg, abs=1e-4)


def test_get_keeps_the_order_asked_and_names_what_is_missing(ask):
    done = ask("get stars 42 - 99999 --columns all", input="\ufeff7\r\n\n 3 \n")
    assert ids(done) == ["42", "7", "3"] and "99999" in done.stderr
    assert list(rows(done)[0]) == ["id", "ra", "dec", "mag", "plate"]
    assert ids(ask("get stars 0 1 2 3 4 5 --sort mag --limit 4")) == named(np.argsort(MAG[:6])[:4])


def test_the_next_replica_answers_for_an_absent_one(cli, daemon):
    absent = f"ipc://{daemon.folder}/absent.sock"
    both = ("--connect", absent, "--connect", daemon.endpoint, "--timeout", 2)
    assert cli(*WHOLE_SKY, "--count", *both).stdout == "5000\n"


def test_keys_from_keygen_open_an_encrypted_daemon(cli, make_daemon, store, free_port, tmp_path):
    public = {who: cli("keygen", tmp_path / who).stdout.strip() for who in ("host", "us", "them")}
    cli("keygen", tmp_path / "host", status=1)
    curve = {"key_file": str(tmp_path / "host.key_secret"), "client_keys": [public["us"]]}
    daemon = make_daemon(store, {"listen": [f"tcp://127.0.0.1:{free_port()}"], "curve": curve})
    for key in (public["host"], tmp_path / "host.key"):
        count = (*WHOLE_SKY, "--count", "--server-key", key, "--client-key")
        assert daemon.cli(*count, tmp_path / "us.key_secret").stdout == "5000\n"
    daemon.cli(*count, tmp_path / "them.key_secret", "--timeout", 0.3, status=1)


def test_a_file_gets_the_format_of_its_suffix_and_keeps_its_links_and_mode(daemon, tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "out.csv").symlink_to("real")
    assert daemon.cli(*WHOLE_SKY, "-o", tmp_path / "out.csv").stdout == ""
    assert (tmp_path / "real").read_text() == daemon.cli(*WHOLE_SKY, "--format", "csv").stdout
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600
    assert "--format" in daemon.cli(*WHOLE_SKY, "-o", tmp_path / "out.xlsx", status=2).stderr
    assert "absent" in daemon.cli(*WHOLE_SKY, "-o", tmp_path / "absent/a.csv", status=1).stderr
    assert len(files_in(tmp_path)) == 2


def test_a_failure_or_a_signal_leaves_an_old_file_as_it_was(daemon, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    file = tmp_path / "good.csv"
    file.write_text("good")
    daemon.cli("cone", "nothing", 1, 2, 3, "-o", file, status=1)
    assert "good.csv" in daemon.cli(*WHOLE_SKY, "-o", file, preexec_fn=limit, status=1).stderr
    waiting = [STARCAT, *WHOLE_SKY, "-o", file, "--timeout", str(PATIENCE)]
    with subprocess.Popen(waiting, env=environment()) as process:
        wait_until(lambda: len(files_in(tmp_path)) == 2, "the file to be begun")
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert files_in(tmp_path) == [file] and file.read_text() == "good"


def test_a_closed_pipe_ends_it_quietly_and_a_full_device_does_not(daemon):
    command = [STARCAT, *WHOLE_SKY, "--connect", daemon.endpoint]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().split()[0] == b"id"
        process.stdout.close()
        assert process.stderr.read() == b"" and process.wait(PATIENCE) == -signal.SIGPIPE
    with open("/dev/full", "w") as full:
        done = subprocess.run([*command, "--count"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"No space left" in done.stderr


def test_an_import_says_what_it_chose_and_a_dry_run_no_more(cli, tmp_path):
    text, store = "Name,RAJ2000,DEJ2000,Vmag\nVega,279.23,38.78,0.03\n", tmp_path / "new/store"
    plan = cli("import", "a", "-", "--dry-run", "--store", store, input=text).stdout
    assert "RAJ2000" in plan and "Vmag" in plan and files_in(tmp_path) == []
    done = cli("import", "a", "-", "--store", store, input=text)
    choices, _, reasons = plan.partition("why ")
    assert "mag: it has a usual name" in reasons
    assert choices in done.stderr and "imported 1 row as a" in done.stderr
    assert done.stdout == "" and "\r" not in done.stderr
    assert "--replace" in cli("import", "a", "-", "--store", store, input=text, status=1).stderr


def test_a_first_import_that_fails_leaves_no_store(cli, tmp_path):
    cli("import", "a", "-", "--store", tmp_path / "store", input="ra,dec\n1,91\n", status=1)
    assert files_in(tmp_path) == []


def test_an_import_shows_its_progress_on_a_terminal(tmp_path):
    (tmp_path / "sky.csv").write_text(sky_csv(5000, seed=1))
    screen, terminal = pty.openpty()
    command = [STARCAT, "import", "a", tmp_path / "sky.csv", "--store", tmp_path]
    with subprocess.Popen(command, stderr=terminal):
        shown = b""
        while b"imported" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"reading [" in shown and b"indexing [" in shown and b"%" in shown


def test_status_has_tables_for_people_and_json_for_programs(daemon):
    daemon.cli(*WHOLE_SKY, "--count")
    status = json.loads(daemon.cli("status", "--format", "json").stdout)
    assert [(each["name"], each["rows"]) for each in status["catalogs"]] == [("stars", 5000)]
    assert status["resident_bytes"] > 0
    assert any(kind["count"] > 0 and kind["p99_us"] > 0 for kind in status["requests"])
    assert {"stars", "5000", "index", "p99_us"} <= set(daemon.cli("status").stdout.split())
    columns = rows(daemon.cli("status", "stars", "--format", "csv"))
    assert [column["column"] for column in columns] == ["id", "ra", "dec", "mag", "plate"]


def test_a_plan_has_a_row_for_a_target_with_no_star(ask):
    targets = f"name,ra,dec\nlucky,{RA[5]},{DEC[5]}\nlost,30,-20\n"
    done = ask("guide stars --targets - --radius 1arcmin", input=targets, status=3)
    plan = [(row["target"], row["id"], bool(row["problem"])) for row in rows(done)]
    assert plan == [("lucky", "5", False), ("lost", "", True)] and "1 of 2 targets" in done.stderr
    assert rows(ask("guide stars --targets - --radius 1", input="name,ra,dec\n")) == []


def test_explain_lists_every_star_of_the_field_with_its_fate(ask):
    found = rows(ask("guide stars 30 -20 --radius 8 --mag :10 --limit 100 --explain"))
    fates = {int(row["id"]): (bool(row["rank"]), row["reason"]) for row in found}
    for star in np.flatnonzero(DISTANCE < 7.9):
        assert fates[star] == ((True, "") if MAG[star] <= 10 else (False, "too_faint"))


def test_watch_shows_each_event_once_and_outlives_a_restart(make_daemon, store, tmp_path):
    def pointing_at(star):
        mount = {"name": "fixed", "path": str(plugin), "catalog": "stars", "radius": "1arcmin"}
        return {"plugins": [mount | {"ra": float(RA[star]), "dec": float(DEC[star])}]}

    def guided_on():
        lines = (tmp_path / "events").read_text().split("\n")[:-1]
        guides = [json.loads(line)["guide"] for line in lines]
        return [guide["stars"][0]["id"] for guide in guides if guide]

    plugin, example = tmp_path / "fixed.so", ROOT / "plugins/example/fixed.c"
    run("cc", "-shared", "-fPIC", "-I", ROOT / "plugins/include", example, "-o", plugin)
    daemon = make_daemon(store, pointing_at(1))
    command = [STARCAT, "watch", "--format", "json", "--connect", daemon.endpoint]
    with open(tmp_path / "events", "w") as file, subprocess.Popen(command, stdout=file) as watch:
        try:
            wait_until(guided_on, "the latest event")
            daemon.configure(pointing_at(2))
            daemon.cli("reload")
            wait_until(lambda: 2 in guided_on(), "a new event")
            daemon.stop()
            daemon.configure(pointing_at(3))
            daemon.start()
            wait_until(lambda: 3 in guided_on(), "the new daemon's event")
        finally:
            watch.send_signal(signal.SIGTERM)
    assert guided_on() == [1, 2, 3]
    assert "fixed tracking at" in daemon.cli("watch", "--limit", 1).stdout
