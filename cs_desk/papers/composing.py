"""From the rules' answers to papers. Whatever today's rules say is settled here, once."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.language import long_date
from cs_desk.basics.typed import check_amount
from cs_desk.papers.model import (
    Agreement,
    DepositReceipt,
    Heading,
    RefundStatement,
    ReturnedDeposit,
    TerminationNotice,
)
from cs_desk.rules import deposit_interest, refund
from cs_desk.rules.deferred_plan import PlanTerms
from cs_desk.rules.disconnection import timeline
from cs_desk.rules.disconnection.decision import NoticeDates
from cs_desk.rules.disconnection.facts import DisconnectionFacts
from cs_desk.rules.working_days import WorkingDays


def agreement(heading: Heading, plan: PlanTerms, dated: date) -> Agreement:
    if plan.installments[0].due < dated:
        raise Refusal(
            f"The first installment is due before the agreement's date, {long_date(dated)}. "
            "Enter a later first due date.",
            "first_due",
        )
    return Agreement(
        heading=heading,
        dated=dated,
        balance=plan.balance,
        delinquent=plan.delinquent,
        penalty_rate=plan.penalty_rate,
        penalty=plan.penalty,
        down=plan.down,
        installments=plan.installments,
    )


def termination_notice(
    heading: Heading,
    dates: NoticeDates,
    facts: DisconnectionFacts,
    calendar: WorkingDays,
    past_due: Decimal | None,
    preview: bool = False,
) -> TerminationNotice:
    """Without the office's details there is no proper notice: only a marked `preview` is made."""
    with blame("past_due"):
        if past_due is not None and not check_amount(past_due):
            raise Refusal("Nothing is past due, so there is no ground. Enter the amount unpaid.")
    proper = heading.letterhead.complete and bool(heading.letterhead.hours)
    if not (proper or preview):
        raise Refusal(
            "A termination notice must give the utility's name and the hours, address and phone "
            "for payment, 7.45(4)(C). Enter them in Settings.",
            "letterhead",
        )
    deadline = timeline.debt_dates(facts, calendar).grace_ends
    asked = facts.holds and facts.holds.medical_received
    may_ask = facts.residential and dates.mailed <= deadline and not asked
    return TerminationNotice(
        heading=heading,
        dated=dates.mailed,
        cause=facts.cause,
        amount=past_due,
        due=dates.due,
        last_day_to_pay=dates.last_day_to_pay,
        disconnect_on=dates.disconnect_on,
        residential=facts.residential,
        illness_by=deadline if may_ask else None,
        illness_days=timeline.MEDICAL_DAYS,
        preview=not proper,
    )


def refund_statement(
    heading: Heading,
    refunds: Sequence[refund.Refund],
    *,
    returned: bool,
    credited: bool,
    entries: Sequence[int] = (),
) -> RefundStatement:
    """It promises nothing unless the refund is due, or was `returned` all the same."""
    return RefundStatement(
        heading=heading,
        dated=refunds[0].facts.refund_on,
        deposits=tuple(map(_returned, refunds)),
        entries=tuple(entries),
        returned=returned or refunds[0].outcome == "yes",
        credited=credited,
        bills_needed=refund.BILLS_NEEDED,
        free_days=deposit_interest.FREE_DAYS,
        days_a_year=deposit_interest.DAYS_A_YEAR,
    )


def _returned(answer: refund.Refund) -> ReturnedDeposit:
    facts = answer.facts
    ground: Literal["service-ended", "earned"] | None = None
    if answer.outcome == "yes":
        ground = "service-ended" if facts.service_ended else "earned"
    return ReturnedDeposit(
        amount=facts.amount,
        paid_on=facts.paid_on,
        returned_on=facts.refund_on,
        ground=ground,
        interest=answer.interest,
        interest_paid_to=facts.interest_paid_to,
        unpaid=facts.unpaid,
        applied=answer.applied,
        refund=answer.refund,
        still_owed=answer.still_owed,
    )


def deposit_receipt(
    heading: Heading, amount: Decimal, received: date, number: str, residential: bool
) -> DepositReceipt:
    check_received(amount)
    return DepositReceipt(
        heading=heading,
        dated=received,
        number=number,
        amount=amount,
        residential=residential,
        bills_needed=refund.BILLS_NEEDED,
        most_late=refund.MOST_DELINQUENT,
        free_days=deposit_interest.FREE_DAYS,
    )


def check_received(amount: Decimal) -> None:
    with blame("amount"):
        if not check_amount(amount):
            raise Refusal("There is no receipt for $0.00. Enter the amount received.")
