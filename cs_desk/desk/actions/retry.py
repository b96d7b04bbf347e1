"""What a token remembers, so that an action sent twice is done once and answers the same."""

from collections.abc import Mapping
from hashlib import sha256
from typing import Any

import msgspec
from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.books import AccountBooks, Done
from cs_desk.desk.desk import AuditRow, Desk


class _Posted(Struct, frozen=True):
    account_id: int
    result: str  # by which `AccountBooks.outcome` finds the entries again
    notes: list[str]
    waits: int | None = None


class _Remembered(Struct, frozen=True):
    asked: str
    summary: str
    posted: list[_Posted]  # the action's own account first
    figures: tuple[tuple[str, str], ...]
    value: msgspec.Raw


def fingerprint(account_id: int, inputs: Mapping[str, object]) -> str:
    return sha256(msgspec.json.encode([account_id, inputs], order="deterministic")).hexdigest()


def remember(asked: str, books: AccountBooks, done: Done[Any]) -> str:
    posted = [
        _Posted(b.account.id, b.action.result, b.notes, b.action.waits)
        for b in (books, *books.others)
    ]
    summary = ": ".join(filter(None, (f"account {books.account.number}", books.action.detail)))
    value = msgspec.Raw(msgspec.json.encode(done.value))
    return msgspec.json.encode(_Remembered(asked, summary, posted, done.figures, value)).decode()


def recall(desk: Desk, action: AuditRow, asked: str, value_type: Any) -> Done[Any]:
    first = msgspec.json.decode(action.result, type=_Remembered)
    if first.asked != asked:
        raise Refusal(
            f"This form or token has already been used with other details, on {first.summary}. "
            "Nothing more was done. Open the form again, or give a new token."
        )
    outcomes = []
    for each in first.posted:
        repeated = AuditRow(action.name, result=each.result, repeat=True, waits=each.waits)
        books = AccountBooks(desk, repeated, finding.account(desk, each.account_id))
        books.notes.extend(each.notes)
        outcomes.append(books.outcome())
    value = msgspec.json.decode(first.value, type=value_type)
    return Done(outcomes[0], tuple(outcomes[1:]), first.figures, value)
