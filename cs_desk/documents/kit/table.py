"""Tables that size their columns to their content and repeat their head on each page."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.font import leading, printable, size_to_fit, text_width, wrap
from cs_desk.documents.kit.page import ACCENT, INK, MUTED, RULE, TINT, TextPiece

Style = Literal["plain", "aside", "subtotal", "total"]


class PrintedColumn(NamedTuple):
    title: str = ""
    figures: bool = False  # set right, and never broken across lines


class PrintedRow(NamedTuple):
    """The first cell runs on over any empty cells after it. An aside is that cell alone."""

    cells: tuple[str, ...]
    style: Style = "plain"


_Slot = tuple[float, float, bool]  # a column's left and right, and whether it holds figures
_BOLD = ("subtotal", "total")
_UNBROKEN = 12  # a row of up to this many lines stays on one page
_PAD = 3.0  # inside the table's left and right edges
_GAP = 0.8  # ems between columns
_NARROWEST = 9  # a text column is squeezed to this many ems before the print shrinks


def least_width(columns: Sequence[PrintedColumn], rows: Sequence[PrintedRow], size: float) -> float:
    """The narrowest that a table reads well in: only its long texts take a second line."""
    natural = zip(columns, _natural_widths(columns, rows, size), strict=True)
    cells = sum(width if column.figures else min(width, 18 * size) for column, width in natural)
    return cells + _GAP * size * (len(columns) - 1) + 2 * _PAD


def _natural_widths(
    columns: Sequence[PrintedColumn], rows: Sequence[PrintedRow], size: float
) -> list[float]:
    """What each column needs to keep its cells on one line. Titles may take two."""
    widths = [_title_width(column.title, size) for column in columns]
    for cells, style in rows:
        if style == "aside":
            continue
        bold = style != "plain"
        runs_on = len(columns) > 1 and not columns[0].figures and not any(cells[1:3])
        for place, cell in enumerate(cells[runs_on:], runs_on):
            if cell and (width := text_width(cell, size, bold)) > widths[place]:
                widths[place] = width
    return widths


@lru_cache(maxsize=256)
def _title_width(title: str, size: float) -> float:
    size = _small(size)
    whole = text_width(title, size, True)
    if whole <= size * 9:
        return whole
    return max(whole * 0.62, *(text_width(word, size, True) for word in title.split(" ")))


def _small(size: float) -> float:
    return size * 0.88


class _Table:
    def __init__(
        self,
        flow: Flow,
        columns: Sequence[PrintedColumn],
        rows: Sequence[PrintedRow],
        spread: bool,
        ruled: bool,
    ) -> None:
        self.flow, self.columns, self.spread, self.ruled = flow, columns, spread, ruled
        self.natural = _natural_widths(columns, rows, flow.size)
        self.size = flow.size
        self.under_row = False
        self.slots: tuple[_Slot, ...] = ()

    def start(self) -> None:
        """Fit the columns to this page's width and draw the head."""
        flow = self.flow
        self._fit()
        self.under_row = False
        size = _small(self.size)
        titles = [
            wrap(column.title, right - left + 0.01, size, True)
            for column, (left, right, _) in zip(self.columns, self.slots, strict=True)
        ]
        depth = max(map(len, titles))
        if not depth:
            return
        for (left, right, figures), lines in zip(self.slots, titles, strict=True):
            draw, x = (flow.page.right, right) if figures else (flow.page.text, left)
            for number, line in enumerate(lines, depth - len(lines)):
                draw(x, flow.y + size + number * leading(size), line, size, True, MUTED)
        flow.y += depth * leading(size) + 2
        flow.page.rule(flow.x, flow.y, flow.width)
        flow.y += 1

    def _fit(self) -> None:
        flow, columns = self.flow, self.columns
        gap = flow.size * _GAP
        room = flow.width - 2 * _PAD
        least = [
            width if column.figures else min(width, _NARROWEST * flow.size)
            for column, width in zip(columns, self.natural, strict=True)
        ]
        gaps = gap * (len(columns) - 1)
        scale = min(1.0, room / (sum(least) + gaps or 1))
        spare = room - gaps - sum(self.natural)
        if scale < 1:
            widths, gap = [width * scale for width in least], gap * scale
        elif spare < 0:  # text columns give way, each as far as it can spare
            give = [full - short for full, short in zip(self.natural, least, strict=True)]
            widths = [w + spare * g / sum(give) for w, g in zip(self.natural, give, strict=True)]
        elif self.spread:
            widths = self.natural if len(columns) > 1 else [room]
            gap += spare / max(len(columns) - 1, 1)
        else:
            gap += (wider := min(spare / len(columns), flow.size * 0.5 + flow.width / 100))
            widths = [self.natural[0] + spare - wider * (len(columns) - 1), *self.natural[1:]]
        self.size = flow.size * scale
        slots = []
        x = flow.x + _PAD
        for column, width in zip(columns, widths, strict=True):
            slots.append((x, x + width, column.figures))
            x += width + gap
        self.slots = tuple(slots)

    def draw(self, row: PrintedRow, keep: float) -> None:
        """`keep` is room for what must not be parted from this row."""
        flow, style = self.flow, row.style
        bold, aside = style in _BOLD, style == "aside"
        pad = 0.0 if aside else 3.0 if style == "total" else 1.8 if self.ruled else 0.7
        size, lines = _set(row, self.slots, self.size)
        if not flow.fits(min(len(lines), _UNBROKEN) * leading(size) + 2 * pad + keep):
            flow.turn()
            self.start()
            size, lines = _set(row, self.slots, self.size)
        step = leading(size)
        if style == "total":
            height = min(len(lines), _UNBROKEN) * step + 2 * pad
            flow.page.fill(flow.x, flow.y, flow.width, height, TINT)
            flow.page.rule(flow.x, flow.y, flow.width, ACCENT, 0.9)
        elif style == "subtotal":
            flow.page.rule(flow.x, flow.y, flow.width, RULE)
        elif self.ruled and self.under_row and not aside:
            flow.page.rule(flow.x, flow.y, flow.width, RULE, 0.25)
        flow.y += pad
        color = MUTED if aside else INK
        for number, line in enumerate(lines):
            if number >= _UNBROKEN and not flow.fits(step):
                flow.turn()
            flow.page.across(flow.y + size * 0.92, line, bold, color)
            flow.y += step
        flow.y += pad + (2 if style == "subtotal" or (aside and self.ruled) else 0)
        self.under_row = True


@lru_cache(maxsize=4096)
def _set(
    row: PrintedRow, slots: tuple[_Slot, ...], size: float
) -> tuple[float, list[list[TextPiece]]]:
    """A row's size of print, and its text line by line. Rows recur from bill to bill."""
    bold, aside = row.style in _BOLD, row.style == "aside"
    size = _small(size) if aside else size
    lines: list[list[TextPiece]] = [[]]
    for place, (cell, (left, right, figures)) in enumerate(zip(row.cells, slots, strict=False)):
        if not cell:
            continue
        if figures and not aside:
            fitted = size_to_fit(cell, right - left, size, bold)
            lines[0].append((right - text_width(cell, fitted, bold), printable(cell), fitted))
            continue
        if place == 0:
            upto = next((n for n, other in enumerate(row.cells) if n and other), len(slots))
            left, right = left + (size if aside else 0), slots[upto - 1][1]
        for number, text in enumerate(wrap(cell, right - left + 0.01, size, bold)):
            if number == len(lines):
                lines.append([])
            lines[number].append((left, text, size))
    return size, lines


def draw_table(
    flow: Flow,
    columns: Sequence[PrintedColumn],
    rows: Sequence[PrintedRow],
    spread: bool = False,
    ruled: bool = False,
) -> None:
    """Spare width goes to the first column, or with `spread` to the gaps."""
    table = _Table(flow, columns, rows, spread, ruled)
    flow.room(leading(flow.size) * 3)
    table.start()
    for place, row in enumerate(rows, 1):
        keep = 0.0
        for later in rows[place : place + 3]:  # a total never starts a page alone
            if later.style == "plain":
                break
            keep += leading(flow.size) + (6 if later.style == "total" else 2)
        table.draw(row, keep)
    flow.y += 4
