"""Reads starcat.fbs, so that the package needs neither flatc nor generated code.

It knows as much of the FlatBuffers schema language as that file uses.
"""

from __future__ import annotations

import re
from importlib import resources
from typing import Any, NamedTuple

# Codes that the struct module and NumPy share.
SCALARS = {"bool": "?", "ubyte": "B", "uint": "I", "long": "q", "ulong": "Q", "double": "d"}


class Field(NamedTuple):
    slot: int  # a union's tag is in the slot before
    type: str
    is_vector: bool
    default: Any


class Schema:
    def __init__(self, text: str) -> None:
        self.enums: dict[str, list[str]] = {}
        self.unions: dict[str, list[str]] = {}
        self.points: set[str] = set()  # the structs, each of which is two doubles
        self.tables: dict[str, dict[str, Field]] = {}
        text = re.sub(r"//.*", "", text)
        for kind, name, body in re.findall(r"\b(enum|union|struct|table) (\w+)[^{]*{(.*?)}",
                                           text, re.DOTALL):
            if kind == "enum":
                self.enums[name] = re.findall(r"\w+", body)
            elif kind == "union":
                self.unions[name] = ["NONE", *re.findall(r"\w+", body)]
            elif kind == "struct":
                self.points.add(name)
            else:
                self.tables[name] = self._fields(body)

    def _fields(self, body: str) -> dict[str, Field]:
        fields = {}
        slot = -1
        for name, bracket, kind, given in re.findall(r"(\w+): (\[?)(\w+)]?(?: = (\S+))?;", body):
            slot += 2 if kind in self.unions else 1
            default = () if bracket else self._default(kind, given)
            fields[name] = Field(slot, kind, bool(bracket), default)
        return fields

    def _default(self, kind: str, given: str) -> Any:
        if kind == "string":
            return ""
        if kind in self.enums:
            return given or self.enums[kind][0]
        if kind not in SCALARS or given == "null":
            return None
        if kind == "bool":
            return given == "true"
        return float(given or 0) if kind == "double" else int(given or 0)


SCHEMA = Schema(resources.files(__package__).joinpath("starcat.fbs").read_text("utf-8"))
