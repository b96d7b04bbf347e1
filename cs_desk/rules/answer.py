"""What every rule gives back: a verdict, its reasons, and what to tell the caller."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import Language, Phrase, short_date, weekday_name
from cs_desk.basics.money import dollars

# The reply to the question that the rule is asked. "unknown" is never a yes.
Verdict = Literal["yes", "no", "unknown"]


class Reason(Struct, frozen=True):
    rule: str  # a paragraph, such as "7.45(4)(C)", or a tariff sheet
    text: str
    confidential: bool = False  # for the deciding clerk alone: never kept, printed or exported


class Answer(Struct, frozen=True, kw_only=True):
    outcome: Verdict
    verdict: str
    reasons: tuple[Reason, ...]
    script: tuple[Phrase, ...]

    def sentence(self, language: Language = "en") -> str:
        """What the clerk reads to the caller."""
        return " ".join(part.text(language) for part in self.script)

    def lines(self) -> list[str]:
        """The verdict, then each reason with its paragraph. They are safe to keep or pass on."""
        secret = any(reason.confidential for reason in self.reasons)
        shown = () if secret else self.reasons
        return [f"{self.verdict}.", *(f"{r.text} [{r.rule}]" for r in shown)]

    def explained(self) -> str:
        return " ".join(self.lines())


@lru_cache(maxsize=1024)  # a list of notices words the same few days thousands of times
def day_text(day: date) -> str:
    """`Mon, Nov 30, 2026`: the weekday matters when working days are counted."""
    return f"{weekday_name(day)[:3]}, {short_date(day)}"


def check_money(amount: Decimal, what: str, field: str, *, zero: bool = False) -> None:
    if amount < 0 or not (amount or zero):
        wanted = "zero or more" if zero else "an amount above zero"
        raise Refusal(f"{what} cannot be {dollars(amount)}. Enter {wanted}.", field)


def check_age(age: int | None) -> None:
    if age is not None and not 0 <= age <= 125:
        raise Refusal(f"{age} is not a person's age. Enter it in whole years.", "age")
