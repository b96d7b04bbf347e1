"""A database as a file: copying it while in use, and knowing what disk it is on."""

import re
import sqlite3
import subprocess
import sys
from pathlib import Path

from cs_desk.basics.progress import Progress
from cs_desk.store.database import Database
from cs_desk.store.engines.sqlite import SqliteDatabase, damaged
from cs_desk.store.errors import Damaged

_PAGES_A_STEP = 4096
_PAGES_READ_AT_START = 2048
_RESTARTS = 3
_NETWORK = (
    r"nfs\d?|cifs|smb\w*|afp\w*|afs|9p|ceph|lustre|webdav|vboxsf|(fuse\.)?(ssh|dav|gluster)fs"
)
_WINDOWS_REMOTE_DRIVE = 4


class _NeverQuiet(Exception):
    """Another connection's writes keep restarting the copy."""


def copy_pages(source: SqliteDatabase, target: SqliteDatabase, progress: Progress) -> None:
    """Make `target` a copy of `source`, in one transaction.

    It goes in steps, so that a clerk's payment need not wait for it. Each such write restarts
    the copy, so after a few it makes writers wait instead.
    """
    restarts, left = 0, sys.maxsize

    def stepped(status: int, remaining: int, total: int) -> None:
        nonlocal restarts, left
        if status == sqlite3.SQLITE_BUSY:  # Python would wait for ever
            raise source.locked()
        if status == sqlite3.SQLITE_DONE:  # committed: too late to cancel
            return
        restarts, left = restarts + (remaining >= left), remaining
        if restarts > _RESTARTS:
            raise _NeverQuiet
        progress(total - remaining, total, "Copying")

    try:
        try:
            source.connection.backup(target.connection, pages=_PAGES_A_STEP, progress=stepped)
        except _NeverQuiet:
            source.connection.backup(target.connection, progress=stepped)
    except sqlite3.Error as error:
        unreadable = error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
        raise (source if unreadable else target).explained(error) from None


def sound(db: SqliteDatabase, thorough: bool = False) -> bool:
    """Whether every page is well formed and, if thorough, every index agrees with its table."""
    try:
        return bool(db.value(f"PRAGMA {'integrity' if thorough else 'quick'}_check(1)") == "ok")
    except Damaged:
        return False


def refuse_if_plainly_damaged(db: Database) -> None:
    """Reads a small file right through. A large one is read through by its daily backup."""
    if isinstance(db, SqliteDatabase):
        small = db.value("PRAGMA page_count") <= _PAGES_READ_AT_START
        if small and not sound(db):
            raise damaged(db.path)


def on_network(path: Path) -> bool:
    """SQLite's locks cannot be trusted there."""
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _WINDOWS_REMOTE_DRIVE)
    try:
        if sys.platform == "linux":
            listing = Path("/proc/self/mounts").read_text(encoding="utf-8", errors="replace")
        else:
            listing = subprocess.check_output(["/sbin/mount"], text=True, timeout=5)
    except (OSError, subprocess.SubprocessError):
        return False
    return mounted_from_network(path, listing)


def mounted_from_network(path: Path, listing: str) -> bool:
    """`listing` is Linux's table of mounts, or what `mount` prints on macOS."""
    kinds = {}
    for line in listing.splitlines():
        if match := re.match(r".+? on (.+) \((\w+)", line) or re.match(r"\S+ (\S+) (\S+)", line):
            kinds[Path(match[1].replace("\\040", " "))] = match[2]
    nearest = next((kinds[folder] for folder in path.parents if folder in kinds), "")
    return bool(re.fullmatch(_NETWORK, nearest))
