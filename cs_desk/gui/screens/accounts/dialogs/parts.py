"""Groups of fields that several dialogs share. A field's key is what a refusal calls it."""

from collections.abc import Callable
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import LANGUAGES, Language, short_date
from cs_desk.basics.money import plain
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.ledger.accounts import Customer, Meter, Premises, Terms
from cs_desk.billing.meter import MAX_DIALS
from cs_desk.billing.rates import MissingFigures, Need
from cs_desk.billing.service_charges import ChargeMenu
from cs_desk.desk.calculators.rating import figure_key
from cs_desk.desk.ledger.bills import Unconfirmed
from cs_desk.desk.ledger.drafting import Factors
from cs_desk.desk.ledger.outcome import preview
from cs_desk.desk.ledger.overview import Overview
from cs_desk.desk.opening import Desk
from cs_desk.desk.rates.figures import set_figures
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog
from cs_desk.gui.screens.bill.charges import Charges
from cs_desk.gui.screens.bill.figures import Figures
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import CheckField, LinesField, NumberField, TextField, WholeField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.gui.widgets.text import Notice
from cs_desk.rules.curtailment import PRIORITIES, priority_title
from cs_desk.tariffs.lookup import class_title
from cs_desk.tariffs.model import CUBIC_FEET, RESIDENTIAL, Unit


class CustomerFields:
    """The mailing address is placed apart, after the service address that it refers to."""

    def __init__(self, form: Form) -> None:
        self._name = TextField("name", "Name", 100)
        self._phone = TextField("phone", "Phone", 40, optional=True)
        self._language = ChoiceField[Language]("language", "Language", LANGUAGES)
        self.mailing = mailing_field("Mailing address")
        self._printable = Notice(tone="warn")
        form.row((self._name, 5), (self._phone, 3), (self._language, 3))
        form.place(self._printable)
        self._name.settled.connect(self._check_font)

    def set(self, customer: Customer) -> None:
        self._name.set(customer.name)
        self._phone.set(customer.phone)
        self._language.set(customer.language)
        self.mailing.set(customer.mailing_address)

    def value(self) -> Customer:
        return Customer(
            self._name.value(), self._phone.value(), self.mailing.value(), self._language.value()
        )

    def _check_font(self) -> None:
        from cs_desk.documents.kit.font import unprintable

        letters = unprintable(self._name.peek() or "")
        self._printable.say(letters and f"The bill's font lacks {letters}. Use Latin letters.")


def mailing_field(label: str) -> LinesField:
    blank = "If it is not the service address"
    return LinesField("mailing_address", label, 2, 200, optional=True, placeholder=blank)


class PremisesFields:
    def __init__(self, form: Form, desk: Desk) -> None:
        areas = desk.tariff().areas
        self.address = LinesField("service_address", "Service address", 2, 200)
        self.area = ChoiceField[str]("area", "Area", placeholder="City or county")
        self.area.set_choices(
            sorted(desk.settings().areas or (area.name for area in areas)),
            {spelling: area.name for area in areas for spelling in (area.name, *area.aliases)},
        )
        self._county = TextField("county", "County", 40, optional=True, placeholder="For weather")
        form.add(self.address)
        self.under_address = form.group()
        self.under_address.hide()
        form.row((self.area, 3), (self._county, 2))

    def set(self, premises: Premises) -> None:
        self.address.set(premises.address)
        self.area.set(premises.area)
        self._county.set(premises.county)

    def value(self) -> Premises:
        return Premises(self.address.value(), self.area.value(), self._county.value())


class TermsFields:
    """With `folded`, all but the class, cycle and route are tucked away."""

    def __init__(self, form: Form, desk: Desk, folded: bool) -> None:
        classes = {each: class_title(each) for each in desk.pricer().book.classes}
        self.customer_class = ChoiceField("class", "Class", classes)
        if RESIDENTIAL in classes:
            self.customer_class.set(RESIDENTIAL)
        self._cycle = TextField("cycle", "Cycle", 20, optional=True)
        self._route = TextField("route", "Route", 20, optional=True)
        form.row((self.customer_class, 3), self._cycle, self._route)
        self._options = [
            CheckField("tax_exempt", "Tax exempt", "The account pays no sales tax."),
            CheckField("state_agency", "State agency", "It pays no pipeline fee."),
            CheckField("elderly_delay", "Elderly delay", "On every bill, for 60 or over."),
            CheckField("master_meter", "Master meter", "One meter serves several homes."),
        ]
        priorities: dict[str, str] = {each: priority_title(each) for each in PRIORITIES}
        self._priority = ChoiceField(
            "priority", "7.455 priority", priorities, optional=True, placeholder="Not assigned"
        )
        with form.inside(form.fold("Exemptions and priority") if folded else form.group()):
            form.row(*self._options, STRETCH)
            form.add(self._priority)

    def set(self, terms: Terms) -> None:
        self.customer_class.set(terms.customer_class)
        self._cycle.set(terms.cycle)
        self._route.set(terms.route)
        self._priority.set(terms.priority or None)
        for box in self._options:
            box.set(getattr(terms, box.key))

    def value(self) -> Terms:
        terms = Terms(self.customer_class.value(), self._cycle.value(), self._route.value())
        options = {box.key: box.value() for box in self._options}
        return replace(terms, priority=self._priority.maybe() or "", **options)


class MeterFields:
    def __init__(self, form: Form, label: str = "Meter number") -> None:
        self.number = TextField("meter", label, 30)
        self._dials = WholeField("dials", "Dials", 1, MAX_DIALS, optional=True)
        self._unit = ChoiceField[Unit]("read_unit", "Reads in", list(CUBIC_FEET))
        self._unit.set("Ccf")
        self._multiplier = NumberField("multiplier", "Multiplier", optional=True, placeholder="1")
        form.row((self.number, 5), (self._dials, 2), (self._unit, 3), (self._multiplier, 3))

    def set(self, meter: Meter) -> None:
        self.number.set(meter.number)
        self._dials.set(meter.dials)
        self._unit.set(meter.read_unit)
        self._multiplier.set(meter.multiplier)

    def value(self) -> Meter:
        multiplier = self._multiplier.maybe()
        times = Decimal(1) if multiplier is None else multiplier
        return Meter(self.number.value(), self._dials.maybe(), self._unit.value(), times)


class ReadFields:
    """A date and a read. A rollover is asked about only when the read has gone down."""

    def __init__(
        self, dialog: AccountDialog, overview: Overview, label: str = "Read", key: str = "reading"
    ) -> None:
        present = overview.installations[-1]
        known = [(present.set_on, present.set_read)]
        if overview.opening.installation_id == present.id:
            known.append((overview.opening.day, overview.opening.reading))
        day, self._last = known[-1]
        hint = f"Meter {present.meter.number} stood at {plain(self._last)} on {short_date(day)}."
        self.reading, self.day = NumberField(key, label, hint=hint), dialog.day()
        self._rollover = CheckField("rollover", "The register passed zero")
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
        self._notice = Notice(tone="warn")
        self._box = CheckField("accept", "I have checked this read")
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
            if at_fault and at_fault.typing:  # the fields must not come and go with each key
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


class Billing:
    """For an action that makes a bill: it may need figures, or a doubtful read checked."""

    def __init__(self, dialog: AccountDialog) -> None:
        self._dialog = dialog
        self._figures, self._doubts = FigureFields(dialog), Doubts(dialog)
        self.factors = self._figures.factors

    def watch(self, action: Callable[[Desk, Factors, bool], object]) -> None:
        """`action` takes the figures, and whether a doubtful read is accepted."""

        def follow() -> None:
            desk, doubts = self._dialog.desk, ""
            self._figures.ask_for_missing(lambda: preview(action, desk, {}, True))
            try:
                preview(action, desk, self._figures.factors(), False)
            except Refusal as refusal:
                doubts = refusal.message * isinstance(refusal, Unconfirmed)
            self._doubts.show(doubts)

        self._dialog.followers.append(follow)

    def given(self) -> tuple[Factors, bool]:
        return self._figures.factors(), self._doubts.shown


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
