"""Which migrations have data to work out, and running that work."""

from collections.abc import Callable, Collection
from functools import partial

from cs_desk.store.database import Database
from cs_desk.store.upgrades.upgrade import Upgrade


def fill(db: Database, migrated: Collection[str], upgrade: Upgrade) -> None:
    """Inside the upgrade's transaction, once all of its SQL has run. So a fill sees today's
    tables, and may use the rest of the store."""
    for migration, work in _fills(upgrade).items():
        if migration in migrated:
            upgrade.progress(0, 0, "Upgrading the records")
            work(db)


def _fills(upgrade: Upgrade) -> dict[str, Callable[[Database], None]]:
    """In the order to run them. They are imported here, as only an upgrade needs them."""
    from cs_desk.store.upgrades import metering, open_items, papers

    return {
        "0007_debts": partial(open_items.fill, upgrade=upgrade),
        "0008_meters": metering.fill,
        "0009_papers": papers.fill,
    }
