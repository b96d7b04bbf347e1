"""A clerk's limits: each is for one clerk, on one account, in one day."""

from collections.abc import Mapping
from decimal import Decimal

from msgspec import json

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.desk.desk import Desk
from cs_desk.desk.settings import LIMITS
from cs_desk.ledger.entries import Entry
from cs_desk.ledger.limits import Limit, Request, limit_of, total_of
from cs_desk.store.ledger import entries, requests


class OverLimit(Refusal):
    """A declared action catches it, and waits for a supervisor."""

    def __init__(self, kind: Limit, limit: Decimal, total: Decimal, note: str) -> None:
        super().__init__(
            f"This is over a clerk's {kind} limit of {dollars(limit)} a day on one account. "
            "Ask a supervisor to do it."
        )
        self.kind: Limit = kind
        self.limit, self.total, self.note = limit, total, note


def check(desk: Desk, entry: Entry) -> None:
    """Call it under the account's lock, before the entry is posted."""
    if desk.may("supervisor") or not (kind := limit_of(entry)):
        return
    limit: Decimal | None = getattr(desk.settings(), LIMITS[kind])
    if limit is not None:
        total = _posted_today(desk, entry.account_id, kind) + abs(entry.amount)
        if total > limit:
            raise OverLimit(kind, limit, total, entry.note)


def _posted_today(desk: Desk, account_id: int, kind: Limit) -> Decimal:
    ledger, today = entries.of_account(desk.db, account_id), desk.today().isoformat()
    return total_of(kind, (e for e in ledger if e.clerk == desk.clerk and e.at.startswith(today)))


def ask(
    desk: Desk, account: Account, over: OverLimit, action: str, keywords: Mapping[str, object]
) -> str:
    """Keep what was over the limit, once, for a supervisor. Gives what to tell the clerk.

    `action` is the key of the one that will post it, and `keywords` are for its work.
    """
    earlier = _posted_today(desk, account.id, over.kind)
    request = Request(
        account_id=account.id,
        action=action,
        inputs=json.encode(keywords, order="deterministic").decode(),
        kind=over.kind,
        amount=over.total - earlier,
        note=over.note,
        clerk=desk.clerk,
        at=desk.now(),
    )
    same = [
        each.id
        for each in requests.waiting_on(desk.db, account.id)
        if (each.action, each.inputs, each.amount) == (action, request.inputs, request.amount)
    ]
    number = same[0] if same else requests.add(desk.db, request)
    what = f"{over.kind} of {dollars(request.amount)}"
    concerned = [each for each in desk.under_way if each.account == account.number]
    for each in concerned:
        each.waits = number
    concerned[-1].parts.append(f"A {what} waits as request {number}")
    if same:
        return f"The same {what} waits for a supervisor already. It is not asked for twice."
    counting = f", counting {dollars(earlier)} earlier today" if earlier else ""
    return (
        f"The {what} is over your limit of {dollars(over.limit)} a day on one account{counting}. "
        "It is not posted: it waits for a supervisor's approval."
    )
