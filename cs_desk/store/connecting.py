"""Picking the engine for a location. PostgreSQL's driver is imported only when it is used."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

from cs_desk.store.database import Database
from cs_desk.store.engines import sqlite_schema
from cs_desk.store.errors import Unusable
from cs_desk.store.location import Location
from cs_desk.store.schema import SchemaTable, SearchIndex


class Tools(Protocol):
    """What each engine does to a whole database of its own kind."""

    def applied(self, db: Any) -> list[str]:
        """The migrations that it has had. One that is newer, or is not ours, is refused."""

    def migrate(self, db: Any, names: Sequence[str]) -> None:
        """Apply those that it lacks, in one transaction."""

    def settle(self, db: Any) -> None:
        """Get a recognised, up-to-date database ready for use."""

    def problems(self, db: Any) -> list[str]:
        """Damage, and any guard that is missing."""

    def columns(self, db: Any, table: str) -> list[str]: ...

    def keep_out_others(self, db: Any) -> None:
        """Make every other desk wait, at least until the transaction ends."""

    def emptied(
        self, db: Any, holders: Sequence[SchemaTable | SearchIndex]
    ) -> AbstractContextManager[None]:
        """Inside a transaction: every table empty and its guards lifted, for loading a copy."""


def connect(location: Location, create: bool = False) -> Database:
    """A bare connection, whatever the database holds."""
    if isinstance(location, Path):
        return sqlite_schema.connect(location, create)
    try:
        from cs_desk.store.engines.postgres import PostgresDatabase
    except ImportError:
        raise Unusable(
            "A shared database needs the PostgreSQL driver, which is cs-desk's postgres extra. "
            f'Install it with: "{sys.executable}" -m pip install "psycopg[binary]"'
        ) from None
    return PostgresDatabase(location)


def tools(db: Database) -> Tools:
    if not db.shared:
        return sqlite_schema
    from cs_desk.store.engines import postgres_schema

    return postgres_schema
