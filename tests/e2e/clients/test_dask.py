"""starcat.dask gives what one client gives, whichever replicas live."""

import os
import signal
import sys

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from astropy import units

from harness import BUILD, run
from dask_cluster import two_workers
from skies import as_csv, random_sky, separations
import starcat

STARS, TARGETS, PARTITIONS = 20_000, 6000, 24
FIRST_ID = 431594980053422001  # a float would lose its last digits


@pytest.fixture(scope="module")
def store(make_store):
    ra, dec, mag = random_sky(STARS, 20)
    numbers = np.arange(STARS)
    plates = [f"p{number % 97}" if number % 5 else "" for number in numbers]
    return make_store(as_csv(id=FIRST_ID + numbers, ra=ra, dec=dec, mag=mag, plate=plates))


@pytest.fixture(scope="module")
def replicas(store, make_module_daemon):
    return [make_module_daemon(store), make_module_daemon(store)]


@pytest.fixture(scope="module")
def table():
    ra, dec, _ = random_sky(TARGETS, 21)
    numbers = np.arange(TARGETS)
    return pd.DataFrame({"ra": ra, "dec": dec, "reach": 0.2 + numbers % 3 * 0.4}, index=numbers * 2)


@pytest.fixture(scope="module")
def targets(table):
    return dd.from_pandas(table, npartitions=PARTITIONS)


def xmatch(targets, daemons, radius=0.5, **options):
    endpoints = [daemon.endpoint for daemon in daemons]
    return starcat.dask.xmatch(targets, "stars", radius, endpoints=endpoints, **options)


def computed(frame):
    return frame.compute(scheduler="synchronous")


def matches_served(daemon):
    with daemon.client() as client:
        return sum(kind.count for kind in client.status().requests if kind.kind == "crossmatch")


def assert_is_one_clients(found, table, daemon, radius=0.5, **options):
    with daemon.client() as client:
        radii = table[radius].to_numpy() if isinstance(radius, str) else radius
        pairs = client.xmatch("stars", table["ra"], table["dec"], radii, **options)
    assert len(pairs) > 100
    pd.testing.assert_frame_equal(found[table.columns], table.iloc[pairs["target"]])
    assert list(found.columns) == [*table.columns, *pairs.names[1:]]
    for name in pairs.names[1:]:
        values = [None if pd.isna(value) else value for value in found[name].tolist()]
        assert values == pairs[name].tolist(), name


@pytest.mark.parametrize("options", [
    {},
    {"keep_unmatched": True, "columns": ["plate"]},
    {"radius": "reach", "find": "all", "mag": (None, 14), "where": "plate != p3"},
    {"radius": 30 * units.arcmin, "frame": "galactic", "columns": ["id"], "only": True},
])
def test_each_option_gives_one_clients_answer(targets, table, replicas, options):
    lazy = xmatch(targets, replicas, **options)
    found = computed(lazy)
    assert_is_one_clients(found, table, replicas[0], **options)
    assert found.dtypes.to_dict() == lazy.dtypes.to_dict()
    assert lazy.divisions == targets.divisions


def test_the_matches_are_those_of_brute_force(targets, table, replicas):
    found = computed(xmatch(targets.partitions[0], replicas, keep_unmatched=True))
    ra, dec, _ = random_sky(STARS, 20)
    expected = []
    for target in table[:len(found)].itertuples():
        distance = separations(ra, dec, target.ra, target.dec)
        expected.append(FIRST_ID + int(distance.argmin()) if distance.min() <= 0.5 else -1)
    assert 0 < expected.count(-1) < len(expected)
    assert found["match_id"].fillna(-1).tolist() == expected


def test_it_is_lazy_and_the_replicas_take_turns(targets, replicas):
    before = [matches_served(daemon) for daemon in replicas]

    def served():
        return [matches_served(daemon) - count for daemon, count in zip(replicas, before)]

    lazy = xmatch(targets, replicas)
    assert served() == [1, 0]
    computed(lazy)
    assert served() == [1 + PARTITIONS // 2, PARTITIONS // 2]


def test_partitions_may_be_empty(targets, table, replicas):
    def later(part):
        return part[part.index >= TARGETS]

    found = computed(xmatch(targets.map_partitions(later), replicas, columns=["plate"]))
    assert_is_one_clients(found, later(table), replicas[0], columns=["plate"])


def test_a_cluster_outlives_a_daemon_that_is_killed_midway(store, targets, table, make_daemon,
                                                           tmp_path):
    doomed, survivor = make_daemon(store), make_daemon(store)
    pid = doomed.process.pid

    def kill_once_it_has_served(pairs, partition_info=None):
        if partition_info["number"] % 2 == 0:
            os.kill(pid, signal.SIGKILL)  # it keeps its id until this test has waited for it
        return pairs

    lazy = xmatch(targets, [doomed, survivor], keep_unmatched=True)
    with two_workers(tmp_path):
        found = lazy.map_partitions(kill_once_it_has_served, meta=lazy._meta).compute(retries=2)
    assert doomed.stop() == -signal.SIGKILL
    assert PARTITIONS // 2 < matches_served(survivor) < PARTITIONS
    assert_is_one_clients(found, table, survivor, keep_unmatched=True)


def test_generations_are_never_mixed(targets, replicas, make_store, make_daemon):
    other = make_daemon(make_store(as_csv(id=[1], ra=[1.5], dec=[2.5], mag=[3.5])))
    with pytest.raises(starcat.Replaced, match=f"{other.endpoint} serves another generation"):
        computed(xmatch(targets, [replicas[0], other]))


def test_matches_are_never_left_out_in_silence(targets, store, make_daemon):
    daemon = make_daemon(store, {"limits": {"reply_rows": 50}})
    with pytest.raises(starcat.TooLarge, match="more matches than the 50"):
        computed(xmatch(targets.head(1, compute=False), [daemon], 20, find="all"))


def test_mistakes_are_named_before_anything_is_computed(targets, table, replicas):
    for given, options, words in [
        (table, {}, "must be a Dask frame"),
        (targets, {"ra": "alpha"}, "no column 'alpha'; they have ra, dec, reach"),
        (targets.rename(columns={"reach": "ra"}), {}, "more than one column 'ra'"),
        (targets.astype({"dec": str}), {}, "'dec' holds .* must hold degrees"),
        (targets.assign(sep_arcsec=1), {}, "already have a column 'sep_arcsec'"),
        (targets, {"columns": ["colour"]}, "colour"),
        (targets, {"find": "any"}, "best, all"),
    ]:
        with pytest.raises(starcat.BadRequest, match=words):
            xmatch(given, replicas, **options)


def test_a_position_that_is_missing_fails_its_partition(targets, replicas):
    with pytest.raises(starcat.BadRequest, match="nan"):
        computed(xmatch(targets.assign(dec=targets["dec"].where(targets["dec"] < 60)), replicas))


def test_dask_is_optional():
    program = ("import sys; sys.modules['dask'] = None; import starcat; "
               "print('pandas' in sys.modules); starcat.dask")
    done = run(sys.executable, "-c", program, env={"PYTHONPATH": BUILD / "clients/python"},
               status=1)
    assert done.stdout == "False\n" and "starcat.dask needs Dask and pandas" in done.stderr
