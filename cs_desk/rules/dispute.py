"""What must be paid on a disputed bill, and how long the rest may wait: 7.45(6)(D)."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, Input
from cs_desk.basics.language import phrase
from cs_desk.basics.money import ZERO, dollars
from cs_desk.rules.answer import Answer, Reason, check_money, day_text
from cs_desk.rules.inputs import today

HOLD_DAYS = 60
WITHHOLDING_RULE = "7.45(6)(D)(ii)"


class DisputeFacts(Struct, frozen=True, kw_only=True):
    issued: Annotated[date, Input("Bill issued", DATE, help="The bill's issue date.")]
    due: Annotated[
        date,
        Input("Due date", DATE, optional=True, hint="Default: as in Settings, else 15 days on."),
    ]
    raised: Annotated[date, Input("Disputed on", DATE, suggest=today)]
    billed: Annotated[Decimal, Input("Amount billed", AMOUNT)]
    average_bill: Annotated[
        Decimal | None, Input("Or the average bill at current rates", AMOUNT)
    ] = None
    disputed: Annotated[
        Decimal | None, Input("Part in dispute", AMOUNT, placeholder="All", hint="Default: all.")
    ] = None
    resolved: Annotated[date | None, Input("Resolved on", DATE)] = None


class Dispute(Answer, frozen=True, kw_only=True):
    pay_now: Decimal
    withheld: Decimal
    withheld_through: date | None


def withholding_ends(issued: date, resolved: date | None = None) -> date:
    """The 60th day, counting the issue date as the first, or the day of resolution if earlier."""
    return min(issued + timedelta(HOLD_DAYS - 1), resolved or date.max)


def decide_dispute(facts: DisputeFacts) -> Dispute:
    _check(facts)
    if facts.raised > facts.due:
        text = f"The dispute came after the due date, {day_text(facts.due)}: too late to withhold."
        return _pay_in_full(facts, Reason("7.45(6)(D)(i)", text))
    if facts.average_bill is None:
        raise Refusal(
            "The amount to pay now rests on average use. Enter the same period's use in the two "
            "years before, or that of similar customers.",
            "average_bill",
        )
    average = f"Average use at current rates comes to {dollars(facts.average_bill)}"
    withheld = min(facts.billed - facts.average_bill, facts.disputed or facts.billed)
    if withheld <= 0:
        return _pay_in_full(facts, Reason(WITHHOLDING_RULE, f"{average}: the bill is no higher."))
    pay_now, through = facts.billed - withheld, withholding_ends(facts.issued, facts.resolved)
    end = "when the dispute was resolved"
    if through != facts.resolved:
        end = "the 60th day from issue, unless the dispute is resolved sooner"
    return Dispute(
        outcome="yes",
        verdict=f"Pay {dollars(pay_now)} now; {dollars(withheld)} may wait",
        reasons=(
            Reason("7.45(6)(D)(i)", "The dispute was raised before the bill became delinquent."),
            Reason(WITHHOLDING_RULE, f"{average}. Only the disputed part above that may wait."),
            Reason(WITHHOLDING_RULE, f"It may wait through {day_text(through)}, {end}."),
            _INVESTIGATE,
        ),
        script=(
            phrase(
                "answers.dispute_withheld",
                pay=dollars(pay_now),
                due=facts.due,
                rest=dollars(withheld),
                through=through,
            ),
            phrase("answers.dispute_report"),
        ),
        pay_now=pay_now,
        withheld=withheld,
        withheld_through=through,
    )


_INVESTIGATE = Reason(
    "7.45(6)(D)(i)", "Investigate at once and report back. If unresolved, say how to complain."
)


def _pay_in_full(facts: DisputeFacts, reason: Reason) -> Dispute:
    return Dispute(
        outcome="no",
        verdict=f"Pay the whole {dollars(facts.billed)}",
        reasons=(reason, _INVESTIGATE),
        script=(
            phrase("answers.dispute_in_full", pay=dollars(facts.billed)),
            phrase("answers.dispute_report"),
        ),
        pay_now=facts.billed,
        withheld=ZERO,
        withheld_through=None,
    )


def _check(facts: DisputeFacts) -> None:
    check_money(facts.billed, "The bill", "billed")
    if facts.average_bill is not None:
        check_money(facts.average_bill, "The average bill", "average_bill", zero=True)
    if facts.disputed is not None:
        check_money(facts.disputed, "The disputed part", "disputed")
        if facts.disputed > facts.billed:
            raise Refusal("More is disputed than was billed. Check both amounts.", "disputed")
    for field, day in (("due", facts.due), ("raised", facts.raised)):
        if day < facts.issued:
            raise Refusal(f"{day_text(day)} is before the bill was issued. Check it.", field)
    if facts.resolved and facts.resolved < facts.raised:
        raise Refusal("It was resolved before it was raised. Check both dates.", "resolved")
