"""One line of the timeline: its document as first printed, and what can be done with it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QWidget

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.money import dollars
from cs_desk.billing.bill import Bill
from cs_desk.desk.accounts.briefing import Event
from cs_desk.desk.actions.printing import bound
from cs_desk.desk.billing.statements import bill_papers, statement
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger.receipts import has_receipt, receipt
from cs_desk.desk.papers import agreement_pdf, demand_pdf, notice_pdf, refund_pdf
from cs_desk.documents.bill import bill_pdf, draft_pdf
from cs_desk.documents.statement import Statement
from cs_desk.gui.screens.accounts.timeline import TimelineLine
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.screens.bill.explanation import Explanation
from cs_desk.gui.widgets.button_row import ButtonRow
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.document import DocumentPane
from cs_desk.gui.widgets.layout import STRETCH, Scrolling, add, column, row
from cs_desk.gui.widgets.text import Banner, Facts
from cs_desk.ledger.entries import Entry

# A title, what it does, and why it cannot be done.
LineOffer = tuple[str, Callable[[], object], str]
_LETTERS = {"plan": agreement_pdf, "notice": notice_pdf, "demand": demand_pdf}


class BillPane(DocumentPane):
    """A bill, with Explain in its place at a key."""

    def __init__(self, desk: Desk) -> None:
        super().__init__("Bill")
        self._desk = desk
        self._bill: Bill | None = None
        self.explanation = Explanation()
        self.explain_button = Button("Explain", self._turn, icon="info", shortcut="Ctrl+E")
        self.explain_button.setCheckable(True)
        self.body.insertWidget(1, self.explanation, 1)
        self.footer.insertWidget(2, self.explain_button)
        self.explanation.hide()

    def show_statement(self, shown: Statement) -> None:
        """One with no number is not posted, and cannot be printed."""
        self._bill = shown.bill
        barred = "" if shown.number else "Post the bill first."
        self.show_pdf(bill_pdf(shown), f"Bill {shown.number}", barred)
        self._turn()

    def show_posted(self, bill_id: int) -> None:
        """A corrected bill is shown in its correction's statement."""
        self._bill = statement(self._desk, bill_id).bill
        self.show_pdf(bound(bill_papers(self._desk, [bill_id])), f"Bill {bill_id}")
        self._turn()

    def show_draft(self, needs: str, account: Account) -> None:
        self._bill = None
        draft = draft_pdf([needs], self._desk.settings().letterhead, account.addressee)
        self.show_pdf(draft, barred="The bill is not complete.")
        self._turn()

    def _turn(self) -> None:
        bill, explaining = self._bill, self.explain_button.isChecked()
        if explaining and bill:
            book = self._desk.pricer(bill.utility).book
            readings = book.readings(bill.schedule, *(line.key for line in bill.lines))
            self.explanation.show_bill(bill, (reading.text for reading in readings))
        else:
            self.explanation.show_bill(None)
        shown, other = (self.explanation, self.view)[:: 1 if explaining else -1]
        if other.hasFocus():
            shown.show()
            shown.setFocus()
        other.hide()
        shown.show()


def show(visit: Visit, offers: Sequence[LineOffer], explain: bool) -> None:
    line = visit.line
    assert line
    number = f" {line.source.id}" if isinstance(line.source, Entry) else ""
    pane = _pane(visit, line, line.title + number)
    dialog = Dialog(visit.parent, line.title + number)
    buttons = []
    for title, act, reason in offers:
        buttons.append(Button(title, partial(_instead, dialog, act)))
        bar(buttons[-1], reason)
    close = Button("Close", dialog.reject)
    if line.is_bill and line.undone:
        add(dialog.body, Banner("This bill was canceled. Do not send it.", "warn"))
    if pane:
        dialog.body.removeWidget(dialog.heading)
        dialog.heading.setWordWrap(False)
        above = ButtonRow(buttons, "plain", right=True)
        above.offer(buttons)
        dialog.body.insertLayout(0, row(dialog.heading, (above, 1)))
        pane.footer.insertWidget(2, close)
        pane.print_button.setDefault(True)
        add(dialog.body, (pane, 1))
        dialog.resize(860, min(900, visit.parent.window().height() - 30))
        pane.view.setFocus()
    else:
        add(
            dialog.body,
            (Scrolling(column(_facts(line), STRETCH)), 1),
            row(*buttons, STRETCH, close),
        )
        dialog.resize(560, min(280 + len(line.detail) // 3, 600))
        close.setDefault(True)
        close.setFocus()
    dialog.open()
    if explain and isinstance(pane, BillPane):
        pane.explain_button.click()


def _instead(dialog: Dialog, act: Callable[[], object]) -> None:
    dialog.reject()
    act()


def _pane(visit: Visit, line: TimelineLine, title: str) -> DocumentPane | None:
    desk, source, content = visit.desk, line.source, b""
    if isinstance(source, Event) and source.kind in _LETTERS:
        content = _LETTERS[source.kind](desk, visit.id, source.id)
    elif isinstance(source, Entry) and line.is_bill:
        bill = BillPane(desk)
        bill.show_posted(source.id)
        return bill
    elif isinstance(source, Entry) and not source.reverses and not line.undone:
        if has_receipt(source):
            content = bound([receipt(desk, source.id)])
        elif source.kind == "deposit-applied":
            content = _refund_statement(visit, source)
    if not content:
        return None
    pane = DocumentPane(title)
    pane.show_pdf(content, title)
    return pane


def _refund_statement(visit: Visit, entry: Entry) -> bytes:
    """A deposit applied at move-out has none: it is on the final bill."""
    with suppress(Refusal):
        return refund_pdf(visit.desk, visit.id, entry.id)
    return b""


def _facts(line: TimelineLine) -> QWidget:
    entry = line.source if isinstance(line.source, Entry) else None
    facts = {
        "Date": long_date(line.day),
        "Detail": line.detail,
        "Status": line.status,
        "Amount": line.amount is not None and dollars(line.amount),
        "Balance after": line.balance is not None and dollars(line.balance),
        "By": ", ".join(filter(None, (line.clerk, entry.at if entry else ""))),
    }
    return Facts((name, value) for name, value in facts.items() if value)


def alerts(visit: Visit) -> None:
    dialog = Dialog(visit.parent, "Alerts")
    notices = (
        Banner(f"{alert.title}. {alert.text}", alert.tone) for alert in visit.briefing.alerts
    )
    close = Button("Close", dialog.reject)
    close.setDefault(True)
    add(dialog.body, (Scrolling(column(*notices, STRETCH, gap=6)), 1), row(STRETCH, close))
    dialog.resize(760, min(150 + 46 * len(visit.briefing.alerts), 620))
    dialog.open()
