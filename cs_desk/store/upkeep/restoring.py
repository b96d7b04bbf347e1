"""Putting a backup in a database's place, and moving a database to another place."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path

from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import replacing
from cs_desk.basics.progress import Progress
from cs_desk.store import audit, stamps
from cs_desk.store.audit import AuditEntry, AuditRow
from cs_desk.store.connecting import tools
from cs_desk.store.database import Database
from cs_desk.store.engines import sqlite_files, sqlite_schema
from cs_desk.store.engines.sqlite import SqliteDatabase, damaged
from cs_desk.store.errors import Damaged, Forbidden, Unusable
from cs_desk.store.location import Location
from cs_desk.store.upgrades.upgrade import Told, Upgrade, untold
from cs_desk.store.upkeep import backups
from cs_desk.store.upkeep.copying import Proof, copy_rows
from cs_desk.store.upkeep.upgrading import bring_up_to_date, is_current, open_database


def restore(
    location: Location,
    backup: Path,
    clerk: str,
    now: datetime,
    progress: Progress,
    told: Told = untold,
) -> Path | None:
    """All or nothing, while other desks stay open. Gives the copy kept of what was replaced."""
    action = AuditRow("restore", detail=f"from {backup}")
    with _prepared(backup, location, progress) as source:
        upgraded = bring_up_to_date(
            source, backup, Upgrade(now=now, clerk=clerk, progress=progress)
        )
        if isinstance(location, Path):
            audit.record(source, action, clerk or source.identity()[0], now)
            kept = _restore_file(source, location, now, progress)
        else:
            with _administered(location, "restore a backup") as target, target.transaction():
                tools(target).keep_out_others(target)
                _keep_demo_apart(source, target)
                kept = backups.write_automatic(target, "before-restore", now, progress)
                copy_rows(source, target, progress)
                audit.record(target, action, clerk, now)
    backups.prune(location, spare=backup)
    if upgraded:
        told(upgraded)
    return kept


def needs_upgrade(backup: Path) -> bool:
    with _read(backup) as original:
        return not is_current(original)


def last_action(backup: Path) -> AuditEntry | None:
    with _read(backup) as original:
        return next(iter(audit.entries(original, "", 1, private=True)), None)


@contextmanager
def _read(backup: Path) -> Iterator[SqliteDatabase]:
    try:
        with sqlite_schema.connect(backup, create=False) as original:
            if not sqlite_schema.applied(original):
                raise damaged(backup)
            yield original
    except Damaged:
        raise Unusable(
            f"{backup} is damaged or is not a cs-desk backup. Nothing was changed. Choose another."
        ) from None


@contextmanager
def _prepared(backup: Path, location: Location, progress: Progress) -> Iterator[SqliteDatabase]:
    """A checked copy of a backup, which itself is only read."""
    if backup == location:
        raise Refusal(f"{backup} is the database itself. Choose a backup of it.")
    with ExitStack() as cleanup:
        with _read(backup) as original:
            scratch = backups.backup_folder(location) / f".{os.urandom(6).hex()}.part"
            copy = sqlite_schema.connect(scratch, create=True)
            cleanup.callback(scratch.unlink, missing_ok=True)
            cleanup.callback(copy.close)
            sqlite_files.copy_pages(original, copy, progress)
            if not sqlite_files.sound(copy, thorough=True):
                raise damaged(backup)
        yield copy


def _restore_file(
    source: SqliteDatabase, path: Path, now: datetime, progress: Progress
) -> Path | None:
    try:
        with sqlite_schema.connect(path, create=True) as target:
            used = sqlite_schema.applied(target)
            sqlite_schema.keep_out_others(target)  # so no payment falls between the two copies
            kept = None
            if used:
                _keep_demo_apart(source, target)
                kept = backups.write_automatic(target, "before-restore", now, progress)
            sqlite_files.copy_pages(source, target, progress)
            return kept
    except Damaged:
        return _replace_damaged(source, path, now, progress)


def _replace_damaged(source: SqliteDatabase, path: Path, now: datetime, progress: Progress) -> Path:
    kept = backups.dated_path(path, "damaged", now)
    with replacing(kept) as scratch:
        shutil.copyfile(path, scratch)
    try:  # in place if the engine still can, so that open windows follow
        with sqlite_schema.connect(path, create=False) as target:
            sqlite_schema.keep_out_others(target)
            sqlite_files.copy_pages(source, target, progress)
    except Damaged:
        with replacing(path) as scratch, SqliteDatabase(scratch, shown_as=path) as target:
            sqlite_files.copy_pages(source, target, progress)
            # The old file's journal would be played back into the new one.
            Path(f"{path}-journal").unlink(missing_ok=True)
    return kept


def move(
    source: Database, location: Location, clerk: str, now: datetime, progress: Progress
) -> Proof:
    """Copy everything into a database that has not been used. The original is left as it is."""
    if location == source.location:
        raise Refusal("That is the database being moved. Name a new one to move it to.", "db")
    with _administered(location, "move a database in") as target, target.transaction():
        tools(target).keep_out_others(target)
        if audit.anything_entered(target):
            raise Refusal(
                f"{location} is already in use, so it was left alone. Move to a new database, or "
                "replace this one's contents with `cs-desk restore`.",
                "db",
            )
        if target.shared:
            _keep_demo_apart(source, target)
        proof = copy_rows(source, target, progress)
        audit.record(target, AuditRow("move", detail=f"from {source.location}"), clerk, now)
    return proof


@contextmanager
def _administered(location: Location, what: str) -> Iterator[Database]:
    with open_database(location) as db:
        if not db.owns():
            raise Forbidden(f"Only the database's owner may {what}. Sign in as that user.")
        yield db


def _keep_demo_apart(source: Database, target: Database) -> None:
    if stamps.is_demo(source) != stamps.is_demo(target):
        raise Refusal(
            "One of these is the demo and the other is a real database, and the two are never "
            "mixed. Nothing was changed. Check both names."
        )
