"""What a clerk may credit, refund or write off without a supervisor."""

from cs_desk.desk.settings import LIMITS
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.settings.page import FieldsPage
from cs_desk.gui.widgets.fields import AmountField
from cs_desk.gui.widgets.layout import STRETCH


class LimitsPage(FieldsPage):
    def __init__(self, shell: Shell) -> None:
        intro = (
            "The most that one clerk may post on one account in one day. Above it, the action "
            "waits in a supervisor's To do. A returned service charge counts as a credit."
        )
        if not shell.desk.shared:
            intro += " On a single file everyone is a supervisor, so limits hold only on a server."
        super().__init__(shell, "Clerks' limits", intro)
        for kind, key in LIMITS.items():
            label = f"{kind.capitalize()} limit"
            field = AmountField(key, label, optional=True, placeholder="No limit")
            self.form.row(field, STRETCH, STRETCH)
