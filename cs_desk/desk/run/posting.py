"""Posting a run, one share of its accounts to a transaction.

A share's bills and its mark as done are saved together, so a run that stops for any reason has
only whole shares. Workers on several machines each claim the next share that nobody holds.
"""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cache

from msgspec import Struct

from cs_desk.accounts.model import Account
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.billing.bill import Bill
from cs_desk.desk.billing.bills import Posted, post_bills
from cs_desk.desk.desk import Desk
from cs_desk.desk.run import review as reviewing
from cs_desk.desk.run import yearly
from cs_desk.desk.run.credits import DepositCredits
from cs_desk.desk.run.review import Billing, RunReview
from cs_desk.desk.todo.yearly import INFORMATION
from cs_desk.documents.notices import yearly_notices
from cs_desk.store.run import mail, runs
from cs_desk.store.run.runs import Run

__all__ = ["STATES", "Run", "RunResult", "past_runs", "post_run", "run_on_file", "unfinished_run"]

RUNS_LOCK = "billing runs"
STATES = {
    "posting": "Unfinished",
    "posted": "Posted",
    "reversing": "Partly reversed",
    "reversed": "Reversed",
}
_WAIT_SECONDS = 0.1
_wording = cache(yearly_notices)


class RunResult(Struct, frozen=True):
    """`review` is this worker's part; `run` is the whole, or None if there was nothing to post."""

    review: RunReview
    run: Run | None


def past_runs(desk: Desk, limit: int = 500) -> list[Run]:
    return runs.latest(desk.db, limit)


def run_on_file(desk: Desk, run_id: int) -> Run:
    if run := runs.load(desk.db, run_id):
        return run
    raise Refusal(f"There is no run {run_id}. `cs-desk runs` lists them.", "run")


def unfinished_run(desk: Desk, billing: Billing) -> Run | None:
    for run in runs.unfinished(desk.db, billing.month):
        if run.state == "posting" and run.cycle == billing.cycle:
            return run
    return None


def post_run(desk: Desk, billing: Billing, progress: Progress = unwatched) -> RunResult:
    """Start the run, or resume or join the one that is unfinished."""
    desk.require("supervisor", "post a billing run")
    if not desk.settings().letterhead.complete:
        raise Refusal(
            "A bill must give the utility's name, address and phone. Enter them in Settings, "
            "or run `cs-desk init`."
        )
    with _seldom_collecting():
        if not unfinished_run(desk, billing) and (idle := _nothing_ready(desk, billing, progress)):
            return RunResult(idle, None)
        run_id, review = _start(desk, billing), RunReview(billing)
        try:
            _work(desk, run_id, review, progress)
            run = _finish(desk, run_id, billing)
        except Refusal as refusal:
            raise Refusal(
                f"Run {run_id} stopped. The bills that it had posted stand, and posting again "
                f"resumes it. What stopped it: {refusal.message}"
            ) from refusal
    review.warn(desk)
    return RunResult(review, run)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A share makes many short-lived objects and few cycles: collecting took a fifth of a run."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _nothing_ready(desk: Desk, billing: Billing, progress: Progress) -> RunReview | None:
    """The whole review if no bill is ready. It usually stops at the first chunk."""
    review = RunReview(billing)
    for drafted in reviewing.drafts(desk, billing, progress):
        review.add(desk, drafted)
        if review.billed:
            return None
    review.check_figures()
    review.warn(desk)
    return review


def _start(desk: Desk, billing: Billing) -> int:
    db, month, cycle = desk.db, billing.month, billing.cycle
    with desk.action("run started", needs="supervisor") as action:
        db.lock_name(RUNS_LOCK)
        for other in runs.unfinished(db, month):
            if other.state == "reversing":
                raise Refusal(f"Run {other.id} is partly reversed. Finish reversing it first.")
        if run := unfinished_run(desk, billing):
            run_id = run.id
            runs.resume(db, run_id, billing.issued)
        else:
            run_id = runs.add(db, month, cycle, billing.issued, desk.clerk, desk.now())
        runs.add_shares(db, run_id, cycle, reviewing.CHUNK)
        action.detail = f"Run {run_id}: {month}, cycle {cycle or 'all'}, issued {billing.issued}"
        if run:
            action.detail += ", resumed"
    return run_id


def _work(desk: Desk, run_id: int, review: RunReview, progress: Progress) -> None:
    db, cycle, credits = desk.db, review.billing.cycle, DepositCredits(desk, run_id)
    count = runs.count_accounts(db, cycle)
    while left := runs.shares_left(db, run_id):
        progress(max(count - left * reviewing.CHUNK, 0), count, "Posting")
        with db.transaction():
            if share := runs.claim_share(db, run_id):
                db.lock("accounts", ids := runs.accounts_of(db, share, cycle))
                if credits.settle_some(ids):
                    runs.finish_share(db, share, *_post(desk, run_id, ids, review))
        if not share:  # other workers hold the rest; if one dies, its share comes free
            time.sleep(_WAIT_SECONDS)
    review.warnings += [f"{why} See account {number}." for why, number in credits.problems.items()]


def _post(desk: Desk, run_id: int, ids: list[int], review: RunReview) -> tuple[int, int, Decimal]:
    """How many were billed and held, and the total."""
    db, billing, year = desk.db, review.billing, review.billing.issued.year
    untold: set[int] = set()
    if yearly.still_owed(desk, INFORMATION, year):
        untold = set(ids) - mail.carried(db, INFORMATION, year, ids).keys()

    def notices(account: Account, _: Bill) -> tuple[str, ...]:
        return _wording(account.customer.language) if account.id in untold else ()

    billed, held, total, told = 0, review.held, ZERO, []
    for each in post_bills(desk, ids, billing.issued, billing.month, run_id, notices):
        if isinstance(each, Posted):
            billed += 1
            total += each.bill.total
            for warning in each.bill.warnings:
                review.caution(warning, each.account.number)
            if each.account.id in untold:
                told.append((each.account.id, each.id))
        else:
            review.hold(each)
    mail.add_carried(db, INFORMATION, year, told)
    review.billed += billed
    review.total += total
    return billed, review.held - held, total


def _finish(desk: Desk, run_id: int, billing: Billing) -> Run:
    with desk.action("run posted", needs="supervisor") as action:
        desk.db.lock_name(RUNS_LOCK)
        # Shares that a newcomer has reopened are for that worker to finish.
        if runs.shares_left(desk.db, run_id) or not runs.move_on(
            desk.db, run_id, "posting", "posted"
        ):
            action.skip()
        run = run_on_file(desk, run_id)
        action.detail = f"Run {run_id}: {run.billed:,} bills, {dollars(run.total)}, {run.held} held"
    if run.state == "posted" and yearly.still_owed(desk, INFORMATION, billing.issued.year):
        yearly.complete_if_all_have_had(desk, INFORMATION, billing.month, billing.issued, False)
    return run
