"""Light or dark, for this user at this computer."""

from cs_desk import __version__
from cs_desk.gui.faults import log_path
from cs_desk.gui.preferences import preferences
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.theme import APPEARANCES, theme
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, add
from cs_desk.gui.widgets.text import Facts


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
        add(self.body, Card(form, title="Appearance"), Card(about, title="About"), STRETCH)

    def _choose(self) -> None:
        if appearance := self.look.peek():
            preferences().setValue("appearance", appearance)
            theme().choose(appearance)
