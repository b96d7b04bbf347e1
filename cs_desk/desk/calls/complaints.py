"""Complaints and their answers: 7.45(2)(B), (C)."""

from datetime import date
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, WHOLE, YES_NO, Input
from cs_desk.basics.language import short_date
from cs_desk.collection.records import Complaint
from cs_desk.desk.actions.account_file import (
    AccountFile,
    today,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import Final, OnLine, account_action
from cs_desk.desk.calculators import calendar
from cs_desk.desk.calls import notes
from cs_desk.rules.complaints import complaint_deadlines
from cs_desk.rules.working_days import WorkingDays
from cs_desk.store.collection.records import COMPLAINTS


@account_action(
    key="complaint",
    title="Record a complaint",
    confirm="Record the complaint",
    done="Recorded the complaint.",
    undo="answer-complaint",
    example='--nature "The crew left the gate open."',
)
def add_complaint(
    books: AccountBooks,
    nature: Annotated[str, notes.words("The complaint")],
    received: Annotated[date | None, Input("Received on", DATE, default=today)] = None,
    via_regulator: Annotated[
        bool, Input("It came through the regulator", YES_NO, beside=True)
    ] = False,
) -> Complaint:
    desk, account = books.desk, books.account
    nature = clean(nature, "nature", notes.LONGEST_NOTE, "what the complaint is", lines=True)
    received = check_day(received or desk.today(), desk.today(), "received")
    on_file = COMPLAINTS.of_account(desk.db, account.id)
    if any((each.received, each.nature) == (received, nature) for each in on_file):
        raise Refusal("This complaint is on the account already.", "nature")
    complaint = Complaint(
        id=0,
        account_id=account.id,
        name=account.customer.name,
        address=account.premises.address,
        received=received,
        via_regulator=via_regulator,
        nature=nature,
        clerk=desk.clerk,
    )
    books.action.detail = f"Received {received}{' through the regulator' if via_regulator else ''}"
    owed, due = next_answer(complaint, calendar(desk))
    books.notes.append(f"{owed} by {short_date(due)}." if due else f"{owed}.")
    return COMPLAINTS.add(desk.db, [complaint])[0]


def open_complaints(file: AccountFile) -> dict[int, str]:
    on_file = COMPLAINTS.of_account(file.desk.db, file.account.id)
    return {c.id: f"No. {c.id}, of {short_date(c.received)}" for c in on_file if not c.closed_on}


@account_action(
    key="answer-complaint",
    title="Answer a complaint",
    confirm="Save the answer",
    done="Saved the answer.",
    undo=Final("An answer that was given stays on record. Record a new complaint to reopen it."),
    example='--complaint 7 --answer "Apologized, and sent a crew."',
    why_not=lambda file: "" if open_complaints(file) else "There is no open complaint.",
    on_line=OnLine("Answer", "complaint", open_complaints),
)
def answer_complaint(
    books: AccountBooks,
    complaint_id: Annotated[
        int, Input("Complaint", WHOLE, flag="complaint", choices=open_complaints)
    ],
    answer: Annotated[str, notes.words("The answer that was given")],
    final: Annotated[bool, Input("This is the final answer", YES_NO)] = True,
) -> None:
    """A `final` answer is the outcome, and closes the complaint."""
    desk, account_id = books.desk, books.account.id
    answer = clean(answer, "answer", notes.LONGEST_NOTE, "the answer that was given", lines=True)
    found = {c.id: c for c in COMPLAINTS.of_account(desk.db, account_id) if not c.closed_on}
    if complaint_id not in found:
        raise Refusal(
            f"Complaint {complaint_id} is closed already, or is not on this account. "
            "Choose one that is open.",
            "complaint_id",
        )
    complaint = found[complaint_id]
    complaint = replace(complaint, answered_on=complaint.answered_on or desk.today())
    if final:
        complaint = replace(complaint, closed_on=desk.today(), outcome=answer)
    else:
        notes.keep(desk, [account_id], "answer", answer)
    COMPLAINTS.update(desk.db, complaint)
    books.action.detail = f"Received {complaint.received}, {'closed' if final else 'still open'}"
    books.notes.append("The complaint is closed." if final else "The complaint stays open.")


def next_answer(complaint: Complaint, days: WorkingDays) -> tuple[str, date | None]:
    """What an open complaint is owed, and by when. Only the regulator's have set days."""
    if not complaint.via_regulator:
        return "Look into it promptly and report back", None
    deadlines = complaint_deadlines(complaint.received, days)
    if complaint.answered_on is None:
        return "First answer to the regulator", deadlines.first_answer
    return "Final answer to the regulator", deadlines.final_answer
