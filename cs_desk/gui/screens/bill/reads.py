"""The reads of one period, with the register's details and a change of meter."""

from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import counted
from cs_desk.basics.money import plain
from cs_desk.billing.bill import MeterSpan
from cs_desk.billing.meter import MAX_DIALS, measure
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import CheckField, DateField, NumberField, TextField, WholeField
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.text import Label
from cs_desk.tariffs.model import CUBIC_FEET, Unit


class Reads:
    def __init__(self, form: Form) -> None:
        self.start, self.end = DateField("start", "Opening date"), DateField("end", "Closing date")
        self.start_read = NumberField("start_read", "Opening read")
        self.end_read = NumberField("end_read", "Closing read")
        form.row(self.start, self.start_read, self.end, self.end_read)
        self.use = Label(kind="strong")
        self.use.setMinimumHeight(self.use.fontMetrics().height() + 10)
        self.estimated = CheckField("estimated", "Estimated", "The closing read is an estimate.")
        form.row((self.use, 1), self.estimated)

        self._fold = form.fold("Meter")
        self.unit = ChoiceField[Unit]("read_unit", "Register unit", list(CUBIC_FEET))
        self.multiplier = NumberField("multiplier", "Multiplier", optional=True, placeholder="1")
        self.dials = WholeField("dials", "Dials", 1, MAX_DIALS, optional=True)
        self.meter = TextField("meter", "Meter number", 24, optional=True)
        self.rollover = CheckField("rollover", "Rollover: the register passed zero")
        self.changed = CheckField("changed", "Meter was changed")
        self.change_date = DateField("change_date", "Changed on")
        self.old_read = NumberField("old_read", "Old meter's last read")
        self.new_read = NumberField("new_read", "New meter's first read")
        self.new_multiplier = NumberField(
            "new_multiplier", "New multiplier", optional=True, placeholder="same"
        )
        self.new_dials = WholeField(
            "new_dials", "New meter's dials", 1, MAX_DIALS, optional=True, placeholder="same"
        )
        self.new_meter = TextField("new_meter", "New meter's number", 24, optional=True)
        with form.inside(self._fold):
            form.row(self.unit, self.multiplier, self.dials, self.meter)
            form.row(self.rollover, self.changed)
            self._change = form.group()
        with form.inside(self._change):
            form.row(self.change_date, self.old_read, self.new_read)
            form.row(self.new_multiplier, self.new_dials, self.new_meter)
        self.end_read.settled.connect(self._offer_rollover)

    def follow(self, unit: str) -> Refusal | None:
        """Show what the fields come to so far, or report why they come to nothing."""
        self._change.setVisible(self.changed.value())
        multiplier, dials = self.multiplier.peek(), self.dials.peek()
        details = [
            f"{self.unit.text()} register",
            f"× {plain(multiplier)}" if multiplier else "",
            f"{dials} dials" if dials else "",
            "rollover" if self.rollover.value() else "",
            "changed" if self.changed.value() else "",
        ]
        self._fold.summary.setText(", ".join(filter(None, details)))
        try:
            spans = self.spans(unit)
        except Refusal as refusal:
            self.use.setText("")
            return refusal
        quantity = sum((measure(span, unit).quantity for span in spans), Decimal(0))
        days = (spans[-1].end - spans[0].start).days
        self.use.setText(f"{plain(quantity, True)} {unit} in {counted(days, 'day')}")
        return None

    def spans(self, unit: str) -> tuple[MeterSpan, ...]:
        multiplier = self.multiplier.maybe()
        whole = MeterSpan(
            start=self.start.value(),
            end=self.end.value(),
            start_read=self.start_read.value(),
            end_read=self.end_read.value(),
            meter=self.meter.value(),
            read_unit=self.unit.value(),
            multiplier=Decimal(1) if multiplier is None else multiplier,
            dials=self.dials.maybe(),
            rollover=self.rollover.value(),
        )
        if not self.changed.value() or whole.end < whole.start:
            return (_measurable(whole, unit, {}),)
        day = self.change_date.value()
        if not whole.start <= day <= whole.end:
            raise Refusal("This is outside the period. Check the dates.", "change_date")
        multiplier = self.new_multiplier.maybe()
        old = replace(whole, end=day, end_read=self.old_read.value())
        new = replace(
            whole,
            start=day,
            start_read=self.new_read.value(),
            meter=self.new_meter.value(),
            multiplier=whole.multiplier if multiplier is None else multiplier,
            dials=self.new_dials.maybe() or whole.dials,
        )
        return (
            _measurable(old, unit, {"end_read": "old_read"}),
            _measurable(new, unit, {"start_read": "new_read", "multiplier": "new_multiplier"}),
        )

    def _offer_rollover(self) -> None:
        opening, closing = self.start_read.peek(), self.end_read.peek()
        if opening is not None and closing is not None and closing < opening:
            self._fold.set_open(True)


def _measurable(span: MeterSpan, unit: str, fields: dict[str, str]) -> MeterSpan:
    """`span`, or its refusal pointed at the field that holds that meter's value."""
    try:
        measure(span, unit)
    except Refusal as refusal:
        raise Refusal(refusal.message, fields.get(refusal.field, refusal.field)) from None
    return span
