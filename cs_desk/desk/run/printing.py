"""Printing a month's bills, each with what else belongs in its envelope, and corrections."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import safe_file_name
from cs_desk.basics.progress import Progress, batches, unwatched
from cs_desk.desk.billing.statements import corrections_of, stored_bills
from cs_desk.desk.desk import Desk
from cs_desk.desk.run import yearly
from cs_desk.desk.run.inserts import (
    REACHES,
    WEATHER_RULE,
    Insert,
    insert_warnings,
    inserts_for,
)
from cs_desk.desk.run.mailing import Printed, mailing_place, print_spool
from cs_desk.desk.run.posting import STATES, run_on_file
from cs_desk.desk.run.press import PACKET, insert_bit
from cs_desk.desk.run.review import known_cycle
from cs_desk.store.run import mail, runs
from cs_desk.store.run.spool import MailSpool, Sorted

_AT_ONCE = 2000


def print_bills(
    desk: Desk,
    month: Month,
    folder: Path,
    cycle: str = "",
    run_id: int = 0,
    progress: Progress = unwatched,
) -> Printed:
    """Every bill that stands for the month, or those of one cycle or one run."""
    desk.require("supervisor", "print a billing run")
    db, cycle, inserts = desk.db, known_cycle(desk, cycle), inserts_for(desk, month)
    if run_id and (run := run_on_file(desk, run_id)).month != month:
        raise Refusal(f"Run {run_id} billed {run.month}, not {month}. Check both.", "run")
    which = f"{month}" + (f" cycle {cycle}" if cycle else "") + (f" run {run_id}" if run_id else "")
    with MailSpool() as spool:
        for pieces in _one_to_a_paper(desk, mail.bills_to_print(db, month, cycle, run_id)):
            progress(0, 0, "Sorting the mail")
            spool.add(_enclosed(desk, month, pieces, inserts))
        if not spool.count:
            raise Refusal(f"No bills stand for {which}. Post the run first, or check the month.")
        stem = f"bills-{safe_file_name(which)}"
        printed = print_spool(desk, spool, "Bill", folder, stem, progress, inserts)
        for index, insert in enumerate(inserts):
            if insert.month is None:
                _note_rule_sent(desk, month, spool, insert_bit(index))
        packets = any(enclosed & PACKET for *_, enclosed in spool.as_added())
    printed.warnings += insert_warnings(desk, month)
    if packets and not desk.settings().letterhead.hours:
        printed.warnings.append(
            "The new-customer packets are marked PREVIEW, since they must give your office "
            "hours. Enter those in Settings and print again."
        )
    printed.warnings += [
        f"Run {run.id} is {STATES[run.state].lower()}, so these may not be the month's last bills."
        for run in runs.unfinished(db, month)
    ]
    with desk.action("bills printed", needs="supervisor") as action:
        action.detail = f"{which}: {printed.envelopes:,} bills, {printed.pages:,} pages"
    return printed


def print_corrections(
    desk: Desk,
    folder: Path,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = unwatched,
) -> Printed:
    """The corrections made from `first` through `last`, whichever months they correct.

    `last` is today unless given, and `first` is `last`.
    """
    desk.require("supervisor", "print corrected bills")
    last = last or desk.today()
    first, last = check_days(first or last, last)
    which = f"{first}" if first == last else f"{first} to {last}"
    with MailSpool() as spool:
        for pieces in _one_to_a_paper(desk, mail.corrected_bills_to_print(desk.db, first, last)):
            progress(0, 0, "Sorting the mail")
            spool.add((mailing_place(each), each.id, each.account_id, 0) for each in pieces)
        if not spool.count:
            raise Refusal(f"No corrected bills stand for {which}. Check the dates.")
        stem = f"corrections-{safe_file_name(which)}"
        printed = print_spool(desk, spool, "Bill", folder, stem, progress)
    with desk.action("corrections printed", needs="supervisor") as action:
        action.detail = f"{which}: {printed.envelopes:,} envelopes, {printed.pages:,} pages"
    return printed


def check_days(first: date, last: date) -> tuple[date, date]:
    if first > last:
        raise Refusal(f"The first day, {first}, is after the last, {last}. Check both.", "from")
    return first, last


def _one_to_a_paper(
    desk: Desk, pages: Iterable[list[mail.MailPiece]]
) -> Iterator[list[mail.MailPiece]]:
    """Of the bills that share a correction statement, only the first."""
    seen: set[int] = set()
    for pieces in pages:
        corrected = stored_bills(desk, [piece.id for piece in pieces if piece.correction])
        repeats = set()
        for bill_id, correction in sorted(corrections_of(desk, corrected).items()):
            if correction in seen:
                repeats.add(bill_id)
            seen.add(correction)
        yield [piece for piece in pieces if piece.id not in repeats]


def _enclosed(
    desk: Desk, month: Month, pieces: Sequence[mail.MailPiece], inserts: Sequence[Insert]
) -> Iterator[Sorted]:
    had: dict[int, int] = {}
    if any(insert.month is None for insert in inserts):
        had = mail.carried(desk.db, WEATHER_RULE, month.year, [p.account_id for p in pieces])
    for piece in pieces:
        enclosed = PACKET if piece.first else 0
        for index, insert in enumerate(inserts):
            # The rule goes once a year, and a reprint of the bill that carried it has it again.
            if REACHES[insert.audience](piece) and (
                insert.month or had.setdefault(piece.account_id, piece.id) == piece.id
            ):
                enclosed |= insert_bit(index)
        yield mailing_place(piece), piece.id, piece.account_id, enclosed


def _note_rule_sent(desk: Desk, month: Month, spool: MailSpool, bit: int) -> None:
    sent = ((account, bill) for _, bill, account, enclosed in spool.as_added() if enclosed & bit)
    for chunk in map(dict, batches(sent, _AT_ONCE)):
        with desk.db.transaction():
            desk.db.lock_name(WEATHER_RULE)
            had = mail.carried(desk.db, WEATHER_RULE, month.year, chunk.keys())
            new = [each for each in chunk.items() if each[0] not in had]
            mail.add_carried(desk.db, WEATHER_RULE, month.year, new)
    yearly.complete_if_all_have_had(desk, WEATHER_RULE, month, month.first, homes=True)
