"""PostgreSQL with Q3C: the benchmark's own cluster, on a socket file, tuned as for real use."""

import contextlib
import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import psycopg2

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), default=Path("/usr/bin"))
SETTINGS = ("listen_addresses= shared_buffers=4GB work_mem=2GB "
            "maintenance_work_mem=2GB wal_level=minimal max_wal_senders=0 max_wal_size=16GB "
            "random_page_cost=1.1 jit=off autovacuum=off")

Cone = Callable[[float, float, float], Any]


class Cluster:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def sql(self, *statements: str) -> str:
        command = [str(PROGRAMS / "psql"), "-XqAt", "-v", "ON_ERROR_STOP=1", "-h",
                   str(self.folder), "-U", "bench", "postgres"]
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
        """In the order of the table's index, so that neighbours share its pages."""
        self.sql("DROP TABLE raw", "CREATE TABLE given (id int8, ra float8, dec float8)",
                 f"COPY given FROM '{csv}' (FORMAT csv, HEADER)",
                 "CREATE TABLE targets AS SELECT * FROM given ORDER BY q3c_ang2ipix(ra, dec)",
                 "VACUUM ANALYZE", "CHECKPOINT")

    @contextlib.contextmanager
    def cones(self) -> Iterator[list[Cone]]:
        """Q3C's two ways to a cone, through psycopg2: prepared with q3c_join, whose plan is made
        once, and with q3c_radial_query, which reads fewer rows."""
        select = ("SELECT id, ra, dec, j, q3c_dist(ra, dec, {0}, {1}) * 3600 AS sep FROM sky"
                  " WHERE {2} ORDER BY sep")
        with contextlib.closing(psycopg2.connect(host=str(self.folder), user="bench",
                                                 dbname="postgres")) as connection:
            connection.autocommit = True
            cursor = connection.cursor()
            cursor.execute("SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off;"
                           "PREPARE cone(float8, float8, float8) AS "
                           + select.format("$1", "$2", "q3c_join($1, $2, ra, dec, $3)"))
            radial = select.format("%s", "%s", "q3c_radial_query(ra, dec, %s, %s, %s)")

            def rows(statement: str, *values: float) -> Any:
                cursor.execute(statement, values)
                return cursor.fetchall()

            yield [lambda ra, dec, radius: rows("EXECUTE cone(%s, %s, %s)", ra, dec, radius),
                   lambda ra, dec, radius: rows(radial, ra, dec, ra, dec, radius)]

    def match(self, radius_deg: float) -> tuple[int, int]:
        """The number of targets with a neighbour, and the sum of the nearest ones' ids."""
        count, total = self.sql(
            "SET max_parallel_workers_per_gather = 1", "SET parallel_setup_cost = 0",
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

    def control(program: str, *arguments: str) -> None:
        subprocess.run([str(PROGRAMS / program), "-D", str(folder / "data"), *arguments],
                       check=True, user=user, cwd=folder, stdout=subprocess.DEVNULL)

    control("initdb", "--username=bench", "--auth=trust", "--locale=C", "--no-sync")
    settings = [*SETTINGS.split(), f"unix_socket_directories={folder}"]
    options = " ".join(f"-c {setting}" for setting in settings)
    control("pg_ctl", "--wait", "--log", str(folder / "log"), "--options", options, "start")
    try:
        database = Cluster(folder)
        database.sql("CREATE EXTENSION q3c")
        yield database
    finally:
        control("pg_ctl", "--wait", "--mode=immediate", "stop")
