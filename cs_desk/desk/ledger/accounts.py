"""Changing an account's details and its meter."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import asdict, replace

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.basics.names import fold
from cs_desk.billing.bill import MeterSpan
from cs_desk.billing.ledger import checking
from cs_desk.billing.ledger.accounts import Account, Customer, Meter, Premises, Terms
from cs_desk.billing.ledger.metering import check_reading, opening_of, short_of_start
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.creating import NUMBERS_LOCK, check_free_since
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import accounts, bills, meters


def edit_account(
    desk: Desk,
    base: Account,
    customer: Customer | None = None,
    premises: Premises | None = None,
    terms: Terms | None = None,
) -> Account:
    """Save an edit of `base`, unless another desk has changed the account since."""
    book = desk.pricer().book
    with desk.action("edit account", base.number) as action:
        desk.db.lock("accounts", accounts.sharing(desk.db, base))
        current = finding.account(desk, base.id)
        edited = replace(
            current,
            customer=checking.checked_customer(customer) if customer else base.customer,
            premises=checking.checked_premises(premises, book) if premises else base.premises,
            terms=checking.checked_terms(terms, book) if terms else base.terms,
        )
        if edited == current:
            action.skip()
            return current
        if meanwhile := _changes(base, current):
            raise Refusal(
                f"This account was changed while you were editing it: {meanwhile}. "
                "Load it again and repeat your change."
            )
        accounts.update(desk.db, edited)
        action.detail = _changes(current, edited)
    return edited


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
    if account.status == "closed":
        on = f" on {short_date(account.stopped_on)}" if account.stopped_on else ""
        raise Refusal(f"Account {account.number} was closed{on}. Start service to open a new one.")


def correct_meter(desk: Desk, account_id: int, meter: Meter) -> None:
    """Mend what was keyed for the present meter. Posted bills change only when rebilled."""
    meter = checking.checked_meter(meter)
    with desk.action("correct meter") as action:
        desk.db.lock_name(NUMBERS_LOCK)
        account = finding.locked(desk, account_id)
        check_open(account)
        present = meters.installations(desk.db, [account_id])[account_id][-1]
        if fold(meter.number) != fold(present.meter.number):
            _check_meter_free(desk, meter, present.set_on)
        last = opening_of(account, bills.last_periods(desk.db, [account_id]).get(account_id))
        if last.installation_id == present.id:
            check_reading(last.reading, meter, "dials")
        meters.correct(desk.db, present.id, meter)
        accounts.index(desk.db, accounts.sharing(desk.db, account))
        action.account = account.number
        action.detail = "; ".join(_differences(present.meter, meter))


def change_meter(
    desk: Desk,
    account_id: int,
    day: date,
    removed_read: Decimal,
    meter: Meter,
    set_read: Decimal,
    rollover: bool = False,
) -> None:
    """The next bill shows both meters, with one customer charge."""
    meter = checking.checked_meter(meter)
    checking.check_day(day, desk.today())
    check_reading(set_read, meter, "set_read")
    db = desk.db
    with desk.action("change meter") as action:
        db.lock_name(NUMBERS_LOCK)
        account = finding.locked(desk, account_id)
        check_open(account)
        old = meters.installations(db, [account_id])[account_id][-1]
        check_reading(removed_read, old.meter, "removed_read")
        opening = opening_of(account, bills.last_periods(db, [account_id]).get(account_id))
        if day < (earliest := max(opening.day, old.set_on)):
            raise Refusal(
                f"The old meter is billed or on file up to {short_date(earliest)}. "
                "Enter that date or later, "
                "or cancel the later bill first.",
                "date",
            )
        same = opening.installation_id == old.id
        last = opening.reading if same else old.set_read
        span = MeterSpan(day, day, last, removed_read, dials=old.meter.dials)
        overestimated = same and opening.estimated and short_of_start(span)
        if removed_read < last and not (overestimated or (rollover and old.meter.dials)):
            raise Refusal(
                f"The old meter's read {plain(removed_read)} is lower than its last, "
                f"{plain(last)}. Check it, or confirm that the register passed zero.",
                "removed_read",
            )
        meters.remove(db, old.id, day, removed_read, rollover)
        _check_meter_free(desk, meter, day)
        [new] = meters.install(db, [meters.Setting(account.premises_id, meter, day, set_read)])
        # A read taken after the change was of the new meter, whenever it was keyed, so its use
        # is checked afresh. An estimate was of the old meter's dials, and goes.
        unbilled = meters.unbilled_reads(db, [account_id]).get(account_id, [])
        guessed = [r for r in unbilled if r.kind == "estimate" and r.day >= day]
        meters.delete_reads(db, [(account_id, r.day) for r in guessed])
        later = [r for r in unbilled if r.kind != "estimate" and r.day > day]
        meters.put_reads(db, [replace(r, installation_id=new, accepted=False) for r in later])
        accounts.index(db, [account_id])
        action.account = account.number
        action.detail = (
            f"{old.meter.number} out at {plain(removed_read)}, "
            f"{meter.number} in at {plain(set_read)}, on {day}"
        ) + "".join(f"; the estimate for {read.day} is set aside" for read in guessed)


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
