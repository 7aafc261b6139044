"""Cross-matches 100 million targets on two Dask workers and two daemons, and checks the answer
against one client's. It exits 1 if the workers need much more memory than for a tenth as many."""

import argparse
import resource
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd

import rig
from dask_cluster import two_workers
from rig import RADIUS_DEG, require, say
from starcat.dask import xmatch

PARTITION_ROWS = 1_000_000
MOST_GROWTH = 1.5


def partition(number: int) -> Any:
    random = np.random.default_rng(number)
    return pd.DataFrame({"ra": random.uniform(0, 360, PARTITION_ROWS),
                         "dec": np.degrees(np.arcsin(random.uniform(-1, 1, PARTITION_ROWS)))})


def summary(pairs: Any) -> Any:
    ids = pairs["match_id"]
    return pd.DataFrame({"targets": [len(ids)], "matches": [ids.count()], "ids": [ids.sum()]},
                        dtype="int64")


def on_dask(partitions: int, endpoints: list[str]) -> list[int]:
    targets = dd.from_map(partition, range(partitions), meta={"ra": "f8", "dec": "f8"})
    pairs = xmatch(targets, "sky", RADIUS_DEG, keep_unmatched=True, endpoints=endpoints)
    totals = pairs.map_partitions(summary, meta={"targets": "i8", "matches": "i8", "ids": "i8"})
    return [int(total) for total in totals.compute().sum()]


def on_one_client(partitions: int, client: rig.starcat.Client) -> list[int]:
    matches = ids = 0
    for part in map(partition, range(partitions)):
        pairs = client.xmatch("sky", part["ra"], part["dec"], RADIUS_DEG)
        matches, ids = matches + len(pairs), ids + int(pairs["match_id"].sum())
    return [partitions * PARTITION_ROWS, matches, ids]


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run many-targets", description=__doc__)
    parser.add_argument("--millions", type=int, default=100, help="of targets")
    parser.add_argument("--stars", type=int, default=20_000_000)
    options = parser.parse_args()
    peaks: list[int] = []
    with tempfile.TemporaryDirectory(prefix="starcat-many-") as name:
        folder, store = Path(name), Path(name) / "store"
        say(f"making and importing {options.stars:,} stars")
        sky = rig.make_csv(folder / "sky.csv", "sky", options.stars)
        rig.output_of(*rig.import_command(store, "sky", sky))
        with (rig.daemon(store, name="a") as first, rig.daemon(store, name="b") as second,
              two_workers(folder) as workers):
            for partitions in [max(options.millions // 10, 2), options.millions]:
                start = time.perf_counter()
                totals = on_dask(partitions, [first.endpoint, second.endpoint])
                seconds = time.perf_counter() - start
                peaks.append(max(workers.run(peak_bytes).values()))
                print(f"{totals[0]:,} targets, {totals[1]:,} matches: {seconds:.1f} s, and at most "
                      f"{peaks[-1] / 1e6:.0f} MB in a worker")
            require(totals == on_one_client(options.millions, first), "Dask's and one client's")
    if peaks[1] > MOST_GROWTH * peaks[0]:
        sys.exit(f"the workers' memory grew more than {MOST_GROWTH} times")


if __name__ == "__main__":
    main()
