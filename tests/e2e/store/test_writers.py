"""astropy and STILTS read what starcat writes, and starcat reads what they write."""

import csv
import io
import json
import math
import shutil

import numpy as np
import pytest
from astropy.table import Table

from harness import run

COLUMNS = ["id", "ra", "dec", "mag", "flag", "visits", "double", "note"]
STARS = [
    [431594980053422000, 10.123456789012344, -0.0055, 9.25, "000", 3, True, 'a, "b" <c> & d'],
    [431594980053422001, 10.2, 1e-7, 10.0, "0A2", None, False, None],
    [7, 10.3, 0.30000000000000004, None, "222", -70000, True, "#1 it's"],
]
SUFFIXES = {"csv": "csv", "ecsv": "ecsv", "votable": "vot", "fits": "fits"}


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows([COLUMNS, *rows])
    return text.getvalue()


def typed(cells):
    """A row of any reader's, spelled as in STARS."""
    kinds = [int, float, float, float, str, int, lambda cell: cell.lower() == "true", str]
    cells = [cell.decode() if isinstance(cell, bytes) else str(cell) for cell in cells]
    nulls = ("", "--", "nan", "None")
    return [None if cell in nulls else kind(cell) for kind, cell in zip(kinds, cells)]


def rows_of(text, **dialect):
    rows = csv.DictReader(io.StringIO(text), **dialect)
    return [typed(row[name] for name in COLUMNS) for row in rows]


def stilts(*arguments):
    assert shutil.which("stilts"), "these tests need the package stilts"
    return run("stilts", *arguments).stdout


@pytest.fixture(scope="module")
def store(make_store):
    return make_store(as_csv(STARS))


@pytest.fixture(scope="module")
def cone(cli, store):
    arguments = ["cone", "stars", 10, 0, 1, "--columns", "all", "--store", store]
    return lambda *options: cli(*arguments, *options).stdout


@pytest.fixture(scope="module")
def written(cone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    files = {name: folder / f"stars.{suffix}" for name, suffix in SUFFIXES.items()}
    for file in files.values():
        cone("-o", file)
    return files


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SUFFIXES)
def test_astropy_reads_equal_values(written, name):
    table = Table.read(written[name], **({"verify": "exception"} if name == "votable" else {}))
    assert [typed(row[column] for column in COLUMNS) for row in table] == STARS
    assert table["id"].dtype.type is np.int64
    if name != "csv":
        assert (table["ra"].unit, table["sep_arcsec"].unit) == ("deg", "arcsec")


@pytest.mark.parametrize("name", SUFFIXES)
def test_stilts_reads_equal_values(written, name):
    assert rows_of(stilts("tcopy", f"in={written[name]}", f"ifmt={name}", "ofmt=csv")) == STARS


@pytest.mark.parametrize("name", ["ecsv", "votable", "fits"])
def test_stilts_finds_units_and_ucds(written, name):
    listing = stilts("tpipe", f"in={written[name]}", f"ifmt={name}", "cmd=meta", "ofmt=csv")
    ra = next(row for row in csv.DictReader(io.StringIO(listing)) if row["Name"] == "ra")
    assert (ra["Units"], ra["UCD"]) == ("deg", "pos.eq.ra;meta.main")


def test_votlint_finds_no_fault(written):
    assert stilts("votlint", f"votable={written['votable']}") == ""


def test_tsv_and_json_hold_equal_values(cone):
    assert rows_of(cone("--format", "tsv"), delimiter="\t") == STARS
    # As JavaScript would read it, with every number a double.
    rows = json.loads(cone("--format", "json"), parse_int=lambda digits: int(float(digits)))
    assert [typed(row[name] for name in COLUMNS) for row in rows] == STARS


def test_a_region_file_marks_every_star(cone):
    lines = cone("--format", "ds9").splitlines()
    assert lines[1] == "icrs"
    for line, star in zip(lines[2:], STARS, strict=True):
        ra, dec = map(float, line.removeprefix("point(").split(")")[0].split(","))
        assert math.dist((ra, dec), star[1:3]) < 1e-8
        assert line.endswith(f"text={{{star[0]}}}")


def imported(cli, file, store):
    cli("import", "copy", file, "--store", store)
    found = cli("cone", "copy", 10, 0, 1, "--columns", "all", "--format", "csv", "--store", store)
    return rows_of(found.stdout)


@pytest.mark.parametrize(
    "name", ["fits-plus", "votable-binary-inline", "votable-binary2-inline", "ecsv", "ascii"]
)
def test_files_from_stilts_import(cli, written, tmp_path, name):
    stilts("tcopy", f"in={written['votable']}", f"out={tmp_path / 'file'}", f"ofmt={name}")
    assert imported(cli, tmp_path / "file", tmp_path) == STARS


@pytest.mark.parametrize("name", ["fits", "votable", "ascii.ecsv", "ascii.ipac", "ascii.tab"])
def test_files_from_astropy_import(cli, written, tmp_path, name):
    table = Table.read(written["ecsv"])[COLUMNS]
    table.meta.clear()
    table.write(tmp_path / "file", format=name)
    assert imported(cli, tmp_path / "file", tmp_path) == STARS
