"""The self-read postcard of 16 TAC 7.45(6)(C): cut out, folded once, and mailed back."""

from datetime import date

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import say, short_date
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.font import size_to_fit, wrap_to_fit
from cs_desk.documents.kit.head import SIDE_WIDTH, SIDE_X, draw_marks, for_mail, one_line
from cs_desk.documents.kit.page import ACCENT, INK, MARGIN, MUTED, Document, Page
from cs_desk.documents.letters.letter import Letter

# 5 by 3.5 inches, the smallest card that the Postal Service carries.
_WIDTH, _HEIGHT = 360.0, 252.0
_LEFT, _TOP = MARGIN - 8, 246.0
_LOWEST = 772.0
_PAD = 18.0
_MOST_DIALS = 12


def self_read_postcard(
    letterhead: Letterhead,
    to: Addressee,
    dated: date,
    return_by: date | None = None,
    *,
    meter: str = "",
    dials: int | None = None,
) -> Document:
    if return_by and return_by < dated:
        raise Refusal("The card is due back before it is sent. Check the dates.", "return_by")
    if dials is not None and not 1 <= dials <= _MOST_DIALS:
        raise Refusal(f"A meter has 1 to {_MOST_DIALS} dials. Check the number.", "dials")
    language = to.language
    below = [say(language, "postcard.by", day=short_date(return_by, language))] if return_by else []
    letter = Letter("postcard", letterhead, to, dated, below=below)
    letter.x, letter.width, letter.y, letter.size = SIDE_X, SIDE_WIDTH, letter.side.y + 4, 9.5
    letter.section("why")
    letter.tell("why_text")
    letter.section("how")
    for number, step in enumerate(("digits", "pointers", "write", "send"), 1):
        letter.paragraph(letter.say(f"step_{step}"), label=str(number))
    letter.y += 4
    letter.tell("otherwise")
    top = max(_TOP, letter.head_bottom + 4)
    if len(letter.pages) > 1 or top + 2 * _HEIGHT > _LOWEST:
        letter.turn()
        top = letter.y
    page = letter.page
    with page.dashed():
        page.frame(_LEFT, top, _WIDTH, 2 * _HEIGHT, MUTED, 0.6)
    page.rule(_LEFT, top + _HEIGHT, _WIDTH)
    page.centered(_LEFT + _WIDTH / 2, top + _HEIGHT - 4, letter.say("fold"), 7, color=MUTED)
    _reading_side(letter, top, meter, dials or 6)
    _address_side(letter, page, top + _HEIGHT)
    return letter.done()


def _reading_side(letter: Letter, top: float, meter: str, dials: int) -> None:
    page, to = letter.page, letter.to
    x, width = _LEFT + _PAD, _WIDTH - 2 * _PAD
    page.text(x, top + 28, letter.say("card"), 13, True, ACCENT)
    draw_marks(page, x + width / 2, top + 13, width / 2, letter.marks)
    known = (
        (say(to.language, "page.account"), to.account),
        (say(to.language, "page.service_address"), one_line(to.service_address)),
        (say(to.language, "bill.meter"), meter),
    )
    for place, (label, value) in enumerate(known):
        y = top + 44 + place * 22
        page.text(x, y + 8.5, label, 8.5, color=MUTED)
        lines, size = wrap_to_fit(value, width - 95, 21, 9.5, 4, True)
        page.lines(x + 95, y, lines, size, True)
        if not value:
            page.rule(x + 95, y + 11, width - 95, INK)
    advice = letter.say("boxes")
    page.text(x, top + 124, advice, size_to_fit(advice, width, 9.5))
    box = min(40.0, width / dials)
    for place in range(dials):
        page.frame(x + (width - box * dials) / 2 + place * box, top + 134, box, 44, INK, 1)
    card = Flow(page, top + 186)
    card.x, card.width = x, width
    card.blanks(letter.say("read_by"), letter.say("read_on"))


def _address_side(letter: Letter, page: Page, top: float) -> None:
    letterhead = letter.letterhead
    stamp = _LEFT + _WIDTH - _PAD - 56
    page.frame(stamp, top + _PAD, 56, 64, MUTED, 0.5)
    page.centered(stamp + 28, top + _PAD + 35, letter.say("stamp"), 8, color=MUTED)
    address = for_mail(letterhead.address) or say(letter.language, "bill.no_remit")
    text = "\n".join(filter(None, (letterhead.name, letter.say("attention"), address)))
    lines, size = wrap_to_fit(text, 220, 100, 12, 5)
    page.lines(_LEFT + 115, top + 112, lines, size)
