#!/usr/bin/python3
"""A million mixed requests on loopback, with rude clients among them and reloads meanwhile.

Answers are checked against brute force, and memory must stay flat. Run it after `./run build`.
"""

import argparse
import itertools
import random
import socket
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import Daemon, find_free_port, run_cli  # noqa: E402
from rawclient import RawClient, Sky, cone, outcome, slow_count  # noqa: E402
from skies import separations  # noqa: E402
from starcat._wire import decode_reply, encode_request  # noqa: E402

ROUNDS = 50
IN_FLIGHT = 50  # for each polite client
VIEW = {"view": {"catalog": "stars"}}


def column(stars, name):
    return list(next(one for one in stars["columns"] if one["name"] == name)["integers"])


def question(sky, seeded):
    """A request, how to read its answer, and what brute force says that must give."""
    ra, dec, star = seeded.uniform(0, 360), seeded.uniform(-90, 90), seeded.randrange(sky.count)
    kinds = {"cone": 60, "count": 10, "nearest": 10, "get": 5, "guide": 10, "wrong": 4, "bulk": 1}
    match seeded.choices(list(kinds), list(kinds.values()))[0]:
        case "cone":
            radius = seeded.choice([0.1, 0.5, 1, 4])
            return cone(ra, dec, radius), lambda s: column(s, "id"), sky.within(ra, dec, radius)
        case "count":
            body = cone(ra, dec, 20, count_only=True)
            return body, lambda s: s["count"], len(sky.within(ra, dec, 20))
        case "nearest":
            body = "Nearest", {**VIEW, "center": (ra, dec), "count": 3}
            nearest = np.argsort(separations(sky.ra, sky.dec, ra, dec))[:3].tolist()
            return body, lambda s: column(s, "id"), nearest
        case "get":
            body = "Get", {**VIEW, "ids": [str(star)], "columns": {"all": True}}
            return body, lambda s: s["columns"][1]["reals"].tolist(), [sky.ra[star]]
        case "guide":
            field = {"field": ("GuideCircle", {"radius_deg": 2}), "isolation_radius_deg": 0}
            body = "Guide", {**VIEW, "center": (ra, dec), **field}
            brightest = sorted(sky.mag[sky.within(ra, dec, 2)])[:3]
            return body, lambda g: sky.mag[column(g["stars"], "id")].tolist(), brightest
        case "wrong":
            return cone(ra, 91, 1), lambda failure: failure["code"], "bad_request"
    stars = [seeded.randrange(sky.count) for _ in range(5000)]
    targets = {"lon_deg": sky.ra[stars], "lat_deg": sky.dec[stars], "radius_deg": 1e-6}
    return ("Crossmatch", {**VIEW, **targets}), lambda s: column(s, "match_id"), stars


class Examiner:
    """Decodes and checks each distinct reply once; the same bytes again need no second look."""

    def __init__(self, sky, seeded, size=1000):
        self.questions = [question(sky, seeded) for _ in range(size)]
        self.frames = [encode_request(1, body) for body, _, _ in self.questions]
        self.right = [b""] * size
        self.wrong = 0

    def send(self, client, number):
        client.socket.send_multipart([b"%d" % number, b"", self.frames[number]])

    def check(self, client):
        label, _, frame = client.socket.recv_multipart()
        number = int(label)
        if frame == self.right[number]:
            return
        body, read, expected = self.questions[number]
        answer = decode_reply(frame)["body"][1]
        try:
            is_right = read(answer) == expected
        except (KeyError, StopIteration):
            is_right = False
        if is_right:
            self.right[number] = frame
        else:
            self.wrong += 1
            print(f"wrong answer to {str(body)[:200]}: {str(answer)[:200]}")

    def examine(self, clients, count, seeded):
        turns = [client for client, _ in zip(itertools.cycle(clients), range(count))]
        lag = IN_FLIGHT * len(clients)
        for turn, client in enumerate(turns):
            self.send(client, seeded.randrange(len(self.frames)))
            if turn >= lag:
                self.check(turns[turn - lag])
        for client in turns[-lag:]:
            self.check(client)


def misbehave(daemon, seeded):
    """Returns a client that has asked for much and will never read it."""
    for endpoint in daemon.config["listen"]:
        with RawClient(endpoint) as garbler:
            for _ in range(50):
                frames = [seeded.randbytes(seeded.choice([0, 9, 900])) for _ in range(3)]
                garbler.socket.send_multipart(frames)
                assert outcome(garbler.receive()) == "bad_request"
        with RawClient(endpoint, linger=100) as quitter:
            quitter.send(slow_count())
            quitter.send(cone(0, 0, 90))
    with socket.socket(socket.AF_UNIX) as stranger:
        stranger.connect(daemon.endpoint.removeprefix("ipc://"))
        stranger.sendall(seeded.randbytes(1000))
    deaf = RawClient(daemon.endpoint, rcvhwm=1)
    for _ in range(100):
        deaf.send(cone(0, 0, 30, order="none"))
    return deaf


def soak(daemon, examiner, requests, seeded):
    """Returns the daemon's resident megabytes after each round."""
    clients = [RawClient(endpoint) for endpoint in daemon.config["listen"] * 2]
    resident = []
    with daemon.client() as control:
        for number in range(1, ROUNDS + 1):
            with misbehave(daemon, seeded):
                control.reload()
                examiner.examine(clients, requests // ROUNDS, seeded)
            status = control.status()
            resident.append(status.resident_bytes / 1e6)
            if number % 5 == 0:
                print(f"{number * requests // ROUNDS:>9} requests, {examiner.wrong} wrong, "
                      f"{resident[-1]:.0f} MB resident, {status.heap_bytes / 1e6:.1f} MB of heap",
                      flush=True)
    return resident


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=1_000_000, help="that are checked")
    requests = parser.parse_args().requests
    seeded, sky = random.Random(1), Sky(50_000, seed=1)
    examiner = Examiner(sky, seeded)
    with tempfile.TemporaryDirectory(prefix="sc", dir="/tmp") as folder:
        run_cli("import", "stars", "-", "--store", folder, input=sky.csv())
        daemon = Daemon(folder)
        daemon.configure({"listen": [daemon.endpoint, f"tcp://127.0.0.1:{find_free_port()}"]})
        try:
            resident = soak(daemon.start(), examiner, requests, seeded)
        finally:
            daemon.close()
    # The first fifth is a warm-up. What malloc keeps in hand varies, but a leak lifts the floor.
    early, late = (min(resident[start:][:10]) for start in (10, ROUNDS - 10))
    is_flat = late <= early * 1.1 + 5
    print(f"{examiner.wrong} wrong answers; memory went from {early:.0f} MB to {late:.0f} MB")
    return 0 if is_flat and examiner.wrong == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
