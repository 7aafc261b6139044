"""A made-up Gaia, and `starcat fetch` as a user runs it. The address is always on loopback."""

import gzip
import hashlib
import json
import os
import random
import signal
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from archive import Archive, Exchange, Fault
from databases import pixels_of
from harness import PATIENCE, STARCAT, environment, run_cli
from skies import random_sky, rows

NO_PROXY = {"no_proxy": "*"}


def made_up_gaia(count: int, seed: int = 1) -> dict[str, Any]:
    """In order of id. Some stars have no magnitude or no motion, and some are on the usual cuts."""
    ra, dec, mag = random_sky(count, seed)
    chance = np.random.default_rng(seed + 1)
    mag += 3
    mag[:4], dec[4:6] = (16, 15.3, 15.30005, 16.00005), (-30, -30.0000001)
    mag[10::50] = np.nan
    pmra, pmdec = chance.normal(0, 20, (2, count))
    pmra[::7] = pmdec[::7] = np.nan
    stars = {"source_id": (pixels_of(ra, dec, 12) << 35) + 128 * np.arange(count),
             "ref_epoch": np.full(count, 2016.0), "ra": ra, "dec": dec, "pmra": pmra,
             "pmdec": pmdec, "phot_g_mean_mag": mag.round(5),
             "ruwe": chance.uniform(0.8, 2.5, count).round(3)}
    order = np.argsort(stars["source_id"])
    return {name: column[order] for name, column in stars.items()}


def within(stars: dict[str, Any], faintest: float | None = None, south: float = -90,
           north: float = 90) -> list[tuple[str, ...]]:
    """As `Fetch.stars` should give them."""
    wanted = (stars["dec"] >= south) & (stars["dec"] <= north)
    if faintest is not None:
        wanted &= stars["phot_g_mean_mag"] <= faintest
    columns = [stars[name][wanted].tolist()
               for name in ("source_id", "ra", "dec", "phot_g_mean_mag", "pmra", "ruwe")]
    return sorted(tuple("" if value != value else repr(value) for value in row)
                  for row in zip(*columns))


def bulk_files(stars: dict[str, Any], count: int = 24) -> dict[str, bytes]:
    """Laid out as ESA's are, with their list of checksums."""
    names = ["designation", *stars, "has_xp_sampled", "phot_variable_flag"]
    types = ["string", "int64", *["float64"] * 5, "float32", "float32", "bool", "string"]
    header = "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n" + "".join(
        f"# -\n#   name: {name}\n#   datatype: {kind}\n" for name, kind in zip(names, types))
    texts = [header + ",".join(names) + "\n"] * count
    step = 786_432 // count
    for row in zip(*(column.tolist() for column in stars.values())):
        cells = ",".join(map(str, row)).replace("nan", "null")
        texts[(row[0] >> 43) // step] += f'"Gaia DR3 {row[0]}",{cells},"False","NOT_AVAILABLE"\n'
    files = {f"GaiaSource_{i * step:06}-{(i + 1) * step - 1:06}.csv.gz":
             gzip.compress(text.encode()) for i, text in enumerate(texts)}
    listing = "\n".join(f"{hashlib.md5(data).hexdigest()}  {name}" for name, data in files.items())
    return files | {"_MD5SUM.txt": listing.encode()}


class Fetch:
    """One source from one archive into one store, with the source's keys amended as given."""

    def __init__(self, folder: Path, archive: Archive, source: str, **amendments: Any) -> None:
        self.archive, self.source, self.store = archive, source, folder / "store"
        self.sources = folder / "sources.yaml"
        self.amend(**amendments)

    def amend(self, **keys: Any) -> None:
        small = {"rows": None, "about_rows": 1000, "url": self.archive.url}
        self.sources.write_text(yaml.safe_dump({self.source: small | keys}))

    def words(self, *options: Any) -> list[str]:
        return list(map(str, ["fetch", self.source, "--url", self.archive.url, "--name", "stars",
                              "--store", self.store, "--sources", self.sources, "--patience", "30s",
                              *options]))

    def run(self, *options: Any, status: int | None = 0, env: dict[str, str] = NO_PROXY) -> str:
        """What it told the user."""
        said: str = run_cli(*self.words(*options), status=status, env=env).stderr
        if status == 0:
            assert not (self.store / "stars.fetch").exists()
        return said

    def refused(self, *options: Any) -> str:
        said = self.run(*options, status=1)
        assert not self.is_published()
        return said

    def start(self, *options: Any, stderr: int = subprocess.PIPE) -> subprocess.Popen[str]:
        return subprocess.Popen([STARCAT, *self.words(*options)], env=environment(NO_PROXY),
                                stderr=stderr, text=True)

    def is_published(self) -> bool:
        return (self.store / "stars.manifest").exists()

    def ask(self, *words: Any) -> list[dict[str, str]]:
        where = "--store", self.store, "--format", "csv"
        return rows(run_cli(words[0], "stars", *words[1:], *where))

    def stars(self) -> list[tuple[str, ...]]:
        return sorted(tuple(star[name] for name in ("id", "ra", "dec", "mag", "pmra", "ruwe"))
                      for star in self.ask("cone", 0, 0, 180, "--columns", "all"))

    def status(self) -> Any:
        done = run_cli("status", "stars", "--store", self.store, "--format", "json")
        return json.loads(done.stdout)["catalogs"][0]

    def run_through_chaos(self, seed: int, faults: list[Fault], *options: Any) -> int:
        """Spoils one answer in eight, and kills the command at random until the catalogue is there.
        Returns the number of kills."""
        chance = random.Random(seed)
        kills = 0

        def chaos(exchange: Exchange) -> None:
            if chance.random() < 1 / 8:
                chance.choice(faults)(exchange)

        self.archive.fault = chaos
        while not self.is_published():
            assert kills < 500, "it gets no further"
            life = chance.expovariate(1 / 0.08) + kills / 200
            with self.start("--timeout", "0.3s", *options) as process:
                try:
                    said = process.communicate(timeout=life)[1]
                    assert process.returncode == 0 or "the same command goes on" in said, said
                except subprocess.TimeoutExpired:
                    os.kill(process.pid, signal.SIGKILL)
                    process.wait(PATIENCE)
                    kills += 1
        return kills
