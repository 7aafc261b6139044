"""Turns the arguments that requests share into the tables of the schema."""

from __future__ import annotations

import datetime
import re
import time
from collections.abc import Sequence
from typing import Any, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._wire import Table
from .errors import BadRequest

Epoch = Union[float, str, datetime.date]


class Options(TypedDict, total=False):
    mag: tuple[float | None, float | None] | None
    band: str | Sequence[str] | None
    where: str | Sequence[str] | None
    columns: str | Sequence[str] | None
    only: bool
    epoch: Epoch | None
    frame: str


class SearchOptions(Options, total=False):
    sort: str
    limit: int | None
    count_only: bool
    page_rows: int | None


_COMPARISONS = {
    "=": "equal", "==": "equal", "!=": "not_equal", "<>": "not_equal",
    "<": "less", "<=": "less_equal", ">": "greater", ">=": "greater_equal",
}
_ORDERS = {"sep": "separation", "mag": "magnitude", "none": "none"}
_J2000_UNIX_S = 946_728_000 - 69.184  # by a clock that runs as far behind TT as UTC has since 2017


def write_options(catalog: str, options: Options) -> Table:
    """The view, filter and columns of a request."""
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    frame = options.get("frame", "icrs").lower()
    epoch = options.get("epoch")
    return {
        "view": {
            "catalog": catalog,
            "epoch": None if epoch is None else julian_year(epoch),
            "frame": None if frame in ("icrs", "j2000") else frame,
        },
        "filter": _write_filter(options),
        "columns": _write_columns(options.get("columns"), options.get("only", False)),
    }


def write_search(catalog: str, options: SearchOptions) -> Table:
    if not options:
        return {"view": {"catalog": catalog}}
    shared: Any = dict(options)
    own = {name: shared.pop(name, None) for name in ("limit", "count_only", "page_rows")}
    order = write_order(shared.pop("sort", "sep"))
    return {**own, "order": order, **write_options(catalog, shared)}


def write_order(sort: str) -> str:
    if sort not in _ORDERS:
        raise BadRequest(f"sort {sort!r} is not one of {', '.join(_ORDERS)}")
    return _ORDERS[sort]


def _write_filter(options: Options) -> Table | None:
    mag, band, where = options.get("mag"), options.get("band"), options.get("where")
    if mag is None and not band and not where:
        return None
    if mag is not None and np.shape(np.array(mag, object)) != (2,):
        raise BadRequest(f"mag must be (brightest, faintest), either may be None; not {mag!r}")
    brightest, faintest = (None, None) if mag is None else mag
    texts = [where] if isinstance(where, str) else where or []
    conditions = [_write_condition(text) for text in texts]
    bands = band if band is None or isinstance(band, (str, bytes)) else ",".join(band)
    return {"brightest": brightest, "faintest": faintest, "band": bands, "conditions": conditions}


def _write_condition(text: str) -> Table:
    def unquoted(word: str) -> str:
        word = word.strip()
        return word[1:-1] if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"" else word

    if found := re.fullmatch(r"([^=!<>]+)\sis (not )?null", text.strip(), re.IGNORECASE):
        comparison = "is_not_null" if found[2] else "is_null"
        return {"column": unquoted(found[1]), "comparison": comparison}
    if found := re.fullmatch(r"([^=!<>]+)(!=|<>|[<>=]=?)\s*([^=<>\s].*)", text.strip(), re.DOTALL):
        comparison = _COMPARISONS[found[2]]
        return {"column": unquoted(found[1]), "comparison": comparison, "value": unquoted(found[3])}
    raise BadRequest(f"cannot read the condition {text!r}; write COLUMN OP VALUE with one of "
                     "= != < <= > >=, or COLUMN is [not] null")


def _write_columns(columns: str | Sequence[str] | None, only: bool) -> Table | None:
    if columns is None:
        return None
    if not isinstance(columns, str):
        return {"names": list(columns), "only": only}
    if columns == "all":
        return {"all": True}
    return {"names": [name.strip() for name in columns.split(",")], "only": only}


def julian_year(epoch: Epoch) -> float:
    """From a year, "now", "J2016", "B1950", an ISO date, a datetime (UTC if naive) or a Time."""
    if isinstance(epoch, str):
        epoch = _parse_epoch(epoch.strip())
    if isinstance(epoch, datetime.date):
        if not isinstance(epoch, datetime.datetime):
            epoch = datetime.datetime(epoch.year, epoch.month, epoch.day)
        zoned = epoch if epoch.tzinfo else epoch.replace(tzinfo=datetime.timezone.utc)
        return from_unix(zoned.timestamp())
    # A Time is taken in its own scale, about a minute from TT: to convert it, astropy may go
    # online for leap seconds.
    return float(getattr(epoch, "jyear", epoch))


def from_unix(seconds: float) -> float:
    return 2000 + (seconds - _J2000_UNIX_S) / (365.25 * 86400)


def _parse_epoch(text: str) -> float | datetime.datetime:
    if text.lower() == "now":
        return from_unix(time.time())
    if found := re.fullmatch(r"([JjBb]?)(-?\d+\.?\d*)", text):
        if found[1].upper() != "B":
            return float(found[2])
        julian_date = 2415020.31352 + (float(found[2]) - 1900) * 365.242198781
        return 2000 + (julian_date - 2451545) / 365.25
    try:
        return datetime.datetime.fromisoformat(text.removesuffix("Z"))
    except ValueError:
        raise BadRequest(f"{text!r} is not an epoch; write a year (2027.5, J2016, B1950), a UTC "
                         "date (2027-03-01, 2027-03-01T22:15:00) or now") from None


def _without_unit(angle: Any) -> Any:
    """NumPy would take 15 arcsec, in an astropy Quantity or Column, for 15 degrees."""
    unit = getattr(angle, "unit", None)
    if unit is None:
        return angle
    return angle.value if str(unit).lower().startswith("deg") else angle.value * unit.to("deg")


def degrees(angle: object) -> float:
    if isinstance(angle, float):
        return angle
    try:
        return float(_without_unit(angle))
    except (TypeError, ValueError):
        raise BadRequest(f"{angle!r} is not an angle; give a number of degrees") from None


def position(lon: float, lat: float) -> tuple[float, float]:
    return degrees(lon), degrees(lat)


def degrees_array(angles: ArrayLike, name: str) -> NDArray[np.float64]:
    values = _without_unit(angles)
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise BadRequest(f"{name}[{np.argmax(values.mask)}] is masked; leave such targets out")
    array = np.atleast_1d(np.asarray(values, np.float64))
    if array.ndim != 1:
        raise BadRequest(f"{name} must have one dimension, not the shape {array.shape}")
    return array


def id_texts(ids: Any) -> list[str]:
    """One id or many. A float is refused, because it may have lost digits already."""
    if isinstance(ids, (str, bytes, int, float, np.generic)):
        ids = [ids]
    texts = []
    for value in ids:
        if not isinstance(value, (str, bytes, int, np.integer)):
            raise BadRequest(f"an id is text or an integer, not {value!r}")
        texts.append(value.decode() if isinstance(value, bytes) else str(value))
    return texts
