"""Deposits on the tariff's terms, and refunds at the interest rates on file."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, NUMBER, Input
from cs_desk.basics.money import dollars, plain
from cs_desk.desk.calculators.rating import Rating
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.figures import deposit_rates, set_figures
from cs_desk.rules import added_deposit as added
from cs_desk.rules.answer import Reason
from cs_desk.rules.deposit import CAP_RULE, DepositDecision, DepositFacts, decide_deposit
from cs_desk.rules.inputs import today
from cs_desk.rules.refund import Refund, RefundFacts, work_out_refund
from cs_desk.tariffs.figures import ANY_UTILITY, DEPOSIT_INTEREST, Figure

ChangeFacts = added.HeavyUseFacts | added.ResetFacts | added.TamperingFacts


def annual_billings(rating: Rating, on: date, monthly_use: Decimal) -> Decimal:
    """Twelve average months at the rates of `on`. Normal weather needs no adjustment."""
    (bill,) = rating.bills([(add_months(on, -1), on, on, monthly_use)], weather=False)
    return 12 * bill.total


def deposit(
    rating: Rating,
    on: Annotated[date, Input("Applying on", DATE, default=today, hint="Default: today.")],
    facts: DepositFacts,
    monthly_use: Annotated[
        Decimal | None, Input("Or monthly use", NUMBER, hint="The expected average use.")
    ] = None,
) -> DepositDecision:
    terms = rating.deposit_terms(on)
    facts = replace(facts, residential=rating.residential, unit=rating.unit)
    if monthly_use is None:
        return decide_deposit(facts, terms)
    if facts.annual_billings is not None:
        raise Refusal("Give annual billings or expected use, not both.", "monthly_use")
    if facts.highest_use is not None and facts.highest_use < monthly_use:
        raise Refusal("The highest month is below the average. Check both.", "highest_use")
    if terms and terms.large_from and facts.highest_use is None and monthly_use >= terms.large_from:
        facts = replace(facts, highest_use=monthly_use)
    try:
        return decide_deposit(facts, terms)  # a waiver or a fixed amount needs no gas cost
    except Refusal as refusal:
        if refusal.field != "annual_billings":
            raise
    annual = annual_billings(rating, on, monthly_use)
    decision = decide_deposit(replace(facts, annual_billings=annual), terms)
    text = (
        f"{plain(monthly_use, True)} {rating.unit} a month at current rates is "
        f"{dollars(annual / 12)}, or {dollars(annual)} a year."
    )
    return replace(decision, reasons=(Reason(CAP_RULE, text), *decision.reasons))


def deposit_change(rating: Rating, facts: ChangeFacts) -> added.DepositChange:
    terms = rating.deposit_terms(facts.on)
    if isinstance(facts, added.HeavyUseFacts):
        return added.heavy_use_deposit(facts, terms)
    if isinstance(facts, added.ResetFacts):
        return added.reset_deposit(facts, terms)
    return added.tampering_deposit(facts, terms)


def refund(desk: Desk, facts: RefundFacts, rates: Mapping[int, Decimal] | None = None) -> Refund:
    """`rates` are for this answer alone, and win over those on file."""
    return work_out_refund(facts, {**deposit_rates(desk), **(rates or {})})


def keep_rates(desk: Desk, rates: Mapping[int, Decimal]) -> None:
    figures = (Figure(DEPOSIT_INTEREST.key, rate, date(year, 1, 1)) for year, rate in rates.items())
    set_figures(desk, ANY_UTILITY, figures)
