"""What there is to print and to whom, and which bills have carried the yearly notices."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from cs_desk.basics.dates import Month
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids, day_or_none
from cs_desk.tariffs.model import RESIDENTIAL

_NOT_WITHDRAWN = "NOT EXISTS (SELECT 1 FROM withdrawn_notices w WHERE w.notice_id = n.id)"
_PAGE = 2000
_WHO = """a.id, CASE WHEN c.mailing_address = '' THEN p.address ELSE c.mailing_address END,
          a.route, c.language"""
_JOINS = "JOIN customers c ON c.id = a.customer_id JOIN premises p ON p.id = a.premises_id"
_HOME = f"(a.customer_class = '{RESIDENTIAL}' OR a.master_meter = 1)"
_STANDS = "0 = (SELECT count(*) FROM entries r WHERE r.reverses = {})"


class MailPiece(NamedTuple):
    """A bill or a notice to mail."""

    id: int
    account_id: int
    address: str
    route: str
    language: str
    home: int = 0  # or a master meter
    first: int = 0  # a new customer's first bill
    correction: int | None = None


def bills_to_print(
    db: Database, month: Month, cycle: str, run_id: int
) -> Iterator[list[MailPiece]]:
    """Those that stand, a page at a time so that no lock is held for long."""
    chosen = {"b.month": month, "b.cycle": cycle, "b.run_id": run_id}
    chosen = {column: value for column, value in chosen.items() if value}
    return _bills(db, " AND ".join(f"{column} = ?" for column in chosen), *chosen.values())


def corrected_bills_to_print(db: Database, first: date, last: date) -> Iterator[list[MailPiece]]:
    """Those posted on these days that stand. A period that a run billed again goes with the run."""
    where = """e.about IS NOT NULL AND (e.correction IS NOT NULL OR b.run_id IS NULL)
               AND substr(e.at, 1, 10) BETWEEN ? AND ?"""
    return _bills(db, where, first, last)


def _bills(db: Database, where: str, *params: object) -> Iterator[list[MailPiece]]:
    sql = f"""SELECT b.id, {_WHO}, CASE WHEN {_HOME} THEN 1 ELSE 0 END,
                CASE WHEN a.brought_in = 0 AND b.start_on = a.started_on THEN 1 ELSE 0 END,
                e.correction
              FROM bills b JOIN entries e ON e.id = b.id
              JOIN accounts a ON a.id = b.account_id {_JOINS}
              WHERE {where} AND b.id > ? AND {_STANDS.format("b.id")} ORDER BY b.id LIMIT {_PAGE}"""
    return _pages(db, sql, *params)


def notices_to_print(db: Database, mailed: date | None) -> Iterator[list[MailPiece]]:
    """Those of one day, or else those that no file holds yet."""
    where = "n.mailed_on = ?" if mailed else "n.id IN (SELECT notice_id FROM unprinted_notices)"
    sql = f"""SELECT n.id, {_WHO} FROM termination_notices n
              JOIN accounts a ON a.id = n.account_id {_JOINS}
              WHERE {where} AND {_NOT_WITHDRAWN} AND n.id > ? ORDER BY n.id LIMIT {_PAGE}"""
    return _pages(db, sql, *filter(None, [mailed]))


def _pages(db: Database, sql: str, *params: object) -> Iterator[list[MailPiece]]:
    last = 0
    while rows := db.query(sql, (*params, last)):
        yield [MailPiece(*row) for row in rows]
        last = rows[-1][0]


def await_printing(db: Database, notice_ids: Ids) -> None:
    db.insert_many("unprinted_notices", ("notice_id",), [(key,) for key in notice_ids])


def mark_printed(db: Database, notice_ids: Ids) -> None:
    db.execute("DELETE FROM unprinted_notices WHERE notice_id IN ?", [notice_ids])


def unprinted(db: Database) -> tuple[int, date | None]:
    """How many notices wait for a file, and the date of the oldest."""
    [(count, oldest)] = db.query(
        f"""SELECT count(*), min(n.mailed_on) FROM unprinted_notices u
           JOIN termination_notices n ON n.id = u.notice_id WHERE {_NOT_WITHDRAWN}"""
    )
    return count, day_or_none(oldest)


def carried(db: Database, key: str, year: int, account_ids: Ids) -> dict[int, int]:
    """The bill that took the notice to each of these accounts."""
    rows = db.query(
        f"""SELECT account_id, bill_id FROM notices_carried n WHERE account_id IN ? AND year = ?
            AND notice_key = ? AND {_STANDS.format("n.bill_id")}""",
        (account_ids, year, key),
    )
    return dict(rows)


def add_carried(db: Database, key: str, year: int, bills: Iterable[tuple[int, int]]) -> None:
    """Each pair is an account and its bill."""
    db.insert_many(
        "notices_carried",
        ("account_id", "year", "notice_key", "bill_id"),
        [(account_id, year, key, bill_id) for account_id, bill_id in bills],
    )


def all_have_had(db: Database, key: str, year: int, ids: Ids, homes: bool, by: date) -> bool:
    """Of these accounts, those with the gas on whose service began before a day."""
    only_homes = f"AND {_HOME}" if homes else ""
    return not db.query(
        f"""SELECT 1 FROM accounts a WHERE a.id IN ? AND a.status = 'active' AND a.started_on < ?
            {only_homes} AND 0 = (
              SELECT count(*) FROM notices_carried n WHERE account_id = a.id AND year = ?
              AND notice_key = ? AND {_STANDS.format("n.bill_id")}) LIMIT 1""",
        (ids, by, year, key),
    )


def complete(db: Database, key: str, on: date) -> None:
    sql = "INSERT INTO notices_completed (notice_key, day) VALUES (?, ?) ON CONFLICT DO NOTHING"
    db.execute(sql, (key, on))


def reopen_notices(db: Database, since: date) -> None:
    db.execute("DELETE FROM notices_completed WHERE day >= ?", [since])
