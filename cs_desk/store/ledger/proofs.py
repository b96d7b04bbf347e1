"""Queries that find nothing when the books agree."""

from collections.abc import Iterable, Iterator

from cs_desk.ledger.kinds import BETWEEN_ACCOUNTS, KINDS, SALES, KindOfEntry
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.revenue import TOTAL

# Counting, where NOT EXISTS would read better, keeps each look-up on its index. Just after a bulk
# load PostgreSQL has no statistics, and would compare every row with every other.
_STANDS = "0 = (SELECT count(*) FROM entries r WHERE r.reverses = {})"


def _fits(kind: KindOfEntry) -> str:
    """True of an entry whose three amounts are one amount, spread as its kind declares."""
    signs = dict(zip(("cents", "deposit_cents", "cash_cents"), kind.effect, strict=True))
    amount = next(f"({sign}) * {column}" for column, sign in signs.items() if sign)
    tests = [f"{column} = ({sign}) * {amount}" for column, sign in signs.items()]
    if not kind.either_way:
        tests.append(f"({amount} > 0) = (reverses IS NULL)")
    return " AND ".join(tests)


def _among(kinds: Iterable[str]) -> str:
    return "kind IN ('" + "', '".join(kinds) + "')"


# What is wrong, and the query for it: an account, then the values for the wording.
_FAULTS = {
    "bill entry {} has no bill.": """
        SELECT e.account_id, e.id FROM entries e WHERE e.kind = 'bill' AND e.reverses IS NULL
        AND 0 = (SELECT count(*) FROM bills b WHERE b.id = e.id AND b.account_id = e.account_id)""",
    "bill {} is not in the ledger.": """
        SELECT b.account_id, b.id FROM bills b WHERE 0 = (SELECT count(*) FROM entries e
          WHERE e.id = b.id AND e.kind = 'bill' AND e.reverses IS NULL)""",
    "bill {} stands, but its period is not marked as billed.": f"""
        SELECT b.account_id, b.id FROM bills b WHERE {_STANDS.format("b.id")} AND 0 =
        (SELECT count(*) FROM periods p WHERE p.account_id = b.account_id AND p.bill_id = b.id
         AND p.start_on = b.start_on AND p.end_on = b.end_on AND p.quantity = b.quantity)""",
    "bill {} is canceled, but its period is still marked as billed.": """
        SELECT b.account_id, b.id FROM entries r JOIN bills b ON b.id = r.reverses
        JOIN periods p ON p.account_id = b.account_id AND p.bill_id = b.id
        WHERE r.reverses IS NOT NULL""",
    "the period from {} overlaps or leaves a gap after {}.": """
        SELECT account_id, start_on, last_end FROM
        (SELECT account_id, start_on, lag(end_on) OVER w AS last_end,
                lag(bill_id) OVER w AS last_bill
         FROM periods WINDOW w AS (PARTITION BY account_id ORDER BY start_on)) p
        WHERE start_on < last_end OR (start_on > last_end AND last_bill IS NOT NULL)""",
    "entry {} is not the exact opposite of entry {}, which it reverses.": """
        SELECT r.account_id, r.id, e.id FROM entries r JOIN entries e ON e.id = r.reverses
        WHERE r.reverses IS NOT NULL AND (r.account_id <> e.account_id OR r.kind <> e.kind
          OR e.reverses IS NOT NULL OR r.cents <> -e.cents OR r.cash_cents <> -e.cash_cents
          OR r.deposit_cents <> -e.deposit_cents OR r.relief_cents <> -e.relief_cents)""",
    "the amounts of entry {} do not fit a {}.": f"""
        SELECT account_id, id, kind FROM entries WHERE NOT CASE kind
        {" ".join(f"WHEN '{key}' THEN {_fits(kind)}" for key, kind in KINDS.items())}
        ELSE FALSE END""",
    "its deposit records and its ledger differ by {} cents.": """
        SELECT account_id, SUM(cents) FROM
        (SELECT account_id, deposit_cents AS cents FROM entries WHERE deposit_cents <> 0
         UNION ALL SELECT account_id, -cents FROM deposits WHERE ended_on IS NULL) d
        GROUP BY account_id HAVING SUM(cents) <> 0""",
    "service charge {} is on a canceled bill.": """
        SELECT c.account_id, c.id FROM service_charges c
        JOIN entries r ON r.reverses = c.entry_id""",
}

# What is added up, its query, and the query for what it must equal.
_TOTALS = (
    (
        "Bills and charges in the revenue totals",
        f"SELECT SUM(cents) FROM revenue WHERE section = '{TOTAL}'",
        f"SELECT SUM(cents) FROM entries WHERE {_among(SALES)}",
    ),
    (
        "Bill lines in the revenue totals",
        f"SELECT SUM(cents) FROM revenue WHERE section NOT IN ('{TOTAL}', 'included')",
        f"SELECT SUM(cents) FROM revenue WHERE section = '{TOTAL}'",
    ),
    (
        "Transfers between accounts",
        f"SELECT SUM(cents + deposit_cents) FROM entries WHERE {_among(BETWEEN_ACCOUNTS)}",
        "SELECT 0",
    ),
)


def faults(db: Database, limit: int) -> Iterator[tuple[str, Row]]:
    """Each fault's wording, with the account's number and the wording's values."""
    for wording, sql in _FAULTS.items():
        for account_id, *values in db.query(f"{sql} LIMIT ?", [limit]):
            number = db.value("SELECT number FROM accounts WHERE id = ?", [account_id])
            yield wording, (number, *values)


def totals(db: Database) -> list[tuple[str, int, int]]:
    return [(what, db.value(one) or 0, db.value(other) or 0) for what, one, other in _TOTALS]


def every_bill(db: Database) -> Iterator[Row]:
    return db.stream(
        """SELECT a.number, b.id, e.cents, b.start_on, b.end_on, f.form, b.body
           FROM bills b JOIN entries e ON e.id = b.id JOIN accounts a ON a.id = b.account_id
           JOIN bill_forms f ON f.digest = b.form"""
    )
