"""The embedded typeface: what it can print, how wide that is, and where lines break."""

import re
import unicodedata
from functools import cache, lru_cache

from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

from cs_desk.basics.bundled import bundled

_WORD_GAP = re.compile(" +")  # not str.split, which also breaks at a no-break space


@cache
def face(bold: bool) -> TTFont:
    name = "SourceSans3-Bold" if bold else "SourceSans3-Regular"
    font = TTFont(name, bundled("resources", "fonts", f"{name}.ttf"), asciiReadable=True)
    registerFont(font)
    return font


@cache
def _widths(bold: bool) -> dict[str, float]:
    """Each printable character's advance at one point. reportlab maps only 16-bit codes."""
    advances = face(bold).face.charWidths
    return {chr(code): each / 1000 for code, each in advances.items() if 32 <= code <= 0xFFFF}


def _stand_in(letter: str) -> str:
    category = unicodedata.category(letter)
    if category == "Cf":  # joiners, direction marks and soft hyphens have no shape
        return ""
    if letter in _widths(False) and letter in _widths(True):
        return letter
    return " " if category in ("Cc", "Zs", "Zl", "Zp") else f"[U+{ord(letter):04X}]"


@lru_cache(maxsize=8192)
def printable(text: str) -> str:
    """One line as it is printed. A character that the font lacks shows as its code: `[U+674E]`."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(map(_stand_in, unicodedata.normalize("NFC", text)))


def unprintable(text: str) -> str:
    """The characters of `text` that would show as codes, so that a form can warn of them."""
    letters = dict.fromkeys(unicodedata.normalize("NFC", text))
    return "".join(letter for letter in letters if len(_stand_in(letter)) > 1)


@lru_cache(maxsize=8192)
def _advance(text: str, bold: bool) -> float:
    return sum(map(_widths(bold).__getitem__, printable(text)))


@lru_cache(maxsize=8192)
def text_width(text: str, size: float, bold: bool = False) -> float:
    return _advance(text, bold) * size


def size_to_fit(text: str, width: float, size: float, bold: bool = False) -> float:
    """`size`, or less if that keeps `text` on one line: for figures, which must not break."""
    natural = _advance(text, bold) * size
    return size if natural <= width else size * width / natural


@lru_cache(maxsize=2048)
def wrap(text: str, width: float, size: float, bold: bool = False) -> tuple[str, ...]:
    """`text` as lines no wider than `width`. Nothing is dropped: an endless word is split."""
    room = width / size + 1e-6
    space = _advance(" ", bold)
    lines: list[str] = []
    for paragraph in text.splitlines():
        line, used = "", 0.0
        for word in _WORD_GAP.split(printable(paragraph).strip()):
            needed = _advance(word, bold)
            if line and used + space + needed <= room:
                line, used = f"{line} {word}", used + space + needed
                continue
            if line:
                lines.append(line)
            *full, line = _pieces(word, room, bold) if needed > room else [word]
            lines += full
            used = _advance(line, bold)
        lines.append(line)
    return tuple(lines)


def _pieces(word: str, room: float, bold: bool) -> list[str]:
    widths = _widths(bold)
    pieces, used = [""], 0.0
    for letter in word:
        if pieces[-1] and used + widths[letter] > room:
            pieces.append("")
            used = 0.0
        pieces[-1] += letter
        used += widths[letter]
    return pieces


def wrap_to_fit(
    text: str, width: float, height: float, size: float, least: float, bold: bool = False
) -> tuple[tuple[str, ...], float]:
    """Lines and the largest size that fits them in a box. At `least` they may run over it."""
    while True:
        lines = wrap(text, width, size, bold)
        if len(lines) * leading(size) <= height or size <= least:
            return lines, size
        size -= 0.5


def leading(size: float) -> float:
    return size * 1.22
