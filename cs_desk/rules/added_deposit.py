"""Changes to a deposit already held: heavy use, a large customer's reset, and tampering."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, Input
from cs_desk.basics.language import phrase
from cs_desk.basics.money import ZERO, dollars, plain, round_cents
from cs_desk.rules.answer import Answer, Reason, check_money, day_text
from cs_desk.rules.deposit import CAP_RULE, deposit_cap, tariff_rule
from cs_desk.rules.inputs import today
from cs_desk.tariffs.model import DepositTerms

DUE_DAYS = 2

_AskedOn = Annotated[
    date, Input("Date", DATE, default=today, help="When it is asked. Default: today.")
]
_Held = Annotated[Decimal, Input("Deposit held", AMOUNT)]
_HighestBill = Annotated[Decimal, Input("Highest bill of the last 12 months", AMOUNT)]


class HeavyUseFacts(Struct, frozen=True, kw_only=True):
    on: _AskedOn
    held: _Held
    estimated: Annotated[Decimal, Input("Annual billings as estimated", AMOUNT)]
    actual: Annotated[Decimal, Input("Annual billings at actual use", AMOUNT)]


class ResetFacts(Struct, frozen=True, kw_only=True):
    on: _AskedOn
    held: _Held
    service_began: Annotated[date, Input("Service began", DATE)]
    highest_bill: _HighestBill  # for the month of highest use


class TamperingFacts(Struct, frozen=True, kw_only=True):
    on: _AskedOn
    highest_bill: _HighestBill
    earlier_offense: Annotated[date | None, Input("Earlier offense, if any", DATE)] = None


class DepositChange(Answer, frozen=True, kw_only=True):
    amount: Decimal = ZERO  # to collect; negative is to give back
    due: date | None = None
    ends_service: bool = False


def _unchanged(rule: str, text: str) -> DepositChange:
    return DepositChange(
        outcome="no",
        verdict="No added deposit",
        reasons=(Reason(rule, text),),
        script=(phrase("answers.added_none"),),
    )


def due_day(on: date, terms: DepositTerms | None) -> date:
    return on + timedelta((terms and terms.added_due_days) or DUE_DAYS)


def heavy_use_deposit(facts: HeavyUseFacts, terms: DepositTerms | None) -> DepositChange:
    check_money(facts.held, "The deposit held", "held", zero=True)
    check_money(facts.estimated, "Estimated billings", "estimated")
    check_money(facts.actual, "Actual billings", "actual", zero=True)
    actual, estimated = dollars(facts.actual), dollars(facts.estimated)
    if facts.actual < 2 * facts.estimated:
        return _unchanged(CAP_RULE, f"{actual} is less than twice the estimate of {estimated}.")
    cap = deposit_cap(facts.actual)
    held = f"The new cap is one-sixth of {actual}: {dollars(cap)}. We hold {dollars(facts.held)}."
    if cap <= facts.held:
        return _unchanged(CAP_RULE, held)
    source = tariff_rule(terms) if terms and terms.added_due_days else CAP_RULE
    amount, due = cap - facts.held, due_day(facts.on, terms)
    return DepositChange(
        outcome="yes",
        verdict=f"May ask {dollars(amount)} more, due {day_text(due)}",
        reasons=(
            Reason(CAP_RULE, f"{actual} is at least twice the estimate of {estimated}."),
            Reason(CAP_RULE, held),
            Reason(source, f"It is due in {(due - facts.on).days} days."),
            Reason("7.45(4)(D)(iii)", "If it goes unpaid, the usual notice and dates apply."),
        ),
        script=(phrase("answers.added_use", amount=dollars(amount), due=due),),
        amount=amount,
        due=due,
    )


def reset_deposit(facts: ResetFacts, terms: DepositTerms | None) -> DepositChange:
    """A large customer's deposit follows the highest month, up or down, after a year."""
    check_money(facts.held, "The deposit held", "held", zero=True)
    check_money(facts.highest_bill, "The highest bill", "highest_bill")
    if not terms or not terms.large_multiple:
        return _unchanged("Tariff", "The tariff has no large-customer deposit for this class.")
    source, first = tariff_rule(terms), add_months(facts.service_began, 12)
    if facts.on < first:
        return _unchanged(source, f"The reset needs 12 months of bills: {day_text(first)}.")
    target = round_cents(facts.highest_bill * terms.large_multiple)
    text = (
        f"{plain(terms.large_multiple)} x the highest month's bill of "
        f"{dollars(facts.highest_bill)} is {dollars(target)}. We hold {dollars(facts.held)}."
    )
    change = target - facts.held
    if not change:
        return _unchanged(source, text)
    amount = dollars(abs(change))
    key = "answers.reset_up" if change > 0 else "answers.reset_down"
    return DepositChange(
        outcome="yes",
        verdict=f"Collect {amount} more" if change > 0 else f"Give back {amount}",
        reasons=(Reason(source, text),),
        script=(phrase(key, amount=amount, total=dollars(target)),),
        amount=change,
    )


def tampering_deposit(facts: TamperingFacts, terms: DepositTerms | None) -> DepositChange:
    check_money(facts.highest_bill, "The highest bill", "highest_bill")
    earlier = facts.earlier_offense
    if earlier and earlier > facts.on:
        raise Refusal("The earlier offense is after this one. Check its date.", "earlier_offense")
    if not terms or not terms.tampering_multiple:
        return _unchanged("Tariff", "The tariff adds no deposit for tampering.")
    source = tariff_rule(terms)
    if earlier and facts.on <= add_months(earlier, 12):
        return DepositChange(
            outcome="no",
            verdict="Second offense: service ends",
            reasons=(
                Reason(source, f"It is within 12 months of the first, on {day_text(earlier)}."),
                Reason("7.45(4)(D)(v), (F)", "Check the day with the disconnection calculator."),
            ),
            script=(phrase("answers.tampering_second"),),
            ends_service=True,
        )
    amount = round_cents(facts.highest_bill * terms.tampering_multiple)
    text = (
        f"A first offense adds {plain(terms.tampering_multiple)} x the highest bill of the last "
        f"12 months, {dollars(facts.highest_bill)}. A second within 12 months ends service."
    )
    return DepositChange(
        outcome="yes",
        verdict=f"Collect an added deposit of {dollars(amount)}",
        reasons=(Reason(source, text),),
        script=(phrase("answers.tampering_first", amount=dollars(amount)),),
        amount=amount,
    )
