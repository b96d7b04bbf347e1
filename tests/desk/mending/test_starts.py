"""A start that is corrected, and an account that is voided."""

from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Period
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.accounts.starting import place_of, start_service
from cs_desk.desk.accounts.stopping import stop_service
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.corrections import cancel_bill
from cs_desk.desk.collection.plans import plan_terms, start_plan
from cs_desk.desk.ledger import money
from cs_desk.desk.ledger.reversals import reverse_entry
from cs_desk.desk.mending.starts import correct_start
from cs_desk.desk.mending.voiding import undo_start
from cs_desk.desk.meters.estimating import estimate_read
from cs_desk.desk.settings import save_settings
from cs_desk.rules.deposit import DepositFacts
from tests.support.ledger import bill_month, new_account, open_account
from tests.support.mending import assert_alike, assert_sound, close, in_town, life, on
from tests.support.metering import billed, quantities

APPLICANT = DepositFacts(annual_billings=D(900))


def started(desk, number, **details):
    return start_service(desk, new_account(number, **details), APPLICANT).account.id


def vacated(desk):
    key = open_account(desk, "1", address="1 Elm St", meter="M")
    stop_service(desk, key, on(6, 20), D(1220), accept=True)
    return key, {"address": "1 Elm St", "meter": "M", "started_on": on(6, 25), "start_read": 1220}


def test_a_start_read_of_1020_gives_45_ccf_and_a_differing_import_says_so(books):
    key = open_account(books, start_read=1020)
    with pytest.raises(Refusal, match=r"at the read 1020.*correct its start"):
        open_account(books, start_read=1200)
    bill_month(books, key, on(7, 5), 1245)
    assert correct_start(books, key, D(1200), reason="Typo").balance == D("71.84")
    assert quantities(books, key) == [45]
    assert overview(books, key).installations[0].set_read == 1200


@pytest.mark.parametrize("slip", [{"start_read": 1020}, {"started_on": on(6, 1)}])
def test_a_mended_start_is_as_never_wrong(town, slip):
    save_settings(town, replace(town.settings(), prorate=True), town.settings())
    facts = {"area": "Sugar Land", "started_on": on(6, 20)}
    right, wrong = started(town, "1", **facts), started(town, "2", **facts | slip)
    for key in (right, wrong):
        bill_month(town, key, on(7, 5), 1245)
        money.pay(town, key, D(900))
        town.clock.set(on(8, 5))
        estimate_read(town, key, on(8, 5))
        post_bill(town, key, accept=True)
    assert life(town, wrong) != life(town, right)
    close(town, Month(2026, 7))
    correct_start(town, wrong, D(1200), on(6, 20), reason="From the order")
    assert_alike(town, wrong, right)


def test_a_canceled_first_bill_is_billed_again_from_the_right_day(books):
    key = open_account(books)
    first = bill_month(books, key, on(7, 5), 1245).entry
    cancel_bill(books, first.id, "Wrong start")
    correct_start(books, key, day=on(6, 8), reason="Typo")
    assert post_bill(books, key).entry.about == first.id
    assert billed(books, key)[0].start == on(6, 8)
    assert_sound(books)


def test_a_start_stays_between_what_came_before_and_after(books):
    _, place = vacated(books)
    key = started(books, "2", **place)
    bill_month(books, key, on(7, 5), 1245)
    past = open_account(books, "3", past_use=(Period(on(5, 5), on(6, 5), D(40)),))
    for account, given, said in [
        (key, {"reading": D(1210)}, "bill that gas twice"),
        (key, {"reading": D(1250)}, "would run back from 1250"),
        (key, {"day": on(6, 19)}, "Account 1 was served here until Jun 20"),
        (key, {"day": on(7, 5)}, "was read for this account on Jul 5"),
        (key, {"opening_balance": D(5)}, "Make an adjustment"),
        (key, {"reading": D(1220)}, "what is on file"),
        (past, {"day": on(6, 1)}, "past use"),
    ]:
        with pytest.raises(Refusal, match=said):
            correct_start(books, account, **given, reason="Typo")
    correct_start(books, key, D(1225), on(6, 22), reason="Typo")
    assert quantities(books, key) == [20]
    assert overview(books, key).installations[0].set_read == 1200


def test_an_opening_balance_is_posted_right_with_its_due_date(town):
    right, wrong = (
        in_town(town, str(owed), opening_balance=D(owed), opening_due=on(7, 20))
        for owed in (50, 500)
    )
    close(town, Month(2026, 6))
    done = correct_start(town, wrong, opening_balance=D(50), reason="Typo")
    assert [e.amount for e in done.entries] == [-450]
    assert [(p.unpaid, p.due) for p in overview(town, wrong).standing.open.parts] == [
        (50, on(7, 20))
    ]
    assert_alike(town, wrong, right)


def test_a_corrected_opening_balance_makes_nobody_late_who_paid(books):
    key = open_account(books, opening_balance=D(500), opening_due=on(6, 20))
    money.pay(books, key, D(50), day=on(6, 15))
    bill_month(books, key, on(7, 7), 1245)
    assert correct_start(books, key, opening_balance=D(50), reason="Typo").balance == D("71.84")
    assert overview(books, key).standing.open.past_due(books.today()) == 0


def in_a_plan(desk, penalty):
    key = open_account(desk, opening_balance=D(520), opening_due=on(6, 20))
    desk.clock.set(on(7, 10))
    start_plan(desk, key, plan_terms(desk, key, on(8, 10), installments=4, penalty=penalty))
    return key


def test_a_lowered_opening_balance_stays_in_its_plan(books):
    key = in_a_plan(books, penalty=False)
    books.clock.set(on(8, 10))
    money.pay(books, key, D(130))
    books.clock.set(on(8, 20))
    correct_start(books, key, opening_balance=D(500), reason="Typo")
    parts = overview(books, key).standing.open.parts
    assert sorted((p.due, p.unpaid) for p in parts) == [
        (on(9, 10), 110),
        (on(10, 10), 130),
        (on(11, 10), 130),
    ]
    assert_sound(books)


def test_a_penalty_charged_on_the_first_day_follows_the_opening_balance_too(books):
    books.clock.set(on(7, 10))
    opening = {"opening_balance": D(520), "opening_due": on(6, 20), "started_on": on(7, 10)}
    key = open_account(books, **opening)
    start_plan(books, key, plan_terms(books, key, on(8, 10), installments=4, penalty=True))
    books.clock.set(on(7, 20))
    assert correct_start(books, key, opening_balance=D(250), reason="Typo").balance == D("262.50")


def test_a_plans_penalty_follows_the_opening_balance(books):
    key = in_a_plan(books, penalty=True)
    first = min(entry.id for entry in overview(books, key).entries)
    books.clock.set(on(7, 20))
    for amount, owed in [(600, "626.00"), (520, "546.00"), (250, "262.50"), (0, "0")]:
        assert correct_start(books, key, opening_balance=D(amount), reason="Typo").balance == D(
            owed
        )
        assert overview(books, key).standing.past_due == 0
    money.pay(books, key, D(5))
    with pytest.raises(Refusal, match="Correct the start instead"):
        reverse_entry(books, key, first, "Typo")
    assert_sound(books)


@pytest.mark.parametrize("first", [100, 0, -40])
def test_an_opening_balance_is_corrected_again_and_across_zero(books, first):
    key = open_account(books, opening_balance=D(first))
    for day, amount in enumerate([-30, -50, -20, 80, 200, 60, -10, 0, 90, 70], 10):
        books.clock.set(on(7, day))
        assert correct_start(books, key, opening_balance=D(amount), reason="Typo").balance == amount
    assert overview(books, key).standing.past_due == 0
    assert undo_start(books, key, "Never a customer").balance == 0
    assert_sound(books)


def test_an_account_with_payments_says_briefly_why_it_is_not_voided(books):
    key = open_account(books)
    for amount in (10, 20, 30):
        money.pay(books, key, D(amount))
    why = undo_start.declared.why_not(AccountFile(books, finding.account(books, key)))
    assert "3 payments or other entries" in why and "$10.00" not in why


def test_a_voided_account_leaves_nothing_and_frees_its_meter(town):
    key = started(town, "1", area="Sugar Land", meter="M")
    bill_month(town, key, on(7, 7), 1245)
    paid = money.pay(town, key, D(20)).entry
    close(town, Month(2026, 7))
    with pytest.raises(Refusal, match=rf"payment {paid.id} of \$20.00. Move or reverse"):
        undo_start(town, key, "Wrong address")
    reverse_entry(town, key, paid.id, "Wrong account")
    done = undo_start(town, key, "Wrong address")
    assert "Give back the deposit of $75.00." in done.notes and done.account.voided
    left = life(town, key)
    assert not any(left[part] for part in ("use", "kinds", "balance", "deposits", "waiting"))
    right = started(town, "2", meter="M", started_on=on(6, 1))
    assert finding.accounts_by_meter(town, ["M"]) == {"M": right}
    with pytest.raises(Refusal, match="was voided"):
        undo_start(town, key, "Again")
    assert_sound(town)


def test_voiding_a_next_occupant_leaves_the_place_vacant_as_it_was(books):
    last, place = vacated(books)
    undo_start(books, started(books, "2", **place), "Never moved in")
    assert place_of(books, last).last_account.id == last
    key = started(books, "3", **place | {"started_on": on(6, 21)})
    assert finding.account(books, key).premises_id == finding.account(books, last).premises_id
    assert_sound(books)
