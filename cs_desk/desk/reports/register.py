"""The billing register: every bill of a month or a run, and every cancellation of one."""

from datetime import date
from decimal import Decimal

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars, from_cents
from cs_desk.basics.report import Column, Report, Table
from cs_desk.basics.spool import Spool
from cs_desk.billing.ledger.packing import Kept
from cs_desk.desk.opening import Desk
from cs_desk.desk.reports.scope import Scope, billing_month, use_title
from cs_desk.store.ledger import bills
from cs_desk.store.ledger.revenue import TOTAL
from cs_desk.store.reports.books import Books, Registered

_AMOUNTS = ("Base bill", "Riders", "Services", "Taxes and fees", "Total")


def billing_register(desk: Desk, books: Books, scope: Scope) -> Report:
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
    for step in books.bills(scope.month, scope.cycle, scope.run):
        stored = bills.load(desk.db, step.keys())
        for key, fate in step.items():
            kept = stored[key].kept
            b, cycle = kept.bill, kept.request.cycle
            amounts = (
                b.quantity, b.base_total, b.adjustments_total, b.services_total, b.taxes_total,
                b.total,
            )  # fmt: skip
            who = fate.account, kept.addressee.name
            what = b.start, b.end, cycle, b.schedule, b.area
            note = f"Replaces No. {fate.replaces}" if fate.replaces else ""
            listed.add(*who, str(key), b.issued, _status(kept, fate), *amounts, *what, note)
            sums = by_cycle.setdefault(cycle, [0] * (2 + len(amounts)))
            if fate.canceled_by:
                sums[1] += 1
                undone = str(fate.canceled_by), fate.canceled_on, "Cancellation"
                note = f"Cancels No. {key}: {fate.reason}"
                listed.add(*who, *undone, *(-amount for amount in amounts), *what, note)
            else:
                sums[0] += 1
                for index, amount in enumerate(amounts, 2):
                    sums[index] += amount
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
            *_without_a_bill(books, scope, sum((sums[-1] for sums in by_cycle.values()), ZERO)),
        ),
    )


def _status(kept: Kept, fate: Registered) -> str:
    if fate.canceled_by:
        return "Canceled"
    marks = {"corrected": kept.corrected, "final": kept.final, "estimated": kept.bill.estimated}
    return ", ".join(mark for mark, applies in marks.items() if applies).capitalize()


def _without_a_bill(books: Books, scope: Scope, billed: Decimal | int) -> list[str]:
    """Says why the month's revenue is more than its register, if it is."""
    if scope.run is not None:
        return []
    sales = books.sales(scope.month, date.min, date.max, scope.cycle)
    revenue = from_cents(sum(sale.cents for sale in sales if sale.section == TOTAL))
    if revenue == billed:
        return []
    return [
        f"The month's revenue is {dollars(revenue)}: it also has {dollars(revenue - billed)} of "
        "service charges on closed accounts, which had no bill."
    ]
