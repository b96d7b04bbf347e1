"""Simple interest on a deposit, each day at its calendar year's rate: 7.45(5)(C)(iv)."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO, round_cents, round_places
from cs_desk.rules.answer import check_money

FREE_DAYS = 30
DAYS_A_YEAR = 365


class MissingRates(Refusal):
    def __init__(self, years: Sequence[int]) -> None:
        self.years = tuple(years)
        super().__init__(
            f"No deposit interest rate is on file for {', '.join(map(str, years))}. Enter the "
            "rate that the Public Utility Commission of Texas set for each year.",
            "rates",
        )

    def __reduce__(self) -> tuple[type["MissingRates"], tuple[object, ...]]:
        return MissingRates, (self.years,)


class InterestYear(Struct, frozen=True):
    year: int
    days: int
    rate: Decimal
    amount: Decimal  # to four places: only the total is rounded to the cent


class Interest(Struct, frozen=True):
    total: Decimal = ZERO
    years: tuple[InterestYear, ...] = ()


def interest_days(paid_on: date, until: date, paid_to: date | None = None) -> dict[int, int]:
    """Days that earn interest, by year. The day paid counts and the day returned does not."""
    if until < paid_on:
        raise Refusal(
            f"The refund is dated before the deposit was paid on {long_date(paid_on)}. "
            "Check both dates.",
            "refund_on",
        )
    if paid_to and not paid_on <= paid_to <= until:
        raise Refusal(
            "Interest can only have been paid between the deposit and the refund. Check the date.",
            "interest_paid_to",
        )
    if (until - paid_on).days <= FREE_DAYS:
        return {}
    first = paid_to or paid_on
    spans = {
        year: (min(until, date(year + 1, 1, 1)) - max(first, date(year, 1, 1))).days
        for year in range(first.year, until.year + 1)
    }
    return {year: days for year, days in spans.items() if days}


def deposit_interest(
    amount: Decimal,
    paid_on: date,
    until: date,
    rates: Mapping[int, Decimal],
    paid_to: date | None = None,
) -> Interest:
    """`paid_to` is the `until` of the last yearly payment of interest, if there was one."""
    check_money(amount, "A deposit", "amount")
    days = interest_days(paid_on, until, paid_to)
    if missing := [year for year in days if year not in rates]:
        raise MissingRates(missing)
    earned = {year: amount * rates[year] * count for year, count in days.items()}
    return Interest(
        round_cents(sum(earned.values(), ZERO) / DAYS_A_YEAR),
        tuple(
            InterestYear(year, days[year], rates[year], round_places(value / DAYS_A_YEAR, 4))
            for year, value in earned.items()
        ),
    )
