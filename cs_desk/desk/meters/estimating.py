"""Estimated reads, and the six months that 7.45(6)(C) allows between actual ones."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.metering import (
    Opening,
    advanced,
    installed_on,
    on_the_dials,
    opening_of,
)
from cs_desk.accounts.model import Account, Installation, Period, Read
from cs_desk.accounts.text import clean
from cs_desk.accounts.usage import usual_use
from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.inputs import (
    NUMBER,
    Input,
)
from cs_desk.basics.language import long_date, short_date
from cs_desk.basics.money import plain
from cs_desk.basics.typed import check_number
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.account_file import (
    Day,
    if_closed,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.desk import Desk
from cs_desk.rules.estimated_read import actual_read_due
from cs_desk.store.ledger import accounts, bills, meters


def last_actual_days(desk: Desk, before: Mapping[int, date]) -> dict[int, date]:
    """When each account's meter was last read by the utility, before its day.

    The start of service and a meter change count as readings.
    """
    days = meters.actual_days(desk.db, before.keys())
    return {
        key: max((day for day in days[key] if day < until), default=until)
        for key, until in before.items()
    }


def check_actual_read(last_actual: date, day: date) -> None:
    if day > actual_read_due(last_actual):
        raise Refusal(
            f"The meter was last read on {long_date(last_actual)}, and 7.45(6)(C) requires an "
            "actual read at least every six months. Have the meter read.",
            "reading",
        )


def premises_history(desk: Desk, found: Sequence[Account]) -> dict[int, list[Period]]:
    """For each account, the use of everyone who has had its premises, oldest first."""
    occupants = accounts.at_premises(desk.db, {account.premises_id for account in found})
    periods = bills.periods(desk.db, [a.id for there in occupants.values() for a in there])
    return {
        account.id: [p for a in occupants[account.premises_id] for p in periods.get(a.id, ())]
        for account in found
    }


@account_action(
    key="estimate",
    title="Estimate a read",
    confirm="Save the estimate",
    done="Saved the estimate. It can be billed.",
    undo="remove-read",
    example='--reason "Locked gate"',
    words="meter",
    why_not=if_closed,
)
def estimate_read(
    books: AccountBooks,
    day: Day,
    reason: Annotated[str, Input("Why the meter was not read")] = "",
    quantity: Annotated[
        Decimal | None,
        Input(
            "Use",
            NUMBER,
            placeholder="From its history",
            help="Your own figure for the use, in the tariff's unit. Default: from its history.",
        ),
    ] = None,
) -> Read:
    key = books.account.id
    given = {} if quantity is None else {key: quantity}
    read = estimate_reads(books.desk, {key: day}, reason, given)[key]
    if isinstance(read, Refusal):
        raise read
    opening = opening_of(books.account, bills.last_periods(books.db, [key]).get(key))
    books.action.detail = f"{plain(read.reading)} on {day}. {read.note}".strip()
    books.figures += [
        (f"Billed up to {short_date(opening.day)}", plain(opening.reading)),
        (f"Estimated for {short_date(read.day)}", plain(read.reading)),
    ]
    books.notes.append("Its bill will be marked as estimated.")
    return read


def estimate_reads(
    desk: Desk,
    days: Mapping[int, date],
    reason: str = "",
    quantities: Mapping[int, Decimal] | None = None,
    replace: bool = False,
) -> dict[int, Read | Refusal]:
    """`replace` sets aside an unbilled read of the same day, such as one that is plainly wrong.

    The caller's own action carries the audit row.
    """
    desk.require("clerk", "estimate reads")
    reason = clean(reason, "reason")
    db, ids, unit, today = desk.db, days.keys(), desk.tariff().unit, desk.today()
    results: dict[int, Read | Refusal] = {}
    with db.transaction():
        db.lock("accounts", ids)
        found = accounts.load(db, ids)
        if len(found) != len(ids):
            raise finding.no_account()
        history = premises_history(desk, list(found.values()))
        last, unbilled = bills.last_periods(db, ids), meters.unbilled_reads(db, ids)
        installed, last_actual = meters.installations(db, ids), last_actual_days(desk, days)
        for key, day in days.items():
            account, reads = found[key], unbilled.get(key, [])
            opening = opening_of(account, last.get(key))
            try:
                check_day(day, today)
                _check_estimable(account, opening, reads, day, replace)
                check_actual_read(last_actual[key], day)
                meter = installed_on(installed[key], day)
                start, reading = _last_known(opening, reads, meter, day)
                with blame("quantity"):
                    given = (quantities or {}).get(key)
                    quantity = usual_use(history[key], start, day, unit) if given is None else given
                    moved = on_the_dials(check_number(quantity), unit, meter.meter)
                    if meter.meter.dials and moved * 2 > 10**meter.meter.dials:
                        raise Refusal("That is over half a turn of the register. Check the use.")
                guess = advanced(reading, moved, meter.meter.dials)
                # A true read since the last estimated bill leaves a choice to be made.
                seen = opening.estimated and (
                    meter.id != opening.installation_id
                    or any(read.kind != "estimate" and read.day < day for read in reads)
                )
                results[key] = Read(
                    account_id=key,
                    day=day,
                    installation_id=meter.id,
                    reading=guess,
                    kind="estimate",
                    rollover=guess < reading,
                    accepted=not seen,
                    note=reason,
                    worked_from="history" if given is None else "quantity",
                )
            except Refusal as refusal:
                results[key] = refusal
        meters.put_reads(db, [read for read in results.values() if isinstance(read, Read)])
    return results


def _check_estimable(
    account: Account, opening: Opening, unbilled: Sequence[Read], day: date, replace: bool
) -> None:
    if account.status == "closed":
        raise Refusal("This account is closed, and a final read is never estimated.")
    if day <= opening.day:
        raise Refusal(
            f"The next period starts on {short_date(opening.day)}. Enter a later date.", "date"
        )
    for read in unbilled:
        if read.kind != "estimate" and (read.day > day or (read.day == day and not replace)):
            raise Refusal(
                f"The meter was read on {short_date(read.day)}, so there is nothing to estimate. "
                "Bill that read, or remove it if it is wrong.",
                "date",
            )


def _last_known(
    opening: Opening, unbilled: Sequence[Read], meter: Installation, day: date
) -> tuple[date, Decimal]:
    known = [(meter.set_on, meter.set_read)]
    if opening.installation_id == meter.id:
        known.append((opening.day, opening.reading))
    known += [(r.day, r.reading) for r in unbilled if r.installation_id == meter.id and r.day < day]
    return known[-1]
