"""Call notes, and the self-read postcards that are recorded like them."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from cs_desk.basics.errors import Refusal
from cs_desk.billing.care.records import Note, NoteKind
from cs_desk.billing.ledger.text import clean
from cs_desk.desk.ledger import finding
from cs_desk.desk.ledger.accounts import check_open
from cs_desk.desk.opening import Desk
from cs_desk.store.care.records import NOTES
from cs_desk.store.ledger import accounts, meters

LONGEST_NOTE = 4000
_POSTCARD_DAYS = timedelta(10)


def add_note(desk: Desk, account_id: int, text: str, token: str = "") -> None:
    text = clean(text, "text", LONGEST_NOTE, "what was said or done", lines=True)
    with desk.action("note", token=token) as action:
        action.account = finding.account(desk, account_id).number
        if not action.repeat:
            keep(desk, [account_id], "note", text)


def keep(desk: Desk, account_ids: Iterable[int], kind: NoteKind, text: str) -> None:
    """Inside the caller's own action."""
    NOTES.add(desk.db, [Note(0, key, desk.today(), kind, text, desk.clerk) for key in account_ids])


def send_postcards(desk: Desk, account_ids: Sequence[int]) -> bytes:
    """One PDF of cards, each recorded on its account as sent, 7.45(6)(C)."""
    from cs_desk.documents.kit.writer import Batch
    from cs_desk.documents.letters.postcard import self_read_postcard

    desk.require("clerk", "send a postcard")
    if not account_ids:
        raise Refusal("No account is chosen. Choose those that need a card.")
    letterhead, today = desk.settings().letterhead, desk.today()
    found, installed = (
        accounts.load(desk.db, account_ids),
        meters.installations(desk.db, account_ids),
    )
    batch, back_by = Batch("Self-read postcards"), today + _POSTCARD_DAYS
    if len(found) != len(set(account_ids)):
        raise finding.no_account()
    for account in found.values():
        check_open(account)
        meter = installed[account.id][-1].meter
        batch.add(
            self_read_postcard(
                letterhead, account.addressee, today, back_by, meter=meter.number, dials=meter.dials
            )
        )
    cards = batch.finish()
    numbers = [account.number for account in found.values()]
    with desk.action("self-read postcard", *about(numbers)):
        keep(desk, found, "postcard", f"To be returned by {back_by}.")
    return cards


def about(numbers: Sequence[str]) -> tuple[str, str]:
    """The account and detail of one audit row for work on one account or many."""
    return (numbers[0], "") if len(numbers) == 1 else ("", f"Accounts {', '.join(numbers)}")
