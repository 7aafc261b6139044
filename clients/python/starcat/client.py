"""The client: one method for each kind of request."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _paging
from ._connection import Connection
from ._field import stars_in_image
from ._instrument import InstrumentSource, write_instrument
from ._observing import (Duration, Moment, seconds, unix_time, write_air, write_keep_out,
                         write_rotation, write_site)
from ._options import (Epoch, Options, SearchOptions, degrees, degrees_array, id_texts, position,
                       write_options, write_order, write_search)
from ._sockets import KeySource, read_curve
from ._targets import takes_target
from ._wire import Member, Table
from .errors import BadRequest, NotFound
from .events import Event, Watch, read_event, seen_from
from .guiding import GuideStars
from .shapes import Box, Cone, Ellipse, Polygon, Rect, Shape, write_shape
from .stars import Stars
from .status import Status, read_status

if TYPE_CHECKING:
    from typing_extensions import Unpack

SYSTEM_ENDPOINT = "ipc:///run/starcat/starcat.sock"


def endpoint_list(endpoint: str | Sequence[str] | None) -> list[str]:
    """Those that a Client would ask, in order."""
    if endpoint is None:
        endpoint = os.environ.get("STARCAT_ENDPOINT") or SYSTEM_ENDPOINT
    if isinstance(endpoint, str):
        return [one.strip() for one in endpoint.split(",") if one.strip()]
    return list(endpoint)


class Client:
    """Asks a starcat daemon, or the first of several that answers. Angles are in degrees.

    Making one does not wait for the daemon, and after any error it can be used again. Threads may
    share one, and take turns; a forked process must make its own.

    One argument may stand for `ra` and `dec`: any text that `resolve` takes, such as "M42".

    Every request for stars takes these options:

    mag         (brightest, faintest), inclusive; either may be None
    band        the column that `mag` and sorting use
    where       a condition such as "j_m < 12" or "pmra is not null", or a list of them
    columns     names to add to the usual ones, or "all"
    only        True for nothing but `columns`
    epoch       a Julian year, "now", a date or an astropy Time: stars are searched as of then
    frame       of the positions given: icrs, galactic, ecliptic, b1950 or apparent

    The searches of a shape take these too:

    sort        "sep" (the default), "mag" or "none"
    limit       at most this many stars
    count_only  True for no stars, only their `count`
    page_rows   at most this many stars in each reply
    """

    def __init__(self, endpoint: str | Sequence[str] | None = None, timeout: float = 5.0, *,
                 server_key: KeySource | None = None, client_key: KeySource | None = None) -> None:
        """
        endpoint    one, or replicas in order of preference; by default STARCAT_ENDPOINT, or else
                    the system's socket
        timeout     seconds to wait for each reply from each endpoint
        server_key  for CURVE over tcp: the daemon's public key, or its .key file
        client_key  and our own .key_secret file
        """
        self._connection = Connection(endpoint_list(endpoint), timeout,
                                      read_curve(server_key, client_key))

    @property
    def endpoint(self) -> str:
        """The one that will be asked first."""
        return self._connection.endpoint

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @takes_target()
    def cone(self, catalog: str, ra: float, dec: float, radius: float, *, inner: float = 0,
             **options: Unpack[SearchOptions]) -> Stars:
        """The stars in a circle, or with `inner` an annulus."""
        return self.search(catalog, Cone(ra, dec, radius, inner), **options)

    def rect(self, catalog: str, ra_from: float, ra_to: float, dec_from: float, dec_to: float,
             **options: Unpack[SearchOptions]) -> Stars:
        """The stars between two meridians and two parallels. ra_from > ra_to wraps through 0."""
        return self.search(catalog, Rect(ra_from, ra_to, dec_from, dec_to), **options)

    @takes_target()
    def box(self, catalog: str, ra: float, dec: float, width: float, height: float, *,
            pa: float = 0, **options: Unpack[SearchOptions]) -> Stars:
        """The stars in a box of these full sizes, whose height lies along `pa`."""
        return self.search(catalog, Box(ra, dec, width, height, pa), **options)

    @takes_target()
    def ellipse(self, catalog: str, ra: float, dec: float, a: float, b: float, *, pa: float = 0,
                **options: Unpack[SearchOptions]) -> Stars:
        """The stars in an ellipse of these semi-axes, of which `a` lies along `pa`."""
        return self.search(catalog, Ellipse(ra, dec, a, b, pa), **options)

    def polygon(self, catalog: str, vertices: Iterable[Sequence[float]],
                **options: Unpack[SearchOptions]) -> Stars:
        """The stars within (ra, dec) vertices joined by great circles."""
        return self.search(catalog, Polygon(vertices), **options)

    def search(self, catalog: str, shape: Shape, **options: Unpack[SearchOptions]) -> Stars:
        """The stars in any shape, however many pages they take."""
        body: Member = "Search", {**write_search(catalog, options), "shape": write_shape(shape)}
        if options.get("count_only"):
            body[1]["count_in_pages"] = True
        return _paging.all_pages(self._connection, body)

    def pages(self, catalog: str, shape: Shape,
              **options: Unpack[SearchOptions]) -> Iterator[Stars]:
        """The same, a page at a time. Raises Replaced rather than mix two generations."""
        body = "Search", {**write_search(catalog, options), "shape": write_shape(shape)}
        return (Stars([page]) for page in _paging.pages(self._connection, body))

    def field(self, catalog: str, image: Any, *, hdu: int | str | None = None, margin: float = 0,
              **options: Unpack[SearchOptions]) -> Stars:
        """The stars in a FITS image at its date, with x_pixel and y_pixel from 1. Needs astropy.

        image   a path, or astropy's HDUList, HDU or Header
        hdu     a number or an EXTNAME; else every image that has a WCS, and the column hdu
        margin  pixels beyond each edge; if negative, within it
        """
        def pages(cone: Cone, asked: SearchOptions) -> Iterator[Table]:
            body = "Search", {**write_search(catalog, asked), "shape": write_shape(cone)}
            return _paging.pages(self._connection, body)

        return stars_in_image(pages, image, hdu, margin, options)

    @takes_target()
    def nearest(self, catalog: str, ra: float, dec: float, k: int = 1, *, radius: float = 180,
                sort: str = "sep", **options: Unpack[Options]) -> Stars:
        """The `k` nearest stars, within `radius`."""
        request = {**write_options(catalog, options), "center": position(ra, dec), "count": k,
                   "radius_deg": degrees(radius), "order": write_order(sort)}
        return Stars([self._connection.ask(("Nearest", request))])

    def get(self, catalog: str, ids: str | int | Iterable[str | int],
            **options: Unpack[Options]) -> Stars:
        """Stars by id, in the order asked. Ids that find nothing are named in `notes`."""
        request, texts = write_options(catalog, options), id_texts(ids)

        def part(span: slice) -> Member:
            return "Get", {**request, "ids": texts[span]}

        return _paging.joined(
            lambda: (page for _, page in _paging.in_chunks(self._connection, len(texts), part)))

    def resolve(self, targets: str | int | Iterable[str | int], catalog: str = "", *,
                epoch: Epoch | None = None, frame: str = "icrs",
                keep_unresolved: bool = False) -> Stars:
        """Where each target is: a name such as "M42", an id of `catalog`, or two coordinates.

        One that is unknown raises NotFound, and one that is ambiguous BadRequest; or with
        `keep_unresolved`, its row has NaN for a position and a sentence in `problem`.
        """
        view = write_options(catalog, {"epoch": epoch, "frame": frame})["view"]
        texts = id_texts(targets)

        def part(span: slice) -> Member:
            return "Resolve", {"view": view, "targets": texts[span],
                               "keep_unresolved": keep_unresolved}

        return Stars([page for _, page in _paging.in_chunks(self._connection, len(texts), part)])

    def xmatch(self, catalog: str, ra: ArrayLike, dec: ArrayLike, radius: ArrayLike, *,
               find: Literal["best", "all"] = "best", keep_unmatched: bool = False,
               **options: Unpack[Options]) -> Stars:
        """The nearest star to each target, or all those within the radius. Any number of targets.

        `radius` is one for all, or one for each. The column `target` indexes `ra` and `dec`.
        """
        if find not in ("best", "all"):
            raise BadRequest(f"find {find!r} is not one of best, all")
        request = write_options(catalog, options)
        request.update(find_all=find == "all", keep_unmatched=keep_unmatched)
        arrays = {"lon_deg": degrees_array(ra, "ra"), "lat_deg": degrees_array(dec, "dec")}
        if np.ndim(radius) == 0:
            request["radius_deg"] = degrees_array(radius, "radius")[0]
        else:
            arrays["radii_deg"] = degrees_array(radius, "radius")
        lengths = [len(array) for array in arrays.values()]
        if len(set(lengths)) > 1:
            raise BadRequest(f"the targets' arrays differ in length: {lengths}")

        def part(span: slice) -> Member:
            return "Crossmatch", {**request, **{name: a[span] for name, a in arrays.items()}}

        def read_pages() -> Iterator[Table]:
            for begin, page in _paging.in_chunks(self._connection, lengths[0], part):
                if len(targets := page["columns"][0]["integers"]):
                    targets += begin
                yield page

        return _paging.joined(read_pages)

    @takes_target(default_epoch="now")
    def guide(self, catalog: str, ra: float, dec: float, *,
              instrument: InstrumentSource | None = None,
              radius: float | None = None, inner: float = 0,
              pa: float | str = 0, flip: bool = False, near: float | None = None,
              site: Sequence[float] | None = None, air: Mapping[str, float] | None = None,
              time: Moment | None = None, duration: Duration = 0,
              isolation: float | None = None, delta_mag: float | None = None,
              extinction: float = 0, any_quality: bool = False,
              exclude: str | int | Iterable[str | int] = (),
              keep_out_arcsec: Iterable[float | Sequence[float]] = (),
              dithers_arcsec: Iterable[Sequence[float]] = (), dithers_only: bool = False,
              drift_arcsec: Sequence[float] | None = None,
              limit: int = 3, explain: bool = False, survey_angles: bool = False,
              **options: Unpack[Options]) -> GuideStars:
        """The best guide stars of each probe, as of now unless `time` or `epoch` says otherwise.

        instrument      a name in the daemon's configuration, a YAML file, or a dict of that form
        radius, inner   in its place, a circle or annulus round the pointing
        pa, flip        the position angle, whose opposite is tried too with `flip`; or "free",
                        "parallactic" or "parallactic+90"
        near            with a free angle, takes the smallest turn from this one that finds stars
        site            (latitude, east longitude, metres) or an EarthLocation; else the daemon's
        air             {"pressure": hPa}, and perhaps temperature (C), humidity (0 to 1) and
                        wavelength (micrometres): refracts the field
        time, duration  the exposure's start, in UTC, and its seconds
        band            may be a list, for the first of them that a star has
        isolation       no neighbour within this radius, unless over `delta_mag` fainter
        extinction      moves both magnitude limits this much brighter
        any_quality     ignores the catalogue's flags of quality and variability
        exclude         ids never to choose
        keep_out_arcsec circles in which to choose none: each a radius, or (east, north, radius)
        dithers_arcsec  (x, y) offsets along the instrument's axes, at which a star must be usable
        dithers_only    and it need not be at the pointing itself
        drift_arcsec    (east, north) travel of a moving target over the exposure
        limit           stars for each probe
        explain         fills `rejected` in the answer
        survey_angles   fills `reachable` and `served`
        """
        if (instrument is None) == (radius is None) or (inner and radius is None):
            raise BadRequest("give either an instrument, or a radius and perhaps an inner one")
        if instrument is None:
            field = "GuideCircle", {"radius_deg": degrees(radius), "inner_deg": degrees(inner)}
        else:
            field = write_instrument(instrument)
        request = {
            **write_options(catalog, options),
            "center": position(ra, dec),
            "field": field,
            **write_rotation(pa, flip),
            "near_deg": None if near is None else degrees(near),
            "site": write_site(site),
            "air": write_air(air),
            "unix_time_s": None if time is None else unix_time(time),
            "duration_s": seconds(duration) or None,
            "keep_out": write_keep_out(keep_out_arcsec) or None,
            "dithers_only": dithers_only or None,
            "isolation_radius_deg": None if isolation is None else degrees(isolation),
            "isolation_delta_mag": delta_mag,
            "extinction_mag": extinction,
            "any_quality": any_quality,
            "exclude_ids": id_texts(exclude),
            "dithers": [(float(x), float(y)) for x, y in dithers_arcsec],
            "drift": drift_arcsec,
            "limit": limit,
            "explain": explain,
            "survey_angles": survey_angles or None,
        }
        return GuideStars(self._connection.ask(("Guide", request)))

    def status(self) -> Status:
        return read_status(self._connection.ask(("AskStatus", {})))

    def reload(self) -> Status:
        """Has the daemon read its configuration and catalogues again. Over ipc only."""
        return read_status(self._connection.ask(("Reload", {})))

    def latest(self, source: str | None = None) -> Event | None:
        """The last event, of one plugin or of any; None if there has been none."""
        try:
            return read_event(self._connection.ask(("AskLatest", {"source": source})))
        except NotFound:
            return None

    def watch(self, timeout: float | None = None, *, endpoint: str | None = None) -> Watch:
        """The events from now on. Waiting over `timeout` seconds for one raises Timeout.

        They come from where the daemon says that it publishes, unless `endpoint` is given.
        """
        if endpoint is None:
            published = self.status().publish_endpoint
            endpoint = seen_from(self.endpoint, published)
        return Watch(endpoint, timeout, self._connection.curve)
