"""PostgreSQL with Q3C, and with starcat beside it, in one cluster that is tuned as for real use."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import rig
import pg_cluster

SETTINGS = ("shared_buffers=4GB work_mem=2GB "
            "maintenance_work_mem=2GB wal_level=minimal max_wal_senders=0 max_wal_size=16GB "
            "random_page_cost=1.1 jit=off autovacuum=off")

Cone = Callable[[float, float, float], Any]


class Cluster(pg_cluster.Cluster):
    """Q3C's table is `sky`, and starcat's `kit.sky`."""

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

    def attach_store(self, store: Path) -> None:
        self.sql("CREATE EXTENSION starcat", "CREATE SCHEMA kit", "SET search_path = kit, public",
                 f"SELECT starcat_attach('{store}')")

    @contextlib.contextmanager
    def prepared(self, cone: str) -> Iterator[Callable[..., Any]]:
        """Yields what runs a statement through psycopg2, in a session that has prepared `cone`."""
        with contextlib.closing(self.connect()) as connection:
            cursor = connection.cursor()
            cursor.execute("SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off;"
                           "PREPARE cone(float8, float8, float8) AS " + cone)

            def rows(statement: str, *values: float) -> Any:
                cursor.execute(statement, values)
                return cursor.fetchall()

            yield rows

    @contextlib.contextmanager
    def cones(self) -> Iterator[list[Cone]]:
        """Q3C's two ways to a cone: prepared with q3c_join, whose plan is made once, and with
        q3c_radial_query, which reads fewer rows."""
        select = ("SELECT id, ra, dec, j, q3c_dist(ra, dec, {0}, {1}) * 3600 AS sep FROM sky"
                  " WHERE {2} ORDER BY sep")
        radial = select.format("%s", "%s", "q3c_radial_query(ra, dec, %s, %s, %s)")
        with self.prepared(select.format("$1", "$2", "q3c_join($1, $2, ra, dec, $3)")) as rows:
            yield [lambda ra, dec, radius: rows("EXECUTE cone(%s, %s, %s)", ra, dec, radius),
                   lambda ra, dec, radius: rows(radial, ra, dec, ra, dec, radius)]

    @contextlib.contextmanager
    def kit_cone(self) -> Iterator[Cone]:
        """The same rows in the same order, from a search function joined to its table."""
        with self.prepared("SELECT o.id, o.ra, o.dec, o.j_m, n.distance * 60 AS sep"
                           " FROM kit.fSkyGetNearbyObjEq($1, $2, $3 * 60) n, kit.sky o"
                           " WHERE n.objid = o.objid ORDER BY sep") as rows:
            yield lambda ra, dec, radius: rows("EXECUTE cone(%s, %s, %s)", ra, dec, radius)

    def joined(self, nearest: str) -> tuple[int, int]:
        """The number of targets with a neighbour, and the sum of the nearest ones' ids."""
        count, total = self.sql(
            "SET max_parallel_workers_per_gather = 1", "SET parallel_setup_cost = 0",
            f"SELECT count(*), sum(nearest.id) FROM targets t, {nearest}").split("|")
        return int(count), int(total)

    def match(self, radius_deg: float) -> tuple[int, int]:
        return self.joined(
            "LATERAL (SELECT s.id FROM sky s"
            f" WHERE q3c_join(t.ra, t.dec, s.ra, s.dec, {radius_deg!r})"
            " ORDER BY q3c_dist(t.ra, t.dec, s.ra, s.dec) LIMIT 1) nearest")

    def kit_match(self, radius_deg: float) -> tuple[int, int]:
        return self.joined("kit.sky nearest WHERE nearest.objid ="
                           f" kit.fSkyGetNearestObjIDEq(t.ra, t.dec, {radius_deg * 60!r})")


@contextlib.contextmanager
def cluster(folder: Path) -> Iterator[Cluster]:
    staged = pg_cluster.stage(rig.BUILD, folder.with_name("staged"))
    with pg_cluster.cluster(folder, staged, SETTINGS.split()):
        database = Cluster(folder)
        database.sql("CREATE EXTENSION q3c")
        yield database
