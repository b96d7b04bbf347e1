"""Changing an account's details and its meter."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Annotated

from msgspec import Struct
from msgspec.structs import asdict, replace

from cs_desk.accounts import checking
from cs_desk.accounts.metering import Opening, check_reading, opening_of, short_of_start
from cs_desk.accounts.model import Account, Customer, Installation, Meter, Premises, Terms
from cs_desk.accounts.usage import LONGEST_DAYS
from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.inputs import NUMBER, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.basics.names import fold
from cs_desk.billing.bill import MeterSpan
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.creating import NUMBERS_LOCK, check_free_since
from cs_desk.desk.accounts.details import CUSTOMER, METER, PREMISES, TERMS
from cs_desk.desk.actions.account_file import (
    Day,
    Rollover,
    if_closed,
    why_closed,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.desk import Desk
from cs_desk.store.ledger import accounts, bills, meters

_REBILL = "Posted bills stay as they are. If they were wrong, cancel and rebill them."


def _lock_sharing(desk: Desk, account_id: int) -> None:
    desk.db.lock("accounts", accounts.sharing(desk.db, finding.account(desk, account_id)))


def lock_numbers(desk: Desk, _account_id: int) -> None:
    desk.db.lock_name(NUMBERS_LOCK)


@account_action(
    key="edit",
    title="Edit details",
    confirm="Save",
    done="Saved the details.",
    undo="edit",
    example='--phone 281-555-0111 --mailing-address ""',
    words="name address phone priority",
    shortcut="F9",
    lock_first=_lock_sharing,
)
def edit_details(
    books: AccountBooks,
    customer: Annotated[Customer, CUSTOMER.editing(attrgetter("account.customer"))],
    premises: Annotated[Premises, PREMISES.editing(attrgetter("account.premises"))],
    terms: Annotated[Terms, TERMS.editing(attrgetter("account.terms"))],
    base: Account | None = None,
) -> None:
    """`base` is the account as the clerk saw it, which no other desk may have changed since."""
    current, book = books.account, books.desk.pricer().book
    base = base or current
    if customer != base.customer:
        customer = checking.checked_customer(customer)
    if premises != base.premises:
        premises = checking.checked_premises(premises, book)
    if terms != base.terms:
        terms = checking.checked_terms(terms, book)
    edited = replace(current, customer=customer, premises=premises, terms=terms)
    if edited == current:
        books.notes.append("Nothing is changed.")
        books.action.skip()
        return
    if meanwhile := _changes(base, current):
        raise Refusal(
            f"This account was changed while you were editing it: {meanwhile}. "
            "Load it again and repeat your change."
        )
    accounts.update(books.db, edited)
    books.action.detail = _changes(current, edited)
    books.notes += CUSTOMER.changes(current.customer, customer)
    books.notes += PREMISES.changes(current.premises, premises)
    books.notes += TERMS.changes(current.terms, terms)
    if _priced_by(edited) != _priced_by(current):
        books.notes.append(_REBILL)


def _priced_by(account: Account) -> tuple[object, ...]:
    terms = account.terms
    return account.premises.area, terms.customer_class, terms.tax_exempt, terms.state_agency


def edit_account(
    desk: Desk,
    base: Account,
    customer: Customer | None = None,
    premises: Premises | None = None,
    terms: Terms | None = None,
) -> Account:
    """Save an edit of some parts of `base`."""
    parts = customer or base.customer, premises or base.premises, terms or base.terms
    return edit_details(desk, base.id, *parts, base=base).account


def _changes(before: Account, after: Account) -> str:
    parts = ("customer", "premises", "terms")
    pairs = ((getattr(before, part), getattr(after, part)) for part in parts)
    return "; ".join(change for old, new in pairs for change in _differences(old, new))


def _differences(before: Struct, after: Struct) -> Iterator[str]:
    old = asdict(before)
    for field, value in asdict(after).items():
        if value != old[field]:
            yield f"{field.replace('_', ' ')} from {_shown(old[field])} to {_shown(value)}"


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return quoted(value, 200) if value else "none"


def check_open(account: Account) -> None:
    if reason := why_closed(account):
        raise Refusal(reason)


@account_action(
    key="change-meter",
    title="Change the meter",
    confirm="Change the meter",
    done="Changed the meter.",
    undo="correct-meter-change",
    example="--old-read 1222 --meter N204 --dials 4 --new-read 0",
    words="exchange replace",
    why_not=if_closed,
    lock_first=lock_numbers,
)
def change_meter(
    books: AccountBooks,
    day: Day,
    removed_read: Annotated[Decimal, Input("Old meter's last read", NUMBER, flag="old-read")],
    meter: Annotated[Meter, METER.relabeled(number="New meter's number")],
    set_read: Annotated[Decimal, Input("New meter's first read", NUMBER, flag="new-read")],
    rollover: Rollover = False,
) -> None:
    desk, db, account = books.desk, books.db, books.account
    meter = checking.checked_meter(meter)
    checking.check_day(day, desk.today())
    check_reading(set_read, meter, "set_read")
    installed = meters.installations(db, [account.id])[account.id]
    old = installed[-1]
    if _entered_already(installed, day, removed_read, meter):
        raise Refusal(
            f"The change to meter {old.meter.number} on {short_date(old.set_on)} is on file "
            "already. If any of it is wrong, correct the meter change.",
            "meter",
        )
    check_reading(removed_read, old.meter, "removed_read")
    opening = opening_of(account, bills.last_periods(db, [account.id]).get(account.id))
    if day < (earliest := max(opening.day, old.set_on)):
        raise Refusal(
            f"The old meter is billed or on file up to {short_date(earliest)}. "
            "Enter that date or later, "
            "or cancel the later bill first.",
            "date",
        )
    check_removal(opening, old, removed_read, rollover)
    meters.remove(db, old.id, day, removed_read, rollover)
    _check_meter_free(desk, meter, day)
    [new] = meters.install(db, [meters.Setting(account.premises_id, meter, day, set_read)])
    # A read taken after the change was of the new meter, whenever it was keyed, so its use
    # is checked afresh. An estimate was of the old meter's dials, and goes.
    unbilled = meters.unbilled_reads(db, [account.id]).get(account.id, [])
    guessed = [r for r in unbilled if r.kind == "estimate" and r.day >= day]
    meters.delete_reads(db, [(account.id, r.day) for r in guessed])
    later = [r for r in unbilled if r.kind != "estimate" and r.day > day]
    meters.put_reads(db, [replace(r, installation_id=new, accepted=False) for r in later])
    accounts.index(db, [account.id])
    books.action.detail = (
        f"{old.meter.number} out at {plain(removed_read)}, "
        f"{meter.number} in at {plain(set_read)}, on {day}"
    ) + "".join(f"; the estimate for {read.day} is set aside" for read in guessed)
    books.notes.append(
        f"Meter {meter.number} takes the place of {old.meter.number} on {short_date(day)}. "
        "The next bill shows both, with one customer charge."
    )


def _entered_already(
    installed: Sequence[Installation], day: date, removed_read: Decimal, meter: Meter
) -> bool:
    """Is this the last change over again, with one of its details keyed differently?

    Long after a change, a meter may well be taken down and set again with a new register.
    """
    *earlier, present = installed
    if not earlier or (day - present.set_on).days > LONGEST_DAYS:
        return False
    same_removal = (day, removed_read) == (earlier[-1].removed_on, earlier[-1].removed_read)
    return same_removal or fold(meter.number) == fold(present.meter.number)


def check_removal(opening: Opening, old: Installation, reading: Decimal, rollover: bool) -> None:
    """A removal read that is not billed yet."""
    same = opening.installation_id == old.id
    last = opening.reading if same else old.set_read
    span = MeterSpan(opening.day, opening.day, last, reading, dials=old.meter.dials)
    overestimated = same and opening.estimated and short_of_start(span)
    if reading < last and not (overestimated or (rollover and old.meter.dials)):
        raise Refusal(
            f"The old meter's read {plain(reading)} is lower than its last, "
            f"{plain(last)}. Check it, or confirm that the register passed zero.",
            "removed_read",
        )


@account_action(
    key="correct-meter",
    title="Correct the meter's details",
    confirm="Save",
    done="Corrected the meter's details.",
    undo="correct-meter",
    example="--dials 5",
    intro="For a meter that was keyed wrongly. If another was fitted, change the meter instead.",
    words="dials multiplier",
    why_not=if_closed,
    lock_first=lock_numbers,
)
def correct_meter(
    books: AccountBooks, meter: Annotated[Meter, METER.editing(attrgetter("overview.meter"))]
) -> None:
    db, account, meter = books.db, books.account, checking.checked_meter(meter)
    present = meters.installations(db, [account.id])[account.id][-1]
    if meter == present.meter:
        books.notes.append("Nothing is changed.")
        books.action.skip()
        return
    if fold(meter.number) != fold(present.meter.number):
        _check_meter_free(books.desk, meter, present.set_on)
    last = opening_of(account, bills.last_periods(db, [account.id]).get(account.id))
    if last.installation_id == present.id:
        check_reading(last.reading, meter, "dials")
    meters.correct(db, present.id, meter)
    accounts.index(db, accounts.sharing(db, account))
    books.action.detail = "; ".join(_differences(present.meter, meter))
    books.notes += [*METER.changes(present.meter, meter), _REBILL]


def _check_meter_free(desk: Desk, meter: Meter, day: date) -> None:
    for place, last in meters.last_installed(desk.db, [fold(meter.number)]).values():
        if last.removed_on is None:
            there = accounts.at_premises(desk.db, [place])[place][-1]
            raise Refusal(
                f"Meter {meter.number} stands at {there.premises.address}, on account "
                f"{there.number}. Check the number, or change that meter first.",
                "meter",
            )
        check_free_since(meter.number, last.removed_on, day, "date")
