"""TAP beside the command line. Both go through one daemon, and write the same stars as VOTable."""

import contextlib
import http.client
import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rig import RADIUS_DEG, STARCAT, Times, require, starcat, web
from whole_requests import Place, places_holding, race

Ask = Callable[[dict[str, str]], bytes]

CONE = """SELECT id, ra, dec, mag, 3600 * DISTANCE(ra, dec, {0}, {1}) AS sep_arcsec FROM gaia
          WHERE 1 = CONTAINS(POINT(ra, dec), CIRCLE({0}, {1}, {2})) {3}"""
JOIN = f"""SELECT t.*, g.id, g.ra, g.dec, g.mag, 3600 * DISTANCE(t.ra, t.dec, g.ra, g.dec)
           FROM TAP_UPLOAD.targets AS t JOIN gaia AS g
           ON 1 = CONTAINS(POINT(g.ra, g.dec), CIRCLE(t.ra, t.dec, {RADIUS_DEG}))"""


@contextlib.contextmanager
def service(endpoint: str) -> Iterator[Ask]:
    def ask(parameters: dict[str, str]) -> bytes:
        parts = [f'--part\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{value}\r\n'
                 for name, value in {"LANG": "ADQL", **parameters}.items()]
        with contextlib.closing(http.client.HTTPConnection(address)) as connection:
            connection.request("POST", "/tap/sync", "".join(parts) + "--part--\r\n",
                               {"Content-Type": "multipart/form-data; boundary=part"})
            return connection.getresponse().read()

    with web(endpoint) as address:
        yield ask


def command(client: starcat.Client, *words: object) -> bytes:
    options = ["--format", "votable", "--connect", client.endpoint]
    return subprocess.run([STARCAT, *map(str, words), *options], check=True,
                          capture_output=True).stdout


def require_same(ours: bytes, theirs: bytes, what: str) -> None:
    mine, its = (sorted(re.findall(rb"<TD>(\d{19})<", answer)) for answer in (ours, theirs))
    require(mine and mine == its, what)


def targets_as_votable(ra: Any, dec: Any) -> str:
    fields = "".join(f'<FIELD name="{name}" datatype="{kind}"/>'
                     for name, kind in [("n", "int"), ("ra", "double"), ("dec", "double")])
    rows = "".join(f"<TR><TD>{n}</TD><TD>{lon}</TD><TD>{lat}</TD></TR>\n"
                   for n, (lon, lat) in enumerate(zip(ra.tolist(), dec.tolist())))
    return (f"<VOTABLE><RESOURCE><TABLE>{fields}<DATA><TABLEDATA>\n{rows}"
            "</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>")


def race_commands(client: starcat.Client, folder: Path, targets: tuple[Any, Any]) -> Times:
    times: Times = {}
    scale = next(one.rows for one in client.status().catalogs if one.name == "gaia") / 20e6
    with service(client.endpoint) as ask:
        for name, radius, stars, count, is_sorted in [
            ("degree", 1, 3000, 20, False), ("six", 6, 70_000, 5, False),
            ("six_sorted", 6, 70_000, 5, True), ("million", 15, 1e6, 1, False),
        ]:
            def ours(at: Place) -> bytes:
                order = "ORDER BY sep_arcsec" if is_sorted else ""
                return ask({"QUERY": CONE.format(*at, radius, order)})

            def theirs(at: Place) -> bytes:
                return command(client, "cone", "gaia", *at, radius, "--sort",
                               "sep" if is_sorted else "none")

            centers = places_holding(client, stars * scale, radius, count)
            require_same(ours(centers[0]), theirs(centers[0]), "a cone through TAP")
            times |= race(f"tap_{name}", centers, ours, theirs)

        upload = targets_as_votable(targets[0][:10_000], targets[1][:10_000])
        (file := folder / "upload.vot").write_text(upload)
        join = {"QUERY": JOIN, "UPLOAD": "targets,param:table", "table": upload}
        xmatch = "xmatch", "gaia", file, "--radius", RADIUS_DEG, "--find", "all"
        require_same(ask(join), command(client, *xmatch), "a join through TAP")
        return times | race("tap_join", [0] * 5, lambda _: ask(join),
                            lambda _: command(client, *xmatch))
