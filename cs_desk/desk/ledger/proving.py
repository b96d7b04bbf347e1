"""Proof that the books agree."""

from collections.abc import Iterator
from itertools import islice

from msgspec import DecodeError

from cs_desk.basics.money import ZERO, dollars, from_cents, to_cents
from cs_desk.billing.base_bill import line_amount
from cs_desk.desk.accounts import finding
from cs_desk.desk.collection.cases import CHUNK
from cs_desk.desk.desk import Desk
from cs_desk.ledger.allocation import replay
from cs_desk.ledger.history import History
from cs_desk.ledger.open_items import OpenItems
from cs_desk.ledger.packing import PostedBill, unpack
from cs_desk.store.ledger import histories, open_items, proofs
from cs_desk.store.run import runs

MOST_LISTED = 20  # of each kind of fault


def check_books(desk: Desk) -> list[str]:
    """Everything that disagrees; nothing if the books are sound. It changes nothing."""
    with desk.db.snapshot():
        found = [
            f"Account {number}: {fault.format(*values)}"
            for fault, (number, *values) in proofs.faults(desk.db, MOST_LISTED)
        ]
        found += islice(_bill_faults(desk), MOST_LISTED)
        found += islice(_open_item_faults(desk), MOST_LISTED)
        found += [
            f"{what} come to {dollars(from_cents(one))}, not {dollars(from_cents(other))}."
            for what, one, other in proofs.totals(desk.db)
            if one != other
        ]
    return found


def _open_item_faults(desk: Desk) -> Iterator[str]:
    """What is stored as open must be what a replay of each account's whole history gives."""
    db = desk.db
    for ids in runs.account_chunks(db, "", CHUNK):
        stored, late = open_items.load(db, ids), open_items.paid_late(db, ids)
        for key, history in histories.load(db, ids).items():
            if fault := _open_item_fault(history, stored[key], late[key]):
                yield f"Account {finding.account(desk, key).number}: {fault}."


def _open_item_fault(history: History, stored: OpenItems, paid_late: set[int]) -> str:
    try:
        replayed = replay(history)
    except (KeyError, IndexError):  # an entry is about one that is not there
        return "its ledger cannot be replayed"
    balance = sum((entry.amount for entry in history.entries), ZERO)
    if stored.balance != balance:
        return f"its open items come to {dollars(stored.balance)}, not {dollars(balance)}"
    if stored != replayed.open_items:
        return "its open items are not those that its ledger gives"
    if paid_late != replayed.paid_late:
        return "its late payments are not those that its ledger gives"
    return ""


def _bill_faults(desk: Desk) -> Iterator[str]:
    for number, key, cents, start, end, form, body in proofs.every_bill(desk.db):
        try:
            fault = _fault(unpack(form, body), cents, start, end)
        except (DecodeError, ValueError, IndexError):
            fault = "cannot be read back"
        if fault:
            yield f"Account {number}: bill {key} {fault}."


def _fault(posted: PostedBill, cents: int, start: str, end: str) -> str:
    bill, total = posted.bill, ZERO
    for line in bill.lines:
        if line.amount != line_amount(line.quantity, line.rate, (line.days, line.of_days)):
            return f"has a line, {line.title}, that is not its quantity times its rate"
        if line.section != "included":
            total += line.amount
    if total != bill.total:
        return "is not the sum of its lines"
    if to_cents(total) != cents:
        return f"totals {dollars(total)}, and its entry is {dollars(from_cents(cents))}"
    if (str(bill.start), str(bill.end)) != (start, end):
        return "is filed under other dates than it shows"
    return ""
