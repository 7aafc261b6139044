"""The Python client's requests and answers, against a real daemon and brute force."""

import datetime
import re

import numpy as np
import pytest
import yaml
from astropy import units
from astropy.table import Column
from astropy.time import Time

from harness import ROOT, run_cli
import starcat
from starcat import _options

COUNT = 3000
FIRST_ID = 431594980053422000
random = np.random.default_rng(1)
RA, DEC, MAG = (random.uniform(low, high, COUNT) for low, high in [(8, 12), (-2, 2), (5, 15)])
NAMES = ["", "α Ori", "plain", "000"]


def row(i):
    mag, visits = ("", "") if i % 10 == 0 else (MAG[i], i)
    return f"{FIRST_ID + i},{RA[i]},{DEC[i]},{mag},{visits},{NAMES[i % 4]},n{i}\n"


@pytest.fixture(scope="module")
def store(make_store):
    return make_store("id,ra,dec,mag,visits,label,code\n" + "".join(map(row, range(COUNT))))


@pytest.fixture(scope="module")
def daemon(make_module_daemon, store):
    """With limits so small that answers come in pages, and lists must be split."""
    return make_module_daemon(store, {"limits": {"reply_rows": 350, "targets": 800}})


@pytest.fixture
def sky(daemon):
    with daemon.client() as client:
        yield client


def separations(ra, dec):
    a, d, a0, d0 = map(np.radians, (RA, DEC, ra, dec))
    haversine = np.sin((d - d0) / 2) ** 2 + np.cos(d) * np.cos(d0) * np.sin((a - a0) / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(haversine)))


def indexes(stars, column="id"):
    return (stars[column] - FIRST_ID).tolist()


def where(mask):
    return np.flatnonzero(mask).tolist()


def test_a_cone_of_many_pages_is_joined_in_order(sky):
    apart = separations(10, 0)
    stars = sky.cone("stars", 10, 0, 1.8, inner=0.2)
    assert indexes(stars) == [i for i in np.argsort(apart) if 0.2 <= apart[i] <= 1.8]
    assert len(stars) == stars.count > 1000 and not stars.truncated
    assert stars.names == ["id", "ra", "dec", "mag", "sep_arcsec"]
    assert (stars["ra"] == RA[indexes(stars)]).all()
    pages = list(sky.pages("stars", starcat.Cone(10, 0, 1.8, 0.2), page_rows=300))
    assert max(map(len, pages)) == 300
    assert sum(map(indexes, pages), []) == indexes(stars)


def test_each_shape_takes_its_arguments_in_order(sky):
    x = np.degrees(np.tan(np.radians(RA - 10)))  # on the plane that touches (10, 0)
    y = np.degrees(np.tan(np.radians(DEC)) / np.cos(np.radians(RA - 10)))
    for stars, inside in [
        (sky.rect("stars", 9, 10, -1, 0.5), (abs(RA - 9.5) <= 0.5) & (abs(DEC + 0.25) <= 0.75)),
        (sky.box("stars", 10, 0, 1, 2), (abs(x) <= 0.5) & (abs(y) <= 1)),
        (sky.box("stars", 10, 0, 1, 2, pa=90), (abs(x) <= 1) & (abs(y) <= 0.5)),
        (sky.ellipse("stars", 10, 0, 0.5, 0.25), np.hypot(x / 0.25, y / 0.5) <= 1),
        (sky.polygon("stars", np.array([(9, 0), (10, 0), (10, 9), (9, 9)])),
         (abs(RA - 9.5) <= 0.5) & (DEC >= 0)),
    ]:
        assert sorted(indexes(stars)) == where(inside)
    assert indexes(sky.nearest("stars", 9, 1, 5)) == np.argsort(separations(9, 1))[:5].tolist()


def test_filters_limits_and_counts(sky):
    number = np.arange(COUNT)
    wanted = (number % 10 != 0) & (MAG <= 9) & (number >= 1000) & (number % 4 == 3)
    options = {"mag": (None, 9), "where": ["visits >= 1000", "label='000'"]}
    stars = sky.cone("stars", 10, 0, 5, sort="mag", limit=7, **options)
    assert indexes(stars) == sorted(where(wanted), key=lambda i: MAG[i])[:7]
    assert stars.truncated
    assert sky.cone("stars", 10, 0, 5, count_only=True, **options).count == wanted.sum()
    assert sky.cone("stars", 10, 0, 5, where="mag IS null", count_only=True).count == COUNT / 10


def test_columns_are_views_that_keep_long_ids_text_and_nulls(sky):
    stars = sky.get("stars", FIRST_ID + np.array([1, 0, 3]), columns="all")
    assert stars["id"].tolist() == [FIRST_ID + 1, FIRST_ID, FIRST_ID + 3]
    assert stars["mag"].tolist() == [MAG[1], None, MAG[3]]
    assert stars["visits"].tolist() == [1, None, 3]
    assert stars["label"].tolist() == ["α Ori", None, "000"]
    assert [star["code"] for star in stars] == ["n1", "n0", "n3"]
    assert type(stars["ra"]) is np.ndarray
    assert not stars["ra"].flags.owndata and stars["ra"].flags.aligned
    table = stars.to_astropy()
    assert table["ra"].unit == units.deg and table["visits"].mask.tolist() == [False, True, False]
    assert np.shares_memory(table["ra"], stars["ra"])


def test_an_empty_answer_keeps_its_columns(sky):
    stars = sky.cone("stars", 200, 50, 1, columns=["code"])
    assert len(stars) == 0 and list(stars) == []
    assert (stars["id"].dtype, stars["code"].dtype.kind) == (np.int64, "U")
    assert stars.to_astropy().colnames == stars.names
    assert len(sky.xmatch("stars", [], [], 1)["match_id"]) == len(sky.get("stars", [])) == 0


def test_a_long_list_of_ids_is_split(sky):
    stars = sky.get("stars", [*range(FIRST_ID + 999, FIRST_ID - 1, -1), 12345])
    assert indexes(stars) == list(range(999, -1, -1))
    assert not stars.truncated
    assert "12345" in " ".join(stars.notes)


def test_a_long_cross_match_indexes_the_whole_list(sky):
    targets = np.random.default_rng(2).uniform((8, -2), (12, 2), (1500, 2))
    ra, dec = targets.T
    apart = np.array([separations(*target) for target in targets])
    best = sky.xmatch("stars", ra, dec, 0.03, keep_unmatched=True)
    assert best["target"].tolist() == list(range(1500))
    assert indexes(best, "match_id") == [a.argmin() if a.min() <= 0.03 else None for a in apart]
    radii = np.linspace(0, 0.15, 1500)
    every = sky.xmatch("stars", ra, dec, radii, find="all")
    pairs = sorted(zip(every["target"].tolist(), indexes(every, "match_id")))
    assert pairs == [tuple(pair) for pair in np.argwhere(apart <= radii[:, None])]


def test_astropy_units_are_converted(sky):
    assert indexes(sky.cone("stars", 10 * units.deg, 0, 12 * units.arcmin, sort="none")) == indexes(
        sky.cone("stars", 10, 0, 0.2, sort="none"))
    pairs = sky.xmatch("stars", Column(RA[:9] / 15, unit="hourangle"), DEC[:9] + 0.1 / 3600,
                       0.2 * units.arcsec, find="all")
    assert indexes(pairs, "match_id") == list(range(9))


# Midnight UTC. In that scale astropy would try to download leap seconds.
MARCH = Time("2027-03-01T00:01:09.184", scale="tt")


@pytest.mark.parametrize("epoch", [
    "2027-03-01", "2027-03-01T00:00:00Z", datetime.date(2027, 3, 1), MARCH,
    datetime.datetime(2027, 3, 1, 9, tzinfo=datetime.timezone(datetime.timedelta(hours=9))),
    f"J{MARCH.jyear}", f"B{MARCH.byear}",
])
def test_an_epoch_in_any_form_agrees_with_astropy(epoch):
    assert _options.julian_year(epoch) == pytest.approx(MARCH.jyear, abs=1e-9)


@pytest.mark.parametrize("ask, kind, words", [
    (lambda sky: sky.cone("starz", 1, 2, 3), starcat.NotFound, "starz"),
    (lambda sky: sky.cone("stars", 1, 91, 3), starcat.BadRequest, "91"),
    (lambda sky: sky.cone("stars", 1, 2, -3), starcat.BadRequest, "-3"),
    (lambda sky: sky.cone("stars", "05:35", 2, 3), starcat.BadRequest, "'05:35' is not an angle"),
    (lambda sky: sky.cone("stars", 1, 2, 3, limit=-1), starcat.BadRequest, "limit"),
    (lambda sky: sky.cone("stars", 1, 2, 3, mag=11), starcat.BadRequest, "brightest, faintest"),
    (lambda sky: sky.cone("stars", 1, 2, 3, frame="fk9"), starcat.BadRequest, "galactic"),
    (lambda sky: sky.cone("stars", 1, 2, 3, where="mag <"), starcat.BadRequest, "COLUMN OP"),
    (lambda sky: sky.cone("stars", 1, 2, 3, epoch="soon"), starcat.BadRequest, "not an epoch"),
    (lambda sky: sky.cone("stars", 1, 2, 3, colums="all"), TypeError, "colums"),
    (lambda sky: sky.get("stars", [float(FIRST_ID)]), starcat.BadRequest, "text or an integer"),
    (lambda sky: sky.get("stars", "x" * 2**26), starcat.TooLarge, "64 MiB"),
    (lambda sky: sky.xmatch("stars", [1, 2], [1], 1), starcat.BadRequest, "differ in length"),
    (lambda sky: sky.xmatch("stars", [1, np.nan], [1, 2], 1), starcat.BadRequest, "(?i)nan"),
    (lambda sky: sky.guide("stars", 1, 2), starcat.BadRequest, "instrument"),
    (lambda sky: sky.guide("stars", 1, 2, instrument="gone.yaml"), starcat.NotFound, "gone.yaml"),
])
def test_bad_input_is_named_and_the_client_goes_on(sky, ask, kind, words):
    with pytest.raises(kind, match=words):
        ask(sky)
    assert len(sky.nearest("stars", 10, 0)) == 1


def test_status_reload_and_latest(sky):
    status = sky.status()
    assert status.version == starcat.__version__
    assert [(catalog.name, catalog.rows) for catalog in status.catalogs] == [("stars", COUNT)]
    assert [column.name for column in status.catalogs[0].columns][:3] == ["id", "ra", "dec"]
    assert sky.reload().catalogs == status.catalogs
    assert sky.latest() is None


def test_pages_never_mix_two_generations(make_store, make_daemon):
    text = "id,ra,dec,mag\n1,1,1,1\n2,2,2,2\n"
    store = make_store(text)
    sky = make_daemon(store).client()
    pages = sky.pages("stars", starcat.Cone(0, 0, 180), page_rows=1)
    assert len(next(pages)) == 1
    make_store(text + "3,3,3,3\n", "--replace", store=store)
    sky.reload()
    with pytest.raises(starcat.Replaced):
        next(pages)


def test_the_guide_cases(tycho2_daemon):
    sky = tycho2_daemon.client()
    m31 = {"catalog": "tycho2", "ra": 10.6847, "dec": 41.2687, "instrument": "oag", "epoch": 2027}
    assert sky.guide(**m31)["id"].tolist() == ["2805-2192-1", "2805-2136-1", "2805-2213-1"]
    assert sky.guide(**m31, exclude="2805-2192-1", limit=1)["id"].tolist() == ["2805-2136-1"]
    assert "2805-2192-1" not in sky.guide(**m31, dithers_arcsec=[(0, 150), (0, -150)])["id"]
    none = sky.guide(**m31, pa=180)
    assert len(none) == 0 and none.problem and none.probes[0].name == "guider"
    assert sky.guide(**m31, pa=180, flip=True).position_angle == 0
    assert "pa_from_deg" in sky.guide(**m31, pa="free")
    crowded = sky.guide("tycho2", 83.82, -5.39, radius=20 / 60, mag=(4, 9), isolation=20 / 3600,
                        epoch=2027, explain=True)
    assert "4774-931-1" not in crowded["id"] and "4774-931-1" in crowded.rejected["id"]
    assert sum(counted.stars for counted in crowded.rejections) == len(crowded.rejected)


EVERY_KEY = """\
name: all
min_separation: 100
rotator: {from: 10, to: 200}
probes:
  - name: one
    mirror: y
    field:
      - sector: {center: [10, 20], inner: 300, outer: 2.4e3, from: 20, to: 130}
      - box: {center: [-900, 0], width: 900, height: 2000, angle: 25}
    exclude: [circle: {center: [900, -300], radius: 400}]
    magnitude: {bright: 7, faint: 12}
    isolation: {radius: 60, delta_mag: 1, glare: [{brighter_than: 8, radius: 400}]}
  - name: two
    required: false
    field: [annulus: {inner: 2500, outer: 2800}, polygon: [[0, 0], [900, 100], [200, 1500]]]
"""


def test_an_instrument_file_or_dict_is_read_as_the_cli_reads_it(tycho2_daemon, tmp_path):
    (tmp_path / "all.yaml").write_text(EVERY_KEY)
    sky = tycho2_daemon.client()
    for path in [tmp_path / "all.yaml", *(ROOT / "config/instruments").glob("*.yaml")]:
        printed = run_cli("guide", "tycho2", 300, 35, "--instrument", path, "--pa", 40,
                          "--site", "20,0", "--time", "2027-07-01T00:00", "--limit", 99,
                          "--epoch", 2027, "--format", "csv", "--connect", tycho2_daemon.endpoint,
                          status=None).stdout
        header, *lines = printed.splitlines()
        assert header.startswith("id,") and (lines or path.name != "all.yaml")
        for source in [path, str(path), yaml.safe_load(path.read_text())]:
            stars = sky.guide("tycho2", 300, 35, instrument=source, pa=40, limit=99, epoch=2027,
                              site=(20, 0), time="2027-07-01T00:00")
            assert stars["id"].tolist() == [line.split(",")[0] for line in lines]


@pytest.mark.parametrize("old, new, words", [
    ("mirror", "miror", ":6: unknown key 'miror'; did you mean 'mirror'?"),
    ("width: 900", "width: wide", ":9: width: expected a number, but found 'wide'"),
    ("width: 900, ", "", ":9: box: the key 'width' is missing"),
    ("bright: 7", "faint: 7", ":11: duplicate key 'faint'"),
    ("[10, 20]", "[10]", ":8: center: write a point as [x, y]"),
    ("rotator: {", "rotator: {]", "is not YAML"),
])
def test_a_faulty_instrument_file_is_refused_with_its_line(sky, tmp_path, old, new, words):
    (tmp_path / "bad.yaml").write_text(EVERY_KEY.replace(old, new))
    with pytest.raises(starcat.BadRequest, match=re.escape(words)):
        sky.guide("stars", 10, 0, instrument=tmp_path / "bad.yaml")


def test_an_instrument_has_the_freedoms_and_limits_of_a_file(tycho2_daemon, tmp_path):
    sky = tycho2_daemon.client()
    path = tmp_path / "merged.yaml"
    merged = """\
name: pair
probes:
  - &first {name: α, field: [circle: {radius: 2000}], mirror: X}
  - {<<: *first, name: second}
"""
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        path.write_text(merged, encoding, newline="\r\n")
        assert set(sky.guide("tycho2", 300, 35, instrument=path)["probe"]) == {"α", "second"}
    numbers = {"name": "😀", "probes": ({"name": 1, "required": np.True_, "field": [
        {"circle": {"center": np.array([0, 10]), "radius": np.float32(2000)}}]},)}
    assert len(sky.guide("tycho2", 300, 35, instrument=numbers)) == 3
    path.write_text(merged + "#" * 2**20)
    with pytest.raises(starcat.TooLarge, match="merged.yaml"):
        sky.guide("tycho2", 300, 35, instrument=path)
    path.write_text("[" * 100_000)
    with pytest.raises(starcat.BadRequest, match="deep"):
        sky.guide("tycho2", 300, 35, instrument=path)
