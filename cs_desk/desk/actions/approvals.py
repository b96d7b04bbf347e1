"""A supervisor's answer to what a clerk could not post alone."""

from typing import Any

from cs_desk.accounts.model import Account
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.books import Done
from cs_desk.desk.actions.catalog import find_action
from cs_desk.desk.desk import Desk
from cs_desk.ledger.limits import Request, total_of
from cs_desk.store.ledger import accounts, requests
from cs_desk.store.ledger.requests import Decision


def waiting(desk: Desk) -> list[tuple[Request, Account]]:
    """The oldest first."""
    with desk.db.snapshot():
        found = requests.waiting(desk.db)
        holders = accounts.load(desk.db, {request.account_id for request in found})
    return [(request, holders[request.account_id]) for request in found]


def approve(desk: Desk, number: int) -> Done[Any]:
    """The clerk's action is run now, under the supervisor, on the account as it now stands."""
    desk.require("supervisor", "approve a request")
    with desk.action("approve", needs="supervisor") as action:
        request = _undecided(desk, number)
        try:
            done = find_action(request.action).as_asked(desk, request.account_id, request.inputs)
        except Refusal as refusal:
            if type(refusal) is not Refusal:  # a busy or lost server is no reason to decline
                raise
            raise _changed(request, refusal.message) from None
        posted = done.outcome.entries
        if (amount := total_of(request.kind, posted)) > request.amount:
            now = f"It would now be {dollars(amount)}, and {dollars(request.amount)} was asked."
            raise _changed(request, now)
        made = Decision(approved=True, clerk=desk.clerk, at=desk.now())
        requests.decide(desk.db, number, made, [entry.id for entry in posted])
        # Named only now: an action inside another on its account would skip its own `why_not`.
        action.account = done.outcome.account.number
        action.detail = f"Request {number}. {request.text}"
    return done


def decline(desk: Desk, number: int, reason: str) -> None:
    desk.require("supervisor", "decline a request")
    reason = clean(reason, "reason", required="why it is declined")
    with desk.action("decline", needs="supervisor") as action:
        request = _undecided(desk, number)
        made = Decision(approved=False, reason=reason, clerk=desk.clerk, at=desk.now())
        requests.decide(desk.db, number, made)
        action.account = finding.account(desk, request.account_id).number
        action.detail = f"Request {number}, {dollars(request.amount)} by {request.clerk}: {reason}"


def _undecided(desk: Desk, number: int) -> Request:
    desk.db.lock_name(f"request {number}")
    request = requests.load(desk.db, number)
    if request is None:
        raise Refusal(f"There is no request {number}. `cs-desk approvals` lists those that wait.")
    if made := requests.decision(desk.db, number):
        raise Refusal(
            f"Request {number} was {'approved' if made.approved else 'declined'} by {made.clerk} "
            f"on {short_date(made.at)}. Nothing more was done."
        )
    return request


def _changed(request: Request, why: str) -> Refusal:
    return Refusal(
        f"The account has changed since {request.clerk} asked, so request {request.id} cannot be "
        f"approved and should be declined. {why}"
    )
