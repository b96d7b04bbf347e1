"""What is to be paid and by when: the top panel, the summary's foot, and the sentences."""

from decimal import Decimal

from cs_desk.basics.language import Language, say, short_date
from cs_desk.basics.money import dollars
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.font import leading, text_width, wrap
from cs_desk.documents.kit.head import side_panel
from cs_desk.documents.kit.page import ACCENT, INK, WHITE, Page
from cs_desk.documents.kit.table import PrintedRow
from cs_desk.documents.payable import AmountDue, Payable
from cs_desk.ledger.summary import DatedAmount, Summary

_BAND_SIZE, _BAND_PAD = 9.5, 6.0


def when_due(due: AmountDue, language: Language) -> str:
    if due.day is None:
        return say(language, "bill.past_due")
    return say(language, "bill.due_by", day=short_date(due.day, language))


def _on_notice(notice: DatedAmount, language: Language) -> str:
    day = short_date(notice.day, language)
    return say(language, "bill.on_notice", amount=dollars(notice.amount), day=day)


def draw_panel(page: Page, payable: Payable, language: Language) -> Flow:
    """The total has a date under it only when all of it is due on that date."""
    total, title = payable.total, say(language, "bill.due")
    if total < 0:
        title, below = say(language, "bill.credit"), [say(language, "bill.do_not_pay")]
    elif payable.asked_on_bill:
        below = [say(language, "bill.pay_from", number=payable.asked_on_bill)]
    elif not total and payable.written_off:
        below = [say(language, "bill.nothing_new")]
    elif not total:
        below = [say(language, "bill.nothing_due")]
    else:
        below = [] if payable.set_apart else [when_due(payable.amounts[0], language)]
    side = side_panel(page, title, dollars(abs(total)), below)
    side.y -= 6  # the bands hang from the panel
    for due in payable.set_apart:
        _band(side, when_due(due, language), dollars(due.amount), urgent=due.day is None)
        if due.day is None and payable.notice:
            _band(side, _on_notice(payable.notice, language), "", urgent=True, size=8.5)
    if withheld := payable.withheld:
        _band(side, say(language, "bill.withheld"), dollars(withheld.amount), size=8.5)
    if payable.written_off:
        _band(side, say(language, "bill.earlier_debt"), dollars(payable.written_off), size=8.5)
    side.y += 6
    return side


def _band(
    side: Flow, label: str, amount: str, urgent: bool = False, size: float = _BAND_SIZE
) -> None:
    """What is urgent is white on black."""
    page, color = side.page, WHITE if urgent else INK
    room = side.width - 2 * _BAND_PAD - text_width(amount, size, True) - 3
    lines = wrap(label, room, size, True)
    height = len(lines) * leading(size) + 4
    if urgent:
        page.fill(side.x, side.y, side.width, height, INK)
    page.frame(side.x, side.y, side.width, height, ACCENT)
    page.lines(side.x + _BAND_PAD, side.y + 2.5, lines, size, True, color)
    if amount:
        right = side.x + side.width - _BAND_PAD
        page.right(right, side.y + 2.5 + size * 0.92, amount, size, True, color)
    side.y += height


def passed_on_rows(summary: Summary, charges: Decimal, language: Language) -> list[PrintedRow]:
    """Where the balance went once the paper's own charges were posted."""
    rows = [
        PrintedRow((say(language, f"bill.{key}"), dollars(amount)))
        for key, amount in (("transferred", summary.transferred), ("refunded", summary.refunded))
        if amount
    ]
    if summary.asked_on_bill:
        label = say(language, "bill.carried_to", number=summary.asked_on_bill)
        rows.append(PrintedRow((label, dollars(-summary.balance(charges)))))
    return rows


def total_rows(payable: Payable, language: Language) -> list[PrintedRow]:
    """The foot of a summary: what is withheld, the total, its parts by date, and the discount."""
    rows, total = [], payable.total
    if withheld := payable.withheld:
        rows.append(PrintedRow((say(language, "bill.withheld"), dollars(-withheld.amount))))
    label = say(language, "bill.credit" if total < 0 else "bill.total_due")
    rows.append(PrintedRow((label, dollars(total)), "total"))
    for due in payable.set_apart:
        cells = when_due(due, language), dollars(due.amount)
        rows.append(PrintedRow(cells, "plain" if due.day else "subtotal"))
        if due.day is None and payable.notice:
            rows.append(PrintedRow((_on_notice(payable.notice, language),), "aside"))
    if payable.discount:
        pay_by, after_discount = payable.discount
        by = say(language, "bill.discount", day=short_date(pay_by, language))
        rows.append(PrintedRow((by, dollars(after_discount - total))))
        rows.append(
            PrintedRow((say(language, "bill.discounted"), dollars(after_discount)), "subtotal")
        )
    return rows


def date_notices(payable: Payable, language: Language) -> list[str]:
    notices = [
        say(language, "notice.past_due", amount=dollars(due.amount))
        for due in payable.amounts
        if due.day is None
    ]
    if notice := payable.notice:
        amount = dollars(notice.amount)
        notices.append(say(language, "notice.termination", amount=amount, day=notice.day))
    if withheld := payable.withheld:
        amount = dollars(withheld.amount)
        notices.append(say(language, "notice.withheld", amount=amount, day=withheld.day))
    if payable.written_off:
        notices.append(say(language, "notice.earlier_debt", amount=dollars(payable.written_off)))
    return notices
