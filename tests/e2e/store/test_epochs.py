"""Equinoxes, epochs and motions, from a file to a catalogue and back, against astropy and ERFA."""

import warnings

import erfa
import numpy as np
import openpyxl
import pytest
from astropy.coordinates import FK4, FK5, SkyCoord
from astropy.io import votable
from astropy.table import MaskedColumn, Table

from imported import Imported, at
from skies import as_csv, random_sky, rows

MAS = np.radians(1 / 3.6e6)


def moved(ra, dec, pmra, pmdec, years):
    """By ERFA: ra, dec and both motions. A NaN motion moves nothing."""
    pmra, pmdec = np.nan_to_num([pmra, pmdec]) * MAS
    cos = np.cos(np.radians(dec))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # that it has had to choose a distance
        ra, dec, pmra, pmdec, _, _ = erfa.pmsafe(
            *np.radians([ra, dec]), pmra / cos, pmdec, 0.1, 0, 2451545, 0, 2451545, years * 365.25
        )
    return np.degrees(ra), np.degrees(dec), pmra * np.cos(dec) / MAS, pmdec / MAS


class Sky:
    """Seeded stars, some by a pole or RA 0, some with no motion or no magnitude."""

    def __init__(self, seed, count=40):
        self.random = random = np.random.default_rng(seed)
        self.ra, self.dec, self.mag = random_sky(count, seed)
        self.dec[:4], self.ra[4:6] = [89.99, -89.9, -0.001, 0], [0, 359.9999]
        self.pmra, self.pmdec = random.normal(0, 400, (2, count)).round(2)
        still = random.random(count) < 0.2
        self.pmra[still] = self.pmdec[still] = self.mag[random.random(count) < 0.1] = np.nan
        spelling = ["{}", "{:05}", "HD {}", "+{}", "{}.10"][seed % 5]
        self.ids = [spelling.format(100 + star) for star in range(count)]
        self.epoch = self.any_epoch()

    def any_epoch(self):
        return round(self.random.uniform(1960, 2060), self.random.integers(3))

    def at(self, epoch):
        ra, dec, _, _ = moved(self.ra, self.dec, self.pmra, self.pmdec, epoch - self.epoch)
        return at(*zip(ra, dec))

    def table(self):
        table = Table({"id": self.ids, "ra": self.ra, "dec": self.dec}, units=["", "deg", "deg"])
        for name, unit in [("mag", "mag"), ("pmra", "mas/yr"), ("pmdec", "mas/yr")]:
            values = getattr(self, name)
            table[name] = MaskedColumn(values, mask=np.isnan(values), unit=unit)
        table["id"].unit, table["ref_epoch"] = None, float(self.epoch)
        return table

    def check(self, stars):
        assert stars.column("id") == self.ids
        mags = [float(mag or "nan") for mag in stars.column("mag")]
        np.testing.assert_array_equal(mags, self.mag)
        epoch = self.any_epoch()
        assert stars.positions("--epoch", epoch) == self.at(epoch)


def with_units_in_names(table):
    names = [f"{name}[{table[name].unit}]" if "pm" in name else name for name in table.colnames]
    return Table(table, names=names)


def write_workbook(table, path):
    workbook = openpyxl.Workbook()
    workbook.active.append(with_units_in_names(table).colnames)
    for row in zip(*(column.tolist() for column in table.columns.values())):
        workbook.active.append(row)
    workbook.save(path)


def by_astropy(form, change=Table, **options):
    return lambda table, path: change(table).write(path, format=form, **options)


WRITERS = {
    "csv": by_astropy("ascii.csv", with_units_in_names),
    "tsv": by_astropy("ascii.tab", with_units_in_names),
    "blanks": by_astropy("ascii.basic", with_units_in_names),
    "ruled": by_astropy("ascii.fixed_width_two_line", with_units_in_names),
    "ecsv": by_astropy("ascii.ecsv"),
    "ipac": by_astropy("ascii.ipac"),
    "fits": by_astropy("fits"),
    "tabledata": by_astropy("votable"),
    "binary2": by_astropy("votable", tabledata_format="binary2"),
    "xlsx": write_workbook,
}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("form", WRITERS)
def test_any_table_gives_the_same_stars_in_each_format(tmp_path, form, seed):
    sky = Sky(seed)
    WRITERS[form](sky.table(), tmp_path / "table")
    sky.check(Imported(tmp_path, tmp_path / "table"))


def with_column_called_epoch(table, sky):
    table.rename_column("ref_epoch", "Epoch")


def with_epoch_in_header(table, sky):
    del table["ref_epoch"]
    table.meta["epoch"] = sky.epoch


def as_vizier_has_it(table, sky):
    del table["ref_epoch"]
    table.rename_columns(["ra", "dec", "pmra", "pmdec"], ["RA_ICRS", "DE_ICRS", "pmRA", "pmDE"])
    table["RA_ICRS"].description = f"Right ascension (ICRS) at Ep={sky.epoch}"


def in_other_units(table, sky):
    table["ra"].convert_unit_to("hourangle")
    table["pmra"].convert_unit_to("arcsec/yr")
    table["pmdec"].convert_unit_to("arcsec/yr")


def with_each_row_at_its_own_epoch(table, sky):
    table["ref_epoch"] = [sky.any_epoch() for _ in table]
    there = moved(sky.ra, sky.dec, sky.pmra, sky.pmdec, table["ref_epoch"].data - sky.epoch)
    for name, values in zip(["ra", "dec", "pmra", "pmdec"], there):
        table[name][:] = np.ma.masked_where(np.isnan(getattr(sky, name)), values)


LAYOUTS = [
    lambda table, sky: None,
    with_column_called_epoch,
    with_epoch_in_header,
    as_vizier_has_it,
    in_other_units,
    with_each_row_at_its_own_epoch,
]


@pytest.mark.parametrize("seed", range(2 * len(LAYOUTS)))
def test_an_export_at_any_epoch_imports_to_the_same_stars(tmp_path, seed):
    sky = Sky(seed)
    table = sky.table()
    LAYOUTS[seed % len(LAYOUTS)](table, sky)
    table.write(tmp_path / "table.ecsv")
    first = Imported(tmp_path / "first", tmp_path / "table.ecsv")
    sky.check(first)
    for suffix in ["ecsv", "vot", "fits", "csv", "tsv"]:
        export, epoch = tmp_path / f"export.{suffix}", sky.any_epoch()
        first.run("cone", 0, 0, 180, "--columns", "all", "--epoch", epoch, "-o", export)
        if suffix in ("csv", "tsv"):  # which have no place for units, or for an epoch
            motions = [name for name in first.stars()[0] if name.startswith("pm")][:2]
            flags = ["--ra-col=ra", "--dec-col=dec", f"--epoch={epoch}", "--pm-unit=mas/yr"]
            flags += ["--pm-ra-col", motions[0], "--pm-dec-col", motions[1]]
            sky.check(Imported(tmp_path / suffix, export, *flags))
        else:
            sky.check(Imported(tmp_path / suffix, export))


@pytest.fixture(scope="module")
def fast(tmp_path_factory):
    """At 2000, `a` is at (10, 0) and goes north by a degree in 1000 years. `b` has no motion."""
    text = "id,ra,dec,mag,pmra (mas/yr),pmdec (mas/yr),ref_epoch\n"
    text += "a,10,0,9,0,3600,2000\nb,50,0,9,,,2000\npolar,10,89.9,9,1000,0,2000\n"
    return Imported(tmp_path_factory.mktemp("fast"), text)


def epoch_in(path):
    if path.suffix == ".vot":
        document = votable.parse(path, verify="exception")
        (reference,) = {field.ref for field in document.get_first_table().fields} - {None}
        return float(document.get_coosys_by_id(reference).epoch.lstrip("J"))
    return Table.read(path).meta["JEPOCH" if path.suffix == ".fits" else "epoch"]


@pytest.mark.parametrize("suffix", ["ecsv", "vot", "fits"])
def test_every_answer_says_its_epoch(fast, tmp_path, suffix):
    answer, targets = tmp_path / f"answer.{suffix}", tmp_path / "targets.csv"
    targets.write_text("name,ra,dec\nt,10.01,0\n")
    fast.run("cone", 10, 0, 1, "-o", answer)
    assert epoch_in(answer) == 2000
    for command in [
        ("cone", 10, 0, 1),
        ("nearest", 10, 0),
        ("get", "a"),
        ("xmatch", targets, "--radius", 1),
        ("guide", 10.01, 0, "--radius", 1),
        ("guide", "--targets", targets, "--radius", 1),
    ]:
        fast.run(*command, "--epoch", 2031.25, "-o", answer)
        assert epoch_in(answer) == 2031.25, command


@pytest.mark.parametrize(
    "command", [("get", "polar"), ("guide", 0, 90, "--radius", 1), ("nearest", 0, 90)]
)
def test_the_motion_and_epoch_beside_a_moved_star_are_true_of_it(fast, command):
    (star,) = fast.ask(*command, "--epoch", 2100, "--columns", "all")
    found = [float(star[name]) for name in ["ra", "dec", "pmra (mas/yr)", "pmdec (mas/yr)"]]
    assert found == pytest.approx(moved(10, 89.9, 1000, 0, 100), rel=1e-6)
    assert float(star["ref_epoch"]) == 2100


def test_a_star_with_no_motion_keeps_its_epoch(fast):
    assert float(fast.ask("get", "b", "--epoch", 2100, "--columns", "all")[0]["ref_epoch"]) == 2000


@pytest.mark.parametrize("equinox", ["B1855", "B1900", "B1975", "B2000", "J1950", "J1975", "J2050"])
def test_any_mean_equinox_is_converted(tmp_path, equinox):
    ra, dec, _ = random_sky(50, 1)
    frame = (FK4 if equinox[0] == "B" else FK5)(equinox=equinox)
    icrs = SkyCoord(ra, dec, unit="deg", frame=frame).icrs
    expected = at(*zip(icrs.ra.deg, icrs.dec.deg), arcsec=0.005)
    by_flag = Imported(tmp_path, as_csv(ra=ra, dec=dec), "--input-frame", equinox)
    assert by_flag.positions() == expected
    by_column = Imported(tmp_path, as_csv(ra=ra, dec=dec, equinox=[equinox] * 50))
    assert by_column.positions() == expected


@pytest.mark.parametrize("form", ["ecsv", "fits"])
@pytest.mark.parametrize(
    "frame",
    [FK4(equinox="B1900", obstime="J1991"), FK5(equinox="J1975"), "fk4noeterms", "galactic"],
)
def test_a_skycoord_is_where_astropy_has_it(tmp_path, frame, form):
    there = SkyCoord([150], [20], unit="deg").transform_to(frame)
    Table({"c": there}).write(tmp_path / f"t.{form}")
    assert Imported(tmp_path, tmp_path / f"t.{form}").positions() == at((150, 20), arcsec=0.005)


def test_fk4_motions_are_turned_into_icrs(tmp_path):
    sky = Sky(7)
    pmra, pmdec = np.nan_to_num(sky.pmra), np.nan_to_num(sky.pmdec)
    columns = {"RA1950": sky.ra, "DE1950": sky.dec, "pmRA [mas/yr]": pmra, "pmDE [mas/yr]": pmdec}
    stars = Imported(tmp_path, as_csv(**columns))
    ra, dec = np.radians([sky.ra, sky.dec])
    ra, dec, *_ = erfa.fk425(ra, dec, pmra * MAS / np.cos(dec), pmdec * MAS, 0, 0)
    icrs = SkyCoord(ra, dec, unit="rad", frame="fk5").icrs
    assert stars.positions("--epoch", 2000) == at(*zip(icrs.ra.deg, icrs.dec.deg), arcsec=0.01)
    assert "each motion is taken to run from its position's equinox" in stars.notes


MOVING = "name,ra,dec,pmra (mas/yr),pmdec (mas/yr),epoch\nt,10,0.02,0,3600,2020\n"


@pytest.mark.parametrize(
    "targets, flags, decs",
    [
        (MOVING, [], [0]),
        (MOVING, ["--epoch", 2050], [0.05]),
        ("name,ra,dec,epoch\nt,10,0.02,2020\n", [], [0.02]),
        ("name,ra,dec\nt,10,0.02\n", ["--input-epoch", 2020], [0.02]),
        (MOVING + "u,10,0.03,,,2030\nv,10,0.01,0,3600,2010\nw,10,0,,,\n", [], [0, 0.03, 0.03, 0]),
    ],
)
def test_a_target_meets_its_star_at_one_epoch(fast, targets, flags, decs):
    done = fast.run("xmatch", "-", "--radius", "1mas", *flags, "--format", "csv", input=targets)
    assert [float(pair["match_dec"]) for pair in rows(done)] == pytest.approx(decs, abs=1e-7)
    assert [pair["name"] for pair in rows(done)] == list("tuvw"[: len(decs)])
    assert " moved " in done.stderr


def test_a_match_is_a_list_of_targets_again(fast, tmp_path):
    answer = tmp_path / "answer.ecsv"
    fast.run("xmatch", "-", "--radius", "1mas", "--epoch", 2050, "-o", answer, input=MOVING)
    assert [pair["match_id"] for pair in fast.ask("xmatch", answer, "--radius", "1mas")] == ["a"]


def test_a_guided_target_is_moved_to_its_own_time(fast):
    targets = "name,ra,dec,pmra (mas/yr),pmdec (mas/yr),epoch,time\n"
    targets += "".join(f"t,50,0.1,0,3600,2000,{year}-01-01T12:00\n" for year in (2000, 2040))
    done = fast.run("guide", "--targets", "-", "--radius", 1, "--format", "csv", input=targets)
    assert [float(star["sep_arcsec"]) for star in rows(done)] == pytest.approx([360, 504], abs=0.01)
