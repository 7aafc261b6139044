"""Cross-matches a list that is too long for one process, as a lazy Dask frame.

    pairs = starcat.dask.xmatch(targets, "twomass", 15 / 3600, endpoints=["tcp://a:8420", ...])
    pairs.to_csv("pairs-*.csv")
"""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._options import Options, degrees, julian_year
from ._sockets import KeySource
from .client import Client, endpoint_list
from .errors import BadRequest, Replaced, TooLarge
from .stars import Stars

try:
    import dask.dataframe as dd
    import pandas as pd
except ImportError as missing:
    raise ImportError(f"starcat.dask needs Dask and pandas ({missing}); install python3-dask and "
                      "python3-pandas, or starcat[dask]") from missing

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["xmatch"]


def xmatch(targets: dd.DataFrame, catalog: str, radius: float | str, *,
           ra: str = "ra", dec: str = "dec",
           find: Literal["best", "all"] = "best", keep_unmatched: bool = False,
           endpoints: str | Sequence[str] | None = None, timeout: float = 30.0,
           server_key: KeySource | None = None, client_key: KeySource | None = None,
           **options: Unpack[Options]) -> dd.DataFrame:
    """Each pair as a row: the target's index and columns, then match_id, match_ra and the rest.

    radius      degrees, or the name of a column of them
    ra, dec     the columns that hold the positions, in degrees
    endpoints   replicas, which take the partitions in turn and stand in for one another

    All else is as for Client and its xmatch. Key files are read by the workers too.

    No target is read until the result is computed. But a daemon is asked at once for the result's
    columns, and for the generation that every partition must then find.
    """
    if not isinstance(targets, dd.DataFrame):
        raise BadRequest(f"the targets must be a Dask frame, not a {type(targets).__name__}; "
                         "see dask.dataframe.from_pandas")
    for name in [ra, dec, radius] if isinstance(radius, str) else [ra, dec]:
        _check_angles(targets, name)
    if (epoch := options.get("epoch")) is not None:
        options["epoch"] = julian_year(epoch)  # so that "now" is one moment
    replicas = endpoint_list(endpoints)
    ask = functools.partial(
        _ask, catalog=catalog, ra=ra, dec=dec,
        radius=radius if isinstance(radius, str) else degrees(radius),
        settings={"timeout": timeout, "server_key": server_key, "client_key": client_key},
        options={"find": find, "keep_unmatched": keep_unmatched, **options})

    no_targets = targets._meta
    no_pairs, _ = ask(no_targets, replicas)
    for note in no_pairs.notes:
        warnings.warn(note, stacklevel=2)
    if repeated := [name for name in _own_names(no_pairs) if name in targets.columns]:
        raise BadRequest(f"the targets already have a column {repeated[0]!r}; rename or drop it")
    match = functools.partial(_match_partition, ask=ask, replicas=replicas,
                              generation=no_pairs.generation)
    return targets.map_partitions(match, meta=_paired(no_targets, no_pairs))


def _check_angles(targets: dd.DataFrame, name: str) -> None:
    if name not in targets.columns:
        raise BadRequest(f"the targets have no column {name!r}; they have "
                         f"{', '.join(map(str, targets.columns))}")
    if list(targets.columns).count(name) > 1:
        raise BadRequest(f"the targets have more than one column {name!r}")
    if (held := targets.dtypes[name]).kind not in "fiu":
        raise BadRequest(f"the column {name!r} holds {held}, and must hold degrees")


def _ask(part: pd.DataFrame, replicas: Sequence[str], *, catalog: str, ra: str, dec: str,
         radius: float | str, settings: Mapping[str, Any],
         options: Mapping[str, Any]) -> tuple[Stars, str]:
    """The pairs, and the replica that gave the last of them."""
    def angles(name: str) -> Any:
        return part[name].astype("float64").to_numpy()

    with Client(replicas, **settings) as client:
        radii = angles(radius) if isinstance(radius, str) else radius
        return client.xmatch(catalog, angles(ra), angles(dec), radii, **options), client.endpoint


def _match_partition(part: pd.DataFrame, partition_info: Mapping[str, Any], *,
                     ask: Callable[..., tuple[Stars, str]], replicas: list[str],
                     generation: int) -> pd.DataFrame:
    first = partition_info["number"] % len(replicas)
    pairs, replica = ask(part, replicas[first:] + replicas[:first])
    if pairs.generation != generation:
        raise Replaced(f"{replica} serves another generation of the catalogue than this "
                       "cross-match began with; give the replicas the same one, and make it again")
    if pairs.truncated:  # a note would be lost in a worker's log
        raise TooLarge("; ".join(pairs.notes))
    return _paired(part, pairs)


def _own_names(pairs: Stars) -> list[str]:
    return [name for name in pairs.names if name != "target"]


def _paired(part: pd.DataFrame, pairs: Stars) -> pd.DataFrame:
    types = {column.name: column.type for column in pairs.columns}
    matched = part.take(np.asarray(pairs["target"]))
    return matched.assign(**{name: _nullable(pairs[name], types[name])
                             for name in _own_names(pairs)})


def _nullable(column: NDArray[Any], kind: str) -> Any:
    """Of one type whether or not it has nulls. As floats, long ids would lose digits."""
    masked: Any = np.ma
    values, nulls = masked.getdata(column), masked.getmaskarray(column)
    if kind == "text":
        texts = values.astype(object)
        texts[nulls] = None
        return pd.array(texts, dtype="string")
    if kind == "boolean":
        return pd.arrays.BooleanArray(values, nulls, copy=True)
    if kind.startswith("int"):
        return pd.arrays.IntegerArray(values, nulls, copy=True)
    return values  # whose nulls are NaN
