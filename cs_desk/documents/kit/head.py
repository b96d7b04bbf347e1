"""The top third of a first page: who it is from, what it is, and the envelope's window."""

import re
from collections.abc import Sequence
from functools import lru_cache

from cs_desk.basics.language import Language, say
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.font import leading, size_to_fit, text_width, wrap_to_fit
from cs_desk.documents.kit.page import ACCENT, INK, LETTER, MARGIN, MUTED, TINT, WHITE, Page

LEFT_WIDTH = 348.0
SIDE_X, SIDE_WIDTH = 400.0, 176.0

# A sheet folded in three rests in a #10 envelope with 147 to 228 pt of its top panel in the
# window. It can slide an inch sideways, which leaves 63 to 315 pt across always in view.
_WINDOW_X, _WINDOW_WIDTH = 68.0, 243.0
_WINDOW_TOP, _WINDOW_BOTTOM = 150.0, 222.0
TITLE_SIZE = 14.0  # the largest print in a head, but for the panel's figure
# The Postal Service wants the city, state and ZIP code on a line of their own.
_TOWN = re.compile(r", +([^,\d]+, *[A-Z]{2} +\d{5}(?:-\d{4})?)$")


def one_line(address: str) -> str:
    return ", ".join(part for line in address.splitlines() if (part := line.strip(" ,")))


def for_mail(address: str) -> str:
    """An address typed on one line gets its town, state and ZIP code on a line of their own."""
    return address if "\n" in address else _TOWN.sub(r"\n\1", address)


def standing_marks(letterhead: Letterhead, language: Language) -> tuple[str, ...]:
    """What every document from this letterhead must admit to."""
    marks = [("page.sample", letterhead.sample), ("page.preview", not letterhead.complete)]
    return tuple(say(language, key) for key, applies in marks if applies)


@lru_cache(maxsize=32)
def masthead(letterhead: Letterhead, language: Language, name: str) -> tuple[Page, float]:
    """The utility's block as a fixed part, and where it ends."""
    part = Page()
    part.fill(MARGIN, MARGIN - 10, LETTER[0] - 2 * MARGIN, 3, ACCENT)
    lines, size = wrap_to_fit(name, LEFT_WIDTH, 22, TITLE_SIZE, 9, True)
    y = part.lines(MARGIN, MARGIN, lines, size, True, ACCENT) + 1
    phone = letterhead.phone and say(language, "page.phone", phone=letterhead.phone)
    reach = "  ·  ".join(filter(None, (phone, letterhead.website)))
    details = [one_line(letterhead.address), reach, one_line(letterhead.hours)]
    if not letterhead.complete:
        details.append(say(language, "page.preview_why"))
    lines, size = wrap_to_fit("\n".join(filter(None, details)), LEFT_WIDTH, 42, 8.5, 6.5)
    y = part.lines(MARGIN, y, lines, size, color=MUTED) + 2
    key = "page.emergency" if letterhead.emergency_phone else "page.emergency_911"
    emergency = say(language, key, phone=letterhead.emergency_phone)
    lines, size = wrap_to_fit(emergency, LEFT_WIDTH, 12, 9, 7.5, True)
    return part, part.lines(MARGIN, y, lines, size, True)


def draw_marks(page: Page, x: float, top: float, width: float, marks: Sequence[str]) -> float:
    """White on black, side by side. Returns where they end."""
    if not marks:
        return top
    room = width - 20 * len(marks) + 4
    size = size_to_fit("".join(marks), room, 13, True)
    for mark in marks:
        across = text_width(mark, size, True) + 16
        page.fill(x, top, across, 20, INK)
        page.text(x + 8, top + 10 + size * 0.33, mark, size, True, WHITE)
        x += across + 4
    return top + 20


def _mailing_address(page: Page, letterhead: Letterhead, to: Addressee, clear: float) -> float:
    """It sits low in the window, where it stays in view if the sheet rides up."""
    address = for_mail(to.mailing_address or to.service_address)
    text = "\n".join(line for line in (to.name, *address.splitlines()) if line.strip())
    x = max(MARGIN / 2, _WINDOW_X + letterhead.window_right)
    top = max(clear + 3, _WINDOW_TOP + letterhead.window_down)
    bottom = _WINDOW_BOTTOM + letterhead.window_down
    width = min(_WINDOW_WIDTH, SIDE_X - 8 - x)
    lines, size = wrap_to_fit(text, width, bottom - top, 10.5, 6)
    return page.lines(x, max(top, bottom - len(lines) * leading(size)), lines, size)


def first_page(
    letterhead: Letterhead, to: Addressee, marks: Sequence[str] = (), company: str = ""
) -> tuple[Page, float]:
    """A page with its left head drawn, and where its body may start."""
    page = Page()
    part, y = masthead(letterhead, to.language, letterhead.name or company)
    page.place(part)
    y = draw_marks(page, MARGIN, y + 6, LEFT_WIDTH, marks)
    if to.name or to.mailing_address or to.service_address:
        y = _mailing_address(page, letterhead, to, y)
    return page, y + 4


def side_panel(
    page: Page, title: str, figure: str, below: Sequence[str] = (), size: float = 26
) -> Flow:
    """The box at the top right: a title, what matters most, and lines under it.

    Returns the column that goes on beneath the box.
    """
    x, room = SIDE_X + 10, SIDE_WIDTH - 20
    lines, small = wrap_to_fit(title, room, 36, 11 if figure else TITLE_SIZE, 9, True)
    y = page.lines(x, MARGIN + 7, lines, small, True, ACCENT)
    if figure:
        y = page.lines(x, y, [figure], size_to_fit(figure, room, size, True), True)
    for line in below:
        y = page.lines(x, y, [line], size_to_fit(line, room, min(12, size - 4), True), True)
    page.fill(SIDE_X, MARGIN, SIDE_WIDTH, y + 8 - MARGIN, TINT)
    page.frame(SIDE_X, MARGIN, SIDE_WIDTH, y + 8 - MARGIN, ACCENT)
    side = Flow(page, y + 14, 8.5)
    side.x, side.width = SIDE_X, SIDE_WIDTH
    return side


def account_facts(side: Flow, to: Addressee, *more: tuple[str, str]) -> None:
    """Account, `more`, then the service address."""
    language = to.language
    side.facts([(say(language, "page.account"), to.account), *more])
    if to.service_address:
        label = say(language, "page.service_address")
        y = side.page.lines(side.x, side.y + 0.7, [label], side.size, color=MUTED)
        lines, size = wrap_to_fit(one_line(to.service_address), side.width, 44, side.size, 6, True)
        side.y = side.page.lines(side.x, y, lines, size, True) + 1
