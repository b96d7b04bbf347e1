"""What every worksheet and report shares: opening, working, keeping and adopting."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar

from msgspec.structs import replace

from cs_desk.accounts.text import clean
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input
from cs_desk.basics.names import fold, pick
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.billing.worksheets.gas_cost import units_per_mcf
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import figure_kind, figure_scope, set_figure
from cs_desk.desk.worksheets.form import (
    MAX_TEXT,
    Grid,
    Incomplete,
    Inputs,
    Known,
    SheetResult,
    SheetRow,
    TypedSheet,
    parse_rows,
)
from cs_desk.store.worksheets import sheets as stored
from cs_desk.store.worksheets.sheets import Adoption
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import Rider

Rows = dict[str, list[dict[str, Any]]]


class ChangedElsewhere(Refusal):
    """Keeping a worksheet would overwrite typing that this desk has not seen."""


class Sheet(ABC):
    """One worksheet, with all that the desk knows for it. Once open it needs no database."""

    name: ClassVar[str]
    title: ClassVar[str]
    PICKS: ClassVar[tuple[Input, ...]] = ()  # which month, zone and so on
    BOXES: ClassVar[tuple[Input, ...]] = ()
    GRIDS: ClassVar[tuple[Grid, ...]] = ()
    adoptable: ClassVar[bool] = False
    needs_tariff: ClassVar[bool] = True
    unkept: ClassVar[tuple[str, ...]] = ()  # boxes that hold for one report only

    def __init__(
        self,
        desk: Desk,
        utility: str,
        picked: Mapping[str, str],
        progress: Progress = unwatched,
    ) -> None:
        if not (self.needs_tariff or utility or desk.settings().utility):
            utility = next(iter(desk.utilities()))
        self.book = RateBook(desk.tariff(utility))
        self.utility, self.unit = self.book.tariff.utility, self.book.tariff.unit
        self.today = desk.today()
        # The ledger is one utility's; another's worksheets take nothing from it.
        self.has_ledger = desk.settings().utility == self.utility
        self.picked = self._checked(desk, picked)
        self.scope = scope_of(self.picked)
        self.kept = on_file(desk, self)
        self.source = ""
        self.known: dict[str, Known] = {}
        self.known_rows: dict[str, list[SheetRow]] = {}
        self.unused: set[str] = set()  # boxes that this tariff's formula has no use for
        with desk.db.snapshot():
            self._load(desk, progress)

    @classmethod
    def choices(cls, desk: Desk, book: RateBook) -> dict[str, dict[str, str]]:
        """For each of `PICKS` that has a list: its values with their titles, the usual first."""
        return {}

    @classmethod
    def usual(cls, today: date) -> dict[str, str]:
        """The month or year that is most likely wanted."""
        return {"month": str(Month.of(today)), "year": str(today.year)}

    @abstractmethod
    def _load(self, desk: Desk, progress: Progress) -> None:
        """Find the tariff's terms, and fill `known` and `known_rows`."""

    @abstractmethod
    def _work(self, given: Inputs) -> SheetResult: ...

    def _derived(self, values: Mapping[str, str], rows: Rows) -> dict[str, Known]:
        """Values that follow from other inputs."""
        return {}

    @cached_property
    def boxes(self) -> tuple[Input, ...]:
        return tuple(self._worded(box) for box in self.BOXES if box.name not in self.unused)

    @cached_property
    def grids(self) -> tuple[Grid, ...]:
        return tuple(replace(g, columns=tuple(map(self._worded, g.columns))) for g in self.GRIDS)

    def suggestions(self, typed: TypedSheet) -> dict[str, Known]:
        """What stands in for each box that is left blank."""
        try:
            rows = self._rows(typed)
        except Refusal:
            rows = {grid.name: [] for grid in self.grids}
        return self.known | self._derived(typed.values, rows)

    def inputs(self, typed: TypedSheet) -> Inputs:
        rows = self._rows(typed)
        known = self.known | self._derived(typed.values, rows)
        return Inputs(self.boxes, typed.values, known, rows)

    def work(self, typed: TypedSheet) -> SheetResult:
        """Refuses with `Incomplete` when something is merely still blank."""
        given = self.inputs(typed)
        return replace(self._work(given), inputs=given.used)

    def in_mcf(self, quantity: Decimal) -> Decimal:
        return quantity / units_per_mcf(self.unit)

    def riders(self, first: date, last: date) -> list[Rider]:
        """Those in force on any of these days, the newest first."""
        found = (
            rider
            for rider in self.book.tariff.riders
            if self.book.first_day(rider) <= last and first <= (rider.until or date.max)
        )
        return sorted(found, key=self.book.first_day, reverse=True)

    def pairs(self, grid: Grid, typed: TypedSheet) -> list[tuple[SheetRow, SheetRow]]:
        return grid.paired(self.known_rows.get(grid.name, ()), typed.rows.get(grid.name, ()))

    def _left_out(self, name: str, what: str) -> str:
        why = self.known[name].source if name in self.known else ""
        return " ".join(
            filter(None, (f"No {what} is included.", why, "Enter it, even if it is 0."))
        )

    def _rows(self, typed: TypedSheet) -> Rows:
        return {grid.name: parse_rows(grid, self.pairs(grid, typed)) for grid in self.grids}

    def _worded(self, box: Input) -> Input:
        """`{unit}` in a label is the tariff's billing unit."""
        return dataclasses.replace(box, label=box.label.format(unit=self.unit))

    def _checked(self, desk: Desk, picked: Mapping[str, str]) -> dict[str, Any]:
        choices, usual = self.choices(desk, self.book), self.usual(self.today)
        checked: dict[str, Any] = {}
        for box in self.PICKS:
            text = picked.get(box.name, "").strip() or usual.get(box.name, "")
            listed = choices.get(box.name)
            if listed and text:
                titles = {fold(title): value for value, title in listed.items()}
                text = titles.get(fold(text)) or pick(box.name, text, listed, box.name)
            elif listed and not box.optional:
                text = next(iter(listed))
            checked[box.name] = box.parse(text) if text else ""
        return checked


def scope_of(picked: Mapping[str, object]) -> str:
    return " ".join(f"{name}={value}" for name, value in sorted(picked.items()) if value)


def kept_result(desk: Desk, kind: type[Sheet], utility: str, **picked: str) -> SheetResult | None:
    """The answer of another worksheet as it was left; None if it was never begun."""
    if stored.draft(desk.db, utility, kind.name, scope_of(picked)) is None:
        return None
    return as_kept(kind(desk, utility, picked))


def as_kept(sheet: Sheet) -> SheetResult:
    """For another worksheet or a report to build on: a refusal says where the trouble is."""
    try:
        return sheet.work(sheet.kept)
    except Refusal as refusal:
        cause = "still needs: " if isinstance(refusal, Incomplete) else "has a problem. "
        problems = "; ".join(line.rstrip(".") for line in refusal.message.splitlines())
        which = f"{sheet.picked['year']} {sheet.title.lower()}"
        raise Refusal(f"The {which} worksheet {cause}{problems}.") from None


def on_file(desk: Desk, sheet: Sheet) -> TypedSheet:
    """What is kept for it just now, by whichever desk."""
    return stored.draft(desk.db, sheet.utility, sheet.name, sheet.scope) or TypedSheet()


def keep(desk: Desk, sheet: Sheet, typed: TypedSheet) -> None:
    """Save a worksheet as it stands. It changes no bill, so it leaves no audit row."""
    desk.require("supervisor", "keep a worksheet")
    typed = TypedSheet(
        {n: text for n, text in typed.values.items() if n not in sheet.unkept}, typed.rows
    )
    cells = (cell for rows in typed.rows.values() for row in rows for cell in row.values())
    for text in (*typed.values.values(), *cells):
        clean(text, "", MAX_TEXT)
    with desk.db.transaction():
        desk.db.lock_name("worksheets")
        if on_file(desk, sheet) not in (sheet.kept, typed):
            raise ChangedElsewhere(
                "Another desk has changed this worksheet. Choose which version stands."
            )
        stored.save_draft(
            desk.db, sheet.utility, sheet.name, sheet.scope, typed, desk.clerk, desk.now()
        )
    sheet.kept = typed


def adopt(desk: Desk, sheet: Sheet, typed: TypedSheet) -> str:
    """Make the result the month's figure, keep its inputs, and say what was entered."""
    desk.require("supervisor", "adopt a figure")
    result = sheet.work(typed)
    figure = result.figure
    assert figure is not None  # only an `adoptable` sheet comes here
    if result.left_out:
        raise Refusal(f"This figure cannot be adopted yet. {' '.join(result.left_out)}")
    inputs = {name: known.text for name, known in result.inputs.items()}
    with desk.action("worksheet adopted", needs="supervisor") as action:
        keep(desk, sheet, typed)
        set_figure(desk, sheet.utility, figure)
        adoption = Adoption(figure, inputs, desk.clerk, desk.now())
        stored.add_adoption(desk.db, sheet.utility, sheet.name, adoption)
        kind = figure_kind(desk, sheet.utility, figure.key)
        action.detail = f"{kind.title}, {figure_scope(kind, figure)}: {kind.show(figure.value)}"
    return action.detail


def adopted(desk: Desk, utility: str, sheet: str) -> list[Adoption]:
    """The adoptions whose figures still stand, oldest first."""
    book = desk.figures(utility)
    standing = {}
    for adoption in stored.adoptions(desk.db, utility, sheet):
        figure = adoption.figure
        where = figure.area, figure.zone, figure.customer_class, figure.cycle
        kind = figure_kind(desk, utility, figure.key)
        if book.find(kind, figure.start, *where) == figure:
            standing[figure.start, where] = adoption
    return [standing[place] for place in sorted(standing)]
