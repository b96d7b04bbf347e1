"""Opening a database for use: recognised, backed up if it is old, and brought up to date."""

from datetime import datetime
from pathlib import Path

from cs_desk.basics.errors import Refusal
from cs_desk.store.connecting import connect, tools
from cs_desk.store.database import Database
from cs_desk.store.errors import Damaged, Forbidden, Unusable
from cs_desk.store.location import Location
from cs_desk.store.schema import migration_names
from cs_desk.store.upgrades.fills import fill
from cs_desk.store.upkeep import backups


def open_database(location: Location, create: bool = True) -> Database:
    if isinstance(location, Path):
        _refuse_emptied(location)
    db = connect(location, create)
    try:
        done = tools(db).applied(db)
        if len(done) < len(migration_names()):
            if not (done or create):
                raise Unusable(f"There is no cs-desk database at {location}. Check the name.", "db")
            _upgrade(db, has_data=bool(done))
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


def _upgrade(db: Database, has_data: bool) -> None:
    if not db.owns():
        state = "is set up for an older cs-desk" if has_data else "has not been set up"
        raise Forbidden(
            f"The database {db.location} {state}. Ask its administrator to run "
            "`cs-desk server setup` with this version."
        )
    if has_data:
        try:
            backups.prune(
                db.location, backups.write_automatic(db, "before-upgrade", datetime.now())
            )
        except Refusal as refusal:
            raise Unusable(
                f"The database needs an upgrade, which waits for a backup. {refusal.message}"
            ) from None
    bring_up_to_date(db)


def bring_up_to_date(db: Database) -> None:
    """One transaction, so that a kill leaves the old format whole."""
    with db.transaction():
        db.lock_name("migrations")
        done = tools(db).applied(db)
        tools(db).migrate(db, migration_names())
        if done:
            fill(db, set(migration_names()) - set(done))
