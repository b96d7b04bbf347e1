"""Loading accounts' histories for the rules, one or many in the same few queries."""

from collections.abc import Iterator, Sequence

from cs_desk.basics.names import fold
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.billing.care.case import Case
from cs_desk.billing.ledger.allocation import standing
from cs_desk.desk.ledger import finding
from cs_desk.desk.opening import Desk
from cs_desk.store.care import weather
from cs_desk.store.care.records import HOLDS, NOTICES
from cs_desk.store.ledger import accounts, bills, entries, waiting

# Small, since a single file keeps writers waiting for as long as one chunk is being read.
CHUNK = 250


def chunks(
    ids: Sequence[int], progress: Progress = unwatched, text: str = ""
) -> Iterator[Sequence[int]]:
    for start in range(0, len(ids), CHUNK):
        progress(start, len(ids), text)
        yield ids[start : start + CHUNK]


def load_cases(desk: Desk, ids: Sequence[int]) -> dict[int, Case]:
    """In the order asked for."""
    if not ids:
        return {}
    db, today = desk.db, desk.today()
    with db.snapshot():
        found = accounts.load(db, ids)
        ledgers, periods = entries.of_accounts(db, ids), bills.periods(db, ids)
        moves, plans = waiting.due_moves(db, ids), waiting.deferrals(db, ids)
        events = accounts.events(db, ids)
        holds, notices = HOLDS.of_accounts(db, ids), NOTICES.of_accounts(db, ids)
        freezes = weather.emergencies(db)
        skies = {fold(each.county): each for each in weather.since(db, today) if each.day == today}
    if len(found) != len(set(ids)):
        raise finding.no_account()
    cases = {}
    for key in ids:
        account, ledger, deferrals = found[key], ledgers[key], plans.get(key, ())
        county = fold(account.premises.county)
        cases[key] = Case(
            account,
            ledger,
            standing(ledger, today, moves.get(key, ()), deferrals, ahead=True),
            periods.get(key, ()),
            events.get(key, ()),
            deferrals,
            holds[key],
            notices[key],
            freezes.get(county, frozenset()),
            skies.get(county),
        )
    return cases


def load_case(desk: Desk, account_id: int) -> Case:
    return load_cases(desk, [account_id])[account_id]


def locked_case(desk: Desk, account_id: int) -> Case:
    desk.db.lock("accounts", [account_id])
    return load_case(desk, account_id)
