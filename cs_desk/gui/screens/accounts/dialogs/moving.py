"""Starting, moving, stopping and reconnecting service."""

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.billing.ledger.accounts import Account, Customer, NewAccount
from cs_desk.billing.service_charges import ChargeMenu
from cs_desk.desk.actions.printing import bound, papers
from cs_desk.desk.calculators.deposits import annual_billings
from cs_desk.desk.calculators.rating import Rating
from cs_desk.desk.care.counter import forwarding, vacant_premises
from cs_desk.desk.ledger import finding, shutoffs, starting, stopping
from cs_desk.desk.ledger.cash import receipt
from cs_desk.desk.ledger.charges import charge_menu
from cs_desk.desk.ledger.drafting import Factors
from cs_desk.desk.ledger.outcome import Outcome
from cs_desk.desk.opening import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.visit import Counter, Visit
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import AmountField, CheckField, NumberField, TextField, WholeField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, column, panel, row
from cs_desk.gui.widgets.text import Notice
from cs_desk.rules.deposit import DepositFacts
from cs_desk.tariffs.model import RESIDENTIAL


class _NewService:
    """Where and from when. A vacant address or its meter's number fills in the rest."""

    def __init__(self, dialog: AccountDialog, who: parts.CustomerFields | None = None) -> None:
        form, self._dialog = dialog.form, dialog
        self.place: starting.Place | None = None
        self.premises = parts.PremisesFields(form, dialog.counter)
        self._offered = ChoiceField[int]("vacant", "Vacant and on file", optional=True)
        with form.inside(self.premises.under_address):
            form.add(self._offered)
        if who:
            form.add(who.mailing)
        self.meter = parts.MeterFields(form)
        self._known = Notice()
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

    def __init__(self, dialog: AccountDialog, new: _NewService) -> None:
        form, self._dialog, self._new = dialog.form, dialog, new
        unit = dialog.desk.tariff().unit
        self._use = NumberField("monthly_use", "Or monthly use", optional=True, placeholder=unit)
        hint = "One of these sets the cap, unless the deposit is waived."
        annual = AmountField("annual_billings", "Annual billings", optional=True, hint=hint)
        form.row(annual, self._use)
        self._figures = parts.FigureFields(dialog)
        self._home = form.group()
        with form.inside(self._home):
            form.add(WholeField("age", "Age", 0, 125, optional=True))
            self._prior = form.add(CheckField("prior_service", "Had gas service within two years"))
            late = WholeField("late_payments", "Paid late in its last 12 months", 0, 12)
            self._late = form.row(late)
            form.add(CheckField("owes_recent_balance", "Owes for gas from the last two years"))
            form.add(CheckField("ever_disconnected", "Was ever cut off for nonpayment"))
            form.add(CheckField("guarantee", "Written guarantee"))
            form.add(CheckField("credit_rating", "Satisfactory credit rating"))
            form.add(CheckField("family_violence_letter", "Family-violence letter (confidential)"))
        self._business = form.row(
            NumberField("highest_use", "Highest month's use", optional=True, placeholder=unit),
            AmountField("highest_bill", "That month's bill", optional=True),
        )
        self.method, self.reference = dialog.method("Deposit paid by"), dialog.reference()
        form.row(
            AmountField("asked", "Different amount", optional=True), self.method, self.reference
        )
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


def _two_columns(form: Form, shares: tuple[int, int]) -> tuple[QWidget, QWidget]:
    left, right = panel(column(gap=8)), panel(column(gap=8))
    form.place(row((column(left, STRETCH), shares[0]), (column(right, STRETCH), shares[1]), gap=22))
    return left, right


def start(counter: Counter, returning: Account | None = None, after: Account | None = None) -> None:
    """For a `returning` customer, or at the premises `after` another has left."""
    dialog = AccountDialog(counter, "Start service", "Start service")
    form = dialog.form
    left, right = _two_columns(form, (4, 3))
    with form.inside(left):
        who = None if returning else parts.CustomerFields(form)
        new = _NewService(dialog, who)
    with form.inside(right):
        form.section("Deposit")
        applicant = _Applicant(dialog, new)
        charges = parts.ConnectionCharges(dialog, new.menu)
    if who:
        who.set(Customer("", language=counter.desk.settings().language))
    if after:
        new.take_over(after.id)
    customer_id = returning.customer_id if returning else None

    def act(desk: Desk) -> Outcome:
        customer = who.value() if who else returning and returning.customer
        assert customer
        paid = applicant.method.value(), applicant.reference.value()
        return starting.start_service(
            desk,
            new.value(customer),
            applicant.facts(),
            *paid,
            charges.value(),
            customer_id,
            token=dialog.token,
        )

    def said(outcome: Outcome) -> Said:
        decision = starting.deposit_decision(
            counter.desk, *new.rated(), applicant.facts(), customer_id
        )
        opens = "Service starts", short_date(outcome.account.started_on)
        return [opens, *dialog.effects(outcome), "", *dialog.answered(decision)]

    def started(outcome: Outcome) -> None:
        message = f"Service started. The account number is {outcome.account.number}."
        counter.finish(
            outcome.account.id,
            message,
            ("For the new customer", lambda: _welcome(counter.desk, outcome)),
        )

    dialog.beside(1220, 690, 310)
    dialog.run(act, said, started)


def _welcome(desk: Desk, outcome: Outcome) -> bytes:
    """Any deposit receipt, and the information that 7.45(2)(A) gives every new customer."""
    from cs_desk.documents.letters.packet import information_packet

    account, settings = outcome.account, desk.settings()
    packet = information_packet(
        settings.letterhead,
        account.addressee,
        area=desk.pricer().book.area(account.premises.area),
        due_days=settings.due_days,
        prompt_discount=settings.prompt_discount,
    )
    paid = (receipt(desk, entry.id) for entry in outcome.entries if entry.kind == "deposit")
    return bound([*paid, packet])


def another(visit: Visit) -> None:
    start(visit, returning=visit.account)


def next_occupant(visit: Visit) -> None:
    start(Counter(visit.shell, visit.parent, visit.open), after=visit.account)


def stop(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Stop service", "Stop service")
    read = parts.ReadFields(dialog, visit.overview, "Final read")
    billing = parts.Billing(dialog)
    address = dialog.form.add(parts.mailing_field("Forwarding address"))
    address.set(visit.account.customer.mailing_address)
    ways = {"check": "Refund it by check", "cash": "Refund it in cash", "": "Leave it on account"}
    refund_by = dialog.form.add(ChoiceField("method", "If a credit is left", ways))

    def act(desk: Desk, factors: Factors, accept: bool) -> Outcome:
        final = read.day.value(), read.reading.value(), read.rollover
        with forwarding(desk, visit.id, address.value()):
            return stopping.stop_service(
                desk, visit.id, *final, accept, factors, refund_by.value(), token=dialog.token
            )

    billing.watch(act)
    dialog.beside(920, 500, 360)
    dialog.post(lambda desk: act(desk, *billing.given()), "Service stopped.")


def transfer(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Transfer service", "Transfer service")
    form, account = dialog.form, visit.account
    left, right = _two_columns(form, (3, 4))
    with form.inside(left):
        form.section("Moving out")
        read = parts.ReadFields(dialog, visit.overview, "Final read")
        billing = parts.Billing(dialog)
    with form.inside(right):
        form.section("Moving in")
        new = _NewService(dialog)
        charges = parts.ConnectionCharges(dialog, new.menu)
    new.terms.set(replace(account.terms, cycle="", route="", master_meter=False))

    def act(desk: Desk, factors: Factors, accept: bool) -> stopping.Move:
        return stopping.transfer_service(
            desk,
            visit.id,
            read.day.value(),
            read.reading.value(),
            new.value(account.customer),
            read.rollover,
            accept,
            factors,
            charges.value(),
            token=dialog.token,
        )

    def said(move: stopping.Move) -> Said:
        follows = "The deposit follows, with its interest. " * bool(move.new.deposit)
        return [*dialog.effects(move.old), f"{follows}No new deposit is taken.", *move.new.notes]

    def moved(move: stopping.Move) -> None:
        message = f"Service transferred. The new account number is {move.new.account.number}."
        visit.finish(move.new.account.id, message, papers(visit.desk, move.old))

    billing.watch(act)
    dialog.beside(1200, 600, 320)
    dialog.run(lambda desk: act(desk, *billing.given()), said, moved)


def turn_on(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Reconnect", "Reconnect")
    day = dialog.form.add(dialog.day(label="Gas on again"))
    charges = parts.ConnectionCharges(dialog, lambda: charge_menu(visit.desk, visit.id))
    past_due = visit.overview.standing.past_due
    owing = [("Still past due", dollars(past_due))] if past_due else []
    dialog.run(
        lambda desk: shutoffs.reconnect(
            desk, visit.id, day.value(), charges.value(), token=dialog.token
        ),
        lambda outcome: [*owing, "The gas is recorded as on.", *dialog.effects(outcome)],
        lambda _: visit.done("Reconnected."),
    )
