"""Service charges, which wait for the account's next bill."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.accounts import Account, AccountCharge
from cs_desk.billing.ledger.checking import FURTHEST_AHEAD, check_day
from cs_desk.billing.ledger.text import clean
from cs_desk.billing.service_charges import MAX_CHARGES, ChargeMenu, dated
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.charge_entries import already_returned, post_pending, return_charge
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import meters, service_charges


def charge_menu(desk: Desk, account_id: int) -> ChargeMenu:
    return menu_for(desk, finding.account(desk, account_id))


def menu_for(desk: Desk, account: Account, on: date | None = None) -> ChargeMenu:
    area, customer_class = account.premises.area, account.terms.customer_class
    return desk.pricer().charge_menu(area, customer_class, on or desk.today())


def add_charge(desk: Desk, account_id: int, *charges: ChargeRequest, token: str = "") -> Outcome:
    with posting(desk, "service charge", account_id, token) as books:
        if not books.repeat:
            books.action.detail = queue(books, charges, desk.today())
        return books.outcome()


def queue(books: Posting, charges: Sequence[ChargeRequest], day: date) -> str:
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


def withdraw_charge(
    desk: Desk, account_id: int, charge_id: int, reason: str, token: str = ""
) -> Outcome:
    """One that waits is never billed. One that is billed is returned, with its taxes."""
    reason = clean(reason, "reason", required="why the charge is withdrawn")
    with posting(desk, "withdraw charge", account_id, token) as books:
        if not books.repeat:
            charge = charge_on_file(books, charge_id)
            if charge is None:
                raise Refusal("That charge has been withdrawn already. Open the account again.")
            if charge.returned_by:
                raise already_returned(charge)
            if charge.entry_id:
                return_charge(books, charge, reason)
            else:
                service_charges.delete(books.db, charge_id)
                books.notes.append("It will not go on the next bill.")
            books.action.detail = f"{charge.title}, {dollars(charge.amount)}: {reason}"
        return books.outcome()


def charge_on_file(books: Posting, charge_id: int) -> AccountCharge | None:
    held = service_charges.of_account(books.db, books.account.id)
    return next((charge for charge in held if charge.id == charge_id), None)
