"""Taking a whole import back, while nothing rests on it."""

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import short_date
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.desk.desk import Desk
from cs_desk.desk.importing.undoers import AccountUndoer, PaymentUndoer, ReadUndoer, Undoer
from cs_desk.store import import_history
from cs_desk.store.import_history import PastImport, Undone
from cs_desk.store.ledger import accounts

__all__ = ["PastImport", "past_imports", "preview_undo", "taken_back", "undo_import"]

UNDOERS: dict[str, type[Undoer]] = {
    "accounts": AccountUndoer,
    "reads": ReadUndoer,
    "payments": PaymentUndoer,
}
# These post nothing, so they are not recorded. Each is undone by the command beside it.
UNDONE_BY_COMMAND = {
    "temperatures import": "temperatures import",
    "temperatures normals": "temperatures normals",
    "tariff import": "tariff import",
    "factor set": "factor withdraw",
}


def past_imports(desk: Desk) -> list[PastImport]:
    return import_history.listed(desk.db)


def taken_back(past: PastImport) -> str:
    undone = past.undone
    return f"{short_date(undone.at)} by {undone.clerk}: {undone.reason}" if undone else ""


def preview_undo(desk: Desk, number: int, progress: Progress = unwatched) -> list[str]:
    """What `undo_import` would say, or its refusal. It keeps no other desk waiting."""
    with desk.db.snapshot():
        return _go_through(desk, number, None, progress)


def undo_import(desk: Desk, number: int, reason: str, progress: Progress = unwatched) -> list[str]:
    """All of it or none. Gives what was done, in sentences."""
    desk.require("supervisor", "take back an import")
    reason = clean(reason, "reason", required="why the import is taken back")
    with desk.action("undo-import", needs="supervisor") as action:
        desk.db.lock_name("import")
        notes = _go_through(desk, number, reason, progress)
        import_history.mark_undone(desk.db, number, Undone(reason, desk.clerk, desk.now()))
        action.detail = f"Import {number}: {reason}. {notes[0]}"
    return notes


def _go_through(desk: Desk, number: int, reason: str | None, progress: Progress) -> list[str]:
    past = next((each for each in past_imports(desk) if each.number == number), None)
    if past is None:
        raise Refusal(f"There is no import {number}. `cs-desk imports` lists them.")
    if past.undone:
        raise Refusal(f"Import {number} was taken back on {taken_back(past)}")
    undoer = UNDOERS[past.kind](desk, number, reason)
    places = import_history.places(desk.db, number)
    for done, place in enumerate(places):
        progress(done, len(places), "Taking it back" if reason else "Looking it over")
        undoer.take_back(import_history.part(desk.db, number, place))
    if undoer.resting:
        raise _refusal(desk, undoer)
    return undoer.notes()


def _refusal(desk: Desk, undoer: Undoer) -> Refusal:
    found = accounts.load(desk.db, {key for key, _ in undoer.named})
    lines = [f"Account {found[key].number}: {what}." for key, what in undoer.named]
    if more := undoer.resting - len(lines):
        lines.append(f"There are {more:,} more.")
    opening = (
        f"Import {undoer.number} cannot be taken back, because later work rests on it. "
        "Undo that first, or mend the accounts one by one."
    )
    return Refusal("\n".join([opening, *lines]))
