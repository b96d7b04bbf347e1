"""Sorting any amount of mail in constant memory, in a private file that SQLite removes."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self

from cs_desk.store.errors import Unusable

# A sort key, a document, its account, and what is enclosed with it as a set of bits.
Sorted = tuple[str, int, int, int]


class MailSpool:
    def __init__(self) -> None:
        self._file = sqlite3.connect("")
        self._file.execute("CREATE TABLE mail (place, id, account_id, enclosed)")
        self.count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, rows: Iterable[Sorted]) -> None:
        with _room():
            self.count += self._file.executemany("INSERT INTO mail VALUES (?,?,?,?)", rows).rowcount

    def in_order(self) -> Iterator[Sorted]:
        return self._rows("ORDER BY place, id")

    def as_added(self) -> Iterator[Sorted]:
        return self._rows("ORDER BY rowid")

    def _rows(self, order: str) -> Iterator[Sorted]:
        with _room():
            cursor = self._file.execute(f"SELECT * FROM mail {order}")
            while rows := cursor.fetchmany(1000):
                yield from rows


@contextmanager
def _room() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise Unusable(
            f"The mail could not be sorted: {error}. Free some space in the temporary folder."
        ) from None
