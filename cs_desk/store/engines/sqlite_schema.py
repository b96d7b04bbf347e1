"""Making, recognising and upgrading a database file."""

import os
import sqlite3
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from cs_desk.store.engines.sqlite import SqliteDatabase, not_a_database
from cs_desk.store.errors import Busy, Damaged, Unusable, newer_schema
from cs_desk.store.schema import APPEND_ONLY, SchemaTable, SearchIndex, migration_names, pieces

APPLICATION_ID = 0x43534453  # "CSDS", in the file's header
_OLDEST_SQLITE = (3, 37)  # STRICT tables
_SMALLEST_PAGE = 512
_MIGRATION_SET = "cs-desk"


def connect(path: Path, create: bool) -> SqliteDatabase:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise Unusable(
            f"This Python has SQLite {sqlite3.sqlite_version}, and cs-desk needs 3.37 or later. "
            "Install a newer Python."
        )
    try:
        if create and not path.exists():
            for folder in reversed(path.parents):
                if not folder.is_dir():
                    folder.mkdir(mode=0o700, exist_ok=True)
            # SQLite gives the journal the same permissions.
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        if not path.exists():
            raise Unusable(f"There is no database at {path}. Check the name.", "db")
        if not path.is_file():
            raise Unusable(f"{path} is not a file. Name a file, such as desk.db.", "db")
        status = path.stat()
    except OSError as error:
        cause = (error.strerror or "no access").lower()
        raise Unusable(f"Cannot open {path}: {cause}. Choose another folder.", "db") from None
    if 0 < status.st_size < _SMALLEST_PAGE:  # SQLite would write over a one-byte file
        raise not_a_database(path)
    db = SqliteDatabase(path)
    if not (status.st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        db.read_only = True
        db.execute("PRAGMA query_only = ON")  # binds an administrator too, as the file's mode won't
    return db


def in_memory() -> SqliteDatabase:
    """New tables that are gone when the connection closes."""
    db = SqliteDatabase(Path(":memory:"))
    for name in migration_names():
        for statement in _statements(name):
            db.execute(statement)
    return db


def applied(db: SqliteDatabase) -> list[str]:
    with db.snapshot():
        if db.value("PRAGMA application_id") != APPLICATION_ID:
            if db.value("SELECT count(*) FROM sqlite_master"):
                raise Unusable(
                    f"{db.path} is another program's database, so it was left alone. "
                    "Choose a cs-desk database or a new file name.",
                    "db",
                )
            return []
        names = db.column("SELECT name FROM _sqlite_migrations")
    if not set(names) <= set(migration_names()):
        raise newer_schema(str(db.path))
    return names


def migrate(db: SqliteDatabase, names: Sequence[str]) -> None:
    import sqlite_utils  # slow to import, and needed only here

    migrations = sqlite_utils.Migrations(_MIGRATION_SET)
    for name in names:

        def run(_: sqlite_utils.Database, name: str = name) -> None:
            for statement in _statements(name):
                db.execute(statement)

        migrations(name=name)(run)
    with db.transaction():
        try:
            migrations.apply(sqlite_utils.Database(db.connection, execute_plugins=False))
        except sqlite3.Error as error:
            raise db.explained(error) from None
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(names)}")


def settle(db: SqliteDatabase) -> None:
    """Undo what copying the file, or opening it in another program, may have changed."""
    with suppress(OSError):  # another user's file, or a drive with no permissions
        mode = stat.S_IMODE(db.path.stat().st_mode)
        if mode & ~stat.S_IRWXU and os.name != "nt":
            db.path.chmod(mode & stat.S_IRWXU)
    if not db.read_only and db.value("PRAGMA journal_mode") != "delete":
        with suppress(Busy):
            db.value("PRAGMA journal_mode = DELETE")


def problems(db: SqliteDatabase) -> list[str]:
    try:
        faults = [fault for fault in db.column("PRAGMA integrity_check(20)") if fault != "ok"]
    except Damaged as damage:
        return [damage.message]
    if faults:
        return [f"The file is damaged: {' '.join(fault.split())[:200]}" for fault in faults]
    orphans = db.query(
        'SELECT "table", parent, count(*) FROM pragma_foreign_key_check GROUP BY 1, 2'
    )
    found = [
        f"Rows of {table} refer to rows of {parent} that are missing ({count:,} in all)."
        for table, parent, count in orphans
    ]
    listing = "SELECT type, name, sql FROM sqlite_master WHERE type IN ('trigger', 'index')"
    present = set(db.query(listing))
    with in_memory() as model:
        return found + [
            f"The {kind} {name}, which protects the records, is missing or was altered."
            for kind, name, sql in model.query(listing)
            if (kind, name, sql) not in present
        ]


def columns(db: SqliteDatabase, table: str) -> list[str]:
    return db.column("SELECT name FROM pragma_table_info(?)", [table])


def keep_out_others(db: SqliteDatabase) -> None:
    if not db.in_transaction:  # one holds the write lock already
        db.value("PRAGMA locking_mode = EXCLUSIVE")  # the next lock lasts until the file closes
        db.execute("BEGIN EXCLUSIVE")
        db.execute("COMMIT")


@contextmanager
def emptied(db: SqliteDatabase, holders: Sequence[SchemaTable | SearchIndex]) -> Iterator[None]:
    guards = db.query("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
    for name, _ in guards:
        db.execute(f"DROP TRIGGER {name}")
    for holder in reversed(holders):
        db.execute(f"DELETE FROM {holder.name}")
    yield
    for _, definition in guards:
        db.execute(definition)


def _statements(migration: str) -> Iterator[str]:
    for piece in pieces(migration, "sqlite"):
        if isinstance(piece, SearchIndex):
            options = "tokenize = 'trigram case_sensitive 1', columnsize = 0"
            yield f"CREATE VIRTUAL TABLE {piece.name} USING fts5(text, {options})"
        elif isinstance(piece, SchemaTable):
            options = "STRICT, WITHOUT ROWID" if piece.without_rowid else "STRICT"
            yield f"CREATE TABLE {piece.name} ({piece.body}) {options}"
            for verb in ("update", "delete") if piece.append_only else ():
                yield (
                    f"CREATE TRIGGER {piece.name}_no_{verb} BEFORE {verb.upper()} ON {piece.name} "
                    f"BEGIN SELECT RAISE(ABORT, '{APPEND_ONLY}'); END"
                )
        else:
            statement = ""
            for part in piece.split(";"):
                statement += f"{part};"
                if sqlite3.complete_statement(statement):
                    yield statement
                    statement = ""
