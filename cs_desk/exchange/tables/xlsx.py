"""A workbook's sheets as rows of text.

The sheet's XML is read here because the usual libraries either build the whole grid in memory or
are several times slower, and the faster one hides the cell formats that hold leading zeros.
"""

import re
from array import array
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from math import isfinite
from typing import IO

from cs_desk.basics.errors import Refusal
from cs_desk.exchange.tables.package import Attributes, Package, damaged, local
from cs_desk.exchange.tables.rows import (
    MAX_COLUMNS,
    MAX_ROW_LENGTH,
    MAX_ROWS,
    FileRow,
    NumberCell,
    over_limit,
    tidy,
)

NO_VALUE = "#FORMULA"  # stands for a formula that was saved without its result
_MAX_STRINGS = 20_000_000
_EXCEL_DIGITS = 15
_BUILT_IN = {
    **dict.fromkeys(map(str, (14, 15, 16, 17, 22, *range(27, 37), *range(50, 59))), "m/d/yy"),
    **dict.fromkeys(map(str, (18, 19, 20, 21, 45, 46, 47)), "h:mm"),
    "9": "0%",
    "10": "0.00%",
}
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_NOT_PATTERN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')

Shower = Callable[[str], str]


class Workbook:
    def __init__(self, file: IO[bytes], scratch: IO[bytes]) -> None:
        """`scratch` takes the workbook's shared text, which may be too much to hold."""
        self.package = package = Package(file)
        main = dict(package.related("").values()).get("officeDocument", "")
        links = package.related(main)
        parts = {kind: name for kind, name in links.values() if package.has(name)}
        self.sheets: dict[str, str] = {}
        self.hidden: set[str] = set()
        self.likely_rows = 0  # of the sheet being read
        day_zero = date(1899, 12, 30)
        for tag, found in package.elements(main, "sheet", "workbookPr"):
            kind, part = links.get(found.get("id", ""), ("", ""))
            if tag == "workbookPr" and found.get("date1904") in ("1", "true"):
                day_zero = date(1904, 1, 1)
            elif kind == "worksheet":
                self.sheets[found.get("name", "")] = part
                if found.get("state", "visible") != "visible":
                    self.hidden.add(found.get("name", ""))
        if not self.sheets:
            raise damaged()
        self.showers = _showers(package, parts["styles"], day_zero) if "styles" in parts else {}
        self._strings = _SharedStrings(package, parts.get("sharedStrings"), scratch)
        self.string = lru_cache(maxsize=512)(self._strings.get)

    def rows(self, sheet: str) -> Iterator[FileRow]:
        """Only the cells that are there count: the range that a sheet declares is ignored."""
        reader = _SheetReader(self)
        for done in self.package.parse(self.sheets[sheet], reader.start, reader.end, reader.text):
            self.likely_rows = round(reader.count / done)
            yield from reader.ready
            reader.ready.clear()


class _Text:
    """Gathers the text of `v` and `t` elements, leaving out pronunciation guides."""

    def __init__(self) -> None:
        self.value = ""
        self.wanted = self.guide = False

    def text(self, data: str) -> None:
        if self.wanted:
            self.value += data
            if len(self.value) > MAX_ROW_LENGTH:
                raise _too_long()


class _SharedStrings(_Text):
    """Parsed only as far as the rows ask, so that a preview of a large workbook is quick."""

    def __init__(self, package: Package, part: str | None, scratch: IO[bytes]) -> None:
        super().__init__()
        self.scratch = scratch
        self.ends = array("I", [0])
        self.fresh: list[bytes] = []
        self.parsing = package.parse(part, self.start, self.end, self.text) if part else iter(())

    def start(self, tag: str, _: Attributes) -> None:
        tag = local(tag)
        self.guide = self.guide or tag == "rPh"
        self.wanted = tag == "t" and not self.guide

    def end(self, tag: str) -> None:
        tag = local(tag)
        self.wanted = False
        if tag == "rPh":
            self.guide = False
        elif tag == "si":
            self.fresh.append(_unescaped(self.value).encode())
            self.ends.append(self.ends[-1] + len(self.fresh[-1]))
            self.value = ""

    def get(self, index: int) -> str:
        if not 0 <= index < _MAX_STRINGS:
            raise damaged()
        while index + 1 >= len(self.ends):
            if next(self.parsing, None) is None:
                raise damaged()
            self.scratch.seek(0, 2)
            self.scratch.write(b"".join(self.fresh))
            self.fresh.clear()
        self.scratch.seek(self.ends[index])
        return self.scratch.read(self.ends[index + 1] - self.ends[index]).decode()


class _SheetReader(_Text):
    def __init__(self, book: Workbook) -> None:
        super().__init__()
        self.book = book
        self.ready: list[FileRow] = []
        self.cells: list[str] = []
        self.cell: Attributes = {}
        self.number = self.count = self.column = self.length = 0
        self.formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            self.cell, self.value, self.formula = attributes, "", False
        elif tag == "v" or tag == "t":
            self.wanted = not self.guide
        elif tag == "row":
            self.number = int(attributes.get("r") or self.number + 1)
            self.cells, self.column, self.length = [], -1, 0
            self.count += 1
            if max(self.number, self.count) > MAX_ROWS:
                raise over_limit(f"The sheet has more than {MAX_ROWS:,} rows")
        elif tag == "f":
            self.formula = True
        elif tag == "rPh":
            self.guide = True

    def end(self, tag: str) -> None:
        self.wanted = False
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            place = self.cell.get("r")
            self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
            if shown := self._shown():
                self._keep(shown)
        elif tag == "row" and self.cells:
            self.ready.append(FileRow(self.number, self.cells))
            self.cells = []
        elif tag == "rPh":
            self.guide = False

    def _shown(self) -> str:
        kind, value = self.cell.get("t", "n"), self.value
        if not value:
            return NO_VALUE if self.formula and kind != "str" else ""
        if kind == "n":
            return self.book.showers.get(self.cell.get("s", "0"), _number)(value)
        if kind == "s":
            return self.book.string(int(value))
        if kind == "b":
            return "FALSE" if value in ("0", "false") else "TRUE"
        return _unescaped(value)

    def _keep(self, shown: str) -> None:
        gap = self.column - len(self.cells)
        self.length += len(shown)
        if self.column >= MAX_COLUMNS:
            raise over_limit(f"Row {self.number} has more than {MAX_COLUMNS} columns")
        if self.length > MAX_ROW_LENGTH:
            raise _too_long()
        if gap < 0:
            raise damaged()
        if gap:
            self.cells += [""] * gap
        self.cells.append(shown)


def _too_long() -> Refusal:
    return over_limit(f"A row has more than {MAX_ROW_LENGTH:,} characters")


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise damaged()
    return sum((ord(c) - 64) * 26**power for power, c in enumerate(letters.upper()[::-1])) - 1


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return tidy(text)


def _showers(package: Package, part: str, day_zero: date) -> dict[str, Shower]:
    """For each cell style, how its numbers read."""
    patterns = dict(_BUILT_IN)
    showers: dict[str, Shower] = {}
    in_cell_styles = False
    for tag, found in package.elements(part, "numFmt", "cellXfs", "cellStyleXfs", "xf", "dxfs"):
        if tag == "numFmt":
            patterns[found.get("numFmtId", "")] = found.get("formatCode", "")[:255]
        elif tag != "xf":
            in_cell_styles = tag == "cellXfs"
        elif in_cell_styles:
            showers[str(len(showers))] = _shower(
                patterns.get(found.get("numFmtId", ""), ""), day_zero
            )
    return showers


@lru_cache(maxsize=256)
def _shower(pattern: str, day_zero: date) -> Shower:
    pattern = pattern.partition(";")[0]
    bare = _NOT_PATTERN.sub("", pattern).lower()
    if "d" in bare or "y" in bare:
        return lru_cache(maxsize=512)(partial(_day, day_zero))
    if "h" in bare or "s" in bare:
        return _time
    if "%" in bare:
        return lambda value: f"{Decimal(_number(value)).scaleb(2):f}%"
    mask = re.sub(r'[\\"]', "", pattern)
    if re.fullmatch(r"[A-Za-z-]*0[0-]*0", mask) and re.fullmatch(r"[0-]+", bare):
        return partial(_masked, mask)
    return _number


def _number(value: str) -> str:
    """The 15 digits that Excel shows, so that 45.100000000000001 is 45.1."""
    if len(value) <= _EXCEL_DIGITS and value.isdigit():
        return NumberCell(value)
    number = float(value)
    if not isfinite(number):
        raise damaged()
    figure = Decimal(f"{number:.{_EXCEL_DIGITS}g}")
    # Beyond 15 digits Excel has dropped some, and the exponent is left to say so.
    return NumberCell(f"{figure:f}" if abs(figure.adjusted()) < _EXCEL_DIGITS else f"{figure:E}")


def _masked(mask: str, value: str) -> str:
    """10 in the format `0000` is 0010, and 1234 in `00-0000` is 00-1234."""
    digits = _number(value)
    if not digits.isdigit():
        return digits
    padded = digits.zfill(mask.count("0"))
    extra = len(padded) - mask.count("0") + 1
    pieces = iter([padded[:extra], *padded[extra:]])
    return NumberCell("".join(next(pieces) if c == "0" else c for c in mask))


def _day(day_zero: date, value: str) -> str:
    serial = float(value)
    if not 61 <= serial < 200_000:
        return _number(value)
    # Half a second's grace: arithmetic on dates can leave one a hair before midnight.
    return (day_zero + timedelta(days=int(serial + 0.5 / 86_400))).isoformat()


def _time(value: str) -> str:
    hours, minutes = divmod(round(float(value) * 1440), 60)
    return f"{hours}:{minutes:02}"
