"""Matching names whatever their case, accents or spacing."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from cs_desk.basics.errors import Refusal, quoted

# Letters whose mark is part of the letter, which decomposing leaves alone.
_STROKED = str.maketrans({"đ": "d", "ø": "o", "ł": "l", "ı": "i", "æ": "ae", "œ": "oe", "’": "'"})


def fold(text: str) -> str:
    """`  Nguyễn  Peña` as `nguyen pena`."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text).casefold().translate(_STROKED)
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(text.lower().split())


def bare_county(name: str) -> str:
    """`Harris County` as `Harris`."""
    return re.sub(r"(?i)\s+county$", "", name.strip())


def unknown(what: str, name: str, known: Iterable[str], field: str = "") -> Refusal:
    """The refusal for a name that is not known, suggesting the nearest."""
    by_fold = {fold(choice): choice for choice in known}
    near = get_close_matches(fold(name[:100]), by_fold, n=1, cutoff=0.6)
    if near:
        remedy = f'Did you mean "{by_fold[near[0]]}"?'
    elif by_fold:
        choices = sorted(by_fold.values())
        remedy = f"Choose from: {', '.join(choices[:12])}{', …' if len(choices) > 12 else '.'}"
    else:
        remedy = "None is on file."
    return Refusal(f"Unknown {what} {quoted(name)}. {remedy}", field)


def pick(what: str, name: str, known: Iterable[str], field: str = "") -> str:
    """The known spelling of `name`."""
    choices = list(known)
    wanted = fold(name)
    for choice in choices:
        if fold(choice) == wanted:
            return choice
    raise unknown(what, name, choices, field)
