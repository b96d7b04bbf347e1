"""Which of a file's columns holds which field."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.names import unknown
from cs_desk.exchange.imports.fields import (
    FIELDS,
    NEEDED,
    ImportField,
    ImportKind,
    find_field,
    need_in_words,
    past_field,
)
from cs_desk.exchange.tables.cells import Notation
from cs_desk.exchange.tables.reader import TableFile
from cs_desk.exchange.tables.rows import (
    MAX_COLUMNS,
    Headings,
    Layout,
    column_letter,
    heading_key,
)

# A file with two columns that could be one of these is never settled by the likelier name.
_NEVER_RANKED = ("date", "read", "amount", "start_date", "start_read", "opening_balance")


class Mapping(Struct, frozen=True, omit_defaults=True):
    """What the user has said about a layout. The empty mapping leaves all of it to be found."""

    columns: dict[str, str | int] = {}  # field: its heading, or its position counted from 1
    complete: bool = False  # read no column but these
    layout: Layout = Layout()
    notation: Notation = Notation()


def headings_for(kind: ImportKind, mapping: Mapping) -> Headings:
    given = {key: name for key, name in mapping.columns.items() if isinstance(name, str)}
    return Headings({field.key: field.names for field in FIELDS[kind]}, NEEDED[kind], given)


def signature(cells: Sequence[str]) -> str:
    """What a header has in common with the same layout's header next month."""
    return ",".join(map(heading_key, cells[:MAX_COLUMNS])).rstrip(",")


class Columns:
    """A mapping applied to one file. `doubts` must be empty before any row is read."""

    def __init__(self, kind: ImportKind, table: TableFile, mapping: Mapping) -> None:
        self.kind = kind
        self.mapping = mapping
        self.headings = list(table.header.cells[:MAX_COLUMNS]) if table.header else []
        below = table.header.number if table.header else 0
        self.sample = [row for row in table.head if row.number > below]
        filled = [self.headings, *(row.cells[:MAX_COLUMNS] for row in self.sample)]
        self.width = max(i + 1 for cells in filled for i, cell in enumerate(cells) if cell)
        self.headings += [""] * (self.width - len(self.headings))
        self.found: dict[ImportField, int] = {}
        self.doubts: list[Refusal] = [table.doubt] if table.doubt else []
        self._unsettled: set[str] = set()
        for key, column in mapping.columns.items():
            self._take_given(key, column)
        if not mapping.complete:
            self._recognize()
        self._check_needed(table)

    def label(self, index: int) -> str:
        """`C (Read date)`."""
        heading = self.headings[index] if index < self.width else ""
        return column_letter(index) + (f" ({quoted(heading)[1:-1]})" if heading else "")

    def settled(self) -> Mapping:
        """This mapping in full, by heading where a heading tells the column, else by position."""
        keys = [heading_key(heading) for heading in self.headings]
        columns: dict[str, str | int] = {
            field.key: self.headings[at] if keys[at] and keys.count(keys[at]) == 1 else at + 1
            for field, at in self.found.items()
        }
        return replace(self.mapping, columns=columns, complete=True)

    def left_out(self) -> list[str]:
        used = set(self.found.values())
        return [self.label(i) for i, name in enumerate(self.headings) if name and i not in used]

    def _take_given(self, key: str, column: str | int) -> None:
        field = find_field(self.kind, key)
        if not field:
            raise unknown("field", key, (field.key for field in FIELDS[self.kind]), "columns")
        if isinstance(column, int):
            matches = [column - 1] if 1 <= column <= MAX_COLUMNS else []
        else:
            wanted = heading_key(column)
            matches = [i for i, name in enumerate(self.headings) if heading_key(name) == wanted]
        if not matches:
            self._doubt(
                field,
                f"The mapping takes {field.key} from the column {quoted(column)}, "
                "which the file lacks. Choose its column again.",
            )
        else:
            self._take(field, matches)

    def _recognize(self) -> None:
        known = headings_for(self.kind, Mapping())
        free = ["" if i in self.found.values() else name for i, name in enumerate(self.headings)]
        best = known.candidates(free)
        for field in FIELDS[self.kind]:
            if field.key in best and field.key not in self.mapping.columns:
                every = [i for i, name in enumerate(free) if known.field(name) == field.key]
                self._take(field, every if field.key in _NEVER_RANKED else best[field.key])
        if self.kind == "accounts":
            past = [past_field(name) for name in free]
            for each in dict.fromkeys(filter(None, past)):
                if each not in self.found:
                    self._take(each, [i for i, other in enumerate(past) if other == each])

    def _take(self, field: ImportField, matches: list[int]) -> None:
        if len(matches) == 1:
            self.found[field] = matches[0]
        else:
            both = " and ".join(map(self.label, matches[:2]))
            self._doubt(field, f"Columns {both} could both be {field.key}. Choose one.")

    def _doubt(self, field: ImportField, message: str) -> None:
        self._unsettled.add(field.key)
        self.doubts.append(Refusal(message, "columns"))

    def _check_needed(self, table: TableFile) -> None:
        have = {field.key for field in self.found} | self._unsettled
        lacking = [need_in_words(need) for need in NEEDED[self.kind] if have.isdisjoint(need)]
        if not lacking:
            return
        if table.header:
            where = f"The header in row {table.header.number} has no column for"
        else:
            where = "The file has no header that names the column for"
        self.doubts.append(
            Refusal(
                f"{where}: {', '.join(lacking)}. Check that this is a file of {self.kind}, "
                "and say which column is which.",
                "columns",
            )
        )
