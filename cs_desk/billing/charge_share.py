"""What service charges add to a bill, with the taxes on them."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.money import ZERO
from cs_desk.billing.bill import Bill, ChargeRequest, Line, total_of
from cs_desk.billing.service_charges import service_lines
from cs_desk.billing.taxes import CHARGES
from cs_desk.tariffs.lookup import RateBook


class PricedCharges(Struct, frozen=True, kw_only=True):
    """Service charges, and the bill whose lines hold them."""

    charges: tuple[ChargeRequest, ...]
    bill: Bill
    cycle: str
    tariff_revision: int


def added_by(
    book: RateBook, bill: Bill, charges: Sequence[ChargeRequest], others: Sequence[ChargeRequest]
) -> Bill:
    """The bill with `charges`, less the same bill with only `others`.

    Both are worked from its own tax lines, so a figure changed since it was issued plays no part.
    """
    more, fewer = service_lines(book, bill, charges), service_lines(book, bill, others)
    services = _beyond(more, fewer)
    services += [line.times(-line.quantity) for line in _beyond(fewer, more)]
    taxes = [
        replace(high, quantity=high.quantity - low.quantity, amount=high.amount - low.amount)
        for high, low in zip(_taxes(book, bill, more), _taxes(book, bill, fewer), strict=True)
    ]
    return replace(
        bill,
        quantity=ZERO,
        lines=(*services, *taxes),
        base_total=ZERO,
        adjustments_total=ZERO,
        services_total=total_of(services),
        taxes_total=total_of(taxes),
        total=total_of(services) + total_of(taxes),
    )


def _beyond(lines: Sequence[Line], others: Sequence[Line]) -> list[Line]:
    def substance(line: Line) -> tuple[str, Decimal, Decimal]:
        return line.key, line.quantity, line.amount

    unmatched, beyond = [substance(line) for line in others], []
    for line in lines:
        if substance(line) in unmatched:
            unmatched.remove(substance(line))
        else:
            beyond.append(line)
    return beyond


def _taxes(book: RateBook, bill: Bill, services: Sequence[Line]) -> list[Line]:
    """The bill's taxes, had these been its service charges."""
    filed = {tax.key: tax for tax in book.taxes(bill.area, bill.customer_class, bill.version_date)}
    changes = {CHARGES: total_of(services) - bill.services_total}
    lines = []
    for billed in (line for line in bill.lines if line.section == "tax"):
        change = sum((changes.get(part, ZERO) for part in filed[billed.key].base), ZERO)
        line = billed.times(billed.quantity + change)
        changes[line.key] = line.amount - billed.amount
        lines.append(line)
    return lines
