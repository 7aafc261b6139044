"""The catalogues of the 2MASS Kit's examples in small, for the tests of SQL in either database."""

import contextlib
import json
import sqlite3

import numpy as np
import pytest
from astropy.coordinates import FK4, BarycentricMeanEcliptic, Galactic, SkyCoord

from harness import BUILD

EXTENSION = BUILD / "clients/sql/starcat.so"
FRAMES = {
    "j2000": "icrs",
    "galactic": Galactic(),
    "ecliptic": BarycentricMeanEcliptic(),
    "b1950": FK4(),
}
CENTRE = SkyCoord(0, 0, unit="deg", frame="galactic").icrs


def vectors(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lon) * np.cos(lat), np.sin(lon) * np.cos(lat), np.sin(lat)], -1)


class Stars:
    """A catalogue for brute force. A star's id is its place in the arrays."""

    def __init__(self, random, ra, dec):
        self.ra, self.dec = ra % 360, np.clip(dec, -90, 90)
        self.xyz = vectors(self.ra, self.dec)
        self.j_m = random.uniform(5, 17, len(ra)).round(3)

    def csv(self):
        lines = ["id,ra,dec,j_m,h_m,k_m,j_msigcom,h_msigcom,k_msigcom,ph_qual,scan"]
        for i, (ra, dec, j_m) in enumerate(zip(self.ra, self.dec, self.j_m)):
            h_m = "" if i % 7 == 0 else f"{j_m - 0.5:.3f}"
            lines.append(f"{i},{ra},{dec},{j_m},{h_m},9.5,0.1,0.2,0.3,{'ABC'[i % 3]}AA,{i % 50}")
        return "\n".join(lines) + "\n"

    def arcmin_from(self, ra, dec):
        chord = np.linalg.norm(self.xyz - vectors(ra, dec), axis=1)
        return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1))) * 60

    def nearest(self, others, arcmin):
        """For each of the others, an id or None."""
        found = []
        for ra, dec in zip(others.ra, others.dec):
            distance = self.arcmin_from(ra, dec)
            found.append(int(distance.argmin()) if distance.min() <= arcmin else None)
        return found

    def in_frame(self, frame):
        there = SkyCoord(self.ra, self.dec, unit="deg").transform_to(FRAMES[frame]).spherical
        return there.lon.deg, there.lat.deg


def kit_sky():
    """A uniform twomass with crowds where the Kit's examples look, and two noisy subsets."""
    random = np.random.default_rng(2011)
    ra = [random.uniform(0, 360, 5000), [0, 77, 0]]
    dec = [np.degrees(np.arcsin(random.uniform(-1, 1, 5000))), [90, -90, 1]]
    for lon, lat, size in [(CENTRE.ra.deg, CENTRE.dec.deg, 0.004), (0, 0, 0.1), (0, 1, 0.1)]:
        ra.append(random.normal(lon, size, 300))
        dec.append(random.normal(lat, size, 300))
    made = {"twomass": Stars(random, np.concatenate(ra), np.concatenate(dec))}
    for name, parent, count in [("akariirc", "twomass", 1500), ("akarifis", "akariirc", 400)]:
        chosen = random.choice(len(made[parent].ra), count, replace=False)
        noise = random.normal(0, 0.003, (2, count))
        made[name] = Stars(
            random, made[parent].ra[chosen] + noise[0], made[parent].dec[chosen] + noise[1]
        )
    return made


@contextlib.contextmanager
def connection(endpoint=""):
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.enable_load_extension(True)
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("STARCAT_ENDPOINT", "")
            database.load_extension(str(EXTENSION))
        if endpoint:
            database.execute("SELECT starcat_connect(?, 60)", [endpoint]).fetchall()
        yield database


def requests_served(daemon):
    status = json.loads(daemon.cli("status", "--format", "json").stdout)
    return sum(kind["count"] for kind in status["requests"])
