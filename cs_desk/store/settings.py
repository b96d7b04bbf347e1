"""The saved settings: one row for each time they were changed."""

from datetime import datetime
from typing import NamedTuple

from cs_desk.store import stamps
from cs_desk.store.database import Database


class Saved(NamedTuple):
    body: str
    clerk: str


def latest(db: Database) -> Saved | None:
    row = db.one("SELECT body, clerk FROM settings ORDER BY id DESC LIMIT 1")
    return Saved(*row) if row else None


def add(db: Database, body: str, clerk: str, at: datetime) -> None:
    db.insert("settings", body=body, clerk=clerk, at=at)
    stamps.renew(db, "settings")
