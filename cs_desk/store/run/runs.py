"""Runs, the shares that their workers claim, and the months' totals."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct

from cs_desk.basics.dates import Month
from cs_desk.basics.money import from_cents, to_cents
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids
from cs_desk.store.mapper import Mapper

State = Literal["posting", "posted", "reversing", "reversed"]


class Run(Struct, frozen=True):
    id: int
    month: Month
    cycle: str
    issued: date
    state: State
    clerk: str
    started: datetime
    reason: str
    billed: int
    held: int
    total: Decimal


class RunShare(NamedTuple):
    id: int
    first: int
    last: int


class Revenue(NamedTuple):
    section: str
    key: str
    title: str
    lines: int
    quantity: Decimal
    amount: Decimal


_SUMMED = "(SELECT COALESCE(SUM({}), 0) FROM run_shares WHERE run_id = runs.id)"
_RUN = Mapper(
    Run,
    issued="issued_on",
    clerk="started_by",
    started="started_at",
    billed=_SUMMED.format("billed"),
    held=_SUMMED.format("held"),
    total=_SUMMED.format("cents") + " AS cents",
)


def cycles(db: Database) -> list[str]:
    """One step along the index for each, however many accounts there are."""
    found = [""]
    while cycle := db.value("SELECT min(cycle) FROM accounts WHERE cycle > ?", found[-1:]):
        found.append(cycle)
    return found[1:]


def _in_cycle(cycle: str) -> tuple[str, tuple[str, ...]]:
    return ("AND cycle = ?", (cycle,)) if cycle else ("", ())


def count_accounts(db: Database, cycle: str) -> int:
    where, params = _in_cycle(cycle)
    return int(db.value(f"SELECT count(*) FROM accounts WHERE 1 = 1 {where}", params))


def account_chunks(db: Database, cycle: str, size: int) -> Iterator[list[int]]:
    (where, params), last = _in_cycle(cycle), 0
    sql = f"SELECT id FROM accounts WHERE id > ? {where} ORDER BY id LIMIT ?"
    while ids := db.column(sql, (last, *params, size)):
        yield ids
        last = ids[-1]


def accounts_of(db: Database, share: RunShare, cycle: str) -> list[int]:
    where, params = _in_cycle(cycle)
    sql = f"SELECT id FROM accounts WHERE id BETWEEN ? AND ? {where} ORDER BY id"
    return db.column(sql, (share.first, share.last, *params))


def _runs(db: Database, where: str, params: Sequence[object]) -> list[Run]:
    return _RUN.select(db, f"FROM runs {where}", *params)


def load(db: Database, run_id: int) -> Run | None:
    return next(iter(_runs(db, "WHERE id = ?", [run_id])), None)


def latest(db: Database, limit: int) -> list[Run]:
    return _runs(db, "ORDER BY id DESC LIMIT ?", [limit])


def unfinished(db: Database, month: Month) -> list[Run]:
    return _runs(db, "WHERE month = ? AND state IN ('posting', 'reversing') ORDER BY id", [month])


def add(db: Database, month: Month, cycle: str, issued: date, clerk: str, at: datetime) -> int:
    return db.insert(
        "runs",
        month=month,
        cycle=cycle,
        issued_on=issued,
        state="posting",
        started_by=clerk,
        started_at=at,
    )


def add_shares(db: Database, run_id: int, cycle: str, size: int) -> None:
    """For the accounts that no share covers yet."""
    sql = "SELECT COALESCE(max(last_account), 0) FROM run_shares WHERE run_id = ?"
    (where, params), last, rows = _in_cycle(cycle), db.value(sql, [run_id]), []
    sql = f"""SELECT max(id) FROM
              (SELECT id FROM accounts WHERE id > ? {where} ORDER BY id LIMIT ?) next"""
    while end := db.value(sql, (last, *params, size)):
        rows.append((run_id, last + 1, end))
        last = end
    db.insert_many("run_shares", ("run_id", "first_account", "last_account"), rows)


def resume(db: Database, run_id: int, issued: date) -> None:
    """A share with held accounts is looked at again, since they may have been mended."""
    db.execute("UPDATE runs SET issued_on = ? WHERE id = ?", (issued, run_id))
    sql = "UPDATE run_shares SET done = 0 WHERE run_id = ? AND done = 1 AND held > 0"
    db.execute(sql, [run_id])


def move_on(db: Database, run_id: int, old: State, new: State, reason: str = "") -> bool:
    sql = "UPDATE runs SET state = ?, reason = ? WHERE id = ? AND state = ?"
    return db.execute(sql, (new, reason, run_id, old)) > 0


def claim_share(db: Database, run_id: int) -> RunShare | None:
    rows = db.claim(
        """SELECT id, first_account, last_account FROM run_shares
           WHERE run_id = ? AND done = 0 ORDER BY id LIMIT 1""",
        [run_id],
    )
    return RunShare(*rows[0]) if rows else None


def finish_share(db: Database, share: RunShare, billed: int, held: int, total: Decimal) -> None:
    db.execute(
        """UPDATE run_shares SET done = 1, billed = billed + ?, held = ?, cents = cents + ?
           WHERE id = ?""",
        (billed, held, to_cents(total), share.id),
    )


def shares_left(db: Database, run_id: int) -> int:
    return int(db.value("SELECT count(*) FROM run_shares WHERE run_id = ? AND done = 0", [run_id]))


def withdraw_shares(db: Database, run_id: int) -> None:
    """This waits for any that a worker holds, so no bill is posted after it."""
    db.execute("UPDATE run_shares SET done = 1 WHERE run_id = ? AND done = 0", [run_id])


class RunBill(NamedTuple):
    id: int
    account: str
    stands: int  # 0 once it is canceled
    later: int  # periods billed after it, or in its place


def bill_chunks(db: Database, run_id: int, size: int) -> Iterator[list[RunBill]]:
    last = 0
    while rows := db.query(
        """SELECT b.id, (SELECT number FROM accounts WHERE id = b.account_id),
             (SELECT count(*) FROM periods
              WHERE account_id = b.account_id AND start_on = b.start_on AND bill_id = b.id),
             (SELECT count(*) FROM periods
              WHERE account_id = b.account_id AND start_on >= b.start_on AND bill_id <> b.id)
           FROM bills b WHERE b.run_id = ? AND b.id > ? ORDER BY b.id LIMIT ?""",
        (run_id, last, size),
    ):
        chunk = [RunBill(*row) for row in rows]
        last = chunk[-1].id
        yield chunk


def add_credit(db: Database, run_id: int, account_id: int, working: str) -> None:
    db.insert("run_credits", run_id=run_id, account_id=account_id, working=working)


def take_credits(db: Database, run_id: int, limit: int) -> list[tuple[int, str]]:
    """Remove the next few, and give each one's account and working."""
    return db.query(
        """DELETE FROM run_credits WHERE id IN
           (SELECT id FROM run_credits WHERE run_id = ? ORDER BY id DESC LIMIT ?)
           RETURNING account_id, working""",
        (run_id, limit),
    )


def drop_unprinted_messages(db: Database, notice_ids: Ids) -> None:
    db.execute("DELETE FROM bill_notices WHERE id IN ? AND bill_id IS NULL", [notice_ids])


def revenue(db: Database, month: Month, cycle: str) -> list[Revenue]:
    """What stands billed, line by line in the order first billed."""
    where, params = _in_cycle(cycle)
    rows = db.query(
        f"""SELECT section, line_key, min(title), SUM(lines), SUM(thousandths), SUM(cents)
            FROM revenue WHERE month = ? {where} GROUP BY section, line_key ORDER BY min(id)""",
        (month, *params),
    )
    return [
        Revenue(section, key, title, lines, Decimal(thousandths) / 1000, from_cents(cents))
        for section, key, title, lines, thousandths, cents in rows
    ]
