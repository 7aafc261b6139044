"""PostgreSQL with Q3C: a cluster of the benchmark's own, on loopback, tuned as for real use."""

import contextlib
import os
import shutil
import socket
import subprocess
from collections.abc import Iterator
from pathlib import Path

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), default=Path("/usr/bin"))
SETTINGS = ("listen_addresses=127.0.0.1 unix_socket_directories= shared_buffers=4GB work_mem=2GB "
            "maintenance_work_mem=2GB wal_level=minimal max_wal_senders=0 max_wal_size=16GB "
            "random_page_cost=1.1 jit=off autovacuum=off")


class Cluster:
    def __init__(self, port: int) -> None:
        self.port = port

    def sql(self, *statements: str) -> str:
        command = [str(PROGRAMS / "psql"), "-XqAt", "-v", "ON_ERROR_STOP=1", "-h", "127.0.0.1",
                   "-p", str(self.port), "-U", "bench", "postgres"]
        for statement in statements:
            command += ["-c", statement]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    def load_sky(self, csv: Path) -> None:
        """Sorting into a new table is quicker than the CLUSTER of Q3C's manual."""
        self.sql("CREATE UNLOGGED TABLE raw"
                 " (id int8, ra float8, dec float8, j real, h real, k real)",
                 f"COPY raw FROM '{csv}' (FORMAT csv, HEADER)",
                 "CREATE TABLE sky AS SELECT * FROM raw ORDER BY q3c_ang2ipix(ra, dec)",
                 "CREATE INDEX ON sky (q3c_ang2ipix(ra, dec))")

    def load_targets(self, csv: Path) -> None:
        self.sql("DROP TABLE raw", "CREATE TABLE targets (id int8, ra float8, dec float8)",
                 f"COPY targets FROM '{csv}' (FORMAT csv, HEADER)", "VACUUM ANALYZE", "CHECKPOINT")

    def match(self, radius_deg: float) -> tuple[int, int]:
        """The number of targets with a neighbour, and the sum of the nearest ones' ids."""
        count, total = self.sql(
            "SET max_parallel_workers_per_gather = 0",
            "SELECT count(*), sum(nearest.id) FROM targets t, LATERAL ("
            f" SELECT s.id FROM sky s WHERE q3c_join(t.ra, t.dec, s.ra, s.dec, {radius_deg!r})"
            " ORDER BY q3c_dist(t.ra, t.dec, s.ra, s.dec) LIMIT 1) nearest").split("|")
        return int(count), int(total)


@contextlib.contextmanager
def cluster(folder: Path) -> Iterator[Cluster]:
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL will not run as root
    folder.mkdir()
    if user:
        shutil.chown(folder, user)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def control(program: str, *arguments: str) -> None:
        subprocess.run([str(PROGRAMS / program), "-D", str(folder / "data"), *arguments],
                       check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

    control("initdb", "--username=bench", "--auth=trust", "--locale=C", "--no-sync")
    options = " ".join(f"-c {setting}" for setting in [*SETTINGS.split(), f"port={port}"])
    control("pg_ctl", "--wait", "--log", str(folder / "log"), "--options", options, "start")
    try:
        database = Cluster(port)
        database.sql("CREATE EXTENSION q3c")
        yield database
    finally:
        control("pg_ctl", "--wait", "--mode=immediate", "stop")
