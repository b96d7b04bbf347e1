"""The books at one moment, read in short steps.

A reader of a SQLite file keeps writers waiting, so no step is long. The ledger only grows, and
leaving out whatever came after the report began keeps the steps in agreement. A server shows one
snapshot to all of them, which holds up nobody.

Nothing can be dated in a closed month, so what goes by days stands still by itself. What goes by
billing month is *booked* in that month until it is closed, and from then on in the month of its own
day. A closing keeps the last ids, which tell the two apart.
"""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date
from typing import NamedTuple

from cs_desk.accounts.model import Account
from cs_desk.basics.dates import Month
from cs_desk.basics.progress import Progress
from cs_desk.ledger.entries import Deposit, Entry
from cs_desk.ledger.kinds import EntryKind
from cs_desk.ledger.open_items import OpenItems
from cs_desk.ledger.past_days import open_on
from cs_desk.store.database import Database, Params, Row
from cs_desk.store.ledger import accounts, closing, deposits, entries, histories, open_items
from cs_desk.store.ledger.closing import Closing
from cs_desk.store.ledger.columns import Ids, day
from cs_desk.store.reports import closed_accounts

ROWS_A_STEP = 50_000
ACCOUNTS_A_STEP = 250
BILLS_A_STEP = 1000
# True of a revenue row that was posted after its billing month was closed.
_LATE = "revenue.id > (SELECT min(last_revenue) FROM closings WHERE through > revenue.month)"


class Sale(NamedTuple):
    """One kind of bill line, added up."""

    section: str
    key: str
    title: str
    area: str
    schedule: str
    customer_class: str
    late: int  # 1 if posted after its billing month was closed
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
    """A bill, its cancellation or both, as far as they are booked in the month asked for."""

    account: str
    issued: bool  # false if only the cancellation is
    replaces: int | None
    canceled_by: int | None = None
    canceled_on: date | None = None
    reason: str = ""


class ReportReader:
    def __init__(self, db: Database, progress: Progress, closed: Closing | None = None) -> None:
        self.db, self.progress = db, progress
        self.closed = closed  # the closing of the days asked about; None while any is open
        [(self._last_entry, self._last_sale)] = db.query(
            """SELECT (SELECT COALESCE(max(id), 0) FROM entries),
                      (SELECT COALESCE(max(id), 0) FROM revenue)"""
        )

    def sales(self, first: date, last: date, cycle: str = "") -> list[Sale]:
        """The lines posted from `first` to `last`."""
        return self._sales("day BETWEEN ? AND ?", (first, last), cycle)

    def booked_sales(self, month: Month, cycle: str = "") -> list[Sale]:
        where = f"""(month = ? OR day BETWEEN ? AND ?)
                    AND CASE WHEN {_LATE} THEN substr(day, 1, 7) ELSE month END = ?"""
        return self._sales(where, (month, month.first, month.last, month), cycle)

    def _sales(self, when: str, params: Params, cycle: str) -> list[Sale]:
        where, narrowed = _equal({"cycle": cycle})
        sql = f"""SELECT section, line_key, title, area, schedule, customer_class,
                         CASE WHEN {_LATE} THEN 1 ELSE 0 END,
                         SUM(lines), SUM(thousandths), SUM(cents) FROM revenue
                  WHERE {when} {where} AND id > ? AND id <= ? GROUP BY 1, 2, 3, 4, 5, 6, 7"""
        found = self._summed(sql, (*params, *narrowed), self._last_sale, "Adding up bills")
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
            for *group, first, second, third in self.db.query(sql, (*params, *ids)):
                a, b, c = sums.get(tuple(group), (0, 0, 0))
                sums[tuple(group)] = a + first, b + second, c + third
        return [(*group, *figures) for group, figures in sorted(sums.items())]

    def bills(
        self, month: Month | None, cycle: str, run: int | None
    ) -> Iterator[dict[int, Registered]]:
        """A step's bills by id, in order of account number: those booked in a month, or else
        all of a run."""
        in_time = self.closed.last_entry if month and self.closed else self._last_entry
        late = self._posted_late(month) if month else set()
        where, params = _equal({"b.cycle": cycle, "b.run_id": run})
        if month:
            undone = self.db.column(
                "SELECT reverses FROM entries WHERE id IN ? AND reverses IS NOT NULL", [late]
            )
            where += " AND (b.month = ? AND b.id <= ? OR b.id IN ?)"
            params = [*params, month, in_time, [*late, *undone]]
        sql = f"""SELECT b.id FROM bills b JOIN accounts a ON a.id = b.account_id
                  WHERE b.id <= ? {where} ORDER BY a.folded, b.id"""
        with self.db.snapshot():
            ids = array("q", (key for (key,) in self.db.stream(sql, (self._last_entry, *params))))

        def booked(entry_id: int, billing_month: str) -> bool:
            its_own = month is None or billing_month == str(month)
            return entry_id in late or (its_own and entry_id <= in_time)

        for at in range(0, len(ids), BILLS_A_STEP):
            self.progress(at, len(ids), "Reading bills")
            step, found = ids[at : at + BILLS_A_STEP].tolist(), {}
            for key, its_month, number, about, canceled_by, on, reason in self.db.query(
                """SELECT e.id, b.month, a.number, e.about, r.id, r.day, r.note
                   FROM entries e JOIN bills b ON b.id = e.id JOIN accounts a ON a.id = e.account_id
                   LEFT JOIN entries r ON r.reverses = e.id WHERE e.id IN ?""",
                [step],
            ):
                fate = Registered(number, booked(key, its_month), about)
                if canceled_by and booked(canceled_by, its_month):
                    fate = fate._replace(
                        canceled_by=canceled_by, canceled_on=day(on), reason=reason
                    )
                found[key] = fate
            yield {key: found[key] for key in step}

    def _posted_late(self, month: Month) -> set[int]:
        """The entries of this month that issued or canceled a bill of a month closed by then."""
        found: set[int] = set()
        before = ""
        when = "b.month > ? AND b.month <= ? AND e.day BETWEEN ? AND ?"
        # The plus keeps SQLite on the short index of reversals, and off all the later entries.
        sql = f"""SELECT e.id FROM bills b CROSS JOIN entries e
                  WHERE e.id = b.id AND {when} AND b.id > ?
                  UNION ALL SELECT e.id FROM entries e CROSS JOIN bills b
                  WHERE e.reverses > 0 AND b.id = e.reverses AND {when} AND +e.id > ?"""
        for each in closing.closings(self.db):
            if each.through < month.first:
                params = before, each.month, month.first, month.last, each.last_entry
                found.update(self.db.column(sql, (*params, *params)))
            before = str(each.month)
        return {key for key in found if key <= self._last_entry}

    def accounts(self, cycle: str = "") -> Iterator[list[int]]:
        """A step's account ids, in order of number."""
        total, done, after = self.db.value("SELECT count(*) FROM accounts"), 0, ""
        sql = "SELECT id, folded, cycle FROM accounts WHERE folded > ? ORDER BY folded LIMIT ?"
        while rows := self.db.query(sql, (after, ACCOUNTS_A_STEP)):
            self.progress(min(done, total), total, "Reading accounts")
            done, after = done + len(rows), rows[-1][1]
            if cycle and self.closed:
                ids = [key for key, _, _ in rows]
                members = closed_accounts.in_cycle(self.db, ids, cycle, self.closed.id)
                yield [key for key in ids if key in members]
            else:
                yield [key for key, _, its_cycle in rows if cycle in ("", its_cycle)]

    def holders(self, account_ids: Ids) -> dict[int, Account]:
        """For a closed month, with the name, address, class and cycle that each had at closing."""
        if self.closed:
            return closed_accounts.load(self.db, account_ids, self.closed.id)
        return accounts.load(self.db, account_ids)

    def cash_days(self, first: date, last: date) -> Iterator[date]:
        """The days on which money moved."""
        sql = """SELECT DISTINCT day FROM entries WHERE day BETWEEN ? AND ? AND cash_cents <> 0
                 ORDER BY day"""
        days = self.db.column(sql, (first, last))
        for done, each in enumerate(days):
            self.progress(done, len(days), "Adding up each day's cash")
            yield day(each)

    def cash_on(self, on: date) -> list[Entry]:
        sql = "SELECT id FROM entries WHERE day = ? AND cash_cents <> 0"
        ids = [key for key in self.db.column(sql, [on]) if key <= self._last_entry]
        return [entry for _, entry in sorted(entries.load(self.db, ids).items())]

    def adjustments(self, first: date, last: date) -> list[Entry]:
        """Entries of the kinds that a clerk can choose to post, oldest first."""
        sql = """SELECT id FROM entries WHERE day BETWEEN ? AND ? AND id <= ?
                 AND kind IN ('adjustment', 'charge', 'penalty', 'refund', 'write-off')"""
        ids = self.db.column(sql, (first, last, self._last_entry))
        return [entry for _, entry in sorted(entries.load(self.db, ids).items())]

    def balances(self, account_ids: Ids, on: date) -> dict[int, int]:
        """In cents, for those that are not zero."""
        sql = """SELECT account_id, SUM(cents) FROM entries
                 WHERE account_id IN ? AND day <= ? AND id <= ?
                 GROUP BY account_id HAVING SUM(cents) <> 0"""
        return dict(self.db.query(sql, (account_ids, on, self._last_entry)))

    def open_items(self, cycle: str, on: date) -> Iterator[tuple[list[int], dict[int, OpenItems]]]:
        """A step's accounts, with what each had open at the end of a day.

        Only those that have changed since are replayed, so today costs only what is unpaid.
        """
        changed = histories.changed_after(self.db, on)
        for step in self.accounts(cycle):
            with self.db.snapshot():
                sql = "SELECT account_id FROM entries WHERE id > ?"
                changed.update(self.db.column(sql, [self._last_entry]))
                found = open_items.load(self.db, step)
                replayed = histories.load(self.db, changed.intersection(step))
            for key, history in replayed.items():
                found[key] = open_on(history.before(self._last_entry + 1), on)
            yield step, found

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
def reading(db: Database, progress: Progress, last: date | None = None) -> Iterator[ReportReader]:
    """`last` is the last day that the reports will cover."""
    with db.snapshot() if db.shared else nullcontext():
        yield ReportReader(db, progress, closing.covering(db, last) if last else None)


def cycles(db: Database) -> list[str]:
    """Those of accounts, and those that only old bills or closed months have."""
    sql = """SELECT cycle FROM accounts UNION SELECT cycle FROM closed_accounts
             UNION SELECT cycle FROM revenue WHERE section = 'total'"""
    return list(filter(None, db.column(sql)))


def last_month_billed(db: Database) -> Month | None:
    month = db.value("SELECT max(month) FROM bills")
    return month and Month.of(day(f"{month}-01"))


def _equal(wanted: Mapping[str, object]) -> tuple[str, Sequence[object]]:
    """Conditions for the values that are given."""
    given = {column: value for column, value in wanted.items() if value not in (None, "")}
    return "".join(f" AND {column} = ?" for column in given), list(given.values())
