"""An answer: the verdict first and large, its reasons, and the sentence for the caller."""

from collections.abc import Sequence

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QGridLayout

from cs_desk.basics.language import LANGUAGES
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.calculators.call import Call
from cs_desk.gui.theme import Tone
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.layout import STRETCH, Card, Rule, Scrolling, add, column, row
from cs_desk.gui.widgets.text import Icon, Label
from cs_desk.rules.answer import Answer, Reason

_RULE_WIDTH = 112
NOT_YET = "There is no answer yet. Complete the form."


class AnswerPane(Card):
    """`extras` lies between the verdict and the reasons; `buttons` is for document buttons."""

    def __init__(self, shell: Shell, call: Call) -> None:
        super().__init__()
        self._shell, self._call = shell, call
        self.answer: Answer | None = None
        self._icon, self.verdict = Icon("info", size=26), Label(kind="big", wrap=True)
        self.needs = Label(kind="muted", wrap=True)
        self.extras = column(gap=6)
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(8)
        self._grid.setVerticalSpacing(5)
        self._grid.setColumnStretch(1, 1)
        self._rows: list[tuple[Label, Label]] = []
        self.scroll_area = Scrolling(column(self.needs, self.extras, self._grid, STRETCH))
        self.scroll_area.setAccessibleName("Reasons")
        self.scroll_area.verticalScrollBar().rangeChanged.connect(self._let_scroll)
        self._let_scroll(0, 0)
        self.sentence = Label(wrap=True)
        self.language_button = Button("Español", self._switch, "quiet", shortcut="Ctrl+L")
        self.language_button.setAccessibleName("Switch language")
        self.copy_button = Button("Copy", self._copy, "quiet", "copy", "Ctrl+Shift+C")
        self.buttons = row(STRETCH)
        say = row(Label("Say to the caller", "strong"), STRETCH, gap=2)
        add(say, self.language_button, self.copy_button)
        add(
            self.body,
            row(self._icon, (self.verdict, 1)),
            (self.scroll_area, 1),
            column(Rule(), say, self.sentence, gap=2),
            self.buttons,
        )

    def show_answer(self, answer: Answer, tone: Tone) -> None:
        self.answer = answer
        self._icon.set(tone, tone)
        self.verdict.say(answer.verdict, tone)
        self.needs.say("")
        self._list(answer.reasons)
        self._word()

    def show_needs(self, question: str, needs: Sequence[str], advice: str) -> None:
        self.answer = None
        self._icon.set("help", "muted")
        self.verdict.say(question)
        listed = "\n".join(["To answer, this needs:", *(f"•  {need}" for need in needs)])
        self.needs.say(advice or listed)
        self._list(())
        self._word()

    def _let_scroll(self, _: int, most: int) -> None:
        """Tab stops here only when there is more to read."""
        policy = Qt.FocusPolicy.TabFocus if most else Qt.FocusPolicy.NoFocus
        self.scroll_area.setFocusPolicy(policy)

    def _list(self, reasons: Sequence[Reason]) -> None:
        while len(self._rows) < len(reasons):
            rule, text = Label(kind="small", wrap=True), Label(wrap=True)
            rule.setFixedWidth(_RULE_WIDTH)
            rule.setContentsMargins(0, 1, 0, 0)
            for side, label in enumerate((rule, text)):
                label.setAlignment(Qt.AlignmentFlag.AlignTop)
                self._grid.addWidget(label, len(self._rows), side)
            self._rows.append((rule, text))
        for index, (rule, text) in enumerate(self._rows):
            reason = reasons[index] if index < len(reasons) else Reason("", "")
            rule.say(reason.rule)
            text.say(reason.text, "warn" if reason.confidential else "neutral")

    def _word(self) -> None:
        language = self._call.addressee.language
        self.language_button.setText(LANGUAGES["es" if language == "en" else "en"])
        self.sentence.say(self.answer.sentence(language) if self.answer else "")
        bar(self.copy_button, "" if self.answer else NOT_YET)

    def _switch(self) -> None:
        to = self._call.addressee
        self._call.addressee = replace(to, language="es" if to.language == "en" else "en")
        self._word()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.sentence.text())
        self._shell.toast("Copied the sentence.")
