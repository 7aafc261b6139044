"""starcat-web as a program: whom it answers, and what becomes of it and of the daemon."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import BUILD, PATIENCE, ROOT, run, wait_until
from webserver import CLUSTER, STARCAT_WEB

COUNT = "SELECT COUNT(*) AS n FROM stars"
ENDLESS = "SELECT COUNT(*) FROM gaia a, gaia b, gaia c WHERE a.ruwe + b.ruwe + c.ruwe < 0"


@pytest.mark.parametrize("headers, status", [
    ({"Host": "localhost:9"}, 200), ({"Host": "[::1]"}, 200), ({"Host": "Dome.example:80"}, 200),
    ({"Host": "elsewhere.example"}, 403), ({"Host": "localhost.elsewhere.example"}, 403),
    ({"Host": "localhost:1@elsewhere.example"}, 403), ({"Host": "192.0.2.1"}, 403),
    ({"Host": "localhost", "Origin": "http://localhost"}, 200),
    ({"Origin": "http://elsewhere.example"}, 403), ({"Origin": "null"}, 403),
    ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, 403),
    ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
])
def test_only_requests_that_are_meant_for_this_host_are_answered(named_web, headers, status):
    for path in ("/", "/api/status", "/metrics", "/tap/tables", "/viz-bin/votable?-source=gaia"):
        assert named_web.request("GET", path, headers=headers).status_code == status


@pytest.fixture(scope="module")
def named_web(make_web, gaia_daemon):
    return make_web(gaia_daemon, "--allow-host", "dome.example")


def test_the_root_is_the_console_and_a_path_that_is_not_found_lists_the_services(web):
    assert "<title>starcat</title>" in web.request("GET", "/").text
    assert f"{web.tap}  TAP" in web.request("GET", "/nothing").text
    for path in ("/tapped", "/tap/nothing", "/tap/tables/nothing", "/viz-bin/VizieR"):
        assert web.request("GET", path).status_code == 404
    assert web.request("PUT", "/tap/sync").status_code == 405


def test_it_follows_the_daemon_through_imports_and_restarts(make_daemon, make_store, make_web):
    store = make_store("id,ra,dec\n1,2,3\n")
    daemon = make_daemon(store)
    web = make_web(daemon, "--timeout", 1)
    assert list(web.query(COUNT)["n"]) == [1]
    make_store("id,ra,dec,extra\n1,2,3,4\n5,6,7,8\n", "--replace", store=store)
    daemon.client().reload()
    assert sorted(web.query("SELECT extra FROM stars")["extra"]) == [4, 8]
    daemon.stop()
    assert daemon.endpoint in web.refusal(COUNT, status=503)
    assert "<available>false" in web.request("GET", "/tap/availability").text
    daemon.start()
    assert list(web.query(COUNT)["n"]) == [2]


def test_a_flood_is_turned_away_and_neither_it_nor_a_crash_touches_guiding(make_web, gaia_daemon):
    web = make_web(gaia_daemon, "--max-queries", 1)

    def guide_stars():
        return list(gaia_daemon.client().guide("gaia", *CLUSTER, radius=0.2, epoch=2027)["id"])

    before = guide_stars()
    with ThreadPoolExecutor(20) as clients:
        flood = [clients.submit(web.sync, ENDLESS) for _ in range(20)]
        wait_until(lambda: sum(client.done() for client in flood) == 3, "three refusals")
        assert {client.result().status_code for client in flood if client.done()} == {503}
        assert web.request("GET", "/tap/capabilities").status_code == 200
        assert guide_stars() == before
        web.process.kill()
        web.process.wait()
    assert guide_stars() == before and len(before) == 3


def test_it_stops_in_the_midst_of_queries_jobs_and_silent_clients(make_web, gaia_daemon):
    web = make_web(gaia_daemon, "--max-seconds", 10 * PATIENCE)
    job = web.sync(ENDLESS, path="/tap/async", PHASE="RUN").headers["Location"]
    with ThreadPoolExecutor(1) as client, socket.create_connection(("127.0.0.1", web.port)):
        client.submit(web.sync, ENDLESS)
        wait_until(lambda: "EXECUTING" in web.request("GET", job.removeprefix(web.url)).text)
        web.close()
    assert web.process.returncode == 0


@pytest.mark.parametrize("options, status, words", [
    (["--listen", "8422"], 2, "HOST:PORT"), (["--max-rows", "0"], 2, "--max-rows is a whole"),
    (["--port"], 2, "no option --port"), (["--connect"], 2, "--connect needs a value"),
    (["--connect", "nowhere"], 2, "nowhere"), (["--server-key", "key"], 2, "go together"),
    (["--listen", "{address}"], 1, "cannot listen on 127.0.0.1"),
])
def test_bad_options_are_named(web, options, status, words):
    options = [option.format(address=web.address) for option in options]
    assert words in run(STARCAT_WEB, *options, status=status).stderr


def test_the_manuals_have_every_option_and_default(web):
    page = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", ROOT / "systemd/starcat-web.8")
    manual = (ROOT / "docs/web.md").read_text().splitlines()
    options = [line.split() for line in run(STARCAT_WEB, "--help").stdout.splitlines()[4:]]
    assert page.stderr == "" and len(options) > 10 and "(127.0.0.1:8422)" in options[0]
    for name, *_, default in options:
        assert name in page.stdout
        if name.startswith("--max"):
            [row] = [line for line in manual if f"| `{name}`" in line]
            assert f"| {int(default.strip('()')):,} " in row


def test_its_unit_is_valid_and_hardened(web, tmp_path):
    lines = (BUILD / "systemd/starcat-web.service").read_text().splitlines()
    unit = tmp_path / "starcat-web.service"
    unit.write_text("".join(f"ExecStart={STARCAT_WEB} $OPTIONS\n" if line.startswith("ExecStart=")
                            else line + "\n" for line in lines))
    verified = run("systemd-analyze", "verify", "--recursive-errors=no", "--man=no", unit)
    assert verified.stdout + verified.stderr == ""
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
