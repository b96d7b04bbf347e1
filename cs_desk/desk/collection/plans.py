"""Deferred payment plans on the account: 7.45(2)(D)."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day
from cs_desk.accounts.text import clean
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    AMOUNT,
    DATE,
    YES_NO,
    Fields,
    Input,
    one_of,
    whole,
)
from cs_desk.basics.language import counted, short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.collection.case import Case
from cs_desk.desk import papers
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.actions.printing import Printout, bound, receipted
from cs_desk.desk.calls import notes
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import bookkeeping, due_dates, money
from cs_desk.desk.ledger.receipts import receipt
from cs_desk.ledger.entries import METHODS
from cs_desk.ledger.history import in_force
from cs_desk.rules.deferred_plan import MOST_INSTALLMENTS, PlanFacts, make_plan
from cs_desk.rules.refund import BILLS_NEEDED
from cs_desk.store.ledger import histories, mending

_LISTED = 12  # installments, in a preview
_TERMS = Fields(
    PlanFacts,
    installments=Input(
        "Installments", whole(1, MOST_INSTALLMENTS), help="How many, a month apart."
    ),
    monthly=Input("Or can pay a month", AMOUNT, help="In place of --installments: how much each."),
    first_due=Input(
        "First due",
        DATE,
        default=lambda file: add_months(file.desk.today(), 1),
        help="When the first is due. Default: in a month.",
    ),
    down=Input("Down payment", AMOUNT),
    penalty=Input("Add the one-time 5% penalty", YES_NO),
    utility_error=Input("The bill is high through our own error", YES_NO),
    balance=Input(
        "Balance",
        AMOUNT,
        default=lambda file: file.case.standing.balance,
        help="What the customer was told is owed. The plan is refused if that has changed.",
    ),
)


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


def _agreement(desk: Desk, outcome: Outcome) -> Printout:
    paid = receipted(outcome)

    def make() -> bytes:
        receipts = (receipt(desk, entry.id) for entry in paid)
        return bound([papers.agreement(desk, outcome.account.id), *receipts])

    return "Payment agreement and receipt" if paid else "Payment agreement", make


@account_action(
    key="plan",
    title="Start a payment plan",
    confirm="Start the plan",
    done="Started the plan. Have the agreement signed.",
    undo="void-plan",
    example="--installments 4 --down 50 --pdf agreement.pdf",
    words="deferred can't pay",
    shortcut="F6",
    why_not=lambda file: why_no_plan(file.case),
    paper=_agreement,
)
def start_plan(
    books: AccountBooks,
    facts: Annotated[PlanFacts, _TERMS],
    method: Annotated[
        str, Input("Paid by", one_of(METHODS), help="How the down payment is made.")
    ] = "cash",
) -> None:
    """Posts any penalty, takes the down payment, and spreads the rest."""
    desk, key = books.desk, books.account.id
    case = load_case(desk, key)
    _check(case, facts)
    plan = make_plan(replace(facts, delinquent=case.past_due))
    due_dates.end_plan(desk, key, broken=bool(case.plan and case.plan.status == "broken"))
    if plan.penalty:
        due = money.due_date(books)
        books.post("penalty", plan.penalty, due=due, note="5% of what was late, once")
    if plan.down:
        money.pay(desk, key, plan.down, method, "Down payment")
    plan_id = due_dates.start_plan(
        desk, key, [(each.due, each.amount) for each in plan.installments]
    )
    papers.file_agreement(desk, books.account, plan_id, plan)
    books.action.detail = f"{dollars(plan.total)}: {plan.verdict}"
    for number, part in enumerate(plan.installments, 1):
        if number < _LISTED or number == len(plan.installments):
            title = f"Installment {number}, {short_date(part.due)}"
            books.figures.append((title, dollars(part.amount)))
    books.notes.append(f"{plan.verdict}, from {short_date(facts.first_due)}.")
    books.notes.append("New bills must be paid on time as well.")


def _unpaid_plan(file: AccountFile) -> list[int]:
    plan = file.case.plan
    return [plan.id] if plan and plan.left else []


def _why_not_end(file: AccountFile) -> str:
    if not (plan := file.case.plan) or plan.status == "paid":
        return "There is no unpaid plan."
    if plan.status == "kept" and not file.desk.may("supervisor"):
        return "Only a supervisor may end a plan that is being kept."
    return ""


@account_action(
    key="end-plan",
    title="End the payment plan",
    confirm="End the plan",
    done="Ended the plan.",
    undo="restore-plan",
    example='--reason "Missed two installments."',
    words="broken",
    danger=True,
    why_not=_why_not_end,
    on_line=OnLine("End the plan", "plan", _unpaid_plan),
)
def end_plan(books: AccountBooks, reason: GivenReason) -> None:
    """What is left of a broken plan falls due today. A kept one is ended for new terms, and its
    dates stand."""
    reason = clean(reason, "reason", required="why the plan ends")
    desk, key = books.desk, books.account.id
    plan = load_case(desk, key).plan
    assert plan
    broken = plan.status == "broken"
    due_dates.end_plan(desk, key, broken)
    left = "falls due today" if broken else "stays due on the agreed dates"
    books.action.detail = f"{dollars(plan.left)} {left}. {reason}"
    notes.keep(desk, [key], "plan-ended", books.action.detail)
    books.notes.append(f"The {dollars(plan.left)} that is left of the plan {left}.")


def _ended_plan(file: AccountFile) -> list[int]:
    return [plan.id for plan in file.case.plans[-1:] if plan.ended_on and not plan.voided]


def _why_not_restore(file: AccountFile) -> str:
    if _ended_plan(file):
        return ""
    if any(plan.ended_on and not plan.voided for plan in file.case.plans):
        return "Another plan has begun since one was ended, so that one cannot be restored."
    return "No plan has been ended on this account."


@account_action(
    key="restore-plan",
    title="Restore the payment plan",
    confirm="Restore the plan",
    done="Restored the plan.",
    undo="end-plan",
    example='--reason "The installment was posted to the neighbor."',
    intro="For a plan ended in error. Its dates and the payment record are as if it never was.",
    words="undo mistake reinstate",
    role="supervisor",
    why_not=_why_not_restore,
    on_line=OnLine("Restore", "plan", _ended_plan),
)
def restore_plan(books: AccountBooks, reason: GivenReason) -> None:
    reason = clean(reason, "reason", required="what the error was")
    desk, key = books.desk, books.account.id
    ended = histories.payment_plans(books.db, [key])[key][-1]
    assert ended.ended_on
    mending.reopen_plan(books.db, ended.id)
    bookkeeping.refresh(desk, [key])
    books.action.detail = f"Ended on {short_date(ended.ended_on)} in error: {reason}"
    notes.keep(desk, [key], "plan-restored", books.action.detail)
    case = load_case(desk, key)
    assert case.plan
    books.notes.append(
        f"The {dollars(case.plan.left)} left of the plan is due on the agreed dates."
    )
    if case.past_due:
        books.notes.append(f"{dollars(case.past_due)} is past due even so.")
    books.notes += [
        f"The termination notice of {short_date(notice.mailed)} went out after the plan was "
        "ended. Withdraw the notice."
        for notice in case.notices
        if notice.cause == "nonpayment" and notice.mailed >= ended.ended_on
    ]


def _live_plan(file: AccountFile) -> list[int]:
    return [file.case.plan.id] if file.case.plan else []


@account_action(
    key="void-plan",
    title="Void a payment plan",
    confirm="Void the plan",
    done="Voided the plan.",
    undo="plan",
    example='--reason "Made on the wrong account."',
    intro="For a plan made in error. Its penalty is reversed, and it is no part of the record.",
    words="undo mistake",
    danger=True,
    role="supervisor",
    why_not=lambda file: "" if _live_plan(file) else "No plan stands on this account.",
    on_line=OnLine("Void", "plan", _live_plan),
)
def void_plan(books: AccountBooks, reason: GivenReason) -> None:
    """The customer may hold the agreement, so no date in it comes forward."""
    reason = clean(reason, "reason", required="what the error was")
    desk, key = books.desk, books.account.id
    *earlier, plan = histories.payment_plans(books.db, [key])[key]
    since = earlier[-1].after_entry if earlier else 0
    due_dates.end_plan(desk, key, broken=False)
    histories.void_plan(books.db, plan.id)
    for entry in in_force(books.entries()):
        if entry.kind == "penalty" and not entry.about and since < entry.id <= plan.after_entry:
            books.reverse(entry, reason)
    books.action.detail = f"The plan of {short_date(plan.made_on)}: {reason}"
    notes.keep(desk, [key], "plan-voided", books.action.detail)
    books.notes.append("Nothing is due sooner than the plan said. Any down payment stays paid.")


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
        ("Earlier plans", str(sum(not plan.voided for plan in case.plans) or "None")),
        ("Cut off for nonpayment", counted(cut, "time") if cut else "Never"),
    ]
    if case.plan and case.plan.status == "broken":
        facts.append(("Last plan", "Broken: no second one need be offered, 7.45(2)(D)(v)"))
    return facts
