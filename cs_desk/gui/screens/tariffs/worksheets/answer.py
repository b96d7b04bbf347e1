"""A worksheet's answer: the verdict, any warnings, then the working."""

from collections.abc import Iterable
from html import escape
from itertools import islice

from PySide6.QtWidgets import QTextBrowser, QWidget

from cs_desk.basics.report import Table, format_cell
from cs_desk.billing.worksheets.working import WorkingStep
from cs_desk.desk.worksheets.form import SheetResult
from cs_desk.gui.theme import color, theme
from cs_desk.gui.widgets.layout import column
from cs_desk.gui.widgets.text import Banner, Label, muted_html

_MOST_ROWS = 200


class WorkedAnswer(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.warnings = Label(kind="title", wrap=True), Banner(tone="warn")
        self.working = QTextBrowser()
        self.working.setAccessibleName("Working")
        self.working.document().setDocumentMargin(10)
        self.setLayout(column(self.verdict, self.warnings, (self.working, 1), gap=8))
        self.wait("")
        theme().changed.connect(self._draw)

    def wait(self, verdict: str, reasons: Iterable[str] = ()) -> None:
        """No answer yet, and why."""
        self._result: SheetResult | None = None
        self._notes = list(reasons)
        self.verdict.say(verdict)
        self.warnings.say("")
        self._draw()

    def show_result(self, result: SheetResult, notes: Iterable[str]) -> None:
        self._result, self._notes = result, list(notes)
        self.verdict.say(result.headline)
        self.warnings.say("\n".join(result.warnings))
        self._draw()

    def _draw(self) -> None:
        top, page = self.working.verticalScrollBar().value(), ""
        if result := self._result:
            parts = [_steps(result.steps)] if result.steps else []
            page = "".join(parts + [_table(table) for table in result.tables])
            page += f"<p>{'<br>'.join(map(muted_html, self._notes))}</p>"
        else:
            page = "".join(f"<p>{escape(note)}</p>" for note in self._notes)
        self.working.setHtml(page)
        self.working.verticalScrollBar().setValue(top)


def _steps(steps: Iterable[WorkingStep]) -> str:
    return _framed(
        _cell(f"{escape(step.title)}<br>{muted_html(step.arithmetic)}")
        + _cell(f"<b>{escape(step.result)}</b>", right=True)
        for step in steps
    )


def _table(table: Table) -> str:
    columns = table.columns
    rows = ["".join(_cell(f"<b>{muted_html(c.title)}</b>", c.numeric) for c in columns)]
    for cells, is_total in islice(table.lines(), _MOST_ROWS):
        texts = (escape(format_cell(x, c.kind)) for x, c in zip(cells, columns, strict=True))
        rows.append(
            "".join(
                _cell(f"<b>{text}</b>" if is_total else text, each.numeric)
                for text, each in zip(texts, columns, strict=True)
            )
        )
    title = f"<h4>{escape(table.title)}</h4>" if table.title else "<p></p>"
    if len(rows) == 1:
        return f"{title}<p>{muted_html('Nothing to report.')}</p>"
    more = muted_html("Save it to see every row.") if len(rows) > _MOST_ROWS else ""
    return title + _framed(rows) + more


def _framed(rows: Iterable[str]) -> str:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table width="99%" cellpadding="4" style="border-collapse: collapse">{body}</table>'


def _cell(content: str, right: bool = False) -> str:
    style = f"border-bottom: 1px solid {color('line').name()}"
    if right:
        return f'<td align="right" style="{style}; white-space: pre">{content}</td>'
    return f'<td style="{style}">{content}</td>'
