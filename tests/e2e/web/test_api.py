"""/api: the command line's answers, as JSON."""

import gzip
import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from astropy.coordinates import SkyCoord
from pytest import approx

from harness import ROOT, wait_until
from toy_field import (CENTER, HALF_SPAN, INSTRUMENTS, MARKUP, MAUNA_KEA, STARS, TARGET,
                       offset_from, toy_store)

TOY = {"catalog": "toy", "target": TARGET, "instrument": "oag"}


@pytest.fixture(scope="module")
def daemon(make_store, tycho2_store, make_module_daemon):
    return make_module_daemon(toy_store(make_store, tycho2_store), {"instruments": INSTRUMENTS})


@pytest.fixture(scope="module")
def api(make_web, daemon):
    web = make_web(daemon)

    def ask(path, parameters=None, status=200, files=None):
        reply = web.request("POST" if files else "GET", f"/api/{path}", params=parameters,
                            files=files)
        assert (reply.status_code, reply.headers["Content-Type"]) == (status, "application/json")
        return reply.json() if status == 200 else reply.json()["error"]

    return ask


def options(parameters):
    return [word for name, value in parameters.items() for word in (f"--{name}", value) if word]


@pytest.mark.parametrize("asked", [
    {"instrument": "oag", "pa": "free"},
    {"instrument": "oag", "pa": "90", "flip": "", "dither": "30arcsec,0", "columns": "all"},
    {"radius": "20arcmin", "mag": "6:11", "isolation": "20arcsec", "limit": "5"},
    {"instrument": "nasmyth", "pa": "free", "duration": "20min"} | MAUNA_KEA,
])
def test_guide_stars_are_those_of_the_command_line(api, daemon, asked):
    asked = asked | {"epoch": "2027"}
    printed = daemon.cli("guide", "tycho2", "M31", *options(asked), "--format", "json").stdout
    answer = api("guide", {"catalog": "tycho2", "target": "M31"} | asked)
    assert answer["stars"] == json.loads(printed) != []
    assert "NGC0224" in answer["notes"][0] and answer["problem"] is None


def test_searches_and_the_status(api, daemon):
    cone = {"catalog": "toy", "target": TARGET, "radius": "850arcsec"}
    assert [star["id"] for star in api("cone", cone)["stars"]] == ["inner", "twin-a", "twin-b"]
    cut = api("cone", cone | {"sort": "mag", "limit": 1})
    assert [star["id"] for star in cut["stars"]] == ["inner"] and cut["truncated"]
    [star] = api("get", {"catalog": "toy", "id": MARKUP, "columns": "all"})["stars"]
    assert (star["id"], star["plate"]) == (MARKUP, "<b>9</b>")
    places = api("resolve", {"target": ["m 31", "12:00:00 -30:00:00"]})["stars"]
    assert [place["dec"] for place in places] == approx([41.2687, -30])
    printed = json.loads(daemon.cli("status", "--format", "json").stdout)
    status = api("status")
    assert status["instruments"] == printed["instruments"] and status["site"] is None
    assert [(each["name"], each["parts"]) for each in status["catalogs"]] == [
        (each["name"], each["parts"]) for each in printed["catalogs"]]


def test_the_survey_has_the_spans_that_geometry_gives(api, daemon):
    expected = [0, HALF_SPAN, 9, 90 - HALF_SPAN, 90 + HALF_SPAN, 10, 360 - HALF_SPAN, 360, 9]
    survey = api("guide", TOY | {"survey-angles": "true"})["survey"]
    assert survey["reachable"] == [{"from_deg": 0, "to_deg": 360}]
    found = [value for span in survey["served"] for value in span.values()]
    assert found == approx(expected, abs=1e-3)
    assert api("guide", TOY)["survey"] is None
    served = daemon.client().guide("toy", *CENTER, instrument="oag", survey_angles=True).served
    assert [span.to_deg for span in served] == approx(expected[1::3], abs=1e-3)
    limited = api("view", TOY | {"instrument": "large-probe"})["guide"]["survey"]
    assert limited["reachable"] == [{"from_deg": -170, "to_deg": 170}]


def test_a_view_lays_the_sky_and_the_instrument_on_one_plane(api):
    view = api("view", TOY | {"pa": 90, "offset": "100arcsec,-50arcsec"})
    guide, drawing = view["guide"], view["drawing"]
    assert (guide["ra"], guide["dec"]) == approx(offset_from(CENTER, 100, -50), abs=1e-9)
    assert drawing["pointing"] == approx([100, -50])
    assert drawing["chosen"] == [approx([900, 0], abs=0.01)]
    [[corners]] = drawing["probes"][0]["field"]
    # North at the pointing is turned by 0.016 degrees from the target's.
    assert sorted((round(east), round(north)) for east, north in corners) == [
        (800, -350), (800, 250), (1200, -350), (1200, 250)]
    assert {star["id"]: (*star["at"], star["mag"]) for star in view["sky"]} == {
        name: approx(star, abs=0.01) for name, star in STARS.items()}


def test_beside_a_pole_a_view_says_where_the_pointings_north_is(api):
    view = api("view", TOY | {"target": "0,89.9", "offset": "360arcsec,0"})
    assert view["drawing"]["north_deg"] == approx(-45, abs=0.01)


def test_a_view_gives_reasons_and_the_smallest_turn_only_when_asked_for_all(api):
    reasons = {star["id"]: [each["reason"] for each in star["rejections"]]
               for star in api("view", TOY)["sky"] if "rejections" in star}
    assert reasons == {"faint": ["too_faint"], "twin-a": ["crowded"], "twin-b": ["crowded"]}
    empty = api("view", TOY | {"pa": 50})
    assert "no guide star" in empty["guide"]["problem"]
    assert empty["turn"]["pa_deg"] == approx(90 - HALF_SPAN + 0.01, abs=1e-3)
    quick = api("view", TOY | {"pa": 50, "detail": "chosen"})
    assert quick["drawing"] == empty["drawing"]
    assert [quick["sky"], quick["turn"], quick["guide"]["survey"]] == [None] * 3


def test_a_view_owns_up_when_there_are_too_many_stars_to_explain(api):
    assert api("view", TOY)["explains_all"]
    wide = {"catalog": "tycho2", "target": "300,35", "radius": 9}
    view = api("view", wide)
    assert sum(view["guide"]["probes"][0]["rejections"].values()) > 10_000
    assert not view["explains_all"]


def test_the_moons_distance_and_direction_are_astropys(api):
    guide = api("guide", TOY | MAUNA_KEA)
    target = SkyCoord(*CENTER, unit="deg")
    moon = SkyCoord(guide["moon"]["ra"], guide["moon"]["dec"], unit="deg")
    assert guide["moon"]["separation_deg"] == approx(target.separation(moon).deg)
    turn = guide["moon"]["pa_deg"] - target.position_angle(moon).deg
    assert math.remainder(turn, 360) == approx(0, abs=1e-6)


def test_an_instrument_is_a_name_or_a_text_and_never_a_file_of_the_host(api):
    file = ROOT / "config/instruments/oag.yaml"
    assert "no instrument is named" in api("guide", TOY | {"instrument": str(file)}, 404)
    place = {"catalog": "toy", "target": TARGET}
    sent = api("guide", place, files={"instrument-text": file.read_bytes()})
    assert [star["id"] for star in sent["stars"]] == [MARKUP]
    faulty = {"instrument-text": file.read_text().replace("width", "widht")}
    assert "did you mean 'width'" in api("guide", place | faulty, 400)


@pytest.mark.parametrize("text", [
    "name,ra,dec,pa\nfirst,150,30,90\nsecond,150,30,50\n", "M31\ntoy:east\n"])
def test_a_nights_plan_is_that_of_the_command_line(api, daemon, tmp_path, text):
    (file := tmp_path / "night.csv").write_text(text)
    asked = {"instrument": "oag", "epoch": "2027"}
    printed = daemon.cli("guide", "toy", "--targets", file, *options(asked), "--format", "csv",
                         status=3).stdout
    plan = api("night", {"catalog": "toy"} | asked, files={"targets": gzip.compress(text.encode())})
    assert plan["file"] == printed
    assert plan["targets"] == len(plan["rows"]) == 2 and plan["unguided"] > 0


def test_a_list_is_given_the_unit_that_its_note_asks_for(api):
    files = {"targets": "name,ra,dec,pmra,pmdec\nmover,150,29.75,0,90\n"}
    asked = {"catalog": "toy", "instrument": "oag", "input-epoch": 2000, "epoch": 2010}
    [row] = api("night", asked | {"pm-unit": "arcsec/yr"}, files=files)["rows"]
    assert (row["id"], row["y_arcsec"]) == (MARKUP, approx(900, abs=0.1))


@pytest.mark.parametrize("content, words", [
    (b"ra,dec\n" + b"1,2\n" * 2001, "limit of 2,000 targets"),
    (b"M31\n" * 2001, "limit of 2,000 targets"),
    (gzip.compress(b"ra,dec\n" + b"1,2\n" * 600_000), "limit of 2000000 bytes"),
    (b"\0\1\2\0" * 10, "targets: this is a binary file"),
    (b"M31\nNowhere\n", "no target is called 'Nowhere'"),
], ids=["positions", "names", "packed", "binary", "unknown"])
def test_a_list_that_cannot_be_planned_is_refused_by_its_cause(api, content, words):
    error = api("night", {"catalog": "toy", "instrument": "oag"}, 400, {"targets": content})
    assert words in error and "starcat-web." not in error


@pytest.mark.parametrize("path, parameters, status, words", [
    ("reload", {}, 404, "/api/status"),
    ("guide", TOY | {"chart": "chart.svg"}, 400, "no parameter 'chart'"),
    ("guide", TOY | {"target": ""}, 400, "needs a value for target"),
    ("guide", TOY | {"target": "M3I"}, 404, "no target is called"),
    ("guide", TOY | {"pa": "up"}, 400, "pa"),
    ("guide", TOY | {"flip": "perhaps"}, 400, "true or false"),
    ("guide", TOY | {"instrument": "large-probe", "pa": 180}, 400, "cannot reach"),
    ("guide", TOY | {"target": ["M31", TARGET]}, 400, "takes one target, not 2"),
    ("guide", TOY | {"instrument": ""}, 400, "instrument, instrument-text or radius"),
    ("follow", {"source": "indy"}, 404, "no plugin is named 'indy'; the daemon has none"),
    ("view", TOY | {"offset": "30arcsec"}, 400, "X,Y"),
    ("view", TOY | {"catalog": "none"}, 404, "none"),
    ("night", {"catalog": "toy", "targets": "M31", "readme": "ReadMe"}, 400, "no parameter"),
    ("night", {"catalog": "toy", "targets": "M31", "radius": 1, "limit": 11}, 400, "at most 10"),
    ("cone", {"catalog": "toy", "target": TARGET, "radius": 1, "limit": 10001}, 400, "/tap"),
])
def test_bad_requests_are_refused_by_name(api, path, parameters, status, words):
    assert words in api(path, parameters, status)


def test_a_flood_of_queries_holds_up_neither_the_console_nor_the_metrics(make_web, daemon):
    web = make_web(daemon, "--max-queries", 1)
    endless = "SELECT COUNT(*) FROM tycho2 a, tycho2 b WHERE a.ra + b.ra < 0"
    with ThreadPoolExecutor(18) as clients:
        flood = [clients.submit(web.sync, endless) for _ in range(18)]
        wait_until(lambda: any(client.done() for client in flood), "a refusal")
        view, metrics = web.request("GET", "/api/view", params=TOY), web.request("GET", "/metrics")
        web.close()
    assert view.json()["guide"]["stars"][0]["id"] == MARKUP and "starcat_up 1" in metrics.text
