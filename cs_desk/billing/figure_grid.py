"""Which figures the areas in use need, month by month, and which are on file."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.pricing import Pricer
from cs_desk.billing.rates import Need
from cs_desk.tariffs.figures import DEPOSIT_INTEREST, Figure, FigureBook, FigureKind, figure_kinds
from cs_desk.tariffs.lookup import class_title


class Slot(Struct, frozen=True):
    """One row: a figure for one place and class."""

    kind: FigureKind
    area: str = ""
    zone: str = ""
    customer_class: str = ""
    cycle: str = ""

    @property
    def label(self) -> str:
        zone, cycle = self.zone and f"{self.zone} zone", self.cycle and f"cycle {self.cycle}"
        parts = self.kind.title, self.area, zone, class_title(self.customer_class).lower(), cycle
        return ", ".join(part for part in parts if part)

    def figure(self, month: Month, value: Decimal) -> Figure:
        start = self.kind.start_for(month.first)
        where = self.area, self.zone, self.customer_class, self.cycle
        return Figure(self.kind.key, value, start, *where)

    def find(self, figures: FigureBook, month: Month) -> Figure | None:
        where = self.area, self.zone, self.customer_class, self.cycle
        return figures.find(self.kind, month.last, *where)

    def last_before(self, books: Sequence[FigureBook], month: Month) -> Decimal | None:
        """The latest value in the year and a bit before `month`."""
        earlier = (self.find(book, month.plus(-back)) for back in range(1, 14) for book in books)
        return next((figure.value for figure in earlier if figure), None)


class FigureCell(Struct, frozen=True):
    figure: Figure | None
    used: bool  # a bill of that month would use it
    missing: bool


def figure_grid(
    pricer: Pricer,
    in_use: Iterable[tuple[str, str]],
    months: Sequence[Month],
    entered: Iterable[Figure],
    interest: FigureBook,
) -> dict[Slot, list[FigureCell]]:
    """Rows for each (area, class) in use, and for anything narrower that was entered."""
    kinds = figure_kinds(pricer.tariff)
    # A figure that serves the whole utility has a row even before any area is in use.
    general = (kind for kind in kinds.values() if kind.place == "utility")
    needed: dict[Slot, dict[Month, bool]] = {Slot(kind): {} for kind in general}
    for area, customer_class in in_use:
        for month in months:
            for need in _needs(pricer, area, customer_class, month):
                slot = Slot(kinds[need.key], need.area, need.zone, need.customer_class)
                by_month = needed.setdefault(slot, {})
                by_month[month] = by_month.get(month, False) or need.missing
    for figure in entered:
        kind = kinds.get(figure.key)
        if kind and (kind.holds != "month" or Month.of(figure.start) in months):
            where = figure.area, figure.zone, figure.customer_class, figure.cycle
            needed.setdefault(Slot(kind, *where), {})
    order = list(kinds)
    grid = {
        slot: [
            FigureCell(slot.find(pricer.figures, m), m in needed[slot], needed[slot].get(m, False))
            for m in months
        ]
        for slot in sorted(needed, key=lambda slot: (order.index(slot.kind.key), slot.label))
    }
    yearly = Slot(DEPOSIT_INTEREST)
    rates = [yearly.find(interest, month) for month in months]
    return grid | {yearly: [FigureCell(rate, True, rate is None) for rate in rates]}


def _needs(pricer: Pricer, area: str, customer_class: str, month: Month) -> list[Need]:
    try:
        return pricer.needs(area, customer_class, month.first, month.last, month.last)
    except Refusal:  # no rates that month, so no figure is needed either
        return []
