"""What a worksheet asks for and gives back. The window and the commands are both built from it."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from msgspec import Struct

from cs_desk.accounts.text import clean
from cs_desk.basics import typed
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.basics.inputs import Input, ValueKind, whole
from cs_desk.basics.language import month_name, short_month
from cs_desk.basics.money import ZERO, plain
from cs_desk.basics.names import fold
from cs_desk.basics.report import Report, Table
from cs_desk.billing.worksheets.working import WorkingStep
from cs_desk.rules.curtailment import parse_priority
from cs_desk.store.worksheets.sheets import TypedSheet
from cs_desk.tariffs.figures import Figure

__all__ = ["Grid", "Incomplete", "Inputs", "Known", "SheetResult", "SheetRow", "TypedSheet"]

MAX_ROWS = 20_000
MAX_TEXT = 300

SheetRow = dict[str, str]


def _month(text: str) -> Month:
    """Also as a spreadsheet rewrites one: `Jul-25`, `July 2025` or the month's first day."""
    if worded := re.fullmatch(r"([a-z]{3,9})[- ](\d\d|\d{4})", text.strip(), re.I | re.ASCII):
        year = worded[2] if len(worded[2]) == 4 else f"20{worded[2]}"
        for month in range(1, 13):
            if month_name(month).lower().startswith(worded[1].lower()):
                return typed.parse_month(f"{year}-{month}")
    with suppress(Refusal):
        if (day := typed.parse_date(text)).day == 1:
            return Month.of(day)
    return typed.parse_month(text)


PLAIN_TEXT = ValueKind("text", partial(clean, field="", limit=MAX_TEXT))
WHOLE_YEAR = ValueKind("year", whole(typed.FIRST_YEAR + 1, typed.LAST_YEAR - 1).parse)
LOOSE_MONTH = ValueKind("month", _month, placeholder="yyyy-mm")
PRIORITY = ValueKind("priority", parse_priority)


class Grid(Struct, frozen=True):
    """Rows of inputs. A typed row corrects the desk's own row with the same first `keys` cells."""

    name: str
    title: str
    columns: tuple[Input, ...]
    keys: int = 0
    hint: str = ""

    def key(self, row: SheetRow) -> tuple[str, ...]:
        return tuple(_canonical(box, row.get(box.name, "")) for box in self.columns[: self.keys])

    def paired(
        self, known: Iterable[SheetRow], rows: Iterable[SheetRow]
    ) -> list[tuple[SheetRow, SheetRow]]:
        """Each row as (what the desk knows, what was typed): the desk's rows, then the others."""
        pairs: list[tuple[SheetRow, SheetRow]] = [(row, {}) for row in known]
        places = {self.key(row): place for place, (row, _) in enumerate(pairs)}
        for row in rows:
            if (place := places.pop(self.key(row), None)) is not None:
                pairs[place] = pairs[place][0], row
            elif any(map(str.strip, row.values())):
                pairs.append(({}, row))
        return pairs


def _canonical(box: Input, text: str) -> str:
    try:
        return fold(str(box.parse(text))).replace("-", " ")
    except Refusal:
        return text


class Known(Struct, frozen=True):
    """What the desk has for a box left blank. With no `text`, `source` says why it has nothing."""

    text: str
    source: str


def text_of(value: Decimal | int | date | Month, money: bool = False) -> str:
    """Text that a box reads back exactly."""
    if isinstance(value, Decimal):
        return f"{value:,.2f}" if money else plain(value, grouped=True)
    return str(value)


class Incomplete(Refusals):
    """Nothing is wrong, but these are still blank."""


class Inputs:
    """A worksheet's values, parsed. What was typed wins over what the desk knows."""

    def __init__(
        self,
        boxes: Iterable[Input],
        given: Mapping[str, str],
        known: Mapping[str, Known],
        rows: dict[str, list[dict[str, Any]]],
    ) -> None:
        self.rows = rows
        self.used: dict[str, Known] = {}
        self._boxes, self._known = {box.name: box for box in boxes}, known
        self._values: dict[str, Any] = {}
        problems = []
        for name, box in self._boxes.items():
            text = given.get(name, "").strip()
            if (found := Known(text, "typed") if text else known.get(name)) and found.text:
                self.used[name] = found
                try:
                    self._values[name] = box.parse(found.text)
                except Refusal as refusal:
                    problems.append(refusal)
        if problems:
            raise Refusals(problems)
        self.need(*(name for name, box in self._boxes.items() if not box.optional))

    def need(self, *names: str) -> None:
        if blank := [name for name in names if name not in self._values]:
            raise Incomplete(Refusal(self._wanted(name), name) for name in blank)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self._values.get(name, default)

    def _wanted(self, name: str) -> str:
        label = self._boxes[name].label
        return f"{label}. {self._known[name].source}" if name in self._known else label


def parse_rows(grid: Grid, pairs: list[tuple[SheetRow, SheetRow]]) -> list[dict[str, Any]]:
    if len(pairs) > MAX_ROWS:
        raise Refusal(f"{grid.title} has over {MAX_ROWS:,} rows. Add some together.", grid.name)
    parsed = []
    for number, (known, given) in enumerate(pairs, 1):
        row: dict[str, Any] = {}
        for box in grid.columns:
            text = given.get(box.name, "").strip() or known.get(box.name, "")
            where = f"{grid.title}, row {number}, {box.label}"
            if not (text or box.optional):
                raise Incomplete([Refusal(where, grid.name)])
            try:
                row[box.name] = box.parse(text) if text or box.kind is PLAIN_TEXT else None
            except Refusal as refusal:
                raise Refusal(f"{where}: {refusal.message}", grid.name) from None
        parsed.append(row)
    return parsed


def missing_months(wanted: Iterable[Month], present: Iterable[Month] = ()) -> str:
    """`Jul 2025 to Sep 2025, Dec 2025`, or nothing."""
    missing = set(wanted) - set(present)
    firsts = sorted(month for month in missing if month.plus(-1) not in missing)
    lasts = sorted(month for month in missing if month.plus(1) not in missing)
    spans = (dict.fromkeys(map(short_month, span)) for span in zip(firsts, lasts, strict=True))
    return ", ".join(map(" to ".join, spans))


def total(values: Iterable[Decimal | None]) -> Decimal:
    return sum(filter(None, values), ZERO)


class SheetResult(Struct, frozen=True, kw_only=True):
    headline: str
    steps: tuple[WorkingStep, ...] = ()
    tables: tuple[Table, ...] = ()
    warnings: tuple[str, ...] = ()
    fields: dict[str, Any] = {}  # the answer, for scripts and for other worksheets
    figure: Figure | None = None  # what adopting it would enter
    left_out: tuple[str, ...] = ()  # warnings of missing terms, which bar adopting it
    report: Report | None = None
    inputs: dict[str, Known] = {}
