"""A report on screen, and saving it as a spreadsheet or a PDF."""

from collections.abc import Callable
from functools import partial
from itertools import islice

from PySide6.QtWidgets import QWidget

from cs_desk.basics import report as reports
from cs_desk.basics.files import safe_file_name
from cs_desk.basics.report import Report, Row, format_cell
from cs_desk.desk.report_files import write_report
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.files import ask_save
from cs_desk.gui.widgets.layout import STRETCH, Tabs, add, clear, column, row
from cs_desk.gui.widgets.table import Column, Table
from cs_desk.gui.widgets.text import Label, Notice

MOST_ROWS = 5000  # on screen; a saved file has them all
_KINDS = {"xlsx": "Excel workbook", "csv": "CSV", "pdf": "PDF"}


def report_table(table: reports.Table, name: str) -> Table[Row]:
    def cell(index: int, kind: reports.ColumnKind) -> Callable[[Row], str]:
        return lambda line: format_cell(line[index], kind)

    columns = [
        Column(each.title, cell(index, each.kind), "number" if each.numeric else "text")
        for index, each in enumerate(table.columns)
    ]
    view = Table(name, columns, "Nothing to report.")
    view.horizontalHeader().setSectionsClickable(False)  # sorting would move the totals
    view.set_rows(line for line, _ in islice(table.lines(), MOST_ROWS))
    return view


class ReportView(QWidget):
    """For a report whose rows are in memory."""

    def __init__(self) -> None:
        super().__init__()
        self._column = column(gap=6)
        self.setLayout(self._column)

    def show_report(self, report: Report | None) -> None:
        clear(self._column)
        if report is None:
            return
        if report.subtitle:
            add(self._column, Label(report.subtitle, "muted", wrap=True))
        if report.warnings:
            add(self._column, Notice("\n".join(report.warnings[:4]), "warn"))
        if len(report.tables) == 1:
            add(self._column, (report_table(report.tables[0], report.title), 1))
        else:
            tabs = Tabs("Parts of the report")
            for number, table in enumerate(report.tables, 1):
                title = table.title or f"Part {number}"
                tabs.add(title, partial(report_table, table, title))
            add(self._column, (tabs, 1))
        if report.notes:
            add(self._column, Label("\n".join(report.notes), "small", wrap=True))


class ReportDialog(Dialog):
    def __init__(self, shell: Shell, parent: QWidget, report: Report) -> None:
        super().__init__(parent, report.title)
        self._shell, self._report = shell, report
        view = ReportView()
        view.show_report(report)
        saves = (Button(f"Save as {kind}…", partial(self._save, kind)) for kind in _KINDS)
        add(self.body, (view, 1), row(*saves, STRETCH, Button("Close", self.reject)))
        self.resize(1120, 520)

    def _save(self, kind: str) -> None:
        name = f"{safe_file_name(self._report.title)}.{kind}"
        if path := ask_save(self, "Save the report", name, f"{_KINDS[kind]} (*.{kind})"):
            write_report(self._report, self._shell.desk.settings().letterhead, path)
            self._shell.toast(f"Saved {path.name}.")
