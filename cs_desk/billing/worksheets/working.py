"""Exact arithmetic for the worksheets, and the steps that show it."""

from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars, plain, rate_text

RATE_PLACES = 4
_SHOWN_PLACES = 6
_ABSURD_RATE = 100_000

Exact = Decimal | Fraction | int


class WorkingStep(Struct, frozen=True):
    """One line of a worksheet, as a person would check it."""

    title: str
    arithmetic: str
    result: str


def rounded(value: Exact, places: int) -> Decimal:
    """Halves away from zero, decided on the exact value and never on a shortened quotient."""
    whole = int(abs(Fraction(value)) * 10**places + Fraction(1, 2))
    return Decimal(f"{-whole if value < 0 else whole}e-{places}")


def rate_of(value: Exact, places: int = RATE_PLACES) -> Decimal:
    """A result per billing unit, rounded as it is billed."""
    if abs(Fraction(value)) >= _ABSURD_RATE:
        raise Refusal(f"The rate comes to over ${_ABSURD_RATE:,}. Check the volumes and amounts.")
    return rounded(value, places)


def number(value: Exact) -> str:
    """`70,000` or `0.142153…`: an ellipsis marks digits that are carried but not shown."""
    if isinstance(value, Decimal):
        return plain(value, grouped=True)
    shown = rounded(value, _SHOWN_PLACES)
    return plain(shown, grouped=True) + ("" if shown == value else "…")


def price(value: Exact) -> str:
    if isinstance(value, Decimal):
        return rate_text(value)
    shown = rounded(value, _SHOWN_PLACES)
    return rate_text(Decimal(plain(shown))) + ("" if shown == value else "…")


def money(value: Exact) -> str:
    return dollars(rounded(value, 2))


def added(*terms: str) -> str:
    """`$52.59 − $20.63`, where the second term was negative."""
    return " + ".join(terms).replace("+ -", "− ")


def percent(fraction: Exact) -> str:
    return f"{plain(rounded(Fraction(fraction) * 100, 3))}%"


def divisor(value: Decimal, what: str, field: str) -> Fraction:
    """A volume that a formula divides by."""
    if value <= 0:
        raise Refusal(f"{what} is zero, and the formula divides by it. Enter the volume.", field)
    return Fraction(value)
