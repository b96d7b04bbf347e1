"""What a payment plan puts on a bill: the installments it asks for, and the debt it leaves out."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from cs_desk.basics.dates import add_months
from cs_desk.basics.language import say
from cs_desk.basics.money import ZERO, dollars
from cs_desk.billing.ledger.allocation import standing
from cs_desk.billing.ledger.entries import Deferral, Entry
from cs_desk.desk.ledger.drafting import Draft
from cs_desk.desk.opening import Desk
from cs_desk.store.ledger import entries, waiting


class OnBill(Struct, frozen=True):
    summary: dict[str, Decimal]
    asked: list[tuple[int, int]]  # deferral and installment number
    wording: list[str]


def for_bills(desk: Desk, drafts: Sequence[Draft], correcting: bool) -> dict[int, OnBill]:
    """By account, for those with a live plan. It goes by what each installment still owes."""
    db = desk.db
    plans = waiting.deferrals(db, [draft.account.id for draft in drafts])
    live = {
        key: each[-1]
        for key, each in plans.items()
        if not each[-1].ended_on and not all(part.bill_id for part in each[-1].installments)
    }
    if not live:
        return {}
    ledgers, moves = entries.of_accounts(db, live.keys()), waiting.due_moves(db, live.keys())
    found = {}
    for draft in drafts:
        key, bill = draft.account.id, draft.bill
        if plan := live.get(key):
            # A correction may itself be the debt that the plan spreads.
            number = ledgers[key][-1].id + 1
            new = Entry(
                number,
                key,
                bill.issued,
                "bill",
                bill.total,
                due=bill.due_date,
                about=draft.replaces,
            )
            debts = standing(
                [*ledgers[key], new], bill.issued, moves.get(key, ()), plans[key], True
            )
            found[key] = _on_bill(draft, plan, debts.installments_unpaid(plan.id), correcting)
    return found


def _on_bill(draft: Draft, plan: Deferral, unpaid: dict[int, Decimal], correcting: bool) -> OnBill:
    """An installment goes on the last bill before its date."""
    issued = draft.bill.issued
    unbilled = [each for each in plan.installments if not each.bill_id]
    asked_to = issued if correcting else add_months(issued, 1)
    due = [each for each in unbilled if each.due <= asked_to]
    amounts = {
        "deferred": sum((unpaid.get(each.number, ZERO) for each in unbilled), ZERO),
        "installment": sum((unpaid.get(each.number, ZERO) for each in due), ZERO),
    }
    owing = [each for each in unbilled if unpaid.get(each.number)]
    language, count = draft.account.customer.language, len(plan.installments)
    wording = [
        say(
            language,
            "ledger.installment",
            number=each.number,
            count=count,
            amount=dollars(unpaid[each.number]),
            day=each.due,
        )
        for each in owing
        if each in due
    ]
    if draft.final and (later := [each for each in owing if each not in due]):
        left = dollars(amounts["deferred"] - amounts["installment"])
        days = {"first": later[0].due, "last": later[-1].due}
        wording.append(say(language, "ledger.plan_goes_on", amount=left, **days))
    return OnBill(
        {name: amount for name, amount in amounts.items() if amount},
        [(plan.id, each.number) for each in due],
        wording,
    )
