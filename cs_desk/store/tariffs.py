"""Tariffs in the store: one row for each revision of a utility's whole tariff."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from cs_desk.store import stamps
from cs_desk.store.database import Database
from cs_desk.store.mapper import Mapper
from cs_desk.tariffs.codec import from_json, to_json
from cs_desk.tariffs.model import Tariff

Origin = Literal["shipped", "entered"]


class Revision(Struct, frozen=True):
    id: int
    utility: str
    name: str
    origin: Origin
    clerk: str
    at: datetime
    note: str


_REVISION = Mapper(Revision)


def revisions(db: Database) -> list[Revision]:
    """Newest first."""
    return _REVISION.select(db, "FROM tariff_revisions ORDER BY id DESC")


def in_force(db: Database) -> dict[str, Revision]:
    """By utility: the last that was entered, or else the last that was shipped."""
    ranked = sorted(revisions(db), key=lambda r: (r.utility, r.origin == "entered", r.id))
    return {revision.utility: revision for revision in ranked}


def load(db: Database, revision: int) -> Tariff | None:
    body = db.value("SELECT body FROM tariff_revisions WHERE id = ?", [revision])
    return from_json(body) if body else None


def shipped_digests(db: Database) -> set[str]:
    return set(db.column("SELECT digest FROM tariff_revisions WHERE digest IS NOT NULL"))


def add(
    db: Database, tariff: Tariff, clerk: str, at: datetime, note: str = "", digest: str = ""
) -> int:
    """A shipped revision has its file's digest; an entered one has none."""
    stamps.renew(db, "tariffs")
    return db.insert(
        "tariff_revisions",
        utility=tariff.utility,
        name=tariff.name,
        origin="shipped" if digest else "entered",
        clerk=clerk,
        at=at,
        note=note,
        digest=digest or None,
        body=to_json(tariff),
    )
