"""The Monthly figures tab: one grid, what is missing from it, and who changed what."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import counted, short_month
from cs_desk.basics.typed import FIRST_YEAR, LAST_YEAR
from cs_desk.desk.rates import monthly_figures
from cs_desk.desk.rates.figures import FigureRecord, entered_figures, figure_history, figure_scope
from cs_desk.desk.rates.monthly_figures import TypedFigures
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs.affected import offer_rebills
from cs_desk.gui.screens.tariffs.figure_model import FigureModel
from cs_desk.gui.screens.tariffs.where import utility_field
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog, Dialog
from cs_desk.gui.widgets.fields import CheckField, WholeField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, add, column, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.text import Banner, Label
from cs_desk.tariffs.figures import DEPOSIT_INTEREST, Figure, FigureKind, figure_kinds

_NAMED = 4  # missing figures named in the notice
_LISTED = 30  # changes listed before saving


class FigureGrid(QTableView):
    """Takes a paste from a spreadsheet; Delete clears the chosen cells."""

    def __init__(self, figures: FigureModel, problem: Banner) -> None:
        super().__init__()
        self._figures, self._problem = figures, problem
        self.setModel(figures)
        self.setAccessibleName("Figures")
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        self.horizontalHeader().setDefaultAlignment(right)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.verticalHeader().setMaximumWidth(320)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        figures, at = self._figures, self.currentIndex()
        if not figures.flags(at) & Qt.ItemFlag.ItemIsEditable:
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.Paste):
            text, where = QApplication.clipboard().text(), (at.row(), at.column())
            try:
                figures.enter(
                    monthly_figures.pasted_cells(text, figures.slots, figures.months, *where)
                )
            except Refusal as refusal:
                self._problem.say(refusal.message, "bad")
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            figures.enter({figures.place(index): "" for index in self.selectedIndexes()})
        else:
            super().keyPressEvent(event)


class FiguresTab(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._desk = shell, shell.desk
        self._entered: list[Figure] = []
        self._missing: list[str] = []
        self._any_area = False
        self.form = Form()
        self.utility = utility_field(shell.desk)
        self.area = ChoiceField[str]("area", "Area", optional=True, placeholder="The areas in use")
        self.year = WholeField("year", "Year", FIRST_YEAR, LAST_YEAR)
        self.year.set(shell.desk.today().year)
        self.form.row((self.utility, 2), (self.area, 2), self.year)
        self.notice, self._hint = Banner(), Label(kind="small", wrap=True)
        self.model = FigureModel(shell.desk.may("supervisor"))
        self.grid = FigureGrid(self.model, self.notice)
        self._save = Button("Save…", self._review, "primary", shortcut="Ctrl+S")
        self._discard = Button("Discard", self._forget)
        history = Button("Who changed what…", self._history)
        buttons = row(self._save, self._discard, (self._hint, 1), history)
        self.setLayout(column(self.form, self.notice, (self.grid, 1), buttons))
        self.form.changed.connect(self.refresh)
        self.model.edited.connect(self._show_state)

    def refresh(self) -> None:
        desk = self._desk
        with self.form.filling(announce=False):
            self.utility.set_choices(desk.utilities())
            if utility := self.utility.peek():
                self.area.set_choices(sorted(area.name for area in desk.tariff(utility).areas))
        # Loading again would close the cell that is being typed in.
        if self.grid.state() != QTableView.State.EditingState:
            self.form.attempt(self._load)

    def _load(self) -> None:
        desk, utility, this_month = self._desk, self.utility.value(), Month.of(self._desk.today())
        months = [Month(self.year.value(), number) for number in range(1, 13)]
        grid = monthly_figures.grid(desk, months, utility, self.area.maybe() or "")
        self.model.load(months, grid, this_month)
        if not self.model.typed:
            self._entered = [record.figure for record in entered_figures(desk, utility)]
        if not self.grid.currentIndex().isValid():
            self.grid.setCurrentIndex(self.model.index(0, this_month.month - 1))
        self._missing = [
            slot.label
            for slot, cells in grid.items()
            if this_month in months and cells[this_month.month - 1].missing
        ]
        self._any_area = any(cell.used for slot in list(grid)[:-1] for cell in grid[slot])
        self._hint.setText(
            f"Prices are per {desk.tariff(utility).unit}. Type in a cell, or paste from a "
            "spreadsheet. A tax holds from its month on."
        )
        self._show_state()

    def _show_state(self) -> None:
        typed, this_month = len(self.model.typed), Month.of(self._desk.today())
        self._shell.allow(self._save, "supervisor", "" if typed else "Type a figure first.")
        self._discard.setEnabled(bool(typed))
        self.utility.setEnabled(not typed)
        if problems := self.model.problems():
            self.notice.say("\n".join(problems[:_NAMED]), "bad")
        elif typed:
            self.notice.say(f"Not saved yet: {counted(typed, 'figure')}.", "info")
        elif not self._any_area:
            self.notice.say(
                "Choose an area here, or the areas served in Settings, to see what its bills need.",
                "info",
            )
        elif self._missing:
            more = len(self._missing) - _NAMED
            names = "; ".join(self._missing[:_NAMED]) + (f"; and {more} more" if more > 0 else "")
            self.notice.say(f"Missing for {short_month(this_month)}: {names}.", "warn")
        else:
            shown = this_month in self.model.months
            self.notice.say(
                f"Nothing is missing for {short_month(this_month)}." if shown else "", "good"
            )

    def _forget(self) -> None:
        self.model.typed.clear()
        self.refresh()
        self.model.redraw()

    def _review(self) -> None:
        desk, utility = self._desk, self.utility.value()
        self.grid.setFocus()  # ends any cell that is still being typed in
        try:
            cells = monthly_figures.read_cells(desk, utility, self.model.typed)
        except Refusal as refusal:
            self.notice.say("\n".join(refusal.message.splitlines()[:_NAMED]), "bad")
            return
        dialog = ActionDialog(self, "Save these figures", "Save")
        checked = dialog.form.add(CheckField("checked", "I checked the figures in question"))
        doubts = [f"Check {cell.label}: {cell.doubt}" for cell in cells if cell.doubt]
        checked.setHidden(not doubts)
        effects: list[str | tuple[str, str]] = [*map(_change, cells[:_LISTED]), *doubts]
        if len(cells) > _LISTED:
            effects.append(f"And {len(cells) - _LISTED} more.")

        def saved(_: object) -> None:
            self._forget()
            self._shell.toast("The figures are saved.")
            priced = [cell.month.first for cell in cells if cell.slot.kind != DEPOSIT_INTEREST]
            if priced and utility == desk.settings().utility:
                offer_rebills(self._shell, self, min(priced))

        dialog.start(
            lambda: monthly_figures.save_cells(
                desk, utility, cells, self._entered, checked.value()
            ),
            lambda: effects,
            saved,
        )

    def _history(self) -> None:
        utility = self.utility.value()
        kinds = {**figure_kinds(self._desk.tariff(utility)), DEPOSIT_INTEREST.key: DEPOSIT_INTEREST}

        def kind(record: FigureRecord) -> FigureKind:
            key = record.figure.key  # its rider may since have left the tariff
            return kinds.get(key) or FigureKind(key, key, "unit", "month")

        columns: list[ListColumn[FigureRecord]] = [
            ListColumn("When", lambda record: record.at),
            ListColumn("Who", lambda record: record.clerk),
            ListColumn("Figure", lambda record: kind(record).title),
            ListColumn("For", lambda record: figure_scope(kind(record), record.figure)),
            ListColumn("Value", lambda record: kind(record).show(record.figure.value), "number"),
            ListColumn(
                "Note", lambda r: "Withdrawn" if r.withdrawn else r.figure.source, stretch=True
            ),
        ]
        table = ListTable("Changes", columns, "No figure has been entered yet.")
        table.set_rows(figure_history(self._desk, utility))
        dialog = Dialog(self, "Who changed what")
        add(dialog.body, (table, 1), row(STRETCH, Button("Close", dialog.reject)))
        dialog.resize(900, 520)
        dialog.open()


def _change(cell: TypedFigures) -> tuple[str, str]:
    show = cell.slot.kind.show
    was = "" if cell.was is None else f" (was {show(cell.was)})"
    return cell.label, ("withdrawn" if cell.value is None else show(cell.value)) + was
