#!/usr/bin/python3
"""Writes seeds/request: a valid request of each kind, for the catalogue that request.cpp makes."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "clients/python"))

from starcat._wire import encode_request  # noqa: E402

# A field that is left at its default has no bytes for the fuzzer to change.
COMMON = {
    "view": {"catalog": "stars", "generation": 0, "epoch": 2027.5, "frame": "icrs"},
    "filter": {
        "brightest": 5,
        "faintest": 15,
        "band": "mag",
        "conditions": [{"column": "plate", "comparison": "not_equal", "value": "3"}],
    },
    "columns": {"names": ["plate", "pmra", "_row"], "all": False, "only": False},
}
CENTER = {"center": (10, 20)}
SHAPES = {
    "Cone": {**CENTER, "radius_deg": 1, "inner_deg": 0.1},
    "Rect": {"lon_from_deg": 350, "lon_to_deg": 11, "lat_from_deg": 19, "lat_to_deg": 21},
    "Box": {**CENTER, "width_deg": 1, "height_deg": 0.5, "position_angle_deg": 30},
    "Ellipse": {**CENTER, "semi_major_deg": 1, "semi_minor_deg": 0.5, "position_angle_deg": 30},
    "Polygon": {"vertices": [(9, 19), (11, 19), (10, 20), (11, 21), (9, 21)]},
}
PAGING = {"order": "magnitude", "limit": 200, "count_only": False, "page_rows": 20, "cursor": 0}
ARC = {"center": (0, 0), "radius_arcsec": 1200, "inner_arcsec": 300, "from_deg": 10, "to_deg": 200}
BOX = {"center": (0, 900), "width_arcsec": 600, "height_arcsec": 400, "angle_deg": 10}
PROBES = [
    {
        "name": name,
        "field": [{"outline": outline}],
        "exclude": [{"outline": ("PatrolPolygon", {"vertices": [(0, 800), (90, 900), (0, 950)]})}],
        "mirror_x": False,
        "is_required": True,
        "isolation": {"radius_arcsec": 30, "glare": [{"brighter_than": 6, "radius_arcsec": 90}]},
    }
    for name, outline in [("arc", ("PatrolArc", ARC)), ("box", ("PatrolBox", BOX))]
]
FIELDS = {
    "GuideCircle": {"radius_deg": 0.3, "inner_deg": 0.1},
    "NamedInstrument": {"name": "oag"},
    "Instrument": {"name": "two", "probes": PROBES, "min_separation_arcsec": 60,
                   "rotator_from_deg": 10, "rotator_to_deg": 300},
}
GUIDING = {
    "isolation_radius_deg": 0.01, "isolation_delta_mag": 2, "extinction_mag": 0.5,
    "exclude_ids": ["2"], "position_angle_deg": 20, "dithers": [(5, 5)], "drift": (3, 4),
    "limit": 3, "explain": True,
}
TARGETS = {"lon_deg": [10, 10.2], "lat_deg": [20, 20.1], "find_all": True, "keep_unmatched": True}

SEEDS = {
    **{name: ("Search", {**COMMON, **PAGING, "shape": (name, SHAPES[name])}) for name in SHAPES},
    **{
        name: ("Guide", {**COMMON, **CENTER, **GUIDING, "field": (name, FIELDS[name]),
                         "rotation": rotation})
        for name, rotation in zip(FIELDS, ["fixed", "flip", "free"])
    },
    "Nearest": ("Nearest", {**COMMON, **CENTER, "count": 5, "radius_deg": 9, "order": "none"}),
    "Ids": ("Get", {**COMMON, "ids": ["5", "absent"]}),
    "Rows": ("Get", {**COMMON, "rows": [5, 599]}),
    "Crossmatch": ("Crossmatch", {**COMMON, **TARGETS, "radius_deg": 0.1, "cursor": 0}),
    "Radii": ("Crossmatch", {**COMMON, **TARGETS, "radii_deg": [0.1, 0.5]}),
    "Resolve": ("Resolve", {"view": COMMON["view"], "keep_unresolved": True,
                            "targets": ["5", "stars:Plate-3", "plat 3", "05:35 -5d23m", "8,-5"]}),
    "Status": ("AskStatus", {}),
}

for name, body in SEEDS.items():
    (HERE / "seeds/request" / name.lower()).write_bytes(encode_request(1, body))
