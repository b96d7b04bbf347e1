"""Filing each letter as it is printed, and printing it again from the file alone.

The `file_` functions run inside the caller's own action.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.collection.records import Notice
from cs_desk.desk.desk import Desk
from cs_desk.ledger.entries import Entry
from cs_desk.papers import composing
from cs_desk.papers.model import (
    Agreement,
    DemandLetter,
    Heading,
    Paper,
    RefundStatement,
    TerminationNotice,
)
from cs_desk.rules.deferred_plan import PlanTerms
from cs_desk.rules.disconnection.decision import NoticeDates
from cs_desk.rules.disconnection.facts import DisconnectionFacts
from cs_desk.rules.refund import Refund
from cs_desk.rules.working_days import WorkingDays
from cs_desk.store import papers
from cs_desk.store.collection.demands import DEMANDS
from cs_desk.store.papers import Filed

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document


def headings(desk: Desk, accounts: Iterable[Account]) -> list[Heading]:
    letterhead, book = desk.settings().letterhead, desk.pricer().book
    return [Heading(letterhead, each.addressee, book.area(each.premises.area)) for each in accounts]


def file(desk: Desk, account_id: int, about: int, paper: Paper) -> None:
    papers.add(desk.db, [Filed(account_id=account_id, about=about, paper=paper, clerk=desk.clerk)])


def reprint(paper: Paper) -> "Document":
    from cs_desk.documents.letters.drawing import draw  # loads the PDF library

    return draw(paper)


def _pdf(document: "Document") -> bytes:
    from cs_desk.documents.kit.writer import pdf

    return pdf(document)


def file_agreement(desk: Desk, account: Account, plan_id: int, plan: PlanTerms) -> None:
    [heading] = headings(desk, [account])
    file(desk, account.id, plan_id, composing.agreement(heading, plan, desk.today()))


def agreements(desk: Desk, account_id: int) -> list[Filed[Agreement]]:
    return papers.of_account(desk.db, Agreement, account_id)


def agreement(desk: Desk, account_id: int, plan_id: int | None = None) -> "Document":
    """With no `plan_id`, the account's latest."""
    made = [each for each in agreements(desk, account_id) if plan_id in (None, each.about)]
    if not made:
        raise Refusal("No such agreement is on this account. Make a plan first.")
    return reprint(made[-1].paper)


def agreement_pdf(desk: Desk, account_id: int, plan_id: int | None = None) -> bytes:
    return _pdf(agreement(desk, account_id, plan_id))


def file_notices(
    desk: Desk,
    notices: Sequence[Notice],
    accounts: Sequence[Account],
    facts: Sequence[DisconnectionFacts],
    calendar: WorkingDays,
) -> None:
    """Each notice with its account and its facts. One that could not be printed is refused."""
    filed = []
    for notice, heading, known in zip(notices, headings(desk, accounts), facts, strict=True):
        dates = NoticeDates(
            due=notice.due,
            mailed=notice.mailed,
            last_day_to_pay=notice.last_day_to_pay,
            disconnect_on=notice.disconnect_on,
        )
        paper = composing.termination_notice(heading, dates, known, calendar, notice.amount)
        filed.append(
            Filed(account_id=notice.account_id, about=notice.id, paper=paper, clerk=desk.clerk)
        )
    papers.add(desk.db, filed)


def notice_documents(desk: Desk, notice_ids: Sequence[int]) -> list["Document"]:
    """In the order asked for."""
    filed = papers.about(desk.db, TerminationNotice, notice_ids)
    if len(filed) != len(set(notice_ids)):
        raise Refusal("That notice is not on file. Open the account again.")
    return [reprint(filed[key]) for key in notice_ids]


def notice_pdf(desk: Desk, account_id: int, notice_id: int | None = None) -> bytes:
    """With no `notice_id`, the account's latest."""
    filed = papers.of_account(desk.db, TerminationNotice, account_id)
    sent = [each.paper for each in filed if notice_id in (None, each.about)]
    if not sent:
        raise Refusal("No such notice has been sent on this account.")
    return _pdf(reprint(sent[-1]))


def demand_pdf(desk: Desk, account_id: int, demand_id: int | None = None) -> bytes:
    """With no `demand_id`, the account's latest."""
    filed = papers.of_account(desk.db, DemandLetter, account_id)
    sent = [each.paper for each in filed if demand_id in (None, each.about)]
    if not sent:  # a demand follows a move, and its letter stays where it was filed
        owed = [d.id for d in DEMANDS.of_account(desk.db, account_id) if demand_id in (None, d.id)]
        sent = list(papers.about(desk.db, DemandLetter, owed[-1:]).values())
    if not sent:
        raise Refusal("No such deposit has been demanded on this account.")
    return _pdf(reprint(sent[-1]))


def file_refund(
    desk: Desk, account: Account, refunds: Sequence[Refund], posted: Sequence[Entry], credited: bool
) -> None:
    """`posted` is what returning the deposits put on the ledger."""
    [heading] = headings(desk, [account])
    applied = [entry.id for entry in posted if entry.kind == "deposit-applied"]
    paper = composing.refund_statement(
        heading, refunds, returned=True, credited=credited, entries=applied
    )
    file(desk, account.id, applied[0], paper)


def refund_pdf(desk: Desk, account_id: int, entry_id: int | None = None) -> bytes:
    """A page for each deposit of the refund that posted `entry_id`, or else of the latest."""
    filed = papers.of_account(desk.db, RefundStatement, account_id)
    made = [each.paper for each in filed if entry_id is None or entry_id in each.paper.entries]
    if not made:
        raise Refusal("No such deposit has been refunded on this account.")
    return _pdf(reprint(made[-1]))
