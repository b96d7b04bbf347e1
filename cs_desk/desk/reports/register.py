"""The billing register: every bill of a month or a run, and every cancellation of one."""

from decimal import Decimal
from operator import add

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars, from_cents
from cs_desk.basics.report import Column, Report, Table
from cs_desk.basics.spool import Spool
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.scope import Scope, billing_month, month_title, use_title
from cs_desk.ledger.packing import PostedBill
from cs_desk.store.ledger import bills
from cs_desk.store.ledger.revenue import TOTAL
from cs_desk.store.reports.books import Registered, ReportReader

_AMOUNTS = ("Base bill", "Riders", "Services", "Taxes and fees", "Total")
_LATE = (
    "A bill or a cancellation that was posted after its own month was closed is listed here, in "
    "the month in which it was posted, and counts in these totals."
)


def billing_register(desk: Desk, books: ReportReader, scope: Scope) -> Report:
    if scope.month is None and scope.run is None:
        raise Refusal("Give the billing month, or the number of a run.", "month")
    figures = (
        Column(use_title(desk), "quantity", summed=True),
        *(Column(title, "money", summed=True) for title in _AMOUNTS),
    )
    listed = Spool(
        "Bills",
        *map(Column, ("Account", "Name", "No.")),
        Column("Date", "date"),
        Column("Status"),
        *figures,
        Column("From", "date"),
        Column("To", "date"),
        *map(Column, ("Cycle", "Schedule", "Area", "Note")),
    )
    by_cycle: dict[str, list[Decimal | int]] = {}
    any_late = False
    for step in books.bills(scope.month, scope.cycle, scope.run):
        stored = bills.load(desk.db, step.keys())
        for key, fate in step.items():
            posted = stored[key].posted
            b, cycle = posted.bill, posted.request.cycle
            amounts = (
                b.quantity, b.base_total, b.adjustments_total, b.services_total, b.taxes_total,
                b.total,
            )  # fmt: skip
            who = fate.account, posted.addressee.name
            what = b.start, b.end, cycle, b.schedule, b.area
            sums = by_cycle.setdefault(cycle, [0] * (2 + len(amounts)))
            late = ""
            if scope.month and Month.of(b.end) != scope.month:
                late, any_late = f"For {month_title(Month.of(b.end))}", True
            if fate.issued:
                replaces = f"Replaces No. {fate.replaces}" if fate.replaces else ""
                note = ". ".join(filter(None, (late, replaces)))
                listed.add(*who, str(key), b.issued, _status(posted, fate), *amounts, *what, note)
                sums[:] = map(add, sums, (1, 0, *amounts))
            if fate.canceled_by:
                undone = str(fate.canceled_by), fate.canceled_on, "Cancellation"
                note = ". ".join(filter(None, (late, f"Cancels No. {key}: {fate.reason}")))
                taken_back = [-amount for amount in amounts]
                listed.add(*who, *undone, *taken_back, *what, note)
                sums[:] = map(add, sums, (-1, 1, *taken_back))
    counts = (Column(title, "count", summed=True) for title in ("Bills standing", "Canceled"))
    in_order = sorted(by_cycle, key=lambda cycle: (len(cycle), cycle))
    summary = Table(
        (Column("Cycle"), *counts, *figures),
        [(cycle or "No cycle", *by_cycle[cycle]) for cycle in in_order],
        "By cycle",
    )
    return Report(
        "Billing register",
        (listed.table(), summary),
        scope.subtitle(billing_month(scope.month) if scope.month else ""),
        (
            "A canceled bill is followed by its cancellation, so the totals are of the bills that "
            "stand. A bill's month is that of its closing read.",
            *([_LATE] if any_late else []),
            *_without_a_bill(books, scope, sum((sums[-1] for sums in by_cycle.values()), ZERO)),
        ),
    )


def _status(posted: PostedBill, fate: Registered) -> str:
    if fate.canceled_by:
        return "Canceled"
    marks = {
        "corrected": posted.corrected,
        "final": posted.final,
        "estimated": posted.bill.estimated,
    }
    return ", ".join(mark for mark, applies in marks.items() if applies).capitalize()


def _without_a_bill(books: ReportReader, scope: Scope, billed: Decimal | int) -> list[str]:
    """Says why the month's revenue is more than its register, if it is."""
    if scope.month is None or scope.run is not None:
        return []
    sales = books.booked_sales(scope.month, scope.cycle)
    revenue = from_cents(sum(sale.cents for sale in sales if sale.section == TOTAL))
    if revenue == billed:
        return []
    return [
        f"The month's revenue is {dollars(revenue)}: it also has {dollars(revenue - billed)} of "
        "service charges on closed accounts, which had no bill."
    ]
