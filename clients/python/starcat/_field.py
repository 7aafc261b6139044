"""The stars of an image: those of a cone round it that fall on its pixels."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._options import SearchOptions, julian_year
from ._paging import joined
from ._wire import Table
from .shapes import Cone
from .stars import Stars

if TYPE_CHECKING:
    from ._image import Chip

Pages = Callable[[Cone, Any], Iterator[Table]]  # of a search with these options


def stars_in_image(pages: Pages, image: Any, hdu: int | str | None, margin: float,
                   options: SearchOptions) -> Stars:
    try:
        from ._image import read_field
    except ImportError as error:
        raise ImportError("field() needs astropy") from error
    epoch = options.get("epoch")
    field = read_field(image, hdu, margin, None if epoch is None else julian_year(epoch))
    counts = options.get("count_only", False)
    limit = None if counts else options.get("limit")
    asked: dict[str, Any] = {**options, "epoch": field.epoch, "limit": None, "count_only": None}
    unwanted = _ask_for_positions(asked)

    def read_pages() -> Iterator[Table]:
        room = np.inf if limit is None else limit
        for page in pages(Cone(*field.cone(options.get("frame", "icrs").lower())), asked):
            rows, added = _locate(Stars([page]), field.chips)
            kept = slice(int(min(room, len(rows))))
            columns = [_take(own, rows[kept]) for own in page["columns"]
                       if own["name"] not in unwanted]
            for own in columns:
                own["name"] += "_input" if own["name"].lower() in added else ""
            columns += [_column(name, values[kept]) for name, values in added.items()]
            room -= len(rows)
            yield {**page, "columns": [] if counts else columns, "count": len(rows[kept]),
                   "truncated": page["truncated"] or room < 0,
                   "notes": [*field.notes, *page["notes"]]}
            if room < 0:
                return

    return joined(read_pages)


def _ask_for_positions(options: dict[str, Any]) -> list[str]:
    """Returns the columns that it had to add."""
    names = options.get("columns")
    if not options.get("only") or names is None or names == "all":
        return []
    names = [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)
    added = [name for name in ("ra", "dec") if name not in map(str.lower, names)]
    options["columns"] = [*names, "ra", "dec"]
    return added


def _locate(stars: Stars, chips: list[Chip]) -> tuple[NDArray[np.intp], dict[str, NDArray[Any]]]:
    """A row for each star on each chip, in the stars' order, and the columns that it gains."""
    found = [chip.locate(stars["ra"], stars["dec"]) for chip in chips]
    rows, x, y = (np.concatenate(parts) for parts in zip(*found))
    added = {"x_pixel": x, "y_pixel": y}
    if len(chips) > 1:
        added["hdu"] = np.repeat([chip.hdu for chip in chips], [len(part[0]) for part in found])
    order = np.argsort(rows, kind="stable")
    return rows[order], {name: values[order] for name, values in added.items()}


def _take(column: Table, rows: NDArray[np.intp]) -> Table:
    taken = dict(column)
    for key in ("reals", "integers", "nulls"):
        if len(taken[key]):
            taken[key] = taken[key][rows]
    if len(taken["text_ends"]):
        ends = np.asarray(taken["text_ends"], np.int64)
        lengths = np.diff(ends, prepend=0)[rows]
        taken["text_ends"] = np.cumsum(lengths)
        places = np.arange(lengths.sum()) + np.repeat(ends[rows] - taken["text_ends"], lengths)
        taken["characters"] = np.asarray(taken["characters"], np.uint8)[places]
    return taken


def _column(name: str, values: NDArray[Any]) -> Table:
    if name == "hdu":
        return {"name": name, "type": "int32", "unit": "", "ucd": "meta.id;instr.det",
                "description": "", "integers": values, "nulls": ()}
    return {"name": name, "type": "float64", "unit": "pix", "description": "", "reals": values,
            "ucd": f"pos.cartesian.{name[0]};instr.det"}
