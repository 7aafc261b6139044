"""A PostgreSQL cluster of one's own, on a socket file alone, which can load starcat uninstalled."""

import contextlib
import os
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import psycopg2

SOURCES = Path(__file__).resolve().parents[2] / "clients/postgres"
SUPERUSER = "admin"


def pg_config(folder: str) -> Path:
    printed = subprocess.run(["pg_config", f"--{folder}"], check=True, stdout=subprocess.PIPE,
                             text=True).stdout
    return Path(printed.strip())


def under(root: Path, folder: str) -> Path:
    return root / pg_config(folder).relative_to("/")


def stage(build: Path, root: Path) -> Path:
    """Lays out a build's extension under `root` as its package would, for anyone to read."""
    modules, scripts = under(root, "pkglibdir"), under(root, "sharedir") / "extension"
    for folder, files in [(modules, [build / "clients/postgres/starcat.so"]),
                          (scripts, [SOURCES / "starcat.control", *SOURCES.glob("*.sql")])]:
        folder.mkdir(parents=True)
        for file in files:
            shutil.copy(file, folder)
    for path in [root, *root.rglob("*")]:
        path.chmod(0o755)
    return root


class Cluster:
    def __init__(self, folder: Path, database: str = "postgres") -> None:
        self.folder, self.database = folder, database
        self._psql = pg_config("bindir") / "psql"

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def sql(self, *statements: str) -> str:
        """What psql prints: a line for each row, with | between its values."""
        command = [str(self._psql), "-XqAt", "-v", "ON_ERROR_STOP=1", "-h", str(self.folder),
                   "-p", "5432", "-U", SUPERUSER, self.database]
        for statement in statements:
            command += ["-c", statement]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    def connect(self, user: str = SUPERUSER) -> Any:
        connection = psycopg2.connect(host=str(self.folder), port=5432, user=user,
                                      dbname=self.database)
        connection.autocommit = True
        return connection

    def new_database(self, name: str, options: str = "") -> "Cluster":
        self.sql(f"CREATE DATABASE {name} TEMPLATE template0 {options}")
        return Cluster(self.folder, name)

    def attach(self, source: object, timeout_s: float = 60) -> int:
        """The number of catalogues."""
        with contextlib.closing(self.connect()) as connection:
            cursor = connection.cursor()
            cursor.execute("CREATE EXTENSION IF NOT EXISTS starcat")
            cursor.execute("SELECT starcat_attach(%s, %s)", [str(source), timeout_s])
            return int(cursor.fetchone()[0])


@contextlib.contextmanager
def cluster(folder: Path, staged: Path, settings: Sequence[str] = ()) -> Iterator[Cluster]:
    """`staged` is the root that the extension lies under. Debian's server can be told of one."""
    folder.mkdir()
    account: dict[str, Any] = {}
    if os.geteuid() == 0:  # PostgreSQL will not run as root
        account = {"user": "nobody", "group": "nogroup", "extra_groups": []}
        shutil.chown(folder, "nobody")

    def control(program: str, *arguments: str) -> None:
        subprocess.run([str(pg_config("bindir") / program), "-D", str(folder / "data"), *arguments],
                       check=True, cwd=folder, stdout=subprocess.DEVNULL, **account)

    control("initdb", f"--username={SUPERUSER}", "--auth=trust", "--locale=C", "--encoding=UTF8",
            "--no-sync")
    modules = f"{under(staged, 'pkglibdir')}:{pg_config('pkglibdir')}"
    options = " ".join(f"-c {setting}" for setting in [
        "listen_addresses=", "port=5432", f"unix_socket_directories={folder}",
        f"extension_destdir={staged}", f"dynamic_library_path={modules}", *settings])
    control("pg_ctl", "--wait", "--log", str(folder / "log"), "--options", options, "start")
    try:
        yield Cluster(folder)
    finally:
        control("pg_ctl", "--wait", "--mode=immediate", "stop")
