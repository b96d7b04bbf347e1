"""Taking back what was entered about a meter, from the line that is wrong."""

from datetime import date
from decimal import Decimal as D

from cs_desk.desk.accounts import shutoffs
from cs_desk.desk.meters import meter_faults
from cs_desk.gui.widgets.document import DocumentDialog
from tests.support.calls import JULY, next_bill
from tests.support.gui import visible_text


def offered(clerk, title):
    return next(line.actions for line in clerk.view.timeline.rows if line.title == title)


def test_a_correction_of_two_bills_opens_as_one_statement_and_can_be_withdrawn(billed):
    next_bill(billed, 1290)
    form = billed.begin("meter error", {"Error": "25%", "The meter ran": "Fast"})
    form.confirm_button.setFocus()
    paper = billed.keys("Return")
    assert isinstance(paper, DocumentDialog) and "Correction statement" in paper.windowTitle()
    billed.close_paper()
    assert "withdraw-fault" in offered(billed, "Corrected bill")
    assert "Wrong account" in billed.do("withdraw a meter fault", {"Reason": "Wrong account"})
    assert billed.account.balance == 2 * D("71.84")


def test_a_fault_that_changes_no_bill_does_not_claim_to(billed):
    billed.desk.clock.set(date(2026, 7, 20))
    form = billed.begin("stopped meter", {"Stopped on": "7/10/2026", "Use a month in Ccf": "45"})
    assert "No bill from" in visible_text(form)
    assert billed.confirm() == ""
    assert "Recorded the stoppage." in billed.reads() and "Corrected" not in billed.reads()
    assert list(meter_faults.standing_faults(billed.desk, billed.view.visit.id)) == [1]


def test_a_reconnection_is_taken_back_from_its_line(billed):
    shutoffs.shut_off(billed.desk, billed.view.visit.id, JULY, "request")
    billed.keys("F5")
    billed.do("reconnect")
    assert offered(billed, "Reconnected") == ("undo-reconnect",)
    billed.do("take back a reconnection", {"Reason": "Wrong account"})
    assert (billed.account.account.status, billed.account.pending) == ("off", [])


def test_the_rebill_says_that_its_reason_is_printed(billed):
    assert (
        "prints on the customer's correction" in billed.begin("rebill").form.fields["reason"].hint
    )
    billed.keys("Escape")


def test_a_true_read_is_taken_back_from_the_bill_that_it_corrected(billed):
    next_bill(billed, 1290, "estimate")
    billed.do("true read after", {"True read": "1345"})
    assert billed.account.balance == D("71.84") + D("136.11")
    assert "undo-true-read" in offered(billed, "Corrected bill")
    billed.do("take back a true read", {"Reason": "Another meter"})
    assert billed.account.balance == 2 * D("71.84")
