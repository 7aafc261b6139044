"""Encodes a request by pouring its numbers into the bytes of an earlier one that differed in
nothing else. That takes a tenth of the time of building it."""

from __future__ import annotations

import operator
import struct
from typing import Any

import numpy as np

from ._wire import Hole, Member, encode_request

MOST_MOULDS = 256
LONGEST_LIST = 16

_NUMBERS = frozenset({float, int, bool, np.float64, np.float32, np.int64, np.int32})


class _Unfit(Exception):
    """The request holds an array or the like."""


def _take_apart(values: Any, form: list[Any], numbers: list[Any]) -> None:
    """Adds the numbers to one list, and to the other all that would tell two requests apart."""
    for value in values:
        kind = type(value)
        if kind in _NUMBERS:
            form.append(0)
            numbers.append(value)
        elif value is None or kind is str:
            form.append(value)
        elif kind is dict:
            form.append(tuple(value))
            _take_apart(value.values(), form, numbers)
        elif kind is tuple or (kind is list and len(value) <= LONGEST_LIST):
            form.append(len(value) + 1)
            _take_apart(value, form, numbers)
        else:
            raise _Unfit


def _with_holes(value: Any, holes: list[Hole]) -> Any:
    if type(value) in _NUMBERS:
        holes.append(Hole())
        return holes[-1]
    if isinstance(value, dict):
        return {key: _with_holes(item, holes) for key, item in value.items()}
    if isinstance(value, (tuple, list)):
        return [_with_holes(item, holes) for item in value]
    return value


class _Mould:
    def __init__(self, body: Member, timeout: float) -> None:
        holes = [Hole()]  # for the id
        frame = encode_request(holes[0], _with_holes(body, holes), timeout)
        order = sorted(range(len(holes)), key=lambda index: -holes[index].from_end)
        layout, self._pieces = "<", []
        for hole in map(holes.__getitem__, order):
            if not hole.code:
                raise _Unfit
            piece = bytes(frame[struct.calcsize(layout):-hole.from_end])
            layout += f"{len(piece)}s{hole.code}"
            self._pieces += [piece, b""]
        self._pieces.append(bytes(frame[struct.calcsize(layout):]))
        self._pack = struct.Struct(f"{layout}{len(self._pieces[-1])}s").pack
        self._in_order: Any = operator.itemgetter(*order) if len(order) > 1 else tuple

    def pour(self, numbers: list[Any]) -> bytes:
        pieces = self._pieces.copy()
        pieces[1::2] = self._in_order(numbers)
        return self._pack(*pieces)


class Encoder:
    """Safe to use from many threads."""

    def __init__(self) -> None:
        # A mould is made when a form is seen for the second time.
        self._moulds: dict[tuple[Any, ...], _Mould | None] = {}

    def encode(self, request_id: int, body: Member, timeout: float) -> bytes | bytearray:
        form: list[Any] = [timeout]
        numbers = [request_id]
        try:
            _take_apart(body, form, numbers)
            if mould := self._moulds.get(key := tuple(form)):
                return mould.pour(numbers)
        except (_Unfit, struct.error):  # the plain way says what is wrong with a number
            return encode_request(request_id, body, timeout)
        frame = encode_request(request_id, body, timeout)
        if len(self._moulds) >= MOST_MOULDS:
            self._moulds.clear()
        self._moulds[key] = self._mould_for(body, timeout) if key in self._moulds else None
        return frame

    @staticmethod
    def _mould_for(body: Member, timeout: float) -> _Mould | None:
        try:
            return _Mould(body, timeout)
        except (_Unfit, TypeError):  # a number that the schema has no single place for
            return None
