"""What waits for an account's next bill: service charges, installments and notices."""

from collections.abc import Sequence
from datetime import date

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.billing.ledger.entries import Deferral, DueMove, Installment
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids, day, day_or_none


def add_notice(db: Database, account_id: int, wording: str) -> None:
    db.insert("bill_notices", account_id=account_id, wording=wording)


def notices(db: Database, account_ids: Ids) -> dict[int, list[tuple[int, str]]]:
    found: dict[int, list[tuple[int, str]]] = {}
    for key, account_id, wording in db.query(
        """SELECT id, account_id, wording FROM bill_notices
           WHERE account_id IN ? AND bill_id IS NULL ORDER BY id""",
        [account_ids],
    ):
        found.setdefault(account_id, []).append((key, wording))
    return found


def mark_charges(db: Database, billed: Sequence[tuple[int, int]]) -> None:
    """Each pair is an entry and a charge."""
    db.execute_many("UPDATE service_charges SET entry_id = ? WHERE id = ?", billed)


def mark_notices(db: Database, billed: Sequence[tuple[int, int]]) -> None:
    db.execute_many("UPDATE bill_notices SET bill_id = ? WHERE id = ?", billed)


def mark_installments(db: Database, billed: Sequence[tuple[int, int, int]]) -> None:
    """Each is a bill, a deferral and an installment's number."""
    sql = "UPDATE installments SET bill_id = ? WHERE deferral_id = ? AND number = ?"
    db.execute_many(sql, billed)


def hand_over(db: Database, account_id: int, old_bill: int, new_bill: int) -> None:
    """What a bill carried now belongs to the bill that replaces it."""
    for sql in (
        "UPDATE service_charges SET entry_id = ? WHERE account_id = ? AND entry_id = ?",
        "UPDATE bill_notices SET bill_id = ? WHERE account_id = ? AND bill_id = ?",
        """UPDATE installments SET bill_id = ? WHERE deferral_id IN
           (SELECT id FROM deferrals WHERE account_id = ?) AND bill_id = ?""",
    ):
        db.execute(sql, (new_bill, account_id, old_bill))


def release(db: Database, account_ids: Ids, bill_ids: Ids) -> None:
    """What canceled bills carried waits again."""
    # The unary plus keeps SQLite from probing the index with every pair of the two lists.
    for sql in (
        "UPDATE service_charges SET entry_id = NULL WHERE account_id IN ? AND +entry_id IN ?",
        "UPDATE bill_notices SET bill_id = NULL WHERE account_id IN ? AND +bill_id IN ?",
        """UPDATE installments SET bill_id = NULL WHERE deferral_id IN
           (SELECT id FROM deferrals WHERE account_id IN ?) AND bill_id IN ?""",
    ):
        db.execute(sql, (account_ids, bill_ids))


def add_deferral(
    db: Database, account_id: int, on: date, after_entry: int, installments: Sequence[Installment]
) -> int:
    key = db.insert("deferrals", account_id=account_id, made_on=on, after_entry=after_entry)
    db.insert_many(
        "installments",
        ("deferral_id", "number", "due_on", "cents"),
        [(key, each.number, each.due, to_cents(each.amount)) for each in installments],
    )
    return key


def end_deferral(db: Database, deferral_id: int, on: date) -> None:
    db.execute("UPDATE deferrals SET ended_on = ? WHERE id = ?", (on, deferral_id))


def deferrals(db: Database, account_ids: Ids) -> dict[int, list[Deferral]]:
    """Oldest first, so that only an account's last one can be live."""
    heads = db.query(
        """SELECT id, account_id, made_on, after_entry, ended_on FROM deferrals
           WHERE account_id IN ? ORDER BY id""",
        [account_ids],
    )
    parts: dict[int, list[Installment]] = {head[0]: [] for head in heads}
    for key, number, due, cents, bill_id in heads and db.query(
        """SELECT deferral_id, number, due_on, cents, bill_id FROM installments
           WHERE deferral_id IN ? ORDER BY deferral_id, number""",
        [parts.keys()],
    ):
        parts[key].append(Installment(number, day(due), from_cents(cents), bill_id))
    found: dict[int, list[Deferral]] = {}
    for key, account_id, made, after, ended in heads:
        plan = Deferral(key, account_id, day(made), after, tuple(parts[key]), day_or_none(ended))
        found.setdefault(account_id, []).append(plan)
    return found


def add_due_move(db: Database, account_id: int, move: DueMove, clerk: str) -> None:
    db.insert(
        "due_moves",
        account_id=account_id,
        entry_id=move.entry_id,
        due_on=move.due,
        reason=move.reason,
        clerk=clerk,
    )


def due_moves(db: Database, account_ids: Ids) -> dict[int, list[DueMove]]:
    found: dict[int, list[DueMove]] = {}
    for account_id, entry_id, due, reason in db.query(
        """SELECT account_id, entry_id, due_on, reason FROM due_moves
           WHERE account_id IN ? ORDER BY id""",
        [account_ids],
    ):
        found.setdefault(account_id, []).append(DueMove(entry_id, day(due), reason))
    return found
