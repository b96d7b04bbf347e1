"""What the reports say of each account, as it stood when a month was closed."""

from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts
from cs_desk.store.ledger.columns import Ids, day_or_none

# Each column that is kept, and the table that it is copied from.
_KEPT = {
    "name": "c", "phone": "c", "mailing_address": "c", "address": "p", "area": "p",
    "customer_class": "a", "cycle": "a", "stopped_on": "a",
}  # fmt: skip
# Joins `k`, the last row for account `a` up to a closing.
_AT_CLOSING = """closed_accounts k ON k.account_id = a.id AND k.closing_id =
    (SELECT max(closing_id) FROM closed_accounts WHERE account_id = a.id AND closing_id <= ?)"""


def keep(db: Database, closing_id: int) -> None:
    """Copy the accounts that are new or have changed since the closing before."""
    now = ", ".join(f"{table}.{column}" for column, table in _KEPT.items())
    changed = " OR ".join(
        f"COALESCE(k.{column}, '') <> COALESCE({table}.{column}, '')"
        for column, table in _KEPT.items()
    )
    db.execute(
        f"""INSERT INTO closed_accounts (account_id, closing_id, {", ".join(_KEPT)})
            SELECT a.id, CAST(? AS BIGINT), {now} FROM accounts a
            JOIN customers c ON c.id = a.customer_id JOIN premises p ON p.id = a.premises_id
            LEFT JOIN {_AT_CLOSING} WHERE k.account_id IS NULL OR {changed}""",
        (closing_id, closing_id),
    )


def load(db: Database, ids: Ids, closing_id: int) -> dict[int, Account]:
    """An account that was opened after the closing is as it is now."""
    found = accounts.load(db, ids)
    kept = ", ".join(f"k.{column}" for column in _KEPT)
    for key, name, phone, mailing, address, area, customer_class, cycle, stopped in db.query(
        f"SELECT a.id, {kept} FROM accounts a JOIN {_AT_CLOSING} WHERE a.id IN ?", (closing_id, ids)
    ):
        now = found[key]
        found[key] = replace(
            now,
            customer=replace(now.customer, name=name, phone=phone, mailing_address=mailing),
            premises=replace(now.premises, address=address, area=area),
            terms=replace(now.terms, customer_class=customer_class, cycle=cycle),
            stopped_on=day_or_none(stopped),
        )
    return found


def in_cycle(db: Database, ids: Ids, cycle: str, closing_id: int) -> set[int]:
    sql = f"SELECT a.id FROM accounts a JOIN {_AT_CLOSING} WHERE a.id IN ? AND k.cycle = ?"
    return set(db.column(sql, (closing_id, ids, cycle)))
