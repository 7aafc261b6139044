"""`starcat import` and target lists, through the real command."""

import csv
import gzip
import io
import json

import pytest

STARS = "id,ra,dec,mag\n1,82.5,-0.5,9.5\n2,10.25,41.5,8\n3,82.5,0.5,7\n"
TARGETS = "Name,RA,Dec\nBételgeuse B,82.5,-0.5\nsecond,10.25,41.5\n"
SEXAGESIMAL = TARGETS.replace("82.5,-0.5", "05 30 00.0,-00 30 00.0").replace(
    "10.25,41.5", "00 41 00.0,+41 30 00.0"
)


def decimal_commas(text):
    return text.replace(",", ";").replace(".", ",")


SAVED_AS = {
    "plain": TARGETS.encode(),
    "byte-order mark": TARGETS.encode("utf-8-sig"),
    "UTF-16": TARGETS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big-endian": ("\ufeff" + TARGETS).encode("utf-16-be"),
    "Windows code page": TARGETS.encode("cp1252"),
    "CRLF": TARGETS.replace("\n", "\r\n").encode(),
    "title rows": ("Targets for March\n,,\n" + TARGETS).encode(),
    "blank rows": ("\n" + TARGETS.replace("\n", "\n\n,,\n")).encode(),
    "decimal commas": decimal_commas(TARGETS).encode(),
    "quoted decimal commas": TARGETS.replace("82.5,-0.5", '"82,5","-0,5"')
    .replace("10.25,41.5", '"10,25","41,5"')
    .encode(),
    "letter case": TARGETS.replace("RA,Dec", "rA,DEC").encode(),
    "detached minus": TARGETS.replace("-", "- ").encode(),
    "Unicode minus": TARGETS.replace("-", "\u2212").encode(),
    "gzip": gzip.compress(TARGETS.encode()),
    "sexagesimal": SEXAGESIMAL.encode(),
    "everything at once": (
        "Nuit du 3 mars\n\n" + decimal_commas(SEXAGESIMAL).replace("-", "\u2212 ")
    )
    .replace("\n", "\r\n")
    .encode("utf-16"),
}


def rows_of(done):
    return list(csv.DictReader(io.StringIO(done.stdout)))


@pytest.fixture(scope="module")
def store(make_store):
    return make_store(STARS)


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_target_list_matches_the_same_however_it_was_saved(cli, store, tmp_path, form):
    (tmp_path / "list").write_bytes(SAVED_AS[form])
    arguments = ("--radius", "1mas", "--format", "csv", "--store", store)
    pairs = rows_of(cli("xmatch", "stars", tmp_path / "list", *arguments))
    assert [(p["Name"], p["match_id"]) for p in pairs] == [("Bételgeuse B", "1"), ("second", "2")]


def test_files_gzip_and_a_pipe_make_one_catalogue(cli, tmp_path):
    (tmp_path / "a.csv").write_text(STARS)
    (tmp_path / "b.gz").write_bytes(gzip.compress(b"mag,dec,ra,id\n5.5,1,2,4\n"))
    files = (tmp_path / "a.csv", tmp_path / "b.gz", "-")
    cli("import", "all", *files, "--store", tmp_path, input="id,ra,dec,mag\nfive,3,4,\n")
    rows = rows_of(cli("get", "all", 1, 4, "five", "--format", "csv", "--store", tmp_path))
    assert [(float(row["ra"]), row["mag"]) for row in rows] == [(82.5, "9.5"), (2, "5.5"), (3, "")]


def test_a_directory_of_files_laid_out_as_gaias_bulk_release(cli, tmp_path):
    types = {"source_id": "int64", "ref_epoch": "float64", "ra": "float64", "dec": "float64"}
    types |= dict.fromkeys(["pmra", "pmdec", "ruwe", "phot_g_mean_mag", "teff"], "float32")
    header = "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n"
    header += "".join(f"# -\n#   name: {name}\n#   datatype: {types[name]}\n" for name in types)
    header += ",".join(types) + "\n"
    rows = {
        "000000-003111": "431594980053422000,2016.0,10,0,0,3600,1.0,12.5,5000\n",
        "003112-005263": "431594980053422001,2016.0,20,0,null,null,null,20.5,null\n",
    }
    for part, row in rows.items():
        (tmp_path / f"GaiaSource_{part}.csv.gz").write_bytes(gzip.compress((header + row).encode()))
    (tmp_path / "_MD5SUM.txt").write_text("not a table")
    store = ("--store", tmp_path / "sky")
    cli("import", "gaia", tmp_path, "--keep", "ruwe", *store)
    arguments = ("--epoch", 2026, "--columns", "all", "--format", "csv", *store)
    moving, still = rows_of(cli("cone", "gaia", 0, 0, 30, *arguments))
    assert (moving["id"], float(moving["dec"])) == ("431594980053422000", pytest.approx(0.01))
    assert (still["id"], float(still["dec"])) == ("431594980053422001", 0)
    assert "ruwe" in moving and "teff" not in moving


def test_a_column_that_turns_to_text_in_a_pipe_is_promoted(cli, tmp_path):
    text = "ra,dec,note\n" + "10.123456789,20.123456789,1.5\n" * 100_000 + "1,2,variable\n"
    cli("import", "late", "-", "--store", tmp_path, input=text)
    arguments = ("--columns", "note", "--format", "csv", "--store", tmp_path)
    rows = rows_of(cli("get", "late", 1, 100_001, *arguments))
    assert [row["note"] for row in rows] == ["1.5", "variable"]


def test_a_bad_row_stops_the_import_unless_it_is_skipped(cli, tmp_path):
    command = ("import", "bad", "-", "--store", tmp_path)
    refusal = cli(*command, input=STARS + "4,10,91,5\n", status=1).stderr
    assert "standard input, line 5: dec is 91" in refusal
    assert not list(tmp_path.iterdir())
    assert "skipped 1 bad row" in cli(*command, "--skip-bad", input=STARS + "4,10,91,5\n").stderr


def test_a_dry_run_prints_the_choices_and_needs_no_store(cli):
    text = "HD,RAJ2000,DEJ2000,Vmag\n1,2,3,4.5\n"
    shown = cli("import", "x", "-", "--dry-run", input=text).stdout
    choices = dict(line.split(None, 1) for line in shown.splitlines())
    assert (choices["id"], choices["mag"]) == ("HD", "Vmag")
    assert choices["position"].startswith("RAJ2000, DEJ2000")


def test_every_field_of_tycho2_is_kept(cli, tycho2_store, tycho2_files):
    main = (
        "pflag RAmdeg DEmdeg pmRA pmDE e_RAmdeg e_DEmdeg e_pmRA e_pmDE EpRAm EpDEm Num q_RAmdeg "
        "q_DEmdeg q_pmRA q_pmDE BTmag e_BTmag VTmag e_VTmag prox TYC HIP+CCDM RAdeg DEdeg "
        "EpRA-1990 EpDE-1990 e_RAdeg e_DEdeg posflg corr"
    )
    supplement = (
        "flag RAdeg DEdeg pmRA pmDE e_RAdeg e_DEdeg e_pmRA e_pmDE mflag BTmag e_BTmag VTmag "
        "e_VTmag prox TYC HIP+CCDM"
    )

    def values_of(fields):
        fields = [text.replace(" ", "") for text in fields]
        return [float(text) if text[-1:].isdigit() else text for text in fields]

    def joined(row, names):
        return ["".join(row[part] for part in name.split("+")) for name in names.split()]

    for path, names in [(tycho2_files[0], main), (tycho2_files[-1], supplement)]:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
            lines = [next(file).rstrip("\n").split("|") for _ in range(300)]
        ids = ["-".join(part.lstrip("0") for part in line[0].split()) for line in lines]
        arguments = ("--columns", "all", "--format", "csv", "--store", tycho2_store)
        rows = rows_of(cli("get", "tycho2", *ids, *arguments))
        found = {(row["id"], *values_of(joined(row, names))) for row in rows}
        assert {(id_, *values_of(line[1:])) for id_, line in zip(ids, lines)} <= found


def test_a_generation_changes_with_anything_that_an_answer_could_show(cli, make_store):
    def generation(text, *options):
        status = cli("status", "--format", "json", "--store", make_store(text, *options)).stdout
        return json.loads(status)["catalogs"][0]["generation"]

    rows = "id,ra,dec,mag,note\n1,10,20,9,a\n"
    changes = [("1,", "2,"), ("20", "20.000000001"), ("9", "8"), (",a", ",b"), ("note", "remark")]
    others = [generation(rows.replace(*change)) for change in changes]
    others.append(generation(rows, "--epoch", 2016))
    assert generation(rows) == generation(rows) and len({generation(rows), *others}) == 7
