#!/usr/bin/python3
"""A million requests from the real clients, while the daemon is restarted and reloaded.

Half the restarts are kills. Between reloads the catalogue's parts are moved, and it is imported
again. Answers are checked against brute force, and no request may fail. Run it after `./run build`.
"""

import argparse
import itertools
import multiprocessing
import random
import signal
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import PATIENCE, Daemon, find_free_port, run_cli  # noqa: E402
from rawclient import Sky  # noqa: E402
from skies import separations  # noqa: E402
import starcat  # noqa: E402

RESTARTS, RELOADS = 100, 1000
SQL_CONES = 2000  # in each statement
processes = multiprocessing.get_context("fork")


class Tally:
    """Counts that the clients' processes share."""

    def __init__(self):
        self.answered, self.wrong, self.failed = (processes.Value("q") for _ in range(3))
        self.longest = processes.Value("d")
        self.finished = processes.Event()

    def add(self, count, number=1):
        with count.get_lock():
            count.value += number

    def judge(self, ask, expected, requests=1):
        try:
            answer = ask()
        except (starcat.Error, AssertionError) as error:
            print(f"failed: {error}", flush=True)
            self.add(self.failed)
        else:
            if answer != expected:
                print(f"wrong: {str(answer)[:200]}, not {str(expected)[:200]}", flush=True)
                self.add(self.wrong)
        self.add(self.answered, requests)


def python_question(sky, seeded):
    """A function of a client, and what brute force says that it must give."""
    ra, dec = seeded.uniform(0, 360), seeded.uniform(-90, 90)
    match seeded.choices(["cone", "pages", "nearest", "xmatch"], [85, 4, 10, 1])[0]:
        case "cone":
            radius = seeded.choice([0.1, 0.5, 1, 4])
            return lambda c: c.cone("stars", ra, dec, radius)["id"], sky.within(ra, dec, radius)
        case "pages":
            return lambda c: c.cone("stars", ra, dec, 5, page_rows=20)["id"], sky.within(ra, dec, 5)
        case "nearest":
            nearest = np.argmin(separations(sky.ra, sky.dec, ra, dec))
            return lambda c: c.nearest("stars", ra, dec)["id"], [nearest]
    stars = [seeded.randrange(sky.count) for _ in range(2000)]
    return lambda c: c.xmatch("stars", sky.ra[stars], sky.dec[stars], 1e-6)["match_id"], stars


def ask_from_python(endpoint, sky, tally):
    seeded = random.Random(endpoint[:3])
    questions = [python_question(sky, seeded) for _ in range(500)]
    with starcat.Client(endpoint, PATIENCE) as client:
        while not tally.finished.is_set():
            ask, expected = seeded.choice(questions)
            began = time.monotonic()
            tally.judge(lambda: ask(client).tolist(), expected)
            tally.longest.value = max(tally.longest.value, time.monotonic() - began)


def ask_from_cpp(endpoint, sky, tally):
    """A statement is one C++ client, which makes a request for each cone."""
    statement = f"""
        WITH RECURSIVE n(i) AS (VALUES(0) UNION ALL SELECT i + 1 FROM n WHERE i + 1 < {SQL_CONES})
        SELECT lon FROM n CROSS JOIN fStarsGetNearbyObjEq(i / 8.0, i / 16.0 - 60, 60)
        ORDER BY i, lon"""
    expected = [ra for i in range(SQL_CONES)
                for ra in sorted(sky.ra[sky.within(i / 8, i / 16 - 60, 1)].tolist())]

    def ask():
        done = run_cli("sql", statement, "--format", "csv", "--connect", endpoint,
                       "--timeout", PATIENCE)
        return [float(ra) for ra in done.stdout.split()[1:]]

    while not tally.finished.is_set():
        tally.judge(ask, expected, SQL_CONES)


def upheavals(daemon, sky, seeded):
    """Each is a function that restarts the daemon, or has it reload once."""
    def change(*words, **options):
        told = run_cli(*words, "--config", daemon.config_file, **options).stderr
        if "has reloaded" not in told:  # the part was there already
            control.reload()

    def reload():
        match seeded.choices(["reload", "move", "import"], [85, 12, 3])[0]:
            case "reload":
                control.reload()
            case "move":
                part = seeded.choice(["index", "core", "columns", "ids"])
                change("move", "stars", part, seeded.choice(["default", "other"]))
            case "import":
                change("import", "stars", "-", "--replace", input=sky.csv())

    def restart():
        how = next(signals)
        assert daemon.stop(how) == (0 if how == signal.SIGTERM else -how), daemon.log
        daemon.start()

    control, signals = daemon.client(), itertools.cycle([signal.SIGTERM, signal.SIGKILL])
    return seeded.sample([restart, reload], RESTARTS + RELOADS, counts=[RESTARTS, RELOADS])


def soak(daemon, sky, requests):
    tally = Tally()
    ipc, tcp = daemon.config["listen"]
    clients = [processes.Process(target=ask, args=(endpoint, sky, tally), daemon=True)
               for ask, endpoint in [(ask_from_python, ipc), (ask_from_python, tcp),
                                     (ask_from_cpp, ipc)]]
    for client in clients:
        client.start()
    events = upheavals(daemon, sky, random.Random(1))
    for number, event in enumerate(events, start=1):
        while tally.answered.value < requests * number / len(events):
            assert all(client.is_alive() for client in clients), "a client has died"
            time.sleep(0.01)
        event()
        if number % 110 == 0:
            print(f"{tally.answered.value:>9} requests, {number} restarts and reloads", flush=True)
    tally.finished.set()
    for client in clients:
        client.join()
        assert client.exitcode == 0, "a client has died"
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=1_000_000, help="at least")
    requests, sky = parser.parse_args().requests, Sky(50_000, seed=1)
    with tempfile.TemporaryDirectory(prefix="sc", dir="/tmp") as folder:
        daemon = Daemon(folder, config={"tablespaces": {"default": folder, "other": "other"}})
        daemon.configure({"listen": [daemon.endpoint, f"tcp://127.0.0.1:{find_free_port()}"]})
        run_cli("import", "stars", "-", "--store", folder, input=sky.csv())
        try:
            tally = soak(daemon.start(), sky, requests)
        finally:
            daemon.close()
    print(f"{tally.answered.value} requests through {RESTARTS} restarts and {RELOADS} reloads: "
          f"{tally.wrong.value} wrong, {tally.failed.value} failed; "
          f"the longest from Python took {tally.longest.value:.2f} s")
    return 1 if tally.wrong.value or tally.failed.value else 0


if __name__ == "__main__":
    sys.exit(main())
