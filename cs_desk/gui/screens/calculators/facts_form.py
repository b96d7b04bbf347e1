"""A form whose fields come from declared inputs, and are laid out by name."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import asdict

from cs_desk.basics.inputs import arguments, inputs_of
from cs_desk.desk.desk import Desk
from cs_desk.gui.widgets.fields import Field, LineField
from cs_desk.gui.widgets.form import Form, FormRow
from cs_desk.gui.widgets.inputs import field_for
from cs_desk.gui.widgets.layout import LayoutItem
from cs_desk.gui.widgets.text import tip

T = TypeVar("T")


class FactsForm(Form):
    def __init__(self, desk: Desk, *targets: Callable[..., Any]) -> None:
        super().__init__()
        self._desk = desk
        self.inputs = {name: each for one in targets for name, each in inputs_of(one).items()}

    def __getitem__(self, name: str) -> Field[Any]:
        return self.fields[name]

    def ask(self, *items: str | tuple[str, int] | LayoutItem) -> FormRow:
        """A row, in which a name stands for that input's field."""
        return self.row(*map(self._item, items))

    def when_blank(self, name: str, placeholder: str) -> None:
        field = self[name]
        assert isinstance(field, LineField)
        field.edit.setPlaceholderText(placeholder)

    def given(self, name: str) -> Any:
        if name not in self.fields or not self.in_use(field := self[name]):
            return None
        return field.maybe() if field.optional else field.value()

    def read(self, target: Callable[..., T], **others: Any) -> T:
        """`target` with its inputs as typed. A blank or hidden field leaves its default."""
        typed = {name: self.given(name) for name in inputs_of(target) if name not in others}
        return target(**arguments(target, typed, self._desk) | others)

    def write(self, facts: Struct) -> None:
        for name, value in asdict(facts).items():
            if name in self.fields:
                self[name].set(None if value == "" else value)
            elif isinstance(value, Struct):
                self.write(value)

    def _item(self, item: Any) -> Any:
        if isinstance(item, tuple):
            return self._item(item[0]), item[1]
        if not isinstance(item, str):
            return item
        declared = self.inputs[item]
        field = field_for(replace(declared, hint=""), self._desk)  # the form has no room for hints
        field.control.setToolTip(tip(declared.hint))
        return field
