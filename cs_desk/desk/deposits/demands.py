"""A deposit that is demanded of a customer, and is owed apart from the balance: 7.45(5)(C)(ii).

`take-deposit` pays it. Unpaid, it is ground for a notice of its own, 7.45(4)(D)(iii).
"""

from collections.abc import Collection
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Annotated, NamedTuple

from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day, checked_amount
from cs_desk.accounts.model import Period
from cs_desk.accounts.text import clean
from cs_desk.accounts.usage import annual_billings
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, DATE, WHOLE, Input, one_of
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.basics.names import pick
from cs_desk.collection.case import Case
from cs_desk.collection.records import DEMAND_GROUNDS, Demand, DemandGround
from cs_desk.desk import papers
from cs_desk.desk.actions.account_file import AccountFile, if_closed
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, first_of
from cs_desk.desk.actions.outcome import Outcome, entry_on_file
from cs_desk.desk.actions.printing import Printout
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.deposits.tracing import origin
from cs_desk.desk.desk import Desk
from cs_desk.ledger.entries import Deposit, Entry
from cs_desk.papers.model import DemandLetter
from cs_desk.rules import added_deposit as rule
from cs_desk.rules.answer import day_text
from cs_desk.rules.deposit_interest import FREE_DAYS
from cs_desk.store.collection import demands
from cs_desk.store.collection.demands import DEMANDS
from cs_desk.store.ledger import accounts, deposits
from cs_desk.tariffs.model import DepositTerms

_GROUNDS = {key: title for key, title in DEMAND_GROUNDS.items() if key != "returned"}


class _Basis(NamedTuple):
    """The rule's answer, and the figures that the letter gives for it."""

    answer: rule.DepositChange
    figure: Decimal
    estimated: Decimal | None = None


def deposit_terms(books: AccountBooks) -> DepositTerms | None:
    where = books.account.premises.area, books.account.terms.customer_class
    return books.desk.pricer().book.deposit_terms(*where, books.desk.today())


def held_total(books: AccountBooks) -> Decimal:
    return sum((each.amount for each in deposits.held(books.db, books.account.id)), ZERO)


def unpaid_demands(books: AccountBooks) -> list[tuple[Demand, Decimal]]:
    return demands.unpaid(books.db, [books.account.id]).get(books.account.id, [])


def _letter(desk: Desk, outcome: Outcome) -> Printout:
    return "Deposit due", lambda: papers.demand_pdf(desk, outcome.account.id)


@account_action(
    key="demand-deposit",
    title="Demand an added deposit",
    confirm="Record and print",
    done="Recorded the demand. Mail the letter or hand it over today.",
    undo="withdraw-demand",
    example="--ground heavy-use --pdf letter.pdf",
    words="ask additional heavy use tampering",
    why_not=if_closed,
    paper=_letter,
)
def demand_deposit(
    books: AccountBooks,
    ground: Annotated[DemandGround, Input("Why", one_of(_GROUNDS))] = "heavy-use",
    amount: Annotated[
        Decimal | None, Input("Amount", AMOUNT, placeholder="The most allowed")
    ] = None,
    due: Annotated[
        date | None, Input("Due", DATE, placeholder="The earliest allowed", beside=True)
    ] = None,
    actual: Annotated[
        Decimal | None,
        Input("Annual billings at the actual use", AMOUNT, placeholder="From the bills"),
    ] = None,
    estimated: Annotated[
        Decimal | None,
        Input("Billings the deposit was set on", AMOUNT, placeholder="As on file", beside=True),
    ] = None,
) -> Demand:
    """The clerk may ask less than the rule allows, or give longer, but never the reverse."""
    pick("ground", ground, _GROUNDS, "ground")
    case, terms = load_case(books.desk, books.account.id), deposit_terms(books)
    if ground == "heavy-use":
        basis = _heavy_use(books, case, terms, actual, estimated)
    elif ground == "reset":
        basis = _reset(books, case, terms)
    else:
        basis = _tampering(books, case, terms)
    most, earliest = basis.answer.amount, rule.due_day(case.today, terms)
    if most <= 0:
        raise Refusal(basis.answer.explained(), "ground")
    if (amount := most if amount is None else checked_amount(amount)) > most:
        raise Refusal(f"At most {dollars(most)} may be asked. Enter that or less.", "amount")
    if due and check_day(due, case.today + FURTHEST_AHEAD, "due") < earliest:
        raise Refusal(
            f"The customer has until {day_text(earliest)}. Give that day or later.", "due"
        )
    demand = Demand(
        id=0,
        account_id=case.account.id,
        ground=ground,
        made_on=case.today,
        due=due or earliest,
        amount=amount,
        estimate=basis.figure if ground == "heavy-use" else None,
        clerk=books.desk.clerk,
    )
    books.action.detail = f"{dollars(amount)} by {demand.due}: {demand.title}"
    books.figures += [("Deposit demanded", dollars(amount)), ("Due", day_text(demand.due))]
    if (demand.amount, demand.due) != (most, earliest):
        books.notes.append(f"The rule would allow {dollars(most)}, by {day_text(earliest)}.")
    books.notes += [*basis.answer.lines()[1:], "It is no part of the balance, and is on no bill."]
    return _record(books, demand, basis.figure, basis.estimated)


def _heavy_use(
    books: AccountBooks,
    case: Case,
    terms: DepositTerms | None,
    actual: Decimal | None,
    estimated: Decimal | None,
) -> _Basis:
    if not (held := deposits.held(books.db, case.account.id)):
        raise Refusal("No deposit is held, so there is none to add to, 7.45(5)(C)(ii).", "ground")
    on_file = [each.estimate for each in held] + [each.estimate for each, _ in case.demands]
    if estimated is None and (estimated := max(filter(None, on_file), default=None)) is None:
        raise Refusal(
            "The annual billings that the deposit was set on are not on file. Enter them.",
            "estimated",
        )
    if actual is None and (actual := annual_billings(case.periods)) is None:
        raise Refusal(
            "There is less than a year of bills. Enter the annual billings at the actual use.",
            "actual",
        )
    facts = rule.HeavyUseFacts(
        on=case.today,
        held=held_total(books) + case.deposit_owed,
        estimated=checked_amount(estimated, "estimated"),
        actual=checked_amount(actual, "actual"),
    )
    return _Basis(rule.heavy_use_deposit(facts, terms), actual, estimated)


def _last_year(case: Case) -> list[Period]:
    since = add_months(case.today, -12)
    if billed := [period for period in case.periods if period.end > since and period.total]:
        return billed
    raise Refusal("This deposit goes by the bills of the last 12 months, and there are none.")


def _reset(books: AccountBooks, case: Case, terms: DepositTerms | None) -> _Basis:
    highest = max(_last_year(case), key=lambda period: period.quantity)
    if terms and terms.large_from and highest.quantity < terms.large_from:
        raise Refusal(
            f"Only a large customer's deposit is reset, and no month here has reached "
            f"{plain(terms.large_from, True)} {books.desk.tariff().unit}.",
            "ground",
        )
    facts = rule.ResetFacts(
        on=case.today,
        held=held_total(books) + case.deposit_owed,
        service_began=case.account.started_on,
        highest_bill=highest.total or ZERO,
    )
    return _Basis(rule.reset_deposit(facts, terms), facts.highest_bill)


def _tampering(books: AccountBooks, case: Case, terms: DepositTerms | None) -> _Basis:
    made = DEMANDS.of_account(books.db, case.account.id)
    earlier = [d.made_on for d in made if d.ground == "tampering" and not d.withdrawn_on]
    facts = rule.TamperingFacts(
        on=case.today,
        highest_bill=max(period.total or ZERO for period in _last_year(case)),
        earlier_offense=max(earlier, default=None),
    )
    return _Basis(rule.tampering_deposit(facts, terms), facts.highest_bill)


def _record(
    books: AccountBooks, demand: Demand, basis: Decimal, estimated: Decimal | None = None
) -> Demand:
    [heading] = papers.headings(books.desk, [books.account])
    letter = DemandLetter(
        heading=heading,
        dated=demand.made_on,
        ground=demand.ground,
        amount=demand.amount,
        due=demand.due,
        basis=basis,
        estimated=estimated,
        held=held_total(books),
        earlier=sum((left for _, left in unpaid_demands(books)), ZERO),
        free_days=FREE_DAYS,
    )
    [demand] = DEMANDS.add(books.db, [demand])
    papers.file(books.desk, demand.account_id, demand.id, letter)
    return demand


def pay_demands(books: AccountBooks, deposit: Entry, only: Collection[int] | None = None) -> None:
    """A deposit goes to the oldest demand first."""
    left, paid = deposit.deposit, {}
    for demand, unpaid in unpaid_demands(books):
        if left and (only is None or demand.id in only):
            paid[demand.id] = min(left, unpaid)
            left -= paid[demand.id]
    if paid:
        demands.add_payments(books.db, deposit.id, paid)
        owed = sum((unpaid for _, unpaid in unpaid_demands(books)), ZERO)
        still = f"{dollars(owed)} of the deposit demanded is still owed."
        books.notes.append(still if owed else "The deposit demanded is paid in full.")


def carry_demands(
    out: AccountBooks, into: AccountBooks, only: Collection[int] | None = None
) -> list[str]:
    """A deposit that is owed follows the customer, with its due day. Says what has gone."""
    said = []
    for demand, left in unpaid_demands(out):
        if out is not into and (only is None or demand.id in only):
            DEMANDS.update(out.db, replace(demand, account_id=into.account.id))
            said.append(
                f"The {dollars(left)} of deposit that is due {day_text(demand.due)} is owed on "
                f"account {into.account.number}."
            )
    return said


def owe_again(books: AccountBooks, returned: Entry, held: Deposit) -> None:
    """After a deposit's check has come back, `held` being what was still held of it.

    What it had paid of a demand is owed on that one.
    """
    today = books.desk.today()
    books.notes.append(f"{dollars(held.amount)} of deposit is owed again.")
    amount = held.amount - sum(demands.paid_by(books.db, returned.id).values(), ZERO)
    if amount > 0:
        demand = Demand(
            id=0,
            account_id=books.account.id,
            ground="returned",
            made_on=today,
            due=rule.due_day(today, deposit_terms(books)),
            amount=amount,
            estimate=held.estimate,
            clerk=books.desk.clerk,
        )
        _record(books, demand, returned.deposit)
        books.notes.append(f"It is due {day_text(demand.due)}. Mail the letter today.")


def demanded_for_return(desk: Desk, returned: Entry, day: date) -> Demand | None:
    """What `owe_again` demanded on that day, on whichever account the customer now has it."""
    amount = returned.deposit - sum(demands.paid_by(desk.db, returned.id).values(), ZERO)
    theirs = {returned.account_id, *accounts.of_same_customer(desk.db, returned.account_id)}
    found = [
        demand
        for demand in chain(*DEMANDS.of_accounts(desk.db, theirs).values())
        if (demand.ground, demand.made_on, demand.withdrawn_on) == ("returned", day, None)
        and demand.amount <= amount
    ]
    return max(found, key=lambda demand: (demand.amount, demand.id), default=None)


def letter_for_return(desk: Desk, outcome: Outcome) -> Printout | None:
    """The demand that a deposit's returned check has just brought, if it brought one."""
    for entry in outcome.entries:
        if entry.deposit and entry.reverses:
            returned = origin(desk.db, entry_on_file(desk, entry.reverses))
            if demand := demanded_for_return(desk, returned, entry.day):
                return "Deposit due", partial(papers.demand_pdf, desk, demand.account_id, demand.id)
    return None


def open_demands(file: AccountFile) -> dict[int, str]:
    return {
        demand.id: f"{demand.title}, {short_date(demand.made_on)}: {dollars(left)} unpaid"
        for demand, left in reversed(file.case.demands)
    }


@account_action(
    key="withdraw-demand",
    title="Withdraw a deposit demand",
    confirm="Withdraw the demand",
    done="Withdrew the demand.",
    undo="demand-deposit",
    example='--demand 3 --reason "The use was a leak."',
    words="undo waive added",
    danger=True,
    why_not=lambda file: "" if open_demands(file) else "No deposit is owed.",
    on_line=OnLine("Withdraw", "demand", open_demands),
)
def withdraw_demand(
    books: AccountBooks,
    demand_id: Annotated[
        int,
        Input("Demand", WHOLE, flag="demand", choices=open_demands, suggest=first_of(open_demands)),
    ],
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="why the demand is withdrawn")
    found = {demand.id: (demand, left) for demand, left in unpaid_demands(books)}
    if demand_id not in found:
        raise Refusal("That demand is paid or withdrawn, or is not on this account.", "demand_id")
    demand, left = found[demand_id]
    DEMANDS.update(books.db, replace(demand, withdrawn_on=books.desk.today(), reason=reason))
    books.action.detail = f"{dollars(left)} unpaid: {reason}"
    books.notes.append(f"{dollars(left)} is no longer owed, and is no ground to disconnect.")
    if paid := demand.amount - left:
        books.notes.append(f"The {dollars(paid)} that was paid is still held as a deposit.")
