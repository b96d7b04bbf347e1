"""A file's rows as typed values, with a problem for each cell that cannot be read."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from msgspec import Struct

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.typed import parse_yes_no
from cs_desk.exchange.imports.fields import NEEDED, ImportForm
from cs_desk.exchange.imports.mapping import Columns, Mapping, headings_for
from cs_desk.exchange.imports.problems import FIX_HEADINGS, BadRow, ImportConflict, Problem
from cs_desk.exchange.tables.cells import Cells, Notation, check_text, identifier
from cs_desk.exchange.tables.reader import TableFile

_BATCH_ROWS = 2_000
_BATCH_CHARACTERS = 2_000_000
TOTAL = re.compile(r"(?:grand |sub-? ?|batch )?totals?:?", re.IGNORECASE)
_BEFORE_COMMA = re.compile(r"[-(]?\$? ?-?\d{1,3}")
_AFTER_COMMA = re.compile(r"\d{3}\.\d\d\)?")
_MAYBE_AFTER_COMMA = re.compile(r"\d{2,3}(?:\.\d+)?")
_PLACEHOLDERS = frozenset(("NULL", "null", "N/A", "n/a", "NA", "-", "–", "—", "\\N"))
_MISSING_READ = "This is a missing read, and a blank is never taken as zero. Enter the read."


class ImportRecord(Struct, frozen=True, gc=False):
    number: int
    cells: list[str]
    values: dict[str, Any]  # by field; a blank or unreadable cell is left out
    problems: tuple[Problem, ...] = ()


class ImportRecords:
    def __init__(self, table: TableFile, columns: Columns, cells: Cells) -> None:
        self._table, self._columns, self._notation = table, columns, cells.notation
        readers: dict[ImportForm, Callable[[str], object]] = {
            "id": identifier,
            "text": partial(check_text, longest=500),
            "date": cells.day,
            "number": cells.number,
            "amount": partial(cells.amount, signed=True),
            "yes-no": parse_yes_no,
        }
        found = sorted(columns.found.items(), key=lambda item: item[1])
        self._plan = [(field.key, at, readers[field.form]) for field, at in found]
        self._places = {field.key: at for field, at in found}
        self._forms = {field.key: field.form for field, _ in found}
        self._needs = [[k for k in need if k in self._places] for need in NEEDED[columns.kind]]
        self._reach = max(self._places.values()) + 1
        header = table.header
        self._repeated = [row.cells for row in table.head if header and row.number <= header.number]
        self.totals_rows: list[int] = []

        # Only in delimited text can a stray delimiter push values into the wrong columns.
        mended = tuple(columns.headings[:2]) == FIX_HEADINGS
        shiftable = table.form == "delimited" or mended
        named = max((i + 1 for i, name in enumerate(columns.headings) if name), default=0)
        usual = min((len(row.cells) for row in columns.sample[:-1] or columns.sample), default=0)
        self._last = max(named or usual, self._reach) if shiftable else 1 << 30
        self._usual = max(usual, len(header.cells) if header else 0)
        commas = table.layout.delimiter == ","
        self._figures = [at for f, at in found if commas and f.form in ("number", "amount")]

    def batches(self) -> Iterator[list[ImportRecord]]:
        batch: list[ImportRecord] = []
        size = 0
        for number, cells, fault in self._table.rows():
            if cells in self._repeated:
                continue  # the title and header again, at the top of each printed page
            if fault := fault or self._shifted(cells):
                batch.append(ImportRecord(number, cells, {}, (Problem(number, "", fault),)))
            elif record := self._read(number, cells):
                batch.append(record)
            size += len(cells) * 8 + len("".join(cells))
            if len(batch) >= _BATCH_ROWS or size > _BATCH_CHARACTERS:
                yield batch
                batch, size = [], 0
        yield batch

    def reject(
        self,
        record: ImportRecord,
        refusals: Iterable[Refusal],
        conflict: ImportConflict | None = None,
    ) -> BadRow:
        """Each refusal's `field` is the key of the field at fault."""
        setting = "conflicts" if conflict else ""
        found = (Problem(record.number, self._label(r.field), r.message, setting) for r in refusals)
        problems = sorted((*record.problems, *found), key=_by_column)
        return BadRow(record.number, self._in_us_notation(record), problems, conflict)

    def headings_to_fix(self) -> list[str]:
        """Headings that need no mapping, for the file of bad rows."""
        known = headings_for(self._columns.kind, Mapping())
        keys = {at: key for key, at in self._places.items()}
        names = self._columns.headings + [""] * (self._reach - self._columns.width)
        for at, name in enumerate(names):
            if at in keys and known.field(name) != keys[at]:
                names[at] = keys[at]
            elif at not in keys and (known.field(name) or (not name and at < self._last)):
                names[at] = f"Left out {name}".strip()
        return names

    def _read(self, number: int, cells: list[str]) -> ImportRecord | None:
        if len(cells) < self._reach:
            cells = cells + [""] * (self._reach - len(cells))
        values: dict[str, Any] = {}
        failed: dict[str, Refusal] = {}
        for key, at, read in self._plan:
            text = cells[at]
            if text and (text not in _PLACEHOLDERS or key in ("name", "last_name", "first_name")):
                try:
                    values[key] = read(text)
                except Refusal as refusal:
                    failed[key] = refusal.with_traceback(None)
        if len(values) < len(self._plan):
            for need in self._needs:
                if not any(key in values or key in failed for key in need):
                    failed[need[0]] = Refusal(_blank(need))
        if not failed:
            return ImportRecord(number, cells, values)
        if TOTAL.fullmatch(next(filter(None, cells))) and not self._dated(values):
            self.totals_rows = [*self.totals_rows[:9], number]
            return None
        problems = (Problem(number, self._label(k), r.message, r.field) for k, r in failed.items())
        return ImportRecord(number, cells, values, tuple(problems))

    def _dated(self, values: dict[str, Any]) -> bool:
        return any(self._forms[key] == "date" for key in values)

    def _shifted(self, cells: list[str]) -> str:
        count = len(cells)
        for at in self._figures:
            if at + 1 < count and _BEFORE_COMMA.fullmatch(cells[at]):
                # Beside another figure, as a deposit beside a balance, 150.00 is no sign alone.
                lone = at + 1 not in self._figures and _AFTER_COMMA.fullmatch(cells[at + 1])
                if lone or (count > self._usual and _MAYBE_AFTER_COMMA.fullmatch(cells[at + 1])):
                    return (
                        f"{quoted(cells[at] + ',' + cells[at + 1])} in column "
                        f"{self._columns.label(at)} seems to be one figure split at its comma. "
                        "Put it in quotation marks, or write it as in 1234.50."
                    )
        if count > self._last and any(cells[self._last :]):
            return (
                f"The row has more cells than the file's {self._last} columns. "
                "Put quotation marks around any value with a comma or other delimiter in it."
            )
        return ""

    def _label(self, key: str) -> str:
        return self._columns.label(self._places[key]) if key in self._places else ""

    def _in_us_notation(self, record: ImportRecord) -> list[str]:
        """The file of bad rows will be read without this file's date order or decimal mark."""
        cells = list(map(str, record.cells))
        if self._notation != Notation():
            for key, value in record.values.items():
                if self._forms[key] in ("date", "number", "amount"):
                    cells[self._places[key]] = str(value)
        return cells


def _by_column(problem: Problem) -> tuple[int, str]:
    letters = problem.column.partition(" ")[0]
    return len(letters), letters


def _blank(need: list[str]) -> str:
    if need == ["read"]:
        return _MISSING_READ
    return f"This is empty. Enter the {' or '.join(need).replace('_', ' ')}."
