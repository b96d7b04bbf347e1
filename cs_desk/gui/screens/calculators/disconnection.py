"""May we disconnect, and from when?"""

from datetime import date

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import date_text
from cs_desk.basics.typed import parse_date
from cs_desk.desk.calculators import calendar
from cs_desk.gui.screens.calculators.bar_calendar import BarCalendar
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.call import Prefill
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.widgets.buttons import bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import (
    AmountField,
    CheckField,
    DateField,
    LineField,
    NumberField,
)
from cs_desk.gui.widgets.layout import add
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.disconnection.decision import Disconnection, decide_disconnection, notice_dates
from cs_desk.rules.disconnection.facts import (
    CAUSES,
    DEBTS,
    EXCLUDED_DEBTS,
    DisconnectionFacts,
    Holds,
    Pledge,
)
from cs_desk.rules.disconnection.timeline import Timeline

_KEY = "Eve is the day before a closed day. Pick a day to see why it is barred."


def _parse_days(text: str) -> frozenset[date]:
    return frozenset(map(parse_date, text.replace(",", " ").replace(";", " ").split()))


def _days_text(days: frozenset[date]) -> str:
    return ", ".join(map(date_text, sorted(days)))


class DisconnectionCalculator(Calculator[Disconnection]):
    question = "May we disconnect, and from when?"

    def build(self) -> None:
        form = self.form
        self.cause = ChoiceField("cause", "Cause", {k: title for k, (_, title) in CAUSES.items()})
        self.home = self.residential_box()
        form.row(self.cause, self.home)
        self.dates = form.row(
            DateField("due", "Due date"),
            DateField("notice_mailed", "Notice sent", optional=True),
            DateField("notice_states", "Date on the notice", optional=True),
        )
        self.remedy = form.row(CheckField("chance_to_remedy", "Told, and given time to fix it"))
        self.on = DateField("on", "Day to check", optional=True)
        self.highs = (
            NumberField("yesterday_high", "High the day before", True, optional=True),
            NumberField("forecast_high", "24-hour forecast high", True, optional=True),
        )
        for high in self.highs:
            high.edit.setPlaceholderText("°F")
        self.day = form.row(self.on, *self.highs)
        self._weather_for: date | None = None
        self.holds = form.group()
        with form.inside(self.holds):
            self._build_holds()
        self.calendar, self.why = BarCalendar(), Label(kind="small", wrap=True)
        self.calendar.explained.connect(lambda text: self.why.setText(text or _KEY))
        self.calendar.chosen.connect(self.on.set)
        add(self.pane.extras, self.calendar, self.why)
        self.notice = self.add_document("Termination notice", self._notice)

    def _build_holds(self) -> None:
        form = self.form
        form.section("What protects the account")
        self.at_home = form.group()
        with form.inside(self.at_home):
            form.row(
                DateField("medical_received", "Illness request came", optional=True),
                DateField("medical_agreed_end", "Agreed earlier end", optional=True),
                CheckField("medical_accepted", "Grant even if late"),
            )
            self.pledge = CheckField("pledge", "Energy-assistance pledge")
            self.pledge_end = DateField("pledge_end", "Its billing period ends", optional=True)
            form.row((self.pledge, 1), self.pledge_end)
        withheld = DateField("withheld_through", "All withheld in dispute through", optional=True)
        form.row((CheckField("plan_kept", "Payment plan being kept"), 1), withheld)
        kinds = {key: title for key, (_, title) in EXCLUDED_DEBTS.items()}
        label, none = "The whole debt is", "This customer's own gas bill"
        form.add(ChoiceField("excluded_debt", label, kinds, optional=True, placeholder=none))
        label = "Days of weather emergency in the county"
        self.freezes = form.add(
            LineField("freezes", label, _parse_days, _days_text, optional=True, placeholder="None")
        )
        self.checked = form.add(CheckField("checked", "I have checked for all of these"))

    def arrange(self) -> None:
        cause = self.cause.peek() or "nonpayment"
        self.dates.setVisible(cause in DEBTS)
        self.holds.setVisible(cause in DEBTS)
        self.day.setVisible(cause not in ("danger", "request"))
        self.remedy.setVisible(cause == "interference")
        self.at_home.setVisible(self.home.value())
        on = self.on.peek()
        for high in self.highs:
            high.setEnabled(self.home.value())
            if on and self._weather_for not in (None, on):  # one day's weather is not another's
                high.set(None)
        self._weather_for = on or self._weather_for

    def facts(self) -> DisconnectionFacts:
        end = self.given("pledge_end")
        holds = self.read(Holds, pledges=(Pledge(last=end),) if end or self.given("pledge") else ())
        return self.read(DisconnectionFacts, holds=replace(holds, checked=self.checked.value()))

    def work(self) -> Disconnection:
        return decide_disconnection(self.facts(), calendar(self.desk))

    def present(self) -> None:
        answer = self.answer
        first = answer and (answer.dates.due if answer.dates else self.given("on"))
        self.calendar.setVisible(bool(first))
        self.why.setVisible(bool(first))
        if not answer:
            return
        facts, days = self.facts(), calendar(self.desk)
        if first:
            self.calendar.show_days(Timeline(facts, days), first, answer.earliest)
        try:
            notice_dates(replace(facts, notice_states=None), days)
        except Refusal as refusal:
            bar(self.notice, refusal.message)

    def fill(self, prefill: Prefill) -> None:
        super().fill(prefill)
        if isinstance(prefill.facts, DisconnectionFacts) and (holds := prefill.facts.holds):
            self.write(holds)
            self.form.fields["excluded_debt"].set(holds.excluded_debt or None)
            ends = [pledge.last or date.max for pledge in holds.pledges]
            self.pledge.set(bool(ends))
            self.pledge_end.set(max(ends) if ends and max(ends) < date.max else None)

    def _notice(self) -> None:
        from cs_desk.documents.letters.termination import termination_notice

        facts, days = self.facts(), calendar(self.desk)
        letterhead = self.desk.settings().letterhead
        dialog = LetterDialog(self, "Termination notice", self.call)
        owed = AmountField("past_due", "Amount past due", optional=True)
        day = DateField("notice_states", "Termination date")
        day.set(facts.notice_states or notice_dates(facts, days).disconnect_on)
        dialog.form.row(owed, day)
        dialog.start(
            lambda to: termination_notice(
                letterhead,
                to,
                replace(facts, notice_states=day.value()),
                days,
                owed.maybe(),
                preview=True,
            )
        )
