"""Loading, reloading and stopping plugins, built as a stranger would: from the installed header."""

import json
import os
import re
import shlex
from pathlib import Path

import pytest

import harness
from following import assert_same_stars, plugin_status
from harness import BUILD, ROOT, STARCATD, run

EXAMPLE = ROOT / "plugins/example/fixed.c"
FAULTY = Path(__file__).with_name("faulty_plugin.c")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """installed("gsc") gives the file of that name in a fresh installation."""
    root = tmp_path_factory.mktemp("installed")
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--quiet", "--destdir", root)

    def find(name):
        [file] = [path for path in root.rglob(name) if path.is_file()]
        return file

    find.root = root
    return find


@pytest.fixture(scope="module")
def compile_plugin(installed, tmp_path_factory):
    where = {
        "PKG_CONFIG_LIBDIR": installed("starcat-plugin.pc").parent,
        "PKG_CONFIG_SYSROOT_DIR": installed.root,
        "PKG_CONFIG_ALLOW_SYSTEM_CFLAGS": 1,
    }
    flags = shlex.split(run("pkg-config", "--cflags", "starcat-plugin", env=where).stdout)
    flags += ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]

    def compile_one(source, *more):
        output = tmp_path_factory.mktemp("plugin") / "plugin.so"
        run("cc", *flags, *more, source, "-o", output)
        return str(output)

    return compile_one


@pytest.fixture(scope="module")
def fixed(compile_plugin):
    return {"name": "fixed", "path": compile_plugin(EXAMPLE), "ra": 83.82, "dec": -5.39}


@pytest.fixture(scope="module")
def faulty(compile_plugin):
    return {"name": "faulty", "path": compile_plugin(FAULTY)}


def test_the_manual_shows_the_example_as_it_is_built():
    assert EXAMPLE.read_text() in (ROOT / "docs/write-a-plugin.md").read_text()


def test_the_example_gets_guide_stars(make_daemon, tycho2_store, fixed):
    settings = {"catalog": "tycho2", "radius": "20arcmin", "inner": "5arcmin", "limit": 5}
    settings |= {"mag_bright": 7, "mag_faint": 11, "isolation": "20arcsec", "pa": 30}
    daemon = make_daemon(tycho2_store, {"plugins": [fixed | settings]})
    sky = daemon.client()
    plugin_status(sky, "fixed", "ok", "standing still")
    rules = {"mag": (7, 11), "isolation": 20 / 3600, "limit": 5, "pa": 30}
    direct = sky.guide("tycho2", 83.82, -5.39, radius=20 / 60, inner=5 / 60, **rules)
    assert_same_stars(sky.latest(), direct)
    assert direct["id"][0] in daemon.cli("watch", "--latest").stdout
    assert daemon.stop() == 0
    assert "plugin fixed: stopping" in daemon.log


def test_each_fault_is_reported_by_name_and_the_daemon_serves_on(
    make_daemon, compile_plugin, fixed, faulty
):
    no_entry = compile_plugin(FAULTY, "-Dstarcat_plugin=other")
    faults = {
        "absent": ({"name": "absent"}, "there is no file .*absent.so"),
        "moved": ({"name": "x", "path": "/nonexistent/x.so"}, "no file /nonexistent/x.so"),
        "text": ({"name": "x", "path": str(EXAMPLE)}, "cannot load .*fixed.c"),
        "library": ({"name": "x", "path": no_entry}, "does not export starcat_plugin"),
        "future": ({"name": "x", "path": compile_plugin(FAULTY, "-DABI=99")}, "ABI 99"),
        "silent": (faulty | {"fault": "refuses"}, "did not start"),
        "reasoned": (fixed | {"dec": "north"}, "give ra and dec in degrees"),
        "misspelt": (fixed | {"catalogue": "x"}, "key 'catalogue'; did you mean 'catalog'"),
        "vague": (fixed | {"pier_flip": "maybe"}, "pier_flip must be true or false"),
        "thrown": ({"name": "conesearch", "listen": "nowhere"}, "listen must be HOST:PORT"),
    }
    plugins = [plugin | {"label": label} for label, (plugin, _) in faults.items()]
    daemon = make_daemon(config={"plugins": [*plugins, fixed]})
    sky = daemon.client()
    for label, (_, pattern) in faults.items():
        assert re.search(pattern, plugin_status(sky, label, "failed").detail)
        assert re.search(f"plugin {label}: failed: .*{pattern}", daemon.log)
    assert sky.latest().source == "fixed"

    checked = run(STARCATD, "--config", daemon.config_file, "--check", status=1)
    lines = list(enumerate(daemon.config_file.read_text().splitlines(), 1))
    for text, problem in [("catalogue", "misspelt: unknown key"), ("nowhere", "thrown: listen")]:
        line = next(number for number, words in lines if text in words)
        assert f"{daemon.config_file}:{line}: plugin {problem}" in checked.stderr


def test_a_reload_restarts_only_what_changed(make_daemon, fixed):
    daemon = make_daemon(config={"plugins": [fixed, fixed]})
    sky = daemon.client()
    first = sky.latest("fixed")
    daemon.configure({"plugins": [dict(reversed(fixed.items())), fixed | {"dec": 10}]})
    assert [plugin.name for plugin in sky.reload().plugins] == ["fixed", "fixed-2"]
    assert sky.latest("fixed").sequence == first.sequence
    assert sky.latest("fixed-2").dec == 10
    assert re.findall(r"plugin (\S+): stopping", daemon.log) == ["fixed-2"]

    daemon.configure({"plugins": None})
    assert sky.reload().plugins == []
    assert sky.latest() is None


def test_guide_stars_follow_a_catalogue_imported_later(make_daemon, make_store, fixed, tmp_path):
    daemon = make_daemon(tmp_path, {"plugins": [fixed | {"catalog": "stars"}]})
    sky = daemon.client()
    assert "stars" in sky.latest().problem
    make_store("id,ra,dec,mag\nonly,83.82,-5.3,9\n", store=tmp_path)
    sky.reload()
    assert list(sky.latest().guide["id"]) == ["only"]


def test_a_malformed_request_gets_an_error_reply(make_daemon, faulty, tmp_path):
    from starcat import _wire

    daemon = make_daemon(config={"plugins": [faulty | {"fault": "babbles"}]}, cwd=tmp_path)
    plugin_status(daemon.client(), "faulty", "ok")
    assert "bad_request" in json.dumps(_wire.decode_reply((tmp_path / "reply").read_bytes()))


def test_a_plugin_that_will_not_stop_is_left_behind(make_daemon, faulty):
    daemon = make_daemon(config={"plugins": [faulty | {"fault": "hangs"}]})
    assert daemon.stop() == 0
    assert "plugin faulty: it is slow to stop" in daemon.log


def test_an_installation_finds_its_plugins_wherever_it_is(
    installed, make_daemon, free_port, monkeypatch
):
    monkeypatch.setattr(harness, "STARCATD", installed("starcatd"))
    plugin = {"name": "conesearch", "listen": f"127.0.0.1:{free_port()}"}
    daemon = make_daemon(config={"plugins": [plugin]})
    plugin_status(daemon.client(), "conesearch", "ok")
    assert str(installed("conesearch.so")) in Path(f"/proc/{daemon.process.pid}/maps").read_text()

    assert installed("gsc").parts[-3:] == ("starcat", "gsc", "gsc")
    assert installed("indi_starcat.xml").parent.name == "indi"
    assert os.access(installed("indi_starcat"), os.X_OK)
