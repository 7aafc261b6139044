"""Messages to and from their form on the wire.

A table is a dict, an enum its value's name, a struct a pair of floats, a union a pair of its
table's name and that table, and a vector of numbers a NumPy array.
"""

from __future__ import annotations

import operator
import struct
from typing import Any, Union

import flatbuffers
import numpy as np

from ._schema import SCALARS, SCHEMA, Field
from .errors import BadRequest

Table = dict[str, Any]
Member = tuple[str, Table]
Bytes = Union[bytearray, memoryview]

_PREPEND = {
    "bool": flatbuffers.Builder.PrependBool,
    "ubyte": flatbuffers.Builder.PrependUint8,
    "uint": flatbuffers.Builder.PrependUint32,
    "ulong": flatbuffers.Builder.PrependUint64,
    "double": flatbuffers.Builder.PrependFloat64,
}
_UNPACK = {kind: struct.Struct("<" + code).unpack_from for kind, code in SCALARS.items()}
_offset_at = _UNPACK["uint"]


def encode_request(request_id: int, body: Member) -> bytearray:
    """A field that is None is left out."""
    arrays = sum(value.nbytes for value in body[1].values() if isinstance(value, np.ndarray))
    builder = flatbuffers.Builder(512 + arrays)
    builder.Finish(_write_table(builder, "Request", {"id": request_id, "body": body}), b"SCRQ")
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
        return int(builder.CreateNumpyVector(np.asarray(values, "<" + SCALARS[field.type])))
    if field.type in SCHEMA.points:
        builder.StartVector(16, len(values), 8)
        for point in reversed(values):
            _write_inline(builder, "", field.type, point)
    else:
        element = field._replace(is_vector=False)
        offsets = [_write_apart(builder, element, value) for value in values]
        builder.StartVector(4, len(offsets), 4)
        for offset in reversed(offsets):
            builder.PrependUOffsetTRelative(offset)
    return int(builder.EndVector())


def _write_inline(builder: Any, name: str, kind: str, value: Any) -> None:
    if kind in SCHEMA.points:
        builder.PrependFloat64(value[1])
        builder.PrependFloat64(value[0])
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
        reply = _read_table(frame, "Reply", _offset_at(frame, 0)[0])
    except (struct.error, IndexError):
        raise ValueError("it is cut short or malformed") from None
    if reply["body"] is None:
        raise ValueError("it has no body that this client knows")
    return reply


def _read_table(frame: Bytes, name: str, start: int) -> Table:
    vtable = start - struct.unpack_from("<i", frame, start)[0]
    slots = struct.unpack_from("<H", frame, vtable)[0] // 2 - 2
    places = struct.unpack_from(f"<{slots}H", frame, vtable + 4)
    table = {}
    for key, (slot, kind, is_vector, default) in SCHEMA.tables[name].items():
        if slot >= slots or not places[slot]:
            table[key] = default
        elif is_vector:
            table[key] = _read_vector(frame, kind, start + places[slot])
        elif kind in SCHEMA.unions:
            tag, members = frame[start + places[slot - 1]], SCHEMA.unions[kind]
            known = places[slot - 1] and 0 < tag < len(members)
            held = _read(frame, members[tag], start + places[slot]) if known else None
            table[key] = (members[tag], held) if known else None
        else:
            table[key] = _read(frame, kind, start + places[slot])
    return table


def _read(frame: Bytes, kind: str, at: int) -> Any:
    if kind in SCALARS:
        return _UNPACK[kind](frame, at)[0]
    if kind in SCHEMA.enums:  # a newer daemon's value reads as the first: internal, or unknown
        names = SCHEMA.enums[kind]
        return names[frame[at] if frame[at] < len(names) else 0]
    if kind in SCHEMA.points:
        return struct.unpack_from("<dd", frame, at)
    at += _offset_at(frame, at)[0]
    if kind == "string":
        return str(frame[at + 4:at + 4 + _offset_at(frame, at)[0]], "utf-8", "replace")
    return _read_table(frame, kind, at)


def _read_vector(frame: Bytes, kind: str, at: int) -> Any:
    at += _offset_at(frame, at)[0]
    count = _offset_at(frame, at)[0]
    if kind in SCALARS:
        return np.frombuffer(frame, "<" + SCALARS[kind], count, at + 4)
    stride = 16 if kind in SCHEMA.points else 4
    return [_read(frame, kind, at + 4 + stride * index) for index in range(count)]
