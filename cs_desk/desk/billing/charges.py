"""Service charges, which wait for the account's next bill."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day
from cs_desk.accounts.model import Account, AccountCharge
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import WHOLE, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.service_charges import MAX_CHARGES, ChargeMenu, dated
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import (
    CHARGES,
    GivenReason,
    first_of,
)
from cs_desk.desk.billing.charge_entries import already_returned, post_pending, return_charge
from cs_desk.desk.desk import Desk
from cs_desk.store.ledger import meters, service_charges


def charge_menu(desk: Desk, account_id: int) -> ChargeMenu:
    return menu_for(desk, finding.account(desk, account_id))


def menu_for(desk: Desk, account: Account, on: date | None = None) -> ChargeMenu:
    area, customer_class = account.premises.area, account.terms.customer_class
    return desk.pricer().charge_menu(area, customer_class, on or desk.today())


@account_action(
    key="charge",
    title="Add a service charge",
    confirm="Add",
    done="Added the service charge.",
    undo="withdraw-charge",
    example="--charge expedited,minutes=70",
    words="fee",
)
def add_charge(books: AccountBooks, charges: Annotated[Sequence[ChargeRequest], CHARGES]) -> None:
    if not charges:
        raise Refusal("No charge is given. Name one from the tariff.", "charges")
    books.action.detail = queue(books, charges, books.desk.today())


def queue(books: AccountBooks, charges: Sequence[ChargeRequest], day: date) -> str:
    """Put charges on the next bill, or post them now if there will be none. Says what they are.

    `day` is that of the visit, for a charge that does not give its own.
    """
    desk, account = books.desk, finding.account(books.desk, books.account.id)
    if len(service_charges.pending(books.db, [account.id]).get(account.id, ())) >= MAX_CHARGES:
        raise Refusal(f"A bill takes at most {MAX_CHARGES} service charges.", "charges")
    said = []
    for asked in charges:
        visited = check_day(dated(asked).day or day, desk.today() + FURTHEST_AHEAD)
        menu = menu_for(desk, account, visited)
        charge = replace(asked, key=menu.find(asked.key).key, day=visited)
        lines = menu.lines([charge], visited)
        title, amount = " and ".join(n.title for n in lines), sum((n.amount for n in lines), ZERO)
        service_charges.add(books.db, account.id, visited, charge, title, amount)
        said.append(f"{title}, {dollars(amount)}")
    if account.status == "closed" and not meters.unbilled_reads(books.db, [account.id]):
        post_pending(books)
    else:
        books.notes += [f"{each} before any tax, goes on the next bill." for each in said]
    return "; ".join(said)


def _withdrawable(file: AccountFile) -> dict[int, str]:
    return {
        charge.id: f"{charge.title}, {dollars(charge.amount)}, {short_date(charge.day)}"
        for charge in reversed(file.overview.withdrawable)
    }


@account_action(
    key="withdraw-charge",
    title="Withdraw a charge",
    confirm="Withdraw the charge",
    done="Withdrew the charge.",
    undo="restore-charge",
    example="--charge 3 --reason 'Our error'",
    words="undo service fee waive return",
    danger=True,
    why_not=lambda file: "" if _withdrawable(file) else "No service charge stands on this account.",
    on_line=OnLine("Withdraw charge", "charge", _withdrawable),
)
def withdraw_charge(
    books: AccountBooks,
    charge_id: Annotated[
        int,
        Input(
            "Charge",
            WHOLE,
            flag="charge",
            help="The charge's number, which `actions --json` lists.",
            choices=_withdrawable,
            suggest=first_of(_withdrawable),
        ),
    ],
    reason: GivenReason,
) -> None:
    """One that waits is never billed. One that is billed is returned, with its taxes."""
    reason = clean(reason, "reason", required="why the charge is withdrawn")
    charge = charge_on_file(books, charge_id)
    if charge is None:
        raise Refusal(
            "That charge is not on this account, or has been withdrawn already. "
            "Open the account again.",
            "charge_id",
        )
    if charge.returned_by:
        raise already_returned(charge)
    if charge.entry_id:
        return_charge(books, charge, reason)
    else:
        service_charges.delete(books.db, charge_id)
        books.notes.append("It will not go on the next bill.")
    books.action.detail = f"{charge.title}, {dollars(charge.amount)}: {reason}"


def charge_on_file(books: AccountBooks, charge_id: int) -> AccountCharge | None:
    held = service_charges.of_account(books.db, books.account.id)
    return next((charge for charge in held if charge.id == charge_id), None)
