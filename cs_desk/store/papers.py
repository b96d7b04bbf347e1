"""Papers on file. Each is found by its kind and by what it is about."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from msgspec import Struct, json

from cs_desk.papers.model import Paper
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids

_Paper = TypeVar("_Paper", bound=Paper, covariant=True)


class Filed(Struct, Generic[_Paper], frozen=True, kw_only=True):
    account_id: int
    about: int
    paper: _Paper
    clerk: str


def add(db: Database, filed: Sequence[Filed[Paper]]) -> None:
    rows = [
        (f.account_id, _tag(type(f.paper)), f.about, json.encode(f.paper).decode(), f.clerk)
        for f in filed
    ]
    db.insert_many("papers", ("account_id", "kind", "about", "printed", "clerk"), rows)


def about(db: Database, kind: type[_Paper], ids: Ids) -> dict[int, _Paper]:
    return {each.about: each.paper for each in _where(db, kind, "about IN ?", ids)}


def of_account(db: Database, kind: type[_Paper], account_id: int) -> list[Filed[_Paper]]:
    """Oldest first."""
    return sorted(_where(db, kind, "account_id = ?", account_id), key=lambda each: each.about)


def _where(db: Database, kind: type[_Paper], condition: str, value: object) -> list[Filed[_Paper]]:
    sql = f"SELECT account_id, about, printed, clerk FROM papers WHERE kind = ? AND {condition}"
    return [
        Filed(account_id=account, about=subject, paper=json.decode(printed, type=kind), clerk=clerk)
        for account, subject, printed, clerk in db.query(sql, [_tag(kind), value])
    ]


def _tag(kind: type[Paper]) -> str:
    return str(kind.__struct_config__.tag)
