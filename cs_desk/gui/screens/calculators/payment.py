"""More time to pay: the elderly delay and the deferred payment plan."""

from typing import NamedTuple

from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Prefill
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.widgets.fields import DateField
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.rules.deferred_plan import AgreedPayment, PlanFacts, PlanTerms, make_plan
from cs_desk.rules.elderly_delay import DelayDecision, DelayFacts, decide_delay


class _NumberedPayment(NamedTuple):
    number: int
    payment: AgreedPayment


class DelayCalculator(Calculator[DelayDecision]):
    question = "May the due date move?"
    asks = (DelayFacts,)
    _bill: DelayFacts | None = None  # an account's, which keeps the terms that it was issued on

    def build(self) -> None:
        self.form.ask("issued", "age")
        self.form.ask("residential")
        self.form.ask("whole_premises")

    def work(self) -> DelayDecision:
        days = self.desk.settings().due_days
        if self._bill and self._bill.issued == self.form["issued"].value():
            days = self._bill.due_days
        return decide_delay(self.form.read(DelayFacts, due_days=days))

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        assert isinstance(prefill.facts, DelayFacts)
        self._bill = prefill.facts


class PlanCalculator(Calculator[PlanTerms]):
    question = "What would the payments be?"
    asks = (PlanFacts,)

    def build(self) -> None:
        form = self.form
        form.ask("balance", "down")
        form.ask("installments", "monthly", "first_due")
        form.ask(("penalty", 2), "delinquent")
        form.ask("utility_error")
        self.table = ListTable[_NumberedPayment](
            "Schedule",
            [
                ListColumn("No.", lambda row: row.number, "number"),
                ListColumn("Due", lambda row: row.payment.due, stretch=True),
                ListColumn("Amount", lambda row: row.payment.amount, "money"),
            ],
            empty="The installments appear here.",
        )
        self.table.setMinimumHeight(300)
        form.place(self.table)
        self.add_document("Payment agreement", self._agreement)

    def work(self) -> PlanTerms:
        return make_plan(self.form.read(PlanFacts))

    def present(self) -> None:
        payments = self.answer.installments if self.answer else ()
        self.table.set_rows([_NumberedPayment(*each) for each in enumerate(payments, 1)])

    def _agreement(self) -> None:
        from cs_desk.documents.letters.agreement import deferred_agreement

        plan, letterhead = self.answer, self.desk.settings().letterhead
        assert plan
        dialog = LetterDialog(self, "Payment agreement", self.call)
        dated = dialog.form.add(DateField("dated", "Agreed on"))
        dated.set(self.desk.today())
        dialog.start(lambda to: deferred_agreement(letterhead, to, plan, dated.value()))
