"""Which migrations have data to work out, and running that work."""

from collections.abc import Callable, Collection

from cs_desk.store.database import Database


def fill(db: Database, migrated: Collection[str]) -> None:
    """Inside the upgrade's transaction, once all of its SQL has run. So a fill sees today's
    tables, and may use the rest of the store."""
    for migration, work in _fills().items():
        if migration in migrated:
            work(db)


def _fills() -> dict[str, Callable[[Database], None]]:
    """In the order to run them. They are imported here, as only an upgrade needs them."""
    from cs_desk.store.upgrades import metering, open_items, papers

    return {"0007_debts": open_items.fill, "0008_meters": metering.fill, "0009_papers": papers.fill}
