"""Opening a desk from the window: an upgrade is shown as it runs, and told of afterwards."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtWidgets import QApplication

from cs_desk.desk.desk import Desk
from cs_desk.desk.opening import Upgraded
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.layout import STRETCH, add, row
from cs_desk.gui.widgets.text import Label

_WIDTH = 640


class _UpgradeAhead(Exception):
    """An upgrade is about to start, and nothing has been changed yet."""


def open_watched(opener: Callable[..., Desk], before: Callable[[], object] | None = None) -> Desk:
    """`opener` is `open_desk` with its place given. `before` is called only for an upgrade."""
    with suppress(_UpgradeAhead):
        return opener(progress=_stop_short)
    from cs_desk.gui.start.splash import Splash

    if before:
        before()
    upgrades: list[Upgraded] = []
    splash = Splash("Upgrading the database for this version. This is done only once.")
    desk = splash.wait_for(lambda progress: opener(progress=progress, told=upgrades.append))
    for upgraded in upgrades:
        UpgradedDialog(upgraded).exec()
    return desk


def _stop_short(_done: int, _total: int, _text: str) -> None:
    raise _UpgradeAhead


class UpgradedDialog(Dialog):
    def __init__(self, upgraded: Upgraded) -> None:
        super().__init__(QApplication.activeWindow(), "The database was upgraded")
        lines = upgraded.sentences
        if upgraded.listed:
            lines.append("To see these accounts, open Reports and choose Upgrade list.")
        kept = f"The database as it was is in the backups folder, as {upgraded.backup.name}."
        self.words = Label("\n".join(lines), wrap=True)
        go_on = Button("Continue", self.accept, "primary")
        go_on.setDefault(True)
        add(self.body, self.words, Label(kept, "muted", wrap=True), STRETCH, row(STRETCH, go_on))
        self.ensurePolished()
        self.resize(_WIDTH, self.heightForWidth(_WIDTH))
