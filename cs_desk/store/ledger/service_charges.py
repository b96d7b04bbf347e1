"""An account's service charges, waiting or billed."""

from datetime import date
from decimal import Decimal
from operator import attrgetter

from msgspec import json

from cs_desk.accounts.model import AccountCharge
from cs_desk.basics.money import from_cents, to_cents
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.charge_share import PricedCharges
from cs_desk.billing.service_charges import dated
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids, day


def add(
    db: Database, account_id: int, on: date, charge: ChargeRequest, title: str, amount: Decimal
) -> int:
    return db.insert(
        "service_charges",
        account_id=account_id,
        day=on,
        charge_key=charge.key,
        details=json.encode(charge.details).decode(),
        title=title,
        cents=to_cents(amount),
    )


def _load(db: Database, account_ids: Ids, condition: str) -> list[AccountCharge]:
    rows = db.query(
        f"""SELECT id, account_id, day, charge_key, details, title, cents, entry_id, returned_by
            FROM service_charges WHERE account_id IN ? AND {condition} ORDER BY id""",
        [account_ids],
    )
    found = []
    for key, account_id, on, name, details, title, cents, entry_id, returned_by in rows:
        # Format 1 kept the day of keying here, and the visit's only among the details.
        charge = dated(ChargeRequest(name, json.decode(details)), day(on))
        found.append(
            AccountCharge(
                id=key,
                account_id=account_id,
                day=charge.day or day(on),
                charge=charge,
                title=title,
                amount=from_cents(cents),
                entry_id=entry_id,
                returned_by=returned_by,
            )
        )
    return found


def pending(db: Database, account_ids: Ids) -> dict[int, list[AccountCharge]]:
    found: dict[int, list[AccountCharge]] = {}
    for charge in _load(db, account_ids, "entry_id IS NULL"):
        found.setdefault(charge.account_id, []).append(charge)
    return found


def of_account(db: Database, account_id: int) -> list[AccountCharge]:
    return _load(db, [account_id], "1 = 1")


def returned(db: Database, account_ids: Ids) -> list[AccountCharge]:
    """In the order returned. One that format 1 gave back by an adjustment is not among them."""
    condition = """returned_by IS NOT NULL AND
        0 < (SELECT count(*) FROM charge_entries c WHERE c.entry_id = returned_by)"""
    return sorted(_load(db, account_ids, condition), key=attrgetter("returned_by"))


def mark_returned(db: Database, charge_id: int, entry_id: int | None) -> None:
    db.execute("UPDATE service_charges SET returned_by = ? WHERE id = ?", (entry_id, charge_id))


def keep_priced(db: Database, entry_id: int, charges: PricedCharges) -> None:
    sql = "INSERT INTO charge_entries (entry_id, priced) VALUES (?, ?)"
    db.execute(sql, (entry_id, json.encode(charges).decode()))


def priced(db: Database, entry_id: int) -> PricedCharges | None:
    text = db.value("SELECT priced FROM charge_entries WHERE entry_id = ?", [entry_id])
    return json.decode(text, type=PricedCharges) if text else None


def delete(db: Database, charge_id: int) -> None:
    db.execute("DELETE FROM service_charges WHERE id = ? AND entry_id IS NULL", [charge_id])


def move(db: Database, charge_id: int, account_id: int) -> None:
    sql = "UPDATE service_charges SET account_id = ? WHERE id = ? AND entry_id IS NULL"
    db.execute(sql, (account_id, charge_id))
