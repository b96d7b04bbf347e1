"""A deferred payment plan: 7.45(2)(D)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, YES_NO, Input, whole
from cs_desk.basics.language import Phrase, counted, phrase
from cs_desk.basics.money import ZERO, dollars, from_cents, percent_text, round_cents, to_cents
from cs_desk.rules.answer import Answer, Reason, check_money
from cs_desk.rules.inputs import Clock

PENALTY = Decimal("0.05")
MOST_INSTALLMENTS = 120

# 7.45(2)(D)(iii) prescribes these words.
STATEMENT = (
    "If you are not satisfied with this agreement, do not sign. If you are satisfied with this "
    "agreement, you give up your right to dispute the amount due under the agreement except for "
    "the utility's failure or refusal to comply with the terms of this agreement."
)


def _next_month(desk: Clock) -> date:
    return add_months(desk.today(), 1)


class PlanFacts(Struct, frozen=True, kw_only=True):
    """Give `installments` or `monthly`, not both."""

    balance: Annotated[Decimal, Input("Balance", AMOUNT, help="The debt.")]
    first_due: Annotated[
        date, Input("First due", DATE, suggest=_next_month, help="The first installment's date.")
    ]
    installments: Annotated[
        int | None,
        Input(
            "Installments", whole(1, MOST_INSTALLMENTS), help="How many monthly payments, 1 to 120."
        ),
    ] = None
    monthly: Annotated[
        Decimal | None, Input("Or can pay a month", AMOUNT, help="Or the amount of each payment.")
    ] = None
    down: Annotated[Decimal, Input("Down payment", AMOUNT)] = ZERO
    penalty: Annotated[bool, Input("Add the one-time 5% penalty", YES_NO)] = False
    utility_error: Annotated[
        bool, Input("The bill is high through our own error", YES_NO, hint="Then no penalty.")
    ] = False
    delinquent: Annotated[
        Decimal | None,
        Input("Part past due", AMOUNT, placeholder="All", hint="The 5% is on this. Default: all."),
    ] = None


class AgreedPayment(Struct, frozen=True):
    due: date
    amount: Decimal


class PlanTerms(Answer, frozen=True, kw_only=True):
    balance: Decimal
    delinquent: Decimal  # the penalty is for late payment, so it is on this alone
    penalty_rate: Decimal
    penalty: Decimal
    total: Decimal  # the balance and the penalty, which the down payment and installments repay
    down: Decimal
    installments: tuple[AgreedPayment, ...]


def make_plan(facts: PlanFacts) -> PlanTerms:
    check_money(facts.balance, "The balance", "balance")
    check_money(facts.down, "A down payment", "down", zero=True)
    if facts.down >= facts.balance:
        raise Refusal(
            f"A down payment of {dollars(facts.down)} leaves none of the {dollars(facts.balance)} "
            "debt to defer. Enter less, or take it as a payment.",
            "down",
        )
    late = facts.balance if facts.delinquent is None else facts.delinquent
    if not 0 <= late <= facts.balance:
        raise Refusal(
            f"{dollars(late)} of a {dollars(facts.balance)} debt cannot be past due. Check both.",
            "delinquent",
        )
    charged = facts.penalty and not facts.utility_error
    penalty = round_cents(late * PENALTY) if charged else ZERO
    total = facts.balance + penalty
    installments = tuple(
        AgreedPayment(add_months(facts.first_due, index), from_cents(cents))
        for index, cents in enumerate(_split(facts, to_cents(total - facts.down)))
    )
    return PlanTerms(
        outcome="yes",
        verdict=payments_text(installments),
        reasons=_reasons(facts, late, penalty),
        script=_script(facts.down, late, penalty, installments),
        balance=facts.balance,
        delinquent=late,
        penalty_rate=PENALTY,
        penalty=penalty,
        total=total,
        down=facts.down,
        installments=installments,
    )


def payments_text(installments: Sequence[AgreedPayment]) -> str:
    """`4 payments of $30.00`, or `5 payments: 4 of $30.00, then 1 of $5.57`."""
    count, first, last = len(installments), installments[0].amount, installments[-1].amount
    if first == last:
        return f"{counted(count, 'payment')} of {dollars(first)}"
    return f"{count} payments: {count - 1} of {dollars(first)}, then 1 of {dollars(last)}"


def _split(facts: PlanFacts, cents: int) -> list[int]:
    if facts.monthly is not None and facts.installments is None:
        check_money(facts.monthly, "A monthly payment", "monthly")
        each = to_cents(facts.monthly)
        count = -(-cents // each)
        if count > MOST_INSTALLMENTS:
            least = dollars(from_cents(-(-cents // MOST_INSTALLMENTS)))
            raise Refusal(
                f"That would take {count:,} months, and a plan runs at most {MOST_INSTALLMENTS}. "
                f"Enter {least} or more.",
                "monthly",
            )
    elif facts.installments is not None and facts.monthly is None:
        count, most = facts.installments, min(MOST_INSTALLMENTS, cents)
        if not 1 <= count <= most:
            raise Refusal(
                f"This plan cannot have {count:,} installments. Enter 1 to {most}.", "installments"
            )
        each = cents // count
    else:
        raise Refusal(
            "Give the number of installments or the monthly payment, one or the other.",
            "installments",
        )
    return [each] * (count - 1) + [cents - each * (count - 1)]


def _reasons(facts: PlanFacts, late: Decimal, penalty: Decimal) -> tuple[Reason, ...]:
    balance = dollars(facts.balance)
    if penalty:
        rate = percent_text(PENALTY)
        cost = f"One {rate} penalty on the {dollars(late)} past due is {dollars(penalty)}."
        if late < facts.balance:
            cost += f" The other {dollars(facts.balance - late)} is not late, and takes none."
    elif not late:
        cost = "Nothing is past due, so no late-payment penalty is allowed."
    elif facts.utility_error:
        cost = "No penalty is allowed, as the bill is high through the utility's error."
    else:
        cost = "No penalty is added."
    terms = [balance]
    terms += [f"+ {dollars(penalty)} penalty"] if penalty else []
    terms += [f"- {dollars(facts.down)} down"] if facts.down else []
    spread = dollars(facts.balance + penalty - facts.down)
    working = f"{' '.join(terms)} = {spread}" if len(terms) > 1 else spread
    return (
        Reason("7.45(2)(D)(iv)", f"{cost} No finance charge, and no prompt-payment discount."),
        Reason(
            "7.45(2)(D)(i)",
            f"{working} in installments. Service stays on while they and current bills are paid.",
        ),
        Reason(
            "7.45(2)(D)(ii)",
            "Weigh the debt's size, age and cause, the ability to pay, and the payment history.",
        ),
        Reason("7.45(2)(D)(v)", "If the plan is broken or not signed, no second need be offered."),
    )


def _script(
    down: Decimal, late: Decimal, penalty: Decimal, parts: Sequence[AgreedPayment]
) -> tuple[Phrase, ...]:
    first, last = parts[0], parts[-1]
    script = [phrase("answers.plan_down", amount=dollars(down))] if down else []
    key = "answers.plan_one" if len(parts) == 1 else "answers.plan_many"
    script.append(phrase(key, count=len(parts), amount=dollars(first.amount), due=first.due))
    if last.amount != first.amount:
        script.append(phrase("answers.plan_last", amount=dollars(last.amount), due=last.due))
    if penalty:
        figures = {"amount": dollars(penalty), "rate": percent_text(PENALTY), "late": dollars(late)}
        script.append(phrase("answers.plan_penalty", **figures))
    elif not late:
        script.append(phrase("answers.plan_nothing_late"))
    return (*script, phrase("answers.plan_promise"))
