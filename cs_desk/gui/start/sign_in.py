"""Opening a database by its path or URL, with a user name and password for a server."""

from functools import partial

from PySide6.QtWidgets import QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.desk.desk import Damaged, Desk, SignInNeeded
from cs_desk.desk.locations import address_and_user, locate
from cs_desk.desk.opening import open_desk
from cs_desk.gui.start.upgrading import open_watched
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.fields import TextField
from cs_desk.gui.widgets.files import ask_open
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.gui.widgets.text import Banner

BACKUP_FILES = "Backups (*.db);;All files (*)"


class SignInDialog(ActionDialog):
    """It succeeds with the open desk. The password is kept nowhere."""

    def __init__(self, parent: QWidget | None, location: str) -> None:
        super().__init__(parent, "Open a database", "Open")
        hint = "A file's path, or postgresql://server/database. Leave it empty for the usual one."
        self.location = TextField("db", "Database", 2000, optional=True, hint=hint)
        self.user = TextField("user", "User name, for a server", optional=True)
        self.password = TextField("password", "Password", secret=True, optional=True)
        self.form.add(self.location)
        self.form.row(self.user, self.password)
        address, user = address_and_user(location)
        self.location.set(address)
        self.user.set(user)
        if location.startswith("postgres"):
            (self.password if user else self.user).setFocus()

    def open_chosen(self) -> Desk:
        place = self.location.value() or None
        user, password = self.user.value(), self.password.value()
        return open_watched(partial(open_desk, place, user=user, password=password))

    def explain(self, refusal: Refusal) -> None:
        """Why it did not open. A damaged database has no Settings to be restored from."""
        if not isinstance(refusal, SignInNeeded):
            self.form.place(Banner(refusal.message, "warn"))
        if isinstance(refusal, Damaged):
            self.form.row(Button("Restore a backup…", self._restore, icon="open"), STRETCH)

    def _restore(self) -> None:
        from cs_desk.desk.admin.upkeep import restore_into

        if backup := ask_open(self, "Restore a backup", BACKUP_FILES):
            self.form.submit(lambda: restore_into(self.location.value() or None, backup))
            if not self.form.problems:
                self.confirm_button.click()


def ask_for_desk(location: str | None, refusal: Refusal) -> Desk | None:
    """Before there is a window: say why the database did not open, and let the user try again."""
    try:
        shown = str(locate(location))
    except Refusal:
        shown = ""  # what cannot be read might hold a password
    opened: list[Desk] = []
    dialog = SignInDialog(None, shown)
    dialog.explain(refusal)
    dialog.start(dialog.open_chosen, then=opened.append)
    dialog.exec()
    return opened[0] if opened else None
