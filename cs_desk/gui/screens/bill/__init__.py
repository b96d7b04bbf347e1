"""The Bill screen: the form on the left, and the real PDF redrawn as the clerk types."""

import sys
from importlib import import_module
from threading import Thread

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent, QPaintEvent

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.billing.bill import Bill
from cs_desk.desk.rates.figures import set_figures
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.screens.bill.explanation import Explanation
from cs_desk.gui.screens.bill.form import BillForm
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.document import DocumentPane
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, add, column, row, text_width
from cs_desk.gui.widgets.text import Banner, Label

_PDF_MODULE = "cs_desk.documents.bill"


class BillScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.bill: Bill | None = None
        # Loading the PDF library takes as long as all of this screen, so the form goes first.
        self._can_draw = _PDF_MODULE in sys.modules
        self._loader = Thread(target=import_module, args=[_PDF_MODULE], daemon=True)
        self.form = BillForm(self.desk, self._remember)
        self.setFocusProxy(self.form.area.control)
        header = row(
            Label("Bill", "title"),
            STRETCH,
            Button("Load example", self.form.load_example, "quiet", shortcut="Ctrl+L"),
            Button("New call", self._clear, "quiet", shortcut="Ctrl+N"),
            gap=4,
        )
        fields = column(self.form, STRETCH)
        fields.setContentsMargins(14, 11, 14, 12)
        entry = Card((Scrolling(fields), 1), margin=1)
        entry.setMinimumWidth(text_width(self, 49))
        entry.setMaximumWidth(680)

        self.pane = DocumentPane("Bill preview")
        self.explanation = Explanation()
        self.explanation.hide()
        self.explain_button = Button("Explain", self._update, icon="info", shortcut="Ctrl+E")
        self.explain_button.setCheckable(True)
        self.warnings = Banner(tone="warn")
        self.total, self.due = Label(kind="big"), Label(kind="muted", wrap=True)
        self.pane.body.insertWidget(1, self.explanation, 1)
        self.pane.body.insertWidget(2, self.warnings)
        self.pane.body.insertLayout(4, row(self.total, (self.due, 1), gap=14))
        self.pane.footer.insertWidget(2, self.explain_button)
        add(self.body, (row((column(header, (entry, 1), gap=6), 10), (self.pane, 12), gap=14), 1))
        self.body.setContentsMargins(16, 12, 16, 12)
        self.form.changed.connect(self._update)

    def refresh(self) -> None:
        self.form.reload()
        self.shell.allow(self.form.figures.remember_button, "supervisor")
        self._update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter moves on as Tab does, for a hand that stays on the number pad."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            (self.focusWidget() or self).focusNextChild()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._can_draw and self._loader.ident is None:
            QTimer.singleShot(0, self, self._await_library)

    def _await_library(self) -> None:
        if self._loader.ident is None:
            self._loader.start()
        if self._loader.is_alive():
            QTimer.singleShot(10, self, self._await_library)
        elif not self._can_draw:
            self._can_draw = True
            self._update()

    def _update(self) -> None:
        self.bill = None
        try:
            self.bill = self.form.price()
            if self._can_draw:
                self._preview(self.bill)
        except Exception:
            # Whatever went wrong, an earlier input's bill must not stay up.
            self.bill = None
            self.pane.show_pdf(b"", barred="The bill could not be made.")
            raise
        finally:
            self._sum_up(self.bill)

    def _preview(self, bill: Bill | None) -> None:
        from cs_desk.documents.bill import bill_pdf, draft_pdf
        from cs_desk.documents.statement import Statement

        letterhead, addressee = self.form.letterhead(), self.form.addressee()
        if bill:
            try:
                content = bill_pdf(Statement(bill, letterhead, addressee))
            except Refusal as refusal:
                self.bill = None
                self.form.refuse(refusal)
            else:
                self.pane.show_pdf(content, f"Bill {addressee.name} {bill.month}")
        if not self.bill:
            draft = draft_pdf(
                self.form.waiting(), letterhead, addressee, self.form.pricer.tariff.name
            )
            self.pane.show_pdf(
                draft, barred="The bill is not complete. The draft says what it needs."
            )
        self.warnings.say("\n".join([*(bill.warnings if bill else ()), *self.form.doubts()]))

    def _sum_up(self, bill: Bill | None) -> None:
        explaining = self.explain_button.isChecked()
        self.pane.view.setVisible(not explaining)
        self.explanation.setVisible(explaining)
        if explaining:
            about = (bill.schedule, *(line.key for line in bill.lines)) if bill else ()
            readings = self.form.pricer.book.readings(*about)
            self.explanation.show_bill(bill, (reading.text for reading in readings))
        if bill is None:
            self.total.setText("Draft")
            self.due.setText("No total until the bill is complete.")
            return
        self.total.setText(f"Total {dollars(bill.total)}")
        due = f"due {short_date(bill.due_date)}"
        if bill.discount_date and bill.total_after_discount is not None:
            due += f", or {dollars(bill.total_after_discount)} by {short_date(bill.discount_date)}"
        self.due.setText(due)

    def _clear(self) -> None:
        self.form.clear()
        self.form.area.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def _remember(self) -> None:
        try:
            entered = self.form.figures.entered()
            set_figures(self.desk, self.form.pricer.tariff.utility, [f for _, f in entered])
        except Refusal as refusal:
            self.form.refuse(refusal)
            return
        self.focusNextChild()
        self.form.figures.forget()
        self.refresh()
        self.shell.toast(f"Remembered: {'; '.join(need.label for need, _ in entered)}.")
