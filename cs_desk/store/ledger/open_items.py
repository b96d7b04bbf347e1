"""What is open on each account, and which of its bills were paid late."""

from collections.abc import Collection, Mapping
from datetime import date

from cs_desk.accounts.model import OtherAccount
from cs_desk.basics.money import from_cents, to_cents
from cs_desk.ledger.allocation import Allocation
from cs_desk.ledger.open_items import NOTHING_OPEN, Credit, OpenItems, Part
from cs_desk.store.database import Database, Row
from cs_desk.store.ledger.columns import Ids, day, day_or_none, iso

_PART = (
    "account_id", "place", "debt_id", "entry_id", "cents", "ages_from", "due_on", "late_after",
    "increase", "awaits_bill_after", "plan_id", "installment", "ground", "protected_through",
    "written_off",
)  # fmt: skip
_CREDIT = ("account_id", "place", "day", "cents", "source")


def load(db: Database, account_ids: Ids) -> dict[int, OpenItems]:
    parts: dict[int, list[Part]] = {}
    where = "WHERE account_id IN ? ORDER BY account_id, place"
    for row in db.query(f"SELECT {', '.join(_PART)} FROM open_parts {where}", [account_ids]):
        parts.setdefault(row[0], []).append(_part(row))
    credits: dict[int, list[Credit]] = {}
    sql = f"SELECT account_id, day, cents, source FROM open_credits {where}"
    for key, on, cents, source in db.query(sql, [account_ids]):
        credits.setdefault(key, []).append(Credit(day(on), from_cents(cents), source))
    found = dict.fromkeys(account_ids, NOTHING_OPEN)
    for key in parts.keys() | credits.keys():
        found[key] = OpenItems(tuple(parts.get(key, ())), tuple(credits.get(key, ())))
    return found


def _part(row: Row) -> Part:
    (
        _, _, debt_id, entry_id, cents, ages_from, due, late_after, increase, awaits, plan_id,
        installment, ground, protected_through, written_off,
    ) = row  # fmt: skip
    return Part(
        debt_id=debt_id,
        entry_id=entry_id,
        unpaid=from_cents(cents),
        ages_from=day(ages_from),
        due=day(due),
        late_after=day_or_none(late_after),
        increase=increase,
        awaits_bill_after=awaits,
        plan_id=plan_id,
        installment=installment,
        ground=ground,
        protected_through=day_or_none(protected_through),
        written_off=written_off == 1,
    )


def _row(account_id: int, place: int, p: Part) -> Row:
    return (
        account_id, place, p.debt_id, p.entry_id, to_cents(p.unpaid), iso(p.ages_from), iso(p.due),
        p.late_after and iso(p.late_after), p.increase, p.awaits_bill_after, p.plan_id,
        p.installment, p.ground, p.protected_through, int(p.written_off),
    )  # fmt: skip


def put(db: Database, accounts: Mapping[int, OpenItems]) -> None:
    """In place of all that these accounts had open."""
    for table in ("open_parts", "open_credits"):
        db.execute(f"DELETE FROM {table} WHERE account_id IN ?", [accounts.keys()])
    parts, credits = [], []
    for key, items in accounts.items():
        parts += [_row(key, place, part) for place, part in enumerate(items.parts)]
        credits += [
            (key, place, iso(credit.day), to_cents(credit.amount), credit.source)
            for place, credit in enumerate(items.credits)
        ]
    db.insert_many("open_parts", _PART, parts)
    db.insert_many("open_credits", _CREDIT, credits)


def put_replayed(db: Database, replayed: Mapping[int, Allocation]) -> None:
    """All that is stored of these accounts, from a replay of their whole history."""
    if replayed:
        put(db, {key: each.open_items for key, each in replayed.items()})
        db.execute("DELETE FROM late_payments WHERE account_id IN ?", [replayed.keys()])
        add_paid_late(db, [(k, debt) for k, each in replayed.items() for debt in each.paid_late])


def add_paid_late(db: Database, late: Collection[tuple[int, int]]) -> None:
    """Each pair is an account and a debt."""
    sql = "INSERT INTO late_payments (account_id, debt_id) VALUES (?, ?) ON CONFLICT DO NOTHING"
    if late:
        db.execute_many(sql, late)


def paid_late(db: Database, account_ids: Ids) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {key: set() for key in account_ids}
    sql = "SELECT account_id, debt_id FROM late_payments WHERE account_id IN ?"
    for key, debt_id in db.query(sql, [account_ids]):
        found[key].add(debt_id)
    return found


def on_other_accounts(db: Database, account_ids: Ids) -> dict[int, list[OtherAccount]]:
    """The same customer's other accounts that have anything open, oldest first."""
    rows = db.query(
        """SELECT a.id, o.id, o.number, o.stopped_on FROM accounts a
           JOIN accounts o ON o.customer_id = a.customer_id AND o.id <> a.id
           WHERE a.id IN ? ORDER BY o.id""",
        [account_ids],
    )
    found: dict[int, list[OtherAccount]] = {}
    items = load(db, {other for _, other, _, _ in rows}) if rows else {}
    for key, other, number, stopped in rows:
        if items[other] != NOTHING_OPEN:
            account = OtherAccount(other, number, stopped is not None, items[other])
            found.setdefault(key, []).append(account)
    return found


def behind(db: Database, status: str, due_before: date) -> list[int]:
    """Accounts in that state with something asked for, and unpaid, that was due before a day."""
    return db.column(
        """SELECT id FROM accounts WHERE status = ? AND id IN (
             SELECT account_id FROM open_parts
             WHERE due_on < ? AND awaits_bill_after IS NULL AND written_off = 0) ORDER BY id""",
        (status, due_before),
    )
