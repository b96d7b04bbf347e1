"""The people who may sign in to a server: each is one of PostgreSQL's own users."""

from cs_desk.store.database import Database
from cs_desk.store.errors import Forbidden
from cs_desk.store.roles import ROLES, SERVER_ROLES, Role


def users(db: Database) -> dict[str, Role]:
    """Each one's highest role."""
    rows = db.query(
        """SELECT person.rolname::text, role.rolname::text FROM pg_roles person, pg_roles role
           WHERE person.rolcanlogin AND NOT person.rolsuper AND role.rolname IN ?
             AND pg_has_role(person.oid, role.oid, 'USAGE')""",
        [SERVER_ROLES.values()],
    )
    found = {name: role for role in ROLES for name, held in rows if held == SERVER_ROLES[role]}
    return dict(sorted(found.items()))


def exists(db: Database, name: str) -> bool:
    return db.one("SELECT 1 FROM pg_roles WHERE rolname = ?", [name]) is not None


def create(db: Database, name: str) -> None:
    _administer(db, "CREATE ROLE %I LOGIN", name)


def set_role(db: Database, name: str, role: Role | None) -> None:
    """It takes effect at once, even at a desk that is signed in. None takes every role away."""
    _administer(db, f"REVOKE {', '.join(SERVER_ROLES.values())} FROM %I", name)
    if role:
        _administer(db, f"GRANT {SERVER_ROLES[role]} TO %I", name)
        database = db.value("SELECT current_database()::text")
        _administer(db, "GRANT CONNECT ON DATABASE %I TO %I", database, name)


def set_password(db: Database, name: str, password: str) -> None:
    from cs_desk.store.engines.postgres import PostgresDatabase

    assert isinstance(db, PostgresDatabase)
    # Hashed on this machine, so that not even the server's own log can hold the password.
    hashed = db.connection.pgconn.encrypt_password(
        password.encode(), name.encode(), b"scram-sha-256"
    )
    _administer(db, "ALTER ROLE %I PASSWORD %L", name, hashed.decode())


def _administer(db: Database, template: str, *values: str) -> None:
    """These statements take no parameters, so the server quotes the names into one first."""
    statement = db.value("SELECT format(?::text, VARIADIC ?::text[])", (template, list(values)))
    try:
        db.execute(statement)
    except Forbidden:
        raise Forbidden(
            "The server does not let you manage that user. Nothing was changed. Sign in as the "
            "database's owner, who needs the CREATEROLE right."
        ) from None
