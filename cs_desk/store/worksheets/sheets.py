"""Worksheets as typed, and the results that were adopted."""

from datetime import datetime

from msgspec import Struct, json

from cs_desk.store.database import Database
from cs_desk.store.mapper import MappedTable
from cs_desk.tariffs.figures import Figure


class TypedSheet(Struct, frozen=True):
    """A worksheet's boxes and rows as text, right or wrong."""

    values: dict[str, str] = {}
    rows: dict[str, list[dict[str, str]]] = {}


class Adoption(Struct, frozen=True):
    figure: Figure
    inputs: dict[str, str]
    clerk: str
    at: datetime


_ADOPTIONS = MappedTable("worksheet_adoptions", Adoption)


def draft(db: Database, utility: str, sheet: str, scope: str) -> TypedSheet | None:
    sql = "SELECT typed FROM worksheet_drafts WHERE utility = ? AND sheet = ? AND scope = ?"
    text = db.value(sql, (utility, sheet, scope))
    return json.decode(text, type=TypedSheet) if text else None


def drafts(db: Database, utility: str, sheet: str) -> list[TypedSheet]:
    """The latest typed first."""
    sql = "SELECT typed FROM worksheet_drafts WHERE utility = ? AND sheet = ? ORDER BY at DESC"
    return [json.decode(text, type=TypedSheet) for text in db.column(sql, (utility, sheet))]


def save_draft(
    db: Database, utility: str, sheet: str, scope: str, typed: TypedSheet, clerk: str, at: datetime
) -> None:
    db.execute(
        "INSERT INTO worksheet_drafts (utility, sheet, scope, typed, clerk, at)"
        " VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (utility, sheet, scope)"
        " DO UPDATE SET typed = excluded.typed, clerk = excluded.clerk, at = excluded.at",
        (utility, sheet, scope, json.encode(typed).decode(), clerk, at),
    )


def adoptions(db: Database, utility: str, sheet: str) -> list[Adoption]:
    """Oldest first."""
    return _ADOPTIONS.where(db, "utility = ? AND sheet = ?", utility, sheet)


def add_adoption(db: Database, utility: str, sheet: str, adoption: Adoption) -> None:
    _ADOPTIONS.insert(db, [adoption], utility=[utility], sheet=[sheet])
