"""VizieR's ASU and WCSTools' query, with the programs that speak them."""

import numpy as np
import pytest
from astropy import units, wcs
from astropy.coordinates import Angle, SkyCoord
from astropy.io import fits
from astropy.table import Table
from astroquery.vizier import Vizier

from databases import ucac4_zone, write_ucac4
from harness import run, run_cli
from scamp import solve_m67
from skies import ids, rows, separations
from webserver import CLUSTER, infos, table_in

pytestmark = pytest.mark.filterwarnings("ignore::astropy.io.votable.exceptions.VOWarning")

GAIA = "I/355/gaiadr3"
CENTER = SkyCoord(*CLUSTER, unit="deg", frame="fk5")  # which astroquery sends as it is
M31 = 10.68, 41.27


def region(web, where, catalog=GAIA, columns=("*",), filters=None, limit=-1, **size):
    vizier = Vizier(vizier_server=web.address, columns=list(columns), row_limit=limit,
                    column_filters=filters or {})
    vizier._server_to_url = lambda return_type="votable": f"{web.url}/viz-bin/{return_type}"
    return vizier.query_region(where, catalog=catalog, cache=False, **size)


def found_by(daemon, *command):
    found = ids(daemon.cli(*command, "--format", "csv"))
    assert found
    return found


def lines_of(reply, separator="\t"):
    assert reply.status_code == 200, reply.text
    return [line.split(separator) for line in reply.text.splitlines() if line and line[0] != "#"]


def test_astroquery_gets_the_stars_that_the_command_line_gives(web, gaia_daemon):
    [found] = region(web, CENTER, radius="10arcmin", columns=["*", "+_r"], filters={"Gmag": "<16"})
    expected = rows(gaia_daemon.cli("cone", "gaia", *CLUSTER, "10arcmin", "--where", "mag < 16",
                                    "--format", "csv"))
    assert len(found) > 100
    for ours, theirs in [("Source", "id"), ("RA_ICRS", "ra"), ("DE_ICRS", "dec"), ("Gmag", "mag")]:
        assert [str(value) for value in found[ours]] == [star[theirs] for star in expected]
    assert np.allclose(found["_r"] * 60, [float(star["sep_arcsec"]) for star in expected])

    for size, command in [
        ({"width": "20arcmin", "height": "9arcmin"}, ["box", "20arcmin", "9arcmin"]),
        ({"radius": "0.2deg", "inner_radius": "0.1deg"}, ["cone", 0.2, "--inner", 0.1]),
    ]:
        [found] = region(web, CENTER, "I/355", ["Source", "+Gmag"], limit=30, **size)
        assert found.colnames == ["Source", "Gmag"]
        assert [str(star) for star in found["Source"]] == found_by(
            gaia_daemon, command[0], "gaia", *CLUSTER, *command[1:], "--sort", "mag", "--limit", 30)


def test_astroquery_asks_round_many_targets_or_in_galactic_coordinates(web, gaia_sky):
    targets = SkyCoord(gaia_sky.ra[:9000:300], gaia_sky.dec[:9000:300], unit="deg")
    [found] = region(web, targets, radius=90 * units.arcsec)
    assert sorted(zip(found["_q"], found["Source"])) == [
        (number, star) for number, target in enumerate(targets, 1)
        for star in gaia_sky.ids(gaia_sky.distances(target.ra.deg, target.dec.deg) <= 90 / 3600)]
    [found] = region(web, CENTER, radius=0.1 * units.deg, frame="galactic")
    assert sorted(found["Source"]) == gaia_sky.ids(gaia_sky.distances(*CLUSTER) <= 0.1)


@pytest.mark.parametrize("query", [
    "-c=132.85,%2b11.8&-c.rd=0.1", "-c=132.85+11.8&-c.rm=6", "-c=132.85%2B11.8&-c.rs=360",
    "-c=08 51 24 %2B11 48 00&-c.r=0.1&-c.u=deg", "-c=08:51:24 11:48:00&-c.r=6&-c.eq=J2000",
    "-c=08 51 24+11 48 00&-c.r=0,6&-c.geom=r&-oc.form=dec",
])
def test_every_spelling_of_a_cone(web, gaia_sky, query):
    reply = web.request("GET", f"/viz-bin/votable?-source=gaia&-out.max=unlimited&{query}")
    assert sorted(table_in(reply)["id"]) == gaia_sky.ids(gaia_sky.distances(*CLUSTER) <= 0.1)


@pytest.mark.parametrize("column, text, holds", [
    ("Gmag", "5.000000..5.100000", lambda sky: sky.g <= 5.1),
    ("Gmag", ">=19.9", lambda sky: sky.g >= 19.9),
    ("Gmag", "null", lambda sky: np.isnan(sky.g)),
    ("Gmag", "!5.1..19.9", lambda sky: (sky.g < 5.1) | (sky.g > 19.9)),
    ("Gmag", "<5.1 | >7 & <7.1", lambda sky: (sky.g < 5.1) | ((sky.g > 7) & (sky.g < 7.1))),
    ("pmRA", "-80 +/- 5.0001", lambda sky: np.abs(sky.pmra + 80) <= 5.0001),
    ("Source", "4000000000000000008,4000000000000000015", lambda sky: np.isin(sky.id, sky.id[1:3])),
    ("VarFlag", "VAR*", lambda sky: sky.flag == "VARIABLE"),
    ("VarFlag", "~c?nstant", lambda sky: sky.flag == "CONSTANT"),
    ("VarFlag", "!=NOT_AVAILABLE", lambda sky: sky.flag != "NOT_AVAILABLE"),
])
def test_constraints(web, gaia_sky, column, text, holds):
    asked = {"-source": GAIA, "-out": "Source", "-out.meta": "", "-out.max": 99999, column: text}
    found = lines_of(web.request("POST", "/viz-bin/asu-tsv", data=asked))
    assert sorted(int(star) for star, in found) == gaia_sky.ids(holds(gaia_sky))


def test_what_scamp_reads_of_gaia_is_null_just_where_the_catalogue_is(web, gaia_sky):
    reply = web.request("GET", "/viz-bin/asu-tsv?&-mime=csv&-source=I/350/gaiaedr3&-out.meta="
                        "&-out.max=100000000&-c=132.85,%2b11.8&-c.rd=0.3&-out=Dup,RA_ICRS,DE_ICRS,"
                        "e_RA_ICRS,e_DE_ICRS,Epoch,pmRA,pmDE,e_pmRA,e_pmDE,Gmag,e_Gmag,BPmag,"
                        "e_BPmag,RPmag,e_RPmag&-sort=Source")
    inside, found = gaia_sky.distances(*CLUSTER) <= 0.3, lines_of(reply, ";")
    assert reply.text[0] == "#" and "has no e_RA_ICRS; 1.0 stands in" in reply.text
    for field, values in [(1, gaia_sky.ra), (5, np.full(len(inside), 2016)), (6, gaia_sky.pmra),
                          (10, gaia_sky.g), (14, np.full(len(inside), np.nan))]:
        read = [np.nan if star[field][4] == " " else float(star[field]) for star in found]
        assert np.allclose(read, values[inside], rtol=0, atol=1e-10, equal_nan=True)


def test_headings_separators_and_overflow(web, gaia_sky):
    path = f"/viz-bin/asu-tsv?-source={GAIA}&-c=132.85+11.8&-c.rm=30&-out=RAJ2000+Gmag&-out.add=_r"
    whole = web.request("GET", path)
    names, unit, rule, *stars = lines_of(whole)
    assert (names, unit[1], set("".join(rule))) == (["_r", "RAJ2000", "Gmag"], "deg", {"-"})
    assert [float(star[0]) for star in stars] == pytest.approx(
        np.sort(gaia_sky.distances(*CLUSTER))[:50] * 60, abs=1e-6)
    assert "QUERY_STATUS=OVERFLOW" in whole.text
    assert lines_of(web.request("GET", f"{path}&-out.meta=-h-u-D&-out.form=|"), "|") == stars
    as_votable = web.request("GET", path.replace("asu-tsv", "votable"))
    assert [value for value, _ in infos(as_votable, "QUERY_STATUS")] == ["OK", "OVERFLOW"]


@pytest.mark.parametrize("query, words", [
    ("-source=I/322A", "no catalogue I/322A; there are gaia, I/355/gaiadr3"),
    ("-c=1+2", "-source must name"), ("-source=gaia&-words=star", "-words is not supported"),
    ("-source=gaia&-out=ra,Teff", "gaia has no column Teff"), ("-source=gaia&Vmag=<3", "Vmag"),
    ("-source=gaia&mag=bright", "'bright' on mag"), ("-source=gaia&mag=1)OR(1", "on mag"),
    ("-source=gaia&-c=M67", "names are not supported"), ("-source=gaia&-c.rm=3", "no -c"),
    ("-source=gaia&-c=1+2&-c.rm=-3", "-c.rm=-3 is not a radius"),
    ("-source=gaia&-c=1+2&-c.eq=J1975", "J1975"), ("-source=gaia&-oc.form=sexa", "sexa"),
    ("-source=gaia&-c=G1+2&-c.bm=3", "a box is not supported"),
])
def test_what_is_not_supported_is_refused_by_name(web, query, words):
    separated = web.request("GET", f"/viz-bin/asu-tsv?{query}")
    assert separated.status_code == 400 and words in separated.text and separated.text[0] != "#"
    [(message, _)] = infos(web.request("GET", f"/viz-bin/votable?{query}"), "Error")
    assert words in message


@pytest.fixture(scope="module")
def tycho2_web(make_web, tycho2_daemon):
    return make_web(tycho2_daemon)


def test_scamp_solves_m67_from_our_server(tycho2_web, samples, tmp_path):
    matches, shift, left = solve_m67(samples, tmp_path, "-ASTREF_CATALOG", "TYCHO-2",
                                     "-REF_SERVER", tycho2_web.address)
    assert matches == 35 and shift == pytest.approx((-7.4, -7.4), abs=0.15) and left < 0.35


@pytest.fixture(scope="module")
def twomass_web(make_web, make_module_daemon, samples, tmp_path_factory):
    store = tmp_path_factory.mktemp("store")
    run_cli("import", "twomass", samples / "ipac/2mass_m31_r500as.tbl", "--store", store)
    run_cli("import", "copy", samples / "ipac/2mass_m31_r500as.tbl", "--store", store)
    return make_web(make_module_daemon(store))


def test_2mass_has_viziers_names_and_several_sources_give_several_tables(twomass_web, samples):
    published, own = region(twomass_web, SkyCoord(*M31, unit="deg", frame="fk5"),
                            ["2MASS", "copy"], ["**", "+_r"], radius="2arcmin")
    source = Table.read(samples / "ipac/2mass_m31_r500as.tbl", format="ipac")
    distances = separations(source["ra"].data, source["dec"].data, *M31)
    source = source[np.argsort(distances)[:np.count_nonzero(distances <= 2 / 60)]]
    assert list(own["id"]) == list(source["designation"]) and len(own) > 10
    for ours, theirs in [("_2MASS", "designation"), ("RAJ2000", "ra"), ("Kmag", "k_m"),
                         ("e_Jmag", "j_msigcom"), ("Cflg", "cc_flg"), ("Qflg", "ph_qual")]:
        assert published[ours].tolist() == source[theirs].tolist()


def test_hipparcos_has_viziers_names(make_web, make_module_daemon, samples, tmp_path):
    run_cli("import", "hip", samples / "cds/hipparcos/hip_main_bright.dat.gz", "--store", tmp_path)
    web = make_web(make_module_daemon(tmp_path))
    [[sirius]] = region(web, SkyCoord(101.28, -16.7, unit="deg"), "I/239/hip_main", radius="0.1deg")
    assert (sirius["HIP"], sirius["Vmag"], sirius["RAICRS"]) == (32349, -1.44, 101.28854105)


def test_ucac4_has_viziers_names_and_says_what_was_left_out(make_web, make_module_daemon, tmp_path):
    zone, store = ucac4_zone(451, 5000), tmp_path / "store"
    run_cli("import", "ucac4", write_ucac4(tmp_path, {451: zone}), "--mag", ":12", "--store", store)
    web = make_web(make_module_daemon(store))
    ra, dec = zone["ra"] / 3.6e6, zone["spd"] / 3.6e6 - 90
    wanted = zone[(separations(ra, dec, 10, 0) <= 3) & (zone["magm"] <= 12_000)]
    [found] = region(web, SkyCoord(10, 0, unit="deg", frame="fk5"), "I/322A", radius="3deg")
    assert len(wanted) > 10
    assert sorted(found["f.mag"]) == pytest.approx(sorted(wanted["magm"] / 1000))
    assert sorted(found["pmDE"]) == pytest.approx(sorted(wanted["pmdc"] / 10))

    words = "catalogue ucac4 leaves out some of its survey: magnitudes to 12"
    assert infos(web.sync("SELECT TOP 1 ra FROM ucac4"), "Warning")[0][0] == words
    scamps = "Na,RAJ2000,DEJ2000,ePos,EpRA,EpDE,pmRA,pmDE,e_pmRA,e_pmDE,f.mag,e_a.mag"
    text = web.request("GET", "/viz-bin/asu-tsv?-mime=csv&-source=I/322A&-out.max=1000"
                       f"&-out.meta=&-c=10,%2b0&-c.rd=3&-out={scamps}").text
    assert words in text
    assert sum(line.count(";") == 11 for line in text.splitlines()) == len(wanted)


def wcstools(web, program, *arguments):
    paths = {name: f"{web.url}/scat" for name in ("TMC_PATH", "TY2_PATH")}
    return [line.split() for line in run(program, *arguments, env=paths).stdout.splitlines()]


def numbers(table, *columns):
    return np.array([[float(row[column]) for column in columns] for row in table])


@pytest.mark.parametrize("options, command", [
    (["-r", 250, "-n", 5000], ["cone", *M31, "250arcsec", "--sort", "mag"]),
    (["-r", 400, "-n", 7], ["cone", *M31, "400arcsec", "--sort", "mag", "--limit", 7]),
    (["-r", 400, "-n", 5000, "-m", "13,15"],
     ["cone", *M31, "400arcsec", "--sort", "mag", "--mag", "13:15"]),
    (["-r", 400, "-n", 7, "-s", "m3"],
     ["cone", *M31, "400arcsec", "--sort", "mag", "--band", "k_m", "--limit", 7]),
    (["-r", 400, "-a"], ["nearest", *M31]),
    (["-r", "100,200", "-n", 5000],
     ["rect", *(M31[0] + side / 36 / np.cos(np.radians(M31[1])) for side in (-1, 1)),
      M31[1] - 2 / 36, M31[1] + 2 / 36]),
])
def test_scat_reads_2mass(twomass_web, options, command):
    found = wcstools(twomass_web, "scat", "-c", "tmc", "-d", *options, *M31, "J2000")
    expected = rows(twomass_web.daemon.cli(command[0], "twomass", *command[1:], "--columns",
                                           "h_m,k_m", "--format", "csv"))
    assert len(found) == len(expected) == len({star[0] for star in found}) > 0
    assert np.allclose(sorted(numbers(found, 1, 2, 3, 4, 5).tolist()),
                       sorted(numbers(expected, "ra", "dec", "mag", "h_m", "k_m").tolist()),
                       rtol=0, atol=1e-6)


def test_scat_searches_in_other_systems(twomass_web):
    expected = found_by(twomass_web.daemon, "cone", "twomass", *M31, "100arcsec")
    for system, frame in [("galactic", "galactic"), ("B1950", "fk4")]:
        center = SkyCoord(*M31, unit="deg").transform_to(frame).spherical
        found = wcstools(twomass_web, "scat", "-c", "tmc", "-d", "-r", 100, "-n", 5000,
                         center.lon.deg, center.lat.deg, system)
        assert len(found) == len(expected)


def test_imcatalog_puts_2mass_where_field_does(twomass_web, tmp_path):
    frame = wcs.WCS({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": M31[0], "CRVAL2": M31[1],
                     "CRPIX1": 150, "CRPIX2": 100, "CDELT1": -4e-4, "CDELT2": 4e-4})
    fits.writeto(image := tmp_path / "m31.fits", np.zeros((200, 300), "i2"), frame.to_header())
    found = wcstools(twomass_web, "imcatalog", "-c", "tmc", "-n", 2000, image)
    expected = rows(twomass_web.daemon.cli("field", "twomass", image, "--format", "csv"))
    ours, theirs = numbers(expected, "x_pixel", "y_pixel"), numbers(found, -2, -1)
    apart = np.abs(ours[:, None] - theirs).max(axis=2)
    assert len(found) > 50 and apart.min(axis=0).max() <= 0.051
    well_inside = np.all((ours > 2) & (ours < (299, 199)), axis=1)
    assert apart.min(axis=1)[well_inside].max() <= 0.051


def test_scat_reads_tycho2_at_an_epoch(tycho2_web):
    barnard = 269.45, 4.75
    found = wcstools(tycho2_web, "scat", "-c", "tycho2", "-r", 900, "-n", 99, "-y", 2027, *barnard,
                     "J2000")
    expected = rows(tycho2_web.daemon.cli("cone", "tycho2", *barnard, 0.25, "--epoch", 2027,
                                          "--format", "csv"))
    assert len(found) == len(expected) and "425-2502-1" in [star["id"] for star in expected]
    by_number = {star[0]: star for star in found}
    for star in expected:
        _, ra, dec, *_ = by_number["{}.{:0>4}{}0".format(*star["id"].split("-"))]
        assert separations(Angle(ra, "hour").deg, Angle(dec, "deg").deg, float(star["ra"]),
                           float(star["dec"])) < 0.02 / 3600


@pytest.mark.parametrize("query, status, words", [
    ("catalog=ub1&ra=1&dec=2&rad=3", 400, "catalog=ub1"), ("catalog=tmc&num=1.2", 400, "num=1.2"),
    ("catalog=tmc&ra=1&dec=2", 400, "either rad"),
    ("catalog=tycho2&ra=1&dec=2&rad=3", 404, "I/259"),
    ("catalog=tmc&ra=1&dec=2&rad=3&system=J1975", 400, "J1975"),
])
def test_scats_unsupported_queries_are_refused_by_name(twomass_web, query, status, words):
    reply = twomass_web.request("GET", f"/scat?{query}")
    assert reply.status_code == status and words in reply.text and words in twomass_web.log
