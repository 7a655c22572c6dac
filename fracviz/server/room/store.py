"""The room's SQLite file. All processes of a server share the room through it."""

import asyncio
import hmac
import os
import queue
import secrets
import sqlite3
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

from fracviz.server.room.rules import Refusal

APPLICATION_ID = int.from_bytes(b"frvz")
VERSION = 1

# docs/files.md describes these tables. A change needs a new version and a migration.
_TABLES = (
    "CREATE TABLE room (secret TEXT NOT NULL, showing TEXT, led_at REAL NOT NULL)",
    "CREATE TABLE students (id TEXT PRIMARY KEY, joined_at REAL NOT NULL) WITHOUT ROWID",
    "CREATE TABLE questions (id TEXT PRIMARY KEY, lesson TEXT NOT NULL, step INTEGER NOT NULL,"
    " text TEXT NOT NULL, choices TEXT NOT NULL, answer INTEGER)",
    # AUTOINCREMENT never uses an id again, so a delayed vote cannot land in another round.
    "CREATE TABLE rounds (id INTEGER PRIMARY KEY AUTOINCREMENT, question TEXT NOT NULL,"
    " number INTEGER NOT NULL, state TEXT NOT NULL, asked_at REAL NOT NULL)",
    "CREATE TABLE votes (round INTEGER, student TEXT, choice INTEGER NOT NULL,"
    " PRIMARY KEY (round, student)) WITHOUT ROWID",
    "CREATE TABLE attempts (id INTEGER PRIMARY KEY AUTOINCREMENT, player TEXT NOT NULL, name TEXT NOT NULL,"
    " problem TEXT NOT NULL, title TEXT NOT NULL, query TEXT NOT NULL, score REAL NOT NULL,"
    " cost REAL NOT NULL, improvements INTEGER NOT NULL, revealed INTEGER NOT NULL,"
    " handed_in_at REAL NOT NULL)",
    "CREATE TABLE hidden (player TEXT PRIMARY KEY)",
)
_LOCK_SECONDS = 10

Database = sqlite3.Connection
_Result = TypeVar("_Result")
_Request = tuple[Callable[[], Any], Future[Any]]


def default_path(port: int) -> Path:
    """Return the file for the room on this port. It is not in the cache folder, which may be emptied."""
    return Path(platformdirs.user_data_dir("fracviz", False), f"room-{port}.sqlite")


class Store:
    """Runs functions on the room's file, in order and on one thread, so that the server never waits.

    Functions that arrive together share one transaction. So a whole class can vote at the same moment, even
    though every commit waits for the disk. Create the store before the server forks.
    """

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            # Only the owner may read the file, because it holds the presenter's secret.
            os.close(os.open(self.path, os.O_CREAT | os.O_RDWR, 0o600))
            with closing(self._connect()) as database:
                self.secret = _prepare(database)
        except (OSError, ValueError, sqlite3.Error) as error:
            reason = getattr(error, "strerror", None) or error
            raise ValueError(
                f"cannot use {self.path} as the room's file ({reason}); choose another with --room-file"
            ) from None
        self._requests: queue.SimpleQueue[_Request] = queue.SimpleQueue()
        self._database: Database | None = None
        self._lock = threading.Lock()

    def signature(self, *words: str) -> str:
        """Return a text that only this room can compute from the words."""
        return hmac.new(self.secret.encode(), repr(words).encode(), "sha256").hexdigest()

    def submit(self, function: Callable[..., _Result], *arguments: Any) -> Future[_Result]:
        """Start `function(database, *arguments)`. The result arrives after the changes are on the disk."""
        with self._lock:
            if self._database is None:
                self._database = self._connect()
                threading.Thread(target=self._serve, args=(self._database,), daemon=True).start()
        database, future = self._database, Future[_Result]()
        self._requests.put((lambda: function(database, *arguments), future))
        return future

    async def run(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        """Submit a function, and wait for its result without blocking the event loop."""
        return await asyncio.wrap_future(self.submit(function, *arguments))

    def _connect(self) -> Database:
        database = sqlite3.connect(
            self.path, timeout=_LOCK_SECONDS, isolation_level=None, check_same_thread=False
        )
        database.row_factory = sqlite3.Row
        database.execute("PRAGMA secure_delete = ON")  # Deleted names must not stay in the file.
        return database

    def _serve(self, database: Database) -> None:
        while True:
            batch = [self._requests.get()]
            while not self._requests.empty():
                batch.append(self._requests.get())
            batch = [request for request in batch if request[1].set_running_or_notify_cancel()]
            try:
                database.execute("BEGIN IMMEDIATE")
                outcomes = [_outcome(database, work) for work, _ in batch]
                database.execute("COMMIT")
            except sqlite3.Error as error:
                with suppress(sqlite3.Error):
                    database.rollback()
                message = f"The server cannot use the room's file ({error}), so nothing was saved."
                outcomes = [Refusal(message, 503) for _ in batch]
            for (_, future), outcome in zip(batch, outcomes, strict=True):
                (future.set_exception if isinstance(outcome, Exception) else future.set_result)(outcome)


def _outcome(database: Database, work: Callable[[], Any]) -> Any:
    """Return the result or the exception of one function. If it fails, only its own changes are undone."""
    database.execute("SAVEPOINT request")
    try:
        return work()
    except sqlite3.OperationalError:  # The disk is full, for example. That ends the whole transaction.
        raise
    except Exception as error:
        database.execute("ROLLBACK TO request")
        return error


def _prepare(database: Database) -> str:
    """Create the tables in an empty file, or check an existing file. Return the presenter's secret."""
    database.execute("BEGIN IMMEDIATE")
    owner, version = (
        database.execute(f"PRAGMA {key}").fetchone()[0] for key in ("application_id", "user_version")
    )
    tables = {row["sql"] for row in database.execute("SELECT sql FROM sqlite_master")}
    if not (owner or tables):
        for table in _TABLES:
            database.execute(table)
        database.execute("INSERT INTO room VALUES (?, NULL, 0)", [secrets.token_urlsafe(18)])
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {VERSION}")
    elif owner != APPLICATION_ID:
        raise ValueError("it is the database of another program")
    elif version > VERSION:
        raise ValueError(f"it has format version {version}, so it needs a newer fracviz")
    elif not tables >= {*_TABLES} or database.execute("PRAGMA quick_check").fetchone()[0] != "ok":
        raise ValueError("it is damaged")
    room = database.execute("SELECT secret FROM room").fetchone()
    if not room or not isinstance(room["secret"], str) or not room["secret"]:
        raise ValueError("it is damaged")
    database.execute("COMMIT")
    return room["secret"]
