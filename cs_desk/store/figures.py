"""Entered figures. A change or a withdrawal is a new row beside the old one."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct

from cs_desk.store import stamps
from cs_desk.store.database import Database
from cs_desk.tariffs.figures import ANY_UTILITY, Figure

FigureSlot = tuple[str, date, str, str, str, str]
_COLUMNS = "key, value, start, area, zone, class, cycle, source, clerk, at, withdrawn"


class FigureRecord(Struct, frozen=True):
    figure: Figure
    clerk: str
    at: datetime
    withdrawn: bool = False


def slot(figure: Figure) -> FigureSlot:
    """What a figure is for. A later one for the same slot replaces it."""
    return figure.key, figure.start, figure.area, figure.zone, figure.customer_class, figure.cycle


def history(db: Database, utility: str) -> list[FigureRecord]:
    """Oldest first, with the figures that serve every utility."""
    sql = f"SELECT {_COLUMNS} FROM figures WHERE utility IN (?, ?) ORDER BY id"
    return [
        FigureRecord(
            Figure(key, Decimal(value), date.fromisoformat(start), *scope),
            clerk,
            datetime.fromisoformat(at),
            bool(withdrawn),
        )
        for key, value, start, *scope, clerk, at, withdrawn in db.query(sql, (utility, ANY_UTILITY))
    ]


def in_force(db: Database, utility: str) -> dict[FigureSlot, FigureRecord]:
    last = {slot(record.figure): record for record in history(db, utility)}
    return {place: record for place, record in last.items() if not record.withdrawn}


def add(db: Database, records: Iterable[tuple[str, FigureRecord]]) -> None:
    """Each record under its utility."""
    rows = []
    for utility, record in records:
        figure = record.figure
        scope = figure.area, figure.zone, figure.customer_class, figure.cycle, figure.source
        signed = record.clerk, record.at, record.withdrawn
        rows.append((utility, figure.key, figure.value, figure.start, *scope, *signed))
    db.insert_many("figures", ["utility", *_COLUMNS.split(", ")], rows)
    stamps.renew(db, "figures")
