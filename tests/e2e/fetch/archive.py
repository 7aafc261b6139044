"""An archive on loopback, which serves files and a TAP table, and misbehaves when told to."""

import contextlib
import hashlib
import re
import sqlite3
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit
from xml.sax.saxutils import escape

TYPES = {"source_id": "long", "n": "long", "ra": "double", "dec": "double", "pmra": "double",
         "pmdec": "double", "ref_epoch": "double", "phot_g_mean_mag": "float", "ruwe": "float"}


@dataclass
class Exchange:
    """A request, and the answer that a fault may yet spoil."""

    path: str
    query: str  # the ADQL
    asked: Any  # the request's headers
    time: float
    status: int = 200
    headers: dict[str, Any] = field(default_factory=dict)
    body: bytes = b""
    sent: int | None = None  # if not all of the body is; -1 for not even a status
    stalls: bool = False  # in place of closing the connection

    def replace(self, status: int, body: bytes = b"", **headers: Any) -> None:
        self.status, self.body = status, body
        self.headers = {"Content-Length": len(body)} | {
            name.replace("_", "-"): value for name, value in headers.items()}


Fault = Callable[[Exchange], None]


def votable(names: list[str], rows: list[tuple[Any, ...]], after: str = "") -> bytes:
    fields = "".join(f'<FIELD name="{name}" datatype="{TYPES[name]}"/>' for name in names)
    cells = "".join("<TR>" + "".join(f"<TD>{'' if value is None else value}</TD>" for value in row)
                    + "</TR>\n" for row in rows)
    return in_resource(f'<INFO name="QUERY_STATUS" value="OK"/><TABLE>{fields}'
                       f"<DATA><TABLEDATA>\n{cells}</TABLEDATA></DATA></TABLE>{after}")


def in_resource(content: str) -> bytes:
    return (f'<?xml version="1.0"?>\n<VOTABLE version="1.4"><RESOURCE type="results">{content}'
            "</RESOURCE></VOTABLE>\n").encode()


def refusal(words: str) -> bytes:
    return in_resource(f'<INFO name="QUERY_STATUS" value="ERROR">{escape(words)}</INFO>')


class Archive(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files: dict[str, bytes] = {}
        self.takes_ranges = True
        self.row_limit = 10**9
        self.marks_overflow = True
        self.fault: Fault = lambda exchange: None
        self.log: list[Exchange] = []
        self.connections = self.most_connections = 0
        self.lock = threading.Lock()  # guards all of these, and the database
        self.database = sqlite3.connect(":memory:", check_same_thread=False)
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01]).start()

    def close(self) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()

    def add_table(self, name: str, columns: dict[str, Any]) -> None:
        self.database.execute(f"ATTACH ':memory:' AS {name.split('.')[0]}")
        self.database.execute(f"CREATE TABLE {name} ({', '.join(columns)}, PRIMARY KEY(source_id))")
        self.database.executemany(f"INSERT INTO {name} VALUES ({','.join('?' * len(columns))})",
                                  zip(*(column.tolist() for column in columns.values())))
        self.database.commit()

    def answer(self, target: str, asked: Any) -> Exchange:
        address = urlsplit(target)
        given = {key: values[0] for key, values in parse_qs(address.query).items()}
        exchange = Exchange(address.path[1:], given.get("QUERY", ""), asked, time.monotonic())
        with self.lock:
            if exchange.path == "sync" and given["LANG"] == "ADQL":
                self.run_query(exchange, min(int(given["MAXREC"]), self.row_limit))
            else:
                self.serve_file(exchange)
            self.log.append(exchange)
            self.fault(exchange)
        return exchange

    def run_query(self, exchange: Exchange, limit: int) -> None:
        try:
            cursor = self.database.execute(re.sub(r"TOP (\d+)(.*)", r"\2 LIMIT \1", exchange.query))
        except sqlite3.Error as error:
            return exchange.replace(400, refusal(str(error)))
        found = cursor.fetchall()
        marked = len(found) >= limit and self.marks_overflow
        exchange.replace(200, votable([column[0] for column in cursor.description], found[:limit],
                                      '<INFO name="QUERY_STATUS" value="OVERFLOW"/>' * marked))

    def serve_file(self, exchange: Exchange) -> None:
        if exchange.path not in self.files:
            return exchange.replace(404, b"<html>Not found</html>")
        data = self.files[exchange.path]
        tag = f'"{hashlib.md5(data).hexdigest()}"'
        wanted = re.fullmatch(r"bytes=(\d+)-", exchange.asked.get("Range", ""))
        if not (wanted and self.takes_ranges and exchange.asked.get("If-Range", tag) == tag):
            return exchange.replace(200, data, ETag=tag)
        first = int(wanted[1])
        if first >= len(data):
            return exchange.replace(416, Content_Range=f"bytes */{len(data)}")
        exchange.replace(206, data[first:], ETag=tag,
                         Content_Range=f"bytes {first}-{len(data) - 1}/{len(data)}")


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Archive

    def handle(self) -> None:
        archive = self.server
        with archive.lock:
            archive.connections += 1
            archive.most_connections = max(archive.most_connections, archive.connections)
        with contextlib.suppress(ConnectionError):
            super().handle()
        with archive.lock:
            archive.connections -= 1

    def do_GET(self) -> None:
        exchange = self.server.answer(self.path, self.headers)
        if exchange.sent != -1:
            self.send_response(exchange.status)
            for name, value in exchange.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(exchange.body[:exchange.sent])
        if exchange.stalls:
            self.server.closing.wait()
        self.close_connection = exchange.sent is not None

    def log_message(self, *message: Any) -> None:
        pass


def cut(exchange: Exchange) -> None:
    exchange.sent = len(exchange.body) * 2 // 3


def cut_unseen(exchange: Exchange) -> None:
    """With no length, the end of the connection passes for that of the answer."""
    cut(exchange)
    del exchange.headers["Content-Length"]


def hang_up(exchange: Exchange) -> None:
    exchange.sent = -1


def stall(exchange: Exchange) -> None:
    cut(exchange)
    exchange.stalls = True


def corrupt(exchange: Exchange) -> None:
    middle = len(exchange.body) // 2
    exchange.body = exchange.body[:middle] + bytes(
        byte ^ 0xA5 for byte in exchange.body[middle:middle + 8]) + exchange.body[middle + 8:]


def corrupt_markup(exchange: Exchange) -> None:
    exchange.body = exchange.body.replace(b"</RESOURCE>", b"</RESOURSE>")


def portal(exchange: Exchange) -> None:
    exchange.replace(200, b"<html><body>Please sign in to the guest network</body></html>")


def too_many(exchange: Exchange) -> None:
    exchange.replace(429, b"Slow down", Retry_After=1)


def unavailable(exchange: Exchange) -> None:
    exchange.replace(503, b"<html>Down for maintenance</html>")


def once(fault: Fault, chosen: Callable[[Exchange], Any] = lambda exchange: True) -> Fault:
    """Spoils the first exchange that is chosen."""
    struck = []

    def strike(exchange: Exchange) -> None:
        if not struck and chosen(exchange):
            struck.append(exchange)
            fault(exchange)

    return strike
