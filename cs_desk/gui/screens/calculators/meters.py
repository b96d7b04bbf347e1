"""Disputed bills, estimated reads, meter tests and stopped meters."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import ClassVar

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import date_text
from cs_desk.basics.money import percent_text
from cs_desk.basics.typed import parse_percent
from cs_desk.desk.calculators import meters
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Prefill
from cs_desk.gui.screens.calculators.documents import open_postcard
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import (
    AmountField,
    CheckField,
    DateField,
    LineField,
    NumberField,
    WholeField,
)
from cs_desk.gui.widgets.form import Form
from cs_desk.rules.answer import Outcome
from cs_desk.rules.dispute import Dispute, DisputeFacts, decide_dispute
from cs_desk.rules.estimated_read import Estimate, EstimateFacts, estimate_read
from cs_desk.rules.like_periods import LikeUse, PastUse
from cs_desk.rules.meter_test import (
    TOLERANCE,
    MeterTest,
    MeterTestFacts,
    StoppedMeter,
    StoppedMeterFacts,
    charge_stopped_meter,
)
from cs_desk.rules.payment_terms import due_date

_YEARS = ("a year ago", "two years ago")
_MOST_BILLS = 8  # six months can touch seven, and one more for a short period


class _LikePeriods:
    """Use in the same period of the two years before."""

    def __init__(self, form: Form, with_days: bool = True) -> None:
        self.uses = [NumberField(f"use {when}", f"Use {when}", optional=True) for when in _YEARS]
        self._days = [
            WholeField(
                f"days {when}", f"Days {when}", 1, 366, optional=True, placeholder="The same"
            )
            for when in _YEARS
        ]
        for fields in zip(self.uses, self._days, strict=True) if with_days else [self.uses]:
            form.row(*fields)
        form.aliases["like"] = self.uses[0].key

    def value(self) -> tuple[LikeUse, ...]:
        pairs = zip(self.uses, self._days, strict=True)
        return tuple(LikeUse(use.value(), days.maybe()) for use, days in pairs if not use.blank)

    def require_days(self) -> None:
        for use, days in zip(self.uses, self._days, strict=True):
            days.optional = use.blank
            days.edit.setPlaceholderText("")

    def set(self, like: Sequence[LikeUse]) -> None:
        for use, days, given in zip(self.uses, self._days, like, strict=False):
            use.set(given.quantity)
            days.set(given.days)


class DisputeCalculator(Calculator[Dispute]):
    question = "What must be paid now?"
    tones: ClassVar[dict[Outcome, Tone]] = {"yes": "good", "no": "warn"}

    def build(self) -> None:
        form = self.form
        self.issued = DateField("issued", "Bill issued")
        self.due = DateField("due", "Due date", optional=True)
        raised = DateField("raised", "Disputed on")
        raised.set(self.desk.today())
        form.row(self.issued, self.due, raised)
        form.row(
            AmountField("billed", "Amount billed"),
            AmountField("disputed", "Part in dispute", optional=True, placeholder="All"),
            DateField("resolved", "Resolved on", optional=True),
        )
        form.section("The same period in earlier years, or similar customers'")
        self.like = _LikePeriods(form, with_days=False)
        self.pricing = form.group()
        with form.inside(self.pricing):
            self.add_place()
            self.start = DateField("start", "Opening read date")
            self.end = DateField("end", "Closing read date")
            form.row(self.start, self.end)
        self.add_figures()
        form.add(AmountField("average_bill", "Or the average bill at current rates", optional=True))

    def arrange(self) -> None:
        self.pricing.setVisible(not all(use.blank for use in self.like.uses))
        for use in self.like.uses:
            use.edit.setPlaceholderText(self.desk.tariff(self.call.utility).unit)
        issued = self.issued.peek()
        self.due.edit.setPlaceholderText(date_text(self._usual(issued)) if issued else "m/d/yyyy")

    def work(self) -> Dispute:
        facts = self.read(DisputeFacts, due=self.due.maybe() or self._usual(self.issued.value()))
        if not (like := self.like.value()):
            return decide_dispute(facts)
        period = self.start.value(), self.end.value()
        return meters.dispute_on_use(self.rating(), facts, *period, like)

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        if self.form.fields["average_bill"].blank:
            self.like.set(prefill.like)
        for bill in prefill.bills[:1]:
            self.write(bill)

    def _usual(self, issued: date) -> date:
        return due_date(issued, self.desk.settings().due_days)


def _unit_field(calculator: Calculator[Estimate] | Calculator[StoppedMeter]) -> ChoiceField[str]:
    field = ChoiceField[str]("unit", "Unit", ("Ccf", "Mcf"))
    if utility := calculator.call.utility or calculator.desk.settings().utility:
        field.set(calculator.desk.tariff(utility).unit)
    return field


class EstimateCalculator(Calculator[Estimate]):
    question = "May we estimate, and how much?"

    def build(self) -> None:
        form = self.form
        form.row(
            DateField("start", "Period starts"),
            DateField("end", "Period ends"),
            DateField("last_actual", "Last actual read on"),
        )
        months = WholeField("months_without_access", "Months without access", 0, 120)
        months.set(1)
        form.row(
            NumberField("start_read", "Opening read", optional=True), _unit_field(self), months
        )
        form.section("Like periods")
        self.like = _LikePeriods(form)
        form.add(CheckField("similar_customers", "No history: this is similar customers' use"))
        self.add_document("Self-read postcard", partial(open_postcard, self, self.call))

    def work(self) -> Estimate:
        return estimate_read(self.read(EstimateFacts, like=self.like.value()))

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        assert isinstance(prefill.facts, EstimateFacts)
        self.like.set(prefill.facts.like)


class StoppedMeterCalculator(Calculator[StoppedMeter]):
    question = "How much use may be charged?"
    tones: ClassVar[dict[Outcome, Tone]] = {"yes": "info"}

    def build(self) -> None:
        found = DateField("found_on", "Found on")
        found.set(self.desk.today())
        self.form.row(DateField("stopped_on", "Stopped on"), found, _unit_field(self))
        self.form.section("Like periods, or similar customers' if there is no history")
        self.like = _LikePeriods(self.form)

    def arrange(self) -> None:
        self.like.require_days()

    def work(self) -> StoppedMeter:
        return charge_stopped_meter(self.read(StoppedMeterFacts, like=self.like.value()))

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        assert isinstance(prefill.facts, StoppedMeterFacts)
        self.like.set(prefill.facts.like)


def _parse_error(text: str) -> Decimal:
    """`4% fast`, `4% slow`, or a signed percentage."""
    number, _, way = text.strip().casefold().rpartition(" ")
    if way not in ("fast", "slow"):
        return parse_percent(text, signed=True)
    return parse_percent(number) * (1 if way == "fast" else -1)


def _error_text(error: Decimal) -> str:
    return f"{percent_text(abs(error))} {'slow' if error < 0 else 'fast'}"


class MeterTestCalculator(Calculator[MeterTest]):
    question = "What does the test cost, and change?"
    tones: ClassVar[dict[Outcome, Tone]] = {"yes": "info", "no": "good"}

    def build(self) -> None:
        form = self.form
        self.add_place(needs_area=False)
        tested = DateField("tested_on", "Tested on")
        tested.set(self.desk.today())
        self.last = DateField("last_test", "Last test, if any", optional=True)
        self.error = LineField(
            "error", "Result", _parse_error, _error_text, optional=True, placeholder="4% fast"
        )
        form.row(tested, self.last, self.error)
        same = CheckField("same_customer", "That test was for this customer here")
        same.set(True)
        fee = AmountField("fee", "Fee", optional=True, placeholder="The tariff's")
        self.earlier = form.row((same, 2), fee)
        self.waive = form.row(CheckField("waive_underbilling", "Waive the underbilling"))
        self.correction = form.group()
        self.bills = [
            (
                DateField(f"start {n}", f"Bill {n} from", optional=True),
                DateField(f"end {n}", f"Bill {n} to", optional=True),
                NumberField(f"use {n}", f"Bill {n} use", optional=True),
            )
            for n in range(1, _MOST_BILLS + 1)
        ]
        with form.inside(self.correction):
            form.section("Bills to reprice, with the use that each registered")
            self.lines = [form.row(*fields) for fields in self.bills]
        self.add_figures()

    def arrange(self) -> None:
        error = self.error.peek() or Decimal(0)
        self.earlier.setVisible(not self.last.blank)
        self.waive.setVisible(error < -TOLERANCE)
        self.correction.setVisible(abs(error) > TOLERANCE and not self.given("waive_underbilling"))
        used = [n for n, fields in enumerate(self.bills) if not all(f.blank for f in fields)]
        previous = None
        for n, (start, end, use) in enumerate(self.bills):
            self.lines[n].setVisible(n <= max(used, default=-1) + 1)
            start.edit.setPlaceholderText(date_text(previous) if previous else "m/d/yyyy")
            start.optional = n not in used or previous is not None
            end.optional = use.optional = n not in used
            previous = end.peek()

    def work(self) -> MeterTest:
        billed: list[PastUse] = []
        for start, end, use in self.bills:
            if self.given(end.key):
                opened = billed[-1].end if billed and start.blank else start.value()
                if opened >= end.value():
                    raise Refusal("The period must end after it starts. Check it.", end.key)
                billed.append(PastUse(opened, end.value(), use.value()))
        return meters.meter_test(self.rating(), self.read(MeterTestFacts), billed).test

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        latest = sorted(prefill.bills, key=lambda past: past.end)[-_MOST_BILLS:]
        for (start, end, use), past in zip(self.bills, latest, strict=False):
            start.set(past.start)
            end.set(past.end)
            use.set(past.quantity)
