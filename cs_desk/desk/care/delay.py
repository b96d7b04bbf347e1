"""The delay for customers aged 60 or over, on one bill or standing: 7.45(2)(E)."""

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.billing.care.case import Case
from cs_desk.billing.ledger.accounts import Account
from cs_desk.billing.ledger.debts import Debt
from cs_desk.desk.care import notes
from cs_desk.desk.care.cases import load_case, locked_case
from cs_desk.desk.ledger import finding, schedule
from cs_desk.desk.ledger.accounts import edit_account
from cs_desk.desk.opening import Desk
from cs_desk.rules.elderly_delay import DelayDecision, DelayFacts, decide_delay
from cs_desk.rules.payment_terms import LEAST_DUE_DAYS, MOST_DUE_DAYS, delayed_due_date

_REASON = "Delay for a customer aged 60 or over, 7.45(2)(E)"


def _latest(case: Case) -> list[Debt]:
    """The latest period's bill, then any older one that was corrected since."""
    *older, latest = case.standing.bills
    return [latest, *(bill for bill in older if bill.entry.id > latest.entry.id)]


def delay_facts(desk: Desk, case: Case) -> DelayFacts:
    """For the latest bill, or for one issued today if there is none."""
    if not case.standing.bills:
        days = desk.settings().due_days
        return DelayFacts(issued=case.today, residential=case.home, due_days=days)
    bill = _latest(case)[0]
    days = min(max((bill.due - bill.entry.day).days, LEAST_DUE_DAYS), MOST_DUE_DAYS)
    return DelayFacts(issued=bill.entry.day, residential=case.home, due_days=days)


def delay_decision(
    desk: Desk, account_id: int, age: int | None, whole_premises: bool = True
) -> DelayDecision:
    facts = delay_facts(desk, load_case(desk, account_id))
    return decide_delay(replace(facts, age=age, whole_premises=whole_premises))


def grant_delay(
    desk: Desk, account_id: int, age: int, whole_premises: bool = True, standing: bool = True
) -> DelayDecision:
    """Moves the latest bill and, if `standing`, every later one. The age is not kept."""
    with desk.action("elderly delay") as action:
        case = locked_case(desk, account_id)
        decision = delay_decision(desk, account_id, age, whole_premises)
        if not decision.eligible:
            raise Refusal(decision.explained(), "age" if whole_premises else "whole_premises")
        said = []
        for bill in _latest(case) if case.standing.bills else ():
            if (due := delayed_due_date(bill.entry.day, bill.due)) > bill.due:
                schedule.move_due_date(desk, bill.entry.id, due, _REASON)
                said.append(f"Bill {bill.entry.id} is due {short_date(due)}.")
        if standing and not case.account.terms.elderly_delay:
            _set_standing(desk, case.account, True)
            said.append("Every later bill is due 25 days after issue.")
        if not said:
            raise Refusal(
                "No bill is due sooner than the 25th day after it was issued, so there is nothing "
                "to move.",
                "standing",
            )
        action.account, action.detail = case.account.number, " ".join(said)
        notes.keep(desk, [account_id], "delay", action.detail)
    return decision


def end_delay(desk: Desk, account_id: int) -> None:
    """Bills already issued keep their dates."""
    with desk.action("elderly delay ended") as action:
        account = finding.locked(desk, account_id)
        if not account.terms.elderly_delay:
            raise Refusal("This account has no standing delay to end.")
        _set_standing(desk, account, False)
        action.account = account.number
        notes.keep(desk, [account_id], "delay", "Ended for later bills.")


def _set_standing(desk: Desk, account: Account, on: bool) -> None:
    edit_account(desk, account, terms=replace(account.terms, elderly_delay=on))
