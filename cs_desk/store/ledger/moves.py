"""The accounts of customers who may have moved."""

from cs_desk.accounts.moves import Stay
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids, day, day_or_none


def stays(db: Database, account_ids: Ids) -> list[list[Stay]]:
    """All the accounts of each of these accounts' customers who has closed one."""
    found: dict[int, list[Stay]] = {}
    for customer_id, key, started, stopped in db.query(
        """SELECT customer_id, id, started_on, stopped_on FROM accounts WHERE customer_id IN (
             SELECT a.customer_id FROM accounts a JOIN accounts o ON o.customer_id = a.customer_id
             WHERE a.id IN ? AND o.stopped_on IS NOT NULL)
           AND id NOT IN (SELECT account_id FROM void_accounts)""",
        [account_ids],
    ):
        found.setdefault(customer_id, []).append(Stay(key, day(started), day_or_none(stopped)))
    return list(found.values())
