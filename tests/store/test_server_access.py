"""The server itself refuses each role what it may not do, whatever the client sends."""

import shlex
import shutil
import subprocess

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.admin import users
from cs_desk.desk.admin.audit import audit_trail
from cs_desk.desk.desk import Forbidden, SignInNeeded, Unusable
from cs_desk.desk.opening import open_desk
from cs_desk.store import schema
from cs_desk.store.roles import ROLES
from tests.support.desks import set_up
from tests.support.postgres import PASSWORD

TABLES = [t for t in schema.stored(schema.migration_names()) if isinstance(t, schema.SchemaTable)]


@pytest.fixture
def desk(postgres_desk):
    return postgres_desk


def allowed(db, sql):
    try:
        with db.rehearsal():
            db.execute(sql)
    except Forbidden:
        return False
    return True


def test_prices_and_the_family_violence_record_are_for_supervisors():
    by_name = {table.name: table for table in TABLES}
    for name in ("settings", "tariff_revisions", "figures"):
        assert (by_name[name].writer, by_name[name].append_only) == ("supervisor", True)
    assert by_name["family_violence_letters"].reader == "supervisor"
    assert all(by_name[name].append_only for name in ("audit", "entries", "bills"))


@pytest.mark.parametrize("role", ROLES)
def test_every_table_for_every_role(desk_as, role):
    db, rank = desk_as(role).db, ROLES.index(role)
    for table in TABLES:
        reads, writes = (rank >= ROLES.index(least) for least in (table.reader, table.writer))
        first, kind = table.body.split()[:2]
        nothing = f"SELECT NULL::{kind} WHERE false"
        expected = {
            f"SELECT * FROM {table.name}": reads,
            f"INSERT INTO {table.name} ({first}) {nothing}": writes,
            f"DELETE FROM {table.name} WHERE false": writes and not table.append_only,
            f"TRUNCATE {table.name}": False,
            f"ALTER TABLE {table.name} DISABLE TRIGGER USER": False,
            f"DROP TABLE {table.name} CASCADE": False,
        }
        assert {sql: allowed(db, sql) for sql in expected} == expected
    for sql in (
        "DELETE FROM migrations",
        "CREATE TABLE own (n int)",
        "GRANT cs_desk_supervisor TO cleo",
    ):
        assert not allowed(db, sql)


def test_a_desk_that_claims_a_higher_role_is_still_refused(desk_as):
    clerk = desk_as("clerk")
    clerk.role = "supervisor"
    with pytest.raises(Forbidden, match="The server does not allow"):
        set_up(clerk)
    with clerk.action("letter", "0010", private=True):
        pass
    assert audit_trail(clerk, "0010") == []


def test_the_server_says_who_did_it_and_when(desk, desk_as):
    clerk = desk_as("clerk")
    clerk.clerk = "sam"
    clerk.db.execute("SET ROLE cs_desk_clerk")
    with clerk.action("note", "0010"):
        pass
    clerk.db.execute(
        """INSERT INTO audit (at, recorded, clerk, action, account, detail, private, result)
           VALUES ('2001-01-01', '2001-01-01', 'sam', 'note', '0010', '', 0, '')"""
    )
    entries = audit_trail(desk, "0010")
    assert [entry.clerk for entry in entries] == ["cleo", "cleo"]
    assert all(entry.recorded.year > 2001 for entry in entries)


def test_a_user_is_added_promoted_and_removed(desk, desk_as, postgres_server):
    owner, secret = desk_as("owner"), "o'Brien $1 ?%s \\ ñ"
    users.add_user(owner, "Maria.Lopez", "clerk", secret)
    with open_desk(desk.where, user="maria.lopez", password=secret) as maria:
        assert (maria.clerk, maria.role) == ("maria.lopez", "clerk")
        users.add_user(owner, "maria.lopez", "supervisor", None)
        assert users.users(desk)["maria.lopez"] == "supervisor"
        users.change_password(maria, "maria.lopez", "another secret")
        users.remove_user(owner, "maria.lopez")
        with pytest.raises(Forbidden):
            maria.settings()
    with pytest.raises(Forbidden, match="no cs-desk role"):
        open_desk(desk.where, user="maria.lopez", password="another secret")
    assert [entry.action for entry in audit_trail(desk)].count("user") == 4
    assert "Brien" not in (postgres_server.folder / "log").read_text(errors="replace")


def test_only_the_owner_manages_users(desk, desk_as):
    for attempt in (
        lambda: users.add_user(desk, "eve", "supervisor", "long enough"),
        lambda: users.remove_user(desk, "cleo"),
        lambda: users.change_password(desk, "cleo", "long enough"),
    ):
        with pytest.raises(Forbidden, match="owner"):
            attempt()
    owner = desk_as("owner")
    for name, password in (('a"; --', "long enough"), ("pg_x", "long enough"), ("eve", "short")):
        with pytest.raises(Refusal):
            users.add_user(owner, name, "clerk", password)
    assert not users.is_user(owner, "eve")


def test_no_refusal_repeats_a_password(desk, postgres_server):
    name, url = desk.where.rpartition("/")[2], postgres_server.url
    attempts = [
        (url(name, "sam", "wrong-Pa55"), SignInNeeded, "did not accept"),
        (url(name, "nobody"), SignInNeeded, "did not accept"),
        (url(name, "sam", ""), SignInNeeded, "needs a password"),
        (url("missing", "sam"), Unusable, '"missing" does not exist'),
        (url(name, "sam") + "?colour=red", Unusable, "colour"),
        (url(name, "sam") + "?sslmode=sometimes", Refusal, "sslmode"),
        (url(name, "sam") + "?connect_timeout=soon", Refusal, "connect_timeout"),
    ]
    for address, kind, said in attempts:
        with pytest.raises(kind, match=said) as refused:
            open_desk(address)
        assert "Pa55" not in refused.value.message and refused.value.__suppress_context__
    assert PASSWORD not in repr(desk.ticket())


def test_a_server_that_is_not_set_up_says_who_should(postgres_server, new_database):
    with pytest.raises(Forbidden, match="has not been set up"):
        open_desk(postgres_server.url(new_database(), "cleo"))


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the test's certificate")
def test_tls_options_reach_the_server(desk, postgres_server):
    url = postgres_server.url(desk.where.rpartition("/")[2], "sam")
    with pytest.raises(Refusal, match="SSL was required"):
        open_desk(f"{url}?sslmode=require")
    key, certificate = postgres_server.data / "server.key", postgres_server.data / "server.crt"
    request = shlex.split("req -x509 -nodes -newkey rsa:2048 -subj /CN=127.0.0.1 -days 2")
    subprocess.run(
        ["openssl", *request, "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    key.chmod(0o600)
    postgres_server.hand_over(key, certificate)
    postgres_server.restart("ssl=on")
    try:
        with open_desk(f"{url}?sslmode=verify-full&sslrootcert={certificate.as_posix()}") as safe:
            assert safe.db.value("SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()")
    finally:
        postgres_server.restart("ssl=off")


def test_every_guard_searches_temporary_tables_last(desk):
    """Left out of a search path, they are searched first, even before the system's own."""
    paths = desk.db.column(
        """SELECT coalesce(proconfig[1], '') FROM pg_proc
           WHERE pronamespace = 'cs_desk'::regnamespace AND prorettype = 'trigger'::regtype"""
    )
    assert len(paths) >= 5 and all(path.endswith(", pg_temp") for path in paths)
