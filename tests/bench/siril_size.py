"""Imports a synthetic file of the layout and length of Siril's extract of Gaia, then three quarters
as much, then as many rows of CSV. It fails if CSV is the quicker, or if memory grows."""

import argparse
import struct
import sys
import tempfile
from pathlib import Path

import numpy as np
from astropy_healpix import healpix_to_lonlat

import rig

ROWS = 94_874_174
PIXELS = 12 * 4**8
RECORD = np.dtype([("position", "<i4", 2), ("motion", "<i2", 2), ("teff", "<u2"), ("mag", "<i2")])


def write_siril(path: Path, rows: int) -> Path:
    ends = (np.arange(1, PIXELS + 1) * rows // PIXELS).astype("<u4")
    random = np.random.default_rng(1)
    with path.open("wb") as file:
        file.write(struct.pack("48s4B76x", b"Synthetic", 3, 8, 1, 0) + ends.tobytes())
        for first in range(0, rows, 1 << 20):
            pixels = np.searchsorted(ends, np.arange(first, min(first + (1 << 20), rows)), "right")
            count = len(pixels)
            angles = healpix_to_lonlat(pixels, 2**8, *random.random((2, count)), order="nested")
            stars = np.zeros(count, RECORD)
            stars["position"] = np.transpose([one.deg for one in angles]) * ((2**31 - 1) / 360)
            stars["motion"] = random.integers(-30, 30, (count, 2))
            stars["teff"] = random.integers(3_000, 9_000, count)
            stars["mag"] = random.integers(9_000, 20_000, count)
            file.write(stars.tobytes())
    return path


def time_import(file: Path, rows: int) -> rig.Cost:
    with tempfile.TemporaryDirectory(dir=file.parent) as store:
        cost = rig.cost_of([str(rig.STARCAT), "import", "sky", str(file), "--store", store],
                           Path(store))
        stored = sum(part.stat().st_size for part in Path(store).iterdir())
    file.unlink()
    print(f"{file.name}: {rows:,} rows in {cost.seconds:.1f} s, "
          f"{rows / cost.seconds / 1e6:.2f} million a second, with at most "
          f"{cost.heap_bytes / 1e9:.2f} GB of heap; {stored / rows:.1f} bytes a star", flush=True)
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run siril-size", description=__doc__)
    parser.add_argument("--rows", type=int, default=ROWS)
    parser.add_argument("--folder", default=tempfile.gettempdir(), help="on the disk to be timed")
    options = parser.parse_args()
    rows = options.rows
    with tempfile.TemporaryDirectory(prefix="starcat-siril-", dir=options.folder) as name:
        folder = Path(name)
        siril = time_import(write_siril(folder / "siril.dat", rows), rows)
        fewer = time_import(write_siril(folder / "fewer.dat", rows * 3 // 4), rows * 3 // 4)
        text = time_import(rig.make_csv(folder / "sky.csv", "sky", rows), rows)
    if siril.seconds > text.seconds or siril.heap_bytes > 1.15 * fewer.heap_bytes:
        sys.exit("the target is missed")


if __name__ == "__main__":
    main()
