"""What the calculators know about the caller on the line."""

from dataclasses import dataclass, field

from cs_desk.basics.parties import Addressee
from cs_desk.rules.like_periods import LikeUse, PastUse
from cs_desk.tariffs.model import RESIDENTIAL


@dataclass
class Call:
    """Shared by every calculator, so that nothing is asked twice."""

    addressee: Addressee = field(default_factory=Addressee)
    utility: str = ""
    area: str = ""
    customer_class: str = RESIDENTIAL


@dataclass(frozen=True)
class Prefill:
    """Opens a calculator filled in: `shell.open("calculators", Prefill(facts, call))`.

    `facts` is a rule's own facts value, which picks the calculator, or a calculator's title.
    """

    facts: object
    call: Call = field(default_factory=Call)
    like: tuple[LikeUse, ...] = ()  # a dispute: the same period in earlier years
    bills: tuple[PastUse, ...] = ()  # a dispute: its one bill; a meter test: those to correct
