"""A report on screen, and saving it as a spreadsheet or a PDF."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QFont
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from cs_desk.basics import report as reports
from cs_desk.basics.files import safe_file_name
from cs_desk.basics.report import Report, ReportRow, format_cell
from cs_desk.desk.reports.files import write_report
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.files import ask_save
from cs_desk.gui.widgets.layout import STRETCH, Tabs, add, clear, column, panel, row
from cs_desk.gui.widgets.table import Index, ListColumn, ListTable
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Banner, Label

MOST_ROWS = 5000  # on screen; a saved file has them all
_IN_SIGHT = 10  # rows; a longer table has its totals repeated below it
_MANY_COLUMNS, _WIDEST_OF_MANY = 10, 190  # one long name must not push the figures out of sight
_KINDS = {"Excel": "xlsx", "CSV": "csv", "PDF": "pdf"}


class _Heavy(QStyledItemDelegate):
    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.font.setWeight(QFont.Weight.DemiBold)


def report_table(whole: reports.Table, name: str, repeat_totals: bool = True) -> QWidget:
    def cell(index: int, kind: reports.ColumnKind) -> Callable[[ReportRow], str]:
        return lambda line: format_cell(line[index], kind)

    table, count = whole.excerpt(MOST_ROWS)
    columns = [
        ListColumn(each.title, cell(index, each.kind), "number" if each.numeric else "text")
        for index, each in enumerate(table.columns)
    ]
    view = ListTable(name, columns, "Nothing to report.", many=True)
    view.horizontalHeader().setSectionsClickable(False)  # sorting would move the totals
    view.set_rows([*table.rows, *filter(None, [table.totals])] if count else [])
    if table.totals and count:
        view.setItemDelegateForRow(len(view.rows) - 1, _Heavy(view))
    header = view.horizontalHeader()
    header.setStretchLastSection(False)  # or the last figures would stand far from the rest
    if len(columns) >= _MANY_COLUMNS:
        for index in range(len(columns)):
            header.resizeSection(index, min(header.sectionSize(index), _WIDEST_OF_MANY))
    layout = column((view, 1), gap=6)
    if repeat_totals and table.totals and count > _IN_SIGHT:
        sums = (
            f"{each.title}: {format_cell(total, each.kind)}".replace(" ", "\N{NO-BREAK SPACE}")
            for each, total in zip(table.columns, table.totals, strict=True)
            if each.numeric and total is not None
        )
        add(layout, Label("  ·  ".join((f"All {count:,} rows", *sums)), "strong", wrap=True))
    if count > MOST_ROWS:
        shown = f"Only the first {MOST_ROWS:,} of {count:,} rows are shown."
        add(layout, Banner(f"{shown} Totals count every row, and a saved file has them all."))
    return panel(layout)


class ReportView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._column = column(gap=6)
        self.setLayout(self._column)
        self._tabs: Tabs | None = None

    def show_report(self, report: Report | None) -> None:
        """The part that was open stays open, if this report has one of that name."""
        was = self._tabs.tabText(self._tabs.currentIndex()) if self._tabs else ""
        self._tabs = None
        clear(self._column)
        if report is None:
            return
        if report.subtitle:
            add(self._column, Label(report.subtitle, "muted", wrap=True))
        if report.warnings:
            add(self._column, Banner("\n".join(report.warnings[:4]), "warn"))
        if len(report.tables) == 1:
            add(self._column, (report_table(report.tables[0], report.title), 1))
        else:
            tabs = self._tabs = Tabs("Parts of the report")
            for number, table in enumerate(report.tables, 1):
                title = table.title or f"Part {number}"
                tabs.add(title, partial(report_table, table, title))
                if title == was:
                    tabs.open(title)
            add(self._column, (tabs, 1))
        if report.notes:
            add(self._column, Label("\n".join(report.notes), "small", wrap=True))


class ReportSaver(QWidget):
    """A button for each kind of file. Put `tasks` in the layout too: it shows the progress."""

    def __init__(self, shell: Shell, report: Report | None = None) -> None:
        super().__init__()
        self._shell = shell
        self.tasks = TaskBar(shell.desk)
        self._buttons = [
            Button(
                f"Save as {kind}…", partial(self._save, kind), shortcut="" if place else "Ctrl+S"
            )
            for place, kind in enumerate(_KINDS)
        ]
        self.setLayout(row(*self._buttons))
        self.offer(report)

    def offer(self, report: Report | None) -> None:
        self._report = report
        for button in self._buttons:
            bar(button, "" if report else "There is no report to save yet.")

    def _save(self, kind: str) -> None:
        if (report := self._report) is None:
            return
        if self.tasks.busy:
            self._shell.toast("A report is still being saved. Wait for it, or cancel it.", "warn")
            return
        suffix = _KINDS[kind]
        name = f"{safe_file_name(f'{report.title} {report.subtitle}')}.{suffix}"
        if path := ask_save(self, "Save the report", name, f"{kind} (*.{suffix})"):
            letterhead = self._shell.desk.settings().letterhead
            self.tasks.start(
                f"Saving {path.name}",
                lambda _, progress: write_report(report, letterhead, path, progress),
                lambda _: self._shell.toast(f"Saved {path.name}."),
            )


class ReportDialog(Dialog):
    def __init__(self, shell: Shell, parent: QWidget, report: Report) -> None:
        super().__init__(parent, report.title)
        view, self._saver = ReportView(), ReportSaver(shell, report)
        view.show_report(report)
        close = Button("Close", self.reject)
        add(self.body, (view, 1), self._saver.tasks, row(self._saver, STRETCH, close))
        self.resize(1120, 520)

    def reject(self) -> None:
        """It stays open until a file that is being saved is whole, or that is canceled."""
        if not self._saver.tasks.busy:
            super().reject()
