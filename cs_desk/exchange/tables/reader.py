"""Opening a table file of any kind, and finding its header."""

import codecs
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from io import IncrementalNewlineDecoder
from itertools import islice, takewhile
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Literal

from msgspec.structs import replace

from cs_desk.basics.decoding import CODE_PAGES, detect_encoding, not_text, undecodable
from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.files import open_to_read
from cs_desk.basics.names import pick
from cs_desk.exchange.tables.delimited import (
    DELIMITERS,
    declared_delimiter,
    delimited_rows,
    guess_delimiter,
)
from cs_desk.exchange.tables.fixed_width import fixed_rows, guess_spans
from cs_desk.exchange.tables.rows import (
    HEAD_ROWS,
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_ROW_LENGTH,
    MAX_ROWS,
    FileRow,
    Headings,
    Layout,
    has_figures,
    over_limit,
)
from cs_desk.exchange.tables.xlsx import Workbook

_NO_HEADINGS = Headings({})
_IN_MEMORY = 8_000_000
_SHEETS_SEARCHED = 40
_SAMPLED = 2_000  # characters of a line that are enough to tell its layout
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file",
    b"<": "a web page or XML",
}


class TableFile:
    """An open table. `layout` says how it was cut, and `head` is its first rows, header and all."""

    form: Literal["delimited", "fixed-width", "workbook"]
    _all_rows: Callable[[], Iterator[FileRow]]
    length: Callable[[], int]  # about how many rows, for a progress bar

    def __init__(
        self, file: IO[bytes], scratch: IO[bytes], headings: Headings, layout: Layout
    ) -> None:
        self.layout = layout
        self.sheets: tuple[str, ...] = ()
        self.notes: list[str] = []
        self.first_lines: list[str] = []  # of a text file, uncut
        self.doubt: Refusal | None = None  # lets a preview be shown, but no rows be taken
        if file.read(4) == b"PK\3\4":
            self._open_workbook(Workbook(file, scratch), headings)
        else:
            self._open_text(file, headings)
        self.head = list(islice(self._all_rows(), HEAD_ROWS))
        if not self.head:
            raise Refusal("The file is empty. Check that it is the right one.")
        self.header = self._find_header(headings)

    @property
    def description(self) -> str:
        """`Text divided by semicolons, UTF-16, header in row 3`."""
        layout = self.layout
        if self.form == "workbook":
            form = f"Excel workbook, sheet {quoted(layout.sheet)}"
        else:
            mark = DELIMITERS.get(layout.delimiter, layout.delimiter)
            form = "Fixed-width text" if layout.spans else f"Text divided by {mark}s"
            form += f", {layout.encoding.removesuffix('-sig').upper()}"
        return f"{form}, " + (f"header in row {self.header.number}" if self.header else "no header")

    def rows(self) -> Iterator[FileRow]:
        """The rows below the header that are not empty, from the top each time."""
        if self.doubt:
            raise self.doubt
        after = self.header.number if self.header else 0
        for row in self._all_rows():
            if len(row.cells) > MAX_COLUMNS and any(row.cells[MAX_COLUMNS:]):
                raise over_limit(f"Row {row.number} has more than {MAX_COLUMNS} columns")
            if row.number > after:
                yield row

    def _find_header(self, headings: Headings) -> FileRow | None:
        wanted = self.layout.header_row
        if wanted is None:
            # Failing known names, a full row of words above all the figures is a header too.
            words = list(takewhile(lambda row: not has_figures(row.cells), self.head))
            widest = max(words, key=lambda row: sum(map(bool, row.cells)), default=None)
            unknown = widest and headings.needed and sum(map(bool, widest.cells)) > 1
            return headings.find(self.head) or (widest if unknown else None)
        header = next((row for row in self.head if row.number == wanted), None)
        if wanted and not header:
            raise Refusal(
                f"Row {wanted} is empty or too far down to be the header. "
                f"Give a row among the first {HEAD_ROWS}, or 0 for none.",
                "header_row",
            )
        return header

    def _open_workbook(self, book: Workbook, headings: Headings) -> None:
        self.form, self.sheets = "workbook", tuple(book.sheets)
        shown = [name for name in book.sheets if name not in book.hidden] or list(book.sheets)
        if self.layout.sheet:
            sheet = pick("sheet", self.layout.sheet, book.sheets, "sheet")
        else:
            scores = {}
            for name in shown[:_SHEETS_SEARCHED]:
                head = [row.cells for row in islice(book.rows(name), HEAD_ROWS)]
                met, named = max(map(headings.score, head), default=(-1, 0))
                scores[name] = (met, len(head) > 1, named)
            sheet = max(scores, key=scores.__getitem__)
            fit = [name for name in scores if scores[name][:2] == (len(headings.needed), True)]
            if len(fit) > 1 and headings.needed:
                self.doubt = Refusal(
                    f"The sheets {quoted(fit[0])} and {quoted(fit[1])} both have these columns. "
                    "Choose the sheet to read.",
                    "sheet",
                )
        if len(shown) > 1 and not self.doubt:
            self.notes.append(f"Only the sheet {quoted(sheet)} is read.")
        self.layout = Layout(sheet=sheet, header_row=self.layout.header_row)
        self._all_rows = lambda: book.rows(sheet)
        self.length = lambda: book.likely_rows

    def _open_text(self, file: IO[bytes], headings: Headings) -> None:
        length = _check_text(file)
        layout = self.layout
        encoding = _codec(layout.encoding) if layout.encoding else detect_encoding(file)
        if not layout.encoding and encoding in CODE_PAGES:
            self.notes.append(
                f"The file is not UTF-8 and is read as {CODE_PAGES[encoding]} text ({encoding}). "
                "Check the accented names."
            )
        filled = (line for line in _lines(file, encoding) if line.strip(" \t,;|"))
        self.first_lines = first = list(islice(filled, HEAD_ROWS))
        spans, delimiter = layout.spans, layout.delimiter
        if delimiter and (len(delimiter) > 1 or delimiter.isalnum() or delimiter in '" \r\n\0'):
            raise Refusal(f"{quoted(delimiter)} cannot divide cells. Give one mark.", "delimiter")
        if first and not spans and not delimiter:
            sample = [line[:_SAMPLED] for line in first]
            delimiter = declared_delimiter(first[0]) or guess_delimiter(sample, headings)
            lined_up = guess_spans(sample, headings)
            by_position = _best(headings, fixed_rows(sample, lined_up, False))
            if not delimiter or by_position > max(
                (0, 1), _best(headings, delimited_rows(sample, delimiter))
            ):
                spans = lined_up
        if spans:
            self.form, delimiter = "fixed-width", ""
            self._all_rows = lambda: fixed_rows(_lines(file, encoding), spans, not layout.spans)
        else:
            self.form, delimiter = "delimited", delimiter or ","
            self._all_rows = lambda: delimited_rows(_lines(file, encoding), delimiter)
        self.layout = replace(layout, encoding=encoding, delimiter=delimiter, spans=spans, sheet="")
        self.length = lambda: length


@contextmanager
def open_table(
    path: Path, headings: Headings = _NO_HEADINGS, layout: Layout | None = None
) -> Iterator[TableFile]:
    """A file's content, not its name, says what kind it is."""
    with ExitStack() as stack:
        file = stack.enter_context(open_to_read(path, MAX_FILE_BYTES))
        scratch = stack.enter_context(SpooledTemporaryFile(_IN_MEMORY))
        yield TableFile(file, scratch, headings, layout or Layout())


def _best(headings: Headings, rows: Iterator[FileRow]) -> tuple[int, int]:
    return max((headings.score(row.cells) for row in rows), default=(0, 0))


def _codec(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise Refusal(
            f"Unknown encoding {quoted(name)}. Give one such as utf-8 or cp1252.", "encoding"
        ) from None


def _check_text(file: IO[bytes]) -> int:
    """Refuse another kind of file, or too many rows, before any is parsed. Counts the lines."""
    file.seek(0)
    chunk = file.read(1 << 20)
    for start, kind in _OTHER_FILES.items():
        if chunk.startswith(start) and (start != b"<" or b"</" in chunk):
            raise Refusal(f"This is {kind}, which cannot be read. Save it as .xlsx or CSV.")
    feeds = returns = 0
    while chunk:
        feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
        if max(feeds, returns) > MAX_ROWS:
            raise over_limit(f"The file has more than {MAX_ROWS:,} rows")
        chunk = file.read(1 << 20)
    file.seek(0)
    return max(feeds, returns)


def _lines(file: IO[bytes], encoding: str) -> Iterator[str]:
    file.seek(0)
    decoder = IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    rest, first = "", True
    while True:
        chunk = file.read(1 << 16)
        try:
            text = rest + decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            raise undecodable(encoding) from None
        *lines, rest = (text.lstrip("\ufeff") if first else text).split("\n")
        first = False
        if not chunk:
            lines.append(rest.rstrip("\0\x1a"))  # old programs mark or pad the end of a file
        if "\0" in text and any("\0" in line for line in lines):
            raise not_text()
        if max(map(len, (rest, *lines))) > MAX_ROW_LENGTH:
            raise over_limit(f"A row has more than {MAX_ROW_LENGTH:,} characters")
        yield from lines
        if not chunk:
            return
