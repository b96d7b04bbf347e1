"""The flags and the output that the rule commands share."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import write_bytes
from cs_desk.basics.language import Language
from cs_desk.basics.parties import Addressee
from cs_desk.basics.typed import parse_month, parse_number, parse_whole
from cs_desk.billing.rates import MissingFigures
from cs_desk.cli.output import FILE, LANGUAGE, Typed, json_flag, pairs, show
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators.rating import Rating
from cs_desk.rules.answer import Answer
from cs_desk.rules.like_periods import LikeUse
from cs_desk.tariffs.figures import find_kind
from cs_desk.tariffs.model import RESIDENTIAL

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document

_Command = TypeVar("_Command", bound=Callable[..., Any])
Flags = dict[str, Any]


def _like_use(text: str) -> LikeUse:
    quantity, slash, days = text.partition("/")
    return LikeUse(parse_number(quantity), parse_whole(days, 1, 366) if slash else None)


LIKE_USE = Typed("use[/days]", _like_use)


def _together(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def apply(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def flag(name: str, meaning: str) -> Callable[[_Command], _Command]:
    return click.option(name, is_flag=True, help=meaning)


def class_flag(command: _Command) -> _Command:
    meaning = "Such as commercial. Default: residential."
    return click.option("--class", "customer_class", default=RESIDENTIAL, help=meaning)(command)


def place_flags(command: _Command) -> _Command:
    return _together(
        click.option("--utility", default="", help="Its key. Default: the one in Settings."),
        click.option("--area", default="", help='A city, or an area such as "Harris County".'),
        class_flag,
    )(command)


def factor_flag(command: _Command) -> _Command:
    return click.option(
        "--factor",
        "factors",
        multiple=True,
        metavar="KEY[@MONTH]=VALUE",
        help="A figure for this answer, such as gas-cost=0.61 or gas-cost@2026-07=0.61.",
    )(command)


def _language_flag(command: _Command) -> _Command:
    meaning = "Of the sentence for the caller, and of any document."
    return click.option("--language", type=LANGUAGE, default="en", help=meaning)(command)


def answer_flags(command: _Command) -> _Command:
    return _together(_language_flag, json_flag)(command)


def document_flags(what: str, required: bool = False) -> Callable[[_Command], _Command]:
    return _together(
        click.option("--pdf", type=FILE, required=required, help=f"Save the {what} here."),
        click.option("--name", default="", help="The customer's, for the document."),
        click.option("--address", default="", help="The service address, for the document."),
        click.option("--account", default="", help="The account number, for the document."),
        *[_language_flag] * required,
    )


def take_rating(flags: Flags) -> Rating:
    rating = Rating(
        current_desk(make=False),
        flags.pop("utility"),
        flags.pop("area"),
        flags.pop("customer_class"),
    )
    for name, text in pairs("--factor", flags.pop("factors", ()), "gas-cost=0.61"):
        key, at, month = name.partition("@")
        kind = find_kind(rating.pricer.tariff, key)
        dated = f"{kind.key}@{parse_month(month)}" if at else kind.key
        one_value(rating.factors, dated, kind.parse(text), "--factor")
    return rating


def one_value(values: dict[Any, Decimal], key: object, value: Decimal, name: str) -> None:
    if values.setdefault(key, value) != value:
        raise Refusal(f"{name} {key} is given two values. Keep one.")


@contextmanager
def naming_figures() -> Iterator[None]:
    try:
        yield
    except MissingFigures as missing:
        flags = (
            f"--factor {need.key}={'N%' if need.kind.measure == 'percent' else 'N'}"
            for need in missing.needs
        )
        labels = "; ".join(need.label for need in missing.needs)
        raise Refusal(f"Not on file: {labels}. Add: {' '.join(flags)}") from None


class Reply:
    """Takes the flags that shape the output, leaving the rule's facts."""

    def __init__(self, flags: Flags) -> None:
        self.language: Language = flags.pop("language")
        self.as_json: bool = flags.pop("as_json", False)
        self.pdf: Path | None = flags.pop("pdf", None)
        name, address, account = (flags.pop(key, "") for key in ("name", "address", "account"))
        self.to = Addressee(name, address, "", account, self.language)

    def save(self, document: "Document") -> None:
        from cs_desk.documents.kit.writer import pdf

        assert self.pdf
        write_bytes(self.pdf, pdf(document))

    def show(self, answer: Answer, fields: Mapping[str, object], table: Iterable[str] = ()) -> None:
        sentence = answer.sentence(self.language)
        reasons = [
            {"rule": r.rule, "text": r.text} | ({"confidential": True} if r.confidential else {})
            for r in answer.reasons
        ]
        lines = [
            answer.verdict,
            *(f"  {line}" for line in table),
            "",
            *(_wrapped(f"- {r.text} [{r.rule}]") for r in answer.reasons),
            "",
            _wrapped(f"Say: {sentence}"),
        ]
        about = {"outcome": answer.outcome, "verdict": answer.verdict, "sentence": sentence}
        show(self.as_json, {**fields, **about, "reasons": reasons}, "\n".join(lines))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 96, subsequent_indent="  ", break_on_hyphens=False)
