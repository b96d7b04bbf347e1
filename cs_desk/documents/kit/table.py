"""Tables that size their columns to their content and repeat their head on each page."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.font import leading, size_to_fit, text_width, wrap
from cs_desk.documents.kit.page import ACCENT, INK, MUTED, RULE, TINT

Style = Literal["plain", "aside", "subtotal", "total"]


class Column(NamedTuple):
    title: str = ""
    figures: bool = False  # set right, and never broken across lines


class Row(NamedTuple):
    """The first cell runs on over any empty cells after it. An aside is that cell alone."""

    cells: Sequence[str]
    style: Style = "plain"


_PAD = 3.0  # inside the table's left and right edges
_GAP = 0.8  # ems between columns
_NARROWEST = 9  # a text column is squeezed to this many ems before the print shrinks


def least_width(columns: Sequence[Column], rows: Sequence[Row], size: float) -> float:
    """The narrowest that a table reads well in: only its long texts take a second line."""
    natural = zip(columns, _natural_widths(columns, rows, size), strict=True)
    cells = sum(width if column.figures else min(width, 18 * size) for column, width in natural)
    return cells + _GAP * size * (len(columns) - 1) + 2 * _PAD


def _natural_widths(columns: Sequence[Column], rows: Sequence[Row], size: float) -> list[float]:
    """What each column needs to keep its cells on one line. Titles may take two."""
    widths = [_title_width(column.title, size) for column in columns]
    for cells, style in rows:
        if style == "aside":
            continue
        bold = style != "plain"
        for place, cell in enumerate(cells):
            if cell and (place or len(columns) == 1 or (len(cells) > 1 and cells[1])):
                widths[place] = max(widths[place], text_width(cell, size, bold))
    return widths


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
        self, flow: Flow, columns: Sequence[Column], rows: Sequence[Row], spread: bool, ruled: bool
    ) -> None:
        self.flow, self.columns, self.spread, self.ruled = flow, columns, spread, ruled
        self.natural = _natural_widths(columns, rows, flow.size)
        self.size = flow.size
        self.under_row = False
        self.edges: list[tuple[float, float]] = []

    def start(self) -> None:
        """Fit the columns to this page's width and draw the head."""
        flow = self.flow
        self._fit()
        self.under_row = False
        size = _small(self.size)
        titles = [
            wrap(column.title, right - left + 0.01, size, True)
            for column, (left, right) in zip(self.columns, self.edges, strict=True)
        ]
        depth = max(map(len, titles))
        if not depth:
            return
        for column, (left, right), lines in zip(self.columns, self.edges, titles, strict=True):
            draw, x = (flow.page.right, right) if column.figures else (flow.page.text, left)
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
        self.edges = []
        x = flow.x + _PAD
        for width in widths:
            self.edges.append((x, x + width))
            x += width + gap

    def _lines(self, row: Row, size: float, bold: bool) -> list[Sequence[str]]:
        cells: list[Sequence[str]] = []
        for place, cell in enumerate(row.cells):
            left, right = self.edges[place]
            if not cell or (self.columns[place].figures and row.style != "aside"):
                cells.append((cell,))
                continue
            if place == 0:
                last = len(self.edges) - 1
                upto = next((n - 1 for n, other in enumerate(row.cells) if n and other), last)
                right = self.edges[upto][1] - (size if row.style == "aside" else 0)
            one_line = "\n" not in cell and text_width(cell, size, bold) <= right - left + 0.01
            cells.append((cell,) if one_line else wrap(cell, right - left, size, bold))
        return cells

    def draw(self, row: Row, keep: float) -> None:
        """`keep` is room for what must not be parted from this row."""
        flow, style = self.flow, row.style
        bold, aside = style in ("subtotal", "total"), style == "aside"
        pad = 0.0 if aside else 3.0 if style == "total" else 1.8 if self.ruled else 0.7
        for last_try in (False, True):
            size = _small(self.size) if aside else self.size
            cells = self._lines(row, size, bold)
            depth, step = max(map(len, cells), default=1), leading(size)
            if last_try or flow.fits(min(depth, 12) * step + 2 * pad + keep):
                break
            flow.turn()
            self.start()
        if style == "total":
            flow.page.fill(flow.x, flow.y, flow.width, min(depth, 12) * step + 2 * pad, TINT)
            flow.page.rule(flow.x, flow.y, flow.width, ACCENT, 0.9)
        elif style == "subtotal":
            flow.page.rule(flow.x, flow.y, flow.width, RULE)
        elif self.ruled and self.under_row and not aside:
            flow.page.rule(flow.x, flow.y, flow.width, RULE, 0.25)
        flow.y += pad
        color = MUTED if aside else INK
        for number in range(depth):
            if number and not flow.fits(step):  # only a row of more than a dozen lines
                flow.turn()
            y, page = flow.y + size * 0.92, flow.page
            for column, (left, right), lines in zip(self.columns, self.edges, cells, strict=False):
                if number >= len(lines) or not (text := lines[number]):
                    continue
                if column.figures and not aside:
                    page.right(right, y, text, size_to_fit(text, right - left, size, bold), bold)
                else:
                    page.text(left + (size if aside else 0), y, text, size, bold, color)
            flow.y += step
        flow.y += pad + (2 if style == "subtotal" or (aside and self.ruled) else 0)
        self.under_row = True


def draw_table(
    flow: Flow,
    columns: Sequence[Column],
    rows: Sequence[Row],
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
