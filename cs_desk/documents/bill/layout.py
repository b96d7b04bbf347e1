"""A statement laid out as pages, and the draft that stands in for an incomplete one."""

from collections.abc import Sequence
from functools import lru_cache

from cs_desk.basics.language import Language, say, short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import Bill
from cs_desk.documents.bill.amount_due import date_notices, draw_panel
from cs_desk.documents.bill.charges import draw_charges, draw_meters
from cs_desk.documents.bill.check import check_bill
from cs_desk.documents.bill.sidebar import (
    CHART_HEIGHT,
    account_rows,
    chart_bars,
    draw_chart,
    draw_summary,
)
from cs_desk.documents.bill.stub import STUB_TOP, draw_stub
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.head import (
    LEFT_WIDTH,
    SIDE_WIDTH,
    SIDE_X,
    account_facts,
    first_page,
    side_panel,
    standing_marks,
)
from cs_desk.documents.kit.page import Document, Page
from cs_desk.documents.kit.writer import pdf
from cs_desk.documents.notices import standing_notices
from cs_desk.documents.payable import Payable
from cs_desk.documents.statement import Statement
from cs_desk.tariffs.model import Area

_ROOMY, _USUAL, _TIGHT = 9.6, 8.8, 7.8  # sizes for the main column
_FEW_LINES = 7
_NOTICE_SIZE = 7.5


def bill_pdf(statement: Statement) -> bytes:
    return pdf(bill_document(statement))


def bill_document(statement: Statement) -> Document:
    """Refused if the bill lacks an item of 16 TAC 7.45(6)(B) or does not add up."""
    bill = statement.bill
    check_bill(bill)
    document = _laid_out(statement, _ROOMY if len(bill.lines) <= _FEW_LINES else _USUAL)
    if len(document.pages) > 1:
        tight = _laid_out(statement, _TIGHT)
        if len(tight.pages) == 1:
            return tight
    return document


def _laid_out(statement: Statement, size: float) -> Document:
    bill, to = statement.bill, statement.addressee
    language, letterhead, payable = to.language, statement.letterhead, statement.payable
    marks = bill_marks(letterhead, language, bill.estimated, statement.corrected, statement.final)
    number = say(language, "bill.number"), statement.number
    main, side = open_columns(bill, payable, letterhead, to, marks, number, size)
    draw_meters(main, bill, language)
    draw_charges(main, bill, language)

    # Whatever the narrow column has no room for follows the charges.
    draw_summary(side, main, account_rows(statement, language), payable, language)
    if bars := chart_bars(statement):
        draw_chart(side if side.fits(CHART_HEIGHT) else main, statement, bars, language)
    notices = [*date_notices(payable, language), *_own_notices(statement, language)]
    draw_notices(main, side, notices, bill, letterhead, language)
    return main.finish(say(language, "bill.title"), language, to.account, statement.number, *marks)


def open_columns(
    bill: Bill,
    payable: Payable,
    letterhead: Letterhead,
    to: Addressee,
    marks: Sequence[str],
    number: tuple[str, str],
    size: float,
) -> tuple[Flow, Flow]:
    """Draws the head, the panel and the stub. Gives the main and side columns between them."""
    page, top = first_page(letterhead, to, marks, bill.company)
    draw_stub(page, payable, letterhead, to, bill.company, marks)
    side = draw_panel(page, payable, to.language)
    side.stop_above(STUB_TOP)
    issued = say(to.language, "bill.issued"), short_date(bill.issued, to.language)
    account_facts(side, to, number, issued)
    main = Flow(page, top, size)
    main.width = LEFT_WIDTH
    main.stop_above(STUB_TOP)
    return main, side


def draw_notices(
    main: Flow, side: Flow, own: list[str], bill: Bill, letterhead: Letterhead, language: Language
) -> None:
    """The paper's own notices and those that every bill carries, wherever there is room."""
    area = Area(bill.area, bill.incorporated)
    part, height = _standing_notices(language, area, letterhead)
    notices = list(own)
    if side.fits(height):
        side.page.place(part, side.y)
        side.y += height + 4
    else:
        notices += standing_notices(language, area, letterhead)
    main.y += 2
    size = main.size - 0.3
    for notice in notices:
        if main.holds(notice, size) or not side.holds(notice, _NOTICE_SIZE):
            main.paragraph(notice, size)
        else:
            side.paragraph(notice, _NOTICE_SIZE)


def bill_marks(
    letterhead: Letterhead, language: Language, estimated: bool, corrected: bool, final: bool
) -> tuple[str, ...]:
    kinds = (
        ("bill.mark_estimated", estimated),
        ("bill.mark_corrected", corrected),
        ("bill.mark_final", final),
    )
    own = (say(language, key) for key, applies in kinds if applies)
    return (*own, *standing_marks(letterhead, language))


@lru_cache(maxsize=256)
def _standing_notices(language: Language, area: Area, letterhead: Letterhead) -> tuple[Page, float]:
    flow = Flow(Page(), 0, 8.5)
    flow.x, flow.width = SIDE_X, SIDE_WIDTH
    flow.heading(say(language, "bill.notices"))
    for notice in standing_notices(language, area, letterhead):
        flow.paragraph(notice, _NOTICE_SIZE)
    return flow.page, flow.y - 4


def _own_notices(statement: Statement, language: Language) -> list[str]:
    bill, summary = statement.bill, statement.summary
    notices = []
    if bill.estimated:
        notices.append(say(language, "notice.estimated"))
    if statement.corrected:
        notices.append(say(language, "notice.corrected"))
    if bill.elderly_delay:
        notices.append(say(language, "notice.delayed"))
    earlier = min(summary.brought_forward, statement.total_due) if summary else ZERO
    if statement.earlier_undated and earlier > 0:
        notices.append(say(language, "notice.earlier", amount=dollars(earlier)))
    return [*notices, *statement.notices]


def draft_pdf(
    missing: Sequence[str], letterhead: Letterhead, addressee: Addressee, company: str = ""
) -> bytes:
    """What a bill still needs, with no total and no stub, so that it cannot pass for one."""
    language = addressee.language
    marks = (say(language, "bill.mark_draft"), *standing_marks(letterhead, language))
    page, top = first_page(letterhead, addressee, marks, company)
    title = say(language, "bill.draft")
    side = side_panel(page, title, say(language, "bill.not_a_bill"), size=18)
    account_facts(side, addressee)
    flow = Flow(page, max(top, side.y) + 14, 12)
    flow.heading(say(language, "bill.needed"))
    flow.y += 5
    flow.bullets(missing)
    return pdf(flow.finish(title, language))
