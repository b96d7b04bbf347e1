"""Finding an account."""

from collections.abc import Callable, Collection, Iterable

from cs_desk.accounts.model import Account, Match
from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.names import fold
from cs_desk.desk.desk import Desk
from cs_desk.store.database import Database
from cs_desk.store.ledger import accounts

LONGEST_SEARCH = 200
_CANDIDATES = 200  # enough to rank; a caller with a commoner name gives another word


def search(desk: Desk, text: str, limit: int = 50) -> list[Match]:
    """Exact account and meter numbers first, then the closest names, open accounts ahead."""
    wanted = "".join(filter(str.isprintable, fold(text[:LONGEST_SEARCH])))
    if not wanted:
        return []
    db = desk.db
    numbered = accounts.by_number(db, [wanted]).get(wanted)
    metered = accounts.by_meter(db, [wanted]).get(wanted)
    ids = {numbered, metered, *accounts.search(db, wanted, max(limit, _CANDIDATES))}
    words = wanted.split()

    def rank(match: Match) -> tuple[object, ...]:
        name = fold(match.name)
        known = f" {name} {fold(match.address)} "
        whole = sum(f" {word} " in known for word in words)
        begun = sum(f" {word}" in known for word in words)
        closed = match.status == "closed"
        return match.id != numbered, match.id != metered, -whole, -begun, closed, name, match.id

    return sorted(accounts.matches(db, [key for key in ids if key]), key=rank)[:limit]


def has_accounts(desk: Desk) -> bool:
    return accounts.any_on_file(desk.db)


def account(desk: Desk, account_id: int) -> Account:
    found = accounts.load(desk.db, [account_id])
    if not found:
        raise no_account()
    return found[account_id]


def no_account() -> Refusal:
    return Refusal("That account is not on file. Search for it again.", "account")


def locked(desk: Desk, account_id: int) -> Account:
    """No other desk can now act on it, or on its customer's others, until this transaction ends."""
    desk.db.lock("accounts", accounts.of_same_customer(desk.db, account_id))
    return account(desk, account_id)


def account_by_number(desk: Desk, number: str) -> Account:
    found = accounts_by_number(desk, [number])
    if not found:
        raise Refusal(
            f"There is no account {quoted(number)}. Check the number, with any leading zeros.",
            "account",
        )
    return account(desk, found[number])


def accounts_by_number(desk: Desk, numbers: Iterable[str]) -> dict[str, int]:
    """Each known number, as given, with its account's id."""
    return _looked_up(desk, numbers, accounts.by_number)


def accounts_by_meter(desk: Desk, numbers: Iterable[str]) -> dict[str, int]:
    """Each known meter, as given, with the account that it serves or last served."""
    return _looked_up(desk, numbers, accounts.by_meter)


def _looked_up(
    desk: Desk, numbers: Iterable[str], look: Callable[[Database, Collection[str]], dict[str, int]]
) -> dict[str, int]:
    folded = {number: fold(number) for number in numbers}
    ids = look(desk.db, [key for key in folded.values() if key.isprintable()])
    return {number: ids[key] for number, key in folded.items() if key in ids}
