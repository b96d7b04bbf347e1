"""Call notes, and the self-read postcards that are recorded like them."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Annotated

from cs_desk.accounts.model import Account
from cs_desk.accounts.text import clean
from cs_desk.basics import inputs
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input
from cs_desk.collection.records import Note, NoteKind
from cs_desk.desk.accounts import finding
from cs_desk.desk.accounts.editing import check_open
from cs_desk.desk.actions.account_file import (
    if_closed,
)
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import Final, account_action
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.actions.printing import Printout
from cs_desk.desk.desk import Desk
from cs_desk.store.collection.records import NOTES
from cs_desk.store.ledger import accounts, meters

LONGEST_NOTE = 4000
_POSTCARD_DAYS = timedelta(10)


def words(label: str) -> Input:
    """The input for several lines of the clerk's own."""
    hint = "Never write a card, bank or social-security number."
    return Input(label, inputs.text(LONGEST_NOTE, lines=5), hint)


@account_action(
    key="note",
    title="Add a note",
    confirm="Save the note",
    done="Saved the note.",
    undo=Final("A note is part of the record. Add another that corrects it."),
    example='--text "Will pay on Friday."',
    words="call",
    shortcut="F3",
)
def add_note(books: AccountBooks, text: Annotated[str, words("What was said or done")]) -> None:
    text = clean(text, "text", LONGEST_NOTE, "what was said or done", lines=True)
    keep(books.desk, [books.account.id], "note", text)
    books.notes.append("It goes on the timeline for good, with your name.")


def keep(desk: Desk, account_ids: Iterable[int], kind: NoteKind, text: str) -> None:
    """Inside the caller's own action."""
    NOTES.add(desk.db, [Note(0, key, desk.today(), kind, text, desk.clerk) for key in account_ids])


def _postcard(desk: Desk, outcome: Outcome) -> Printout:
    return "Postcard", lambda: _cards(desk, [outcome.account])


@account_action(
    key="postcard",
    title="Send a self-read postcard",
    confirm="Make the postcard",
    done="Recorded the postcard.",
    undo=Final("It is on record as sent. If it was not, add a note that says so."),
    example="--pdf card.pdf",
    words="meter",
    why_not=if_closed,
    paper=_postcard,
)
def send_postcard(books: AccountBooks) -> None:
    """A card that cannot be printed is never recorded as sent."""
    _cards(books.desk, [books.account])
    _record_cards(books.desk, [books.account.id])
    books.notes.append("It asks the customer to read the meter, and is recorded as sent today.")


def send_postcards(desk: Desk, account_ids: Sequence[int]) -> bytes:
    """One PDF of cards, each recorded on its account as sent, 7.45(6)(C)."""
    desk.require("clerk", "send a postcard")
    if not account_ids:
        raise Refusal("No account is chosen. Choose those that need a card.")
    found = accounts.load(desk.db, account_ids)
    if len(found) != len(set(account_ids)):
        raise finding.no_account()
    for account in found.values():
        check_open(account)
    cards = _cards(desk, list(found.values()))
    with desk.action("postcard", *about([account.number for account in found.values()])):
        _record_cards(desk, found)
    return cards


def _record_cards(desk: Desk, account_ids: Iterable[int]) -> None:
    keep(desk, account_ids, "postcard", f"To be returned by {desk.today() + _POSTCARD_DAYS}.")


def _cards(desk: Desk, addressed: Sequence[Account]) -> bytes:
    from cs_desk.documents.kit.writer import Batch
    from cs_desk.documents.letters.postcard import self_read_postcard

    letterhead, today = desk.settings().letterhead, desk.today()
    installed = meters.installations(desk.db, [account.id for account in addressed])
    batch, back_by = Batch("Self-read postcards"), today + _POSTCARD_DAYS
    for account in addressed:
        meter = installed[account.id][-1].meter
        batch.add(
            self_read_postcard(
                letterhead, account.addressee, today, back_by, meter=meter.number, dials=meter.dials
            )
        )
    return batch.finish()


def about(numbers: Sequence[str]) -> tuple[str, str]:
    """The account and detail of one audit row for work on one account or many."""
    return (numbers[0], "") if len(numbers) == 1 else ("", f"Accounts {', '.join(numbers)}")
