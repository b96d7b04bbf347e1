"""Posted bills, and the periods that they cover."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct, json
from msgspec.structs import replace

from cs_desk.accounts.model import BillHead, Period
from cs_desk.ledger.packing import Packer, PostedBill, unpack
from cs_desk.ledger.summary import Summary
from cs_desk.store.database import Database
from cs_desk.store.ledger import revenue
from cs_desk.store.ledger.columns import Ids, day, iso
from cs_desk.store.mapper import MappedTable, Mapper

_PERIODS = MappedTable("periods", Period, start="start_on", end="end_on", total="cents")
_HEAD = Mapper(
    BillHead,
    "b",
    issued="e.day",
    start="start_on",
    end="end_on",
    total="e.cents",
    canceled="(SELECT count(*) FROM entries r WHERE r.reverses = e.id)",
)
_BILL = (
    "id", "account_id", "month", "start_on", "end_on", "quantity", "estimated", "area",
    "customer_class", "schedule", "cycle", "version_on", "tariff_revision", "run_id",
    "installation_id", "form", "body",
)  # fmt: skip


class StoredBill(Struct, frozen=True, gc=False):
    id: int
    account_id: int
    installation_id: int
    tariff_revision: int
    run_id: int | None
    posted: PostedBill


class ChartedPeriod(NamedTuple):
    """A period that a usage chart shows on the bills posted while it stood."""

    posted: int  # entry ids; 0 for use brought in
    canceled: int | None
    end: date
    quantity: Decimal
    estimated: bool


def add(db: Database, bills: Sequence[StoredBill]) -> None:
    packer = Packer()
    rows = []
    for stored in bills:
        bill, key, account_id = stored.posted.bill, stored.id, stored.account_id
        start, end, quantity = iso(bill.start), iso(bill.end), f"{bill.quantity:f}"
        estimated, meter = int(bill.estimated), stored.installation_id
        rows.append((
            key, account_id, end[:7], start, end, quantity, estimated, bill.area,
            bill.customer_class, bill.schedule, stored.posted.request.cycle, iso(bill.version_date),
            stored.tariff_revision, stored.run_id, meter, *packer.pack(stored.posted),
        ))  # fmt: skip
    known = db.column("SELECT digest FROM bill_forms WHERE digest IN ?", [packer.forms.keys()])
    db.execute_many(
        "INSERT INTO bill_forms (digest, form) VALUES (?, ?) ON CONFLICT DO NOTHING",
        # In one order, so that two desks adding the same forms cannot deadlock.
        [(key, packer.forms[key]) for key in sorted(packer.forms.keys() - set(known))],
    )
    db.insert_many("bills", _BILL, rows)
    _PERIODS.insert(db, map(_period, bills), account_id=(s.account_id for s in bills))
    db.insert_many(
        "yearly_fees",
        ("account_id", "year", "line_key", "bill_id"),
        [
            (s.account_id, s.posted.bill.end.year, key, s.id)
            for s in bills
            for key in s.posted.yearly
        ],
    )
    revenue.add(db, ((s.posted.bill.issued, s.posted.request.cycle, s.posted.bill) for s in bills))


def _period(stored: StoredBill) -> Period:
    bill = stored.posted.bill
    return Period(
        start=bill.start,
        end=bill.end,
        quantity=bill.quantity,
        estimated=bill.estimated,
        total=bill.total,
        bill_id=stored.id,
        installation_id=stored.installation_id,
        end_read=bill.meters[-1].span.end_read,
    )


def release(db: Database, bills: Sequence[StoredBill], on: date) -> None:
    """Take back the periods and revenue of bills whose entries have just been reversed."""
    starts = [(s.account_id, s.posted.bill.start) for s in bills]
    db.execute_many("DELETE FROM periods WHERE account_id = ? AND start_on = ?", starts)
    db.execute(
        "DELETE FROM yearly_fees WHERE account_id IN ? AND bill_id IN ?",
        (
            {s.account_id for s in bills if s.posted.yearly},
            [s.id for s in bills if s.posted.yearly],
        ),
    )
    dated = ((max(on, s.posted.bill.issued), s.posted.request.cycle, s.posted.bill) for s in bills)
    revenue.add(db, dated, sign=-1)


def load(db: Database, ids: Ids) -> dict[int, StoredBill]:
    rows = db.query(
        """SELECT id, account_id, installation_id, tariff_revision, run_id, form, body
           FROM bills WHERE id IN ?""",
        [ids],
    )
    digests = {form for *_, form, _body in rows}
    forms: dict[int, str] = dict(
        db.query("SELECT digest, form FROM bill_forms WHERE digest IN ?", [digests])
    )
    sql = "SELECT bill_id, summary FROM closing_summaries WHERE bill_id IN ? ORDER BY id"
    summaries: dict[int, str] = dict(db.query(sql, [ids]))
    return {
        key: StoredBill(
            id=key,
            account_id=account_id,
            installation_id=installation_id,
            tariff_revision=revision,
            run_id=run_id,
            posted=as_printed(forms[form], body, summaries.get(key)),
        )
        for key, account_id, installation_id, revision, run_id, form, body in rows
    }


def as_printed(form: str, body: str, closing_summary: str | None) -> PostedBill:
    posted = unpack(form, body)
    if closing_summary:
        return replace(posted, summary=json.decode(closing_summary, type=Summary))
    return posted


def add_closing_summary(db: Database, bill_id: int, summary: Summary) -> None:
    db.insert("closing_summaries", bill_id=bill_id, summary=json.encode(summary).decode())


def heads(db: Database, account_id: int) -> list[BillHead]:
    rest = "FROM entries e JOIN bills b ON b.id = e.id WHERE e.account_id = ? ORDER BY e.id"
    return _HEAD.select(db, rest, account_id)


def bars(db: Database, account_ids: Ids, since: date) -> dict[int, list[ChartedPeriod]]:
    """Every period ever billed or brought in that ends on or after `since`."""
    found: dict[int, list[ChartedPeriod]] = {key: [] for key in account_ids}
    for key, posted, canceled, end, quantity, estimated in db.query(
        """SELECT account_id, COALESCE(bill_id, 0), 0, end_on, quantity, estimated
           FROM periods WHERE account_id IN ? AND end_on >= ?
           UNION ALL
           SELECT r.account_id, b.id, r.id, b.end_on, b.quantity, b.estimated
           FROM entries r JOIN bills b ON b.id = r.reverses
           WHERE r.account_id IN ? AND r.reverses IS NOT NULL AND b.end_on >= ?""",
        (account_ids, since, account_ids, since),
    ):
        found[key].append(
            ChartedPeriod(posted, canceled or None, day(end), Decimal(quantity), estimated == 1)
        )
    return found


def periods(
    db: Database, account_ids: Ids, first: date = date.min, last: date = date.max
) -> dict[int, list[Period]]:
    """The periods that touch these dates, oldest first. An account with none is left out."""
    rest = """FROM periods WHERE account_id IN ? AND start_on < ? AND end_on > ?
              ORDER BY account_id, start_on"""
    return _PERIODS.grouped(db, "account_id", rest, account_ids, last, first)


def last_periods(db: Database, account_ids: Ids) -> dict[int, Period]:
    first = """WITH latest AS MATERIALIZED (
        SELECT a.id, (SELECT max(start_on) FROM periods WHERE account_id = a.id) AS start_on
        FROM accounts a WHERE a.id IN ?)"""
    rest = """FROM latest CROSS JOIN periods
              WHERE account_id = latest.id AND periods.start_on = latest.start_on"""
    return _PERIODS.keyed(db, "account_id", rest, account_ids, first=first)


def add_past_use(db: Database, past: Iterable[tuple[int, Period]]) -> None:
    pairs = list(past)
    unbilled = (replace(p, bill_id=None, installation_id=None, end_read=None) for _, p in pairs)
    _PERIODS.insert(db, unbilled, account_id=(key for key, _ in pairs))


def yearly_fees(db: Database, account_ids: Ids, but_bill: int = 0) -> set[tuple[int, int, str]]:
    """The once-a-year fees that stand billed, as (account, year, key)."""
    sql = """SELECT account_id, year, line_key FROM yearly_fees
             WHERE account_id IN ? AND bill_id <> ?"""
    return set(db.query(sql, [account_ids, but_bill]))


def reopen(db: Database, canceled: Sequence[StoredBill], marked: Ids) -> None:
    """Those in `marked` will say that they are corrected when they are billed again."""
    db.execute_many(
        """INSERT INTO reopened (account_id, start_on, bill_id, marked) VALUES (?, ?, ?, ?)
           ON CONFLICT (account_id, start_on)
           DO UPDATE SET bill_id = excluded.bill_id, marked = excluded.marked""",
        [(s.account_id, s.posted.bill.start, s.id, int(s.id in marked)) for s in canceled],
    )


def reopened_unmarked(db: Database, account_ids: Ids) -> set[int]:
    sql = "SELECT bill_id FROM reopened WHERE account_id IN ? AND marked = 0"
    return set(db.column(sql, [account_ids]))


def reopened(db: Database, account_ids: Ids) -> dict[tuple[int, date], int]:
    """The canceled bill, by account and opening day, of each period that is not billed again."""
    sql = "SELECT account_id, start_on, bill_id FROM reopened WHERE account_id IN ?"
    return {(key, day(start)): bill_id for key, start, bill_id in db.query(sql, [account_ids])}


def close_reopened(db: Database, ends: Sequence[tuple[int, date]]) -> None:
    db.execute_many("DELETE FROM reopened WHERE account_id = ? AND start_on < ?", ends)


def ending_estimated(db: Database, account_ids: Ids) -> list[int]:
    """The accounts whose last period was estimated."""
    return db.column(
        """SELECT a.id FROM accounts a WHERE a.id IN ? AND 1 = (
             SELECT estimated FROM periods WHERE account_id = a.id
             ORDER BY start_on DESC LIMIT 1)""",
        [account_ids],
    )
