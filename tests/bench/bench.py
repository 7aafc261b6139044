"""Races starcat against its peers on one seeded sky, checks that the answers are equal, and prints
each ratio beside its target. It exits 1 if one is missed. docs/performance.md gives the method."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import q3c
import rig
import tap
import whole_requests
from q3c import Cone
from rig import RADIUS_DEG, Times, output_of, require, say, seconds_for, spelled, times_from
from whole_requests import arrays, race


class Race(NamedTuple):
    title: str
    peer: str
    name: str  # of our time; the peer's ends in _peer
    faster_by: float = 0  # the target, as the peer's time over ours
    within: float = 0  # or as ours over the peer's


RACES = {
    "Whole requests from Python": [
        Race("1 degree cone, 3,000 stars", "cKDTree", "degree", faster_by=1.5),
        Race("6 degree cone, 70,000 stars", "cKDTree", "six", faster_by=4),
        Race("  at tonight's epoch", "cKDTree", "tonight", faster_by=3),
        Race("15 degree cone, a million stars", "cKDTree", "million", faster_by=4),
        Race("870,973 targets at 15 arcsec", "cKDTree", "close", faster_by=3.5),
        Race("200,000 targets within 1 degree", "cKDTree", "far", faster_by=2),
        Race("1' cone", "pyzmq echo", "arcminute", within=1.6),
        Race("  and its five arrays", "pyzmq echo", "arrays"),
        Race("1' cone", "Q3C", "q3c_1", faster_by=1),
        Race("1 degree cone", "Q3C", "q3c_60", faster_by=1),
        Race("6 degree cone", "Q3C", "q3c_360", faster_by=1),
        Race("pages by magnitude, a million rows", "by distance", "pages_small", within=3),
        Race("  ten million rows", "by distance", "pages_large", within=3),
        Race("guide request from a cold cache", "a cold read", "cold"),
    ],
    "Whole commands": [
        Race("cross-match in SQL", "Q3C", "sql", faster_by=3),
        Race("import", "Q3C", "import", faster_by=4),
    ],
    "In PostgreSQL, attached to a store": [
        Race("nearest-neighbour join, in psql", "Q3C", "pg_join", faster_by=3),
        Race("1 degree cone joined to its table", "Q3C", "pg_cone", faster_by=1),
    ],
    "Through TAP": [
        Race("1 degree cone, 3,000 stars", "starcat cone", "tap_degree", within=2),
        Race("6 degree cone, 70,000 stars", "starcat cone", "tap_six", within=2),
        Race("  nearest first", "starcat cone", "tap_six_sorted", within=2),
        Race("15 degree cone, a million stars", "starcat cone", "tap_million", within=2),
        Race("join with 10,000 targets", "xmatch", "tap_join", within=3),
    ],
    "An update of the console in a drag": [
        Race("turning an off-axis guider", "20 a second", "turn_oag", faster_by=1),
        Race("  moving it", "20 a second", "move_oag", faster_by=1),
        Race("turning four probes", "20 a second", "turn_four-probe", faster_by=1),
        Race("  moving them", "20 a second", "move_four-probe", faster_by=1),
    ],
    "Round trips from C++": [
        Race("1' cone", "bare echo", "latency", within=1.25),
        Race("  with both clients spinning", "bare echo", "spinning", within=1.25),
        Race("  from 16 clients, time a request", "bare echo", "crowd"),
        Race("off-axis guider, fixed angle", "bare echo", "guide_oag", within=2),
        Race("  99th percentile in heavy work", "when idle", "loaded", within=10),
        Race("  with a site and a time", "bare echo", "guide_site", within=2),
        Race("  and through air", "bare echo", "guide_air", within=2),
        Race("  a camera at Nasmyth, for 20 min", "bare echo", "nasmyth", within=2),
        Race("an arm, at three pointings", "bare echo", "guide_arm", within=10),
        Race("  at a free angle", "bare echo", "free_arm", within=10),
        Race("four probes, free angle", "bare echo", "guide_four", within=50),
    ],
    "Kernels, which are not requests": [
        Race("row numbers of a cone, 1'", "nanoflann", "cone_1", faster_by=5),
        Race("  10'", "nanoflann", "cone_10", faster_by=5),
        Race("  60'", "nanoflann", "cone_60", faster_by=10),
        Race("  360'", "nanoflann", "cone_360", faster_by=10),
        Race("20 brightest in 5 degrees", "listing all", "brightest", faster_by=10),
        Race("cross-match, on one thread", "nanoflann", "xmatch", faster_by=1),
    ],
}


class Bench:
    def __init__(self, folder: Path, stars: int) -> None:
        say(f"making and importing {stars:,} stars")
        self.folder, self.store, self.stars = folder, folder / "store", stars
        self.sky = rig.make_csv(folder / "sky.csv", "sky", stars)
        self.targets = rig.make_csv(folder / "targets.csv", "targets", rig.TARGETS, stars)
        self.ra, self.dec = rig.read_positions(self.targets)
        field = rig.make_csv(folder / "field.csv", "field", 16 * 100_000)
        output_of(*rig.import_command(self.store, "field", field))
        self.gaia = rig.make_csv(folder / "gaia.csv", "gaia", stars)
        output_of(rig.STARCAT, "import", "gaia", self.gaia, "--store", self.store)
        os.sync()
        self.times = {"import": seconds_for(
            lambda: output_of(*rig.import_command(self.store, "sky", self.sky)))}
        with rig.daemon(self.store) as client:
            self.matches = client.xmatch("sky", self.ra, self.dec, RADIUS_DEG)

    def nanoflann(self) -> None:
        self.times |= times_from("engine", self.store, self.targets)

    def echo(self) -> None:
        with rig.daemon(self.store) as client:
            self.times |= times_from("latency", self.store, client.endpoint)

    def ckdtree(self) -> None:
        with rig.daemon(self.store) as client:
            self.times |= whole_requests.race_scipy(client, rig.read_gaia(self.gaia),
                                                    (self.ra, self.dec))

    def python(self) -> None:
        with rig.daemon(self.store) as client:
            self.times |= whole_requests.race_cold_guide(client, self.store)
            self.times |= whole_requests.race_pages(client, self.stars)
            self.times |= whole_requests.race_echo(client)

    def tap(self) -> None:
        with rig.daemon(self.store) as client:
            self.times |= tap.race_commands(client, self.folder, (self.ra, self.dec))

    def console(self) -> None:
        with rig.daemon(self.store) as client:
            drags = times_from(rig.ROOT / "scripts/isolated", sys.executable,
                               Path(__file__).with_name("dragging.py"), client.endpoint)
        self.times |= drags | {f"{name}_peer": 1 / 20 for name in drags}

    def sql(self) -> None:
        def count() -> None:
            answer = output_of(rig.STARCAT, "sql", "--store", self.store, "--format", "csv",
                               "--table", f"targets={self.targets}",
                               "SELECT count(fSkyGetNearestObjIDEq(ra, dec, 0.25)) FROM targets")
            require(int(answer.split()[-1]) == len(self.matches), "the count in SQL")

        self.times["sql"] = seconds_for(count, 3)

    def q3c(self) -> None:
        with q3c.cluster(self.folder / "postgres") as database:
            self.times["import_peer"] = seconds_for(lambda: database.load_sky(self.sky))
            database.load_targets(self.targets)
            database.attach_store(self.store)
            self.times["sql_peer"] = self.times["pg_join_peer"] = self.time_join(database.match)
            self.times["pg_join"] = self.time_join(database.kit_match)
            with database.cones() as ways:
                with database.kit_cone() as cone:
                    self.race_cones("pg_cone", cone, lambda rows: [row[0] for row in rows], ways,
                                    60, 100)
                with rig.daemon(self.store) as client:
                    for arcmin, count in [(1, 500), (60, 100), (360, 10)]:
                        self.race_cones(
                            f"q3c_{arcmin}",
                            lambda ra, dec, radius: arrays(client.cone("sky", ra, dec, radius)),
                            lambda columns: list(columns["id"]), ways, arcmin, count)

    def time_join(self, match: Callable[[float], tuple[int, int]]) -> float:
        """The better of two, each in a new session."""
        expected = len(self.matches), int(self.matches["match_id"].sum())
        return min(seconds_for(lambda: require(match(RADIUS_DEG) == expected, match.__name__))
                   for _ in range(2))

    def race_cones(self, name: str, cone: Cone, ids_in: Callable[[Any], list[int]],
                   ways: list[Cone], arcmin: int, count: int) -> None:
        """Against the quicker of Q3C's ways."""
        centers, radius = whole_requests.places(count), arcmin / 60
        for ra, dec in centers[:20]:
            ours = sorted(ids_in(cone(ra, dec, radius)))
            require(all(sorted(row[0] for row in way(ra, dec, radius)) == ours for way in ways),
                    "Q3C's cone")
        self.times |= min(
            (race(name, centers, lambda at: cone(at[0], at[1], radius),
                  lambda at: way(at[0], at[1], radius)) for way in ways),
            key=lambda times: times[f"{name}_peer"])


def print_race(race: Race, ours: float, theirs: float) -> bool:
    """Returns whether its target is met."""
    if race.faster_by:
        ratio, target = f"{theirs / ours:.2f}x as fast", f"at least {race.faster_by}x"
        met = theirs / ours >= race.faster_by
    else:
        ratio = f"{ours / theirs:.2f}x as long"
        target = f"at most {race.within}x" if race.within else "none"
        met = not race.within or ours / theirs <= race.within
    print(f"{race.title:36}{spelled(ours):>9}  {race.peer:12}{spelled(theirs):>9}  "
          f"{ratio:16}{target}{'' if met else '  MISSED'}")
    return met


def print_races(times: Times) -> bool:
    """Returns whether every target is met."""
    met = True
    for heading, races in RACES.items():
        if run := [r for r in races if r.name in times and f"{r.name}_peer" in times]:
            print(f"\n{heading:36}{'starcat':>9}  {'peer':12}{'':>9}  {'ratio':16}target")
        for each in run:
            met &= print_race(each, times[each.name], times[f"{each.name}_peer"])
    return met


def main() -> None:
    parts = ["ckdtree", "python", "echo", "nanoflann", "sql", "tap", "console", "q3c"]
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("--stars", type=int, default=20_000_000)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="starcat-bench-") as folder:
        os.chmod(folder, 0o755)  # for PostgreSQL's user
        bench = Bench(Path(folder), options.stars)
        for part in options.only:
            say(f"timing {part}")
            getattr(bench, part)()
    sys.exit(0 if print_races(bench.times) else 1)


if __name__ == "__main__":
    main()
