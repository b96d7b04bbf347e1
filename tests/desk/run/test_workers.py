"""Runs that are killed or shared, with real processes and real locks."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal

import pytest

from cs_desk.desk.ledger.money import pay
from cs_desk.desk.run import review
from cs_desk.desk.run.posting import past_runs, post_run
from tests.support.run import BILL, JULY, assert_billed_once, standing_bills, town
from tests.support.stalling import post_and_stall


@pytest.fixture(autouse=True)
def _small_shares(monkeypatch):
    monkeypatch.setattr(review, "CHUNK", 2)


@contextmanager
def stalled_worker(desk):
    """Another process, stuck with one share saved and the next written but not saved."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    worker = context.Process(target=post_and_stall, args=(desk.ticket(), JULY, theirs))
    worker.start()
    try:
        assert ours.poll(120)
        yield worker
    finally:
        worker.kill()
        worker.join()


def test_a_run_killed_halfway_resumes(books):
    ids = town(books, 6)
    with stalled_worker(books):
        pass
    assert [len(standing_bills(books, key)) for key in ids] == [1, 1, 0, 0, 0, 0]
    assert post_run(books, JULY).review.billed == 4
    assert [(run.state, run.total) for run in past_runs(books)] == [("posted", 6 * BILL)]
    assert_billed_once(books, ids)


@pytest.mark.parametrize("desk", ["postgres"], indirect=True)
def test_a_second_worker_passes_a_held_share_and_takes_it_when_its_worker_dies(books):
    ids, before = town(books, 8), []
    with stalled_worker(books) as worker:

        def progress(done, total, text):
            if done == 6 and not before:  # only the other worker's share is left
                before.extend(len(standing_bills(books, key)) for key in ids)
                worker.kill()

        result = post_run(books, JULY, progress)
    assert before == [1, 1, 0, 0, 1, 1, 1, 1]
    assert (result.review.billed, result.run.billed, result.run.state) == (6, 8, "posted")
    assert len(past_runs(books)) == 1
    assert_billed_once(books, ids)


def test_workers_that_start_together_bill_each_account_once(books):
    ids = town(books, 30)

    def work(ticket):
        with ticket.open() as desk:
            return post_run(desk, JULY).review.billed

    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(work, [books.ticket()] * 3)) == 30
    assert {run.state for run in past_runs(books)} == {"posted"}
    assert_billed_once(books, ids)


def test_a_clerk_takes_payments_between_shares(books, desk_as):
    ids, clerk, balances = town(books, 6), desk_as("clerk"), []

    def progress(done, total, text):
        if text == "Posting":
            balances.append(pay(clerk, ids[2], Decimal(10)).balance)

    post_run(books, JULY, progress)
    assert balances == [-10, -20, BILL - 30]
    assert_billed_once(books, ids)
