"""What a Python program waits for: whole requests through the daemon, beside its peers."""

import contextlib
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import zmq

from rig import RADIUS_DEG, Times, require, seconds_for, starcat
from scipy_peer import Columns, KdTree

Place = tuple[float, float]

ECHO = """import sys, zmq
socket = zmq.Context().socket(zmq.REP)
socket.bind(sys.argv[1])
while True:
    socket.send(socket.recv())
"""


def anywhere(count: int) -> tuple[Any, Any]:
    random = np.random.default_rng(14)
    return random.uniform(0, 360, count), np.degrees(np.arcsin(random.uniform(-1, 1, count)))


def places(count: int) -> list[Place]:
    return list(zip(*(axis.tolist() for axis in anywhere(count))))


def places_holding(client: starcat.Client, stars: float, radius: float, count: int) -> list[Place]:
    """The centres, of many, whose cones hold nearest to that many stars."""
    def miss(at: Place) -> float:
        return abs(client.cone("gaia", *at, radius, count_only=True).count - stars)

    return sorted(places(max(2000, 20 * count)), key=miss)[:count]


def arrays(stars: starcat.Stars) -> Columns:
    return {name: stars[name] for name in stars.names}


def race(name: str, cases: Sequence[Any], ours: Callable[[Any], object],
         theirs: Callable[[Any], object], rounds: int = 3) -> Times:
    """Medians. Each goes through all the cases in its turn, after a round that is not counted."""
    times: dict[str, list[float]] = {name: [], f"{name}_peer": []}
    for _ in range(1 + rounds):
        for taken, ask in zip(times.values(), (ours, theirs)):
            taken += [seconds_for(lambda: ask(case)) for case in cases]
    return {side: statistics.median(taken[len(cases):]) for side, taken in times.items()}


def require_same(ours: Columns, theirs: Columns, what: str) -> None:
    """Stars at one distance, to within rounding, may come in either order."""
    key = "target" if "target" in ours else "id"
    require(ours.keys() == theirs.keys() and len(ours[key]) == len(theirs[key]), what)
    require(np.allclose(ours["sep_arcsec"], theirs["sep_arcsec"], rtol=0, atol=1e-6), what)
    mine, its = np.argsort(ours[key]), np.argsort(theirs[key])
    for name in ours.keys() - {"sep_arcsec"}:
        require(np.array_equal(ours[name][mine], theirs[name][its]), what)


def race_scipy(client: starcat.Client, sky: Columns, targets: tuple[Any, Any]) -> Times:
    tree = KdTree(sky)
    times: Times = {}
    scale = len(sky["id"]) / 20e6
    for name, radius, stars, count, epoch in [
        ("degree", 1, 3000, 200, None), ("six", 6, 70_000, 30, None),
        ("tonight", 6, 70_000, 30, "now"), ("million", 15, 1e6, 4, None),
    ]:
        centers = places_holding(client, stars * scale, radius, count)
        require_same(arrays(client.cone("gaia", *centers[0], radius)),
                     tree.cone(*centers[0], radius), "a cone")
        options: Any = {"epoch": epoch} if epoch else {}
        times |= race(name, centers,
                      lambda at: arrays(client.cone("gaia", at[0], at[1], radius, **options)),
                      lambda at: tree.cone(at[0], at[1], radius))
    for name, (ra, dec), reach in [("close", targets, RADIUS_DEG), ("far", anywhere(200_000), 1.0)]:
        require_same(arrays(client.xmatch("gaia", ra, dec, reach)), tree.xmatch(ra, dec, reach),
                     "a cross-match")
        times |= race(name, [reach] * 2, lambda r: arrays(client.xmatch("gaia", ra, dec, r)),
                      lambda r: tree.xmatch(ra, dec, r))
    return times


@contextlib.contextmanager
def echo(endpoint: str) -> Iterator[Callable[[Any], object]]:
    with subprocess.Popen([sys.executable, "-c", ECHO, endpoint]) as server:
        try:
            with zmq.Context.instance().socket(zmq.REQ) as socket:
                socket.connect(endpoint)
                yield lambda _: socket.send(b"x" * 128) or socket.recv()
        finally:
            server.kill()


def race_echo(client: starcat.Client) -> Times:
    with echo(f"{client.endpoint}.python") as round_trip:
        centers = places(500)
        return (race("arcminute", centers, lambda at: client.cone("gaia", at[0], at[1], 1 / 60),
                     round_trip, rounds=20)
                | race("arrays", centers,
                       lambda at: arrays(client.cone("gaia", at[0], at[1], 1 / 60)), round_trip,
                       rounds=20))


def race_pages(client: starcat.Client, rows: int) -> Times:
    """By magnitude against by distance, in cones that hold 5% and 50% of the stars."""
    times: Times = {}
    for name, share, radius in [("pages_small", 0.05, 15), ("pages_large", 0.5, 75)]:
        cone = starcat.Cone(*places_holding(client, share * rows, radius, 1)[0], radius)
        total = client.search("gaia", cone, count_only=True).count

        def read(sort: str) -> None:
            require(sum(map(len, client.pages("gaia", cone, sort=sort))) == total, "the pages")

        times |= race(name, [0], lambda _: read("mag"), lambda _: read("sep"))
    return times


def race_cold_guide(client: starcat.Client, store: Path) -> Times:
    """For a daemon that has read no star yet. The peer is one block from the same cold file."""
    ours, theirs, random = [], [], np.random.default_rng(14)
    with next(store.glob("gaia.*.core")).open("rb", buffering=0) as core:
        size = os.fstat(core.fileno()).st_size
        for ra, dec in places(60):
            os.posix_fadvise(core.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            ours.append(seconds_for(lambda: client.guide("gaia", ra, dec, radius=0.2)))
            at = int(random.integers(size))
            theirs.append(seconds_for(lambda: os.pread(core.fileno(), 16384, at)))
    return {"cold": statistics.median(ours), "cold_peer": statistics.median(theirs)}
