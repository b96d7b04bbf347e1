"""Posted bills, exactly as they were issued."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.ledger.packing import Kept
from cs_desk.desk.opening import Desk
from cs_desk.documents.statement import CHART_MONTHS, Statement, Usage
from cs_desk.store.ledger import bills
from cs_desk.store.ledger.bills import Bar, StoredBill

_UNPOSTED = 2**63  # later than any entry


def stored_bills(desk: Desk, bill_ids: Sequence[int]) -> list[StoredBill]:
    found = bills.load(desk.db, bill_ids) if bill_ids else {}
    for key in bill_ids:
        if key not in found:
            raise Refusal(f"There is no bill {key}. Open the account again.")
    return [found[key] for key in bill_ids]


def kept_bills(desk: Desk, bill_ids: Sequence[int]) -> dict[int, Kept]:
    return {stored.id: stored.kept for stored in stored_bills(desk, bill_ids)}


def statement(desk: Desk, bill_id: int) -> Statement:
    return statements(desk, [bill_id])[0]


def statements(desk: Desk, bill_ids: Sequence[int]) -> list[Statement]:
    """In the order asked for."""
    found = stored_bills(desk, bill_ids)
    if not found:
        return []
    since = min(stored.kept.bill.month for stored in found).plus(1 - CHART_MONTHS).first
    bars = bills.bars(desk.db, {stored.account_id for stored in found}, since)
    return [_statement(s.kept, s.id, bars[s.account_id]) for s in found]


def unposted_statement(desk: Desk, account_id: int, kept: Kept) -> Statement:
    since = kept.bill.month.plus(1 - CHART_MONTHS).first
    return _statement(kept, _UNPOSTED, bills.bars(desk.db, [account_id], since)[account_id])


def _statement(kept: Kept, bill_id: int, bars: Iterable[Bar]) -> Statement:
    """The chart is of the periods that stood on the day, which no later correction changes."""
    bill = kept.bill
    first = bill.month.plus(1 - CHART_MONTHS).first
    months: dict[Month, tuple[Decimal, bool]] = {bill.month: (bill.quantity, bill.estimated)}
    for posted, canceled, end, quantity, estimated in bars:
        if posted < bill_id <= (canceled or _UNPOSTED) and first <= end <= bill.start:
            month = Month.of(end)
            so_far, marked = months.get(month, (0, False))
            months[month] = so_far + quantity, marked or estimated
    return Statement(
        bill,
        kept.letterhead,
        kept.addressee,
        "" if bill_id == _UNPOSTED else str(bill_id),
        kept.summary,
        tuple(Usage(month, *months[month]) for month in sorted(months)),
        kept.corrected,
        kept.final,
        kept.notices,
    )
