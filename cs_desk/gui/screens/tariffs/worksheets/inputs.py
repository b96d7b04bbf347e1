"""The boxes and tables of one open worksheet."""

from functools import partial
from itertools import groupby

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cs_desk.basics.progress import batches
from cs_desk.desk.worksheets.form import Known, TypedSheet
from cs_desk.desk.worksheets.sheet import Sheet
from cs_desk.gui.screens.tariffs.worksheets.grid import GridView
from cs_desk.gui.theme import restyle
from cs_desk.gui.widgets.fields import LineField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Tabs, add, column, panel
from cs_desk.gui.widgets.text import Banner, Label, tip


class SheetInputs(QWidget):
    changed = Signal()

    def __init__(self, sheet: Sheet, across: int) -> None:
        super().__init__()
        self.form = Form()
        self._boxes = sheet.boxes
        self.fields: dict[str, LineField[object]] = {}
        for section, boxes in groupby(sheet.boxes, lambda box: box.section):
            if section:
                self.form.section(section)
            fields = []
            for box in boxes:
                field = LineField(
                    box.name, box.label, box.parse, right=box.kind.numeric, optional=True
                )
                field.set_text(sheet.kept.values.get(box.name, ""))
                self.fields[box.name] = field
                fields.append(field)
            width = len(fields) if len(fields) == across + 1 and across > 1 else across
            for line in batches(fields, width):
                self.form.row(*line, *[STRETCH] * (width - len(line)))
        self.form.changed.connect(self.changed)
        self.views = {grid.name: GridView(grid) for grid in sheet.grids}
        self.offer_rows(sheet, sheet.kept)
        self.setLayout(body := column(self.form))
        pages = {}
        for grid in sheet.grids:
            view = self.views[grid.name]
            view.cells.edited.connect(self.changed)
            hint = Label(f"{grid.hint} Ctrl+V pastes from a spreadsheet.", "small", wrap=True)
            problem = Banner(tone="bad")
            view.refused.connect(problem.say)
            view.cells.edited.connect(problem.hide)
            pages[grid.title] = panel(column((view, 1), problem, hint, gap=4))
        if len(pages) > 1:
            # Each gets its parent now. One left to Python could be freed on a task's thread.
            tabs = Tabs("Tables")
            for title in pages:
                tabs.add(title, partial(pages.__getitem__, title))
                tabs.open(title)
            tabs.setCurrentIndex(0)
            add(body, (tabs, 1))
        elif pages:
            add(body, (next(iter(pages.values())), 1))
        else:
            add(body, STRETCH)

    def typed(self) -> TypedSheet:
        values = {name: field.text() for name, field in self.fields.items() if not field.blank}
        rows = {name: view.cells.typed() for name, view in self.views.items()}
        return TypedSheet(values, {name: listed for name, listed in rows.items() if listed})

    def offer_rows(self, sheet: Sheet, typed: TypedSheet) -> None:
        for name, view in self.views.items():
            view.cells.load(sheet.known_rows.get(name, []), typed.rows.get(name, []))

    def offer(self, suggestions: dict[str, Known]) -> None:
        """What a blank box stands for shows in it, in gray."""
        for box in self._boxes:
            known, edit = suggestions.get(box.name), self.fields[box.name].edit
            edit.setPlaceholderText((known and known.text) or box.kind.placeholder)
            restyle(edit, "suggested", bool(known and known.text))
            told = ": ".join(filter(None, (known.text, known.source))) if known else ""
            edit.setToolTip(tip("\n".join(filter(None, (box.hint, told)))))
