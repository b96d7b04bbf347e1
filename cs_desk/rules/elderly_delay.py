"""Delayed payment for customers aged 60 or over: 7.45(2)(E)."""

from datetime import date
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.inputs import DATE, YES_NO, Input
from cs_desk.basics.language import phrase
from cs_desk.rules.answer import Answer, Reason, check_age, day_text
from cs_desk.rules.inputs import AGE, Residential
from cs_desk.rules.payment_terms import LEAST_DUE_DAYS, delayed_due_date, due_date

ELDERLY_FROM = 60
WholePremises = Annotated[
    bool,
    Input(
        "Occupies the entire premises",
        YES_NO,
        flag="partial-occupancy",
        help="The customer occupies only part of the premises.",
    ),
]


class DelayFacts(Struct, frozen=True, kw_only=True):
    issued: Annotated[date, Input("Bill issued", DATE, help="The bill's issue date.")]
    age: Annotated[int | None, Input("Age", AGE, optional=False, help="The customer's age.")] = None
    residential: Residential = True
    whole_premises: WholePremises = True
    due_days: int = LEAST_DUE_DAYS


class DelayDecision(Answer, frozen=True, kw_only=True):
    eligible: bool
    due_date: date  # moved if eligible, else the usual one


def decide_delay(facts: DelayFacts) -> DelayDecision:
    check_age(facts.age)
    usual = due_date(facts.issued, facts.due_days)
    against = []
    if not facts.residential:
        against.append(Reason("7.45(2)(E)(i)", "The delay is for residential customers only."))
    if not facts.whole_premises:
        against.append(Reason("7.45(2)(E)(i)", "The customer must occupy the entire premises."))
    if facts.age is not None and facts.age < ELDERLY_FROM:
        against.append(Reason("7.45(2)(E)(ii)", f"The customer is {facts.age}, not yet 60."))
    if against or facts.age is None:
        return DelayDecision(
            outcome="no" if against else "unknown",
            verdict=f"No delay: due {day_text(usual)}" if against else "Ask the customer's age",
            reasons=tuple(against) or (Reason("7.45(2)(E)(ii)", "The delay starts at age 60."),),
            script=(phrase("answers.delay_terms"), phrase("answers.delay_stays", due=usual)),
            eligible=False,
            due_date=usual,
        )
    due = delayed_due_date(facts.issued, usual)
    moved = (
        f"Payment moves from {day_text(usual)} to the 25th day after issue, without penalty."
        if due > usual
        else "The bill is already due 25 days or more after issue, so its date stays."
    )
    return DelayDecision(
        outcome="yes",
        verdict=f"Qualifies: due {day_text(due)}",
        reasons=(
            Reason(
                "7.45(2)(E)(i), (ii)",
                f"A residential customer aged {facts.age} who occupies the entire premises.",
            ),
            Reason("7.45(2)(E)(iv)", moved),
            Reason("7.45(2)(E)(iii)", "It may cover the latest bill, or it and every later one."),
            Reason("7.45(2)(E)(v)", "You may ask for reasonable proof of age."),
        ),
        script=(phrase("answers.delay_granted", due=due),),
        eligible=True,
        due_date=due,
    )
