"""Figures entered for one bill, as an action's input."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Annotated

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.inputs import Input, ValueKind
from cs_desk.desk.desk import Desk
from cs_desk.tariffs.figures import find_kind


def _key_and_value(given: str) -> tuple[str, str]:
    key, equals, value = given.partition("=")
    if not (equals and key.strip()):
        raise Refusal(f"Write {quoted(given)} as KEY=VALUE, such as gas-cost=0.61.")
    return key.strip(), value.strip()


# Code gives numbers by key. A command gives text, which only the tariff can say how to read.
_Given = Mapping[str, Decimal] | Sequence[tuple[str, str]] | None
GivenFactors = Annotated[
    _Given,
    Input(
        "Figures",
        ValueKind("key=value", _key_and_value, "=".join),
        flag="factor",
        help="A figure for this bill alone, such as gas-cost=0.61 or franchise=5%. Repeatable.",
        many=True,
    ),
]


def read_factors(desk: Desk, given: _Given) -> dict[str, Decimal]:
    if isinstance(given, Mapping):
        return dict(given)
    factors: dict[str, Decimal] = {}
    for key, written in given or ():
        try:
            kind = find_kind(desk.tariff(), key)
            value = kind.parse(written)
        except Refusal as refusal:
            raise Refusal(f"{quoted(key)}: {refusal.message}", "factors") from None
        if factors.setdefault(kind.key, value) != value:
            raise Refusal(f"{kind.key} is given two values. Keep one.", "factors")
    return factors
