"""Lets one argument stand for ra and dec. The daemon says what it means."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, overload

from ._observing import unix_time
from ._options import from_unix

if TYPE_CHECKING:
    from typing_extensions import Concatenate, ParamSpec

    from .client import Client

    Rest = ParamSpec("Rest")
    Answer = TypeVar("Answer", covariant=True)

    class Centered(Protocol[Rest, Answer]):
        @overload
        def __call__(self, catalog: str, ra: float, dec: float,
                     *rest: Rest.args, **options: Rest.kwargs) -> Answer: ...

        @overload
        def __call__(self, catalog: str, target: str, /,
                     *rest: Rest.args, **options: Rest.kwargs) -> Answer: ...


def _is_target(given: object) -> bool:
    """Text that spells an RA in degrees is one, and a dec follows it."""
    try:
        return isinstance(given, str) and abs(float(given)) > 360
    except ValueError:
        return True


def _epoch_of(options: dict[str, Any], default: str | None) -> Any:
    if options.get("epoch") is not None:
        return options["epoch"]
    return default if options.get("time") is None else from_unix(unix_time(options["time"]))


def takes_target(default_epoch: str | None = None) -> Callable[
        [Callable[Concatenate[Client, str, float, float, Rest], Answer]], Centered[Rest, Answer]]:
    """For a method of Client whose first arguments are the catalogue, ra and dec."""

    def decorate(method: Any) -> Any:
        most_given = method.__code__.co_argcount - 2  # less the client, and dec

        @functools.wraps(method)
        def centered(client: Client, *given: Any, **options: Any) -> Any:
            if not (2 <= len(given) <= most_given and _is_target(given[1])):
                return method(client, *given, **options)
            catalog, target, *rest = given
            found = client.resolve(target, catalog, epoch=_epoch_of(options, default_epoch),
                                   frame=options.get("frame", "icrs"))
            return method(client, catalog, found["lon"][0], found["lat"][0], *rest, **options)

        return centered

    return decorate
