"""What goes wrong: a sentence that says what to change, and a code for programs."""

from __future__ import annotations


class Error(Exception):
    """The base of all the package's errors. `code` is an ErrorCode of the schema, by name."""

    code = "internal"


class BadRequest(Error, ValueError):
    """An argument is wrong."""

    code = "bad_request"


class NotFound(Error, LookupError):
    """There is no such catalogue, instrument or file."""

    code = "not_found"


class Replaced(Error):
    """The catalogue was replaced between two pages of an answer."""

    code = "replaced"


class TooLarge(Error):
    """The request is past one of the daemon's limits."""

    code = "too_large"


class Timeout(Error, TimeoutError):
    """No answer came in time, or the daemon gave up on the request. The client is still usable."""

    code = "timed_out"


class Busy(Error):
    """Every daemon that was reached has too much queued."""

    code = "busy"


def error_for(code: str, message: str) -> Error:
    if code == "bad_input":  # an instrument's text, which is an argument like any other
        code = BadRequest.code
    kinds = (BadRequest, NotFound, Replaced, TooLarge, Timeout, Busy)
    error: Error = next((kind for kind in kinds if kind.code == code), Error)(message)
    error.code = code
    return error
