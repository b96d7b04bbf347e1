"""The shared engine: PostgreSQL 15 or later, through psycopg 3."""

import select
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any

import psycopg
from psycopg.abc import Buffer
from psycopg.adapt import Dumper, Loader
from psycopg.conninfo import conninfo_to_dict
from psycopg.pq import TransactionStatus

from cs_desk.basics.errors import Refusal
from cs_desk.store import database
from cs_desk.store.database import AS_TEXT, Database, Mode, Params, Row, insert_sql, translated
from cs_desk.store.engines import postgres_errors
from cs_desk.store.errors import ConnectionLost, Forbidden, Unusable
from cs_desk.store.location import Server
from cs_desk.store.roles import ROLES, SERVER_ROLES, Role

SCHEMA = "cs_desk"
_OLDEST_SERVER = 150000
_FAULTS = (psycopg.Error, UnicodeEncodeError)
# A pulled cable is noticed within half a minute. The URL's own options win over these.
_DEFAULTS = {
    "application_name": "cs-desk",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
}
_HUNG_SECONDS = 1.0
_BULK = 200
_MOST_REHEARSED = 2**24  # ids in one rehearsal
_SHORT_PENDING_LIST = "gin_pending_list_limit = '256kB'"
# The server watches the desk in turn, so that a dead machine's locks are let go.
_SESSION = f"""
    SET search_path = {SCHEMA}, public, pg_temp; SET client_encoding = 'UTF8';
    SET default_transaction_isolation = 'read committed'; SET jit = off;
    SET {_SHORT_PENDING_LIST};
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
"""
_BEGIN = {"write": "BEGIN", "read": "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"}


class _AsText(Dumper):
    def dump(self, obj: Any) -> bytes:
        return AS_TEXT[self.cls](obj).encode()


class _AsInteger(Dumper):
    oid = psycopg.postgres.types["int2"].oid

    def dump(self, obj: bool) -> bytes:
        return b"1" if obj else b"0"


class _WholeSum(Loader):
    """SUM of 64-bit integers comes back as numeric."""

    def load(self, data: Buffer) -> int:
        return int(bytes(data))


class PostgresDatabase(Database):
    shared = True

    def __init__(self, server: Server) -> None:
        super().__init__(server)
        self.server = server
        self.migrated = False  # until then there is no version to compare
        self._closed = False
        self._unreachable, self._next_try = "", 0.0
        self._cursor_numbers = count()
        self._rehearsed = 0
        self._connect()

    def _connect(self) -> None:
        try:
            given = conninfo_to_dict(str(self.server))
            options: dict[str, Any] = _DEFAULTS | given | dict(self.server.secrets)
            self.connection = psycopg.connect(autocommit=True, **options)
        except (psycopg.Error, UnicodeError) as error:
            raise postgres_errors.not_connected(error, self.server) from None
        if self.connection.info.server_version < _OLDEST_SERVER:
            self.connection.close()
            raise Unusable(f"The server at {self.server} is older than PostgreSQL 15. Upgrade it.")
        adapters = self.connection.adapters
        for kind in AS_TEXT:
            adapters.register_dumper(kind, _AsText)
        adapters.register_dumper(bool, _AsInteger)
        adapters.register_loader("numeric", _WholeSum)
        self._cursor = psycopg.RawCursor(self.connection)
        with self._explaining():
            wait = int(database.WAIT_SECONDS * 1000)
            self._cursor.execute(f"{_SESSION} SET lock_timeout = {wait}")

    def close(self) -> None:
        self._closed = True
        self.connection.close()

    def identity(self) -> tuple[str, Role]:
        user = self.value("SELECT session_user::text")
        held = self.column(
            "SELECT rolname::text FROM pg_roles WHERE rolname IN ? AND pg_has_role(oid, 'USAGE')",
            [SERVER_ROLES.values()],
        )
        roles = [role for role in ROLES if SERVER_ROLES[role] in held]
        if self.owns():
            return user, "supervisor"
        if not roles:
            raise Forbidden(
                f"The user {user} has no cs-desk role. Ask the administrator to give one with "
                "`cs-desk server add-user`."
            )
        return user, roles[-1]

    def owns(self) -> bool:
        sql = """SELECT pg_has_role(coalesce(
                   (SELECT nspowner FROM pg_namespace WHERE nspname = ?),
                   (SELECT datdba FROM pg_database WHERE datname = current_database())), 'USAGE')"""
        return bool(self.value(sql, [SCHEMA]))

    def _ready(self) -> psycopg.RawCursor[Row]:
        """The cursor, on a new connection if the old one died between transactions."""
        if not (self._depth or self._closed):
            # An idle connection has nothing to read unless the server has said goodbye.
            if not self.connection.closed and _readable(self.connection.fileno()):
                with suppress(psycopg.Error):
                    self._cursor.execute("SELECT 1")
            if self.connection.closed:
                self._reconnect()
        return self._cursor

    def _reconnect(self) -> None:
        """A try that hung is not repeated at once, or a window would hang at every keystroke."""
        began = time.monotonic()
        if self._unreachable and began < self._next_try:
            raise ConnectionLost(self._unreachable)
        self.connection.close()
        try:
            self._connect()
        except ConnectionLost as lost:
            took = time.monotonic() - began
            self._unreachable = lost.message
            self._next_try = began + 3 * took if took > _HUNG_SECONDS else 0
            raise
        self._unreachable = ""

    def _explained(self, error: Exception) -> Exception:
        if self._closed:
            return error
        return postgres_errors.explained(error, self.server, self.connection.closed)

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except _FAULTS as error:
            raise self._explained(error) from None

    def _run(self, sql: str, params: Params, prepare: bool | None = None) -> psycopg.RawCursor[Row]:
        sql, params = _native(sql, params)
        try:
            return self._ready().execute(sql, params or None, prepare=prepare)
        except _FAULTS as error:
            raise self._explained(error) from None

    def script(self, sql: str) -> None:
        """Run several statements, exactly as written."""
        with self._explaining():
            self._ready().execute(sql, prepare=False)

    def query(self, sql: str, params: Params = ()) -> list[Row]:
        return self._run(sql, params).fetchall()

    def stream(self, sql: str, params: Params = ()) -> Iterator[Row]:
        if not self._depth:
            yield from self.query(sql, params)
            return
        name = f"stream{next(self._cursor_numbers)}"
        self._run(f"DECLARE {name} NO SCROLL CURSOR FOR {sql}", params, prepare=False)
        while rows := self._run(f"FETCH 2000 FROM {name}", (), prepare=False).fetchall():
            yield from rows
        self.script(f"CLOSE {name}")

    def execute(self, sql: str, params: Params = ()) -> int:
        return self._run(sql, params).rowcount

    def execute_many(self, sql: str, rows: Iterable[Params]) -> None:
        rows = list(rows)  # they may come from this same connection
        with self._explaining():
            self._ready().executemany(_native(sql, ())[0], rows)

    def insert(self, table: str, /, **values: object) -> int:
        sql = f"{insert_sql(table, tuple(values))} RETURNING id"
        return int(self.value(sql, [*values.values()]))

    def insert_many(self, table: str, columns: Sequence[str], rows: Iterable[Params]) -> None:
        rows = list(rows)
        if not rows:
            return
        sql = f"COPY {table} ({', '.join(columns)}) FROM STDIN"
        with self._explaining(), self._ready().copy(sql) as copy:
            for row in rows:
                copy.write_row(row)

    def reserve_ids(self, table: str, count: int) -> Sequence[int]:
        if self._rehearsing:
            # A sequence is not rolled back, and bills and receipts are numbered from one. These
            # ids are above every real one, and apart from those of any other desk's rehearsal.
            first = 2**61 + self.connection.info.backend_pid * _MOST_REHEARSED + self._rehearsed
            self._rehearsed += count
            return range(first, first + count)
        sql = f"SELECT nextval('{table}_id_seq') FROM generate_series(1, ?::integer) ORDER BY 1"
        return self.column(sql, [count])

    def lock(self, table: str, ids: Iterable[int]) -> None:
        self.execute(f"SELECT 1 FROM {table} WHERE id IN ? ORDER BY id FOR NO KEY UPDATE", [ids])

    def lock_name(self, name: str) -> None:
        self.execute("SELECT pg_advisory_xact_lock(hashtextextended(?, 0))", [name])

    def share_name(self, name: str) -> None:
        if self._depth and self._outermost == "write":
            self.execute("SELECT pg_advisory_xact_lock_shared(hashtextextended(?, 0))", [name])

    def claim(self, sql: str, params: Params = ()) -> list[Row]:
        return self.query(f"{sql} FOR NO KEY UPDATE SKIP LOCKED", params)

    def all_indexed(self, index: str) -> Iterator[Row]:
        return self.stream(f"SELECT id, text FROM {index}")

    def put_indexed(self, index: str, texts: Sequence[Row]) -> None:
        latest: dict[int, str] = dict(texts)
        ids, words = list(latest), list(latest.values())
        sql = (
            f"INSERT INTO {index} SELECT * FROM unnest(?::bigint[], ?::text[]) "
            "ON CONFLICT (id) DO UPDATE SET text = excluded.text"
        )
        if len(ids) < _BULK:
            self.execute(sql, (ids, words))
            return
        # New entries wait in a list that every search reads through, so it is kept short.
        # A batch lets it grow, and its last row has them all merged at once.
        with self.transaction():
            self.script("SET LOCAL gin_pending_list_limit = '64MB'; SET LOCAL work_mem = '64MB'")
            self.execute(sql, (ids[:-1], words[:-1]))
            self.script(f"SET LOCAL {_SHORT_PENDING_LIST}")
            self.execute(sql, (ids[-1:], words[-1:]))

    def _search(self, index: str, parts: list[str], limit: int) -> list[int]:
        escapes = str.maketrans({sign: f"\\{sign}" for sign in "\\%_"})
        patterns = [f"%{part.translate(escapes)}%" for part in parts]
        sql = f"SELECT id FROM {index} WHERE {' AND '.join(['text LIKE ?'] * len(parts))} LIMIT ?"
        # Planned afresh: a common word is quickest by a short scan, and a rare one by the index.
        return [key for (key,) in self._run(sql, (*patterns, limit), prepare=False).fetchall()]

    def _begin(self, mode: Mode) -> int:
        self._rehearsed = 0
        if not self.migrated:
            self.script(_BEGIN[mode])
            return 0
        # The lock makes an upgrade or a restore and this transaction take turns.
        sql = (
            f"{_BEGIN[mode]}; LOCK migrations IN ACCESS SHARE MODE; SELECT count(*) FROM migrations"
        )
        try:
            cursor = self._run(sql, (), prepare=False)
        except ConnectionLost:
            if self._unreachable:
                raise
            cursor = self._run(sql, (), prepare=False)  # nothing was done yet, so this is safe
        while cursor.nextset():
            pass
        return int(cursor.fetchall()[0][0])

    def _commit(self) -> None:
        if self.connection.info.transaction_status == TransactionStatus.INERROR:
            # COMMIT would roll back and report success.
            raise Refusal("Part of this action failed, so none of it was saved. Try again.")
        sent = not self.connection.closed
        try:
            self.script("COMMIT")
        except ConnectionLost:
            raise postgres_errors.lost(self.server, outcome_unknown=sent) from None

    def _open(self) -> bool:
        status = self.connection.info.transaction_status
        return status in (TransactionStatus.INTRANS, TransactionStatus.INERROR)


def _native(sql: str, params: Params) -> tuple[str, Params]:
    sql, collections = translated(sql, "${}", "= ANY(${})", "<> ALL(${})")
    if collections:
        params = [list(value) if at in collections else value for at, value in enumerate(params)]
    return sql, params


def _readable(socket: int) -> bool:
    try:
        return bool(select.select([socket], [], [], 0)[0])
    except (OSError, ValueError):
        return True
