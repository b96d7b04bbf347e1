"""What the rules say of one account now: its alerts, its history, and what may be done."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.collection.case import Case
from cs_desk.collection.records import Complaint, Hold, NoteKind, Notice, PlanState, TestRecord
from cs_desk.desk import papers
from cs_desk.desk.accounts.overview import Overview, overview_of
from cs_desk.desk.calculators import calendar
from cs_desk.desk.calls.complaints import next_answer
from cs_desk.desk.collection import holds
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.deposits.refunding import owed_on_deposits
from cs_desk.desk.desk import Desk
from cs_desk.ledger.open_items import DISPUTE, unpaid
from cs_desk.rules.deferred_plan import payments_text
from cs_desk.rules.disconnection.facts import EXCLUDED_DEBTS
from cs_desk.rules.working_days import WorkingDays
from cs_desk.store.collection.demands import DEMANDS
from cs_desk.store.collection.records import COMPLAINTS, NOTES, NOTICES, TESTS
from cs_desk.store.ledger import requests

AlertTone = Literal["bad", "warn", "info"]
_DECLINED_SHOWN = timedelta(7)
_TONES: tuple[AlertTone, ...] = ("bad", "warn", "info")
_NOTE_TITLES: dict[NoteKind, str] = {
    "note": "Note",
    "postcard": "Self-read postcard sent",
    "offer": "Payment schedule offered",
    "delay": "Elderly delay",
    "plan-ended": "Payment plan ended",
    "answer": "Complaint answered",
    "excuse": "Excuse of a late bill",
    "plan-restored": "Payment plan restored",
    "plan-voided": "Payment plan voided",
    "notice-withdrawn": "Termination notice withdrawn",
    "struck": "Disconnection struck",
}


class Alert(Struct, frozen=True):
    kind: str  # for programs; the words may change
    tone: AlertTone
    title: str
    text: str


class Event(Struct, frozen=True):
    day: date
    kind: str
    title: str
    detail: str
    clerk: str
    id: int
    amount: Decimal | None = None  # never part of the balance


class Briefing(Struct, frozen=True):
    alerts: list[Alert]  # worst first
    events: list[Event]  # newest first
    plan: PlanState | None
    holds: list[Hold]
    complaints: list[Complaint]
    test: TestRecord | None
    notice: Notice | None


def brief(desk: Desk, account_id: int, case: Case | None = None) -> Briefing:
    """`case` saves loading it again, for a caller that has it from the same snapshot."""
    db = desk.db
    with db.snapshot():
        case, days = case or load_case(desk, account_id), calendar(desk)
        complaints, tests = COMPLAINTS.of_account(db, account_id), TESTS.of_account(db, account_id)
        summary = Briefing(
            alerts=[],
            events=sorted(_events(desk, case, complaints, tests), key=lambda event: event.day)[
                ::-1
            ],
            plan=case.plan,
            holds=case.open_holds,
            complaints=[complaint for complaint in complaints if not complaint.closed_on],
            test=next((test for test in tests if not test.tested_on), None),
            notice=case.notice if case.account.status == "active" else None,
        )
        alerts = [
            *_debt_alerts(case, summary),
            *_demand_alerts(case),
            *_customer_alerts(case),
            *_request_alerts(desk, account_id),
            *_service_alerts(desk, case, summary, days),
        ]
        summary.alerts.extend(sorted(alerts, key=lambda alert: _TONES.index(alert.tone)))
    return summary


def _title(notice: Notice) -> str:
    return "Termination notice for a deposit" if notice.demand_id else "Termination notice"


def _demand_alerts(case: Case) -> Iterator[Alert]:
    for demand, left in case.demands:
        due = case.due(demand.due)
        tone: AlertTone = "bad" if due < case.today else "warn"
        text = f"{demand.title}. Due {short_date(due)}, apart from the balance."
        yield Alert("deposit-owed", tone, f"Deposit of {dollars(left)} owed", text)


def _debt_alerts(case: Case, summary: Briefing) -> Iterator[Alert]:
    if case.overdue_since:
        since = short_date(case.overdue_since)
        tone: AlertTone = "bad" if case.collectible else "warn"
        yield Alert(
            "past-due", tone, f"{dollars(case.past_due)} past due", f"The oldest was due {since}."
        )
    for notice in case.live_notices if case.account.status == "active" else ():
        text = (
            f"Sent {short_date(notice.mailed)}, for disconnection from "
            f"{short_date(notice.disconnect_on)}. {dollars(case.noticed(notice))} of it is unpaid."
        )
        yield Alert("deposit-notice" if notice.demand_id else "notice", "bad", _title(notice), text)
    if (plan := case.plan) and plan.status == "broken":
        text = f"{dollars(plan.overdue)} is overdue, and {dollars(plan.left)} of the plan is left."
        yield Alert("plan-broken", "bad", "Payment plan broken", text)
    elif plan and plan.status == "kept":
        in_plan = [part for part in case.open.owed if part.plan_id == plan.id]
        text = f"{dollars(plan.left)} is left."
        if day := min((part.due for part in in_plan if part.asked_for), default=None):
            amount = unpaid(part for part in in_plan if part.asked_for and part.due == day)
            text += f" Next: {dollars(amount)} on {short_date(case.due(day))}."
        yield Alert("plan", "info", "On a payment plan", text)
    for due_on in sorted({part.due for part in case.deferred}):
        text = (
            f"Extreme weather moved its due date to {short_date(due_on)}. "
            "Offer a payment schedule, 7.460(c)."
        )
        yield Alert("deferred", "info", "Bill deferred", text)
    marked = {hold.entry_id for hold in case.protecting("excluded")}
    for each in case.protected:
        if each.ground != DISPUTE and each.entry_id not in marked:
            rule = EXCLUDED_DEBTS[each.ground][0]
            estimated = each.ground == "estimated"
            what = "was estimated" if estimated else "corrects one over six months old"
            text = f"It is still owed, but bill {each.entry_id} {what}, {rule}."
            yield Alert("excluded", "warn", f"Do not disconnect for {dollars(each.amount)}", text)
    for hold in summary.holds:
        if hold.kind != "estimate":
            text = holds.hold_text(hold, case.today)
            if hold.kind == "medical" and case.past_due and not case.plan:
                text += " The customer still has to sign an installment agreement."
            yield Alert(hold.kind, "warn", hold.title, text)


def _customer_alerts(case: Case) -> Iterator[Alert]:
    if written_off := case.open.written_off:
        text = "The customer still owes it. A payment to this account recovers it."
        yield Alert("written-off", "warn", f"{dollars(written_off)} written off", text)
    for other in case.other_accounts:
        where = f"on account {other.number}"
        if other.open.credit and (other.closed or case.open.parts):
            title = f"Credit of {dollars(other.open.credit)} {where}"
            text = "It is this customer's, and can be transferred from there."
            yield Alert("credit-elsewhere", "warn" if case.open.parts else "info", title, text)
        elif other.open.parts and (other.closed or other.open.past_due(case.today)):
            title = f"Owes {dollars(unpaid(other.open.parts))} {where}"
            text = "That account is closed." if other.closed else "Some of it is past due."
            if other.open.written_off:
                text = f"{dollars(other.open.written_off)} of it is written off."
            yield Alert("owes-elsewhere", "warn", title, text)


def _request_alerts(desk: Desk, account_id: int) -> Iterator[Alert]:
    for request in requests.waiting_on(desk.db, account_id):
        yield Alert("approval", "warn", "Waiting for a supervisor", request.text)
    for request, made in requests.declined_since(
        desk.db, account_id, desk.today() - _DECLINED_SHOWN
    ):
        title = f"{request.kind.capitalize()} of {dollars(request.amount)} declined"
        yield Alert("declined", "info", title, f"By {made.clerk}: {made.reason}")


def _service_alerts(
    desk: Desk, case: Case, summary: Briefing, days: WorkingDays
) -> Iterator[Alert]:
    account = case.account
    if account.status == "off":
        event = case.events[-1]
        yield Alert("gas-off", "bad", "Gas off", f"Since {short_date(event.day)}: {event.reason}.")
    if case.home and case.today in case.freezes and account.status != "closed":
        text = "No disconnection today. A bill due now is deferred: offer a schedule, 7.460."
        yield Alert("weather", "warn", "Weather emergency", text)
    for complaint in summary.complaints:
        owed, due = next_answer(complaint, days)
        tone: AlertTone = "bad" if due and due <= case.today else "warn"
        yield Alert(
            "complaint",
            tone,
            "Open complaint",
            f"{owed} by {short_date(due)}." if due else f"{owed}.",
        )
    if summary.test:
        text = f"Asked for on {short_date(summary.test.requested_on)}."
        yield Alert("meter-test", "info", "Meter test waiting", text)
    for each in owed_on_deposits(desk, [account.id]):
        text = each.problem if each.amount is None else f"{dollars(each.amount)} is owed."
        yield Alert(f"deposit-{each.kind}", "warn", f"Deposit {each.kind} due", text)
    if case.periods and case.periods[-1].estimated:
        yield Alert("estimated", "info", "Last bill estimated", "The meter was not read for it.")
    if account.terms.elderly_delay:
        yield Alert(
            "delay", "info", "Elderly delay", "Each bill is due 25 days after issue, 7.45(2)(E)."
        )


def _events(
    desk: Desk, case: Case, complaints: list[Complaint], tests: list[TestRecord]
) -> Iterator[Event]:
    key = case.account.id
    for hold in case.holds:
        text = holds.hold_text(hold, hold.first)
        yield Event(
            day=hold.first,
            kind=hold.kind,
            title=hold.title,
            detail=text,
            clerk=hold.clerk,
            id=hold.id,
            amount=hold.amount or None,
        )
        if hold.ended_on:
            yield Event(hold.ended_on, hold.kind, f"{hold.title} ended", hold.outcome, "", hold.id)
    for demand in DEMANDS.of_account(desk.db, key):
        text = f"{dollars(demand.amount)} by {short_date(demand.due)}. {demand.title}."
        yield Event(demand.made_on, "demand", "Deposit demanded", text, demand.clerk, demand.id)
        if day := demand.withdrawn_on:
            yield Event(day, "demand", "Deposit demand withdrawn", demand.reason, "", demand.id)
    for n in NOTICES.of_account(desk.db, key):
        text = (
            f"Pay by {short_date(n.last_day_to_pay)}; "
            f"disconnection from {short_date(n.disconnect_on)}."
        )
        yield Event(
            day=n.mailed,
            kind="notice",
            title=_title(n),
            detail=text,
            clerk=n.clerk,
            id=n.id,
            amount=n.amount,
        )
    for made in papers.agreements(desk, key):
        signed, parts = made.paper, made.paper.installments
        text = f"{payments_text(parts)}, from {short_date(parts[0].due)}."
        yield Event(
            day=signed.dated,
            kind="plan",
            title="Payment plan",
            detail=text,
            clerk=made.clerk,
            id=made.about,
            amount=signed.total,
        )
    for c in complaints:
        title = "Complaint through the regulator" if c.via_regulator else "Complaint"
        yield Event(c.received, "complaint", title, c.nature, c.clerk, c.id)
        if c.closed_on:
            yield Event(c.closed_on, "complaint", "Complaint closed", c.outcome, "", c.id)
    for t in tests:
        text = f"Meter {t.meter}; " + (f"fee {dollars(t.fee)}." if t.fee else "no fee.")
        yield Event(t.requested_on, "meter-test", "Meter test asked for", text, t.clerk, t.id)
        if t.tested_on:
            yield Event(t.tested_on, "meter-test", "Meter tested", t.outcome, "", t.id)
    for note in NOTES.of_account(desk.db, key):
        yield Event(note.day, note.kind, _NOTE_TITLES[note.kind], note.text, note.clerk, note.id)


def whole_account(desk: Desk, account_id: int) -> tuple[Overview, Briefing, Case]:
    """The books and what the rules make of them, as of one moment."""
    with desk.db.snapshot():
        case = load_case(desk, account_id)
        return overview_of(desk, case), brief(desk, account_id, case), case
