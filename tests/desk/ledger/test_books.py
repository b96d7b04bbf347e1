"""The books agree whatever is done to them, by however many desks, however a process ends."""

import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import date
from decimal import Decimal as D
from itertools import count, pairwise

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from cs_desk.accounts.model import Meter
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import finding, stopping
from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.actions.outcome import preview
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.billing import corrections, rebilling
from cs_desk.desk.billing.bills import Posted, post_bill, post_bills
from cs_desk.desk.billing.charges import add_charge
from cs_desk.desk.billing.statements import statements
from cs_desk.desk.deposits import holding
from cs_desk.desk.ledger import due_dates, money, reversals
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters import true_reads
from cs_desk.desk.meters.estimating import estimate_read
from cs_desk.desk.meters.meter_faults import bill_stopped_meter, correct_meter_error
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.rates.figures import set_figure
from cs_desk.ledger.relief import relief
from cs_desk.tariffs.figures import Figure
from tests.support.desks import TODAY, set_up
from tests.support.ledger import bill_month, new_account, open_account, set_up_books

JULY = date(2026, 7, 5)
AMOUNTS = st.integers(1, 20_000).map(lambda cents: D(cents).scaleb(-2))
PICKS = st.integers(0, 50)


class RandomCalls(RuleBasedStateMachine):
    """One customer, whose meter is about to pass zero. Any action may be refused, none may harm."""

    def __init__(self, desk):
        super().__init__()
        self.desk, self.undo = desk, ExitStack()
        self.undo.enter_context(desk.db.rehearsal())
        desk.clock.set(TODAY)
        self.id = open_account(desk, start_read=9900, deposit=D(75), deposit_paid_on=TODAY)
        self.register, self.numbers = 9900, count(100)
        self.balance, self.issued = D(0), {}

    def teardown(self):
        with self.undo:
            assert check_books(self.desk) == []
            assert statements(self.desk, list(self.issued)) == list(self.issued.values())

    def do(self, action, *args, **options):
        with suppress(Refusal):
            shown = preview(action, self.desk, *args, **options)
            try:
                done = action(self.desk, *args, **options)
            except Refusal as refusal:
                raise AssertionError("Refused after its preview passed") from refusal
            if isinstance(done, stopping.Move):
                self.id, self.balance, self.register = done.new.account.id, D(0), 1200
                done, shown = done.new, shown.new
            assert done.balance_before == self.balance and done.balance == shown.balance
            self.balance += sum(entry.amount for entry in done.entries)
            for each in done.statements:
                self.issued[int(each.number)] = each
            for last in done.statements[-1:]:
                assert last.summary.balance(last.bill.total) == done.balance
                assert last.total_due == overview(self.desk, self.id).due_now

    def flow(self, days, use):
        self.desk.clock.advance(days=days)
        self.register = (self.register + use) % 10_000
        return self.desk.today(), D(self.register)

    def one_of(self, pick, wanted):
        found = [entry for entry in overview(self.desk, self.id).entries if wanted(entry)]
        return found[-1 - pick % len(found)].id if found else 0

    def a_bill(self, pick):
        return self.one_of(pick, lambda entry: entry.kind == "bill" and not entry.reverses)

    @rule(days=st.integers(0, 35), use=st.integers(0, 90), post=st.booleans())
    def read(self, days, use, post):
        with suppress(Refusal):
            key_read(self.desk, self.id, *self.flow(days, use), rollover=True, accept=True)
        if post:
            self.post()

    @rule(use=st.integers(0, 90), guess=st.integers(0, 150))
    def estimate(self, use, guess):
        with suppress(Refusal):
            estimate_read(self.desk, self.id, self.flow(30, use)[0], quantity=D(guess))
        self.post()

    @rule()
    def post(self):
        self.do(post_bill, self.id, accept=True)

    @rule(days=st.integers(0, 20))
    def true_up(self, days):
        self.do(true_reads.true_up, self.id, *self.flow(days, 0))

    @rule(pick=PICKS)
    def cancel(self, pick):
        self.do(corrections.cancel_bill, self.a_bill(pick), "Test")

    @rule(pick=PICKS, rate=AMOUNTS, less=st.none() | st.integers(0, 60))
    def rebill(self, pick, rate, less):
        read = None if less is None else D((self.register - less) % 10_000)
        self.do(rebilling.rebill, [self.a_bill(pick)], "Test", read, {"gas-cost": rate / 100})

    @rule(error=st.sampled_from(["0.04", "-0.1", None]))
    def faulty_meter(self, error):
        today = self.desk.today()
        if error:
            self.do(correct_meter_error, self.id, D(error), today)
        else:
            self.do(bill_stopped_meter, self.id, JULY, today, D(40))

    @rule(days=st.integers(0, 9))
    def change_meter(self, days):
        with suppress(Refusal):
            meter = Meter(f"N{next(self.numbers)}", 4)
            change_meter(self.desk, self.id, *self.flow(days, 3), meter, D(0), rollover=True)
            self.register = 0

    @rule(amount=st.none() | AMOUNTS)
    def pay(self, amount):
        self.do(money.pay, self.id, amount or self.balance, "check")

    @rule(amount=AMOUNTS, sign=st.sampled_from([1, -1]))
    def adjust(self, amount, sign):
        self.do(money.adjust, self.id, amount * sign, "Test")

    @rule(pick=PICKS, action=st.sampled_from([reversals.reverse_entry, reversals.return_payment]))
    def reverse(self, pick, action):
        self.do(action, self.id, self.one_of(pick, reversals.reversible), "Test")

    @rule(action=st.sampled_from([money.refund, holding.credit_interest, holding.return_deposits]))
    def give_back(self, action):
        self.do(action, self.id)

    @rule(amount=AMOUNTS)
    def deposit_and_charge(self, amount):
        self.do(holding.take_deposit, self.id, amount, "check", "", amount * 60)
        self.do(add_charge, self.id, [ChargeRequest("police-escort", {"cost": str(amount)})])

    @rule(amount=AMOUNTS)
    def start_or_end_plan(self, amount):
        if due_dates.live_plan(self.desk, self.id):
            return due_dates.end_plan(self.desk, self.id, broken=True)
        with suppress(Refusal):
            dates = date(2026, 9, 1), date(2027, 1, 1)
            due_dates.start_plan(self.desk, self.id, [(due, amount) for due in dates])
        return None

    @rule(days=st.integers(0, 20), how=st.sampled_from(["stay", "stay", "move", "stop"]))
    def leave(self, days, how):
        final = self.id, *self.flow(days, 5)
        if how == "stop":
            self.do(stopping.stop_service, *final, rollover=True, accept=True)
        elif how == "move":
            new = new_account(str(next(self.numbers)), started_on=self.desk.today())
            self.do(stopping.transfer_service, *final, new, rollover=True, accept=True)

    @invariant()
    def the_books_agree(self):
        view = overview(self.desk, self.id)
        assert self.balance == view.balance == view.standing.balance
        assert view.deposit == sum(each.amount for each in view.deposits if not each.ended_on)
        live = sorted((bill.start, bill.end) for bill in view.bills if not bill.canceled)
        assert all(earlier[1] == later[0] for earlier, later in pairwise(live))
        assert live == [(period.start, period.end) for period in view.periods]
        assert not (view.standing.open.credit and view.standing.open_debts)
        assert relief(view.entries).unpaid >= 0 <= relief(view.entries).collected
        if plan := brief(self.desk, self.id).plan:
            assert plan.status == "paid" or (plan.status == "broken") == bool(plan.overdue)


def test_random_actions(books):
    set_up(books, prompt_discount=True)
    set_figure(books, "sienergy", Figure("crr", D("0.0001"), date(2026, 1, 1)))
    examples = 8 if books.shared else 40
    chosen = settings(max_examples=examples, stateful_step_count=30)
    run_state_machine_as_test(lambda: RandomCalls(books), settings=chosen)


def test_two_clerks_on_one_account_neither_lose_nor_double_an_entry(books):
    account = open_account(books)
    key_read(books, account, JULY, D(1245))

    def clerk(name):
        with books.twin() as desk:
            billed = isinstance(post_bills(desk, [account])[0], Posted)
            for turn in range(5):
                money.pay(desk, account, D(100), token=f"shared {turn}")
                money.pay(desk, account, D(1), token=f"{name} {turn}")
            with suppress(Refusal):
                money.refund(desk, account, D(300))
            return billed

    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(clerk, "abc")) == 1
    assert overview(books, account).balance == D("71.84") - 515 + 300
    assert check_books(books) == []


MOVES_WITHOUT_END = """
import sys
from datetime import date
from decimal import Decimal
from itertools import count
from cs_desk.accounts.model import *
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.accounts.starting import start_service
from cs_desk.desk.accounts.stopping import stop_service
from cs_desk.desk.opening import open_desk
from cs_desk.rules.deposit import DepositFacts

desk = open_desk(clock=StoppedClock(date(2026, 7, 7)))
for turn in count():
    new = NewAccount(
        customer=Customer("Invented"), premises=Premises("1 Elm", "Fort Bend County"),
        meter=Meter(f"{sys.argv[1]}-{turn}"), started_on=date(2026, 6, 5), start_read=Decimal(0),
    )
    account = start_service(desk, new, DepositFacts(annual_billings=Decimal(900))).account
    stop_service(desk, account.id, date(2026, 7, 5), Decimal(45))
    if not turn:
        print(flush=True)
"""


def test_a_process_killed_mid_write_never_leaves_half_an_action(books):
    pick = random.Random(1)
    for life in range(6):
        command = [sys.executable, "-c", MOVES_WITHOUT_END, str(life)]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
            assert child.stdout.readline()
            time.sleep(pick.uniform(0, 0.08))
            child.kill()
    found = finding.search(books, "invented", limit=10_000)
    assert len(found) == books.db.value("SELECT count(*) FROM accounts") >= 6
    for match in found:
        view = overview(books, match.id)
        steps = [entry.action for entry in audit_trail(books, match.number)]
        assert (match.status, view.balance, view.deposit, len(view.pending), steps) in (
            ("active", 0, 75, 1, ["start"]),
            ("closed", D("61.84"), 0, 0, ["stop", "start"]),
        )
    assert check_books(books) == []


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("UPDATE entries SET cents = cents + 1 WHERE kind = 'bill'", "its entry is $71.85"),
        ("UPDATE entries SET cents = 0 WHERE kind = 'payment'", "do not fit a payment"),
        ("UPDATE entries SET cents = 9 WHERE reverses IS NOT NULL", "exact opposite"),
        ("UPDATE bills SET body = replace(body, '29.30', '29.31')", "quantity times its rate"),
        ("UPDATE bills SET body = 'x'", "cannot be read back"),
        ("DELETE FROM periods", "not marked as billed"),
        ("UPDATE periods SET end_on = '2026-07-06' WHERE end_on = '2026-07-05'", "overlaps"),
        ("UPDATE deposits SET cents = 1", "deposit records"),
        ("DELETE FROM revenue WHERE line_key = 'usage'", "Bill lines"),
    ],
)
def test_the_check_finds_damage_done_behind_the_guards(sqlite_desk, damage, words):
    desk = set_up_books(sqlite_desk)
    account = open_account(desk, deposit=D(75), deposit_paid_on=JULY)
    bill_month(desk, account, JULY, 1245)
    bill_month(desk, account, date(2026, 8, 5), 1290)
    reversals.reverse_entry(desk, account, money.pay(desk, account, D(5)).entry.id, "Test")
    for name in desk.db.column("SELECT name FROM sqlite_master WHERE type = 'trigger'"):
        desk.db.execute(f"DROP TRIGGER {name}")
    desk.db.execute(damage)
    assert words in "\n".join(check_books(desk))
