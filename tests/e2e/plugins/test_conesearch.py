"""The conesearch plugin, with pyvo as the client."""

import socket
import threading
import urllib.error
import urllib.request
from xml.etree import ElementTree

import pytest
import pyvo

from following import plugin_status
from harness import PATIENCE

AWKWARD = 'a <b> & "c" ]]> d'
CSV = """\
id,ra,dec,mag,remark
431594980053422001,10.0,20.0,9.5,"a <b> & ""c"" ]]> d"
431594980053422000,10.0,20.1,8.5,plain
3,10.0,25.0,7.5,far
"""

pytestmark = pytest.mark.filterwarnings("ignore::astropy.io.votable.exceptions.VOWarning")


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def serve(make_daemon, store, port, **settings):
    plugin = {"name": "conesearch", "listen": f"127.0.0.1:{port}"} | settings
    return make_daemon(store, {"plugins": [plugin]}), f"http://127.0.0.1:{port}"


@pytest.fixture(scope="module")
def store(make_store):
    return make_store(CSV)


@pytest.fixture(scope="module")
def url(make_module_daemon, store, free_port):
    return serve(make_module_daemon, store, free_port())[1]


def get(url):
    with urllib.request.urlopen(url, timeout=PATIENCE) as reply:
        return reply.read()


def elements(url, tag):
    return [element.attrib for element in ElementTree.fromstring(get(url)).iterfind(".//{*}" + tag)]


def test_pyvo_reads_the_same_stars_as_a_direct_search(make_daemon, tycho2_store, free_port):
    daemon, url = serve(make_daemon, tycho2_store, free_port())
    found = pyvo.dal.SCSService(f"{url}/tycho2").search((83.82, -5.39), 0.5)
    direct = daemon.client().cone("tycho2", 83.82, -5.39, 0.5)
    assert len(found) == 59
    assert [star.id for star in found] == list(direct["id"])
    assert [star.pos.ra.deg for star in found] == list(direct["ra"])
    assert [star.pos.dec.deg for star in found] == list(direct["dec"])


def test_text_and_long_ids_come_through_whole(url):
    found = pyvo.dal.SCSService(f"{url}/stars").search((10, 20), 1, verbosity=3)
    assert [star.id for star in found] == ["431594980053422001", "431594980053422000"]
    assert found[0]["remark"] == AWKWARD


def test_pyvo_shows_our_message_for_a_bad_radius(url):
    with pytest.raises(pyvo.dal.DALQueryError, match="SR must be from 0 to 180 degrees, not -1"):
        pyvo.dal.SCSService(f"{url}/stars").search((10, 20), -1)


@pytest.mark.parametrize(
    "query, words",
    [
        ("stars?RA=10&DEC=20", "SR is missing"),
        ("stars?RA=10&DEC=91&SR=1", "DEC must be from -90 to 90"),
        ("stars?RA=nan&DEC=20&SR=1", "RA must be a decimal number"),
        ("stars?RA=10&DEC=20&SR=%3C%26%22", "not '<&\"'"),
        ("stars?RA=10&DEC=20&SR=%00%ff", "SR must be a decimal number"),
        ("stars?RA=10&ra=11&DEC=20&SR=1", "RA is given twice"),
        ("stars?RA=10&DEC=20&SR=1&MAXREC=-1", "MAXREC"),
        ("nothing?RA=10&DEC=20&SR=1", "nothing"),
    ],
)
def test_a_bad_query_gets_an_error_document(url, query, words):
    [info] = elements(f"{url}/{query}", "INFO")
    assert info["name"] == "Error"
    assert words in info["value"]


def test_parameters_may_be_in_any_case_with_strangers_among_them(url):
    assert len(elements(f"{url}/stars/?&ra=10&Dec=+20&sr=1e0&RUNID=x", "TR")) == 2


def test_a_range_past_the_end_gets_the_whole_reply(url):
    query = f"{url}/stars?RA=10&DEC=20&SR=1"
    assert get(urllib.request.Request(query, headers={"Range": "bytes=99999-"})) == get(query)


@pytest.mark.parametrize("verbosity, count", [(1, 3), (2, 5), (3, 6)])
def test_a_zero_radius_gives_the_columns_alone(url, verbosity, count):
    query = f"{url}/stars?RA=10&DEC=20&SR=0&VERB={verbosity}"
    fields = elements(query, "FIELD")
    assert len(fields) == count
    ucds = [field["ucd"] for field in fields[:3]]
    assert ucds == ["ID_MAIN", "POS_EQ_RA_MAIN", "POS_EQ_DEC_MAIN"]
    assert fields[0]["datatype"] == "char"
    assert elements(query, "TR") == []


def test_a_cut_answer_says_so(url, make_daemon, store, free_port):
    overflow = {"name": "QUERY_STATUS", "value": "OVERFLOW"}
    _, limited = serve(make_daemon, store, free_port(), max_rows=2)
    for query, rows, cut in [
        (f"{url}/stars?RA=10&DEC=20&SR=10&MAXREC=1", 1, True),
        (f"{url}/stars?RA=10&DEC=20&SR=10&MAXREC=3", 3, False),
        (f"{limited}/stars?RA=10&DEC=20&SR=10&MAXREC=3", 2, True),
    ]:
        assert len(elements(query, "TR")) == rows
        assert (overflow in elements(query, "INFO")) == cut


def test_the_root_lists_the_catalogues_and_nothing_can_be_posted(url):
    assert f"{url}/stars?" in get(url).decode()
    with pytest.raises(urllib.error.HTTPError, match="405"):
        urllib.request.urlopen(f"{url}/stars", data=b"", timeout=PATIENCE)


def test_a_port_in_use_is_reported_and_tried_again_at_reload(make_daemon, store, free_port):
    port = free_port()
    first, url = serve(make_daemon, store, port)
    sky = serve(make_daemon, store, port)[0].client()
    plugin_status(sky, "conesearch", "failed", f"cannot listen on 127.0.0.1:{port}")
    with socket.create_connection(("127.0.0.1", port)):  # a client that never speaks
        assert first.stop() == 0
    sky.reload()
    assert b"stars" in get(url)


def test_no_request_fails_during_reloads(make_daemon, store, free_port):
    daemon, url = serve(make_daemon, store, free_port())
    sky = daemon.client()
    reloads = threading.Thread(target=lambda: [sky.reload() for _ in range(20)])
    reloads.start()
    rows = []
    while reloads.is_alive() or not rows:
        rows.append(len(elements(f"{url}/stars?RA=10&DEC=20&SR=1", "TR")))
    assert set(rows) == {2}
    assert daemon.log.count("serving http") == 1
