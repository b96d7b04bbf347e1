"""A tariff to and from plain data: JSON for the store, tables for a file or a form."""

from datetime import date, time
from decimal import Decimal
from typing import Any

import msgspec

from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import percent_text
from cs_desk.basics.typed import parse_percent
from cs_desk.tariffs.model import Percent, Tariff


def _encode(value: object) -> str:
    if isinstance(value, Percent):
        return percent_text(value)
    raise TypeError(f"cannot write {type(value)}")


def _decode(_kind: type, value: object) -> Percent:
    try:
        return Percent(parse_percent(str(value)))
    except Refusal as refusal:
        raise ValueError(refusal.message.rstrip(".")) from None


def to_json(tariff: Tariff) -> str:
    return msgspec.json.encode(tariff, enc_hook=_encode).decode()


def from_json(text: str | bytes) -> Tariff:
    return msgspec.json.decode(text, type=Tariff, dec_hook=_decode)


def to_tables(tariff: Tariff) -> dict[str, Any]:
    tables = msgspec.to_builtins(tariff, builtin_types=(date, time, Decimal), enc_hook=_encode)
    plain: dict[str, Any] = _quote_numbers(tables)
    return plain


def from_tables(tables: dict[str, Any]) -> Tariff:
    """Raises `msgspec.ValidationError`, which the reader rewords."""
    return msgspec.convert(tables, Tariff, dec_hook=_decode)


def _quote_numbers(value: Any) -> Any:
    """As text, so that no other program reads a price as a float."""
    if isinstance(value, dict):
        return {key: _quote_numbers(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_quote_numbers(item) for item in value]
    return f"{value:f}" if isinstance(value, Decimal) else value
