"""The one seam between the store's portable SQL and the engine that runs it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Any, ClassVar, Literal, Self

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.names import fold
from cs_desk.store.errors import newer_schema
from cs_desk.store.location import Location
from cs_desk.store.roles import Role
from cs_desk.store.schema import migration_names

Row = tuple[Any, ...]
Params = Sequence[Any]
Mode = Literal["write", "read"]

WAIT_SECONDS = 10.0  # for another desk's lock
MAX_SEARCH_WORDS = 12

# How both engines store the values that have no column type of their own.
AS_TEXT: dict[type, Callable[[Any], str]] = {
    date: date.isoformat,
    datetime: lambda moment: moment.isoformat(" ", "seconds"),
    Month: str,
    Decimal: lambda number: f"{number:f}",
}

# Text and comments, in which a ? is only a ?; then a list's placeholder; then a plain one.
_PLACEHOLDER = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|\b(NOT\s+)?(IN)\s+\?|\?""", re.IGNORECASE)


class Database(ABC):
    """One connection, used by one thread at a time.

    SQL takes `?` for a value and `IN ?` for a collection. Rows are plain tuples.
    """

    shared: ClassVar[bool]  # a server that many desks use at once

    def __init__(self, location: Location) -> None:
        self.location = location
        self.read_only = False
        self._depth = 0
        self._outermost: Mode = "read"
        self._rehearsing = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def identity(self) -> tuple[str, Role]:
        """Who is signed in, and with what role."""

    @abstractmethod
    def owns(self) -> bool:
        """Whether that user is the administrator, who may change the tables themselves."""

    # Reading

    @abstractmethod
    def query(self, sql: str, params: Params = ()) -> list[Row]: ...

    @abstractmethod
    def stream(self, sql: str, params: Params = ()) -> Iterator[Row]:
        """Rows in constant memory. Read them inside a snapshot or a transaction."""

    def one(self, sql: str, params: Params = ()) -> Row | None:
        rows = self.query(sql, params)
        return rows[0] if rows else None

    def value(self, sql: str, params: Params = ()) -> Any:
        rows = self.query(sql, params)
        return rows[0][0] if rows else None

    def column(self, sql: str, params: Params = ()) -> list[Any]:
        return list(map(itemgetter(0), self.query(sql, params)))

    # Writing

    @abstractmethod
    def execute(self, sql: str, params: Params = ()) -> int:
        """The number of rows changed."""

    @abstractmethod
    def execute_many(self, sql: str, rows: Iterable[Params]) -> None: ...

    @abstractmethod
    def insert(self, table: str, /, **values: object) -> int:
        """The new row's `id`."""

    @abstractmethod
    def insert_many(self, table: str, columns: Sequence[str], rows: Iterable[Params]) -> None: ...

    @abstractmethod
    def reserve_ids(self, table: str, count: int) -> Sequence[int]:
        """Rising ids for rows that this transaction will insert."""

    # Locks last until the transaction ends. Take them before reading what they protect.

    @abstractmethod
    def lock(self, table: str, ids: Iterable[int]) -> None:
        """Wait for these rows, in id order so that two desks cannot deadlock."""

    @abstractmethod
    def lock_name(self, name: str) -> None:
        """Wait for something that has no row."""

    @abstractmethod
    def share_name(self, name: str) -> None:
        """Take turns with `lock_name`, and not with others who share it. A reader takes none."""

    @abstractmethod
    def claim(self, sql: str, params: Params = ()) -> list[Row]:
        """Select and lock rows, passing over those that another desk holds."""

    # Search

    def index_text(self, index: str, texts: Iterable[tuple[int, str]]) -> None:
        """Make each id findable by any part of its text, in place of its earlier text."""
        self.put_indexed(index, [(key, "  ".join(["", *_words(text)])) for key, text in texts])

    def search(self, index: str, text: str, limit: int) -> list[int]:
        """Ids whose text holds every word, whatever the accents or case.

        The index holds runs of three characters, so a shorter word borrows the two spaces kept
        before every word, and matches only at the start of one.
        """
        words = list(dict.fromkeys(_words(text[:200])))[:MAX_SEARCH_WORDS]
        parts = [word.rjust(3) for word in words]
        return sorted(self._search(index, parts, limit)) if parts else []

    @abstractmethod
    def put_indexed(self, index: str, texts: Sequence[Row]) -> None:
        """Ids and their texts, already folded."""

    @abstractmethod
    def all_indexed(self, index: str) -> Iterator[Row]: ...

    @abstractmethod
    def _search(self, index: str, parts: list[str], limit: int) -> list[int]: ...

    # Transactions

    @property
    def in_transaction(self) -> bool:
        return self._depth > 0

    def transaction(self) -> AbstractContextManager[None]:
        """All or nothing. Inside another, a failure undoes only this part."""
        return self._block("write", keep=True)

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """A transaction that is always undone: the way to preview an action."""
        outer, self._rehearsing = self._rehearsing, True
        try:
            with self._block("write", keep=False):
                yield
        finally:
            self._rehearsing = outer

    def write_locked(self) -> bool:
        """Whether another connection would keep any write waiting just now."""
        return False

    def snapshot(self) -> AbstractContextManager[None]:
        """Reads that all see the same moment."""
        if self._depth and self._outermost == "read":
            return nullcontext()  # there is nothing to undo, so no savepoint need be sent
        return self._block("read", keep=True)

    @contextmanager
    def _block(self, mode: Mode, keep: bool) -> Iterator[None]:
        outermost = not self._depth
        savepoint = f"part{self._depth}"
        undo = ["ROLLBACK"] if outermost else [f"ROLLBACK TO {savepoint}", f"RELEASE {savepoint}"]
        if outermost:
            self._outermost = mode
        else:
            self.execute(f"SAVEPOINT {savepoint}")
        kept = False
        try:
            if outermost and self._begin(mode) > len(migration_names()):
                raise newer_schema(str(self.location))
            self._depth += 1
            try:
                yield
                if keep and outermost:
                    self._commit()
                elif keep:
                    self.execute(f"RELEASE {savepoint}")
                kept = keep
            finally:
                self._depth -= 1
        finally:
            # A full disk or a lost connection has already ended the transaction.
            if not kept and self._open():
                with suppress(Refusal):
                    for statement in undo:
                        self.execute(statement)

    @abstractmethod
    def _begin(self, mode: Mode) -> int:
        """Start a transaction, and say how many migrations the database has had."""

    @abstractmethod
    def _commit(self) -> None: ...

    @abstractmethod
    def _open(self) -> bool:
        """Whether the engine itself is still inside a transaction."""


def _words(text: str) -> list[str]:
    folded = fold(text)
    return (folded if folded.isprintable() else "".join(filter(str.isprintable, folded))).split()


@lru_cache(maxsize=1024)
def translated(sql: str, plain: str, among: str, not_among: str) -> tuple[str, tuple[int, ...]]:
    """`sql` in an engine's own placeholders, and which of its parameters are collections."""
    collections: list[int] = []
    count = 0

    def placeholder(match: re.Match[str]) -> str:
        nonlocal count
        if match[0][0] in "'\"-":
            return match[0]
        if match[2]:
            collections.append(count)
        count += 1
        return (not_among if match[1] else among if match[2] else plain).format(count)

    return _PLACEHOLDER.sub(placeholder, sql), tuple(collections)


@lru_cache(maxsize=256)
def insert_sql(table: str, columns: tuple[str, ...]) -> str:
    return f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
