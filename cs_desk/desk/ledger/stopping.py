"""Stopping service, and moving it to another address."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars, plain
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.accounts import (
    NewAccount,
    Read,
)
from cs_desk.billing.ledger.checking import check_day
from cs_desk.billing.ledger.metering import check_reading, opening_of
from cs_desk.desk.ledger import bookkeeping, deposits, finding, money, transfers
from cs_desk.desk.ledger.accounts import check_open
from cs_desk.desk.ledger.bills import bill_next_period
from cs_desk.desk.ledger.charge_entries import post_pending
from cs_desk.desk.ledger.connection_charges import CONNECT, charge_for_connecting
from cs_desk.desk.ledger.creating import NUMBERS_LOCK
from cs_desk.desk.ledger.drafting import Draft, Factors, draft_bills
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.ledger.starting import check_old_debts, opening_account
from cs_desk.desk.ledger.true_reads import correct_estimates
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import accounts, bills, meters


class Move(Struct, frozen=True):
    old: Outcome
    new: Outcome


def stop_service(
    desk: Desk,
    account_id: int,
    day: date,
    reading: Decimal,
    rollover: bool = False,
    accept: bool = False,
    factors: Factors | None = None,
    refund_by: str = "check",
    despite_debt: bool = False,
    token: str = "",
) -> Outcome:
    """The final bill, with the deposit and its interest applied and any credit refunded.

    The credit first pays the customer's other accounts, unless `despite_debt`. With `refund_by`
    empty, the rest stays on the account.
    """
    with posting(desk, "stop service", account_id, token) as books:
        if not books.repeat:
            _close(books, day, reading, rollover, accept, factors, None)
            if not despite_debt:
                transfers.pay_other_accounts(books)
            if refund_by and books.balance() < 0:
                paid = money.pay_out(books, None, refund_by, despite_debt=True)
                books.notes.append(f"{dollars(paid)} is refunded. Check the forwarding address.")
        return books.outcome()


def transfer_service(
    desk: Desk,
    account_id: int,
    day: date,
    reading: Decimal,
    new: NewAccount,
    rollover: bool = False,
    accept: bool = False,
    factors: Factors | None = None,
    charges: Sequence[ChargeRequest] | None = None,
    token: str = "",
) -> Move:
    """Stop service here and start it at `new` for the same customer, with no new deposit.

    The deposit and any credit follow. The final bill is paid on the old account, whose number
    its stub carries.
    """
    desk.require("clerk", "transfer service")
    with desk.db.transaction():
        desk.db.lock_name(NUMBERS_LOCK)
        with (
            posting(desk, "transfer out", account_id, token) as out,
            opening_account(
                desk, "transfer in", new, out.account.customer_id, token and f"{token} in"
            ) as into,
        ):
            if not out.repeat:
                check_old_debts(desk, into.account)
                _close(out, day, reading, rollover, accept, factors, into)
                transfers.move_credit(out, into, out.open().credit)
                charge_for_connecting(into, charges, (CONNECT,), into.account.started_on)
                out.action.detail += f", moving to account {into.account.number}"
                into.action.detail = f"From {new.started_on}, after account {out.account.number}"
            return Move(out.outcome(), into.outcome())


def _close(
    books: Posting,
    day: date,
    reading: Decimal,
    rollover: bool,
    accept: bool,
    factors: Factors | None,
    moving_to: Posting | None,
) -> None:
    desk, db, key = books.desk, books.db, books.account.id
    check_open(books.account)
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
        meters.put_reads(db, [Read(key, day, present.id, reading, "actual", rollover)])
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
    if moving_to:
        deposits.move(books, moving_to)
    else:
        deposits.apply(books, desk.today())  # first, so that the final bill shows it
    if day > opening.day:
        bill_next_period(books, None, None, factors, accept)
    else:
        post_pending(books)
        books.notes.append(
            f"Use is already billed up to {short_date(day)}, so there is no further bill."
        )
    bookkeeping.refresh(desk, [key])  # no later bill will ask for anything
    books.action.detail = f"On {day} at {plain(reading)}"


def _bill_up_to_last_period(books: Posting, factors: Factors | None, accept: bool) -> None:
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
