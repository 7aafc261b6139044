"""`starcat field` and Python's field(), against astropy."""

import gzip
from pathlib import Path

import astropy
import astroquery
import numpy as np
import pytest
from astropy import coordinates, wcs
from astropy.io import fits
from astropy.table import Table
from astropy.time import Time

import starcat
from scamp import solve_m67
from skies import as_csv, random_sky, rows

pytestmark = pytest.mark.filterwarnings("ignore::astropy.utils.exceptions.AstropyWarning")

M67 = "images/DERIVED_m67_tan.fits"
CROWDS = [(150, 30), (0, -20), (0, 90)]
FRAMES = {
    "icrs": ("RA--", "DEC-", {"RADESYS": "ICRS"}, coordinates.ICRS()),
    "j1975": ("RA--", "DEC-", {"RADESYS": "FK5", "EQUINOX": 1975},
              coordinates.FK5(equinox="J1975")),
    "b1950": ("RA--", "DEC-", {"EQUINOX": 1950}, coordinates.FK4()),
    "b1900": ("RA--", "DEC-", {"RADESYS": "FK4-NO-E", "EQUINOX": 1900},
              coordinates.FK4NoETerms(equinox="B1900")),
    "galactic": ("GLON", "GLAT", {}, coordinates.Galactic()),
    "ecliptic": ("ELON", "ELAT", {}, coordinates.BarycentricMeanEcliptic()),
    "supergalactic": ("SLON", "SLAT", {}, coordinates.Supergalactic()),
}
PROJECTIONS = {
    "TAN": {}, "SIN": {}, "STG": {}, "ARC": {}, "ZEA": {}, "CAR": {}, "AIT": {}, "MOL": {},
    "HPX": {}, "ZPN": {"PV2_1": 1, "PV2_3": 42},
    "TAN-SIP": {"A_ORDER": 3, "B_ORDER": 3, "A_2_0": 2e-5, "A_1_2": 1e-8, "B_1_1": -3e-5},
    "TPV": {"PV1_1": 1, "PV2_1": 1, "PV1_4": 0.01, "PV1_7": -0.02, "PV2_5": 0.015, "PV2_0": 1e-3},
}


@pytest.fixture(scope="module")
def stars():
    """All over the sky, and crowded round each of CROWDS."""
    random, (ra, dec, _) = np.random.default_rng(1), random_sky(2000, 1)
    crowds = [coordinates.SkyCoord(*center, unit="deg").directional_offset_by(
        coordinates.Angle(random.uniform(0, 360, 1500), "deg"),
        coordinates.Angle(np.sqrt(random.uniform(0, 1, 1500)), "deg")) for center in CROWDS]
    return coordinates.concatenate([coordinates.SkyCoord(ra, dec, unit="deg"), *crowds])


@pytest.fixture(scope="module")
def daemon(stars, make_store, make_module_daemon):
    numbers = np.arange(len(stars))
    text = as_csv(id=numbers, ra=stars.ra.deg, dec=stars.dec.deg, mag=numbers * 7919 % 6500 / 500,
                  name=[f"star {number}" if number % 9 else "" for number in numbers])
    return make_module_daemon(make_store(text), {"limits": {"reply_rows": 300}})


@pytest.fixture(params=["command", "python"])
def way(request):
    return request.param


def field(way, daemon, image, catalog="stars", **options):
    """The rows, with numbers for pixels, and the notes."""
    if way == "python":
        found = daemon.client().field(catalog, image, **options)
        return [star | {"id": str(star["id"])} for star in found], " ".join(found.notes)
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    done = daemon.cli("field", catalog, image, *flags, "--format", "csv", status=None)
    if done.returncode != 0:
        assert done.returncode in (1, 2)
        raise starcat.BadRequest(done.stderr)
    pixels = {"x_pixel": float, "y_pixel": float, "hdu": int}
    return [{name: pixels.get(name, str)(value) for name, value in star.items()}
            for star in rows(done)], done.stderr


def pixels_by_id(found):
    return {star["id"]: (star["x_pixel"], star["y_pixel"]) for star in found}


def header_at(center, projection="TAN", frame="icrs", seed=0, **cards):
    random, (lon, lat, frame_cards, system) = np.random.default_rng(seed), FRAMES[frame]
    middle = coordinates.SkyCoord(*center, unit="deg").transform_to(system).spherical
    turn, scale, flip = random.uniform(0, 7), random.uniform(5e-4, 9e-4), random.choice([-1, 1])
    header = fits.Header({
        "NAXIS": 2, "NAXIS1": 900, "NAXIS2": 600, "DATE-OBS": "2020-03-01T01:02:03",
        "CTYPE1": f"{lon}-{projection}", "CTYPE2": f"{lat}-{projection}",
        "CRVAL1": middle.lon.deg, "CRVAL2": middle.lat.deg,
        "CRPIX1": random.uniform(200, 700), "CRPIX2": random.uniform(100, 500),
        "CD1_1": flip * scale * np.cos(turn), "CD1_2": -scale * np.sin(turn),
        "CD2_1": flip * scale * np.sin(turn), "CD2_2": scale * np.cos(turn)})
    header.update(frame_cards | PROJECTIONS[projection] | cards)
    return header


def image_of(header, kind=fits.PrimaryHDU, **options):
    return kind(np.zeros((header["NAXIS2"], header["NAXIS1"]), "u1"), header, **options)


def by_astropy(stars, header, frame="icrs", margin=0, reach=1.5):
    system, transform = FRAMES[frame][3], wcs.WCS(header)
    world = stars.transform_to(system).spherical
    center = coordinates.SkyCoord(header["CRVAL1"], header["CRVAL2"], unit="deg", frame=system)
    near = np.flatnonzero(stars.separation(center).deg <= reach)
    x, y = transform.all_world2pix(world.lon.deg[near], world.lat.deg[near], 1, tolerance=1e-7)
    inside = ((np.abs(x - (header["NAXIS1"] + 1) / 2) <= header["NAXIS1"] / 2 + margin)
              & (np.abs(y - (header["NAXIS2"] + 1) / 2) <= header["NAXIS2"] / 2 + margin))
    assert inside.sum() > 20
    return dict(zip(map(str, near[inside]), zip(x[inside], y[inside])))


def assert_agree(found, expected):
    ours = pixels_by_id(found)
    assert len(found) == len(ours) and ours.keys() == expected.keys()
    assert max(np.hypot(*np.subtract(ours[star], expected[star])) for star in ours) < 0.01


@pytest.mark.parametrize("seed", range(3 * len(PROJECTIONS)))
def test_seeded_frames_agree_with_astropy(way, daemon, stars, tmp_path, seed):
    projection, frame = list(PROJECTIONS)[seed // 3], list(FRAMES)[seed % len(FRAMES)]
    header = header_at(CROWDS[seed % 3], projection, frame, seed)
    image_of(header).writeto(file := tmp_path / "image.fits")
    assert_agree(field(way, daemon, file)[0], by_astropy(stars, header, frame))


def test_a_map_of_the_whole_sky_has_every_star(way, daemon, stars, tmp_path):
    header = header_at((0, 0), "AIT", "galactic", CRVAL1=0, CRVAL2=0, CRPIX1=450, CRPIX2=300,
                       CD1_1=-0.4, CD1_2=0, CD2_1=0, CD2_2=0.4)
    image_of(header).writeto(file := tmp_path / "sky.fits")
    found, _ = field(way, daemon, file)
    assert len(found) == len(stars)
    assert_agree(found, by_astropy(stars, header, "galactic", reach=180))


def test_apparent_coordinates_are_of_the_exposures_date(way, daemon, stars, tmp_path):
    header = header_at(CROWDS[0])
    image_of(header_at(CROWDS[0], RADESYS="GAPPT")).writeto(file := tmp_path / "apparent.fits")
    date = Time(header["DATE-OBS"], scale="tt")
    apparent = stars.transform_to(coordinates.TETE(obstime=date))
    as_written = coordinates.SkyCoord(apparent.ra, apparent.dec)
    assert_agree(field(way, daemon, file)[0], by_astropy(as_written, header))


def save_bare(header, file, end, encoding="ascii"):
    file.write_bytes(header.tostring(end, padding=False).encode(encoding))


def save_cube(header, file):
    header.update(CTYPE3="FREQ", CRVAL3=1e9, CDELT3=1e6, CRPIX3=1)
    fits.writeto(file, np.zeros((2, 600, 900), "u1"), header)


def save_with_d_exponents(header, file):
    cards = [f"{card.keyword:8}= {card.value:.15E}".replace("E-", "D-").replace("E+", "D+")
             if isinstance(card.value, float) else str(card) for card in header.cards]
    file.write_text("\n".join(cards))


@pytest.mark.parametrize("save", [
    lambda header, file: fits.HDUList([fits.PrimaryHDU(),
                                       image_of(header, fits.CompImageHDU)]).writeto(file),
    lambda header, file: (image_of(header).writeto(file),
                          file.write_bytes(gzip.compress(file.read_bytes()))),
    lambda header, file: save_bare(header, file, "\n"),
    lambda header, file: save_bare(header, file, "\r\n", "utf-8-sig"),
    lambda header, file: save_bare(header, file, ""),
    lambda header, file: file.write_text("\r".join(
        ["OBSERVER= 'Zoë'".ljust(80), *(f"{card}  " for card in header.cards)]), "utf-8"),
    save_cube, save_with_d_exponents,
], ids=["tiles", "gzip", "lines", "windows", "cards", "edited", "cube", "fortran"])
def test_however_it_is_saved_an_image_has_the_same_stars(way, daemon, stars, tmp_path, save):
    header = header_at(CROWDS[1], "TAN-SIP")
    save(header.copy(), file := tmp_path / "image")
    assert_agree(field(way, daemon, file)[0], by_astropy(stars, header))


def test_a_mosaic_gives_each_star_its_extension(way, daemon, stars, tmp_path):
    chips = [header_at(CROWDS[0], CRPIX1=left) for left in (880, 20)]
    planes = [image_of(chips[0], fits.ImageHDU, name="WEST"), fits.BinTableHDU(Table({"a": [1]})),
              image_of(chips[1], fits.ImageHDU, name="EAST"),
              image_of(chips[1], fits.ImageHDU, name="ERRORS")]
    fits.HDUList([fits.PrimaryHDU(), *planes]).writeto(file := tmp_path / "mosaic.fits")
    found, _ = field(way, daemon, file)
    assert {star["hdu"] for star in found} == {1, 3} and len(pixels_by_id(found)) < len(found)
    for number, name, header in [(1, "west", chips[0]), (3, 3, chips[1])]:
        assert_agree([star for star in found if star["hdu"] == number], by_astropy(stars, header))
        assert_agree(field(way, daemon, file, hdu=name)[0], by_astropy(stars, header))
    with pytest.raises(starcat.BadRequest, match="HDU 2 is not an image; these are: 0, 1, 3, 4"):
        field(way, daemon, file, hdu=2)


def test_margins_and_the_options_of_a_search(way, daemon, stars, tmp_path):
    image_of(header := header_at(CROWDS[2])).writeto(file := tmp_path / "pole.fits")
    for margin in (150, -100):
        assert_agree(field(way, daemon, file, margin=margin)[0],
                     by_astropy(stars, header, margin=margin))
    found, _ = field(way, daemon, file, sort="mag", limit=12, where="mag > 3", columns="name")
    magnitudes = {int(star): int(star) * 7919 % 6500 / 500 for star in by_astropy(stars, header)}
    brightest = sorted((star for star in magnitudes if magnitudes[star] > 3), key=magnitudes.get)
    assert [(star["id"], star["name"] or "") for star in found] == [
        (str(star), f"star {star}" if star % 9 else "") for star in brightest[:12]]
    for frame in ("galactic", "b1950", "ecliptic", "apparent"):
        found, _ = field(way, daemon, file, frame=frame)
        assert_agree(found, by_astropy(stars, header))
        assert "lon" in found[0]
    if way == "command":
        assert int(daemon.cli("field", "stars", file, "--count").stdout) == len(magnitudes)
    else:
        sky = daemon.client()
        assert sky.field("stars", header, count_only=True).count == len(magnitudes)
        cut = sky.field("stars", image_of(header), columns="mag", only=True, limit=3)
        assert (cut.names, len(cut), cut.truncated) == (["mag", "x_pixel", "y_pixel"], 3, True)


@pytest.mark.parametrize("named, terms, meant, note", [
    ("TAN", ["TPV"], "TPV", "is read as TPV"), ("TPV", ["TPV", "TAN-SIP"], "TPV", ""),
    ("TAN", ["TAN-SIP"], "TAN-SIP", "does not end in -SIP"),
    ("TAN-SIP", ["TPV", "TAN-SIP"], "TAN-SIP", "only SIP is applied"),
])
def test_one_polynomial_is_applied_and_a_doubt_is_noted(way, daemon, stars, tmp_path, named, terms,
                                                        meant, note):
    header = header_at(CROWDS[0], named)
    for projection in terms:
        header.update(PROJECTIONS[projection])
    save_bare(header, file := tmp_path / "image.hdr", "\n")
    found, notes = field(way, daemon, file)
    assert_agree(found, by_astropy(stars, header_at(CROWDS[0], meant)))
    assert note in notes and bool(notes) == bool(note)


@pytest.mark.parametrize("package, name, hdu", [
    (astropy, "wcs/tests/data/dss.14.29.56-62.41.05.fits.gz", 0),
    (astroquery, "ukidss/tests/data/image.fits", 1),
    (astroquery, "ipac/irsa/sha/tests/data/img.fits", 0),
], ids=["plate", "zpn", "sip"])
def test_real_images_agree_with_astropy(way, make_store, make_daemon, package, name, hdu):
    header = fits.getheader(file := Path(package.__file__).parent / name, hdu)
    pixels = np.random.default_rng(3).uniform(1, (header["NAXIS1"], header["NAXIS2"]), (30, 2))
    ra, dec = wcs.WCS(header).all_pix2world(pixels, 1).T
    daemon = make_daemon(make_store(as_csv(id=range(30), ra=ra, dec=dec)))
    assert_agree(field(way, daemon, file)[0], dict(zip(map(str, range(30)), pixels)))


@pytest.mark.parametrize("changes, words", [
    ({"CTYPE1": None, "CTYPE2": None}, "bad.hdr: it has no WCS"),
    ({"CD1_1": None, "CD1_2": None, "CD2_1": None, "CD2_2": None}, "no scale"),
    ({"NAXIS2": None}, "NAXIS2 is missing"), ({"CRVAL1": "10:00:00"}, "CRVAL1 .*not a number"),
    ({"CTYPE1": "RA---XYZ", "CTYPE2": "DEC--XYZ"}, "WCSLIB refuses .*XYZ"),
    ({"RADESYS": "FK6"}, "RADESYS is 'FK6'"), ({"RADESYS": "FK5", "EQUINOX": 20}, "not a year"),
    ({"CTYPE1": "HPLN-TAN", "CTYPE2": "HPLT-TAN"}, "HPLN, which is not fixed among the stars"),
    ({"RADESYS": "GAPPT", "DATE-OBS": None}, "apparent, but it has no date"),
    (PROJECTIONS["TAN-SIP"] | {"A_2_0": 0.01}, "distortion folds"),
])
def test_a_header_that_cannot_place_stars_is_refused_by_name(way, daemon, tmp_path, changes, words):
    header = header_at(CROWDS[0])
    for key, value in changes.items():
        header.remove(key) if value is None else header.set(key, value)
    save_bare(header, file := tmp_path / "bad.hdr", "\n")
    with pytest.raises(starcat.BadRequest, match=words):
        field(way, daemon, file)


@pytest.mark.parametrize("cards, epoch, note", [
    ({"DATE-OBS": "1951-11-29"}, 1951.908, ""), ({"DATE-OBS": "29/11/51"}, 1951.908, ""),
    ({"MJD-OBS": 33979.0}, 1951.908, ""), ({"JD": 2433979.5}, 1951.908, ""),
    ({"DATE-OBS": "last night", "MJD-OBS": 33979}, 1951.908, "last night is not a date"),
    ({"DATE-OBS": "1951-11-29", "MJD-OBS": 60000}, 1951.908, "but MJD-OBS in 2023.15"),
    ({}, 2000, "stars are not moved"),
])
def test_stars_are_put_at_the_exposures_date(way, tycho2_daemon, tmp_path, cards, epoch, note):
    header = header_at((269.45, 4.65))
    del header["DATE-OBS"]
    header.update(cards)
    save_bare(header, file := tmp_path / "barnard.hdr", "\n")
    found, notes = field(way, tycho2_daemon, file, "tycho2")
    [star] = tycho2_daemon.client().get("tycho2", "425-2502-1", epoch=epoch)
    [expected] = wcs.WCS(header).all_world2pix([[star["ra"], star["dec"]]], 1)
    assert pixels_by_id(found)["425-2502-1"] == pytest.approx(expected, abs=0.01)
    assert note in notes and bool(notes) == bool(note)


def test_the_plate_of_m67_gives_its_answer(way, tycho2_daemon, samples):
    found = pixels_by_id(field(way, tycho2_daemon, samples / M67, "tycho2", epoch=2000)[0])
    assert len(found) == 36
    for star, pixel in [("814-795-1", (89.005, 515.998)), ("814-2331-1", (362.234, 222.321)),
                        ("814-1515-1", (255.400, 290.161))]:
        assert found[star] == pytest.approx(pixel, abs=0.001)


@pytest.mark.parametrize("name, corners", [
    ("PTF_r_chip01_tpv.txt", {(1, 1): (68.7864027, 26.9940053),
                              (2048, 4096): (69.4432366, 25.8504248)}),
    ("IRAC_3.6um_sip.txt", {(1, 1): (127.0861488, 46.2604240),
                            (256, 256): (126.9274526, 46.2076197)}),
])
def test_real_distorted_headers_give_their_answers(way, make_store, make_daemon, samples, name,
                                                   corners):
    ra, dec = zip(*corners.values())
    daemon = make_daemon(make_store(as_csv(id=[0, 1], ra=ra, dec=dec)))
    found = pixels_by_id(field(way, daemon, samples / "images" / name)[0])
    assert np.allclose([found["0"], found["1"]], list(corners), rtol=0, atol=0.001)


def test_scamp_solves_m67_from_our_file(tycho2_daemon, samples, tmp_path):
    tycho2_daemon.cli("field", "tycho2", samples / "images/DERIVED_m67_detections.ldac", "--margin",
                      200, "--format", "ldac", "-o", reference := tmp_path / "reference.cat")
    matches, shift, left = solve_m67(samples, tmp_path, "-ASTREF_CATALOG", "FILE",
                                     "-ASTREFCAT_NAME", reference)
    assert matches == 35 and shift == pytest.approx((-7.4, -7.4), abs=0.15) and left < 0.35


def test_ldac_has_the_catalogues_errors_or_says_what_stands_in(tycho2_daemon, daemon, samples,
                                                               tmp_path):
    tycho2_daemon.cli("field", "tycho2", samples / M67, "-o", file := tmp_path / "m67.ldac")
    written = Table.read(file, "LDAC_OBJECTS", format="fits")
    own = tycho2_daemon.client().field("tycho2", samples / M67, columns="all")
    assert np.allclose(written["X_WORLD"], own["ra"], rtol=0, atol=1e-9)
    assert np.allclose(written["MAGERR"], own["e_VTmag"])
    drift = own["e_pmDE"] * (2000 - own.epoch)
    assert np.ma.allclose(written["ERRB_WORLD"] * 3.6e6, np.hypot(own["e_DEmdeg"], drift))

    image_of(header_at(CROWDS[0])).writeto(image := tmp_path / "image.fits")
    notes = daemon.cli("field", "stars", image, "-o", file).stderr
    assert "0.1 arcsec is written" in notes
    assert np.allclose(fits.getdata(file, "LDAC_OBJECTS")["ERRA_WORLD"] * 3600, 0.1)
