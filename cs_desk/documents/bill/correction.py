"""A correction laid out as pages: one amount due and one stub, then each period's detail."""

from decimal import Decimal
from functools import partial

from cs_desk.basics.language import Language, say, short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.billing.bill import Bill
from cs_desk.documents.bill.amount_due import date_notices, passed_on_rows
from cs_desk.documents.bill.charges import draw_charges, draw_meters
from cs_desk.documents.bill.check import check_bill
from cs_desk.documents.bill.layout import bill_marks, draw_notices, open_columns
from cs_desk.documents.bill.sidebar import draw_summary, height_of
from cs_desk.documents.correction_statement import CorrectedPeriod, CorrectionStatement
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.head import draw_marks
from cs_desk.documents.kit.page import MUTED, Document
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, draw_table

_SIZE = 8.8


def correction_document(statement: CorrectionStatement) -> Document:
    """Refused if a corrected bill lacks an item of 16 TAC 7.45(6)(B) or does not add up."""
    periods = sorted(statement.periods, key=lambda period: period.after.start)
    for period in periods:
        check_bill(period.after)
    letterhead, to, last = statement.letterhead, statement.addressee, statement.last_bill
    language, payable = to.language, statement.payable
    estimated = any(period.after.estimated for period in periods)
    marks = bill_marks(letterhead, language, estimated, corrected=True, final=statement.final)
    number = say(language, "correction.number"), statement.number
    main, side = open_columns(last, payable, letterhead, to, marks, number, _SIZE)
    title = say(language, "correction.title")
    main.heading(title)
    main.paragraph(_why(statement, language))
    _draw_periods(main, periods, language)
    draw_summary(side, main, _account_rows(statement, language), payable, language)
    notices = date_notices(payable, language)
    if last.elderly_delay:
        notices.append(say(language, "notice.delayed"))
    draw_notices(main, side, [*notices, *statement.notices], last, letterhead, language)

    if len(main.pages) == 1:  # the detail is not to be torn off with the stub or read as the total
        main.turn()
    for period in periods:
        draw = partial(
            _draw_detail, period=period, language=language, discount=payable.discount is not None
        )
        main.room(height_of(draw, main))
        draw(main)
    return main.finish(title, language, to.account, statement.number, *marks)


def _why(statement: CorrectionStatement, language: Language) -> str:
    count = len(statement.periods)
    replaces = "correction.replaces_one" if count == 1 else "correction.replaces"
    sentences = [say(language, replaces, count=count)]
    if statement.cause == "true-read":
        sentences.append(say(language, "correction.true_read"))
    elif statement.cause == "meter-error":
        sentences.append(say(language, "correction.meter_error"))
    # The desk words a true read's reason itself, and says no more than the sentence above.
    if statement.reason and statement.cause != "true-read":
        sentences.append(say(language, "correction.reason", reason=statement.reason))
    return " ".join(sentences)


def _signed(amount: Decimal) -> str:
    return f"+{dollars(amount)}" if amount > 0 else dollars(amount)


def _dates(bill: Bill, language: Language) -> dict[str, str]:
    return {"start": short_date(bill.start, language), "end": short_date(bill.end, language)}


def _use(bill: Bill, unit: str, language: Language) -> str:
    """`unit` is the one in the column's head."""
    use = plain(bill.quantity, grouped=True)
    if bill.unit != unit:
        use += f" {bill.unit}"
    return say(language, "bill.estimated_read", read=use) if bill.estimated else use


def _draw_periods(flow: Flow, periods: list[CorrectedPeriod], language: Language) -> None:
    unit = periods[-1].after.unit
    figures = "use_before", "use_after", "charges_before", "charges_after", "difference"
    columns = [
        PrintedColumn(say(language, "correction.period")),
        *(
            PrintedColumn(say(language, f"correction.{key}", unit=unit), figures=True)
            for key in figures
        ),
    ]
    rows = []
    for period in periods:
        before, after = period.before, period.after
        cells = (
            say(language, "correction.dates", **_dates(after, language)),
            _use(before, unit, language),
            _use(after, unit, language),
            dollars(before.total),
            dollars(after.total),
            _signed(period.difference),
        )
        rows.append(PrintedRow(cells))
    were = sum((period.before.total for period in periods), ZERO)
    are = sum((period.after.total for period in periods), ZERO)
    sums = dollars(were), dollars(are), _signed(are - were)
    rows.append(PrintedRow((say(language, "correction.total"), "", "", *sums), "total"))
    flow.size = 8.2
    draw_table(flow, columns, rows, ruled=True)
    flow.size = _SIZE
    flow.paragraph(say(language, "correction.detail_follows"), 7.5, color=MUTED)


def _account_rows(statement: CorrectionStatement, language: Language) -> list[PrintedRow]:
    summary = statement.summary
    others = (
        ("correction.with_correction", summary.with_correction),
        ("bill.deferred", -summary.deferred),
        ("bill.installment", summary.installment),
    )
    return [
        PrintedRow((say(language, "correction.balance_before"), dollars(statement.balance_before))),
        PrintedRow((say(language, "correction.this"), _signed(statement.difference))),
        *(PrintedRow((say(language, key), dollars(amount))) for key, amount in others if amount),
        *passed_on_rows(summary, statement.last_bill.total, language),
    ]


def _draw_detail(flow: Flow, period: CorrectedPeriod, language: Language, discount: bool) -> None:
    bill = period.after
    numbers = {"number": period.number, "old": period.old_number}
    flow.callout(say(language, "correction.detail", **numbers, **_dates(bill, language)))
    flow.y -= 5
    if bill.estimated:
        mark = say(language, "bill.mark_estimated")
        flow.y = draw_marks(flow.page, flow.x, flow.y + 2, flow.width, [mark]) + 4
        flow.paragraph(say(language, "notice.estimated"))
    draw_meters(flow, bill, language)
    draw_charges(flow, bill, language, "correction.period_total")
    if discount and bill.discount_date and bill.total_after_discount is not None:
        after = dollars(bill.total_after_discount)
        flow.paragraph(say(language, "correction.discount", amount=after, day=bill.discount_date))
    flow.y += 10
