"""Undoing or correcting a stop or a transfer that was entered in error."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.metering import check_reading, opening_of, short_of_start
from cs_desk.accounts.model import Account, Period
from cs_desk.accounts.usage import expected_use, use_doubts
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, NUMBER, YES_NO, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars, plain
from cs_desk.billing.bill import MeterSpan
from cs_desk.desk.accounts.editing import edit_account, lock_numbers
from cs_desk.desk.accounts.stopping import bill_to_the_end
from cs_desk.desk.actions.account_file import Accept, AccountFile, Rollover
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.billing.bills import Unconfirmed
from cs_desk.desk.ledger import bookkeeping
from cs_desk.desk.mending.remetering import Remetering
from cs_desk.desk.mending.reopening import Reopening, moved_to
from cs_desk.desk.mending.skipped_fees import bill_skipped_fees
from cs_desk.desk.mending.starts import if_voided
from cs_desk.ledger.history import in_force
from cs_desk.store.database import Database
from cs_desk.store.ledger import (
    accounts,
    bills,
    mending,
    meters,
)
from cs_desk.tariffs.model import RESIDENTIAL

RefundVoided = Annotated[
    bool,
    Input(
        "The refund was not paid out, or has been voided",
        YES_NO,
        "Otherwise the customer has had it, and owes it again with the next bill.",
    ),
]
# As the audit trail names them, in format 2 and in format 1.


def the_stop(file: AccountFile) -> list[date]:
    account = file.account
    return [account.stopped_on] if account.stopped_on and not account.voided else []


def _if_not_stopped(file: AccountFile) -> str:
    return "" if the_stop(file) else if_voided(file) or "Service has not been stopped."


def _next_occupant(db: Database, account: Account) -> Account | None:
    there = accounts.at_premises(db, [account.premises_id])[account.premises_id]
    return next((other for other in there if other.id > account.id), None)


def _why_not(file: AccountFile) -> str:
    if reason := _if_not_stopped(file):
        return reason
    if after := _next_occupant(file.desk.db, file.account):
        return (
            f"Account {after.number} has started here since. Undo that start first. "
            "If only the day or the final read is wrong, correct the stop."
        )
    for entry in in_force(file.overview.entries):
        if entry.kind == "write-off":
            return f"The debt was written off. Reverse that write-off, entry {entry.id}, first."
    return ""


@account_action(
    key="undo-stop",
    title="Undo the stop or transfer",
    confirm="Reopen the account",
    done="Reopened the account.",
    undo="stop",
    example='--reason "Wrong account"',
    intro="The final bill is canceled, and the deposit is held as if it had never been applied.",
    words="reopen wrong account move out mistake",
    danger=True,
    role="supervisor",
    why_not=_why_not,
    on_line=OnLine("Undo", "stop", the_stop),
    lock_first=lock_numbers,
)
def undo_stop(
    books: AccountBooks, reason: GivenReason, refund_voided: RefundVoided = False
) -> None:
    reopening = Reopening(books, reason)
    moved = moved_to(books.db, books.account)
    reopening.reopen(refund_voided)
    if moved:
        reopening.void(moved)
    reopening.give_time()
    _restore_address(books)


def _restore_address(books: AccountBooks) -> None:
    """Unless it has been edited since the stop."""
    account = books.account
    mailed_to = account.customer.mailing_address
    was = mending.forwarded_from(books.db, account.id, mailed_to)
    mending.keep_forwarding(books.db, account.id, None, None)
    if was is not None:
        edit_account(books.desk, account, replace(account.customer, mailing_address=was))
        where = ", ".join(was.splitlines()) or "the service address"
        books.notes.append(f"Bills go to {where} again.")
    elif mailed_to:
        books.notes.append(
            f"Bills go to {', '.join(mailed_to.splitlines())}. If that was given as a forwarding "
            "address, edit the details."
        )


@account_action(
    key="correct-stop",
    title="Correct the stop's day or read",
    confirm="Correct the stop",
    done="Corrected the stop.",
    undo="correct-stop",
    example='--date 2026-07-31 --read 1280 --reason "Wrong day"',
    intro="The final bill is corrected. The deposit, its interest and any refund stay as they are.",
    words="redate wrong final move out mistake",
    role="supervisor",
    why_not=_if_not_stopped,
    on_line=OnLine("Correct", "stop", the_stop),
    lock_first=lock_numbers,
)
def correct_stop(
    books: AccountBooks,
    day: Annotated[
        date, Input("Day it stopped", DATE, flag="date", suggest=lambda f: f.account.stopped_on)
    ],
    reading: Annotated[Decimal, Input("Final read", NUMBER, flag="read", beside=True)],
    reason: GivenReason,
    rollover: Rollover = False,
    accept: Accept = False,
    refund_voided: RefundVoided = False,
) -> None:
    account, reopening = books.account, Reopening(books, reason)
    key, was = account.id, account.stopped_on
    assert was
    check_day(day, books.desk.today())
    last = bills.last_periods(books.db, [key]).get(key)
    if (day, reading) == (was, opening_of(account, last).reading):
        raise Refusal("That is what is on file. Give the day or read that was wrong.")
    _check_meter(books, day, reading)
    if refund_voided:
        reopening.void_refunds()
    detail = books.action.detail = f"The stop of {was}; now on {day} at {plain(reading)}"
    own = reopening.final_bills(was)
    if last and last.bill_id and (day == last.end or (last.bill_id in own and day > last.start)):
        _correct_final_bill(books, last, day, reading, rollover, accept, reopening.reason)
    else:  # the stop gains a bill of its own, or loses it
        reopening.unbill(was)
        bill_to_the_end(books, day, reading, rollover, accept)
        books.action.detail = f"{detail}: {reopening.reason}"
    accounts.set_stopped_after(books.db, key, reopening.after)  # an undo takes back both
    bookkeeping.refresh(books.desk, [key])
    bill_skipped_fees(books, reopening.reason)
    if credit := books.open().credit:
        books.notes.append(f"{dollars(credit)} is left as a credit. Refund or move it.")


def _check_meter(books: AccountBooks, day: date, reading: Decimal) -> None:
    """No day and no gas is billed to two occupants."""
    key = books.account.id
    present = meters.installations(books.db, [key])[key][-1]
    check_reading(reading, present.meter)
    if day < present.set_on:
        raise Refusal(
            f"Meter {present.meter.number} was set on {short_date(present.set_on)}. Enter that "
            "day or later.",
            "day",
        )
    if not (after := _next_occupant(books.db, books.account)):
        return
    if day > after.started_on:
        raise Refusal(
            f"Account {after.number} started here on {short_date(after.started_on)}. Enter that "
            "day or earlier, or correct its start first.",
            "day",
        )
    between = MeterSpan(day, day, reading, after.start_read, dials=present.meter.dials)
    if after.first_installation_id == present.id and short_of_start(between):
        raise Refusal(
            f"Account {after.number} started here at {plain(after.start_read)}, so a higher read "
            "would bill that gas twice. Check the read, or correct its start first.",
            "reading",
        )


def _correct_final_bill(
    books: AccountBooks,
    last: Period,
    day: date,
    reading: Decimal,
    rollover: bool,
    accept: bool,
    reason: str,
) -> None:
    """It stays the same debt, so what paid it in time still has, and its discount follows."""
    db, key = books.db, books.account.id
    remetering = Remetering(books)
    *earlier, final = meters.reads(db, key)
    if earlier and day < earlier[-1].day:
        raise Refusal(
            f"The meter was read on {short_date(earlier[-1].day)}. Enter that day or later.", "day"
        )
    meters.delete_reads(db, [(key, final.day)])
    right = replace(final, day=day, reading=reading, rollover=rollover, accepted=True)
    meters.put_reads(db, [right])
    mending.move_stop(db, key, day)
    remetering.end_on(day)
    remetering.rebill(reason, rollover=rollover)
    *history, billed = bills.periods(db, [key])[key]
    unit, home = books.desk.tariff().unit, books.account.terms.customer_class == RESIDENTIAL
    expected = expected_use(history, last.start, day, unit)
    doubts = use_doubts(billed.quantity, (day - last.start).days, expected, unit, home, True)
    if doubts and not accept:
        said = " ".join(doubt.message for doubt in doubts)
        raise Unconfirmed(f"{said} Check the read, then accept it or correct it.", "reading")
