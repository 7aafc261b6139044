"""One argument in place of RA and Dec: coordinates, an id or a name."""

import csv
import gzip
import io
import re

import pytest
from astropy.coordinates import SkyCoord
from pytest import approx

from harness import run_cli
from imported import Imported, at
from skies import ids, rows

M31, M42, M45 = "00:42:44.35 +41:16:08.6", "05:35:16.48 -05:23:22.8", "03:47:28.6 +24:06:19"


def degrees(text):
    position = SkyCoord(text, unit=("hour", "deg"))
    return position.ra.deg, position.dec.deg


def places(found):
    return list(zip(found["ra"], found["dec"]))


@pytest.fixture(scope="module")
def sky(samples, tycho2_store, tmp_path_factory, make_store, make_module_daemon):
    store = tmp_path_factory.mktemp("names")
    for file in tycho2_store.glob("tycho2.*"):
        (store / file.name).hardlink_to(file)
    run_cli("import", "openngc", *samples.glob("deep/openngc_*"), "--store", store)
    make_store("id,ra,dec,aka\nf1,10,20,Twin|Our Field\nf2,30,40,Twin\nf3,50,60,BD+12 345\n"
               "f4,70,80,BD-12 345\n", "--name-col", "aka", name="mine", store=store)
    return make_module_daemon(store)


@pytest.mark.parametrize("where, names", [
    (M31, ["M31", "m 31", "M031", "Messier 31", "NGC 224", "ngc0224", "NGC-224", "Ngc_224",
           "Andromeda Galaxy", " the andromeda  GALAXY ", "UGC 454", "NGC\u00a0224",
           "openngc:M31"]),
    (M42, ["M42", "NGC1976", "Orion Nebula", M42, "5h35m16.48s -5d23m22.8s",
           "05 35 16.48 \u221205 23 22.8", "05:35:16.48,-05:23:22.8"]),
    (M45, ["M45", "Pleiades", "PLEIADES", "Mel 22", "Melotte 22"]),
])
def test_a_name_in_any_spelling_is_where_openngc_puts_it(sky, where, names):
    with sky.client() as client:
        assert places(client.resolve(names)) == at(*[degrees(where)] * len(names))


def test_every_object_of_openngc_is_found_by_its_own_name(sky, samples):
    with gzip.open(samples / "deep/openngc_NGC.csv.gz", "rt") as file:
        objects = [row for row in csv.DictReader(file, delimiter=";") if row["RA"]]
    known = SkyCoord([row["RA"] for row in objects], [row["Dec"] for row in objects],
                     unit=("hour", "deg"))
    with sky.client() as client:
        found = client.resolve([row["Name"] for row in objects])
        messier = client.resolve([f"M{number}" for number in range(1, 111)])
    assert len(objects) > 13_000 and len(messier) == 110
    assert SkyCoord(found["ra"], found["dec"], unit="deg").separation(known).mas.max() < 0.01


@pytest.mark.parametrize("command, rest", [
    ("cone", ["10arcmin"]), ("nearest", ["-k", 3]), ("box", [0.3, 0.2]), ("ellipse", [0.3, 0.2]),
    ("guide", ["--radius", "10arcmin", "--epoch", 2027]),
])
def test_each_command_takes_one_argument_for_two(sky, command, rest):
    def stars(*position):
        return ids(sky.cli(command, "tycho2", *position, *rest, "--format", "csv"))

    wanted = stars(*M42.split())
    assert wanted and stars("M42") == stars(M42) == stars("83.8186667,-5.3896667") == wanted


def test_the_user_is_told_what_a_name_was_taken_for(sky):
    said = sky.cli("cone", "tycho2", "m 42", 0.01).stderr
    assert said == f"starcat: m 42 is openngc:NGC1976 at {M42}\n"


def test_a_polygon_may_have_names_for_vertices(sky):
    def count(*vertices):
        return sky.cli("polygon", "tycho2", *vertices, "--count").stdout

    assert count("M31", "M42", "M45") == count(*f"{M31} {M42} {M45}".split()) != "0\n"


@pytest.mark.parametrize("spelling", ["425-2502-1", "TYC 425-2502-1", "tycho2:425-2502-1"])
def test_a_stars_id_follows_it_to_the_epoch(sky, spelling):
    found = rows(sky.cli("cone", "tycho2", spelling, "1arcsec", "--epoch", 2100, "--format", "csv"))
    assert [(star["id"], float(star["sep_arcsec"])) for star in found] == [
        ("425-2502-1", approx(0, abs=1e-6))]


def test_a_name_is_the_same_place_in_any_frame_but_coordinates_are_in_the_frame(sky):
    def nearest(*words):
        return ids(sky.cli("nearest", "tycho2", *words, "-k", 5, "--format", "csv"))

    galactic = SkyCoord(M42, unit=("hour", "deg")).galactic
    assert nearest("M42", "--frame", "galactic") == nearest("M42") == nearest(
        f"{galactic.l.deg},{galactic.b.deg}", "--frame", "galactic")


def test_a_sign_is_part_of_a_name(sky):
    with sky.client() as client:
        assert list(client.resolve(["bd+12  345", "BD -12 345", "ourfield"])["id"]) == [
            "f3", "f4", "f1"]


@pytest.mark.parametrize("target, status, complaint", [
    ("Pleyades", 1, "the nearest spellings are 'Pleiades'"),
    ("Andromeda", 1, "'Andromeda Galaxy'"),
    ("Qwertyuiop", 1, "names come from mine, openngc"),
    ("Or\x1b[2Jion\nX", 1, "called 'Or [2Jion X'"),
    ("mine:M42", 1, "nor has mine such an id"),
    ("Twin", 2, "is ambiguous; give one of mine:f1 at 00:40:00.00 +20:00:00.0, mine:f2 at"),
    ("83.82", 2, "RADIUS is missing"),
    ("83.82,-95", 2, "-95"),
    ("83,82,5", 2, "is not plainly two coordinates"),
    ("x" * 201, 2, "at most 200 bytes"),
    ("", 2, "empty"),
], ids=lambda value: str(value)[:12])
def test_a_doubtful_target_is_refused(sky, target, status, complaint):
    done = sky.cli("cone", "tycho2", target, 0.1, status=status)
    assert complaint in done.stderr and done.stdout == ""


def test_with_no_names_the_refusal_says_where_to_get_them(tycho2_daemon):
    assert "starcat fetch openngc" in tycho2_daemon.cli("nearest", "tycho2", "M42", status=1).stderr


@pytest.mark.parametrize("listing", [
    "M31\nOrion Nebula\nM 45\n",
    "\ufeffTarget\r\nM31\r\n\r\n# tonight\r\n\"Orion Nebula\"\r\nM 45",
    "name,exptime\nM31,60\nOrion Nebula,10\nM 45,30\n",
    "Priority;Object\n1;M31\n2;Orion Nebula\n3;M 45\n",
])
def test_a_list_may_have_only_names(sky, tmp_path, listing):
    def chosen(text, command, *words):
        (tmp_path / "list").write_text(text)
        done = sky.cli(command, "tycho2", *words, tmp_path / "list", "--radius", 0.2,
                       "--epoch", 2027, "--format", "csv")
        return [row.get("match_id") or row["id"] for row in rows(done)]

    placed = "ra,dec\n" + "\n".join(where.replace(" ", ",") for where in (M31, M42, M45))
    for words in ["xmatch"], ["guide", "--targets"]:
        assert chosen(listing, *words) == chosen(placed, *words)
        assert len(chosen(listing, *words)) == 3


def test_a_list_with_an_unknown_name_is_refused_unless_that_is_skipped(sky):
    match = "xmatch", "tycho2", "-", "--radius", 0.2, "--format", "csv"
    refused = sky.cli(*match, input="M31\nPleyades\nM42\n", status=1)
    assert re.search("target 2: no target is called 'Pleyades'.*'Pleiades'", refused.stderr)
    skipped = sky.cli(*match, "--skip-bad", input="M31\nPleyades\nM42\n")
    assert [row["name"] for row in rows(skipped)] == ["M31", "M42"] and "Pleyades" in skipped.stderr


def test_python_takes_a_target_for_ra_and_dec(sky):
    import starcat

    with sky.client() as client:
        wanted = list(client.cone("tycho2", *degrees(M42), 0.2)["id"])
        assert wanted and list(client.cone("tycho2", "M42", 0.2)["id"]) == wanted
        assert client.guide("tycho2", "425-2502-1", radius=1e-3)["id"][0] == "425-2502-1"
        with pytest.raises(starcat.NotFound, match="Pleiades"):
            client.nearest("tycho2", "Pleyades")
        found = client.resolve(["Twin", "M42"], keep_unresolved=True)
        assert "ambiguous" in found["problem"][0] and found["id"][1] == "NGC1976"


def test_sql_takes_a_name(sky):
    done = sky.cli("sql", "SELECT fTarget2Ra('M42'), fTarget2Dec('m 42')", "--format", "csv")
    assert [tuple(map(float, list(csv.reader(io.StringIO(done.stdout)))[1]))] == at(degrees(M42))
    assert "Pleiades" in sky.cli("sql", "SELECT fTarget2Ra('Pleyades')", status=None).stderr


def test_a_table_has_positions_to_eight_decimals(tmp_path):
    found = Imported(tmp_path, "id,ra,dec\n1,83.96020906654448,-5.5\n2,359.999999999,-1e-10\n")
    lines = found.run("cone", 80, 0, 180).stdout.splitlines()
    assert [line.split()[1:3] for line in lines[1:]] == [
        ["83.96020907", "-5.50000000"], ["0.00000000", "0.00000000"]]
    assert found.column("ra")[0] == "83.96020906654448"
