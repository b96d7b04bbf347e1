"""The books at one moment, read in short steps.

A reader of a SQLite file keeps writers waiting, so no step is long. The ledger only grows, and
leaving out whatever came after the report began keeps the steps in agreement. A server shows one
snapshot to all of them, which holds up nobody.
"""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date
from typing import NamedTuple

from cs_desk.basics.dates import Month
from cs_desk.basics.progress import Progress
from cs_desk.billing.ledger.entries import Deposit, Entry
from cs_desk.billing.ledger.kinds import EntryKind
from cs_desk.store.database import Database, Params, Row
from cs_desk.store.ledger import deposits, entries
from cs_desk.store.ledger.columns import Ids, day

ROWS_A_STEP = 50_000
ACCOUNTS_A_STEP = 250
BILLS_A_STEP = 1000


class Sale(NamedTuple):
    """One kind of bill line, added up."""

    section: str
    key: str
    title: str
    area: str
    schedule: str
    customer_class: str
    lines: int
    thousandths: int
    cents: int


class Movement(NamedTuple):
    """Like entries added up, in cents."""

    earlier: int  # 1 if dated before the period
    kind: EntryKind
    reversal: int
    method: str
    lowers: int  # 1 if they lower the balance or the deposit held
    owed: int
    deposit: int
    cash: int


class Registered(NamedTuple):
    """What became of a bill."""

    account: str
    replaces: int | None
    canceled_by: int | None
    canceled_on: date | None
    reason: str | None


class Books:
    def __init__(self, db: Database, progress: Progress) -> None:
        self.db, self.progress = db, progress
        [(self._last_entry, self._last_sale)] = db.query(
            """SELECT (SELECT COALESCE(max(id), 0) FROM entries),
                      (SELECT COALESCE(max(id), 0) FROM revenue)"""
        )

    def sales(self, month: Month | None, first: date, last: date, cycle: str = "") -> list[Sale]:
        """The lines posted from `first` to `last`, of one billing month or of any."""
        where, params = _equal({"month": month, "cycle": cycle})
        group = "section, line_key, title, area, schedule, customer_class"
        sql = f"""SELECT {group}, SUM(lines), SUM(thousandths), SUM(cents) FROM revenue
                  WHERE day BETWEEN ? AND ? {where} AND id > ? AND id <= ? GROUP BY {group}"""
        found = self._summed(sql, (first, last, *params), self._last_sale, "Adding up bills")
        return [Sale(*row) for row in found]

    def movements(self, first: date, last: date) -> list[Movement]:
        """Every entry up to `last`."""
        sql = """SELECT CASE WHEN day < ? THEN 1 ELSE 0 END, kind,
                        CASE WHEN reverses IS NULL THEN 0 ELSE 1 END, method,
                        CASE WHEN cents + deposit_cents < 0 THEN 1 ELSE 0 END,
                        SUM(cents), SUM(deposit_cents), SUM(cash_cents)
                 FROM entries WHERE day <= ? AND id > ? AND id <= ? GROUP BY 1, 2, 3, 4, 5"""
        found = self._summed(sql, (first, last), self._last_entry, "Adding up the ledger")
        return [Movement(*row) for row in found]

    def _summed(self, sql: str, params: Params, last_id: int, doing: str) -> list[Row]:
        """The last three columns are sums. The last two parameters are a range of ids."""
        sums: dict[Row, tuple[int, int, int]] = {}
        for after in range(0, last_id, ROWS_A_STEP):
            self.progress(after, last_id, doing)
            ids = after, min(after + ROWS_A_STEP, last_id)
            for row in self.db.query(sql, (*params, *ids)):
                a, b, c = sums.get(row[:-3], (0, 0, 0))
                sums[row[:-3]] = a + row[-3], b + row[-2], c + row[-1]
        return [(*group, *figures) for group, figures in sorted(sums.items())]

    def bills(
        self, month: Month | None, cycle: str, run: int | None
    ) -> Iterator[dict[int, Registered]]:
        """A step's bills by id, in order of account number."""
        where, params = _equal({"b.month": month, "b.cycle": cycle, "b.run_id": run})
        sql = f"""SELECT b.id FROM bills b JOIN accounts a ON a.id = b.account_id
                  WHERE b.id <= ? {where} ORDER BY a.folded, b.id"""
        with self.db.snapshot():
            ids = array("q", (key for (key,) in self.db.stream(sql, (self._last_entry, *params))))
        for at in range(0, len(ids), BILLS_A_STEP):
            self.progress(at, len(ids), "Reading bills")
            step = ids[at : at + BILLS_A_STEP].tolist()
            rows = self.db.query(
                """SELECT e.id, a.number, e.about, r.id, r.day, r.note
                   FROM entries e JOIN accounts a ON a.id = e.account_id
                   LEFT JOIN entries r ON r.reverses = e.id AND r.id <= ? WHERE e.id IN ?""",
                (self._last_entry, step),
            )
            found = {
                key: Registered(number, about, undone, on and day(on), reason)
                for key, number, about, undone, on, reason in rows
            }
            yield {key: found[key] for key in step}

    def accounts(self, cycle: str = "") -> Iterator[list[int]]:
        """A step's account ids, in order of number."""
        total, done, after = self.db.value("SELECT count(*) FROM accounts"), 0, ""
        sql = "SELECT id, folded, cycle FROM accounts WHERE folded > ? ORDER BY folded LIMIT ?"
        while rows := self.db.query(sql, (after, ACCOUNTS_A_STEP)):
            self.progress(min(done, total), total, "Reading accounts")
            done, after = done + len(rows), rows[-1][1]
            yield [key for key, _, its_cycle in rows if cycle in ("", its_cycle)]

    def balances(self, account_ids: Ids, on: date) -> dict[int, int]:
        """In cents, for those that are not zero."""
        sql = """SELECT account_id, SUM(cents) FROM entries
                 WHERE account_id IN ? AND day <= ? AND id <= ?
                 GROUP BY account_id HAVING SUM(cents) <> 0"""
        return dict(self.db.query(sql, (account_ids, on, self._last_entry)))

    def ledgers(self, account_ids: Ids) -> dict[int, list[Entry]]:
        return {
            key: [entry for entry in ledger if entry.id <= self._last_entry]
            for key, ledger in entries.of_accounts(self.db, account_ids).items()
        }

    def deposits(self, account_ids: Ids) -> dict[int, tuple[list[Deposit], list[Entry]]]:
        """For each account that ever had a deposit: its records, and the entries that may bear on
        them. Both are read as they stand now, since a record changes with its entries."""
        with self.db.snapshot():
            found = {k: v for k, v in deposits.of_accounts(self.db, account_ids).items() if v}
            ids = self.db.column(
                """SELECT id FROM entries WHERE account_id IN ?
                   AND (deposit_cents <> 0 OR kind IN ('interest', 'refund'))""",
                [found.keys()],
            )
            related: dict[int, list[Entry]] = {key: [] for key in found}
            for _, entry in sorted(entries.load(self.db, ids).items()):
                related[entry.account_id].append(entry)
        return {key: (records, related[key]) for key, records in found.items()}


@contextmanager
def reading(db: Database, progress: Progress) -> Iterator[Books]:
    with db.snapshot() if db.shared else nullcontext():
        yield Books(db, progress)


def cycles(db: Database) -> list[str]:
    """Those of accounts, and those that only old bills have."""
    sql = "SELECT cycle FROM accounts UNION SELECT cycle FROM revenue WHERE section = 'total'"
    return list(filter(None, db.column(sql)))


def last_month_billed(db: Database) -> Month | None:
    month = db.value("SELECT max(month) FROM bills")
    return month and Month.of(day(f"{month}-01"))


def _equal(wanted: Mapping[str, object]) -> tuple[str, Sequence[object]]:
    """Conditions for the values that are given."""
    given = {column: value for column, value in wanted.items() if value not in (None, "")}
    return "".join(f" AND {column} = ?" for column in given), list(given.values())
