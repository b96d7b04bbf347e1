"""What is kept, or rewritten, only so that a mistake can be taken back."""

from datetime import date

from cs_desk.store.database import Database


def move_stop(db: Database, account_id: int, stopped_on: date) -> None:
    """The entries that came of the stop are still those after its first making."""
    db.execute("UPDATE accounts SET stopped_on = ? WHERE id = ?", (stopped_on, account_id))


def keep_forwarding(db: Database, account_id: int, was: str | None, now: str | None) -> None:
    sql = "UPDATE accounts SET forwarded_from = ?, forwarded_to = ? WHERE id = ?"
    db.execute(sql, (was, now, account_id))


def forwarded_from(db: Database, account_id: int, address: str) -> str | None:
    """The mailing address before the stop, if the stop gave this one."""
    sql = "SELECT forwarded_from FROM accounts WHERE id = ? AND forwarded_to = ?"
    return next(iter(db.column(sql, (account_id, address))), None)


def mark_fee(db: Database, account_id: int, entry_id: int) -> None:
    """The account's newest service charge is the fee for this entry's return."""
    sql = """UPDATE service_charges SET for_entry = ?
             WHERE id = (SELECT max(id) FROM service_charges WHERE account_id = ?)"""
    db.execute(sql, (entry_id, account_id))


def fees_for(db: Database, entry_id: int) -> dict[int, int]:
    """Each one's account, by the charge's id. One that was given back is left out."""
    sql = "SELECT id, account_id FROM service_charges WHERE for_entry = ? AND returned_by IS NULL"
    return dict(db.query(sql, [entry_id]))


def mark_restored(db: Database, entry_id: int) -> None:
    db.execute("INSERT INTO restored_payments (entry_id) VALUES (?)", [entry_id])


def is_restored(db: Database, entry_id: int) -> bool:
    return bool(db.value("SELECT count(*) FROM restored_payments WHERE entry_id = ?", [entry_id]))


def reopen_plan(db: Database, plan_id: int) -> None:
    sql = "UPDATE deferrals SET ended_on = NULL, ended_after = NULL, broken = 0 WHERE id = ?"
    db.execute(sql, [plan_id])
