"""The indi plugin, with the real indiserver, its simulators and real drivers in simulation."""

import pytest

from following import (
    LATITUDE,
    apparent_of_icrs,
    arcsec_between,
    assert_same_stars,
    icrs_of_apparent,
    is_near,
    latest_where,
    longitude_for,
    plugin_status,
    turn_between,
    zenith_angle,
)
from harness import OFF_AXIS_GUIDER, PATIENCE, wait_until
from indiserver import DRIVER, M31, MOUNT, ROTATOR, SCRIPTED


@pytest.fixture
def follow(indi, make_daemon, tycho2_store):
    def start(**settings):
        plugin = {"name": "indi", "host": "127.0.0.1", "port": indi.port, "mount": MOUNT}
        plugin |= {"catalog": "tycho2", "instrument": "oag"} | settings
        plugin = {key: value for key, value in plugin.items() if value is not None}
        config = {"instruments": ["oag.yaml"], "plugins": [plugin]}
        daemon = make_daemon(tycho2_store, config, start=False)
        (daemon.folder / "oag.yaml").write_text(OFF_AXIS_GUIDER)
        return daemon.start(), daemon.client()

    return start


def test_a_subscriber_gets_the_stars_after_a_sync_a_slew_and_a_restart(indi, follow):
    daemon, sky = follow()
    plugin_status(sky, "indi", "waiting", "cannot connect")
    events = sky.watch(PATIENCE)

    def next_event(state, center):
        return next(e for e in events if e.state == state and is_near(e, center, arcsec=30))

    def check(event, center):
        assert is_near(event, center)
        assert_same_stars(event, sky.guide("tycho2", *center, instrument="oag"))

    def check_settled(goal):
        """The simulator creeps by some arcseconds just after it arrives, which is another event."""
        event = next_event("tracking", goal)
        while not is_near(event, center := indi.center()):
            event = next_event("tracking", goal)
        check(event, center)
        return event

    indi.start("indi_simulator_telescope")
    plugin_status(sky, "indi", "waiting", f"no device '{MOUNT}'")
    indi.start_tracking()
    indi.move("SYNC", M31)
    assert check_settled(M31).guide["id"][0] == "2805-2192-1"

    target = (M31[0] + 1, M31[1] + 0.5)
    indi.move("TRACK", target)
    event = next_event("slewing", target)
    assert event.is_target
    check(event, target)
    check_settled(target)

    indi.kill()
    next_event("disconnected", target)
    plugin_status(sky, "indi", "waiting")
    indi.start("indi_simulator_telescope")
    indi.start_tracking()
    indi.move("SYNC", M31)
    check_settled(M31)
    plugin_status(sky, "indi", "ok", f"following '{MOUNT}'")

    indi.set(f"{MOUNT}.CONNECTION.DISCONNECT=On")
    next_event("disconnected", M31)
    assert daemon.stop() == 0
    assert "slow to stop" not in daemon.log


def test_the_rotator_turns_the_field(indi, follow):
    indi.start("indi_simulator_telescope", "indi_simulator_rotator")
    indi.start_tracking()
    indi.move("SYNC", M31)
    _, sky = follow(rotator=ROTATOR, pa=85)
    plugin_status(sky, "indi", "waiting", f"no device '{ROTATOR}'")
    assert "rotator" in sky.latest().problem

    indi.connect(ROTATOR)
    indi.set(f"{ROTATOR}.ABS_ROTATOR_ANGLE.ANGLE=5")
    event = latest_where(sky, lambda event: event.position_angle == 90 and is_near(event, M31, 30))
    assert event.guide["id"][0] == "2805-2210-1"


def events_until(events, condition):
    """Up to and with the first that meets the condition."""
    seen = []
    for event in events:
        seen.append(event)
        if condition(event):
            return seen
    raise AssertionError(f"no such event among {seen}")


def test_a_turning_rotator_is_two_events(indi, follow):
    indi.start("indi_simulator_telescope", "indi_simulator_rotator")
    indi.start_tracking(longitude_for(M31, 30))
    indi.connect(ROTATOR)
    indi.move("SYNC", (M31[0] + 2, M31[1]))
    _, sky = follow(rotator=ROTATOR, pa=60, min_move="1deg")
    latest_where(sky, lambda event: event.guide is not None)
    events = sky.watch(PATIENCE)
    indi.move("TRACK", M31)
    events_until(events, lambda event: event.state == "tracking" and is_near(event, M31, 30))

    indi.set(f"{ROTATOR}.ABS_ROTATOR_ANGLE.ANGLE=30")
    turning, turned = events_until(events, lambda event: event.position_angle == 90)
    assert (turning.position_angle, turning.guide) == (None, None)
    assert "turning" in turning.problem
    assert turned.guide["id"][0] == "2805-2210-1"


def test_a_target_across_the_meridian_has_the_side_on_which_the_slew_ends(indi, follow):
    indi.start("indi_simulator_telescope")
    indi.start_tracking(longitude_for(M31, 17))
    east_of_meridian = (M31[0] + 34, M31[1])
    indi.move("SYNC", east_of_meridian)
    indi.wait_for(f"{MOUNT}.TELESCOPE_PIER_SIDE.PIER_WEST", "On")
    _, sky = follow(pier_flip=True)
    assert latest_where(sky, lambda event: event.guide is not None).position_angle == 180
    events = sky.watch(PATIENCE)
    indi.move("TRACK", M31)
    seen = events_until(events, lambda event: event.state == "tracking" and is_near(event, M31, 30))
    targets = [(e.pier_side, e.position_angle, e.guide["id"][0]) for e in seen if e.is_target]
    assert targets == [("east", 0, "2805-2192-1")]
    assert (seen[-1].pier_side, seen[-1].position_angle) == ("east", 0)


@pytest.mark.parametrize(
    "program, device",
    [
        ("indi_eqmod_telescope", "EQMod Mount"),
        ("indi_lx200generic", "Standard LX200"),
        ("indi_celestron_gps", "Celestron GPS"),
        ("indi_ioptronv3_telescope", "iOptronV3"),
        ("indi_lx200_10micron", "10micron"),
    ],
)
def test_a_real_driver_s_placeholder_is_no_pointing(indi, follow, program, device):
    daemon, sky = follow(mount=device, instrument=None, radius="1deg")
    events = sky.watch(1)
    indi.start(program, DRIVER, env={"STARCAT_ENDPOINT": daemon.endpoint})
    indi.connect("Starcat")
    indi.set(f"Starcat.ACTIVE_DEVICES.ACTIVE_TELESCOPE={device}", f"{device}.SIMULATION.ENABLE=On")
    plugin_status(sky, "indi", "waiting", f"no device '{device}'")
    origin = icrs_of_apparent(0, 0)

    def position_messages(messages, tag):
        return [m for m in messages if (m.tag, m.get("name")) == (tag, "EQUATORIAL_EOD_COORD")]

    with indi.recording() as heard:
        indi.connect(device)
        wait_until(lambda: position_messages(heard(), "setNumberVector"), "a reading")
        first = position_messages(heard(), "defNumberVector")[0]
        assert [float(axis.text) for axis in first] == [0, 0]
        with pytest.raises(TimeoutError):
            for event in events:
                assert not is_near(event, origin, 3600)
                if event.sequence > 3:
                    raise TimeoutError
        for message in heard():
            if message.get("name") == "GUIDE_FIELD" and message.get("state") in ("Ok", "Alert"):
                hours, degrees, _ = (float(element.text) for element in message)
                assert arcsec_between((15 * hours, degrees), origin) > 3600

    # The two of the LX200 family simulate a mount that stands at 0, 0.
    if "lx200" in program:
        plugin_status(sky, "indi", "waiting", "has not read its position")
    else:
        plugin_status(sky, "indi", "ok")
        assert abs(sky.latest().dec) > 89


def point(indi, state, center, vector="EQUATORIAL_EOD_COORD"):
    hours, degrees = apparent_of_icrs(*center)
    indi.say(f"{MOUNT}.{vector}", state, RA=hours, DEC=degrees)


def test_a_fault_of_the_mount_or_the_rotator_fails_the_plugin_and_the_panel(indi, follow):
    daemon, sky = follow(rotator=ROTATOR)
    indi.start(SCRIPTED, DRIVER, env={"STARCAT_ENDPOINT": daemon.endpoint})
    point(indi, "Ok", M31)
    indi.say(f"{ROTATOR}.ABS_ROTATOR_ANGLE", "Ok", ANGLE=0)
    indi.connect("Starcat")
    indi.set(f"Starcat.ACTIVE_DEVICES.ACTIVE_ROTATOR={ROTATOR}")

    for device, report in {
        MOUNT: lambda state: point(indi, state, M31),
        ROTATOR: lambda state: indi.say(f"{ROTATOR}.ABS_ROTATOR_ANGLE", state, ANGLE=0),
    }.items():
        plugin_status(sky, "indi", "ok")
        indi.wait_for("Starcat.GUIDE_STATUS._STATE", "Ok")
        report("Alert")
        plugin_status(sky, "indi", "failed", f"'{device}' reports a fault")
        assert sky.latest().guide is None
        indi.wait_for("Starcat.GUIDE_STATUS._STATE", "Alert")
        assert device in indi.get("Starcat.GUIDE_STATUS.SUMMARY")
        assert indi.get("Starcat.GUIDE_STAR_1._STATE") == "Idle"
        report("Ok")


def test_a_target_that_comes_before_busy_is_kept(indi, follow):
    _, sky = follow()
    indi.start(SCRIPTED)
    point(indi, "Idle", (0, 0), "TARGET_EOD_COORD")
    point(indi, "Ok", (50, 10))
    plugin_status(sky, "indi", "ok")
    point(indi, "Ok", M31, "TARGET_EOD_COORD")
    point(indi, "Ok", (50, 10))
    point(indi, "Busy", (49, 11))
    assert latest_where(sky, lambda event: event.is_target).guide["id"][0] == "2805-2192-1"


def test_the_field_of_a_silent_alt_azimuth_mount_turns(indi, follow):
    _, sky = follow(pa=10, instrument=None, radius="20arcmin")
    indi.start(SCRIPTED)
    indi.say(f"{MOUNT}.TELESCOPE_MOUNT_TYPE", "Ok", ALTAZ=True, EQ_FORK=False, EQ_GEM=False)
    indi.say(f"{MOUNT}.GEOGRAPHIC_COORD", "Idle", LAT=0, LONG=0, ELEV=0)
    point(indi, "Ok", M31)
    assert "site" in latest_where(sky, lambda event: event.problem).problem

    longitude = longitude_for(M31, 4)
    indi.say(f"{MOUNT}.GEOGRAPHIC_COORD", "Ok", LAT=LATITUDE, LONG=longitude, ELEV=0)
    first = latest_where(sky, lambda event: event.guide is not None)
    later = latest_where(sky, lambda event: event.sequence > first.sequence)
    assert later.position_angle > first.position_angle
    for event in (first, later):
        zenith = zenith_angle(M31, longitude, event.unix_time_s)
        assert turn_between(event.position_angle, zenith + 10) < 0.02
        assert_same_stars(event, sky.guide("tycho2", *M31, radius=1 / 3, pa=event.position_angle))
