"""Taking back a reconnection that was entered by mistake."""

from datetime import date

from cs_desk.accounts.model import TAKEN_BACK, ServiceEvent
from cs_desk.accounts.text import clean
from cs_desk.basics.language import short_date
from cs_desk.desk.accounts.connection_charges import CONNECT, RESUME
from cs_desk.desk.actions.account_file import AccountFile, if_closed
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.billing.charges import withdraw_charge
from cs_desk.store.ledger import accounts, service_charges


def _reconnected(file: AccountFile) -> list[date]:
    last = file.overview.events[-1:] if file.account.status == "active" else []
    return [event.day for event in last if event.kind == "on"]


def _why_not(file: AccountFile) -> str:
    return if_closed(file) or ("" if _reconnected(file) else "No reconnection stands.")


@account_action(
    key="undo-reconnect",
    title="Take back a reconnection",
    confirm="Record the gas as still off",
    done="Took back the reconnection.",
    undo="reconnect",
    example='--reason "Wrong account"',
    intro="Only for gas that was never turned on. To turn it off, use Disconnect.",
    words="undo wrong gas",
    danger=True,
    role="supervisor",
    why_not=_why_not,
    on_line=OnLine("Take back", "reconnection", _reconnected),
)
def undo_reconnect(books: AccountBooks, reason: GivenReason) -> None:
    reason = clean(reason, "reason", required="why the reconnection is taken back")
    desk, db, key = books.desk, books.db, books.account.id
    *_, off, on = accounts.events(db, [key])[key]
    accounts.add_event(db, key, ServiceEvent(desk.today(), "off", TAKEN_BACK, desk.clerk))
    accounts.set_status(db, key, "off", None)
    books.notes.append(f"The gas is recorded as off since {short_date(off.day)}.")
    that_day = [
        each
        for each in service_charges.of_account(db, key)
        if each.day == on.day and each.amount and not each.returned_by
    ]
    usual = [each for each in that_day if each.charge.key in (CONNECT, RESUME)][-1:]
    for charge in that_day:
        if charge in usual:
            withdraw_charge(desk, key, charge.id, reason)
            books.notes.append(f"{charge.title} is withdrawn.")
        else:
            books.notes.append(f"{charge.title}, of that day, stays. Withdraw it if it is wrong.")
    books.action.detail = f"Of {on.day}: {reason}"
