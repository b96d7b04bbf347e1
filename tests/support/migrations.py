"""Standing in for other releases: a later one with one more migration, and the first."""

import lzma
import shutil
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from cs_desk.store import schema
from tests.support.desks import sign_in

UPGRADE_DAY = date(2026, 12, 17)
_RELEASED = Path(__file__).parent.parent / "released"
_MIGRATIONS = schema.FOLDER


def ship_migration(sql, monkeypatch, tmp_path):
    folder = shutil.copytree(schema.FOLDER, tmp_path / "later-db")
    (folder / "9999_later.sql").write_text(sql, encoding="utf-8")
    monkeypatch.setattr(schema, "FOLDER", folder)


def add_migration(desk, sql, monkeypatch, tmp_path):
    """Ship it, and let the owner apply it to `desk`'s database."""
    ship_migration(sql, monkeypatch, tmp_path)
    sign_in(desk, "owner").close()


def lived_in_copy(folder):
    """A file that release 1.0.0 wrote, up to `UPGRADE_DAY`."""
    path = folder / "lived.db"
    path.write_bytes(lzma.decompress((_RELEASED / "lived-in-1.0.0.db.xz").read_bytes()))
    return path


@contextmanager
def as_format_1():
    """The store knows only the migrations of release 1.0.0."""
    with TemporaryDirectory() as folder, patch.object(schema, "FOLDER", Path(folder)) as older:
        for path in _MIGRATIONS.glob("000[1-6]_*.sql"):
            shutil.copy(path, older)
        yield
