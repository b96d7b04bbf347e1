"""Estimating a read."""

from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.billing.ledger.accounts import Read
from cs_desk.desk.ledger.estimating import estimate_read
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.fields import NumberField, TextField


def estimate(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Estimate a read", "Save the estimate")
    unit = visit.desk.tariff().unit
    why = dialog.form.add(TextField("reason", "Why the meter was not read", optional=True))
    day = dialog.day()
    use = NumberField("quantity", f"Use in {unit}", optional=True, placeholder="From its history")
    dialog.form.row(day, use)
    opening = visit.overview.opening

    def said(read: Read) -> Said:
        return [
            (f"Billed up to {short_date(opening.day)}", plain(opening.reading)),
            (f"Estimated for {short_date(read.day)}", plain(read.reading)),
            "Its bill will be marked as estimated.",
        ]

    dialog.run(
        lambda desk: estimate_read(desk, visit.id, day.value(), why.value(), use.maybe()),
        said,
        lambda _: visit.done("Saved the estimate. It can be billed."),
    )
