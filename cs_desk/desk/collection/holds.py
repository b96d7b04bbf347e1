"""What protects an account: illness, a pledge, a dispute, or a debt that is no ground."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day, checked_amount
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    AMOUNT,
    DATE,
    WHOLE,
    YES_NO,
    Input,
    one_of,
    text,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import pick
from cs_desk.collection.case import Case
from cs_desk.collection.records import Hold, HoldKind
from cs_desk.desk.actions.account_file import AccountFile, if_closed, today
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import first_of
from cs_desk.desk.calculators import calendar
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping
from cs_desk.ledger.debts import Debt
from cs_desk.rules.answer import day_text
from cs_desk.rules.disconnection.facts import EXCLUDED_DEBTS, DisconnectionFacts
from cs_desk.rules.disconnection.timeline import MEDICAL_RULE, debt_dates, medical_hold_ends
from cs_desk.store.collection.records import HOLDS
from cs_desk.store.ledger import entries

_LONGEST_AGO = timedelta(366)
_GROUNDS = one_of({key: title for key, (_, title) in EXCLUDED_DEBTS.items()})


def unless_a_home(file: AccountFile) -> str:
    return if_closed(file) or ("" if file.case.home else "This protects residential accounts only.")


def hold_text(hold: Hold, today: date) -> str:
    through = f"through {short_date(hold.last)}" if hold.last else "until this period is billed"
    amount = dollars(hold.amount)
    if hold.kind == "medical":
        return f"No disconnection {through}, 7.45(4)(H)."
    if hold.kind == "pledge":
        return f"{hold.detail} pledged {amount}. No disconnection {through}, 7.460(b)(2)."
    if hold.kind == "excluded":
        rule, what = EXCLUDED_DEBTS[hold.detail]
        return f"{what}: {amount} is owed, but we may not disconnect for it, {rule}."
    if hold.kind == "estimate":
        return f"Bill {hold.entry_id}: {hold.detail}"
    terms = "nothing may be withheld"
    if hold.last:
        terms = f"{amount} {'may' if today <= hold.last else 'could'} be withheld {through}"
    return f"Bill {hold.entry_id}: {terms}. {hold.detail}"


@account_action(
    key="medical",
    title="Add a medical hold",
    confirm="Add the hold",
    done="Medical hold: recorded.",
    undo="end-hold",
    example="--received 2026-11-20",
    intro="It needs a written request and a physician's statement. Nothing medical is kept.",
    words="ill sick doctor physician",
    why_not=unless_a_home,
)
def add_medical_hold(
    books: AccountBooks,
    received: Annotated[date | None, Input("Both received on", DATE, default=today)] = None,
    agreed_end: Annotated[
        date | None, Input("Agreed earlier end, if any", DATE, beside=True)
    ] = None,
    accept_late: Annotated[bool, Input("Accept it even if it came late", YES_NO)] = False,
) -> Hold:
    """`accept_late` grants a hold that the rule does not demand."""
    case = load_case(books.desk, books.account.id)
    received = checked_day(case, received, "received")
    deadline = _medical_deadline(books.desk, case, received)
    last = medical_hold_ends(received, date.max if accept_late else deadline, agreed_end)
    if last is None:
        raise Refusal(
            f"The request was due by {day_text(deadline)}, the fifth working day after "
            f"delinquency, {MEDICAL_RULE}. You may still choose to accept it late.",
            "received",
        )
    hold = add_hold(books, case, "medical", received, last)
    books.notes.append("The customer must also sign an installment agreement for what is owed.")
    return hold


def _medical_deadline(desk: Desk, case: Case, received: date) -> date:
    """From the newest debt that was on the account that day: a request for it holds the home."""
    dues = [
        case.due(debt.due) for debt in case.standing.open_debts if debt.entry.day <= received
    ] + [case.due(part.due) for part in case.behind]
    dues += [case.due(demand.due) for demand, _ in case.demands if demand.made_on <= received]
    if not dues:
        return date.max
    return debt_dates(DisconnectionFacts(due=max(dues)), calendar(desk)).grace_ends


@account_action(
    key="pledge",
    title="Record a pledge",
    confirm="Record the pledge",
    done="Assistance pledge: recorded.",
    undo="end-hold",
    example='--agency "County Aid" --amount 120',
    words="energy assistance agency",
    why_not=unless_a_home,
)
def add_pledge(
    books: AccountBooks,
    agency: Annotated[str, Input("Assistance provider", text(100))],
    amount: Annotated[Decimal, Input("Amount", AMOUNT)],
    received: Annotated[date | None, Input("Received on", DATE, default=today, beside=True)] = None,
    through: Annotated[date | None, Input("Holds through, if later", DATE, beside=True)] = None,
) -> Hold:
    """It protects the billing period in which it came, and on to `through` if that is later."""
    agency = clean(agency, "agency", 100, "the assistance provider's name")
    amount, case = checked_amount(amount), load_case(books.desk, books.account.id)
    received = checked_day(case, received, "received")
    if through and check_day(through, case.today + FURTHEST_AHEAD, "through") < received:
        raise Refusal("The pledge would end before it came. Check both dates.", "through")
    hold = add_hold(books, case, "pledge", received, through, amount=amount, detail=agency)
    books.notes.append("Post the money as a payment when it arrives.")
    return hold


def debt_titles(file: AccountFile, debts: Iterable[Debt]) -> dict[int, str]:
    """Newest first."""
    periods = {period.bill_id: period for period in file.case.periods}
    titles = {}
    for entry in reversed([debt.entry for debt in debts]):
        when = short_date(entry.day)
        if period := periods.get(entry.id):
            when = f"{short_date(period.start)} to {short_date(period.end)}"
        titles[entry.id] = f"{entry.title} {entry.id}: {when}, {dollars(entry.amount)}"
    return titles


def _open_debts(file: AccountFile) -> dict[int, str]:
    return debt_titles(file, file.case.standing.open_debts)


@account_action(
    key="exclude",
    title="Exclude a debt",
    confirm="Exclude the debt",
    done="Excluded debt: recorded.",
    undo="end-hold",
    example="--entry 12 --ground non-utility",
    intro="It stays owed, but is never a ground to disconnect: 7.45(4)(E).",
    words="disconnection",
    why_not=lambda file: "" if _open_debts(file) else "Nothing is owed.",
    on_line=OnLine("Exclude debt", "entry", _open_debts),
)
def exclude_debt(
    books: AccountBooks,
    entry_id: Annotated[
        int, Input("Debt", WHOLE, flag="entry", choices=_open_debts, suggest=first_of(_open_debts))
    ],
    ground: Annotated[str, Input("Kind of debt", _GROUNDS, placeholder="Choose")],
    amount: Annotated[Decimal | None, Input("Amount", AMOUNT, placeholder="All")] = None,
) -> Hold:
    ground = pick("kind of debt", ground, EXCLUDED_DEBTS, "ground")
    case = load_case(books.desk, books.account.id)
    owed = chosen_debt(case, entry_id, "entry_id").entry.amount
    if (amount := owed if amount is None else checked_amount(amount)) > owed:
        raise Refusal(f"That debt is only {dollars(owed)}. Enter that or less.", "amount")
    return add_hold(books, case, "excluded", case.today, None, entry_id, amount, ground)


def _unpaid_estimates(file: AccountFile) -> dict[int, str]:
    case = file.case
    cleared = {hold.entry_id for hold in case.protecting("estimate")}
    estimated = {period.bill_id for period in case.periods if period.estimated} - cleared
    return debt_titles(
        file, (debt for debt in case.standing.open_debts if debt.entry.id in estimated)
    )


@account_action(
    key="clear-estimate",
    title="Clear an estimate",
    confirm="Clear the estimate",
    done="Estimate cleared for collection: recorded.",
    undo="end-hold",
    example='--bill 12 --reason "The gate was locked."',
    intro="An estimated bill is a ground to disconnect only under an approved meter-reading plan, "
    "or if the meter could not be read for a cause beyond our control: 7.45(4)(E)(vii).",
    words="collection access",
    why_not=lambda file: "" if _unpaid_estimates(file) else "No unpaid estimate is left to clear.",
    on_line=OnLine("Clear estimate", "entry", _unpaid_estimates),
)
def clear_estimate(
    books: AccountBooks,
    bill_id: Annotated[
        int,
        Input(
            "Bill",
            WHOLE,
            flag="bill",
            choices=_unpaid_estimates,
            suggest=first_of(_unpaid_estimates),
        ),
    ],
    reason: Annotated[str, Input("The plan or cause")],
) -> Hold:
    reason = clean(reason, "reason", required="the approved plan, or the cause beyond our control")
    case = load_case(books.desk, books.account.id)
    if not any(period.bill_id == bill_id and period.estimated for period in case.periods):
        raise Refusal("That is not an estimated bill of this account. Choose one.", "bill_id")
    hold = add_hold(books, case, "estimate", case.today, None, bill_id, detail=reason)
    books.notes.append("It may then be collected on like any other bill.")
    return hold


def _open_holds(file: AccountFile) -> dict[int, str]:
    return {
        hold.id: f"{hold.title} of {short_date(hold.first)} (No. {hold.id})"
        for hold in reversed(file.case.open_holds)
    }


@account_action(
    key="end-hold",
    title="End a hold or dispute",
    confirm="End it",
    done="Ended the hold.",
    undo="restore-hold",
    example='--hold 3 --outcome "The read was right."',
    words="resolve medical pledge",
    danger=True,
    why_not=lambda file: "" if _open_holds(file) else "There is no hold or dispute.",
    on_line=OnLine("End the hold", "hold", _open_holds),
)
def end_hold(
    books: AccountBooks,
    hold_id: Annotated[
        int, Input("Hold", WHOLE, flag="hold", choices=_open_holds, suggest=first_of(_open_holds))
    ],
    outcome: Annotated[str, Input("What was found or agreed", text(500))],
) -> None:
    """Resolve a dispute or withdraw a hold. Only a supervisor cuts an illness or pledge short."""
    outcome = clean(outcome, "outcome", 500, "what was found or agreed")
    desk, case = books.desk, load_case(books.desk, books.account.id)
    shown = next((h for h in case.holds if h.id == hold_id and h.is_open(case.today)), None)
    if shown is None:
        raise Refusal("That hold has ended already, or is not on this account.", "hold_id")
    hold = next(hold for hold in case.recorded_holds if hold.id == hold_id)
    if hold.kind in ("medical", "pledge"):
        desk.require("supervisor", "end a medical hold or a pledge early")
    HOLDS.update(desk.db, replace(hold, ended_on=case.today, outcome=outcome))
    bookkeeping.refresh(desk, [case.account.id])
    books.action.detail = f"{hold.title}: {outcome}"
    books.notes.append(f"This ends today: {hold_text(shown, case.today)}")


def _cut_short(file: AccountFile) -> dict[int, str]:
    """Ended holds that would still count today, and that nothing has taken the place of."""
    case, found = file.case, {}
    for hold in reversed(case.holds):
        same = (hold.kind, hold.entry_id, hold.first)
        again = any(h.id > hold.id and (h.kind, h.entry_id, h.first) == same for h in case.holds)
        if hold.ended_on and not again and replace(hold, ended_on=None).is_open(case.today):
            found[hold.id] = f"{hold.title} of {short_date(hold.first)} (No. {hold.id})"
    return found


@account_action(
    key="restore-hold",
    title="Restore a hold or dispute",
    confirm="Restore it",
    done="Restored the hold.",
    undo="end-hold",
    example="--hold 3",
    intro="For one that was ended in error. It has its first dates again.",
    words="undo mistake reopen",
    why_not=lambda file: "" if _cut_short(file) else "No hold or dispute has been ended early.",
    on_line=OnLine("Restore", "hold", _cut_short),
)
def restore_hold(
    books: AccountBooks,
    hold_id: Annotated[
        int, Input("Hold", WHOLE, flag="hold", choices=_cut_short, suggest=first_of(_cut_short))
    ],
) -> Hold:
    """It is recorded anew, so that reports of the days between stay as they were."""
    file = AccountFile(books.desk, books.account)
    if hold_id not in _cut_short(file):
        raise Refusal("That hold was not ended early, or has been restored.", "hold_id")
    old = next(hold for hold in file.case.recorded_holds if hold.id == hold_id)
    hold = add_hold(
        books, file.case, old.kind, old.first, old.last, old.entry_id, old.amount, old.detail
    )
    if hold.kind == "dispute":
        books.notes.append(hold_text(hold, file.case.today))
    return hold


def checked_day(case: Case, day: date | None, field: str) -> date:
    if day and check_day(day, case.today, field) < case.today - _LONGEST_AGO:
        raise Refusal(f"{day_text(day)} is over a year ago. Check the year.", field)
    return day or case.today


def chosen_debt(case: Case, entry_id: int, field: str) -> Debt:
    if debt := case.standing.debt(entry_id):
        return debt
    raise Refusal("That is canceled, or is no debt of this account. Choose another.", field)


def add_hold(
    books: AccountBooks,
    case: Case,
    kind: HoldKind,
    first: date,
    last: date | None,
    entry_id: int | None = None,
    amount: Decimal = ZERO,
    detail: str = "",
) -> Hold:
    desk = books.desk
    hold = Hold(
        id=0,
        account_id=case.account.id,
        kind=kind,
        first=first,
        last=last,
        entry_id=entry_id,
        amount=amount,
        detail=detail,
        clerk=desk.clerk,
    )
    for other in case.recorded_holds:
        same = (
            other.entry_id == entry_id
            if entry_id
            else replace(other, id=0, made_on=None, after_entry=0) == hold
        )
        if same and other.kind == kind and not other.ended_on:
            raise Refusal(f"{hold.title}: this is on the account already. End it to change it.")
    said = f"From {first}", dollars(amount) if amount else "", detail
    books.action.detail = ", ".join(filter(None, said))
    last_entry = entries.last_id(desk.db, case.account.id)
    [hold] = HOLDS.add(desk.db, [replace(hold, made_on=case.today, after_entry=last_entry)])
    bookkeeping.refresh(desk, [case.account.id])
    if kind != "dispute":  # the rule's own answer says more
        books.notes.append(hold_text(hold, case.today))
    return hold
