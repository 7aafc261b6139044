"""The answer to a request for guide stars."""

from __future__ import annotations

from dataclasses import dataclass

from ._wire import Table
from .shapes import Cone
from .stars import Stars, record


@dataclass(frozen=True)
class ProbeReport:
    name: str
    required: bool
    band: str  # the column that its stars were ranked by, or several with commas
    band_is_estimate: bool
    counted_all: bool  # else its rejections are only of the stars that were passed over
    problem: str  # why it has no star; empty if it has one


@dataclass(frozen=True)
class Rejections:
    probe: str
    reason: str
    stars: int


@dataclass(frozen=True)
class Aspect:
    """How the target looks from the site, at the start of the exposure."""

    elevation_deg: float
    azimuth_deg: float  # from north through east
    parallactic_deg: float  # of the zenith, from north of date
    north_deg: float  # of north of date, from ICRS north


@dataclass(frozen=True)
class RotatorReadings:
    start_deg: float
    end_deg: float


@dataclass(frozen=True)
class AngleSpan:
    """Position angles, which are not wrapped."""

    from_deg: float
    to_deg: float
    magnitude: float | None  # of the faintest of the probes' first stars


class GuideStars(Stars):
    """In order of probe, then rank. Having no guide star is an answer: see `problem`."""

    def __init__(self, table: Table) -> None:
        super().__init__([table["stars"]])
        #: Empty if every required probe has a star. Else the cause, and the nearest remedy.
        self.problem: str = table["problem"]
        #: ICRS right ascension and declination.
        self.center: tuple[float, float] = table["center"]
        self.position_angle: float = table["position_angle_deg"]
        #: With a site: the start of the exposure, and the target and the Moon at that time.
        self.unix_time: float | None = table["unix_time_s"]
        self.aspect: Aspect | None = table["aspect"] and record(Aspect, table["aspect"])
        moon = table["moon"]
        self.moon: Cone | None = moon and Cone(moon["center"][0], moon["center"][1],
                                               moon["radius_deg"])
        #: With a mount.
        self.rotator: RotatorReadings | None = (table["rotator"]
                                                and record(RotatorReadings, table["rotator"]))
        self.probes = [record(ProbeReport, p, required=p["is_required"]) for p in table["probes"]]
        self.rejections = [record(Rejections, counted) for counted in table["rejections"]]
        #: With survey_angles=True: where the rotator can go, and where there are enough stars.
        survey = table["survey"] or {"reachable": (), "served": ()}
        self.reachable = [record(AngleSpan, span) for span in survey["reachable"]]
        self.served = [record(AngleSpan, span) for span in survey["served"]]
        #: With explain=True, each star that was turned down, and why.
        rejected = table["rejected"]
        kinds = ("reals", "integers", "text_ends") if rejected else ()
        rows = sum(len(rejected[0][kind]) for kind in kinds)
        self.rejected = Stars([{**table["stars"], "columns": rejected, "count": rows, "notes": ()}])
