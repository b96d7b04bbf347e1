"""Making and upgrading the tables on a server, with the grants that enforce the roles."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cs_desk.store.engines.postgres import SCHEMA, PostgresDatabase
from cs_desk.store.errors import Forbidden, Unusable, newer_schema
from cs_desk.store.roles import ROLES, SERVER_ROLES
from cs_desk.store.schema import (
    APPEND_ONLY,
    SchemaTable,
    SearchIndex,
    migration_names,
    pieces,
    stored,
)

_READER, _CLERK, _SUPERVISOR = SERVER_ROLES.values()
_SMALL_BYTES = 100_000  # told that a table is tiny, the planner would ignore its indexes
# "C" sorts text by its bytes, as SQLite does.
_TYPES = {"INTEGER": "BIGINT", "TEXT": 'TEXT COLLATE "C"', "BLOB": "BYTEA"}

# A client must not point a guard at a temporary table of its own, and a guard first planned on a
# small table must not go on scanning it as a billing run fills it.
_GUARD_SETTINGS = f"SET search_path = {SCHEMA}, pg_temp SET enable_seqscan = off"

_FOUNDATION = f"""
CREATE SCHEMA {SCHEMA};
CREATE EXTENSION IF NOT EXISTS pg_trgm SCHEMA {SCHEMA};
GRANT USAGE ON SCHEMA {SCHEMA} TO PUBLIC;  -- names only: each table has its own grants
CREATE TABLE migrations (name text PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now());
GRANT SELECT ON migrations TO {_READER};

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp AS $$
BEGIN RAISE EXCEPTION '{APPEND_ONLY}'; END $$;

CREATE FUNCTION refuse_clerk() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF pg_has_role(session_user, '{_SUPERVISOR}', 'USAGE')
     OR pg_has_role(session_user, (SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE')
  THEN RETURN NEW; END IF;
  RAISE insufficient_privilege USING MESSAGE = 'this entry needs a supervisor';
END $$;

CREATE FUNCTION sign_row() RETURNS trigger LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp AS $$
BEGIN NEW.clerk := session_user; RETURN NEW; END $$;
"""


def applied(db: PostgresDatabase) -> list[str]:
    if not db.value("SELECT count(*) FROM pg_namespace WHERE nspname = ?", [SCHEMA]):
        return []
    db.identity()  # says so plainly when the user has no role
    names = db.column("SELECT name FROM migrations")
    if not set(names) <= set(migration_names()):
        raise newer_schema(str(db.server))
    settle(db)
    return names


def migrate(db: PostgresDatabase, names: Sequence[str]) -> None:
    with db.transaction():
        db.lock_name("migrations")
        done = applied(db)
        if not done:
            _check_encoding(db)
            _create_roles(db)
            db.script(_FOUNDATION)
        keep_out_others(db)
        for name in names:
            if name not in done:
                db.script(";\n".join(_statements(name)))
                db.execute("INSERT INTO migrations (name) VALUES (?)", [name])


def settle(db: PostgresDatabase) -> None:
    db.migrated = True


def problems(db: PostgresDatabase) -> list[str]:
    statements = "\n".join(part for name in migration_names() for part in _statements(name))
    present = db.column(
        """WITH ours AS (SELECT * FROM pg_class WHERE relnamespace = ?::regnamespace)
           SELECT tgname::text FROM pg_trigger JOIN ours ON ours.oid = tgrelid
             WHERE tgenabled IN ('O', 'A')
           UNION SELECT relname::text FROM pg_index JOIN ours ON ours.oid = indexrelid
             WHERE indisvalid
           UNION SELECT polname::text FROM pg_policy
             JOIN ours ON ours.oid = polrelid WHERE relrowsecurity""",
        [SCHEMA],
    )
    found = [
        f"The {kind.lower()} {name}, which protects the records, is missing or turned off."
        for kind, name in re.findall(r"CREATE (?:UNIQUE )?(TRIGGER|INDEX|POLICY) (\w+)", statements)
        if name not in present
    ]
    for table in stored(migration_names()):
        if isinstance(table, SchemaTable):
            found += _wrong_grants(db, table)
    return found


def _wrong_grants(db: PostgresDatabase, table: SchemaTable) -> Iterator[str]:
    changer = None if table.append_only else table.writer
    least = {"SELECT": table.reader, "INSERT": table.writer, "UPDATE": changer, "DELETE": changer}
    granted = db.query(
        """SELECT who, what FROM unnest(?::text[]) who, unnest(?::text[]) what
           WHERE has_table_privilege(who, ?::text, what)""",
        (list(SERVER_ROLES.values()), [*least, "TRUNCATE"], table.name),
    )
    for rank, role in enumerate(ROLES):
        for right in (*least, "TRUNCATE"):
            needs = least.get(right)
            meant = needs is not None and rank >= ROLES.index(needs)
            if meant != ((SERVER_ROLES[role], right) in granted):
                fault = "lacks" if meant else "should not have"
                yield f"The {role} role {fault} the {right} right on {table.name}."


def columns(db: PostgresDatabase, table: str) -> list[str]:
    return db.column(
        """SELECT attname::text FROM pg_attribute
           WHERE attrelid = ?::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum""",
        [table],
    )


def keep_out_others(db: PostgresDatabase) -> None:
    db.script("LOCK migrations")


@contextmanager
def emptied(db: PostgresDatabase, holders: Sequence[SchemaTable | SearchIndex]) -> Iterator[None]:
    names = [holder.name for holder in holders]
    db.script(";".join(f"ALTER TABLE {name} DISABLE TRIGGER USER" for name in names))
    db.script(f"TRUNCATE {', '.join(names)}")
    yield
    for holder in holders:
        db.script(f"ALTER TABLE {holder.name} ENABLE TRIGGER USER")
        if db.value("SELECT pg_relation_size(?::text)", [holder.name]) > _SMALL_BYTES:
            db.script(f"ANALYZE {holder.name}")
        if isinstance(holder, SchemaTable) and holder.numbered:
            last = db.value(f"SELECT max(id) FROM {holder.name}") or 0
            db.script(f"ALTER TABLE {holder.name} ALTER id RESTART WITH {max(last, 0) + 1}")


def _check_encoding(db: PostgresDatabase) -> None:
    encoding = db.value("SHOW server_encoding")
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise Unusable(
            f"The database {db.server} is in {encoding}, which cannot hold every customer's name. "
            "Make it again with `createdb --encoding UTF8 --template template0`."
        )


def _create_roles(db: PostgresDatabase) -> None:
    existing = db.column("SELECT rolname::text FROM pg_roles")
    inherits = ""
    for role in SERVER_ROLES.values():
        if role not in existing:
            try:
                db.script(f"CREATE ROLE {role} NOLOGIN {inherits}")
            except Forbidden:
                raise Forbidden(
                    "This user may not create the three cs-desk roles. Give the database's owner "
                    "the CREATEROLE right, then try again."
                ) from None
        inherits = f"IN ROLE {role}"


def _statements(migration: str) -> Iterator[str]:
    for piece in pieces(migration, "postgres"):
        if isinstance(piece, SearchIndex):
            name = piece.name
            yield f"CREATE TABLE {name} (id BIGINT PRIMARY KEY, text {_TYPES['TEXT']} NOT NULL)"
            yield f"CREATE INDEX {name}_trigrams ON {name} USING gin (text gin_trgm_ops)"
            yield f"GRANT SELECT ON {name} TO {_READER}"
            yield f"GRANT INSERT, UPDATE ON {name} TO {_CLERK}"
        elif isinstance(piece, SchemaTable):
            yield from _table(piece)
        else:
            yield re.sub(r"(?m)^ALTER TABLE \w+ ADD COLUMN .*", lambda add: _typed(add[0]), piece)
            for function in re.findall(r"(?m)^CREATE FUNCTION (\w+)(?!.*search_path)\b", piece):
                yield f"ALTER FUNCTION {function} {_GUARD_SETTINGS}"
            for view in re.findall(r"(?m)^CREATE VIEW (\w+)", piece):
                # A view shows its reader no more than the tables behind it would.
                yield f"ALTER VIEW {view} SET (security_invoker = true)"
                yield f"GRANT SELECT ON {view} TO {_READER}"


def _typed(columns: str) -> str:
    return re.sub(r"(?<!AS )\b(INTEGER|TEXT|BLOB)\b", lambda found: _TYPES[found[0]], columns)


def _table(table: SchemaTable) -> Iterator[str]:
    name, writer, body = table.name, SERVER_ROLES[table.writer], _typed(table.body)
    if table.numbered:
        body = re.sub(r"\bid\s+BIGINT", "id BIGINT GENERATED BY DEFAULT AS IDENTITY", body, count=1)
    yield f"CREATE TABLE {name} ({body})"
    yield f"GRANT SELECT ON {name} TO {SERVER_ROLES[table.reader]}"
    yield f"GRANT INSERT{'' if table.append_only else ', UPDATE, DELETE'} ON {name} TO {writer}"
    if table.numbered:
        yield f"GRANT USAGE ON SEQUENCE {name}_id_seq TO {writer}"
    if table.append_only:
        yield (
            f"CREATE TRIGGER {name}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {name} "
            "EXECUTE FUNCTION refuse_change()"
        )
        if table.numbered:  # locking a row takes this right; the trigger still refuses any update
            yield f"GRANT UPDATE (id) ON {name} TO {writer}"
    if table.signed:
        yield (
            f"CREATE TRIGGER {name}_signed BEFORE INSERT ON {name} FOR EACH ROW "
            "WHEN (NEW.clerk IS DISTINCT FROM session_user::text) EXECUTE FUNCTION sign_row()"
        )
    if table.supervisor_rows:
        columns = "|".join(re.findall(r"(\w+)\s+(?:INTEGER|TEXT|BLOB)\b", table.body))
        condition = re.sub(
            rf"'[^']*'|\b({columns})\b",
            lambda found: f"NEW.{found[1]}" if found[1] else found[0],
            table.supervisor_rows,
        )
        yield (
            f"CREATE TRIGGER {name}_supervised BEFORE INSERT OR UPDATE ON {name} FOR EACH ROW "
            f"WHEN ({condition}) EXECUTE FUNCTION refuse_clerk()"
        )
