"""How much Customer Rate Relief an account has paid, for the bond trustee.

Its rate schedule sends money to the relief before anything else. That order is kept apart from
the order that judges lateness, so that relief on a new bill never leaves an older one short.
"""

from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.money import ZERO
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.history import in_force
from cs_desk.ledger.kinds import KINDS, WRITING_OFF


class Relief(Struct, frozen=True):
    """All that was billed is one of these."""

    collected: Decimal
    unpaid: Decimal
    forgiven: Decimal  # by an adjustment or a write-off, so never collected


def relief(entries: Sequence[Entry]) -> Relief:
    place: dict[int, int] = {}
    for entry in entries:  # a corrected bill stands where its original did
        is_bill = entry.kind == "bill" and entry.about is not None
        place[entry.id] = place.get(entry.about or 0, entry.id) if is_bill else entry.id
    live = in_force(entries)
    billed = collected = unpaid = balance = money = ZERO
    for entry in sorted(live, key=lambda entry: place[entry.id]):
        if entry.kind in WRITING_OFF:  # the debt is still there for a later payment to collect
            continue
        balance += entry.amount
        billed += entry.relief
        unpaid += entry.relief
        if entry.amount < 0 and KINDS[entry.kind].money:
            money -= entry.amount
        paid = min(money, unpaid)
        collected += paid
        unpaid = min(unpaid - paid, max(balance, ZERO))
        money = min(money - paid, max(-balance, ZERO))
    unpaid = min(unpaid, max(sum((entry.amount for entry in live), ZERO), ZERO))
    return Relief(collected, unpaid, billed - collected - unpaid)
