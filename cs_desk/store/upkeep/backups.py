"""Backups. On either engine a backup is one ordinary database file, which opens as it is."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import replacing, safe_file_name
from cs_desk.basics.home import data_folder
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.store.connecting import tools
from cs_desk.store.database import Database
from cs_desk.store.engines import sqlite_files, sqlite_schema
from cs_desk.store.engines.sqlite import SqliteDatabase, damaged
from cs_desk.store.errors import Unusable
from cs_desk.store.location import Location
from cs_desk.store.upkeep.copying import copy_rows

Occasion = Literal["daily", "before-upgrade", "before-restore"]
KEPT: dict[Occasion, int] = {"daily": 7, "before-upgrade": 3, "before-restore": 3}

_MOMENT = "%Y-%m-%d-%H%M%S"
_ABANDONED_SECONDS = 24 * 3600


class Backup(NamedTuple):
    """One that the desk made by itself."""

    made: datetime
    occasion: str
    path: Path
    size: int


def write_backup(db: Database, path: Path, progress: Progress = unwatched) -> None:
    """Copy one moment of a database in use. `path` appears only once the copy is whole."""
    _check_destination(db, path)
    with replacing(path) as scratch, SqliteDatabase(scratch, shown_as=path) as copy:
        if isinstance(db, SqliteDatabase):
            sqlite_files.copy_pages(db, copy, progress)
            # A damaged copy must never push a sound one out.
            if not sqlite_files.sound(copy):
                raise damaged(db.path)
        else:
            sqlite_schema.migrate(copy, tools(db).applied(db))
            copy_rows(db, copy, progress)


def _check_destination(db: Database, path: Path) -> None:
    itself = Refusal(f"{path} is the database itself. Choose another name for the backup.")
    # Its journal's name is taken too: the engine would delete a backup left under it.
    if path == Path(f"{db.location}-journal"):
        raise itself
    try:
        if not (path.is_file() and path.stat().st_size):
            return
        if isinstance(db.location, Path) and path.samefile(db.location):
            raise itself
    except OSError:
        return  # writing there is refused with the cause
    with suppress(Unusable), SqliteDatabase(path) as old:
        if sqlite_schema.applied(old):
            return
    raise Refusal(f"{path} exists and is not an earlier backup. Choose another name.")


def backup_folder(location: Location) -> Path:
    return (location.parent if isinstance(location, Path) else data_folder()) / "backups"


def _prefix(location: Location) -> str:
    return location.stem if isinstance(location, Path) else safe_file_name(location.place)


def automatic_backups(location: Location) -> list[Backup]:
    """Newest first."""
    name = re.compile(rf"{re.escape(_prefix(location))}-([\d-]{{17}})\+*-({'|'.join(KEPT)})\.db")
    found = []
    with suppress(OSError):
        for path in backup_folder(location).iterdir():
            with suppress(OSError, ValueError):
                if match := name.fullmatch(path.name):
                    made = datetime.strptime(match[1], _MOMENT)
                    found.append(Backup(made, match[2], path, path.stat().st_size))
    return sorted(found, key=lambda old: (old.made, len(old.path.name)), reverse=True)


def dated_path(location: Location, label: str, now: datetime) -> Path:
    """An unused name in the backup folder."""
    folder = backup_folder(location)
    stem = f"{_prefix(location)}-{now:{_MOMENT}}"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        while (folder / f"{stem}-{label}.db").exists():
            stem += "+"
    except OSError as error:
        cause = (error.strerror or "no access").lower()
        raise Unusable(f"Cannot keep backups in {folder}: {cause}. Check that folder.") from None
    return folder / f"{stem}-{label}.db"


def write_automatic(
    db: Database, occasion: Occasion, now: datetime, progress: Progress = unwatched
) -> Path:
    path = dated_path(db.location, occasion, now)
    write_backup(db, path, progress)
    return path


def prune(location: Location, spare: Path) -> None:
    """Drop the oldest automatic backups of each kind, and what a killed backup left behind."""
    backups = automatic_backups(location)
    for occasion, kept in KEPT.items():
        for old in [each for each in backups if each.occasion == occasion][kept:]:
            if old.path != spare:
                with suppress(OSError):
                    old.path.unlink()
    for scratch in backup_folder(location).glob(".*.part*"):
        with suppress(OSError):
            if datetime.now().timestamp() - scratch.stat().st_mtime > _ABANDONED_SECONDS:
                scratch.unlink()
