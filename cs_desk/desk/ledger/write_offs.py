"""Writing off what a closed account owes. The debt stays the customer's, and money recovers it."""

from collections.abc import Sequence
from datetime import date, timedelta

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.collection.arrears import Arrears
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.actions.money_inputs import (
    GivenReason,
)
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.collection.cases import load_arrears
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import due_dates


def why_no_write_off(arrears: Arrears) -> str:
    if arrears.open.balance <= 0:
        return "Nothing is owed, so there is nothing to write off."
    if arrears.account.status != "closed":
        return "Only a closed account is written off. Stop service first, or make an adjustment."
    if arrears.plan and arrears.plan.status == "kept":
        return "A payment plan is being kept, so this is no bad debt."
    if any(hold.kind == "dispute" for hold in arrears.open_holds):
        return "A dispute is open. Resolve it first."
    for other in arrears.credit_elsewhere:
        return (
            f"Account {other.number} holds {dollars(other.open.credit)} of this customer's. "
            "Transfer that here first."
        )
    return ""


def old_debt_before(desk: Desk) -> date:
    """To do lists a closed account whose every debt was due before this day."""
    return desk.today() - timedelta(desk.settings().write_off_days)


@account_action(
    key="write-off",
    title="Write off the balance",
    confirm="Write it off",
    done="Wrote off the balance.",
    undo="reverse",
    example="--reason 'Moved away; mail returned'",
    intro="The whole balance goes to bad debt.",
    words="bad debt uncollectible",
    danger=True,
    why_not=lambda file: why_no_write_off(file.case),
)
def write_off(books: AccountBooks, reason: GivenReason) -> None:
    reason = clean(reason, "reason", required="why the debt is written off")
    owed = books.balance()
    due_dates.end_plan(books.desk, books.account.id, broken=True)
    books.post("write-off", -owed, note=reason)
    books.action.detail = f"{dollars(owed)}: {reason}"
    books.notes.append("The customer still owes it. A payment to this account recovers it.")


def write_off_many(desk: Desk, account_ids: Sequence[int], reason: str) -> list[Outcome | Refusal]:
    """Each is judged again under its lock: someone may have paid since it was listed."""
    desk.require("supervisor", "write off several accounts at once")
    reason = clean(reason, "reason", required="why the debts are written off")
    results: list[Outcome | Refusal] = []
    with desk.db.transaction():
        desk.db.lock("accounts", account_ids)
        for key, arrears in load_arrears(desk, account_ids).items():
            why = why_no_write_off(arrears)
            results.append(Refusal(why) if why else write_off(desk, key, reason))
    return results
