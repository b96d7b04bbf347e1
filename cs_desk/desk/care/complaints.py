"""Complaints and their answers: 7.45(2)(B), (C)."""

from datetime import date

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.billing.care.records import Complaint
from cs_desk.billing.ledger.checking import check_day
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.care import notes
from cs_desk.desk.ledger import finding
from cs_desk.desk.opening import Desk
from cs_desk.rules.complaints import complaint_deadlines
from cs_desk.rules.working_days import WorkingDays
from cs_desk.store.care.records import COMPLAINTS


def add_complaint(
    desk: Desk,
    account_id: int,
    nature: str,
    received: date | None = None,
    via_regulator: bool = False,
) -> Complaint:
    nature = clean(nature, "nature", notes.LONGEST_NOTE, "what the complaint is", lines=True)
    received = check_day(received or desk.today(), desk.today(), "received")
    with desk.action("complaint") as action:
        account = finding.locked(desk, account_id)
        on_file = COMPLAINTS.of_account(desk.db, account_id)
        if any((each.received, each.nature) == (received, nature) for each in on_file):
            raise Refusal("This complaint is on the account already.", "nature")
        who = account.customer.name, account.premises.address
        complaint = Complaint(0, account_id, *who, received, via_regulator, nature, desk.clerk)
        action.account = account.number
        action.detail = f"Received {received}" + " through the regulator" * via_regulator
        return COMPLAINTS.add(desk.db, [complaint])[0]


def answer_complaint(
    desk: Desk, account_id: int, complaint_id: int, answer: str, final: bool = True
) -> None:
    """A `final` answer is the outcome, and closes the complaint."""
    answer = clean(answer, "answer", notes.LONGEST_NOTE, "the answer that was given", lines=True)
    with desk.action("complaint closed" if final else "complaint answered") as action:
        action.account = finding.locked(desk, account_id).number
        found = {c.id: c for c in COMPLAINTS.of_account(desk.db, account_id) if not c.closed_on}
        if complaint_id not in found:
            raise Refusal("That complaint is closed already. Open the account again.")
        complaint = found[complaint_id]
        complaint = replace(complaint, answered_on=complaint.answered_on or desk.today())
        if final:
            complaint = replace(complaint, closed_on=desk.today(), outcome=answer)
        else:
            notes.keep(desk, [account_id], "answer", answer)
        COMPLAINTS.update(desk.db, complaint)
        action.detail = f"Received {complaint.received}"


def next_answer(complaint: Complaint, days: WorkingDays) -> tuple[str, date | None]:
    """What an open complaint is owed, and by when. Only the regulator's have set days."""
    if not complaint.via_regulator:
        return "Look into it promptly and report back", None
    deadlines = complaint_deadlines(complaint.received, days)
    if complaint.answered_on is None:
        return "First answer to the regulator", deadlines.first_answer
    return "Final answer to the regulator", deadlines.final_answer
