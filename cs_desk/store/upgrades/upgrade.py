"""Who upgrades a database and when, and what came of it."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from msgspec import Struct, field

from cs_desk.basics.language import counted
from cs_desk.basics.progress import Progress, unwatched


class Upgraded(Struct, frozen=True, kw_only=True):
    """The numbers are of accounts."""

    backup: Path  # the database as it was
    past_due_changed: int
    dates_kept: int
    to_review: int

    @property
    def listed(self) -> bool:
        return bool(self.past_due_changed or self.dates_kept or self.to_review)

    @property
    def sentences(self) -> list[str]:
        counts = {
            "Less is past due on {}.": self.past_due_changed,
            "A due date was put off on {}, so that nothing falls due sooner.": self.dates_kept,
            "A supervisor should look at {}.": self.to_review,
        }
        return [
            "No balance, deposit or bill has changed.",
            *(text.format(counted(count, "account")) for text, count in counts.items() if count),
        ]


Told = Callable[[Upgraded], object]


def untold(_upgraded: Upgraded) -> None:
    """Nobody is there to hear of it. The audit trail and the report still have it."""


class Upgrade(Struct, frozen=True, kw_only=True):
    now: datetime = field(default_factory=datetime.now)
    clerk: str = ""  # if not whoever is signed in
    progress: Progress = unwatched
    told: Told = untold
