"""What every command shares: typed flags, and printing an answer as text or JSON."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import click

from cs_desk.basics import typed
from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.language import LANGUAGES

_Value = TypeVar("_Value")


class TypedValue(click.ParamType[_Value]):
    """A flag read as the window reads a field. A bad value is a refusal, not wrong usage."""

    def __init__(self, name: str, parse: Callable[[str], _Value]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except Refusal as refusal:
            flag = f"{param.opts[0]}: " if param else ""
            raise Refusal(flag + refusal.message) from None


DATE = TypedValue("date", typed.parse_date)
MONTH = TypedValue("month", typed.parse_month)
AMOUNT = TypedValue("amount", typed.parse_amount)
NUMBER = TypedValue("number", typed.parse_number)
SIGNED_NUMBER = TypedValue("number", lambda text: typed.parse_number(text, signed=True))
WHOLE = TypedValue("n", typed.parse_whole)
FILE = TypedValue("file", Path)
FOLDER = TypedValue("folder", Path)
LANGUAGE = click.Choice(list(LANGUAGES), case_sensitive=False)

json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def pairs(name: str, given: Iterable[str], example: str) -> Iterator[tuple[str, str]]:
    for text in given:
        key, equals, value = text.partition("=")
        if not equals:
            raise Refusal(f"{name} {quoted(text)} has no value. Write it as {example}.")
        yield key.strip(), value


def _jsonable(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date | Path):
        return value.isoformat() if isinstance(value, date) else str(value)
    raise TypeError(f"{type(value)} is not JSON")


def show(as_json: bool, fields: Mapping[str, object], text: str) -> None:
    """Money and rates go out as strings, and dates as ISO."""
    click.echo(json.dumps(fields, indent=2, default=_jsonable) if as_json else text)
