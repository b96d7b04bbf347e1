"""What a report is asked to cover."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date, month_name
from cs_desk.basics.report import Report
from cs_desk.desk.desk import Desk
from cs_desk.store.ledger.closing import Closing


class Scope(Struct, frozen=True, kw_only=True):
    """Each report reads some of these. Refusals name the last two dates `from` and `to`."""

    month: Month | None = None
    cycle: str = ""
    run: int | None = None
    on: date | None = None  # today, if not given
    clerk: str = ""
    account: str = ""
    first: date | None = None
    last: date | None = None

    def days(self) -> tuple[date, date]:
        """The days posted: those given, or else the calendar month."""
        if self.month and (self.first or self.last):
            raise Refusal("Give a month or two dates, not both.", "month")
        if self.month:
            return self.month.first, self.month.last
        if not (self.first and self.last):
            missing = "to" if self.first else "from"
            raise Refusal("Give a month, or both the first day and the last.", missing)
        if self.last < self.first:
            raise Refusal("The last day is before the first. Check both dates.", "to")
        return self.first, self.last

    def subtitle(self, period: str) -> str:
        narrowed = (
            self.cycle and f"cycle {self.cycle}",
            self.run and f"run {self.run}",
            self.account and f"account {self.account}",
        )
        text = ", ".join(part for part in (period, *narrowed) if part)
        return text[:1].upper() + text[1:]


def month_title(month: Month) -> str:
    return f"{month_name(month.month)} {month.year}"


def billing_month(month: Month) -> str:
    return f"Billing month {month_title(month)}"


def closed_by(closed: Closing) -> str:
    return (
        f"The books were closed through {month_title(closed.month)} by {closed.clerk} on "
        f"{long_date(closed.made_on)}."
    )


def marked(report: Report, closed: Closing | None) -> Report:
    """A report on closed days says so."""
    if closed is None:
        return report
    note = f"{closed_by(closed)} These figures will not change."
    return replace(
        report, subtitle=f"{report.subtitle} (month closed)", notes=(*report.notes, note)
    )


def posted(first: date, last: date) -> str:
    return f"Posted {long_date(first)} to {long_date(last)}"


def use_title(desk: Desk) -> str:
    return f"Use ({desk.tariff().unit})" if desk.settings().utility else "Use"
