"""Previewing and posting a bill, and the service charges that wait for it."""

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import plain
from cs_desk.desk.ledger.bills import post_bill, preview_bill
from cs_desk.desk.ledger.drafting import Factors
from cs_desk.desk.ledger.outcome import Outcome
from cs_desk.desk.opening import Desk
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.dialogs.entry import BillPane
from cs_desk.gui.screens.accounts.timeline import period_text
from cs_desk.gui.screens.accounts.visit import Visit


def post(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Preview and post a bill", "Post the bill")
    billing = parts.Billing(dialog)
    issued = dialog.form.add(dialog.day("issued", "Issue date"))
    pane = BillPane(visit.desk)
    pane.save_button.hide()
    pane.print_button.hide()

    def act(desk: Desk, factors: Factors, accept: bool) -> Outcome:
        return post_bill(desk, visit.id, issued.value(), None, factors, accept, dialog.token)

    def draw() -> None:
        try:
            seen = preview_bill(visit.desk, visit.id, issued.value(), None, billing.factors())
        except Refusal as refusal:
            pane.show_draft(refusal.message, visit.account)
        else:
            pane.show_statement(seen.statement)

    def said(outcome: Outcome) -> Said:
        bill = outcome.statements[0].bill
        used = f"{plain(bill.quantity, True)} {bill.unit}"
        return [(period_text(bill.start, bill.end), used), *dialog.effects(outcome)]

    billing.watch(act)
    dialog.followers.append(draw)
    dialog.beside(1120, 700, 640, pane)
    dialog.run(
        lambda desk: act(desk, *billing.given()),
        said,
        lambda outcome: dialog.posted(outcome, "Posted the bill."),
    )
