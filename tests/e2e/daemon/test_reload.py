"""Reloads."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from serving import NEW, OLD, ids
import starcat


def instrument(name):
    return f"name: {name}\nprobes: [{{name: a, field: [{{box: {{width: 9000, height: 9000}}}}]}}]\n"


@pytest.fixture
def store(make_store):
    return make_store(OLD.csv())


def test_a_hundred_reloads_under_eight_clients_lose_nothing(make_daemon, make_store, store):
    stores = [store, make_store(NEW.csv())]
    daemon = make_daemon(store)
    finished = threading.Event()

    def query(radius):
        answers = [OLD.within(30, 40, radius), NEW.within(30, 40, radius)]
        seen = set()
        with daemon.client() as sky:
            while not finished.wait(0.002):
                seen.add(answers.index(ids(sky, radius)))
        return seen

    with ThreadPoolExecutor(8) as pool, daemon.client() as sky:
        clients = [pool.submit(query, radius) for radius in (1.5, 2, 3, 5, 8, 12, 20, 60)]
        try:
            for number in range(1, 101):
                daemon.configure({"tablespaces": {"default": str(stores[number % 2])}})
                sky.reload()
                assert ids(sky) == (OLD, NEW)[number % 2].within(30, 40, 5)
        finally:
            finished.set()
        assert set().union(*(client.result() for client in clients)) == {0, 1}
        assert sum(kind.errors for kind in sky.status().requests) == 0


def test_sighup_takes_up_catalogues_instruments_and_limits(make_daemon, make_store, store):
    daemon = make_daemon(store)
    make_store(NEW.csv(), "--replace", store=store)
    make_store(OLD.csv(), name="added", store=store)
    (daemon.folder / "wide.yaml").write_text(instrument("wide"))
    daemon.configure({"instruments": ["wide.yaml"], "limits": {"vertices": 3}})
    with daemon.client() as sky:
        assert ids(sky) == OLD.within(30, 40, 5)
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for_log("reloaded: serving 2 catalogues")
        assert ids(sky) == NEW.within(30, 40, 5)
        assert ids(sky, catalog="added") == OLD.within(30, 40, 5)
        assert sky.status().instruments == ["wide"]
        with pytest.raises(starcat.TooLarge):
            sky.polygon("stars", [(0, 0), (1, 0), (1, 1), (0, 1)])


def test_a_reload_starts_and_stops_plugins(make_daemon, free_port):
    daemon = make_daemon()
    with daemon.client() as sky:
        plugin = {"name": "conesearch", "listen": f"127.0.0.1:{free_port()}"}
        daemon.configure({"plugins": [plugin]})
        assert [plugin.name for plugin in sky.reload().plugins] == ["conesearch"]
        daemon.configure({"plugins": None})
        assert sky.reload().plugins == []


def test_a_bad_config_leaves_the_old_one_serving_and_says_why(make_daemon, store):
    daemon = make_daemon(store)
    good = daemon.config
    with daemon.client() as sky:
        for change, why in [
            ({"limts": {}}, "did you mean 'limits'?"),
            ({"instruments": ["absent.yaml"]}, "absent.yaml"),
            ({"tablespaces": {"default": str(store / "absent")}}, "absent"),
            ({"publish": None}, "a change to 'publish' needs a restart"),
        ]:
            daemon.config = good
            daemon.configure(change)
            assert why in daemon.cli("reload", status=1).stderr
            assert why in sky.status().reload_problem and why in daemon.log
            assert ids(sky) == OLD.within(30, 40, 5)
        daemon.config = good
        daemon.configure({})
        assert sky.reload().reload_problem == ""


def test_a_slow_reload_holds_up_neither_requests_nor_a_stop(make_daemon, store):
    daemon = make_daemon(store)
    os.mkfifo(daemon.folder / "slow.yaml")
    daemon.configure({"instruments": ["slow.yaml"]})
    daemon.process.send_signal(signal.SIGHUP)
    with open(daemon.folder / "slow.yaml", "w"), daemon.client() as sky:
        assert ids(sky) == OLD.within(30, 40, 5)
        assert sky.status().instruments == []
        assert daemon.stop() == 0
