"""The deposit, and later changes to it."""

from typing import ClassVar

from cs_desk.desk.calculators import deposits
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Prefill
from cs_desk.gui.screens.calculators.documents import open_receipt
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import AmountField, CheckField, DateField, NumberField, WholeField
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.rules.added_deposit import DepositChange, HeavyUseFacts, ResetFacts, TamperingFacts
from cs_desk.rules.answer import Outcome
from cs_desk.rules.deposit import DepositDecision, DepositFacts
from cs_desk.tariffs.model import RESIDENTIAL

_CHANGES: dict[type[deposits.ChangeFacts], str] = {
    HeavyUseFacts: "Use is far above the estimate",
    ResetFacts: "A large customer's reset after 12 months",
    TamperingFacts: "Tampering",
}


class DepositCalculator(Calculator[DepositDecision]):
    question = "Is a deposit due, and how much?"
    tones: ClassVar[dict[Outcome, Tone]] = {"yes": "info", "no": "good"}

    def build(self) -> None:
        form = self.form
        self.add_place()
        self.on = DateField("on", "Applying on")
        self.on.set(self.desk.today())
        self.use = NumberField("monthly_use", "Or monthly use", optional=True)
        form.row(
            AmountField("annual_billings", "Annual billings", optional=True), self.use, self.on
        )
        self.add_figures()
        self.home = form.group()
        with form.inside(self.home):
            age = WholeField("age", "Age", 0, 125, optional=True)
            owes = CheckField("owes_recent_balance", "Owes for gas from the last two years")
            form.row((age, 1), (owes, 3))
            self.prior = CheckField("prior_service", "Had gas service within two years")
            self.late = WholeField("late_payments", "Times late in its last year", 0, 12)
            form.row((self.prior, 3), (self.late, 2))
            guarantee = CheckField("guarantee", "Written guarantee")
            form.row(guarantee, CheckField("credit_rating", "Satisfactory credit rating"), STRETCH)
            form.add(CheckField("family_violence_letter", "Family-violence letter (confidential)"))
        self.highest = NumberField("highest_use", "Highest month's use", optional=True)
        self.business = form.row(
            self.highest, AmountField("highest_bill", "That month's bill", optional=True)
        )
        form.add(CheckField("ever_disconnected", "Was ever cut off for nonpayment"))
        form.add(CheckField("moving", "Our customer, moving within the service area"))
        form.add(AmountField("asked", "Different amount", optional=True))
        self.receipt = self.add_document("Deposit receipt", self._receipt)

    def arrange(self) -> None:
        residential = self.call.customer_class == RESIDENTIAL
        tariff = self.desk.tariff(self.call.utility)
        self.home.setVisible(residential)
        self.late.setEnabled(self.prior.value())
        self.business.setVisible(not residential and any(t.large_from for t in tariff.deposits))
        for field in (self.use, self.highest):
            field.edit.setPlaceholderText(tariff.unit)

    def work(self) -> DepositDecision:
        facts = self.read(DepositFacts)
        return deposits.deposit(self.rating(), self.on.value(), facts, self.use.maybe())

    def present(self) -> None:
        if self.answer and not self.answer.required:
            bar(self.receipt, "No deposit is taken, so there is no receipt.")

    def _receipt(self) -> None:
        assert self.answer
        open_receipt(self, self.call, self.answer.amount, self.on.value())


class AddedDepositCalculator(Calculator[DepositChange]):
    question = "Does the deposit change?"
    tones: ClassVar[dict[Outcome, Tone]] = {"yes": "info", "no": "info"}

    def build(self) -> None:
        form = self.form
        self.add_place()
        self.why = ChoiceField("why", "Why", _CHANGES)
        on = DateField("on", "Date")
        on.set(self.desk.today())
        form.row((self.why, 5), (on, 2))
        fields = (
            AmountField("held", "Deposit held"),
            AmountField("estimated", "Annual billings as estimated"),
            AmountField("actual", "Annual billings at actual use"),
            DateField("service_began", "Service began"),
            AmountField("highest_bill", "Highest bill of the last 12 months"),
            DateField("earlier_offense", "Earlier offense, if any", optional=True),
        )
        self.rows = {field.key: form.row(field) for field in fields}

    def arrange(self) -> None:
        if kind := self.why.peek():
            for key, line in self.rows.items():
                line.setVisible(key in kind.__struct_fields__)

    def work(self) -> DepositChange:
        facts: deposits.ChangeFacts = self.read(self.why.value())
        return deposits.deposit_change(self.rating(), facts)

    def fill(self, prefill: Prefill) -> None:
        self.why.set(next(kind for kind in _CHANGES if isinstance(prefill.facts, kind)))
        super().fill(prefill)
