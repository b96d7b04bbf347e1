"""Entered figures. A change or a withdrawal is a new row beside the old one."""

from collections.abc import Iterable
from datetime import date, datetime

from msgspec import Struct

from cs_desk.store import stamps
from cs_desk.store.database import Database
from cs_desk.store.mapper import MappedTable, Mapper
from cs_desk.tariffs.figures import ANY_UTILITY, Figure

FigureSlot = tuple[str, date, str, str, str, str]


class FigureRecord(Struct, frozen=True):
    figure: Figure
    clerk: str
    at: datetime
    withdrawn: bool = False


_FIGURES = MappedTable("figures", FigureRecord, figure=Mapper(Figure, customer_class="class"))


def slot(figure: Figure) -> FigureSlot:
    """What a figure is for. A later one for the same slot replaces it."""
    return figure.key, figure.start, figure.area, figure.zone, figure.customer_class, figure.cycle


def history(db: Database, utility: str) -> list[FigureRecord]:
    """Oldest first, with the figures that serve every utility."""
    return _FIGURES.where(db, "utility IN (?, ?)", utility, ANY_UTILITY)


def in_force(db: Database, utility: str) -> dict[FigureSlot, FigureRecord]:
    last = {slot(record.figure): record for record in history(db, utility)}
    return {place: record for place, record in last.items() if not record.withdrawn}


def add(db: Database, records: Iterable[tuple[str, FigureRecord]]) -> None:
    """Each record under its utility."""
    pairs = list(records)
    _FIGURES.insert(db, (record for _, record in pairs), utility=(owner for owner, _ in pairs))
    stamps.renew(db, "figures")
