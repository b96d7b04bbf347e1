"""Format 2 stores what is open on each account, and it is never worse for the customer."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from cs_desk.basics.names import fold
from cs_desk.collection.arrears import Arrears
from cs_desk.collection.records import Hold
from cs_desk.ledger.allocation import Allocation, replay
from cs_desk.ledger.history import History
from cs_desk.ledger.open_items import unpaid
from cs_desk.store.collection import weather
from cs_desk.store.collection.records import HOLDS, NOTICES
from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts, bills, histories, open_items
from cs_desk.store.run.runs import account_chunks
from cs_desk.store.upgrades import findings, leftovers
from cs_desk.store.upgrades.findings import Finding
from cs_desk.store.upgrades.never_worse import BothFormats, could_differ
from cs_desk.store.upgrades.upgrade import Upgrade

_AT_ONCE = 250
_NO_LAPSE = timedelta(36_500)  # format 1's notices never lapsed, and the new limit is a setting


def fill(db: Database, upgrade: Upgrade) -> None:
    today, done, total = upgrade.now.date(), 0, db.value("SELECT count(*) FROM accounts")
    for ids in account_chunks(db, "", _AT_ONCE):
        upgrade.progress(done, total, "Upgrading the accounts")
        done += len(ids)
        found = histories.load(db, ids)
        replayed = {key: replay(history) for key, history in found.items()}
        listed: list[Finding] = []
        eased = []
        owing = [key for key in ids if replayed[key].open_items.parts and could_differ(found[key])]
        for key, account in _arrears(db, owing, found, replayed, today):
            compared = BothFormats(found[key], account)
            listed += _changes(key, compared)
            if compared.moves or compared.exclusions:
                _keep_terms(db, key, compared, upgrade.clerk)
                eased.append(key)
        replayed |= {key: replay(history) for key, history in histories.load(db, eased).items()}
        open_items.put_replayed(db, replayed)
        for key, history in found.items():
            listed += [*leftovers.write_offs(history), *leftovers.discounts(history, replayed[key])]
        findings.add(db, listed, today)


def _arrears(
    db: Database,
    ids: Sequence[int],
    found: Mapping[int, History],
    replayed: Mapping[int, Allocation],
    today: date,
) -> Iterator[tuple[int, Arrears]]:
    if not ids:
        return
    periods, events = bills.periods(db, ids), accounts.events(db, ids)
    holds, notices = HOLDS.of_accounts(db, ids), NOTICES.of_accounts(db, ids)
    freezes = weather.emergencies(db)
    for key, account in accounts.load(db, ids).items():
        frozen = freezes.get(fold(account.premises.county), frozenset())
        arrears = Arrears(
            account=account,
            today=today,
            open=replayed[key].open_items,
            entries=found[key].entries,
            periods=periods.get(key, ()),
            events=events.get(key, ()),
            plans=found[key].plans,
            recorded_holds=holds[key],
            demands=(),
            notices=notices[key],
            notice_lasts=_NO_LAPSE,
            other_accounts=(),
            freezes=frozen,
            deferring=frozen,
            weather=None,
        )
        yield key, arrears


def _keep_terms(db: Database, account_id: int, compared: BothFormats, clerk: str) -> None:
    for move in compared.moves.values():
        histories.add_due_move(db, account_id, move, clerk)
    for each in compared.exclusions.values():
        hold = Hold(
            id=0,
            account_id=account_id,
            kind="excluded",
            first=each.first,
            last=None,
            entry_id=each.entry_id,
            amount=each.amount,
            detail=each.ground,
            clerk=clerk,
            made_on=each.made_on,
        )
        HOLDS.add(db, [hold])


def _changes(key: int, compared: BothFormats) -> Iterator[Finding]:
    new = compared.new
    if (before := compared.old.past_due(new.today)) != new.past_due:
        yield Finding(account_id=key, kind="past-due", amount=before, now=new.past_due)
    for entry_id, move in compared.moves.items():
        owed = unpaid(part for part in new.open.parts if part.entry_id == entry_id)
        yield Finding(
            account_id=key, kind="date-kept", entry_id=entry_id, amount=owed, due=move.due
        )
    for entry_id, each in compared.exclusions.items():
        yield Finding(account_id=key, kind="exclusion-kept", entry_id=entry_id, amount=each.amount)
