"""Disputed bills, estimated reads, meter tests and stopped meters."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import ClassVar

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import date_text
from cs_desk.desk.calculators import meters
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Prefill
from cs_desk.gui.screens.calculators.documents import open_postcard
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.fields import DateField, NumberField, WholeField
from cs_desk.gui.widgets.form import Form
from cs_desk.rules.answer import Verdict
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
    asks = (DisputeFacts,)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "good", "no": "warn"}

    def build(self) -> None:
        form = self.form
        form.ask("issued", "due", "raised")
        form.ask("billed", "disputed", "resolved")
        form.section("The same period in earlier years, or similar customers'")
        self.like = _LikePeriods(form, with_days=False)
        self.pricing = form.group()
        with form.inside(self.pricing):
            self.add_place()
            self.start = DateField("start", "Opening read date")
            self.end = DateField("end", "Closing read date")
            form.row(self.start, self.end)
        self.add_figures()
        form.ask("average_bill")

    def arrange(self) -> None:
        self.pricing.setVisible(not all(use.blank for use in self.like.uses))
        for use in self.like.uses:
            use.edit.setPlaceholderText(self.desk.tariff(self.call.utility).unit)
        issued = self.form["issued"].peek()
        self.form.when_blank("due", date_text(self._usual(issued)) if issued else "m/d/yyyy")

    def work(self) -> Dispute:
        due = self.form["due"].maybe() or self._usual(self.form["issued"].value())
        facts = self.form.read(DisputeFacts, due=due)
        if not (like := self.like.value()):
            return decide_dispute(facts)
        period = self.start.value(), self.end.value()
        return meters.dispute_on_use(self.rating(), facts, *period, like)

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        if self.form["average_bill"].blank:
            self.like.set(prefill.like)
        for bill in prefill.bills[:1]:
            self.form.write(bill)

    def _usual(self, issued: date) -> date:
        return due_date(issued, self.desk.settings().due_days)


def _use_tariff_unit(calculator: Calculator[Estimate] | Calculator[StoppedMeter]) -> None:
    if utility := calculator.call.utility or calculator.desk.settings().utility:
        calculator.form["unit"].set(calculator.desk.tariff(utility).unit)


class EstimateCalculator(Calculator[Estimate]):
    question = "May we estimate, and how much?"
    asks = (EstimateFacts,)

    def build(self) -> None:
        form = self.form
        form.ask("start", "end", "last_actual")
        form.ask("start_read", "unit", "months_without_access")
        _use_tariff_unit(self)
        form.section("Like periods")
        self.like = _LikePeriods(form)
        form.ask("similar_customers")
        self.add_document("Self-read postcard", partial(open_postcard, self, self.call))

    def work(self) -> Estimate:
        return estimate_read(self.form.read(EstimateFacts, like=self.like.value()))

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        assert isinstance(prefill.facts, EstimateFacts)
        self.like.set(prefill.facts.like)


class StoppedMeterCalculator(Calculator[StoppedMeter]):
    question = "How much use may be charged?"
    asks = (StoppedMeterFacts,)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "info"}

    def build(self) -> None:
        self.form.ask("stopped_on", "found_on", "unit")
        _use_tariff_unit(self)
        self.form.section("Like periods, or similar customers' if there is no history")
        self.like = _LikePeriods(self.form)

    def arrange(self) -> None:
        self.like.require_days()

    def work(self) -> StoppedMeter:
        return charge_stopped_meter(self.form.read(StoppedMeterFacts, like=self.like.value()))

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        assert isinstance(prefill.facts, StoppedMeterFacts)
        self.like.set(prefill.facts.like)


class MeterTestCalculator(Calculator[MeterTest]):
    question = "What does the test cost, and change?"
    asks = (MeterTestFacts,)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "info", "no": "good"}

    def build(self) -> None:
        form = self.form
        self.add_place(needs_area=False)
        form.ask("tested_on", "last_test", "error")
        self.earlier = form.ask(("same_customer", 2), "fee")
        self.waive = form.ask("waive_underbilling")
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
        error = self.form["error"].peek() or Decimal(0)
        self.earlier.setVisible(not self.form["last_test"].blank)
        self.waive.setVisible(error < -TOLERANCE)
        waived = self.form.given("waive_underbilling")
        self.correction.setVisible(abs(error) > TOLERANCE and not waived)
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
            if self.form.given(end.key):
                opened = billed[-1].end if billed and start.blank else start.value()
                if opened >= end.value():
                    raise Refusal("The period must end after it starts. Check it.", end.key)
                billed.append(PastUse(opened, end.value(), use.value()))
        return meters.meter_test(self.rating(), self.form.read(MeterTestFacts), billed).test

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        latest = sorted(prefill.bills, key=lambda past: past.end)[-_MOST_BILLS:]
        for (start, end, use), past in zip(self.bills, latest, strict=False):
            start.set(past.start)
            end.set(past.end)
            use.set(past.quantity)
