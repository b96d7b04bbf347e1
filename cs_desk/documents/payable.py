"""What a bill or a correction statement asks for, and by when."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from cs_desk.basics.money import ZERO
from cs_desk.ledger.summary import DatedAmount, Summary


class AmountDue(NamedTuple):
    day: date | None  # none when it is past due
    amount: Decimal


class Payable(Struct, frozen=True, kw_only=True):
    """The top panel, the summary and the stub all print from this, so they cannot disagree."""

    total: Decimal  # below zero it is a credit
    day: date  # the paper's own due date
    amounts: list[AmountDue]  # past due first, then by date; they add up to a total above zero
    notice: DatedAmount | None
    withheld: DatedAmount | None
    discount: tuple[date, Decimal] | None  # the day to pay by, and the total then due
    discount_given: bool = False  # money on hand has earned it, so the total is after it
    written_off: Decimal = ZERO
    asked_on_bill: int | None = None  # nothing is to be paid from this paper

    @property
    def set_apart(self) -> list[AmountDue]:
        """The amounts, unless the paper's own date is the only one."""
        return self.amounts if any(due.day != self.day for due in self.amounts) else []


def payable(
    summary: Summary, charges: Decimal, day: date, discount: tuple[date, Decimal] | None
) -> Payable:
    """`charges` are the paper's own, and `day` is its due date."""
    total = summary.total_due(charges)
    by_day = {day: total - summary.past_due}
    for other in summary.other_dates:
        by_day[other.day] = by_day.get(other.day, ZERO) + other.amount
        by_day[day] -= other.amount
    # Charges below zero are a credit, which pays what is oldest first.
    credit = max(-by_day[day], ZERO)
    by_day[day] += credit
    amounts = []
    for when, amount in ((None, summary.past_due), *sorted(by_day.items())):
        paid = min(credit, amount)
        credit -= paid
        if amount > paid:
            amounts.append(AmountDue(when, amount - paid))
    notice = None
    if summary.notice and summary.notice.amount and amounts and amounts[0].day is None:
        notice = DatedAmount(summary.notice.day, min(summary.notice.amount, amounts[0].amount))
    # Where no more than the discount is owed, there is no prompt payment left to make.
    if summary.discount or summary.asked_on_bill or (discount and discount[1] <= 0):
        discount = None
    return Payable(
        total=total,
        day=day,
        amounts=amounts,
        notice=notice,
        withheld=summary.withheld,
        discount=discount,
        discount_given=bool(summary.discount),
        written_off=summary.written_off,
        asked_on_bill=summary.asked_on_bill,
    )
