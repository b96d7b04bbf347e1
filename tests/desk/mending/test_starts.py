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
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.corrections import cancel_bill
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
    assert [(e.amount, e.due) for e in done.entries] == [(-500, None), (50, on(7, 20))]
    assert_alike(town, wrong, right)


def test_a_corrected_opening_balance_makes_nobody_late_who_paid(books):
    key = open_account(books, opening_balance=D(500), opening_due=on(6, 20))
    money.pay(books, key, D(50), day=on(6, 15))
    bill_month(books, key, on(7, 7), 1245)
    assert correct_start(books, key, opening_balance=D(50), reason="Typo").balance == D("71.84")
    assert overview(books, key).standing.open.past_due(books.today()) == 0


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
