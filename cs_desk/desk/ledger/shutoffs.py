"""Turning the gas off and on, while the account stays open."""

from collections.abc import Sequence
from datetime import date

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.accounts import (
    Account,
    OffReason,
    ServiceEvent,
)
from cs_desk.billing.ledger.checking import check_day
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.accounts import check_open
from cs_desk.desk.ledger.charges import menu_for
from cs_desk.desk.ledger.connection_charges import CONNECT, RESUME, charge_for_connecting
from cs_desk.desk.ledger.outcome import Outcome, posting
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import accounts


def shut_off(desk: Desk, account_id: int, day: date, reason: OffReason) -> None:
    """Record that the gas is off. Whether that is lawful is the caller's to establish first."""
    with desk.action("gas off", detail=f"On {day}: {reason}") as action:
        account = finding.locked(desk, account_id)
        _turn(desk, account, ServiceEvent(day, "off", reason, desk.clerk))
        action.account = account.number


def reconnect(
    desk: Desk,
    account_id: int,
    day: date,
    charges: Sequence[ChargeRequest] | None = None,
    token: str = "",
) -> Outcome:
    """With no `charges` given, the tariff's usual ones go on the next bill."""
    with posting(desk, "reconnect", account_id, token) as books:
        if not books.repeat:
            before = _turn(desk, books.account, ServiceEvent(day, "on", "", desk.clerk))
            asked_for = before[-1].reason == "request"
            offered = RESUME in menu_for(desk, books.account, day).charges
            charge_for_connecting(
                books, charges, (RESUME if asked_for and offered else CONNECT,), day
            )
            books.action.detail = f"On {day}"
        return books.outcome()


def _turn(desk: Desk, account: Account, event: ServiceEvent) -> list[ServiceEvent]:
    """Gives the events before this one."""
    check_open(account)
    check_day(event.day, desk.today())
    if (account.status == "off") == (event.kind == "off"):
        raise Refusal(f"The gas is {event.kind} already on account {account.number}.")
    before = accounts.events(desk.db, [account.id]).get(account.id, [])
    if event.day < (earliest := before[-1].day if before else account.started_on):
        raise Refusal(
            f"The last change was on {short_date(earliest)}. Enter that date or later.", "date"
        )
    accounts.add_event(desk.db, account.id, event)
    accounts.set_status(desk.db, account.id, "off" if event.kind == "off" else "active", None)
    return before
