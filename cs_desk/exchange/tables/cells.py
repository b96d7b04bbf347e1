"""Dates, figures and identifiers as files hold them. What could be read two ways is refused."""

import re
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.language import LANGUAGES, long_date, month_name
from cs_desk.basics.typed import check_amount, check_number, parse_date, parse_number
from cs_desk.exchange.tables.rows import NumberCell
from cs_desk.exchange.tables.xlsx import NO_VALUE

DateOrder = Literal["", "mdy", "dmy", "ymd"]
DecimalMark = Literal["", "point", "comma", "cents"]

_CLOCK = re.compile(
    r"(?:T|,? +)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]\.?m\.?)?"
    r" ?(?:Z|UTC|[CM][SD]T|[-+][\d:]+)?$",
    re.IGNORECASE,
)
_THREE_PARTS = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{1,2})", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_SERIAL = re.compile(r"(\d{5})(?:\.\d+)?", re.ASCII)
_COMMA_DECIMAL = re.compile(
    r"(?:\d{1,3}(?:[. ]\d{3})+,\d+|\d*,(?:\d{1,2}|\d{4,})|(?:0|\d{4,}),\d+)"
)
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_SCIENTIFIC = re.compile(r"\d[.,]\d+E\+?\d{1,3}|\dE\+\d{1,3}", re.IGNORECASE)
_SHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|##+)")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ufffd]")
_SWAPPED = str.maketrans(".,", ",.")


class Notation(Struct, frozen=True, omit_defaults=True):
    """What the user says of a file. Left blank: month first, with a decimal point."""

    date_order: DateOrder = ""
    decimal: DecimalMark = ""  # "cents": amounts have no point, so 12345 is $123.45


class Cells:
    """Reads one file's cells, and watches for signs that it is not in US notation.

    A file with 25/07/2026 in it casts doubt on its 05/07/2026 too. So after the last row, ask
    `misread()`: if it is true, read the file again, and the doubtful cells are then refused.
    """

    def __init__(self, notation: Notation | None = None, semicolons: bool = False) -> None:
        self._semicolons = semicolons  # Excel writes them where 1.245 means 1245
        self.notation = notation or Notation()
        self._signs: dict[str, str] = {}
        self._doubts: dict[str, str] = {}
        self.day = lru_cache(maxsize=20_000)(self._day)

    def misread(self) -> bool:
        signs, before = self._signs, len(self._doubts)
        if {"day first", "either order"} <= signs.keys() and "month first" not in signs:
            self._doubts["date"] = signs["day first"]
        if {"decimal comma", "either mark"} <= signs.keys():
            self._doubts["number"] = signs["decimal comma"]
        self.day.cache_clear()
        return len(self._doubts) > before

    def notes(self) -> list[str]:
        """Says how dates were taken when none in the file shows their order."""
        either = self._signs.get("either order")
        if not either or self._signs.keys() & {"month first", "day first"}:
            return []
        return [f"Dates are read month first: {either} is {long_date(self.day(either))}."]

    def _day(self, text: str) -> date:
        check_text(text, 60)
        bare = _CLOCK.sub("", text)
        order = self.notation.date_order
        if bare.isascii() and bare.isdigit() and len(bare) in (6, 8):
            bare = self._divided(bare)
        elif serial := _SERIAL.fullmatch(bare):
            return _serial_day(serial[1])
        parts = _THREE_PARTS.fullmatch(bare)
        if not parts:
            return _worded_day(bare) or parse_date(bare)
        first, mark, second, last = parts.groups()
        if order == "ymd" and len(last) <= 2:
            return _on(first, second, last, text)
        if order == "dmy":
            return _on(last, second, first, text)
        if not order:
            self._check_order(text, int(first), int(second), last, mark)
        return _on(last, first, second, text)

    def _divided(self, digits: str) -> str:
        if len(digits) == 8 and digits[:2] in ("19", "20") and digits[4:6] <= "12":
            return f"{digits[:4]}-{digits[4:6]}-{digits[6:]}"
        if len(digits) == 6 and not self.notation.date_order:
            raise _which_order(f"{quoted(digits)} could start with the month, day or year.")
        return f"{digits[:2]}/{digits[2:4]}/{digits[4:]}"

    def _check_order(self, text: str, first: int, second: int, year: str, mark: str) -> None:
        if 12 < first <= 31 and 1 <= second <= 12:
            self._signs.setdefault("day first", text)
            starts = "day" if len(year) == 4 else "day or the year"
            raise _which_order(f"{quoted(text)} seems to start with the {starts}, not the month.")
        if first <= 12 < second <= 31:
            self._signs.setdefault("month first", text)
        elif first != second and 1 <= min(first, second) <= max(first, second) <= 12:
            cause = f"{quoted(text)} could be {month_name(first)} {second} or "
            cause += f"{month_name(second)} {first}"
            if other := self._doubts.get("date"):
                raise _which_order(f"{cause}, since the file also has {quoted(other)}.")
            if mark == ".":
                raise _which_order(f"{cause}.")
            _on(year, str(first), str(second), text)  # only a real date is a sign
            self._signs.setdefault("either order", text)

    def number(self, text: str, signed: bool = False) -> Decimal:
        if len(text) < 10 and text.isdigit() and text.isascii():
            return Decimal(text)
        return self._figure(text, signed, "a number, such as 1245", money=False)

    def amount(self, text: str, signed: bool = False) -> Decimal:
        """Also as ledgers print a credit: `12.50-`, `12.50 CR`, `(12.50)`."""
        mark = self.notation.decimal
        body = re.sub(r"(?i)^(?:USD|US(?=\$)) ?| ?(?:USD|DR)$|(?<=\d) ?\$$", "", text)
        if credit := re.fullmatch(r"(?i)([^-(]*\d) ?(?:-|CR)", body):
            body = f"-{credit[1]}"
        body = re.sub(r"^\$ *(\(.*\))$", r"\1", body)
        if re.fullmatch(r"\$ *-", body):  # zero in Excel's accounting format
            body = "0"
        if re.fullmatch(r"[-+]?\d+", body):
            if mark == "cents":
                return check_amount(parse_number(body, signed).scaleb(-2), signed)
            if not mark and re.fullmatch(r"[-+]?0\d{3,}", body) and int(body[:20]):
                raise _which_mark(f"{quoted(text)} has no point, so could be dollars or cents.")
        body = text if body == text else body  # a workbook's number cell stays one
        return check_amount(self._figure(body, signed, "an amount, such as 1,200.50", True), signed)

    def _figure(self, text: str, signed: bool, wanted: str, money: bool) -> Decimal:
        check_text(text, 60)
        if _SCIENTIFIC.fullmatch(text):
            figure = Decimal(text.replace(",", "."))
            if "," in text or int(figure.as_tuple().exponent) > (-2 if money else 0):
                raise _lost_digits(text)
            return check_number(figure, signed)
        if isinstance(text, NumberCell):
            return parse_number(text, signed, wanted)
        body = _SPACED.sub("", text)
        digits = body.strip("$()+-− ")
        if self.notation.decimal == "comma":
            try:
                return parse_number(body.translate(_SWAPPED), signed, wanted)
            except Refusal:
                raise Refusal(
                    f"{quoted(text)} is not a usable figure with a decimal comma, such as 1200,50."
                ) from None
        if not self.notation.decimal:
            self._check_mark(text, digits, money)
        return parse_number(body, signed, wanted)

    def _check_mark(self, text: str, digits: str, money: bool) -> None:
        if _COMMA_DECIMAL.fullmatch(digits):
            self._signs.setdefault("decimal comma", text)
            raise _which_mark(f"{quoted(text)} seems to have a decimal comma.")
        if either := _THOUSANDS_OR_DECIMALS.fullmatch(digits):
            self._signs.setdefault("either mark", text)
            cause = f"In {quoted(text)} the mark could set off thousands or decimals"
            if other := self._doubts.get("number"):
                raise _which_mark(f"{cause}, since the file also has {quoted(other)}.")
            if (money or self._semicolons) and either[1] == ".":
                raise _which_mark(f"{cause}.")


def check_text(text: str, longest: int) -> str:
    if len(text) > longest:
        raise Refusal(f"{quoted(text)} is too long. Use at most {longest} characters.")
    if text[:1] == "#":
        if text == NO_VALUE:
            raise Refusal("This formula has no saved result. Open the workbook and save it again.")
        if _SHEET_ERROR.fullmatch(text):
            raise Refusal(f"{text} is a spreadsheet error. Put the value in its place.")
    if not text.isprintable() and _CONTROL.search(text):
        raise Refusal(f"{quoted(text)} has a damaged or control character. Type it again.")
    return text


def identifier(text: str, longest: int = 60) -> str:
    """An account, meter or check number, exactly as written."""
    if len(text) <= longest and text.isalnum():
        return str(text)
    if _SCIENTIFIC.fullmatch(text):
        raise _lost_digits(text)
    return " ".join(check_text(text, longest).split())


def _lost_digits(text: str) -> Refusal:
    return Refusal(
        f"{quoted(text)} is in scientific notation, so a spreadsheet may have dropped digits. "
        "Format the column as text and enter it again."
    )


def _which_order(cause: str) -> Refusal:
    return Refusal(f"{cause} Write it as year-month-day, or set the date order.", "date_order")


def _which_mark(cause: str) -> Refusal:
    return Refusal(f"{cause} Write it as in 1234.50, or set the decimal mark.", "decimal")


def _on(year: str, month: str, day: str, text: str) -> date:
    try:
        return parse_date(f"{month}/{day}/{year}")
    except Refusal:
        raise Refusal(f"{quoted(text)} is not on the calendar. Check the date.") from None


def _serial_day(digits: str) -> date:
    """Excel's count of days, which shows when a date cell loses its format."""
    day = date(1899, 12, 30) + timedelta(days=int(digits))
    if not 2000 <= day.year < 2060:
        return parse_date(digits)
    if 1 <= int(digits[1:3]) <= 31:
        raise Refusal(
            f"{digits} could be Excel's number for {long_date(day)} or "
            f"{digits[0]}/{digits[1:3]}/{digits[3:]}. Write it as year-month-day."
        )
    return day


@lru_cache(maxsize=1)
def month_names() -> dict[str, int]:
    """Whole and short, in English and Spanish, in lower case."""
    names = {
        month_name(month, language, short).lower(): month
        for language in LANGUAGES
        for month in range(1, 13)
        for short in (False, True)
    }
    return {**names, "sept": 9}


def _worded_day(text: str) -> date | None:
    """`Jul 5, 2026`, `5-Jul-26`, `05JUL2026` or `Sunday, July 5th, 2026`."""
    lowered = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b| de\b", "", _WEEKDAY.sub("", text.lower()))
    parts = re.findall(r"[a-z]+|[0-9]+|[^-/., ]", lowered)
    names = [part for part in parts if part in month_names()]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    if (len(parts), len(names), len(numbers)) != (3, 1, 2):
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _on(year, str(month_names()[names[0]]), day, text)
