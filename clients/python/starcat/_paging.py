"""Whole answers, however many requests they take, and all from one generation of a catalogue."""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Callable, Iterator

from ._connection import Call, Connection
from ._wire import Member, Table
from .errors import Busy, Replaced, TooLarge
from .stars import Stars

CHUNK = 65_536  # targets or ids in one request
IN_FLIGHT = 3  # so that the daemon works while we encode and decode
ATTEMPTS = 3  # at an answer whose catalogue is replaced under it


def pinned(body: Member, generation: int, **changes: int) -> Member:
    kind, request = body
    return kind, {**request, **changes, "view": {**request["view"], "generation": generation}}


def pages(connection: Connection, body: Member, first: Table | None = None) -> Iterator[Table]:
    page = first or connection.ask(body)
    yield page
    while page["next_cursor"]:
        page = connection.ask(pinned(body, page["generation"], cursor=page["next_cursor"]))
        yield page


def all_pages(connection: Connection, body: Member) -> Stars:
    first = connection.ask(body)
    if not first["next_cursor"]:
        return Stars([first])
    firsts = iter([first])
    return joined(lambda: pages(connection, body, next(firsts, None)))


def in_chunks(connection: Connection, total: int,
              part: Callable[[slice], Member]) -> Iterator[tuple[int, Table]]:
    """The pages for a list of `total` items, each with the index at which its chunk begins."""
    chunk, window = CHUNK, IN_FLIGHT
    flying: deque[tuple[slice, Member, Call]] = deque()
    generation = done = 0
    while True:
        begin = flying[-1][0].stop if flying else done
        span = slice(begin, min(begin + chunk, total))
        try:
            if not flying or (len(flying) < window and begin < total):
                body = pinned(part(span), generation)
                flying.append((span, body, connection.start(body)))
                continue
            span, body, call = flying.popleft()
            first = connection.finish(call)
            if body[0] == "Get" and first["truncated"] and span.stop - span.start > 1:
                raise TooLarge  # it has no pages, and is cut instead
        except (TooLarge, Busy) as error:
            if isinstance(error, TooLarge) and span.stop - span.start > 1:
                chunk = (span.stop - span.start) // 2
            elif isinstance(error, Busy) and flying:  # perhaps with our own requests
                window = 1
                with contextlib.suppress(Busy):
                    connection.finish(flying[-1][2])
            else:
                raise
            flying.clear()
            continue
        if generation not in (0, first["generation"]):
            raise Replaced("the catalogue was replaced while it was being read; ask again")
        generation, done = first["generation"], span.stop
        yield from ((span.start, page) for page in pages(connection, body, first))
        if done == total:
            return


def joined(read_pages: Callable[[], Iterator[Table]]) -> Stars:
    for _ in range(ATTEMPTS - 1):
        try:
            return Stars(list(read_pages()))
        except Replaced:
            continue
    return Stars(list(read_pages()))
