"""Reads an instrument, as a YAML file or a dict of the same form, into the schema's tables.

Faults of form are found here, with their line. The daemon judges the values.
"""

from __future__ import annotations

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn, Union

import numpy as np
import yaml

from ._wire import Member, Table
from .errors import BadRequest, NotFound, error_for

InstrumentSource = Union[str, "os.PathLike[str]", Mapping[str, Any]]

_MAX_ITEMS = 128  # no list of a valid instrument is longer; aliases could otherwise multiply


class Node:
    """A Python value or a YAML node, which knows where it came from."""

    def __init__(self, source: Any, origin: str, key: str) -> None:
        self._source, self._origin, self._key = source, origin, key
        self._value = source.value if isinstance(source, yaml.Node) else source

    def refuse(self, problem: str) -> NoReturn:
        in_file = isinstance(self._source, yaml.Node)
        place = f"{self._origin}:{self._source.start_mark.line + 1}" if in_file else self._origin
        raise BadRequest(f"{place}: {self._key}: {problem}")

    def mapping(self, required: str = "", optional: str = "") -> dict[str, Node]:
        """The keys of each kind are separated by spaces."""
        if isinstance(self._source, yaml.MappingNode):
            pairs = self._value
        elif isinstance(self._source, Mapping):
            pairs = self._source.items()
        else:
            self.refuse("expected keys and their values")
        allowed = (required + " " + optional).split()
        found = {}
        for key, value in pairs:
            label = Node(key, self._origin, self._key)
            name = label.text()
            if name not in allowed:
                near = difflib.get_close_matches(name, allowed, 1)
                hint = f"did you mean '{near[0]}'?" if near else f"use {', '.join(allowed)}"
                label.refuse(f"unknown key '{name}'; {hint}")
            if name in found:
                label.refuse(f"'{name}' is given twice")
            found[name] = Node(value, self._origin, name)
        for name in required.split():
            if name not in found:
                self.refuse(f"'{name}' is missing")
        return found

    def items(self) -> list[Node]:
        is_list = isinstance(self._value, (list, tuple, np.ndarray))
        if not is_list or isinstance(self._source, yaml.MappingNode):
            self.refuse("expected a list")
        if len(self._value) > _MAX_ITEMS:
            self.refuse(f"a list may have at most {_MAX_ITEMS} items")
        return [Node(item, self._origin, self._key) for item in self._value]

    def text(self) -> str:
        if not isinstance(self._value, (str, int, float, np.number)) or self._value == "":
            self.refuse("expected a single value")
        return str(self._value)

    def number(self) -> float:
        text = self.text()
        try:
            return float(text)
        except ValueError:
            self.refuse(f"expected a number, not '{text}'")

    def choice(self, *choices: str) -> str:
        if (text := self.text().lower()) not in choices:
            self.refuse(f"expected one of {', '.join(choices)}, not '{text}'")
        return text

    def boolean(self) -> bool:
        return self.choice("true", "false", "yes", "no", "on", "off") in ("true", "yes", "on")

    def offset(self) -> tuple[float, float]:
        if len(items := self.items()) != 2:
            self.refuse("expected [x, y]")
        return items[0].number(), items[1].number()


def write_instrument(source: InstrumentSource) -> Member:
    """A string is a name in the daemon's configuration, unless it looks like a file's."""
    if isinstance(source, Mapping):
        return "Instrument", _instrument(Node(source, "the instrument", "top level"))
    if isinstance(source, str) and "/" not in source and not source.endswith((".yaml", ".yml")):
        return "NamedInstrument", {"name": source}
    try:
        document = yaml.compose(Path(source).read_bytes(), yaml.SafeLoader)
    except OSError as error:
        code = NotFound.code if isinstance(error, FileNotFoundError) else "system"
        raise error_for(code, f"cannot read the instrument {source}: {error.strerror}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise BadRequest(f"{source} is not valid YAML: {error}") from None
    return "Instrument", _instrument(Node(document, os.fspath(source), "top level"))


# For each key that holds a number, its field in the schema.
_ARC = {"radius": "radius_arcsec", "outer": "radius_arcsec", "inner": "inner_arcsec",
        "from": "from_deg", "to": "to_deg"}
_BOX = {"width": "width_arcsec", "height": "height_arcsec", "angle": "angle_deg"}
_ROTATOR = {"from": "rotator_from_deg", "to": "rotator_to_deg"}
_MAGNITUDE = {"bright": "brightest", "faint": "faintest"}
_ISOLATION = {"radius": "radius_arcsec", "delta_mag": "delta_mag", "brighter_than": "brighter_than"}

# For each shape but the polygon: its table, its numbers, and its required and optional keys.
_SHAPES = {
    "circle": ("PatrolArc", _ARC, "radius", "center"),
    "annulus": ("PatrolArc", _ARC, "inner outer", "center"),
    "sector": ("PatrolArc", _ARC, "outer from to", "center inner"),
    "box": ("PatrolBox", _BOX, "width height", "center angle"),
}


def _numbers(keys: Mapping[str, Node], fields: Mapping[str, str]) -> Table:
    return {field: keys[key].number() for key, field in fields.items() if key in keys}


def _instrument(node: Node) -> Table:
    keys = node.mapping("name probes", "min_separation rotator")
    rotator = keys["rotator"].mapping("from to") if "rotator" in keys else {}
    return {
        "name": keys["name"].text(),
        "probes": [_probe(probe) for probe in keys["probes"].items()],
        **_numbers(keys, {"min_separation": "min_separation_arcsec"}),
        **_numbers(rotator, _ROTATOR),
    }


def _probe(node: Node) -> Table:
    keys = node.mapping("name field", "exclude required mirror magnitude isolation")
    mirror = keys["mirror"].choice("x", "y", "xy") if "mirror" in keys else ""
    limits = keys["magnitude"].mapping(optional="bright faint band") if "magnitude" in keys else {}
    excluded = keys["exclude"].items() if "exclude" in keys else []
    return {
        "name": keys["name"].text(),
        "field": [_shape(shape) for shape in keys["field"].items()],
        "exclude": [_shape(shape) for shape in excluded],
        "mirror_x": "x" in mirror,
        "mirror_y": "y" in mirror,
        "band": limits["band"].text() if "band" in limits else None,
        "isolation": _isolation(keys["isolation"]) if "isolation" in keys else None,
        "is_required": "required" not in keys or keys["required"].boolean(),
        **_numbers(limits, _MAGNITUDE),
    }


def _isolation(node: Node) -> Table:
    keys = node.mapping("radius", "delta_mag glare")
    rules = keys["glare"].items() if "glare" in keys else []
    glare = [_numbers(rule.mapping("brighter_than radius"), _ISOLATION) for rule in rules]
    return {"glare": glare, **_numbers(keys, _ISOLATION)}


def _shape(node: Node) -> Table:
    shapes = node.mapping(optional=" ".join([*_SHAPES, "polygon"]))
    if len(shapes) != 1:
        node.refuse("each item of the list must be one shape")
    name, shape = shapes.popitem()
    if name == "polygon":
        return {"outline": ("PatrolPolygon", {"vertices": [at.offset() for at in shape.items()]})}
    table, fields, required, optional = _SHAPES[name]
    keys = shape.mapping(required, optional)
    center = keys["center"].offset() if "center" in keys else None
    return {"outline": (table, {"center": center, **_numbers(keys, fields)})}
