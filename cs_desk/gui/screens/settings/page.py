"""A page that edits some of the utility's settings."""

from abc import abstractmethod
from typing import Any

from msgspec.structs import replace

from cs_desk.desk.settings import Settings, save_settings
from cs_desk.gui.screen import Screen, Shell
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, add, column, row
from cs_desk.gui.widgets.text import Label


class SettingsPage(Screen):
    def __init__(self, shell: Shell, title: str, intro: str) -> None:
        super().__init__(shell)
        self.form = Form()
        self.base = Settings()
        self._edited = False
        self._state = Label(kind="muted", wrap=True)
        self._save = Button("Save", self.save, "primary", shortcut="Ctrl+S")
        self._undo = Button("Undo changes", self._load)
        heading = column(Label(title, "heading"), Label(intro, "muted", wrap=True), gap=2)
        content = column(heading, self.form, STRETCH, gap=12, margin=14)
        actions = row(self._save, self._undo, (self._state, 1), margin=14)
        card = Card((Scrolling(content), 1), actions, margin=1)
        card.body.setSpacing(0)
        self.form.setMaximumWidth(820)
        add(self.body, (card, 1))
        self.form.changed.connect(self._changed)

    @abstractmethod
    def values(self, settings: Settings) -> dict[str, Any]:
        """This page's part of the settings, by the keys of its fields."""

    @abstractmethod
    def applied(self, settings: Settings) -> Settings:
        """`settings` with what this page now shows."""

    def fill(self, values: dict[str, Any]) -> None:
        for key, value in values.items():
            self.form.fields[key].set(value)

    def refresh(self) -> None:
        if not self._edited:
            self._load()

    def save(self) -> None:
        self.form.submit(self._store)
        if not self.form.problems:
            self._load()
            self.shell.toast("Settings saved.")

    def _store(self) -> None:
        current = self.desk.settings()
        # Another page's or another desk's change to something else is no conflict.
        base = current if self.values(current) == self.values(self.base) else self.base
        save_settings(self.desk, self.applied(base), base)

    def _load(self) -> None:
        self.base = self.desk.settings()
        with self.form.filling(announce=False):
            self.fill(self.values(self.base))
        self.form.reset()
        self._show_state(False)

    def _changed(self) -> None:
        self._show_state(True)
        if not self.form.problems:
            self.form.attempt(str)

    def _show_state(self, edited: bool) -> None:
        self._edited = edited
        allowed = self.shell.allow(self._save, "supervisor")
        self.form.setEnabled(allowed)
        self._undo.setEnabled(edited)
        unsaved = "Not saved yet." if edited else ""
        self._state.setText(unsaved if allowed else self._save.accessibleDescription())


class FieldsPage(SettingsPage):
    """Each field's key is a setting's name."""

    def values(self, settings: Settings) -> dict[str, Any]:
        return {key: getattr(settings, key) for key in self.form.fields}

    def applied(self, settings: Settings) -> Settings:
        typed = {
            key: field.maybe() if field.optional else field.value()
            for key, field in self.form.fields.items()
        }
        return replace(settings, **typed)
