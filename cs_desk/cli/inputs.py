"""Command-line flags, made from declared inputs."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click
from msgspec import NODEFAULT

from cs_desk.basics.inputs import YES_NO, Input
from cs_desk.cli.output import TypedValue

_Command = TypeVar("_Command", bound=Callable[..., Any])


class _Value(TypedValue[Any]):
    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name if "|" in self.name else self.name.upper()


def flag_of(declared: Input) -> str:
    turned_off = declared.kind is YES_NO and declared.default is True
    name = declared.flag or (f"no-{declared.name}" if turned_off else declared.name)
    return "--" + name.replace("_", "-")


def option_for(declared: Input) -> click.Option:
    """Its value comes under the input's name, and is None when the flag is not given."""
    flag, meaning = flag_of(declared), declared.help or _meaning(declared)
    if declared.kind is not YES_NO:
        return click.Option(
            [flag, declared.name],
            type=_Value(declared.kind.name, declared.parse_text),
            required=declared.required,
            multiple=declared.many,
            callback=lambda _ctx, _param, value: None if value == () else value,
            help=meaning,
        )
    if isinstance(declared.default, bool) and not declared.current:
        turned = not declared.default
        return click.Option(
            [flag, declared.name],
            is_flag=True,
            callback=lambda _ctx, _param, given: turned if given else None,
            help=meaning,
        )
    return click.Option([f"{flag}/--no-{flag[2:]}", declared.name], default=None, help=meaning)


def input_options(inputs: Iterable[Input]) -> Callable[[_Command], _Command]:
    """As a stack of `click.option`s, one for each input."""
    options = [option_for(each) for each in inputs]

    def apply(command: _Command) -> _Command:
        vars(command).setdefault("__click_params__", []).extend(reversed(options))
        return command

    return apply


def _meaning(declared: Input) -> str:
    label, default = declared.label.rstrip("."), declared.default
    if declared.kind is YES_NO and default is True:
        label = f"Not so: {label[0].lower()}{label[1:]}"
    parts = [f"{label}.", declared.hint]
    fixed = default is not NODEFAULT and not callable(default) and declared.kind is not YES_NO
    if fixed and default and not (declared.required or declared.current):
        parts.append(f"Default: {declared.show(default)}.")
    return " ".join(filter(None, parts))
