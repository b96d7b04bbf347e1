"""The four steps between a new database and its first billing run."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QWidget

from cs_desk.desk.admin.checklist import SetUpStep, StepKey
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.set_up_progress import hide_progress, progress_hidden, read_steps
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.fields import CheckField
from cs_desk.gui.widgets.layout import STRETCH, Card, Rule, add, column, row
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Badge, Label


class _StepRow(QWidget):
    def __init__(self, title: str, verb: str, action: Callable[[], object]) -> None:
        super().__init__()
        self.state, self.detail = Badge(), Label(kind="muted", wrap=True)
        self.button = Button(verb, action)
        self.button.setMinimumWidth(self.fontMetrics().averageCharWidth() * 24)
        words = column(row(Label(title, "strong"), self.state, STRETCH), self.detail, gap=3)
        self.setLayout(row((words, 1), self.button, gap=24, margin=4))

    def show_step(self, step: SetUpStep) -> None:
        self.state.say(*(("Done", "good") if step.done else ("To do", "neutral")))
        self.detail.setText(step.detail)


class ChecklistPage(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.rows: dict[StepKey, _StepRow] = {
            "details": _StepRow(
                "1. Utility details",
                "Enter details",
                lambda: shell.open("settings", "Utility details"),
            ),
            "areas": _StepRow(
                "2. Areas served", "Choose areas", lambda: shell.open("settings", "Areas served")
            ),
            "figures": _StepRow(
                "3. This month's figures",
                "Enter figures",
                lambda: shell.open("tariffs", "Monthly figures"),
            ),
            "accounts": _StepRow("4. Accounts", "Import accounts", self._import),
        }
        self._tasks = TaskBar(self.desk)
        self._shown = CheckField("shown", "Show progress in the side bar")
        self._shown.set(not progress_hidden(self.desk))
        self._shown.changed.connect(self._choose)
        self._intro = Label(kind="muted", wrap=True)
        card = Card(self._intro, title="Set-up checklist")
        for step in self.rows.values():
            add(card.body, Rule(), step)
        add(self.body, card, self._shown, self._tasks, STRETCH)

    def refresh(self) -> None:
        unset = "" if self.desk.settings().utility else "Choose the tariff in step 1 first."
        bar(self.rows["areas"].button, unset)
        bar(self.rows["figures"].button, unset)
        self.shell.allow(self.rows["accounts"].button, "clerk", unset)
        self._tasks.start("Checking", read_steps, self._show)

    def _show(self, steps: Mapping[StepKey, SetUpStep]) -> None:
        for key, step in steps.items():
            self.rows[key].show_step(step)
        finished = all(step.done for step in steps.values())
        self._intro.setText(
            "Set-up is complete. Import each month's reads, then bill them in a billing run."
            if finished
            else "Four steps before you bill your own accounts. Quotes and calculators work now."
        )
        self._shown.setVisible(not finished)
        self.shell.set_up_changed.emit()

    def _choose(self) -> None:
        hide_progress(self.desk, not self._shown.value())
        self.shell.set_up_changed.emit()

    def _import(self) -> None:
        from cs_desk.gui.screens.importing.panel import ImportDialog

        dialog = ImportDialog(self.shell, "accounts")
        dialog.finished.connect(self.refresh)
        dialog.open()
