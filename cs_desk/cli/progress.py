"""How far a long command has come."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from cs_desk.basics.progress import Progress


@contextmanager
def progress_line() -> Iterator[Progress]:
    """One line that rewrites itself, if a person is watching. A total of 0 is not known."""

    def say(text: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{text:<60}\r", nl=False, err=True)

    try:
        yield lambda done, total, text: say(f"{100 * done // total:>3}% {text}" if total else text)
    finally:
        say("")
