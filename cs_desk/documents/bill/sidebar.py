"""The bill's narrow column: the account summary and the usage chart."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache, partial

from cs_desk.basics.dates import Month
from cs_desk.basics.language import Language, month_name, say, short_month
from cs_desk.basics.money import dollars, plain, round_places
from cs_desk.documents.bill.amount_due import passed_on_rows, total_rows
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.font import leading, size_to_fit
from cs_desk.documents.kit.page import ACCENT, MUTED, SOFT, Page
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, draw_table
from cs_desk.documents.payable import Payable
from cs_desk.documents.statement import CHART_MONTHS, Statement, Usage

CHART_HEIGHT = 92.0
_TALLEST_BAR = 38.0
_TALLEST_PLAIN_SUMMARY = 190.0


def account_rows(statement: Statement, language: Language) -> list[PrintedRow]:
    amounts = [("current", statement.bill.total)]
    passed_on: list[PrintedRow] = []
    if summary := statement.summary:
        passed_on = passed_on_rows(summary, statement.bill.total, language)
        others = summary.adjustments + summary.discount - summary.refunded - summary.transferred
        before = (("adjustments", others), ("deferred", -summary.deferred))
        after = (
            ("discount_given", -summary.discount),
            ("installment", summary.installment),
            ("deposit_applied", -summary.deposit_applied),
        )
        amounts = [
            ("previous", summary.previous_balance),
            ("payments", -summary.payments),
            *(pair for pair in before if pair[1]),
            *amounts,
            *(pair for pair in after if pair[1]),
        ]
    rows = [PrintedRow((say(language, f"bill.{key}"), dollars(amount))) for key, amount in amounts]
    return rows + passed_on


def draw_summary(
    side: Flow, main: Flow, rows: list[PrintedRow], payable: Payable, language: Language
) -> None:
    """`rows` lead up to the total. It goes in `main` if `side` has no room."""
    draw = partial(_draw_summary, rows=rows, payable=payable, language=language)
    longer = payable.set_apart or payable.withheld
    draw(side if side.fits(height_of(draw, side) if longer else _TALLEST_PLAIN_SUMMARY) else main)


def height_of(draw: Callable[[Flow], None], like: Flow) -> float:
    """Measured on a spare page with no end."""
    trial = Flow(Page(), 0, like.size)
    trial.width, trial.bottom = like.width, float("inf")
    draw(trial)
    return trial.y + leading(like.size)


def _draw_summary(flow: Flow, rows: list[PrintedRow], payable: Payable, language: Language) -> None:
    flow.heading(say(language, "bill.summary"))
    draw_table(
        flow, (PrintedColumn(), PrintedColumn(figures=True)), rows + total_rows(payable, language)
    )
    if not (payable.discount or payable.discount_given):
        flow.paragraph(say(language, "bill.no_discount"), 7.5, color=MUTED)
    flow.y -= 3


def chart_bars(statement: Statement) -> dict[int, Usage]:
    """Use by place on the chart, the bill's month last. Empty when there is no history."""
    bill = statement.bill
    last = CHART_MONTHS - 1
    bars: dict[int, Usage] = {}
    for use in statement.usage:
        place = last + (use.month.year - bill.end.year) * 12 + use.month.month - bill.end.month
        if 0 <= place <= last:
            if same := bars.get(place):  # two bills closed in one month
                use = Usage(use.month, use.quantity + same.quantity, use.estimated | same.estimated)
            bars[place] = use
    bars.setdefault(last, Usage(bill.month, bill.quantity, bill.estimated))
    return bars if len(bars) > 1 else {}


@lru_cache(maxsize=1024)
def _bar_label(quantity: Decimal) -> str:
    if quantity >= 10_000:
        return plain(round_places(quantity / 1000, 0)) + "k"
    return plain(round_places(quantity, 1 if quantity < 10 else 0))


def draw_chart(
    flow: Flow, statement: Statement, bars: dict[int, Usage], language: Language
) -> None:
    """Estimated months are hollow and lettered, so that color is never the only sign."""
    flow.heading(say(language, "bill.chart", unit=statement.bill.unit), keep=CHART_HEIGHT - 22)
    page, slot = flow.page, flow.width / CHART_MONTHS
    floor = flow.y + _TALLEST_BAR + 9
    most = float(max(use.quantity for use in bars.values()))
    marked = any(use.estimated for use in bars.values())
    page.place(_axis(flow.x, flow.width, statement.bill.month, marked, language), floor)
    bar = slot * 0.68
    for place in sorted(bars):
        quantity, estimated = bars[place].quantity, bars[place].estimated
        middle, latest = flow.x + slot * (place + 0.5), place == CHART_MONTHS - 1
        height = round(_TALLEST_BAR * float(quantity) / most, 1) if quantity > 0 else 0
        if estimated:
            page.frame(middle - bar / 2, floor - height, bar, height, ACCENT, 0.6)
        else:
            page.fill(middle - bar / 2, floor - height, bar, height, ACCENT if latest else SOFT)
        label = _bar_label(quantity) + ("e" if estimated else "")
        size = size_to_fit(label, slot - 0.5, 6.5, latest)
        page.centered(middle, floor - height - 2.5, label, size, latest)
    flow.y = floor + 20


@lru_cache(maxsize=32)
def _axis(x: float, width: float, last: Month, marked: bool, language: Language) -> Page:
    part = Page()
    part.rule(x, 0.25, width, MUTED)
    first = last.plus(1 - CHART_MONTHS)
    for place in range(CHART_MONTHS):
        initial = month_name(first.plus(place).month, language)[0].upper()
        part.centered(x + width * (place + 0.5) / CHART_MONTHS, 8, initial, 6.5, color=MUTED)
    part.text(x, 17, short_month(first, language), 7, color=MUTED)
    if marked:
        part.centered(x + width / 2, 17, say(language, "bill.chart_key"), 7, color=MUTED)
    part.right(x + width, 17, short_month(last, language), 7, color=MUTED)
    return part
