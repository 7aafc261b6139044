"""SciPy's cKDTree in the caller's own process, used as an expert would: the stars lie in the
tree's own order, targets are sorted over the sky, and queries have both cores. It starts from the
same arrays as starcat's client, and ends with the same columns in the same order."""

from typing import Any

import numpy as np
from scipy.spatial import cKDTree

Columns = dict[str, Any]


def unit_vectors(ra: Any, dec: Any) -> Any:
    lon, lat = np.radians(ra), np.radians(dec)
    across = np.cos(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), np.sin(lat)], axis=-1)


def chord(radius_deg: float) -> float:
    return float(2 * np.sin(np.radians(radius_deg) / 2))


def arcsec(chords: Any) -> Any:
    return np.arcsin(chords / 2) * (2 * 3600 * 180 / np.pi)


class KdTree:
    def __init__(self, columns: Columns) -> None:
        points = unit_vectors(columns["ra"], columns["dec"])
        order = cKDTree(points, balanced_tree=False).indices
        self.columns = {name: values[order] for name, values in columns.items()}
        self.points = points[order]
        self.tree = cKDTree(self.points, balanced_tree=False)

    def cone(self, ra: float, dec: float, radius_deg: float) -> Columns:
        center = unit_vectors(ra, dec)
        found = self.tree.query_ball_point(center, chord(radius_deg), return_sorted=False)
        rows = np.fromiter(found, np.intp, len(found))
        apart = self.points.take(rows, axis=0) - center
        chords = np.sqrt(np.einsum("ij,ij->i", apart, apart))
        order = np.argsort(chords)
        rows = rows.take(order)
        return {**{name: values.take(rows) for name, values in self.columns.items()},
                "sep_arcsec": arcsec(chords.take(order))}

    def xmatch(self, ra: Any, dec: Any, radius_deg: float) -> Columns:
        zones = ((dec + 90) * (255 / 180)).astype(np.uint16) << 8 | (ra * (255 / 360)).astype("u2")
        order = np.argsort(zones, kind="stable")  # a radix sort, for 16 bits
        points = unit_vectors(ra.take(order), dec.take(order))
        chords, rows = np.empty(len(ra)), np.empty(len(ra), np.intp)
        chords[order], rows[order] = self.tree.query(
            points, distance_upper_bound=chord(radius_deg), workers=2)
        targets = np.flatnonzero(rows < len(self.points))
        rows = rows.take(targets)
        return {"target": targets,
                **{f"match_{name}": values.take(rows) for name, values in self.columns.items()},
                "sep_arcsec": arcsec(chords.take(targets))}
