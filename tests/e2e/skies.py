"""Seeded skies, and brute force over them, for tests of the command line."""

import csv
import io

import numpy as np


def rows(done):
    """The rows that a finished `--format csv` command printed."""
    return list(csv.DictReader(io.StringIO(done.stdout)))


def ids(done):
    return [row["id"] for row in rows(done)]


def random_sky(count, seed):
    """ra, dec and mag of stars spread evenly over the sphere."""
    random = np.random.default_rng(seed)
    dec = np.degrees(np.arcsin(random.uniform(-1, 1, count)))
    return random.uniform(0, 360, count), dec, random.uniform(4, 16, count).round(3)


def as_csv(**columns):
    cells = zip(*(np.asarray(column).tolist() for column in columns.values()))
    return ",".join(columns) + "\n" + "".join(",".join(map(str, row)) + "\n" for row in cells)


def sky_csv(count, seed):
    """Stars numbered from 0, with a column that is no part of the usual answer."""
    ra, dec, mag = random_sky(count, seed)
    plates = [f"p{seed}-{star * 7919 % 10007}" for star in range(count)]
    return as_csv(id=range(count), ra=ra, dec=dec, mag=mag, plate=plates)


def separations(ra, dec, to_ra, to_dec):
    """In degrees, by Vincenty's formula, which is accurate at every distance."""
    turn, near, far = np.radians(ra - to_ra), np.radians(dec), np.radians(to_dec)
    east = np.cos(near) * np.sin(turn)
    north = np.cos(far) * np.sin(near) - np.sin(far) * np.cos(near) * np.cos(turn)
    ahead = np.sin(far) * np.sin(near) + np.cos(far) * np.cos(near) * np.cos(turn)
    return np.degrees(np.arctan2(np.hypot(east, north), ahead))


def files_in(*folders):
    return sorted(path for folder in folders for path in folder.iterdir())
