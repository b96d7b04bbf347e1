"""Labels, badges and notices. Their text is always plain: a name is never read as markup."""

from collections.abc import Iterable
from html import escape
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QWidget

from cs_desk.gui.icons import pixmap
from cs_desk.gui.theme import Tone, color, restyle, theme

LabelKind = Literal["body", "strong", "muted", "small", "heading", "title", "big"]


def tip(text: str) -> str:
    """A tooltip that shows `text` as typed, wrapped."""
    return "<qt>" + escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def muted_html(text: str) -> str:
    """`text` as typed, in the muted color, for a page of rich text."""
    return f'<span style="color: {color("muted").name()}">{escape(text)}</span>'


def literal(text: str) -> str:
    """Text for a button, tab or menu, where `&` would mark a shortcut letter."""
    return text.replace("&", "&&")


class Label(QLabel):
    def __init__(
        self, text: str = "", kind: LabelKind = "body", tone: Tone = "neutral", wrap: bool = False
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("kind", kind)
        self.setProperty("tone", tone)
        self.setText(text)
        if wrap:
            self.setWordWrap(True)
            self.setMinimumWidth(40)  # one endless word must not widen the window
            self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def say(self, text: str, tone: Tone = "neutral") -> None:
        """Show `text`, or take no room when there is none."""
        self.setText(text)
        restyle(self, "tone", tone)
        if not text or self.parent():
            self.setVisible(bool(text))


class Badge(Label):
    """A word in a colored pill."""

    def __init__(self, text: str = "", tone: Tone = "neutral") -> None:
        super().__init__(text, tone=tone)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)


class Icon(QLabel):
    def __init__(self, name: str, ink: str = "muted", size: int = 16) -> None:
        super().__init__()
        self._size = size
        self.setFixedSize(size, size + 4)
        self.set(name, ink)
        theme().changed.connect(self._draw)

    def set(self, name: str, ink: str) -> None:
        self._name, self._ink = name, ink
        self._draw()

    def _draw(self) -> None:
        self.setPixmap(pixmap(self._name, self._ink, self._size))


class Banner(QFrame):
    """A tinted message with its tone's icon. It is hidden while it has no text."""

    def __init__(self, text: str = "", tone: Tone = "info") -> None:
        super().__init__()
        self._tone = tone
        self._icon = Icon("info")
        self._label = Label(wrap=True)
        self.line = QHBoxLayout(self)
        self.line.setContentsMargins(10, 5, 10, 5)
        self.line.setSpacing(8)
        self.line.addWidget(self._icon)
        self.line.addWidget(self._label, 1)
        self.say(text)

    def say(self, text: str, tone: Tone | None = None) -> None:
        tone = tone or self._tone
        self._label.setText(text)
        if text:
            self._icon.set("info" if tone == "neutral" else tone, tone)
            restyle(self, "tone", tone)
        if not text or self.parent():
            self.setVisible(bool(text))

    def text(self) -> str:
        return self._label.text()


class Facts(QWidget):
    """Names and values in two columns. With `figures`, the values are right-aligned."""

    def __init__(self, facts: Iterable[tuple[str, str]] = (), figures: bool = False) -> None:
        super().__init__()
        self._figures = figures
        self._rows: list[tuple[Label, Label]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(16)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(0 if figures else 1, 1)
        self.set(facts)

    def set(self, facts: Iterable[tuple[str, str]]) -> None:
        self.facts = list(facts)
        while len(self._rows) < len(self.facts):
            self._add_row()
        for index, labels in enumerate(self._rows):
            used = index < len(self.facts)
            for side, label in enumerate(labels):
                label.setText(self.facts[index][side] if used else "")
                label.setVisible(used)

    def _add_row(self) -> None:
        name, value = Label(kind="muted", wrap=self._figures), Label(wrap=not self._figures)
        side = Qt.AlignmentFlag.AlignRight if self._figures else Qt.AlignmentFlag.AlignLeft
        name.setAlignment(Qt.AlignmentFlag.AlignTop)
        value.setAlignment(Qt.AlignmentFlag.AlignTop | side)
        self._grid.addWidget(name, len(self._rows), 0)
        self._grid.addWidget(value, len(self._rows), 1)
        self._rows.append((name, value))
