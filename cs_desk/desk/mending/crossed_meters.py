"""Two neighbors who were each billed on the other's meter."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.checking import check_day
from cs_desk.accounts.metering import installed_on
from cs_desk.accounts.model import Installation, Read
from cs_desk.accounts.text import clean
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import DATE, Input
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars, round_cents
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.editing import check_open, lock_numbers
from cs_desk.desk.accounts.overview import standing_of
from cs_desk.desk.actions.account_file import ACCOUNT, if_closed
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import account_action
from cs_desk.desk.actions.money_inputs import GivenReason
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.actions.printing import Printout, bound
from cs_desk.desk.billing.corrections import live_bills
from cs_desk.desk.billing.statements import bill_papers
from cs_desk.desk.desk import Desk
from cs_desk.desk.mending.remetering import Remetering, delete_installation
from cs_desk.ledger.entries import EntryCause
from cs_desk.ledger.history import in_force
from cs_desk.store.ledger import accounts, entries, meters

# 7.45 sets no limit for crossed meters. This is that of a meter error, 7.45(7)(B)(v)(I).
CHARGED_MONTHS = 6
_CAUSE: EntryCause = "crossed-meters"


class _Metering(Struct, frozen=True):
    """An account's meters and their reads from a day on."""

    stays: list[Installation]
    reads: list[Read]


def _statements(desk: Desk, outcome: Outcome) -> Printout | None:
    """Both customers' corrections. The meter that this account was billed on leads to the other."""
    if not outcome.changes:
        return None
    numbers = [change.before.meters[-1].span.meter for change in outcome.changes]
    others = set(finding.accounts_by_meter(desk, numbers).values()) - {outcome.account.id}
    ids = [int(statement.number) for statement in outcome.statements]
    for ledger in entries.of_accounts(desk.db, others).values():
        ids += [e.id for e in in_force(ledger) if e.correction and e.cause == _CAUSE][-1:]
    return "Correction statements", lambda: bound(bill_papers(desk, ids))


@account_action(
    key="swap-meters",
    title="Swap crossed meters",
    confirm="Swap and rebill both",
    done="Swapped the meters.",
    undo="swap-meters",
    example='--with 0020 --from 2026-06-05 --reason "Meters crossed"',
    intro="For two neighbors who were each billed on the other's meter. Both are rebilled.",
    words="switched neighbor wrong meter",
    role="supervisor",
    why_not=if_closed,
    paper=_statements,
    lock_first=lock_numbers,
)
def swap_meters(
    books: AccountBooks,
    neighbor: Annotated[str, Input("Neighbor's account", ACCOUNT, flag="with")],
    since: Annotated[
        date,
        Input(
            "Crossed since",
            DATE,
            "The swap runs from the first day since then on which both meters were read.",
            flag="from",
        ),
    ],
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="how the crossing was found")
    check_day(since, books.desk.today(), "since")
    account = finding.account_by_number(books.desk, neighbor)
    if account.id == books.account.id:
        raise Refusal("That is this account. Give the neighbor's number.", "neighbor")
    check_open(account)
    other = books.other(account.id)
    day = _first_shared_day(books, other, since)
    mine, theirs = _from(books, day), _from(other, day)
    _check_reads(books, theirs, other, day)
    _check_reads(other, mine, books, day)
    remeterings = Remetering(books), Remetering(other)
    # Both come out before either goes in, since a meter is in one place at a time.
    my_last, their_last = _take_down(books, mine), _take_down(other, theirs)
    _put_up(books, my_last, theirs)
    _put_up(other, their_last, mine)
    books.notes.append(f"The meters and their reads are swapped from {short_date(day)}.")
    for each, opposite, remetering in zip((books, other), (other, books), remeterings, strict=True):
        before = each.balance()
        each.action.detail = f"With account {opposite.account.number} from {day}"
        remetering.rebill(reason, _CAUSE)
        forgone = _forgo_old_use(each, day)
        _tell(books, each, each.balance() - before, forgone)


def _sights(books: AccountBooks) -> dict[date, Decimal]:
    """Where the meter in place stood, on each day that it was seen."""
    account = books.account
    stays = meters.installations(books.db, [account.id])[account.id]
    reads = meters.reads(books.db, account.id)
    seen = {account.started_on: account.start_read}
    seen |= {read.day: read.reading for read in reads if read.kind != "estimate"}
    return seen | {stay.set_on: stay.set_read for stay in stays[1:]}


def _first_shared_day(books: AccountBooks, other: AccountBooks, since: date) -> date:
    shared = [day for day in _sights(books).keys() & _sights(other).keys() if day >= since]
    if not shared:
        raise Refusal(
            f"The two meters have not been read on the same day since {short_date(since)}. "
            "Give an earlier day, or key a read of one day for both.",
            "since",
        )
    return min(shared)


def _from(books: AccountBooks, day: date) -> _Metering:
    key = books.account.id
    for fault in meters.faults(books.db, [key]).get(key, []):
        if fault.end > day:
            raise Refusal(
                f"A meter fault is on file for account {books.account.number} up to "
                f"{short_date(fault.end)}. Swap from that day on, and adjust for the days before.",
                "since",
            )
    installed = meters.installations(books.db, [key])[key]
    first = installed_on(installed, day)
    later = [stay for stay in installed if stay.id > first.id]
    reads = [
        read
        for read in meters.reads(books.db, key)
        if read.day > day or (read.installation_id == first.id and first.set_on == day)
    ]
    return _Metering([replace(first, set_on=day, set_read=_sights(books)[day]), *later], reads)


def _check_reads(books: AccountBooks, taken: _Metering, other: AccountBooks, day: date) -> None:
    """Each bill keeps its period, so the other meter must have a read of its last day."""
    read_on = {read.day for read in taken.reads}
    for stored in live_bills(books, day):
        if (end := stored.posted.bill.end) not in read_on:
            raise Refusal(
                f"Bill {stored.id} of account {books.account.number} ends on {short_date(end)}, "
                f"and account {other.account.number} has no read of that day. Key that read, "
                "or cancel the bills from that one on and bill them again after the swap."
            )


def _take_down(books: AccountBooks, going: _Metering) -> Installation:
    """Gives the account's last installation, now removed on the day of the swap."""
    db, account = books.db, books.account
    first, *later = going.stays
    meters.delete_reads(db, [(account.id, read.day) for read in going.reads])
    for stay in later:
        delete_installation(books, stay)
    *earlier, last = meters.installations(db, [account.id])[account.id]
    if earlier and last.set_on == first.set_on:
        delete_installation(books, last)
        return earlier[-1]
    last = replace(last, removed_on=first.set_on, removed_read=first.set_read)
    reads = meters.reads_between(db, [account.id], first.set_on, first.set_on)
    last = replace(last, rollover=any(read.rollover for read in reads))
    meters.rewrite(db, last)
    return last


def _put_up(books: AccountBooks, last: Installation, coming: _Metering) -> None:
    db, account = books.db, books.account
    first, *later = coming.stays
    ids = {first.id: last.id}
    if last.set_on == first.set_on == account.started_on and _only_occupant(books):
        meters.rewrite(db, replace(first, id=last.id))  # the wrong meter was never here
        accounts.set_start(db, account.id, account.started_on, first.set_read)
    elif (last.meter, last.removed_read) == (first.meter, first.set_read):  # swapped back
        meters.rewrite(db, replace(first, id=last.id, set_on=last.set_on, set_read=last.set_read))
    else:
        later = coming.stays
    for stay in later:
        setting = meters.Setting(account.premises_id, stay.meter, stay.set_on, stay.set_read)
        [ids[stay.id]] = meters.install(db, [setting])
        meters.rewrite(db, replace(stay, id=ids[stay.id]))
    meters.put_reads(
        db,
        [
            replace(read, account_id=account.id, installation_id=ids[read.installation_id])
            for read in coming.reads
        ],
    )


def _only_occupant(books: AccountBooks) -> bool:
    place = books.account.premises_id
    return len(accounts.at_premises(books.db, [place])[place]) == 1


def _forgo_old_use(books: AccountBooks, day: date) -> Decimal:
    """Credit back what the swap adds for days that are too long ago, and say how much that is.

    It is measured from the bills as they were before any swap, so a second swap undoes the first.
    """
    limit = add_months(books.desk.today(), -CHARGED_MONTHS)
    standing = standing_of(books.desk, books.account.id)
    old: dict[int, Decimal] = {}
    for stored in live_bills(books, day):
        bill, debt = stored.posted.bill, standing.debt(stored.id)
        assert debt
        _reverse_credits(books, [version.id for version in debt.versions])
        unswapped = next(each for each in reversed(debt.versions) if each.cause != _CAUSE)
        old_days = max((min(bill.end, limit) - bill.start).days, 0)
        increase = bill.total - unswapped.amount
        old[stored.id] = round_cents(increase * old_days / (bill.end - bill.start).days)
    forgone = left = max(sum(old.values(), ZERO), ZERO)
    for bill_id, increase in old.items():
        if (amount := min(increase, left)) > 0:
            left -= amount
            note = f"Crossed meters: use before {short_date(limit)} is not charged"
            books.post("adjustment", -amount, about=bill_id, cause=_CAUSE, note=note)
    return forgone


def _reverse_credits(books: AccountBooks, bill_ids: Sequence[int]) -> None:
    for entry in in_force(books.entries()):
        if entry.kind == "adjustment" and entry.cause == _CAUSE and entry.about in bill_ids:
            books.reverse(entry, "The meters are swapped again", _CAUSE)


def _tell(books: AccountBooks, each: AccountBooks, change: Decimal, forgone: Decimal) -> None:
    name = f"Account {each.account.number}"
    way = "more to pay" if change > 0 else "back"
    books.figures.append((name, f"{dollars(abs(change))} {way}" if change else "No change"))
    if forgone:
        books.notes.append(
            f"{name} is charged for the last {CHARGED_MONTHS} months only, as for a meter error "
            f"under 7.45(7)(B)(v). {dollars(forgone)} for earlier use is credited back."
        )
    if change > 0:
        books.notes.append(
            f"{name} may not be cut off for the increase before it is due, 7.45(4)(E)(vi), nor "
            "ever for an increase on a bill issued over six months ago, 7.45(4)(E)(v)."
        )
