"""Opening a database as a desk: making it, upgrading it, or building the demo."""

import os
from datetime import datetime

from cs_desk.basics.errors import Refusal
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.desk.clock import Clock
from cs_desk.desk.desk import Desk, seat
from cs_desk.desk.locations import chosen_location, demo_file, locate
from cs_desk.desk.rates.tariff_revisions import load_shipped
from cs_desk.store import audit, stamps
from cs_desk.store.engines import sqlite_files, sqlite_schema
from cs_desk.store.location import Location, Server
from cs_desk.store.upgrades.upgrade import Told, Upgrade, Upgraded, untold
from cs_desk.store.upkeep.upgrading import open_database

__all__ = ["Upgraded", "open_desk", "open_desk_if_made"]


def open_desk(
    location: str | Location | None = None,
    *,
    demo: bool = False,
    clock: Clock | None = None,
    clerk: str = "",
    user: str = "",
    password: str = "",
    create: bool = True,
    progress: Progress = unwatched,
    told: Told = untold,
) -> Desk:
    """Open a database, making or upgrading it if need be.

    `user` and `password` sign in to a server. `clerk` names the user of a single file, who is
    otherwise the one logged in to the machine. `progress` follows an upgrade, and `told` is given
    what came of it.
    """
    place = demo_file() if demo and location is None else locate(location)
    if isinstance(place, Server):
        place = place.signed_in(user, password)
    elif create and place == demo_file() and not os.path.lexists(place):
        from cs_desk.desk.sample.build import build_sample

        build_sample(place, (clock or datetime.now)().date())
    # A chosen file that has gone, with its drive perhaps, must not come back as an empty one.
    create = create and (isinstance(place, Server) or str(place) != chosen_location())
    upgrade = Upgrade(now=(clock or datetime.now)(), clerk=clerk, progress=progress, told=told)
    desk = seat(open_database(place, create, upgrade), clock, clerk)
    try:
        sqlite_files.refuse_if_plainly_damaged(desk.db)
        if (demo or place == demo_file()) and not desk.demo:
            _become_demo(desk)
        load_shipped(desk)
    except BaseException:
        desk.close()
        raise
    return desk


def open_desk_if_made(
    location: str | Location | None = None,
    *,
    demo: bool = False,
    password: str = "",
    progress: Progress = unwatched,
    told: Told = untold,
) -> Desk:
    """For a question that stores nothing: with no database yet, the shipped tariffs in memory."""
    place = locate(location)
    if (
        demo
        or isinstance(place, Server)
        or os.path.lexists(place)
        or chosen_location() == str(place)
    ):
        return open_desk(location, demo=demo, password=password, progress=progress, told=told)
    desk = Desk(sqlite_schema.in_memory())
    load_shipped(desk)
    return desk


def _become_demo(desk: Desk) -> None:
    """The mark is kept in the database, so that every copy of it is a demo too."""
    with desk.db.transaction():
        if desk.shared or (audit.entries(desk.db, "", 1, True) and not stamps.is_demo(desk.db)):
            raise Refusal(
                f"{desk.where} is a real database, and the demo's invented accounts never go "
                "into one. Use --demo without --db.",
                "db",
            )
        stamps.mark_demo(desk.db)
    desk.demo = True
