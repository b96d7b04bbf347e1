"""Reading a tariff file."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec

from cs_desk.basics.bundled import bundled
from cs_desk.basics.decoding import decode
from cs_desk.basics.errors import Refusal, Refusals, quoted
from cs_desk.basics.files import read_bytes
from cs_desk.basics.names import unknown
from cs_desk.tariffs.checks import problems
from cs_desk.tariffs.codec import from_tables
from cs_desk.tariffs.model import Tariff

FORMAT = 1
MAX_BYTES = 1_000_000
_MAX_DOTS = 200  # a longer dotted key takes the TOML parser minutes
_PLAIN_WORDS = {
    "`str`": "text in quotes",
    "`bool`": "true or false",
    "`int`": "a whole number",
    "`decimal`": "a number",
    "`array`": "a list in [brackets]",
    "`object`": "a table",
    "`date`": "a date such as 2026-01-31",
    "`datetime`": "a date with a time",
    "`time`": "a time such as 08:00:00",
    "Invalid decimal string": "This is not a number; write plain digits, such as 0.4739",
    "Invalid RFC3339 encoded date": "This is not a date; write it as 2026-01-31",
    "Invalid enum value": "This is not one of the allowed words:",
    "Object missing required field": "Add the missing key",
}


def shipped_files() -> list[Path]:
    return sorted(bundled("resources", "tariffs").glob("*.toml"))


def read_tariff(path: Path) -> Tariff:
    content = read_bytes(path, MAX_BYTES)
    try:
        return parse_tariff(decode(content))
    except Refusal as refusal:
        found = refusal.problems if isinstance(refusal, Refusals) else [refusal]
        raise Refusals(
            (Refusal(problem.message, "tariff") for problem in found),
            f"The tariff file {path} cannot be used. Mend this and try again:",
        ) from None


def parse_tariff(text: str) -> Tariff:
    tables = _tables(text)
    if tables.get("format") == str(FORMAT):  # any number may be quoted
        tables["format"] = FORMAT
    if tables.get("format", FORMAT) != FORMAT:
        raise Refusal(
            f"Its format is {quoted(tables['format'])}, and this cs-desk reads format {FORMAT}. "
            "Use a newer cs-desk, or correct the `format` line."
        )
    try:
        tariff = from_tables(tables)
    except msgspec.ValidationError as error:
        raise _reworded(str(error)) from None
    if found := problems(tariff):
        raise Refusals(found)
    return tariff


def _tables(text: str) -> dict[str, Any]:
    if len(text) > MAX_BYTES:
        raise Refusal(f"It is over the limit of {MAX_BYTES:,} characters.")
    lines = re.split(r"\r\n|\r|\n", text.replace("\xa0", " "))  # as copied from a web page
    for number, line in enumerate(lines, 1):
        if line.count(".") > _MAX_DOTS:
            raise Refusal(f"Line {number} has over {_MAX_DOTS} dots. Split it into shorter lines.")
    try:
        return tomllib.loads("\n".join(lines), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        hint = " Use straight quotes, not curly ones." if re.search("[“”‘’]", text) else ""
        raise Refusal(f"It is not valid TOML: {error}.{hint}") from None
    except (ArithmeticError, ValueError):
        raise Refusal("It holds a number that is far too large. Check its figures.") from None
    except RecursionError:
        raise Refusal("Its brackets are nested far too deeply. Check its lists.") from None


def _reworded(message: str) -> Refusal:
    """msgspec's `... - at $.schedules[0].code` in a tariff writer's words."""
    cause, _, path = message.partition(" - at `$")
    path = path.rstrip("`")
    place = path.strip(".").replace("[...]", "").replace(".", ", ")
    place = re.sub(r"\[(\d+)\]", lambda m: f" no. {int(m[1]) + 1}", place)
    if key := re.fullmatch("Object contains unknown field `(.*)`", cause, re.DOTALL):
        cause = unknown("key", key[1], _keys_at(path)).message
    else:
        cause = cause.replace(" | null`", "`")
        for jargon, words in _PLAIN_WORDS.items():
            cause = cause.replace(jargon, words)
        cause = f"{cause[:200]}."
    return Refusal(f"In {place}: {cause}" if place else cause)


def _keys_at(path: str) -> list[str]:
    info: Any = msgspec.inspect.type_info(Tariff)
    for name in re.findall(r"\.(\w+)", path):
        info = next(field.type for field in info.fields if field.name == name)
        info = getattr(info, "item_type", None) or getattr(info, "types", (info,))[0]
    return [field.name for field in info.fields]
