"""Correcting posted bills. Each shows every bill before and after."""

from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.money import plain
from cs_desk.billing.ledger.truing import first_true_read
from cs_desk.billing.rates import Need
from cs_desk.desk.ledger import corrections, meter_faults, rebilling, true_reads
from cs_desk.desk.ledger.outcome import Outcome
from cs_desk.desk.ledger.statements import kept_bills
from cs_desk.desk.opening import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, entry_title, standing_bills
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import CheckField, DateField, NumberField, PercentField

_SIZE = 1100, 640, 620


def rebill(visit: Visit) -> None:
    intro = "Each period is repriced at its own rates, with the figures now on file."
    dialog = AccountDialog(visit, "Cancel and rebill", "Post the rebill", intro)
    form, bills = dialog.form, standing_bills(visit)
    bill, reason = dialog.pick_entry("bill", "Bill", bills), dialog.reason()
    onward = form.add(CheckField("onward", "And every later bill"))
    alone = form.group()
    with form.inside(alone):
        closing = form.add(NumberField("end_read", "Right closing read", optional=True))
        rollover = CheckField("rollover", "The register passed zero")
        wrapping = form.row(rollover)
        figures = parts.FigureFields(dialog)
    as_now = form.add(CheckField("current_terms", "Use today's class, area, exemptions and meter"))

    def follow() -> None:
        alone.setVisible(not onward.value())
        if chosen := bill.peek():
            kept = kept_bills(visit.desk, [chosen.id])[chosen.id]
            old = kept.bill
            wrapping.setVisible(not closing.blank)
            closing.edit.setPlaceholderText(f"{plain(old.meters[-1].span.end_read)} as billed")
            needs = visit.desk.pricer().needs(
                old.area,
                old.customer_class,
                old.start,
                old.end,
                old.issued,
                cycle=kept.request.cycle,
                tax_exempt=kept.request.tax_exempt,
                state_agency=kept.request.state_agency,
            )

            def as_billed(need: Need) -> Need:
                given = kept.request.factors.get(need.key)
                return need if given is None else replace(need, on_file=need.figure(given))

            figures.ask_for([as_billed(need) for need in needs])

    def act(desk: Desk) -> Outcome:
        one = not onward.value()
        chosen = [bill.value()] if one else bills[bills.index(bill.value()) :]
        return rebilling.rebill(
            desk,
            [entry.id for entry in chosen],
            reason.value(),
            closing.maybe() if one else None,
            figures.factors() if one else None,
            as_now.value(),
            one and rollover.value(),
            dialog.token,
        )

    dialog.followers.append(follow)
    dialog.beside(*_SIZE)
    dialog.post(act, "Rebilled.")


def cancel(visit: Visit) -> None:
    last = standing_bills(visit)[-1]
    intro = f"{entry_title(visit, last)}. Its read and service charges wait to be billed again."
    dialog = AccountDialog(
        visit, "Cancel the last bill", "Post the cancellation", intro, danger=True
    )
    reason = dialog.reason()
    dialog.post(
        lambda desk: corrections.cancel_bill(desk, last.id, reason.value(), dialog.token),
        "Canceled the bill.",
    )


def true_read(visit: Visit) -> None:
    intro = "The true use is spread over the estimated periods, each at its own rates."
    dialog = AccountDialog(visit, "True read after estimates", "Correct the bills", intro)
    reading, day = NumberField("reading", "True read"), dialog.day()
    dialog.form.row(reading, day)
    view = visit.overview
    meter = next(each for each in view.installations if each.id == view.opening.installation_id)
    if known := first_true_read(visit.id, meter, view.unbilled_reads):
        reading.set(known.reading)
        day.set(known.day)
    dialog.beside(*_SIZE)
    dialog.post(
        lambda desk: true_reads.true_up(desk, visit.id, day.value(), reading.value(), dialog.token),
        "Corrected the estimates.",
    )


class ErrorFields:
    """A test's result. Nobody has to remember which sign is fast."""

    def __init__(self, dialog: AccountDialog) -> None:
        self._size = PercentField("error", "Error")
        self._sign = ChoiceField("way", "The meter ran", {1: "Fast", -1: "Slow"})
        self.tested_on = dialog.day("tested_on", "Tested on")
        self.waive = CheckField("waive_underbilling", "Waive what a slow meter failed to bill")
        dialog.form.row(self._size, self._sign, self.tested_on)
        waiving = dialog.form.row(self.waive)
        dialog.followers.append(lambda: waiving.setVisible(self._sign.peek() == -1))

    def error(self) -> Decimal:
        return self._size.value() * self._sign.value()


def _meter(dialog: AccountDialog, visit: Visit) -> ChoiceField[str]:
    numbers = dict.fromkeys(each.meter.number for each in reversed(visit.overview.installations))
    field = ChoiceField("meter", "Meter", list(numbers))
    if len(numbers) > 1:
        dialog.form.add(field)
    return field


def error(visit: Visit) -> None:
    intro = "For a meter found more than 2% out: 7.45(7)(B)(v)."
    dialog = AccountDialog(visit, "Correct a meter error", "Correct the bills", intro)
    result = ErrorFields(dialog)
    last_test = dialog.form.add(DateField("last_test", "Its last test, if any", optional=True))
    meter = _meter(dialog, visit)
    dialog.beside(*_SIZE)
    dialog.post(
        lambda desk: meter_faults.correct_meter_error(
            desk,
            visit.id,
            result.error(),
            result.tested_on.value(),
            last_test.maybe(),
            result.waive.value(),
            meter.value(),
            dialog.token,
        ),
        "Corrected the bills.",
    )


def stopped(visit: Visit) -> None:
    intro = "At most three months are billed, from like periods: 7.45(7)(B)(v)."
    dialog = AccountDialog(visit, "Bill a stopped meter", "Correct the bills", intro)
    since, found = DateField("since", "Stopped on"), dialog.day("found_on", "Found on")
    label = f"Use a month in {visit.desk.tariff().unit}"
    use = NumberField("monthly_use", label, optional=True, placeholder="From its history")
    dialog.form.row(since, found)
    dialog.form.add(use)
    dialog.form.aliases |= {"stopped_on": "since", "like": "monthly_use"}
    meter = _meter(dialog, visit)
    dialog.beside(*_SIZE)
    dialog.post(
        lambda desk: meter_faults.bill_stopped_meter(
            desk, visit.id, since.value(), found.value(), use.maybe(), meter.value(), dialog.token
        ),
        "Corrected the bills.",
    )
