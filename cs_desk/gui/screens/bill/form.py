"""Everything that the clerk enters for one bill."""

from collections.abc import Callable
from datetime import date

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.inputs import date_text
from cs_desk.basics.language import LANGUAGES, Language
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import Bill, BillRequest
from cs_desk.billing.pricing import Pricer, default_issue_date
from cs_desk.billing.rates import Need
from cs_desk.desk.desk import Desk
from cs_desk.desk.settings import Settings
from cs_desk.gui.example import example
from cs_desk.gui.screens.bill.charges import Charges
from cs_desk.gui.screens.bill.figures import Figures
from cs_desk.gui.screens.bill.reads import Reads
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import CheckField, DateField, TextField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Rule
from cs_desk.gui.widgets.text import Label
from cs_desk.tariffs.lookup import class_title
from cs_desk.tariffs.model import RESIDENTIAL


class BillForm(Form):
    pricer: Pricer
    settings: Settings  # the utility's own, or the defaults for any other utility

    def __init__(self, desk: Desk, remember: Callable[[], object]) -> None:
        super().__init__()
        self._desk = desk
        self._saved: Settings | None = None
        self.utility = ChoiceField[str]("utility", "Utility")
        self.area = ChoiceField[str]("area", "Area", placeholder="City or county")
        self.customer_class = ChoiceField[str]("class", "Class")
        self.row((self.utility, 11), (self.area, 11), (self.customer_class, 9))
        self.schedule = Label(kind="small")
        self.schedule.setMinimumWidth(1)
        self.place(self.schedule)
        self.reads = Reads(self)
        self.figures = Figures(self, remember)
        self.place(Rule())
        self.charges = Charges(self)
        self.place(Rule())

        self.elderly_delay = CheckField(
            "elderly_delay", "Elderly delay", "For a customer aged 60 or over who asks for it."
        )
        self.discount = CheckField("discount", "Prompt discount", "Off for paying within 10 days.")
        self.tax_exempt = CheckField("tax_exempt", "Tax exempt", "The account pays no sales tax.")
        self.state_agency = CheckField("state_agency", "State agency", "It pays no pipeline fee.")
        self.row(self.elderly_delay, self.discount, self.tax_exempt, self.state_agency, STRETCH)
        self.prorate = CheckField("prorate", "First or final bill: prorate a short period")
        self._prorating = self.row(self.prorate)
        self.issued = DateField("issued", "Issue date", optional=True)
        self.language = ChoiceField[Language]("language", "Language", LANGUAGES)
        self.account = TextField("account", "Account number", 30, optional=True)
        self.row(self.issued, self.language, self.account)
        self.name = TextField("name", "Name", optional=True)
        self.address = TextField("address", "Service address", optional=True)
        self.row((self.name, 2), (self.address, 3))
        self.reload()
        self.clear()

    def reload(self) -> None:
        """Take up the tariffs, figures and settings now on file."""
        before, saved = self._saved, self._desk.settings()
        self._saved = saved
        with self.filling(announce=False):
            self.utility.set_choices(self._desk.utilities())
            untouched = self.area.blank and self.reads.end.blank
            if before is None or (untouched and saved.utility != before.utility):
                self.utility.set(saved.utility or example()["utility"])
            self._take_utility(self.utility.peek() or self.pricer.tariff.utility)
            if before and untouched and saved != before:
                self._take_defaults()

    def clear(self) -> None:
        """Ready for the next caller. Only the utility stays."""
        with self.filling():
            self.figures.forget()
            self.charges.forget()
            for field in self.fields.values():
                if field is not self.utility:
                    field.set(None)
            classes = self.pricer.book.classes
            self.customer_class.set(RESIDENTIAL if RESIDENTIAL in classes else classes[0])
            self.reads.unit.set("Ccf")
            self._take_defaults()
            self.reset()

    def load_example(self) -> None:
        texts = example()
        with self.filling():
            self.utility.set(texts["utility"])
            self._take_utility(texts["utility"])
            self.clear()
            self.area.set(texts["area"])
            self.customer_class.set(texts["class"])
            for field, flag in (
                (self.reads.start, "from"),
                (self.reads.end, "to"),
                (self.issued, "issued"),
            ):
                field.set(date.fromisoformat(texts[flag]))
            self.reads.start_read.set_text(texts["start-read"])
            self.reads.end_read.set_text(texts["end-read"])
            self.name.set(texts["name"])
            self.address.set(texts["address"])

    def price(self) -> Bill | None:
        """The bill as entered so far, or None with the reasons in `waiting`."""
        with self.filling(announce=False):
            found = [*self._follow(), self.reads.follow(self.pricer.tariff.unit)]
        return self.attempt(self._price, filter(None, found))

    def letterhead(self) -> Letterhead:
        return self.settings.letterhead

    def addressee(self) -> Addressee:
        name, address, account = (f.peek() or "" for f in (self.name, self.address, self.account))
        return Addressee(name, address, "", account, self.language.peek() or "en")

    def doubts(self) -> list[str]:
        from cs_desk.documents.kit.font import unprintable

        return [
            f"{field.label}: the bill's font lacks {quoted(letters)}. Spell it in Latin letters."
            for field in (self.name, self.address, self.account)
            if (letters := unprintable(field.peek() or ""))
        ]

    def _take_utility(self, utility: str) -> None:
        self.pricer = self._desk.pricer(utility)
        # One utility's address and options never go on another's bill.
        other = Settings(letterhead=Letterhead(sample=self._desk.demo))
        self.settings = (
            self._saved if self._saved and self._saved.utility in (utility, "") else other
        )
        areas = self.pricer.tariff.areas
        self.area.set_choices(
            sorted(self.settings.areas or (area.name for area in areas)),
            {spelling: area.name for area in areas for spelling in (area.name, *area.aliases)},
        )
        self.customer_class.set_choices({c: class_title(c) for c in self.pricer.book.classes})
        self._prorating.setVisible(self.settings.prorate)

    def _take_defaults(self) -> None:
        self.language.set(self.settings.language)
        self.discount.set(self.settings.prompt_discount)

    def _follow(self) -> list[Refusal | None]:
        """Update the fields that depend on others, and report what that finds wrong."""
        if (utility := self.utility.peek()) and utility != self.pricer.tariff.utility:
            self._take_utility(utility)
            self._take_defaults()
        tariff, today = self.pricer.tariff, self._desk.today()
        usual = default_issue_date(self.reads.end.peek() or today, today)
        self.issued.edit.setPlaceholderText(date_text(usual))
        menu, needs, refusal, schedule = None, None, None, ""
        area, customer_class = self.area.peek(), self.customer_class.peek()
        start, end, issued = self.reads.start.peek(), self.reads.end.peek(), self.issued.peek()
        if area and customer_class and (issued or self.issued.blank):
            on = self.pricer.version_date(end or today, issued or usual)
            try:
                if start and end:
                    needs = self._needs(area, customer_class, start, end, issued or usual)
                found = self.pricer.book.schedule(area, customer_class, on)
                schedule = f"Rate {found.code}, {found.title} · {self.pricer.book.source(found)}"
                menu = self.pricer.charge_menu(area, customer_class, on)
            except Refusal as problem:
                refusal = problem if start and end else None
        if refusal and refusal.field == "issued" and self.issued.blank:
            refusal.field = "end"  # the issue date came from it
        self.schedule.setText(schedule or "The area, class and date pick the rate.")
        self.figures.follow(tariff.utility, tariff.unit, needs)
        self.charges.follow(menu)
        return [refusal, *(self.charges.problems(menu, issued or usual) if menu else ())]

    def _needs(self, area: str, served: str, start: date, end: date, issued: date) -> list[Need]:
        exempt, agency = self.tax_exempt.value(), self.state_agency.value()
        return self.pricer.needs(
            area, served, start, end, issued, tax_exempt=exempt, state_agency=agency
        )

    def _price(self) -> Bill:
        meters = self.reads.spans(self.pricer.tariff.unit)
        end = meters[-1].end
        issued = self.issued.maybe() or default_issue_date(end, self._desk.today())
        request = BillRequest(
            area=self.area.value(),
            customer_class=self.customer_class.value(),
            meters=meters,
            issued=issued,
            charges=self.charges.requests(),
            factors=self.figures.factors(),
            estimated=self.reads.estimated.value(),
            prompt_discount=self.discount.value(),
            elderly_delay=self.elderly_delay.value(),
            tax_exempt=self.tax_exempt.value(),
            state_agency=self.state_agency.value(),
            due_days=self.settings.due_days,
            prorate=self.settings.prorate and self.prorate.value(),
        )
        return self.pricer.price(request)
