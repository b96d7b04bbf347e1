"""The yearly review of gas cost against revenue, and the twelve months that recover it."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_month
from cs_desk.basics.money import ZERO
from cs_desk.billing.worksheets.gas_cost import units_per_mcf
from cs_desk.billing.worksheets.working import (
    WorkingStep,
    added,
    divisor,
    money,
    number,
    percent,
    price,
    rate_of,
    rounded,
)
from cs_desk.tariffs.model import Unit

MONTHS = 12


def review_months(year: int) -> list[Month]:
    """The twelve months that end on June 30 of `year`."""
    return [Month(year - 1, 7).plus(step) for step in range(MONTHS)]


def recovery_months(year: int) -> list[Month]:
    """The twelve months from September 1 that recover the review of `year`."""
    return [Month(year, 9).plus(step) for step in range(MONTHS)]


def review_recovered_in(month: Month) -> int:
    return month.plus(-8).year


class AnnualReview(Struct, frozen=True):
    lost: Decimal  # Mcf; negative is a line gain
    disallowed: Decimal
    imbalance: Decimal  # positive is owed by customers
    steps: tuple[WorkingStep, ...]


def review_year(
    purchased: Decimal,
    cost: Decimal,
    billed: Decimal,
    company_use: Decimal,
    revenue: Decimal,
    limit: Decimal,
    rolled_in: Decimal = ZERO,
) -> AnnualReview:
    """Volumes are Mcf. `revenue` leaves out what was billed for an earlier reconciliation."""
    bought = divisor(purchased, "The purchased volume", "purchased")
    lost = purchased - billed - company_use
    allowed = bought * Fraction(limit)
    excess = max(Fraction(lost) - allowed, Fraction(0))
    average = Fraction(cost) / bought
    disallowed = rounded(excess * average, 2)
    imbalance = cost - revenue - disallowed + rolled_in
    total = f"{money(cost)} − {money(revenue)} − {money(disallowed)}"
    steps = (
        WorkingStep(
            "Lost gas",
            f"{number(purchased)} − {number(billed)} − {number(company_use)}",
            f"{number(lost)} Mcf ({percent(Fraction(lost) / bought)})",
        ),
        WorkingStep("Limit", f"{percent(limit)} × {number(purchased)}", f"{number(allowed)} Mcf"),
        WorkingStep(
            "Average cost", f"{money(cost)} ÷ {number(purchased)}", f"{price(average)} per Mcf"
        ),
        WorkingStep(
            "Disallowed",
            f"{number(excess)} Mcf over the limit × {price(average)}",
            money(disallowed),
        ),
        WorkingStep(
            "Imbalance",
            f"{added(total, money(rolled_in))} rolled in" if rolled_in else total,
            money(imbalance),
        ),
    )
    return AnnualReview(lost, disallowed, imbalance, steps)


class MonthVolumes(Struct, frozen=True):
    month: Month
    estimated: Decimal  # Mcf
    billed: Decimal | None = None  # known once the month is billed
    rate: Decimal | None = None  # as it was billed, whatever the formula gives now


class RecoveryMonth(Struct, frozen=True):
    month: Month
    share: Decimal  # a twelfth; the odd cents fall where the running total puts them
    true_up: Decimal  # what the earlier months left over
    estimated: Decimal
    rate: Decimal  # per billing unit
    billed: Decimal | None
    recovered: Decimal | None
    balance: Decimal  # still to recover after this month's billing, if any


class Recovery(Struct, frozen=True):
    months: tuple[RecoveryMonth, ...]
    remainder: Decimal | None  # what rolls into the next review, once all twelve are billed
    steps: tuple[WorkingStep, ...]


def recover(imbalance: Decimal, year: int, volumes: Sequence[MonthVolumes], unit: Unit) -> Recovery:
    """Each month's reconciliation adjustment, up to the first month that is not yet billed."""
    lines: list[RecoveryMonth] = []
    steps = [
        WorkingStep("Monthly amount", f"{money(imbalance)} ÷ 12", money(Fraction(imbalance) / 12))
    ]
    due = recovered = ZERO
    for count, given in enumerate(_in_order(year, volumes), 1):
        name = short_month(given.month)
        estimated = divisor(given.estimated, f"The estimated volume for {name}", "months")
        true_up = due - recovered
        share = rounded(Fraction(imbalance) * count / MONTHS, 2) - due
        due += share
        units = estimated * units_per_mcf(unit)
        rate = rate_of(Fraction(share + true_up) / units)
        owed = f"({added(money(share), money(true_up))} true-up)" if true_up else money(share)
        arithmetic = f"{owed} ÷ {number(units)} {unit}"
        amount = None
        if given.billed is not None:
            if given.rate is not None and given.rate != rate:
                arithmetic, rate = f"as billed; {arithmetic} gives {price(rate)}", given.rate
            amount = rounded(Fraction(given.billed) * units_per_mcf(unit) * Fraction(rate), 2)
            recovered += amount
        lines.append(
            RecoveryMonth(
                month=given.month,
                share=share,
                true_up=true_up,
                estimated=given.estimated,
                rate=rate,
                billed=given.billed,
                recovered=amount,
                balance=imbalance - recovered,
            )
        )
        steps.append(WorkingStep(name, arithmetic, f"{price(rate)} per {unit}"))
        if amount is None:
            break
    remainder = None
    if len(lines) == MONTHS and lines[-1].recovered is not None:
        remainder = imbalance - recovered
        arithmetic = f"{money(imbalance)} − {money(recovered)} recovered"
        steps.append(WorkingStep("Rolls into the next review", arithmetic, money(remainder)))
    return Recovery(tuple(lines), remainder, tuple(steps))


def _in_order(year: int, volumes: Sequence[MonthVolumes]) -> list[MonthVolumes]:
    period = recovery_months(year)
    ordered = sorted(volumes, key=lambda given: given.month)
    for given in ordered:
        if given.month not in period:
            raise Refusal(
                f"{short_month(given.month)} is outside this recovery. Use months from "
                f"{short_month(period[0])} to {short_month(period[-1])}.",
                "months",
            )
    if not ordered:
        raise Refusal(f"Enter the estimated volume for {short_month(period[0])}.", "months")
    for index, given in enumerate(ordered):
        if index and given.month == ordered[index - 1].month:
            raise Refusal(f"{short_month(given.month)} is there twice. Keep one.", "months")
        if given.month != period[index]:
            raise Refusal(
                f"{short_month(period[index])} is missing, and each month trues up the one "
                "before. Enter its volumes.",
                "months",
            )
        if index and given.billed is not None and ordered[index - 1].billed is None:
            raise Refusal(
                f"The billed volume for {short_month(period[index - 1])} is missing, and each "
                "month trues up the one before. Enter it.",
                "months",
            )
    return ordered
