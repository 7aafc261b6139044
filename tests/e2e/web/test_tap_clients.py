"""Other people's TAP clients get the stars that the command line gives."""

import re

import pytest
import pyvo
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.table import Table
from astroquery.gaia import GaiaClass

from harness import run
from skies import ids, rows
from webserver import CLUSTER, cone

GAIA = "gaiadr3.gaia_source"
BRIGHT = (f"SELECT source_id FROM {GAIA} WHERE {cone(*CLUSTER, 0.3)} AND phot_g_mean_mag <= 14 "
          "ORDER BY phot_g_mean_mag")
JOIN = (f"SELECT n, source_id FROM TAP_UPLOAD.up JOIN {GAIA} ON {cone('lon', 'lat', 0.02)}")

pytestmark = pytest.mark.filterwarnings("ignore::astropy.io.votable.exceptions.VOWarning")


@pytest.fixture(scope="module")
def bright(gaia_daemon):
    found = ids(gaia_daemon.cli("cone", "gaia", *CLUSTER, 0.3, "--mag", ":14", "--sort", "mag",
                                "--format", "csv"))
    assert len(found) > 100
    return [int(star) for star in found]


@pytest.fixture(scope="module")
def targets(gaia_sky, gaia_daemon, tmp_path_factory):
    """A table, its file, and the pairs that `starcat xmatch` finds."""
    table = Table({"n": range(90), "lon": gaia_sky.ra[:9000:100], "lat": gaia_sky.dec[:9000:100]})
    table.write(file := tmp_path_factory.mktemp("targets") / "targets.vot", format="votable")
    pairs = rows(gaia_daemon.cli("xmatch", "gaia", file, "--ra-col", "lon", "--dec-col", "lat",
                                 "--radius", 0.02, "--find", "all", "--format", "csv"))
    assert len(pairs) > 100
    return table, file, sorted((int(pair["n"]), int(pair["match_id"])) for pair in pairs)


def pairs_in(found):
    return sorted((int(row["n"]), int(row["source_id"])) for row in found)


def test_pyvo(web, bright, targets):
    service = pyvo.dal.TAPService(web.tap)
    assert list(service.search(BRIGHT)["source_id"]) == bright
    assert list(service.run_async(BRIGHT)["source_id"]) == bright
    table, _, pairs = targets
    assert pairs_in(service.search(JOIN, uploads={"up": table})) == pairs
    assert pairs_in(service.run_async(JOIN, uploads={"up": table})) == pairs
    assert "phot_g_mean_mag" in [column.name for column in service.tables[GAIA].columns]
    assert service.hardlimit == 3_000_000 and service.available
    for ask in (service.search, service.run_async):
        with pytest.raises(pyvo.dal.DALQueryError):
            ask("SELECT nothing FROM gaia")


def test_astroquerys_gaia(web, bright, targets, gaia_daemon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gaia = GaiaClass(gaia_tap_server=f"{web.url}/", gaia_data_server=f"{web.url}/")
    assert list(gaia.launch_job(BRIGHT).get_results()["source_id"]) == bright
    assert list(gaia.launch_job_async(BRIGHT).get_results()["source_id"]) == bright
    _, file, pairs = targets
    job = gaia.launch_job(JOIN, upload_resource=str(file), upload_table_name="up")
    assert pairs_in(job.get_results()) == pairs

    center, side = SkyCoord(*CLUSTER, unit="deg"), 0.2 * units.deg
    for found, shape in [(gaia.cone_search_async(center, radius=side).get_results(), ["cone", 0.2]),
                         (gaia.query_object(center, width=side, height=side), ["box", 0.2, 0.2])]:
        expected = ids(gaia_daemon.cli(shape[0], "gaia", *CLUSTER, *shape[1:], "--limit", 50,
                                       "--format", "csv"))
        assert [str(star) for star in found["source_id"]] == expected and len(expected) == 50
    assert GAIA in [table.get_qualified_name() for table in gaia.load_tables()]
    assert "ruwe" in [column.name for column in gaia.load_table(GAIA).columns]


@pytest.mark.parametrize("mode", [["sync=true"], ["sync=false", "poll=50"]])
def test_stilts_tapquery(web, bright, mode):
    done = run("stilts", "tapquery", f"tapurl={web.tap}", f"adql={BRIGHT}", *mode, "ofmt=csv")
    assert [int(row["source_id"]) for row in rows(done)] == bright


def test_stilts_tapskymatch(web, targets):
    _, file, pairs = targets
    done = run("stilts", "tapskymatch", f"tapurl={web.tap}", f"taptable={GAIA}", "taplon=ra",
               "taplat=dec", f"in={file}", "inlon=lon", "inlat=lat", "sr=0.02", "find=all",
               "ofmt=csv")
    assert pairs_in(rows(done)) == pairs


def test_taplint_finds_no_error_but_that_urls_cannot_be_uploaded(web):
    report = run("stilts", "taplint", f"tapurl={web.tap}", "report=EWS", "maxrepeat=3").stdout
    [error] = re.findall("^E-.*", report, re.MULTILINE)
    assert "upload-http" in error, report
    assert re.search(r"S-QAS-QNUM-1 Successful/submitted TAP queries: (\d+)/\1\b", report), report
