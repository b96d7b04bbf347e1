"""A page as a list of marks. Distances are points from the top left corner.

Laying out touches no PDF state, so it is quick, safe on any thread, and can be pickled.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache

from msgspec import Struct

from cs_desk.basics.language import Language
from cs_desk.documents.kit.font import leading, printable, text_width

LETTER = (612.0, 792.0)
MARGIN = 36.0

# Red, green and blue. Each is near black or near white, so a one-color printer loses nothing.
INK = "0.08 0.09 0.11"
MUTED = "0.29 0.32 0.36"
ACCENT = "0.05 0.22 0.4"
SOFT = "0.6 0.69 0.79"
RULE = "0.74 0.78 0.82"
TINT = "0.925 0.947 0.972"
WHITE = "1 1 1"

Text = tuple[float, float, str, float, bool, str]  # x, baseline, text, size, bold, color
TextPiece = tuple[float, str, float]  # x, text that is printable as it stands, size


class Page:
    """Also a fixed part of many pages: see `place`."""

    __slots__ = ("height", "parts", "shapes", "texts", "width")

    def __init__(self, size: tuple[float, float] = LETTER) -> None:
        self.width, self.height = size
        self.parts: list[tuple[Page, float]] = []
        self.shapes: list[str] = []
        self.texts: list[Text] = []

    def place(self, part: "Page", down: float = 0) -> None:
        """Show a cached part beneath this page's own marks. A file stores each part once."""
        self.parts.append((part, down))

    def text(
        self, x: float, y: float, text: str, size: float, bold: bool = False, color: str = INK
    ) -> None:
        if text:
            self.texts.append((x, self.height - y, printable(text), size, bold, color))

    def right(
        self, x: float, y: float, text: str, size: float, bold: bool = False, color: str = INK
    ) -> None:
        x -= text_width(text, size, bold)
        self.texts.append((x, self.height - y, printable(text), size, bold, color))

    def centered(
        self, x: float, y: float, text: str, size: float, bold: bool = False, color: str = INK
    ) -> None:
        x -= text_width(text, size, bold) / 2
        self.texts.append((x, self.height - y, printable(text), size, bold, color))

    def across(self, y: float, pieces: Iterable[TextPiece], bold: bool, color: str) -> None:
        y = self.height - y
        for x, text, size in pieces:
            self.texts.append((x, y, text, size, bold, color))

    def lines(
        self,
        x: float,
        top: float,
        lines: Iterable[str],
        size: float,
        bold: bool = False,
        color: str = INK,
    ) -> float:
        """Lines one under another from `top`. Returns where they end."""
        for line in lines:
            self.text(x, top + size * 0.92, line, size, bold, color)
            top += leading(size)
        return top

    def fill(self, x: float, top: float, width: float, height: float, color: str) -> None:
        self.shapes.append(f"{color} rg {_box(x, self.height - top, width, height)} f")

    def frame(
        self, x: float, top: float, width: float, height: float, color: str, weight: float = 0.75
    ) -> None:
        self.shapes.append(f"{color} RG {weight} w {_box(x, self.height - top, width, height)} S")

    def rule(
        self, x: float, y: float, width: float, color: str = RULE, weight: float = 0.5
    ) -> None:
        self.shapes.append(_line(x, self.height - y, width, color, weight))

    @contextmanager
    def dashed(self) -> Iterator[None]:
        """Lines drawn inside are lines to cut along."""
        self.shapes.append("[4 3] 0 d")
        yield
        self.shapes.append("[] 0 d")


@lru_cache(maxsize=2048)
def _box(x: float, top: float, width: float, height: float) -> str:
    return f"{x:.2f} {top - height:.2f} {width:.2f} {height:.2f} re"


@lru_cache(maxsize=512)
def _line(x: float, y: float, width: float, color: str, weight: float) -> str:
    return f"{color} RG {weight} w {x:.2f} {y:.2f} m {x + width:.2f} {y:.2f} l S"


class Document(Struct, frozen=True):
    """Laid-out pages, ready for `pdf` or a `Batch`."""

    title: str
    language: Language
    pages: tuple[Page, ...]
