"""When a bill is due, and the prompt-payment discount: 7.45(4)(A), (4)(B) and (2)(E)."""

from datetime import date, timedelta
from decimal import Decimal

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, round_cents

LEAST_DUE_DAYS = 15
MOST_DUE_DAYS = 120
DELAYED_DUE_DAYS = 25
DISCOUNT_DAYS = 10
DISCOUNT = Decimal("0.05")


def due_date(issued: date, due_days: int = LEAST_DUE_DAYS) -> date:
    if not LEAST_DUE_DAYS <= due_days <= MOST_DUE_DAYS:
        raise Refusal(
            f"A bill cannot be due {due_days} days after issue: 7.45(4)(A) allows no fewer than "
            f"{LEAST_DUE_DAYS}. Enter {LEAST_DUE_DAYS} to {MOST_DUE_DAYS} days.",
            "due_days",
        )
    return issued + timedelta(due_days)


def delayed_due_date(issued: date, due: date) -> date:
    """The elderly delay: the 25th day after issue, unless the bill is due later already."""
    return max(due, issued + timedelta(DELAYED_DUE_DAYS))


def discount_date(issued: date) -> date:
    return issued + timedelta(DISCOUNT_DAYS)


def prompt_discount(current_charges: Decimal) -> Decimal:
    """5% of one bill's charges, taxes included. A credit earns none."""
    return round_cents(current_charges * DISCOUNT) if current_charges > 0 else ZERO
