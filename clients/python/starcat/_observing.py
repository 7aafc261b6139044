"""Turns a site, a time and a position angle into fields of a Guide."""

from __future__ import annotations

import datetime
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Union

from ._options import degrees
from ._wire import Table
from .errors import BadRequest

Moment = Union[str, datetime.datetime]
Duration = Union[float, datetime.timedelta]

_AIR = {"pressure": "pressure_hpa", "temperature": "temperature_c", "humidity": "humidity",
        "wavelength": "wavelength_um"}


def write_rotation(pa: float | str, flip: bool) -> Table:
    if isinstance(pa, str) and pa == "free":
        if flip:
            raise BadRequest("flip needs a fixed position angle, not a free one")
        return {"rotation": "free"}
    if isinstance(pa, str) and (found := re.fullmatch(r"parallactic([-+].+)?", pa)):
        return {"rotation": "parallactic_flip" if flip else "parallactic",
                "position_angle_deg": degrees(found[1] or 0)}
    return {"rotation": "flip" if flip else "fixed", "position_angle_deg": degrees(pa)}


def write_site(site: Any) -> Table | None:
    """From (latitude, longitude), the same with a height, or an astropy EarthLocation."""
    if site is None:
        return None
    if hasattr(site, "geodetic"):
        site = site.lat, site.lon, site.height
    if isinstance(site, str) or not hasattr(site, "__len__") or len(site) not in (2, 3):
        raise BadRequest(f"site must be (latitude, longitude) or (latitude, longitude, height), "
                         f"not {site!r}")
    return {"latitude_deg": degrees(site[0]), "longitude_deg": degrees(site[1]),
            "height_m": _in_unit(site[2], "m") if len(site) == 3 else 0}


def write_air(air: Mapping[str, float] | None) -> Table | None:
    if air is None:
        return None
    if "pressure" not in air or not air.keys() <= _AIR.keys():
        raise BadRequest(f"air takes pressure, and perhaps temperature, humidity and wavelength; "
                         f"not {', '.join(air) or 'nothing'}")
    return {_AIR[name]: value for name, value in air.items()}


def write_keep_out(zones: Iterable[float | Sequence[float]]) -> list[Table]:
    circles = []
    for zone in zones:
        numbers: Any = zone if hasattr(zone, "__len__") else (0, 0, zone)
        if len(numbers) != 3:
            raise BadRequest(f"a keep-out zone is a radius or (east, north, radius), not {zone!r}")
        circles.append({"outline": ("PatrolArc", {"center": (float(numbers[0]), float(numbers[1])),
                                                  "radius_arcsec": numbers[2]})})
    return circles


def unix_time(moment: Any) -> float:
    """From "now", an ISO date and hour, a datetime (UTC if naive) or an astropy Time."""
    if isinstance(moment, str):
        return time.time() if moment.strip().lower() == "now" else unix_time(_parse(moment.strip()))
    if isinstance(moment, datetime.datetime):
        return moment.replace(tzinfo=moment.tzinfo or datetime.timezone.utc).timestamp()
    if hasattr(moment, "jd1"):
        # To convert a Time, astropy may go online for leap seconds.
        if moment.scale != "utc":
            raise BadRequest(f"the time is in {moment.scale.upper()}; give its .utc")
        return float((moment.jd1 - 2440587.5 + moment.jd2) * 86400)
    raise BadRequest(f"{moment!r} is not a time; give a datetime, a Time or 2027-01-15T06:00")


def seconds(duration: Any) -> Any:
    if isinstance(duration, datetime.timedelta):
        return duration.total_seconds()
    return _in_unit(duration, "s")


def _in_unit(value: Any, unit: str) -> Any:
    return value.to_value(unit) if hasattr(value, "to_value") else value


def _parse(text: str) -> datetime.datetime:
    try:
        if re.match(r"\d{4}-\d\d-\d\d.\d\d:", text):
            return datetime.datetime.fromisoformat(text.removesuffix("Z"))
    except ValueError:
        pass
    raise BadRequest(f"{text!r} is not a time; write a date and an hour in UTC (2027-01-15T06:00), "
                     "or with its zone (2027-01-14T20:00-10:00), or now")
