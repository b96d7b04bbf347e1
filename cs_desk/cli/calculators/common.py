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
from cs_desk.basics.inputs import arguments, inputs_of
from cs_desk.basics.language import Language
from cs_desk.basics.parties import Addressee
from cs_desk.basics.typed import parse_month
from cs_desk.billing.rates import MissingFigures
from cs_desk.cli.inputs import input_options
from cs_desk.cli.output import FILE, LANGUAGE, json_flag, pairs, show
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators.rating import Rating, is_residential
from cs_desk.desk.desk import Desk
from cs_desk.rules.answer import Answer
from cs_desk.tariffs.figures import find_kind
from cs_desk.tariffs.model import RESIDENTIAL

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document

_Command = TypeVar("_Command", bound=Callable[..., Any])
_Made = TypeVar("_Made")
Flags = dict[str, Any]


def _together(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def apply(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def flags_of(target: Callable[..., Any], *without: str) -> Callable[[_Command], _Command]:
    """One for each declared input. A command learns from --class whether it is residential."""
    declared = inputs_of(target).values()
    return input_options(each for each in declared if each.name not in ("residential", *without))


def call(
    target: Callable[..., _Made], flags: Flags, desk: Desk | None = None, /, **others: Any
) -> _Made:
    """`target` with its inputs as the flags give them. `desk` knows today and the classes."""
    if desk and "residential" in inputs_of(target):
        flags = flags | {"residential": is_residential(desk, flags["customer_class"])}
    return target(**arguments(target, flags, desk) | others)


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
        *([_language_flag] if required else []),
    )


def rating_of(flags: Flags) -> Rating:
    desk = current_desk(make=False)
    rating = Rating(desk, flags["utility"], flags["area"], flags["customer_class"])
    for name, text in pairs("--factor", flags.get("factors", ()), "gas-cost=0.61"):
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


def fields_of(answer: Answer, *names: str) -> dict[str, object]:
    return {name: getattr(answer, name) for name in names}


class Reply:
    """The output, as its flags shape it."""

    def __init__(self, flags: Flags) -> None:
        self.language: Language = flags["language"]
        self.as_json: bool = flags.get("as_json", False)
        self.pdf: Path | None = flags.get("pdf", None)
        name, address, account = (flags.get(key, "") for key in ("name", "address", "account"))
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
