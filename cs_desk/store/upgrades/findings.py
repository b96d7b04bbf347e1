"""The upgrade's list: whose past due it changed, and what a supervisor should look at."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import day, day_or_none

FindingKind = Literal["past-due", "date-kept", "exclusion-kept", "write-off", "discount"]
TO_REVIEW: tuple[FindingKind, ...] = ("exclusion-kept", "write-off", "discount")


class Finding(Struct, frozen=True, kw_only=True):
    account_id: int
    kind: FindingKind
    entry_id: int | None = None
    amount: Decimal  # as format 1 had it
    now: Decimal | None = None  # under the new laws
    due: date | None = None


def add(db: Database, found: Sequence[Finding], today: date) -> None:
    db.insert_many(
        "upgrade_findings",
        ("account_id", "made_on", "kind", "entry_id", "cents", "now_cents", "due_on"),
        [
            (f.account_id, today, f.kind, f.entry_id, to_cents(f.amount), _cents(f.now), f.due)
            for f in found
        ],
    )


def _cents(amount: Decimal | None) -> int | None:
    return None if amount is None else to_cents(amount)


def made_on(db: Database) -> date | None:
    """None where no upgrade has listed anything."""
    last = db.value("SELECT made_on FROM upgrade_findings ORDER BY id DESC LIMIT 1")
    return day(last) if last else None


def last_id(db: Database) -> int:
    return int(db.value("SELECT max(id) FROM upgrade_findings") or 0)


def count_accounts(db: Database, kinds: Sequence[FindingKind], after: int) -> int:
    sql = "SELECT count(DISTINCT account_id) FROM upgrade_findings WHERE kind IN ? AND id > ?"
    return int(db.value(sql, (kinds, after)))


def listed(db: Database) -> Iterator[tuple[str, str, str, Finding]]:
    """Each with its account's number, the customer's name and its entry's note."""
    for number, name, note, key, kind, entry_id, cents, now, due in db.stream(
        """SELECT a.number, c.name, COALESCE(e.note, ''), f.account_id, f.kind, f.entry_id,
                  f.cents, f.now_cents, f.due_on
           FROM upgrade_findings f JOIN accounts a ON a.id = f.account_id
           JOIN customers c ON c.id = a.customer_id LEFT JOIN entries e ON e.id = f.entry_id
           ORDER BY a.number, f.id"""
    ):
        finding = Finding(
            account_id=key,
            kind=kind,
            entry_id=entry_id,
            amount=from_cents(cents),
            now=None if now is None else from_cents(now),
            due=day_or_none(due),
        )
        yield number, name, note, finding
