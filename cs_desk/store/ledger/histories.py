"""All that bears on what accounts owe: entries, moved dates, plans, holds and excuses."""

from collections.abc import Sequence
from datetime import date, timedelta

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.ledger.entries import DueMove, Installment, PaymentPlan
from cs_desk.ledger.history import History, Protection
from cs_desk.ledger.open_items import DISPUTE
from cs_desk.store.database import Database
from cs_desk.store.ledger import entries
from cs_desk.store.ledger.columns import Ids, day, day_or_none


def load(db: Database, account_ids: Ids) -> dict[int, History]:
    if not account_ids:
        return {}
    moves, plans = due_moves(db, account_ids), payment_plans(db, account_ids)
    protections, stopped = _protections(db, account_ids), stopped_on(db, account_ids)
    excused: dict[int, set[int]] = {}
    sql = """SELECT account_id, entry_id FROM late_excuses e WHERE account_id IN ? AND withdrawn = 0
             AND id = (SELECT max(id) FROM late_excuses l
                       WHERE l.account_id = e.account_id AND l.entry_id = e.entry_id)"""
    for key, entry_id in db.query(sql, [account_ids]):
        excused.setdefault(key, set()).add(entry_id)
    return {
        key: History(
            entries=ledger,
            moves=moves.get(key, ()),
            plans=plans.get(key, ()),
            protections=protections.get(key, ()),
            excused=frozenset(excused.get(key, ())),
            stopped_on=stopped.get(key),
        )
        for key, ledger in entries.of_accounts(db, account_ids).items()
    }


def stopped_on(db: Database, account_ids: Ids) -> dict[int, date]:
    sql = "SELECT id, stopped_on FROM accounts WHERE id IN ? AND stopped_on IS NOT NULL"
    return {key: day(stopped) for key, stopped in db.query(sql, [account_ids])}


def _protections(db: Database, account_ids: Ids) -> dict[int, list[Protection]]:
    found: dict[int, list[Protection]] = {}
    for key, kind, entry_id, cents, detail, first, last, ended, made, after in db.query(
        """SELECT account_id, kind, entry_id, cents, detail, first_on, last_on, ended_on,
                  COALESCE(made_on, first_on), after_entry FROM holds
           WHERE account_id IN ? AND kind IN ('dispute', 'excluded') ORDER BY id""",
        [account_ids],
    ):
        through = day_or_none(last) or date.max
        if ended:  # a dispute still covers the day on which it is resolved
            through = min(through, day(ended) if kind == DISPUTE else day(ended) - timedelta(1))
        ground = DISPUTE if kind == DISPUTE else detail
        protection = Protection(
            entry_id=entry_id,
            amount=from_cents(cents),
            ground=ground,
            first=day(first),
            through=through,
            made_on=day(made),
            after_entry=after,
        )
        found.setdefault(key, []).append(protection)
    return found


def changed_after(db: Database, on: date) -> set[int]:
    """The accounts whose open items were not the same at the end of that day."""
    return set(
        db.column(
            """SELECT account_id FROM entries WHERE day > ?
               UNION SELECT account_id FROM due_moves WHERE made_on > ?
               UNION SELECT account_id FROM deferrals WHERE made_on > ? OR ended_on > ?
               UNION SELECT account_id FROM holds WHERE COALESCE(made_on, first_on) > ?
               UNION SELECT id FROM accounts WHERE stopped_on > ?""",
            [on] * 6,
        )
    )


def add_plan(
    db: Database, account_id: int, on: date, after_entry: int, installments: Sequence[Installment]
) -> int:
    key = db.insert("deferrals", account_id=account_id, made_on=on, after_entry=after_entry)
    db.insert_many(
        "installments",
        ("deferral_id", "number", "due_on", "cents"),
        [(key, each.number, each.due, to_cents(each.amount)) for each in installments],
    )
    return key


def end_plan(db: Database, plan_id: int, on: date, after_entry: int, broken: bool) -> None:
    sql = "UPDATE deferrals SET ended_on = ?, ended_after = ?, broken = ? WHERE id = ?"
    db.execute(sql, (on, after_entry, broken, plan_id))


def void_plan(db: Database, plan_id: int) -> None:
    db.execute("UPDATE deferrals SET voided = 1 WHERE id = ?", [plan_id])


def payment_plans(db: Database, account_ids: Ids) -> dict[int, list[PaymentPlan]]:
    """Oldest first, so that only an account's last one can be live."""
    heads = db.query(
        """SELECT id, account_id, made_on, after_entry, ended_on, ended_after, broken, voided
           FROM deferrals WHERE account_id IN ? ORDER BY id""",
        [account_ids],
    )
    if not heads:
        return {}
    parts: dict[int, list[Installment]] = {key: [] for key, *_ in heads}
    for key, number, due, cents in db.query(
        """SELECT deferral_id, number, due_on, cents FROM installments
           WHERE deferral_id IN ? ORDER BY deferral_id, number""",
        [parts.keys()],
    ):
        parts[key].append(Installment(number, day(due), from_cents(cents)))
    found: dict[int, list[PaymentPlan]] = {}
    for key, account_id, made, after, ended, ended_after, broken, voided in heads:
        plan = PaymentPlan(
            id=key,
            account_id=account_id,
            made_on=day(made),
            after_entry=after,
            installments=tuple(parts[key]),
            ended_on=day_or_none(ended),
            ended_after=ended_after,
            broken=broken == 1,
            voided=voided == 1,
        )
        found.setdefault(account_id, []).append(plan)
    return found


def add_due_move(db: Database, account_id: int, move: DueMove, clerk: str) -> None:
    db.insert(
        "due_moves",
        account_id=account_id,
        entry_id=move.entry_id,
        due_on=move.due,
        reason=move.reason,
        made_on=move.made_on,
        cause=move.cause,
        clerk=clerk,
    )


def due_moves(db: Database, account_ids: Ids) -> dict[int, list[DueMove]]:
    found: dict[int, list[DueMove]] = {}
    for account_id, entry_id, due, reason, made, cause in db.query(
        """SELECT account_id, entry_id, due_on, reason, made_on, cause FROM due_moves
           WHERE account_id IN ? ORDER BY id""",
        [account_ids],
    ):
        move = DueMove(entry_id, day(due), reason, day_or_none(made), cause)
        found.setdefault(account_id, []).append(move)
    return found


def add_excuse(
    db: Database, account_id: int, entry_id: int, on: date, reason: str, clerk: str, withdrawn: bool
) -> None:
    db.insert(
        "late_excuses",
        account_id=account_id,
        entry_id=entry_id,
        day=on,
        reason=reason,
        clerk=clerk,
        withdrawn=int(withdrawn),
    )
