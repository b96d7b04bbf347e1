"""All that has happened on an account, as one list."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from cs_desk.accounts.model import AccountCharge, BillHead, Read, ServiceEvent
from cs_desk.basics.language import period_text, short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.collection.case import Case
from cs_desk.collection.records import HOLD_TITLES
from cs_desk.desk.accounts.briefing import Briefing, Event
from cs_desk.desk.accounts.overview import Overview
from cs_desk.desk.actions.declaring import LineRecord
from cs_desk.desk.admin.audit import AuditEntry
from cs_desk.desk.meters.reads import READ_KINDS
from cs_desk.gui.theme import Tone
from cs_desk.ledger.debts import Debt
from cs_desk.ledger.entries import METHODS, Entry
from cs_desk.ledger.kinds import BILLED
from cs_desk.ledger.open_items import unpaid

_OFF_REASONS = {
    "nonpayment": "For nonpayment",
    "deposit": "For an unpaid deposit",
    "tampering": "For tampering",
    "request": "At the customer's request",
    "danger": "For a dangerous condition",
}
# By an event's kind: the key of the action that begins it, and of the one that ends it.
_MADE_BY = {
    "medical": ("medical", "end-hold"),
    "pledge": ("pledge", "end-hold"),
    "dispute": ("dispute", "end-hold"),
    "excluded": ("exclude", "end-hold"),
    "estimate": ("clear-estimate", "end-hold"),
    "notice": ("notice", ""),
    "plan": ("plan", ""),
    "demand": ("demand-deposit", "withdraw-demand"),
    "plan-restored": ("restore-plan", ""),
    "plan-voided": ("void-plan", ""),
    "notice-withdrawn": ("withdraw-notice", ""),
    "struck": ("strike-disconnection", ""),
    "complaint": ("complaint", "answer-complaint"),
    "meter-test": ("meter-test", "test-result"),
    "note": ("note", ""),
    "postcard": ("postcard", ""),
    "offer": ("offer-schedule", ""),
    "delay": ("delay", ""),
    "plan-ended": ("end-plan", ""),
    "answer": ("answer-complaint", ""),
}
# Actions whose lines are alike, or that make a line besides their own.
_ALSO_AS = {
    "end-delay": ("delay",),
    "estimate": ("read",),
    "transfer": ("stop", "charge"),
    **dict.fromkeys(("start", "reconnect", "return-payment", "meter-test"), ("charge",)),
}
_RECORDS: dict[str, LineRecord] = {
    "plan": "plan",
    "notice": "notice",
    "demand": "demand",
    "complaint": "complaint",
    "meter-test": "meter-test",
    **dict.fromkeys(HOLD_TITLES, "hold"),
}


class TimelineLine(NamedTuple):
    day: date
    title: str
    detail: str
    clerk: str = ""
    source: Entry | Event | Read | AccountCharge | ServiceEvent | None = None
    actions: tuple[str, ...] = ()  # those that are for this line
    status: str = ""
    tone: Tone = "neutral"
    amount: Decimal | None = None  # what it added to the balance
    balance: Decimal | None = None
    made_by: str = ""  # an action's key, by which its time is found in the audit trail
    undone: bool = False
    marks: LineRecord | None = None  # on a line with no source

    @property
    def record(self) -> LineRecord | None:
        if isinstance(self.source, Event):
            return _RECORDS.get(self.source.kind)
        if isinstance(self.source, Entry):
            return "entry"
        if isinstance(self.source, Read):
            return "read"
        if isinstance(self.source, ServiceEvent):
            return "reconnection" if self.source.kind == "on" else "disconnection"
        return "charge" if self.source else self.marks

    @property
    def record_id(self) -> int | date | None:
        if self.marks or isinstance(self.source, Read | ServiceEvent):
            return self.day
        return self.source.id if self.source else None

    @property
    def is_bill(self) -> bool:
        entry = self.source
        return isinstance(entry, Entry) and entry.kind == "bill" and not entry.reverses


def timeline(
    overview: Overview,
    briefing: Briefing,
    case: Case,
    unit: str,
    trail: Callable[[], list[AuditEntry]],
) -> list[TimelineLine]:
    """Newest first. The account's audit trail is read only if a day's order depends on it."""
    account = overview.account
    started = "Brought in" if account.brought_in else "Service started"
    start = TimelineLine(
        account.started_on, started, f"At the read {plain(account.start_read)}", marks="start"
    )
    lines = [
        start,
        *_meter_lines(overview),
        *_entry_lines(overview, case, unit),
        *_event_lines(briefing),
        *_waiting_lines(overview),
    ]
    if account.stopped_on:
        served = (each for each in overview.other_accounts if not each.stopped_on)
        now = "; ".join(f"Now on account {a.number}, {a.premises.address}" for a in served)
        ended = "Voided: opened in error" if account.voided else "Service stopped"
        lines.append(TimelineLine(account.stopped_on, ended, now, made_by="stop", marks="stop"))
    lines.sort(key=lambda line: line.day)
    if any(
        a.day == b.day and not (isinstance(a.source, Entry) and isinstance(b.source, Entry))
        for a, b in pairwise(lines)
        if a is not start
    ):
        lines = _as_done(lines, trail())
    return lines[::-1]


def _as_done(lines: list[TimelineLine], trail: list[AuditEntry]) -> list[TimelineLine]:
    """Each day's lines in the order of the work. Only an entry carries its own time."""
    done = defaultdict[tuple[date, str], list[AuditEntry]](list)
    for row in reversed(trail):
        for key in (row.key, *_ALSO_AS.get(row.key, ())):
            done[row.at.date(), key].append(row)
    audited = {}
    for place, line in reversed(list(enumerate(lines))):
        if rows := done[line.day, line.made_by]:
            audited[place] = rows.pop()
    moments = {}
    for day, places in groupby(range(len(lines)), lambda place: lines[place].day):
        posted = ""
        latest = (posted, 0)  # a line with no time of its own follows those listed before it
        for place in places:
            moment, source = latest, lines[place].source
            if isinstance(source, Entry):
                # Desks' clocks differ, and the running balance needs the entries in their order.
                posted = max(posted, source.at)
                moment = (posted, 0)
            elif place in audited:
                moment = (audited[place].at.isoformat(" "), audited[place].id)
            moments[place], latest = (day, moment), max(latest, moment)
    return [lines[place] for place in sorted(moments, key=moments.__getitem__)]


def _entry_lines(overview: Overview, case: Case, unit: str) -> Iterator[TimelineLine]:
    undone = {entry.reverses for entry in overview.entries}
    heads = {head.id: head for head in overview.bills}
    items = {item.entry.id: item for item in overview.standing.debts}
    balance = ZERO
    for entry in sorted(overview.entries, key=lambda entry: (entry.day, entry.id)):
        balance += entry.amount
        head, item = heads.get(entry.id), items.get(entry.id)
        status, tone = _status(item, case)
        actions: tuple[str, ...] = ()
        if entry.id in undone:
            status = "Canceled" if head else "Reversed"
        else:
            actions = ("compare",) if head else ()
            if any(charge.entry_id == entry.id for charge in overview.withdrawable):
                actions += ("withdraw-charge",)
        yield TimelineLine(
            day=entry.day,
            title=_title(entry, head, overview.account.stopped_on),
            detail=_detail(entry, head, unit),
            clerk=entry.clerk,
            source=entry,
            actions=actions,
            status=status,
            tone=tone,
            amount=entry.amount if entry.amount or head else None,
            balance=balance,
            undone=entry.id in undone,
        )


def _title(entry: Entry, head: BillHead | None, stopped_on: date | None) -> str:
    if head and entry.about:
        return "Corrected bill"
    if head and head.end == stopped_on:
        return "Final bill"
    return "Estimated bill" if head and head.estimated else entry.title


def _detail(entry: Entry, head: BillHead | None, unit: str) -> str:
    if head:
        used = f"{plain(head.quantity, True)} {unit}, {period_text(head.start, head.end)}"
        return ". ".join(filter(None, (used, entry.note)))
    parts = (
        dollars(abs(entry.deposit)) if entry.deposit and not entry.amount else "",
        METHODS.get(entry.method),
        entry.method and entry.reference,
        f"No. {entry.reverses}" if entry.reverses else "",
        entry.note,
    )
    return ", ".join(filter(None, parts))


def _status(item: Debt | None, case: Case) -> tuple[str, Tone]:
    """By the rules' dates: a weather emergency moves a due date."""
    if item is None or (not item.unpaid and item.entry.kind not in BILLED):
        return "", "neutral"
    if past_due := unpaid(part for part in case.overdue if part.debt_id == item.id):
        return f"{dollars(past_due)} past due", "bad"
    if any(part.written_off and part.unpaid for part in item.parts):
        return "Written off", "warn"
    if not item.unpaid:
        return ("Paid late", "warn") if case.late(item) else ("Paid", "good")
    owed = [part for part in item.parts if part.unpaid]
    if any(part.plan_id for part in owed):
        return "In the plan", "info"
    if all(part.withheld(case.today) for part in owed):
        return "Withheld", "info"
    if not any(part.asked_for for part in owed):
        return "On the next bill", "info"
    return f"Due {short_date(case.due(min(part.due for part in owed))).rpartition(',')[0]}", "info"


def _event_lines(briefing: Briefing) -> list[TimelineLine]:
    """A record's second event is its end. A day's ends come last, unless the trail says not."""
    begun: dict[tuple[str, int], TimelineLine] = {}
    ends = []
    for event in reversed(briefing.events):
        begins, ends_it = _MADE_BY.get(event.kind, ("", ""))
        if (event.kind, event.id) in begun:
            ends.append(_event_line(event, ends_it))
        else:
            begun[event.kind, event.id] = _event_line(event, begins)
    return [*begun.values(), *ends]


def _event_line(event: Event, made_by: str) -> TimelineLine:
    owed = f"{dollars(event.amount)}. " if event.kind == "notice" and event.amount else ""
    detail = owed + event.detail
    return TimelineLine(event.day, event.title, detail, event.clerk, event, made_by=made_by)


def _meter_lines(overview: Overview) -> Iterator[TimelineLine]:
    for old, new in pairwise(overview.installations):
        out = f"{old.meter.number} out at {plain(old.removed_read or ZERO)}"
        detail = f"{out}, {new.meter.number} in at {plain(new.set_read)}"
        yield TimelineLine(
            new.set_on, "Meter changed", detail, made_by="change-meter", marks="meter-change"
        )
    for event in overview.events:
        off = event.kind == "off"
        title, key = ("Gas turned off", "disconnect") if off else ("Reconnected", "reconnect")
        why = _OFF_REASONS.get(event.reason, "")
        yield TimelineLine(event.day, title, why, event.clerk, event, made_by=key)


def _waiting_lines(overview: Overview) -> Iterator[TimelineLine]:
    for read in overview.unbilled_reads:
        detail = f"{plain(read.reading)}, {READ_KINDS[read.kind].lower()}. {read.note}".strip()
        yield TimelineLine(
            read.day,
            "Meter read",
            detail,
            source=read,
            status="Not billed",
            tone="warn",
            made_by="read",
        )
    for charge in overview.pending:
        detail = f"{charge.title}, {dollars(charge.amount)} before tax"
        yield TimelineLine(
            charge.day,
            "Service charge",
            detail,
            source=charge,
            status="Next bill",
            tone="info",
            made_by="charge",
        )
