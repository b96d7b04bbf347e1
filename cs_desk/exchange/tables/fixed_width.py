"""Files whose columns are at fixed character positions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.exchange.tables.rows import MAX_COLUMNS, MAX_ROW_LENGTH, FileRow, Headings, tidy

Spans = tuple[tuple[int, int], ...]

_RULE = re.compile(r"[-=_+ \f]*")
_SPAN = re.compile(r"(\d{1,5})(?:[-–](\d{1,5}))?", re.ASCII)


def parse_spans(text: str) -> Spans:
    """`1-10, 11-18, 25-30`: each column's first and last character."""
    spans = []
    for part in re.split(r"[,;\s]+", re.sub(r" ?([-–]) ?", r"\1", text.strip(" ,;"))):
        match = _SPAN.fullmatch(part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= MAX_ROW_LENGTH:
            raise Refusal(
                f"{quoted(part)} is not a position. Give the first and last character, as in 1-10.",
                "positions",
            )
        spans.append((int(match[1]), int(match[2] or match[1])))
    if len(spans) > MAX_COLUMNS:
        raise Refusal(f"These are too many positions. Give at most {MAX_COLUMNS}.", "positions")
    return tuple(spans)


def spans_text(spans: Spans) -> str:
    return ", ".join(f"{first}-{last}" for first, last in spans)


def guess_spans(lines: Sequence[str], headings: Headings) -> Spans:
    """Cut where every line, from the header down, has a blank."""
    kept = [line for line in lines if not _RULE.fullmatch(line)]
    header = headings.find(FileRow(at, _words(line)) for at, line in enumerate(kept))
    if header and headings.score(header.cells)[1] < 2:
        header = None
    kept = kept[header.number :] if header else kept
    if not kept:
        return ()
    filled = {at for line in kept for at, c in enumerate(line) if not c.isspace()}
    mask = "".join("x" if at in filled else " " for at in range(max(filled, default=0) + 1))
    runs = [match.span() for match in re.finditer("x+", mask)]
    starts = [0]
    for (_, end), (start, stop) in pairwise(runs[:MAX_COLUMNS]):
        if not header or _starts_column(kept[0], starts[-1], end, start, stop, headings):
            starts.append(start)
    ends = [*starts[1:], max(len(mask), *map(len, kept))]
    return tuple((start + 1, end) for start, end in zip(starts, ends, strict=True))


def _words(line: str) -> list[str]:
    return [*re.split(r"\s{2,}", line.strip()), *line.split()]


def _starts_column(
    header: str, previous: int, end: int, start: int, stop: int, headings: Headings
) -> bool:
    """Not if the blank falls inside one heading, or by chance inside every address."""
    if not header[start:stop].strip():
        return False
    return start - end > 1 or not headings.field(header[previous:stop])


def fixed_rows(lines: Iterable[str], spans: Spans, guessed: bool) -> Iterator[FileRow]:
    """Guessed positions are held to their premise: no cut may fall inside a value."""
    slices = [slice(first - 1, last) for first, last in spans]
    cuts = [first - 1 for first, _ in spans[1:]] if guessed else []
    if guessed:
        slices[-1] = slice(slices[-1].start, None)
    for number, line in enumerate(lines, 1):
        if _RULE.fullmatch(line):
            continue
        cells = [tidy(line[part]) for part in slices]
        fault = ""
        for cut in cuts:
            if line[cut - 1 : cut].strip():
                fault = f"A value runs across character {cut}. Give the columns' positions."
        if any(cells):
            yield FileRow(number, cells, fault)
