"""The shapes that can be searched, in degrees. Every edge belongs to its shape."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Union

from ._options import degrees, position
from ._wire import Member


class Cone(NamedTuple):
    """A circle, or with an inner radius an annulus."""

    ra: float
    dec: float
    radius: float
    inner: float = 0


class Rect(NamedTuple):
    """Between two meridians and two parallels. ra_from > ra_to wraps through 0."""

    ra_from: float
    ra_to: float
    dec_from: float
    dec_to: float


class Box(NamedTuple):
    """Full sizes on the tangent plane. The height lies along `pa`, east of north."""

    ra: float
    dec: float
    width: float
    height: float
    pa: float = 0


class Ellipse(NamedTuple):
    """Semi-axes on the tangent plane. The first lies along `pa`, east of north."""

    ra: float
    dec: float
    a: float
    b: float
    pa: float = 0


class Polygon(NamedTuple):
    """(ra, dec) pairs joined by great circles, in either winding, concave or not."""

    vertices: Iterable[Sequence[float]]


Shape = Union[Cone, Rect, Box, Ellipse, Polygon]

_SIZES = {
    Box: ("width_deg", "height_deg", "position_angle_deg"),
    Ellipse: ("semi_major_deg", "semi_minor_deg", "position_angle_deg"),
}


def write_shape(shape: Shape) -> Member:
    if isinstance(shape, Cone):
        ra, dec, radius, inner = map(degrees, shape)
        return "Cone", {"center": (ra, dec), "radius_deg": radius, "inner_deg": inner}
    if isinstance(shape, Polygon):
        return "Polygon", {"vertices": [position(*vertex) for vertex in shape.vertices]}
    if isinstance(shape, Rect):
        edges = ("lon_from_deg", "lon_to_deg", "lat_from_deg", "lat_to_deg")
        return "Rect", dict(zip(edges, map(degrees, shape)))
    sizes = dict(zip(_SIZES[type(shape)], map(degrees, shape[2:])))
    return type(shape).__name__, {"center": position(shape.ra, shape.dec), **sizes}
