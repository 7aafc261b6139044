"""Other programs' star databases, made from their published layouts."""

import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from astropy import units
from astropy_healpix import HEALPix

UCAC4_RECORD = np.dtype([
    ("ra", "<i4"), ("spd", "<i4"), ("magm", "<i2"), ("maga", "<i2"), ("sigmag", "u1"),
    ("objt", "u1"), ("cdf", "u1"), ("sigra", "i1"), ("sigdc", "i1"), ("counts", "u1", 3),
    ("epochs", "<i2", 2), ("pmrac", "<i2"), ("pmdc", "<i2"), ("sigpm", "i1", 2),
    ("pts_key", "<i4"), ("jhk", "<i2", 3), ("flags_2mass", "u1", 6), ("apass", "<i2", 5),
    ("flags_apass", "u1", 6), ("icf", "<i4"), ("leda", "u1"), ("x2m", "u1"), ("rnm", "<i4"),
    ("zn2", "<i2"), ("rn2", "<i4"),
])
SIRIL_RECORD = np.dtype([("ra", "<i4"), ("dec", "<i4"), ("pmra", "<i2"), ("pmdec", "<i2"),
                         ("teff", "<u2"), ("mag", "<i2")])


def pixels_of(ra: Any, dec: Any, level: int) -> Any:
    return HEALPix(2**level, "nested").lonlat_to_healpix(ra * units.deg, dec * units.deg)


def ucac4_zone(zone: int, count: int) -> Any:
    """Seeded records, in order of RA."""
    random = np.random.default_rng(zone)
    stars = np.zeros(count, UCAC4_RECORD)
    stars["ra"] = np.sort(random.integers(0, 360 * 3_600_000, count))
    stars["spd"] = (zone - 1) * 720_000 + random.integers(0, 720_000, count)
    for name in "magm", "maga", "jhk", "apass":
        stars[name] = random.integers(8_000, 16_500, stars[name].shape)
    for name in "pmrac", "pmdc":
        stars[name] = random.integers(-3_000, 3_000, count)
    stars["sigpm"] = stars["sigra"] = stars["sigdc"] = -100
    stars["epochs"] = 9_500
    stars["pts_key"] = random.integers(1, 2**30, count)
    stars["rnm"] = zone * 1_000_000 + np.arange(count)
    return stars


def write_ucac4(folder: Path, zones: dict[int, Any]) -> Path:
    (folder / "u4b").mkdir(parents=True)
    for zone, stars in zones.items():
        stars.tofile(folder / f"u4b/z{zone:03}")
    return folder


def siril_file(ra: Any, dec: Any, mag: Any, level: int = 3) -> tuple[bytes, Any]:
    """The file, and its records. Stars move by as many mas a year as their whole magnitude."""
    pixels = pixels_of(ra, dec, level)
    stars = np.zeros(len(ra), SIRIL_RECORD)
    stars["ra"], stars["dec"] = (np.round(angle * (2**31 - 1) / 360) for angle in (ra, dec))
    stars["mag"], stars["pmra"], stars["pmdec"] = np.round(mag * 1000), mag, -mag
    stars = stars[np.argsort(pixels, kind="stable")]
    header = struct.pack("48s4B76x", b"Made for a test", 3, level, 1, 0)
    index = np.bincount(pixels, minlength=12 * 4**level).cumsum().astype("<u4")
    return header + index.tobytes() + stars.tobytes(), stars


def astap_tile(title: str, stars: Iterable[tuple[float, ...]], version: int = 0) -> bytes:
    """Each star is ra, dec, mag, and in version 2 B-V."""
    size = 6 if version == 2 else 5
    tile = title.encode().ljust(108) + bytes([version, size])
    for ra, dec, mag, *color in stars:
        top, low = divmod(round(dec / 90 * (2**23 - 1)), 65536)
        tile += (b"\xff\xff\xff" + bytes([top + 128, round(mag * 10) + 16, 0]))[:size]
        tile += round(ra / 360 * (2**24 - 1)).to_bytes(3, "little") + struct.pack("<H", low)
        tile += b"".join(struct.pack("b", round(index * 50)) for index in color)
    return tile
