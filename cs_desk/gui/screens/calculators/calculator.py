"""What every calculator is: a form on the left, and its answer on the right as the clerk types."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Generic, TypeVar

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.billing.rates import MissingFigures, Need
from cs_desk.desk.calculators.rating import Rating
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.screens.bill.figures import Figures
from cs_desk.gui.screens.calculators.answer_pane import NOT_YET, AnswerPane
from cs_desk.gui.screens.calculators.call import Call, Prefill
from cs_desk.gui.screens.calculators.facts_form import FactsForm
from cs_desk.gui.screens.calculators.place import PlaceFields
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, add, column, row
from cs_desk.rules.answer import Answer, Verdict
from cs_desk.tariffs.model import RESIDENTIAL

A = TypeVar("A", bound=Answer)


class Calculator(Screen, Generic[A]):
    question: ClassVar[str]
    asks: ClassVar[tuple[Callable[..., Any], ...]]  # the structs and functions that declare inputs
    tones: ClassVar[dict[Verdict, Tone]] = {"yes": "good", "no": "bad", "unknown": "warn"}

    def __init__(self, shell: Shell, call: Call) -> None:
        super().__init__(shell)
        self.call = call
        self.form, self.pane = FactsForm(self.desk, *self.asks), AnswerPane(shell, call)
        self.answer: A | None = None
        self.place: PlaceFields | None = None
        self._figures: Figures | None = None
        self._probing = False
        self._documents: list[Button] = []
        with self.form.filling(announce=False):
            self.build()
            if home := self.form.fields.get("residential"):  # where no tariff gives the classes
                home.set(call.customer_class == RESIDENTIAL)
        left = Card((Scrolling(column(self.form, STRETCH)), 1))
        self.body.setContentsMargins(0, 0, 0, 0)
        add(self.body, (row((left, 45), (self.pane, 55), gap=12), 1))
        self.form.changed.connect(self.refresh)

    @abstractmethod
    def build(self) -> None:
        """Lay out the form."""

    @abstractmethod
    def work(self) -> A: ...

    def arrange(self) -> None:
        """Show the fields that the answers so far call for."""

    def present(self) -> None:
        """Show whatever goes with `answer` besides its words."""

    def fill(self, prefill: Prefill) -> None:
        assert isinstance(prefill.facts, Struct)
        self.form.write(prefill.facts)

    def refresh(self) -> None:
        self.answer, self._lacking = None, ""
        try:
            with self.form.filling(announce=False):
                if self.place:
                    self.place.follow()
                self.arrange()
                self._ask_for_figures()
            self.answer = self.form.attempt(self._try)
        finally:  # whatever went wrong, an earlier input's answer must not stay up
            if self.answer:
                self.pane.show_answer(self.answer, self.tones[self.answer.outcome])
            else:
                self.pane.show_needs(self.question, self.form.waiting(), self._lacking)
            for button in self._documents:
                bar(button, "" if self.answer else NOT_YET)
        self.present()

    def add_place(self, needs_area: bool = True) -> None:
        self.place = PlaceFields(self.form, self.desk, self.call, needs_area)

    def add_figures(self) -> None:
        """Where a figure that is not on file will be asked for."""
        self._figures = Figures(self.form, self._remember)

    def add_document(self, title: str, action: Callable[[], object]) -> Button:
        button = Button(title, action, icon="print", shortcut="Ctrl+P")
        self.pane.buttons.addWidget(button)
        self._documents.append(button)
        return button

    def rating(self) -> Rating:
        assert self.place
        rating = self.place.rating()
        if self._figures and not self._probing:
            rating.factors = self._figures.factors()
        return rating

    def _try(self) -> A | None:
        """A fact that has not been typed yet is asked for, and not marked as a mistake."""
        try:
            return self.work()
        except Refusal as refusal:
            field = self.form.fields.get(self.form.aliases.get(refusal.field, refusal.field))
            if not (field and field.blank):
                raise
            self._lacking = refusal.message
            return None

    def _ask_for_figures(self) -> None:
        if not self._figures:
            return
        needs: list[Need] | None = []
        self._probing = True
        try:
            self.work()
        except MissingFigures as missing:
            needs = list(missing.needs)
        except Refusal as refusal:
            at_fault = self.form.fields.get(refusal.field)
            if at_fault and at_fault.typing:  # the fields must not come and go with each key
                needs = None
        finally:
            self._probing = False
        self._figures.follow(self.call.utility, self.desk.tariff(self.call.utility).unit, needs)
        self.shell.allow(self._figures.remember_button, "supervisor")

    def _remember(self) -> None:
        assert self._figures
        try:
            entered = [(need, figure.value) for need, figure in self._figures.entered()]
            self.rating().keep(entered)
        except Refusal as refusal:
            self.form.refuse(refusal)
            return
        self.focusNextChild()
        self.refresh()
        self.shell.toast(f"Remembered: {'; '.join(need.label for need, _ in entered)}.")
