"""More time to pay: the elderly delay and the deferred payment plan."""

from cs_desk.basics.dates import add_months
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.widgets.fields import AmountField, CheckField, DateField, WholeField
from cs_desk.gui.widgets.table import Column, Table
from cs_desk.rules.deferred_plan import MOST_INSTALLMENTS, Installment, Plan, PlanFacts, make_plan
from cs_desk.rules.elderly_delay import DelayDecision, DelayFacts, decide_delay


class DelayCalculator(Calculator[DelayDecision]):
    question = "May the due date move?"

    def build(self) -> None:
        self.form.row(DateField("issued", "Bill issued"), WholeField("age", "Age", 0, 125))
        self.form.add(self.residential_box())
        self.form.add(CheckField("whole_premises", "Occupies the entire premises")).set(True)

    def work(self) -> DelayDecision:
        return decide_delay(self.read(DelayFacts, due_days=self.desk.settings().due_days))


class PlanCalculator(Calculator[Plan]):
    question = "What would the payments be?"

    def build(self) -> None:
        form = self.form
        form.row(
            AmountField("balance", "Balance"), AmountField("down", "Down payment", optional=True)
        )
        count = WholeField("installments", "Installments", 1, MOST_INSTALLMENTS, optional=True)
        first_due = DateField("first_due", "First due")
        first_due.set(add_months(self.desk.today(), 1))
        form.row(count, AmountField("monthly", "Or can pay a month", optional=True), first_due)
        form.add(CheckField("penalty", "Add the one-time 5% penalty"))
        form.add(CheckField("utility_error", "The bill is high through our own error"))
        self.table = Table[tuple[int, Installment]](
            "Schedule",
            [
                Column("No.", lambda row: row[0], "number"),
                Column("Due", lambda row: row[1].due, stretch=True),
                Column("Amount", lambda row: row[1].amount, "money"),
            ],
            empty="The installments appear here.",
        )
        self.table.setMinimumHeight(300)
        form.place(self.table)
        self.add_document("Payment agreement", self._agreement)

    def work(self) -> Plan:
        return make_plan(self.read(PlanFacts))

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
