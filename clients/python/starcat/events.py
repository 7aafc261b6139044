"""What a daemon publishes as it follows a mount."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import zmq

from ._connection import receive
from ._sockets import Curve, Link
from ._wire import Table
from .errors import BadRequest, NotFound, Timeout
from .guiding import GuideStars
from .stars import record


@dataclass(frozen=True)
class Event:
    sequence: int  # a gap shows that events were lost
    unix_time_s: float
    source: str  # the plugin that reported it
    state: str  # unknown, idle, slewing, tracking or disconnected
    ra: float  # ICRS
    dec: float
    is_target: bool  # where the mount is going, not where it is
    position_angle: float | None
    pier_side: str  # unknown, east or west
    catalog: str
    instrument: str
    guide: GuideStars | None  # once the mount has settled or its target is known
    problem: str  # why guide stars could not be looked for


def read_event(table: Table) -> Event:
    pointing = table["pointing"]
    return record(
        Event,
        {**table, **pointing},
        ra=pointing["center"][0],
        dec=pointing["center"][1],
        position_angle=pointing["position_angle_deg"],
        guide=GuideStars(table["guide"]) if table["guide"] else None,
    )


class Watch:
    """An endless iterator of events, which reconnects by itself. For one thread at a time."""

    def __init__(self, endpoint: str, timeout: float | None, curve: Curve | None) -> None:
        self.endpoint = endpoint
        self.timeout = timeout
        self._link = Link(zmq.SUB, endpoint, curve)
        self._closed = False

    def __iter__(self) -> Watch:
        return self

    def __next__(self) -> Event:
        deadline = math.inf if self.timeout is None else time.monotonic() + self.timeout
        if self._closed:
            raise BadRequest("the watch is closed")
        while True:
            self._link = self._link.renewed(deadline)
            reply = receive(self._link, deadline)
            if reply and reply["body"][0] == "Event":
                return read_event(reply["body"][1])
            if time.monotonic() >= deadline:
                raise Timeout(f"timed out: no event from {self.endpoint} within {self.timeout} s")

    def close(self) -> None:
        self._closed = True
        self._link.close()

    def __enter__(self) -> Watch:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def seen_from(asked: str, published: str) -> str:
    """Where the daemon that answers at `asked` publishes, as an address that works from here."""
    if not published:
        raise NotFound(f"{asked} publishes no events; set `publish` in its configuration")
    host = "tcp://127.0.0.1" if asked.startswith("ipc://") else asked.rpartition(":")[0]
    is_local = host.startswith("tcp://127.") or host in ("tcp://localhost", "tcp://[::1]")
    if published.startswith("ipc://") and not is_local:
        raise NotFound(
            f"{asked} publishes only on its own host, at {published}; set `publish` to tcp")
    address, _, port = published.rpartition(":")
    return f"{host}:{port}" if address in ("tcp://*", "tcp://0.0.0.0", "tcp://[::]") else published
