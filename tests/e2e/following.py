"""What the tests of plugins share."""

import time

import erfa
import numpy as np

from harness import wait_until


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


def assert_same_stars(event, direct):
    assert len(direct) > 0
    assert list(event.guide["id"]) == list(direct["id"])
    for offset in ("x_arcsec", "y_arcsec"):
        assert np.allclose(event.guide[offset], direct[offset], atol=0.1, rtol=0)
