"""What is open on each account, and which of its bills were paid late."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from cs_desk.accounts.model import OtherAccount
from cs_desk.ledger.allocation import Allocation
from cs_desk.ledger.open_items import NOTHING_OPEN, Credit, OpenItems, Part
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids
from cs_desk.store.mapper import MappedTable

_PARTS = MappedTable("open_parts", Part, unpaid="cents", due="due_on")
_CREDITS = MappedTable("open_credits", Credit, amount="cents")


def load(db: Database, account_ids: Ids) -> dict[int, OpenItems]:
    where = "WHERE account_id IN ? ORDER BY account_id, place"
    parts = _PARTS.grouped(db, "account_id", f"FROM open_parts {where}", account_ids)
    credits = _CREDITS.grouped(db, "account_id", f"FROM open_credits {where}", account_ids)
    found = dict.fromkeys(account_ids, NOTHING_OPEN)
    for key in parts.keys() | credits.keys():
        found[key] = OpenItems(tuple(parts.get(key, ())), tuple(credits.get(key, ())))
    return found


def put(db: Database, accounts: Mapping[int, OpenItems]) -> None:
    """In place of all that these accounts had open."""
    _put(db, _PARTS, {key: items.parts for key, items in accounts.items()})
    _put(db, _CREDITS, {key: items.credits for key, items in accounts.items()})


def _put(db: Database, table: MappedTable[Any], accounts: Mapping[int, Sequence[Any]]) -> None:
    db.execute(f"DELETE FROM {table.name} WHERE account_id IN ?", [accounts.keys()])
    row = table.row
    rows = [(key, n, *row(each)) for key, held in accounts.items() for n, each in enumerate(held)]
    db.insert_many(table.name, ("account_id", "place", *table.columns), rows)


def put_replayed(db: Database, replayed: Mapping[int, Allocation]) -> None:
    """All that is stored of these accounts, from a replay of their whole history."""
    if replayed:
        put(db, {key: each.open_items for key, each in replayed.items()})
        db.execute("DELETE FROM late_payments WHERE account_id IN ?", [replayed.keys()])
        add_paid_late(db, [(k, debt) for k, each in replayed.items() for debt in each.paid_late])


def add_paid_late(db: Database, late: Collection[tuple[int, int]]) -> None:
    """Each pair is an account and a debt."""
    sql = "INSERT INTO late_payments (account_id, debt_id) VALUES (?, ?) ON CONFLICT DO NOTHING"
    if late:
        db.execute_many(sql, late)


def paid_late(db: Database, account_ids: Ids) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {key: set() for key in account_ids}
    sql = "SELECT account_id, debt_id FROM late_payments WHERE account_id IN ?"
    for key, debt_id in db.query(sql, [account_ids]):
        found[key].add(debt_id)
    return found


def on_other_accounts(db: Database, account_ids: Ids) -> dict[int, list[OtherAccount]]:
    """The same customer's other accounts that have anything open, oldest first."""
    rows = db.query(
        """SELECT a.id, o.id, o.number, o.stopped_on FROM accounts a
           JOIN accounts o ON o.customer_id = a.customer_id AND o.id <> a.id
           WHERE a.id IN ? ORDER BY o.id""",
        [account_ids],
    )
    found: dict[int, list[OtherAccount]] = {}
    items = load(db, {other for _, other, _, _ in rows}) if rows else {}
    for key, other, number, stopped in rows:
        if items[other] != NOTHING_OPEN:
            account = OtherAccount(other, number, stopped is not None, items[other])
            found.setdefault(key, []).append(account)
    return found


def behind(db: Database, status: str, due_before: date) -> list[int]:
    """Accounts in that state with something asked for, and unpaid, that was due before a day."""
    return db.column(
        """SELECT id FROM accounts WHERE status = ? AND id IN (
             SELECT account_id FROM open_parts
             WHERE due_on < ? AND awaits_bill_after IS NULL AND written_off = 0) ORDER BY id""",
        (status, due_before),
    )
