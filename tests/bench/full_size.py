"""Pipes in as many synthetic rows as 2MASS has, then times the daemon's start and the searches of
the 2MASS Kit paper. The store is deleted afterwards."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rig
from rig import say, seconds_for, spelled, times_from

ROWS = 470_992_970
DISK_BYTES_A_ROW = 90


def time_import(store: Path, rows: int) -> None:
    with subprocess.Popen([rig.PROGRAMS / "make_sky", "sky", str(rows)],
                          stdout=subprocess.PIPE) as source:
        cost = rig.cost_of(rig.import_command(store, "sky", "-"), store.parent, source.stdout)
    print(f"import: {cost.seconds:.0f} s, at most {cost.heap_bytes / 1e9:.2f} GB of heap "
          f"and {cost.disk_bytes / 1e9:.1f} GB of disk")
    for file in sorted(store.iterdir()):
        size = file.stat().st_size
        print(f"  {file.suffix[1:]:9}{size / 1e9:7.2f} GB, {size / rows:.2f} bytes a star")


def empty_cache(store: Path) -> None:
    for path in store.iterdir():
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def read_through(path: Path) -> None:
    piece = bytearray(1 << 20)
    with path.open("rb", buffering=0) as file:
        while file.readinto(piece):
            pass


def time_start(store: Path) -> None:
    for _ in range(3):
        empty_cache(store)
        reading = seconds_for(lambda: read_through(next(store.glob("*.index"))))
        empty_cache(store)
        start = time.perf_counter()
        with rig.daemon(store):
            ready = time.perf_counter() - start
        print(f"cold start: ready in {spelled(ready)}, {ready / reading:.2f}x the "
              f"{spelled(reading)} of reading the index")


def time_searches(store: Path, residency: str) -> None:
    empty_cache(store)
    with rig.daemon(store, residency) as client:
        times = times_from("paper", client.endpoint)
    print(f"\nresidency: {residency:14}{'stars':>9}{'cold':>11}{'warm':>11}")
    for name, seconds in times.items():
        if f"{name}_first" in times:
            stars = times.get(f"{name}_stars", rig.TARGETS)
            cold = times[f"{name}_first"]
            print(f"{name:25}{stars:9.0f}{spelled(cold):>11}{spelled(seconds):>11}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run full-size", description=__doc__)
    parser.add_argument("--rows", type=int, default=ROWS)
    parser.add_argument("--folder", default=tempfile.gettempdir(), help="on the disk to be timed")
    options = parser.parse_args()
    needed = options.rows * DISK_BYTES_A_ROW
    if shutil.disk_usage(options.folder).free < needed:
        sys.exit(f"{options.folder} has under {needed / 1e9:.0f} GB free; give another --folder")
    with tempfile.TemporaryDirectory(prefix="starcat-full-", dir=options.folder) as folder:
        store = Path(folder) / "store"
        say(f"importing {options.rows:,} rows")
        time_import(store, options.rows)
        time_start(store)
        time_searches(store, "ram")
        time_searches(store, "mapped")


if __name__ == "__main__":
    main()
