"""What the database can refuse, whichever engine it runs on."""

from cs_desk.basics.errors import Refusal


class Conflict(Refusal):
    """The change breaks one of the database's own rules."""


class Busy(Refusal):
    """Someone else held the lock for too long. Nothing changed, and a retry is safe."""


class Forbidden(Refusal):
    """The signed-in user's role does not allow it."""


class ConnectionLost(Refusal):
    """The server cannot be reached. The next call connects again."""


class SignInNeeded(Refusal):
    """The server wants a user and password, or did not accept the ones given."""


class Unusable(Refusal):
    """The database is full, read-only, damaged, too new or not this program's."""


class Damaged(Unusable):
    """The file is corrupt, or is not a database at all."""


def broken_rule(detail: str) -> Conflict:
    return Conflict(
        f"The database refused this change because it conflicts with what is on file ({detail}). "
        "Nothing was saved. Open the record again and check it."
    )


def newer_schema(where: str) -> Unusable:
    return Unusable(
        f"The database {where} was upgraded by a newer version of cs-desk, so this one leaves it "
        "alone. Install the newer version on this machine."
    )


def unstorable() -> Refusal:
    return Refusal(
        "An entry holds a character or a number that cannot be stored. Nothing was saved. "
        "Type it again instead of pasting it."
    )
