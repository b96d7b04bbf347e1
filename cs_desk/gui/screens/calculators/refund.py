"""A deposit's refund, with each year's interest rate asked for once."""

from decimal import Decimal
from functools import partial
from typing import ClassVar

from cs_desk.basics.errors import Refusal
from cs_desk.basics.progress import batches
from cs_desk.desk.calculators import deposits
from cs_desk.desk.rates.figures import deposit_rates
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.fields import CheckField, PercentField
from cs_desk.gui.widgets.form import FormRow
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.answer import Verdict
from cs_desk.rules.deposit_interest import interest_days
from cs_desk.rules.refund import PaymentRecord, Refund, RefundFacts

_RATES_IN_A_ROW = 4


class RefundCalculator(Calculator[Refund]):
    question = "Is the refund due, and how much?"
    asks = (RefundFacts,)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "good", "no": "warn", "unknown": "info"}

    def build(self) -> None:
        form = self.form
        form.ask("amount", "paid_on", "refund_on")
        form.ask("unpaid", "interest_paid_to")

        self._rates: dict[int, PercentField] = {}
        self._typed: dict[int, str] = {}
        self._on_file: dict[int, Decimal] = {}
        self._rate_rows: list[FormRow] = []
        self._rate_group = form.group()
        self._rate_note = Label(kind="small", wrap=True)
        with form.inside(self._rate_group):
            form.place(self._rate_note)
        self._keep_button = Button("Keep the changed rate", self._keep_all, "quiet", "save")
        self._keep_row = form.row(self._keep_button, STRETCH)

        form.section("Is it due?")
        form.ask("residential", "service_ended", STRETCH)
        self.record = form.group()
        with form.inside(self.record):
            form.ask("bills_paid", "late_bills")
            form.ask("disconnected")
            form.ask("delinquent_now")
        self.add_document("Refund statement", self._statement)

    def arrange(self) -> None:
        form = self.form
        self.record.setVisible(form["residential"].value() and not form["service_ended"].value())
        form["late_bills"].optional = form["bills_paid"].blank  # a blank is not a clean record
        before, self._on_file = self._on_file, deposit_rates(self.desk)
        paid_on, refund_on = form["paid_on"].peek(), form["refund_on"].peek()
        if paid_on and refund_on:
            try:
                paid_to = form["interest_paid_to"].peek()
                self._ask_for(list(interest_days(paid_on, refund_on, paid_to)))
            except Refusal:
                self._ask_for([])
        for year, field in self._rates.items():
            if before.get(year) != self._on_file.get(year) and field.peek() == before.get(year):
                field.set(self._on_file.get(year))
        self._rate_group.setVisible(bool(self._rates))
        missing = any(year not in self._on_file for year in self._rates)
        ask = "Enter the rate that the Public Utility Commission of Texas set for each year."
        kept = "It is kept." if self.desk.may("supervisor") else "A supervisor can keep it on file."
        self._rate_note.say(f"{ask} {kept}" if missing else "", "warn")
        self._keep_row.setVisible(any(year in self._on_file for year in self._unkept()))
        self.shell.allow(self._keep_button, "supervisor")

    def work(self) -> Refund:
        record = None if self.form.given("bills_paid") is None else self.form.read(PaymentRecord)
        rates = {year: field.value() for year, field in self._rates.items()}
        return deposits.refund(self.desk, self.form.read(RefundFacts, record=record), rates)

    def _ask_for(self, years: list[int]) -> None:
        if years == list(self._rates):
            return
        self._typed |= {year: self._rates[year].text() for year in self._unkept()}
        while self._rate_rows:
            self.form.remove(self._rate_rows.pop())
        self._rates = {year: PercentField(f"rate-{year}", f"{year} rate") for year in years}
        for year, field in self._rates.items():
            field.set(self._on_file.get(year))
            field.set_text(self._typed.pop(year, field.text()))
            field.settled.connect(partial(self._keep_new, year))
        fields = list(self._rates.values())
        with self.form.inside(self._rate_group):
            for abreast in batches(fields, _RATES_IN_A_ROW):
                self._rate_rows.append(self.form.row(*abreast))

    def _unkept(self) -> dict[int, Decimal]:
        typed = {year: field.peek() for year, field in self._rates.items()}
        return {y: r for y, r in typed.items() if r is not None and r != self._on_file.get(y)}

    def _keep_new(self, year: int) -> None:
        """A first rate is kept as soon as it is entered. Replacing one takes the button."""
        unkept = self._unkept()
        if year in unkept and year not in deposit_rates(self.desk) and self.desk.may("supervisor"):
            self._keep({year: unkept[year]})

    def _keep_all(self) -> None:
        self.focusNextChild()
        self._keep(self._unkept())

    def _keep(self, rates: dict[int, Decimal]) -> None:
        deposits.keep_rates(self.desk, rates)
        self.shell.toast(f"Kept the deposit interest rate for {', '.join(map(str, rates))}.")
        self.refresh()

    def _statement(self) -> None:
        from cs_desk.documents.letters.refund import refund_statement

        answer, letterhead = self.answer, self.desk.settings().letterhead
        assert answer
        dialog = LetterDialog(self, "Refund statement", self.call)
        returned = dialog.form.add(CheckField("returned", "We are returning it now"))
        returned.set(answer.outcome == "yes")
        returned.setEnabled(answer.outcome != "yes")
        credited = dialog.form.add(CheckField("credited", "As a credit on the account"))
        dialog.start(
            lambda to: refund_statement(
                letterhead, to, answer, returned=returned.value(), credited=credited.value()
            )
        )
