"""What an account had open at the end of an earlier day."""

from datetime import date

from msgspec.structs import replace

from cs_desk.basics.money import ZERO
from cs_desk.ledger.allocation import replay
from cs_desk.ledger.history import History
from cs_desk.ledger.open_items import Credit, OpenItems


def open_on(history: History, day: date) -> OpenItems:
    """A payment posted late can change how much of a write-off had been recovered by that day. The
    recoveries stand as they were booked, so the items are brought to the books."""
    then = history.as_of(day)
    items = replay(then).open_items
    if not any(entry.kind == "write-off" for entry in then.entries):
        return items
    more = sum((entry.amount for entry in then.entries), ZERO) - items.balance
    if more < 0:
        return OpenItems(items.parts, (*items.credits, Credit(day, -more)))
    parts = []
    for part in items.parts:
        if part.written_off and (back := min(more, part.unpaid)):
            more -= back
            parts.append(replace(part, unpaid=back, written_off=False))
            part = replace(part, unpaid=part.unpaid - back)
        parts.append(part)
    return OpenItems(tuple(part for part in parts if part.unpaid), items.credits)
