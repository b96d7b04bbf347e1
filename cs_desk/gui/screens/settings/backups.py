"""Backing up, restoring and checking the open database."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from cs_desk.desk.admin import upkeep
from cs_desk.desk.admin.upkeep import Backup
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.start.sign_in import BACKUP_FILES
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.files import ask_open, ask_save
from cs_desk.gui.widgets.layout import STRETCH, Card, add, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.gui.widgets.tasks import TaskBar, Work
from cs_desk.gui.widgets.text import Banner, Label

_OCCASIONS = {
    "daily": "Daily",
    "before-upgrade": "Before an upgrade",
    "before-restore": "Before a restore",
}
_SHOWN_PROBLEMS = 5


class BackupsPage(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._owner = False
        self.tasks, self.outcome = TaskBar(self.desk), Banner()
        self._back_up = Button("Back up now…", self.back_up, "primary", icon="save")
        self._from_file = Button("Restore from a file…", self._pick_file, icon="open")
        self._check = Button("Check the books", self.check, icon="good")
        self._from_list = Button("Restore this backup…", self._pick_listed)
        self.table: ListTable[Backup] = ListTable(
            "Automatic backups",
            [
                ListColumn("Day", lambda kept: kept.made.date()),
                ListColumn("Time", lambda kept: f"{kept.made:%H:%M}"),
                ListColumn("Made", lambda kept: _OCCASIONS[kept.occasion]),
                ListColumn("File", lambda kept: kept.path.name, stretch=True),
                ListColumn("Megabytes", lambda kept: -(-kept.size // 10**6), "number"),
            ],
            empty="None yet.",
        )
        self.table.moved.connect(self._allow)
        self.table.chosen.connect(self._pick_listed)
        folder = upkeep.backup_folder(self.desk)
        advice = (
            "The server's administrator schedules its daily backups. This computer keeps one in "
            f"{folder} before it upgrades or restores the database."
            if self.desk.shared
            else f"One is made each day that the desk is used, in {folder}. They share the "
            "database's disk, so also back up to another one."
        )
        intro = "A backup is one file that holds everything. Clerks can go on working meanwhile."
        add(
            self.body,
            Card(
                Label(intro, "muted", wrap=True),
                row(self._back_up, self._from_file, self._check, STRETCH),
                self.tasks,
                self.outcome,
                title="Backups",
            ),
            (
                Card(
                    Label(advice, "muted", wrap=True),
                    (self.table, 1),
                    row(self._from_list, STRETCH),
                    title="Automatic backups",
                ),
                1,
            ),
        )

    def refresh(self) -> None:
        self._owner = upkeep.may_restore(self.desk)
        if (kept := upkeep.automatic_backups(self.desk)) != list(self.table.rows):
            self.table.set_rows(kept)
        self._allow()

    def back_up(self) -> None:
        name = f"cs-desk-{self.desk.today()}.db"
        if path := ask_save(self, "Back up the database", name, BACKUP_FILES):
            self._start(
                "Backing up",
                lambda desk, progress: upkeep.back_up(desk, path, progress),
                lambda _: self.outcome.say(f"Backed up to {path}.", "good"),
            )

    def check(self) -> None:
        self._start("Checking", lambda desk, _: upkeep.check(desk), self._checked, holds=False)

    def _checked(self, found: list[str]) -> None:
        if not found:
            self.outcome.say("The database is sound and the books agree.", "good")
            return
        lines = found[:_SHOWN_PROBLEMS]
        if more := len(found) - len(lines):
            lines.append(f"There are {more:,} more, which `cs-desk check` lists.")
        self.outcome.say("\n".join([*lines, upkeep.AFTER_FAILED_CHECK]), "bad")

    def _pick_file(self) -> None:
        if path := ask_open(self, "Restore a backup", BACKUP_FILES):
            self._confirm(path)

    def _pick_listed(self) -> None:
        chosen = self.table.current()
        if chosen and self._from_list.isEnabled():
            self._confirm(chosen.path)

    def _confirm(self, path: Path) -> None:
        dialog = ActionDialog(self.window(), "Restore a backup", "Restore", danger=True)
        dialog.start(
            lambda: None,
            lambda: [
                *upkeep.restore_preview(self.desk, path),
                "The database as it is now is first saved among the automatic backups.",
            ],
            lambda _: self._start(
                "Restoring",
                lambda desk, progress: upkeep.restore(desk, path, progress),
                lambda _: self.outcome.say(f"Restored from {path}.", "good"),
            ),
        )

    def _start(
        self, title: str, work: Work, done: Callable[[Any], object], holds: bool = True
    ) -> None:
        self.outcome.say("")
        self.tasks.start(title, work, done, ended=self.refresh, changes_data=holds)
        self._allow()

    def _allow(self) -> None:
        busy = "Wait for the work under way." if self.tasks.busy else ""
        restoring = busy or ("" if self._owner else "Only the database's owner may restore.")
        unchosen = "" if self.table.current() else "Choose a backup from the list."
        self.shell.allow(self._back_up, "supervisor", busy)
        self.shell.allow(self._from_file, "supervisor", restoring)
        self.shell.allow(self._from_list, "supervisor", restoring or unchosen)
        bar(self._check, busy)
