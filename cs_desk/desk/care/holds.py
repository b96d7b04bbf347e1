"""What protects an account: illness, a pledge, a dispute, or a debt that is no ground."""

from datetime import date, timedelta
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import pick
from cs_desk.billing.care.case import Case
from cs_desk.billing.care.records import Hold, HoldKind
from cs_desk.billing.ledger.checking import FURTHEST_AHEAD, check_day, checked_amount
from cs_desk.billing.ledger.debts import Debt
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.calculators import calendar
from cs_desk.desk.care.cases import load_case, locked_case
from cs_desk.desk.ledger import bookkeeping
from cs_desk.desk.ledger.charge_entries import returned_from
from cs_desk.desk.ledger.statements import kept_bills
from cs_desk.desk.opening import Action, Desk
from cs_desk.rules.answer import day_text
from cs_desk.rules.disconnection.facts import EXCLUDED_DEBTS, DisconnectionFacts
from cs_desk.rules.disconnection.timeline import MEDICAL_RULE, debt_dates, medical_hold_ends
from cs_desk.rules.dispute import Dispute, DisputeFacts, decide_dispute
from cs_desk.rules.like_periods import LikeUse, PastUse, like_periods, use_for_days
from cs_desk.rules.like_periods import average_use as average_of
from cs_desk.store.care import records
from cs_desk.store.care.records import HOLDS

HOMES_ONLY = "This protects residential accounts only."
_LONGEST_AGO = timedelta(366)


def add_medical_hold(
    desk: Desk,
    account_id: int,
    received: date | None = None,
    agreed_end: date | None = None,
    accept_late: bool = False,
) -> Hold:
    """`received` is when both the request and the physician's statement were in.

    Nothing about the illness is kept. `accept_late` grants a hold that the rule does not demand.
    """
    with desk.action("medical hold") as action:
        case = _home(desk, account_id)
        received = _received(case, received, "received")
        deadline = _medical_deadline(desk, case, received)
        last = medical_hold_ends(received, date.max if accept_late else deadline, agreed_end)
        if last is None:
            raise Refusal(
                f"The request was due by {day_text(deadline)}, the fifth working day after "
                f"delinquency, {MEDICAL_RULE}. You may still choose to accept it late.",
                "received",
            )
        return _add(desk, action, case, "medical", received, last)


def _medical_deadline(desk: Desk, case: Case, received: date) -> date:
    """From the newest debt that was on the account that day: a request for it holds the home."""
    dues = [
        case.due(debt.due) for debt in case.standing.open_debts if debt.entry.day <= received
    ] + [case.due(part.due) for part in case.behind]
    if not dues:
        return date.max
    return debt_dates(DisconnectionFacts(due=max(dues)), calendar(desk)).grace_ends


def add_pledge(
    desk: Desk,
    account_id: int,
    agency: str,
    amount: Decimal,
    received: date | None = None,
    through: date | None = None,
) -> Hold:
    """It protects the billing period in which it came, and on to `through` if that is later.

    The money itself is posted as a payment when it arrives.
    """
    agency = clean(agency, "agency", 100, "the assistance provider's name")
    amount = checked_amount(amount)
    with desk.action("assistance pledge") as action:
        case = _home(desk, account_id)
        received = _received(case, received, "received")
        if through and check_day(through, case.today + FURTHEST_AHEAD, "through") < received:
            raise Refusal("The pledge would end before it came. Check both dates.", "through")
        return _add(desk, action, case, "pledge", received, through, None, amount, agency)


def dispute_facts(
    desk: Desk,
    case: Case,
    bill_id: int,
    raised: date | None = None,
    disputed: Decimal | None = None,
    average_use: Decimal | None = None,
) -> DisputeFacts:
    """The average is priced on the disputed bill's own rates, without its one-time charges."""
    item = _debt(case, bill_id, "bill_id")
    if item.entry.kind != "bill":
        raise Refusal("Only a bill can be disputed. Choose one.", "bill_id")
    kept = kept_bills(desk, [bill_id])[bill_id]
    bill, average_bill = kept.bill, None
    if average_use is None:
        average_use = _average_use(desk, case, bill.start, bill.end)
    if average_use is not None:
        request = replace(
            kept.request, true_quantity=average_use, version_date=bill.version_date, charges=()
        )
        average_bill = max(desk.pricer().price(request).total, ZERO)
    return DisputeFacts(
        issued=bill.issued,
        due=case.due(item.due),
        raised=_received(case, raised, "raised"),
        billed=bill.total - returned_from(desk, case.account.id, bill_id),
        average_bill=average_bill,
        disputed=disputed,
    )


def like_use(case: Case, start: date, end: date) -> tuple[LikeUse, ...]:
    read = (PastUse(p.start, p.end, p.quantity) for p in case.periods if not p.estimated)
    return like_periods(read, start, end)


def similar_use(desk: Desk, case: Case, closing: date) -> list[LikeUse]:
    """Of the same class in the same area and billing month, less this account's own."""
    where = case.account.premises.area, case.account.terms.customer_class
    found = records.similar_use(desk.db, case.account.id, *where, closing)
    return [LikeUse(quantity, (end - start).days) for start, end, quantity in found]


def _average_use(desk: Desk, case: Case, start: date, end: date) -> Decimal | None:
    if like := like_use(case, start, end):
        return average_of(like)
    similar = similar_use(desk, case, end)
    return use_for_days(similar, (end - start).days, 2) if similar else None


def dispute_decision(
    desk: Desk,
    account_id: int,
    bill_id: int,
    raised: date | None = None,
    disputed: Decimal | None = None,
    average_use: Decimal | None = None,
) -> Dispute:
    facts = dispute_facts(desk, load_case(desk, account_id), bill_id, raised, disputed, average_use)
    try:
        return decide_dispute(facts)
    except Refusal as refusal:
        refusal.field = refusal.field.replace("average_bill", "average_use")
        raise


def open_dispute(
    desk: Desk,
    account_id: int,
    bill_id: int,
    reason: str,
    raised: date | None = None,
    disputed: Decimal | None = None,
    average_use: Decimal | None = None,
) -> Hold:
    """One that allows nothing to be withheld is recorded too: it must still be looked into."""
    reason = clean(reason, "reason", 500, "what the customer disputes")
    with desk.action("dispute") as action:
        case = locked_case(desk, account_id)
        raised = raised or case.today
        answer = dispute_decision(desk, account_id, bill_id, raised, disputed, average_use)
        last, amount = answer.withheld_through, answer.withheld
        return _add(desk, action, case, "dispute", raised, last, bill_id, amount, reason)


def exclude_debt(
    desk: Desk, account_id: int, entry_id: int, ground: str, amount: Decimal | None = None
) -> Hold:
    """Mark all or part of a debt as one that 7.45(4)(E) never allows a disconnection for."""
    ground = pick("kind of debt", ground, EXCLUDED_DEBTS, "ground")
    with desk.action("debt excluded") as action:
        case = locked_case(desk, account_id)
        whole = _debt(case, entry_id, "entry_id").entry.amount
        if (amount := whole if amount is None else checked_amount(amount)) > whole:
            raise Refusal(f"That debt is only {dollars(whole)}. Enter that or less.", "amount")
        return _add(desk, action, case, "excluded", case.today, None, entry_id, amount, ground)


def clear_estimate(desk: Desk, account_id: int, bill_id: int, reason: str) -> Hold:
    """An estimated bill may be collected on once it is known why the meter was not read."""
    reason = clean(reason, "reason", required="the approved plan, or the cause beyond our control")
    with desk.action("estimate cleared") as action:
        case = locked_case(desk, account_id)
        if not any(period.bill_id == bill_id and period.estimated for period in case.periods):
            raise Refusal("That is not an estimated bill of this account. Choose one.", "bill_id")
        return _add(desk, action, case, "estimate", case.today, None, bill_id, ZERO, reason)


def end_hold(desk: Desk, account_id: int, hold_id: int, outcome: str) -> None:
    """Resolve a dispute or withdraw a hold. Only a supervisor cuts an illness or pledge short."""
    outcome = clean(outcome, "outcome", 500, "what was found or agreed")
    with desk.action("hold ended", detail=outcome) as action:
        case = locked_case(desk, account_id)
        if not any(hold.id == hold_id and hold.is_open(case.today) for hold in case.holds):
            raise Refusal("That hold has ended already. Open the account again.", "hold_id")
        hold = next(hold for hold in case.recorded_holds if hold.id == hold_id)
        if hold.kind in ("medical", "pledge"):
            desk.require("supervisor", "end a medical hold or a pledge early")
        HOLDS.update(desk.db, replace(hold, ended_on=case.today, outcome=outcome))
        bookkeeping.refresh(desk, [account_id])
        action.account, action.detail = case.account.number, f"{hold.title}: {outcome}"


def _home(desk: Desk, account_id: int) -> Case:
    case = locked_case(desk, account_id)
    if not case.home:
        raise Refusal(f"{HOMES_ONLY} Check the account's class.")
    return case


def _received(case: Case, day: date | None, field: str) -> date:
    if day and check_day(day, case.today, field) < case.today - _LONGEST_AGO:
        raise Refusal(f"{day_text(day)} is over a year ago. Check the year.", field)
    return day or case.today


def _debt(case: Case, entry_id: int, field: str) -> Debt:
    if debt := case.standing.debt(entry_id):
        return debt
    raise Refusal("That is canceled, or is no debt of this account. Choose another.", field)


def _add(
    desk: Desk,
    action: Action,
    case: Case,
    kind: HoldKind,
    first: date,
    last: date | None,
    entry_id: int | None = None,
    amount: Decimal = ZERO,
    detail: str = "",
) -> Hold:
    hold = Hold(0, case.account.id, kind, first, last, entry_id, amount, detail, desk.clerk)
    for other in case.recorded_holds:
        same = (
            other.entry_id == entry_id if entry_id else replace(other, id=0, made_on=None) == hold
        )
        if same and other.kind == kind and not other.ended_on:
            raise Refusal(f"{hold.title}: this is on the account already. End it to change it.")
    action.account = case.account.number
    said = f"From {first}", dollars(amount) if amount else "", detail
    action.detail = ", ".join(filter(None, said))
    [hold] = HOLDS.add(desk.db, [replace(hold, made_on=case.today)])
    bookkeeping.refresh(desk, [case.account.id])
    return hold
