"""Light or dark and the menu entry, for this user at this computer."""

from cs_desk import __version__
from cs_desk.desk.admin.menu_entry import add_entry, has_entry, remove_entry
from cs_desk.gui.faults import log_path
from cs_desk.gui.preferences import preferences
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.theme import APPEARANCES, theme
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, add, row
from cs_desk.gui.widgets.text import Facts, Label


class AppearancePage(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        form = Form()
        hint = "For you, on this computer. The size of the text follows the system's scaling."
        self.look = ChoiceField("appearance", "Colors", APPEARANCES, hint=hint)
        form.row(self.look, STRETCH, STRETCH)
        self.look.set(theme().appearance)
        self.look.changed.connect(self._choose)
        about = Facts([("Version", __version__), ("Error log", str(log_path()))])
        self._entry = Label(kind="muted", wrap=True)
        self._remove = Button("Remove from the menu", self._remove_entry)
        buttons = row(Button("Add to the menu", self._add_entry), self._remove, STRETCH)
        menu = Card(self._entry, buttons, title="Menu entry")
        add(self.body, Card(form, title="Appearance"), menu, Card(about, title="About"), STRETCH)

    def refresh(self) -> None:
        listed = has_entry()
        self._entry.setText(f"cs-desk is {'' if listed else 'not '}in your menu of applications.")
        bar(self._remove, "" if listed else "There is no menu entry.")

    def _add_entry(self) -> None:
        add_entry()
        self.refresh()
        self.shell.toast("The menu entry was added.")

    def _remove_entry(self) -> None:
        remove_entry()
        self.refresh()
        self.shell.toast("The menu entry was removed.")

    def _choose(self) -> None:
        if appearance := self.look.peek():
            preferences().setValue("appearance", appearance)
            theme().choose(appearance)
