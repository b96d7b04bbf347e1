"""The dialog that is made from an action's declaration."""

from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

from PySide6.QtGui import QKeySequence, QShortcut

from cs_desk.basics.inputs import Input
from cs_desk.desk.actions.books import Done
from cs_desk.desk.actions.declaring import AccountAction
from cs_desk.desk.desk import Desk
from cs_desk.gui.screen import load
from cs_desk.gui.screens.accounts import forms
from cs_desk.gui.screens.accounts.dialogs.base import (
    BEFORE_AND_AFTER,
    AccountDialog,
    Said,
    balance_text,
)
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.buttons import keys_text
from cs_desk.gui.widgets.fields import Field
from cs_desk.gui.widgets.inputs import field_for, lay_out, values_in

_PARAGRAPH = 3  # lines. In such a box Enter starts a new line, so another key confirms
# Their previews list corrected bills, which would not fit under the form.
_WIDE = ("undo-true-read", "withdraw-fault", "undo-test-result", "finish-test", "swap-meters")


def open_action(visit: Visit, action: AccountAction[..., Any]) -> None:
    key = action.declared.key
    module, name = key.replace("-", "_"), f"{key.title().replace('-', '')}Dialog"
    by_hand = find_spec(f"{forms.__name__}.{module}")
    dialog = load(forms.__name__, f"{module}:{name}") if by_hand else DeclaredDialog
    dialog(visit, action)


class DeclaredDialog(AccountDialog):
    """A row for each input, and a live preview. To lay one out by hand, see `forms`."""

    def __init__(self, visit: Visit, action: AccountAction[..., Any]) -> None:
        declared = action.declared
        super().__init__(visit, declared.title, declared.confirm, declared.intro, declared.danger)
        self.visit, self.action = visit, action
        self.inputs = {name: self._on_screen(each) for name, each in action.inputs.items()}
        self.worked: dict[str, Callable[[], object]] = {}  # values that are not a field's own
        self._asking = False  # it is over the clerk's limit, and the button says so
        self.build()
        for name, each in self.inputs.items():  # a field or a refusal may go by either
            known, other = (name, each.key) if name in self.form.fields else (each.key, name)
            self.form.aliases[other] = known
        if any(each.kind.lines >= _PARAGRAPH for each in self.inputs.values()):
            for keys in ("Ctrl+Return", "Ctrl+Enter"):
                QShortcut(QKeySequence(keys), self, self.confirm_button.click)
        self.run(self.perform, self.said, self.finish)

    def build(self) -> None:
        lay_out(self.form, self.inputs.values(), self.visit.file)
        if self.action.declared.key in _WIDE:
            self.beside(*BEFORE_AND_AFTER)

    def field(self, name: str) -> Field[Any]:
        return field_for(self.inputs[name], self.visit.file)

    def values(self) -> dict[str, Any]:
        """By name. An input with no field in use is left out, and takes its default."""
        typed = values_in(self.form)
        values = {
            name: typed[key]
            for name, each in self.inputs.items()
            for key in (each.key, name)
            if key in typed
        }
        return values | {name: work_out() for name, work_out in self.worked.items()}

    def perform(self, desk: Desk) -> Done[Any]:
        done = self.action.perform(desk, self.visit.id, self.values(), self.token)
        if done.only_asked != self._asking:
            self._asking = done.only_asked
            title = "Ask a supervisor" if self._asking else self.action.declared.confirm
            self.confirm_button.setText(title)
            self.confirm_button.setAccessibleName(title)
        return done

    def said(self, done: Done[Any]) -> Said:
        return [*done.figures, *self.effects(done.outcome)]

    def message(self, done: Done[Any]) -> str:
        outcome, sentences = done.outcome, [self.action.declared.done]
        if outcome.repeat:
            sentences.append("The first try had gone through, so it is posted only once.")
        if outcome.entries:
            sentences.append(f"The balance is {balance_text(outcome.balance)}.")
        if outcome.waits:
            sentences.append("The refund waits for a supervisor.")
        return " ".join(sentences)

    def finish(self, done: Done[Any]) -> None:
        if done.only_asked:
            self.visit.done("Nothing is posted yet. It waits for a supervisor.", None)
            return
        self.visit.done(self.message(done), self.action.declared.paper(self.desk, done.outcome))

    def _on_screen(self, each: Input) -> Input:
        on_line, line = self.action.declared.on_line, self.visit.line
        if on_line and each.choices is on_line.which and line and line.record:
            return replace(each, suggest=lambda _: line.record_id)
        if each.kind.lines >= _PARAGRAPH:
            return replace(each, hint=f"{keys_text('Ctrl+Enter')} saves. {each.hint}")
        return each
