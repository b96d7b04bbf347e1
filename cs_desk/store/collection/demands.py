"""Demands for deposits, and the deposits that have paid them."""

from collections.abc import Mapping
from decimal import Decimal

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.collection.records import Demand
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids
from cs_desk.store.mapper import MappedTable

DEMANDS = MappedTable(
    "deposit_demands", Demand, due="due_on", amount="cents", estimate="estimate_cents"
)
_PAID = """COALESCE((SELECT SUM(p.cents) FROM demand_payments p WHERE p.demand_id = d.id
           AND NOT EXISTS (SELECT 1 FROM entries r WHERE r.reverses = p.entry_id)), 0)"""
_OWED = f"d.withdrawn_on IS NULL AND d.cents > {_PAID}"


def unpaid(db: Database, account_ids: Ids) -> dict[int, list[tuple[Demand, Decimal]]]:
    """Oldest first, each with what is left of it."""
    sql = f"SELECT d.id, d.cents - {_PAID} FROM deposit_demands d WHERE d.account_id IN ? AND "
    left: dict[int, int] = dict(db.query(sql + _OWED, [account_ids]))
    found: dict[int, list[tuple[Demand, Decimal]]] = {}
    for demand in DEMANDS.where(db, "id IN ?", left.keys()) if left else ():
        found.setdefault(demand.account_id, []).append((demand, from_cents(int(left[demand.id]))))
    return found


def accounts_owing(db: Database) -> list[int]:
    return db.column(
        f"""SELECT DISTINCT a.id FROM deposit_demands d JOIN accounts a ON a.id = d.account_id
            WHERE a.status <> 'closed' AND {_OWED} ORDER BY a.id"""
    )


def add_payments(db: Database, entry_id: int, by_demand: Mapping[int, Decimal]) -> None:
    rows = [(key, entry_id, to_cents(amount)) for key, amount in by_demand.items()]
    db.insert_many("demand_payments", ("demand_id", "entry_id", "cents"), rows)


def paid_by(db: Database, entry_id: int) -> dict[int, Decimal]:
    """What a deposit paid of each demand that has not been withdrawn."""
    rows = db.query(
        """SELECT d.id, p.cents FROM demand_payments p JOIN deposit_demands d ON d.id = p.demand_id
           WHERE p.entry_id = ? AND d.withdrawn_on IS NULL""",
        [entry_id],
    )
    return {key: from_cents(cents) for key, cents in rows}
