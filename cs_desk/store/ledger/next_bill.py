"""What waits for an account's next bill.

Each kind has a table with an `account_id` and a column for the bill that carries it, empty while
it waits. A line in `CARRIED` makes it follow that bill through corrections and cancellations.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids
from cs_desk.store.mapper import Mapper


class Carried(NamedTuple):
    table: str
    bill_column: str


CHARGES = Carried("service_charges", "entry_id")
MESSAGES = Carried("bill_notices", "bill_id")
CARRIED = (CHARGES, MESSAGES)


class Message(NamedTuple):
    id: int
    wording: str  # in the customer's language
    topic: str


_MESSAGE = Mapper(Message)


def put_on(db: Database, kind: Carried, billed: Sequence[tuple[int, int]]) -> None:
    """Each pair is a bill, and the id of something that it carries."""
    db.execute_many(f"UPDATE {kind.table} SET {kind.bill_column} = ? WHERE id = ?", billed)


def hand_over(db: Database, account_id: int, old_bill: int, new_bill: int) -> None:
    """What a bill carried now belongs to the bill that replaces it."""
    for table, column in CARRIED:
        sql = f"UPDATE {table} SET {column} = ? WHERE account_id = ? AND {column} = ?"
        db.execute(sql, (new_bill, account_id, old_bill))


def release(db: Database, account_ids: Ids, bill_ids: Ids) -> None:
    """What canceled bills carried waits again."""
    for table, column in CARRIED:
        # The unary plus keeps SQLite from probing the index with every pair of the two lists.
        sql = f"UPDATE {table} SET {column} = NULL WHERE account_id IN ? AND +{column} IN ?"
        db.execute(sql, (account_ids, bill_ids))


def add_message(db: Database, account_id: int, wording: str, topic: str = "") -> None:
    db.insert("bill_notices", account_id=account_id, wording=wording, topic=topic)


def drop_messages(db: Database, account_id: int, topic: str) -> None:
    """Those on a topic that no bill has printed yet."""
    sql = "DELETE FROM bill_notices WHERE account_id = ? AND topic = ? AND bill_id IS NULL"
    db.execute(sql, (account_id, topic))


def messages(db: Database, account_ids: Ids) -> dict[int, list[Message]]:
    rest = "FROM bill_notices WHERE account_id IN ? AND bill_id IS NULL ORDER BY id"
    return _MESSAGE.grouped(db, "account_id", rest, account_ids)
