"""Writing off what a closed account owes. The debt stays the customer's, and money recovers it."""

from collections.abc import Sequence
from datetime import date, timedelta

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars
from cs_desk.billing.care.arrears import Arrears
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.care.cases import load_arrears
from cs_desk.desk.ledger import schedule
from cs_desk.desk.ledger.outcome import Outcome, posting
from cs_desk.desk.opening import Desk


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


def write_off(desk: Desk, account_id: int, reason: str, token: str = "") -> Outcome:
    """The whole balance goes to bad debt."""
    reason = clean(reason, "reason", required="why the debt is written off")
    with posting(desk, "write-off", account_id, token) as books:
        if not books.repeat:
            arrears = load_arrears(desk, [account_id])[account_id]
            if why := why_no_write_off(arrears):
                raise Refusal(why)
            schedule.end_deferral(desk, account_id, broken=True)
            books.post("write-off", -arrears.open.balance, note=reason)
            books.action.detail = f"{dollars(arrears.open.balance)}: {reason}"
            books.notes.append("The customer still owes it. A payment to this account recovers it.")
        return books.outcome()


def write_off_many(desk: Desk, account_ids: Sequence[int], reason: str) -> list[Outcome | Refusal]:
    """Each is judged again under its lock: someone may have paid since it was listed."""
    reason = clean(reason, "reason", required="why the debts are written off")
    results: list[Outcome | Refusal] = []
    with desk.db.transaction():
        desk.db.lock("accounts", account_ids)
        for key, arrears in load_arrears(desk, account_ids).items():
            why = why_no_write_off(arrears)
            results.append(Refusal(why) if why else write_off(desk, key, reason))
    return results
