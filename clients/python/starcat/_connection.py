"""Carries requests to the first of several daemons that answers."""

from __future__ import annotations

import itertools
import threading
import time
import weakref
from collections.abc import Sequence

import zmq

from ._moulds import Encoder
from ._sockets import PROMPT_REPLY, Curve, Link, why_unreachable
from ._wire import Member, Table, decode_reply
from .errors import BadRequest, Timeout, TooLarge, error_for

MAX_REQUEST_BYTES = 64 << 20  # a daemon refuses more, and hangs up on much more
TRY_ANOTHER = ("busy", "cancelled")  # it has too much queued, or is shutting down
CONNECTION_PATIENCE = 0.25  # seconds that a replica with no connection may hold up the next
MOST_LOSSES = 4  # a request that is lost this often may be what kills the daemon


def receive(link: Link, deadline: float) -> Table | None:
    """The next Reply, or None if the time is up or the link has ended."""
    return decoded(link, link.receive(deadline))


def decoded(link: Link, frame: zmq.Frame | None) -> Table | None:
    if frame is None:
        return None
    # ZeroMQ delivers a small message at any alignment, in a block that it shares with others.
    data = frame.buffer
    try:
        return decode_reply(data if len(data) > 8192 else bytearray(data))
    except ValueError as error:
        raise error_for("bad_input", f"cannot read what {link.endpoint} sent: {error}") from None


class Call:
    """A request and, once it has come, its reply."""

    sent_on: Link | None = None
    reply: Member | None = None

    def __init__(self, kind: str, frame: bytes | bytearray) -> None:
        self.kind, self.frame = kind, frame
        if len(self.frame) > MAX_REQUEST_BYTES:
            raise TooLarge(f"the request takes {len(self.frame)} bytes, over the limit of "
                           f"{MAX_REQUEST_BYTES >> 20} MiB; split it")


class Attempt:
    """How a call has fared with one replica."""

    deadline: float | None = None  # from when the replica first took it
    losses = 0
    is_over = False


def failure_code(reply: Member | None) -> str | None:
    return reply[1]["code"] if reply and reply[0] == "Failure" else None


class Connection:
    def __init__(self, endpoints: Sequence[str], timeout: float, curve: Curve | None) -> None:
        if not endpoints:
            raise BadRequest("no endpoint was given")
        if not timeout > 0:
            raise BadRequest(f"the time-out must be positive, not {timeout}")
        self.endpoint = endpoints[0]  # the last to answer
        self.timeout = timeout
        self.curve = curve
        self._links = {endpoint: Link(zmq.DEALER, endpoint, curve) for endpoint in endpoints}
        self._closed = False
        self._encoder = Encoder()
        self._ids = itertools.count(1)
        # The reply to a call that its maker has let go of is dropped.
        self._calls: weakref.WeakValueDictionary[int, Call] = weakref.WeakValueDictionary()
        self._lock = threading.Lock()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for link in self._links.values():
                link.close()

    def ask(self, body: Member) -> Table:
        """The answer. A Failure is raised. A reply that comes promptly takes a short cut."""
        request_id = next(self._ids)
        call = Call(body[0], self._encoder.encode(request_id, body, self.timeout))
        with self._lock:
            link = self._links[self.endpoint]
            if link.connected and call.kind != "Reload" and self.timeout > 100 * PROMPT_REPLY:
                link.send(call.frame)
                call.sent_on = link
                if reply := decoded(link, link.receive_promptly()):
                    if reply["id"] == request_id and reply["body"][0] != "Failure":
                        answer: Table = reply["body"][1]
                        return answer
                    self._calls[request_id] = call
                    self._deliver(reply, call)
            self._calls[request_id] = call
            if call.kind == "Reload":  # it is sent only once, so not down a link that was lost
                link.wait(deadline=0)
        return self.finish(call)

    def start(self, body: Member) -> Call:
        """Sends a request for stars, if that takes no waiting. Several may be started at once."""
        request_id = next(self._ids)
        call = Call(body[0], self._encoder.encode(request_id, body, self.timeout))
        with self._lock:
            self._calls[request_id] = call
            link = self._links[self.endpoint]
            if link.connected:
                link.send(call.frame)
                call.sent_on = link
        return call

    def finish(self, call: Call) -> Table:
        """The answer. A Failure is raised."""
        with self._lock:
            if self._closed:
                raise BadRequest("the client is closed")
            kind, answer = self._ask_in_turn(call)
        if kind == "Failure":
            raise error_for(answer["code"], answer["message"])
        return answer

    def _ask_in_turn(self, call: Call) -> Member:
        """Goes round those that have no connection until the time is up."""
        attempts = {self.endpoint: Attempt()}
        patience = self.timeout
        if len(self._links) > 1 and call.kind != "Reload":
            attempts.update((endpoint, Attempt()) for endpoint in self._links)
            patience = min(patience, CONNECTION_PATIENCE)
        give_up = time.monotonic() + self.timeout
        refusal = None
        while True:
            for endpoint, attempt in attempts.items():
                if (reply := self._exchange(call, endpoint, attempt, patience)) is None:
                    continue
                self.endpoint = endpoint
                if failure_code(reply) not in TRY_ANOTHER:
                    return reply
                refusal, call.reply, call.sent_on = reply, None, None
            if (failure_code(refusal) == "busy" or time.monotonic() >= give_up
                    or all(attempt.is_over for attempt in attempts.values())):
                break
        if refusal:
            return refusal
        raise Timeout("timed out: " + "; ".join(
            self._describe_silence(endpoint, attempt) for endpoint, attempt in attempts.items()))

    def _exchange(
        self, call: Call, endpoint: str, attempt: Attempt, patience: float
    ) -> Member | None:
        """Asks again each time that the connection is lost, for as long as another can be had."""
        may_repeat = call.kind != "Reload"
        while not attempt.is_over:
            began = time.monotonic()
            deadline = attempt.deadline or began + self.timeout
            link = self._links[endpoint]
            if call.reply is None and call.sent_on is not link:
                link = self._connect(endpoint, min(deadline, began + patience))
                if not link.connected or began >= deadline:
                    break
                link.send(call.frame)
                call.sent_on = link
            attempt.deadline = deadline
            while call.reply is None and (reply := receive(link, deadline)):
                self._deliver(reply, call)
            if call.reply is not None:
                # A daemon that is stopping may soon have a successor.
                attempt.is_over = not may_repeat or failure_code(call.reply) != "cancelled"
                if not attempt.is_over and call.sent_on is link:
                    link.close()
                return call.reply
            attempt.losses += link.ended
            attempt.is_over = not link.ended or attempt.losses == MOST_LOSSES or not may_repeat
            call.sent_on = None
            link.close()
        return None

    def _deliver(self, reply: Table, awaited: Call) -> None:
        if answered := (self._calls.get(reply["id"]) if reply["id"] else awaited):
            answered.reply = reply["body"]

    def _connect(self, endpoint: str, deadline: float) -> Link:
        link = self._links[endpoint]
        while not link.connected:
            link = self._links[endpoint] = link.renewed(deadline)
            link.wait(deadline)
            if time.monotonic() >= deadline:
                break
        return link

    def _describe_silence(self, endpoint: str, attempt: Attempt) -> str:
        why = (why_unreachable(endpoint, self.curve) if not attempt.is_over
               else "it took the request, then hung up" if attempt.losses
               else "it took the request, and needed longer")
        return f"no answer from {endpoint} within {self.timeout:g} s ({why})"
