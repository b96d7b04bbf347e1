"""Who may sign in to a shared database, and with what role."""

import re
from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.names import unknown
from cs_desk.desk.opening import Desk, Forbidden
from cs_desk.store.roles import ROLES, SERVER_ROLES, Role

if TYPE_CHECKING:
    from cs_desk.store.engines.postgres import PostgresDatabase

__all__ = ["ROLES", "add_user", "change_password", "is_user", "remove_user", "users"]

SHORTEST_PASSWORD, LONGEST_PASSWORD = 8, 200
_NAME = re.compile(r"(?!pg_)[a-z][a-z0-9_.@-]{0,62}")
_RESERVED = {
    "public",
    "none",
    "current_user",
    "current_role",
    "session_user",
    *SERVER_ROLES.values(),
}


def users(desk: Desk) -> dict[str, Role]:
    server = _server(desk)
    from cs_desk.store.engines import postgres_users

    return postgres_users.users(server)


def is_user(desk: Desk, name: str) -> bool:
    """Whether the server knows the name, with a role here or not."""
    server = _server(desk)
    from cs_desk.store.engines import postgres_users

    return postgres_users.exists(server, _checked_name(name))


def add_user(desk: Desk, name: str, role: Role, password: str | None) -> None:
    """Add a user, or change one's role.

    With no password an existing user keeps theirs, and a new one signs in some other way that
    the server offers, such as a certificate.
    """
    server = _administered(desk)
    from cs_desk.store.engines import postgres_users

    name = _checked_name(name)
    with desk.action("user", detail=f"{name} has the {role} role"):
        if not postgres_users.exists(server, name):
            postgres_users.create(server, name)
        postgres_users.set_role(server, name, role)
        if password is not None:
            postgres_users.set_password(server, name, _checked_password(password))


def remove_user(desk: Desk, name: str) -> None:
    """Take the role away at once. The name stays on the server and in the audit trail."""
    server = _administered(desk)
    from cs_desk.store.engines import postgres_users

    name = _known(desk, name)
    with desk.action("user", detail=f"{name} has no role"):
        postgres_users.set_role(server, name, None)


def change_password(desk: Desk, name: str, password: str) -> None:
    """Anyone may change their own; the administrator may change anyone's."""
    server = _server(desk) if name == desk.clerk else _administered(desk)
    from cs_desk.store.engines import postgres_users

    name = name if name == desk.clerk else _known(desk, name)
    with desk.action("user", detail=f"{name} has a new password", needs="read-only") as action:
        postgres_users.set_password(server, name, _checked_password(password))
        if not desk.may("clerk"):
            action.skip()  # a read-only user writes nothing, not even this


def _server(desk: Desk) -> "PostgresDatabase":
    if not desk.shared:
        raise Refusal(
            f"{desk.where} is a single file, which has no users or roles. Give the server's "
            "address with --db postgresql://USER@HOST/DATABASE."
        )
    from cs_desk.store.engines.postgres import PostgresDatabase

    assert isinstance(desk.db, PostgresDatabase)
    return desk.db


def _administered(desk: Desk) -> "PostgresDatabase":
    server = _server(desk)
    if not server.owns():
        raise Forbidden("Only the database's owner manages its users. Sign in as that user.")
    return server


def _known(desk: Desk, name: str) -> str:
    known = users(desk)
    for spelling in (name, name.strip().lower()):
        if spelling in known:
            return spelling
    raise unknown("user", name, known, "user")


def _checked_name(name: str) -> str:
    lowered = name.strip().lower()
    if not _NAME.fullmatch(lowered) or lowered in _RESERVED:
        raise Refusal(
            f"{quoted(name)} cannot be a user's name. Start with a letter, and use up to 63 "
            "letters, digits, dots, hyphens and underscores.",
            "user",
        )
    return lowered


def _checked_password(password: str) -> str:
    if not (SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD and password.isprintable()):
        raise Refusal(
            f"That password will not do. Use {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters "
            "on one line.",
            "password",
        )
    return password
