"""The server's errors as refusals. libpq gets a password apart from the URL, so never echoes it."""

import re

import psycopg

from cs_desk.basics.errors import Refusal
from cs_desk.store.errors import (
    Busy,
    Conflict,
    ConnectionLost,
    Forbidden,
    SignInNeeded,
    Unusable,
    broken_rule,
    unstorable,
)
from cs_desk.store.location import Server

_BUSY = ("55P03", "40001", "40P01", "57014")  # lock timeout, two kinds of clash, statement timeout


def not_connected(error: Exception, server: Server) -> Refusal:
    # libpq gives no error code before a connection is made, only text.
    cause = _cause(error)
    attempt = getattr(error, "pgconn", None)
    if attempt is not None and attempt.needs_password:
        return SignInNeeded(
            f"The server at {server} needs a password. Type it when asked, or keep it in "
            "PostgreSQL's password file (.pgpass).",
            "password",
        )
    if re.search(r'authentication failed|not permitted to log in|role ".*" does not', cause):
        return SignInNeeded(
            f"The server at {server} did not accept that user and password. Check both.", "password"
        )
    if "permission denied for database" in cause:
        return SignInNeeded(
            f"This user may not open {server}. Ask the administrator to run "
            "`cs-desk server add-user`.",
            "user",
        )
    if isinstance(error, psycopg.OperationalError) and "does not exist" not in cause:
        return ConnectionLost(
            f"Cannot reach the database server at {server}: {cause}. Nothing was changed. "
            "Check the address and the network, then try again."
        )
    return Unusable(f"Cannot open {server}: {cause}. Check the address and its options.", "db")


def lost(server: Server, outcome_unknown: bool = False) -> ConnectionLost:
    if outcome_unknown:
        return ConnectionLost(
            f"The connection to {server} dropped while saving, so this may or may not have been "
            "saved. A payment sent again from the same form posts only once; for anything else, "
            "look at the account first. The desk reconnects by itself."
        )
    return ConnectionLost(
        f"The connection to {server} dropped, and this was not saved. "
        "Try again: the desk reconnects by itself."
    )


def explained(error: Exception, server: Server, disconnected: bool) -> Exception:
    """The refusal for an engine's error, or the error itself when it is a bug."""
    if disconnected:
        return lost(server)
    if not isinstance(error, psycopg.Error):
        return unstorable()
    code = error.sqlstate or ""
    cause = _cause(error)
    if code == "P0001":  # raised by one of the schema's own triggers
        return Conflict(cause)
    if code.startswith("23"):
        return broken_rule(cause)
    if code == "42501":
        return Forbidden(
            f"The server does not allow your role to do this ({cause}). Nothing was changed. "
            "Ask a supervisor or the administrator."
        )
    if code in _BUSY:
        return Busy("Another desk is working on the same records. Nothing was changed. Try again.")
    if code in ("22003", "22021", "22P05", "54000") or (
        isinstance(error, psycopg.DataError) and not code
    ):
        return unstorable()
    if code == "25006" or code[:2] in ("53", "58", "XX"):  # read-only, full, failing or damaged
        return Unusable(
            f"The server at {server} cannot do this now: {cause}. Nothing was changed. "
            "Tell its administrator."
        )
    return error


def _cause(error: Exception) -> str:
    primary = error.diag.message_primary if isinstance(error, psycopg.Error) else None
    text = primary or str(error).strip().partition("\n")[0].rpartition("failed: ")[2]
    return text.removeprefix("FATAL:").strip()
