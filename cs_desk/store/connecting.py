"""Opening a database on either engine, and bringing its tables up to date."""

from collections.abc import Sequence
from pathlib import Path

from cs_desk.store.database import Database
from cs_desk.store.engines import sqlite_schema
from cs_desk.store.engines.sqlite import SqliteDatabase
from cs_desk.store.errors import Unusable
from cs_desk.store.location import Location
from cs_desk.store.schema import migration_names


def connect(location: Location, create: bool = False) -> Database:
    """A bare connection, whatever the database holds."""
    if isinstance(location, Path):
        return sqlite_schema.connect(location, create)
    try:
        from cs_desk.store.engines.postgres import PostgresDatabase
    except ImportError:
        raise Unusable(
            "A shared database needs the PostgreSQL driver. Install it with "
            '`python -m pip install "psycopg[binary]"`, or install cs-desk with its postgres extra.'
        ) from None
    return PostgresDatabase(location)


def open_database(location: Location, create: bool = True) -> Database:
    """A connection to a database with this version's tables."""
    db = connect(location, create)
    try:
        done = applied(db)
        if len(done) < len(migration_names()):
            migrate(db, migration_names())
    except BaseException:
        db.close()
        raise
    return db


def applied(db: Database) -> list[str]:
    if isinstance(db, SqliteDatabase):
        return sqlite_schema.applied(db)
    from cs_desk.store.engines import postgres, postgres_schema

    assert isinstance(db, postgres.PostgresDatabase)
    return postgres_schema.applied(db)


def migrate(db: Database, names: Sequence[str]) -> None:
    if isinstance(db, SqliteDatabase):
        return sqlite_schema.migrate(db, names)
    from cs_desk.store.engines import postgres, postgres_schema

    assert isinstance(db, postgres.PostgresDatabase)
    return postgres_schema.migrate(db, names)
