"""One way to declare an input. Its field in the window and its command-line flag are made from it.

    down: Annotated[Decimal, Input("Down payment", AMOUNT)] = ZERO

That may be a function's parameter or a struct's field. `inputs_of` lists them, and `arguments`
turns their values back into what the function or struct takes.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from typing import Any, NamedTuple, TypeGuard, get_args, get_type_hints

from msgspec import NODEFAULT, Struct, structs

from cs_desk.basics import typed
from cs_desk.basics.errors import Refusal, Refusals, blame, quoted
from cs_desk.basics.money import percent_text
from cs_desk.basics.names import fold, unknown


class ValueKind(Struct, frozen=True, eq=False):
    """How a value is read from text, and written so that it reads back the same."""

    name: str  # stands for the value in a command's help
    parse: Callable[[str], Any]
    show: Callable[[Any], str] = str
    placeholder: str = ""
    numeric: bool = False
    lines: int = 1
    titles: Mapping[Any, str] | None = None  # of a fixed set of values


def date_text(day: date) -> str:
    return f"{day.month}/{day.day}/{day.year}"


def checked_text(given: str, limit: int, optional: bool = False) -> str:
    given = given.strip()
    if not given and not optional:
        raise Refusal("This is empty. Fill it in.")
    if len(given) > limit:
        raise Refusal(f"This has {len(given):,} characters. Shorten it to {limit:,}.")
    return given


def text(limit: int = 200, lines: int = 1) -> ValueKind:
    return ValueKind("text", partial(checked_text, limit=limit), lines=lines)


def whole(least: int = 0, most: int = 10**9) -> ValueKind:
    return ValueKind("n", partial(typed.parse_whole, least=least, most=most), numeric=True)


def one_of(titles: Mapping[Any, str]) -> ValueKind:
    """Each value is known by itself or by its title, in any letter case."""

    def parse(given: str) -> Any:
        for value, title in titles.items():
            if fold(given) in (fold(str(value)), fold(title)):
                return value
        raise unknown("choice", given, map(str, titles))

    return ValueKind("|".join(str(value) for value in titles if value != ""), parse, titles=titles)


def _signed(kind: ValueKind) -> ValueKind:
    return structs.replace(kind, parse=partial(kind.parse, signed=True))  # type: ignore[call-arg]


TEXT = text()
WHOLE = whole()
YES_NO = ValueKind("yes|no", typed.parse_yes_no, lambda value: "yes" if value else "no")
DATE = ValueKind("date", typed.parse_date, date_text, "m/d/yyyy")
MONTH = ValueKind("month", typed.parse_month, placeholder="yyyy-mm")
TIME = ValueKind("time", typed.parse_time, "{:%H:%M}".format, "h:mm am")
AMOUNT = ValueKind("amount", typed.parse_amount, "{:,.2f}".format, "$", numeric=True)
NUMBER = ValueKind("number", typed.parse_number, "{:f}".format, numeric=True)
PERCENT = ValueKind("n%", typed.parse_percent, percent_text, "%", numeric=True)
SIGNED_AMOUNT, SIGNED_NUMBER, SIGNED_PERCENT = map(_signed, (AMOUNT, NUMBER, PERCENT))


@dataclass(frozen=True, eq=False)
class Input:
    """`default`, `suggest` and `choices` may be functions of what is asked about: an account."""

    label: str
    kind: ValueKind = TEXT
    hint: str = ""  # a line of help, under the field and in --help
    placeholder: str = ""  # what a blank stands for
    flag: str = ""  # without dashes, if it is not the name. A yes or no's flag turns its default
    help: str = ""  # for --help, where the label and the hint would not do
    default: Any = NODEFAULT  # the parameter's or field's own, unless given here
    optional: bool | None = None  # unless given here, whether it has a default
    suggest: Callable[[Any], Any] | None = None  # a form starts on it; a command never does
    choices: Callable[[Any], Mapping[Any, str]] | None = None  # a form lists them; the work checks
    many: bool = False  # its flag may be repeated, and its value is a tuple
    beside: bool = False  # in a form that lays itself out, it shares the row before
    name: str = ""  # the parameter's or field's own

    @property
    def key(self) -> str:
        """What scripts call it: its flag, as a Python name."""
        turned_off = self.kind is YES_NO and self.default is True
        return self.name if turned_off else (self.flag or self.name).replace("-", "_")

    @property
    def required(self) -> bool:
        return self.default is NODEFAULT if self.optional is None else not self.optional

    def default_for(self, about: object = None) -> Any:
        if callable(self.default):
            return self.default(about)
        return None if self.default is NODEFAULT else self.default

    def parse(self, given: object) -> Any:
        """From text, or from a Python value that says the same exactly."""
        with blame(self.name):
            if not self.many:
                return self.kind.parse(_as_text(given))
            several = given if isinstance(given, list | tuple) else [given]
            return tuple(self.kind.parse(_as_text(each)) for each in several)

    def show(self, value: Any) -> str | list[str]:
        """What `parse` reads back."""
        return [self.kind.show(each) for each in value] if self.many else self.kind.show(value)


def _as_text(given: object) -> str:
    if isinstance(given, float):
        raise Refusal(f"{given} is a float, which is not exact. Give a string or a Decimal.")
    if isinstance(given, bool):
        return YES_NO.show(given)
    if isinstance(given, Decimal | int):
        return f"{typed.check_number(Decimal(given), signed=True):f}"
    if isinstance(given, str | date) and not isinstance(given, datetime):
        return str(given)
    raise Refusal(f"A {type(given).__name__} cannot be read. Give text, a Decimal or a date.")


def parse_all(inputs: Iterable[Input], given: Mapping[str, object]) -> dict[str, Any]:
    """From what a script gave, by key, to values by name. What is blank is left out."""
    by_key = {each.key: each for each in inputs}
    problems = [unknown("input", key, by_key, key) for key in given if key not in by_key]
    values = {}
    for key, each in by_key.items():
        value = given.get(key)
        try:
            if value is not None and not (isinstance(value, str) and not value.strip()):
                values[each.name] = each.parse(value)
            elif each.required:
                raise Refusal(f"This is missing. Give {quoted(each.label, 80)}.")
        except Refusal as refusal:
            problems.append(Refusal(f"{key}: {refusal.message}", key))
    if problems:
        raise Refusals(problems)
    return values


class _Part(NamedTuple):
    name: str
    declared: Input | type[Struct]


@cache
def _parts(target: Callable[..., Any]) -> tuple[_Part, ...]:
    if _is_struct(target):
        defaults = {field.name: field.default for field in structs.fields(target)}
    else:
        defaults = {
            name: NODEFAULT if parameter.default is parameter.empty else parameter.default
            for name, parameter in inspect.signature(target).parameters.items()
        }
    hints, parts = get_type_hints(target, include_extras=True), []
    for name, default in defaults.items():
        hint = hints.get(name)
        for found in (hint, *get_args(hint)):
            if isinstance(found, Input):
                default = default if found.default is NODEFAULT else found.default
                parts.append(_Part(name, replace(found, name=name, default=default)))
            elif _is_struct(found) and not hasattr(hint, "__metadata__") and _parts(found):
                parts.append(_Part(name, found))
    return tuple(parts)


def _is_struct(hint: object) -> TypeGuard[type[Struct]]:
    return isinstance(hint, type) and issubclass(hint, Struct)


def inputs_of(target: Callable[..., Any]) -> dict[str, Input]:
    """A function's or a struct's, by name and in order. A struct among them adds its own."""
    found: dict[str, Input] = {}
    for name, declared in _parts(target):
        more = {name: declared} if isinstance(declared, Input) else inputs_of(declared)
        if twice := found.keys() & more.keys():
            raise TypeError(f"{target.__name__} has two inputs named {min(twice)}.")
        found |= more
    return found


def arguments(
    target: Callable[..., Any], values: Mapping[str, Any], about: object = None
) -> dict[str, Any]:
    """The keywords to call `target` with. An input that has no value takes its default."""
    made = {}
    for name, declared in _parts(target):
        if not isinstance(declared, Input):
            made[name] = declared(**arguments(declared, values, about))
        elif values.get(name) is None:
            made[name] = declared.default_for(about)
        else:
            made[name] = values[name]
    return made
