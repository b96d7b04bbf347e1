"""The automatic refund of a deposit, and its yearly interest: 7.45(5)(C)(iv), (5)(F)."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.model import Account
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    YES_NO,
    Input,
    one_of,
)
from cs_desk.basics.language import say
from cs_desk.basics.money import ZERO, dollars
from cs_desk.collection.case import Case, payment_record
from cs_desk.desk import papers
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.actions.printing import Printout
from cs_desk.desk.billing import messages
from cs_desk.desk.collection.cases import load_case, load_cases
from cs_desk.desk.deposits import holding as ledger
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import money, transfers
from cs_desk.desk.rates.figures import deposit_rates
from cs_desk.ledger.entries import Deposit
from cs_desk.ledger.kinds import KINDS
from cs_desk.rules.deposit_interest import MissingRates, deposit_interest
from cs_desk.rules.refund import (
    BILLS_NEEDED,
    MOST_DELINQUENT,
    PaymentRecord,
    Refund,
    RefundFacts,
    refund_due,
    work_out_refund,
)
from cs_desk.store.collection import candidates
from cs_desk.store.ledger import accounts, deposits
from cs_desk.tariffs.model import RESIDENTIAL

# Whether each account had earned its refund, on a day and as of its last entry. Replaying a
# ledger is the slow part, so a list that is made again and again keeps these between times.
Verdicts = dict[int, tuple[date, int, bool]]
_WAYS = {"": "Credit it to the account", "check": "Pay it by check", "cash": "Pay it in cash"}


class Owed(Struct, frozen=True):
    """What is due on a deposit. With a `problem`, its amount is not known."""

    account: Account
    kind: Literal["refund", "interest"]
    amount: Decimal | None
    since: date  # when the deposit was paid, or interest last was
    problem: str = ""


def payment_records(
    desk: Desk, cases: Mapping[int, Case], held: Mapping[int, Sequence[Deposit]]
) -> dict[int, PaymentRecord]:
    """Since each account's oldest deposit, counting bills at the address that it came from."""
    earlier = candidates.earlier_accounts(desk.db, cases.keys())
    left = load_cases(desk, [key for keys in earlier.values() for key in keys])
    return {
        key: payment_record(
            [*(left[old] for old in earlier.get(key, ())), case],
            min(deposit.paid_on for deposit in held[key]),
        )
        for key, case in cases.items()
    }


def refund_facts(desk: Desk, case: Case) -> list[RefundFacts]:
    """One for each deposit held. What is unpaid is set against the first."""
    key = case.account.id
    if not (held := deposits.held(desk.db, key)):
        return []
    record = payment_records(desk, {key: case}, {key: held})[key]
    return [
        RefundFacts(
            amount=deposit.amount,
            paid_on=deposit.paid_on,
            refund_on=max(case.today, deposit.interest_through),
            unpaid=max(case.standing.balance, ZERO),
            interest_paid_to=_paid_to(deposit),
            residential=case.home,
            service_ended=case.account.status == "closed",
            record=record,
        )
        for deposit in held
    ]


def _paid_to(deposit: Deposit) -> date | None:
    return deposit.interest_through if deposit.interest_through > deposit.paid_on else None


def _worked_out(facts: Sequence[RefundFacts], rates: Mapping[int, Decimal]) -> list[Refund]:
    """Each deposit in turn goes to whatever the one before it left unpaid."""
    refunds: list[Refund] = []
    for each in facts:
        unpaid = refunds[-1].still_owed if refunds else each.unpaid
        refunds.append(work_out_refund(replace(each, unpaid=unpaid), rates))
    return refunds


def _held_facts(desk: Desk, account_id: int) -> list[RefundFacts]:
    if not (facts := refund_facts(desk, load_case(desk, account_id))):
        raise Refusal("No deposit is held on this account.")
    return facts


def refund_decision(desk: Desk, account_id: int) -> Refund:
    """For the oldest deposit. Any added one goes back with it."""
    return work_out_refund(_held_facts(desk, account_id)[0], deposit_rates(desk))


def _statement(desk: Desk, outcome: Outcome) -> Printout:
    applied = next(entry for entry in outcome.entries if entry.kind == "deposit-applied")
    return "Deposit refund", lambda: papers.refund_pdf(desk, outcome.account.id, applied.id)


@account_action(
    key="refund-deposit",
    title="Refund the deposit",
    confirm="Refund the deposit",
    done="Refunded the deposit.",
    undo="restore-deposit",
    example="--method check",
    words="return",
    why_not=ledger.unless_held,
    paper=_statement,
)
def refund_deposit(
    books: AccountBooks,
    method: Annotated[
        str,
        Input(
            "If any is left after the bills",
            one_of(_WAYS),
            help="How to pay out what the bills do not take. Default: it stays as a credit.",
        ),
    ] = "",
    early: Annotated[bool, Input("Return it early, though it is not due", YES_NO)] = False,
    despite_debt: Annotated[
        bool,
        Input(
            "Pay it out anyway",
            YES_NO,
            help="Pay it out though the customer owes on another account.",
        ),
    ] = False,
    transfer: Annotated[
        bool,
        Input(
            "Transfer what is owed there first",
            YES_NO,
            help="Pay what the customer's other accounts owe first.",
        ),
    ] = False,
) -> None:
    """Credit every deposit with its interest. A `method` pays out what the bills do not take."""
    desk, account = books.desk, books.account
    refunds = _worked_out(_held_facts(desk, account.id), deposit_rates(desk))
    if refunds[0].outcome != "yes" and not early:
        why = " ".join(r.text for r in refunds[0].reasons if r.rule.startswith("7.45(5)(F)(ii)"))
        raise Refusal(f"The refund is not due. {why} It may still be returned early.", "early")
    returned = ledger.return_deposits(desk, account.id).entries
    total = -sum((entry.amount for entry in returned if KINDS[entry.kind].money), ZERO)
    if transfer:
        transfers.pay_other_accounts(books)
    left = min(total, -books.balance())
    if method and left > 0:
        money.pay_out(books, left, method, despite_debt=despite_debt)
    else:
        if transfers.others_owing(books):
            transfers.tell_of_credit(books)
        if account.status != "closed" and refunds[0].outcome == "yes":
            _tell(desk, account, "messages.refunded", total, ledger.REFUNDED)
    credited = not method or bool(books.action.waits)
    papers.file_refund(desk, account, refunds, returned, credited)
    books.action.detail = f"{dollars(total)} with interest"


def interest_due_on(held: Sequence[Deposit]) -> date:
    return add_months(min(deposit.interest_through for deposit in held), 12)


def owed_on_deposits(
    desk: Desk, account_ids: Sequence[int], verdicts: Verdicts | None = None
) -> list[Owed]:
    """Refunds that have been earned and, on the other deposits, a year's unpaid interest."""
    db, today = desk.db, desk.today()
    held = {
        key: live
        for key, found in deposits.of_accounts(db, account_ids).items()
        if (live := [deposit for deposit in found if not deposit.ended_on])
    }
    if not held:
        return []
    verdicts = {} if verdicts is None else verdicts
    latest = candidates.deposits_long_held(
        db, held.keys(), RESIDENTIAL, BILLS_NEEDED, MOST_DELINQUENT
    )
    changed = [key for key in latest if verdicts.get(key, ())[:2] != (today, latest[key])]
    for key, record in payment_records(desk, load_cases(desk, changed), held).items():
        verdicts[key] = today, latest[key], refund_due(record)[0] == "yes"
    earned = {key for key in latest if verdicts[key][2]}
    due = [key for key in held if key in earned or interest_due_on(held[key]) <= today]
    found, rates = accounts.load(db, due), deposit_rates(desk)
    owed = (_owed(found[key], held[key], key in earned, today, rates) for key in due)
    return [each for each in owed if each.amount != 0]  # less than a cent waits, and grows


def _owed(
    account: Account, held: list[Deposit], earned: bool, today: date, rates: dict[int, Decimal]
) -> Owed:
    kind: Literal["refund", "interest"] = "refund" if earned else "interest"
    since = min(deposit.paid_on if earned else deposit.interest_through for deposit in held)
    try:
        amounts = [
            deposit_interest(
                d.amount, d.paid_on, max(today, d.interest_through), rates, _paid_to(d)
            ).total
            + d.amount * earned
            for d in held
        ]
    except MissingRates as missing:
        return Owed(account, kind, None, since, missing.message)
    return Owed(account, kind, sum(amounts, ZERO), since)


def settle_deposits(desk: Desk, account_ids: Sequence[int]) -> list[Owed]:
    """Credit all that is due, in one transaction. One with a `problem` was left as it was."""
    desk.require("clerk", "refund deposits")
    if not (due := [owed.account.id for owed in owed_on_deposits(desk, account_ids)]):
        return []
    with desk.db.transaction():
        desk.db.lock("accounts", due)
        settled = owed_on_deposits(desk, due)
        for owed in settled:
            if owed.amount is None:
                continue
            if owed.kind == "refund":
                refund_deposit(desk, owed.account.id)
            else:
                ledger.credit_interest(desk, owed.account.id)
                _tell(desk, owed.account, "messages.interest", owed.amount)
    return settled


def _tell(desk: Desk, account: Account, key: str, amount: Decimal, topic: str = "") -> None:
    wording = say(account.customer.language, key, amount=dollars(amount))
    messages.add_message(desk, account.id, wording, topic)
