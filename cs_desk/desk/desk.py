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
from cs_desk.billing.pricing import Pricer
from cs_desk.desk.clock import Clock
from cs_desk.desk.rates.tariff_revisions import tariff_at
from cs_desk.desk.settings import Settings, read_settings
from cs_desk.store import audit, figures, stamps, tariffs
from cs_desk.store.audit import AuditRow
from cs_desk.store.database import Database
from cs_desk.store.engines import sqlite_files
from cs_desk.store.errors import (
    Busy,
    Conflict,
    ConnectionLost,
    Damaged,
    Forbidden,
    SignInNeeded,
    Unusable,
)
from cs_desk.store.location import Location
from cs_desk.store.roles import ROLES, Role
from cs_desk.store.upkeep.upgrading import open_database
from cs_desk.tariffs.figures import FigureBook, filed_figures
from cs_desk.tariffs.model import Tariff

__all__ = [
    "AuditRow",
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
    "new_token",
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
        self.under_way: list[AuditRow] = []  # the outermost first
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
    ) -> Iterator[AuditRow]:
        """One transaction and its audit row: both are saved, or neither."""
        self.require(needs)
        action = AuditRow(name, account, detail, private, token)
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
        desk = seat(open_database(self.location, create=False), self.clock, self.clerk)
        desk.role = min(desk.role, self.role, key=ROLES.index)
        return desk


def seat(db: Database, clock: Clock | None, clerk: str) -> Desk:
    try:
        return Desk(db, clock, clerk)
    except BaseException:
        db.close()
        raise
