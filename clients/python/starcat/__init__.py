"""Star-catalogue searches and guide stars from a starcat daemon. All angles are in degrees.

    with starcat.Client("ipc:///run/starcat/starcat.sock") as sky:
        stars = sky.cone("tycho2", 83.82, -5.39, 0.5, mag=(None, 11))
        print(stars["id"], stars["mag"])
"""

import importlib
from typing import TYPE_CHECKING

from .client import Client
from .errors import BadRequest, Busy, Error, NotFound, Replaced, Timeout, TooLarge
from .events import Event, Watch
from .guiding import AngleSpan, Aspect, GuideStars, ProbeReport, Rejections, RotatorReadings
from .shapes import Box, Cone, Ellipse, Polygon, Rect, Shape
from .stars import ColumnInfo, Stars
from .status import CatalogStatus, PartStatus, PluginStatus, RequestStatus, Status

__version__ = "0.1.0"

__all__ = [
    "AngleSpan", "Aspect", "BadRequest", "Box", "Busy", "CatalogStatus", "Client", "ColumnInfo",
    "Cone", "Ellipse", "Error", "Event", "GuideStars", "NotFound", "PartStatus", "PluginStatus",
    "Polygon", "ProbeReport", "Rect", "Rejections", "Replaced", "RequestStatus", "RotatorReadings",
    "Shape", "Stars", "Status", "Timeout", "TooLarge", "Watch",
]

if not TYPE_CHECKING:  # which would then take any name for one of ours

    def __getattr__(name: str) -> object:
        """starcat.dask is imported when it is first named, since Dask is optional."""
        if name != "dask":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return importlib.import_module(".dask", __name__)
