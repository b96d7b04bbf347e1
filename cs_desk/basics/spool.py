"""A table too long for memory, written once and then read as often as it is shown or saved."""

import pickle
import weakref
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from tempfile import SpooledTemporaryFile, gettempdir
from threading import Lock
from typing import IO

from cs_desk.basics.errors import Refusal
from cs_desk.basics.report import Cell, Column, ReportRow, Streamed, Table

_BATCH = 1000
_IN_MEMORY = 2**21  # bytes; beyond them it moves to a nameless file that only this process has


class Spool:
    def __init__(self, title: str, *columns: Column) -> None:
        self._title, self._columns = title, columns
        self._sums: dict[int, Decimal | int] = {i: 0 for i, c in enumerate(columns) if c.summed}
        self._incomplete: dict[int, Cell] = {}  # a sum with words in place of a figure is unknown
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115 - lasts as long as the table
        weakref.finalize(self, _discard, self._file)
        self._reading = Lock()
        self._batch: list[ReportRow] = []
        self._starts: list[int] = []
        self.count = 0

    def add(self, *row: Cell) -> None:
        for index in self._sums:
            if isinstance(cell := row[index], Decimal | int):
                self._sums[index] += cell
            elif cell:
                self._incomplete[index] = "Incomplete"
        self._batch.append(row)
        self.count += 1
        if len(self._batch) == _BATCH:
            self._flush()

    def table(self) -> Table:
        """Call it once every row is added."""
        sums = {**self._sums, **self._incomplete}
        totals = [sums.get(i, None if i else "Total") for i in range(len(self._columns))]
        rows = Streamed(self._rows, self.count)
        return Table(self._columns, rows, self._title, totals if self._sums else None)

    def _flush(self) -> None:
        try:
            self._starts.append(self._file.tell())
            pickle.dump(self._batch, self._file)
            self._file.flush()
        except OSError as error:
            raise Refusal(
                f"Cannot keep the report's rows in {gettempdir()}: {error.strerror}. "
                "Free some space there and try again."
            ) from None
        self._batch = []

    def _rows(self) -> Iterator[ReportRow]:
        for start in self._starts:
            with self._reading:  # the window may be showing it while a thread saves it
                self._file.seek(start)
                batch = pickle.load(self._file)
            yield from batch
        yield from self._batch


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):
        file.close()
