"""Making, recognising and upgrading a database file."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from cs_desk.store.engines.sqlite import SqliteDatabase
from cs_desk.store.errors import Unusable, newer_schema
from cs_desk.store.schema import APPEND_ONLY, SearchIndex, Table, migration_names, pieces

APPLICATION_ID = 0x43534453  # "CSDS", in the file's header
_OLDEST_SQLITE = (3, 37)  # STRICT tables
_MIGRATION_SET = "cs-desk"


def connect(path: Path, create: bool) -> SqliteDatabase:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise Unusable(
            f"This Python has SQLite {sqlite3.sqlite_version}, and cs-desk needs 3.37 or later. "
            "Install a newer Python."
        )
    try:
        if create and not path.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            # SQLite gives the journal the same permissions.
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        if not path.exists():
            raise Unusable(f"There is no database at {path}. Check the name.", "db")
        if not path.is_file():
            raise Unusable(f"{path} is not a file. Name a file, such as desk.db.", "db")
    except OSError as error:
        cause = (error.strerror or "no access").lower()
        raise Unusable(f"Cannot open {path}: {cause}. Choose another folder.", "db") from None
    return SqliteDatabase(path)


def applied(db: SqliteDatabase) -> list[str]:
    """The migrations that a file has had. One that is not ours, or is newer, is refused."""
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
    """Bring the file up to `names` in one transaction, so two first starts cannot collide."""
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


def _statements(migration: str) -> Iterator[str]:
    for piece in pieces(migration, "sqlite"):
        if isinstance(piece, SearchIndex):
            options = "tokenize = 'trigram case_sensitive 1', columnsize = 0"
            yield f"CREATE VIRTUAL TABLE {piece.name} USING fts5(text, {options})"
        elif isinstance(piece, Table):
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
