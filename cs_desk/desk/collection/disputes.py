"""A disputed bill, and the average use that says how much may be withheld: 7.45(6)(D)."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    AMOUNT,
    DATE,
    NUMBER,
    WHOLE,
    Input,
    text,
)
from cs_desk.basics.money import ZERO, dollars
from cs_desk.collection.case import Case
from cs_desk.collection.records import Hold
from cs_desk.desk.actions.account_file import AccountFile, today
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import first_of
from cs_desk.desk.billing.charge_entries import returned_from
from cs_desk.desk.billing.statements import posted_bills
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.holds import add_hold, checked_day, chosen_debt, debt_titles
from cs_desk.desk.desk import Desk
from cs_desk.rules.dispute import Dispute, DisputeFacts, decide_dispute
from cs_desk.rules.like_periods import LikeUse, PastUse, like_periods, use_for_days
from cs_desk.rules.like_periods import average_use as average_of
from cs_desk.store.collection import records


def dispute_facts(
    desk: Desk,
    case: Case,
    bill_id: int,
    raised: date | None = None,
    disputed: Decimal | None = None,
    average_use: Decimal | None = None,
) -> DisputeFacts:
    """The average is priced on the disputed bill's own rates, without its one-time charges."""
    item = chosen_debt(case, bill_id, "bill_id")
    if item.entry.kind != "bill":
        raise Refusal("Only a bill can be disputed. Choose one.", "bill_id")
    posted = posted_bills(desk, [bill_id])[bill_id]
    bill, average_bill = posted.bill, None
    if average_use is None:
        average_use = _average_use(desk, case, bill.start, bill.end)
    if average_use is not None:
        request = replace(
            posted.request, true_quantity=average_use, version_date=bill.version_date, charges=()
        )
        average_bill = max(desk.pricer().price(request).total, ZERO)
    return DisputeFacts(
        issued=bill.issued,
        due=case.due(item.due),
        raised=checked_day(case, raised, "raised"),
        billed=bill.total - returned_from(desk, case.account.id, bill_id),
        average_bill=average_bill,
        disputed=disputed,
    )


def like_use(case: Case, start: date, end: date) -> tuple[LikeUse, ...]:
    read = (PastUse(p.start, p.end, p.quantity) for p in case.periods if not p.estimated)
    return like_periods(read, start, end)


def similar_use(desk: Desk, case: Case, closing: date) -> list[LikeUse]:
    """Of the same class in the same area and billing month, less this account's own."""
    where = case.account.premises.area, case.account.terms.customer_class
    found = records.similar_use(desk.db, case.account.id, *where, closing)
    return [LikeUse(quantity, (end - start).days) for start, end, quantity in found]


def _average_use(desk: Desk, case: Case, start: date, end: date) -> Decimal | None:
    if like := like_use(case, start, end):
        return average_of(like)
    similar = similar_use(desk, case, end)
    return use_for_days(similar, (end - start).days, 2) if similar else None


def dispute_decision(
    desk: Desk,
    account_id: int,
    bill_id: int,
    raised: date | None = None,
    disputed: Decimal | None = None,
    average_use: Decimal | None = None,
) -> Dispute:
    facts = dispute_facts(desk, load_case(desk, account_id), bill_id, raised, disputed, average_use)
    try:
        return decide_dispute(facts)
    except Refusal as refusal:
        refusal.field = refusal.field.replace("average_bill", "average_use")
        raise


def _bills(file: AccountFile) -> dict[int, str]:
    return debt_titles(file, (b for b in file.case.standing.bills if b.entry.kind == "bill"))


@account_action(
    key="dispute",
    title="Dispute a bill",
    confirm="Record the dispute",
    done="Recorded the dispute.",
    undo="end-hold",
    example='--bill 12 --reason "Was away all month."',
    words="withhold",
    why_not=lambda file: "" if _bills(file) else "There is no bill to dispute.",
    on_line=OnLine("Dispute", "entry", _bills),
)
def open_dispute(
    books: AccountBooks,
    bill_id: Annotated[
        int, Input("Bill", WHOLE, flag="bill", choices=_bills, suggest=first_of(_bills))
    ],
    reason: Annotated[str, Input("What the customer disputes", text(500))],
    raised: Annotated[date | None, Input("Raised on", DATE, default=today)] = None,
    disputed: Annotated[
        Decimal | None, Input("Amount disputed", AMOUNT, placeholder="All", beside=True)
    ] = None,
    average_use: Annotated[
        Decimal | None, Input("Average use", NUMBER, placeholder="From its history", beside=True)
    ] = None,
) -> Hold:
    """One that allows nothing to be withheld is recorded too: it must still be looked into."""
    reason = clean(reason, "reason", 500, "what the customer disputes")
    case = load_case(books.desk, books.account.id)
    raised = raised or case.today
    answer = dispute_decision(books.desk, case.account.id, bill_id, raised, disputed, average_use)
    books.figures.append(("To pay now", dollars(answer.pay_now)))
    books.figures.append(("May be withheld", dollars(answer.withheld)))
    books.notes.extend(answer.lines())
    last = answer.withheld_through
    return add_hold(books, case, "dispute", raised, last, bill_id, answer.withheld, reason)
