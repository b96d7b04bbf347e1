"""Refusals: what the desk says when it will not do something. Anything else raised is a bug."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Refusal(Exception):
    """Bad input or a barred action. The message gives the cause, then the remedy.

    `field` names the input at fault, so that a form can show the message beside it.
    """

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.field = field


class Refusals(Refusal):
    """Several problems found by one check, so that all can be mended at once."""

    def __init__(self, problems: Iterable[Refusal], heading: str = "") -> None:
        self.problems = tuple(problems)
        self.heading = heading
        lines = [problem.message for problem in self.problems]
        if heading:
            lines = [heading, *(f"- {line}" for line in lines)]
        super().__init__("\n".join(lines), self.problems[0].field if self.problems else "")

    def __reduce__(self) -> tuple[type["Refusals"], tuple[object, ...]]:
        return Refusals, (self.problems, self.heading)


@contextmanager
def blame(field: str) -> Iterator[None]:
    """Point any refusal from the block that names no field at `field`."""
    try:
        yield
    except Refusal as refusal:
        refusal.field = refusal.field or field
        raise


def quoted(text: object, limit: int = 40) -> str:
    """A user's text, made short and printable for a message."""
    shown = str(text)
    shown = shown if len(shown) <= limit else shown[:limit] + "…"
    return '"' + "".join(c if c.isprintable() else " " for c in shown) + '"'
