"""Each line's arithmetic and its source, for the clerk to read to the caller."""

from collections.abc import Iterable
from html import escape

from PySide6.QtWidgets import QTextBrowser

from cs_desk.basics.money import dollars
from cs_desk.billing.bill import Bill
from cs_desk.billing.explain import ExplainedStep, explain
from cs_desk.gui.theme import color, theme
from cs_desk.gui.widgets.text import muted_html


class Explanation(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Explanation")
        self.document().setDocumentMargin(14)
        self.show_bill(None)
        theme().changed.connect(self._draw)

    def show_bill(self, bill: Bill | None, readings: Iterable[str] = ()) -> None:
        """`readings` are the choices made where the filings are silent."""
        self._bill, self._readings = bill, list(readings)
        self._draw()

    def _draw(self) -> None:
        if self._bill is None:
            self.setPlainText("Each line's arithmetic shows here once the bill is complete.")
            return
        bill, top = self._bill, self.verticalScrollBar().value()
        title = f"Rate {bill.schedule}, {bill.schedule_title}: {bill.area}"
        rows = "".join(map(_row, explain(bill)))
        page = f"<h3>{escape(title)}</h3>"
        page += (
            f'<table width="100%" cellpadding="5" style="border-collapse: collapse">{rows}</table>'
        )
        if self._readings:
            page += "<h4>Where the filings are silent or disagree</h4>"
            page += "".join(f"<p>{muted_html(reading)}</p>" for reading in self._readings)
        self.setHtml(page)
        self.verticalScrollBar().setValue(top)


def _row(step: ExplainedStep) -> str:
    cell = f"border-bottom: 1px solid {color('line').name()};"
    if step.subtotal:
        cell += f"background: {color('hover').name()};"
    amount = "" if step.amount is None else dollars(step.amount)
    source = muted_html(f"{step.source}. {step.note}")
    return (
        f'<tr><td style="{cell}"><b>{escape(step.title)}</b> &nbsp; {escape(step.working)}'
        f'<br>{source}</td><td style="{cell} white-space: pre" align="right">'
        f"{f'<b>{amount}</b>' if step.subtotal else amount}</td></tr>"
    )
