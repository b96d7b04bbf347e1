"""The migrations in `db/`, each written once for both engines.

A migration is plain SQL with a few declarations in comments:

    -- access: append-only, written by clerk, read by supervisor    above every table
    -- supervisor rows: CONDITION        below that: rows that a clerk may not add
    -- search: NAME                      an index for `Database.search`
    -- only sqlite | -- only postgres | -- both       which engine runs what follows
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from cs_desk.basics.bundled import bundled
from cs_desk.store.roles import Role

Engine = Literal["sqlite", "postgres"]

FOLDER = bundled("db")
_PIECE = r"""(?mx)
    ^--\ (?:only\ (?P<engine>sqlite|postgres)|(?P<both>both))\ *$
  | ^--\ search:\ (?P<search>\w+).*$
  | ^(?:--\ access:\ (?P<access>.*)\n(?:--\ supervisor\ rows:\ (?P<reserved>.*)\n)?(?:--.*\n)*)?
    CREATE\ TABLE\ (?P<table>\w+)\ \((?P<body>(?s:.*?))^\)(?P<clustered>\ WITHOUT\ ROWID)?;
"""
_ACCESS = r"(append-only, )?written by (clerk|supervisor)(, read by supervisor)?"
APPEND_ONLY = "A posted record cannot be changed or deleted. Enter a correction instead."


class SchemaTable(NamedTuple):
    name: str
    body: str  # its columns and constraints
    append_only: bool
    writer: Role
    reader: Role
    supervisor_rows: str
    without_rowid: bool

    @property
    def numbered(self) -> bool:
        """The database gives each row its `id`."""
        return bool(re.search(r"(?m)^\s*id\s+INTEGER PRIMARY KEY\s*(,|$)", self.body))

    @property
    def signed(self) -> bool:
        """The server fills in who added each row."""
        return self.append_only and bool(re.search(r"(?m)(^|,)\s*clerk\s+TEXT", self.body))


class SearchIndex(NamedTuple):
    name: str


MigrationPiece = str | SchemaTable | SearchIndex


def migration_names() -> tuple[str, ...]:
    return _names_in(FOLDER)


@cache
def _names_in(folder: Path) -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in folder.glob("[0-9]*.sql")))


def pieces(migration: str, engine: Engine) -> Iterator[MigrationPiece]:
    """What one engine runs for a migration, in order."""
    text = (FOLDER / f"{migration}.sql").read_text(encoding="utf-8")
    wanted, position = True, 0
    for match in re.finditer(_PIECE, text):
        if wanted:
            yield text[position : match.start()]
        position = match.end()
        if match["engine"] or match["both"]:
            wanted = match["engine"] in (None, engine)
        elif wanted:
            yield SearchIndex(match["search"]) if match["search"] else _table(match)
    if wanted:
        yield text[position:]


def stored(migrations: Iterable[str]) -> list[SchemaTable | SearchIndex]:
    """Everything that holds data, each table after those that it refers to."""
    found = (piece for name in migrations for piece in pieces(name, "sqlite"))
    return [piece for piece in found if not isinstance(piece, str)]


def _table(match: re.Match[str]) -> SchemaTable:
    access = re.fullmatch(_ACCESS, (match["access"] or "").strip())
    if not access:
        raise ValueError(f"Table {match['table']} needs a line above it: -- access: {_ACCESS}")
    return SchemaTable(
        name=match["table"],
        body=re.sub(r"('[^']*')| *--.*", lambda found: found[1] or "", match["body"]),
        append_only=bool(access[1]),
        writer="clerk" if access[2] == "clerk" else "supervisor",
        reader="supervisor" if access[3] else "read-only",
        supervisor_rows=match["reserved"] or "",
        without_rowid=bool(match["clustered"]),
    )
