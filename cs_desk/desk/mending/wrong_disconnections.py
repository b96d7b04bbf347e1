"""Striking a disconnection that was recorded, or made, in error."""

from datetime import date

from cs_desk.accounts.model import TAKEN_BACK, ServiceEvent
from cs_desk.accounts.text import clean
from cs_desk.basics.language import short_date
from cs_desk.desk.actions.account_file import AccountFile, if_closed
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import Final, OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.calls import notes
from cs_desk.desk.mending.wrong_reconnections import undo_reconnect
from cs_desk.store.ledger import accounts


def _last_disconnection(file: AccountFile) -> list[date]:
    return [event.day for event in file.case.events if event.kind == "off"][-1:]


def _why_not_strike(file: AccountFile) -> str:
    return if_closed(file) or ("" if _last_disconnection(file) else "The gas has never been off.")


@account_action(
    key="strike-disconnection",
    title="Strike a disconnection",
    confirm="Strike it",
    done="Struck the disconnection.",
    undo=Final("If the gas is off after all, record the disconnection again, under today's rule."),
    example='--reason "Recorded on the wrong account."',
    intro="For the last disconnection, if it was recorded or made in error. Any reconnection "
    "after it goes too, with its fee.",
    words="undo mistake wrong gas off",
    danger=True,
    role="supervisor",
    why_not=_why_not_strike,
    on_line=OnLine("Strike", "disconnection", _last_disconnection),
)
def strike_disconnection(books: AccountBooks, reason: GivenReason) -> None:
    reason = clean(reason, "reason", required="what the error was")
    desk, key = books.desk, books.account.id
    if books.account.status == "off":
        books.notes.append("The gas is recorded as on. If it is really off, have it turned on.")
    else:
        undo_reconnect(desk, key, reason)
        books.notes.append("The reconnection goes too, and its fee is not charged.")
    off = accounts.events(books.db, [key])[key][-1]
    accounts.add_event(books.db, key, ServiceEvent(desk.today(), "on", TAKEN_BACK, desk.clerk))
    accounts.set_status(books.db, key, "active", None)
    books.action.detail = f"That of {short_date(off.day)}: {reason}"
    notes.keep(desk, [key], "struck", books.action.detail)
    books.notes.append("It leaves no mark on the payment record.")
