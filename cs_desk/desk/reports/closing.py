"""Closing a month, once its reports tie. A closed month is never reopened."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from msgspec import Struct
from msgspec.structs import asdict

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.money import dollars, from_cents
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.basics.report import Column, Report, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import deposit_rates
from cs_desk.desk.reports.scope import closed_by, month_title, posted
from cs_desk.desk.reports.ties import FIGURES, TieOut, month_ends, receivables_tie, tie_out
from cs_desk.store.ledger import closing
from cs_desk.store.ledger.closing import Closing
from cs_desk.store.reports import closed_accounts, closed_aging, month_totals

_COLUMNS = (
    Column("Figure"),
    Column("Journal", "money"),
    Column("Must equal"),
    Column("Amount", "money"),
    Column("Difference", "money"),
)


class MonthCheck(Struct, frozen=True):
    """The reports of the days that closing a month would close."""

    month: Month
    first: date
    tied: TieOut
    entries: int  # how many were dated through the month when the check began

    @property
    def span(self) -> str:
        months = dict.fromkeys((Month.of(self.first), self.month))
        return " through ".join(map(month_title, months))

    @property
    def consequence(self) -> str:
        return (
            f"This closes {self.span} for good: a closed month is never reopened. Its reports "
            f"will not change, no bill can be dated on or before {long_date(self.month.last)}, "
            "and a late payment or a correction is booked in the month in which it is posted."
        )

    def report(self) -> Report:
        rows = [
            (tie.title, tie.journal, tie.against.capitalize(), tie.other, tie.difference)
            for tie in self.tied.ties
        ]
        title, period = f"Check of {self.span}", posted(self.first, self.month.last)
        return Report(title, (Table(_COLUMNS, rows),), period, warnings=self.tied.warnings)

    def refuse_unless_tied(self) -> None:
        if faults := self.tied.faults:
            raise Refusal(
                f"{month_title(self.month)} cannot be closed, because its reports do not tie. "
                f"{' '.join(faults)} Run `cs-desk check` to find the cause."
            )


def last_closed(desk: Desk) -> Month | None:
    through = closing.closed_through(desk.db)
    return Month.of(through) if through else None


def months_to_close(desk: Desk) -> list[Month]:
    """Those that have ended since the last closed one. None until the utility has closed one."""
    found: list[Month] = []
    month = last_closed(desk)
    while month and (month := month.plus(1)).last < desk.today():
        found.append(month)
    return found


def check_month(desk: Desk, month: Month, progress: Progress = unwatched) -> MonthCheck:
    """It changes nothing, and keeps no clerk waiting."""
    _check_closable(desk, month)
    entries = month_totals.entries_through(desk.db, month.last)
    first = _first_day(desk, closing.closings(desk.db), month)
    return MonthCheck(month, first, tie_out(desk, first, month.last, progress), entries)


def close_checked(desk: Desk, check: MonthCheck) -> None:
    """Close the month, and all before it, if the books still are as they were checked."""
    db, month, totals = desk.db, check.month, check.tied.totals
    desk.require("supervisor", "close a month")
    check.refuse_unless_tied()
    figures = (f"{FIGURES[key]} {dollars(value)}" for key, value in asdict(totals).items())
    detail = f"{check.span}: {', '.join(figures).lower()}"
    with desk.action("month closed", detail=detail, needs="supervisor"):
        closing.hold_postings(db)
        _check_closable(desk, month)
        if _changed_since(desk, check):
            raise Refusal(
                f"The figures of {check.span} have changed since they were checked. Nothing was "
                "closed. Check the month again."
            )
        key = closing.add(db, month, totals, deposit_rates(desk), desk.clerk, desk.now())
        closed_accounts.keep(db, key)
        check.tied.aging.keep(db)


def _changed_since(desk: Desk, check: MonthCheck) -> bool:
    """The totals alone would miss money that moved from one account to another."""
    earlier, last = closing.closings(desk.db), check.month.last
    ends = [*(each.through for each in earlier), last]
    return (
        _first_day(desk, earlier, check.month) != check.first
        or month_totals.entries_through(desk.db, last) != check.entries
        or month_totals.totals_through(desk.db, ends)[-1] != check.tied.totals
    )


def close_month(desk: Desk, month: Month, progress: Progress = unwatched) -> MonthCheck:
    desk.require("supervisor", "close a month")
    check = check_month(desk, month, progress)
    close_checked(desk, check)
    return check


def closed_month_faults(desk: Desk) -> Iterator[str]:
    """What every closing kept against the ledger, and the last one against its reports."""
    if not (closed := closing.closings(desk.db)):
        return
    ledger = month_totals.totals_through(desk.db, [each.through for each in closed])
    for each, totals in zip(closed, ledger, strict=True):
        then, now = asdict(each.totals), asdict(totals)
        for key, title in FIGURES.items():
            if then[key] != now[key]:
                yield (
                    f"{month_title(each.month)} has changed since it was closed. "
                    f"{title}: {dollars(then[key])} then, and {dollars(now[key])} now."
                )
    yield from _aging_faults(desk, closed)
    *earlier, last = closed
    first = _first_day(desk, earlier, last.month)
    for fault in tie_out(desk, first, last.through, unwatched).faults:
        yield f"The reports of {month_title(last.month)}, which is closed, no longer tie. {fault}"


def _aging_faults(desk: Desk, closed: Sequence[Closing]) -> Iterator[str]:
    ends = month_ends(_first_day(desk, (), closed[0].month), closed[-1].through)
    for on, journal in zip(ends, month_totals.totals_through(desk.db, ends), strict=True):
        steps = closed_aging.steps(desk.db, on, unwatched)
        kept = from_cents(sum(each.balance for step in steps for each in step))
        if (tie := receivables_tie(on, journal, kept)).difference:
            yield f"The aged balances kept for {month_title(Month.of(on))} do not tie. {tie.fault}"


def _first_day(desk: Desk, earlier: Sequence[Closing], month: Month) -> date:
    if earlier:
        return earlier[-1].through + timedelta(1)
    return min(Month.of(month_totals.first_day_posted(desk.db) or month.first), month).first


def _check_closable(desk: Desk, month: Month) -> None:
    title = month_title(month)
    if closed := closing.covering(desk.db, month.last):
        raise Refusal(f"{title} is closed already. {closed_by(closed)}", "month")
    if desk.today() <= month.last:
        raise Refusal(f"{title} has not ended. Close it after {long_date(month.last)}.", "month")
    if runs := month_totals.unfinished_runs(desk.db, month.last):
        raise Refusal(
            f"Run {runs[0]} is unfinished, and its bills are dated in {title} or before. "
            "Finish or reverse it, then close the month."
        )
