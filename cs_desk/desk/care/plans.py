"""Deferred payment plans on the account: 7.45(2)(D)."""

from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import counted, short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.billing.care.case import Case
from cs_desk.billing.ledger.checking import FURTHEST_AHEAD, check_day
from cs_desk.billing.ledger.text import clean
from cs_desk.desk import papers
from cs_desk.desk.care import notes
from cs_desk.desk.care.cases import load_case, locked_case
from cs_desk.desk.ledger import money, schedule
from cs_desk.desk.ledger.outcome import Outcome, Posting, posting
from cs_desk.desk.opening import Desk
from cs_desk.rules.deferred_plan import PlanFacts, make_plan
from cs_desk.rules.refund import BILLS_NEEDED


def why_no_plan(case: Case) -> str:
    if case.plan and case.plan.status == "kept":
        return "A plan is being kept. A supervisor can end it, if the customer wants new terms."
    return "" if case.standing.balance > 0 else "Nothing is owed, so there is nothing to spread."


def plan_terms(
    desk: Desk,
    account_id: int,
    first_due: date | None = None,
    installments: int | None = None,
    monthly: Decimal | None = None,
    down: Decimal = ZERO,
    penalty: bool = False,
    utility_error: bool = False,
) -> PlanFacts:
    """For the whole balance. The first installment is due in a month unless a day is given."""
    case = load_case(desk, account_id)
    facts = PlanFacts(
        balance=case.standing.balance,
        first_due=first_due or add_months(case.today, 1),
        installments=installments,
        monthly=monthly,
        down=down,
        penalty=penalty,
        utility_error=utility_error,
        delinquent=case.past_due,
    )
    _check(case, facts)
    return facts


def _check(case: Case, facts: PlanFacts) -> None:
    if reason := why_no_plan(case):
        raise Refusal(reason)
    if facts.balance != case.standing.balance:
        raise Refusal(
            f"The account owes {dollars(case.standing.balance)}, not {dollars(facts.balance)}. "
            "Work the plan out again.",
            "balance",
        )
    if check_day(facts.first_due, case.today + FURTHEST_AHEAD, "first_due") < case.today:
        raise Refusal(
            "The first installment cannot be in the past. Enter a later day.", "first_due"
        )
    penalized = any(debt.entry.kind == "penalty" for debt in case.standing.open_debts)
    if facts.penalty and not facts.utility_error and penalized:
        raise Refusal(
            "This debt has had its one-time penalty, 7.45(2)(D)(iv). Leave the penalty off.",
            "penalty",
        )


def start_plan(
    desk: Desk, account_id: int, facts: PlanFacts, method: str = "cash", token: str = ""
) -> Outcome:
    """Posts any penalty, takes the down payment by `method`, and spreads the rest."""
    with posting(desk, "payment plan", account_id, token) as books:
        if not books.repeat:
            _start(books, facts, method)
        return books.outcome()


def _start(books: Posting, facts: PlanFacts, method: str) -> None:
    desk, key = books.desk, books.account.id
    case = load_case(desk, key)
    _check(case, facts)
    plan = make_plan(replace(facts, delinquent=case.past_due))
    schedule.end_deferral(desk, key, broken=bool(case.plan and case.plan.status == "broken"))
    if plan.penalty:
        money.adjust(desk, key, plan.penalty, "5% of what was late, once", "penalty")
    if plan.down:
        money.pay(desk, key, plan.down, method, "Down payment")
    plan_id = schedule.defer(desk, key, [(each.due, each.amount) for each in plan.installments])
    papers.file_agreement(desk, books.account, plan_id, plan)
    books.action.detail = f"{dollars(plan.total)}: {plan.verdict}"
    books.notes.append(f"{plan.verdict}, from {short_date(facts.first_due)}.")


def end_plan(desk: Desk, account_id: int, reason: str) -> None:
    """What is left of a broken plan falls due today. A kept one is ended for new terms, and its
    dates stand."""
    reason = clean(reason, "reason", required="why the plan ends")
    with desk.action("payment plan ended") as action:
        case = locked_case(desk, account_id)
        if not case.plan or case.plan.status == "paid":
            raise Refusal("This account has no unpaid plan to end.")
        if case.plan.status == "kept":
            desk.require("supervisor", "end a plan that is being kept")
        broken = case.plan.status == "broken"
        schedule.end_deferral(desk, account_id, broken)
        left = "falls due" if broken else "stays due on the agreed dates"
        action.account = case.account.number
        action.detail = f"{dollars(case.plan.left)} {left}. {reason}"
        notes.keep(desk, [account_id], "plan-ended", action.detail)


def things_to_weigh(desk: Desk, account_id: int) -> list[tuple[str, str]]:
    """What 7.45(2)(D)(ii) names, as far as the books can tell it."""
    case = load_case(desk, account_id)
    bills = case.standing.bills[-BILLS_NEEDED:]
    oldest = case.overdue_since
    cut = sum(event.reason == "nonpayment" for event in case.events)
    facts = [
        (
            "Owed",
            f"{dollars(case.standing.balance)}, of which {dollars(case.past_due)} is past due",
        ),
        (
            "Oldest debt",
            f"{counted((case.today - oldest).days, 'day')} late" if oldest else "Not late",
        ),
        ("Paid late", f"{case.late_bills} of the last {counted(len(bills), 'bill')}"),
        ("Earlier plans", str(len(case.deferrals) or "None")),
        ("Cut off for nonpayment", counted(cut, "time") if cut else "Never"),
    ]
    if case.plan and case.plan.status == "broken":
        facts.append(("Last plan", "Broken: no second one need be offered, 7.45(2)(D)(v)"))
    return facts
