"""English and Spanish wording, from `resources/translations/<topic>.toml`.

Each entry is a table with `en` and `es`; its key in code is `<topic>.<name>`.
"""

import tomllib
from datetime import date
from functools import cache
from typing import Literal

from msgspec import Struct

from cs_desk.basics.bundled import bundled
from cs_desk.basics.dates import Month

Language = Literal["en", "es"]
LANGUAGES: dict[Language, str] = {"en": "English", "es": "Español"}


@cache
def _topic(name: str) -> dict[str, dict[str, str]]:
    path = bundled("resources", "translations", f"{name}.toml")
    return tomllib.loads(path.read_text(encoding="utf-8"))


def say(language: Language, key: str, /, **values: object) -> str:
    """The wording for `key`. Dates, months and phrases among `values` follow the language."""
    topic, _, name = key.partition(".")
    template = _topic(topic)[name][language]
    return template.format_map({k: _worded(v, language) for k, v in values.items()})


class Phrase(Struct, frozen=True):
    """Wording whose language is picked later. Make one with `phrase`."""

    key: str
    values: tuple[tuple[str, object], ...] = ()

    def text(self, language: Language = "en") -> str:
        return say(language, self.key, **dict(self.values))


def phrase(key: str, /, **values: object) -> Phrase:
    return Phrase(key, tuple(values.items()))


def _worded(value: object, language: Language) -> object:
    if isinstance(value, Phrase):
        return value.text(language)
    if isinstance(value, date):
        return long_date(value, language)
    if isinstance(value, Month):
        return f"{month_name(value.month, language)} {say(language, 'dates.year', y=value.year)}"
    return value


@cache
def month_name(month: int, language: Language = "en", short: bool = False) -> str:
    """Never from the machine's locale: a bill reads the same at every desk."""
    name = say(language, "dates.months").split()[month - 1]
    return name[:3] if short else name


def weekday_name(day: date, language: Language = "en") -> str:
    return say(language, "dates.weekdays").split()[day.weekday()]


def long_date(day: date, language: Language = "en") -> str:
    """`July 22, 2023` or `22 de julio de 2023`."""
    return say(language, "dates.long", d=day.day, m=month_name(day.month, language), y=day.year)


def short_date(day: date, language: Language = "en") -> str:
    """`Jul 22, 2023` or `22 jul 2023`: never all digits, which the two languages read apart."""
    month = month_name(day.month, language, short=True)
    return say(language, "dates.short", d=day.day, m=month, y=day.year)


def short_month(month: Month, language: Language = "en") -> str:
    """`Dec 2026`."""
    return f"{month_name(month.month, language, short=True)} {month.year}"


def counted(number: int, noun: str) -> str:
    """`1 bill` or `1,200 bills`, in English."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def period_text(start: date, end: date) -> str:
    first = short_date(start)
    return f"{first.rpartition(',')[0] if start.year == end.year else first} to {short_date(end)}"
