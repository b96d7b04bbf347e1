"""The choices that the rules leave to the utility."""

from cs_desk.basics.language import LANGUAGES
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.settings.page import FieldsPage
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import CheckField, WholeField
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.rules.payment_terms import LEAST_DUE_DAYS

_WAITS = {
    "notice_lapse_days": (
        "Days until a notice lapses",
        "From the disconnection date that it states.",
    ),
    "cut_off_days": (
        "Working days until a cut-off is closed",
        "To do then asks for the final bill.",
    ),
    "write_off_days": ("Days until a write-off is offered", "Past due, on a closed account."),
}


class BillingPage(FieldsPage):
    def __init__(self, shell: Shell) -> None:
        intro = "These apply at every desk. Posted bills do not change."
        super().__init__(shell, "Billing options", intro)
        form = self.form
        least = f"16 TAC 7.45(4)(A) allows no fewer than {LEAST_DUE_DAYS}."
        form.row(WholeField("due_days", "Days until a bill is due", hint=least), STRETCH, STRETCH)
        form.row(ChoiceField("language", "Usual language", LANGUAGES), STRETCH, STRETCH)
        form.add(CheckField("prompt_discount", "Offer the prompt-payment discount of 7.45(4)(B)"))
        form.add(CheckField("prorate", "Prorate the monthly charge of a short first or final bill"))
        for key, (label, hint) in _WAITS.items():
            form.row(WholeField(key, label, hint=hint), STRETCH, STRETCH)
