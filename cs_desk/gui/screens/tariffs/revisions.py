"""Who changed a tariff and when, with each revision to export or put back."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from cs_desk.desk.rates.tariff_revisions import Revision, current_revision, revisions, tariff_at
from cs_desk.desk.rates.tariff_upkeep import export_tariff
from cs_desk.gui.screen import Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.files import ask_save
from cs_desk.gui.widgets.layout import STRETCH, add, row
from cs_desk.gui.widgets.table import ListColumn, ListTable
from cs_desk.tariffs.model import Tariff

TOML = "Tariff file (*.toml)"


def save_as_file(shell: Shell, parent: QWidget, tariff: Tariff) -> None:
    if path := ask_save(parent, "Export the tariff", f"{tariff.utility}.toml", TOML):
        export_tariff(tariff, path)
        shell.toast(f"Saved {path.name}.")


class RevisionsDialog(Dialog):
    def __init__(
        self, shell: Shell, parent: QWidget, utility: str, restore: Callable[[str, Tariff], None]
    ) -> None:
        super().__init__(parent, "Revisions of this tariff")
        self._shell, self._restore = shell, restore
        current = current_revision(shell.desk, utility)
        columns: list[ListColumn[Revision]] = [
            ListColumn("No.", lambda each: each.id, "number"),
            ListColumn("Saved", lambda each: each.at),
            ListColumn("By", lambda each: "Shipped" if each.origin == "shipped" else each.clerk),
            ListColumn("State", lambda each: "In force" if each.id == current else "Not in force"),
            ListColumn("Change", lambda each: each.note, stretch=True),
        ]
        self.table = ListTable("Revisions", columns)
        self.table.set_rows(revisions(shell.desk, utility))
        self.table.selectRow(0)
        back = Button("Put in force…", self._put_back)
        shell.allow(back, "supervisor")
        buttons = row(Button("Export…", self._export), back, STRETCH, Button("Close", self.reject))
        add(self.body, (self.table, 1), buttons)
        self.resize(760, 420)

    def _export(self) -> None:
        if chosen := self.table.current():
            save_as_file(self._shell, self, tariff_at(self._shell.desk, chosen.id))

    def _put_back(self) -> None:
        if chosen := self.table.current():
            self.accept()
            self._restore(
                f"Put revision {chosen.id} in force", tariff_at(self._shell.desk, chosen.id)
            )
