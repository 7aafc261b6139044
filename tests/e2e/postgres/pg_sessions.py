"""Ways to talk to a cluster, and what several of its tests say."""

import json
import threading

import psycopg2

from harness import find_free_port, wait_until
import pg_cluster

IN_PARALLEL = ("SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;"
               "SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off")
NEAREST = "fTwomassGetNearestObjIDEq(m.ra, m.dec, 0.25)"


class Session:
    """session(statement, *values) gives its rows."""

    def __init__(self, database, user=pg_cluster.SUPERUSER):
        self.connection = database.connect(user)

    def __call__(self, statement, *values):
        with self.connection.cursor() as cursor:
            cursor.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None

    def value(self, statement, *values):
        ((only,),) = self(statement, *values)
        return only

    def nodes(self, statement, options="FORMAT JSON"):
        """Of its plan."""
        found = [self.value(f"EXPLAIN ({options}) {statement}")[0]["Plan"]]
        for node in found:
            found += node.get("Plans", [])
        return found

    def scan(self, statement, table="twomass"):
        (node,) = (node for node in self.nodes(statement) if node.get("Relation Name") == table)
        return node


def on_tcp(make, store, config=None, **options):
    """The cluster's user cannot reach its socket file, so `tcp` is a second endpoint."""
    daemon = make(store, config, start=False)
    daemon.tcp = f"tcp://127.0.0.1:{find_free_port()}"
    daemon.configure({"listen": [daemon.endpoint, daemon.tcp]})
    return daemon.start(**options)


def in_order(rows):
    return sorted(rows, key=lambda row: [(value is not None, value) for value in row])


def through_psql(database, *statements):
    lines = database.sql(*statements).splitlines()
    return in_order(tuple(json.loads(cell or "null") for cell in line.split("|")) for line in lines)


def interrupted(sql, statement, has_begun, meanwhile):
    """Calls `meanwhile` while the statement runs, and gives its rows or its error."""
    outcome = []

    def ask():
        try:
            outcome.append(sql(statement))
        except psycopg2.Error as error:
            outcome.append(error)

    asking = threading.Thread(target=ask, daemon=True)
    asking.start()
    wait_until(lambda: outcome or has_begun(), "the statement to begin")
    meanwhile()
    return wait_until(lambda: outcome, "the statement to end")[0]
