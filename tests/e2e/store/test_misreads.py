"""One small file of each kind that is easily misread, and its right answer."""

from collections import Counter
from pathlib import Path

import pytest

from imported import Imported, at
from skies import rows

FOLDER = Path(__file__).parent / "misreads"


def file(number):
    (found,) = FOLDER.glob(f"{number:02}-*")
    return found


@pytest.fixture
def read(tmp_path):
    return lambda number, *flags, **options: Imported(tmp_path, file(number), *flags, **options)


POSITIONS = {
    1: at((151.3787, 19.5145), arcsec=0.3),
    2: at((8.25, 0.2), (188.25, -0.2)),
    3: at((97.5, -16.25), (270, 38.5), (352.5, 3.5)),
    7: at((15, 10), (30, -0.5), (45, 30)),
    9: at((30, 20), (45, -0.5), (60, 40), (15, 10)),
    13: at((322.5625, 57.258333), (82.5, -0.5), arcsec=0.002),
    14: at((45, 10), (46, 10.25)),
    15: at((10.5, 20.5), (11.5, -21.5)),
    16: at((22.564583, 40.258333), (332.6875, -0.5), arcsec=0.002),
    17: at((22.625, 40.25), (332.5, -0.5)),
    18: at((93.75, 20.5), (180, -0.5)),
}


@pytest.mark.parametrize("number", POSITIONS, ids=lambda number: file(number).stem)
def test_the_stars_are_where_the_file_means(read, number):
    assert read(number).positions() == POSITIONS[number]


def test_hours_with_nothing_to_check_them_against_get_a_note(tmp_path):
    stars = Imported(tmp_path, "ra,dec\n" + "".join(f"{i}.5,{7 * i - 80}\n" for i in range(24)))
    assert stars.advised("give (--ra-unit hour)").positions()[-1] == (352.5, 81)


def test_masses_are_no_position(read):
    assert "cannot tell which columns hold the position" in read(4, status=1).notes


@pytest.mark.parametrize(
    "number, mags", [(5, ["13.2", "15.7"]), (7, ["9.1", "", "11.3"]), (8, ["9.1", "10.2", "11.3"])]
)
def test_the_magnitude_is_found(read, number, mags):
    assert read(number).column("mag") == mags


def test_a_motion_with_a_prefix_is_applied(read):
    assert read(6).positions("--epoch", 2026) == at((10.5, 20.526))


def test_a_first_name_with_blanks_is_a_target_too(read):
    pairs = read(9).ask("xmatch", file(9), "--radius", "1mas")
    assert [pair["match_id"] for pair in pairs] == ["Star A 7 12", "Star B", "Star C", "Star D"]


def test_a_target_is_moved_to_the_catalogues_epoch(tycho2_daemon):
    pairs = tycho2_daemon.cli("xmatch", "tycho2", file(10), "--radius=3arcsec", "--format=csv")
    assert [pair["match_id"] for pair in rows(pairs)] == ["425-2502-1"]


def test_a_motion_turns_as_its_row_is_moved(read):
    assert read(11).positions("--epoch", 1991.25) == at((10, 0), (10, 89.9))


def test_a_stand_in_is_no_motion(read, tmp_path):
    stars = read(12)
    assert stars.positions("--epoch", 2100)[0] == (10, 20)
    assert "taken for none: 1" in stars.notes
    one_axis = Imported(tmp_path, file(12).read_text().replace("-999,-999", "0,-999"))
    assert one_axis.positions("--epoch", 2100)[:1] == at((10, 20 - 99.9 / 3600))


def test_each_row_of_an_ephemeris_has_its_time(read):
    stars = read(14)
    assert stars.column("time") == ["2027-01-01T00:00", "2027-01-02T00:00"]
    assert stars.column("delta") == ["1.5", "1.49"]


def test_an_epoch_is_found_in_astropys_comments(read):
    assert read(19).choices["epoch"].startswith("2016 ")


def test_a_decimal_point_may_be_implied(read):
    assert read(20).column("mag") == ["12.34"]


def test_1e20_is_a_number(read):
    assert read(21).column("nh") == ["1e+20", "3e+20"]


def test_ids_keep_their_signs(read):
    found = read(22).run("get", "-", "--format", "csv", input="-0512\n+0512\n512\n")
    assert [(star["id"], star["ra"]) for star in rows(found)] == [
        ("-0512", "10.0"),
        ("+0512", "10.1"),
        ("512", "10.2"),
    ]


def test_flags_and_signs_survive_a_late_word(tmp_path):
    lines = [f"10.5,20.5,{'' if row % 1000 else '?'},+05" for row in range(1, 120_001)]
    lines[110_000] = "10.5,20.5,V,x7"
    stars = Imported(tmp_path, "ra,dec,flag,zone\n" + "\n".join(lines) + "\n").stars()
    assert Counter(star["flag"] for star in stars) == {"": 119_879, "?": 120, "V": 1}
    assert Counter(star["zone"] for star in stars) == {"+05": 119_999, "x7": 1}


@pytest.mark.parametrize("suffix", ["fits", "vot", "ecsv", "csv"])
def test_an_export_is_not_moved_twice(tmp_path, suffix):
    gaia = Imported(
        tmp_path / "gaia",
        "source_id,ref_epoch,ra,dec,pmra,pmdec,parallax,phot_g_mean_mag\n"
        "4472832130942575872,2016.0,269.448502525,4.739420051,-801.551,10362.394,547,8\n",
    )
    export = tmp_path / f"f.{suffix}"
    gaia.run("get", 4472832130942575872, "--epoch", 2026, "--columns", "all", "-o", export)
    again = Imported(tmp_path / "again", export)
    for epoch in (2016, 2026):
        assert again.positions("--epoch", epoch) == at(*gaia.positions("--epoch", epoch))
