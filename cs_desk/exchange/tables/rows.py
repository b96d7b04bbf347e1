"""What every kind of table file has in common: rows, headings, a layout and limits."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.names import fold

MAX_FILE_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 256
MAX_ROW_LENGTH = 65_536
HEAD_ROWS = 60  # how far down the header is looked for

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad\u202a\u202c\u202d"))
_SPACES = str.maketrans({**_INVISIBLE, **dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f"), " ")})


class FileRow(NamedTuple):
    number: int  # as a spreadsheet or an editor numbers it
    cells: list[str]
    fault: str = ""  # why the cells cannot be trusted


class NumberCell(str):
    """The digits of a workbook's number cell, whose point is surely a decimal point."""

    __slots__ = ()


class Layout(Struct, frozen=True, omit_defaults=True):
    """How to cut a file into cells. Whatever is left out is found from the file."""

    encoding: str = ""
    delimiter: str = ""
    sheet: str = ""
    spans: tuple[tuple[int, int], ...] = ()  # fixed width: first and last character, from 1
    header_row: int | None = None  # 0 when the file has none


class Headings:
    """The columns that a reader looks for: each field with the names it goes by, best first.

    `needed` lists the fields that a header must have; a tuple there is a choice of fields.
    `given` are the user's own headings, which come before all others.
    """

    def __init__(
        self,
        names: Mapping[str, Iterable[str]],
        needed: Sequence[str | tuple[str, ...]] = (),
        given: Mapping[str, str] | None = None,
    ) -> None:
        self.needed = [(need,) if isinstance(need, str) else need for need in needed]
        self._known = {heading_key(name): (field, -1) for field, name in (given or {}).items()}
        for field, others in names.items():
            for rank, name in enumerate((field, *others)):
                self._known.setdefault(heading_key(name), (field, rank))

    def field(self, heading: str) -> str | None:
        known = self._look_up(heading)
        return known[0] if known else None

    def candidates(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """For each field found, the columns with its best name. Two of them are a doubt."""
        ranked: dict[str, dict[int, list[int]]] = {}
        for index, cell in enumerate(cells):
            if known := self._look_up(cell):
                ranked.setdefault(known[0], {}).setdefault(known[1], []).append(index)
        return {field: ranks[min(ranks)] for field, ranks in ranked.items()}

    def score(self, cells: Sequence[str]) -> tuple[int, int]:
        """How like a header a row is: the needs that it meets, then the fields that it names."""
        found = self.candidates(cells[:MAX_COLUMNS])
        return sum(any(f in found for f in need) for need in self.needed), len(found)

    def find(self, rows: Iterable[FileRow]) -> FileRow | None:
        """The first of the rows most like a header."""
        best = max(rows, key=lambda row: self.score(row.cells), default=None)
        if not best:
            return None
        # One known word among figures is a value, such as "check" in a row of payments.
        return best if self.score(best.cells)[1] > has_figures(best.cells) else None

    def _look_up(self, heading: str) -> tuple[str, int] | None:
        if not 0 < len(heading) <= 80:
            return None
        bare = re.sub(r"\((\$|usd|required|optional|[mdy/-]+)\)", "", heading, flags=re.I)
        return self._known.get(heading_key(bare))


def has_figures(cells: Iterable[str]) -> bool:
    return any(cell.lstrip("$-(")[:1].isdigit() for cell in cells)


def heading_key(heading: str) -> str:
    """`Acct. No`, `ACCT #` and `acct_number` are one heading."""
    words = re.findall(r"[^\W_]+", fold(heading.replace("#", " no ")))
    return "".join("no" if word in ("number", "num", "nbr", "nr") else word for word in words)


def tidy(cell: str) -> str:
    """Without stray or invisible spaces, and without the marks that make a cell stay text."""
    cell = (cell if cell.isascii() else cell.translate(_SPACES)).strip()
    if cell[:1] == "'" and cell[1:2] in tuple("=+-@0123456789") and cell[-1] != "'":
        return cell[1:]
    if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2:
        return cell[2:-1].strip()
    return cell


def column_letter(index: int) -> str:
    """0 is A and 26 is AA."""
    rest, letter = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(65 + letter)


def over_limit(what: str) -> Refusal:
    return Refusal(f"{what}, which is over the limit. Check the file, or split it into parts.")
