"""The answer to a request for guide stars."""

from __future__ import annotations

from dataclasses import dataclass

from ._wire import Table
from .stars import Stars, record


@dataclass(frozen=True)
class ProbeReport:
    name: str
    required: bool
    band: str  # the column that its stars were ranked by
    band_is_estimate: bool
    counted_all: bool  # else its rejections are only of the stars that were passed over
    problem: str  # why it has no star; empty if it has one


@dataclass(frozen=True)
class Rejections:
    probe: str
    reason: str
    stars: int


class GuideStars(Stars):
    """In order of probe, then rank. Having no guide star is an answer: see `problem`."""

    def __init__(self, table: Table) -> None:
        super().__init__([table["stars"]])
        #: Empty if every required probe has a star. Else the cause, and the nearest remedy.
        self.problem: str = table["problem"]
        #: ICRS right ascension and declination.
        self.center: tuple[float, float] = table["center"]
        self.position_angle: float = table["position_angle_deg"]
        self.probes = [record(ProbeReport, p, required=p["is_required"]) for p in table["probes"]]
        self.rejections = [record(Rejections, counted) for counted in table["rejections"]]
        #: With explain=True, each star that was turned down, and why.
        self.rejected = Stars([{**table["stars"], "columns": table["rejected"], "notes": ()}])
        self.rejected.count = len(self.rejected)
