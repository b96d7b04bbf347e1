"""Starting service: who, where, and what decides the deposit."""

import dataclasses
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cs_desk.accounts.model import Account, Customer, NewAccount
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.billing.service_charges import ChargeMenu
from cs_desk.desk.accounts import finding, starting
from cs_desk.desk.accounts.starting import vacant_premises
from cs_desk.desk.actions.books import Done
from cs_desk.desk.actions.declaring import NO_ACCOUNT, AccountAction
from cs_desk.desk.billing.drafting import Factors
from cs_desk.desk.calculators.deposits import annual_billings
from cs_desk.desk.calculators.rating import Rating
from cs_desk.desk.desk import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.visit import Counter
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import (
    Field,
    NumberField,
    TextField,
)
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.inputs import field_for
from cs_desk.gui.widgets.layout import STRETCH, column, panel, row
from cs_desk.gui.widgets.text import Banner
from cs_desk.rules.deposit import DepositFacts
from cs_desk.tariffs.model import RESIDENTIAL

_FACTS = starting.APPLICANT.inputs
_SHOWN = (
    "owes_recent_balance",
    "ever_disconnected",
    "guarantee",
    "credit_rating",
    "family_violence_letter",
)


def _asked(name: str) -> Field[Any]:
    return field_for(dataclasses.replace(_FACTS[name], hint=""))  # the form has no room for hints


class NewServiceFields:
    """Where and from when. A vacant address or its meter's number fills in the rest."""

    def __init__(self, dialog: AccountDialog, who: parts.CustomerFields | None = None) -> None:
        form, self._dialog = dialog.form, dialog
        self.place: starting.KnownPremises | None = None
        self.premises = parts.PremisesFields(form, dialog.counter)
        self._offered = ChoiceField[int]("vacant", "Vacant and on file", optional=True)
        with form.inside(self.premises.under_address):
            form.add(self._offered)
        if who:
            form.add(who.mailing)
        self.meter = parts.MeterFields(form)
        self._known = Banner()
        form.place(self._known)
        self.day = dialog.day("start_date", "Start date")
        self._read = NumberField("start_read", "Start read")
        self._number = TextField("account", "Account number", 30, optional=True, placeholder="Next")
        form.row(self._read, self.day, self._number)
        self.terms = parts.TermsFields(form, dialog.counter, folded=True)
        self.meter.number.settled.connect(self._look_up)
        self.premises.address.changed.connect(self._offer_vacant)
        self._offered.picked.connect(self._take_offered)
        self._offered.settled.connect(self._take_offered)

    def value(self, customer: Customer) -> NewAccount:
        return NewAccount(
            number=self._number.value(),
            customer=customer,
            premises=self.premises.value(),
            terms=self.terms.value(),
            meter=self.meter.value(),
            started_on=self.day.value(),
            start_read=self._read.value(),
        )

    def rated(self) -> tuple[str, str]:
        return self.premises.area.value(), self.terms.customer_class.value()

    def menu(self) -> ChargeMenu:
        desk = self._dialog.desk
        return desk.pricer().charge_menu(*self.rated(), desk.today())

    def take_over(self, account_id: int) -> None:
        place = starting.place_of(self._dialog.desk, account_id)
        last = place.last_account
        if place == self.place or not last.stopped_on:
            return
        self.place = place
        with self._dialog.form.filling():
            self.meter.set(place.meter)
            self.premises.set(last.premises)
            self._read.set(place.last_read.reading)
            for key, value in (
                ("class", last.terms.customer_class),
                ("cycle", last.terms.cycle),
                ("route", last.terms.route),
                ("annual_billings", place.annual_billings),
            ):
                if field := self._dialog.form.fields.get(key):
                    field.set(value)
        self._known.say(f"Vacant since {short_date(last.stopped_on)}. Check the start read.")

    def _offer_vacant(self) -> None:
        if self.premises.address.typing:
            found = vacant_premises(self._dialog.desk, self.premises.address.text())
            titles = {
                key: f"{place.last_account.premises.address}, meter {place.meter.number}"
                for key, place in found.items()
            }
            self._offered.set(None)
            self._offered.set_choices({key: t.replace("\n", ", ") for key, t in titles.items()})
            self._offered.edit.setPlaceholderText(f"{len(found)} like that. Down picks one.")
            self.premises.under_address.setVisible(bool(found))

    def _take_offered(self) -> None:
        if key := self._offered.peek():
            self.take_over(key)
            self.premises.under_address.setVisible(self._offered.control.hasFocus())

    def _look_up(self) -> None:
        desk, number = self._dialog.desk, self.meter.number.peek() or ""
        found = finding.accounts_by_meter(desk, [number]).get(number)
        if found and starting.place_of(desk, found).meter.number.casefold() == number.casefold():
            self.take_over(found)
        else:
            self._known.say("")


class _Applicant:
    """What decides the deposit: 7.45(5)."""

    def __init__(self, dialog: AccountDialog, new: NewServiceFields) -> None:
        form, self._dialog, self._new = dialog.form, dialog, new
        unit = dialog.desk.tariff().unit
        self._use = NumberField("monthly_use", "Or monthly use", optional=True, placeholder=unit)
        annual = _asked("annual_billings")
        annual.hint = "One of these sets the cap, unless the deposit is waived."
        form.row(annual, self._use)
        self._figures = parts.FigureFields(dialog)
        self._home = form.group()
        with form.inside(self._home):
            form.add(_asked("age"))
            self._prior = form.add(_asked("prior_service"))
            late = _asked("late_payments")
            late.set_label("Paid late in its last 12 months")
            late.optional = False  # a blank must not pass for a clean record
            self._late = form.row(late)
            for name in _SHOWN:
                form.add(_asked(name))
        highest = field_for(dataclasses.replace(_FACTS["highest_use"], placeholder=unit, hint=""))
        self._business = form.row(highest, _asked("highest_bill"))
        self.method, self.reference = (
            field_for(starting.start.inputs[name]) for name in ("method", "reference")
        )
        form.row(_asked("asked"), self.method, self.reference)
        dialog.followers.append(self._follow)

    def facts(self, factors: Factors | None = None) -> DepositFacts:
        form, desk = self._dialog.form, self._dialog.desk
        fields = (form.fields.get(name) for name in DepositFacts.__struct_fields__)
        given = {f.key: f.value() for f in fields if f and form.in_use(f) and not f.blank}
        area, customer_class = self._new.rated()
        facts = DepositFacts(
            **given, residential=customer_class == RESIDENTIAL, unit=desk.tariff().unit
        )
        if (use := self._use.maybe()) is None:
            return facts
        if facts.annual_billings is not None:
            raise Refusal("Give annual billings or expected use, not both.", "monthly_use")
        entered = self._figures.factors() if factors is None else factors
        rating = Rating(desk, "", area, customer_class, entered)
        return replace(facts, annual_billings=annual_billings(rating, desk.today(), use))

    def _follow(self) -> None:
        home = self._new.terms.customer_class.peek() == RESIDENTIAL
        large = any(terms.large_from for terms in self._dialog.desk.tariff().deposits)
        self._home.setVisible(home)
        self._late.setVisible(self._prior.value())
        self._business.setVisible(large and not home)
        self._figures.ask_for_missing(lambda: self.facts({}))


def two_columns(form: Form, shares: tuple[int, int]) -> tuple[QWidget, QWidget]:
    left, right = panel(column(gap=8)), panel(column(gap=8))
    form.place(row((column(left, STRETCH), shares[0]), (column(right, STRETCH), shares[1]), gap=22))
    return left, right


class StartDialog(AccountDialog):
    """For a new customer, a `returning` one, or the premises `after` another has left."""

    def __init__(
        self,
        counter: Counter,
        action: AccountAction[..., Any] = starting.start,
        returning: Account | None = None,
        after: Account | None = None,
    ) -> None:
        super().__init__(counter, starting.start.declared.title, action.declared.confirm)
        self.action, self._returning, self._named = action, returning, returning or after
        form = self.form
        left, right = two_columns(form, (4, 3))
        with form.inside(left):
            self._who = None if returning else parts.CustomerFields(form)
            self._new = NewServiceFields(self, self._who)
        with form.inside(right):
            form.section("Deposit")
            self._applicant = _Applicant(self, self._new)
            self._charges = parts.ConnectionCharges(self, self._new.menu)
            if self._who:
                self._who.place_the_rest(form)
        if self._who:
            self._who.set(Customer("", language=self.desk.settings().language))
        if after:
            self._new.take_over(after.id)
        self.beside(1220, 690, 310)
        self.run(self._perform, self._said, self._started)

    def _perform(self, desk: Desk) -> Done[Any]:
        applicant, returning = self._applicant, self._returning
        customer = self._who.value() if self._who else returning and returning.customer
        assert customer
        values = {
            **starting.starting_values(
                self._new.value(customer), applicant.facts(), bool(returning)
            ),
            "method": applicant.method.value(),
            "reference": applicant.reference.maybe(),
            "charges": self._charges.value(),
        }
        account_id = self._named.id if self._named else NO_ACCOUNT
        return self.action.perform(desk, account_id, values, self.token)

    def _said(self, done: Done[Any]) -> Said:
        """The rule's reasons are for the screen alone: one of them may be confidential."""
        customer_id = self._returning.customer_id if self._returning else None
        facts = self._applicant.facts()
        decision = starting.deposit_decision(self.desk, *self._new.rated(), facts, customer_id)
        return [*done.figures, *self.effects(done.outcome), "", *self.answered(decision)]

    def _started(self, done: Done[Any]) -> None:
        declared, account = self.action.declared, done.outcome.account
        message = f"{declared.done} The account number is {account.number}."
        self.counter.finish(account.id, message, declared.paper(self.desk, done.outcome))
