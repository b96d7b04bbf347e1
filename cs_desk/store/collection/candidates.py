"""Sieves for work to do. Each may let too many accounts through, and never too few."""

from datetime import date

from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts, meters
from cs_desk.store.ledger.columns import Ids

_OWES = "EXISTS (SELECT 1 FROM open_parts WHERE account_id = a.id AND written_off = 0)"
_LAST_READS = "SELECT kind FROM reads WHERE account_id = a.id ORDER BY day DESC LIMIT 1"


def deposits_long_held(
    db: Database, among: Ids, customer_class: str, bills: int, most_late: int
) -> dict[int, int]:
    """Open accounts whose customer has had that many bills, and has not plainly paid too many of
    the latest late. Each comes with its last entry."""
    rows = db.query(
        """SELECT a.id, (SELECT max(id) FROM entries WHERE account_id = a.id) FROM accounts a
           WHERE a.id IN ? AND a.customer_class = ? AND a.status <> 'closed'
           AND ? >= (SELECT count(*) FROM late_payments WHERE account_id = a.id AND debt_id >= (
             SELECT min(bill_id) FROM (SELECT bill_id FROM periods WHERE account_id = a.id
                                       ORDER BY start_on DESC LIMIT ?) latest)
             AND debt_id > (SELECT min(id) FROM deposits
                            WHERE account_id = a.id AND ended_on IS NULL))
           AND (SELECT count(*) FROM accounts o JOIN periods p ON p.account_id = o.id
                WHERE o.customer_id = a.customer_id AND p.bill_id IS NOT NULL) >= ?
           ORDER BY a.id""",
        (among, customer_class, most_late, bills, bills),
    )
    return dict(rows)


def holding_deposits(db: Database, paid_by: date) -> list[int]:
    sql = """SELECT DISTINCT account_id FROM deposits WHERE ended_on IS NULL AND paid_on <= ?
             ORDER BY account_id"""
    return db.column(sql, [paid_by])


def interest_unpaid(db: Database, since: date) -> list[int]:
    sql = """SELECT DISTINCT account_id FROM deposits
             WHERE ended_on IS NULL AND interest_through <= ? ORDER BY account_id"""
    return db.column(sql, [since])


def earlier_accounts(db: Database, account_ids: Ids) -> dict[int, list[int]]:
    """The accounts that each one's customer had before it and has left, oldest first."""
    found: dict[int, list[int]] = {}
    for key, earlier in db.query(
        """SELECT a.id, o.id FROM accounts a JOIN accounts o ON o.customer_id = a.customer_id
           WHERE a.id IN ? AND o.id < a.id AND o.stopped_on IS NOT NULL ORDER BY o.id""",
        [account_ids],
    ):
        found.setdefault(key, []).append(earlier)
    return found


def closed_in_credit(db: Database) -> dict[int, int]:
    """Cents owed to each customer who has left."""
    sql = """SELECT a.id, SUM(c.cents) FROM open_credits c JOIN accounts a ON a.id = c.account_id
             WHERE a.status = 'closed' GROUP BY a.id ORDER BY a.id"""
    return dict(db.query(sql))


def cut_off(db: Database, off_by: date) -> dict[int, date]:
    """Accounts whose gas the utility turned off by that day and never on again, with the day."""
    off = db.column("SELECT id FROM accounts WHERE status = 'off'")
    last = {key: events[-1] for key, events in accounts.events(db, off).items() if events}
    return {key: e.day for key, e in last.items() if e.reason != "request" and e.day <= off_by}


def on_plans(db: Database) -> list[int]:
    return db.column(
        f"""SELECT a.id FROM accounts a
            WHERE a.id IN (SELECT account_id FROM deferrals WHERE ended_on IS NULL)
            AND {_OWES} ORDER BY a.id"""
    )


def holds_ending(db: Database, first: date, last: date) -> list[int]:
    """A pledge may end with the billed period that it came in."""
    return db.column(
        """SELECT DISTINCT h.account_id FROM holds h WHERE h.ended_on IS NULL
           AND h.kind IN ('medical', 'pledge') AND (h.last_on BETWEEN ? AND ? OR (
             SELECT min(end_on) FROM periods WHERE account_id = h.account_id AND end_on > h.first_on
           ) BETWEEN ? AND ?) ORDER BY h.account_id""",
        (first, last, first, last),
    )


def under_notice(db: Database, today: date, stated_since: date) -> list[int]:
    """Accounts that still owe, with the gas on, whose notice's day has come."""
    return db.column(
        f"""SELECT a.id FROM accounts a WHERE a.status = 'active' AND a.id IN (
              SELECT account_id FROM termination_notices
              WHERE disconnect_on <= ? AND disconnect_on >= ?)
            AND {_OWES} ORDER BY a.id""",
        (today, stated_since),
    )


def awaiting_offer(db: Database, since: date) -> list[int]:
    """Accounts with a due date moved by extreme weather, and no offer of a schedule since."""
    return db.column(
        f"""SELECT a.id FROM accounts a WHERE a.id IN (
              SELECT m.account_id FROM due_moves m JOIN entries e ON e.id = m.entry_id
              WHERE m.cause = 'weather' AND m.due_on >= ? AND NOT EXISTS (
                SELECT 1 FROM notes n WHERE n.account_id = m.account_id AND n.kind = 'offer'
                AND n.day >= e.due_on))
            AND {_OWES} ORDER BY a.id""",
        [since],
    )


def long_unread(db: Database, since: date, lately: date) -> dict[int, date]:
    """Accounts with the gas on and no actual read or new meter after a day, with their last.

    Most were read after `lately`, and are passed over without a look at their own reads.
    """
    ids = db.column(
        """SELECT a.id FROM accounts a WHERE a.id IN (
             SELECT id FROM accounts WHERE status = 'active' AND started_on <= ?
             EXCEPT SELECT account_id FROM reads WHERE kind = 'actual' AND day > ?)
           AND NOT EXISTS (
             SELECT 1 FROM reads WHERE account_id = a.id AND day > ?
             AND kind NOT IN ('customer', 'estimate'))""",
        (since, lately, since),
    )
    last = {key: max(days) for key, days in meters.actual_days(db, ids).items()}
    return {key: seen for key, seen in last.items() if seen <= since}


def awaiting_postcard(db: Database, estimates: int) -> dict[int, int]:
    """Accounts whose latest reads are that many estimates or more, with no card sent since."""
    rows = db.query(
        f"""WITH unread AS MATERIALIZED (
              SELECT a.id, COALESCE((SELECT max(day) FROM reads WHERE account_id = a.id
                                     AND kind <> 'estimate'), a.started_on) AS since
              FROM accounts a WHERE a.id IN (SELECT account_id FROM reads WHERE kind = 'estimate')
              AND a.status = 'active' AND ({_LAST_READS}) = 'estimate')
            SELECT u.id, (SELECT count(*) FROM reads WHERE account_id = u.id AND day > u.since)
            FROM unread u WHERE NOT EXISTS (
              SELECT 1 FROM notes WHERE account_id = u.id AND kind = 'postcard' AND day > u.since)
            ORDER BY u.id"""
    )
    return {key: count for key, count in rows if count >= estimates}
