"""Stopping service, and moving it to another address."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.metering import check_reading, opening_of
from cs_desk.accounts.model import (
    NewAccount,
    Read,
    Terms,
)
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    NUMBER,
    YES_NO,
    Input,
    one_of,
    text,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars, plain
from cs_desk.basics.names import fold
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.connection_charges import CONNECT, Instead, charge_for_connecting
from cs_desk.desk.accounts.creating import NUMBERS_LOCK
from cs_desk.desk.accounts.details import TERMS
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.accounts.starting import (
    NewNumber,
    NewService,
    check_old_debts,
    open_account,
    service_values,
)
from cs_desk.desk.actions.account_file import (
    Accept,
    AccountFile,
    Day,
    Rollover,
    if_closed,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.billing.bills import bill_next_period
from cs_desk.desk.billing.charge_entries import post_pending
from cs_desk.desk.billing.drafting import Draft, Factors, draft_bills
from cs_desk.desk.billing.factors import GivenFactors, read_factors
from cs_desk.desk.deposits import holding
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping, money, transfers
from cs_desk.desk.meters.true_reads import correct_estimates
from cs_desk.store.ledger import accounts, bills, mending, meters


class Move(Struct, frozen=True):
    old: Outcome
    new: Outcome


_FinalRead = Annotated[Decimal, Input("Final read", NUMBER, flag="read")]
_WAYS = one_of(
    {"check": "Refund it by check", "cash": "Refund it in cash", "": "Leave it on account"}
)
_REFUND_BY = replace(
    _WAYS,
    name="check|cash|none",
    parse=lambda given: "" if fold(given) == "none" else _WAYS.parse(given),
)


def terms_that_follow(file: AccountFile) -> Terms:
    """The customer's own. The rest belong to the place."""
    return replace(file.account.terms, cycle="", route="", master_meter=False)


class _NextService(NewService, frozen=True):
    terms: Annotated[Terms, TERMS.editing(terms_that_follow)]


def _lock_the_customer(desk: Desk, account_id: int) -> None:
    """A credit may pass to any of their accounts."""
    theirs = accounts.of_customer(desk.db, finding.account(desk, account_id).customer_id)
    desk.db.lock("accounts", [account.id for account in theirs])


@account_action(
    key="stop",
    title="Stop service",
    confirm="Stop service",
    done="Service stopped.",
    undo="undo-stop",
    example='--read 1290 --forward-to "9 Oak St, Waco"',
    words="move out final close",
    why_not=if_closed,
    lock_first=_lock_the_customer,
)
def stop_service(
    books: AccountBooks,
    day: Day,
    reading: _FinalRead,
    rollover: Rollover = False,
    accept: Accept = False,
    factors: GivenFactors = None,
    refund_by: Annotated[str, Input("If a credit is left", _REFUND_BY)] = "check",
    despite_debt: Annotated[
        bool, Input("Do not pay the customer's other accounts from it", YES_NO)
    ] = False,
    forward_to: Annotated[
        str | None,
        Input(
            "Forwarding address",
            text(200, lines=2),
            placeholder="If it is not the service address",
            default="",
            current=lambda file: file.account.customer.mailing_address,
        ),
    ] = None,
) -> None:
    """The final bill, with the deposit and its interest applied and any credit refunded.

    The credit first pays the customer's other accounts, unless `despite_debt`. With `refund_by`
    empty, the rest stays on the account.
    """
    desk, account = books.desk, books.account
    if forward_to not in (None, account.customer.mailing_address):
        edited = edit_account(desk, account, replace(account.customer, mailing_address=forward_to))
        addresses = account.customer.mailing_address, edited.customer.mailing_address
        mending.keep_forwarding(books.db, account.id, *addresses)
    _close(books, day, reading, rollover, accept, read_factors(desk, factors), None)
    if not despite_debt:
        transfers.pay_other_accounts(books)
        for other in books.others:
            other.action.detail = f"Paid from the credit left when account {account.number} stopped"
    paid = None
    if refund_by and books.balance() < 0:
        paid = money.pay_out(books, None, refund_by, despite_debt=True)
    if paid:
        books.notes.append(f"{dollars(paid)} is refunded. Check the forwarding address.")


@account_action(
    key="transfer",
    title="Transfer service",
    confirm="Transfer service",
    done="Service transferred.",
    undo="undo-stop",
    example='--read 1290 --service-address "1 Elm St" --area Conroe --meter M1 --start-read 0',
    words="move",
    why_not=if_closed,
    lock_first=lambda desk, _: desk.db.lock_name(NUMBERS_LOCK),
)
def transfer(
    books: AccountBooks,
    day: Day,
    reading: _FinalRead,
    new: _NextService,
    new_number: NewNumber = "",
    rollover: Rollover = False,
    accept: Accept = False,
    factors: GivenFactors = None,
    charges: Instead = None,
) -> None:
    """Stop service here and start it at `new` for the same customer, with no new deposit.

    The deposit and any credit follow. The final bill is paid on the old account, whose number
    its stub carries.
    """
    desk, old = books.desk, books.account
    into = books.other(open_account(desk, new, new_number, old.customer, old.customer_id))
    check_old_debts(desk, into.account)
    _close(books, day, reading, rollover, accept, read_factors(desk, factors), into)
    transfers.move_credit(books, into, books.open().credit)
    charge_for_connecting(into, charges, (CONNECT,), new.started_on)
    books.action.detail += f", moving to account {into.account.number}"
    into.action.detail = f"From {new.started_on}, after account {old.number}"
    books.figures.append(("New account", into.account.number))
    if any(entry.deposit for entry in into.entries()):
        books.notes.append("The deposit follows, with its interest.")
    books.notes += ["No new deposit is taken.", *into.notes]


def transfer_service(
    desk: Desk,
    account_id: int,
    day: date,
    reading: Decimal,
    new: NewAccount,
    token: str = "",
    **more: Any,
) -> Move:
    """`transfer`, for a caller that has the new account's details whole."""
    values = {"day": day, "reading": reading, **service_values(new), **more}
    done = transfer.perform(desk, account_id, values, token)
    return Move(done.outcome, done.others[0])


def _close(
    books: AccountBooks,
    day: date,
    reading: Decimal,
    rollover: bool,
    accept: bool,
    factors: Factors | None,
    moving_to: AccountBooks | None,
) -> None:
    def settle_deposit() -> None:
        if moving_to:
            holding.move(books, moving_to)
        else:
            holding.apply(books, books.desk.today())

    bill_to_the_end(books, day, reading, rollover, accept, factors, settle_deposit)


def bill_to_the_end(
    books: AccountBooks,
    day: date,
    reading: Decimal,
    rollover: bool,
    accept: bool,
    factors: Factors | None = None,
    before_final_bill: Callable[[], None] | None = None,
) -> None:
    desk, db, key = books.desk, books.db, books.account.id
    check_day(day, desk.today())
    opening = opening_of(books.account, bills.last_periods(db, [key]).get(key))
    present = meters.installations(db, [key])[key][-1]
    check_reading(reading, present.meter)
    unbilled = meters.unbilled_reads(db, [key]).get(key, [])
    if day < (latest := max(opening.day, present.set_on, *(read.day for read in unbilled))):
        raise Refusal(
            f"This account is read or billed up to {short_date(latest)}. "
            "Stop service on or after that day, "
            "or cancel the later bill and remove its read first.",
            "date",
        )
    accounts.set_status(db, key, "closed", day)
    books.account = finding.account(desk, key)
    if day > opening.day:
        meters.delete_reads(db, [(key, read.day) for read in unbilled if read.kind == "estimate"])
        meters.put_reads(
            db,
            [
                Read(
                    account_id=key,
                    day=day,
                    installation_id=present.id,
                    reading=reading,
                    kind="actual",
                    rollover=rollover,
                )
            ],
        )
        _bill_up_to_last_period(books, factors, accept)
    elif opening.estimated and opening.installation_id == present.id:
        correct_estimates(books, day, reading, accept)
    elif (opening.installation_id, opening.reading) != (present.id, reading):
        raise Refusal(
            f"This account stands at {plain(opening.reading)} on {short_date(day)}. "
            "Enter that read, a later "
            "date, or rebill with the right read first.",
            "reading",
        )
    if before_final_bill:
        before_final_bill()  # so that the final bill shows what it posts
    if day > opening.day:
        bill_next_period(books, None, None, factors, accept)
    else:
        post_pending(books)
        books.notes.append(
            f"Use is already billed up to {short_date(day)}, so there is no further bill."
        )
    bookkeeping.refresh(desk, [key])  # no later bill will ask for anything
    books.action.detail = f"On {day} at {plain(reading)}"


def _bill_up_to_last_period(books: AccountBooks, factors: Factors | None, accept: bool) -> None:
    """Correct the estimates from the final read, and bill any earlier month.

    A clerk, who may not correct bills, is asked before missed use goes on the final bill.
    """
    corrected, may_correct = False, books.desk.may("supervisor")
    while True:
        [draft] = draft_bills(books.desk, [books.account.id], factors=factors)
        if isinstance(draft, Draft):
            correct = draft.after_estimates and may_correct
        else:
            correct = draft.code == "below-estimate"
        if correct and not corrected:
            correct_estimates(books, None, None, accept)
            corrected = True
        elif not isinstance(draft, Draft):
            raise draft.refusal
        elif draft.final:
            return
        else:  # the figures given are for the final month alone
            bill_next_period(books, None, None, None, accept)
