"""A customer's meter test: its fee, the fee's return and the corrected bills. 7.45(7)(B)."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import check_day, checked_amount
from cs_desk.accounts.faults import MeterError
from cs_desk.accounts.model import Account
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    AMOUNT,
    Input,
)
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.collection.records import TestRecord
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions.account_file import (
    AccountFile,
    if_closed,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.billing import charges
from cs_desk.desk.billing.corrections import PrintedReason
from cs_desk.desk.desk import Desk
from cs_desk.desk.meters import meter_faults
from cs_desk.desk.meters.meter_faults import TESTED, Error, Waive
from cs_desk.desk.meters.meter_test_fees import (
    CHARGE,
    charge_fee,
    fee_stands,
    restore_fee,
    return_fee,
)
from cs_desk.rules.meter_test import MeterTest, MeterTestFacts, decide_meter_test, fee_applies
from cs_desk.store.collection import records
from cs_desk.store.collection.records import TESTS
from cs_desk.store.ledger import bills, meters

_NONE_WAITING = "No test is waiting for a result. Record the customer's request first."


def awaited_test(desk: Desk, account_id: int) -> TestRecord | None:
    return next((t for t in TESTS.of_account(desk.db, account_id) if not t.tested_on), None)


def _present_meter(desk: Desk, account_id: int) -> str:
    return meters.installations(desk.db, [account_id])[account_id][-1].meter.number


def _last_test(tests: list[TestRecord]) -> date | None:
    return max((test.tested_on for test in tests if test.tested_on), default=None)


def meter_test_facts(desk: Desk, account: Account, cost: Decimal | None = None) -> MeterTestFacts:
    """For a test asked for today. The fee goes by this customer's last test, of any meter."""
    today, last = desk.today(), _last_test(TESTS.of_account(desk.db, account.id))
    fee = None
    if fee_applies(today, last) and (filed := charges.menu_for(desk, account).charges.get(CHARGE)):
        fee = cost if filed.amount is None else filed.amount
        if fee is None:
            raise Refusal("The tariff charges this test at its actual cost. Enter it.", "cost")
    return MeterTestFacts(tested_on=today, last_test=last, fee=fee)


def test_decision(
    desk: Desk,
    account_id: int,
    error: Decimal | None = None,
    tested_on: date | None = None,
    waive_underbilling: bool = False,
    cost: Decimal | None = None,
) -> MeterTest:
    """With no `error`, what a test would cost. With one, what follows from the result."""
    if error is None:
        return decide_meter_test(meter_test_facts(desk, finding.account(desk, account_id), cost))
    asked = _awaited(desk, account_id)
    return decide_meter_test(_result_facts(desk, asked, error, tested_on, waive_underbilling))


def _if_waiting(file: AccountFile) -> str:
    waiting = awaited_test(file.desk, file.account.id)
    return "A test is waiting for its result. Record that first." if waiting else ""


def waiting_test(file: AccountFile) -> list[int]:
    test = awaited_test(file.desk, file.account.id)
    return [test.id] if test else []


def if_none_waiting(file: AccountFile) -> str:
    return "" if waiting_test(file) else _NONE_WAITING


@account_action(
    key="meter-test",
    title="Request a meter test",
    confirm="Record the request",
    done="Recorded the request for a test.",
    undo="withdraw-test",
    why_not=lambda file: if_closed(file) or _if_waiting(file),
)
def request_test(
    books: AccountBooks,
    cost: Annotated[Decimal | None, Input("Actual cost, if the test is not free", AMOUNT)] = None,
) -> TestRecord:
    desk, account, account_id = books.desk, books.account, books.account.id
    facts = meter_test_facts(desk, account, cost and checked_amount(cost, "cost"))
    fee, meter = decide_meter_test(facts).fee, _present_meter(desk, account_id)
    test = TestRecord(
        id=0,
        account_id=account_id,
        meter=meter,
        requested_on=desk.today(),
        fee=fee,
        charge_id=None,
        clerk=desk.clerk,
    )
    if fee:
        test = charge_fee(books, test, facts.last_test)
    else:
        books.notes.append("The test is free.")
    books.action.detail = f"Meter {meter}, fee {dollars(test.fee)}"
    return TESTS.add(desk.db, [test])[0]


@account_action(
    key="withdraw-test",
    title="Withdraw a meter test request",
    confirm="Withdraw the request",
    done="Withdrew the request for a test.",
    undo="meter-test",
    example='--reason "Wrong account"',
    words="undo cancel",
    danger=True,
    why_not=if_none_waiting,
    on_line=OnLine("Withdraw request", "meter-test", waiting_test),
)
def withdraw_test(books: AccountBooks, reason: GivenReason) -> None:
    reason = clean(reason, "reason", required="why the request is withdrawn")
    test = _awaited(books.desk, books.account.id)
    if fee_stands(books, test):
        books.notes.append(return_fee(books, test, reason))
    TESTS.remove(books.db, test.id)
    books.action.detail = f"Meter {test.meter}, asked for on {test.requested_on}: {reason}"
    books.notes.append("It will not count as a test. The audit trail keeps it.")


def _awaited(desk: Desk, account_id: int) -> TestRecord:
    if not (test := awaited_test(desk, account_id)):
        raise Refusal(_NONE_WAITING)
    return test


def _result_facts(
    desk: Desk, asked: TestRecord, error: Decimal, tested_on: date | None, waive: bool
) -> MeterTestFacts:
    """The correction goes by this meter's last test, for any customer."""
    tested_on = check_day(tested_on or desk.today(), desk.today(), "tested_on")
    if tested_on < asked.requested_on:
        raise Refusal(
            f"The test was asked for on {short_date(asked.requested_on)}. "
            "Enter that day or a later one.",
            "tested_on",
        )
    return MeterTestFacts(
        tested_on=tested_on,
        last_test=_last_test(records.tests_of_meter(desk.db, asked.meter)),
        same_customer=bool(asked.fee),
        fee=asked.fee,
        error=error,
        waive_underbilling=waive,
    )


@account_action(
    key="test-result",
    title="Enter the test result",
    confirm="Record the result",
    done="Recorded the result.",
    undo="undo-test-result",
    example="--error 4%",
    words="meter",
    why_not=if_none_waiting,
    on_line=OnLine("Enter the result", "meter-test", waiting_test),
)
def record_result(
    books: AccountBooks,
    error: Error,
    tested_on: Annotated[date | None, TESTED] = None,
    waive_underbilling: Waive = False,
) -> None:
    """`error` is a fraction, above zero for a fast meter. Correcting bills needs a supervisor."""
    desk, account_id = books.desk, books.account.id
    asked = _awaited(desk, account_id)
    facts = _result_facts(desk, asked, error, tested_on, waive_underbilling)
    answer = decide_meter_test(facts)
    test = replace(asked, tested_on=facts.tested_on, error=error)
    said = [f"{answer.verdict}."]
    if answer.correct_from:
        said.append(_correct(books, test))
    if answer.defective and fee_stands(books, asked):
        said.append(return_fee(books, asked, "the meter was defective, 7.45(7)(B)(iv)(II)"))
        test = replace(test, fee_returned=True)
    elif answer.defective and asked.fee:
        gone = charges.charge_on_file(books, asked.charge_id or 0)
        said.append(f"The fee had been {'returned' if gone and gone.returned_by else 'withdrawn'}.")
    books.action.detail = " ".join(filter(None, said))
    TESTS.update(desk.db, replace(test, outcome=books.action.detail))
    books.notes.append(books.action.detail)


def _last_result(file: AccountFile) -> list[int]:
    return [
        test.id for test in TESTS.of_account(file.desk.db, file.account.id)[-1:] if test.tested_on
    ]


@account_action(
    key="undo-test-result",
    title="Take back a test result",
    confirm="Take back the result",
    done="Took back the result.",
    undo="test-result",
    example='--reason "The result was of another meter"',
    intro="The bills and the fee go back to what they were, and the test waits for its result.",
    words="undo wrong meter",
    danger=True,
    role="supervisor",
    why_not=lambda file: (
        "" if _last_result(file) else "No test has a result, or a later one waits."
    ),
    on_line=OnLine("Take back result", "meter-test", _last_result),
)
def undo_test_result(books: AccountBooks, reason: PrintedReason) -> None:
    reason = clean(reason, "reason", required="why the result is taken back")
    desk, key = books.desk, books.account.id
    *earlier, test = TESTS.of_account(books.db, key)
    for number, fault in meter_faults.standing_faults(desk, key).items():
        if isinstance(fault.finding, MeterError) and fault.finding.found_on == test.tested_on:
            books.notes += meter_faults.withdraw_fault(desk, key, number, reason).notes
    if test.fee_returned:
        test = restore_fee(books, test, _last_test(earlier), reason)
    waiting = replace(
        test, tested_on=None, error=None, outcome="", unfinished=False, fee_returned=False
    )
    TESTS.update(books.db, waiting)
    books.action.detail = f"Of {test.tested_on}. {test.outcome} {reason}"
    books.notes.append("The test waits for its result again.")


def _unfinished(desk: Desk, account_id: int) -> list[TestRecord]:
    tests = TESTS.of_account(desk.db, account_id)
    return [test for test in tests if test.unfinished and _billed_through(desk, test)]


@account_action(
    key="finish-test",
    title="Finish a meter test's correction",
    confirm="Correct the bill",
    done="Finished the correction.",
    undo="withdraw-fault",
    intro="For a bill that release 1 posted after a test without allowing for its result.",
    why_not=lambda file: (
        ""
        if _unfinished(file.desk, file.account.id)
        else "No billed use is waiting to be corrected for a meter test."
    ),
)
def finish_correction(books: AccountBooks) -> None:
    test = _unfinished(books.desk, books.account.id)[0]
    books.action.detail = said = _correct(books, test)
    outcome = f"{test.outcome} {said}".strip()
    TESTS.update(books.db, replace(test, outcome=outcome, unfinished=False))


def _billed_through(desk: Desk, test: TestRecord) -> bool:
    last = bills.last_periods(desk.db, [test.account_id]).get(test.account_id)
    return bool(last and test.tested_on and last.end >= test.tested_on)


def _correct(books: AccountBooks, test: TestRecord) -> str:
    assert test.error is not None and test.tested_on
    desk = books.desk
    last = _last_test([t for t in records.tests_of_meter(desk.db, test.meter) if t.id < test.id])
    try:
        corrected = meter_faults.correct_meter_error(
            desk, test.account_id, test.error, test.tested_on, last, meter=test.meter
        )
    except meter_faults.NothingToCorrect:
        return ""
    books.notes += [note for note in corrected.notes if note not in books.notes]
    if not corrected.changes:
        return ""
    total = sum((change.difference for change in corrected.changes), ZERO)
    return f"{'Charged' if total > 0 else 'Credited'} {dollars(abs(total))} on corrected bills."
