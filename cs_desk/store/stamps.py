"""How one desk notices that another changed the settings, a tariff or a figure."""

import os
from typing import Literal

from cs_desk.store.database import Database

Topic = Literal["settings", "tariffs", "figures"]


def read(db: Database) -> dict[Topic, str]:
    return dict(db.query("SELECT topic, stamp FROM stamps"))


def hold(db: Database, topic: Topic) -> None:
    """Be the only desk that changes this topic until the transaction ends."""
    db.lock_name(f"stamp {topic}")


def renew(db: Database, topic: Topic) -> None:
    # Random, not counted: a count would repeat itself after a rollback or a restore.
    db.execute("UPDATE stamps SET stamp = ? WHERE topic = ?", (os.urandom(8).hex(), topic))


def is_demo(db: Database) -> bool:
    return db.one("SELECT 1 FROM stamps WHERE topic = 'demo'") is not None


def mark_demo(db: Database) -> None:
    db.execute("INSERT INTO stamps VALUES ('demo', '') ON CONFLICT DO NOTHING")
