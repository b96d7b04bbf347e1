"""Customers, premises and accounts, and finding them."""

import re
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import astuple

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
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger import entries
from cs_desk.store.ledger.columns import Ids, day, day_or_none

_INDEX = "account_search"
_PUNCTUATION = re.compile(r"[^\w\s]|_")
_TERMS = Terms.__struct_fields__
_JOINED = """FROM accounts a JOIN customers c ON c.id = a.customer_id
             JOIN premises p ON p.id = a.premises_id"""
NOT_VOID = "0 = (SELECT count(*) FROM void_accounts v WHERE v.account_id = a.id)"
_SELECT = f"""
    SELECT a.id, a.number, a.customer_id, a.premises_id,
           c.name, c.phone, c.mailing_address, c.language, p.address, p.area, p.county,
           {", ".join(f"a.{name}" for name in _TERMS)},
           a.status, a.started_on, a.start_read, a.first_installation_id, a.stopped_on,
           a.brought_in, NOT {NOT_VOID} {_JOINED}"""
# The meters that stood at an account's premises while it was open.
SERVED_BY = """i.premises_id = a.premises_id AND i.id >= a.first_installation_id
               AND (a.stopped_on IS NULL OR i.set_on <= a.stopped_on)"""
# One meter's stays. A mended one may be older than its id says.
STAYS_IN_ORDER = "i.removed_on IS NULL, i.removed_on, i.id"


def _account(r: Row) -> Account:
    terms = Terms(r[11], r[12], r[13], r[14] == 1, r[15] == 1, r[16] == 1, r[17] == 1, r[18])
    return Account(
        r[0], r[1], r[2], r[3], Customer(r[4], r[5], r[6], r[7]), Premises(r[8], r[9], r[10]),
        terms, r[19], day(r[20]), Decimal(r[21]), r[22], day_or_none(r[23]), r[24] == 1,
        bool(r[25]),
    )  # fmt: skip


def load(db: Database, ids: Ids) -> dict[int, Account]:
    return {row[0]: _account(row) for row in db.query(f"{_SELECT} WHERE a.id IN ?", [ids])}


def of_customer(db: Database, customer_id: int) -> list[Account]:
    rows = db.query(f"{_SELECT} WHERE a.customer_id = ? ORDER BY a.id", [customer_id])
    return [_account(row) for row in rows]


def of_same_customer(db: Database, account_id: int) -> list[int]:
    sql = """SELECT id FROM accounts
             WHERE customer_id = (SELECT customer_id FROM accounts WHERE id = ?)"""
    return db.column(sql, [account_id])


def at_premises(db: Database, premises_ids: Ids) -> dict[int, list[Account]]:
    """Each place's accounts, oldest first."""
    found: dict[int, list[Account]] = {}
    for row in db.query(f"{_SELECT} WHERE a.premises_id IN ? ORDER BY a.id", [premises_ids]):
        found.setdefault(row[3], []).append(_account(row))
    return found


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
    return _add_numbered(db, "customers", Customer.__struct_fields__, [*map(astuple, customers)])


def add_premises(db: Database, places: Sequence[Premises]) -> Sequence[int]:
    return _add_numbered(db, "premises", Premises.__struct_fields__, [*map(astuple, places)])


def _add_numbered(
    db: Database, table: str, columns: Sequence[str], rows: Sequence[Row]
) -> Sequence[int]:
    ids = db.reserve_ids(table, len(rows))
    numbered = ((key, *row) for key, row in zip(ids, rows, strict=True))
    db.insert_many(table, ("id", *columns), numbered)
    return ids


def reserve(db: Database, count: int) -> Sequence[int]:
    return db.reserve_ids("accounts", count)


def add(db: Database, accounts: Sequence[Account]) -> None:
    columns = "id number folded customer_id premises_id started_on start_read first_installation_id"
    db.insert_many(
        "accounts",
        (*columns.split(), "brought_in", *_TERMS),
        (
            (a.id, a.number, fold(a.number), a.customer_id, a.premises_id, a.started_on,
             a.start_read, a.first_installation_id, a.brought_in, *astuple(a.terms))
            for a in accounts
        ),
    )  # fmt: skip


def update(db: Database, account: Account) -> None:
    """Save its customer, premises and terms."""
    for table, key, values in (
        ("customers", account.customer_id, account.customer),
        ("premises", account.premises_id, account.premises),
        ("accounts", account.id, account.terms),
    ):
        settings = ", ".join(f"{name} = ?" for name in values.__struct_fields__)
        db.execute(f"UPDATE {table} SET {settings} WHERE id = ?", (*astuple(values), key))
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
    columns = ("account_id", *ServiceEvent.__struct_fields__)
    db.insert_many("service_events", columns, [(account_id, *astuple(event))])


def events(db: Database, ids: Ids) -> dict[int, list[ServiceEvent]]:
    found: dict[int, list[ServiceEvent]] = {}
    for key, on, kind, reason, clerk in db.query(
        """SELECT account_id, day, kind, reason, clerk FROM service_events
           WHERE account_id IN ? ORDER BY id""",
        [ids],
    ):
        if reason == TAKEN_BACK:
            found[key].pop()
        else:
            found.setdefault(key, []).append(ServiceEvent(day(on), kind, reason, clerk))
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
        f"""SELECT a.id, a.number, c.name, p.address, p.area, c.phone, m.number {_JOINED}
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
    rows = db.query(
        f"""SELECT a.id, a.number, c.name, p.address, p.area, c.phone, a.status {_JOINED}
            WHERE a.id IN ?""",
        [ids],
    )
    return [Match(*row) for row in rows]


def last_id(db: Database) -> int:
    return db.value("SELECT max(id) FROM accounts") or 0


def start_days(db: Database, ids: Ids) -> dict[int, date]:
    rows = db.query("SELECT id, started_on FROM accounts WHERE id IN ?", [ids])
    return {key: day(started) for key, started in rows}
