"""The ledger itself."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal

from cs_desk.basics.money import ZERO, from_cents
from cs_desk.ledger.entries import Entry
from cs_desk.store.database import Database
from cs_desk.store.ledger.columns import Ids, day, day_or_none
from cs_desk.store.mapper import MappedTable

_ENTRIES = MappedTable(
    "entries",
    Entry,
    amount="cents",
    deposit="deposit_cents",
    cash="cash_cents",
    relief="relief_cents",
    due="due_on",
    discount="discount_cents",
    received="received_on",
)


def reserve(db: Database, count: int) -> Sequence[int]:
    """Take these only under the account's lock: an account's entries are in id order."""
    return db.reserve_ids("entries", count)


def add(db: Database, entries: Iterable[Entry]) -> None:
    _ENTRIES.insert(db, entries)


def load(db: Database, ids: Ids) -> dict[int, Entry]:
    return _ENTRIES.keyed(db, "id", "FROM entries WHERE id IN ?", ids)


def of_accounts(db: Database, account_ids: Ids) -> dict[int, list[Entry]]:
    return _ENTRIES.of_accounts(db, account_ids)


def of_account(db: Database, account_id: int) -> list[Entry]:
    return of_accounts(db, [account_id])[account_id]


def reversed_among(db: Database, ids: Ids) -> set[int]:
    sql = "SELECT reverses FROM entries WHERE reverses IN ? AND reverses IS NOT NULL"
    return set(db.column(sql, [ids]))


def last_bearing_on_payments(db: Database, account_ids: Ids) -> dict[int, date]:
    """A payment received before this day needs its account's history: it may earn a discount, or
    it came before something that is posted already."""
    found: dict[int, date] = {}
    for key, offer_ends, latest in db.query(
        """SELECT account_id, max(discount_by),
                  max(CASE WHEN kind <> 'bill' OR about IS NOT NULL OR reverses IS NOT NULL
                           THEN day END)
           FROM entries WHERE account_id IN ? GROUP BY account_id
           UNION ALL SELECT account_id, NULL, COALESCE(ended_on, made_on) FROM deferrals
           WHERE account_id IN ?""",
        (account_ids, account_ids),
    ):
        after_offer = day(offer_ends) + timedelta(1) if offer_ends else date.min
        found[key] = max(found.get(key, date.min), after_offer, day_or_none(latest) or date.min)
    return found


def posted_after(db: Database, last_ids: Mapping[int, int]) -> dict[int, list[Entry]]:
    """Each account's entries after the one given for it."""
    found: dict[int, list[Entry]] = {}
    if last_ids:
        earliest = min(last_ids.values())
        for entry in _ENTRIES.where(db, "account_id IN ? AND id > ?", last_ids.keys(), earliest):
            if entry.id > last_ids[entry.account_id]:
                found.setdefault(entry.account_id, []).append(entry)
    return found


def since_last_bill(db: Database, account_ids: Ids) -> dict[int, dict[str, Decimal]]:
    """What has moved each balance after the last bill that stands, by kind. A mistake since then
    and its reversal cancel out, as do a check's return and its restoring. Any other reversal is
    a kind apart. An account with nothing since is left out."""
    found: dict[int, dict[str, Decimal]] = {}
    for key, kind, cents in db.query(
        """WITH billed AS MATERIALIZED (
             SELECT a.id, COALESCE((
               SELECT b.id FROM entries b WHERE b.account_id = a.id AND b.kind = 'bill'
               AND b.reverses IS NULL AND 0 = (SELECT count(*) FROM entries WHERE reverses = b.id)
               ORDER BY b.id DESC LIMIT 1), 0) AS entry_id
             FROM accounts a WHERE a.id IN ?)
           SELECT e.account_id, CASE WHEN e.reverses IS NULL THEN e.kind
                    WHEN e.reverses > billed.entry_id AND e.cause <> 'returned' THEN e.kind
                    WHEN 0 < (SELECT count(*) FROM restored_payments r
                              WHERE r.entry_id = e.reverses) THEN e.kind
                    ELSE 'reversal' END, e.cents FROM billed CROSS JOIN entries e
           WHERE e.account_id = billed.id AND e.id > billed.entry_id""",
        [account_ids],
    ):
        kinds = found.setdefault(key, {})
        kinds[kind] = kinds.get(kind, ZERO) + from_cents(cents)
    return found


def tokens_used(db: Database, tokens: Sequence[str]) -> set[str]:
    return set(db.column("SELECT token FROM payment_tokens WHERE token IN ?", [tokens]))


def add_tokens(db: Database, tokens: Iterable[tuple[str, int]]) -> None:
    db.insert_many("payment_tokens", ("token", "entry_id"), tokens)


def last_id(db: Database, account_id: int) -> int:
    return db.value("SELECT max(id) FROM entries WHERE account_id = ?", [account_id]) or 0
