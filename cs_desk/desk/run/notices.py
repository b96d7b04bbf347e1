"""Termination notices in a batch. Each is put to the rule when listed, and again when sent."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.progress import Progress, batches, unwatched
from cs_desk.collection.records import Notice
from cs_desk.desk.collection import terminations
from cs_desk.desk.collection.cases import CHUNK, chunks
from cs_desk.desk.desk import Desk
from cs_desk.desk.run.mailing import Printed, mailing_place, print_spool, scratch_in
from cs_desk.desk.run.review import known_cycle
from cs_desk.store.run import mail, runs
from cs_desk.store.run.spool import MailSpool


class Delinquent(Struct, frozen=True, gc=False):
    id: int
    number: str
    name: str
    amount: Decimal
    disconnect_on: date | None  # None when no notice may go
    reason: str = ""  # why not


def delinquents(desk: Desk, cycle: str = "", progress: Progress = unwatched) -> list[Delinquent]:
    """Every account with something past due. It changes nothing."""
    ids, found = terminations.notice_candidates(desk), []
    if cycle := known_cycle(desk, cycle):
        maybe = set(ids)
        ids = [k for part in runs.account_chunks(desk.db, cycle, CHUNK) for k in part if k in maybe]
    for chunk in chunks(ids, progress, "Checking accounts"):
        for case in terminations.notice_cases(desk, chunk):
            who = case.account.id, case.account.number, case.account.customer.name, case.amount
            if isinstance(case, terminations.Barred):
                found.append(Delinquent(*who, None, case.reason))
            else:
                found.append(Delinquent(*who, case.dates.disconnect_on))
    return found


def unprinted_notices(desk: Desk) -> int:
    return mail.unprinted(desk.db)[0]


def send_and_print(
    desk: Desk, account_ids: Sequence[int], folder: Path, progress: Progress = unwatched
) -> Printed:
    """Record the lawful ones as mailed today, and print them with any left from a stopped batch."""
    desk.require("clerk", "send termination notices")
    with scratch_in(folder):  # nothing is recorded for a folder that cannot take it
        pass
    barred = len(account_ids)
    for chunk in chunks(account_ids, progress, "Recording notices"):
        with desk.db.transaction():
            sent = [n.id for n in terminations.send_notices(desk, chunk) if isinstance(n, Notice)]
            mail.await_printing(desk.db, sent)
        barred -= len(sent)
    oldest = mail.unprinted(desk.db)[1]
    printed = _print(desk, None, folder, progress)
    if barred:
        printed.warnings.append(f"Left out, being paid or protected since listed: {barred:,}.")
    if oldest and oldest < desk.today():
        printed.warnings.append(
            f"Some of these were recorded on {long_date(oldest)} and not printed until now. Their "
            "dates count from that day: the customer must still have five working days from "
            "the day that a notice really goes out, 7.45(4)."
        )
    return printed


def reprint_notices(
    desk: Desk, mailed: date, folder: Path, progress: Progress = unwatched
) -> Printed:
    """All of one day's, as they first went out."""
    desk.require("clerk", "print termination notices")
    return _print(desk, mailed, folder, progress)


def _print(desk: Desk, mailed: date | None, folder: Path, progress: Progress) -> Printed:
    with MailSpool() as spool:
        for pieces in mail.notices_to_print(desk.db, mailed):
            spool.add((mailing_place(each), each.id, each.account_id, 0) for each in pieces)
        if not spool.count:
            raise Refusal(
                f"No termination notice was sent on {mailed}. Check the date."
                if mailed
                else "No account may be sent a termination notice today."
            )
        ids = (key for _, key, _, _ in spool.as_added())
        # Its first notice tells a batch from another of the same day.
        stem = f"notices-{mailed or f'{desk.today()}-from-{next(spool.as_added())[1]}'}"
        printed = print_spool(desk, spool, "Termination notice", folder, stem, progress)
        for chunk in batches(ids, 10 * CHUNK):
            with desk.db.transaction():
                mail.mark_printed(desk.db, chunk)
    return printed
