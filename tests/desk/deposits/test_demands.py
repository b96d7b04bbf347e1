"""A deposit that is owed: 7.45(5)(C)(ii), (4)(D)(iii), and Enertex M-13, M-15 and M-17."""

from datetime import date
from decimal import Decimal as D

import pytest
from msgspec.structs import replace

from cs_desk.accounts.model import Terms
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk import papers
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.editing import edit_account
from cs_desk.desk.accounts.finding import account
from cs_desk.desk.accounts.shutoffs import reconnect
from cs_desk.desk.accounts.stopping import stop_service
from cs_desk.desk.admin.upkeep import check
from cs_desk.desk.billing import charges
from cs_desk.desk.collection import disconnections, holds, plans, terminations
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.weather import record_weather
from cs_desk.desk.deposits.demands import demand_deposit, withdraw_demand
from cs_desk.desk.deposits.holding import take_deposit
from cs_desk.desk.ledger import money, reversals
from cs_desk.desk.rates.figures import set_figures
from cs_desk.tariffs.figures import Figure
from tests.support.debtors import BILL, barred, dec, freeze, listed, mild, nov, owing, pay_on
from tests.support.desks import set_up
from tests.support.ledger import bill_month, open_account
from tests.support.printed import words


@pytest.fixture(autouse=True)
def balanced(desk):
    yield
    assert check(desk) == []


def demanded(books):
    """75.00 held on 450.00 a year. At 1,200.00 the cap is 200.00: 125.00 is due Monday, Nov 16."""
    key, _ = owing(books)
    take_deposit(books, key, D(75), "check", estimate=D(450))
    books.clock.set(nov(14))
    return key, demand_deposit(books, key, actual=D(1200))


def owed(books, key):
    return load_case(books, key).deposit_owed


def test_a_demand_is_owed_apart_from_the_balance_and_paid_in_parts(books, desk_as):
    key, demand = demanded(books)
    assert (demand.amount, demand.due) == (125, nov(16))
    assert load_case(books, key).standing.balance == BILL
    assert "Deposit of $125.00 owed" in [alert.title for alert in brief(books, key).alerts]
    assert [(item.amount, item.due) for item in listed(books, "demands")] == [(125, nov(16))]
    assert take_deposit(desk_as("clerk"), key, D(25)).balance == BILL
    assert owed(books, key) == 100
    with pytest.raises(Refusal, match=r"take at most \$100.00"):
        take_deposit(books, key, D("100.01"))
    assert take_deposit(books, key, D(100)).deposit == 200
    assert owed(books, key) == 0 and listed(books, "demands") == []


@pytest.mark.parametrize(
    ("given", "refusal"),
    [
        ({"actual": D("899.99")}, "less than twice"),
        ({"actual": D(900), "amount": D("75.01")}, r"At most \$75.00"),
        ({"actual": D(900), "due": nov(2)}, "has until Tue, Nov 3"),
        ({}, "less than a year of bills"),
        ({"ground": "tampering"}, "adds no deposit for tampering"),
        ({"ground": "reset"}, "no large-customer deposit"),
    ],
)
def test_no_more_is_asked_and_no_sooner_than_the_rule_allows(books, given, refusal):
    key, _ = owing(books)
    with pytest.raises(Refusal, match="none to add to"):
        demand_deposit(books, key, actual=D(900), estimated=D(450))
    take_deposit(books, key, D(75), estimate=D(450))
    with pytest.raises(Refusal, match=refusal):
        demand_deposit(books, key, **given)


def test_a_second_demand_counts_the_first_against_the_cap(books):
    key, _ = demanded(books)
    with pytest.raises(Refusal, match=r"We hold \$200.00"):
        demand_deposit(books, key, actual=D(1200), estimated=D(450))


def test_the_letter_is_in_the_customers_language_and_reprints_as_it_was(books):
    key, first = demanded(books)
    who = account(books, key)
    edit_account(books, who, customer=replace(who.customer, language="es"))
    demand_deposit(books, key, actual=D(2400))
    english = words(papers.demand_pdf(books, key, first.id))
    assert "deposit of $125.00 by November 16, 2026" in english
    assert all(figure in english for figure in ("$450.00", "$1,200.00", "$200.00"))
    spanish = words(papers.demand_pdf(books, key))
    assert "depósito de $200.00" in spanish and "$400.00" in spanish


def test_an_unpaid_deposit_has_a_notice_and_a_disconnection_of_its_own(books):
    """Due Monday, Nov 16, with notice on the 17th: Thanksgiving makes the earliest day Nov 30."""
    key, _ = demanded(books)
    pay_on(books, key, nov(16))
    assert "delinquent" in barred(books, key, "notice")
    books.clock.set(nov(17))
    with pytest.raises(Refusal, match="Nothing is due"):
        terminations.send_notice(books, key)
    notice = terminations.send_notice(books, key, cause="deposit")
    assert (notice.amount, notice.last_day_to_pay, notice.disconnect_on) == (125, nov(24), nov(30))
    assert "A required deposit of $125.00" in words(papers.notice_pdf(books, key))
    mild(books, nov(24))
    with pytest.raises(Refusal, match="Barred"):
        disconnections.disconnect(books, key, "deposit")
    freeze(books, nov(30))
    with pytest.raises(Refusal, match="extreme weather"):
        disconnections.disconnect(books, key, "deposit")
    mild(books, dec(1))
    take_deposit(books, key, D(124))
    assert [item.text for item in listed(books, "demands")] == [
        "The rule allows disconnection today."
    ]
    disconnections.disconnect(books, key, "deposit")
    assert [event.reason for event in load_case(books, key).events] == ["deposit"]


@pytest.mark.parametrize("causes", [("deposit", "nonpayment"), ("nonpayment", "deposit")])
def test_a_notice_for_one_is_never_ground_for_the_other(books, causes):
    (noticed, other), (key, _) = causes, demanded(books)
    books.clock.set(nov(17))
    notice = terminations.send_notice(books, key, cause=noticed)
    assert notice.amount == (125 if noticed == "deposit" else BILL)
    mild(books, nov(30))
    with pytest.raises(Refusal, match="notice has not gone"):
        disconnections.disconnect(books, key, other)
    if other == "deposit":
        take_deposit(books, key, D(125))
    else:
        money.pay(books, key, BILL)
    assert disconnections.disconnection_decision(books, key, noticed).allowed


@pytest.mark.parametrize(
    ("protect", "refusal"),
    [
        (lambda books, key: holds.add_medical_hold(books, key), "Serious illness"),
        (lambda books, key: holds.add_pledge(books, key, "Invented Aid", D(50)), "pledge"),
        (
            lambda books, key: plans.start_plan(books, key, plans.plan_terms(books, key, None, 2)),
            "plan",
        ),
        (lambda books, key: take_deposit(books, key, D(125)), "No deposit is owed"),
    ],
)
def test_the_usual_protections_hold(books, protect, refusal):
    key, _ = demanded(books)
    books.clock.set(nov(17))
    terminations.send_notice(books, key, cause="deposit")
    protect(books, key)
    mild(books, nov(30))
    with pytest.raises(Refusal, match=refusal):
        disconnections.disconnect(books, key, "deposit")


def test_a_deposit_paid_as_if_it_were_a_bill_stops_the_notice(books):
    key, _ = demanded(books)
    pay_on(books, key, nov(16), BILL + 125)
    books.clock.set(nov(17))
    with pytest.raises(Refusal, match=r"credit of \$125.00, which may have been meant"):
        terminations.send_notice(books, key, cause="deposit")
    assert terminations.send_notice(books, key, despite_credit=True, cause="deposit").amount == 125


def test_a_demand_ends_when_it_is_withdrawn_or_service_does(books, desk_as):
    key, demand = demanded(books)
    books.clock.set(nov(17))
    terminations.send_notice(books, key, cause="deposit")
    withdraw_demand(desk_as("clerk"), key, demand.id, "The use was a leak")
    assert load_case(books, key).live_notices == [] == listed(books, "demands")
    with pytest.raises(Refusal, match="No deposit is owed"):
        withdraw_demand(books, key, demand.id, "Again")
    demand_deposit(books, key, actual=D(1200))
    stop_service(books, key, nov(17), D(1260), accept=True)
    assert owed(books, key) == 0 and listed(books, "demands") == []


def test_a_deposit_whose_check_comes_back_is_owed(books):
    key, _ = owing(books)
    taken = take_deposit(books, key, D(75), "check", estimate=D(900)).entry
    books.clock.set(nov(9))
    outcome = reversals.return_payment(books, key, taken.id, fee=False)
    assert (outcome.deposit, outcome.balance) == (0, BILL)
    assert [(item.amount, item.due) for item in listed(books, "demands")] == [(75, nov(11))]
    _, letter = reversals.return_payment.declared.paper(books, outcome)
    assert "payment of $75.00 for a deposit came back" in words(letter())
    again = take_deposit(books, key, D(75), "check").entry
    outcome = reversals.return_payment(books, key, again.id, fee=False)
    assert owed(books, key) == 75 and not reversals.return_payment.declared.paper(books, outcome)


def test_a_deposit_keyed_in_error_is_not_owed_once_reversed(books):
    key, _ = owing(books)
    taken = take_deposit(books, key, D(75), "check", estimate=D(900)).entry
    reversals.reverse_entry(books, key, taken.id, "Wrong account")
    assert owed(books, key) == 0


def at_enertex(desk, **details):
    """Gives an account and the total of its one bill, on April 2."""
    set_up(desk, utility="enertex")
    figures = [Figure("gas-cost", D(5), date(2026, month, 1)) for month in (3, 4)]
    set_figures(desk, "enertex", [*figures, Figure("pipeline-fee", D(1), date(2026, 4, 1))])
    key = open_account(desk, area="Comal County", started_on=date(2026, 3, 2), **details)
    return key, bill_month(desk, key, date(2026, 4, 2), 1245).entry.amount


@pytest.mark.parametrize(("kind", "days"), [("residential", 5), ("commercial", 2)])
def test_the_tariff_gives_the_days_to_pay(desk, kind, days):
    held = {"deposit": D(75), "deposit_paid_on": date(2026, 3, 2)}
    key, _ = at_enertex(desk, terms=Terms(customer_class=kind, tax_exempt=True), **held)
    demand = demand_deposit(desk, key, actual=D(900), estimated=D(450))
    assert (demand.amount, demand.due) == (75, date(2026, 4, 2 + days))


def test_gas_stays_off_until_tampering_is_paid_for(desk):
    """M-17: the 175.00 charge, the gas taken, and a deposit of twice the highest bill."""
    key, bill = at_enertex(desk)
    day = date(2026, 4, 7)
    desk.clock.set(day)
    record_weather(desk, ["Comal"], day, D(60), None)
    disconnections.disconnect(desk, key, "tampering")
    with pytest.raises(Refusal, match=r"Add the tampering charge.*M-17"):
        reconnect(desk, key, day)
    charges.add_charge(desk, key, [ChargeRequest("tampering")])
    money.adjust(desk, key, D(40), "Gas taken")
    assert demand_deposit(desk, key, "tampering").amount == 2 * bill
    money.pay(desk, key, D(200))
    with pytest.raises(Refusal, match=r"\$15.00 of what was charged"):
        reconnect(desk, key, day)
    money.pay(desk, key, D(15))
    with pytest.raises(Refusal, match="deposit demanded for it"):
        reconnect(desk, key, day)
    take_deposit(desk, key, 2 * bill)
    outcome = reconnect(desk, key, day)
    assert (outcome.account.status, outcome.balance) == ("active", bill)
    with pytest.raises(Refusal, match="Second offense"):
        demand_deposit(desk, key, "tampering")


def test_a_tariff_without_that_term_reconnects(books):
    key, _ = owing(books)
    mild(books, nov(3))
    disconnections.disconnect(books, key, "tampering")
    assert reconnect(books, key, nov(3)).account.status == "active"
