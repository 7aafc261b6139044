"""The databases of ASTAP, Siril and UCAC4, and what is said of the stars that they leave out."""

import bz2
import gzip
import json

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from pytest import approx

from databases import UCAC4_RECORD, astap_tile, siril_file, ucac4_zone, write_ucac4
from harness import run, run_cli
from imported import Imported, at
from skies import as_csv, random_sky, rows, separations


@pytest.fixture(scope="module")
def d05(samples, tmp_path_factory):
    return Imported(tmp_path_factory.mktemp("d05"), samples / "deep/d05_0101.1476")


def test_a_real_astap_tile_gives_the_answers_of_another_reader(d05):
    stars = d05.stars()
    assert len(stars) == 10_387
    assert len(d05.ask("cone", 0, -89.5, 0.5)) == 374
    assert len(d05.ask("cone", 0, -88.5, 1)) == 1_468
    assert len(d05.ask("cone", 0, 0, 180, "--mag", ":11.5")) == 544
    ends = [(float(star["ra"]), float(star["dec"])) for star in (stars[0], stars[-1])]
    assert ends == at((317.2053097, -88.9564704), (61.0202802, -89.0933381))
    assert (stars[0]["mag"], stars[-1]["mag"]) == ("5.5", "15.2")
    assert d05.choices["preset"] == "astap" and d05.choices["epoch"].startswith("2025")
    assert d05.choices["limits"] == "at most 500 stars a square degree"
    assert "1 of the 1476 tiles" in d05.notes


def test_that_tile_lies_on_tycho2_at_its_epoch(d05, tycho2_store):
    known = rows(run_cli("cone", "tycho2", 0, -90, 2.5, "--where", "VTmag < 10.5", "--epoch", 2025,
                         "--where", "pmRA is not null", "--store", tycho2_store, "--format", "csv"))
    ra, dec = np.transpose(d05.positions())
    apart = [separations(ra, dec, float(star["ra"]), float(star["dec"])).min() for star in known]
    assert (len(apart), np.sum(np.array(apart) < 1 / 3600)) == (197, 196)
    assert np.median(apart) * 3600 == approx(0.064, abs=0.002)


def test_a_folder_of_astap_tiles_is_one_database(tmp_path):
    title = "Made up, Epoch=2020. Magnitude 15 in Johnson V"
    north, south = (359.99, 89.9, -1.4, -0.3), (0.01, -0.001, 14.9, 1.5)
    (tmp_path / "v05_0101.290").write_bytes(astap_tile(title, [north], version=2))
    (tmp_path / "v05_0102.290").write_bytes(astap_tile(title, [], version=2))
    (tmp_path / "v05_0201.290").write_bytes(astap_tile(title, [south], version=2))
    found = Imported(tmp_path / "work", tmp_path)
    assert found.positions() == at(north[:2], south[:2], arcsec=0.05)
    assert (found.column("mag"), found.column("B-V")) == (["-1.4", "14.9"], ["-0.3", "1.5"])
    assert found.choices["limits"] == "magnitudes to 15" and "3 of the 290 tiles" in found.notes

    (tmp_path / "g05_0101.290").write_bytes(astap_tile(title, [north[:3]]))
    assert "several of ASTAP's databases" in Imported(tmp_path / "work", tmp_path, status=2).notes


def in_two_streams(data):
    return bz2.compress(data[:5000]) + bz2.compress(data[5000:])


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, in_two_streams])
def test_sirils_extract_has_its_stars_and_moves_them(tmp_path, pack):
    data, stars = siril_file(*random_sky(20_000, seed=1))
    found = Imported(tmp_path, pack(data))
    ra, dec = (stars[name] * 360.0 / (2**31 - 1) for name in ("ra", "dec"))
    assert np.array(found.positions()) == approx(np.transpose([ra, dec]), abs=1e-11)
    assert list(map(float, found.column("mag"))) == list(stars["mag"] / 1000)
    assert found.choices["epoch"].startswith("2016") and "index puts it" not in found.notes
    moved = SkyCoord(*found.positions("--epoch", 2116)[0], unit="deg")
    offsets = SkyCoord(ra[0], dec[0], unit="deg").spherical_offsets_to(moved)
    assert [one.mas / 100 for one in offsets] == approx([stars["pmra"][0], stars["pmdec"][0]], 1e-3)


def test_a_siril_file_at_odds_with_its_index_is_doubted(tmp_path):
    data, stars = siril_file(*random_sky(100, seed=2))
    stars["ra"] //= 15
    notes = Imported(tmp_path, data[:-stars.nbytes] + stars.tobytes()).notes
    assert "from where the file's index puts it" in notes


def test_ucac4_zones_give_the_stars_that_scat_finds(tmp_path):
    zones = {zone: ucac4_zone(zone, 20_000) for zone in range(448, 455)}
    folder = write_ucac4(tmp_path / "ucac4", zones)
    found = Imported(tmp_path, folder)
    assert found.choices["preset"] == "ucac4" and "7 of the 900 zones" in found.notes
    for ra, dec, epoch in (10, 0.1, 2000), (200.5, 0.05, 2050), (359.5, 0.2, 1950):
        # With a folder for its path, scat reads files and asks no server.
        listed = run("scat", "-c", "ucac4", "-d", "-n", 2000, "-r", 1440, "-y", epoch, ra, dec,
                     "J2000", env={"UCAC4_PATH": folder / "u4b"}).stdout
        theirs = {name.replace(".", "-"): (float(ra), float(dec))
                  for name, ra, dec, *_ in map(str.split, listed.splitlines())}
        ours = found.ask("cone", ra, dec, 0.4, "--epoch", epoch, "--columns", "all")
        assert len(ours) > 100 and {star["id"] for star in ours} == set(theirs)
        assert [(float(star["ra"]), float(star["dec"])) for star in ours] == at(
            *(theirs[star["id"]] for star in ours), arcsec=0.01)


def test_ucac4s_stand_ins_and_flags(tmp_path):
    stars = ucac4_zone(450, 5)
    stars["magm"][0] = stars["apass"][0] = 20_000
    stars["pmrac"][1:3] = stars["pmdc"][1:3] = 32_767
    stars["cdf"][3] = 21
    folder = write_ucac4(tmp_path / "ucac4", {450: stars})
    (folder / "u4i").mkdir()
    (folder / "u4i/u4hpm.dat").write_text(f"{stars['rnm'][1]} 450 2 -7986 103281 1 1 9000\n")
    found = Imported(tmp_path, folder)
    first, fast, unlisted, double, _ = found.stars()
    assert (first["fmag"], first["Vmag"], first["mag"]) == ("", "", str(stars["maga"][0] / 1000))
    assert (fast["pmra"], fast["pmdec"], unlisted["pmra"]) == ("-798.6", "10328.1", "")
    assert "450-000003 moves over 3 arcseconds a year" in found.notes
    near_double = "guide", double["ra"], double["dec"], "--radius", "1arcmin"
    found.run(*near_double, status=3)
    assert "450-000004" in found.run(*near_double, "--any-quality").stdout


SIRIL, _ = siril_file(*random_sky(100, seed=3))
ZONE = ucac4_zone(1, 20).tobytes()
TILE = astap_tile("Made up for a test", [(1, 2, 3)])


@pytest.mark.parametrize("data, complaint", [
    (SIRIL[:1000], "ends within its header"),
    (SIRIL[:-16], "ends after 99 of its 100 records"),
    (SIRIL[:-3], "ends within record 100"),
    (SIRIL + bytes(16), "goes on past the 100 records"),
    (SIRIL[:49] + b"\x0b" + SIRIL[50:], "level 11, over the limit of 10"),
    (SIRIL[:50] + b"\x02" + SIRIL[51:], "spectral or chunked"),
    (SIRIL[:128] + b"\xff" + SIRIL[129:], "its index is damaged"),
    (bz2.compress(SIRIL)[:-20], "bzip2 data are cut short"),
    (bz2.compress(SIRIL)[:200] + bytes(4) + bz2.compress(SIRIL)[204:], "bzip2 data are damaged"),
    (ZONE[:-1], "ends within record 20"),
    (ZONE + ucac4_zone(9, 1).tobytes(), "row 21: its position is not in zone 1"),
    (TILE[:-1], "ends within record 2"),
    (TILE[:109] + b"\x0b" + TILE[110:], "old database"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_damaged_database_is_refused_with_the_cause(tmp_path, data, complaint):
    assert UCAC4_RECORD.itemsize == 78
    assert complaint in Imported(tmp_path, data, status=1).notes


def test_a_thinned_catalogue_does_not_claim_that_a_star_is_isolated(d05):
    guide = "guide", 0, -89, "--radius", "10arcmin"
    assert "cannot prove a star isolated" in d05.run(*guide, "--isolation", "10arcsec").stderr
    assert "isolated" not in d05.run(*guide).stderr
    assert "a fuller catalogue may" in d05.run(*guide, "--mag", "17:18", status=3).stderr


@pytest.fixture(scope="module")
def cut(tmp_path_factory):
    ra, dec, mag = random_sky(50_000, seed=4)
    mag[:2], dec[:2] = (12, 12.001), 0
    found = Imported(tmp_path_factory.mktemp("cut"), as_csv(ra=ra, dec=dec, mag=mag),
                     "--mag", ":12", "--dec", "-30:")
    return found, [str(row + 1) for row in np.flatnonzero((mag <= 12) & (dec >= -30))]


def test_an_import_keeps_the_stars_within_its_cut_and_records_that(cut):
    found, wanted = cut
    assert found.column("id") == wanted
    status = json.loads(found.run("status", "--format", "json").stdout)
    assert status["catalogs"][0]["limits"] == "magnitudes to 12, declinations from -30 to 90"


@pytest.mark.parametrize("question, note", [
    ("cone 10 -25 4", ""),
    ("cone 10 -25 6", "holds only declinations from -30 to 90"),
    ("cone 10 -25 6 --count", "holds only declinations"),
    ("nearest 10 0", ""),
    ("nearest 10 -40", "holds only declinations"),
    ("cone 10 0 4 --mag :12", ""),
    ("cone 10 0 4 --mag :13", "holds only magnitudes to 12, though 13 was asked for"),
    ("guide 10 -29 --radius 4", "holds only declinations"),
    ("guide 10 0 --radius 5 --isolation 10arcsec --delta-mag 2 --mag :9", ""),
    ("guide 10 0 --radius 5 --isolation 10arcsec --delta-mag 2 --mag 10.5:",
     "cannot prove a star fainter than 10 isolated"),
])
def test_an_answer_says_where_the_cut_may_have_changed_it(cut, question, note):
    said = [line for line in cut[0].run(*question.split()).stderr.splitlines()
            if "catalogue stars" in line]
    assert len(said) == (1 if note else 0) and note in "".join(said)


def test_a_cross_match_says_that_a_target_is_beyond_the_cut(cut):
    match = "xmatch", "-", "--radius", 1
    assert "holds only" not in cut[0].run(*match, input="ra,dec\n100,0\n200,9\n").stderr
    assert "holds only" in cut[0].run(*match, input="ra,dec\n100,0\n100,-50\n200,9\n").stderr
