"""A form's fields, made from declared inputs."""

from collections.abc import Iterable
from typing import Any

from cs_desk.basics.inputs import YES_NO, Input
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import CheckField, Field, FieldOptions, LineField, LinesField
from cs_desk.gui.widgets.form import Form


def field_for(declared: Input, about: object = None) -> Field[Any]:
    """It starts on its suggestion or its default. It may be blank only where that shows nothing.

    `about` is given to a default, a suggestion or a list of choices that is worked out.
    """
    name, label, kind = declared.name, declared.label, declared.kind
    default = declared.default_for(about)
    shows_default = bool(default) and not declared.placeholder
    options = FieldOptions(optional=declared.may_be_blank and not shows_default, hint=declared.hint)
    if placeholder := declared.placeholder or kind.placeholder:
        options["placeholder"] = placeholder
    field: Field[Any]
    if kind is YES_NO:
        field = CheckField(name, label, declared.hint)
    elif (titles := declared.titles_for(about)) is not None:
        shows_default = default in titles and not declared.placeholder
        if shows_default:
            options["optional"] = False
        if not declared.placeholder:
            options.pop("placeholder", None)
        field = ChoiceField(name, label, titles, **options)
    elif kind.lines > 1:
        field = LinesField(name, label, kind.lines, parse=kind.parse, **options)
    else:
        field = LineField(name, label, kind.parse, kind.show, kind.numeric, **options)
    if declared.current:
        field.set(declared.current(about))
    elif declared.suggest and (suggested := declared.suggest(about)) is not None:
        field.set(suggested)
    elif shows_default:
        field.set(default)
    return field


def lay_out(form: Form, inputs: Iterable[Input], about: object = None) -> None:
    """A row for each input, but for one that is declared `beside` the last."""
    rows: list[list[Field[Any]]] = []
    for each in inputs:
        if not (each.beside and rows):
            rows.append([])
        rows[-1].append(field_for(each, about))
    for fields in rows:
        form.row(*fields)


def values_in(form: Form) -> dict[str, Any]:
    """By name. A field that is blank or hidden has no value."""
    return {key: field.maybe() for key, field in form.fields.items() if form.in_use(field)}
