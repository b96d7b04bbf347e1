"""More time to pay: the elderly delay and the deferred payment plan."""

from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Prefill
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.widgets.fields import DateField
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.rules.deferred_plan import AgreedPayment, PlanFacts, PlanTerms, make_plan
from cs_desk.rules.elderly_delay import DelayDecision, DelayFacts, decide_delay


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
        self.table = ListTable[tuple[int, AgreedPayment]](
            "Schedule",
            [
                ListColumn("No.", lambda row: row[0], "number"),
                ListColumn("Due", lambda row: row[1].due, stretch=True),
                ListColumn("Amount", lambda row: row[1].amount, "money"),
            ],
            empty="The installments appear here.",
        )
        self.table.setMinimumHeight(300)
        form.place(self.table)
        self.add_document("Payment agreement", self._agreement)

    def work(self) -> PlanTerms:
        return make_plan(self.form.read(PlanFacts))

    def present(self) -> None:
        self.table.set_rows(list(enumerate(self.answer.installments, 1)) if self.answer else [])

    def _agreement(self) -> None:
        from cs_desk.documents.letters.agreement import deferred_agreement

        plan, letterhead = self.answer, self.desk.settings().letterhead
        assert plan
        dialog = LetterDialog(self, "Payment agreement", self.call)
        dated = dialog.form.add(DateField("dated", "Agreed on"))
        dated.set(self.desk.today())
        dialog.start(lambda to: deferred_agreement(letterhead, to, plan, dated.value()))
