"""The record of the notices that go to everyone once a year."""

from datetime import date

from cs_desk.store.database import Database


def given_since(db: Database, first: date) -> set[str]:
    sql = """SELECT notice_key FROM yearly_notices WHERE day >= ?
             UNION SELECT notice_key FROM notices_completed WHERE day >= ?"""
    return set(db.column(sql, (first, first)))


def add(db: Database, key: str, on: date, how: str, clerk: str) -> None:
    db.insert("yearly_notices", notice_key=key, day=on, how=how, clerk=clerk)


def queue_for_all(db: Database, language: str, wording: str) -> int:
    """Put wording on the next bill of every open account that reads this language."""
    return db.execute(
        """INSERT INTO bill_notices (account_id, wording)
           SELECT a.id, ? FROM accounts a JOIN customers c ON c.id = a.customer_id
           WHERE a.status <> 'closed' AND c.language = ? ORDER BY a.id""",
        (wording, language),
    )
