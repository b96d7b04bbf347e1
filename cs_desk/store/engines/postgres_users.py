"""The people who may sign in to a server. Each is one of its own users."""

from contextlib import suppress

from psycopg.sql import Identifier, Literal

from cs_desk.store.engines.postgres import PostgresDatabase
from cs_desk.store.errors import Forbidden
from cs_desk.store.roles import ROLES, SERVER_ROLES, Role


def users(db: PostgresDatabase) -> dict[str, Role]:
    rows = db.query(
        """SELECT person.rolname::text, role.rolname::text FROM pg_roles person, pg_roles role
           WHERE person.rolcanlogin AND NOT person.rolsuper AND role.rolname IN ?
             AND pg_has_role(person.oid, role.oid, 'USAGE')""",
        [SERVER_ROLES.values()],
    )
    held = set(rows)
    found = {name: role for role in ROLES for name, _ in held if (name, SERVER_ROLES[role]) in held}
    return dict(sorted(found.items()))


def exists(db: PostgresDatabase, name: str) -> bool:
    return db.one("SELECT 1 FROM pg_roles WHERE rolname = ?", [name]) is not None


def create(db: PostgresDatabase, name: str) -> None:
    _administer(db, f"CREATE ROLE {_name(db, name)} LOGIN")


def set_role(db: PostgresDatabase, name: str, role: Role | None) -> None:
    """It takes effect at once, even on a desk that is signed in. None takes every role away."""
    user = _name(db, name)
    _administer(db, f"REVOKE {', '.join(SERVER_ROLES.values())} FROM {user}")
    if role:
        _administer(db, f"GRANT {SERVER_ROLES[role]} TO {user}")
        database = _name(db, db.value("SELECT current_database()::text"))
        _administer(db, f"GRANT CONNECT ON DATABASE {database} TO {user}")


def set_password(db: PostgresDatabase, name: str, password: str) -> None:
    # Hashed here, so that not even the server's own log can hold the password.
    hashed = db.connection.pgconn.encrypt_password(
        password.encode(), name.encode(), b"scram-sha-256"
    )
    literal = Literal(hashed.decode()).as_string(db.connection)
    _administer(db, f"ALTER ROLE {_name(db, name)} PASSWORD {literal}")


def _name(db: PostgresDatabase, name: str) -> str:
    return Identifier(name).as_string(db.connection)


def _administer(db: PostgresDatabase, sql: str) -> None:
    with suppress(Forbidden):
        return db.script(sql)
    raise Forbidden(
        "The server does not let you manage that user. Nothing was changed. Sign in as the "
        "database's owner, who needs the CREATEROLE right."
    )
