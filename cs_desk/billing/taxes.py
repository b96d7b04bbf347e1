"""Taxes and franchise fees, each on the charges and on the taxes that it stacks on."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.money import ZERO
from cs_desk.billing.bill import Line

CHARGES = "charges"  # in a tax's base: the base bill, adjustments and service charges


class StackedTax(Struct, frozen=True):
    line: Line  # with its rate settled
    base: tuple[str, ...]  # CHARGES, and the keys of earlier taxes
    excludes: tuple[str, ...] = ()  # the keys of riders


def tax_lines(taxes: Iterable[StackedTax], charges: Decimal, riders: Sequence[Line]) -> list[Line]:
    lines, amounts = [], {CHARGES: charges}
    for tax in taxes:
        taxed = ZERO
        for part in tax.base:
            taxed += amounts[part]
        if tax.excludes:
            taxed -= sum(rider.amount for rider in riders if rider.key in tax.excludes)
        line = tax.line.times(taxed)
        amounts[line.key] = line.amount
        lines.append(line)
    return lines
