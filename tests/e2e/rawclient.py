"""A client with no manners, for testing the daemon, and a sky whose answers are known."""

import numpy as np
import zmq

from harness import PATIENCE
from skies import random_sky, separations, sky_csv
from starcat._wire import decode_reply, encode_request

STATUS = ("AskStatus", {})


def cone(ra, dec, radius, catalog="stars", **fields):
    shape = ("Cone", {"center": (ra, dec), "radius_deg": radius})
    return "Search", {"view": {"catalog": catalog}, "shape": shape, **fields}


def slow_count():
    """Bulk work with a small answer: it reads a compressed column of every star."""
    condition = {"column": "plate", "comparison": "not_equal", "value": "none"}
    return cone(0, 0, 180, count_only=True, filter={"conditions": [condition]})


def outcome(reply):
    """A failure's code, or else the kind of the answer."""
    kind, body = reply["body"]
    return body["code"] if kind == "Failure" else kind


class RawClient:
    """A DEALER socket that sends whatever it is given, and reads only when told to."""

    def __init__(self, endpoint, **options):
        self.socket = zmq.Context.instance().socket(zmq.DEALER)
        defaults = {"linger": 0, "sndhwm": 0, "rcvtimeo": PATIENCE * 1000}
        for name, value in (defaults | options).items():
            setattr(self.socket, name, value)
        self.socket.connect(endpoint)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()

    def send(self, body, request_id=1):
        self.socket.send_multipart([b"", encode_request(request_id, body)])

    def receive(self):
        return decode_reply(self.socket.recv_multipart()[-1])

    def ask(self, body):
        self.send(body)
        return self.receive()


class Sky:
    def __init__(self, count, seed):
        self.count, self.seed = count, seed
        self.ra, self.dec, self.mag = random_sky(count, seed)

    def csv(self):
        return sky_csv(self.count, self.seed)

    def within(self, ra, dec, radius):
        """The ids in a cone, nearest first, by brute force."""
        distances = separations(self.ra, self.dec, ra, dec)
        inside = np.flatnonzero(distances <= radius)
        return inside[np.argsort(distances[inside])].tolist()
