"""Format 1 kept the facts behind a letter, and worked it out again for each reprint.

This works each one out a last time. The figures and arithmetic are release 1.0.0's, and stay so
whatever becomes of the rules.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from msgspec import Struct, json

from cs_desk.basics.dates import add_months
from cs_desk.basics.money import ZERO, from_cents, round_cents, round_places, to_cents
from cs_desk.basics.progress import batches
from cs_desk.papers.model import (
    Agreement,
    Heading,
    Paper,
    RefundStatement,
    ReturnedDeposit,
    TerminationNotice,
)
from cs_desk.rules.deferred_plan import AgreedPayment
from cs_desk.rules.deposit_interest import Interest, InterestYear
from cs_desk.rules.disconnection.facts import Cause
from cs_desk.rules.working_days import WorkingDays
from cs_desk.store import papers
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.columns import day
from cs_desk.store.papers import Filed

_AT_ONCE = 1000
_PENALTY = Decimal("0.05")
_GRACE_DAYS, _ILLNESS_DAYS = 5, 20
_BILLS_NEEDED, _MOST_LATE = 12, 2
_FREE_DAYS, _DAYS_A_YEAR = 30, 365


class _AgreedTerms(Struct):
    balance: Decimal
    first_due: date
    installments: int | None
    monthly: Decimal | None
    down: Decimal
    penalty: bool
    utility_error: bool


class _Holds(Struct):
    medical_received: date | None = None


class _NoticeFacts(Struct):
    residential: bool
    cause: Cause
    holds: _Holds | None


class _NoticeWorking(Struct):
    facts: _NoticeFacts
    calendar: WorkingDays


class _Record(Struct):
    bills_paid: int
    late_bills: int
    disconnected: bool
    delinquent_now: bool


class _Deposit(Struct):
    amount: Decimal
    paid_on: date
    refund_on: date
    unpaid: Decimal
    interest_paid_to: date | None
    residential: bool
    service_ended: bool
    record: _Record | None


class _RefundWorking(Struct):
    deposits: list[_Deposit]
    rates: dict[int, Decimal]
    credited: bool


def fill(db: Database) -> None:
    if db.shared:  # or the server would sign each paper as whoever upgrades it
        db.execute("ALTER TABLE papers DISABLE TRIGGER papers_signed")
    for filed in (_agreements(db), _notices(db), _refunds(db)):
        for batch in batches(filed, _AT_ONCE):
            papers.add(db, batch)
    if db.shared:
        db.execute("ALTER TABLE papers ENABLE TRIGGER papers_signed")


def _rows(db: Database, table: str, columns: str) -> Iterator[Row]:
    """Each starts with its id. A few are read at a time, as years of notices are large."""
    sql, last = f"SELECT id, {columns} FROM {table} WHERE id > ? ORDER BY id LIMIT ?", 0
    while rows := db.query(sql, (last, _AT_ONCE)):
        yield from rows
        last, *_ = rows[-1]


def _agreements(db: Database) -> Iterator[Filed[Paper]]:
    rows = _rows(db, "plans", "account_id, made_on, terms, heading, clerk")
    for key, account_id, made_on, stored, heading, clerk in rows:
        terms = json.decode(stored, type=_AgreedTerms)
        charged = terms.penalty and not terms.utility_error
        penalty = round_cents(terms.balance * _PENALTY) if charged else ZERO
        paper = Agreement(
            heading=json.decode(heading, type=Heading),
            dated=day(made_on),
            balance=terms.balance,
            delinquent=None,
            penalty_rate=_PENALTY,
            penalty=penalty,
            down=terms.down,
            installments=_installments(terms, to_cents(terms.balance + penalty - terms.down)),
        )
        yield Filed(account_id=account_id, about=key, paper=paper, clerk=clerk)


def _installments(terms: _AgreedTerms, cents: int) -> tuple[AgreedPayment, ...]:
    if terms.monthly:
        each = to_cents(terms.monthly)
        before_last = (cents - 1) // each
    else:
        assert terms.installments
        each, before_last = cents // terms.installments, terms.installments - 1
    amounts = [each] * before_last + [cents - each * before_last]
    return tuple(
        AgreedPayment(add_months(terms.first_due, months), from_cents(amount))
        for months, amount in enumerate(amounts)
    )


def _notices(db: Database) -> Iterator[Filed[Paper]]:
    columns = """account_id, mailed_on, due_on, last_day_on, disconnect_on, cents, clerk,
                 working, heading"""
    rows = _rows(db, "termination_notices", columns)
    for key, account_id, mailed, due, last_day, disconnect_on, cents, clerk, stored, head in rows:
        working = json.decode(stored, type=_NoticeWorking)
        facts = working.facts
        deadline = working.calendar.after(day(due) + timedelta(1), _GRACE_DAYS)
        asked = facts.holds and facts.holds.medical_received
        may_ask = facts.residential and day(mailed) <= deadline and not asked
        paper = TerminationNotice(
            heading=json.decode(head, type=Heading),
            dated=day(mailed),
            cause=facts.cause,
            amount=from_cents(cents),
            due=day(due),
            last_day_to_pay=day(last_day),
            disconnect_on=day(disconnect_on),
            residential=facts.residential,
            illness_by=deadline if may_ask else None,
            illness_days=_ILLNESS_DAYS,
        )
        yield Filed(account_id=account_id, about=key, paper=paper, clerk=clerk)


def _refunds(db: Database) -> Iterator[Filed[Paper]]:
    matched: set[int] = set()
    for _, account_id, stored, heading in _rows(
        db, "deposit_refunds", "account_id, working, heading"
    ):
        working = json.decode(stored, type=_RefundWorking)
        unpaid, returned, clerks = working.deposits[0].unpaid, [], {}
        for deposit in working.deposits:
            returned.append(_returned(deposit, working.rates, unpaid))
            unpaid = returned[-1].still_owed
            entry, clerk = _applying(db, account_id, deposit, matched)
            matched.add(entry)
            clerks[entry] = clerk
        paper = RefundStatement(
            heading=json.decode(heading, type=Heading),
            dated=returned[0].returned_on,
            deposits=tuple(returned),
            entries=tuple(clerks),
            returned=True,
            credited=working.credited,
            bills_needed=_BILLS_NEEDED,
            free_days=_FREE_DAYS,
            days_a_year=_DAYS_A_YEAR,
        )
        first = paper.entries[0]
        yield Filed(account_id=account_id, about=first, paper=paper, clerk=clerks[first])


def _applying(
    db: Database, account_id: int, deposit: _Deposit, matched: set[int]
) -> tuple[int, str]:
    """The entry that returned a deposit, and its clerk. Format 1 kept no link between them."""
    rows = db.query(
        """SELECT id, clerk FROM entries
           WHERE account_id = ? AND kind = 'deposit-applied' AND reverses IS NULL AND cents = ?
           ORDER BY CASE WHEN day = ? THEN 0 ELSE 1 END, id""",
        (account_id, -to_cents(deposit.amount), deposit.refund_on.isoformat()),
    )
    return next((key, clerk) for key, clerk in rows if key not in matched)


def _returned(deposit: _Deposit, rates: dict[int, Decimal], unpaid: Decimal) -> ReturnedDeposit:
    interest = _interest(deposit, rates)
    applied = min(deposit.amount + interest.total, unpaid)
    return ReturnedDeposit(
        amount=deposit.amount,
        paid_on=deposit.paid_on,
        returned_on=deposit.refund_on,
        ground=_ground(deposit),
        interest=interest,
        interest_paid_to=deposit.interest_paid_to,
        unpaid=unpaid,
        applied=applied,
        refund=deposit.amount + interest.total - applied,
        still_owed=unpaid - applied,
    )


def _ground(deposit: _Deposit) -> Literal["service-ended", "earned"] | None:
    if deposit.service_ended:
        return "service-ended"
    record = deposit.record
    if not (deposit.residential and record) or record.disconnected or record.delinquent_now:
        return None
    earned = record.bills_paid >= _BILLS_NEEDED and record.late_bills <= _MOST_LATE
    return "earned" if earned else None


def _interest(deposit: _Deposit, rates: dict[int, Decimal]) -> Interest:
    first, until = deposit.interest_paid_to or deposit.paid_on, deposit.refund_on
    if (until - deposit.paid_on).days <= _FREE_DAYS:
        return Interest()
    years, total = [], ZERO
    for year in range(first.year, until.year + 1):
        if days := (min(until, date(year + 1, 1, 1)) - max(first, date(year, 1, 1))).days:
            earned = deposit.amount * rates[year] * days
            total += earned
            shown = round_places(earned / _DAYS_A_YEAR, 4)
            years.append(InterestYear(year, days, rates[year], shown))
    return Interest(round_cents(total / _DAYS_A_YEAR), tuple(years))
