"""The totals of a closing, added up from the ledger in one pass and with no report."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from datetime import date

from cs_desk.basics.money import from_cents
from cs_desk.ledger.kinds import SALES
from cs_desk.store.database import Database
from cs_desk.store.ledger.closing import Totals
from cs_desk.store.ledger.columns import day, day_or_none
from cs_desk.store.ledger.revenue import LEVIES


def totals_through(db: Database, ends: Sequence[date]) -> list[Totals]:
    """For each of these rising days, the totals of the span since the one before."""
    spans: list[Counter[str]] = [Counter() for _ in ends]
    for on, kind, owed, held, cash in db.query(
        """SELECT day, kind, SUM(cents), SUM(deposit_cents), SUM(cash_cents) FROM entries
           WHERE day <= ? GROUP BY day, kind""",
        ends[-1:],
    ):
        at = bisect_left(ends, day(on))
        spans[at].update(cash=cash, billed=owed if kind in SALES else 0)
        for span in spans[at:]:
            span.update(receivable=owed, deposits=held)
    for on, cents in db.query(
        "SELECT day, SUM(cents) FROM revenue WHERE day <= ? AND section IN ? GROUP BY day",
        (ends[-1], LEVIES),
    ):
        spans[bisect_left(ends, day(on))].update(taxes=cents)
    return [Totals(**{name: from_cents(cents) for name, cents in span.items()}) for span in spans]


def first_day_posted(db: Database) -> date | None:
    return day_or_none(db.value("SELECT min(day) FROM entries"))


def entries_through(db: Database, last: date) -> int:
    """How many. None is ever deleted, so the same count means the same entries."""
    return int(db.value("SELECT count(*) FROM entries WHERE day <= ?", [last]))


def unfinished_runs(db: Database, last: date) -> list[int]:
    """Those whose bills are issued on or before a day."""
    sql = """SELECT id FROM runs WHERE issued_on <= ? AND state IN ('posting', 'reversing')
             ORDER BY id"""
    return db.column(sql, [last])
