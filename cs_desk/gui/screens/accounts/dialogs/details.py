"""Editing an account's details, and changing or correcting its meter."""

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.billing.ledger.accounts import Account
from cs_desk.desk.ledger import accounts, finding
from cs_desk.desk.opening import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.fields import NumberField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH

_REBILL = "Posted bills stay as they are. If they were wrong, cancel and rebill them."


class _Edits:
    """What the clerk has changed in a form since it was filled."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self.mark()

    def mark(self) -> None:
        self._filled = {key: field.text() for key, field in self._form.fields.items()}

    def changed(self) -> list[str]:
        fields = self._form.fields
        return [key for key, text in self._filled.items() if fields[key].text() != text]

    def said(self) -> Said:
        fields = self._form.fields
        changes = (
            f"{fields[key].label}: {self._filled[key] or 'none'} → {fields[key].text() or 'none'}"
            for key in self.changed()
        )
        return [change.replace("\n", ", ") for change in changes] or ["Nothing is changed yet."]


class _Editor:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._base = visit, visit.account
        self._dialog = dialog = AccountDialog(visit, "Edit details", "Save")
        form = dialog.form
        self._who = parts.CustomerFields(form)
        self._where = parts.PremisesFields(form, visit.desk)
        form.add(self._who.mailing)
        self._terms = parts.TermsFields(form, visit.desk, folded=False)
        self._stale = form.row(Button("Load it again, keeping my changes", self._reload), STRETCH)
        self._stale.hide()
        self._fill()
        self._edits = _Edits(form)
        dialog.beside(940, 620, 290)
        dialog.run(self._save, self._said, lambda _: visit.done("Saved the details."))

    def _fill(self) -> None:
        self._who.set(self._base.customer)
        self._where.set(self._base.premises)
        self._terms.set(self._base.terms)

    def _save(self, desk: Desk) -> Account:
        self._stale.setVisible(finding.account(desk, self._base.id) != self._base)
        typed = self._who.value(), self._where.value(), self._terms.value()
        return accounts.edit_account(desk, self._base, *typed)

    def _said(self, _: Account) -> Said:
        said = self._edits.said()
        if {"area", "class", "tax_exempt", "state_agency"} & set(self._edits.changed()):
            said += ["", _REBILL]
        return said

    def _reload(self) -> None:
        form = self._dialog.form
        try:
            mine = {key: form.fields[key].maybe() for key in self._edits.changed()}
            self._base = finding.account(self._visit.desk, self._base.id)
        except Refusal as refusal:
            form.refuse(refusal)
            return
        self._dialog.confirm_button.setFocus()
        with form.filling():
            self._fill()
            self._edits.mark()
            for key, value in mine.items():
                form.fields[key].set(value)


def edit(visit: Visit) -> None:
    _Editor(visit)


def change(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Change the meter", "Change the meter")
    old = parts.ReadFields(dialog, visit.overview, "Old meter's last read", "removed_read")
    meter = parts.MeterFields(dialog.form, "New meter's number")
    first = dialog.form.add(NumberField("set_read", "New meter's first read"))
    dialog.run(
        lambda desk: accounts.change_meter(
            desk,
            visit.id,
            old.day.value(),
            old.reading.value(),
            meter.value(),
            first.value(),
            old.rollover,
        ),
        lambda _: (
            f"Meter {meter.number.value()} takes the place of {visit.overview.meter.number} on "
            f"{short_date(old.day.value())}. The next bill shows both, with one customer charge."
        ),
        lambda _: visit.done("Changed the meter."),
    )


def correct(visit: Visit) -> None:
    intro = "For a meter that was keyed wrongly. If another was fitted, change the meter instead."
    dialog = AccountDialog(visit, "Correct the meter's details", "Save", intro)
    meter = parts.MeterFields(dialog.form)
    meter.set(visit.overview.meter)
    edits = _Edits(dialog.form)
    dialog.run(
        lambda desk: accounts.correct_meter(desk, visit.id, meter.value()),
        lambda _: [*edits.said(), _REBILL],
        lambda _: visit.done("Corrected the meter's details."),
    )
