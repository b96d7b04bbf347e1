"""Rebilling for a meter that ran fast or slow, or did not register: 7.45(7)(B)(v)."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.faults import Fault, MeterError, Stoppage, in_force, sound_history
from cs_desk.accounts.metering import opening_of
from cs_desk.accounts.model import Installation
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.inputs import (
    DATE,
    NUMBER,
    SIGNED_PERCENT,
    WHOLE,
    YES_NO,
    Input,
    text,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, percent_text
from cs_desk.basics.names import pick
from cs_desk.basics.typed import check_number
from cs_desk.desk.actions.account_file import (
    AccountFile,
    today,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import first_of
from cs_desk.desk.billing.corrections import PrintedReason
from cs_desk.desk.desk import Desk
from cs_desk.desk.meters.estimating import premises_history
from cs_desk.desk.meters.restating import Restatement
from cs_desk.rules import meter_test
from cs_desk.store.ledger import accounts, bills, meters


class NothingToCorrect(Refusal):
    """The account had no meter on those days, or the fault is on file and corrected already."""


def _meters(file: AccountFile) -> dict[str, str]:
    return {each.meter.number: each.meter.number for each in reversed(file.overview.installations)}


Error = Annotated[
    Decimal, Input("Error", SIGNED_PERCENT, help="The error, such as 4%. Slow is negative.")
]
TESTED = Input("Tested on", DATE, flag="tested", default=today, help="Tested on. Default: today.")
Waive = Annotated[bool, Input("Waive what a slow meter failed to bill", YES_NO, flag="waive")]
_Meter = Annotated[
    str,
    Input(
        "Meter",
        text(30),
        help="Which meter it was, if it has been changed lately.",
        suggest=lambda file: file.overview.meter.number,
        choices=_meters,
    ),
]


@account_action(
    key="meter-error",
    title="Correct a meter error",
    confirm="Record the error",
    done="Recorded the meter's error.",
    undo="withdraw-fault",
    example="--error 4% --tested 2026-07-01",
    intro="For a meter found more than 2% out: 7.45(7)(B)(v).",
    words="fast slow",
    role="supervisor",
)
def correct_meter_error(
    books: AccountBooks,
    error: Error,
    tested_on: Annotated[date, TESTED],
    last_test: Annotated[date | None, Input("Its last test, if any", DATE)] = None,
    waive_underbilling: Waive = False,
    meter: _Meter = "",
) -> None:
    """An `error` of 0.04 is 4% fast. It takes the place of any earlier entry for that day's test,
    even if it calls for no correction."""
    desk = books.desk
    check_day(tested_on, desk.today(), "tested_on")
    with blame("error"):
        check_number(error, signed=True)
    test = meter_test.decide_meter_test(
        meter_test.MeterTestFacts(
            tested_on=tested_on,
            last_test=last_test,
            error=error,
            waive_underbilling=waive_underbilling,
        )
    )
    reason = _found(MeterError(since=tested_on, found_on=tested_on, error=error))
    if test.correct_from:
        finding = MeterError(since=test.correct_from, found_on=tested_on, error=error)
    elif earlier := _entered_for(books, tested_on):
        finding = replace(earlier, error=ZERO)
    else:
        raise Refusal(test.explained(), "error")
    _correct(books, meter, finding, reason)


def _entered_for(books: AccountBooks, tested_on: date) -> MeterError | None:
    key = books.account.id
    for fault in in_force(meters.faults(books.db, [key]).get(key, [])):
        if isinstance(fault.finding, MeterError) and fault.finding.found_on == tested_on:
            return fault.finding
    return None


@account_action(
    key="stopped-meter",
    title="Bill a stopped meter",
    confirm="Record the stoppage",
    done="Recorded the stoppage.",
    undo="withdraw-fault",
    example="--since 2026-05-05",
    intro="At most three months are billed, from like periods: 7.45(7)(B)(v).",
    words="stuck",
    role="supervisor",
)
def bill_stopped_meter(
    books: AccountBooks,
    since: Annotated[date, Input("Stopped on", DATE)],
    found_on: Annotated[
        date, Input("Found on", DATE, flag="found", default=today, help="Found on. Default: today.")
    ],
    monthly_use: Annotated[
        Decimal | None,
        Input(
            "Use a month",
            NUMBER,
            placeholder="From its history",
            help="Use a month, in the tariff's unit. Default: from its history.",
        ),
    ] = None,
    meter: _Meter = "",
) -> None:
    desk, account = books.desk, books.account
    check_day(found_on, desk.today(), "found_on")
    stoppage = Stoppage(since=since, found_on=found_on, stopped_on=since)
    if monthly_use is None:
        history = premises_history(desk, [account])[account.id]
        stoppage = replace(stoppage, history=sound_history(history, since))
    else:
        with blame("monthly_use"):
            stoppage = replace(stoppage, monthly_use=check_number(monthly_use))
    facts = meter_test.StoppedMeterFacts(
        stopped_on=since,
        found_on=found_on,
        like=stoppage.like(since, found_on),
        unit=desk.tariff().unit,
    )
    stoppage = replace(stoppage, since=meter_test.charge_stopped_meter(facts).charge_from)
    _correct(books, meter, stoppage, _found(stoppage))


def standing_faults(desk: Desk, account_id: int) -> dict[int, Fault]:
    """Each by its place among the account's entries, from 1."""
    entered = meters.faults(desk.db, [account_id]).get(account_id, [])
    places = {fault: place for place, fault in enumerate(entered, 1)}
    return {places[fault]: fault for fault in in_force(entered) if not fault.withdrawn}


def _fault_titles(file: AccountFile) -> dict[int, str]:
    standing = standing_faults(file.desk, file.account.id)
    return {key: f"Meter {_found(standing[key].finding)}" for key in reversed(standing)}


def _found(finding: MeterError | Stoppage) -> str:
    found_on = short_date(finding.found_on)
    if isinstance(finding, Stoppage):
        return f"did not register from {short_date(finding.stopped_on)} to {found_on}"
    way = "fast" if finding.error > 0 else "slow"
    return f"tested {percent_text(abs(finding.error))} {way} on {found_on}"


def _bills_with_a_fault(file: AccountFile) -> list[int | None]:
    faults = standing_faults(file.desk, file.account.id).values()
    periods = file.overview.periods
    return [p.bill_id for p in periods if any(fault.days_in(p.start, p.end) for fault in faults)]


@account_action(
    key="withdraw-fault",
    title="Withdraw a meter fault",
    confirm="Withdraw the fault",
    done="Withdrew the fault.",
    undo="meter-error",
    example='--fault 1 --reason "Wrong account"',
    intro="For an error or a stoppage entered by mistake. The bills are corrected without it.",
    words="undo stopped error",
    danger=True,
    role="supervisor",
    why_not=lambda file: "" if _fault_titles(file) else "No meter fault is on file.",
    on_line=OnLine("Withdraw fault", "entry", _bills_with_a_fault),
)
def withdraw_fault(
    books: AccountBooks,
    number: Annotated[
        int,
        Input(
            "Fault",
            WHOLE,
            flag="fault",
            help="The fault's number, which `actions --json` lists.",
            choices=_fault_titles,
            suggest=first_of(_fault_titles),
        ),
    ],
    reason: PrintedReason,
) -> None:
    reason = clean(reason, "reason", required="why the fault is withdrawn")
    if not (fault := standing_faults(books.desk, books.account.id).get(number)):
        raise Refusal(f"No fault {number} stands on this account. Check it.", "number")
    meters.add_fault(books.db, books.account.id, fault.withdrawal())
    restatement = Restatement(books)
    restatement.correct_for_faults(fault.start, fault.end)
    if not restatement.post("rebill", reason):
        books.notes.append("No bill changes.")
        books.action.detail = reason
    books.action.detail += f". Withdrawn: the meter {_found(fault.finding)}"


def _correct(books: AccountBooks, number: str, finding: MeterError | Stoppage, reason: str) -> None:
    """Put the fault on file, and correct the bills that it, or the entry before it, bears on."""
    db, key = books.db, books.account.id
    meter = _faulty_meter(books, number, finding.since, finding.found_on)
    fault = Fault(meter.id, finding, meter.set_on, meter.removed_on)
    replaced = [
        old for old in in_force(meters.faults(db, [key]).get(key, [])) if fault.replaces(old)
    ]
    if is_new := fault not in replaced:
        meters.add_fault(db, key, fault)
    there = accounts.at_premises(db, [books.account.premises_id])[books.account.premises_id]
    books.notes += [
        f"Account {other.number} had this meter for part of that time. Correct its bills too."
        for other in there
        if other.id != key and fault.days_in(other.started_on, other.stopped_on or date.max)
    ]
    restatement = Restatement(books)
    for each in (fault, *replaced):
        restatement.correct_for_faults(each.start, each.end)
    books.action.detail = reason = f"Meter {meter.meter.number} {reason}"
    if not restatement.post("meter-error", reason):
        unchanged = f"No bill from {short_date(fault.start)} to {short_date(fault.end)} changes."
        if not is_new:
            raise NothingToCorrect(f"{unchanged} This fault is on file already.")
        books.notes.append(unchanged)
    through = opening_of(books.account, bills.last_periods(db, [key]).get(key)).day
    if fault.days_in(through, books.account.stopped_on or date.max):
        books.notes.append(
            f"Use from {short_date(max(through, fault.start))} to {short_date(fault.end)} is not "
            "billed yet. Its bill will allow for this."
        )


def _faulty_meter(books: AccountBooks, number: str, first: date, last: date) -> Installation:
    account = books.account
    first, last = max(first, account.started_on), min(last, account.stopped_on or last)
    in_place = {
        each.meter.number: each
        for each in meters.installations(books.db, [account.id])[account.id]
        if max(each.set_on, first) < min(each.removed_on or last, last)
    }
    if not in_place:
        raise NothingToCorrect("This account had no meter in use on those days. Check the dates.")
    if not number and len(in_place) > 1:
        raise Refusal(f"Say which meter it was: {' or '.join(in_place)}.", "meter")
    return in_place[pick("meter", number or next(iter(in_place)), in_place, "meter")]
