"""An estimated read, its six-month limit and the self-read postcard: 7.45(6)(C)."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, NUMBER, WHOLE, YES_NO, Input
from cs_desk.basics.language import counted, phrase
from cs_desk.basics.money import plain
from cs_desk.rules.answer import Answer, Reason, day_text
from cs_desk.rules.inputs import UseUnit
from cs_desk.rules.like_periods import LIKE_USE, LikeUse, use_for_days

POSTCARD_FROM = 2
_RULE = "7.45(6)(C)"
_NOT_VISITED = "If no reader was sent this month, send a self-read card all the same."


class EstimateFacts(Struct, frozen=True, kw_only=True):
    start: Annotated[date, Input("Period starts", DATE, flag="from")]
    end: Annotated[date, Input("Period ends", DATE, flag="to", hint="The estimate's date.")]
    last_actual: Annotated[date, Input("Last actual read on", DATE)]
    like: Annotated[
        tuple[LikeUse, ...],
        Input("Use in a like period, with its days if they differ: 62/31", LIKE_USE, many=True),
    ] = ()
    similar_customers: Annotated[
        bool, Input("No history: this is similar customers' use", YES_NO)
    ] = False
    months_without_access: Annotated[
        int, Input("Months without access", WHOLE, hint="In a row, with this one.")
    ] = 1
    start_read: Annotated[
        Decimal | None, Input("Opening read", NUMBER, hint="In the same unit as the use.")
    ] = None
    unit: UseUnit = "Ccf"


class Estimate(Answer, frozen=True, kw_only=True):
    quantity: Decimal | None  # None when no estimate is allowed
    end_read: Decimal | None
    actual_due: date
    postcard: bool


def actual_read_due(last_actual: date) -> date:
    """No estimate may close after this day."""
    return add_months(last_actual, 6)


def estimate_read(facts: EstimateFacts) -> Estimate:
    days = (facts.end - facts.start).days
    if days < 1:
        raise Refusal("The period must end after it starts. Check both dates.", "end")
    if facts.last_actual > facts.start:
        raise Refusal(
            "The last actual read is after the period starts. Start the period from that read.",
            "last_actual",
        )
    due, postcard = actual_read_due(facts.last_actual), facts.months_without_access >= POSTCARD_FROM
    limit = f"The last actual read was {day_text(facts.last_actual)}, so the next"
    text = f"{facts.months_without_access} months in a row without access: send a self-read card."
    card = Reason(_RULE, text if postcard else _NOT_VISITED)
    if facts.end > due:
        return Estimate(
            outcome="no",
            verdict="No estimate: read the meter",
            reasons=(Reason(_RULE, f"{limit} was due in six months, by {day_text(due)}."), card),
            script=(phrase("answers.estimate_refused"),),
            quantity=None,
            end_read=None,
            actual_due=due,
            postcard=postcard,
        )
    quantity = use_for_days(facts.like, days, 1 if facts.unit == "Mcf" else 0)
    end_read = None if facts.start_read is None else facts.start_read + quantity
    use = f"{plain(quantity, True)} {facts.unit}"
    whose = "Similar customers'" if facts.similar_customers else "Like periods'"
    parts = " and ".join(
        f"{plain(like.quantity, True)} in {counted(like.days or days, 'day')}"
        for like in facts.like
    )
    last = " Next month's must be actual." if add_months(facts.end, 1) > due else ""
    script = [phrase("answers.estimate_made", use=use, due=due)]
    if postcard:
        script.append(phrase("answers.estimate_postcard"))
    return Estimate(
        outcome="yes",
        verdict=f"Estimate {use}" + ("" if end_read is None else f", read {plain(end_read)}"),
        reasons=(
            Reason(_RULE, f"{whose} use ({parts}) comes to {use} over {counted(days, 'day')}."),
            Reason(_RULE, f"{limit} is due by {day_text(due)}.{last}"),
            card,
            Reason("7.45(6)(B)(viii)", "The bill must be marked as estimated."),
        ),
        script=tuple(script),
        quantity=quantity,
        end_read=end_read,
        actual_due=due,
        postcard=postcard,
    )
