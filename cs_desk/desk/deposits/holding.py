"""Deposits, held apart from the balance until they are applied to it."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day, checked_amount
from cs_desk.accounts.text import clean
from cs_desk.accounts.usage import annual_billings
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    AMOUNT,
    DATE,
    YES_NO,
    Input,
    text,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars, percent_text
from cs_desk.desk.actions.account_file import AccountFile, if_closed, today
from cs_desk.desk.actions.books import AccountBooks, posting
from cs_desk.desk.actions.declaring import Final, account_action
from cs_desk.desk.actions.money_inputs import PAID_BY
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.deposits.demands import (
    carry_demands,
    deposit_terms,
    held_total,
    pay_demands,
    unpaid_demands,
)
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger.money import checked_method
from cs_desk.desk.rates.figures import deposit_rates
from cs_desk.ledger.entries import Deposit
from cs_desk.rules.deposit import deposit_cap
from cs_desk.rules.deposit_interest import deposit_interest
from cs_desk.store.ledger import bills, deposits
from cs_desk.tariffs.model import RESIDENTIAL

REFUNDED = "deposit-refund"  # the topic of the message that tells the customer


@account_action(
    key="take-deposit",
    title="Take a deposit",
    confirm="Post the deposit",
    done="Posted the deposit.",
    undo="reverse",
    example="--amount 75 --method check",
    intro="It pays any deposit that is demanded. For another, the Deposit and Added deposit "
    "calculators say how much may be asked.",
    words="added",
    why_not=if_closed,
)
def take_deposit(
    books: AccountBooks,
    amount: Annotated[
        Decimal, Input("Amount", AMOUNT, suggest=lambda file: file.case.deposit_owed or None)
    ],
    method: Annotated[str, PAID_BY] = "cash",
    reference: Annotated[
        str, Input("Reference", text(60), placeholder="Check number", beside=True)
    ] = "",
    estimate: Annotated[
        Decimal | None, Input("Annual billings", AMOUNT, placeholder="From the bills")
    ] = None,
    tampering: Annotated[
        bool, Input("For tampering", YES_NO, "Where the tariff asks for one.", beside=True)
    ] = False,
) -> None:
    """An added deposit. `estimate` is the annual billings, if not those of the last year."""
    demanded = unpaid_demands(books)
    worked_from = max(filter(None, (demand.estimate for demand, _ in demanded)), default=None)
    if checked_amount(amount) <= sum((left for _, left in demanded), ZERO):
        estimate = worked_from  # the demand has been held to the cap
    elif tampering:
        _check_tampering_terms(books)
    elif books.account.terms.customer_class == RESIDENTIAL:
        estimate = _within_cap(books, amount, estimate or worked_from)
    receive(books, amount, method, reference, estimate)
    books.action.detail = f"{dollars(amount)} for tampering" if tampering else dollars(amount)


def _within_cap(books: AccountBooks, amount: Decimal, estimate: Decimal | None) -> Decimal:
    """Gives the annual billings whose sixth a home's deposits stay within, 7.45(5)(C)(ii)."""
    key = books.account.id
    billings = estimate or annual_billings(bills.periods(books.db, [key]).get(key, []))
    if not billings:
        raise Refusal(
            "A home's deposit is capped by its annual billings, and this one has less than a year "
            "of bills. Enter the estimate.",
            "estimate",
        )
    held, cap = held_total(books), deposit_cap(billings)
    if amount > (room := max(cap - held, ZERO)):
        raise Refusal(
            f"A home's deposits may total {dollars(cap)}, one-sixth of {dollars(billings)} a year, "
            f"7.45(5)(C)(ii). With {dollars(held)} held, take at most {dollars(room)}.",
            "amount",
        )
    return billings


def _check_tampering_terms(books: AccountBooks) -> None:
    terms = deposit_terms(books)
    if not (terms and terms.tampering_multiple):
        raise Refusal(
            "This tariff has no deposit for tampering. Take an ordinary one.", "tampering"
        )


def receive(
    books: AccountBooks, amount: Decimal, method: str, reference: str, estimate: Decimal | None
) -> None:
    amount = checked_amount(amount)
    entry = books.post(
        "deposit",
        ZERO,
        deposit=amount,
        cash=amount,
        method=checked_method(method),
        reference=clean(reference, "reference", 60),
    )
    held = Deposit(
        id=entry.id,
        account_id=entry.account_id,
        amount=amount,
        paid_on=entry.day,
        interest_through=entry.day,
        estimate=estimate,
    )
    deposits.add(books.db, [held])
    pay_demands(books, entry)


def unless_held(file: AccountFile) -> str:
    return "" if deposits.held(file.desk.db, file.account.id) else "No deposit is held."


@account_action(
    key="credit-interest",
    title="Credit deposit interest",
    confirm="Post the interest",
    done="Posted the interest.",
    undo=Final("The interest was earned, and is not paid again for those days."),
    words="yearly",
    why_not=unless_held,
)
def credit_interest(
    books: AccountBooks,
    day: Annotated[date | None, Input("Up to", DATE, flag="date", default=today)] = None,
) -> None:
    """Credit the balance with the interest earned up to a day, and keep the deposits."""
    day = check_day(day or books.desk.today(), books.desk.today())
    before = books.balance()
    for held in _held(books):
        add_interest(books, held, day)
    if before == books.balance():
        raise Refusal(f"No interest is owed up to {short_date(day)}.")
    books.action.detail = f"{dollars(before - books.balance())} up to {day}"


def return_deposits(
    desk: Desk, account_id: int, day: date | None = None, amount: Decimal | None = None
) -> Outcome:
    """Apply the deposits, or `amount` of them, to the balance with their interest.

    Whatever credit that leaves can then be refunded.
    """
    day = check_day(day or desk.today(), desk.today())
    with posting(desk, "deposit returned", account_id) as books:
        total = sum((each.amount for each in _held(books)), ZERO)
        if amount is not None and checked_amount(amount) > total:
            raise Refusal(f"Only {dollars(total)} is held. Enter that or less.", "amount")
        apply(books, day, amount)
        books.action.detail = dollars(amount or total)
        return books.outcome()


def apply(books: AccountBooks, day: date, amount: Decimal | None = None) -> None:
    held = deposits.held(books.db, books.account.id)
    left = sum((each.amount for each in held), ZERO) if amount is None else amount
    for each in held:
        if not left:
            break
        each = add_interest(books, each, day)
        part = min(left, each.amount)
        left -= part
        apply_part(books, each, part)


def apply_part(
    books: AccountBooks, held: Deposit, part: Decimal, received: date | None = None
) -> Deposit:
    """Gives the rest, which is held on from its own first day."""
    note = f"Paid on {short_date(held.paid_on)}"
    entry = books.post(
        "deposit-applied", -part, deposit=-part, about=held.id, note=note, received=received
    )
    deposits.update(books.db, replace(held, ended_on=entry.day, outcome="applied"))
    rest = replace(held, id=entry.id, amount=held.amount - part)
    if rest.amount:
        deposits.add(books.db, [rest])
    return rest


def move(out: AccountBooks, into: AccountBooks) -> None:
    for each in deposits.held(out.db, out.account.id):
        move_one(out, into, each)
    out.notes += carry_demands(out, into)


def move_one(out: AccountBooks, into: AccountBooks, held: Deposit) -> Deposit:
    """A move within the service area is not a new deposit: it keeps its date and its interest."""
    note = f"To account {into.account.number}"
    gone = out.post("deposit-transfer", ZERO, deposit=-held.amount, about=held.id, note=note)
    note = f"From account {out.account.number}"
    came = into.post("deposit-transfer", ZERO, deposit=held.amount, about=gone.id, note=note)
    deposits.update(out.db, replace(held, ended_on=gone.day, outcome="transferred"))
    moved = replace(held, id=came.id, account_id=came.account_id)
    deposits.add(out.db, [moved])
    return moved


def _held(books: AccountBooks) -> list[Deposit]:
    if held := deposits.held(books.db, books.account.id):
        return held
    raise Refusal("No deposit is held on this account.")


def add_interest(
    books: AccountBooks, held: Deposit, day: date, received: date | None = None
) -> Deposit:
    """`received` is when the customer first had it, if it takes the place of an earlier credit."""
    if day <= held.interest_through:
        return held
    rates = deposit_rates(books.desk)
    interest = deposit_interest(held.amount, held.paid_on, day, rates, held.interest_through)
    if not interest.total:
        return held
    working = ", ".join(f"{year.days} days at {percent_text(year.rate)}" for year in interest.years)
    since = held.interest_through
    working = f"{dollars(held.amount)} from {short_date(since)}: {working}"
    books.post(
        "interest",
        -interest.total,
        about=held.id,
        interest_from=since,
        received=received,
        note=f"On {working}",
    )
    books.notes.append(f"Interest on {working}.")
    held = replace(held, interest_through=day)
    deposits.update(books.db, held)
    return held
