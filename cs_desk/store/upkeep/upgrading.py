"""Opening a database for use: recognised, backed up if it is old, and brought up to date."""

from pathlib import Path

from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.store import audit
from cs_desk.store.audit import AuditRow
from cs_desk.store.connecting import connect, tools
from cs_desk.store.database import Database
from cs_desk.store.errors import Damaged, Forbidden, Unusable
from cs_desk.store.location import Location
from cs_desk.store.schema import migration_names
from cs_desk.store.upgrades.fills import fill
from cs_desk.store.upgrades.upgrade import Upgrade, Upgraded
from cs_desk.store.upkeep import backups


def open_database(
    location: Location, create: bool = True, upgrade: Upgrade | None = None
) -> Database:
    if isinstance(location, Path):
        _refuse_emptied(location)
    db = connect(location, create)
    try:
        done = tools(db).applied(db)
        if len(done) < len(migration_names()):
            if not (done or create):
                raise Unusable(f"There is no cs-desk database at {location}. Check the name.", "db")
            _upgrade(db, bool(done), upgrade or Upgrade())
        tools(db).settle(db)
    except BaseException:
        db.close()
        raise
    return db


def _refuse_emptied(path: Path) -> None:
    """A file cut down to nothing must not pass for a new one and age its backups away."""
    try:
        empty = path.stat().st_size == 0
    except OSError:
        return
    if empty and (kept := backups.automatic_backups(path)):
        raise Damaged(
            f"The database {path} is empty, though it has been used. Bring it back with "
            f'`cs-desk restore "{kept[0].path}"`, or delete it to start again.'
        )


def _upgrade(db: Database, has_data: bool, upgrade: Upgrade) -> None:
    if not db.owns():
        state = "is set up for an older cs-desk" if has_data else "has not been set up"
        raise Forbidden(
            f"The database {db.location} {state}. Ask its administrator to run "
            "`cs-desk server setup` with this version."
        )
    if not has_data:
        with db.transaction():
            db.lock_name("migrations")
            tools(db).migrate(db, migration_names())
        return
    if db.read_only:
        raise Unusable(
            f"The database {db.location} is from an older cs-desk and needs an upgrade, but it "
            "is read-only. Nothing was changed. Allow writing to it, or open a copy of it."
        )
    upgrade.progress(0, 0, "Backing up")
    # A second connection takes the turn to upgrade, while the first is read for the backup.
    with connect(db.location) as writer, writer.transaction():
        writer.lock_name("migrations")
        if is_current(writer):  # another desk had its turn first
            return
        upgraded = bring_up_to_date(writer, _backed_up(db, upgrade), upgrade)
    if upgraded:
        upgrade.told(upgraded)


def is_current(db: Database) -> bool:
    return len(tools(db).applied(db)) == len(migration_names())


def _backed_up(db: Database, upgrade: Upgrade) -> Path:
    try:
        path = backups.write_automatic(db, "before-upgrade", upgrade.now, upgrade.progress)
    except Refusal as refusal:
        raise Unusable(
            f"The database needs an upgrade, which waits for a backup. {refusal.message}"
        ) from None
    backups.prune(db.location, spare=path)
    return path


def bring_up_to_date(db: Database, backup: Path, upgrade: Upgrade) -> Upgraded | None:
    """One transaction, so that a kill leaves the old format whole. None if it was not old."""
    from cs_desk.store.upgrades import findings

    with db.transaction():
        wanted = sorted(set(migration_names()) - set(tools(db).applied(db)))
        if not wanted:
            return None
        upgrade = replace(upgrade, clerk=upgrade.clerk or db.identity()[0])
        upgrade.progress(0, 0, "Upgrading the tables")
        tools(db).migrate(db, migration_names())
        earlier = findings.last_id(db)
        fill(db, wanted, upgrade)
        upgraded = Upgraded(
            backup=backup,
            past_due_changed=findings.count_accounts(db, ["past-due"], earlier),
            dates_kept=findings.count_accounts(db, ["date-kept"], earlier),
            to_review=findings.count_accounts(db, findings.TO_REVIEW, earlier),
        )
        detail = " ".join([*upgraded.sentences, f"As it was: {backup.name}"])
        audit.record(
            db,
            AuditRow("upgrade", detail=detail),
            upgrade.clerk,
            upgrade.now.replace(microsecond=0),
        )
    return upgraded
