"""Limits on what is typed into the books, which never hold a card, bank or SSN number."""

import re
import unicodedata

from cs_desk.basics.errors import Refusal

_LONG_NUMBER = re.compile(r"\d(?:[ .\-]?\d){8,}", re.ASCII)
_CARD = re.compile(r"4\d{12}(?:\d{3}){0,2}|(?:5[1-5]|2[2-7]|6[045]|35)\d{14}|3[47]\d{13}")
_SSN = re.compile(
    r"(?<![\w-])\d{3}([ .\-])\d{2}\1\d{4}(?![\w-])"
    r"|\b(?:ssn?|social|seguro social|itin)\b\D{0,20}\d{3}\W?\d{2}\W?\d{4}\b",
    re.IGNORECASE,
)
_NAMED_BANK = re.compile(
    r"\b(?:routing|aba|rtn|iban|checking|savings|bank acc(?:oun)?t)\b\D{0,20}\d(?:[ \-]?\d){6,}",
    re.IGNORECASE,
)
_ROUTING_AND_ACCOUNT = re.compile(r"(?<!\d)((?:0\d|1[0-2]|2[1-9]|3[0-2])\d{7})\D{1,12}\d{6,}")


def clean(text: str, field: str, limit: int = 200, required: str = "", lines: bool = False) -> str:
    """Free text, tidied for keeping. `required` says what to enter if it may not be empty."""
    text = tidy(text, field, limit, required, lines)
    _refuse_private_numbers(text, field)
    return text


def tidy(text: str, field: str, limit: int, required: str = "", lines: bool = False) -> str:
    """As `clean`, for an identifier: an account or meter number may look like anything."""
    if len(text) > limit:
        raise Refusal(f"This is over {limit:,} characters long. Shorten it.", field)
    if lines:
        text = "\n".join(filter(None, (" ".join(line.split()) for line in text.splitlines())))
    else:
        text = " ".join(text.split())
    if not text.isprintable() and any(
        unicodedata.category(c) in ("Cc", "Cs") for c in text.replace("\n", "")
    ):
        raise Refusal("This holds a control character. Type it again.", field)
    if required and not text:
        raise Refusal(f"This is empty. Enter {required}.", field)
    return text


def _refuse_private_numbers(text: str, field: str) -> None:
    if sum(map(str.isdigit, text)) < 7:
        return
    routing = _ROUTING_AND_ACCOUNT.search(text)
    if any(_holds_card(run) for run in _LONG_NUMBER.findall(text)):
        what = "card"
    elif _SSN.search(text):
        what = "Social Security"
    elif _NAMED_BANK.search(text) or (routing and _is_routing(routing[1])):
        what = "bank account"
    else:
        return
    raise Refusal(
        f"This looks like a {what} number, which the desk never stores. "
        "Remove it, or keep only its last four digits.",
        field,
    )


def _holds_card(run: str) -> bool:
    """Any stretch of whole groups, since an expiry date or a code often follows the number."""
    groups = re.split(r"\D", run)
    for first in range(len(groups)):
        digits = ""
        for group in groups[first : first + 19]:
            digits += group
            if _CARD.fullmatch(digits) and _passes_luhn(digits):
                return True
    return False


def _passes_luhn(digits: str) -> bool:
    doubled = (int(d) * (1 + place % 2) for place, d in enumerate(reversed(digits)))
    return sum(value // 10 + value % 10 for value in doubled) % 10 == 0


def _is_routing(digits: str) -> bool:
    return sum(int(d) * weight for d, weight in zip(digits, (3, 7, 1) * 3, strict=True)) % 10 == 0
