"""Where a database is: a file, or a server's URL with its secrets kept apart."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote, unquote

from cs_desk.basics.errors import Refusal

_SCHEME = re.compile(r"postgres(?:ql)?://", re.IGNORECASE)
# Meant for a server, so it may hold a password and must not be echoed as a file's name.
_NOT_A_PATH = re.compile(r"://|^postgres(ql)?:|\b(password|host|dbname)\s*=", re.IGNORECASE)
_PLACE = re.compile(r"(?:(?:\[[^\]/]+\]|[^:/,?@\[\]]*)(?::\d{1,5})?,?)(?:/[^?@]*)?")
_SECRETS = ("password", "sslpassword")
_EXAMPLE = "postgresql://USER@HOST:5432/DATABASE"
_MAX_LENGTH = 2000


@dataclass(frozen=True)
class Server:
    """Prints as a URL with no password in it."""

    place: str  # host, port and database
    user: str = ""
    options: tuple[tuple[str, str], ...] = ()  # passed to libpq as they are: sslmode and the rest
    secrets: tuple[tuple[str, str], ...] = field(default=(), repr=False, compare=False)

    def __str__(self) -> str:
        user = f"{quote(self.user, safe='')}@" if self.user else ""
        query = "&".join(f"{key}={quote(value, safe='/:')}" for key, value in self.options)
        return f"postgresql://{user}{self.place}{'?' if query else ''}{query}"

    def signed_in(self, user: str = "", password: str = "") -> "Server":
        secrets = dict(self.secrets) | ({"password": password} if password else {})
        return replace(self, user=user or self.user, secrets=tuple(secrets.items()))


Location = Path | Server


def parse_location(text: str | Location) -> Location:
    if isinstance(text, Server):
        return text
    given = str(text).strip()
    if not given or len(given) > _MAX_LENGTH or not given.isprintable():
        raise Refusal(f"That is not a database's location. Give a file's path or {_EXAMPLE}.", "db")
    if scheme := _SCHEME.match(given):
        return _server(given[scheme.end() :])
    if _NOT_A_PATH.search(given):
        raise _malformed()
    try:
        return Path(given).expanduser().resolve()
    except (OSError, RuntimeError):
        raise Refusal(f"Cannot follow the path {given}. Check the folder's name.", "db") from None


def _server(rest: str) -> Server:
    # People paste passwords with a bare @, / or ? in them, so cut at the last @ before the options.
    first_option = re.search(r"\?[a-z_]+=", rest)
    cut = first_option.start() if first_option else len(rest)
    sign_in, _, place = rest[:cut].rpartition("@")
    user, _, password = sign_in.partition(":")
    pairs = [pair.partition("=") for pair in rest[cut + 1 :].split("&") if pair]
    hosts, slash, database = place.partition("/")
    if not all(_PLACE.fullmatch(host + slash + database) for host in hosts.split(",")):
        raise _malformed()
    if not all(equals and re.fullmatch("[a-z_]+", key) for key, equals, _ in pairs):
        raise _malformed()
    if any("@" in value and key not in (*_SECRETS, "user") for key, _, value in pairs[:1]):
        raise _malformed()  # a password with "?name=" in it, mistaken for the first option
    options = {key: unquote(value) for key, _, value in pairs}
    secrets = tuple((key, options.pop(key)) for key in _SECRETS if key in options)
    user = options.pop("user", unquote(user))
    return Server(place, user, tuple(options.items()), secrets).signed_in(user, unquote(password))


def _malformed() -> Refusal:
    return Refusal(f"That is not a database's address. Write it as {_EXAMPLE}.", "db")
