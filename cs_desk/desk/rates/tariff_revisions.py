"""Revisions of a tariff: those that ship with the program, and those that a utility enters."""

from hashlib import sha256
from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.store import stamps, tariffs
from cs_desk.store.tariffs import Revision
from cs_desk.tariffs.checks import problems
from cs_desk.tariffs.model import Tariff
from cs_desk.tariffs.reader import parse_tariff, shipped_files

if TYPE_CHECKING:
    from cs_desk.desk.desk import Desk

__all__ = ["Revision", "current_revision", "load_shipped", "revisions", "save_tariff", "tariff_at"]

MAX_NOTE = 500


def load_shipped(desk: "Desk") -> None:
    """Store each shipped file that the database has never seen.

    So an older release cannot undo a newer one, and none displaces what a utility entered.
    On a server this waits for the next supervisor to sign in.
    """
    if desk.db.read_only or not desk.may("supervisor"):
        return
    texts = [path.read_text(encoding="utf-8") for path in shipped_files()]
    files = {sha256(text.encode()).hexdigest(): text for text in texts}
    if files.keys() <= tariffs.shipped_digests(desk.db):
        return
    with desk.action("shipped tariffs", needs="supervisor") as action:
        stamps.hold(desk.db, "tariffs")
        seen = tariffs.shipped_digests(desk.db)
        new = {digest: parse_tariff(text) for digest, text in files.items() if digest not in seen}
        for digest, tariff in new.items():
            tariffs.add(desk.db, tariff, desk.clerk, desk.now(), digest=digest)
        action.detail = ", ".join(tariff.name for tariff in new.values())
        if not new:
            action.skip()


def revisions(desk: "Desk", utility: str) -> list[Revision]:
    """Newest first."""
    return [revision for revision in tariffs.revisions(desk.db) if revision.utility == utility]


def current_revision(desk: "Desk", utility: str) -> int | None:
    revision = tariffs.in_force(desk.db).get(utility)
    return revision.id if revision else None


def tariff_at(desk: "Desk", revision: int) -> Tariff:
    tariff = tariffs.load(desk.db, revision)
    if tariff is None:
        raise Refusal(f"There is no tariff revision {revision}. Choose one from the list.")
    return tariff


def save_tariff(desk: "Desk", tariff: Tariff, base: int | None, note: str = "") -> int:
    """Put a revision in force. `base` is the one that was edited, or None for a new utility."""
    desk.require("supervisor", "change a tariff")
    if found := problems(tariff):
        raise Refusals(found, "The tariff was not saved:")
    if len(note) > MAX_NOTE:
        raise Refusal(f"The note is too long. Keep it to {MAX_NOTE} characters.", "note")
    with desk.action("tariff", needs="supervisor") as action:
        stamps.hold(desk.db, "tariffs")
        current = tariffs.in_force(desk.db).get(tariff.utility)
        if current and tariff == tariff_at(desk, current.id):
            action.skip()
            return current.id
        if current and current.id != base:
            raise _stale(desk, current, base)
        revision = tariffs.add(desk.db, tariff, desk.clerk, desk.now(), note)
        action.detail = f"{tariff.name}, revision {revision}" + (f": {note}" if note else "")
    return revision


def _stale(desk: "Desk", current: Revision, base: int | None) -> Refusal:
    if base is None:
        return Refusal(
            f'The utility "{current.utility}" is already on file. '
            "Edit its tariff, or give the new one another key.",
            "utility",
        )
    before, after = tariff_at(desk, base), tariff_at(desk, current.id)
    parts = [
        part.replace("_", " ")
        for part in Tariff.__struct_fields__
        if getattr(before, part) != getattr(after, part)
    ]
    return Refusal(
        f"{current.clerk} saved revision {current.id} of this tariff while you were editing it "
        f"(changed: {', '.join(parts) or 'nothing'}). Open it again and repeat your change."
    )
