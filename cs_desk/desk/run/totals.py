"""A run's totals beside last month's."""

from decimal import Decimal
from typing import get_args

from cs_desk.basics.language import short_month
from cs_desk.basics.money import ZERO, plain, round_places
from cs_desk.basics.report import Cell, Column, Table
from cs_desk.billing.bill import Section
from cs_desk.desk.desk import Desk
from cs_desk.desk.run.review import Billing, RunReview
from cs_desk.store.ledger.revenue import TOTAL
from cs_desk.store.run import runs

_WHOLE = TOTAL, TOTAL
_NOTHING = runs.Revenue(TOTAL, TOTAL, "", 0, ZERO, ZERO)


def bills_posted(desk: Desk, billing: Billing) -> int:
    rows = runs.revenue(desk.db, billing.month, billing.cycle)
    return sum(row.lines for row in rows if row.section == TOTAL)


def totals_table(desk: Desk, review: RunReview) -> Table:
    """What is ready to post, what is posted, their sum, and the same cycle a month before."""
    month, cycle = review.billing.month, review.billing.cycle
    posted, before = (
        {(row.section, row.key): row for row in runs.revenue(desk.db, each, cycle)}
        for each in (month, month.plus(-1))
    )
    now, then = posted.pop(_WHOLE, _NOTHING), before.pop(_WHOLE, _NOTHING)
    titles = {key: row.title for key, row in (before | posted).items() if row.lines}
    titles = {key: title for key, (title, _) in review.lines.items()} | titles
    unit = desk.tariff().unit
    rows = [
        _counted("Bills", Decimal(review.billed), Decimal(now.lines), Decimal(then.lines)),
        _counted(f"Gas used, {unit}", review.quantity, now.quantity, then.quantity),
    ]
    for key in sorted(titles, key=lambda key: get_args(Section).index(key[0])):
        title = titles[key] + (" (within the lines above)" if key[0] == "included" else "")
        ready = review.lines.get(key, ("", ZERO))[1]
        rows.append(_row(title, ready, *(r.get(key, _NOTHING).amount for r in (posted, before))))
    money = "Ready to post", "Posted", short_month(month), short_month(month.plus(-1))
    columns = Column("Line"), *(Column(t, "money") for t in money), Column("Change", "percent")
    return Table(columns, rows, totals=_row("Total", review.total, now.amount, then.amount))


def _row(title: str, ready: Decimal, posted: Decimal, before: Decimal) -> tuple[Cell, ...]:
    change = round_places((ready + posted - before) / abs(before), 3) if before else None
    return title, ready, posted, ready + posted, before, change


def _counted(title: str, ready: Decimal, posted: Decimal, before: Decimal) -> tuple[Cell, ...]:
    figures = (plain(each.normalize(), True) for each in (ready, posted, ready + posted, before))
    return title, *figures, _row(title, ready, posted, before)[-1]
