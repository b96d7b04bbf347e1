"""Keying, estimating and removing reads."""

from contextlib import suppress

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.money import plain
from cs_desk.billing.ledger.accounts import Read, ReadKind
from cs_desk.desk.care.notes import send_postcards
from cs_desk.desk.ledger import reads
from cs_desk.desk.ledger.estimating import estimate_read
from cs_desk.desk.opening import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.timeline import READ_KINDS
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.fields import CheckField, NumberField, TextField


def key(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Key a read", "Save the read")
    form = dialog.form
    read = parts.ReadFields(dialog, visit.overview)
    doubts = parts.Doubts(dialog)
    overwrite = CheckField("replace", "")
    conflict = form.row(overwrite)
    own = form.add(CheckField("kind", "The customer read the meter"))

    def follow() -> None:
        day, found = read.day.peek(), ""
        on_file = (r for r in visit.overview.unbilled_reads if r.kind != "estimate")
        other = next((r for r in on_file if r.day == day), None)
        conflict.setVisible(bool(other))
        overwrite.set_label(f"Replace that day's read of {plain(other.reading)}" if other else "")
        with suppress(Refusal):
            check = reads.check_read(
                visit.desk, visit.id, read.day.value(), read.reading.value(), read.rollover
            )
            found = " ".join(doubt.message for doubt in check.doubts)
        doubts.show(found)

    def act(desk: Desk) -> reads.ReadCheck:
        kind: ReadKind = "customer" if own.value() else "actual"
        return reads.key_read(
            desk,
            visit.id,
            read.day.value(),
            read.reading.value(),
            kind,
            read.rollover,
            doubts.shown,
            form.in_use(overwrite) and overwrite.value(),
        )

    def saved(check: reads.ReadCheck) -> None:
        following = "Correct the estimates next." if check.after_estimates else "It can be billed."
        visit.done(f"Saved the read. {following}")

    dialog.followers.append(follow)
    dialog.beside(880, 380, 340)
    dialog.run(act, _checked, saved)


def _checked(check: reads.ReadCheck) -> Said:
    if check.quantity is None:
        return [
            f"This is below the estimate of {plain(check.opening.reading)}. Save it, then a "
            'supervisor corrects the estimated bills with "True read after estimates".'
        ]
    said: Said = [(f"Used in {check.days} days", f"{plain(check.quantity, True)} {check.unit}")]
    if expected := check.expected:
        usual = f"{plain(expected.quantity, True)} {check.unit}"
        said.append((f"Expected from {expected.source}", usual))
    if not check.doubts:
        said.append("It passes the high/low check." if expected else "There is no history yet.")
    if check.after_estimates:
        said.append("It follows an estimate, so the estimated bills can now be corrected.")
    return said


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


def remove(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Remove a read", "Remove the read", danger=True)
    titles = {
        read: f"{plain(read.reading)} on {short_date(read.day)}, {READ_KINDS[read.kind].lower()}"
        for read in reversed(visit.overview.unbilled_reads)
    }
    read = dialog.pick("read", "Read", titles, visit.source)
    dialog.run(
        lambda desk: reads.remove_read(desk, visit.id, read.value().day),
        lambda _: "It will not be billed. The audit trail keeps it.",
        lambda _: visit.done("Removed the read."),
    )


def postcard(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Send a self-read postcard", "Make the postcard")
    dialog.start(
        lambda: send_postcards(visit.desk, [visit.id]),
        lambda: "It asks the customer to read the meter, and is recorded as sent today.",
        lambda content: visit.done("Recorded the postcard.", ("Postcard", lambda: content)),
    )
