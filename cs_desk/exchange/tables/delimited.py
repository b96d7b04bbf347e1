"""CSV and TSV. One stray quotation mark spoils its own row and never swallows the next."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence

from cs_desk.exchange.tables.rows import MAX_ROW_LENGTH, FileRow, Headings, tidy

DELIMITERS = {",": "comma", "\t": "tab", ";": "semicolon", "|": "bar"}
_DECLARATION = re.compile(r'"?sep=([^\w"])"?[,;\s]*', re.IGNORECASE)
_MOST_LINES_IN_CELL = 20
_OPEN_QUOTE = "A quotation mark is opened and never closed. Remove it or close it."


def declared_delimiter(first_line: str) -> str:
    """Excel's `sep=;` line."""
    match = _DECLARATION.fullmatch(first_line)
    return match[1] if match else ""


def guess_delimiter(lines: Sequence[str], headings: Headings) -> str:
    """The one that gives the best header or else the steadiest columns; "" if none does."""

    def merit(delimiter: str) -> tuple[tuple[int, int], int, bool, int]:
        rows = list(delimited_rows(lines, delimiter))
        split = [row.cells for row in rows if len(row.cells) > 1]
        header = max(map(headings.score, split), default=(0, 0))
        width, steady = max(
            Counter(map(len, split)).items(), key=lambda seen: seen[::-1], default=(0, 0)
        )
        if header[1] < 2:
            header, steady = (0, 0), steady if steady * 2 > len(rows) else 0
        # Commas also turn up inside figures and names, so any other steady mark wins a tie.
        return header, steady, delimiter != ",", width

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][1] else ""


def delimited_rows(lines: Iterable[str], delimiter: str) -> Iterator[FileRow]:
    source = _Lookahead(lines)
    dialect = csv.reader([], delimiter=delimiter, skipinitialspace=True, strict=True).dialect
    width = 0
    for number, line in enumerate(source, 1):
        fault = ""
        if '"' not in line:
            cells = line.split(delimiter)
        else:
            try:
                cells = next(csv.reader((line,), dialect))
            except csv.Error:
                cells, fault = _split_carefully(line, source, delimiter, width)
        if line.isascii() and "'" not in line and "=" not in line:
            cells = list(map(str.strip, cells))
        else:
            cells = list(map(tidy, cells))
        if any(cells) and not (number == 1 and declared_delimiter(line)):
            width = len(cells)
            yield FileRow(number, cells, fault)


class _Lookahead:
    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = iter(lines)
        self.waiting: deque[str] = deque()

    def __iter__(self) -> Iterator[str]:
        for line in self._lines:
            yield line
            while self.waiting:
                yield self.waiting.popleft()

    def peek(self, offset: int) -> str | None:
        if offset == len(self.waiting):
            line = next(self._lines, None)
            if line is None:
                return None
            self.waiting.append(line)
        return self.waiting[offset]


def _split_carefully(
    line: str, source: _Lookahead, delimiter: str, width: int
) -> tuple[list[str], str]:
    """For what the csv module refuses: `"a" ,b`, `"Bud" Smith`, a cell of several lines."""
    mark = re.escape(delimiter)
    closed = re.compile(rf' *"((?:[^"]|"")*+)"[ \xa0]*(?={mark}|\Z)')
    still_open = re.compile(r' *"(?:[^"]|"")*+\Z')
    cells: list[str] = []
    at = 0
    while at <= len(line):
        longer, used = line, 0
        while still_open.match(longer, at) and used < _MOST_LINES_IN_CELL:
            more = source.peek(used)
            # A line with a whole row's delimiters before any quote is a row, not more of the cell.
            if more is None or more.partition('"')[0].count(delimiter) >= max(width - 1, 2):
                break
            if len(longer) + len(more) > MAX_ROW_LENGTH:
                break
            longer, used = f"{longer}\n{more}", used + 1
        if match := closed.match(longer, at):
            cells.append(match[1].replace('""', '"'))
            line, at = longer, match.end() + 1
            for _ in range(used):
                source.waiting.popleft()
            continue
        end = line.find(delimiter, at)
        cell = line[at:end] if end >= 0 else line[at:]
        if cell.lstrip().startswith('"') and cell.count('"') % 2:
            return [*cells, *line[at:].split(delimiter)], _OPEN_QUOTE
        cells.append(cell)
        at += len(cell) + 1
    return cells, ""
