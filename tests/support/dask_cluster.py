"""A dask.distributed cluster of two processes that keeps to loopback."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import distributed

LOOPBACK = "127.0.0.1"


@contextlib.contextmanager
def two_workers(folder: Path, memory_limit: str = "2GB") -> Iterator[Any]:
    """Yields its client. Left to their defaults, the scheduler and each worker would serve HTTP on
    every interface, even with no dashboard, and workers in threads would seek a route out."""
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, processes=True, host=LOOPBACK, protocol="tcp",
        dashboard_address=f"{LOOPBACK}:0", worker_dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=memory_limit, local_directory=str(folder),
    ) as cluster, distributed.Client(cluster) as client:
        yield client
