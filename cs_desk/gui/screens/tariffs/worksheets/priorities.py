"""The shortfall worksheet, with a way to set an account's priority under 16 TAC 7.455."""

from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import blame
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.worksheets.shortfall import ShortfallSheet
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs.worksheets.sheet_page import SheetPage
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog, Effects
from cs_desk.gui.widgets.fields import TextField
from cs_desk.gui.widgets.layout import add
from cs_desk.rules.curtailment import PRIORITIES, parse_priority, priority_title


class ShortfallPage(SheetPage):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, ShortfallSheet)
        button = Button("Set a priority…", self._set_priority, icon="edit")
        shell.allow(button, "clerk")
        add(self.buttons, button)

    def _set_priority(self) -> None:
        desk = self._desk
        dialog = ActionDialog(self, "Curtailment priority", "Save", "A is cut last of all.")
        number = TextField("account", "Account number")
        priority = ChoiceField("priority", "Priority", {p: priority_title(p) for p in PRIORITIES})
        dialog.form.row(number, (priority, 2))

        def account() -> Account:
            with blame("account"):
                return account_by_number(desk, number.value())

        def effects() -> Effects:
            found = account()
            now = found.terms.priority
            return [
                ("Customer", found.customer.name),
                ("Priority now", priority_title(parse_priority(now)) if now else "Not set"),
            ]

        def save() -> None:
            found = account()
            edit_account(desk, found, terms=replace(found.terms, priority=priority.value()))

        dialog.start(save, effects, lambda _: self.reload())
