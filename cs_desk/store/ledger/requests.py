"""What clerks have asked a supervisor to approve, and what was decided."""

from collections.abc import Iterable
from datetime import date, datetime

from msgspec import Struct

from cs_desk.basics.money import from_cents, to_cents
from cs_desk.ledger.limits import Request
from cs_desk.store.database import Database, Params
from cs_desk.store.ledger.columns import Ids

_WAITS = "0 = (SELECT count(*) FROM decisions d WHERE d.request_id = requests.id)"


class Decision(Struct, frozen=True, kw_only=True):
    approved: bool
    reason: str = ""
    clerk: str
    at: datetime


def add(db: Database, request: Request) -> int:
    [key] = db.reserve_ids("requests", 1)  # so that a preview uses up no number
    db.execute(
        """INSERT INTO requests (id, account_id, action, inputs, kind, cents, note, clerk, at)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        (
            *(key, request.account_id, request.action, request.inputs, request.kind),
            *(to_cents(request.amount), request.note, request.clerk, request.at),
        ),
    )
    return key


def _where(db: Database, condition: str, params: Params = ()) -> list[Request]:
    return [
        Request(
            id=key,
            account_id=account_id,
            action=action,
            inputs=inputs,
            kind=kind,
            amount=from_cents(cents),
            note=note,
            clerk=clerk,
            at=datetime.fromisoformat(at),
        )
        for key, account_id, action, inputs, kind, cents, note, clerk, at in db.query(
            f"""SELECT id, account_id, action, inputs, kind, cents, note, clerk, at FROM requests
                WHERE {condition} ORDER BY id""",
            params,
        )
    ]


def load(db: Database, request_id: int) -> Request | None:
    return next(iter(_where(db, "id = ?", [request_id])), None)


def waiting(db: Database) -> list[Request]:
    return _where(db, _WAITS)


def waiting_on(db: Database, account_id: int) -> list[Request]:
    return _where(db, f"account_id = ? AND {_WAITS}", [account_id])


def declined_since(db: Database, account_id: int, day: date) -> list[tuple[Request, Decision]]:
    return [
        (request, made)
        for request in _where(db, "account_id = ?", [account_id])
        if (made := decision(db, request.id)) and not made.approved and made.at.date() >= day
    ]


def decision(db: Database, request_id: int) -> Decision | None:
    sql = "SELECT approved, reason, clerk, at FROM decisions WHERE request_id = ?"
    for approved, reason, clerk, at in db.query(sql, [request_id]):
        made = datetime.fromisoformat(at)
        return Decision(approved=approved == 1, reason=reason, clerk=clerk, at=made)
    return None


def decide(db: Database, request_id: int, made: Decision, posted: Iterable[int] = ()) -> None:
    db.execute(
        "INSERT INTO decisions (request_id, approved, reason, clerk, at) VALUES (?, ?, ?, ?, ?)",
        (request_id, made.approved, made.reason, made.clerk, made.at),
    )
    db.insert_many(
        "approved_entries", ("entry_id", "request_id"), ((key, request_id) for key in posted)
    )


def askers(db: Database, entry_ids: Ids) -> dict[int, str]:
    """Who asked for each entry that was posted on approval."""
    sql = """SELECT a.entry_id, r.clerk FROM approved_entries a
             JOIN requests r ON r.id = a.request_id WHERE a.entry_id IN ?"""
    return dict(db.query(sql, [entry_ids]))
