"""The alpaca plugin, against a server written from the Alpaca specification: Debian has none."""

import contextlib
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from astropy.coordinates import FK4, FK5, SkyCoord

from following import (
    LATITUDE,
    assert_same_stars,
    icrs_of_apparent,
    is_near,
    latest_where,
    longitude_for,
    plugin_status,
    turn_between,
    zenith_angle,
)
from harness import PATIENCE, wait_until

HOURS, DEGREES = 5.588, -5.39
HANG = object()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        url = urlsplit(self.path)
        query = {key: float(value[0]) for key, value in parse_qs(url.query).items()}
        self.server.queries.append(query)
        value = self.server.properties.get(url.path.removeprefix("/api/v1/"), error(0x400))
        if callable(value):
            value = value(query)
        if value is HANG:
            self.server.hanging.set()
            self.server.closing.wait()
            return
        status, body = 200, value
        if isinstance(value, tuple):
            status, body = value
        elif not isinstance(value, bytes):
            reply = {
                "ClientTransactionID": int(query["ClientTransactionID"]),
                "ServerTransactionID": len(self.server.queries),
                "ErrorNumber": 0,
                "ErrorMessage": "",
            }
            body = json.dumps(reply | (value if isinstance(value, dict) else {"Value": value}))
            body = body.encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json" if status == 200 else "text/plain")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


class Alpaca(ThreadingHTTPServer):
    """A property is a value, the fields of a reply, a whole body, (status, body), HANG, or a
    function that gives one of those for the query."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self.server_bind()
        self.properties, self.queries = {}, []
        self.hanging, self.closing = threading.Event(), threading.Event()
        self.set(rightascension=HOURS, declination=DEGREES, equatorialsystem=2)
        self.set(slewing=False, tracking=True)

    def open(self):
        self.server_activate()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def set(self, device="telescope/0", **values):
        self.properties |= {f"{device}/{name}": value for name, value in values.items()}

    def step(self, **values):
        """Sets them, and waits until a whole reading has been taken since."""
        self.set(**values)
        seen = []
        system = self.properties["telescope/0/equatorialsystem"]
        self.set(equatorialsystem=lambda query: seen.append(query) or system)
        wait_until(lambda: len(seen) >= 2, "a reading")
        self.set(equatorialsystem=system)

    def handle_error(self, request, client_address):
        pass  # the plugin hangs up on a reply that is too long or too late


def error(number, message="no"):
    return {"Value": 0, "ErrorNumber": number, "ErrorMessage": message}


@pytest.fixture
def alpaca():
    with Alpaca() as server:
        yield server
        server.closing.set()


@pytest.fixture
def follow(alpaca, make_daemon, tycho2_store):
    def start(**settings):
        plugin = {"name": "alpaca", "host": "127.0.0.1", "port": alpaca.server_port, "poll": 0.02}
        plugin |= {"timeout": PATIENCE, "catalog": "tycho2", "radius": "20arcmin"} | settings
        daemon = make_daemon(tycho2_store, {"plugins": [plugin]})
        sky = daemon.client()
        plugin_status(sky, "alpaca", "waiting", "cannot connect")
        alpaca.open()
        return daemon, sky

    yield start
    alpaca.shutdown()


def icrs_of(frame):
    position = SkyCoord(15 * HOURS, DEGREES, unit="deg", frame=frame).icrs
    return position.ra.deg, position.dec.deg


def test_each_coordinate_system_becomes_icrs(alpaca, follow):
    _, sky = follow()
    for system, center in {
        1: icrs_of_apparent(HOURS, DEGREES),
        2: (15 * HOURS, DEGREES),
        3: icrs_of(FK5(equinox="J2050")),
        4: icrs_of(FK4(equinox="B1950")),
    }.items():
        alpaca.set(equatorialsystem=system)
        event = latest_where(sky, lambda event: is_near(event, center))
        assert (event.source, event.state) == ("alpaca", "tracking")
        assert_same_stars(event, sky.guide("tycho2", *center, radius=20 / 60))

    transactions = [query["ClientTransactionID"] for query in alpaca.queries]
    assert transactions == sorted(set(transactions))
    assert len({query["ClientID"] for query in alpaca.queries}) == 1


def test_an_unnamed_system_needs_a_frame_in_the_config(alpaca, follow):
    alpaca.set(equatorialsystem=0)
    daemon, sky = follow()
    plugin_status(sky, "alpaca", "failed", "set `frame`")
    daemon.configure({"plugins": [daemon.config["plugins"][0] | {"frame": "b1950"}]})
    sky.reload()
    assert is_near(latest_where(sky, lambda event: event.guide), icrs_of(FK4(equinox="B1950")))


def test_a_new_target_has_its_stars_during_the_slew(alpaca, follow):
    _, sky = follow()
    plugin_status(sky, "alpaca", "ok")
    alpaca.set(slewing=True, targetrightascension=6, targetdeclination=10)
    event = latest_where(sky, lambda event: event.is_target)
    assert (event.state, event.ra, event.dec) == ("slewing", 90, 10)
    assert_same_stars(event, sky.guide("tycho2", 90, 10, radius=20 / 60))

    alpaca.set(slewing=False, tracking=False)
    latest_where(sky, lambda event: event.state == "idle")
    alpaca.set(slewing=True)  # parking leaves the old target standing
    assert not latest_where(sky, lambda event: event.state == "slewing").is_target


def test_parking_is_no_goto_and_a_second_goto_is_one(alpaca, follow):
    alpaca.set(targetrightascension=HOURS, targetdeclination=DEGREES)  # left by a sync
    _, sky = follow()
    alpaca.step()
    alpaca.step(slewing=True)
    alpaca.step(declination=20)
    assert (sky.latest().state, sky.latest().is_target) == ("slewing", False)

    alpaca.step(slewing=False, atpark=True, declination=90)
    alpaca.step(rightascension=error(0x400), declination=error(0x400))
    plugin_status(sky, "alpaca", "ok", "parked")
    assert (sky.latest().state, sky.latest().guide) == ("idle", None)

    alpaca.set(rightascension=HOURS, declination=90)
    alpaca.step(atpark=False)
    alpaca.step(slewing=True)
    event = sky.latest()
    assert event.is_target and is_near(event, (15 * HOURS, DEGREES)) and len(event.guide) > 0

    alpaca.step(slewing=False, declination=40)  # stopped on the way
    alpaca.step(slewing=True, declination=45)  # by the paddle
    assert not sky.latest().is_target
    alpaca.step(slewing=False)
    alpaca.step(slewing=True, declination=35)
    assert sky.latest().is_target


def test_a_target_s_side_is_asked_for_or_withheld(alpaca, follow):
    alpaca.set(sideofpier=0)
    _, sky = follow(pier_flip=True)
    alpaca.step()
    alpaca.step(slewing=True, targetrightascension=6, targetdeclination=10)
    event = sky.latest()
    assert (event.is_target, event.pier_side, event.guide) == (True, "unknown", None)
    assert "without a site" in event.problem

    alpaca.step(destinationsideofpier=lambda query: int(query["RightAscension"] == 6))
    assert (sky.latest().pier_side, sky.latest().position_angle) == ("west", 180)

    alpaca.step(slewing=False, sideofpier=-1)
    assert sky.latest().guide is None and "no pier side" in sky.latest().problem


def test_the_site_and_the_kind_of_mount_come_from_the_device(alpaca, follow):
    center = (15 * HOURS, DEGREES)
    longitude = (longitude_for(center, -30) + 180) % 360 - 180
    alpaca.set(alignmentmode=0, sitelatitude=LATITUDE, sitelongitude=longitude)
    _, sky = follow()
    event = latest_where(sky, lambda event: event.guide)
    zenith = zenith_angle(center, longitude, event.unix_time_s)
    assert turn_between(event.position_angle, zenith) < 0.02


def test_syncing_the_rotator_turns_nothing_and_a_turn_is_two_events(alpaca, follow):
    alpaca.set("rotator/0", position=30, mechanicalposition=30, ismoving=False)
    daemon, sky = follow(rotator=0)
    before = latest_where(sky, lambda event: event.guide)
    alpaca.step(device="rotator/0", position=210)
    plugin_status(sky, "alpaca", "ok", "mechanical angle")
    assert (sky.latest().sequence, before.position_angle) == (before.sequence, 30)

    for angle in (35, 40, 45):
        alpaca.step(device="rotator/0", ismoving=True, mechanicalposition=angle)
    alpaca.step(device="rotator/0", ismoving=False, position=225)
    assert (sky.latest().sequence, sky.latest().position_angle) == (before.sequence + 2, 45)

    daemon.configure({"plugins": [daemon.config["plugins"][0] | {"rotator_angle": "position"}]})
    sky.reload()
    latest_where(sky, lambda event: event.position_angle == 225)


def test_discovery_finds_the_one_server_that_has_a_mount(alpaca, make_daemon, tycho2_store):
    def answer(udp):
        with contextlib.suppress(OSError):
            while (asked := udp.recvfrom(64))[0] == b"alpacadiscovery1":
                for reply in [b"[", b'{"AlpacaPort": "x"}'] + replies:
                    udp.sendto(reply, asked[1])

    with socket.socket(type=socket.SOCK_DGRAM) as udp, Alpaca() as other:
        udp.bind(("127.0.0.1", 0))
        replies = []
        threading.Thread(target=answer, args=[udp], daemon=True).start()
        plugin = {"name": "alpaca", "discovery": f"127.0.0.1:{udp.getsockname()[1]}", "poll": 0.02}
        sky = make_daemon(tycho2_store, {"plugins": [plugin]}).client()
        plugin_status(sky, "alpaca", "waiting", "no Alpaca server")

        for server in (alpaca, other):
            server.set(connected=True)
            server.open()
        replies += [b'{"AlpacaPort": %d}' % server.server_port for server in (alpaca, other)]
        plugin_status(sky, "alpaca", "failed", "give `host` and `port`")
        other.set(connected=(400, b"no such device"))
        plugin_status(sky, "alpaca", "ok", f"127.0.0.1:{alpaca.server_port}")
        for server in (alpaca, other):
            server.shutdown()


def test_a_mount_that_lacks_the_optional_properties_is_followed(alpaca, follow):
    alpaca.set(sideofpier=(400, b"what?"), tracking=error(0x400))
    _, sky = follow()
    event = latest_where(sky, lambda event: event.guide)
    assert (event.state, event.pier_side) == ("tracking", "unknown")
    alpaca.set(targetrightascension=error(0x500), slewing=True)
    assert not latest_where(sky, lambda event: event.state == "slewing").is_target


def test_rotator_and_pier_side_turn_the_field(alpaca, follow):
    alpaca.set("rotator/1", position=30.0)
    alpaca.set(sideofpier=1)
    _, sky = follow(rotator=1, pa=5, pier_flip=True)
    event = latest_where(sky, lambda event: event.guide)
    assert (event.position_angle, event.pier_side) == (215, "west")
    assert_same_stars(event, sky.guide("tycho2", 15 * HOURS, DEGREES, radius=20 / 60, pa=215))

    alpaca.set("rotator/1", position=error(0x407, "unplugged"))
    plugin_status(sky, "alpaca", "waiting", "unplugged")
    event = latest_where(sky, lambda event: "rotator" in event.problem)
    assert (event.state, event.guide) == ("tracking", None)


def test_each_bad_reply_is_named_and_following_resumes(alpaca, follow):
    daemon, sky = follow()
    for reply, state, words in [
        (error(0x407, "Not connected"), "waiting", "0x407: Not connected"),
        (error(0x500, "Motor\nstalled"), "failed", "0x500: Motor stalled"),
        (error(0x400), "failed", "does not give telescope/0/declination"),
        (b'{"Value": 1', "failed", "not a JSON object"),
        (b"[" * 60000, "failed", "not a JSON object"),
        (b" " * 70000, "failed", "is over 65536 bytes"),
        ("north", "failed", "no number"),
        (91, "failed", "not on the sky"),
        ((500, b"Driver \xff crashed"), "failed", "HTTP status 500: Driver"),
    ]:
        plugin_status(sky, "alpaca", "ok")
        assert sky.latest().state == "tracking"
        alpaca.set(declination=reply)
        plugin_status(sky, "alpaca", state, words)
        assert sky.latest().state == "disconnected"
        assert words in daemon.log
        alpaca.set(declination=DEGREES)


def test_a_server_that_hangs_times_out(alpaca, follow):
    alpaca.set(declination=HANG)
    _, sky = follow(timeout=0.5)
    plugin_status(sky, "alpaca", "failed", "did not answer within 0.5 s")
    assert sky.cone("tycho2", 0, 0, 1, count_only=True).count == 77
    alpaca.set(declination=DEGREES)
    latest_where(sky, lambda event: event.guide)


def test_a_server_that_hangs_does_not_hold_up_the_daemon(alpaca, follow):
    alpaca.set(declination=HANG)
    daemon, _ = follow()
    wait_until(alpaca.hanging.is_set)
    assert daemon.stop() == 0
    assert "slow to stop" not in daemon.log
