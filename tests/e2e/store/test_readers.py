"""What services and spreadsheets write, and the corners of the formats' specifications."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.table import MaskedColumn, Table

from imported import Imported, at

SIMBAD = "C.D.S.  -  SIMBAD4 rel 1.8  -  2026.01.01CET00:00:00\n\nmy query\n--------\n\n"
LIST = """\
 # |identifier|typ|coord1 (ICRS,J2000/2000)|Mag B|Mag V|spec. type
---|----------|---|------------------------|-----|-----|----------
1  |NAME A b  |*  |01 00 00.00 +10 00 00.0 | 9.9 | 9.1 |K0
2  |NAME C d  |X  |02 00.0 -00 30          |    ~|    ~|~
"""
SCRIPT = "::script::::::\n\nquery id a\n\n::console::::::\n\nsimbatch done\n\n::data::::::\n\n"
PAGE = "Object {}  ---  *  ---  OID=@1\n\nCoordinates(ICRS,ep=J2000,eq=2000): {} (Opt ) A\n"
TWO_STARS = {
    "SIMBAD, bars": SIMBAD + "Number of objects : 2\n\n" + LIST + "=" * 80 + "\n",
    "SIMBAD, semicolons": SIMBAD + LIST.replace("|", ";"),
    "SIMBAD, no banner": LIST,
    "SIMBAD, saved by a spreadsheet": "".join(
        '"' + line.replace("|", '","') + '"\n' for line in (SIMBAD + LIST + "=" * 80).splitlines()
    ),
    "SIMBAD, degrees": SIMBAD
    + LIST.replace("01 00 00.00 +10 00 00.0", "015.0 +10.0").replace("02 00.0 -00 30", "30.0 -0.5"),
    "SIMBAD, no position": SIMBAD + LIST + "3  |NAME E    |X  |No Coord.|~|~|~\n",
    "SIMBAD, script": SCRIPT + "NAME A b|01 00 00 +10 00 00|9.1\nNAME C d|02 00 00 -00 30 00|~\n",
    "SIMBAD, pages": SIMBAD
    + PAGE.format("NAME A b", "01 00 00.0  +10 00 00")
    + PAGE.format("NAME C d", "02 00 00.0  -00 30 00"),
    "aligned, with notes": "Name       RA        Dec        Notes\n"
    "NAME A b   01:00:00  +10:00:00  a bright one\nNAME C d   02:00:00  -00:30:00\n",
    "aligned, # header": "#name     ra    dec\nNAME A b  15.0  10.0\nNAME C d  30.0  -0.5\n",
    "not aligned": "name ra dec\nNAME A b 1:00:00.00 +10:00:00\nNAME C d 02:00:00 -0:30:00\n",
    "not aligned, in six parts": "name ra dec v\n"
    "NAME A b 1 0 0.00 +10 00 00 9.1\nNAME C d 02 00 00 -0 30 00 10.25\n",
}


@pytest.mark.parametrize("form", TWO_STARS)
def test_names_with_blanks_stay_whole(tmp_path, form):
    stars = Imported(tmp_path, TWO_STARS[form])
    assert stars.column("id") == ["NAME A b", "NAME C d"]
    assert stars.positions() == at((15, 10), (30, -0.5))


@pytest.mark.parametrize(
    "names",
    [["Alpha Cen A", "Vega", "61 Cyg A"], [f"S{star}" for star in range(300)] + ["NGC 7000 west"]],
)
def test_a_name_runs_up_to_the_position_wherever_it_comes(tmp_path, names):
    stars = Imported(tmp_path, "".join(f"{name} 15.25 -10.5 9.5\n" for name in names))
    assert set(stars.column("id")) == set(names) and set(stars.positions()) == {(15.25, -10.5)}


def test_simbads_motions_and_frames(tmp_path):
    text = SIMBAD + "#|coord1 (Gal,J2000/2000)|pm\n1|000.0 +00.0|0 3600\n2|180.0 +00.0|~ ~\n"
    expected = at((266.404988, -28.936178 + 0.01), (86.404988, 28.936178), arcsec=0.01)
    assert Imported(tmp_path, text).positions("--epoch", 2010) == expected


def ephemeris(headings, row):
    stars = "*" * 80
    return "\n".join([stars, "Target body name: X", stars, headings, stars, "$$SOE", row, "$$EOE"])


@pytest.mark.parametrize(
    "headings, row",
    [
        (
            " Date__(UT)__HR:MN, , , R.A._(ICRF), DEC__(ICRF),  APmag, delta,",
            " 2027-Jan-01 06:00,*,m, 03 00 00.00, -00 15 00.0, 15.100,   1.5,",
        ),
        (
            " Date__(UT)__HR:MN:SS, , , R.A._(a-app), DEC_(a-app), R.A._(ICRF), DEC_(ICRF), T-mag,",
            " 2027-Jan-01 06:00:00, , ,     45.40000,    -0.10000,    45.00000,   -0.25000,  15.1,",
        ),
        (
            " Date__(UT)__HR:MN     R.A.___(ICRF)___DEC    APmag   S-brt  Cnst",
            " 2027-Jan-01 06:00 C    45.00000  -0.25000   15.100    n.a.   Cet",
        ),
        (
            " Date__(UT)__HR:MN     R.A.___(ICRF)___DEC    APmag".replace(" ", "\xa0"),
            " 2027-Jan-01 06:00      45.00000  -0.25000   15.100".replace(" ", "\xa0"),
        ),
        (
            "Date_________JDUT     R.A._____(ICRF)_____DEC  R.A.__(a-apparent)__DEC    APmag",
            "2461406.750000000 *m  03 00 00.00 -00 15 00.0  03 01 28.00 -00 06 00.0   15.100",
        ),
    ],
)
def test_horizons_in_its_several_forms(tmp_path, headings, row):
    stars = Imported(tmp_path, ephemeris(headings, row))
    assert stars.positions() == at((45, -0.25)) and stars.column("mag") == ["15.1"]
    assert stars.column("time")[0].startswith("2027-01-01T06:00")


def test_an_ephemeris_that_cannot_serve_says_why(tmp_path):
    text = ephemeris(" Date__(UT)__HR:MN     R.A.__(a-apparent)__DEC", "")
    assert "no astrometric position" in Imported(tmp_path, text, status=1).notes
    text = ephemeris(" Date__(UT)__HR:MN     R.A._____(ICRF)_____DEC", "").partition("$$EOE")[0]
    assert "cut short" in Imported(tmp_path, text, status=1).notes


def test_the_chips_of_an_ldac_file_are_one_catalogue(tmp_path):
    units = [fits.PrimaryHDU()]
    for ra in (10.5, 11.5):
        cards = fits.Column("Field Header Card", "80A", array=["EQUINOX =  2000.0".ljust(80)])
        units.append(fits.BinTableHDU.from_columns([cards], name="LDAC_IMHEAD"))
        objects = Table({"XWIN_WORLD": [ra], "YWIN_WORLD": [20.5]}).as_array()
        units.append(fits.BinTableHDU(objects, name="LDAC_OBJECTS"))
    fits.HDUList(units).writeto(tmp_path / "chips.ldac")
    assert Imported(tmp_path, tmp_path / "chips.ldac").positions() == [(10.5, 20.5), (11.5, 20.5)]


def test_detections_that_have_only_pixels_are_refused(tmp_path, samples):
    refused = Imported(tmp_path, samples / "images/DERIVED_m67_detections.ldac", status=1)
    assert "The columns are XWIN_IMAGE, YWIN_IMAGE" in refused.notes


def workbook(folder, *rows, formats={}):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in formats.items():
        book.active[cell].number_format = code
    book.save(folder / "list.xlsx")
    return folder / "list.xlsx"


HEADINGS = ["Name", "RA", "Dec"]


@pytest.mark.parametrize(
    "rows, formats",
    [
        ([["Targets"], [], [None, *HEADINGS], [None, "a, b", 93.875, 41.5]], {"B4": "0.0"}),
        ([["Name", "RA\n(J2000)", "Dec\n(J2000)"], ["a, b", "06 15 30", "+41 30 00"]], {}),
        ([HEADINGS, ["a, b", "93,875", "41,5"]], {}),
        ([HEADINGS, ["a, b", datetime.time(6, 15, 30), datetime.timedelta(hours=41.5)]], {}),
        ([HEADINGS, ["a, b", 93.875 / 360, 41.5 / 24]], {"B2": "mm:ss.0", "C2": "[h]:mm:ss"}),
        ([HEADINGS, ["a, b", 61530, 413000]], {"B2": r"00\h00\m00\s", "C2": "+000000"}),
    ],
)
def test_a_workbook_reads_as_its_cells_are_meant(tmp_path, rows, formats):
    stars = Imported(tmp_path, workbook(tmp_path, *rows, formats=formats))
    assert stars.column("id") == ["a, b"] and stars.positions() == at((93.875, 41.5))


def test_a_workbook_is_a_list_of_targets(tmp_path):
    when = datetime.datetime(2027, 1, 15, 6)
    path = workbook(tmp_path, [*HEADINGS, "time"], ["007", 10, 20, when])
    (pair,) = Imported(tmp_path, path).ask("xmatch", path, "--radius", "1mas")
    assert (pair["match_id"], pair["time"]) == ("007", "2027-01-15T06:00:00")


def test_a_sheet_of_notes_is_passed_over_and_a_second_list_is_not(tmp_path):
    path = workbook(tmp_path, ["Observed in March"])
    book = openpyxl.load_workbook(path)
    for name, ra in [("Stars", 10), ("More", 11)]:
        book.create_sheet(name).append(HEADINGS)
        book[name].append(["a", ra, 20])
    book.save(path)
    assert "2 (Stars), 3 (More)" in Imported(tmp_path, path, status=1).notes
    assert Imported(tmp_path, path, "--table", "more").positions() == [(11, 20)]
    book["More"].sheet_state = "hidden"
    book.save(path)
    stars = Imported(tmp_path, path)
    assert stars.positions() == [(10, 20)] and "the sheet Stars is read" in stars.notes


def test_what_a_spreadsheet_has_lost_is_told(tmp_path):
    path = workbook(tmp_path, [*HEADINGS, "V"], [4472832130942575872, 10, 20, "=1+1"])
    notes = Imported(tmp_path, path).notes
    assert "which a spreadsheet rounds: 1" in notes and "no stored value" in notes


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unread(tmp_path):
    path = workbook(tmp_path, HEADINGS, ["a", 10, 20])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("xl/worksheets/sheet2.xml", "w") as part:
            for _ in range(257):
                part.write(bytes(1 << 20))
    assert "unpacks to more than the limit of 256 MiB" in Imported(tmp_path, path, status=1).notes


def test_a_broken_workbook_or_another_archive_says_so(tmp_path):
    whole = workbook(tmp_path, HEADINGS, ["a", 10, 20]).read_bytes()
    assert "damaged or cut short" in Imported(tmp_path, whole[:-100], status=1).notes
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        archive.writestr("list.csv", "ra,dec\n1,2\n")
    assert "no .xlsx workbook" in Imported(tmp_path, tmp_path / "other.zip", status=1).notes


def fits_file(folder, table={}, primary={}):
    unit = fits.BinTableHDU(Table({"RA": [150.0], "DEC": [20.0]}).as_array())
    unit.header.update(table)
    units = fits.HDUList([fits.PrimaryHDU(header=fits.Header(primary)), unit])
    units.writeto(folder / "t.fits", overwrite=True)
    return folder / "t.fits"


@pytest.mark.parametrize(
    "table, primary, frame, note",
    [
        ({"EPOCH": 1950.0}, {}, "b1950", ""),
        ({"EQUINOX": 1975.0}, {}, "b1975", ""),
        ({"EQUINOX": 1975.0, "RADESYS": "FK5"}, {}, "j1975", ""),
        ({"RADESYS": "FK4"}, {}, "b1950", ""),
        ({"RADESYS": "ICRS", "EQUINOX": 1950.0}, {}, "icrs", ""),
        ({"EQUI1": 1900.0, "EQUI2": 1900.0}, {}, "b1900", ""),
        ({"INHERIT": True}, {"EQUINOX": 1950.0}, "b1950", ""),
        ({}, {"EQUINOX": 1950.0}, "icrs", "does not inherit"),
        ({"EQUINOX": 2016.0}, {}, "j2016", "the epoch of Hipparcos or Gaia"),
        ({"RADESYS": "ECLIPTIC"}, {}, "icrs", "the header's system is ECLIPTIC"),
    ],
)
def test_fits_keywords_give_the_frame(tmp_path, table, primary, frame, note):
    stars = Imported(tmp_path, fits_file(tmp_path, table, primary))
    assert stars.choices["position"] == f"RA, DEC (degrees, {frame})"
    assert note in stars.notes and ("--input-frame" in stars.notes) == bool(note)


def test_fortrans_reals_and_long_strings_in_fits(tmp_path):
    cells = [" 1234", "1.5+1", "15D-1", "12.5 "]
    columns = [fits.Column(name, "A5", array=cells) for name in ("RA", "DEC")]
    unit = fits.TableHDU.from_columns(columns)
    unit.header["TCOMM1"] = "Right ascension" + ", and so on" * 8 + " (ICRS) at Ep=2016.0"
    unit.writeto(tmp_path / "t.fits")
    data = (tmp_path / "t.fits").read_bytes().replace(b"'A5      '", b"'F5.2    '")
    stars = Imported(tmp_path, data)
    assert [ra for ra, _ in stars.positions()] == [12.34, 15, 0.015, 12.5]
    assert stars.choices["epoch"].startswith("2016 ")


@pytest.mark.parametrize("form", ["ecsv", "fits"])
def test_a_mask_that_astropy_stores_apart_is_applied(tmp_path, form):
    table = Table({"ra": [1.0, 2], "dec": [1.0, 2], "mag": MaskedColumn([5.0, 6], mask=[0, 1])})
    table.write(tmp_path / f"t.{form}", serialize_method="data_mask")
    assert Imported(tmp_path, tmp_path / f"t.{form}").column("mag") == ["5.0", ""]


def test_1e20_is_null_only_where_it_is_impossible(tmp_path):
    table = Table({"ra": [1.0, 1e20], "dec": [1.0, 1e20], "Vmag": np.float32([1e20, 1])})
    table["nh"], table["v"] = 1e20, 1e20 * u.km / u.s
    table.write(tmp_path / "t.fits")
    (star,) = Imported(tmp_path, tmp_path / "t.fits").stars()
    assert (star["mag"], star["v"], star["nh"]) == ("", "", "1e+20")


def test_ecsv_whose_names_are_out_of_order_is_refused(tmp_path):
    text = "# %ECSV 1.0\n# datatype: [{name: ra}, {name: dec}]\ndec ra\n1 2\n"
    assert "but the ECSV header calls it 'ra'" in Imported(tmp_path, text, status=1).notes


def fields(*names):
    return "".join(f'<FIELD name="{name}" datatype="double" ref="s"/>' for name in names)


def data(*cells):
    row = "".join(f"<TD>{cell}</TD>" for cell in cells)
    return f"<DATA><TABLEDATA><TR>{row}</TR></TABLEDATA></DATA>"


def resource(body):
    return f'<?xml version="1.0"?><VOTABLE><RESOURCE>{body}</RESOURCE></VOTABLE>'


@pytest.mark.parametrize(
    "system, frame",
    [
        ('system="eq_FK4"', "b1950"),
        ('system="eq_FK4" equinox="B1900"', "b1900"),
        ('system="eq_FK5" equinox="J1975"', "j1975"),
        ('system="ICRS" equinox="J2016"', "icrs"),
        ('system="galactic"', "galactic"),
        ('system="ecl_FK5"', "ecliptic"),
    ],
)
def test_a_coosys_gives_the_frame(tmp_path, system, frame):
    text = resource(f'<COOSYS ID="s" {system}/><TABLE>{fields("x", "y")}{data(150, 20)}</TABLE>')
    stars = Imported(tmp_path, text, "--ra-col", "x", "--dec-col", "y")
    assert stars.choices["position"] == f"x, y (degrees, {frame})"


def test_a_votable_may_refer_to_earlier_columns_and_nulls(tmp_path):
    short = '<FIELD name="{}" datatype="short"><VALUES {}/></FIELD>'.format
    model = fields("ra", "dec") + short("a", 'ID="v" null="-1"') + short("b", 'ref="v"')
    body = f'<TABLE ID="t">{model}</TABLE><TABLE ref="t">{data(150, 20, "0x1F", "0xFFFF")}</TABLE>'
    (star,) = Imported(tmp_path, resource(body)).stars()
    assert (star["ra"], star["a"], star["b"]) == ("150.0", "31", "")
