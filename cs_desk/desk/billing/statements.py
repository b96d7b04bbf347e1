"""Posted bills and corrections, exactly as they were issued."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.desk import Desk
from cs_desk.documents.correction_statement import CorrectedPeriod, CorrectionStatement
from cs_desk.documents.statement import CHART_MONTHS, Statement, Usage
from cs_desk.ledger.packing import PostedBill
from cs_desk.store.ledger import bills, entries
from cs_desk.store.ledger.bills import ChartedPeriod, StoredBill

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document

_UNPOSTED = 2**63  # later than any entry


def stored_bills(desk: Desk, bill_ids: Sequence[int]) -> list[StoredBill]:
    found = bills.load(desk.db, bill_ids) if bill_ids else {}
    for key in bill_ids:
        if key not in found:
            raise Refusal(f"There is no bill {key}. Open the account again.")
    return [found[key] for key in bill_ids]


def posted_bills(desk: Desk, bill_ids: Sequence[int]) -> dict[int, PostedBill]:
    return {stored.id: stored.posted for stored in stored_bills(desk, bill_ids)}


def statement(desk: Desk, bill_id: int) -> Statement:
    return statements(desk, [bill_id])[0]


def statements(desk: Desk, bill_ids: Sequence[int]) -> list[Statement]:
    """In the order asked for."""
    return _statements(desk, stored_bills(desk, bill_ids))


def _statements(desk: Desk, found: Sequence[StoredBill]) -> list[Statement]:
    if not found:
        return []
    since = min(stored.posted.bill.month for stored in found).plus(1 - CHART_MONTHS).first
    bars = bills.bars(desk.db, {stored.account_id for stored in found}, since)
    return [_statement(s.posted, s.id, bars[s.account_id]) for s in found]


def corrections_of(desk: Desk, found: Sequence[StoredBill]) -> dict[int, int]:
    """By bill, the correction whose statement is its paper. Format 1 printed each bill alone."""
    corrected = [each.id for each in found if each.posted.corrected and each.posted.format > 1]
    posted = entries.load(desk.db, corrected) if corrected else {}
    return {key: entry.correction for key, entry in posted.items() if entry.correction}


def correction_statement(desk: Desk, correction_id: int) -> CorrectionStatement:
    first = entries.load(desk.db, [correction_id]).get(correction_id)
    ledger = entries.of_account(desk.db, first.account_id) if first else []
    replaced = {
        entry.id: entry.about
        for entry in ledger
        if entry.correction == correction_id and entry.kind == "bill" and entry.about
    }
    if not replaced:
        raise Refusal(f"There is no correction {correction_id}. Open the account again.")
    posted = posted_bills(desk, [*replaced, *replaced.values()])
    entry = next(each for each in ledger if each.id == max(replaced))
    last = posted[entry.id]
    if last.format == 1:
        raise Refusal(
            f"Correction {correction_id} was made by release 1, which printed a bill for each "
            "period and no statement. Print those bills."
        )
    periods = (
        CorrectedPeriod(
            old_number=str(old), before=posted[old].bill, number=str(new), after=posted[new].bill
        )
        for new, old in replaced.items()
    )
    return CorrectionStatement(
        number=str(correction_id),
        periods=tuple(periods),
        summary=last.summary,
        letterhead=last.letterhead,
        addressee=last.addressee,
        cause=entry.cause,
        reason=entry.note,
        final=any(posted[new].final for new in replaced),
        notices=last.notices,
    )


def as_issued(desk: Desk, bill_ids: Sequence[int]) -> dict[int, Statement | CorrectionStatement]:
    """By bill, what the customer is sent. The bills of one correction share a statement."""
    found = stored_bills(desk, bill_ids)
    corrections = corrections_of(desk, found)
    alone = [stored for stored in found if stored.id not in corrections]
    own = dict(zip((stored.id for stored in alone), _statements(desk, alone), strict=True))
    shared = {key: correction_statement(desk, key) for key in set(corrections.values())}
    return {key: own[key] if key in own else shared[corrections[key]] for key in bill_ids}


def issued_papers(desk: Desk, bill_ids: Sequence[int]) -> list[Statement | CorrectionStatement]:
    """In the order asked for: each ordinary bill, and each correction's statement once."""
    # A correction takes its number from an entry of its own, so no other paper has it.
    return list({paper.number: paper for paper in as_issued(desk, bill_ids).values()}.values())


def bill_papers(desk: Desk, bill_ids: Sequence[int]) -> "list[Document]":
    from cs_desk.documents.bill import statement_document

    return [statement_document(paper) for paper in issued_papers(desk, bill_ids)]


def unposted_statement(desk: Desk, account_id: int, posted: PostedBill) -> Statement:
    since = posted.bill.month.plus(1 - CHART_MONTHS).first
    return _statement(posted, _UNPOSTED, bills.bars(desk.db, [account_id], since)[account_id])


def _statement(posted_bill: PostedBill, bill_id: int, bars: Iterable[ChartedPeriod]) -> Statement:
    """The chart is of the periods that stood on the day, which no later correction changes."""
    bill = posted_bill.bill
    first = bill.month.plus(1 - CHART_MONTHS).first
    months: dict[Month, tuple[Decimal, bool]] = {bill.month: (bill.quantity, bill.estimated)}
    for posted, canceled, end, quantity, estimated in bars:
        if posted < bill_id <= (canceled or _UNPOSTED) and first <= end <= bill.start:
            month = Month.of(end)
            so_far, marked = months.get(month, (0, False))
            months[month] = so_far + quantity, marked or estimated
    return Statement(
        bill=bill,
        letterhead=posted_bill.letterhead,
        addressee=posted_bill.addressee,
        number="" if bill_id == _UNPOSTED else str(bill_id),
        summary=posted_bill.summary,
        usage=tuple(Usage(month, *months[month]) for month in sorted(months)),
        corrected=posted_bill.corrected,
        final=posted_bill.final,
        notices=posted_bill.notices,
        earlier_undated=posted_bill.format == 1,
    )
