"""Correcting how an account began: its day, its read and the balance that it came with."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day
from cs_desk.accounts.metering import check_reading
from cs_desk.accounts.model import Account, AccountCharge, Installation
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, NUMBER, SIGNED_AMOUNT, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.desk.accounts.creating import check_after
from cs_desk.desk.accounts.editing import lock_numbers
from cs_desk.desk.actions.account_file import AccountFile, Rollover
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.billing import charges
from cs_desk.desk.ledger.reversals import RETURNED_CHECK
from cs_desk.desk.mending.opening_balances import correct_balance
from cs_desk.desk.mending.remetering import Remetering, check_not_elsewhere
from cs_desk.store.ledger import accounts, bills, meters, service_charges


def if_voided(file: AccountFile) -> str:
    account = file.account
    return f"Account {account.number} was voided. Start service anew." if account.voided else ""


def the_start(file: AccountFile) -> list[date]:
    return [] if file.account.voided else [file.account.started_on]


@account_action(
    key="correct-start",
    title="Correct the start of service",
    confirm="Correct the start",
    done="Corrected the start.",
    undo="correct-start",
    example='--read 1200 --reason "Keyed as 1020"',
    intro="Give only what was wrong. Each bill that it touches is corrected.",
    words="wrong first read date opening balance move in mistake",
    why_not=if_voided,
    on_line=OnLine("Correct", "start", the_start),
    lock_first=lock_numbers,
)
def correct_start(
    books: AccountBooks,
    reading: Annotated[
        Decimal | None, Input("Start read", NUMBER, flag="read", placeholder="As it is")
    ] = None,
    day: Annotated[
        date | None, Input("Start date", DATE, flag="date", placeholder="As it is", beside=True)
    ] = None,
    opening_balance: Annotated[
        Decimal | None,
        Input("Opening balance", SIGNED_AMOUNT, "A credit is negative.", placeholder="As it is"),
    ] = None,
    rollover: Rollover = False,
    *,
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="what was wrong")
    account = books.account
    day, reading = day or account.started_on, account.start_read if reading is None else reading
    restarted = (day, reading) != (account.started_on, account.start_read)
    # The balance goes first, so that a correction statement asks for the right amount.
    said = [] if opening_balance is None else correct_balance(books, opening_balance, reason)
    if not (restarted or said):
        raise Refusal("That is what is on file. Give the read, date or balance that was wrong.")
    if restarted:
        was, now = _described(account.started_on, account.start_read), _described(day, reading)
        books.figures.append(("Start", f"{was} → {now}"))
        books.action.detail = "; ".join([f"From {was} to {now}", *said])
        remetering = Remetering(books)
        _restart(books, day, reading)
        remetering.rebill(reason, rollover=rollover)
    else:
        books.action.detail = f"{said[0]}: {reason}"


def _described(day: date, reading: Decimal) -> str:
    return f"{short_date(day)} at {plain(reading)}"


def _occupant_before(books: AccountBooks) -> Account | None:
    account = books.account
    there = accounts.at_premises(books.db, [account.premises_id])[account.premises_id]
    return next((a for a in reversed(there) if a.id < account.id), None)


def _restart(books: AccountBooks, day: date, reading: Decimal) -> None:
    db, account = books.db, books.account
    first = meters.installations(db, [account.id])[account.id][0]
    check_reading(reading, first.meter)
    before = _occupant_before(books)
    if day != account.started_on:
        _check_day(books, day, first, before)
    if before:
        check_after(db, before, first.meter, reading, "reading")
    else:  # the meter came on file with this account
        first = replace(first, set_on=day, set_read=reading)
        check_not_elsewhere(books, first, "day")
        meters.rewrite(db, first)
    accounts.set_start(db, account.id, day, reading)
    if day != account.started_on:
        _redate_charges(books, day)


def is_for_connecting(charge: AccountCharge, account: Account) -> bool:
    return charge.day == account.started_on and charge.charge.key != RETURNED_CHECK


def _redate_charges(books: AccountBooks, day: date) -> None:
    """The day of the visit prices a connection, so those that wait are priced again."""
    account = books.account
    for each in service_charges.pending(books.db, [account.id]).get(account.id, []):
        if is_for_connecting(each, account):
            service_charges.delete(books.db, each.id)
            charges.queue(books, [replace(each.charge, day=day)], day)


def _check_day(books: AccountBooks, day: date, first: Installation, before: Account | None) -> None:
    db, account, key = books.db, books.account, books.account.id
    check_day(day, books.desk.today() + FURTHEST_AHEAD, "day")
    if account.stopped_on == account.started_on:
        raise Refusal("Service stopped on the day that it started. Undo the stop first.", "day")
    past = [period for period in bills.periods(db, [key]).get(key, []) if not period.bill_id]
    earliest = [(period.end, "The past use that was brought in runs to") for period in past]
    if before and before.stopped_on:
        earliest.append((before.stopped_on, f"Account {before.number} was served here until"))
    for limit, why in sorted(earliest, reverse=True):
        if day < limit:
            raise Refusal(f"{why} {short_date(limit)}. Enter that day or later.", "day")
    read = meters.reads(db, key)
    if read and day >= read[0].day:
        raise Refusal(
            f"The meter was read for this account on {short_date(read[0].day)}. Enter an earlier "
            "day, or first cancel that read's bill and remove the read.",
            "day",
        )
    latest = [(e.day, "The gas was turned off on") for e in accounts.events(db, [key]).get(key, [])]
    if first.removed_on:
        latest.append((first.removed_on, "The meter was changed on"))
    for limit, why in sorted(latest):
        if day > limit:
            raise Refusal(f"{why} {short_date(limit)}. Enter that day or earlier.", "day")
