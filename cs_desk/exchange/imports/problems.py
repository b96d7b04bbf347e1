"""Everything wrong with a file, kept small enough to hold even if every row is wrong."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct, msgpack

from cs_desk.basics.errors import Refusal
from cs_desk.basics.report import Column, Report, ReportRow, Streamed, Table

FIX_HEADINGS = ("Row", "Problem")
_MOST_BYTES = 50_000_000


class Problem(Struct, frozen=True, array_like=True):
    row: int
    column: str  # such as "C (Read date)"; empty when the whole row is at fault
    cause: str
    setting: str = ""  # what would settle it: "date_order", "decimal" or "conflicts"

    def __str__(self) -> str:
        column = f", column {self.column}" if self.column else ""
        return f"Row {self.row}{column}: {self.cause}"


class ImportConflict(Struct, frozen=True, array_like=True):
    """A read in the file that differs from the one on the account."""

    row: int
    account: str
    day: date
    on_file: Decimal
    imported: Decimal


class BadRow(Struct, frozen=True, array_like=True):
    number: int
    cells: list[str]
    problems: list[Problem]
    conflict: ImportConflict | None = None


class ProblemList:
    """Bad rows in the file's order, compressed a batch at a time."""

    def __init__(self, headings: Sequence[str] = ()) -> None:
        self.rows = self.count = self.conflict_count = 0
        self.settings: set[str] = set()
        self._headings = list(headings)
        self._batches: list[bytes] = []

    def add(self, bad: list[BadRow]) -> None:
        if not bad:
            return
        self.rows += len(bad)
        self.count += sum(len(row.problems) for row in bad)
        self.conflict_count += sum(row.conflict is not None for row in bad)
        self.settings.update(p.setting for row in bad for p in row.problems if p.setting)
        self._headings += [""] * (max(len(row.cells) for row in bad) - len(self._headings))
        ordered = sorted(bad, key=lambda row: row.number)
        self._batches.append(zlib.compress(msgpack.encode(ordered), 1))
        if sum(map(len, self._batches)) > _MOST_BYTES:
            raise Refusal(
                f"Reading stopped after {self.rows:,} bad rows, and nothing was imported. "
                f"Check the file and its mapping. {next(iter(self))}"
            )

    def __iter__(self) -> Iterator[Problem]:
        return (problem for row in self._bad_rows() for problem in row.problems)

    def conflicts(self) -> Iterator[ImportConflict]:
        return (row.conflict for row in self._bad_rows() if row.conflict)

    def to_fix(self, pulse: Callable[[], object] | None = None) -> Report:
        """The bad rows, each beside its causes, as a file that can be mended and imported."""
        lines = Streamed(lambda: self._lines(pulse))
        columns = (Column(FIX_HEADINGS[0], "count"), Column(FIX_HEADINGS[1]))
        table = Table((*columns, *map(Column, self._headings)), lines, "Problems")
        return Report("", (table,))

    def _lines(self, pulse: Callable[[], object] | None) -> Iterator[ReportRow]:
        for row in self._bad_rows():
            if pulse:
                pulse()  # may raise, to cancel
            causes = (f"{p.column}: {p.cause}" if p.column else p.cause for p in row.problems)
            blanks = [""] * (len(self._headings) - len(row.cells))
            yield [row.number, " ".join(causes), *row.cells, *blanks]

    def _bad_rows(self) -> Iterator[BadRow]:
        for batch in self._batches:
            yield from msgpack.decode(zlib.decompress(batch), type=list[BadRow])
