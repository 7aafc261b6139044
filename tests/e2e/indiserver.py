"""The real indiserver, on loopback, and its command-line clients."""

import contextlib
import json
import os
import signal
import socket
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from following import LATITUDE, apparent_of_icrs, icrs_of_apparent
from harness import BUILD, PATIENCE, environment, find_free_port, run, wait_until

MOUNT, ROTATOR = "Telescope Simulator", "Rotator Simulator"
DRIVER = BUILD / "plugins/indi_starcat/indi_starcat"
GSC = BUILD / "plugins/gsc/gsc"
SCRIPTED = Path(__file__).parent / "plugins/scripted_driver.py"
M31 = (10.6847, 41.2687)


class IndiServer:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.port = find_free_port()
        self.process = None
        os.mkfifo(self.folder / "script")

    def start(self, *drivers, env=None):
        env = {"HOME": self.folder, "INDI_SCRIPT": self.folder / "script"} | (env or {})
        with open(self.folder / "log", "a") as log:
            self.process = subprocess.Popen(
                ["indiserver", "-p", str(self.port), "-u", self.folder / "socket", *drivers],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment(env),
                start_new_session=True,
            )

    def kill(self):
        if self.process is not None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None

    def call(self, tool, *arguments, **options):
        return run(tool, "-h", "127.0.0.1", "-p", self.port, *arguments, **options)

    def get(self, element):
        """Its text, or None if it is not there."""
        done = self.call("indi_getprop", "-1", "-t", 1, element, status=None)
        return done.stdout.strip() if done.returncode == 0 else None

    def numbers(self, vector):
        """The elements of one property, as they were at one moment."""
        lines = self.call("indi_getprop", "-t", 1, f"{vector}.*").stdout.splitlines()
        pairs = (line.removeprefix(f"{vector}.").split("=") for line in lines)
        return {name: float(value) for name, value in pairs}

    def wait_for(self, element, value):
        """`value` is its text, or a test of that."""
        seen = []

        def reached():
            seen[:] = [text := self.get(element)]
            return text is not None and (value(text) if callable(value) else text == value)

        try:
            wait_until(reached, f"{element} to be {value}")
        except AssertionError as error:
            raise AssertionError(f"{error}; it is {seen}") from None

    def say(self, vector, state, **values):
        """Has the driver SCRIPTED define the property "DEVICE.NAME", or update it."""
        with open(self.folder / "script", "w") as script:
            print(json.dumps([*vector.split("."), state, values]), file=script)

    @contextlib.contextmanager
    def recording(self):
        """Gives a function that returns every message that a client has had so far, parsed."""
        with socket.create_connection(("127.0.0.1", self.port)) as client:
            client.sendall(b"<getProperties version='1.7'/>")
            client.setblocking(False)
            parser = ElementTree.XMLPullParser(["end"])
            parser.feed("<all>")
            messages = []

            def heard():
                with contextlib.suppress(BlockingIOError):
                    while chunk := client.recv(1 << 16):
                        parser.feed(chunk)
                messages.extend(node for _, node in parser.read_events() if node.get("device"))
                return messages

            wait_until(heard, "the first definition")
            yield heard

    def set(self, *assignments):
        for assignment in assignments:
            self.call("indi_setprop", "-t", PATIENCE, assignment)

    def connect(self, device):
        wait_until(lambda: self.get(f"{device}.CONNECTION.CONNECT"), device)
        self.set(f"{device}.CONNECTION.CONNECT=On")
        self.wait_for(f"{device}.CONNECTION.CONNECT", "On")

    def start_tracking(self, longitude=0):
        self.connect(MOUNT)
        self.set(f"{MOUNT}.GEOGRAPHIC_COORD.LAT;LONG;ELEV={LATITUDE};{longitude};100")
        self.set(f"{MOUNT}.TELESCOPE_TRACK_STATE.TRACK_ON=On")
        self.wait_for(f"{MOUNT}.EQUATORIAL_EOD_COORD._STATE", "Ok")

    def move(self, how, center):
        """`how` is SYNC, or TRACK for a slew. The centre is ICRS."""
        self.set(f"{MOUNT}.ON_COORD_SET.{how}=On")
        self.wait_for(f"{MOUNT}.ON_COORD_SET.{how}", "On")
        hours, degrees = apparent_of_icrs(*center)
        self.set(f"{MOUNT}.EQUATORIAL_EOD_COORD.RA;DEC={hours:.10f};{degrees:.10f}")

    def center(self):
        """ERFA's conversion of where the mount says that it points."""
        axes = [self.get(f"{MOUNT}.EQUATORIAL_EOD_COORD.{axis}") for axis in ("RA", "DEC")]
        return icrs_of_apparent(*map(float, axes))
