"""What a returning customer's own record here says, whatever they tell the clerk: 7.45(5)."""

from collections.abc import Sequence

from msgspec.structs import replace

from cs_desk.basics.dates import add_months
from cs_desk.collection.case import Case, on_record
from cs_desk.rules.deposit import RECENT_MONTHS, DepositFacts
from cs_desk.rules.refund import BILLS_NEEDED


def with_own_record(facts: DepositFacts, cases: Sequence[Case]) -> DepositFacts:
    if not cases:
        return facts
    recent = add_months(cases[0].today, -RECENT_MONTHS)
    owed_since = [
        debt.issued
        for case in cases
        for debt in case.standing.open_debts
        if any(part in case.overdue or (part.written_off and part.unpaid) for part in debt.parts)
    ]
    bills = on_record(cases)
    last_billed = bills[-1][1].issued if bills else recent
    last_year = [pair for pair in bills if pair[1].issued > add_months(last_billed, -12)]
    late = sum(case.late(bill) for case, bill in last_year) if last_billed > recent else 0
    return replace(
        facts,
        owes_recent_balance=facts.owes_recent_balance or any(day >= recent for day in owed_since),
        owes_older_balance=facts.owes_older_balance or any(day < recent for day in owed_since),
        prior_service=facts.prior_service or last_billed > recent,
        late_payments=max(facts.late_payments, min(late, BILLS_NEEDED)),
        ever_disconnected=facts.ever_disconnected
        or any(event.reason == "nonpayment" for case in cases for event in case.events),
    )
