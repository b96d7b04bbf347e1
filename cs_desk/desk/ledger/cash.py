"""The daily cash report, and receipts."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO
from cs_desk.basics.report import Column, Report, Row, Table
from cs_desk.billing.ledger.entries import METHODS, Entry
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.outcome import entry_on_file
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import entries
from cs_desk.tariffs.model import RESIDENTIAL

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document

_TOTALS = (
    Column("Entries", "count", summed=True),
    Column("Payments", "money", summed=True),
    Column("Deposits", "money", summed=True),
    Column("Refunds", "money", summed=True),
    Column("Returned or reversed", "money", summed=True),
    Column("Net", "money", summed=True),
)
_DETAIL = (
    Column("No."),
    Column("Account"),
    Column("Name"),
    Column("Entry"),
    Column("Method"),
    Column("Reference"),
    Column("Clerk"),
    Column("Amount", "money", summed=True),
)


def cash_report(desk: Desk, day: date, clerk: str = "") -> Report:
    """The money in and out that is dated that day, for one clerk's drawer or for all."""
    found = [row for row in entries.cash_on(desk.db, day) if clerk in ("", row[0].clerk)]
    moved = [entry for entry, _, _ in found]
    detail = [
        (str(e.id), number, name, e.title, METHODS[e.method], e.reference, e.clerk, e.cash)
        for e, number, name in found
    ]
    notes = () if found else ("No money was taken or paid out on this day.",)
    if late := sum(entry.at[:10] > day.isoformat() for entry in moved):
        notes = (f"{late:,} of these were entered on a later day, such as from a bank's file.",)
    return Report(
        "Daily cash report",
        (
            Table((Column("Method"), *_TOTALS), _sums(moved, _method), "By method"),
            Table((Column("Clerk"), *_TOTALS), _sums(moved, lambda e: e.clerk), "By clerk"),
            Table(_DETAIL, detail, "Entries"),
        ),
        ", ".join(filter(None, (long_date(day), clerk))),
        notes,
    )


def _method(entry: Entry) -> str:
    return METHODS[entry.method]


def _sums(moved: Sequence[Entry], group: Callable[[Entry], str]) -> list[Row]:
    groups: dict[str, list[Entry]] = {}
    for entry in moved:
        groups.setdefault(group(entry), []).append(entry)
    rows: list[Row] = []
    for name, members in sorted(groups.items()):
        sums = dict.fromkeys(("payment", "deposit", "refund", "reversed"), ZERO)
        for entry in members:
            sums["reversed" if entry.reverses else entry.kind] += entry.cash
        rows.append((name, len(members), *sums.values(), sum(sums.values(), ZERO)))
    return rows


def receipt(desk: Desk, entry_id: int) -> "Document":
    """For a payment or a deposit, with the balance as it stood then."""
    from cs_desk.documents.letters import receipts  # loads the PDF library

    entry = entry_on_file(desk, entry_id)
    if entry.kind not in ("payment", "deposit") or entry.reverses:
        raise Refusal("Only a payment or a deposit has a receipt.")
    ledger = entries.of_account(desk.db, entry.account_id)
    if any(other.reverses == entry_id for other in ledger):
        raise Refusal(f"{entry.title} {entry_id} was reversed, so it has no receipt.")
    account = finding.account(desk, entry.account_id)
    heading = desk.settings().letterhead, account.addressee, entry.cash, entry.day
    if entry.kind == "deposit":
        return receipts.deposit_receipt(
            *heading,
            number=str(entry_id),
            residential=account.terms.customer_class == RESIDENTIAL,
            area=desk.pricer().book.area(account.premises.area),
        )
    discount = ZERO
    for later in (other for other in ledger if other.id > entry_id):
        if (later.kind, later.at, later.reverses) != ("discount", entry.at, None):
            break
        discount -= later.amount
    return receipts.payment_receipt(
        *heading,
        number=str(entry_id),
        method=entry.method,
        reference=entry.reference,
        balance=sum((other.amount for other in ledger if other.id <= entry_id), -discount),
        discount=discount,
    )
