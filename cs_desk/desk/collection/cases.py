"""Loading accounts' histories for the rules, one or many in the same few queries."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

from cs_desk.basics.names import fold
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.collection.arrears import Arrears
from cs_desk.collection.case import Case
from cs_desk.desk.accounts import finding
from cs_desk.desk.desk import Desk
from cs_desk.ledger.open_items import OpenItems
from cs_desk.ledger.standing import standing
from cs_desk.store.collection import demands, weather
from cs_desk.store.collection.records import HOLDS, standing_notices
from cs_desk.store.ledger import accounts, bills, entries, histories, open_items

# Small, since a single file keeps writers waiting for as long as one chunk is being read.
CHUNK = 250


def chunks(
    ids: Sequence[int], progress: Progress = unwatched, text: str = ""
) -> Iterator[Sequence[int]]:
    for start in range(0, len(ids), CHUNK):
        progress(start, len(ids), text)
        yield ids[start : start + CHUNK]


def load_arrears(
    desk: Desk, ids: Sequence[int], items: Mapping[int, OpenItems] | None = None
) -> dict[int, Arrears]:
    """In the order asked for, from what is open and without the years behind it."""
    if not ids:
        return {}
    db, today = desk.db, desk.today()
    with db.snapshot():
        lasts = timedelta(desk.settings().notice_lapse_days)
        found, items = accounts.load(db, ids), items or open_items.load(db, ids)
        plans, events = histories.payment_plans(db, ids), accounts.events(db, ids)
        holds, notices = HOLDS.of_accounts(db, ids), standing_notices(db, ids)
        noticed = {
            key: min(unlapsed)
            for key, sent in notices.items()
            if (unlapsed := [n.through_entry for n in sent if today <= n.disconnect_on + lasts])
        }
        demanded = demands.unpaid(db, [k for k, each in found.items() if each.status != "closed"])
        ledgers = entries.posted_after(db, noticed)
        pledged = [key for key in ids if any(hold.kind == "pledge" for hold in holds[key])]
        periods = bills.periods(db, {*pledged, *bills.ending_estimated(db, ids)})
        others, freezes = open_items.on_other_accounts(db, ids), weather.emergencies(db)
        deferring = weather.deferring(db)
        skies = {fold(each.county): each for each in weather.since(db, today) if each.day == today}
    if len(found) != len(set(ids)):
        raise finding.no_account()
    loaded = {}
    for key in ids:
        county = fold(found[key].premises.county)
        loaded[key] = Arrears(
            account=found[key],
            today=today,
            open=items[key],
            entries=ledgers.get(key, ()),
            periods=periods.get(key, ()),
            events=events.get(key, ()),
            plans=plans.get(key, ()),
            recorded_holds=holds[key],
            demands=demanded.get(key, ()),
            notices=notices[key],
            notice_lasts=lasts,
            other_accounts=others.get(key, ()),
            freezes=freezes.get(county, frozenset()),
            deferring=deferring.get(county, frozenset()),
            weather=skies.get(county),
        )
    return loaded


def load_cases(desk: Desk, ids: Sequence[int]) -> dict[int, Case]:
    """In the order asked for, each with its whole history."""
    if not ids:
        return {}
    with desk.db.snapshot():
        found, periods = histories.load(desk.db, ids), bills.periods(desk.db, ids)
        standings = {key: standing(history, desk.today()) for key, history in found.items()}
        loaded = load_arrears(desk, ids, {key: each.open for key, each in standings.items()})
    cases = {}
    for key, arrears in loaded.items():
        whole: dict[str, Any] = {"entries": found[key].entries, "periods": periods.get(key, ())}
        cases[key] = Case(**vars(arrears) | whole, standing=standings[key])
    return cases


def load_case(desk: Desk, account_id: int) -> Case:
    return load_cases(desk, [account_id])[account_id]
