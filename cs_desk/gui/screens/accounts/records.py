"""The pages behind the timeline: reads, details and the audit trail."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from msgspec import Struct
from PySide6.QtWidgets import QWidget

from cs_desk.accounts.details import CUSTOMER, PREMISES, TERMS
from cs_desk.accounts.model import Account, Installation, Period
from cs_desk.basics.inputs import YES_NO, Fields
from cs_desk.basics.language import period_text, short_date
from cs_desk.basics.money import dollars, plain, round_places
from cs_desk.desk.accounts.starting import family_violence_letter
from cs_desk.desk.admin.audit import AuditEntry, audit_trail
from cs_desk.gui.screens.accounts.actions import ACTIONS
from cs_desk.gui.screens.accounts.search import STATUSES
from cs_desk.gui.screens.accounts.timeline import TimelineLine
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Facts
from cs_desk.rules.curtailment import parse_priority, priority_title
from cs_desk.tariffs.lookup import class_title

Current = Callable[[], Visit]


class UsagePage(ListTable[Period]):
    def __init__(self, current: Current) -> None:
        super().__init__("Use by period", [], "No use is billed yet. Key a read, then post a bill.")
        self._current = current

    def refresh(self) -> None:
        visit = self._current()
        unit = visit.desk.tariff().unit
        meters = {each.id: each.meter.number for each in visit.overview.installations}
        columns: list[ListColumn[Period]] = [
            ListColumn("Period", lambda p: period_text(p.start, p.end), stretch=True),
            ListColumn("Meter", lambda p: meters.get(p.installation_id or 0)),
            ListColumn(
                "Read", lambda p: None if p.end_read is None else plain(p.end_read), "number"
            ),
            ListColumn("Kind", _kind),
            ListColumn("Days", lambda p: p.days, "number"),
            ListColumn(unit, lambda p: p.quantity, "number"),
            ListColumn("A day", lambda p: f"{round_places(p.quantity / p.days, 2):,}", "number"),
            ListColumn("Billed", lambda p: p.total, "money"),
        ]
        self.set_rows(reversed(visit.overview.periods), columns)


def _kind(period: Period) -> str:
    return "Estimated" if period.estimated else "Read" if period.bill_id else "Brought in"


class Details(QWidget):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current = current
        self._left, self._right = Facts(), Facts()
        self._others = ListTable[Account](
            "Other accounts",
            [
                ListColumn(
                    "This customer's other accounts", lambda a: a.premises.address, stretch=True
                ),
                ListColumn("Account", lambda a: a.number),
                ListColumn("Started", lambda a: a.started_on),
                ListColumn("Status", lambda a: STATUSES[a.status][0]),
            ],
        )
        self._others.chosen.connect(lambda account: current().open(account.id))
        sides = row(*((column(facts, STRETCH), 1) for facts in (self._left, self._right)), gap=24)
        self.setLayout(column((Card(Scrolling(sides)), 5), (self._others, 2)))

    def refresh(self) -> None:
        visit = self._current()
        overview, account = visit.overview, visit.account
        who, where, terms = account.customer, account.premises, account.terms
        left = [
            *_facts(CUSTOMER, who, mailing_address=None),
            *_facts(PREMISES, where, county=where.county or "Not given"),
            ("Mailing address", who.mailing_address or "The service address"),
            ("Started", short_date(account.started_on)),
        ]
        if account.stopped_on:
            left.append(("Stopped", short_date(account.stopped_on)))
        if visit.desk.may("supervisor") and (day := family_violence_letter(visit.desk, visit.id)):
            left.append(("Confidential", f"Family-violence letter, given {short_date(day)}"))
        priority = terms.priority and priority_title(parse_priority(terms.priority))
        self._left.set(left)
        self._right.set(
            [
                *_facts(
                    TERMS,
                    terms,
                    customer_class=class_title(terms.customer_class),
                    priority=priority or "Not assigned",
                ),
                *map(_meter, reversed(overview.installations)),
                *(
                    ("Deposit", f"{dollars(held.amount)}, paid {short_date(held.paid_on)}")
                    for held in overview.deposits
                    if not held.ended_on
                ),
            ]
        )
        self._others.set_rows(reversed(overview.other_accounts))
        self._others.setVisible(bool(overview.other_accounts))


def _facts(declared: Fields[Any], record: Struct, **worded: str | None) -> list[tuple[str, str]]:
    """Every declared detail, but those worded as None. The yes-or-no ones share a line."""
    facts, options = [], {}
    for name, each in declared.inputs.items():
        value = getattr(record, name)
        if each.kind is YES_NO:
            options[each.label] = value
        elif name in worded:
            facts += [(each.label, words)] if (words := worded[name]) else []
        elif value in (None, ""):
            facts.append((each.label, "None"))
        else:
            facts.append((each.label, (each.kind.titles or {}).get(value) or each.kind.show(value)))
    if options:
        facts.append(("Options", ", ".join(name for name, on in options.items() if on) or "None"))
    return facts


def _meter(stay: Installation) -> tuple[str, str]:
    meter = stay.meter
    parts = (
        meter.number,
        f"{meter.dials} dials in {meter.read_unit}" if meter.dials else f"in {meter.read_unit}",
        f"multiplier {plain(meter.multiplier)}" if meter.multiplier != Decimal(1) else "",
        f"set {short_date(stay.set_on)}",
        f"removed {short_date(stay.removed_on)}" if stay.removed_on else "",
    )
    return "Earlier meter" if stay.removed_on else "Meter", ", ".join(filter(None, parts))


def _action_title(entry: AuditEntry) -> str:
    return ACTIONS[entry.key].title if entry.key in ACTIONS else entry.action.capitalize()


class AuditTrail(ListTable[AuditEntry]):
    def __init__(self, current: Current, show: Callable[[TimelineLine], object]) -> None:
        columns: list[ListColumn[AuditEntry]] = [
            ListColumn("When", lambda entry: entry.at),
            ListColumn("Who", lambda entry: entry.clerk),
            ListColumn("Action", _action_title),
            ListColumn("Detail", lambda entry: entry.detail, stretch=True),
        ]
        empty = "Nobody has acted on this account alone. Imports and runs are recorded as a whole."
        super().__init__("Audit trail", columns, empty)
        self.chosen.connect(
            lambda e: show(TimelineLine(e.at.date(), _action_title(e), e.detail, e.clerk))
        )
        self._current = current

    def refresh(self) -> None:
        visit = self._current()
        self.set_rows(audit_trail(visit.desk, visit.account.number, limit=2000))
