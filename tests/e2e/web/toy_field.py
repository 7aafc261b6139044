"""A few stars whose answers can be worked out on paper, beside Tycho-2 and the name M31."""

import csv
import io
import math

from astropy.wcs import WCS

from harness import ROOT
from indiserver import M31, MOUNT

CENTER = 150, 30
TARGET = "150,30"
MARKUP = "<img src=x onerror=\"document.title='run'\">"
# Arcseconds east and north, and the magnitude.
STARS = {MARKUP: (0, 900, 9), "faint": (160, 1000, 13), "twin-a": (-200, 800, 8),
         "twin-b": (-200, 805, 9.5), "east": (900, 0, 10), "inner": (-500, -300, 7)}
# Within its margin, the box of `oag` reaches 290 arcseconds to either side of +y.
HALF_SPAN = math.degrees(math.asin(290 / 900))
INSTRUMENTS = [str(ROOT / f"config/instruments/{name}.yaml")
               for name in ("oag", "arm", "four-probe", "large-probe", "nasmyth")]
MAUNA_KEA = {"site": "19.826,-155.475,4145", "time": "2027-01-15T12:00"}


def offset_from(center, east, north):
    plane = WCS(naxis=2)
    plane.wcs.ctype, plane.wcs.crval = ["RA---TAN", "DEC--TAN"], center
    plane.wcs.cdelt, plane.wcs.crpix = [1 / 3600] * 2, [0, 0]
    return tuple(map(float, plane.wcs_pix2world(east, north, 1)))


def toy_csv(stars=STARS):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([
        ("id", "ra", "dec", "mag", "plate"),
        *((name, *offset_from(CENTER, east, north), mag, f"<b>{mag}</b>")
          for name, (east, north, mag) in stars.items())])
    return text.getvalue()


def toy_store(make_store, tycho2_store):
    store = make_store(toy_csv(), name="toy")
    make_store(f"id,ra,dec,aka\nNGC0224,{M31[0]},{M31[1]},M31\n", "--name-col", "aka",
               name="names", store=store)
    for file in tycho2_store.glob("tycho2.*"):
        (store / file.name).hardlink_to(file)
    return store


def follower(indi, **settings):
    return {"name": "indi", "host": "127.0.0.1", "port": indi.port, "mount": MOUNT} | settings
