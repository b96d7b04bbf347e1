"""The reports by name. The window and the command line both work from this table."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.names import pick
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.basics.report import Report
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.adjustments import adjustments_report
from cs_desk.desk.reports.aging import aged_balances
from cs_desk.desk.reports.cash import daily_cash
from cs_desk.desk.reports.deposits import deposit_register
from cs_desk.desk.reports.journal import journal_summary
from cs_desk.desk.reports.register import billing_register
from cs_desk.desk.reports.revenue import revenue_report, tax_report
from cs_desk.desk.reports.scope import Scope, marked
from cs_desk.desk.reports.upgrade import has_upgrade_list, upgrade_list
from cs_desk.store.reports import books


class Offered(NamedTuple):
    title: str
    about: str
    asks: tuple[str, ...]  # the fields of `Scope` that it reads
    make: Callable[[Desk, books.ReportReader, Scope], Report]


REPORTS = {
    "register": Offered(
        "Billing register",
        "Every bill of a month, a cycle or a run, with those canceled and corrected.",
        ("month", "cycle", "run"),
        billing_register,
    ),
    "revenue": Offered(
        "Revenue",
        "What was billed, by rate schedule and by rider.",
        ("month", "first", "last", "cycle"),
        revenue_report,
    ),
    "taxes": Offered(
        "Taxes by city",
        "Franchise fees and taxes billed in each city or area, and what they were charged on.",
        ("month", "first", "last", "cycle"),
        tax_report,
    ),
    "aged": Offered(
        "Aged balances",
        "What each account owed on a day, by how long it was past due.",
        ("on", "cycle"),
        aged_balances,
    ),
    "deposits": Offered(
        "Deposit register",
        "Deposits held with their unpaid interest, every transaction, and those unclaimed.",
        ("on", "account"),
        deposit_register,
    ),
    "journal": Offered(
        "Journal summary",
        "A period's debits and credits, for the general ledger.",
        ("month", "first", "last"),
        journal_summary,
    ),
    "cash": Offered(
        "Daily cash",
        "One day's money in and out, by method and by clerk.",
        ("on", "clerk"),
        daily_cash,
    ),
    "adjustments": Offered(
        "Adjustments by clerk",
        "Each clerk's adjustments, refunds and write-offs, with who approved them.",
        ("month", "first", "last", "clerk"),
        adjustments_report,
    ),
}
_UPGRADE_LIST = Offered(
    "Upgrade list",
    "The accounts whose past due an upgrade changed, and those to look at.",
    (),
    upgrade_list,
)
ALL_REPORTS = REPORTS | {"upgrade": _UPGRADE_LIST}


def reports_offered(desk: Desk) -> dict[str, Offered]:
    return ALL_REPORTS if has_upgrade_list(desk) else REPORTS


def make_report(desk: Desk, name: str, scope: Scope, progress: Progress = unwatched) -> Report:
    """The finished report needs no database: it can be shown or saved later, on any thread."""
    offered = ALL_REPORTS[pick("report", name, ALL_REPORTS)]
    if scope.cycle:
        scope = replace(scope, cycle=pick("cycle", scope.cycle, books.cycles(desk.db), "cycle"))
    with books.reading(desk.db, progress, _last_day(offered, scope)) as read:
        return marked(offered.make(desk, read, scope), read.closed)


def _last_day(offered: Offered, scope: Scope) -> date | None:
    """None for today or for a run, which are never closed."""
    if "on" in offered.asks:
        return scope.on
    if scope.month:
        return scope.month.last
    return scope.last if "last" in offered.asks else None


def latest_month(desk: Desk) -> Month:
    """The last one billed, or else this one."""
    return books.last_month_billed(desk.db) or Month.of(desk.today())
