"""Groups of fields that several dialogs share. A field's key is what a refusal calls it."""

import dataclasses
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.model import Customer, Meter, Premises, Terms
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Fields
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.rates import MissingFigures, Need
from cs_desk.billing.service_charges import ChargeMenu
from cs_desk.desk.accounts.details import CUSTOMER, METER, PREMISES, TERMS
from cs_desk.desk.accounts.overview import Overview
from cs_desk.desk.actions.account_file import ACCEPT, READ, ROLLOVER
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.billing.bills import Unconfirmed
from cs_desk.desk.calculators.rating import figure_key
from cs_desk.desk.rates.figures import set_figures
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.screens.accounts.visit import Counter
from cs_desk.gui.screens.bill.charges import Charges
from cs_desk.gui.screens.bill.figures import Figures
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import (
    CheckField,
    Field,
    LineField,
    NumberField,
    PercentField,
)
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.inputs import field_for
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.gui.widgets.text import Banner, Label
from cs_desk.ledger.history import in_force

_Record = TypeVar("_Record", bound=Struct)


class _RecordFields(Generic[_Record]):
    """A field for each of a struct's declared inputs, by the struct's names."""

    def __init__(self, declared: Fields[_Record], counter: Counter | None = None) -> None:
        self._declared = declared
        self._fields = {
            name: field_for(dataclasses.replace(each, name=each.key), counter)
            for name, each in declared.inputs.items()
        }
        self._unplaced = dict(self._fields)

    def set(self, record: _Record) -> None:
        for name, field in self._fields.items():
            field.set(getattr(record, name))

    def value(self) -> _Record:
        return self._declared.make(
            {name: f.maybe() if f.optional else f.value() for name, f in self._fields.items()}
        )

    def _take(self, name: str) -> Field[Any]:
        return self._unplaced.pop(name)

    def place_the_rest(self, form: Form) -> None:
        """So a new detail shows as soon as it is declared."""
        for field in self._unplaced.values():
            form.add(field)


class CustomerFields(_RecordFields[Customer]):
    """The mailing address is placed apart, after the service address that it refers to.

    The dialog places the rest last, where they are not in the way of the usual keying.
    """

    def __init__(self, form: Form) -> None:
        super().__init__(CUSTOMER)
        self._name, self.mailing = self._take("name"), self._take("mailing_address")
        self._printable = Banner(tone="warn")
        form.row((self._name, 5), (self._take("phone"), 3), (self._take("language"), 3))
        form.place(self._printable)
        self._name.settled.connect(self._check_font)

    def _check_font(self) -> None:
        from cs_desk.documents.kit.font import unprintable

        letters = unprintable(self._name.peek() or "")
        self._printable.say(letters and f"The bill's font lacks {letters}. Use Latin letters.")


class PremisesFields(_RecordFields[Premises]):
    def __init__(self, form: Form, counter: Counter) -> None:
        super().__init__(PREMISES, counter)
        self.address, self.area = form.add(self._take("address")), self._take("area")
        assert isinstance(self.area, ChoiceField)
        areas = counter.desk.tariff().areas
        self.area.set_choices(
            PREMISES.inputs["area"].titles_for(counter) or {},
            {spelling: area.name for area in areas for spelling in (area.name, *area.aliases)},
        )
        self.under_address = form.group()
        self.under_address.hide()
        form.row((self.area, 3), (self._take("county"), 2))
        self.place_the_rest(form)


class TermsFields(_RecordFields[Terms]):
    """With `folded`, all but the class, cycle and route are tucked away."""

    def __init__(self, form: Form, counter: Counter, folded: bool) -> None:
        super().__init__(TERMS, counter)
        self.customer_class = self._take("customer_class")
        form.row((self.customer_class, 3), self._take("cycle"), self._take("route"))
        options = "tax_exempt", "state_agency", "elderly_delay", "master_meter"
        with form.inside(form.fold("Exemptions and priority") if folded else form.group()):
            form.row(*map(self._take, options), STRETCH)
            self.place_the_rest(form)


class MeterFields(_RecordFields[Meter]):
    def __init__(self, form: Form, label: str = "") -> None:
        super().__init__(METER.relabeled(number=label) if label else METER)
        self.number = self._take("number")
        form.row(
            (self.number, 5),
            (self._take("dials"), 2),
            (self._take("read_unit"), 3),
            (self._take("multiplier"), 3),
        )
        self.place_the_rest(form)


class ReadFields:
    """A date and a read. A rollover is asked about only when the read has gone down."""

    def __init__(
        self,
        dialog: AccountDialog,
        overview: Overview,
        label: str = READ.label,
        key: str = "reading",
    ) -> None:
        present = overview.installations[-1]
        known = [(present.set_on, present.set_read)]
        if overview.opening.installation_id == present.id:
            known.append((overview.opening.day, overview.opening.reading))
        day, self._last = known[-1]
        hint = f"Meter {present.meter.number} stood at {plain(self._last)} on {short_date(day)}."
        self.reading, self.day = NumberField(key, label, hint=hint), dialog.day()
        self._rollover = CheckField("rollover", ROLLOVER.label)
        dialog.form.row(self.reading, self.day)
        self._asking = dialog.form.row(self._rollover)
        self._asking.hide()
        dialog.followers.append(self._follow)
        self.reading.settled.connect(self._follow)

    @property
    def rollover(self) -> bool:
        return self._lower() and self._rollover.value()

    def _lower(self) -> bool:
        reading = self.reading.peek()
        return reading is not None and reading < self._last

    def _follow(self) -> None:
        # Every read is lower until its last digit is typed.
        whole = len(self.reading.text()) >= len(plain(self._last)) or not self.reading.typing
        self._asking.setVisible(self._lower() and whole)


class Doubts:
    """What looks odd about a read, and the clerk's word that it was checked."""

    def __init__(self, dialog: AccountDialog) -> None:
        form = dialog.form
        dialog.checks.append(self._check)
        self._notice = Banner(tone="warn")
        self._box = CheckField("accept", ACCEPT.label)
        form.place(self._notice)
        self._row = form.row(self._box)
        self.show("")

    def show(self, doubts: str) -> None:
        """A different doubt has to be checked again."""
        if doubts != self._notice.text():
            self._box.set(False)
        self._notice.say(doubts)
        self._row.setVisible(bool(doubts))

    @property
    def shown(self) -> bool:
        return bool(self._notice.text())

    def _check(self) -> None:
        if self.shown and not self._box.value():
            raise Refusal("Look at the read again. If it is right, tick this box.", "accept")


class FigureFields:
    """Figures that are not on file, entered on the spot."""

    def __init__(self, dialog: AccountDialog) -> None:
        self._dialog, self._tariff = dialog, dialog.desk.tariff()
        self._figures = Figures(dialog.form, self._remember)
        self.factors = self._figures.factors
        dialog.counter.shell.allow(self._figures.remember_button, "supervisor")
        self.ask_for([])

    def ask_for(self, needs: list[Need] | None) -> None:
        if needs is not None:
            self._asked = {need.key for need in needs}
        self._figures.follow(self._tariff.utility, self._tariff.unit, needs)

    def ask_for_missing(self, work: Callable[[], object]) -> None:
        """`work` is tried with no figures, so one month's is never carried into another's."""
        needs: list[Need] | None = []
        try:
            work()
        except MissingFigures as missing:
            needs = list(missing.needs)
        except Refusal as refusal:
            at_fault = self._dialog.form.fields.get(refusal.field)
            # The fields must not come and go with each key, nor go because one of them is wrong.
            if at_fault and (at_fault.typing or at_fault.key in self._asked):
                needs = None
        self.ask_for(needs)

    def _remember(self) -> None:
        form = self._dialog.form
        try:
            figures = [replace(f, key=figure_key(f.key)) for _, f in self._figures.entered()]
            set_figures(self._dialog.desk, self._tariff.utility, figures)
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            self._dialog.confirm_button.setFocus()
            with form.filling():
                self._figures.forget()


class BillingFields:
    """For an action that makes a bill: it may need figures, or a doubtful read checked."""

    def __init__(self, dialog: DeclaredDialog) -> None:
        self._dialog = dialog
        self._figures, self._doubts = FigureFields(dialog), Doubts(dialog)
        self.factors = self._figures.factors
        dialog.worked |= {"factors": self.factors, "accept": lambda: self._doubts.shown}
        dialog.followers.append(self._follow)

    def _follow(self) -> None:
        self._figures.ask_for_missing(lambda: self._try(factors={}, accept=True))
        doubts = ""
        try:
            self._try(accept=False)
        except Refusal as refusal:
            doubts = refusal.message if isinstance(refusal, Unconfirmed) else ""
        self._doubts.show(doubts)

    def _try(self, **instead: object) -> None:
        dialog = self._dialog
        values = dialog.values() | instead
        for name, each in dialog.inputs.items():
            if each.required and values.get(name) is None:
                raise Refusal(f"Fill in {each.label}.", name)
        preview(dialog.action.perform, dialog.desk, dialog.visit.id, values)


class ErrorFields:
    """A test's result. Nobody has to remember which sign is fast."""

    def __init__(self, dialog: DeclaredDialog) -> None:
        self._size = PercentField("error", dialog.inputs["error"].label)
        self._sign = ChoiceField("way", "The meter ran", {1: "Fast", -1: "Slow"})
        self.tested_on, self.waive = dialog.field("tested_on"), dialog.field("waive_underbilling")
        dialog.form.row(self._size, self._sign, self.tested_on)
        waiving = dialog.form.row(self.waive)
        dialog.followers.append(lambda: waiving.setVisible(self._sign.peek() == -1))
        dialog.worked["error"] = self.error

    def error(self) -> Decimal:
        return self._size.value() * self._sign.value()


def ask_which_meter(dialog: DeclaredDialog) -> None:
    if len({each.meter.number for each in dialog.visit.overview.installations}) > 1:
        dialog.form.add(dialog.field("meter"))


def ask_about_refund(dialog: DeclaredDialog) -> None:
    if any(entry.kind == "refund" for entry in in_force(dialog.visit.overview.entries)):
        dialog.form.add(dialog.field("refund_voided"))
        dialog.form.place(Label(dialog.inputs["refund_voided"].hint, "small", wrap=True))


def on_file(field: Field[Any], kept: str) -> None:
    """Shows what stays if the field is left blank."""
    assert isinstance(field, LineField)
    field.edit.setPlaceholderText(f"{kept} on file")


def use_field(dialog: DeclaredDialog, name: str) -> Field[Any]:
    field = dialog.field(name)
    field.set_label(f"{field.label} in {dialog.desk.tariff().unit}")
    return field


class ConnectionCharges:
    """The tariff's usual charges, or whichever the clerk picks in their place."""

    def __init__(self, dialog: AccountDialog, menu: Callable[[], ChargeMenu]) -> None:
        form, self._menu = dialog.form, menu
        self._usual = form.add(CheckField("usual", "Make the tariff's usual connection charges"))
        self._usual.set(True)
        self._group = form.group()
        self._group.hide()
        with form.inside(self._group):
            self._charges = Charges(form)
        dialog.followers.append(self._follow)

    def value(self) -> tuple[ChargeRequest, ...] | None:
        return None if self._usual.value() else self._charges.requests()

    def _follow(self) -> None:
        self._group.setVisible(not self._usual.value())
        try:
            self._charges.follow(self._menu())
        except Refusal:  # the place is not settled yet
            self._charges.follow(None)
