"""Choose a file, see how it will be read and what is wrong with it, then import it."""

from functools import partial
from pathlib import Path
from typing import get_args

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.desk.importing import mappings
from cs_desk.desk.importing.importer import ImportOptions, ImportResult, import_file
from cs_desk.desk.importing.mappings import Preview
from cs_desk.exchange.imports.fields import NEEDED, ImportKind, need_in_words
from cs_desk.exchange.imports.mapping import Mapping
from cs_desk.exchange.imports.template import save_template
from cs_desk.exchange.writing import save_report
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.importing.history import PastImportsDialog
from cs_desk.gui.screens.importing.mapping_editor import MappingEditor
from cs_desk.gui.screens.importing.views import ConflictsView, ProblemsView, RowsView, TextView
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog, Dialog
from cs_desk.gui.widgets.fields import CheckField, TextField
from cs_desk.gui.widgets.files import ask_open, ask_save
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import (
    STRETCH,
    Card,
    EmptyState,
    Scrolling,
    Tabs,
    column,
    panel,
    row,
)
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Banner, Label

_READABLE = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.dat *.prn);;All files (*)"
_WRITABLE = "Excel workbook (*.xlsx);;CSV (*.csv)"
_KINDS: dict[ImportKind, str] = {kind: kind.title() for kind in get_args(ImportKind)}
_ROWS, _TEXT, _PROBLEMS, _CONFLICTS = range(4)
# Checking rehearses the import and holds up other writers, so a long file waits to be asked.
_CHECKED_AT_ONCE = 20_000


class ImportPanel(QWidget):
    imported = Signal(object)  # the ImportResult
    taken_back = Signal()

    def __init__(self, shell: Shell, kind: ImportKind = "reads") -> None:
        super().__init__()
        self.shell, self.desk = shell, shell.desk
        self._kind = kind
        self._path: Path | None = None
        self._chosen_mapping = ""
        self._mapping: Mapping | None = None  # None leaves it to the header
        self._preview: Preview | None = None
        self._result: ImportResult | None = None
        self.tasks = TaskBar(self.desk)
        self.status = Banner()
        self._top, self._work = self._build_top(), self._build_work()
        self.empty = EmptyState("open", "", "")
        self._pages = QStackedWidget()
        self._pages.addWidget(Card(self.empty))
        self._pages.addWidget(self._work)
        self._foot = self._build_foot()
        self.setLayout(column(self._top, (self._pages, 1), self.status, self.tasks, self._foot))
        self.setFocusProxy(self.choose_button)
        self.set_kind(kind)

    def _build_top(self) -> Form:
        self.kind = ChoiceField("kind", "What to import", _KINDS)
        self.saved: ChoiceField[str] = ChoiceField("mapping", "Mapping")
        self.kind.setFixedWidth(150)
        self.saved.setFixedWidth(210)
        self.kind.settled.connect(self._kind_picked)
        self.saved.settled.connect(self._mapping_picked)
        self.choose_button = Button("Choose file…", self._choose, icon="open", shortcut="Ctrl+O")
        template = Button("Save a template…", self._save_template, "quiet", "save")
        self.past_button = Button("Past imports…", self._show_past, "quiet")
        form = Form()
        form.row(self.kind, self.saved, self.choose_button, STRETCH, self.past_button, template)
        return form

    def _build_work(self) -> QWidget:
        self.save_problems_button = Button("Save problems…", self._save_problems, icon="save")
        self.rows, self.text = RowsView(), TextView()
        self.problems, self.conflicts = ProblemsView(self.save_problems_button), ConflictsView()
        self.conflicts.changed.connect(self._check)
        self.tabs = Tabs("The file")
        views = (self.rows, self.text, self.problems, self.conflicts)
        for title, view in zip(
            ("Preview", "File text", "Problems", "Differing reads"), views, strict=True
        ):
            self.tabs.add(title, partial(lambda made: made, view))
            self.tabs.open(title)  # results arrive for tabs that have not been looked at
        self.name, self.description = Label(kind="strong"), Label(kind="muted")
        self.name.setMinimumWidth(40)
        self.description.setMinimumWidth(40)
        file = Card(row(self.name, (self.description, 1)), (self.tabs, 1))
        self.editor = MappingEditor()
        self.editor.changed.connect(self._look)
        self.save_mapping_button = Button("Save mapping…", self._save_mapping)
        self.forget_button = Button("Remove mapping…", self._forget_mapping, "quiet")
        buttons = row(self.save_mapping_button, self.forget_button, STRETCH)
        side = Card(Label("Columns", "strong"), (Scrolling(self.editor), 1), buttons)
        side.setFixedWidth(330)
        return panel(row((file, 1), side, gap=12))

    def _build_foot(self) -> QWidget:
        self.skip = CheckField("skip", "Import the good rows and leave out the bad")
        self.skip.changed.connect(self._enable)
        self.check_button = Button("Check file", self._reload, icon="refresh")
        self.import_button = Button("Import", self._import, "primary")
        return panel(row(self.skip, STRETCH, self.check_button, self.import_button))

    def set_kind(self, kind: ImportKind) -> None:
        if self.tasks.busy and self.tasks.changes_data:
            return
        self._kind, self._chosen_mapping = kind, ""
        self.kind.set(kind)
        self.saved.set("")
        needed = ", ".join(need_in_words(need).replace("_", " ") for need in NEEDED[kind])
        self.empty.title.setText(f"Choose a file of {kind}")
        self.empty.text.setText(
            f"It can be CSV, TSV, Excel or fixed-width. It needs these columns: {needed}. "
            "Every row is checked before anything is imported."
        )
        self.refresh()
        if self._path and not (self._result and self._result.applied):
            self.load(self._path)
        else:
            self._path = None
            self._pages.setCurrentIndex(0)
            self._foot.hide()
            self.status.say("")

    def refresh(self) -> None:
        names = sorted(saved.name for saved in mappings.saved_mappings(self.desk, self._kind))
        self.saved.set_choices({"": "Automatic"} | {name: name for name in names})
        if self._chosen_mapping not in names:
            self._chosen_mapping = ""
            self.saved.set("")
        self._enable()

    def load(self, path: Path) -> None:
        if self.tasks.busy and self.tasks.changes_data:
            return
        self._path = path
        self.name.setText(path.name)
        self.skip.set(False)
        self.tabs.open("Preview")
        self.editor.fold.set_open(False)
        name = self._chosen_mapping
        self._look(mappings.saved_mapping(self.desk, self._kind, name).mapping if name else None)

    def _kind_picked(self) -> None:
        kind = self._top.attempt(self.kind.value)
        if kind and kind != self._kind:
            self.set_kind(kind)

    def _mapping_picked(self) -> None:
        name = self._top.attempt(self.saved.value)
        if name is not None and name != self._chosen_mapping:
            self._chosen_mapping = name
            if self._path:
                self.load(self._path)

    def _choose(self) -> None:
        if path := ask_open(self, f"Choose a file of {self._kind}", _READABLE):
            self.load(path)

    def _show_past(self) -> None:
        dialog = PastImportsDialog(self.shell, self)
        dialog.taken_back.connect(self._taken_back)
        dialog.open()

    def _taken_back(self) -> None:
        """What was said of the file on show may no longer be so."""
        self._path = self._result = None
        self.set_kind(self._kind)
        self.taken_back.emit()

    def _reload(self) -> None:
        """The file may have been mended since it was chosen."""
        self._look(self._mapping, check=True)

    def _look(self, mapping: Mapping | None, check: bool = False) -> None:
        kind, path = self._kind, self._path
        assert path
        self._mapping = mapping
        self._preview = self._result = None
        if not check:
            self.conflicts.clear()
        self._show_result()
        self.status.say("")
        self.tasks.start(
            "Opening the file",
            lambda desk, _: mappings.preview_file(desk, kind, path, mapping),
            partial(self._show_preview, check=check),
            self._unreadable,
        )

    def _show_preview(self, preview: Preview | None, check: bool = False) -> None:
        self._preview = preview
        self._pages.setCurrentIndex(1)
        self._foot.show()
        self.description.setText(preview.description if preview else "")
        self.rows.show_preview(preview)
        self.text.show_lines(preview.first_lines if preview else ())
        self.tabs.setTabVisible(_TEXT, bool(preview and preview.first_lines))
        mapping = preview.columns.mapping if preview else self._mapping
        self.editor.show_mapping(mapping or Mapping(), preview)
        if preview and preview.columns.doubts:
            self.status.say(
                "\n".join(doubt.message for doubt in preview.columns.doubts[:3]), "warn"
            )
            if preview.layout.spans:
                self.editor.fold.set_open(True)
        elif preview and (check or preview.length <= _CHECKED_AT_ONCE):
            self._check()
        elif preview:
            self.status.say("If the columns are right, press Check file.", "info")
        self._enable()

    def _unreadable(self, refusal: Refusal) -> None:
        self._show_preview(None)
        self.editor.fold.set_open(bool(refusal.field))
        self._refused(refusal)

    def _refused(self, refusal: Refusal) -> None:
        self.status.say(refusal.message, "bad")

    def _check(self) -> None:
        self._run(dry_run=True)

    def _import(self) -> None:
        self._run(dry_run=False)

    def _run(self, dry_run: bool) -> None:
        kind, path = self._kind, self._path
        if not (path and self._preview):
            return
        options = ImportOptions(
            mapping=self._preview.columns.mapping,
            skip_bad_rows=self.skip.value(),
            dry_run=dry_run,
            choices=self.conflicts.choices,
            checked=None if dry_run else self._result,
        )
        self._result = None
        self.status.say("")
        self.tasks.start(
            "Checking the file" if dry_run else f"Importing {kind}",
            lambda desk, progress: import_file(desk, kind, path, options, progress),
            self._finished,
            self._refused,
            self._enable,
            changes_data=not dry_run,
        )
        self._enable()

    def _finished(self, result: ImportResult) -> None:
        self._result = result
        self.conflicts.show_result(result)
        self._show_result()
        self.status.say(" ".join([result.summary, *result.notes]), _tone(result))
        if result.problems.conflict_count:
            self.tabs.open("Differing reads")
        elif result.rejected:
            self.tabs.open("Problems")
        if result.problems.settings & {"date_order", "decimal"}:
            self.editor.fold.set_open(True)
        if result.applied:
            self.imported.emit(result)

    def _show_result(self) -> None:
        result = self._result
        self.problems.show_result(result)
        count = f" ({result.problems.count:,})" if result and result.rejected else ""
        self.tabs.setTabText(_PROBLEMS, f"Problems{count}")
        self.tabs.setTabVisible(_CONFLICTS, bool(self.conflicts.table.rows))
        self._enable()

    def _enable(self) -> None:
        result, preview = self._result, self._preview
        writing = self.tasks.busy and self.tasks.changes_data
        for part in (self._top, self._work, self._foot):
            part.setEnabled(not writing)
        unmapped = "" if preview and not preview.columns.doubts else "Map the columns first."
        self.shell.allow(self.check_button, "clerk")
        self.shell.allow(self.save_mapping_button, "clerk", unmapped)
        self.shell.allow(self.forget_button, "clerk")
        self.forget_button.setVisible(bool(self._mapping_name()))
        bar(self.save_problems_button, "" if result and result.rejected else "There are none.")
        self.skip.setVisible(bool(result and result.rejected and not result.applied))
        self.shell.allow(self.import_button, "clerk", unmapped or self._why_not())

    def _why_not(self) -> str:
        result = self._result
        if not result:
            return "Check the file first."
        if result.applied:
            return "This file has been imported."
        if result.rejected and not self.skip.value():
            return "Some rows are bad. Fix them, or choose to leave them out."
        return "" if result.ready else "The file has nothing new."

    def _mapping_name(self) -> str:
        return self._chosen_mapping or (self._preview.saved_as if self._preview else "")

    def _save_mapping(self) -> None:
        if not (preview := self._preview):
            return
        if preview.header_row:
            intro = "The next file with this header will be read the same way."
        else:
            intro = "This file has no header, so pick the name under Mapping next time."
        dialog = ActionDialog(self, "Save this mapping", "Save mapping", intro)
        name = dialog.form.add(TextField("name", "Name", 60, placeholder="The vendor and layout"))
        name.set(self._mapping_name() or None)
        dialog.start(
            lambda: mappings.save_mapping(self.desk, name.value(), preview),
            then=lambda kept: self._mappings_changed(f"Saved the mapping {kept}."),
        )

    def _forget_mapping(self) -> None:
        name = self._mapping_name()
        intro = f"{name} will no longer be offered. Nothing that was imported with it changes."
        ActionDialog(self, "Remove this mapping", "Remove", intro, danger=True).start(
            lambda: mappings.forget_mapping(self.desk, self._kind, name), then=self._forgotten
        )

    def _forgotten(self, _: None) -> None:
        self._mappings_changed("Removed the mapping.")
        self._look(None)

    def _mappings_changed(self, news: str) -> None:
        self.refresh()
        self.shell.toast(news)

    def _save_template(self) -> None:
        if path := ask_save(self, "Save a template", f"{self._kind}.xlsx", _WRITABLE):
            try:
                save_template(self._kind, path)
            except Refusal as refusal:
                self._refused(refusal)
            else:
                self._saved(path)

    def _save_problems(self) -> None:
        if not (self._result and self._path):
            return
        problems = self._result.problems
        path = ask_save(self, "Save the bad rows", f"{self._path.stem}-to-fix.xlsx", _WRITABLE)
        if path and path.resolve() == self._path.resolve():
            self._refused(Refusal("That is the file being imported. Choose another name."))
        elif path:
            self.tasks.start(
                "Saving the bad rows",
                lambda _, progress: save_report(problems.to_fix(progress), path),
                lambda _: self._saved(path),
                self._refused,
            )

    def _saved(self, path: Path) -> None:
        self.shell.toast(f"Saved {path.name}.")


def _tone(result: ImportResult) -> Tone:
    if result.rejected:
        return "warn" if result.applied else "bad"
    return "good" if result.applied else "info"


class ImportDialog(Dialog):
    def __init__(self, shell: Shell, kind: ImportKind = "accounts") -> None:
        window = shell.parent()
        assert isinstance(window, QWidget)
        super().__init__(window, "Import a file")
        self.body.removeWidget(self.heading)
        self.panel = ImportPanel(shell, kind)
        self.body.addWidget(self.panel, 1)
        self.body.insertLayout(0, row((self.heading, 1), Button("Close", self.reject)))
        self.resize(1100, 640)

    def done(self, result: int) -> None:
        """Closing cancels any work, which rolls it back."""
        self.panel.tasks.abandon()
        super().done(result)
