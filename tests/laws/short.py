"""Short lives, written by hand.

The account is in Fort Bend County and uses 45 Ccf a month, for 71.84. Its first bill, of
October 5, also has 65.00 for connecting: 136.84, or 130.00 with the discount.
"""

from datetime import date
from decimal import Decimal

from tests.laws.lives import FIRST_DAY, PROMPT, Life, Step
from tests.laws.model import COUNTY

OCTOBER = date(2026, 10, 5)


def short_life(habit, *steps):
    """It goes on to the end of January."""
    start = Step(FIRST_DAY, "start", ("A1", COUNTY, False))
    in_order = sorted(steps, key=lambda step: step.day)
    return Life(0, habit, habit == PROMPT, (start, *in_order, Step(date(2027, 1, 31), "wait")))


def on(month, day, act, *inputs):
    mistake = act.startswith(("stray", "wrong", "misread", "mend", "cancel"))
    return Step(date(2026, month, day), act, inputs, mistake)


def billed(month):
    return on(month, 4, "burn", "A1", 45), on(month, 5, "bill_all", False)


def stopped(month):
    return on(month, 4, "burn", "A1", 45), on(month, 5, "stop", "A1")


def stray(month, day, amount):
    return on(month, day, "stray_payment", "A1", "stray", Decimal(amount))


def reversed_on(month, day):
    return on(month, day, "reverse", "A1", "stray")
