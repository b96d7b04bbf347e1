"""Closed months."""

from datetime import date

from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import day_or_none

_TURN = "closing"  # the server's guard in db/0010_closing.sql takes the same lock


def closed_through(db: Database) -> date | None:
    """The last day of the last closed month.

    Inside a transaction that writes, the answer holds until it ends: a closing waits for it, and
    other postings do not. Ask before reserving an entry's id.
    """
    db.share_name(_TURN)
    return day_or_none(db.value("SELECT max(through) FROM closings"))
