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
from cs_desk.gui.widgets.fields import AmountField, CheckField, DateField, LineField
from cs_desk.gui.widgets.layout import add
from cs_desk.gui.widgets.text import Label
from cs_desk.rules.disconnection.decision import Disconnection, decide_disconnection, notice_dates
from cs_desk.rules.disconnection.facts import DEBTS, DisconnectionFacts, Holds, pledges
from cs_desk.rules.disconnection.timeline import Timeline

_KEY = "Eve is the day before a closed day. Pick a day to see why it is barred."


def _parse_days(text: str) -> frozenset[date]:
    return frozenset(map(parse_date, text.replace(",", " ").replace(";", " ").split()))


def _days_text(days: frozenset[date]) -> str:
    return ", ".join(map(date_text, sorted(days)))


class DisconnectionCalculator(Calculator[Disconnection]):
    question = "May we disconnect, and from when?"
    asks = (DisconnectionFacts, pledges)

    def build(self) -> None:
        form = self.form
        form.ask("cause", "residential")
        self.dates = form.ask("due", "notice_mailed", "notice_states")
        form["due"].optional = False  # it shows only for a debt, which has one
        self.remedy = form.ask("chance_to_remedy")
        self.day = form.ask("on", "yesterday_high", "forecast_high")
        self._weather_for: date | None = None
        self.holds = form.group()
        with form.inside(self.holds):
            self._build_holds()
        self.calendar, self.why = BarCalendar(), Label(kind="small", wrap=True)
        self.calendar.explained.connect(lambda text: self.why.setText(text or _KEY))
        self.calendar.chosen.connect(form["on"].set)
        add(self.pane.extras, self.calendar, self.why)
        self.notice = self.add_document("Termination notice", self._notice)

    def _build_holds(self) -> None:
        form = self.form
        form.section("What protects the account")
        self.at_home = form.group()
        with form.inside(self.at_home):
            form.ask("medical_received", "medical_agreed_end", "medical_accepted")
            form.ask(("pledge", 1), "pledge_through")
        form.ask(("plan_kept", 1), "withheld_through")
        form.ask("excluded_debt")
        label = form.inputs["freezes"].label
        form.add(
            LineField("freezes", label, _parse_days, _days_text, optional=True, placeholder="None")
        )
        self.checked = form.add(CheckField("checked", "I have checked for all of these"))

    def arrange(self) -> None:
        form = self.form
        cause, home = form["cause"].peek() or "nonpayment", form["residential"].value()
        self.dates.setVisible(cause in DEBTS)
        self.holds.setVisible(cause in DEBTS)
        self.day.setVisible(cause not in ("danger", "request"))
        self.remedy.setVisible(cause == "interference")
        self.at_home.setVisible(home)
        on = form["on"].peek()
        for high in (form["yesterday_high"], form["forecast_high"]):
            high.setEnabled(home)
            if on and self._weather_for not in (None, on):  # one day's weather is not another's
                high.set(None)
        self._weather_for = on or self._weather_for

    def facts(self) -> DisconnectionFacts:
        holds = self.form.read(Holds, pledges=self.form.read(pledges), checked=self.checked.value())
        return self.form.read(DisconnectionFacts, holds=holds)

    def work(self) -> Disconnection:
        return decide_disconnection(self.facts(), calendar(self.desk))

    def present(self) -> None:
        answer = self.answer
        first = answer and (answer.dates.due if answer.dates else self.form.given("on"))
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
            ends = [pledge.last or date.max for pledge in holds.pledges]
            self.form["pledge"].set(bool(ends))
            self.form["pledge_through"].set(None if date.max in ends else max(ends, default=None))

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
