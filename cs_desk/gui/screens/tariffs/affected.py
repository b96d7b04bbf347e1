"""The posted bills that a back-dated rate or figure changes, and rebilling them."""

from datetime import date

from PySide6.QtWidgets import QWidget

from cs_desk.basics.language import long_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.rates.tariff_upkeep import (
    AffectedBill,
    affected_bills,
    billed_since,
    rebill_affected,
)
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.fields import TextField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, add, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Banner, Label

_COLUMNS: list[ListColumn[AffectedBill]] = [
    ListColumn("Account", lambda bill: bill.account),
    ListColumn("Month", lambda bill: bill.month),
    ListColumn("Billed", lambda bill: bill.before, "money"),
    ListColumn("Now", lambda bill: bill.after, "money"),
    ListColumn("Change", lambda bill: bill.change, "money"),
    ListColumn("Note", lambda bill: bill.problem, stretch=True),
]


def offer_rebills(shell: Shell, parent: QWidget, since: date) -> None:
    if billed_since(shell.desk, since):
        AffectedDialog(shell, parent, since).open()


class AffectedDialog(Dialog):
    def __init__(self, shell: Shell, parent: QWidget, since: date) -> None:
        super().__init__(parent, f"Posted bills since {long_date(since)}")
        self._shell, self._since = shell, since
        self.summary, self.notice = Label(wrap=True), Banner(tone="warn")
        self.table = ListTable("Affected bills", _COLUMNS)
        self.form = Form()
        self.reason = self.form.add(TextField("reason", "Reason for the rebills"))
        self.reason.set("Rates corrected")
        self.tasks = TaskBar(shell.desk)
        self.rebill = Button("Rebill all", self._rebill, "primary")
        self.rebill.setEnabled(False)
        buttons = row(STRETCH, Button("Close", self.reject), self.rebill)
        add(self.body, self.summary, (self.table, 1), self.notice, self.form, self.tasks, buttons)
        self.resize(780, 520)
        self._look()

    def _look(self) -> None:
        since = self._since
        self.tasks.start(
            "Repricing", lambda desk, progress: affected_bills(desk, since, progress), self._show
        )

    def _show(self, bills: list[AffectedBill]) -> None:
        self.table.set_rows(bills)
        changes = [bill.change for bill in bills if bill.change is not None]
        self.summary.setText(
            f"Bills that differ at the rates and figures now on file: {len(bills):,}. Rebilling "
            "cancels each and posts a corrected one. "
            f"The change is {dollars(sum(changes, ZERO))} in all."
            if bills
            else "Every posted bill agrees with the rates and figures now on file."
        )
        self._shell.allow(
            self.rebill, "supervisor", "" if changes else "There is nothing to rebill."
        )

    def _rebill(self) -> None:
        bills = [bill for bill in self.table.rows if bill.change is not None]
        if reason := self.form.submit(self.reason.value):
            self.tasks.start(
                "Rebilling",
                lambda desk, progress: rebill_affected(desk, bills, reason, progress),
                self._rebilled,
                ended=self._look,
                changes_data=True,
            )

    def _rebilled(self, refused: list[str]) -> None:
        done = "Rebilled. To mail the corrected bills, print their month again in Billing run."
        self.notice.say("\n".join(refused[:5]) or done, "warn" if refused else "good")
