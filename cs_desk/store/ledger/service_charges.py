"""An account's service charges, waiting or billed."""

from datetime import date
from decimal import Decimal

from msgspec import json

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.accounts import PendingCharge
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


def pending(db: Database, account_ids: Ids) -> dict[int, list[PendingCharge]]:
    found: dict[int, list[PendingCharge]] = {}
    for key, account_id, on, name, details, title, cents in db.query(
        """SELECT id, account_id, day, charge_key, details, title, cents FROM service_charges
           WHERE account_id IN ? AND entry_id IS NULL ORDER BY id""",
        [account_ids],
    ):
        charge = ChargeRequest(name, json.decode(details))
        pending = PendingCharge(key, day(on), charge, title, from_cents(cents))
        found.setdefault(account_id, []).append(pending)
    return found


def delete(db: Database, charge_id: int) -> None:
    db.execute("DELETE FROM service_charges WHERE id = ? AND entry_id IS NULL", [charge_id])
