"""The tear-off stub in the bottom 3.5 inches, and its scan line."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from cs_desk.basics.language import Language, say, short_date
from cs_desk.basics.money import ZERO, dollars, to_cents
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.bill.amount_due import when_due
from cs_desk.documents.kit.font import size_to_fit, wrap_to_fit
from cs_desk.documents.kit.head import SIDE_WIDTH, SIDE_X, draw_marks, for_mail, one_line
from cs_desk.documents.kit.page import ACCENT, INK, LETTER, MARGIN, MUTED, TINT, Page
from cs_desk.documents.payable import Payable

STUB_TOP = LETTER[1] - 3.5 * 72
_WIDTH = LETTER[0] - 2 * MARGIN
_BOXES_TOP, _BOX_HEIGHT, _BOX_WIDTH = STUB_TOP + 50, 40.0, _WIDTH / 4
_ADDRESSES_TOP, _ADDRESSES_END = STUB_TOP + 132, STUB_TOP + 202
_DATES_ROOM = 20.0  # taken from the addresses when amounts are set apart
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
def _blank_stub(letterhead: Letterhead, language: Language, name: str, addresses: float) -> Page:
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
    part.text(SIDE_X, addresses, say(language, "bill.remit"), 8, color=MUTED)
    address = for_mail(letterhead.remit_to or letterhead.address) or say(language, "bill.no_remit")
    remit = address if address.startswith(name) else f"{name}\n{address}"
    lines, size = wrap_to_fit(remit.strip(), SIDE_WIDTH, _ADDRESSES_END - addresses, 10.5, 5)
    part.lines(SIDE_X, addresses + 4, lines, size)
    return part


def draw_stub(
    page: Page,
    payable: Payable,
    letterhead: Letterhead,
    to: Addressee,
    company: str,
    marks: Sequence[str],
) -> None:
    language, due = to.language, payable.total
    apart = bool(payable.set_apart or payable.withheld)
    addresses = _ADDRESSES_TOP + _DATES_ROOM if apart else _ADDRESSES_TOP
    page.place(_blank_stub(letterhead, language, letterhead.name or company, addresses))
    draw_marks(page, MARGIN + 2 * _BOX_WIDTH, STUB_TOP + 22, 2 * _BOX_WIDTH, marks)
    values = to.account, _due_date(payable, language), dollars(max(due, ZERO))
    for place, value in enumerate(values):
        size = size_to_fit(value, _BOX_WIDTH - 16, 13, True)
        page.text(MARGIN + place * _BOX_WIDTH + 8, _BOXES_TOP + 31, value, size, True)

    y = _BOXES_TOP + _BOX_HEIGHT + 15
    if apart:
        lines, size = wrap_to_fit(_dates(payable, language), _WIDTH, 26, 10, 5, True)
        y = page.lines(MARGIN, y - 10, lines, size, True) + 10
    page.text(MARGIN, y, _advice(payable, language), 9, due < 0, INK)

    if who := "\n".join(filter(None, (to.name, one_line(to.service_address)))):
        page.text(MARGIN, addresses, say(language, "bill.service_for"), 8, color=MUTED)
        lines, size = wrap_to_fit(who, 320, _ADDRESSES_END - addresses, 10.5, 5)
        page.lines(MARGIN, addresses + 4, lines, size)
    digits = scan_line(to.account, payable.day, due)
    page.right(MARGIN + _WIDTH, LETTER[1] - 27, digits, size_to_fit(digits, _WIDTH, 13), color=INK)


def _due_date(payable: Payable, language: Language) -> str:
    """A date stands beside the total only if it is the date of all of it."""
    if len(payable.amounts) > 1:
        return say(language, "bill.see_below")
    day = payable.amounts[0].day if payable.amounts else payable.day
    return short_date(day, language) if day else say(language, "bill.past_due")


def _dates(payable: Payable, language: Language) -> str:
    parts = [f"{when_due(due, language)}: {dollars(due.amount)}" for due in payable.set_apart]
    if withheld := payable.withheld:
        parts.append(f"{say(language, 'bill.withheld')}: {dollars(withheld.amount)}")
    text = "  ·  ".join(parts)
    if notice := payable.notice:
        amount = dollars(notice.amount)
        text += "\n" + say(language, "bill.stub_notice", amount=amount, day=notice.day)
    return text


def _advice(payable: Payable, language: Language) -> str:
    due = payable.total
    if due < 0:
        return say(language, "bill.stub_credit", amount=dollars(-due))
    if not (due and payable.discount):
        return say(language, "bill.write_account")
    day, discounted = payable.discount
    if payable.set_apart:
        return say(language, "bill.stub_discount_apart", amount=dollars(due - discounted), day=day)
    return say(language, "bill.stub_discount", amount=dollars(max(discounted, ZERO)), day=day)
