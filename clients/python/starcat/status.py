"""What a daemon says about itself."""

from __future__ import annotations

from dataclasses import dataclass, field

from ._wire import Table
from .stars import ColumnInfo, record


@dataclass(frozen=True)
class PartStatus:
    part: str
    tablespace: str
    path: str
    bytes: int
    residency: str


@dataclass(frozen=True)
class CatalogStatus:
    name: str
    problem: str  # why it is disabled; empty while it serves
    generation: int
    rows: int
    epoch: float | None
    preset: str
    columns: list[ColumnInfo]
    estimates: list[ColumnInfo]  # bands that can be asked for by name
    parts: list[PartStatus]
    reload_problem: str = ""  # why its new files were refused; the old ones are being served
    check_age_s: float | None = None  # since the daemon last read all its parts to check them
    check_problem: str = ""  # what that found
    limits: str = ""  # which stars of its survey it leaves out
    name_columns: list[str] = field(default_factory=list)
    source: str = ""  # of `starcat fetch`, and the rest likewise
    url: str = ""
    credit: str = ""
    terms: str = ""


@dataclass(frozen=True)
class PluginStatus:
    name: str
    state: str  # ok, waiting or failed
    detail: str


@dataclass(frozen=True)
class RequestStatus:
    kind: str
    count: int
    errors: int
    median_us: float
    p90_us: float
    p99_us: float
    max_us: float


@dataclass(frozen=True)
class Status:
    version: str
    catalogs: list[CatalogStatus]
    instruments: list[str]
    uptime_s: float
    resident_bytes: int
    heap_bytes: int
    publish_endpoint: str
    reload_problem: str  # why the last reload was refused
    plugins: list[PluginStatus]
    requests: list[RequestStatus]
    endpoint_problems: list[str] = field(default_factory=list)  # of each that is not bound yet


def read_status(table: Table) -> Status:
    return record(
        Status,
        table,
        catalogs=[_read_catalog(catalog) for catalog in table["catalogs"]],
        instruments=list(table["instruments"]),
        endpoint_problems=list(table["endpoint_problems"]),
        plugins=[record(PluginStatus, plugin) for plugin in table["plugins"]],
        requests=[record(RequestStatus, kind) for kind in table["requests"]],
    )


def _read_catalog(table: Table) -> CatalogStatus:
    return record(
        CatalogStatus,
        table,
        columns=[record(ColumnInfo, column) for column in table["columns"]],
        estimates=[record(ColumnInfo, column) for column in table["estimates"]],
        name_columns=list(table["name_columns"]),
        parts=[record(PartStatus, part) for part in table["parts"]],
    )
