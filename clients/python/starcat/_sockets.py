"""ZeroMQ sockets, with or without CURVE, and the state of their connections."""

from __future__ import annotations

import itertools
import math
import os
import re
import sys
import time
import weakref
from pathlib import Path
from typing import NamedTuple, Union

import zmq

from .errors import BadRequest, NotFound, error_for

KeySource = Union[str, "os.PathLike[str]"]

_KEY = r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}"
_NEVER = 2**31 - 1  # milliseconds
# For this many seconds a reply is awaited on the socket alone, which takes fewer system calls.
PROMPT_REPLY = 0.01
_AT_ONCE, _MORE_AT_ONCE = int(zmq.DONTWAIT), int(zmq.DONTWAIT | zmq.SNDMORE)
_monitors = itertools.count()  # a closed monitor's name is not free at once


class Curve(NamedTuple):
    server_key: str
    public_key: str
    secret_key: str


def read_curve(server_key: KeySource | None, client_key: KeySource | None) -> Curve | None:
    if server_key is None and client_key is None:
        return None
    if server_key is None or client_key is None:
        raise BadRequest("CURVE needs both server_key and client_key")
    server = os.fspath(server_key)
    # A path of 40 characters may well be valid Z85.
    is_file = server.endswith((".key", ".key_secret")) or os.path.exists(server)
    if is_file or not re.fullmatch(_KEY, server):
        server = _read_key(server, "public-key")
    return Curve(server, _read_key(client_key, "public-key"), _read_key(client_key, "secret-key"))


def _read_key(path: KeySource, name: str) -> str:
    try:
        text = Path(path).read_text("latin-1")
    except OSError as error:
        code = NotFound.code if isinstance(error, FileNotFoundError) else "system"
        raise error_for(code, f"cannot read the key file {path}: {error.strerror}") from None
    if found := re.search(rf"""^\s*{name}\s*=\s*["']?({_KEY})["']?\s*$""", text, re.MULTILINE):
        return found[1]
    suffix = ".key_secret" if name == "secret-key" else ".key"
    raise BadRequest(f"{path} has no {name}; give a {suffix} file that `starcat keygen` wrote")


def _milliseconds_until(deadline: float, most: int = _NEVER) -> int:
    return math.ceil(min(max(deadline - time.monotonic(), 0) * 1000, most))


class Link:
    """A socket that is watched, and is to be replaced once it has ended.

    ZeroMQ hides that a connection was lost, with the requests on it, and never tries again after a
    refusal. A DEALER ends with its first connection, so that nothing is sent late or twice behind
    the caller's back; a SUB reconnects by itself, and ends only when it is refused.
    """

    def __init__(self, kind: int, endpoint: str, curve: Curve | None) -> None:
        """Does not wait for the daemon."""
        advice = "write tcp://HOST:PORT, or ipc:///PATH with a path of at most 107 bytes"
        if not endpoint.startswith(("ipc://", "tcp://")):
            raise BadRequest(f"{endpoint!r} is not an endpoint; {advice}")
        self.endpoint, self._kind, self._curve = endpoint, kind, curve
        self.connected = self.ended = False  # as far as it has heard
        socket: zmq.Socket[bytes] = zmq.Context.instance().socket(kind)
        socket.set(zmq.LINGER, 0)
        socket.set(zmq.RCVTIMEO, round(1000 * PROMPT_REPLY))
        if kind == zmq.SUB:
            socket.set(zmq.SUBSCRIBE, b"")
            events = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
        else:
            socket.set(zmq.SNDHWM, 0)
            # With no reconnection at all, ZeroMQ would not report an attempt that fails.
            socket.set(zmq.RECONNECT_IVL, _NEVER)
            events = (zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_CONNECT_RETRIED
                      | zmq.EVENT_DISCONNECTED)
        # A subscriber may go on being refused for days.
        self._next_attempt = time.monotonic() + (1 if kind == zmq.SUB else 0.1)
        self._socket = socket
        self._monitor = socket.get_monitor_socket(events, f"inproc://starcat-{next(_monitors)}")
        self._close = weakref.finalize(self, _close, socket, self._monitor)
        self._close.atexit = False  # another thread may still be using it
        try:
            if endpoint.startswith("tcp://"):
                _prepare_for_tcp(socket, endpoint, curve)
            socket.connect(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise BadRequest(f"cannot use the endpoint {endpoint!r}: {error}; {advice}") from None

    def close(self) -> None:
        """Forgets whatever has yet to be sent or received."""
        self.connected, self.ended = False, True
        self._close()

    def renewed(self, deadline: float) -> Link:
        """Itself or, if it has ended and the next attempt falls due in time, its successor."""
        if not self.ended:
            return self
        time.sleep(_milliseconds_until(min(deadline, self._next_attempt)) / 1000)
        if time.monotonic() < self._next_attempt:
            return self
        self.close()
        return Link(self._kind, self.endpoint, self._curve)

    def wait(self, deadline: float) -> None:
        """Sleeps until there is a message, or news of the connection."""
        if self.ended:
            return
        watched = [(self._socket, zmq.POLLIN), (self._monitor, zmq.POLLIN)]
        zmq.zmq_poll(watched, _milliseconds_until(deadline))
        while not self.ended and self._monitor.poll(0):
            self.connected, self.ended = False, True  # and so it stays after a Ctrl-C
            event = int.from_bytes(self._monitor.recv_multipart()[0][:2], sys.byteorder)
            if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                self.connected, self.ended = True, False

    def send(self, request: bytes | bytearray) -> None:
        """Never waits. A request that cannot leave shows as the end of the link."""
        try:
            self._socket.send(b"", _MORE_AT_ONCE)
            self._socket.send(request, _AT_ONCE, len(request) < 65536)
        except BaseException as error:  # such as Ctrl-C, which may leave half a message behind
            self.close()
            if not isinstance(error, zmq.Again):
                raise

    def receive(self, deadline: float) -> zmq.Frame | None:
        """The last frame of the next message; None once the time is up or the link has ended."""
        if self.ended:
            return None
        has_time = time.monotonic() + PROMPT_REPLY <= deadline
        frame = self.receive_promptly() if has_time else self._read(_AT_ONCE)
        while frame is None:
            self.wait(deadline)
            frame = self._read(_AT_ONCE)
            if self.ended or time.monotonic() >= deadline:
                break
        return frame

    def receive_promptly(self) -> zmq.Frame | None:
        """The same, but None too if no message comes within PROMPT_REPLY."""
        return None if self.ended else self._read(0)

    def _read(self, flags: int) -> zmq.Frame | None:
        try:
            while (frame := self._socket.recv(flags, copy=False)).more:
                pass
        except zmq.Again:
            return None
        return frame


def _close(socket: zmq.Socket[bytes], monitor: zmq.Socket[bytes]) -> None:
    if not socket.closed:  # ZeroMQ's thread would wait for ever to report to a closed monitor
        socket.disable_monitor()
    socket.close()
    monitor.close()


def _prepare_for_tcp(socket: zmq.Socket[bytes], endpoint: str, curve: Curve | None) -> None:
    # Without these, a host that lost power leaves its connections open for good.
    socket.set(zmq.TCP_KEEPALIVE, 1)
    socket.set(zmq.TCP_KEEPALIVE_IDLE, 30)
    socket.set(zmq.TCP_KEEPALIVE_INTVL, 5)
    socket.set(zmq.IPV6, int("[" in endpoint))
    if curve:
        socket.set(zmq.CURVE_SERVERKEY, curve.server_key.encode())
        socket.set(zmq.CURVE_PUBLICKEY, curve.public_key.encode())
        socket.set(zmq.CURVE_SECRETKEY, curve.secret_key.encode())


def why_unreachable(endpoint: str, curve: Curve | None) -> str:
    if endpoint.startswith("tcp://"):
        keys = "with this server key, and is our key listed" if curve else "and does it need keys"
        return f"is starcatd running there, {keys}?"
    path = endpoint.removeprefix("ipc://")
    folder = os.path.dirname(path)
    if any(os.path.exists(place) and not os.access(place, right)
           for place, right in [(folder, os.X_OK), (path, os.W_OK)]):
        return "permission denied; join the group that owns the socket"
    return "is starcatd running?"
