"""An applicant: may service be refused, and by when is it connected?"""

from typing import ClassVar

from cs_desk.desk.calculators import calendar
from cs_desk.gui.screens.calculators.calculator import Calculator
from cs_desk.gui.screens.calculators.letter_dialog import LetterDialog
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import bar
from cs_desk.gui.widgets.fields import LinesField
from cs_desk.rules.answer import Verdict
from cs_desk.rules.new_service import ServiceDeadline, service_deadline
from cs_desk.rules.refusal_of_service import ServiceRefusal, decide_refusal


class RefusalCalculator(Calculator[ServiceRefusal]):
    question = "May we refuse this applicant?"
    asks = (decide_refusal,)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "info", "no": "bad"}

    def build(self) -> None:
        self.add_place()
        self.form.ask("ground")
        self.letter = self.add_document("Refusal letter", self._letter)

    def work(self) -> ServiceRefusal:
        return self.form.read(decide_refusal, incorporated=self.rating().area.incorporated)

    def present(self) -> None:
        if self.answer and self.answer.basis is None:
            bar(self.letter, "Service may not be refused on this ground.")

    def _letter(self) -> None:
        from cs_desk.desk.calculators.letters import refusal_of_service

        answer, rating = self.answer, self.rating()
        assert answer
        dialog = LetterDialog(self, "Refusal letter", self.call)
        details = dialog.form.add(LinesField("details", "Details of the case", optional=True))
        dialog.start(lambda to: refusal_of_service(rating, to, answer, details.value()))


class NewServiceCalculator(Calculator[ServiceDeadline]):
    question = "By when is service connected?"
    asks = (service_deadline,)
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "info"}

    def build(self) -> None:
        for name in ("qualified", "residential", "line_extension"):
            self.form.ask(name)

    def work(self) -> ServiceDeadline:
        return self.form.read(service_deadline, calendar=calendar(self.desk))
