"""Long work: taking it in batches, and saying how far it has come."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

_Item = TypeVar("_Item")

Progress = Callable[[int, int, str], object]  # done, of how many, and in words; raise to cancel


def unwatched(_done: int, _total: int, _text: str) -> None:
    """Progress that nobody follows."""


def batches(items: Iterable[_Item], size: int) -> Iterator[list[_Item]]:
    """`size` at a time, then what is left."""
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch
