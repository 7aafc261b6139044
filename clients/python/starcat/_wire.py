"""Messages to and from their form on the wire.

A table is a dict, an enum its value's name, a struct a pair of floats, a union a pair of its
table's name and that table, and a vector of numbers a NumPy array. Columns are read only as
far as they are looked at.
"""

from __future__ import annotations

import functools
import operator
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, Union

import flatbuffers
import numpy as np

from ._schema import SCALARS, SCHEMA, Field
from .errors import BadRequest

Table = dict[str, Any]
Member = tuple[str, Table]
Bytes = Union[bytearray, memoryview]
Reader = Callable[[Bytes, int], Any]  # of the value whose place in its table or vector is given

_PREPEND = {
    "bool": flatbuffers.Builder.PrependBool,
    "ubyte": flatbuffers.Builder.PrependUint8,
    "uint": flatbuffers.Builder.PrependUint32,
    "ulong": flatbuffers.Builder.PrependUint64,
    "double": flatbuffers.Builder.PrependFloat64,
}
_offset_at = struct.Struct("<I").unpack_from
_vtable_offset_at = struct.Struct("<i").unpack_from
_point_at = struct.Struct("<dd").unpack_from


class Hole:
    """Stands for a number in a request, and learns where the number belongs."""

    code = ""  # for the struct module
    from_end = 0


def encode_request(request_id: int | Hole, body: Member, timeout: float | None = None) -> bytearray:
    """A field that is None is left out."""
    arrays = sum(value.nbytes for value in body[1].values() if isinstance(value, np.ndarray))
    builder = flatbuffers.Builder(512 + arrays)
    request = {"id": request_id, "body": body, "timeout_s": timeout}
    builder.Finish(_write_table(builder, "Request", request), b"SCRQ")
    frame: bytearray = builder.Bytes
    del frame[:builder.Head()]  # in place, where Output() would copy
    return frame


def _write_table(builder: Any, name: str, table: Table) -> int:
    fields = SCHEMA.tables[name]
    given = [(key, fields[key], value) for key, value in table.items() if value is not None]
    # Whatever a table points to must be written before it.
    offsets = {key: _write_apart(builder, field, value) for key, field, value in given}
    builder.StartObject(1 + max((field.slot for _, field, _ in given), default=-1))
    for key, field, value in given:
        if offsets[key] is None:
            _write_inline(builder, key, field.type, value)
        else:
            builder.PrependUOffsetTRelative(offsets[key])
        builder.Slot(field.slot)
        if field.type in SCHEMA.unions:
            builder.PrependUint8(SCHEMA.unions[field.type].index(value[0]))
            builder.Slot(field.slot - 1)
    return int(builder.EndObject())


def _write_apart(builder: Any, field: Field, value: Any) -> int | None:
    """None for what lies within its table."""
    if field.is_vector:
        return _write_vector(builder, field, value)
    if field.type == "string":
        return int(builder.CreateString(value))
    if field.type in SCHEMA.tables:
        return _write_table(builder, field.type, value)
    return _write_table(builder, *value) if field.type in SCHEMA.unions else None


def _write_vector(builder: Any, field: Field, values: Any) -> int:
    if field.type in SCALARS:
        # CreateNumpyVector would copy them twice.
        array = np.asarray(values, "<" + SCALARS[field.type])
        builder.StartVector(array.itemsize, array.size, array.itemsize)
        builder.head -= array.nbytes
        np.frombuffer(builder.Bytes, array.dtype, array.size, builder.head)[:] = array
        return int(builder.EndVector())
    if field.type in SCHEMA.points:
        builder.StartVector(16, len(values), 8)
        for point in reversed(values):
            _write_inline(builder, "a coordinate", field.type, point)
    else:
        element = field._replace(is_vector=False)
        offsets = [_write_apart(builder, element, value) for value in values]
        builder.StartVector(4, len(offsets), 4)
        for offset in reversed(offsets):
            builder.PrependUOffsetTRelative(offset)
    return int(builder.EndVector())


def _write_inline(builder: Any, name: str, kind: str, value: Any) -> None:
    if kind in SCHEMA.points:
        _write_inline(builder, name, "double", value[1])
        _write_inline(builder, name, "double", value[0])
    elif isinstance(value, Hole):
        _PREPEND[kind](builder, 0)
        value.code, value.from_end = SCALARS[kind], builder.Offset()
    elif kind in SCHEMA.enums:
        if value not in SCHEMA.enums[kind]:
            raise BadRequest(f"{name} {value!r} is not one of {', '.join(SCHEMA.enums[kind])}")
        builder.PrependUint8(SCHEMA.enums[kind].index(value))
    else:
        convert: Any = {"double": float, "bool": bool}.get(kind, operator.index)
        try:
            _PREPEND[kind](builder, convert(value))
        except (TypeError, ValueError):
            wanted = "a number" if kind == "double" else "a whole number in range, from 0 up"
            raise BadRequest(f"{name} must be {wanted}, not {value!r}") from None


def decode_reply(frame: Bytes) -> Table:
    """Absent fields have their defaults, and arrays are views of the frame. Raises ValueError."""
    if frame[4:8] != b"SCRP":
        raise ValueError("it is not a starcat reply")
    try:
        reply = _read_table("Reply", frame, 0)
    except (struct.error, IndexError):
        raise ValueError("it is cut short or malformed") from None
    if reply["body"] is None:
        raise ValueError("it has no body that this client knows")
    return reply


class _Plan(NamedTuple):
    """How to read the tables of one kind that share a vtable, and so have the same fields."""

    defaults: Table
    scalars: tuple[str, ...]  # these are read at one go
    unpack: Callable[[Bytes, int], tuple[Any, ...]]
    others: dict[str, tuple[int, Reader]]  # with their places


def _open_table(name: str, frame: Bytes, at: int) -> tuple[int, _Plan]:
    start = at + _offset_at(frame, at)[0]
    vtable = start - _vtable_offset_at(frame, start)[0]
    return start, _plan(name, bytes(frame[vtable:vtable + frame[vtable] + 256 * frame[vtable + 1]]))


def _read_table(name: str, frame: Bytes, at: int) -> Table:
    start, (defaults, scalars, unpack, others) = _open_table(name, frame, at)
    table = defaults.copy()
    table.update(zip(scalars, unpack(frame, start)))
    for key, (place, read) in others.items():
        table[key] = read(frame, start + place)
    return table


@functools.lru_cache(maxsize=1024)
def _plan(name: str, vtable: bytes) -> _Plan:
    fields = SCHEMA.tables[name]
    places = dict(enumerate(struct.unpack_from(f"<{len(vtable) // 2 - 2}H", vtable, 4)))
    layout, end, scalars, others = "<", 0, [], {}
    for place, key in sorted((places.get(field.slot, 0), key) for key, field in fields.items()):
        slot, kind, is_vector, _ = fields[key]
        if not place:
            continue
        if is_vector:
            others[key] = place, _vector_reader(kind)
        elif kind in SCALARS:
            layout += f"{place - end}x{SCALARS[kind]}"
            end = struct.calcsize(layout)
            scalars.append(key)
        elif kind not in SCHEMA.unions:
            others[key] = place, _reader(kind)
        elif places[slot - 1]:
            others[key] = place, _union_reader(kind, places[slot - 1] - place)
    defaults = {key: field.default for key, field in fields.items()}
    return _Plan(defaults, tuple(scalars), struct.Struct(layout).unpack_from, others)


def _read_string(frame: Bytes, at: int) -> str:
    at += _offset_at(frame, at)[0] + 4
    return str(frame[at:at + _offset_at(frame, at - 4)[0]], "utf-8", "replace")


def _reader(kind: str) -> Reader:
    if kind in SCHEMA.enums:  # a newer daemon's value reads as the first: internal, or unknown
        names = SCHEMA.enums[kind]
        return lambda frame, at: names[frame[at] if frame[at] < len(names) else 0]
    if kind in SCHEMA.points:
        return _point_at
    if kind == "string":
        return _read_string
    return functools.partial(_read_table, kind)


def _union_reader(kind: str, to_tag: int) -> Reader:
    members = SCHEMA.unions[kind]

    def read(frame: Bytes, at: int) -> Member | None:
        tag = frame[at + to_tag]
        known = 0 < tag < len(members)
        return (members[tag], _read_table(members[tag], frame, at)) if known else None

    return read


def _vector_reader(kind: str) -> Reader:
    if kind == "Column":
        return Columns
    if kind in SCALARS:
        dtype = np.dtype("<" + SCALARS[kind])

        def read_numbers(frame: Bytes, at: int) -> Any:
            at += _offset_at(frame, at)[0]
            return np.frombuffer(frame, dtype, _offset_at(frame, at)[0], at + 4)

        return read_numbers
    read, stride = _reader(kind), 16 if kind in SCHEMA.points else 4
    return lambda frame, at: [read(frame, place) for place in _elements(frame, at, stride)]


def _elements(frame: Bytes, at: int, stride: int) -> range:
    at += _offset_at(frame, at)[0] + 4
    return range(at, at + stride * _offset_at(frame, at - 4)[0], stride)


class Column:
    """Is read as a table is. It has no scalars."""

    __slots__ = "_frame", "_start", "_plan"

    def __init__(self, frame: Bytes, at: int) -> None:
        self._frame = frame
        self._start, self._plan = _open_table("Column", frame, at)

    def keys(self) -> Iterable[str]:
        return self._plan.defaults.keys()

    def __getitem__(self, key: str) -> Any:
        if found := self._plan.others.get(key):
            return found[1](self._frame, self._start + found[0])
        return self._plan.defaults[key]


class Columns:
    __slots__ = "_frame", "_places"

    def __init__(self, frame: Bytes, at: int) -> None:
        self._frame, self._places = frame, _elements(frame, at, 4)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: int) -> Column:
        return Column(self._frame, self._places[index])

    def __iter__(self) -> Iterator[Column]:
        return iter([Column(self._frame, place) for place in self._places])
