"""What clerks have asked a supervisor to approve, and what was decided."""

from collections.abc import Iterable
from datetime import date, datetime

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.ledger.limits import Request
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids
from cs_desk.store.mapper import MappedTable

_WAITS = "0 = (SELECT count(*) FROM decisions d WHERE d.request_id = requests.id)"


class Decision(Struct, frozen=True, kw_only=True):
    approved: bool
    reason: str = ""
    clerk: str
    at: datetime


_REQUESTS = MappedTable("requests", Request, amount="cents")
_DECISIONS = MappedTable("decisions", Decision)


def add(db: Database, request: Request) -> int:
    [added] = _REQUESTS.add(db, [replace(request, id=0)])
    return added.id


def load(db: Database, request_id: int) -> Request | None:
    return next(iter(_REQUESTS.where(db, "id = ?", request_id)), None)


def waiting(db: Database) -> list[Request]:
    return _REQUESTS.where(db, _WAITS)


def waiting_on(db: Database, account_id: int) -> list[Request]:
    return _REQUESTS.where(db, f"account_id = ? AND {_WAITS}", account_id)


def declined_since(db: Database, account_id: int, day: date) -> list[tuple[Request, Decision]]:
    return [
        (request, made)
        for request in _REQUESTS.of_account(db, account_id)
        if (made := decision(db, request.id)) and not made.approved and made.at.date() >= day
    ]


def decision(db: Database, request_id: int) -> Decision | None:
    made = _DECISIONS.select(db, "FROM decisions WHERE request_id = ?", request_id)
    return next(iter(made), None)


def decide(db: Database, request_id: int, made: Decision, posted: Iterable[int] = ()) -> None:
    _DECISIONS.insert(db, [made], request_id=[request_id])
    db.insert_many(
        "approved_entries", ("entry_id", "request_id"), ((key, request_id) for key in posted)
    )


def askers(db: Database, entry_ids: Ids) -> dict[int, str]:
    """Who asked for each entry that was posted on approval."""
    sql = """SELECT a.entry_id, r.clerk FROM approved_entries a
             JOIN requests r ON r.id = a.request_id WHERE a.entry_id IN ?"""
    return dict(db.query(sql, [entry_ids]))
