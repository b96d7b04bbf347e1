"""Turning the gas off and on, while the account stays open."""

from datetime import date
from typing import Annotated

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.model import (
    Account,
    OffReason,
    ServiceEvent,
)
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    DATE,
    Input,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.connection_charges import CONNECT, RESUME, Instead, charge_for_connecting
from cs_desk.desk.accounts.editing import check_open
from cs_desk.desk.accounts.tampering import check_paid_for
from cs_desk.desk.actions.account_file import (
    DAY,
    AccountFile,
    if_closed,
    today,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.billing.charges import menu_for
from cs_desk.desk.collection.cases import load_arrears
from cs_desk.desk.desk import Desk
from cs_desk.store.ledger import accounts


def shut_off(desk: Desk, account_id: int, day: date, reason: OffReason) -> None:
    """Record that the gas is off. Whether that is lawful is the caller's to establish first."""
    with desk.action("gas off", detail=f"On {day}: {reason}") as action:
        account = finding.locked(desk, account_id)
        _turn(desk, account, ServiceEvent(day, "off", reason, desk.clerk))
        action.account = account.number


def _why_not_reconnect(file: AccountFile) -> str:
    return if_closed(file) or ("" if file.account.status == "off" else "The gas is on already.")


@account_action(
    key="reconnect",
    title="Reconnect",
    confirm="Reconnect",
    done="Reconnected.",
    undo="undo-reconnect",
    words="gas on",
    why_not=_why_not_reconnect,
)
def reconnect(
    books: AccountBooks,
    day: Annotated[date, Input("Gas on again", DATE, flag="date", default=today, help=DAY.help)],
    charges: Instead = None,
) -> None:
    """With no `charges` given, the tariff's usual ones go on the next bill."""
    desk, account = books.desk, books.account
    if past_due := load_arrears(desk, [account.id])[account.id].past_due:
        books.figures.append(("Still past due", dollars(past_due)))
    before = _turn(desk, account, ServiceEvent(day, "on", "", desk.clerk))
    check_paid_for(books, before)
    books.notes.append("The gas is recorded as on.")
    resumes = before[-1].reason == "request" and RESUME in menu_for(desk, account, day).charges
    charge_for_connecting(books, charges, (RESUME if resumes else CONNECT,), day)
    books.action.detail = f"On {day}"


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
