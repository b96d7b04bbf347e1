"""Which database this computer works on."""

from functools import partial

from cs_desk.desk.desk import Desk
from cs_desk.desk.locations import choose_location, default_file
from cs_desk.desk.opening import open_desk
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.start.sign_in import SignInDialog
from cs_desk.gui.start.upgrading import open_watched
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.layout import STRETCH, Card, add, row
from cs_desk.gui.widgets.text import Facts


class DatabasePage(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        desk = self.desk
        kind = "PostgreSQL, shared by several desks" if desk.shared else "One file, for one desk"
        facts = Facts(
            [("Database", desk.where), ("Kind", kind), ("User", f"{desk.clerk}, {desk.role}")]
        )
        own = Button("Use this computer's own", self._use_own)
        bar(own, "It is the one that is open." if desk.where == str(default_file()) else "")
        sample = Button("Try the sample data", shell.show_sample)
        bar(sample, "The sample is open." if desk.demo else "")
        other = Button("Open another database…", self._ask, icon="open")
        add(self.body, Card(facts, row(other, own, sample, STRETCH), title="Database"), STRETCH)

    def _use_own(self) -> None:
        self._use(open_watched(partial(open_desk, default_file())))

    def _ask(self) -> None:
        dialog = SignInDialog(self.window(), self.desk.where if self.desk.shared else "")
        dialog.start(dialog.open_chosen, then=self._use)

    def _use(self, desk: Desk) -> None:
        self.shell.switch(desk)
        if self.shell.desk is desk and not desk.demo:
            choose_location(None if desk.where == str(default_file()) else desk.where)
            self.shell.toast(f"This computer now opens {desk.where}.")
