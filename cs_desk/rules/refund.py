"""When a deposit goes back, and what is left after unpaid bills: 7.45(5)(F)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, WHOLE, YES_NO, Input, whole
from cs_desk.basics.language import Phrase, counted, phrase
from cs_desk.basics.money import ZERO, dollars, percent_text
from cs_desk.rules.answer import Answer, Reason, Verdict, check_money
from cs_desk.rules.deposit_interest import FREE_DAYS, Interest, deposit_interest
from cs_desk.rules.inputs import Residential, today

BILLS_NEEDED = 12
MOST_DELINQUENT = 2
_EARNED = "7.45(5)(F)(ii)"
_INTEREST = "7.45(5)(C)(iv)"


class PaymentRecord(Struct, frozen=True, kw_only=True):
    """Since the deposit was paid. With no count of bills, there is no record."""

    bills_paid: Annotated[
        int, Input("Bills paid in a row", WHOLE, optional=True, hint="To learn if it is due.")
    ]
    late_bills: Annotated[int, Input("Late, of the last 12", whole(0, BILLS_NEEDED))] = 0
    disconnected: Annotated[bool, Input("Cut off for nonpayment during those bills", YES_NO)] = (
        False
    )
    delinquent_now: Annotated[bool, Input("A bill is delinquent now", YES_NO)] = False


class RefundFacts(Struct, frozen=True, kw_only=True):
    amount: Annotated[Decimal, Input("Deposit", AMOUNT, help="The deposit.")]
    paid_on: Annotated[date, Input("Paid on", DATE, help="The day that it was paid.")]
    refund_on: Annotated[date, Input("Refund on", DATE, suggest=today, help="When it goes back.")]
    unpaid: Annotated[Decimal, Input("Unpaid bills", AMOUNT, hint="To set against it.")] = ZERO
    interest_paid_to: Annotated[date | None, Input("Interest last paid on", DATE)] = None
    residential: Residential = True
    # A move does not end service.
    service_ended: Annotated[bool, Input("Service has ended, or never began", YES_NO)] = False
    record: PaymentRecord | None = None


class Refund(Answer, frozen=True, kw_only=True):
    """The outcome says whether it is due. The figures hold whenever it is returned that day."""

    facts: RefundFacts
    interest: Interest
    applied: Decimal
    refund: Decimal
    still_owed: Decimal


def refund_due(
    record: PaymentRecord | None, *, residential: bool = True, service_ended: bool = False
) -> tuple[Verdict, tuple[Reason, ...]]:
    if record and not 0 <= record.late_bills <= BILLS_NEEDED:
        raise Refusal("Of 12 bills, 0 to 12 can be late. Check the count.", "late_bills")
    if service_ended:
        return "yes", (Reason("7.45(5)(F)(i)", "Service has ended, so the refund is automatic."),)
    if not residential:
        return "no", (Reason(_EARNED, "A non-residential deposit is held until service ends."),)
    if record is None:
        text = (
            "The payment record was not given. The refund is due when service ends, or after 12 "
            "bills in a row are paid with at most two late."
        )
        return "unknown", (Reason("7.45(5)(F)", text),)
    faults = {
        f"{counted(record.bills_paid, 'bill')} paid in a row: 12 are needed.": (
            record.bills_paid < BILLS_NEEDED
        ),
        f"{record.late_bills} bills were delinquent: two is the most allowed.": (
            record.late_bills > MOST_DELINQUENT
        ),
        "Service was cut off for nonpayment during those bills.": record.disconnected,
        "A bill is delinquent now.": record.delinquent_now,
    }
    if against := tuple(Reason(_EARNED, text) for text, holds in faults.items() if holds):
        return "no", against
    text = "12 bills paid in a row, at most two late, no cut-off, and nothing delinquent now."
    return "yes", (Reason(_EARNED, text),)


def work_out_refund(facts: RefundFacts, rates: Mapping[int, Decimal]) -> Refund:
    check_money(facts.unpaid, "Unpaid bills", "unpaid", zero=True)
    outcome, why = refund_due(
        facts.record, residential=facts.residential, service_ended=facts.service_ended
    )
    interest = deposit_interest(
        facts.amount, facts.paid_on, facts.refund_on, rates, facts.interest_paid_to
    )
    total = facts.amount + interest.total
    applied = min(total, facts.unpaid)
    refund, still_owed = total - applied, facts.unpaid - applied
    reasons = [*why, *_interest_reasons(facts, interest)]
    if applied:
        text = (
            f"Of {dollars(total)}, {dollars(applied)} goes to unpaid bills of "
            f"{dollars(facts.unpaid)}, and {dollars(refund)} is left to refund."
        )
        reasons.append(Reason("7.45(5)(F)(i)", text))
    figure = (
        f"goes to bills, leaving {dollars(still_owed)} owed"
        if still_owed
        else f"refund {dollars(refund)}"
    )
    verdicts = {
        "yes": f"Due now: {figure}",
        "no": "No refund is due yet",
        "unknown": f"If returned: {figure}",
    }
    return Refund(
        outcome=outcome,
        verdict=verdicts[outcome],
        reasons=tuple(reasons),
        script=_script(facts, outcome, interest.total, applied),
        facts=facts,
        interest=interest,
        applied=applied,
        refund=refund,
        still_owed=still_owed,
    )


def _interest_reasons(facts: RefundFacts, interest: Interest) -> list[Reason]:
    held = (facts.refund_on - facts.paid_on).days
    if held <= FREE_DAYS:
        return [Reason(_INTEREST, f"Held {counted(held, 'day')}: no interest within 30 days.")]
    since = "since it was last paid" if facts.interest_paid_to else "from the first day"
    total = f"Held {held:,} days, so interest runs {since}: {dollars(interest.total)}."
    working = (
        f"{part.year}: {dollars(facts.amount)} x {percent_text(part.rate)} x {part.days}/365 "
        f"= ${part.amount:,}"
        for part in interest.years
    )
    return [Reason(_INTEREST, text) for text in (total, *working)]


def _script(
    facts: RefundFacts, outcome: Verdict, interest: Decimal, applied: Decimal
) -> tuple[Phrase, ...]:
    total = facts.amount + interest
    worth = phrase(
        "answers.refund_worth",
        on=facts.refund_on,
        amount=dollars(facts.amount),
        interest=dollars(interest),
        total=dollars(total),
    )
    if outcome != "yes":
        return worth, phrase(f"answers.{'deposit_returned' if facts.residential else 'refund_end'}")
    parts = [worth]
    if applied:
        parts.append(phrase("answers.refund_applied", amount=dollars(applied)))
    if total > applied:
        parts.append(phrase("answers.refund_sent", amount=dollars(total - applied)))
    if facts.unpaid > applied:
        parts.append(phrase("answers.refund_owed", amount=dollars(facts.unpaid - applied)))
    return tuple(parts)
