"""Looking after the database itself: backups, restoring, moving and checking."""

from datetime import datetime
from pathlib import Path

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.desk.desk import Desk
from cs_desk.desk.locations import locate
from cs_desk.store import audit
from cs_desk.store.connecting import tools
from cs_desk.store.errors import Damaged
from cs_desk.store.location import Location, Server, parse_location
from cs_desk.store.upgrades.upgrade import Told, untold
from cs_desk.store.upkeep import backups, restoring
from cs_desk.store.upkeep.backups import Backup
from cs_desk.store.upkeep.copying import Proof

__all__ = [
    "AFTER_FAILED_CHECK",
    "Backup",
    "Progress",
    "Proof",
    "automatic_backups",
    "back_up",
    "backup_folder",
    "check",
    "daily_backup",
    "may_restore",
    "move",
    "restore",
    "restore_into",
    "restore_preview",
]

AFTER_FAILED_CHECK = (
    "Post nothing more until this is explained. To put guards back, move the data to a new "
    "database; for damage or books that disagree, restore a backup from before the fault."
)


def back_up(desk: Desk, path: Path, progress: Progress = unwatched) -> None:
    """Write the whole database to one file while the desks go on working."""
    desk.require("supervisor", "back up the database")
    backups.write_backup(desk.db, _file(path), progress)


def backup_folder(desk: Desk) -> Path:
    return backups.backup_folder(desk.db.location)


def automatic_backups(desk: Desk) -> list[Backup]:
    """Newest first."""
    return backups.automatic_backups(desk.db.location)


def _daily_backup_due(desk: Desk) -> bool:
    """A server's backups are its administrator's job, and the demo holds nothing to lose."""
    if desk.shared or desk.demo or desk.db.read_only or not audit.anything_entered(desk.db):
        return False
    made = backups.automatic_backups(desk.db.location)
    return not any(old.occasion == "daily" and old.made.date() == desk.today() for old in made)


def daily_backup(desk: Desk, progress: Progress = unwatched) -> Path | None:
    """Make today's backup, unless it has been made."""
    if not _daily_backup_due(desk):
        return None
    try:
        path = backups.write_automatic(desk.db, "daily", desk.now(), progress)
    except Damaged:
        raise
    except Refusal as refusal:
        raise Refusal(f"Today's automatic backup was not made. {refusal.message}") from None
    backups.prune(desk.db.location, spare=path)
    return path


def may_restore(desk: Desk) -> bool:
    return desk.db.owns()


def restore_preview(desk: Desk, backup: Path) -> list[str]:
    """What restoring would do, in sentences."""
    then = restoring.last_action(_file(backup))
    if then is None:
        return [f"{backup.name} holds no work, so this empties the database."]
    since = audit.count_after(desk.db, then)
    effects = [
        f"Every account, figure and setting goes back to {long_date(then.at.date())} at "
        f"{then.at:%H:%M}, the last action in {backup.name}.",
        f"Actions since then, which are undone at every desk: {since:,}.",
    ]
    if restoring.needs_upgrade(_file(backup)):
        effects.append(
            "An older cs-desk made it, so it is upgraded as it is restored. If that changes what "
            "is past due, Reports will have an Upgrade list."
        )
    return effects


def restore(desk: Desk, backup: Path, progress: Progress = unwatched) -> Path | None:
    """Put a backup in the database's place. Gives the copy kept of what it replaced."""
    desk.require("supervisor", "restore a backup")
    return restoring.restore(desk.db.location, _file(backup), desk.clerk, desk.now(), progress)


def restore_into(
    location: str | Location | None,
    backup: Path,
    password: str = "",
    progress: Progress = unwatched,
    told: Told = untold,
) -> Path | None:
    """The same with no desk open, so it also serves a database that is damaged or gone."""
    place = _signed_in(locate(location), password)
    return restoring.restore(place, _file(backup), "", datetime.now(), progress, told)


def move(
    desk: Desk, target: str | Location, password: str = "", progress: Progress = unwatched
) -> Proof:
    """Copy the database into a new one on either engine, and prove the two the same."""
    desk.require("supervisor", "move the database")
    place = _signed_in(parse_location(target), password)
    return restoring.move(desk.db, place, desk.clerk, desk.now(), progress)


def check(desk: Desk) -> list[str]:
    """All that is wrong with the database or the books. It changes nothing."""
    from cs_desk.desk.ledger.proving import check_books
    from cs_desk.desk.reports.closing import closed_month_faults

    found: list[str] = []
    try:
        with desk.db.snapshot():
            found += tools(desk.db).problems(desk.db)
            found += check_books(desk)
            found += closed_month_faults(desk)
    except Damaged as damage:
        return found or [damage.message]
    return found


def _signed_in(place: Location, password: str) -> Location:
    return place.signed_in(password=password) if isinstance(place, Server) else place


def _file(path: Path) -> Path:
    place = parse_location(path)
    if isinstance(place, Server):
        raise Refusal("A backup is a file, not a server. Give a file's name.")
    return place
