"""Standing in for a later release, which has one more migration."""

import shutil

from cs_desk.store import schema
from tests.support.desks import sign_in


def ship_migration(sql, monkeypatch, tmp_path):
    folder = shutil.copytree(schema.FOLDER, tmp_path / "later-db")
    (folder / "9999_later.sql").write_text(sql, encoding="utf-8")
    monkeypatch.setattr(schema, "FOLDER", folder)


def add_migration(desk, sql, monkeypatch, tmp_path):
    """Ship it, and let the owner apply it to `desk`'s database."""
    ship_migration(sql, monkeypatch, tmp_path)
    sign_in(desk, "owner").close()
