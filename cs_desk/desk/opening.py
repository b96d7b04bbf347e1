"""A desk: one clerk's open database, with the clock and the prices that every action uses."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, Self, TypeVar

from cs_desk.basics.errors import Refusal
from cs_desk.basics.names import pick
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.billing.pricing import Pricer
from cs_desk.desk.clock import Clock
from cs_desk.desk.locations import chosen_location, demo_file, locate
from cs_desk.desk.rates.tariff_revisions import load_shipped, tariff_at
from cs_desk.desk.settings import Settings, read_settings
from cs_desk.store import audit, figures, stamps, tariffs
from cs_desk.store.audit import Action
from cs_desk.store.database import Database
from cs_desk.store.engines import sqlite_files, sqlite_schema
from cs_desk.store.errors import (
    Busy,
    Conflict,
    ConnectionLost,
    Damaged,
    Forbidden,
    SignInNeeded,
    Unusable,
)
from cs_desk.store.location import Location, Server
from cs_desk.store.roles import ROLES, Role
from cs_desk.store.upgrades.upgrade import Told, Upgrade, Upgraded, untold
from cs_desk.store.upkeep.upgrading import open_database
from cs_desk.tariffs.figures import FigureBook, filed_figures
from cs_desk.tariffs.model import Tariff

__all__ = [
    "Action",
    "Busy",
    "Conflict",
    "ConnectionLost",
    "Damaged",
    "Desk",
    "Forbidden",
    "Role",
    "SignInNeeded",
    "Ticket",
    "Unusable",
    "Upgraded",
    "new_token",
    "open_desk",
    "open_desk_if_made",
]

_Value = TypeVar("_Value")


def new_token() -> str:
    """Make one when a form opens and send it with every try, so the action is done only once."""
    return os.urandom(16).hex()


class Desk:
    """Used by one thread at a time; `twin` gives another thread its own."""

    def __init__(self, db: Database, clock: Clock | None = None, clerk: str = "") -> None:
        self.db = db
        self.demo = stamps.is_demo(db)
        self.clock: Clock = clock or datetime.now
        signed_in, self.role = db.identity()
        self.clerk = signed_in if db.shared else clerk or signed_in
        self.under_way: list[Action] = []  # the outermost first
        self._cache: dict[tuple[str, str], tuple[object, Any]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    @property
    def where(self) -> str:
        """The file's path or the server's URL. It never holds a password."""
        return str(self.db.location)

    @property
    def shared(self) -> bool:
        return self.db.shared

    def warning(self) -> str:
        """What is unsafe about where the database is, if anything."""
        if isinstance(self.db.location, Path) and sqlite_files.on_network(self.db.location):
            return (
                f"The database {self.where} is on a network drive, where it can be damaged without "
                "warning. Keep it on this machine, or use PostgreSQL to share it between desks."
            )
        return ""

    def kept_waiting(self) -> bool:
        """Whether an action, or its preview, would have to wait for other work just now."""
        return self.db.write_locked()

    def now(self) -> datetime:
        return self.clock().replace(microsecond=0)

    def today(self) -> date:
        return self.clock().date()

    def ticket(self) -> "Ticket":
        return Ticket(self.db.location, self.clock, self.clerk, self.role)

    def twin(self) -> "Desk":
        """The same clerk on a second connection. Close it when the work is done."""
        return self.ticket().open()

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def lacks(self, role: Role) -> str:
        """Why something that needs `role` is barred to this user, if it is."""
        if self.may(role):
            return ""
        return f"This needs the {role} role, and yours is {self.role}. Ask a supervisor."

    def require(self, role: Role, what: str = "do this") -> None:
        """Say plainly, and before any work, what the server would refuse anyway."""
        if not self.may(role):
            raise Forbidden(
                f"Only a {role} may {what}, and {self.clerk} has the {self.role} role. "
                f"Ask a {role} to do it."
            )

    @contextmanager
    def action(
        self,
        name: str,
        account: str = "",
        detail: str = "",
        *,
        needs: Role = "clerk",
        token: str = "",
        private: bool = False,
    ) -> Iterator[Action]:
        """One transaction and its audit row: both are saved, or neither."""
        self.require(needs)
        action = Action(name, account, detail, private, token)
        with self.db.transaction():
            if token and (earlier := audit.earlier(self.db, token)):
                if earlier[0] != name:
                    raise Refusal(
                        "This form or token was already used for something else. "
                        "Open the form again, or give a new token."
                    )
                action.repeat, action.result = True, earlier[1]
            depth = len(self.under_way)
            self.under_way.append(action)
            try:
                yield action
            finally:
                del self.under_way[depth:]
            if not (action.repeat or action.skipped):
                audit.record(self.db, action, self.clerk, self.now())

    # What follows is cached, at the cost of one small query a call to notice other desks.

    def stamp(self) -> str:
        """Changes whenever any desk changes the settings, a tariff or a figure."""
        return " ".join(sorted(stamps.read(self.db).values()))

    def settings(self) -> Settings:
        return self._settings(stamps.read(self.db))

    def utilities(self) -> dict[str, str]:
        """Each utility's name, by its key."""
        revisions = self._revisions(stamps.read(self.db))
        return {utility: revision.name for utility, revision in revisions.items()}

    def tariff(self, utility: str = "") -> Tariff:
        """The tariff in force for a utility, or for the one in Settings."""
        return self._tariff(stamps.read(self.db), utility)

    def figures(self, utility: str = "") -> FigureBook:
        """Those filed, those entered, and deposit interest."""
        return self._priced(utility)[0]

    def pricer(self, utility: str = "") -> Pricer:
        return self._priced(utility)[1]

    def _cached(self, key: tuple[str, str], stamp: object, load: Callable[[], _Value]) -> _Value:
        if key not in self._cache or self._cache[key][0] != stamp:
            self._cache[key] = stamp, load()
        value: _Value = self._cache[key][1]
        return value

    def _settings(self, seen: dict[stamps.Topic, str]) -> Settings:
        return self._cached(("settings", ""), seen["settings"], lambda: read_settings(self))

    def _revisions(self, seen: dict[stamps.Topic, str]) -> dict[str, tariffs.Revision]:
        return self._cached(("revisions", ""), seen["tariffs"], lambda: tariffs.in_force(self.db))

    def _tariff(self, seen: dict[stamps.Topic, str], utility: str) -> Tariff:
        utility = utility or self._settings(seen).utility
        if not utility:
            raise Refusal(
                "No utility is chosen yet. Choose it in Settings, or run `cs-desk init`.", "utility"
            )
        revisions = self._revisions(seen)
        if utility not in revisions:
            utility = pick("utility", utility, revisions, "utility")
        revision = revisions[utility].id
        return self._cached(("tariff", utility), seen["tariffs"], lambda: tariff_at(self, revision))

    def _priced(self, utility: str) -> tuple[FigureBook, Pricer]:
        seen = stamps.read(self.db)
        tariff = self._tariff(seen, utility)

        def load() -> tuple[FigureBook, Pricer]:
            entered = figures.in_force(self.db, tariff.utility).values()
            book = FigureBook([*filed_figures(tariff), *(record.figure for record in entered)])
            return book, Pricer(tariff, book)

        return self._cached(("priced", tariff.utility), (seen["tariffs"], seen["figures"]), load)


@dataclass(frozen=True)
class Ticket:
    """Enough to open the same desk in another thread or process. It can be pickled."""

    location: Location
    clock: Clock
    clerk: str
    role: Role

    def open(self) -> Desk:
        desk = _seat(open_database(self.location, create=False), self.clock, self.clerk)
        desk.role = min(desk.role, self.role, key=ROLES.index)
        return desk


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
    desk = _seat(open_database(place, create, upgrade), clock, clerk)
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


def _seat(db: Database, clock: Clock | None, clerk: str) -> Desk:
    try:
        return Desk(db, clock, clerk)
    except BaseException:
        db.close()
        raise
