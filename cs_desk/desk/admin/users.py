"""Who may sign in to a shared database, and with what role."""

import re

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.names import unknown
from cs_desk.desk.desk import Desk, Forbidden
from cs_desk.store import users as stored
from cs_desk.store.location import Location, Server
from cs_desk.store.roles import ROLES, SERVER_ROLES, Role

__all__ = [
    "LONGEST_PASSWORD",
    "ROLES",
    "add_user",
    "change_password",
    "is_user",
    "remove_user",
    "require_server",
    "user_name",
    "users",
]

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 200
_NAME = re.compile(r"(?!pg_)[a-z][a-z0-9_.@-]{0,62}")
_RESERVED = {"public", "none", *SERVER_ROLES.values()}


def require_server(location: Location) -> None:
    if not isinstance(location, Server):
        raise Refusal(
            f"{location} is a single file, which has no users or roles. Give the server's "
            "address with --db postgresql://USER@HOST/DATABASE."
        )


def user_name(name: str) -> str:
    """As the server will know it: in lower case."""
    lowered = name.strip().lower()
    if not _NAME.fullmatch(lowered) or lowered in _RESERVED:
        raise Refusal(
            f"{quoted(name)} cannot be a user's name. Start with a letter, and use up to 63 "
            "letters, digits, dots, hyphens and underscores.",
            "user",
        )
    return lowered


def users(desk: Desk) -> dict[str, Role]:
    require_server(desk.db.location)
    return stored.users(desk.db)


def is_user(desk: Desk, name: str) -> bool:
    """Whether the server knows the name, with a role here or not."""
    _require_owner(desk)
    return stored.exists(desk.db, user_name(name))


def add_user(desk: Desk, name: str, role: Role, password: str | None) -> None:
    """Add a user, or change one's role.

    With no password an existing user keeps theirs, and a new one signs in some other way that
    the server offers, such as a certificate.
    """
    _require_owner(desk)
    name = user_name(name)
    with desk.action("user", detail=f"{name} has the {role} role"):
        if not stored.exists(desk.db, name):
            stored.create(desk.db, name)
        stored.set_role(desk.db, name, role)
        if password is not None:
            stored.set_password(desk.db, name, _checked_password(password))


def remove_user(desk: Desk, name: str) -> None:
    """Take the role away at once. The name stays on the server and in the audit trail."""
    _require_owner(desk)
    name = _known(desk, name)
    with desk.action("user", detail=f"{name} has no role"):
        stored.set_role(desk.db, name, None)


def change_password(desk: Desk, name: str, password: str) -> None:
    """Anyone may change their own; the owner may change anyone's."""
    require_server(desk.db.location)
    if name != desk.clerk:
        _require_owner(desk)
        name = _known(desk, name)
    with desk.action("user", detail=f"{name} has a new password", needs="read-only") as action:
        stored.set_password(desk.db, name, _checked_password(password))
        if not desk.may("clerk"):
            action.skip()  # a read-only user cannot add to the audit trail


def _require_owner(desk: Desk) -> None:
    require_server(desk.db.location)
    if not desk.db.owns():
        raise Forbidden("Only the database's owner manages its users. Sign in as that user.")


def _known(desk: Desk, name: str) -> str:
    known = users(desk)
    for spelling in (name, name.strip().lower()):
        if spelling in known:
            return spelling
    raise unknown("user", name, known, "user")


def _checked_password(password: str) -> str:
    if not (SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD and password.isprintable()):
        raise Refusal(
            f"That password will not do. Use {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters "
            "on one line.",
            "password",
        )
    return password
