"""Correcting a meter change: its reads, its day, the new meter's number, or that it happened."""

from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day, checked_meter
from cs_desk.accounts.metering import check_reading, opening_of
from cs_desk.accounts.model import Installation
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, NUMBER, YES_NO, Input, text
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.desk.accounts.editing import check_removal, lock_numbers
from cs_desk.desk.actions.account_file import AccountFile, Rollover
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.mending.remetering import (
    Remetering,
    check_not_elsewhere,
    delete_installation,
)
from cs_desk.store.ledger import accounts, bills, meters

_AS_IT_IS = "As it is"
_NO_CHANGE = "No meter has been changed on this account."


def meter_changes(file: AccountFile) -> dict[date, str]:
    """The latest first."""
    changes = reversed(list(pairwise(file.overview.installations)))
    return {new.set_on: _described(old, new) for old, new in changes}


def _described(old: Installation, new: Installation) -> str:
    assert old.removed_read is not None
    return (
        f"{short_date(new.set_on)}: {old.meter.number} out at {plain(old.removed_read)}, "
        f"{new.meter.number} in at {plain(new.set_read)}"
    )


@account_action(
    key="correct-meter-change",
    title="Correct a meter change",
    confirm="Correct the change",
    done="Corrected the meter change.",
    undo="correct-meter-change",
    example='--date 2026-06-20 --old-read 1222 --reason "Keyed as 1822"',
    intro="Give only what was wrong. Each bill that it touches is corrected.",
    words="wrong removal read exchange undo mistake",
    why_not=lambda file: "" if meter_changes(file) else _NO_CHANGE,
    on_line=OnLine("Correct", "meter-change", meter_changes),
    lock_first=lock_numbers,
)
def correct_meter_change(
    books: AccountBooks,
    day: Annotated[
        date,
        Input("Change", DATE, flag="date", help="The day that is on file.", choices=meter_changes),
    ],
    removed_read: Annotated[
        Decimal | None,
        Input("Old meter's last read", NUMBER, flag="old-read", placeholder=_AS_IT_IS),
    ] = None,
    set_read: Annotated[
        Decimal | None,
        Input(
            "New meter's first read", NUMBER, flag="new-read", placeholder=_AS_IT_IS, beside=True
        ),
    ] = None,
    right_day: Annotated[
        date | None, Input("Day it was changed", DATE, flag="right-date", placeholder=_AS_IT_IS)
    ] = None,
    number: Annotated[
        str, Input("New meter's number", text(30), flag="meter", placeholder=_AS_IT_IS, beside=True)
    ] = "",
    rollover: Rollover = False,
    never_happened: Annotated[
        bool, Input("The meter was never changed", YES_NO, beside=True)
    ] = False,
    *,
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="what was wrong")
    key = books.account.id
    installed = meters.installations(books.db, [key])[key]
    changes = [(old, new) for old, new in pairwise(installed) if new.set_on == day]
    if not changes:
        days = ", ".join(short_date(each.set_on) for each in installed[1:])
        raise Refusal(f"No meter was changed on {short_date(day)}. On file: {days}.", "day")
    if never_happened and (removed_read, set_read, right_day, number) != (None, None, None, ""):
        raise Refusal(
            "A change that never happened has no reads, day or meter. Leave those empty.",
            "never_happened",
        )
    if len(changes) > 1 and not never_happened:
        raise Refusal(
            f"The meter is on file as changed more than once on {short_date(day)}. Take the last "
            "change out first, as one that never happened.",
            "never_happened",
        )
    old, new = changes[-1]
    remetering = Remetering(books)
    if never_happened:
        _take_out(books, old, new)
    else:
        right_old = replace(
            old,
            removed_on=right_day or day,
            removed_read=old.removed_read if removed_read is None else removed_read,
            rollover=rollover or (old.rollover and removed_read is None),
        )
        right_new = replace(
            new,
            meter=checked_meter(replace(new.meter, number=number or new.meter.number)),
            set_on=right_day or day,
            set_read=new.set_read if set_read is None else set_read,
        )
        if (right_old, right_new) == (old, new):
            raise Refusal("That is what is on file. Give the read, day or meter that was wrong.")
        _rewrite(books, right_old, right_new, day)
        books.action.detail = f"{_described(old, new)}; now {_described(right_old, right_new)}"
        books.figures += [("Was", _described(old, new)), ("Now", _described(right_old, right_new))]
    remetering.rebill(reason, rollover=rollover)
    _check_unbilled_removal(books, old.id)


def _rewrite(books: AccountBooks, old: Installation, new: Installation, was_on: date) -> None:
    assert old.removed_read is not None
    check_reading(old.removed_read, old.meter, "removed_read")
    check_reading(new.set_read, new.meter, "set_read")
    _check_day(books, old, new)
    check_not_elsewhere(books, old, "right_day")
    check_not_elsewhere(books, new, "number" if new.set_on == was_on else "right_day")
    meters.rewrite(books.db, old)
    meters.rewrite(books.db, new)
    first, last = sorted((was_on, new.set_on))
    meters.put_reads(
        books.db,
        [
            replace(read, installation_id=old.id if read.day < new.set_on else new.id)
            for read in meters.reads(books.db, books.account.id)
            if first <= read.day < last and read.installation_id in (old.id, new.id)
        ],
    )
    # A later occupant may have started on the new meter, and is found by its number too.
    accounts.index(books.db, accounts.sharing(books.db, books.account))


def _check_day(books: AccountBooks, old: Installation, new: Installation) -> None:
    account, day = books.account, new.set_on
    check_day(day, books.desk.today(), "right_day")
    earliest = max(old.set_on, account.started_on)
    latest = min(new.removed_on or date.max, account.stopped_on or date.max)
    if day < earliest:
        raise Refusal(
            f"Meter {old.meter.number} has served this account only since {short_date(earliest)}. "
            "Enter that day or later.",
            "right_day",
        )
    if day > latest:
        raise Refusal(
            f"Meter {new.meter.number} served this account only until {short_date(latest)}. "
            "Enter that day or earlier.",
            "right_day",
        )


def _take_out(books: AccountBooks, old: Installation, new: Installation) -> None:
    """The old meter stayed for as long as the new one was thought to."""
    stayed = replace(
        old, removed_on=new.removed_on, removed_read=new.removed_read, rollover=new.rollover
    )
    check_not_elsewhere(books, stayed, "never_happened")
    delete_installation(books, new)
    meters.rewrite(books.db, stayed)
    reads = meters.reads(books.db, books.account.id)
    meters.put_reads(
        books.db, [replace(r, installation_id=old.id) for r in reads if r.installation_id == new.id]
    )
    books.action.detail = f"Taken out: {_described(old, new)}"
    books.notes.append(
        f"Meter {old.meter.number} stays in place, and the reads since {short_date(new.set_on)} "
        "are taken as its own."
    )


def _check_unbilled_removal(books: AccountBooks, installation_id: int) -> None:
    db, key = books.db, books.account.id
    old = next(each for each in meters.installations(db, [key])[key] if each.id == installation_id)
    opening = opening_of(books.account, bills.last_periods(db, [key]).get(key))
    if old.removed_read is not None and opening.installation_id <= old.id:
        check_removal(opening, old, old.removed_read, old.rollover)
