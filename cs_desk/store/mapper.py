"""Records to rows and back, by the names and types of their fields.

    DEPOSITS = MappedTable("deposits", Deposit, amount="cents")

A field's column has its name unless another is given. A `Decimal` is text, or a whole number if its
column's name ends in `cents` or `thousandths`. A record inside a record is one column of JSON, or
the columns of its own `Mapper`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import count
from types import NoneType
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

from msgspec import Struct, json
from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.money import ZERO, from_cents, to_cents
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.columns import Ids, day, iso

_Record = TypeVar("_Record")

# How a value is read and how it is written, as Python with {0} for the value. A mapper joins these
# into one function, as `dataclasses` does, because a run reads millions of columns.
_CENTS = "(from_cents({0}) if {0} else ZERO)", "(to_cents({0}) if {0} else 0)"
_THOUSANDTHS = "Decimal({0}).scaleb(-3)", "round({0} * 1000)"
_JSON = "json.decode({0}, type={kind})", "json.encode({0}).decode()"
_BY_TYPE: dict[Any, tuple[str, str]] = {
    bool: ("{0} != 0", "int({0})"),
    date: ("day({0})", "iso({0})"),
    datetime: ("datetime.fromisoformat({0})", "{0}"),
    Decimal: ("Decimal({0})", "format({0}, 'f')"),
    Month: ("Month.of(day({0} + '-01'))", "{0}"),
}
_NAMES: dict[str, Any] = {
    "from_cents": from_cents, "to_cents": to_cents, "ZERO": ZERO, "json": json, "day": day,
    "iso": iso, "datetime": datetime, "Decimal": Decimal, "Month": Month,
}  # fmt: skip


class Mapper(Generic[_Record]):
    """For a struct or a named tuple. If it is only read, a column may be any SQL expression."""

    def __init__(
        self, record: type[_Record], alias: str = "", /, **columns: "str | Mapper[Any]"
    ) -> None:
        self._record, self._types = record, get_type_hints(record)
        if unknown := columns.keys() - self._types.keys():
            raise TypeError(f"{record.__name__} has no field {min(unknown)}")
        self._places = {field: columns.get(field, field) for field in self._types}
        self.columns: tuple[str, ...] = ()
        selected: list[str] = []
        for place in self._places.values():
            if isinstance(place, Mapper):
                self.columns += place.columns
                selected.append(place.selected)
            else:
                self.columns += (place,)
                selected.append(f"{alias}.{place}" if alias and place.isidentifier() else place)
        self.selected: str = ", ".join(selected)

    @cached_property
    def read(self) -> Callable[[Sequence[Any]], _Record]:
        """From a row that starts with `selected`."""
        names = dict(_NAMES)
        return eval(f"lambda row: {self._reading(count(), names)}", names)  # type: ignore[no-any-return]

    @cached_property
    def row(self) -> Callable[[_Record], Row]:
        """The values for `columns`."""
        values = ", ".join(self._writing("record"))
        return eval(f"lambda record: ({values},)", dict(_NAMES))  # type: ignore[no-any-return]

    def select(self, db: Database, rest: str, *params: object) -> list[_Record]:
        """`rest` is the query from its FROM on."""
        return list(map(self.read, db.query(f"SELECT {self.selected} {rest}", params)))

    def keyed(
        self, db: Database, key: str, rest: str, *params: object, first: str = ""
    ) -> dict[Any, _Record]:
        """The last record for each value of the column `key`. `first` is a WITH clause."""
        read, at = self.read, len(self.columns)
        rows = db.query(f"{first} SELECT {self.selected}, {key} {rest}", params)
        return {row[at]: read(row) for row in rows}

    def grouped(
        self, db: Database, key: str, rest: str, *params: object, first: str = ""
    ) -> dict[Any, list[_Record]]:
        """As `keyed`, with all the records for each value."""
        read, at = self.read, len(self.columns)
        found: dict[Any, list[_Record]] = {}
        for row in db.query(f"{first} SELECT {self.selected}, {key} {rest}", params):
            found.setdefault(row[at], []).append(read(row))
        return found

    def _reading(self, places: Iterator[int], names: dict[str, Any]) -> str:
        values = []
        for field, place in self._places.items():
            if isinstance(place, Mapper):
                value = place._reading(places, names)
            else:
                kind, reading, _ = _conversions(self._types[field], place)
                value = reading.format(f"row[{next(places)}]", kind=_named(kind, names))
            values.append(f"{field}={value}")
        return f"{_named(self._record, names)}({', '.join(values)})"

    def _writing(self, record: str) -> Iterator[str]:
        for field, place in self._places.items():
            if isinstance(place, Mapper):
                yield from place._writing(f"{record}.{field}")
            else:
                _, _, writing = _conversions(self._types[field], place)
                yield writing.format(f"{record}.{field}")


def _named(kind: Any, names: dict[str, Any]) -> str:
    name = f"type_{len(names)}"
    names[name] = kind
    return name


def _conversions(declared: Any, column: str) -> tuple[Any, str, str]:
    """A field's type without its `None`, and the Python that reads and that writes it."""
    optional = NoneType in get_args(declared)
    [kind] = set(get_args(declared)) - {NoneType} if optional else [declared]
    if kind is Decimal and column.endswith("cents"):
        reading, writing = _CENTS
    elif kind is Decimal and column.endswith("thousandths"):
        reading, writing = _THOUSANDTHS
    elif get_origin(kind) in (dict, list, tuple) or isinstance(kind, type(Struct)):
        reading, writing = _JSON
    elif kind in _BY_TYPE:
        reading, writing = _BY_TYPE[kind]
    else:
        return kind, "{0}", "{0}"
    unless_null = "None if {0} is None else " if optional else ""
    return kind, unless_null + reading, unless_null + writing


class MappedTable(Mapper[_Record]):
    """A record with a table of its own. In queries the table goes by its name."""

    def __init__(self, name: str, record: type[_Record], /, **columns: str | Mapper[Any]) -> None:
        super().__init__(record, name, **columns)
        self.name = name

    def insert(self, db: Database, records: Iterable[_Record], **more: Iterable[object]) -> None:
        """`more` has the columns that the record lacks, each with a value for every record."""
        rows: Iterable[Row] = map(self.row, records)
        if more:
            rows = map(tuple.__add__, rows, zip(*more.values(), strict=True))
        db.insert_many(self.name, (*self.columns, *more), rows)

    def save(self, db: Database, key: int, record: _Record, **more: object) -> None:
        values = dict(zip(self.columns, self.row(record), strict=True)) | more
        values.pop("id", None)
        settings = ", ".join(f"{column} = ?" for column in values)
        db.execute(f"UPDATE {self.name} SET {settings} WHERE id = ?", (*values.values(), key))

    def where(self, db: Database, condition: str, *params: object) -> list[_Record]:
        return self.select(db, f"FROM {self.name} WHERE {condition} ORDER BY id", *params)

    def of_account(self, db: Database, account_id: int) -> list[_Record]:
        return self.where(db, "account_id = ?", account_id)

    def of_accounts(
        self, db: Database, account_ids: Ids, condition: str = "1 = 1"
    ) -> dict[int, list[_Record]]:
        """Oldest first, and an empty list for an account with none."""
        rest = f"FROM {self.name} WHERE account_id IN ? AND {condition} ORDER BY account_id, id"
        found = self.grouped(db, "account_id", rest, account_ids)
        return {key: found.get(key, []) for key in account_ids}

    # For a struct with an `id`

    def add(
        self, db: Database, records: Sequence[_Record], **more: Iterable[object]
    ) -> list[_Record]:
        """Number those whose id is 0, and insert them all."""
        structs: Sequence[Any] = records
        ids = iter(db.reserve_ids(self.name, sum(not each.id for each in structs)))
        numbered = [replace(each, id=each.id or next(ids)) for each in structs]
        self.insert(db, numbered, **more)
        return numbered

    def update(self, db: Database, record: _Record) -> None:
        self.save(db, record.id, record)  # type: ignore[attr-defined]

    def remove(self, db: Database, key: int) -> None:
        db.execute(f"DELETE FROM {self.name} WHERE id = ?", [key])
