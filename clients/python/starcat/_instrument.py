"""Sends an instrument as its name or its text. Only the daemon reads that."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any, Union

import numpy as np

from ._wire import Member
from .errors import BadRequest, NotFound, error_for

InstrumentSource = Union[str, "os.PathLike[str]", Mapping[str, Any]]

_MAX_BYTES = 1 << 20  # the daemon's limit for a file; one more is sent, for it to refuse


def write_instrument(source: InstrumentSource) -> Member:
    """A string is a name in the daemon's configuration, unless it looks like a file's."""
    if isinstance(source, Mapping):
        return "InstrumentText", {"text": _as_json(source), "origin": "the instrument"}
    if isinstance(source, str) and "/" not in source and not source.endswith((".yaml", ".yml")):
        return "NamedInstrument", {"name": source}
    try:
        with open(source, "rb") as file:
            return "InstrumentText", {"text": file.read(_MAX_BYTES + 1),
                                      "origin": os.fsencode(source)}
    except OSError as error:
        code = NotFound.code if isinstance(error, FileNotFoundError) else "system"
        raise error_for(code, f"cannot read the instrument {source}: {error.strerror}") from None


def _as_json(instrument: Mapping[str, Any]) -> bytes:
    """In pieces, since lists that share their items may unfold without bound."""
    text = bytearray()
    try:
        for piece in json.JSONEncoder(ensure_ascii=False, default=_plain).iterencode(instrument):
            text += piece.encode()
            if len(text) > _MAX_BYTES:
                break
    except (TypeError, ValueError, RecursionError) as error:
        raise BadRequest(f"the instrument cannot be sent: {error}") from None
    return bytes(text)


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, (np.ndarray, np.generic)) and not hasattr(value, "unit"):
        return value.tolist()
    raise TypeError(f"{value!r} is not a plain number, text, list or dict")
