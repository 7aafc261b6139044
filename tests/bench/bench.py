"""Races starcat against its peers on one seeded sky, checks that the answers are equal, and prints
each ratio beside its target. docs/performance.md gives the method."""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

import q3c
import rig
from rig import RADIUS_DEG, Times, output_of, require, say, seconds_for, spelled, times_from


class Race(NamedTuple):
    title: str
    peer: str
    ours: str
    theirs: str
    faster_by: float = 0  # the target, as the peer's time over ours
    within: float = 0  # or as ours over the peer's


RACES = [
    Race("cone, 1'", "nanoflann", "cone_1", "cone_1_peer", faster_by=5),
    Race("cone, 10'", "nanoflann", "cone_10", "cone_10_peer", faster_by=5),
    Race("cone, 60'", "nanoflann", "cone_60", "cone_60_peer", faster_by=10),
    Race("cone, 360'", "nanoflann", "cone_360", "cone_360_peer", faster_by=10),
    Race("20 brightest in 5 degrees", "listing all", "brightest", "brightest_peer", faster_by=10),
    Race("cross-match", "nanoflann", "xmatch", "xmatch_peer", faster_by=6),
    Race("cross-match", "Q3C", "xmatch", "q3c_match", faster_by=20),
    Race("cross-match from Python", "cKDTree", "python", "python_peer", faster_by=6),
    Race("cross-match in SQL", "Q3C", "sql", "q3c_match", faster_by=3),
    Race("import", "Q3C", "import", "q3c_import", faster_by=4),
    Race("1' cone over ipc, median", "bare echo", "latency", "latency_peer", within=1.25),
    Race("  from a client that never spins", "bare echo", "sleeping", "sleeping_peer", within=1.25),
    Race("its 99th percentile in a bulk job", "when idle", "loaded", "loaded_peer", within=10),
    Race("off-axis guider, fixed angle", "bare echo", "guide_oag", "guide_oag_peer", within=2),
    Race("  with a site and a time", "bare echo", "guide_site", "guide_site_peer", within=2),
    Race("  and through air", "bare echo", "guide_air", "guide_air_peer", within=2),
    Race("  a camera at Nasmyth, for 20 min", "bare echo", "nasmyth", "nasmyth_peer", within=2),
    Race("an arm, at three pointings", "bare echo", "guide_arm", "guide_arm_peer", within=10),
    Race("  at a free angle", "bare echo", "free_arm", "free_arm_peer", within=10),
    Race("four probes, free angle", "bare echo", "guide_four", "guide_four_peer", within=50),
]


def unit_vectors(ra: Any, dec: Any) -> Any:
    lon, lat = np.radians(ra), np.radians(dec)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


class Bench:
    def __init__(self, folder: Path, stars: int) -> None:
        say(f"making and importing {stars:,} stars")
        self.folder, self.store = folder, folder / "store"
        self.sky = rig.make_csv(folder / "sky.csv", "sky", stars)
        self.targets = rig.make_csv(folder / "targets.csv", "targets", rig.TARGETS, stars)
        self.ra, self.dec = rig.read_positions(self.targets)
        field = rig.make_csv(folder / "field.csv", "field", 16 * 100_000)
        output_of(*rig.import_command(self.store, "field", field))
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
        ra, dec = rig.read_positions(self.sky)
        order = np.lexsort((ra, np.floor(dec)))  # spatial order, as nanoflann has
        tree = cKDTree(unit_vectors(ra[order], dec[order]), balanced_tree=False)
        points, reach = unit_vectors(self.ra, self.dec), 2 * np.sin(np.radians(RADIUS_DEG) / 2)
        chords, nearest = tree.query(points, distance_upper_bound=reach)
        matched = np.flatnonzero(np.isfinite(chords))
        require(np.array_equal(matched, self.matches["target"]), "which targets match")
        require(np.array_equal(order[nearest[matched]], self.matches["match_id"]), "the matches")
        self.times["python_peer"] = seconds_for(
            lambda: tree.query(points, distance_upper_bound=reach), 3)
        with rig.daemon(self.store) as client:
            self.times["python"] = seconds_for(
                lambda: client.xmatch("sky", self.ra, self.dec, RADIUS_DEG), 7)

    def sql(self) -> None:
        def count() -> None:
            answer = output_of(rig.STARCAT, "sql", "--store", self.store, "--format", "csv",
                               "--table", f"targets={self.targets}",
                               "SELECT count(fSkyGetNearestObjIDEq(ra, dec, 0.25)) FROM targets")
            require(int(answer.split()[-1]) == len(self.matches), "the count in SQL")

        self.times["sql"] = seconds_for(count, 3)

    def q3c(self) -> None:
        ours = len(self.matches), int(self.matches["match_id"].sum())
        with q3c.cluster(self.folder / "postgres") as database:
            self.times["q3c_import"] = seconds_for(lambda: database.load_sky(self.sky))
            database.load_targets(self.targets)
            self.times["q3c_match"] = min(
                seconds_for(lambda: require(database.match(RADIUS_DEG) == ours, "Q3C's matches"))
                for _ in range(2))


def print_races(times: Times) -> None:
    print(f"{'':34}{'starcat':>9}  {'peer':12}{'':>9}  {'ratio':16}target")
    for race in RACES:
        if race.ours not in times or race.theirs not in times:
            continue
        ours, theirs = times[race.ours], times[race.theirs]
        if race.within:
            ratio, target = f"{ours / theirs:.2f}x as long", f"at most {race.within}x"
            met = ours / theirs <= race.within
        else:
            ratio, target = f"{theirs / ours:.1f}x as fast", f"at least {race.faster_by}x"
            met = theirs / ours >= race.faster_by
        print(f"{race.title:34}{spelled(ours):>9}  {race.peer:12}{spelled(theirs):>9}  "
              f"{ratio:16}{target}{'' if met else '  MISSED'}")


def main() -> None:
    parts = ["nanoflann", "echo", "ckdtree", "sql", "q3c"]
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
        print_races(bench.times)


if __name__ == "__main__":
    main()
