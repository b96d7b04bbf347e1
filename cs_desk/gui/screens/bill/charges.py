"""Service charges, each with the details that its terms ask for."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtCore import Qt

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.basics.progress import batches
from cs_desk.billing.bill import ChargeRequest
from cs_desk.billing.service_charges import ChargeMenu, Detail, dated
from cs_desk.gui.widgets import fields
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.form import Form, FormRow
from cs_desk.tariffs.model import ServiceCharge

_DETAIL_FIELDS: dict[str, Any] = {
    "amount": fields.AmountField,
    "number": fields.NumberField,
    "whole": fields.WholeField,
    "date": fields.DateField,
    "time": fields.TimeField,
}


class _Charge:
    """One charge's list and its details."""

    def __init__(self, form: Form, key: str) -> None:
        self._form = form
        self.group = form.group()
        self.choice = ChoiceField[str](
            key, "Service charge", optional=True, placeholder="Add one: type to find it"
        )
        self.remove_button = Button("Remove this charge", None, "quiet", "close", icon_only=True)
        # Tab goes straight to the details. By keyboard, emptying the list removes the charge.
        self.remove_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._details: list[Detail] = []
        self._fields: dict[str, fields.Field[Any]] = {}
        self._typed: dict[str, str] = {}
        self._rows: list[FormRow] = []
        with form.inside(self.group):
            form.row(self.choice, self.remove_button)

    def follow(self, menu: ChargeMenu | None) -> None:
        self.remove_button.setVisible(not self.choice.blank)
        if menu is None:
            return
        titles = {key: _title(charge) for key, charge in menu.charges.items()}
        if (key := self.choice.peek()) and key not in titles:
            titles[key] = self.choice.text()  # it stays, so that pricing says why it cannot
        self.choice.set_choices(titles, {key: key for key in titles})
        key = self.choice.peek()
        details = menu.details(key) if key and key in menu.charges else []
        if details != self._details:
            self._ask(details)

    def ready(self) -> bool:
        """It is chosen, and no detail is blank or wrong on its own."""
        given = [field for field in self._fields.values() if not (field.optional and field.blank)]
        return all(field.peek() is not None for field in (self.choice, *given))

    def request(self) -> ChargeRequest:
        details = {
            name: field.value() if isinstance(field, ChoiceField) else field.text()
            for name, field in self._fields.items()
            if not field.blank
        }
        return dated(ChargeRequest(self.choice.value(), details))

    def _ask(self, details: list[Detail]) -> None:
        self._typed |= {name: field.text() for name, field in self._fields.items()}
        while self._rows:
            self._form.remove(self._rows.pop())
        self._details = details
        self._fields = {detail.name: self._field(detail) for detail in details}
        made = list(self._fields.values())
        across = 4 if len(made) == 4 else 3
        with self._form.inside(self.group):
            for some in batches(made, across):
                gap = [None] if len(some) == 1 else []
                self._rows.append(self._form.row(*some, *gap))
                self._rows[-1].setContentsMargins(14, 0, 0, 0)

    def _field(self, detail: Detail) -> fields.Field[Any]:
        key, optional = f"{self.choice.key}.{detail.name}", not detail.required
        if detail.kind == "choice":
            return ChoiceField(key, detail.label, detail.choices, optional=optional)
        field: fields.LineField[Any] = _DETAIL_FIELDS[detail.kind](
            key, detail.label, optional=optional
        )
        field.set_text(self._typed.get(detail.name, ""))
        return field


class Charges:
    """There is always one blank line at the end, for the next charge."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._group = form.group()
        self._numbers = count(1)
        self._charges: list[_Charge] = []
        self._add()

    def follow(self, menu: ChargeMenu | None) -> None:
        if self._charges[-1].choice.peek():
            self._add()
        for charge in self._charges[:-1]:
            if charge.choice.blank and not charge.choice.control.hasFocus():
                self._charges.remove(charge)
                self._form.remove(charge.group)
        for number, charge in enumerate(self._charges, 1):
            charge.choice.set_label(f"Service charge {number}" if number > 1 else "Service charge")
            charge.follow(menu)

    def problems(self, menu: ChargeMenu, issued: date) -> Iterator[Refusal]:
        """Each charge is tried alone, so that a refusal stands beside its own charge."""
        for charge in self._charges:
            try:
                if charge.ready():
                    menu.lines([charge.request()], issued)
            except Refusal as refusal:
                yield Refusal(refusal.message, charge.choice.key)

    def requests(self) -> tuple[ChargeRequest, ...]:
        return tuple(charge.request() for charge in self._charges if not charge.choice.blank)

    def forget(self) -> None:
        while self._charges:
            self._form.remove(self._charges.pop().group)
        self._add()

    def _add(self) -> None:
        with self._form.inside(self._group):
            charge = _Charge(self._form, f"charge-{next(self._numbers)}")
        charge.remove_button.clicked.connect(partial(self._remove, charge))
        self._charges.append(charge)

    def _remove(self, charge: _Charge) -> None:
        with self._form.filling():
            if charge is self._charges[-1]:
                self._add()
            self._charges[self._charges.index(charge) + 1].choice.setFocus()
            self._charges.remove(charge)
            self._form.remove(charge.group)


def _title(charge: ServiceCharge) -> str:
    fixed = charge.amount is not None and charge.terms == "flat"
    price = f", {dollars(charge.amount)}" if fixed and charge.amount else ""
    return f"{charge.title} ({charge.number}{price})"
