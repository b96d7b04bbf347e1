"""Pieces of the tariff forms: lists typed with commas, and rows that come and go."""

from collections.abc import Callable, Iterable
from itertools import count
from typing import Any, Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.names import fold
from cs_desk.basics.typed import parse_whole
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.fields import CheckField, Field, LineField, TextField
from cs_desk.gui.widgets.form import Form, FormRow
from cs_desk.gui.widgets.layout import STRETCH, row

T = TypeVar("T")
S = TypeVar("S", bound=Struct)


def as_key(text: str) -> str:
    """`Public school` as `public-school`."""
    return "-".join("".join(c if c.isalnum() or c == "_" else " " for c in fold(text)).split())


class ListField(LineField[tuple[T, ...]]):
    """Blank is the empty list."""

    def __init__(
        self, key: str, label: str, each: Callable[[str], T], placeholder: str, hint: str = ""
    ) -> None:
        def parse(text: str) -> tuple[T, ...]:
            return tuple(each(part.strip()) for part in text.split(",") if part.strip())

        def show(values: tuple[T, ...]) -> str:
            return ", ".join(map(str, values))

        super().__init__(key, label, parse, show, optional=True, placeholder=placeholder, hint=hint)


def months_field(key: str, label: str, placeholder: str) -> ListField[int]:
    return ListField(key, label, lambda text: parse_whole(text, 1, 12), placeholder)


def fill(fields: Iterable[Field[Any]], entry: object) -> None:
    """Each field's key, up to any `#`, is the name of the entry's attribute that it edits."""
    for field in fields:
        field.set(getattr(entry, field.key.partition("#")[0]))


def values(fields: Iterable[Field[Any]]) -> dict[str, Any]:
    never_none = TextField, ListField, CheckField
    return {
        field.key.partition("#")[0]: (
            field.maybe() if field.optional and not isinstance(field, never_none) else field.value()
        )
        for field in fields
    }


class RowsField(Generic[S]):
    """A list of blocks, bands or seasons, one row each."""

    def __init__(
        self, form: Form, name: str, kind: type[S], make: Callable[[str, str], list[Field[Any]]]
    ) -> None:
        """`make(suffix, label)` gives one row's fields, whose keys must end in `suffix`."""
        self._form, self._name, self._kind, self._make = form, name, kind, make
        self._rows: dict[FormRow, S | None] = {}
        self._numbers = count(1)
        self.group = form.group()
        with form.inside(self.group):
            self._list = form.group()
            form.place(row(Button(f"Add a {name}", self.add, "quiet", "add"), STRETCH))

    def add(self, entry: S | None = None) -> None:
        label = f"{self._name.capitalize()} {next(self._numbers)}"
        fields = self._make(f"#{label}", label)
        if entry is not None:
            fill(fields, entry)

        def remove() -> None:
            del self._rows[made]
            self._form.remove(made)
            self._form.changed.emit()

        with self._form.inside(self._list):
            button = Button(f"Remove {label.lower()}", remove, "quiet", "close", icon_only=True)
            made = self._form.row(*fields, button)
        self._rows[made] = entry
        if entry is None:
            fields[0].setFocus()
            self._form.changed.emit()

    def values(self) -> tuple[S, ...]:
        """What the row does not show, such as a season's blocks, is kept."""
        return tuple(
            replace(old, **values(made.fields)) if old else self._kind(**values(made.fields))
            for made, old in self._rows.items()
        )
