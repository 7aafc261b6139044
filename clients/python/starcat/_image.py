"""Where the images of a FITS file lie on the sky, by astropy's WCSLIB."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import re
import warnings
from collections.abc import Callable
from typing import Any

import erfa
import numpy as np
from astropy import coordinates, wcs
from astropy.io import fits
from numpy.typing import NDArray

from ._options import julian_year
from .errors import BadRequest

Numbers = NDArray[np.float64]
Pair = tuple[Numbers, Numbers]
Convert = Callable[[Numbers, Numbers], Pair]

_DATE_KEYS = ["DATE-AVG", "MJD-AVG", "DATE-OBS", "MJD-OBS", "DATE-BEG", "MJD-BEG", "DATE_OBS",
              "MJD_OBS", "OBSMJD", "MJD", "JD"]
_GRID = 33  # nodes along a side


@dataclasses.dataclass
class Image:
    """One HDU."""

    number: int
    header: Any
    primary: Any = dataclasses.field(default_factory=dict)
    file: Any = None  # for tables of distortion

    def inherited(self, key: str) -> Any:
        return self.header.get(key, self.primary.get(key))

    def size(self, axis: int) -> int:
        """A solution by astrometry.net has no pixels, but gives their number."""
        stem = "ZNAXIS" if self.header.get("ZIMAGE") else "NAXIS"
        solved = self.header.get({1: "IMAGEW", 2: "IMAGEH"}.get(axis, "NONE"), 0)
        return int(self.header.get(f"{stem}{axis}") or solved)

    def sky_axes(self) -> list[int]:
        pattern = r"(RA--|DEC-|.LON|.LAT|..LN|..LT)-"
        axes = [n for n in range(1, 10) if re.match(pattern, str(self.header.get(f"CTYPE{n}")))]
        return axes or ([1, 2] if "AMDX1" in self.header and "PLTRAH" in self.header else [])


class Chip:
    """Between ICRS degrees and the pixels of one image, which count from 1."""

    def __init__(self, image: Image, margin: float, epoch: float | None, notes: list[str]) -> None:
        self.hdu, axes = image.number, image.sky_axes()
        for axis in axes:
            if not image.size(axis):
                raise BadRequest(f"it has no size: NAXIS{axis} is missing")
        if not any(re.match(r"CDELT|CD\d|PC\d|AMDX", key) for key in image.header):
            raise BadRequest("its WCS has no scale: CDELT1, CD1_1 and PC1_1 are all missing")
        self._wcs = _parse_wcs(image, axes, notes)
        self._low = 0.5 - margin
        self._high = [image.size(axis) + 0.5 + margin for axis in axes]
        if min(self._high) <= self._low:
            raise BadRequest(f"a margin of {margin} pixels leaves nothing of the image")
        self._to_icrs, self._from_icrs = _conversions(
            _frame_of(self._wcs.wcs.lngtyp, image, notes), epoch)
        self.identity = self._wcs.to_header_string(relax=True), self._high
        self.center, self.radius = self._cover()

    def locate(self, ra: Numbers, dec: Numbers) -> tuple[NDArray[np.intp], Numbers, Numbers]:
        """The places in the arrays of the stars that are on the image, and their pixels."""
        rows = np.flatnonzero(separation(self.center, erfa.s2c(*np.radians([ra, dec])))
                              <= self.radius)
        if not len(rows):
            return rows, np.empty(0), np.empty(0)
        world = np.empty((len(rows), 2))
        world[:, self._wcs.wcs.lng], world[:, self._wcs.wcs.lat] = self._from_icrs(ra[rows],
                                                                                   dec[rows])
        pixels = self._to_pixels(world)
        inside = np.all((pixels >= self._low) & (pixels <= self._high), axis=1)
        return rows[inside], pixels[inside, 0], pixels[inside, 1]

    def _to_pixels(self, world: Numbers) -> Numbers:
        """NaN where a distortion has no inverse, as it may not beyond the image."""
        try:
            return np.array(self._wcs.all_world2pix(world, 1, tolerance=1e-6, maxiter=100))
        except wcs.NoConvergence as error:
            for failed in (error.divergent, error.slow_conv):
                error.best_solution[[] if failed is None else failed] = np.nan
            return np.array(error.best_solution)
        except ValueError:  # WCSLIB gives up on the whole array
            if len(world) == 1:
                return np.full((1, 2), np.nan)
            return np.vstack([self._to_pixels(half) for half in np.array_split(world, 2)])

    def _cover(self) -> tuple[Numbers, float]:
        """No point is further from a node of the grid than the nodes are from each other."""
        sides = [np.linspace(self._low, high, _GRID) for high in self._high]
        nodes = np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2)
        world = self._wcs.all_pix2world(nodes, 1)
        if not np.isfinite(world).all():
            world = np.nan_to_num(world)
            middle = world[len(world) // 2]
            return self._directions(middle[None])[0], 180
        if not np.all(np.hypot(*(self._to_pixels(world) - nodes).T) < 0.5) and (
                self._wcs.has_distortion or "TPV" in self._wcs.wcs.ctype[0]):
            raise BadRequest("its distortion folds or cannot be inverted; a smaller margin, which "
                             "may be negative, leaves that part out")
        grid = self._directions(world).reshape(_GRID, _GRID, 3)
        center = grid[_GRID // 2, _GRID // 2]
        step = max(separation(grid[1:], grid[:-1]).max(),
                   separation(grid[:, 1:], grid[:, :-1]).max())
        return center, min(float(separation(center, grid).max() + step), 180)

    def _directions(self, world: Numbers) -> Numbers:
        icrs = self._to_icrs(world[:, self._wcs.wcs.lng], world[:, self._wcs.wcs.lat])
        return np.array(erfa.s2c(*np.radians(icrs)))


@dataclasses.dataclass
class Field:
    chips: list[Chip]
    epoch: float | None
    notes: list[str]

    def cone(self, frame: str) -> tuple[float, float, float]:
        """One that holds every chip, with its centre in a frame of the daemon's."""
        total = np.sum([chip.center for chip in self.chips], axis=0)
        center = total if np.linalg.norm(total) > 1e-6 else self.chips[0].center
        radius = max(float(separation(center, chip.center)) + chip.radius for chip in self.chips)
        known = {"galactic": coordinates.Galactic(), "b1950": coordinates.FK4(), "apparent": None,
                 "ecliptic": coordinates.BarycentricMeanEcliptic()}
        _, from_icrs = _conversions(known.get(frame, coordinates.ICRS()),
                                    self.epoch or julian_year("now"))
        lon, lat = from_icrs(*np.degrees(erfa.c2s(center)))
        return float(lon) % 360, float(lat), min(radius + 1 / 3600, 180)


def separation(one: Numbers, other: Numbers) -> Numbers:
    return np.array(np.degrees(erfa.sepp(one, other)))


def read_field(source: Any, hdu: int | str | None, margin: float, epoch: float | None) -> Field:
    """Raises BadRequest, naming the image and the cause."""
    is_path = isinstance(source, (str, os.PathLike))
    name = os.fspath(source) if is_path else "the image"
    field = Field([], epoch, [])
    try:
        with contextlib.ExitStack() as opened:
            images = _choose(_images_in(_open(source, opened) if is_path else source), hdu)
            if epoch is None:
                field.epoch = _date_of(images, field.notes)
            for image in images:
                chip = Chip(image, margin, field.epoch, field.notes)
                # Planes of errors and flags repeat their image's WCS.
                if all(chip.identity != other.identity for other in field.chips):
                    field.chips.append(chip)
    except (BadRequest, fits.VerifyError) as error:
        raise BadRequest(f"{name}: {error}") from None
    field.notes = [f"{name}: {note}" for note in dict.fromkeys(field.notes)]
    return field


def _open(path: Any, opened: contextlib.ExitStack) -> Any:
    with open(path, "rb") as file:
        start = file.read(2 * 80)
    if re.search(b"[\r\n]", start) and not start.startswith(b"\x1f\x8b"):
        with open(path, encoding="utf-8-sig", errors="replace") as lines:
            cards = [re.sub("[^ -~]", " ", line)[:80].ljust(80) for line in lines]
        return fits.Header.fromstring("".join(cards))
    try:
        return opened.enter_context(fits.open(path))
    except OSError:
        pass
    try:
        return fits.Header.fromfile(path, endcard=False, padding=False)
    except (OSError, ValueError, EOFError):
        raise BadRequest("this is neither a FITS file nor a FITS header") from None


def _images_in(source: Any) -> list[Image]:
    if isinstance(source, fits.HDUList):
        return [Image(number, hdu.header, source[0].header, source)
                for number, hdu in enumerate(source)
                if hdu.is_image or isinstance(hdu, fits.CompImageHDU)]
    header = getattr(source, "header", source)
    if not isinstance(header, fits.Header):
        raise BadRequest(f"give a path, an HDUList, an HDU or a Header, not {type(source)}")
    return [Image(0, header)]


def _choose(images: list[Image], hdu: int | str | None) -> list[Image]:
    """A mosaic's primary header may repeat a WCS, though it has no pixels."""
    if hdu is not None:
        numbers = ", ".join(str(image.number) for image in images)
        images = [image for image in images if str(hdu).upper()
                  in (str(image.number), str(image.header.get("EXTNAME")).upper())]
        if not images:
            raise BadRequest(f"HDU {hdu} is not an image; these are: {numbers}")
    images = [image for image in images if len(image.sky_axes()) == 2]
    if not images:
        raise BadRequest("it has no WCS: no CTYPE names a celestial projection. Solve it first")
    return [image for image in images if image.size(1)] or images


def _date_of(images: list[Image], notes: list[str]) -> float | None:
    found: list[tuple[str, float]] = []
    for image in images:
        for key in _DATE_KEYS:
            if (value := image.inherited(key)) in (None, ""):
                continue
            if (year := _year_in(key, str(value))) is None:
                notes.append(f"{key} = {value} is not a date, and is not used")
            elif not found:
                found = [(key, year)]
            elif abs(year - found[0][1]) > 2 / 365.25:
                notes.append(f"{found[0][0]} is in {found[0][1]:.2f} but {key} in {year:.2f}; "
                             "the first is used")
    if not found:
        notes.append("it has no DATE-OBS or MJD-OBS, so the stars are not moved; give an epoch")
    return found[0][1] if found else None


def _year_in(key: str, text: str) -> float | None:
    """FITS wrote DD/MM/YY until 1999. No star moves measurably within a second."""
    try:
        if key.startswith("DATE"):
            text = re.sub(r"^(\d\d)/(\d\d)/(\d\d)$", r"19\3-\2-\1", text)
            date = re.match(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:[0-5]\d)?", text)
            year = julian_year(date[0]) if date else 0
        else:
            days = float(text) - (2400000.5 if key == "JD" else 0)
            year = 2000 + (days - 51544.5) / 365.25 if float(text) else 0
    except (ValueError, BadRequest):
        return None
    return year if 1840 < year < 2200 else None


def _parse_wcs(image: Image, axes: list[int], notes: list[str]) -> Any:
    """WCSLIB would take a default in place of a number that it cannot read, and misread 1D-4."""
    header = image.header.copy()
    numeric = re.compile(r"(CRVAL|CRPIX|CDELT|CROTA|CD|PC|PV)\d[\d_]*|[AB]_\d+_\d+")
    for key in set(filter(numeric.fullmatch, header)):
        try:
            value = float(header[key])
            header.remove(key, remove_all=True)
            header.append(fits.Card.fromstring(f"{key:8}= {value:.17E}"))
        except (TypeError, ValueError, fits.VerifyError):
            raise BadRequest(f"{key} is not a number") from None
    if "AMDX1" not in header:
        needed = [f"{stem}{axis}" for axis in axes for stem in ("CRVAL", "CRPIX")]
        notes += [f"{key} is missing, and is taken for 0" for key in needed if key not in header]
        _choose_polynomial(header, axes, notes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wcs.FITSFixedWarning)
        try:
            return wcs.WCS(header, image.file, naxis=None if header.get("NAXIS", 2) <= 2 else axes)
        except (ValueError, KeyError, MemoryError) as error:
            reason = str(error).strip().rpartition("\n")[2]
            raise BadRequest(f"WCSLIB refuses its WCS: {reason}") from None


def _choose_polynomial(header: Any, axes: list[int], notes: list[str]) -> None:
    """A header may hold one solution both as SIP and as PV terms, which may go by the name TAN."""
    types = {f"CTYPE{axis}": header[f"CTYPE{axis}"] for axis in axes}
    latitude = next((key for key in types if re.match("DEC|.LAT", types[key])), f"CTYPE{axes[1]}")
    kind = types[latitude][4:]
    has_terms = kind.startswith("-TAN") and any(header[f"PV{latitude[5:]}_*"].values())
    if kind == "-TPV":
        for key in set(filter(re.compile(r"[AB]P?_(ORDER|\d+_\d+)").match, header)):
            del header[key]
    elif "A_ORDER" in header:
        if not kind.endswith("-SIP"):
            notes.append("its SIP terms are applied, though CTYPE does not end in -SIP")
            header.update({key: f"{name}-SIP" for key, name in types.items()})
        if has_terms:
            notes.append("it has both SIP and PV terms; only SIP is applied")
            del header["PV?_*"]
    elif has_terms:
        notes.append("its TAN projection has PV terms, and is read as TPV")
        header.update({key: f"{name[:4]}-TPV" for key, name in types.items()})


def _conversions(frame: Any, epoch: float | None) -> tuple[Convert, Convert]:
    """To ICRS, and from it. No frame stands for apparent coordinates."""
    if frame is None:
        if epoch is None:
            raise BadRequest("its coordinates are apparent, but it has no date; give an epoch")
        return _apparent_conversions(erfa.epj2jd(epoch))

    def conversion(source: Any, target: Any) -> Convert:
        def convert(lon: Numbers, lat: Numbers) -> Pair:
            found = coordinates.SkyCoord(lon, lat, unit="deg", frame=source).transform_to(target)
            return found.spherical.lon.deg, found.spherical.lat.deg
        return convert

    return conversion(frame, "icrs"), conversion("icrs", frame)


def _apparent_conversions(date: tuple[float, float]) -> tuple[Convert, Convert]:
    """By ERFA itself, for astropy would go online for the Earth's rotation."""
    origins = erfa.eo06a(*date)

    def to_icrs(lon: Numbers, lat: Numbers) -> Pair:
        ra, dec, _ = erfa.atic13(np.radians(lon) + origins, np.radians(lat), *date)
        return np.degrees(ra), np.degrees(dec)

    def from_icrs(ra: Numbers, dec: Numbers) -> Pair:
        lon, lat, _ = erfa.atci13(np.radians(ra), np.radians(dec), 0, 0, 0, 0, *date)
        return np.degrees(lon - origins), np.degrees(lat)

    return to_icrs, from_icrs


def _frame_of(longitude: str, image: Image, notes: list[str]) -> Any:
    """The defaults are those of FITS 4.0, section 8.3. FK5 at J2000 is ICRS."""
    if longitude in ("GLON", "SLON"):
        return coordinates.Galactic() if longitude == "GLON" else coordinates.Supergalactic()
    if longitude not in ("RA", "ELON"):
        raise BadRequest(f"its longitude is {longitude}, which is not fixed among the stars")
    system = str(image.inherited("RADESYS") or image.inherited("RADECSYS") or "").upper()
    if longitude == "RA" and system in ("ICRS", "GAPPT"):
        return coordinates.ICRS() if system == "ICRS" else None
    written = image.inherited("EQUINOX") or image.inherited("EPOCH")
    if written and not re.fullmatch(r"[JB]?(1[5-9]|2[0-4])\d\d(\.\d*)?", str(written)):
        raise BadRequest(f"its equinox is {written!r}, which is not a year")
    year = float(str(written or (1950 if system.startswith("FK4") else 2000)).lstrip("JB"))
    if not image.inherited("EQUINOX") and year not in (1950, 2000):
        notes.append(f"EPOCH, {year}, is taken for the equinox")
    if longitude == "ELON":
        return coordinates.BarycentricMeanEcliptic(equinox=f"J{year}")
    system = system or ("FK4" if year < 1984 else "FK5")
    if system in ("FK5", "J2000"):
        return coordinates.ICRS() if year == 2000 else coordinates.FK5(equinox=f"J{year}")
    if system in ("FK4", "FK4-NO-E"):
        return (coordinates.FK4 if system == "FK4" else coordinates.FK4NoETerms)(equinox=f"B{year}")
    raise BadRequest(f"RADESYS is {system!r}, which is none of ICRS, FK5, FK4, FK4-NO-E and GAPPT")
