"""Reversing a run. Like posting, it goes in short transactions and can be resumed."""

from msgspec import Struct

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.desk.billing.corrections import cancel_bills
from cs_desk.desk.collection.cases import CHUNK
from cs_desk.desk.desk import Desk
from cs_desk.desk.run.credits import take_back_some
from cs_desk.desk.run.posting import RUNS_LOCK, Run, run_on_file
from cs_desk.store.run import mail, runs

_MOST_NAMED = 5


class Reversed(Struct):
    run: int
    canceled: int = 0
    left: int = 0  # bills that were corrected since, or that a later bill follows
    credits: int = 0  # accounts whose deposit refund or interest went back
    credits_left: int = 0

    @property
    def summary(self) -> str:
        counts = {
            "Bills canceled": self.canceled,
            "Bills left, being corrected or followed by a later one": self.left,
            "Deposit credits taken back": self.credits,
            "Deposit credits left, being paid out or billed since": self.credits_left,
        }
        told = (f"{what}: {count:,}." for what, count in counts.items() if count)
        return " ".join([f"Run {self.run} is reversed.", *told])


def reverse_run(
    desk: Desk, run_id: int, reason: str, leave: bool = False, progress: Progress = unwatched
) -> Reversed:
    """All of it or none, unless `leave` lets the bills stand that others have been built on."""
    desk.require("supervisor", "reverse a billing run")
    reason = clean(reason, "reason", 150, required="why the run is reversed")
    db, run = desk.db, run_on_file(desk, run_id)
    if run.state == "reversed":
        raise Refusal(f"Run {run_id} has been reversed already.")
    if not leave and run.state != "reversing":
        _check_nothing_follows(desk, run, progress)
    with desk.action("run reversal", detail=f"Run {run_id}: {reason}", needs="supervisor"):
        db.lock_name(RUNS_LOCK)
        runs.withdraw_shares(db, run_id)
        for state in ("posting", "posted"):
            runs.move_on(db, run_id, state, "reversing", reason)
        mail.reopen_notices(db, run.month.first)
    result, done, note = Reversed(run_id), 0, f"Run {run_id} reversed: {reason}"
    for chunk in runs.bill_chunks(db, run_id, CHUNK):
        progress(done, run.billed, "Reversing")
        going = [bill.id for bill in chunk if bill.stands and not bill.later]
        refused = cancel_bills(desk, going, note) if going else {}
        result.canceled += len(going) - len(refused)
        result.left += len(refused) + sum(bill.later > 0 for bill in chunk)
        done += len(chunk)
    while any(taken := take_back_some(desk, run_id, note)):
        result.credits += taken[0]
        result.credits_left += taken[1]
        progress(0, 0, "Reversing deposit credits")
    with desk.action("run reversed", detail=result.summary, needs="supervisor"):
        runs.move_on(db, run_id, "reversing", "reversed", reason)
    return result


def _check_nothing_follows(desk: Desk, run: Run, progress: Progress) -> None:
    named: list[str] = []
    count = done = 0
    for chunk in runs.bill_chunks(desk.db, run.id, 4 * CHUNK):
        progress(done, run.billed, "Checking")
        followed = [bill.account for bill in chunk if bill.later]
        named = (named + followed)[:_MOST_NAMED]
        count, done = count + len(followed), done + len(chunk)
    if count:
        more = f" and {count - len(named):,} more" if count > len(named) else ""
        raise Refusal(
            f"Since run {run.id}, a later or corrected bill was posted on account "
            f"{', '.join(named)}{more}. Reverse or cancel those first, or choose to leave those "
            "accounts as they are.",
            "leave",
        )
