"""Saved import mappings, each kept as JSON, and the payments that a file might repeat."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from cs_desk.basics.money import from_cents
from cs_desk.basics.names import fold
from cs_desk.store.database import Database


def mappings(db: Database, kind: str) -> list[tuple[str, str, str]]:
    """Each name, header and mapping, the newest first."""
    rows = db.query(
        "SELECT name, header, mapping FROM import_mappings WHERE kind = ? ORDER BY id DESC", (kind,)
    )
    return [(name, header, mapping) for name, header, mapping in rows]


def save_mapping(db: Database, kind: str, name: str, header: str, mapping: str) -> None:
    db.lock_name("import mappings")
    delete_mapping(db, kind, name)
    db.insert(
        "import_mappings", kind=kind, name=name, folded=fold(name), header=header, mapping=mapping
    )


def delete_mapping(db: Database, kind: str, name: str) -> None:
    db.execute("DELETE FROM import_mappings WHERE kind = ? AND folded = ?", (kind, fold(name)))


def referenced_payments(
    db: Database, account_ids: Collection[int], days: Collection[date]
) -> list[tuple[int, date, Decimal, str]]:
    """Account, day received, amount and reference. A payment since returned counts too, but not
    one whose import was taken back."""
    rows = db.query(
        """SELECT account_id, COALESCE(received_on, day), cents, reference FROM entries
           WHERE account_id IN ? AND COALESCE(received_on, day) IN ? AND kind = 'payment'
           AND reference <> '' AND reverses IS NULL
           AND 0 = (SELECT count(*) FROM freed_payments f WHERE f.entry_id = entries.id)""",
        (account_ids, [day.isoformat() for day in days]),
    )
    return [(key, date.fromisoformat(day), from_cents(-c), ref) for key, day, c, ref in rows]
