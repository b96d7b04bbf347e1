"""The tear-off stub in the bottom 3.5 inches, and its scan line."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from cs_desk.basics.language import Language, say, short_date
from cs_desk.basics.money import ZERO, dollars, to_cents
from cs_desk.basics.parties import Letterhead
from cs_desk.documents.kit.font import size_to_fit, wrap_to_fit
from cs_desk.documents.kit.head import SIDE_WIDTH, SIDE_X, draw_marks, for_mail, one_line
from cs_desk.documents.kit.page import ACCENT, INK, LETTER, MARGIN, MUTED, TINT, Page
from cs_desk.documents.statement import Statement

STUB_TOP = LETTER[1] - 3.5 * 72
_WIDTH = LETTER[0] - 2 * MARGIN
_BOXES_TOP, _BOX_HEIGHT, _BOX_WIDTH = STUB_TOP + 50, 40.0, _WIDTH / 4
_ADDRESSES_TOP = STUB_TOP + 132
_DOUBLED = str.maketrans("0123456789", "0246813579")


def scan_line(account: str, due: date, amount: Decimal) -> str:
    """Kind (1 digit), account length (2), account (16 or more), due date (8), cents (10), check.

    The length keeps `0010` apart from `10`. Kind 0 is an account of digits, as it is; kind 1 is
    other ASCII, each character as its code less 32; kind 2 is UTF-8, three digits a byte.
    """
    if not account.isascii() or not account.isprintable():
        kind, coded = 2, "".join(f"{byte:03}" for byte in account.encode(errors="replace"))
    elif account and not account.isdigit():
        kind, coded = 1, "".join(f"{ord(letter) - 32:02}" for letter in account)
    else:
        kind, coded = 0, account
    day = f"{due.year:04}{due.month:02}{due.day:02}"
    digits = f"{kind}{min(len(account), 99):02}{coded:0>16}{day}{to_cents(max(amount, ZERO)):010}"
    luhn = sum(map(int, digits[::-2].translate(_DOUBLED) + digits[-2::-2]))
    return f"{digits}{-luhn % 10}"


@lru_cache(maxsize=32)
def _blank_stub(letterhead: Letterhead, language: Language, name: str) -> Page:
    part = Page()
    with part.dashed():
        part.rule(MARGIN / 2, STUB_TOP, LETTER[0] - MARGIN, MUTED)
    part.centered(LETTER[0] / 2, STUB_TOP + 11, say(language, "bill.tear"), 7.5, color=MUTED)
    lines, size = wrap_to_fit(name, 250, 26, 12, 6, True)
    part.lines(MARGIN, STUB_TOP + 23, lines, size, True, ACCENT)
    part.fill(MARGIN, _BOXES_TOP, _BOX_WIDTH * 3, _BOX_HEIGHT, TINT)
    for place, key in enumerate(("page.account", "bill.due_date", "bill.due", "bill.enclosed")):
        x = MARGIN + place * _BOX_WIDTH
        part.frame(x, _BOXES_TOP, _BOX_WIDTH, _BOX_HEIGHT, ACCENT)
        part.text(x + 8, _BOXES_TOP + 12, say(language, key), 8, color=MUTED)
    part.text(MARGIN + 3 * _BOX_WIDTH + 8, _BOXES_TOP + 31, "$", 13, True)
    part.text(SIDE_X, _ADDRESSES_TOP, say(language, "bill.remit"), 8, color=MUTED)
    address = for_mail(letterhead.remit_to or letterhead.address) or say(language, "bill.no_remit")
    remit = address if address.startswith(name) else f"{name}\n{address}"
    lines, size = wrap_to_fit(remit.strip(), SIDE_WIDTH, 70, 10.5, 5)
    part.lines(SIDE_X, _ADDRESSES_TOP + 4, lines, size)
    return part


def draw_stub(page: Page, statement: Statement, marks: Sequence[str]) -> None:
    bill, to, due = statement.bill, statement.addressee, statement.total_due
    language, letterhead = to.language, statement.letterhead
    page.place(_blank_stub(letterhead, language, letterhead.name or bill.company))
    draw_marks(page, MARGIN + 2 * _BOX_WIDTH, STUB_TOP + 22, 2 * _BOX_WIDTH, marks)
    values = to.account, short_date(bill.due_date, language), dollars(max(due, ZERO))
    for place, value in enumerate(values):
        size = size_to_fit(value, _BOX_WIDTH - 16, 13, True)
        page.text(MARGIN + place * _BOX_WIDTH + 8, _BOXES_TOP + 31, value, size, True)

    advice = say(language, "bill.write_account")
    if due < 0:
        advice = say(language, "bill.stub_credit", amount=dollars(-due))
    elif due and (discount := statement.discount):
        amount = dollars(max(discount[1], ZERO))
        advice = say(language, "bill.stub_discount", amount=amount, day=discount[0])
    page.text(MARGIN, _BOXES_TOP + _BOX_HEIGHT + 15, advice, 9, due < 0, INK)

    if who := "\n".join(filter(None, (to.name, one_line(to.service_address)))):
        page.text(MARGIN, _ADDRESSES_TOP, say(language, "bill.service_for"), 8, color=MUTED)
        lines, size = wrap_to_fit(who, 320, 70, 10.5, 5)
        page.lines(MARGIN, _ADDRESSES_TOP + 4, lines, size)
    digits = scan_line(to.account, bill.due_date, due)
    page.right(MARGIN + _WIDTH, LETTER[1] - 27, digits, size_to_fit(digits, _WIDTH, 13), color=INK)
