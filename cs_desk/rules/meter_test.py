"""A meter test's fee, and corrections for a fast, slow or stopped meter: 7.45(7)(B)(iv), (v)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, YES_NO, Input, ValueKind
from cs_desk.basics.language import counted, phrase
from cs_desk.basics.money import ZERO, dollars, percent_text, plain, round_places
from cs_desk.basics.typed import parse_percent
from cs_desk.rules.answer import Answer, Reason, check_money, day_text
from cs_desk.rules.inputs import UseUnit, today
from cs_desk.rules.like_periods import LIKE_USE, LikeUse, PastUse, use_for_days

TOLERANCE = Decimal("0.02")
FREE_AFTER_YEARS = 4
FEE_WITHOUT_TARIFF = Decimal("15.00")
FEE_RULE, REFUND_RULE = "7.45(7)(B)(iv)(I)", "7.45(7)(B)(iv)(II)"
CORRECTION_RULE, STOPPED_RULE = "7.45(7)(B)(v)(I)", "7.45(7)(B)(v)(II)"


def _parse_error(text: str) -> Decimal:
    """`4% fast`, `4% slow`, or a signed percentage."""
    number, _, way = text.strip().casefold().rpartition(" ")
    if way not in ("fast", "slow"):
        return parse_percent(text, signed=True)
    return parse_percent(number) if way == "fast" else -parse_percent(number)


def _error_text(error: Decimal) -> str:
    return f"{percent_text(abs(error))} {'slow' if error < 0 else 'fast'}"


METER_ERROR = ValueKind("percent", _parse_error, _error_text, "4% fast")  # slow is below zero


class MeterTestFacts(Struct, frozen=True, kw_only=True):
    tested_on: Annotated[date, Input("Tested on", DATE, suggest=today, help="This test's day.")]
    last_test: Annotated[date | None, Input("Last test, if any", DATE)] = None  # of this meter
    same_customer: Annotated[
        bool,
        Input(
            "That test was for this customer here",
            YES_NO,
            flag="other-customer",
            help="That test was not for this customer at this address.",
        ),
    ] = True
    fee: Annotated[
        Decimal | None,
        Input("Fee", AMOUNT, placeholder="The tariff's", hint="If the tariff says at cost."),
    ] = None
    error: Annotated[
        Decimal | None,
        Input("Result", METER_ERROR, help="The result: 4% is fast, and --error=-4% is slow."),
    ] = None
    waive_underbilling: Annotated[
        bool, Input("Waive the underbilling", YES_NO, help="Do not bill for a slow meter.")
    ] = False


class MeterTest(Answer, frozen=True, kw_only=True):
    fee: Decimal
    fee_refund: Decimal = ZERO
    defective: bool = False
    correct_from: date | None = None  # None when no reading is corrected


class StoppedMeterFacts(Struct, frozen=True, kw_only=True):
    stopped_on: Annotated[date, Input("Stopped on", DATE, hint="The last day that it registered.")]
    found_on: Annotated[date, Input("Found on", DATE, suggest=today)]
    like: Annotated[
        tuple[LikeUse, ...], Input("A like period's use and days: 60/30", LIKE_USE, many=True)
    ] = ()
    unit: UseUnit = "Ccf"


class StoppedMeter(Answer, frozen=True, kw_only=True):
    charge_from: date
    days: int
    quantity: Decimal


def fee_applies(tested_on: date, last_test: date | None, years: int = FREE_AFTER_YEARS) -> bool:
    return last_test is not None and last_test >= add_months(tested_on, -12 * years)


def decide_meter_test(facts: MeterTestFacts) -> MeterTest:
    if facts.last_test and facts.last_test > facts.tested_on:
        raise Refusal("The last test is after this one. Check both dates.", "last_test")
    if facts.error is not None and not -1 < facts.error <= 1:
        raise Refusal(
            "A meter 100% slow did not register at all. Work it out as a stopped meter.", "error"
        )
    fee, why = _fee(facts)
    if facts.error is None:
        key = "answers.test_fee" if fee else "answers.test_free"
        return MeterTest(
            outcome="yes",
            verdict=f"The test costs {dollars(fee)}" if fee else "The test is free",
            reasons=(why, Reason(FEE_RULE, "Give the time and place; the customer may attend.")),
            script=(phrase(key, fee=dollars(fee)), phrase("answers.test_attend")),
            fee=fee,
        )
    size, way = percent_text(abs(facts.error)), "fast" if facts.error > 0 else "slow"
    if abs(facts.error) <= TOLERANCE:
        return MeterTest(
            outcome="no",
            verdict="Within tolerance: no correction",
            reasons=(Reason(REFUND_RULE, f"An error of {size} is not more than 2.0%."), why),
            script=(phrase("answers.test_sound"),),
            fee=fee,
        )
    reasons = [Reason(REFUND_RULE, f"{size} {way} is more than 2.0%: any fee goes back."), why]
    script = [phrase(f"answers.test_{way}", error=size)]
    since: date | None = None
    if way == "slow" and facts.waive_underbilling:
        verdict = f"{size} slow: underbilling waived"
        reasons.append(Reason(CORRECTION_RULE, "We may forgo an error that ran against us."))
        script.append(phrase("answers.test_waived"))
    else:
        since = max(add_months(facts.tested_on, -6), facts.last_test or date.min)
        verdict = f"{size} {way}: correct from {day_text(since)}"
        span = "its last test" if since == facts.last_test else "six months ago"
        text = f"Correct readings since {span}: true use = registered / {plain(1 + facts.error)}."
        reasons.append(Reason(CORRECTION_RULE, text))
        script.append(phrase("answers.test_corrected", since=since))
    if fee:
        script.append(phrase("answers.test_refund", fee=dollars(fee)))
    return MeterTest(
        outcome="yes",
        verdict=verdict,
        reasons=tuple(reasons),
        script=tuple(script),
        fee=fee,
        fee_refund=fee,
        defective=True,
        correct_from=since,
    )


def true_use(
    billed: PastUse, error: Decimal, correct_from: date, tested_on: date, unit: str
) -> Decimal:
    """A period's use with only its days inside the correction's span put right."""
    days = (billed.end - billed.start).days
    if days < 1:
        raise Refusal("A bill's period must end after it starts. Check both dates.", "bills")
    inside = (min(billed.end, tested_on) - max(billed.start, correct_from)).days
    if inside <= 0:
        return billed.quantity
    return corrected_use(billed.quantity, {ZERO: days - inside, error: inside}, unit)


def corrected_use(registered: Decimal, days_by_error: Mapping[Decimal, int], unit: str) -> Decimal:
    """Each day has an equal share of what was registered, and is put right by its own error."""
    days = sum(days_by_error.values())
    shares = (registered * count / days / (1 + error) for error, count in days_by_error.items())
    return round_places(sum(shares, ZERO), 3 if unit == "Mcf" else 2)  # one cubic foot


def charge_stopped_meter(facts: StoppedMeterFacts) -> StoppedMeter:
    if facts.stopped_on >= facts.found_on:
        raise Refusal("The meter must stop before it is found. Check both dates.", "stopped_on")
    if any(use.days is None for use in facts.like):
        raise Refusal("A like period's length is needed. Give the days that it covers.", "like")
    since = max(facts.stopped_on, add_months(facts.found_on, -3))
    days = (facts.found_on - since).days
    quantity = use_for_days(facts.like, days, 1 if facts.unit == "Mcf" else 0)
    use = f"{plain(quantity, True)} {facts.unit}"
    span = "It stopped earlier, but three months is the most" if since > facts.stopped_on else ""
    return StoppedMeter(
        outcome="yes",
        verdict=f"May charge {use} from {day_text(since)}",
        reasons=(
            Reason(STOPPED_RULE, f"{span or 'It stopped within three months'}: {day_text(since)}."),
            Reason(STOPPED_RULE, f"Like periods' use comes to {use} over {counted(days, 'day')}."),
        ),
        script=(phrase("answers.meter_stopped", use=use, since=since),),
        charge_from=since,
        days=days,
        quantity=quantity,
    )


def _fee(facts: MeterTestFacts) -> tuple[Decimal, Reason]:
    last = facts.last_test if facts.same_customer else None
    if not (last and fee_applies(facts.tested_on, last)):
        return ZERO, Reason(FEE_RULE, "No test for this customer here within four years: no fee.")
    fee = FEE_WITHOUT_TARIFF if facts.fee is None else facts.fee
    check_money(fee, "The fee", "fee", zero=True)
    whose = "the rule's limit" if facts.fee is None else "the tariff's fee"
    text = f"Tested within four years, on {day_text(last)}: {whose} is {dollars(fee)}."
    return fee, Reason(FEE_RULE, text)
