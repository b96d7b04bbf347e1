"""Rounding and showing exact amounts. Money is `Decimal` in code and whole cents in the store."""

from decimal import ROUND_HALF_UP, Context, Decimal, DivisionByZero, InvalidOperation, Overflow

CENT = Decimal("0.01")
ZERO = Decimal("0.00")
# For the public API, whose caller may have set a decimal context of their own.
EXACT = Context(28, "ROUND_HALF_EVEN", traps=[InvalidOperation, DivisionByZero, Overflow])


def round_cents(amount: Decimal) -> Decimal:
    """To the cent, halves away from zero, never -0.00."""
    return amount.quantize(CENT, ROUND_HALF_UP) or ZERO


def round_places(value: Decimal, places: int) -> Decimal:
    rounded = value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    return rounded or abs(rounded)


def to_cents(amount: Decimal) -> int:
    scaled = amount * 100
    cents = int(scaled)
    if cents != scaled:
        raise ValueError(f"{amount} is not a whole number of cents")
    return cents


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def dollars(amount: Decimal) -> str:
    """`$1,200.50` or `-$3.10`."""
    return f"-${-amount:,.2f}" if amount < 0 else f"${abs(amount):,.2f}"


def plain(value: Decimal, grouped: bool = False) -> str:
    """Every significant digit, with no exponent and no trailing zeros."""
    text = f"{value:,f}" if grouped else f"{value:f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def rate_text(rate: Decimal) -> str:
    """A price with all its filed digits and at least two: `$0.4739`, `-$0.0310`, `$4.75`."""
    digits = f"{abs(rate):,f}"
    if len(digits.partition(".")[2]) < 2:
        digits = f"{abs(rate):,.2f}"
    return f"-${digits}" if rate < 0 else f"${digits}"


def percent_text(fraction: Decimal) -> str:
    """0.02037 as `2.037%`. Percentages are fractions everywhere in code."""
    return f"{plain(fraction * 100)}%"
