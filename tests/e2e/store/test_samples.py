"""Real files from the archives, held to the answers that came with them or to astropy's."""

import csv
import io

import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Table

M31 = (10.68479, 41.26906)

# Each file, its rows with a position, and the preset that it should be given.
FILES = {
    "2mass-bulk/DERIVED_psc_683rows.txt": (683, "twomass"),
    "2mass-bulk/psc_aaa_line1.txt": (1, "twomass"),
    "cds/bsc5/catalog": (9096, None),
    "cds/hipparcos/hip_main_bright.dat.gz": (9933, "hipparcos"),
    "csv/2mass_cds_xmatch_input.csv": (6, None),
    "csv/2mass_cds_xmatch_result.csv": (11, "twomass"),
    "csv/gaia_dr3_field_vizier_names.csv": (8683, "gaia"),
    "ecsv/2mass_ngc188.ecsv": (5014, "twomass"),
    "ecsv/gaia_dr3_cone_r20as.ecsv": (5, "gaia"),
    "fits/2mass_control_field_galactic.fits": (24609, None),
    "fits/2mass_ngc188.fits": (5014, "twomass"),
    "fits/gaia_ngc188_a.fits": (4977, "gaia"),
    "ipac/2mass_m31_r500as.tbl": (2412, "twomass"),
    "ipac/2mass_m31_sexagesimal_only.tbl": (2412, "twomass"),
    "targets/young_objects_spreadsheet.csv": (47, None),
    "tsv/gaia_tgas.tsv": (1000, "gaia"),
    "tsv/ucac3_ra0_dec0_r10am.tsv": (38, None),
    "votable/2mass_60col_r14am.vot": (683, "twomass"),
    "votable/gaia_dr3_archive_152col.vot": (2, "gaia"),
    "votable/gaia_tgas_binary.vot": (1000, "gaia"),
    "votable/gaia_tgas_binary2.vot": (1000, "gaia"),
    "votable/gaia_tgas_tabledata.vot": (1000, "gaia"),
}


class Sample:
    """One file, imported into a store of its own."""

    def __init__(self, cli, path, store, *flags):
        self.cli, self.path, self.store = cli, path, store
        self.told = cli("import", "stars", path, *flags, "--store", store).stderr
        self.choices = dict(line.split(None, 1) for line in self.told.splitlines())

    def ask(self, command, *arguments):
        done = self.cli(command, "stars", *arguments, "--format", "csv", "--store", self.store)
        return list(csv.DictReader(io.StringIO(done.stdout)))

    def by_id(self):
        return {row["id"]: row for row in self.ask("cone", 0, 0, 180, "--columns", "all")}


@pytest.fixture(scope="module")
def sample(cli, samples, tmp_path_factory):
    imported = {}

    def get(name, *flags):
        if (name, flags) not in imported:
            store = tmp_path_factory.mktemp("store")
            imported[name, flags] = Sample(cli, samples / name, store, *flags)
        return imported[name, flags]

    return get


def numbers(rows, column):
    return np.array([float(row[column]) for row in rows])


def sky(rows):
    return SkyCoord(numbers(rows, "ra"), numbers(rows, "dec"), unit="deg")


@pytest.mark.parametrize("name", FILES)
def test_a_file_imports_with_no_flags(sample, name):
    stars = sample(name)
    assert (len(stars.ask("cone", 0, 0, 180)), stars.choices.get("preset")) == FILES[name]


@pytest.mark.parametrize(
    "name, flag, value, rows",
    [
        ("targets/keck_small_starlist.txt", "--epoch", "2027-03-01", 15),
        ("votable/vizier_sirius_multitable.vot", "--table", "II/246/out", 5),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_works(cli, samples, sample, name, flag, value, rows):
    assert flag in cli("import", "stars", samples / name, "--dry-run", status=1).stderr
    assert len(sample(name, flag, value).ask("cone", 0, 0, 180)) == rows


def test_the_first_row_of_2mass(sample):
    (star,) = sample("2mass-bulk/psc_aaa_line1.txt").ask("get", "00042876-8955069")
    assert (star["ra"], star["dec"], star["mag"]) == ("1.119851", "-89.91861", "12.467")


def test_2mass_bulk_rows_come_back_with_all_sixty_values(sample):
    stars = sample("2mass-bulk/DERIVED_psc_683rows.txt")
    names = (
        "ra dec err_maj err_min err_ang id mag j_cmsig j_msigcom j_snr h_m h_cmsig h_msigcom h_snr "
        "k_m k_cmsig k_msigcom k_snr ph_qual rd_flg bl_flg cc_flg ndet prox pxpa pxcntr gal_contam "
        "mp_flg pts_key hemis date scan glon glat x_scan jdate j_psfchi h_psfchi k_psfchi "
        "j_m_stdap j_msig_stdap h_m_stdap h_msig_stdap k_m_stdap k_msig_stdap dist_edge_ns "
        "dist_edge_ew dist_edge_flg dup_src use_src a dist_opt phi_opt b_m_opt vr_m_opt nopt_mchs "
        "ext_key scan_key coadd_key coadd"
    ).split()
    text = {"id", "ph_qual", "rd_flg", "bl_flg", "cc_flg", "ndet", "hemis", "date", "dist_edge_flg"}
    stored = stars.by_id()
    for line in stars.path.read_text().splitlines():
        fields = [field.strip().replace("\\N", "") for field in line.split("|")]
        row = stored.pop(fields[5])
        for name, field in zip(names, fields, strict=True):
            is_text = name in text or name == "a" or field == ""
            assert row[name] == field if is_text else float(row[name]) == float(field), name
    assert not stored


@pytest.mark.parametrize(
    "name, key, neighbour_key, glon, glat",
    [
        ("2mass-bulk/DERIVED_psc_683rows.txt", "pts_key", "pxcntr", "glon", "glat"),
        ("votable/2mass_60col_r14am.vot", "Cntr", "pxCntr", "GLON", "GLAT"),
    ],
)
def test_2mass_neighbours_and_galactic_positions(sample, name, key, neighbour_key, glon, glat):
    stars = sample(name)
    options = ("--radius", "3arcmin", "--find", "all", "--columns", key)
    pairs = stars.ask("xmatch", stars.path, *options)
    nearest = {}
    for pair in pairs:
        if pair[f"match_{key}"] != pair[key]:
            nearest.setdefault(pair[key], pair)
    inside = [pair for pair in nearest.values() if pair[neighbour_key] in nearest]
    assert len(inside) == 666
    assert all(pair[f"match_{key}"] == pair[neighbour_key] for pair in inside)
    assert np.abs(numbers(inside, "sep_arcsec") - numbers(inside, "prox")).max() < 0.051

    rows = stars.ask("cone", 0, 0, 180, "--frame", "galactic", "--columns", f"{glon},{glat}")
    assert np.abs(numbers(rows, "lon") - numbers(rows, glon)).max() < 0.00061
    assert np.abs(numbers(rows, "lat") - numbers(rows, glat)).max() < 0.00061


def test_m31_agrees_with_irsa(sample):
    stars = sample("ipac/2mass_m31_r500as.tbl")
    counts = [len(stars.ask("cone", *M31, f"{radius}arcsec")) for radius in (10, 60, 120, 300)]
    assert counts == [19, 266, 775, 1765]
    rows = stars.ask("cone", *M31, 1, "--columns", "dist,angle")
    assert np.abs(numbers(rows, "sep_arcsec") - numbers(rows, "dist")).max() < 2e-5
    angles = SkyCoord(*M31, unit="deg").position_angle(sky(rows)).deg
    assert np.abs(angles - numbers(rows, "angle")).max() < 1e-6


def test_m31_in_sexagesimal_is_the_same_to_rounding(sample):
    decimal = sample("ipac/2mass_m31_r500as.tbl").by_id()
    rounded = sample("ipac/2mass_m31_sexagesimal_only.tbl").by_id()
    assert rounded.keys() == decimal.keys()
    apart = sky([rounded[name] for name in decimal]).separation(sky(decimal.values()))
    assert apart.arcsec.max() < 0.06


@pytest.mark.parametrize("targets", ["fits/2mass_ngc188.fits", "ecsv/2mass_ngc188.ecsv"])
def test_ngc188_matches_as_in_astropy(sample, samples, targets):
    gaia = sample("fits/gaia_ngc188_a.fits")
    for radius, matches in [("1arcsec", 4306), ("2arcsec", 4345)]:
        assert len(gaia.ask("xmatch", samples / targets, "--radius", radius)) == matches


def test_separations_agree_with_cds_xmatch(sample, samples):
    stars = sample("csv/2mass_cds_xmatch_result.csv")
    targets = samples / "csv/2mass_cds_xmatch_input.csv"
    pairs = stars.ask("xmatch", targets, "--radius", "5arcsec", "--find", "all")
    theirs = list(csv.DictReader(stars.path.open()))
    expected = [(row["my_id"], row["2MASS"]) for row in theirs]
    assert [(pair["my_id"], pair["match_id"]) for pair in pairs] == expected
    assert np.abs(numbers(pairs, "sep_arcsec") - numbers(theirs, "angDist")).max() < 6e-7


def test_separations_agree_with_the_gaia_archive(sample):
    stars = sample("ecsv/gaia_dr3_cone_r20as.ecsv")
    rows = stars.ask("cone", 280.0000090102581, -59.99999411725738, "20arcsec", "--columns", "dist")
    assert len(rows) == 5
    assert np.abs(numbers(rows, "sep_arcsec") - 3600 * numbers(rows, "dist")).max() < 1e-6


def test_tgas_is_equal_in_four_encodings(sample):
    expected = sample("tsv/gaia_tgas.tsv").by_id()
    assert expected["6745714736481954304"]["pmra"] == "-7.995331265840004"
    for encoding in ("binary", "binary2", "tabledata"):
        assert sample(f"votable/gaia_tgas_{encoding}.vot").by_id() == expected


def test_a_recorded_cone_across_ra_0(sample):
    rows = sample("tsv/ucac3_ra0_dec0_r10am.tsv").ask("cone", 0, 0, "10arcmin")
    assert (len(rows), sum(numbers(rows, "ra") > 359)) == (38, 20)
    assert float(rows[-1]["sep_arcsec"]) / 60 == pytest.approx(9.989, abs=0.001)


def test_bsc5_is_read_at_j2000_with_its_signs(sample, samples):
    stars = sample("cds/bsc5/catalog")
    assert "14 rows with no position" in stars.told
    stored = stars.by_id()
    lines = [line for line in stars.path.read_text().splitlines() if line[75:77].strip()]
    for line in lines:
        ra = 15 * (int(line[75:77]) + int(line[77:79]) / 60 + float(line[79:83]) / 3600)
        dec = int(line[84:86]) + int(line[86:88]) / 60 + int(line[88:90]) / 3600
        row = stored[line[:4].strip()]
        assert abs(float(row["ra"]) - ra) < 1e-9
        assert abs(float(row["dec"]) - (-dec if line[83] == "-" else dec)) < 1e-9
    assert sum(line[83:86] == "-00" for line in lines) == 74
    arcturus = stored["5340"]
    assert (arcturus["mag"], float(arcturus["pm_dec_mas_yr"])) == ("-0.04", pytest.approx(-1998))


def test_hipparcos_moves_barnards_star_to_where_tycho2_has_it(sample):
    stars = sample("cds/hipparcos/hip_main_bright.dat.gz")
    (star,) = stars.ask("cone", 269.446062, 4.770360, "5arcsec", "--epoch", 2027)
    assert star["id"] == "87937"


def test_galactic_positions_become_icrs_as_in_astropy(sample):
    stars = sample("fits/2mass_control_field_galactic.fits")
    table = Table.read(stars.path)
    lon, lat = np.array(table["GLON"]), np.array(table["GLAT"])
    expected = SkyCoord(lon, lat, unit="deg", frame="galactic")
    stored = stars.by_id()
    ours = sky([stored[str(number + 1)] for number in range(len(table))])
    assert ours.separation(expected).arcsec.max() < 0.05


@pytest.mark.parametrize(
    "name, epoch",
    [
        ("cds/bsc5/catalog", "2000"),
        ("csv/gaia_dr3_field_vizier_names.csv", "2016"),
        ("ecsv/gaia_dr3_cone_r20as.ecsv", "2016"),
        ("fits/gaia_ngc188_a.fits", None),
        ("tsv/gaia_tgas.tsv", None),
        ("tsv/ucac3_ra0_dec0_r10am.tsv", "2000"),
        ("votable/gaia_dr3_archive_152col.vot", "2016"),
    ],
)
def test_motions_have_their_epoch_or_ask_for_it(sample, name, epoch):
    stars = sample(name)
    assert "motion" in stars.choices
    assert stars.choices["epoch"].split()[0] == epoch if epoch else "--epoch" in stars.told
