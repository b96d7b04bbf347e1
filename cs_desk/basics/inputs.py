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
from typing import Any, Generic, NamedTuple, TypeGuard, TypeVar, get_args, get_type_hints

from msgspec import NODEFAULT, Struct, structs

from cs_desk.basics import typed
from cs_desk.basics.errors import Refusal, Refusals, blame, quoted
from cs_desk.basics.money import percent_text
from cs_desk.basics.names import fold, unknown

_Record = TypeVar("_Record", bound=Struct)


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
AMOUNT = ValueKind("amount", typed.parse_amount, "{:,.2f}".format, "$", numeric=True)
NUMBER = ValueKind("number", typed.parse_number, "{:f}".format, numeric=True)
PERCENT = ValueKind("n%", typed.parse_percent, percent_text, "%", numeric=True)
SIGNED_AMOUNT, SIGNED_NUMBER, SIGNED_PERCENT = map(_signed, (AMOUNT, NUMBER, PERCENT))


@dataclass(frozen=True, eq=False)
class Input:
    """Its functions are given what is asked about, such as an account. `default` may be one."""

    label: str
    kind: ValueKind = TEXT
    hint: str = ""  # a line of help, under the field and in --help
    placeholder: str = ""  # what a blank stands for
    flag: str = ""  # without dashes, if it is not the name. A yes or no's flag turns its default
    help: str = ""  # for --help, where the label and the hint would not do
    default: Any = NODEFAULT  # the parameter's or field's own, unless given here
    optional: bool | None = None  # unless given here, whether it has a default
    suggest: Callable[[Any], Any] | None = None  # a form starts on it; a command never does
    current: Callable[[Any], Any] | None = None  # a form starts on it; left out, it is kept
    choices: Callable[[Any], Mapping[Any, str]] | None = None  # a form lists them; the work checks
    many: bool = False  # its flag may be repeated, and its value is a tuple
    beside: bool = False  # in a form that lays itself out, it shares the row before
    section: str = ""  # the heading that a worksheet puts it under
    private: bool = False  # no trace of it is stored, not even to know a retry by
    name: str = ""  # the parameter's or field's own

    @property
    def key(self) -> str:
        """What scripts call it: its flag, as a Python name."""
        turned_off = self.kind is YES_NO and self.default is True
        return self.name if turned_off else (self.flag or self.name).replace("-", "_")

    @property
    def may_be_blank(self) -> bool:
        return self.default is not NODEFAULT if self.optional is None else self.optional

    @property
    def required(self) -> bool:
        return not (self.may_be_blank or self.current)

    def titles_for(self, about: object = None) -> Mapping[Any, str] | None:
        return self.choices(about) if self.choices else self.kind.titles

    def default_for(self, about: object = None) -> Any:
        if callable(self.default):
            return self.default(about)
        return None if self.default is NODEFAULT else self.default

    def parse(self, given: object) -> Any:
        """From text, or from a Python value that says the same exactly."""
        with blame(self.name):
            if not self.many:
                return self.parse_text(_as_text(given))
            several = given if isinstance(given, list | tuple) else [given]
            return tuple(self.kind.parse(_as_text(each)) for each in several)

    def parse_text(self, given: str) -> Any:
        """Empty text clears what can be empty. It never stands for a number or for today."""
        can_be_empty = self.default == "" or (self.current and self.default is None)
        return self.default if can_be_empty and not given.strip() else self.kind.parse(given)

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
    """From what a script gave, by key, to values by name. None is left out."""
    by_key = {each.key: each for each in inputs}
    problems = [unknown("input", key, by_key, key) for key in given if key not in by_key]
    values = {}
    for key, each in by_key.items():
        value = given.get(key)
        try:
            if value is not None:
                values[each.name] = each.parse(value)
            elif each.required:
                raise Refusal(f"This is missing. Give {quoted(each.label, 80)}.")
        except Refusal as refusal:
            problems.append(Refusal(f"{key}: {refusal.message}", key))
    if problems:
        raise Refusals(problems)
    return values


class Fields(Generic[_Record]):
    """Inputs for a struct that does not declare its own: `Annotated[Meter, METER]`."""

    def __init__(self, record: type[_Record], /, **inputs: Input) -> None:
        defaults = {field.name: field.default for field in structs.fields(record)}
        self.record = record
        self.inputs = {name: _named(each, name, defaults[name]) for name, each in inputs.items()}
        self._current: Callable[[Any], _Record] | None = None

    def relabeled(self, **labels: str) -> "Fields[_Record]":
        changed = {name: replace(self.inputs[name], label=label) for name, label in labels.items()}
        return Fields(self.record, **self.inputs | changed)

    def editing(self, current: Callable[[Any], _Record]) -> "Fields[_Record]":
        """The same inputs, for changing some fields of a struct and keeping the rest."""

        def keeping(each: Input) -> Input:
            return replace(each, current=lambda about: getattr(current(about), each.name))

        made = Fields(self.record, **{name: keeping(each) for name, each in self.inputs.items()})
        made._current = current
        return made

    def make(self, values: Mapping[str, Any], about: object = None) -> _Record:
        given = {name: _value(each, values, about) for name, each in self.inputs.items()}
        if self._current:
            return structs.replace(self._current(about), **given)
        return self.record(**given)

    def changes(self, before: _Record, after: _Record) -> list[str]:
        """Such as `Dials: none → 5`."""

        def shown(each: Input, record: _Record) -> str:
            if (value := getattr(record, each.name)) in (None, ""):
                return "none"
            return (each.kind.titles or {}).get(value) or each.kind.show(value).replace("\n", ", ")

        return [
            f"{each.label}: {shown(each, before)} → {shown(each, after)}"
            for name, each in self.inputs.items()
            if getattr(before, name) != getattr(after, name)
        ]


def _named(declared: Input, name: str, default: object) -> Input:
    default = default if declared.default is NODEFAULT else declared.default
    return replace(declared, name=name, default=default)


def _value(declared: Input, values: Mapping[str, Any], about: object) -> Any:
    if declared.current and declared.name not in values:
        return declared.current(about)
    value = values.get(declared.name)
    return declared.default_for(about) if value is None else value


class _Part(NamedTuple):
    name: str
    declared: Input | Fields[Any] | type[Struct]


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
                parts.append(_Part(name, _named(found, name, default)))
            elif isinstance(found, Fields) or (
                _is_struct(found) and not hasattr(hint, "__metadata__") and _parts(found)
            ):
                parts.append(_Part(name, found))
    return tuple(parts)


def _is_struct(hint: object) -> TypeGuard[type[Struct]]:
    return isinstance(hint, type) and issubclass(hint, Struct)


def inputs_of(target: Callable[..., Any]) -> dict[str, Input]:
    """A function's or a struct's, by name and in order. A struct among them adds its own."""
    found: dict[str, Input] = {}
    for name, declared in _parts(target):
        if isinstance(declared, Input):
            more = {name: declared}
        else:
            more = declared.inputs if isinstance(declared, Fields) else inputs_of(declared)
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
        if isinstance(declared, Input):
            made[name] = _value(declared, values, about)
        elif isinstance(declared, Fields):
            made[name] = declared.make(values, about)
        else:
            made[name] = declared(**arguments(declared, values, about))
    return made
