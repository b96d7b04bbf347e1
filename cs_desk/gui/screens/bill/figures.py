"""Monthly and local figures, entered on the spot."""

from collections.abc import Callable
from decimal import Decimal

from cs_desk.basics.progress import batches
from cs_desk.billing.rates import Need
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.fields import LineField
from cs_desk.gui.widgets.form import Form, FormRow
from cs_desk.gui.widgets.layout import STRETCH
from cs_desk.gui.widgets.text import Label, tip
from cs_desk.tariffs.figures import Figure


class Figures:
    """Missing figures stand in the open. Those on file, and optional ones, are folded away."""

    def __init__(self, form: Form, remember: Callable[[], object]) -> None:
        self._form = form
        self._utility = ""
        self._needs: list[Need] = []
        self._fields: list[LineField[Decimal]] = []
        self._rows: list[FormRow] = []
        # By month and place, so that one month's figure is never carried into another's bill.
        self._typed: dict[tuple[object, ...], str] = {}
        self._missing = form.group()
        with form.inside(self._missing):
            self._heading = Label(kind="strong")
            form.place(self._heading)
        self._fold = form.fold("Figures")
        self.remember_button = Button("Remember for the next call", remember, "quiet", "save")
        self._remember = form.row(self.remember_button, STRETCH)
        self._arrange("")

    def follow(self, utility: str, unit: str, needs: list[Need] | None) -> None:
        """`needs` is None while the place or the dates are unsettled: the fields then stay."""
        if needs is None and utility != self._utility:
            needs = []
        if needs is not None and (utility, needs) != (self._utility, self._needs):
            for need, field in zip(self._needs, self._fields, strict=True):
                self._typed[self._scope(need)] = field.text()
            self._utility, self._needs = utility, needs
            self._arrange(unit)
        self._remember.setVisible(any(field.peek() is not None for field in self._fields))
        if any(field.blank and not field.optional for field in self._fields):
            self._heading.say("Not on file: enter these figures", "warn")
        else:
            self._heading.say("Not on file: entered for this call")
        used = [
            f"{need.kind.title} {need.kind.show(value)}"
            for need, field in zip(self._needs, self._fields, strict=True)
            if not need.missing and (value := _used(need, field)) is not None
        ]
        optional = (need.kind.title for need in self._needs if not need.missing)
        more = f" and {len(used) - 1} more" if len(used) > 1 else ""
        self._fold.summary.setText(used[0] + more if used else f"Optional: {', '.join(optional)}")

    def factors(self) -> dict[str, Decimal]:
        return {field.key: field.value() for field in self._fields if not field.blank}

    def entered(self) -> list[tuple[Need, Figure]]:
        return [
            (need, need.figure(field.value()))
            for need, field in zip(self._needs, self._fields, strict=True)
            if not field.blank
        ]

    def forget(self) -> None:
        self._typed.clear()
        self._needs = []
        self._arrange("")

    def _scope(self, need: Need) -> tuple[object, ...]:
        month = need.start if need.kind.holds == "month" else None
        return self._utility, need.key, month, need.area, need.zone, need.customer_class

    def _arrange(self, unit: str) -> None:
        focused = next((field.key for field in self._fields if field.control.hasFocus()), "")
        while self._rows:
            self._form.remove(self._rows.pop())
        self._fields = [self._field(need, unit) for need in self._needs]
        for group, missing in ((self._missing, True), (self._fold, False)):
            fields = [field for field in self._fields if field.optional != missing]
            group.setVisible(bool(fields))
            with self._form.inside(group):
                self._rows += [self._form.row(*pair) for pair in batches(fields, 2)]
        if focused in self._form.fields:
            self._form.fields[focused].setFocus()

    def _field(self, need: Need, unit: str) -> LineField[Decimal]:
        kind = need.kind
        measure = {"unit": f"$ per {unit}", "bill": "$ per bill", "percent": "%"}[kind.measure]
        if need.on_file:
            measure = f"{kind.show(need.on_file.value)} on file"
        field = LineField(
            need.key,
            need.label,
            kind.parse,
            kind.show,
            right=True,
            optional=not need.missing,
            placeholder=measure,
            hint=f"{kind.title}: {'. '.join(kind.suggestions)}." if kind.suggestions else "",
        )
        field.setToolTip(tip(need.label))
        field.set_text(self._typed.get(self._scope(need), ""))
        return field


def _used(need: Need, field: LineField[Decimal]) -> Decimal | None:
    return need.on_file.value if need.on_file and field.blank else field.peek()
