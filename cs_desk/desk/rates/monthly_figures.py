"""The grid of monthly figures: what is missing, and entering many at once."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import zip_longest

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.basics.language import month_name, short_month
from cs_desk.basics.typed import parse_date, parse_month
from cs_desk.billing.figure_grid import FigureCell, Slot, figure_grid
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import entered_figures, set_figures, withdraw_figure
from cs_desk.store import rate_use
from cs_desk.tariffs.figures import Figure, FigureBook
from cs_desk.tariffs.slips import figure_doubt

FigurePlace = tuple[Slot, Month]
MAX_PASTED = 100_000  # characters


class TypedFigures(Struct, frozen=True):
    """One cell as the supervisor left it. A cell that was cleared has no value."""

    slot: Slot
    month: Month
    value: Decimal | None
    was: Decimal | None
    doubt: str = ""

    @property
    def label(self) -> str:
        return _label(self.slot, self.month)


def areas_in_use(desk: Desk) -> list[tuple[str, str]]:
    """Each (area, class) with an open account, and every class in the areas of Settings."""
    in_use = rate_use.areas_and_classes(desk.db)
    with_accounts = {area for area, _ in in_use}
    served = [area for area in desk.settings().areas if area not in with_accounts]
    return in_use + [(area, name) for area in served for name in desk.pricer().book.classes]


def grid(
    desk: Desk, months: Sequence[Month], utility: str = "", area: str = ""
) -> dict[Slot, list[FigureCell]]:
    """For one area, or for the areas in use."""
    pricer = desk.pricer(utility)
    if area:
        in_use = [(area, name) for name in pricer.book.classes]
    else:
        in_use = areas_in_use(desk) if pricer.tariff.utility == desk.settings().utility else []
    entered = [record.figure for record in entered_figures(desk, utility)]
    zone = pricer.book.area(area).zone if area else ""
    near = [f for f in entered if not area or (f.area in ("", area) and f.zone in ("", zone))]
    return figure_grid(pricer, in_use, months, near, desk.figures(utility))


def missing_figures(desk: Desk, month: Month) -> list[str]:
    """What a month's bills need and do not have, by name."""
    if not desk.settings().utility:
        return []
    rows = grid(desk, [month]).items()
    return [slot.label for slot, (cell,) in rows if cell.missing and slot.kind.holds != "year"]


def parse_cells(cells: Mapping[FigurePlace, str]) -> dict[FigurePlace, Decimal | None]:
    """Refuses all that are wrong at once."""
    values: dict[FigurePlace, Decimal | None] = {}
    wrong = []
    for (slot, month), text in cells.items():
        try:
            values[slot, month] = slot.kind.parse(text) if text.strip() else None
        except Refusal as refusal:
            wrong.append(Refusal(f"{_label(slot, month)}: {refusal.message}"))
    if wrong:
        raise Refusals(wrong)
    return values


def read_cells(desk: Desk, utility: str, cells: Mapping[FigurePlace, str]) -> list[TypedFigures]:
    """Typed cells as figures, each with any doubt about it."""
    unit, on_file, values = desk.tariff(utility).unit, desk.figures(utility), parse_cells(cells)
    new = FigureBook(s.figure(m, value) for (s, m), value in values.items() if value is not None)
    typed = []
    for (slot, month), value in values.items():
        doubt = ""
        if value is not None:
            last = slot.last_before([new, on_file], month)
            doubt = figure_doubt(slot.kind, unit, value, last)
        was = slot.find(on_file, month)
        typed.append(TypedFigures(slot, month, value, was.value if was else None, doubt))
    return typed


def save_cells(
    desk: Desk,
    utility: str,
    typed: Sequence[TypedFigures],
    shown: Sequence[Figure],
    checked: bool = False,
) -> None:
    """`shown` is what was entered when the grid was loaded; `checked` answers the doubts."""
    if not checked and (doubts := [f"{t.label}: {t.doubt}" for t in typed if t.doubt]):
        raise Refusal("\n".join([*doubts, "Correct this, or confirm that it is right."]), "checked")
    with desk.action("monthly figures", needs="supervisor") as action:
        action.skip()  # each figure leaves its own audit row
        for cell in typed:
            if cell.value is None:
                withdraw_figure(desk, utility, cell.slot.figure(cell.month, Decimal(0)))
        entered = [t.slot.figure(t.month, t.value) for t in typed if t.value is not None]
        set_figures(desk, utility, entered, shown)


def pasted_cells(
    text: str, slots: Sequence[Slot], months: Sequence[Month], row: int, column: int
) -> dict[FigurePlace, str]:
    """Cells copied from a spreadsheet, placed from the cursor. Empty cells change nothing.

    Months down the left or along the top say where the figures go, whatever the cursor's month.
    """
    if len(text) > MAX_PASTED:
        raise Refusal(f"That is over {MAX_PASTED:,} characters. Copy only the figures.")
    block = [[cell.strip() for cell in line.split("\t")] for line in text.rstrip().splitlines()]
    if block and all(_month(line[0]) for line in block):
        block = [list(line) for line in zip_longest(*block, fillvalue="")]
    heads = [_month(cell) for cell in block[0]] if block else []
    if heads and all(heads):
        block, columns = block[1:], [head for head in heads if head]
    else:
        columns = list(months[column:])
    if twice := [month for month, count in Counter(columns).items() if count > 1]:
        raise Refusal(f"{short_month(twice[0])} is there twice. Copy one figure for each month.")
    if len(block) > len(slots) - row or any(len(line) > len(columns) for line in block):
        raise Refusal(
            "The pasted cells run past the edge of the grid. Start further up or left, "
            "or copy the months along with them."
        )
    if outside := [month for month in columns if month not in months]:
        raise Refusal(f"{short_month(outside[0])} is not shown. Go to its year first.")
    return {
        (slot, month): cell
        for slot, line in zip(slots[row:], block, strict=False)
        for month, cell in zip(columns, line, strict=False)
        if cell
    }


def _month(text: str) -> Month | None:
    """`2026-07`, a date in that month, or Excel's `Jul-26` and `July 2026`."""
    if named := re.fullmatch(r"([A-Za-z]{3})[A-Za-z]*[- ](\d\d|\d{4})", text):
        numbers = [n for n in range(1, 13) if month_name(n, short=True) == named[1].title()]
        year = int(named[2])
        return Month(year + (2000 if year < 100 else 0), numbers[0]) if numbers else None
    with suppress(Refusal):
        return parse_month(text)
    with suppress(Refusal):
        return Month.of(parse_date(text))
    return None


def _label(slot: Slot, month: Month) -> str:
    when = {"month": short_month(month), "onward": f"from {short_month(month)}"}
    return f"{slot.label}, {when.get(slot.kind.holds, month.year)}"
