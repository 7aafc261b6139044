"""TAP's parameters, jobs and limits."""

import io
from xml.etree import ElementTree

import numpy as np
import pytest
from astropy.table import Table

from harness import wait_until
from webserver import AWKWARD, CLUSTER, as_votable, cone, infos, table_in

FEW = "SELECT TOP 5 id, ra FROM gaia ORDER BY mag"
ENDLESS = "SELECT COUNT(*) FROM gaia a, gaia b, gaia c WHERE a.ruwe + b.ruwe + c.ruwe < 0"


@pytest.fixture(scope="module")
def strict(make_web, gaia_daemon):
    return make_web(gaia_daemon, "--max-rows", 25_000, "--max-answer-mb", 1, "--max-seconds", 2,
                    "--max-upload-mb", 1)


def statuses(reply):
    return [value for value, _ in infos(reply, "QUERY_STATUS")]


def brightest(sky, count):
    return sky.id[np.argsort(sky.g)[:count]].tolist()


@pytest.mark.parametrize("most, rows, cut", [(0, 0, True), (4, 4, True), (5, 5, False)])
def test_an_answer_that_maxrec_cuts_says_overflow(web, most, rows, cut):
    reply = web.sync(FEW, MAXREC=most)
    assert len(table_in(reply)) == rows
    assert statuses(reply) == ["OK", "OVERFLOW"][:1 + cut]
    assert web.sync(FEW, MAXREC=most, FORMAT="csv").headers["Query-Status"] == statuses(reply)[-1]


def test_the_limits_on_rows_and_bytes_cut_an_answer(strict):
    by_rows = strict.sync("SELECT ruwe FROM gaia", MAXREC=10**9)
    assert (by_rows.text.count("<TR>"), statuses(by_rows)) == (25_000, ["OK", "OVERFLOW"])
    by_bytes = strict.sync("SELECT * FROM gaia")
    assert 1e6 < len(by_bytes.content) < 2e6 and statuses(by_bytes) == ["OK", "OVERFLOW"]
    assert "OVERFLOW" in strict.refusal("SELECT ruwe FROM gaia", FORMAT="csv")


@pytest.mark.parametrize("asked, form", [("csv", "ascii.csv"), ("text/csv; header=present", "csv"),
                                         ("TSV", "ascii.tab"), ("ecsv", "ascii.ecsv"),
                                         ("application/fits", "fits"), ("text/xml", "votable")])
def test_every_format_holds_the_same_rows(web, gaia_sky, asked, form):
    found = Table.read(io.BytesIO(web.sync(FEW, RESPONSEFORMAT=asked).content), format=form)
    assert list(found["id"]) == brightest(gaia_sky, 5)


def test_a_query_may_come_in_the_url_in_any_letter_case(web, gaia_sky):
    reply = web.request("GET", "/tap//sync/", params={"lang": "adql-2.0", "Query": FEW, "X": "y"})
    assert list(table_in(reply)["id"]) == brightest(gaia_sky, 5)


@pytest.mark.parametrize("parameters, words", [
    ({"LANG": "SQL"}, "LANG=SQL is not supported"), ({"LANG": ""}, "LANG is missing"),
    ({"QUERY": ""}, "QUERY is missing"), ({"MAXREC": "-1"}, "MAXREC"),
    ({"FORMAT": "parquet"}, "format parquet is not supported"),
    ({"REQUEST": "getTable"}, "REQUEST=getTable"), ({"UPLOAD": "up"}, "NAME,param:PART"),
    ({"UPLOAD": "up,param:absent"}, "part absent, which the request lacks"),
])
def test_a_bad_parameter_is_named(web, parameters, words):
    assert words in web.refusal(FEW, **parameters)


def test_an_upload_is_only_ever_read_from_the_request(web, tmp_path):
    file = tmp_path / "table.vot"
    file.write_bytes(as_votable(Table({"a": [1]})))
    for location in (file.as_uri(), str(file), f"{web.tap}/sync?LANG=ADQL&QUERY={FEW}"):
        assert "by URL is not supported" in web.refusal(FEW, UPLOAD=f"up,{location}")
    start = '<VOTABLE><RESOURCE><TABLE><FIELD name="a" datatype="char" arraysize="*"/><DATA>'
    elsewhere = f'{start}<BINARY><STREAM href="{file.as_uri()}"/></BINARY>'
    assert "in another file" in web.refusal(FEW, {"up": elsewhere})
    entity = f'<!DOCTYPE VOTABLE [<!ENTITY e SYSTEM "{file.as_uri()}">]>{start}'
    assert "declares entities" in web.refusal(FEW, {"up": entity})
    assert "upload up: this is not a VOTable" in web.refusal(FEW, {"up": b"ra,dec\n1,2\n"})


def test_uploads_keep_their_types_and_nulls(web):
    upload = Table({"flag": [True, False], "small": np.int16([1, 2]), "big": [2**62 + 1, 5],
                    "single": np.float32([0.1, 7]), "text": [AWKWARD, "é"]}, masked=True)
    upload["small"].mask[1] = upload["single"].mask[1] = True
    found = web.query("SELECT a.* FROM TAP_UPLOAD.one a JOIN TAP_UPLOAD.two USING (big)",
                      {"one": upload, "two": upload["big", ]})
    for name in upload.colnames:
        assert found[name].tolist() == upload[name].tolist()
        assert name == "text" or found[name].dtype == upload[name].dtype


def test_limits_on_a_query_are_named_and_all_within_them_is_answered(web):
    def nested(depth):
        return f"SELECT TOP 1 {'ABS(1 + ' * depth}0{')' * depth} AS x FROM gaia"

    def subqueries(depth):
        innermost = "SELECT TOP 1 ruwe * 0 + 1 AS x FROM gaia"
        return "SELECT x + x + x + x AS x FROM (" * depth + innermost + ") AS t" * depth

    def terms(count):
        return f"SELECT TOP 1 {' + '.join('1' * count)} AS x FROM gaia"

    def brackets(depth):
        return f"SELECT TOP 1 {'(1 + ' * depth}0{')' * depth} AS x FROM gaia"

    for query, within, value, past, words in [
        (brackets, 24, 24, 25, "deeper than the limit of 24"),
        (nested, 12, 12, 25, "deeper than the limit of 24"),
        (subqueries, 12, 4**12, 25, "deeper than the limit of 24"),
        (terms, 400, 400, 401, "limit of 400 terms"),
    ]:
        assert list(web.query(query(within))["x"]) == [value]
        assert words in web.refusal(query(past))
    assert len(web.query(FEW.ljust(100_000))) == 5
    assert "limit of 100000 bytes" in web.refusal(FEW.ljust(100_001))


def test_the_limits_on_time_and_uploads_are_named(strict):
    assert "limit of 2 seconds" in strict.refusal(ENDLESS)
    assert "limit of 1000000 bytes" in strict.refusal(FEW, {"up": b" " * 1_100_000})
    many = {f"t{number}": Table({"a": [1]}) for number in range(17)}
    assert "limit of 16 uploads" in strict.refusal(FEW, many)


def create(web, adql=FEW, uploads=None, **parameters):
    reply = web.sync(adql, uploads, path="/tap/async", **parameters)
    assert reply.status_code == 303, reply.text
    return reply.headers["Location"].removeprefix(web.url)


def wait_for(web, job, phase):
    wait_until(lambda: web.request("GET", f"{job}/phase").text == phase, phase)


def test_a_job_is_set_up_run_fetched_and_deleted(web, gaia_sky):
    upload = Table({"ra0": [CLUSTER[0]], "dec0": [CLUSTER[1]]})
    job = create(web, "wrong", {"up": upload}, RUNID=AWKWARD)
    query = f"SELECT id FROM gaia, TAP_UPLOAD.up WHERE {cone('ra0', 'dec0', 0.2)} ORDER BY id"
    assert web.request("POST", f"{job}/parameters", data={"query": query}).status_code == 303
    described = ElementTree.fromstring(web.request("GET", job).content)
    assert described.findtext("{*}runId") == AWKWARD and described.findtext("{*}phase") == "PENDING"
    assert described.findtext(".//{*}parameter[@id='query']") == query
    assert web.request("GET", f"{job}/results/result").status_code == 404

    web.request("POST", f"{job}/phase", data={"PHASE": "RUN"})
    wait_for(web, job, "COMPLETED")
    found = table_in(web.request("GET", f"{job}/results/result"))
    assert list(found["id"]) == gaia_sky.ids(gaia_sky.distances(*CLUSTER) <= 0.2)
    assert web.request("POST", job, data={"QUERY": FEW}).status_code == 409
    assert job in web.request("GET", "/tap/async?PHASE=COMPLETED").text
    assert job not in web.request("GET", "/tap/async?PHASE=PENDING").text
    assert web.request("DELETE", job).status_code == 303
    assert web.request("GET", job).status_code == 404


@pytest.mark.parametrize("ending", [{"PHASE": "ABORT"}, {"ACTION": "DELETE"},
                                    {"DESTRUCTION": "2001-01-01T00:00:00Z"}])
def test_ending_a_running_job_lets_the_next_one_run(web, ending):
    first, second = create(web, ENDLESS, PHASE="RUN"), create(web, PHASE="RUN")
    wait_for(web, first, "EXECUTING")
    assert web.request("GET", f"{second}/phase").text == "QUEUED"
    assert web.request("POST", first, data=ending).status_code == 303
    wait_for(web, second, "COMPLETED")
    phase = web.request("GET", f"{first}/phase")
    assert phase.text == "ABORTED" if "PHASE" in ending else phase.status_code == 404


def test_a_job_that_fails_says_why(web):
    job = create(web, ENDLESS, PHASE="RUN", EXECUTIONDURATION=1)
    wait_for(web, job, "ERROR")
    assert "limit of 1 seconds" in web.request("GET", job).text
    assert statuses(web.request("GET", f"{job}/error")) == ["ERROR"]


def test_room_for_jobs_is_made_only_of_those_that_were_fetched(make_web, gaia_daemon):
    web = make_web(gaia_daemon, "--max-jobs", 2, "--max-stored-mb", 1)
    first, second = create(web, PHASE="RUN"), create(web, PHASE="RUN")
    wait_for(web, second, "COMPLETED")
    assert "limits of 2 jobs" in web.refusal(FEW, status=503, path="/tap/async")
    web.request("GET", f"{second}/results/result")
    large = create(web, "SELECT * FROM gaia", PHASE="RUN")
    wait_for(web, large, "ERROR")
    assert "1 MB" in web.request("GET", large).text
    assert [web.request("GET", job).status_code for job in (first, second)] == [200, 404]
