"""Fixtures that open a desk on either engine, each on a fresh copy of a new database."""

import os
import shutil
from contextlib import ExitStack
from datetime import date
from itertools import count

import pytest
from msgspec.structs import replace

from cs_desk.basics.parties import Letterhead
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.desk.settings import save_settings
from cs_desk.store.roles import SERVER_ROLES
from tests.support.postgres import PASSWORD, NoServer, ThrowawayServer

TODAY = date(2026, 7, 7)
USERS = {"read-only": "rita", "clerk": "cleo", "supervisor": "sam", "owner": "olga"}
INVENTED_LETTERHEAD = Letterhead(
    name="Example Gas Company",
    address="100 Example Street\nAustin, TX 78701",
    phone="(512) 555-0100",
    emergency_phone="(512) 555-0111",
    hours="Monday to Friday, 8 am to 5 pm",
)
_numbers = count()


def set_up(desk, utility="sienergy", **settings):
    """Fill in Settings, with an invented letterhead."""
    base = desk.settings()
    changes = {"utility": utility, "letterhead": INVENTED_LETTERHEAD, **settings}
    return save_settings(desk, replace(base, **changes), base)


@pytest.fixture(scope="session")
def _sqlite_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "desk.db"
    open_desk(path, clock=StoppedClock(TODAY), clerk=USERS["owner"]).close()
    return path


@pytest.fixture(scope="session")
def postgres_server():
    """Has a user for each role, and a database `template` with the tables and shipped tariffs."""
    try:
        server = ThrowawayServer()
    except NoServer as reason:
        required = os.environ.get("CS_DESK_REQUIRE_POSTGRES", "") not in ("", "0")
        (pytest.fail if required else pytest.skip)(f"No PostgreSQL server: {reason}")
    try:
        owner = USERS["owner"]
        server.run_sql(
            f"CREATE ROLE {owner} LOGIN CREATEROLE PASSWORD '{PASSWORD}'",
            f"CREATE DATABASE template OWNER {owner}",
        )
        open_desk(server.url("template", owner), clock=StoppedClock(TODAY)).close()
        server.run_sql(
            *(
                f"CREATE ROLE {USERS[role]} LOGIN PASSWORD '{PASSWORD}' IN ROLE {server_role}"
                for role, server_role in SERVER_ROLES.items()
            )
        )
        yield server
    finally:
        server.remove()


@pytest.fixture
def new_database(postgres_server):
    """Makes a database on the server and gives its name: empty, or a copy of `template`."""
    names = []

    def make(template="template0"):
        names.append(f"desk{next(_numbers)}")
        postgres_server.run_sql(
            f"CREATE DATABASE {names[-1]} OWNER {USERS['owner']} "
            f"TEMPLATE {template} STRATEGY FILE_COPY"
        )
        return names[-1]

    yield make
    postgres_server.run_sql(*(f"DROP DATABASE {name} WITH (FORCE)" for name in names))


@pytest.fixture
def sqlite_desk(_sqlite_template, tmp_path, monkeypatch):
    """`CS_DESK_DB` points at it, so commands and the window open the same file."""
    path = shutil.copy(_sqlite_template, tmp_path / "desk.db")
    monkeypatch.setenv("CS_DESK_DB", str(path))
    with open_desk(path, clock=StoppedClock(TODAY), clerk=USERS["supervisor"]) as desk:
        desk.db.execute("PRAGMA synchronous = OFF")  # no test here pulls the plug
        yield desk


@pytest.fixture
def postgres_desk(postgres_server, new_database, monkeypatch):
    """Signed in as a supervisor who does not own the tables, so every grant is put to use."""
    url = postgres_server.url(new_database("template"), USERS["supervisor"])
    monkeypatch.setenv("CS_DESK_DB", url)
    with open_desk(url, clock=StoppedClock(TODAY)) as desk:
        yield desk


@pytest.fixture(params=["sqlite", "postgres"])
def desk(request):
    return request.getfixturevalue(f"{request.param}_desk")


@pytest.fixture
def desk_as(desk):
    """Signs in to `desk`'s database again: as "read-only", "clerk", "supervisor" or "owner"."""
    with ExitStack() as opened:
        yield lambda role: opened.enter_context(sign_in(desk, role))


def sign_in(desk, role):
    """Another desk on the same database and clock. The caller closes it."""
    user = USERS[role]
    other = open_desk(desk.db.location, clock=desk.clock, clerk=user, user=user)
    if not other.shared and role != "owner":
        other.role = role
    return other
