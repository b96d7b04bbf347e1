"""The single-file engine."""

import getpass
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import msgspec

from cs_desk.basics.errors import Refusal
from cs_desk.store import database
from cs_desk.store.database import AS_TEXT, Database, Mode, Params, Row, insert_sql, translated
from cs_desk.store.errors import Busy, Conflict, Damaged, Unusable, broken_rule, unstorable
from cs_desk.store.roles import Role

_AMONG = "IN (SELECT value FROM json_each(?))"
_FAULTS = (sqlite3.Error, OverflowError, UnicodeEncodeError)
_LONG_SECONDS, _GAP_SECONDS = 0.1, 0.004
_OPTIONAL_PARTS = {"no such module: fts5": "FTS5", "no such table: json_each": "JSON"}
_PRAGMAS = (
    "foreign_keys = ON",
    # At FULL the journal's removal is not flushed, so a power cut could undo a posted payment.
    "synchronous = EXTRA",
    "fullfsync = ON",  # macOS flushes no further than the drive's cache without it
    "recursive_triggers = ON",  # or REPLACE would delete a row without asking its guard
    # A long write spills to the file, locking readers out, once it fills nine tenths of this.
    # Putting that off with `cache_spill` leaves no room for the pages that it reads.
    "cache_size = -40960",
)

for _kind, _as_text in AS_TEXT.items():
    sqlite3.register_adapter(_kind, _as_text)


class SqliteDatabase(Database):
    shared = False

    def __init__(self, path: Path, shown_as: Path | None = None) -> None:
        """Connect to a file that exists. Messages call a scratch file by the name it will have."""
        super().__init__(path)
        self.path = shown_as or path
        self._reserved: dict[str, int] = {}
        self._began = self._held = self._gap_ends = 0.0
        try:
            self.connection = sqlite3.connect(
                path,
                timeout=database.WAIT_SECONDS,
                isolation_level=None,
                check_same_thread=False,
                cached_statements=512,
            )
        except sqlite3.Error as error:
            raise self.explained(error) from None
        try:
            for pragma in _PRAGMAS:
                self.execute(f"PRAGMA {pragma}")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.connection.close()

    def identity(self) -> tuple[str, Role]:
        try:
            return getpass.getuser(), "supervisor"
        except (OSError, KeyError, ImportError):  # an account with no name, as in some containers
            return "unknown", "supervisor"

    def owns(self) -> bool:
        return True

    def _run(self, sql: str, params: Params) -> sqlite3.Cursor:
        if self._depth and not self.connection.in_transaction:
            # The engine undid the transaction; what follows must not be saved on its own.
            raise Unusable(f"Writing to {self.path} failed and nothing was saved. Try again.")
        sql, collections = translated(sql, "?", _AMONG, f"NOT {_AMONG}")
        if collections:
            params = list(params)
            for index in collections:
                params[index] = msgspec.json.encode(list(params[index])).decode()
        return self.connection.execute(sql, params)

    def query(self, sql: str, params: Params = ()) -> list[Row]:
        try:
            return self._run(sql, params).fetchall()
        except _FAULTS as error:
            raise self.explained(error) from None

    def stream(self, sql: str, params: Params = ()) -> Iterator[Row]:
        try:
            cursor = self._run(sql, params)
            while rows := cursor.fetchmany(1000):
                yield from rows
        except _FAULTS as error:
            raise self.explained(error) from None

    def execute(self, sql: str, params: Params = ()) -> int:
        try:
            return self._run(sql, params).rowcount
        except _FAULTS as error:
            raise self.explained(error) from None

    def execute_many(self, sql: str, rows: Iterable[Params]) -> None:
        if not self._depth:
            with self.transaction():
                return self.execute_many(sql, rows)
        self.execute("SELECT 1")  # refused if the engine has undone the transaction
        try:
            self.connection.executemany(sql, rows)
        except _FAULTS as error:
            raise self.explained(error) from None
        return None

    def insert(self, table: str, /, **values: object) -> int:
        if self._depth and table in self._reserved and "id" not in values:
            values["id"] = self.reserve_ids(table, 1)[0]
        try:
            return self._run(insert_sql(table, tuple(values)), [*values.values()]).lastrowid or 0
        except _FAULTS as error:
            raise self.explained(error) from None

    def insert_many(self, table: str, columns: Sequence[str], rows: Iterable[Params]) -> None:
        self.execute_many(insert_sql(table, tuple(columns)), rows)

    def reserve_ids(self, table: str, count: int) -> Sequence[int]:
        last = max(self.value(f"SELECT max(id) FROM {table}") or 0, self._reserved.get(table, 0))
        self._reserved[table] = last + count
        return range(last + 1, last + count + 1)

    def lock(self, table: str, ids: Iterable[int]) -> None:
        """A transaction already holds the whole file."""

    def lock_name(self, name: str) -> None:
        """A transaction already holds the whole file."""

    def share_name(self, name: str) -> None:
        """A transaction already holds the whole file."""

    def claim(self, sql: str, params: Params = ()) -> list[Row]:
        return self.query(sql, params)

    def all_indexed(self, index: str) -> Iterator[Row]:
        return self.stream(f"SELECT rowid, text FROM {index}")

    def put_indexed(self, index: str, texts: Sequence[Row]) -> None:
        self.execute_many(f"INSERT OR REPLACE INTO {index} (rowid, text) VALUES (?, ?)", texts)

    def _search(self, index: str, parts: list[str], limit: int) -> list[int]:
        phrases = " ".join('"' + part.replace('"', '""') + '"' for part in parts)
        sql = f"SELECT rowid FROM {index} WHERE {index} MATCH ? LIMIT ?"
        return self.column(sql, (phrases, limit))

    def _begin(self, mode: Mode) -> int:
        self._reserved.clear()
        if mode == "write":
            self._take_turn(database.WAIT_SECONDS)
        else:
            self.execute("BEGIN")
        self._began = time.monotonic()
        return int(self.value("PRAGMA user_version"))

    def write_locked(self) -> bool:
        if self._depth:
            return False
        try:
            self._take_turn(0)
        except Refusal as refusal:
            return isinstance(refusal, Busy)
        self.execute("ROLLBACK")
        return False

    def _take_turn(self, patience: float) -> None:
        """Get the write lock fairly.

        SQLite's own waiting looks only ten times a second, and would miss every gap between a
        billing run's chunks. So a waiter looks often, and a long writer leaves it a gap.
        """
        now = time.monotonic()
        if now < self._gap_ends:
            time.sleep(self._gap_ends - now)
        self.execute("PRAGMA busy_timeout = 1")
        try:
            while True:
                try:
                    self.execute("BEGIN IMMEDIATE")
                    return
                except Busy:
                    if time.monotonic() - now >= patience:
                        raise
        finally:
            self.execute(f"PRAGMA busy_timeout = {int(database.WAIT_SECONDS * 1000)}")

    def _commit(self) -> None:
        self.execute("COMMIT")
        now = time.monotonic()
        self._held += now - self._began  # many short turns in a row are as bad as a long one
        if self._held > _LONG_SECONDS:
            self._held, self._gap_ends = 0.0, now + _GAP_SECONDS

    def _open(self) -> bool:
        return self.connection.in_transaction

    def locked(self) -> Busy:
        return Busy(
            f"The database {self.path} is locked by another window or program. Nothing was "
            "changed. Let that finish or close it, then try again."
        )

    def explained(self, error: Exception) -> Exception:
        """The refusal for an engine's error, or the error itself when it is a bug."""
        if not isinstance(error, sqlite3.Error):
            return unstorable()
        code = getattr(error, "sqlite_errorcode", 0)
        if code == sqlite3.SQLITE_CONSTRAINT_TRIGGER:
            return Conflict(str(error))
        match code & 0xFF:
            case sqlite3.SQLITE_CONSTRAINT:
                return broken_rule(str(error))
            case sqlite3.SQLITE_BUSY:
                return self.locked()
            case sqlite3.SQLITE_FULL:
                cause, remedy = "is on a disk that is full", "Free some space, then try again"
            case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
                cause, remedy = "is read-only", "Allow writing to the file and to its folder"
            case sqlite3.SQLITE_CANTOPEN:
                cause, remedy = "cannot be opened", "Check that you may write to it and its folder"
            case sqlite3.SQLITE_IOERR:
                cause = "could not be read or written"
                remedy = "Check that its disk is connected and not full, then try again"
            case sqlite3.SQLITE_CORRUPT:
                return damaged(self.path)
            case sqlite3.SQLITE_NOTADB:
                return not_a_database(self.path)
            case _ if lacking := _OPTIONAL_PARTS.get(str(error)):
                return Unusable(
                    f"This Python's SQLite was built without {lacking}, which cs-desk needs. "
                    "Nothing was changed. Install a Python from python.org or a current system."
                )
            case _:
                return damaged(self.path) if "decode to UTF-8" in str(error) else error
        return Unusable(f"The file {self.path} {cause}. Nothing was changed. {remedy}.")


def damaged(path: Path) -> Damaged:
    return Damaged(
        f"The database {path} is damaged. It was left as it is. Put a backup in its place with "
        f"`cs-desk restore FILE`; the automatic ones are in {path.parent / 'backups'}."
    )


def not_a_database(path: Path) -> Damaged:
    return Damaged(
        f"The file {path} is damaged, or is not a database. It was left as it is. "
        "Check the name, or put a backup in its place with `cs-desk restore FILE`."
    )
