"""Numbers and dates as people type them. A blank is never zero, and nothing is guessed."""

import re
from datetime import date, time
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, quoted

# With these limits a quantity times a rate always fits Decimal's 28 digits exactly.
MAX_WHOLE_DIGITS = 10
MAX_PLACES = 10
FIRST_YEAR, LAST_YEAR = 1900, 2199
_MAX_LENGTH = 60

_NUMBER = re.compile(r"([1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.(\d*))?", re.ASCII)
_ISO_DATE = re.compile(r"(\d{4})([-/.])(\d{1,2})\2(\d{1,2})", re.ASCII)
_US_DATE = re.compile(r"(\d{1,2})([-/])(\d{1,2})\2(\d{4}|\d{2})", re.ASCII)
_ISO_MONTH = re.compile(r"(\d{4})[-/](\d{1,2})", re.ASCII)
_US_MONTH = re.compile(r"(\d{1,2})[-/](\d{4})", re.ASCII)
_TIME = re.compile(r"(\d{1,2})(?::(\d{2}))?\s*(?:([ap])\.?m?\.?)?", re.ASCII | re.IGNORECASE)


def _trimmed(text: str, wanted: str) -> str:
    text = text.strip()
    if not text:
        raise Refusal(f"This is empty. Enter {wanted}.")
    if len(text) > _MAX_LENGTH:
        raise Refusal(f"{quoted(text)} is too long. Enter {wanted}.")
    return text


def check_number(value: Decimal, signed: bool = False) -> Decimal:
    """The limits on any number from outside, typed or not."""
    if not value.is_finite():
        raise Refusal(f"{quoted(value)} is not a number. Enter plain digits.")
    if value and value.adjusted() >= MAX_WHOLE_DIGITS:
        raise Refusal(f"{quoted(value)} is too large. Use at most {MAX_WHOLE_DIGITS} digits.")
    exponent = int(value.as_tuple().exponent)
    if exponent < -MAX_PLACES:
        raise Refusal(f"{quoted(value)} has too many decimals. Use at most {MAX_PLACES}.")
    if value < 0 and not signed:
        raise Refusal(f"{value} is negative. Enter zero or more.")
    if exponent > 0:
        value = Decimal(int(value))
    return value or abs(value)


def parse_number(
    text: str, signed: bool = False, wanted: str = "a number, such as 1245"
) -> Decimal:
    """`1,200.5`, `$.61`, `-0.0393` or, as accountants write it, `(0.0393)`."""
    text = _trimmed(text, wanted)
    body = text.replace("−", "-")
    if body.startswith("(") and body.endswith(")"):
        body = "-" + body[1:-1].strip()
    body = re.sub(r"^([-+]?)\s*\$\s*", r"\1", body)
    sign, body = (body[0], body[1:]) if body[:1] in ("-", "+") else ("", body)
    match = _NUMBER.fullmatch(body)
    if not match or not (match[1] or match[2]):
        raise Refusal(f"{quoted(text)} is not {wanted}.")
    return check_number(Decimal(sign + body.replace(",", "")), signed)


def check_amount(value: Decimal, signed: bool = False) -> Decimal:
    cents = check_number(value, signed).quantize(Decimal("0.01"))
    if cents != value:
        raise Refusal(f"{value} has a fraction of a cent. Enter dollars and cents.")
    return cents


def parse_amount(text: str, signed: bool = False) -> Decimal:
    """Dollars and cents, such as `$1,200.50`."""
    return check_amount(parse_number(text, signed, "an amount, such as 1,200.50"), signed)


def parse_whole(text: str, least: int = 0, most: int = 10**9) -> int:
    value = parse_number(text, signed=True, wanted="a whole number")
    if value != int(value) or not least <= value <= most:
        raise Refusal(f"{value} is out of range. Enter a whole number from {least} to {most:,}.")
    return int(value)


def parse_percent(text: str, signed: bool = False) -> Decimal:
    """`5%` as the fraction 0.05. A bare number could mean either, so it is refused."""
    wanted = "a percentage, such as 5%"
    text = _trimmed(text, wanted)
    value = parse_number(text.removesuffix("%") or text, signed, wanted)
    if not text.endswith("%"):
        raise Refusal(f"{quoted(text)} is ambiguous. Write a percentage with its sign, as in 5%.")
    if abs(value) > 100:
        raise Refusal(f"{quoted(text)} is over 100%. Check the figure.")
    return check_number(value.scaleb(-2), signed)


def check_date(day: date) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise Refusal(f"The year {day.year} is not from {FIRST_YEAR} to {LAST_YEAR}. Check it.")
    return day


def parse_date(text: str) -> date:
    """`7/5/23`, `07/05/2023` or `2023-07-05`. Month comes first; years 69 to 99 are 19xx."""
    wanted = "a date, such as 7/5/2023 or 2023-07-05"
    text = _trimmed(text, wanted)
    if match := _ISO_DATE.fullmatch(text):
        year, month, day = int(match[1]), int(match[3]), int(match[4])
    elif match := _US_DATE.fullmatch(text):
        year, month, day = int(match[4]), int(match[1]), int(match[3])
        if len(match[4]) == 2:
            year += 1900 if year >= 69 else 2000
    else:
        raise Refusal(f"{quoted(text)} is not {wanted}.")
    try:
        return check_date(date(year, month, day))
    except ValueError:
        raise Refusal(f"{quoted(text)} is not on the calendar. Write month/day/year.") from None


def parse_month(text: str) -> Month:
    """`2026-07` or `7/2026`."""
    wanted = "a month, such as 2026-07"
    text = _trimmed(text, wanted)
    if match := _ISO_MONTH.fullmatch(text):
        month = Month(int(match[1]), int(match[2]))
    elif match := _US_MONTH.fullmatch(text):
        month = Month(int(match[2]), int(match[1]))
    if not match or not (1 <= month.month <= 12 and FIRST_YEAR <= month.year <= LAST_YEAR):
        raise Refusal(f"{quoted(text)} is not {wanted}.")
    return month


def parse_time(text: str) -> time:
    """`17:30`, `5:30 pm` or `5pm`. A bare `5:30` is on the 24-hour clock."""
    wanted = "a time, such as 5:30 pm or 17:30"
    text = _trimmed(text, wanted)
    match = _TIME.fullmatch(text)
    if match and (match[2] or match[3]):
        hour, minute, half = int(match[1]), int(match[2] or 0), (match[3] or "").lower()
        if minute < 60 and (1 <= hour <= 12 if half else hour < 24):
            return time(hour % 12 + (12 if half == "p" else 0) if half else hour, minute)
    raise Refusal(f"{quoted(text)} is not {wanted}.")


def parse_yes_no(text: str) -> bool:
    word = _trimmed(text, "yes or no").casefold()
    if word in ("yes", "y", "true", "1", "x"):
        return True
    if word in ("no", "n", "false", "0"):
        return False
    raise Refusal(f"{quoted(text)} is not yes or no.")
