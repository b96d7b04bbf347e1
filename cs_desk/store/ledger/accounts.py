"""Customers, premises and accounts, and finding them."""

import re
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from cs_desk.accounts.model import (
    TAKEN_BACK,
    Account,
    Customer,
    Match,
    Premises,
    ServiceEvent,
    Status,
    Terms,
)
from cs_desk.basics.names import fold
from cs_desk.store.database import Database
from cs_desk.store.ledger import entries
from cs_desk.store.ledger.columns import Ids, day, day_or_none
from cs_desk.store.mapper import MappedTable, Mapper

_INDEX = "account_search"
_PUNCTUATION = re.compile(r"[^\w\s]|_")
JOINED = """FROM accounts a JOIN customers c ON c.id = a.customer_id
            JOIN premises p ON p.id = a.premises_id"""
NOT_VOID = "0 = (SELECT count(*) FROM void_accounts v WHERE v.account_id = a.id)"
ACCOUNT = Mapper(
    Account,
    "a",
    customer=Mapper(Customer, "c"),
    premises=Mapper(Premises, "p"),
    terms=Mapper(Terms, "a"),
    voided=f"NOT {NOT_VOID}",
)
_MATCH = Mapper(Match, "a", name="c.name", address="p.address", area="p.area", phone="c.phone")
_CUSTOMERS = MappedTable("customers", Customer)
_PREMISES = MappedTable("premises", Premises)
_TERMS = MappedTable("accounts", Terms)
_EVENTS = MappedTable("service_events", ServiceEvent)
# The meters that stood at an account's premises while it was open.
SERVED_BY = """i.premises_id = a.premises_id AND i.id >= a.first_installation_id
               AND (a.stopped_on IS NULL OR i.set_on <= a.stopped_on)"""
# One meter's stays. A mended one may be older than its id says.
STAYS_IN_ORDER = "i.removed_on IS NULL, i.removed_on, i.id"


def load(db: Database, ids: Ids) -> dict[int, Account]:
    return ACCOUNT.keyed(db, "a.id", f"{JOINED} WHERE a.id IN ?", ids)


def of_customer(db: Database, customer_id: int) -> list[Account]:
    return ACCOUNT.select(db, f"{JOINED} WHERE a.customer_id = ? ORDER BY a.id", customer_id)


def of_same_customer(db: Database, account_id: int) -> list[int]:
    sql = """SELECT id FROM accounts
             WHERE customer_id = (SELECT customer_id FROM accounts WHERE id = ?)"""
    return db.column(sql, [account_id])


def at_premises(db: Database, premises_ids: Ids) -> dict[int, list[Account]]:
    """Each place's accounts, oldest first."""
    rest = f"{JOINED} WHERE a.premises_id IN ? ORDER BY a.id"
    return ACCOUNT.grouped(db, "a.premises_id", rest, premises_ids)


def any_on_file(db: Database) -> bool:
    return db.one(f"SELECT 1 FROM accounts a WHERE {NOT_VOID} LIMIT 1") is not None


def by_number(db: Database, folded: Collection[str]) -> dict[str, int]:
    return dict(db.query("SELECT folded, id FROM accounts WHERE folded IN ?", [folded]))


def by_meter(db: Database, folded: Collection[str]) -> dict[str, int]:
    """The account that each meter serves now, or else served last."""
    rows = db.query(
        f"""SELECT m.folded, a.id FROM meters m JOIN installations i ON i.meter_id = m.id
            JOIN accounts a ON {SERVED_BY} WHERE m.folded IN ?
            ORDER BY {STAYS_IN_ORDER}, a.id""",
        [folded],
    )
    return dict(rows)


def add_customers(db: Database, customers: Sequence[Customer]) -> Sequence[int]:
    ids = db.reserve_ids("customers", len(customers))
    _CUSTOMERS.insert(db, customers, id=ids)
    return ids


def add_premises(db: Database, places: Sequence[Premises]) -> Sequence[int]:
    ids = db.reserve_ids("premises", len(places))
    _PREMISES.insert(db, places, id=ids)
    return ids


def reserve(db: Database, count: int) -> Sequence[int]:
    return db.reserve_ids("accounts", count)


def add(db: Database, accounts: Sequence[Account]) -> None:
    own = "id number customer_id premises_id started_on start_read first_installation_id brought_in"
    columns = {name: [getattr(each, name) for each in accounts] for name in own.split()}
    _TERMS.insert(db, (a.terms for a in accounts), folded=map(fold, columns["number"]), **columns)


def update(db: Database, account: Account) -> None:
    """Save its customer, premises and terms."""
    _CUSTOMERS.save(db, account.customer_id, account.customer)
    _PREMISES.save(db, account.premises_id, account.premises)
    _TERMS.save(db, account.id, account.terms)
    index(db, sharing(db, account))


def sharing(db: Database, account: Account) -> list[int]:
    """The accounts of the same customer or premises, itself included."""
    return db.column(
        """SELECT id FROM accounts WHERE customer_id = ?
           UNION SELECT id FROM accounts WHERE premises_id = ?""",
        (account.customer_id, account.premises_id),
    )


def set_status(db: Database, account_id: int, status: Status, stopped_on: date | None) -> None:
    db.execute(
        "UPDATE accounts SET status = ?, stopped_on = ?, stopped_after = ? WHERE id = ?",
        (status, stopped_on, entries.last_id(db, account_id) if stopped_on else None, account_id),
    )


def stopped_after(db: Database, account_id: int) -> int:
    """A closed account's last entry before its stop."""
    number, after = db.query(
        "SELECT number, stopped_after FROM accounts WHERE id = ?", [account_id]
    )[0]
    if after is not None:
        return int(after)
    # Format 1 audited the account, its last entry before the action, and its last one after.
    sql = """SELECT result FROM audit WHERE account = ? AND account <> ''
             AND action IN ('stop service', 'transfer out') ORDER BY id DESC LIMIT 1"""
    _account_id, before, _last = db.value(sql, [number]).split()
    return int(before)


def set_stopped_after(db: Database, account_id: int, entry_id: int) -> None:
    db.execute("UPDATE accounts SET stopped_after = ? WHERE id = ?", (entry_id, account_id))


def set_start(db: Database, account_id: int, started_on: date, reading: Decimal) -> None:
    """A canceled first bill that waits to be billed again goes on waiting, from the new day."""
    db.execute(
        """UPDATE reopened SET start_on = ? WHERE account_id = ?
           AND start_on = (SELECT started_on FROM accounts WHERE id = ?)""",
        (started_on, account_id, account_id),
    )
    db.execute(
        "UPDATE accounts SET started_on = ?, start_read = ? WHERE id = ?",
        (started_on, reading, account_id),
    )


def forget_reopened(db: Database, account_id: int, bill_ids: Ids) -> None:
    """These canceled bills were for service that never was, so no bill takes their place."""
    sql = "DELETE FROM reopened WHERE account_id = ? AND bill_id IN ?"
    db.execute(sql, (account_id, bill_ids))


def audited(db: Database, number: str) -> list[tuple[int, str]]:
    """The id and the name of each action on an account, oldest first."""
    sql = "SELECT id, action FROM audit WHERE account = ? AND account <> '' ORDER BY id"
    return [(key, action) for key, action in db.query(sql, [number])]


def add_event(db: Database, account_id: int, event: ServiceEvent) -> None:
    _EVENTS.insert(db, [event], account_id=[account_id])


def events(db: Database, ids: Ids) -> dict[int, list[ServiceEvent]]:
    found: dict[int, list[ServiceEvent]] = {}
    rest = "FROM service_events WHERE account_id IN ? ORDER BY id"
    for key, entered in _EVENTS.grouped(db, "account_id", rest, ids).items():
        standing = found[key] = []
        for event in entered:
            if event.reason == TAKEN_BACK:
                standing.pop()
            else:
                standing.append(event)
    return found


def add_family_violence_letter(db: Database, customer_id: int, on: date, clerk: str) -> None:
    # Not `insert`, which reads the new id back: a clerk may add a row here but never see one.
    db.execute(
        "INSERT INTO family_violence_letters (customer_id, received_on, clerk) VALUES (?, ?, ?)",
        (customer_id, on, clerk),
    )


def family_violence_letter(db: Database, customer_id: int) -> date | None:
    sql = "SELECT max(received_on) FROM family_violence_letters WHERE customer_id = ?"
    return day_or_none(db.value(sql, [customer_id]))


def index(db: Database, ids: Ids) -> None:
    """Make these accounts findable as they now stand."""
    texts: dict[int, str] = {}
    for key, number, name, address, area, phone, meter in db.query(
        f"""SELECT a.id, a.number, c.name, p.address, p.area, c.phone, m.number {JOINED}
            JOIN installations i ON {SERVED_BY} JOIN meters m ON m.id = i.meter_id
            WHERE a.id IN ? ORDER BY a.id""",
        [ids],
    ):
        known = texts.get(key) or f"{number} {name} {address} {area} {phone.replace(' ', '')}"
        texts[key] = f"{known} {meter}"
    db.index_text(_INDEX, ((key, _unpunctuated(text)) for key, text in texts.items()))


def unindex(db: Database, ids: Ids) -> None:
    db.index_text(_INDEX, ((key, "") for key in ids))


def search(db: Database, text: str, limit: int) -> list[int]:
    return db.search(_INDEX, _unpunctuated(text), limit)


def _unpunctuated(text: str) -> str:
    """So that `obrien` finds O'Brien, and a phone number is found however it is written."""
    return _PUNCTUATION.sub("", fold(text))


def matches(db: Database, ids: Ids) -> list[Match]:
    return _MATCH.select(db, f"{JOINED} WHERE a.id IN ?", ids)


def last_id(db: Database) -> int:
    return db.value("SELECT max(id) FROM accounts") or 0


def start_days(db: Database, ids: Ids) -> dict[int, date]:
    rows = db.query("SELECT id, started_on FROM accounts WHERE id IN ?", [ids])
    return {key: day(started) for key, started in rows}
