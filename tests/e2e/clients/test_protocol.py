"""The schema only grows, and is all that a client needs."""

import json
import re
import sys

import pytest

from harness import ROOT, run
from starcat import BadRequest, _wire
from starcat._moulds import Encoder
from starcat._schema import Schema

SCHEMA = ROOT / "protocol/starcat.fbs"
RELEASED = sorted((ROOT / "protocol/released").glob("*.fbs"))


def fixed_parts(text):
    """The declarations that may not even grow, and attributes, which would move or bind fields."""
    text = " ".join(re.sub(r"//.*", "", text).split())
    return re.findall(r"(?:namespace|file_identifier|root_type) .*?;|struct .*?}|\(.*?\)", text)


def breaks(old_text, new_text):
    """The names of whatever an old program would now get wrong."""
    old, new = Schema(old_text), Schema(new_text)
    broken = [part for part in fixed_parts(old_text) if part not in fixed_parts(new_text)]
    broken += [part for part in fixed_parts(new_text) if part.startswith("(")]
    for before, after in [(old.enums, new.enums), (old.unions, new.unions)]:
        broken += [name for name, was in before.items() if after.get(name, [])[:len(was)] != was]
    for name, fields in old.tables.items():
        now = new.tables.get(name, {})
        broken += [f"{name}.{key}" for key, field in fields.items() if now.get(key) != field]
    return broken


def test_the_schema_has_only_grown_since_each_release():
    assert RELEASED
    for release in RELEASED:
        assert breaks(release.read_text(), SCHEMA.read_text()) == []
        run("flatc", "--conform", release, SCHEMA)


@pytest.mark.parametrize("old, new, allowed", [
    ("  notes: [string];", "  notes: [string];\n  more: int;", True),
    ("  cancelled,", "  cancelled, more,", True),
    ("  notes: [string];", "", False),
    ("  notes: [string];", "  remarks: [string];", False),
    ("  notes: [string];", "  notes: [string];\n  more: string (required);", False),
    ("  truncated: bool;", "  more: bool;\n  truncated: bool;", False),
    ("  page_rows: uint;", "  page_rows: ulong;", False),
    ("  limit: uint = 3;", "  limit: uint = 4;", False),
    ("{ Cone, Rect,", "{ Rect, Cone,", False),
    ("  galactic,", "  galactic = 5,", False),
    ("  lat_deg: double;", "  lat_deg: float;", False),
    ('identifier "SCRQ";', 'identifier "SCR2";', False),
])
def test_the_check_tells_growth_from_breakage(old, new, allowed):
    text = SCHEMA.read_text()
    assert old in text
    assert (breaks(text, text.replace(old, new)) == []) == allowed


def test_flatc_reads_what_the_python_package_writes(tmp_path):
    outline = ("PatrolPolygon", {"vertices": [(1, 2), (3, 4)]})
    probe = {"field": [{"outline": outline}], "brightest": 0, "is_required": False}
    guide = {"view": {"catalog": "é", "frame": "b1950"}, "center": (5, 6), "limit": 0,
             "field": ("Instrument", {"probes": [probe]}), "exclude_ids": ["a", ""]}
    (tmp_path / "request.bin").write_bytes(_wire.encode_request(2**64 - 1, ("Guide", guide)))
    run("flatc", "--json", "--strict-json", SCHEMA, "--", "request.bin", cwd=tmp_path)
    request = json.loads((tmp_path / "request.json").read_text())
    assert request == {"id": 2**64 - 1, "body_type": "Guide", "body": {
        "view": {"catalog": "é", "frame": "b1950"}, "center": {"lon_deg": 5, "lat_deg": 6},
        "limit": 0, "exclude_ids": ["a", ""], "field_type": "Instrument",
        "field": {"probes": [{"brightest": 0, "is_required": False, "field": [{
            "outline_type": "PatrolPolygon",
            "outline": {"vertices": [{"x_arcsec": 1, "y_arcsec": 2},
                                     {"x_arcsec": 3, "y_arcsec": 4}]}}]}]}}}


def first_example(page):
    return re.search(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


def test_the_example_needs_only_a_req_socket_and_flatc(tycho2_daemon, tmp_path):
    (tmp_path / "example.py").write_text(first_example("protocol.md"))
    run("flatc", "--python", SCHEMA, cwd=tmp_path)
    printed = run(sys.executable, "example.py", tycho2_daemon.endpoint, cwd=tmp_path).stdout
    field = tycho2_daemon.client().cone("tycho2", 83.82, -5.39, 0.5)
    assert len(field) == 59
    brightest = sorted(field, key=lambda star: star["mag"])[:3]
    assert printed.splitlines() == [
        "{id} {ra:.5f} {dec:.5f} {mag:.5f}".format(**star) for star in brightest]


def test_the_python_page_s_example_runs(tycho2_daemon, capsys):
    exec(first_example("python.md").replace("ipc:///run/starcat/starcat.sock",
                                            tycho2_daemon.endpoint), {})
    printed = capsys.readouterr().out
    assert "2805-2192-1" in printed
    assert printed.split()[-3:] == ["50000", "50000", "3046"]


def test_a_request_poured_into_a_mould_is_the_one_that_would_be_built():
    def search(ra, limit, **fields):
        shape = "Polygon", {"vertices": [(ra, 1), (2, 3.5), (4, ra)]}
        return "Search", {"view": {"catalog": "é", "epoch": ra}, "shape": shape, "limit": limit,
                          "count_only": limit == 3, "order": "none", **fields}

    encoder = Encoder()
    for number in range(1, 9):
        for body in search(number / 3, number), search(0, 0, page_rows=number), ("AskStatus", {}):
            frame = encoder.encode(number, body, 2.5)
            assert frame == _wire.encode_request(number, body, 2.5)
            assert isinstance(frame, bytes) == (number > 2)  # it came from a mould
    for wrong in -1, 1.5:
        with pytest.raises(BadRequest, match="limit must be a whole number"):
            encoder.encode(9, search(1, wrong), 2.5)
