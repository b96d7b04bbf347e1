"""A report as a value: the window, xlsx, CSV and PDF all show the same one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Literal

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.language import short_date, short_month
from cs_desk.basics.money import dollars, percent_text, plain, rate_text

ColumnKind = Literal["text", "money", "quantity", "rate", "percent", "date", "count"]
# None is a missing figure and shows as blank. Text may stand in any column. Never a float.
Cell = str | int | Decimal | date | Month | None
ReportRow = Sequence[Cell]


class Column(Struct, frozen=True):
    title: str
    kind: ColumnKind = "text"
    summed: bool = False  # has a figure in the table's row of totals

    @property
    def numeric(self) -> bool:
        """Figures are aligned to the right."""
        return self.kind not in ("text", "date")


class Streamed:
    """Rows too many to hold: `fetch` is called afresh each time they are gone through."""

    def __init__(self, fetch: Callable[[], Iterable[ReportRow]], count: int | None = None) -> None:
        self._fetch = fetch
        self.count = count  # given only for a table whose totals, if any, are given too

    def __iter__(self) -> Iterator[ReportRow]:
        return iter(self._fetch())


class Table(Struct, frozen=True):
    columns: tuple[Column, ...]
    rows: Sequence[ReportRow] | Streamed
    title: str = ""
    totals: ReportRow | None = None  # given, in place of the sums of the `summed` columns

    def lines(self) -> Iterator[tuple[ReportRow, bool]]:
        """Each row with False, then any row of totals with True."""
        summed = [] if self.totals else [i for i, c in enumerate(self.columns) if c.summed]
        sums: dict[int, Decimal | int] = dict.fromkeys(summed, 0)
        for row in self.rows:
            for index in summed:
                cell = row[index]
                if isinstance(cell, Decimal | int):
                    sums[index] += cell
            yield row, False
        if self.totals:
            yield self.totals, True
        elif sums:
            yield [sums.get(i, None if i else "Total") for i in range(len(self.columns))], True

    def excerpt(self, most: int) -> "tuple[Table, int]":
        """The first rows with the totals of all, and how many rows there are in all."""
        if isinstance(self.rows, Streamed) and self.rows.count is not None:
            first = list(islice(self.rows, most))
            return Table(self.columns, first, self.title, self.totals), self.rows.count
        first, count, totals = [], 0, None
        for row, is_total in self.lines():
            if is_total:
                totals = row
            elif (count := count + 1) <= most:
                first.append(row)
        return Table(self.columns, first, self.title, totals), count


class Report(Struct, frozen=True):
    title: str
    tables: tuple[Table, ...]
    subtitle: str = ""  # the period, or whatever else narrows it
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def format_cell(cell: Cell, kind: ColumnKind) -> str:
    """A cell as people read it, with no digit dropped: `$1,200.50`, `2.037%`, `Jul 5, 2026`."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Month):
        return short_month(cell)
    if isinstance(cell, date):
        return short_date(cell)
    figure = Decimal(cell)
    if kind == "money" and figure == round(figure, 2):
        return dollars(figure)
    if kind in ("money", "rate"):
        return rate_text(figure)
    if kind == "percent":
        return percent_text(figure)
    return plain(figure, grouped=kind != "text")
