"""A column of text that runs down a page and on to the next."""

from collections.abc import Iterable, Sequence

from cs_desk.basics.language import Language, say
from cs_desk.documents.kit.font import leading, size_to_fit, text_width, wrap
from cs_desk.documents.kit.page import ACCENT, INK, MARGIN, MUTED, TINT, Document, Page

BODY = 11.0
BLANKS_HEIGHT = 44.0
_FOOT = 14.0  # kept clear for the page number
_NEXT_TOP = MARGIN + 26


class Flow:
    """Writes at `y` between `x` and `x + width`. Later pages use their whole width."""

    def __init__(self, page: Page, y: float, size: float = BODY) -> None:
        self.pages = [page]
        self.page = page
        self.size = size
        self.x = MARGIN
        self.width = page.width - 2 * MARGIN
        self.y = y
        self.bottom = self.full_bottom = page.height - MARGIN - _FOOT
        self._number_lines: list[float] = []

    def fits(self, height: float) -> bool:
        return self.y + height <= self.bottom

    def holds(self, text: str, size: float) -> bool:
        """Whether a paragraph would end on this page."""
        return self.fits(len(wrap(text, self.width, size)) * leading(size) + 0.01)

    def room(self, height: float) -> None:
        """Turn the page unless `height` fits here, or would not fit on any page."""
        if not self.fits(height) and height <= self.full_bottom - _NEXT_TOP:
            self.turn()

    def turn(self) -> None:
        self._number_lines.append(self.bottom + _FOOT - 4)
        self.page = Page((self.page.width, self.page.height))
        self.pages.append(self.page)
        self.x, self.width = MARGIN, self.page.width - 2 * MARGIN
        self.y, self.bottom = _NEXT_TOP, self.full_bottom

    def stop_above(self, y: float) -> None:
        """Keep this page clear from `y` down, for a stub or a card."""
        self.bottom = y - _FOOT

    def heading(self, text: str, keep: float = 26) -> None:
        """A ruled heading that stays with the `keep` points that follow it."""
        size = self.size + 1
        lines = wrap(text, self.width, size, True)
        self.room(len(lines) * leading(size) + 10 + keep)
        self.y = self.page.lines(self.x, self.y + 5, lines, size, True, ACCENT) + 1
        self.page.rule(self.x, self.y, self.width, ACCENT, 0.9)
        self.y += 3

    def paragraph(
        self, text: str, size: float = 0, bold: bool = False, color: str = INK, label: str = ""
    ) -> None:
        """With a `label`, such as a bullet or a number, the text hangs beside it."""
        size = size or self.size
        indent = size * 1.4 if label else 0
        lines = wrap(text, self.width - indent, size, bold)
        self.room(min(len(lines), 3) * leading(size))
        self.page.lines(self.x + 1, self.y, [label], size, True, ACCENT)
        for line in lines:
            self.room(leading(size))
            self.y = self.page.lines(self.x + indent, self.y, [line], size, bold, color)
        self.y += size * (0.3 if label else 0.55)

    def side_by_side(
        self,
        texts: Sequence[str],
        size: float = 0,
        bold: bool = False,
        color: str = INK,
        after: float = 7,
    ) -> None:
        """Short paragraphs in equal columns: the same thing said in each language."""
        size, gutter = size or self.size, 22
        step = (self.width + gutter) / len(texts)
        columns = [wrap(text, step - gutter, size, bold) for text in texts]
        height = max(map(len, columns)) * leading(size)
        self.room(height)
        for place, lines in enumerate(columns):
            self.page.lines(self.x + place * step, self.y, lines, size, bold, color)
        self.y += height + after

    def bullets(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.paragraph(text, label="•")
        self.y += self.size * 0.25

    def callout(self, text: str) -> None:
        """The one thing that the reader must not miss."""
        size = self.size
        lines = wrap(text, self.width - 22, size, True)
        height = len(lines) * leading(size) + 12
        self.room(height + 2)
        if not self.fits(height + 2):
            self.paragraph(text, bold=True)
            return
        self.page.fill(self.x, self.y + 2, self.width, height, TINT)
        self.page.fill(self.x, self.y + 2, 3, height, ACCENT)
        self.y = self.page.lines(self.x + 12, self.y + 8, lines, size, True) + 13

    def facts(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Labels with their values at the right. A fact with no value is left out."""
        size = self.size
        for label, value in pairs:
            if not value:
                continue
            room = self.width - text_width(label, size) - 8
            lines = wrap(value, room, size, True)
            self.room(leading(size))
            self.page.text(self.x, self.y + size, label, size, color=MUTED)
            for line in lines:
                self.room(leading(size))
                self.page.right(self.x + self.width, self.y + size, line, size, True)
                self.y += leading(size)
            self.y += 1

    def blanks(self, *labels: str) -> None:
        """Lines to sign or write on, side by side. The first is the longest."""
        self.room(BLANKS_HEIGHT)
        share = (self.width + 18) / (len(labels) + 1)
        x = self.x
        for place, label in enumerate(labels):
            width = share * (1 if place else 2) - 18
            self.page.rule(x, self.y + 28, width, INK, 0.6)
            self.page.text(x, self.y + 38, label, size_to_fit(label, width, 8), color=MUTED)
            x += width + 18
        self.y += BLANKS_HEIGHT

    def finish(self, title: str, language: Language, *about: str) -> Document:
        """Number the pages, and head each later one with the title and whose it is."""
        running = "  ·  ".join(" ".join(part.split()) for part in (title, *about) if part)
        self._number_lines.append(self.bottom + _FOOT - 4)
        count = len(self.pages)
        for number, (page, y) in enumerate(zip(self.pages, self._number_lines, strict=True), 1):
            width = page.width - 2 * MARGIN
            key = "page.number" if number == count else "page.continued"
            page.right(MARGIN + width, y, say(language, key, n=number, of=count), 7.5, color=MUTED)
            if number > 1:
                size = size_to_fit(running, width, 9, True)
                page.text(MARGIN, MARGIN + 9, running, size, True, ACCENT)
                page.rule(MARGIN, MARGIN + 15, width)
        return Document(title, language, tuple(self.pages))
