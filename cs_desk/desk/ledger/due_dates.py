"""When debts fall due: a date that is moved, or a payment plan's installments."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day, checked_amount
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.overview import standing_of
from cs_desk.desk.actions.outcome import entry_on_file
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping
from cs_desk.ledger.entries import DueMove, Installment, PaymentPlan
from cs_desk.store.ledger import entries, histories


def move_due_date(desk: Desk, entry_id: int, due: date, reason: str) -> None:
    """Only ever later. A date that is no later than the present one changes nothing."""
    reason = clean(reason, "reason", required="why the date moves")
    check_day(due, desk.today() + FURTHEST_AHEAD, "due")
    with desk.action("move due date") as action:
        account = finding.locked(desk, entry_on_file(desk, entry_id).account_id)
        if not (debt := standing_of(desk, account.id).debt(entry_id)):
            raise Refusal("That entry is canceled or is no debt, so it has no due date to move.")
        if due <= debt.due:
            action.skip()
            return
        move = DueMove(entry_id, due, reason, desk.today(), "delay")
        histories.add_due_move(desk.db, account.id, move, desk.clerk)
        bookkeeping.refresh(desk, [account.id])
        action.account = account.number
        action.detail = f"No. {entry_id} from {debt.due} to {due}: {reason}"


def live_plan(desk: Desk, account_id: int) -> PaymentPlan | None:
    plans = histories.payment_plans(desk.db, [account_id]).get(account_id)
    return plans[-1] if plans and plans[-1].ended_on is None else None


def start_plan(desk: Desk, account_id: int, installments: Sequence[tuple[date, Decimal]]) -> int:
    """Spread the oldest debts over installments from today. Post any penalty and down payment
    first. The caller's own action carries the audit row."""
    desk.require("clerk", "make a payment plan")
    parts = [
        Installment(number, due, checked_amount(amount, "installments"))
        for number, (due, amount) in enumerate(sorted(installments), 1)
    ]
    total = sum((part.amount for part in parts), ZERO)
    with desk.db.transaction():
        finding.locked(desk, account_id)
        if live_plan(desk, account_id):
            raise Refusal("This account has a payment plan already. End that one first.")
        owed = standing_of(desk, account_id).balance
        if not ZERO < total <= owed:
            raise Refusal(
                f"The installments come to {dollars(total)}, and the account owes "
                f"{dollars(owed)}. A plan covers some or all of what is owed.",
                "balance",
            )
        after = entries.last_id(desk.db, account_id)
        plan_id = histories.add_plan(desk.db, account_id, desk.today(), after, parts)
        bookkeeping.refresh(desk, [account_id])
        return plan_id


def end_plan(desk: Desk, account_id: int, broken: bool) -> None:
    """What is left of a broken plan falls due today. Any other keeps its dates."""
    desk.require("clerk", "end a payment plan")
    with desk.db.transaction():
        finding.locked(desk, account_id)
        if plan := live_plan(desk, account_id):
            after = entries.last_id(desk.db, account_id)
            histories.end_plan(desk.db, plan.id, max(desk.today(), plan.made_on), after, broken)
            bookkeeping.refresh(desk, [account_id])
