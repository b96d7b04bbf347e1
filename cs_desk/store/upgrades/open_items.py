"""Format 2 stores what is open on each account."""

from cs_desk.billing.ledger.allocation import replay
from cs_desk.store.database import Database
from cs_desk.store.ledger import histories, open_items
from cs_desk.store.run.runs import account_chunks

_AT_ONCE = 500


def fill(db: Database) -> None:
    for ids in account_chunks(db, "", _AT_ONCE):
        found = histories.load(db, ids)
        open_items.put_replayed(db, {key: replay(history) for key, history in found.items()})
