"""Carries requests to the first of several daemons that answers."""

from __future__ import annotations

import itertools
import math
import threading
import time
import weakref
from collections.abc import Sequence

import zmq

from ._sockets import Curve, connect, why_unreachable
from ._wire import Member, Table, decode_reply, encode_request
from .errors import BadRequest, Timeout, TooLarge, error_for

MAX_REQUEST_BYTES = 64 << 20  # a daemon refuses more, and hangs up on much more
TRY_ANOTHER = ("busy", "cancelled")  # it has too much queued, or is shutting down
CONNECTION_PATIENCE = 0.25  # seconds that a replica with no connection may hold up the next


def milliseconds_until(deadline: float) -> int:
    return math.ceil(min(max(deadline - time.monotonic(), 0) * 1000, 2**31 - 1))


def receive(socket: zmq.Socket[bytes], endpoint: str, deadline: float) -> Table | None:
    """The next Reply, or None if the time is up."""
    socket.set(zmq.RCVTIMEO, milliseconds_until(deadline))
    try:
        while (frame := socket.recv(copy=False)).more:
            pass
    except zmq.Again:
        return None
    # ZeroMQ delivers a small message at any alignment, in a block that it shares with others.
    data = frame.buffer if len(frame.buffer) > 8192 else bytearray(frame.buffer)
    try:
        return decode_reply(data)
    except ValueError as error:
        raise error_for("bad_input", f"cannot read what {endpoint} sent: {error}") from None


class Call:
    """A request and, once it has come, its reply."""

    def __init__(self, request_id: int, body: Member) -> None:
        self.kind = body[0]
        self.frame = encode_request(request_id, body)
        self.sent_on: zmq.Socket[bytes] | None = None
        self.reply: Member | None = None
        if len(self.frame) > MAX_REQUEST_BYTES:
            raise TooLarge(f"the request takes {len(self.frame)} bytes, over the limit of "
                           f"{MAX_REQUEST_BYTES >> 20} MiB; split it")


class Connection:
    def __init__(self, endpoints: Sequence[str], timeout: float, curve: Curve | None) -> None:
        if not endpoints:
            raise BadRequest("no endpoint was given")
        if not timeout > 0:
            raise BadRequest(f"the time-out must be positive, not {timeout}")
        self.endpoint = endpoints[0]  # the last to answer
        self.timeout = timeout
        self.curve = curve
        self._sockets = {endpoint: connect(zmq.DEALER, endpoint, curve) for endpoint in endpoints}
        self._ids = itertools.count(1)
        # The reply to a call that its maker has let go of is dropped.
        self._calls: weakref.WeakValueDictionary[int, Call] = weakref.WeakValueDictionary()
        self._lock = threading.Lock()

    def close(self) -> None:
        with self._lock:
            for socket in self._sockets.values():
                socket.close()

    def ask(self, body: Member) -> Table:
        return self.finish(self.start(body))

    def start(self, body: Member) -> Call:
        """Sends the request if that takes no waiting. Several may be started at once."""
        request_id = next(self._ids)
        call = Call(request_id, body)
        with self._lock:
            if self._sockets[self.endpoint].closed:
                raise BadRequest("the client is closed")
            self._calls[request_id] = call
            self._send(call, self.endpoint, deadline=0)
        return call

    def finish(self, call: Call) -> Table:
        """The answer. A Failure is raised."""
        with self._lock:
            kind, answer = self._ask_in_turn(call)
        if kind == "Failure":
            raise error_for(answer["code"], answer["message"])
        return answer

    def _ask_in_turn(self, call: Call) -> Member:
        """Goes round those that have no connection yet until the time is up."""
        others = [endpoint for endpoint in self._sockets if endpoint != self.endpoint]
        order = [self.endpoint] if call.kind == "Reload" else [self.endpoint, *others]
        patience = min(self.timeout, CONNECTION_PATIENCE) if order[1:] else self.timeout
        give_up = time.monotonic() + self.timeout
        unasked, busy = list(order), None
        while True:
            for endpoint in list(unasked):
                began = time.monotonic()
                if call.reply is None and not self._send(call, endpoint, began + patience):
                    continue
                unasked.remove(endpoint)
                if (reply := self._await(call, endpoint, began + self.timeout)) is None:
                    continue
                self.endpoint = endpoint
                if reply[0] != "Failure" or reply[1]["code"] not in TRY_ANOTHER:
                    return reply
                busy, call.reply = reply, None
            if busy:
                return busy
            if not unasked or time.monotonic() >= give_up:
                raise Timeout("timed out: " + "; ".join(
                    self._describe_silence(endpoint, endpoint in unasked) for endpoint in order))

    def _send(self, call: Call, endpoint: str, deadline: float) -> bool:
        socket = self._sockets[endpoint]
        if call.sent_on is socket:
            return True
        socket.set(zmq.SNDTIMEO, milliseconds_until(deadline))
        try:
            try:
                socket.send(b"", zmq.SNDMORE)
            except zmq.Again:
                return False
            socket.send(call.frame, copy=False)
        except BaseException as error:  # such as Ctrl-C, which may leave half a message behind
            self._reopen(endpoint)
            if isinstance(error, zmq.Again):
                return False
            raise
        call.sent_on = socket
        return True

    def _await(self, call: Call, endpoint: str, deadline: float) -> Member | None:
        while call.reply is None:
            if (reply := receive(self._sockets[endpoint], endpoint, deadline)) is None:
                self._reopen(endpoint)
                return None
            if answered := (self._calls.get(reply["id"]) if reply["id"] else call):
                answered.reply = reply["body"]
        return call.reply

    def _reopen(self, endpoint: str) -> None:
        """A new socket forgets whatever the old one had yet to send or receive."""
        old = self._sockets[endpoint]
        self._sockets[endpoint] = connect(zmq.DEALER, endpoint, self.curve)
        old.close()

    def _describe_silence(self, endpoint: str, unreached: bool) -> str:
        why = (why_unreachable(endpoint, self.curve) if unreached
               else "it took the request, then stopped or needed longer")
        return f"no answer from {endpoint} within {self.timeout:g} s ({why})"
