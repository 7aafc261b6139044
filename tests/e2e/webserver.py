"""A starcat-web, and the seeded sky that its tests ask about."""

import io
import signal
import subprocess
import warnings
from xml.etree import ElementTree

import numpy as np
import requests
from astropy.io import votable
from astropy.table import Table

from harness import BUILD, PATIENCE, environment, find_free_port, skip_without, wait_until
from skies import as_csv, random_sky, separations

STARCAT_WEB = BUILD / "clients/web/starcat-web"
CLUSTER = 132.85, 11.8
AWKWARD = "<b> & \"c\" ]]> O'Neil; --"


class Sky:
    """Like Gaia, and crowded at CLUSTER, RA 0 and the north pole. What a star lacks is NaN."""

    def __init__(self):
        random = np.random.default_rng(18)
        self.ra, self.dec, _ = random_sky(30_000, 18)
        for first, (ra, dec) in [(0, CLUSTER), (6000, (0, -30))]:
            self.ra[first:first + 3000] = random.normal(ra, 0.4, 3000) % 360
            self.dec[first:first + 3000] = random.normal(dec, 0.4, 3000)
        self.dec[3000:6000] = 90 - random.uniform(0, 1, 3000)
        self.id = 4_000_000_000_000_000_001 + 7 * np.arange(len(self.ra))
        self.g = random.permutation(len(self.ra)) / 2000 + 5
        self.g[::53] = np.nan
        self.bp = (self.g + random.uniform(0, 1, len(self.ra))).round(4)
        self.pmra, self.pmdec = random.normal(0, 30, (2, len(self.ra))).round(3)
        self.pmra[::7] = self.pmdec[::7] = np.nan
        self.ruwe = random.uniform(0.7, 2, len(self.ra)).round(3)
        self.flag = random.choice(["VARIABLE", "CONSTANT", "NOT_AVAILABLE"], len(self.ra))

    def csv(self):
        return as_csv(source_id=self.id, ra=self.ra, dec=self.dec, phot_g_mean_mag=self.g,
                      phot_bp_mean_mag=self.bp, pmra=self.pmra, pmdec=self.pmdec, ruwe=self.ruwe,
                      phot_variable_flag=self.flag, ref_epoch=np.full(len(self.ra), 2016.0))

    def distances(self, ra, dec):
        return separations(self.ra, self.dec, ra, dec)

    def on_plane(self, ra, dec):
        """East and north on the tangent plane; NaN on the far side."""
        turn, near, far = np.radians(self.ra - ra), np.radians(self.dec), np.radians(dec)
        depth = np.sin(far) * np.sin(near) + np.cos(far) * np.cos(near) * np.cos(turn)
        depth[depth <= 0] = np.nan
        north = np.cos(far) * np.sin(near) - np.sin(far) * np.cos(near) * np.cos(turn)
        return np.cos(near) * np.sin(turn) / depth, north / depth

    def in_box(self, ra, dec, width, height):
        """ADQL's: its sides are great circles, square to the ends of a cross of these arcs."""
        east, north = self.on_plane(ra, dec)
        return ((np.abs(east) <= np.tan(np.radians(width / 2)))
                & (np.abs(north) <= np.tan(np.radians(height / 2))))

    def ids(self, chosen):
        assert 0 < np.count_nonzero(chosen) < len(self.id), "the case proves nothing"
        return sorted(self.id[chosen].tolist())


class WebServer:
    def __init__(self, daemon, *options):
        if not STARCAT_WEB.exists():
            skip_without("a build with starcat-web")
        self.daemon, self.port = daemon, find_free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.url, self.tap = f"http://{self.address}", f"http://{self.address}/tap"
        self._log = daemon.folder / f"web-{self.port}.log"
        command = [STARCAT_WEB, "--listen", self.address, "--connect", daemon.endpoint, *options]
        with open(self._log, "w") as log:
            self.process = subprocess.Popen([str(word) for word in command], env=environment(),
                                            stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        wait_until(lambda: "ready: " in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log

    @property
    def log(self):
        return self._log.read_text(errors="replace")

    def request(self, method, path, **options):
        options = {"timeout": PATIENCE, "allow_redirects": False} | options
        return requests.request(method, self.url + path, **options)

    def sync(self, adql, uploads=None, path="/tap/sync", **parameters):
        """The reply. An upload is a table, or bytes."""
        data = {"LANG": "ADQL", "QUERY": adql} | parameters
        files = {f"part_{name}": ("file", as_votable(up)) for name, up in (uploads or {}).items()}
        if files:
            data["UPLOAD"] = ";".join(f"{name},param:part_{name}" for name in uploads)
        return self.request("POST", path, data=data, files=files)

    def query(self, adql, uploads=None, **parameters):
        reply = self.sync(adql, uploads, **parameters)
        assert reply.status_code == 200, reply.text
        return table_in(reply)

    def refusal(self, adql, uploads=None, status=400, **parameters):
        reply = self.sync(adql, uploads, **parameters)
        [(value, text)] = infos(reply, "QUERY_STATUS")
        assert (reply.status_code, value) == (status, "ERROR"), text
        return text

    def close(self):
        """Stops it if the test has not. A crash fails here."""
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGTERM)
            try:
                assert self.process.wait(PATIENCE) == 0, self.log
            finally:
                self.process.kill()


def as_votable(table):
    if not isinstance(table, Table):
        return table
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", votable.exceptions.W03)
        table.write(file := io.BytesIO(), format="votable")
    return file.getvalue()


def table_in(reply):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", votable.exceptions.W03)  # that a name is no XML ID
        table = votable.parse_single_table(io.BytesIO(reply.content))
    return table.to_table(use_names_over_ids=True)


def infos(reply, name):
    """The value and the text of each INFO of that name."""
    return [(info.get("value"), info.text or "")
            for info in ElementTree.fromstring(reply.content).iterfind(".//{*}INFO")
            if info.get("name") == name]


def cone(ra, dec, radius, position="ra, dec"):
    return f"1 = CONTAINS(POINT('ICRS', {position}), CIRCLE('ICRS', {ra}, {dec}, {radius}))"
