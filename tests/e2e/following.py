"""What the tests of plugins share."""

import time
import warnings

import erfa
import numpy as np
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import iers

from harness import wait_until

LATITUDE = 45


def plugin_status(sky, name, state, detail=""):
    """Waits for a plugin to be in that state, with those words in its detail."""
    seen = []

    def reached():
        seen[:] = [plugin for plugin in sky.status().plugins if plugin.name == name]
        return seen and seen[0].state == state and detail in seen[0].detail and seen[0]

    try:
        return wait_until(reached, f"{name} to be {state} with '{detail}'")
    except AssertionError as error:
        raise AssertionError(f"{error}; it is {seen}") from None


def latest_where(sky, condition):
    """Waits for the latest event to meet the condition."""
    return wait_until(lambda: (event := sky.latest()) and condition(event) and event, "an event")


def arcsec_between(a, b):
    return np.degrees(erfa.seps(*np.radians(a), *np.radians(b))) * 3600


def is_near(event, center, arcsec=0.1):
    return arcsec_between((event.ra, event.dec), center) < arcsec


def now():
    """A two-part Julian date in UTC. The minute that it lacks of TT moves nothing by 1 mas."""
    return 2440587.5, time.time() / 86400


def icrs_of_apparent(hours, degrees):
    origins = erfa.eo06a(*now())
    intermediate = np.radians(15 * hours) + origins, np.radians(degrees)
    ra, dec, _ = erfa.atic13(*intermediate, *now())
    return np.degrees(ra), np.degrees(dec)


def apparent_of_icrs(ra, dec):
    """In hours and degrees."""
    ra, dec, origins = erfa.atci13(np.radians(ra), np.radians(dec), 0, 0, 0, 0, *now())
    return np.degrees(erfa.anp(ra - origins)) / 15, np.degrees(dec)


def longitude_for(center, hour_angle_deg):
    """Degrees east, 0 to 360, from where an ICRS position now has that hour angle."""
    greenwich = np.degrees(erfa.gst06a(*now(), *now()))
    return (15 * apparent_of_icrs(*center)[0] + hour_angle_deg - greenwich) % 360


def zenith_angle(center, longitude, unix_time):
    """The position angle of the zenith, by astropy."""
    place = EarthLocation(lon=longitude * units.deg, lat=LATITUDE * units.deg)
    with iers.conf.set_temp("auto_download", False), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        moment = Time(unix_time, format="unix")
        moment.delta_ut1_utc = 0
        target = SkyCoord(*center, unit="deg")
        seen = target.transform_to(AltAz(obstime=moment, location=place))
        above = seen.directional_offset_by(0, 1 * units.arcmin)
        return target.position_angle(SkyCoord(above.data, frame=seen.frame).icrs).deg


def turn_between(a, b):
    return abs((a - b + 180) % 360 - 180)


def assert_same_stars(event, direct):
    assert len(direct) > 0
    assert list(event.guide["id"]) == list(direct["id"])
    for offset in ("x_arcsec", "y_arcsec"):
        assert np.allclose(event.guide[offset], direct[offset], atol=0.1, rtol=0)
