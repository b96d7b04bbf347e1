"""The deposit, and later changes to it."""

from collections.abc import Callable
from typing import ClassVar

from cs_desk.desk.calculators import deposits
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Prefill
from cs_desk.gui.screens.calculators.documents import open_receipt
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.rules.added_deposit import DepositChange, HeavyUseFacts, ResetFacts, TamperingFacts
from cs_desk.rules.answer import Verdict
from cs_desk.rules.deposit import DepositDecision
from cs_desk.tariffs.model import RESIDENTIAL

_CHANGES: dict[type[deposits.ChangeFacts], str] = {
    HeavyUseFacts: "Use is far above the estimate",
    ResetFacts: "A large customer's reset after 12 months",
    TamperingFacts: "Tampering",
}


class DepositCalculator(Calculator[DepositDecision]):
    question = "Is a deposit due, and how much?"
    asks = (deposits.deposit,)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "info", "no": "good"}

    def build(self) -> None:
        form = self.form
        self.add_place()
        form.ask("annual_billings", "monthly_use", "on")
        self.add_figures()
        self.home = form.group()
        with form.inside(self.home):
            form.ask(("age", 1), ("owes_recent_balance", 3))
            form.ask(("prior_service", 3), ("late_payments", 2))
            self.older = form.ask("owes_older_balance")
            form.ask("guarantee", "credit_rating", STRETCH)
            form.ask("family_violence_letter")
        form["late_payments"].optional = False  # a blank count is not a clean record
        self.business = form.ask("highest_use", "highest_bill")
        for name in ("ever_disconnected", "moving", "asked"):
            form.ask(name)
        self.receipt = self.add_document("Deposit receipt", self._receipt)

    def arrange(self) -> None:
        residential = self.call.customer_class == RESIDENTIAL
        tariff = self.desk.tariff(self.call.utility)
        self.home.setVisible(residential)
        prior = self.form["prior_service"].value()
        self.form["late_payments"].setEnabled(prior)
        self.older.setVisible(prior)  # it bears on no other waiver
        self.business.setVisible(not residential and any(t.large_from for t in tariff.deposits))
        for name in ("monthly_use", "highest_use"):
            self.form.when_blank(name, tariff.unit)

    def work(self) -> DepositDecision:
        return self.form.read(deposits.deposit, rating=self.rating())

    def present(self) -> None:
        if self.answer and not self.answer.required:
            bar(self.receipt, "No deposit is taken, so there is no receipt.")

    def _receipt(self) -> None:
        assert self.answer
        open_receipt(self, self.call, amount=self.answer.amount, received=self.form["on"].value())


class AddedDepositCalculator(Calculator[DepositChange]):
    question = "Does the deposit change?"
    asks = tuple(_CHANGES)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "info", "no": "info"}

    def build(self) -> None:
        self.add_place()
        self.why = ChoiceField("why", "Why", _CHANGES)
        self.form.ask((self.why, 5), ("on", 2))
        self.rows = {name: self.form.ask(name) for name in self.form.inputs if name != "on"}

    def arrange(self) -> None:
        if kind := self.why.peek():
            for key, line in self.rows.items():
                line.setVisible(key in kind.__struct_fields__)

    def work(self) -> DepositChange:
        kind: Callable[..., deposits.ChangeFacts] = self.why.value()
        return deposits.deposit_change(self.rating(), self.form.read(kind))

    def fill(self, prefill: Prefill) -> None:
        self.why.set(next(kind for kind in _CHANGES if isinstance(prefill.facts, kind)))
        super().fill(prefill)
