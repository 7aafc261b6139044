"""The files and processes that the benchmarks work on."""

import contextlib
import json
import os
import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("STARCAT_BUILD", ROOT / "build")).resolve()
PROGRAMS = BUILD / "tests" / "bench"
STARCAT = BUILD / "clients" / "cli" / "starcat"
sys.path[:0] = [str(BUILD / "clients" / "python"), str(ROOT / "tests" / "support")]

import starcat as starcat  # noqa: E402

TARGETS = 870_973  # as many as AKARI/IRC has, which the 2MASS Kit's paper matches
RADIUS_DEG = 15 / 3600

Times = dict[str, float]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def seconds_for(action: Callable[[], object], repeats: int = 1) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


class Cost(NamedTuple):
    seconds: float
    heap_bytes: int  # at their peaks
    disk_bytes: int


def heap_bytes(pid: int) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) * 1024 for line in lines if line.startswith("RssAnon:"))


def cost_of(command: list[str], folder: Path, stdin: IO[bytes] | None = None) -> Cost:
    """Of a command that writes to the disk of that folder."""
    free, start = shutil.disk_usage(folder).free, time.perf_counter()
    heap = disk = 0
    with subprocess.Popen(command, stdin=stdin) as process:
        while process.poll() is None:
            heap = max(heap, heap_bytes(process.pid))
            disk = max(disk, free - shutil.disk_usage(folder).free)
            time.sleep(0.1)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - start, heap, disk)


def times_from(program: str | Path, *arguments: object) -> Times:
    """The program is one of the benchmark's own, unless its path is absolute."""
    lines = output_of(PROGRAMS / program, *arguments).splitlines()
    return {name: float(seconds) for name, seconds in map(str.split, lines)}


def spelled(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "us")
    return f"{seconds * scale:.3g} {unit}"


def require(agreed: object, what: str) -> None:
    if not agreed:
        sys.exit(f"the answers differ: {what}")


def make_csv(path: Path, *arguments: object) -> Path:
    with path.open("wb") as file:
        subprocess.run([PROGRAMS / "make_sky", *map(str, arguments)], check=True, stdout=file)
    return path


def read_positions(path: Path) -> tuple[Any, Any]:
    ra, dec = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2), unpack=True)
    return np.ascontiguousarray(ra), np.ascontiguousarray(dec)


def read_gaia(path: Path) -> dict[str, Any]:
    """The columns of a usual answer."""
    table = np.loadtxt(path, "i8,f8,f8,f8", delimiter=",", skiprows=1, usecols=range(4))
    return {name: table[f"f{i}"].copy() for i, name in enumerate(["id", "ra", "dec", "mag"])}


def import_command(store: Path, name: str, file: object) -> list[str]:
    return [str(STARCAT), "import", name, str(file), "--store", str(store), "--mag-col", "j_m",
            "--replace"]


@contextlib.contextmanager
def daemon(store: Path, residency: str = "ram", name: str = "starcat") -> Iterator[starcat.Client]:
    """Yields a client as soon as the daemon has loaded its indexes."""
    folder = store.parent
    endpoint = f"ipc://{folder}/{name}.sock"
    config = folder / f"{name}.yaml"
    config.write_text(json.dumps({
        "listen": [endpoint],
        "tablespaces": {"default": str(store)},
        "catalogs": {"sky": {"residency": residency}},
        "limits": {"sorted_rows": 20_000_000},
        "instruments": [str(ROOT / "config" / "instruments" / f"{example}.yaml")
                        for example in ("oag", "four-probe", "nasmyth", "arm")],
    }))
    command = [str(BUILD / "daemon" / "starcatd"), "--config", str(config)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True) as process:
        try:
            if not any("ready: " in line for line in process.stdout or ()):
                sys.exit(f"the daemon did not start; try {' '.join(command)}")
            with starcat.Client(endpoint, timeout=600) as client:
                yield client
        finally:
            process.terminate()


@contextlib.contextmanager
def web(endpoint: str) -> Iterator[str]:
    """Yields the host and port of a starcat-web."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    command = [str(BUILD / "clients/web/starcat-web"), "--listen", address, "--connect", endpoint]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            if not any("ready: " in line for line in process.stderr or ()):
                sys.exit(f"starcat-web did not start; try {' '.join(command)}")
            yield address
        finally:
            process.terminate()
