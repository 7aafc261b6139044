"""A table of stars, as NumPy columns."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._wire import Table

Record = TypeVar("Record")


def record(kind: type[Record], table: Table, **converted: Any) -> Record:
    """A dataclass from the table's fields of the same names."""
    values = {**table, **converted}
    return kind(**{field.name: values[field.name] for field in dataclasses.fields(kind)})


@dataclasses.dataclass(frozen=True)
class ColumnInfo:
    name: str
    type: str  # boolean, int16, int32, int64, float32, float64 or text, as the catalogue has it
    unit: str
    ucd: str
    description: str


class Stars:
    """stars["ra"] is a column, len(stars) the number of rows, and iterating gives a dict a row.

    Reals are float64 and integers int64, and in an answer of one page both are views of the
    message itself. A column that has nulls is a masked array.
    """

    def __init__(self, pages: Sequence[Table]) -> None:
        self._pages, first = pages, pages[0]
        self._named: dict[str, tuple[Table, ...]] | None = None
        self._arrays: dict[str, NDArray[Any]] = {}
        #: The rows; with count_only, the stars that match.
        self.count: int = first["count"]
        #: Whether a limit left out stars.
        self.truncated: bool = first["truncated"]
        #: Of the positions, as a Julian year, if known.
        self.epoch: float | None = first["epoch"]
        #: Changes when the catalogue is imported again.
        self.generation: int = first["generation"]
        #: Sentences from the daemon, such as the ids that it did not find.
        self.notes: list[str] = list(first["notes"])
        for page in pages[1:]:
            self.count += page["count"]
            self.truncated |= page["truncated"]
            self.notes += [note for note in page["notes"] if note not in self.notes]

    def _pieces(self) -> dict[str, tuple[Table, ...]]:
        """Each column's part of each page."""
        if self._named is None:
            self._named = {pieces[0]["name"]: pieces
                           for pieces in zip(*[page["columns"] for page in self._pages])}
        return self._named

    @property
    def names(self) -> list[str]:
        return list(self._pieces())

    @property
    def columns(self) -> list[ColumnInfo]:
        return [record(ColumnInfo, pieces[0]) for pieces in self._pieces().values()]

    def __len__(self) -> int:
        return self.count if self._pages[0]["columns"] else 0

    def __contains__(self, name: object) -> bool:
        return name in self._pieces()

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            if (pieces := self._pieces().get(name)) is None:
                raise KeyError(f"no column {name!r}; there are {', '.join(self.names) or 'none'}")
            self._arrays[name] = _array(pieces)
        return self._arrays[name]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Plain Python values, with None for null."""
        names = self.names
        return (dict(zip(names, row)) for row in zip(*(self[name].tolist() for name in names)))

    def __repr__(self) -> str:
        contents = f"{len(self)} rows: {', '.join(self.names)}" if self.names else self.count
        return f"<{type(self).__name__} {contents}{' (truncated)' if self.truncated else ''}>"

    def to_astropy(self) -> Any:
        """An astropy.table.Table, with units and descriptions, that shares these arrays."""
        from astropy import table, units

        result = table.Table([self[name] for name in self.names], names=self.names, copy=False)
        for info in self.columns:
            column = result[info.name]
            column.unit = units.Unit(info.unit, parse_strict="silent") if info.unit else None
            column.description = info.description or None
            if info.ucd:
                column.meta["ucd"] = info.ucd
        if self.epoch is not None:
            result.meta["epoch"] = self.epoch
        return result


def _array(pieces: Sequence[Table]) -> NDArray[Any]:
    kind = pieces[0]["type"]
    if kind in ("float32", "float64"):
        values = _join([np.asarray(piece["reals"], np.float64) for piece in pieces])
        nulls = np.isnan(values)
    else:
        held = np.bool_ if kind == "boolean" else np.int64
        parts = [_text(p) if kind == "text" else np.asarray(p["integers"], held) for p in pieces]
        values, flags = _join(parts), [piece["nulls"] for piece in pieces]
        if not any(map(len, flags)):
            return values
        nulls = _join([flag != 0 if len(flag) else np.zeros(len(part), np.bool_)
                       for flag, part in zip(flags, parts)])
    if not np.count_nonzero(nulls):
        return values
    masked: Any = np.ma.MaskedArray
    array: NDArray[Any] = masked(values, nulls, fill_value=np.nan if "float" in kind else None)
    return array


def _join(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _text(piece: Table) -> NDArray[Any]:
    characters = np.asarray(piece["characters"], np.uint8)
    ends = np.asarray(piece["text_ends"], np.int64)
    lengths = np.diff(ends, prepend=0)
    width = int(lengths.max(initial=1))
    if len(ends) * width > 16 * (len(characters) + len(ends)) + 2**24:
        # One long text would make every row of a fixed-width array as long.
        data = characters.tobytes()
        spans = zip((ends - lengths).tolist(), ends.tolist())
        return np.array([data[a:b].decode(errors="replace") for a, b in spans], object)
    padded = np.zeros((len(ends), width), np.uint8)
    padded[np.arange(width) < lengths[:, None]] = characters
    if characters.max(initial=0) < 128:
        return padded.astype(np.uint32).view(f"U{width}")[:, 0]
    return np.char.decode(padded.view(f"S{width}")[:, 0], "utf-8", "replace")
