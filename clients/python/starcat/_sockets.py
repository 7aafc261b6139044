"""Opens ZeroMQ sockets, with or without CURVE."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple, Union

import zmq

from .errors import BadRequest, NotFound, error_for

KeySource = Union[str, "os.PathLike[str]"]

_KEY = r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}"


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


def connect(kind: int, endpoint: str, curve: Curve | None) -> zmq.Socket[bytes]:
    """Does not wait for the connection."""
    advice = "write tcp://HOST:PORT, or ipc:///PATH with a path of at most 107 bytes"
    if not endpoint.startswith(("ipc://", "tcp://")):
        raise BadRequest(f"{endpoint!r} is not an endpoint; {advice}")
    socket: zmq.Socket[bytes] = zmq.Context.instance().socket(kind)
    socket.set(zmq.LINGER, 0)
    if kind == zmq.SUB:
        socket.set(zmq.SUBSCRIBE, b"")
    else:  # sending then waits for a connection, which tells an absent daemon from a slow one
        socket.set(zmq.IMMEDIATE, 1)
    try:
        if endpoint.startswith("tcp://"):
            _prepare_for_tcp(socket, endpoint, curve)
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        socket.close()
        raise BadRequest(f"cannot use the endpoint {endpoint!r}: {error}; {advice}") from None
    return socket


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
