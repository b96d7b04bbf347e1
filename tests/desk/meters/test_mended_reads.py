"""A misread that is put right leaves the use and money of the same life without it."""

import random
from datetime import timedelta
from decimal import Decimal as D

import pytest

from cs_desk.accounts.model import Meter, Period
from cs_desk.basics.dates import Month
from cs_desk.desk.accounts.editing import change_meter
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.bills import post_bill
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters.estimating import estimate_read
from cs_desk.desk.meters.meter_faults import correct_meter_error
from cs_desk.desk.meters.reads import key_read
from cs_desk.desk.meters.true_reads import true_up
from cs_desk.desk.rates.figures import set_figures
from cs_desk.tariffs.figures import Figure
from tests.support.ledger import STARTED, open_account
from tests.support.metering import billed

TURN = 10_000


class Life:
    """Thirty days to a letter. A is read, and M is misread. An estimate is the desk's (E), from a
    clerk's quantity (Q) or keyed as a reading (K). C is read after a meter change. O is estimated,
    and then read on that same day."""

    def __init__(self, books, number, start_read):
        self.books, self.dials, self.estimated, self.changes = books, start_read, False, 0
        may = Period(STARTED - timedelta(30), STARTED, D(90))
        self.key = open_account(books, number, start_read=start_read, past_use=(may,))

    def live(self, step, day, use, slip):
        books, key = self.books, self.key
        if step == "C":
            self.changes += 1
            removed, changed_on = (self.dials + use // 2) % TURN, day - timedelta(15)
            meter = Meter(f"N{key}-{self.changes}", 4)
            change_meter(books, key, changed_on, D(removed), meter, D(500), rollover=True)
            self.dials = 500 - use // 2
        self.dials = (self.dials + use) % TURN
        if step in "EQO":
            estimate_read(books, key, day, quantity=D(use + 25) if step == "Q" else None)
        else:
            reading = (self.dials + slip * (step == "M") + 150 * (step == "K")) % TURN
            kind = "estimate" if step == "K" else "actual"
            key_read(books, key, day, D(reading), kind, rollover=True, accept=True)
            if self.estimated and step != "K":
                true_up(books, key, *(() if step == "C" else (day, D(reading))))
        self.estimated = step in "EQK"
        post_bill(books, key, accept=True)
        if step == "O":
            true_up(books, key, day, D(self.dials))

    def result(self):
        periods = [(p.quantity, p.total, p.end_read) for p in billed(self.books, self.key)]
        return periods, overview(self.books, self.key).balance


def compare(books, steps, seed):
    chance = random.Random(seed)
    start_read = chance.choice([1200, TURN - chance.randrange(1, 130 * len(steps))])
    right, wrong = (Life(books, f"{seed}{name}", start_read) for name in "RW")
    slip, misread = chance.choice([-1, 1]) * chance.randrange(5, 40), steps.index("M")
    fast_from = chance.randrange(len(steps) * 2)
    for month, step in enumerate(steps):
        day, use = STARTED + timedelta(30 * (month + 1)), chance.randrange(100, 160)
        books.clock.set(day)
        right.live(step, day, use, 0)
        wrong.live(step, day, use, slip)
        if month == misread:
            reading = right.dials
        if month == fast_from and month >= misread and "C" not in steps:
            for life in (right, wrong):
                correct_meter_error(books, life.key, D("0.04"), day)
    assert wrong.result() != right.result()
    period = billed(books, wrong.key)[misread]
    passed_zero = reading < 200 and start_read > 1200
    rebill(books, [period.bill_id], "Misread", end_read=D(reading), rollover=passed_zero)
    assert wrong.result() == right.result(), (steps, seed)


LIVES = ["EME", "EMEA", "MQO", "EEMEEA", "QMQA", "QEMEQ", "KMKA", "MEEC", "EMC", "MCEQE", "MEAEQ"]


@pytest.mark.parametrize("steps", LIVES)
def test_a_mended_read_is_as_never_wrong(books, steps):
    months = [Month(2026, 7).plus(n) for n in range(8)]
    rising = [Figure("gas-cost", D(50 + 7 * n) / 100, m.first) for n, m in enumerate(months)]
    set_figures(books, "sienergy", rising)
    for seed in range(3):
        compare(books, steps, seed)
    assert check_books(books) == []
