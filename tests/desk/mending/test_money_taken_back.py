"""Money that is taken back, and all that rested on it. A bill is 45 Ccf for 71.84."""

from decimal import Decimal as D

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk import papers
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.stopping import stop_service, transfer_service
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.plans import end_plan, plan_terms, restore_plan, start_plan
from cs_desk.desk.collection.terminations import send_notice
from cs_desk.desk.deposits.deposit_corrections import correct_deposit
from cs_desk.desk.deposits.holding import credit_interest, take_deposit
from cs_desk.desk.importing.importer import ImportOptions, import_file
from cs_desk.desk.importing.undoing import past_imports, undo_import
from cs_desk.desk.ledger.money import adjust, pay
from cs_desk.desk.ledger.reversals import move_payment, return_payment, reverse_entry
from cs_desk.desk.ledger.transfers import transfer_credit
from cs_desk.desk.mending.starts import correct_start
from cs_desk.desk.mending.stops import undo_stop
from cs_desk.desk.mending.wrong_returns import undo_return
from cs_desk.ledger.history import in_force
from tests.support.desks import set_up
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.mending import assert_sound, life, on
from tests.support.printed import words


@pytest.fixture(autouse=True)
def _the_books_tie(books):
    yield
    assert_sound(books)


def with_deposit(desk, number, amount=75):
    key = open_account(desk, number)
    desk.clock.set(on(7, 7))
    return key, take_deposit(desk, key, D(amount), "check", estimate=D(900)).entry.id


def move(desk, key, number, day, reading=1245):
    desk.clock.set(day)
    new = new_account(number, started_on=day)
    return transfer_service(desk, key, day, D(reading), new, accept=True, charges=[]).new.account.id


def standing(desk, key, kind):
    return [entry for entry in in_force(overview(desk, key).entries) if entry.kind == kind]


def owed_deposits(desk, key):
    return [(left, demand.due) for demand, left in load_case(desk, key).demands]


@pytest.mark.parametrize("from_the_new_account", [True, False])
def test_a_deposits_check_comes_back_after_a_move(books, from_the_new_account):
    old, check = with_deposit(books, "1")
    new = move(books, old, "2", on(7, 8))
    [came] = standing(books, new, "deposit-transfer")
    books.clock.set(on(7, 13))
    return_payment(books, *((new, came.id) if from_the_new_account else (old, check)))
    seen = overview(books, new)
    assert (seen.deposit, [charge.amount for charge in seen.pending]) == (0, [35])
    assert owed_deposits(books, new) == [(75, on(7, 15))]
    assert (overview(books, old).deposit, overview(books, old).balance) == (0, D("71.84"))
    assert "$75.00" in words(papers.demand_pdf(books, new))


def test_a_deposits_check_comes_back_after_a_stop(books):
    key, check = with_deposit(books, "1")
    books.clock.set(on(8, 20))
    stop_service(books, key, on(7, 7), D(1245))
    [interest] = standing(books, key, "interest")
    # The customer has had the deposit and its interest, as a bill paid and a refund.
    assert return_payment(books, key, check).balance == 75 - interest.amount + 35
    assert standing(books, key, "interest") == standing(books, key, "deposit-applied") == []


def test_a_deposit_is_corrected_after_a_move(books):
    lives = []
    for number, amount in (("1", 75), ("3", 57)):
        old, _ = with_deposit(books, number, amount)
        books.clock.set(on(9, 1))
        credit_interest(books, old)
        new = move(books, old, f"{number}0", on(9, 2))
        books.clock.set(on(11, 1))
        credit_interest(books, new)
        lives.append((old, new))
    right, wrong = lives
    correct_deposit(
        books, wrong[1], standing(books, wrong[1], "deposit-transfer")[0].id, "57", D(75)
    )
    assert [life(books, key) for key in wrong] == [life(books, key) for key in right]


def test_a_deposit_that_is_owed_follows_a_move_and_comes_back(books):
    old, check = with_deposit(books, "1")
    return_payment(books, old, check, fee=False)
    owed = [(75, on(7, 9))]
    new = move(books, old, "2", on(7, 8))
    assert owed_deposits(books, new) == owed
    [(demand, _)] = load_case(books, new).demands
    assert "$75.00" in words(papers.demand_pdf(books, new, demand.id))
    undo_stop(books, old, "Wrong customer")
    assert owed_deposits(books, old) == owed


@pytest.fixture
def moved(books):
    """The old account is settled. The new one's bill of August 7 has 3.59 off until the 17th."""
    set_up(books, prompt_discount=True)
    old = open_account(books, "1")
    new = move(books, old, "2", on(7, 7))
    pay(books, old, D("68.25"))
    bill_month(books, new, on(8, 7), 1245)
    books.clock.set(on(8, 10))
    return old, new


def test_a_check_that_comes_back_takes_its_transfer_and_the_discount(books, moved):
    old, new = moved
    check = pay(books, old, D("68.25"), "check").entry.id
    transfer_credit(books, old, "2")
    books.clock.set(on(8, 25))
    returned = return_payment(books, old, check)
    case = load_case(books, new)
    assert (returned.balance, case.past_due, case.late_bills) == (35, D("71.84"), 1)
    assert "Account 2 then owes $71.84." in returned.notes
    books.clock.set(on(9, 20))
    assert undo_return(books, old, check, "Another check").balance == 0
    case = load_case(books, new)
    assert (case.open.balance, case.late_bills) == (0, 0)


def test_a_transfer_is_undone_only_as_far_as_it_rested_on_the_credit(books, moved):
    old, new = moved
    first = pay(books, old, D(20), "check").entry.id
    books.clock.set(on(8, 11))
    second = pay(books, old, D(30), "check").entry.id
    goodwill = adjust(books, old, D(-10), "Goodwill").entry.id
    transfer_credit(books, old, "2")
    for entry, owed in ((first, "31.84"), (goodwill, "41.84"), (second, "71.84")):
        assert reverse_entry(books, old, entry, "Keyed in error").balance == 0
        assert overview(books, new).balance == D(owed)


def test_a_transfer_that_other_money_covers_stands(books, moved):
    old, new = moved
    pay(books, old, D(50), "check")
    twice = pay(books, old, D(50), "check").entry.id
    transfer_credit(books, old, "2", D(50))
    assert len(reverse_entry(books, old, twice, "Keyed twice").entries) == 1
    assert overview(books, new).balance == D("21.84")


def test_a_moved_payment_takes_its_transfer(books, moved):
    old, new = moved
    open_account(books, "3", "Bo Lund")
    check = pay(books, old, D(40), "check").entry.id
    transfer_credit(books, old, "2")
    assert move_payment(books, old, check, "3", "The neighbor's").balance == 0
    assert overview(books, new).balance == D("71.84")


def test_a_transfer_of_several_credits_is_reversed_as_one(books, moved):
    old, new = moved
    pay(books, old, D(20))
    adjust(books, old, D(-10), "Goodwill")
    *_, last = transfer_credit(books, old, "2").entries
    pay(books, old, D(5))
    transfer_credit(books, old, "2")
    assert reverse_entry(books, old, last.id, "Wrong account").balance == -30
    assert overview(books, new).balance == D("66.84")


@pytest.mark.parametrize("billed", [True, False])
def test_a_return_keyed_in_error_leaves_no_fee_and_no_lateness(books, billed):
    set_up(books, prompt_discount=True)
    key = open_account(books, "1")
    bill_month(books, key, on(7, 7), 1245)
    check = pay(books, key, D("68.25"), "check").entry.id
    returned = return_payment(books, key, check).entries[0]
    books.clock.set(on(8, 7))
    if billed:
        bill_month(books, key, on(8, 7), 1290)
    restored = undo_return(books, key, returned.id, "Another check")
    assert restored.balance == (D("71.84") if billed else 0)
    assert (overview(books, key).pending, load_case(books, key).late_bills) == ([], 0)
    with pytest.raises(Refusal, match="No check has come back"):
        undo_return(books, key, returned.id, "Again")


def test_a_deposits_return_is_taken_back_after_a_move(books):
    old, check = with_deposit(books, "1")
    new = move(books, old, "2", on(7, 8))
    before = life(books, old), life(books, new)
    return_payment(books, old, check)
    books.clock.set(on(7, 20))
    undo_return(books, old, check, "Another check")
    assert ((life(books, old), life(books, new)), owed_deposits(books, new)) == (before, [])


@pytest.fixture
def planned(books):
    key = open_account(books, "1")
    bill_month(books, key, on(7, 7), 1245)
    start_plan(books, key, plan_terms(books, key, on(7, 25), installments=2))
    books.clock.set(on(7, 24))
    return key


def test_a_plan_ended_for_a_misposted_installment_is_restored(books, planned):
    neighbor = open_account(books, "2", "Bo Lund")
    check = pay(books, neighbor, D("35.92"), "check").entry.id
    books.clock.set(on(7, 28))
    end_plan(books, planned, "Broken")
    books.clock.set(on(7, 29))
    send_notice(books, planned)
    books.clock.set(on(7, 31))
    said = " ".join(move_payment(books, neighbor, check, "1", "Misposted").notes)
    assert "plan's ending on Jul 28" in said and "termination notice of Jul 29" in said
    assert "Withdraw the notice" in " ".join(restore_plan(books, planned, "Misposted").notes)
    case = load_case(books, planned)
    assert (case.plan.status, case.plan.left) == ("kept", D("35.92"))
    assert (case.past_due, case.late_bills) == (0, 0)


@pytest.mark.parametrize(("amount", "warned"), [("35.92", True), ("10.00", False)])
def test_a_payment_dated_back_says_what_it_would_have_prevented(books, planned, amount, warned):
    books.clock.set(on(7, 28))
    end_plan(books, planned, "Broken")
    said = " ".join(pay(books, planned, D(amount), day=on(7, 24)).notes)
    assert ("Restore the payment plan" in said) == warned


def test_a_plan_is_not_restored_once_another_has_begun(books, planned):
    end_plan(books, planned, "New terms")
    start_plan(books, planned, plan_terms(books, planned, installments=3))
    with pytest.raises(Refusal, match="Another plan has begun"):
        restore_plan(books, planned, "Ended in error")


def test_a_corrected_start_redates_its_waiting_connection_fee(books):
    key = open_account(books, "1", started_on=on(7, 1))
    add_charge(books, key, [ChargeRequest("connect", day=on(7, 1))])
    correct_start(books, key, day=on(7, 3), reason="Wrong day")
    assert [(c.day, c.amount) for c in overview(books, key).pending] == [(on(7, 3), 65)]


def test_an_undone_transfer_keeps_the_customers_fee_and_drops_the_connection(books):
    old, check = with_deposit(books, "1")
    books.clock.set(on(7, 8))
    new = new_account("2", started_on=on(7, 8))
    transfer_service(books, old, on(7, 8), D(1220), new, accept=True)
    return_payment(books, old, check)
    said = " ".join(undo_stop(books, old, "Wrong account").notes)
    assert "$35.00, moves here from account 2" in said and "is dropped with account 2" in said
    assert bill_month(books, old, on(7, 9), 1245).balance == D("71.84") + 35


def test_a_return_taken_back_speaks_once_of_its_fee(books):
    key = open_account(books)
    check = pay(books, key, D(20), "check").entry.id
    return_payment(books, key, check)
    notes = undo_return(books, key, check, "Another check").notes
    assert "The returned-check charge is withdrawn." in notes
    assert not any("next bill" in note for note in notes) and not overview(books, key).pending


def import_payments(desk, table_file, *rows):
    text = "\n".join(["account,date,amount", *rows])
    return import_file(desk, "payments", table_file(text), ImportOptions())


def test_a_payment_file_names_the_notices_that_its_money_came_before(books, table_file):
    keys = [open_account(books, number) for number in "123"]
    for key in keys:
        bill_month(books, key, on(7, 7), 1245)
    books.clock.set(on(8, 3))
    for key in keys:
        send_notice(books, key)
    books.clock.set(on(8, 5))
    rows = "1,2026-07-31,71.84", "2,2026-08-04,71.84", "3,2026-07-31,10"
    _, warning = import_payments(books, table_file, *rows).notes
    assert warning.startswith("Account 1: This money came in time to prevent the termination")


def test_a_payment_file_is_not_taken_back_from_under_a_transfer(books, table_file):
    old = open_account(books, "1")
    move(books, old, "2", on(7, 8))
    import_payments(books, table_file, "1,2026-07-08,100")
    transfer_credit(books, old, "2")
    [only] = past_imports(books)
    with pytest.raises(Refusal, match="credit transferred"):
        undo_import(books, only.number, "Wrong file")


@pytest.mark.parametrize("billed_between", [False, True])
def test_a_return_and_its_restoring_are_on_no_bill(books, billed_between):
    key = open_account(books)
    bill_month(books, key, on(7, 5), 1245)
    paid = pay(books, key, D("71.84"), "check").entry.id
    if billed_between:
        bill_month(books, key, on(8, 5), 1290)
    return_payment(books, key, paid)
    undo_return(books, key, paid, "Another check came back")
    month, reading = (9, 1335) if billed_between else (8, 1290)
    summary = bill_month(books, key, on(month, 5), reading).statements[-1].summary
    assert (summary.payments, summary.adjustments) == (0 if billed_between else D("71.84"), 0)
